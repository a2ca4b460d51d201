//! What `outages` and `report` both take.

use std::path::{Path, PathBuf};

use super::{CompositeOptions, Model, SolverOptions, StudyOptions, value};
use crate::{
    base::{Code, Diagnostic, Result},
    cli::session::Session,
    input,
    model::{Schedule, Study},
    planning::{self, Options},
};

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("model").args(["with_ratings", "by"])))]
#[command(mut_arg("load_file", |arg| arg.requires("model")))]
#[command(mut_arg("peak", |arg| arg.requires("model")))]
#[command(mut_arg("flow", |arg| arg.requires("model")))]
#[command(mut_arg("rating_scale", |arg| arg.requires("model")))]
#[command(mut_arg("relative_error", |arg| arg.requires("model")))]
pub struct PlanningOptions {
    /// Judge a dated plan: a table with the columns id, start and end
    #[arg(long, value_name = "FILE", help_heading = "Outages")]
    pub schedule: Option<PathBuf>,
    /// Judge in MW and MWh not served, with generation, competing loads and branch ratings
    #[arg(long = "composite", help_heading = "Outages")]
    with_ratings: bool,
    /// The model that judges [default: connectivity]
    #[arg(long, value_enum, value_name = "MODEL", help_heading = "Outages")]
    by: Option<Model>,
    /// Flag an overlap whose risk is this many times that of the separate outages
    #[arg(long, value_name = "X", value_parser = factor, default_value_t = Options::DEFAULT_FACTOR, help_heading = "Outages")]
    factor: f64,
    /// Solve the pairs of at most N components [default: all, on a small grid]
    #[arg(long, value_name = "N", value_parser = value::count::<usize>, help_heading = "Outages")]
    solves: Option<usize>,
    #[command(flatten)]
    pub study: StudyOptions,
    #[command(flatten)]
    pub composite: CompositeOptions,
    #[command(flatten)]
    pub solver: SolverOptions,
}

impl PlanningOptions {
    pub fn model(&self) -> Result<Model> {
        let model = if self.with_ratings { Model::Composite } else { self.by.unwrap_or_default() };
        if model != Model::Composite && (self.composite.load_file.is_some() || self.composite.peak.is_some()) {
            let refusal = Diagnostic::new(Code::InvalidSetting, "only the composite model has a load that varies");
            return Err(refusal.with_help("use --by composite, or leave out --load-file and --peak").into());
        }
        if model != Model::Composite && (self.composite.flow.is_some() || self.composite.rating_scale.is_some()) {
            let refusal = Diagnostic::new(Code::InvalidSetting, "only the composite model has flows and ratings");
            return Err(refusal.with_help("use --by composite, or leave out --flow and --rating-scale").into());
        }
        Ok(model)
    }

    /// Reads every input. A bus that the plan or `named` takes out needs no failure data.
    pub fn load(&self, named: &[String], session: &mut Session) -> Result<(Study, Option<Schedule>, Options)> {
        let network = self.study.network.read(session)?;
        let schedule = self.schedule.as_ref().map(|path| read_schedule(path, session)).transpose()?;
        let planned: Vec<_> = schedule.iter().flat_map(Schedule::ids).chain(named.iter().map(String::as_str)).collect();
        let study = self.study.build(network, &planned, session)?;
        // A slip in an id is reported before any long solve.
        named.iter().try_for_each(|id| study.find_component(id).map(drop))?;
        if let Some(schedule) = &schedule {
            session.warn(planning::bookings(&study, schedule)?.1.as_slice());
        }
        let composite = (self.model()? == Model::Composite).then(|| self.composite.options(session)).transpose()?;
        if let Some((loads, schedule)) = composite.as_ref().and_then(|all| all.loads.as_ref()).zip(schedule.as_ref()) {
            session.warn(planning::DatedLoad::new(loads, schedule)?.warning().as_slice());
        }
        Ok((study, schedule, Options { composite, factor: self.factor, solves: self.solves }))
    }
}

/// Reads a schedule, and shows its notes and warnings.
pub fn read_schedule(path: &Path, session: &mut Session) -> Result<Schedule> {
    let schedule = input::read_schedule(path)?;
    session.protect([path]);
    session.relay(&schedule.notes, schedule.warnings());
    Ok(schedule)
}

fn factor(text: &str) -> Result<f64, String> {
    value::positive(text).ok().filter(|&factor| factor > 1.0).ok_or_else(|| "expected a number above 1".to_owned())
}
