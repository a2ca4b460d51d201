//! `gridrel events`

use crate::{cli::session::Session, error::Result};

/// Dotson's disjoint events, their bounds and the symbolic reliability function
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _session: &mut Session) -> Result<()> {
    unimplemented!()
}
