//! `gridrel composite`

use crate::{
    base::Result,
    cli::{
        options::{ChartOptions, CompositeOptions, KindOption, SolverOptions, StudyOptions},
        session::Session,
    },
    composite::{self, Ranking},
    render::Printer,
};

/// Megawatts at risk, with generation, competing loads and branch ratings together
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gridrel composite networks/rbts.dot --outage 1")]
#[command(mut_arg("target", |arg| arg.help("Judge only this load's part of each shortfall; the others still compete")))]
#[command(mut_arg("max_events", |arg| arg.help("With --method dotson, settle at most this many boxes of states")))]
pub struct Args {
    #[command(flatten)]
    study: StudyOptions,
    #[command(flatten)]
    composite: CompositeOptions,
    #[command(flatten)]
    solver: SolverOptions,
    /// What to rank the components by
    #[arg(long, value_enum, value_name = "MEASURE", default_value_t, help_heading = "Output")]
    rank_by: Ranking,
    #[command(flatten)]
    kind: KindOption,
    #[command(flatten)]
    output: ChartOptions,
}

pub fn run(args: &Args, session: &mut Session) -> Result<()> {
    let study = args.study.load(session)?;
    args.kind.check(&study)?;
    let options = args.composite.options(session)?;
    let mut result = composite::assess(&study, &options, &args.solver.settings(session))?;
    session.warn(&result.warnings);
    result.rank_by(args.rank_by);
    args.kind.apply(|kind| result.keep_kind(kind))?;
    args.output.emit(Printer::composite(&result), session)
}
