//! `gridrel interruptions`

use crate::{
    base::Result,
    cli::{
        options::{ChartOptions, InterruptionOptions, KindOption, SolverOptions, StudyOptions},
        session::Session,
    },
    interruptions::Index,
    render::Printer,
};

/// How often and how long each load point is interrupted, with protection and switching; SAIFI and SAIDI
#[derive(clap::Args)]
#[command(after_help = "Example:
  gridrel interruptions networks/rbts-bus2.dot
  gridrel interruptions networks/station-ring.dot --target Out1")]
#[command(mut_arg("target", |arg| arg.help("Judge only this load point, and list the events behind it")))]
#[command(mut_arg("method", |arg| arg.help("How to find the repair part: auto or exact").hide_possible_values(true)))]
#[command(mut_arg("max_events", |arg| arg.hide(true)))]
#[command(mut_arg("seed", |arg| arg.hide(true)))]
#[command(mut_arg("samples", |arg| arg.hide(true)))]
pub struct Args {
    #[command(flatten)]
    study: StudyOptions,
    #[command(flatten)]
    interruptions: InterruptionOptions,
    #[command(flatten)]
    solver: SolverOptions,
    /// The index whose shares rank the components
    #[arg(long, value_enum, value_name = "INDEX", default_value_t, help_heading = "Output")]
    rank_by: Index,
    /// Make the components the rows of CSV, in place of the load points
    #[arg(long, help_heading = "Output")]
    components: bool,
    #[command(flatten)]
    kind: KindOption,
    #[command(flatten)]
    output: ChartOptions,
}

pub fn run(args: &Args, session: &mut Session) -> Result<()> {
    let study = args.study.load_protected(session)?;
    let mut result = args.interruptions.assess(&study, &args.solver.settings(session), session)?;
    result.rank_by(args.rank_by);
    args.kind.apply(|kind| result.keep_kind(kind))?;
    let printer = if args.components { Printer::interruption_shares(&result) } else { Printer::interruptions(&result) };
    args.output.emit(printer, session)?;
    session.discard((result, study));
    Ok(())
}
