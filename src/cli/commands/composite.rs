//! `gridrel composite`

use crate::{cli::session::Session, error::Result};

/// Adequacy with generation, competing loads and branch ratings together
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _session: &mut Session) -> Result<()> {
    unimplemented!()
}
