//! `gridrel sweep`

use crate::{cli::session::Session, error::Result};

/// Reliability and importance as the branches' reliability varies
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _session: &mut Session) -> Result<()> {
    unimplemented!()
}
