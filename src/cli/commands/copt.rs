//! `gridrel copt`

use crate::{cli::session::Session, error::Result};

/// A fleet's capacity outage probability table
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _session: &mut Session) -> Result<()> {
    unimplemented!()
}
