//! `gridrel draw`

use crate::{cli::session::Session, error::Result};

/// The grid coloured by risk, as SVG, PNG or DOT
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _session: &mut Session) -> Result<()> {
    unimplemented!()
}
