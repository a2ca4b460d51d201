//! `gridrel outages`

use crate::{cli::session::Session, error::Result};

/// The risk of taking out each component, each pair, or a dated plan
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _session: &mut Session) -> Result<()> {
    unimplemented!()
}
