//! `gridrel example`

use crate::{cli::session::Session, error::Result};

/// List the bundled studies, or write one out
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _session: &mut Session) -> Result<()> {
    unimplemented!()
}
