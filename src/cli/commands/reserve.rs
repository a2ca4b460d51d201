//! `gridrel reserve`

use crate::{cli::session::Session, error::Result};

/// The generating reserve that meets a risk
#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: &Args, _session: &mut Session) -> Result<()> {
    unimplemented!()
}
