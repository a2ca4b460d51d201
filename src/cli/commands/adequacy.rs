//! `gridrel adequacy`

use crate::{cli::session::Session, error::Result};

/// Loss-of-load indices of a fleet, or of several as plans
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _session: &mut Session) -> Result<()> {
    unimplemented!()
}
