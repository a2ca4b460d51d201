//! `gridrel uncertainty`

use crate::{
    base::Result,
    cli::{
        options::{ChartOptions, KindOption, SolverOptions, StudyOptions, UncertaintyOptions},
        session::Session,
    },
    connectivity::{analysis::Measure, uncertainty::assess},
    render::Printer,
};

/// How far the figures and the ranking move when the failure rates are uncertain
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gridrel uncertainty networks/ikrpn.dot --error-factor 3")]
#[command(mut_arg("samples", |arg| arg.visible_alias("draws").help("How many sets of failure rates to draw [default: 1000]")))]
pub struct Args {
    #[command(flatten)]
    doubt: UncertaintyOptions,
    #[command(flatten)]
    study: StudyOptions,
    #[command(flatten)]
    output: ChartOptions,
    /// The measure that ranks the components
    #[arg(long, value_enum, value_name = "MEASURE", default_value_t, help_heading = "Output")]
    rank_by: Measure,
    #[command(flatten)]
    kind: KindOption,
    #[command(flatten)]
    solver: SolverOptions,
}

pub fn run(args: &Args, session: &mut Session) -> Result<()> {
    let study = args.study.load(session)?;
    let result =
        assess(&study, &args.doubt.options(args.rank_by, args.kind.kind.clone()), &args.solver.settings(session))?;
    args.output.emit(Printer::uncertainty(&study, &result), session)
}
