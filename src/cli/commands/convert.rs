//! `gridrel convert`

use crate::{cli::session::Session, error::Result};

/// The network in another format
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _session: &mut Session) -> Result<()> {
    unimplemented!()
}
