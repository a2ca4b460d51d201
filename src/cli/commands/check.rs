//! `gridrel check`

use crate::{cli::session::Session, error::Result};

/// What was read from a file, and what looks wrong
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _session: &mut Session) -> Result<()> {
    unimplemented!()
}
