//! One small file for each command.

mod adequacy;
mod analyze;
mod check;
mod compare;
mod completions;
mod composite;
mod convert;
mod copt;
mod cuts;
mod draw;
mod events;
mod example;
pub(super) mod help;
mod importance;
mod interruptions;
mod man;
mod outages;
mod paths;
mod reinforce;
mod report;
mod reserve;
mod schedule;
mod sweep;
mod uncertainty;

use clap::{CommandFactory, Parser, Subcommand};

use super::session::Session;
use crate::base::Result;

const AFTER_HELP: &str = "\
Example:
  gridrel example ikrpn | gridrel analyze -

The commands' examples read a folder that `gridrel example --into networks` makes.
Exit codes: 0 a result, 1 bad input or a failed read or write, 2 bad usage, 130 interrupted.";

/// The reliability of power grids: who loses supply, which lines matter, what an outage risks
#[derive(Parser)]
#[command(name = "gridrel", version, max_term_width = 100, arg_required_else_help = true, after_help = AFTER_HELP)]
#[command(mut_subcommands(super::options::with_column_options))]
pub(super) struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Analyze(analyze::Args),
    Importance(importance::Args),
    Interruptions(interruptions::Args),
    Paths(paths::Args),
    Cuts(cuts::Args),
    Events(events::Args),
    Sweep(sweep::Args),
    Uncertainty(uncertainty::Args),
    Outages(outages::Args),
    Schedule(schedule::Args),
    Reinforce(reinforce::Args),
    Compare(compare::Args),
    Copt(copt::Args),
    Adequacy(adequacy::Args),
    Reserve(reserve::Args),
    Composite(composite::Args),
    Report(report::Args),
    Draw(draw::Args),
    Check(check::Args),
    Convert(convert::Args),
    Example(example::Args),
    Completions(completions::Args),
    Man(man::Args),
}

impl Cli {
    pub fn run(&self, session: &mut Session) -> Result<()> {
        match &self.command {
            Command::Analyze(args) => analyze::run(args, session),
            Command::Importance(args) => importance::run(args, session),
            Command::Interruptions(args) => interruptions::run(args, session),
            Command::Paths(args) => paths::run(args, session),
            Command::Cuts(args) => cuts::run(args, session),
            Command::Events(args) => events::run(args, session),
            Command::Sweep(args) => sweep::run(args, session),
            Command::Uncertainty(args) => uncertainty::run(args, session),
            Command::Outages(args) => outages::run(args, session),
            Command::Schedule(args) => schedule::run(args, session),
            Command::Reinforce(args) => reinforce::run(args, session),
            Command::Compare(args) => compare::run(args, session),
            Command::Copt(args) => copt::run(args, session),
            Command::Adequacy(args) => adequacy::run(args, session),
            Command::Reserve(args) => reserve::run(args, session),
            Command::Composite(args) => composite::run(args, session),
            Command::Report(args) => report::run(args, session),
            Command::Draw(args) => draw::run(args, session),
            Command::Check(args) => check::run(args, session),
            Command::Convert(args) => convert::run(args, session),
            Command::Example(args) => example::run(args, session),
            Command::Completions(args) => completions::run(args, Cli::command(), session),
            Command::Man(_) => man::run(Cli::command(), session),
        }
    }
}
