//! `gridrel importance`

use crate::{cli::session::Session, error::Result};

/// Every component, ranked, with all importance measures
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _session: &mut Session) -> Result<()> {
    unimplemented!()
}
