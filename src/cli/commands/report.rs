//! `gridrel report`

use crate::{cli::session::Session, error::Result};

/// One self-contained page for a maintenance meeting
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _session: &mut Session) -> Result<()> {
    unimplemented!()
}
