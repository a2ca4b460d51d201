//! `gridrel analyze`

use crate::{cli::session::Session, error::Result};

/// Every load point's reliability, worst first, and the most critical components
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _session: &mut Session) -> Result<()> {
    unimplemented!()
}
