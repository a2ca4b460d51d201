//! `gridrel check`

use std::path::PathBuf;

use crate::{
    base::Result,
    check,
    cli::{hints::with_hint, options::OutputOptions, session::Session},
    render::Printer,
};

/// What was read from a file, and what looks wrong
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gridrel check networks/substation.dot")]
pub struct Args {
    /// A network in any format, a table of units or loads, a schedule, requests, or - for standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// A table of failure data, units, or buses with their demands, to lay over the network; repeatable
    #[arg(long, value_name = "FILE", help_heading = "Failure data")]
    data: Vec<PathBuf>,
    /// A source, by name or label, in place of the network's own; repeatable
    #[arg(long, value_name = "NODE", help_heading = "Study")]
    source: Vec<String>,
    /// A load point, by name or label, in place of the network's own; repeatable
    #[arg(long, value_name = "NODE", help_heading = "Study")]
    target: Vec<String>,
    #[command(flatten)]
    output: OutputOptions,
}

pub fn run(args: &Args, session: &mut Session) -> Result<()> {
    let options =
        check::Options { data: args.data.clone(), sources: args.source.clone(), targets: args.target.clone() };
    let mut findings = check::file(&args.file, &options)?;
    session.protect(findings.files.iter().chain(&args.data).chain([&args.file]));
    findings.warnings = findings.warnings.iter().map(with_hint).collect();
    args.output.emit(Printer::check(&findings), session)
}
