//! `gridrel composite`

use std::path::PathBuf;

use crate::{
    cli::{
        options::{ChartOptions, SolverOptions, StudyOptions, value},
        session::Session,
    },
    composite::{self, Options, Ranking},
    error::Result,
    input,
    model::Megawatts,
    output::views::composite::CompositeView,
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
    output: ChartOptions,
}

#[derive(clap::Args)]
pub struct CompositeOptions {
    /// Hourly loads or daily peaks, whose shape every load follows
    #[arg(long, value_name = "FILE", help_heading = "Load")]
    pub load_file: Option<PathBuf>,
    /// Scale every demand, so that they sum to this
    #[arg(long, value_name = "MW", value_parser = peak, help_heading = "Load")]
    peak: Option<Megawatts>,
    /// Sample until the system's 95% intervals are within this share, as 0.05 or 5% [default: 1%]
    #[arg(long, value_name = "X", value_parser = relative_error, help_heading = "Method")]
    relative_error: Option<f64>,
}

impl CompositeOptions {
    /// Reads the load file, and shows its notes and warnings.
    pub fn options(&self, session: &mut Session) -> Result<Options> {
        let loads = self.load_file.as_ref().map(input::read_loads).transpose()?;
        session.protect(&self.load_file);
        if let Some(loads) = &loads {
            loads.notes.iter().for_each(|note| session.note(note));
            session.warn(&loads.warnings);
        }
        let relative_error = self.relative_error.unwrap_or(Options::default().relative_error);
        Ok(Options { loads, peak: self.peak, relative_error })
    }
}

fn peak(text: &str) -> Result<Megawatts, String> {
    value::megawatts(text).ok().filter(|&peak| peak > Megawatts::ZERO).ok_or_else(|| "expected MW above 0".to_owned())
}

fn relative_error(text: &str) -> Result<f64, String> {
    value::fraction(text).ok().filter(|&share| share > 0.0).ok_or_else(|| "expected a share, as 0.05 or 5%".to_owned())
}

pub fn run(args: &Args, session: &mut Session) -> Result<()> {
    let study = args.study.load(session)?;
    let options = args.composite.options(session)?;
    let mut result = composite::assess(&study, &options, &args.solver.settings(session))?;
    session.warn(&result.warnings);
    result.rank_by(args.rank_by);
    args.output.emit(&CompositeView::new(&result, args.output.result.top), session)
}
