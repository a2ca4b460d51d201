//! `gridrel events`

use crate::{
    base::Result,
    cli::{
        options::{ChartOptions, LimitOptions, StudyOptions, value},
        session::Session,
    },
    connectivity::dotson,
    render::Printer,
};

/// Dotson's disjoint events of one load point, its bounds and its reliability function
#[derive(clap::Args)]
#[command(after_help = "Example:\n  gridrel events networks/ikrpn.dot --target Rezgare --max-events 28")]
pub struct Args {
    /// Stop after this many events [default: 100000, or none with --time-limit]
    #[arg(long, value_name = "N", value_parser = value::count::<usize>)]
    max_events: Option<usize>,
    /// Stop once the bounds are this close
    #[arg(long, value_name = "X", value_parser = value::fraction)]
    tolerance: Option<f64>,
    #[command(flatten)]
    study: StudyOptions,
    #[command(flatten)]
    output: ChartOptions,
    /// Print the reliability function as LaTeX; JSON always has both forms
    #[arg(long, help_heading = "Output")]
    latex: bool,
    #[command(flatten)]
    limits: LimitOptions,
}

pub fn run(args: &Args, session: &mut Session) -> Result<()> {
    let study = args.study.load(session)?;
    let options = dotson::Options {
        max_events: args.max_events,
        tolerance: args.tolerance,
        control: args.limits.control(session),
    };
    session.warn(study.weather_left_out(dotson::EVENTS).as_slice());
    let events = dotson::events(&study, &options)?;
    let printer = if args.latex { Printer::events_in_latex } else { Printer::events };
    args.output.emit(printer(&study, &events), session)
}
