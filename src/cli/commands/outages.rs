//! `gridrel outages`

use crate::{
    base::Result,
    cli::{
        options::{ChartOptions, KindOption, Model, PlanningOptions},
        session::Session,
    },
    planning::{Outages, Planner},
    render::Printer,
};

/// The risk of taking out each component, each pair, some together, or a dated plan
#[derive(clap::Args)]
#[command(after_help = "Example:
  gridrel outages networks/ikrpn.dot
  gridrel outages networks/ikrpn.dot --together 7 20
  gridrel outages networks/ikrpn.dot --schedule networks/ikrpn-schedule.csv")]
#[command(mut_arg("by", |arg| arg.value_parser(Model::Interruptions.all_but())))]
#[command(mut_arg("kind", |arg| arg.conflicts_with_all(["together", "schedule"])))]
pub struct Args {
    /// Say whether these components can be out at the same time
    #[arg(long, value_name = "ID", num_args = 1.., conflicts_with_all = ["pairs", "schedule"], help_heading = "Outages")]
    together: Vec<String>,
    /// List the pairs that must never be out together
    #[arg(long, conflicts_with = "schedule", help_heading = "Outages")]
    pairs: bool,
    #[command(flatten)]
    planning: PlanningOptions,
    #[command(flatten)]
    kind: KindOption,
    #[command(flatten)]
    output: ChartOptions,
}

pub fn run(args: &Args, session: &mut Session) -> Result<()> {
    let (study, schedule, options) = args.planning.load(&args.together, session)?;
    args.kind.check(&study)?;
    let of_kind = |mut result: Outages| args.kind.apply(|kind| result.keep_kind(&study, kind)).map(|()| result);
    let new = if schedule.is_some() { Planner::for_plans } else { Planner::new };
    let planner = new(&study, &options, &args.planning.solver.settings(session))?;
    session.warn(planner.warnings());
    match (&schedule, args.pairs, &args.together[..]) {
        (Some(schedule), ..) => args.output.emit(Printer::timeline(&study, &planner.timeline(schedule)?), session),
        (_, true, _) => args.output.emit(Printer::pairs(&study, &of_kind(planner.pairs()?)?), session),
        (_, _, []) => args.output.emit(Printer::singles(&study, &of_kind(planner.singles()?)?), session),
        (_, _, ids) => args.output.emit(Printer::together(&study, &planner.together(ids)?), session),
    }
}
