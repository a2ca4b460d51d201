//! One small file for each command.

mod adequacy;
mod analyze;
mod check;
mod completions;
mod composite;
mod convert;
mod copt;
mod cuts;
mod draw;
mod events;
mod example;
mod importance;
mod man;
mod outages;
mod paths;
mod report;
mod reserve;
mod sweep;

use clap::Subcommand;

use super::session::Session;
use crate::error::Result;

#[derive(Subcommand)]
pub(super) enum Command {
    Analyze(analyze::Args),
    Importance(importance::Args),
    Paths(paths::Args),
    Cuts(cuts::Args),
    Events(events::Args),
    Sweep(sweep::Args),
    Outages(outages::Args),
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

impl Command {
    pub fn run(&self, session: &mut Session) -> Result<()> {
        match self {
            Self::Analyze(args) => analyze::run(args, session),
            Self::Importance(args) => importance::run(args, session),
            Self::Paths(args) => paths::run(args, session),
            Self::Cuts(args) => cuts::run(args, session),
            Self::Events(args) => events::run(args, session),
            Self::Sweep(args) => sweep::run(args, session),
            Self::Outages(args) => outages::run(args, session),
            Self::Copt(args) => copt::run(args, session),
            Self::Adequacy(args) => adequacy::run(args, session),
            Self::Reserve(args) => reserve::run(args, session),
            Self::Composite(args) => composite::run(args, session),
            Self::Report(args) => report::run(args, session),
            Self::Draw(args) => draw::run(args, session),
            Self::Check(args) => check::run(args, session),
            Self::Convert(args) => convert::run(args, session),
            Self::Example(args) => example::run(args, session),
            Self::Completions(args) => completions::run(args, session),
            Self::Man(args) => man::run(args, session),
        }
    }
}
