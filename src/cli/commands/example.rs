//! `gridrel example`

use std::path::PathBuf;

use crate::{bundled, cli::session::Session, error::Result, output::views::examples};

/// List the bundled studies, or write one out
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gridrel example ikrpn -o grid.dot")]
pub struct Args {
    /// The study; with none, they are listed
    name: Option<String>,
    /// Write it to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: &Args, session: &mut Session) -> Result<()> {
    let example = args.name.as_deref().map(bundled::find).transpose()?;
    session.write(args.output.as_deref(), |out| match example {
        Some(example) => out.write_all(example.text.as_bytes()),
        None => examples::list(out),
    })
}
