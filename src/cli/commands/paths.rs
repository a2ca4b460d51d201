//! `gridrel paths`

use crate::{cli::session::Session, error::Result};

/// The minimal paths that supply one load point
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _session: &mut Session) -> Result<()> {
    unimplemented!()
}
