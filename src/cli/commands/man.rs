//! `gridrel man`

use crate::{cli::session::Session, error::Result};

/// The manual page
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _session: &mut Session) -> Result<()> {
    unimplemented!()
}
