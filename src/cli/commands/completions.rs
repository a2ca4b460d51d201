//! `gridrel completions`

use crate::{cli::session::Session, error::Result};

/// A completion script for a shell
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _session: &mut Session) -> Result<()> {
    unimplemented!()
}
