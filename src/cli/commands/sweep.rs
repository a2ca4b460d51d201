//! `gridrel sweep`

use crate::{
    base::Result,
    cli::{
        options::{ChartOptions, KindOption, SolverOptions, StudyOptions},
        session::Session,
    },
    connectivity::analysis::{Measure, SweepOptions, parse_values, sweep},
    render::Printer,
};

/// Reliability and importance as every branch, one component or one class of data runs through a range
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gridrel sweep networks/ikrpn.dot --target Rezgare --values 0.99,0.9,0.7")]
pub struct Args {
    /// The reliabilities to try: a list, which may hold ranges FROM:TO:STEP [default: around the network's own]
    #[arg(long, value_name = "P,P", allow_hyphen_values = true)]
    values: Vec<String>,
    /// Vary only this component [default: every branch but those of --set and --outage]
    #[arg(long, value_name = "ID")]
    component: Option<String>,
    /// Scale the failure rates of a class instead: a data_class, a kind such as line or transformer, or all
    #[arg(long, value_name = "NAME", conflicts_with_all = ["values", "component"])]
    class: Option<String>,
    /// The factors on that class's rates [default: 0.1 to 10]
    #[arg(long, value_name = "X,X", value_delimiter = ',', requires = "class", allow_hyphen_values = true)]
    factors: Vec<f64>,
    #[command(flatten)]
    study: StudyOptions,
    #[command(flatten)]
    kind: KindOption,
    #[command(flatten)]
    output: ChartOptions,
    /// The measure that ranks the components, and that the chart draws [default: criticality; the chart draws Birnbaum]
    #[arg(long, value_enum, value_name = "MEASURE", help_heading = "Output")]
    rank_by: Option<Measure>,
    #[command(flatten)]
    solver: SolverOptions,
}

pub fn run(args: &Args, session: &mut Session) -> Result<()> {
    let held = args.study.set.iter().map(|(id, _)| id).chain(&args.study.outage).cloned().collect();
    let values = if args.values.is_empty() { Vec::new() } else { parse_values(&args.values.join(","))? };
    let (component, class, factors) = (args.component.clone(), args.class.clone(), args.factors.clone());
    let options = SweepOptions { values, chooses_values: true, component, held, class, factors };
    let mut network = args.study.network.read(session)?;
    options.prepare(&mut network);
    let study = args.study.build(network, &[], session)?;
    args.kind.check(&study)?;
    let mut sweep = sweep(&study, &options, &args.solver.settings(session))?;
    sweep.rank_by(args.rank_by.unwrap_or_default());
    args.kind.apply(|kind| sweep.keep_kind(kind))?;
    args.output.emit(Printer::sweep(&study, &sweep, args.rank_by.unwrap_or(Measure::Birnbaum)), session)
}
