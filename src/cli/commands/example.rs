//! `gridrel example`

use std::{
    fs,
    io::{self, Write},
    path::PathBuf,
};

use crate::{
    base::{Error, Result},
    bundled::{self, Example},
    cli::session::Session,
    render::text::{Column::Name, table},
};

/// List the bundled studies, or write one out
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gridrel example ikrpn -o grid.dot\n  gridrel example --into networks")]
pub struct Args {
    /// The study; with none, they are listed
    name: Option<String>,
    /// Write it to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write every study into this folder; the commands' examples expect it to be `networks`
    #[arg(long, value_name = "FOLDER", conflicts_with_all = ["name", "output"])]
    into: Option<PathBuf>,
}

pub fn run(args: &Args, session: &mut Session) -> Result<()> {
    if let Some(folder) = &args.into {
        bundled::all().iter().try_for_each(|example| session.check_output(&folder.join(example.file())))?;
        fs::create_dir_all(folder).map_err(|error| Error::io("write", folder, error))?;
        let write = |example: &Example| {
            session.write(Some(&folder.join(example.file())), |out| out.write_all(example.text().as_bytes()))
        };
        return bundled::all().iter().try_for_each(write);
    }
    let example = args.name.as_deref().map(bundled::find).transpose()?;
    session.write(args.output.as_deref(), |out| match example {
        Some(example) => out.write_all(example.text().as_bytes()),
        None => list(out),
    })
}

fn list(out: &mut dyn Write) -> io::Result<()> {
    let row =
        |example: &Example| vec![example.name().to_owned(), example.command.to_owned(), example.about().to_owned()];
    table(out, &[Name("Name"), Name("For"), Name("What it is")], bundled::all().iter().map(row))?;
    writeln!(out, "\n`gridrel example NAME` writes one out, as in: gridrel example ikrpn | gridrel analyze -")
}
