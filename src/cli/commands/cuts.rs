//! `gridrel cuts`

use crate::{cli::session::Session, error::Result};

/// The minimal cuts that black out one load point
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _session: &mut Session) -> Result<()> {
    unimplemented!()
}
