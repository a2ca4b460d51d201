//! Composite adequacy: generation, competing loads and branch ratings together.
//!
//! In the transport model, a state's shortfall is the demand that a maximum flow from the available
//! units leaves unserved. Under [DC flow](Flow::Dc), power must also divide by the reactances.
//!
//! Small systems are settled box by box (`boxes`), and large ones are sampled (`sampling`). The
//! sampler solves its states through an `Evaluator`, which `transport` and `dc` provide.
//!
//! ```
//! use gridrel::{Availability, Megawatts, Network, Settings, Study, Unit, composite};
//!
//! let mut network = Network::new();
//! network.node("Plant").unit(Unit::new(Megawatts::new(100.0)?, Availability::PERFECT));
//! network.node("Town").demand(Megawatts::new(80.0)?);
//! for id in ["a", "b"] {
//!     network.branch(id, "Plant", "Town", Availability::from_reliability(0.9)?)?.rating(Megawatts::new(50.0)?);
//! }
//! let result = composite::assess(&Study::new(network)?, &composite::Options::default(), &Settings::default())?;
//!
//! // One line out sheds 30 MW, and both shed 80.
//! assert!((result.system.edns_mw.value() - (0.18 * 30.0 + 0.01 * 80.0)).abs() < 1e-12);
//! # Ok::<(), gridrel::Error>(())
//! ```

mod boxes;
mod copper_plate;
mod dc;
mod dispatch;
mod evaluator;
mod flow;
mod grid;
mod holds;
mod loss;
mod outcome;
mod parallel;
mod result;
mod sampling;
mod screening;
#[cfg(test)]
pub(crate) mod tests;
mod transport;
mod undo_log;
mod warnings;

pub use result::{Binding, Causes, ComponentRisk, Composite, Contingency, LoadPointRisk, Ranking, Risk};

use std::sync::Arc;

use rayon::prelude::*;
use serde::Serialize;

use self::{
    copper_plate::CopperPlate,
    dc::{Circuit, Dc, Programme},
    dispatch::Dispatch,
    grid::Grid,
    loss::Shape,
    outcome::{Expectation, Figures, Model, Problem, SYSTEM},
    parallel::side_by_side,
    result::InWeather,
    sampling::Task,
};
use crate::{
    base::{Code, Diagnostic, Estimate, Method, Result, Settings, Stop},
    model::{Availability, ComponentId, LoadSeries, Megawatts, Study},
};

/// What the problems that are solved together may hold, and about what each needs beside its plate.
const MAX_SHARED_BYTES: usize = 250_000_000;
const BYTES_PER_PART: usize = 2000;
/// The share of a time limit that finding the worst contingencies may take.
const CONTINGENCY_TIME: f64 = 0.25;
/// Keeps every scaled rating within 64 bits.
const MAX_RATING_SCALE: f64 = 1e3;

/// How power divides among the branches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Flow {
    /// Power takes any route that has room
    #[default]
    Transport,
    /// Power divides by the reactances, which every branch then needs
    Dc,
}

/// The load and the model of a composite study, and how long it samples.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The shape that every load follows: at the series' highest row, each takes its demand.
    pub loads: Option<LoadSeries>,
    /// Scales every demand, so that they sum to this.
    pub peak: Option<Megawatts>,
    /// Sampling stops once each of the system's 95% intervals is within this share of its figure.
    /// The default is 0.01.
    pub relative_error: f64,
    /// The model of power flow.
    pub flow: Flow,
    /// Multiplies every rating. The default is 1.
    pub rating_scale: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { loads: None, peak: None, relative_error: 0.01, flow: Flow::Transport, rating_scale: 1.0 }
    }
}

/// Finds the load that is expected to be shed, whose it is, why, and what each component adds.
///
/// Every node with a demand competes for supply. The figures are about the study's load points:
/// with targets, they are those targets' part of each shortfall.
///
/// [`Method::Auto`] is exact on small systems, gives certified bounds where they close to the
/// tolerance, and samples otherwise. A limit or a cancellation is no error: the result then says
/// why it [stopped](Composite::stopped). It is an error if there is no demand or no unit.
pub fn assess(study: &Study, options: &Options, settings: &Settings) -> Result<Composite> {
    let states = study.in_each_weather();
    let mut circuit = None;
    // These come first, so that a sample which runs until it is stopped does not leave them out.
    let of_dc = (options.flow == Flow::Dc).then(|| pose(study, options, settings, true, &mut circuit));
    let (of_dc, control) = (of_dc.transpose()?.flatten(), settings.control.with_share_of_time(CONTINGENCY_TIME));
    let worst = of_dc.as_ref().map(|problem| (dc::worst(study, problem, &control), control.check().err()));
    let solve_state = |(done, &(share, state)): (usize, &(f64, &Study))| {
        let problem = pose(state, options, settings, true, &mut circuit)?.ok_or_else(no_load)?;
        let found = solve(&[&problem], &settings.for_first_of(states.len() - done)).remove(0);
        Ok(InWeather { share, problem, found })
    };
    let solved: Vec<InWeather> = states.iter().enumerate().map(solve_state).collect::<Result<_>>()?;
    let periods = options.loads.as_ref().map(|series| (series.periods(), series.period));
    let mut composite = Composite::new(study, &solved, periods);
    if study.has_dependence() && settings.control.check().is_ok() {
        composite.if_independent = Some(system_risk(&study.without_groups().without_weather(), options, settings)?.0);
    }
    if settings.method == Method::Exact && composite.method() != Method::Exact {
        composite.stopped.get_or_insert(Stop::WorkLimit);
    }
    let problems: Vec<&Problem> = solved.iter().map(|state| &state.problem).chain(&of_dc).collect();
    composite.rating_scale = options.rating_scale;
    if let Some((contingencies, stop)) = worst {
        (composite.contingencies, composite.stopped) = (contingencies, composite.stopped.or(stop));
    }
    composite.warnings = warnings::all(study, &problems, options);
    composite.input_warnings = composite.input_warnings.and(options.loads.iter().flat_map(|loads| loads.warnings()));
    Ok(composite)
}

/// What is known of a composite study before any state is drawn.
pub(crate) struct Outline {
    /// The peak of the study's load points, and that of all the loads that compete.
    pub demand: Megawatts,
    pub total_demand: Megawatts,
    /// Whether no outage can lower the risk.
    pub is_monotone: bool,
    /// Whether phase shifts drive flows. A lighter load can then shed more, since it may cancel less of them.
    pub has_shifts: bool,
    pub warnings: Vec<Diagnostic>,
}

/// It fails where [`assess`] would.
pub(crate) fn outline(study: &Study, options: &Options, settings: &Settings) -> Result<Outline> {
    let problem = pose(study, options, settings, false, &mut None)?.ok_or_else(no_load)?;
    let [demand, total_demand] = [problem.grid.judged_demand, problem.grid.total_demand].map(Megawatts::from_watts);
    Ok(Outline {
        demand,
        total_demand,
        is_monotone: problem.is_monotone(),
        has_shifts: problem.model == Model::Dc && problem.programme().has_shifts(),
        warnings: warnings::all(study, &[&problem], options),
    })
}

fn no_load() -> Diagnostic {
    Diagnostic::new(Code::Empty, "the load is 0 throughout, so there are no megawatts to put at risk")
        .with_help("check that the load file and the peak are in MW")
}

/// The system's figures alone, which cost a fraction of [`assess`]. With no load they are 0.
pub(crate) fn system_risk(study: &Study, options: &Options, settings: &Settings) -> Result<(Risk, Option<Stop>)> {
    Ok(system_risks(study, &[(&[], options)], settings)?[0])
}

/// The same for several sets of outages, each under its own load. As many as fit in memory
/// together share the states of one survey.
pub(crate) fn system_risks(
    study: &Study,
    cases: &[(&[ComponentId], &Options)],
    settings: &Settings,
) -> Result<Vec<(Risk, Option<Stop>)>> {
    let states = study.in_each_weather();
    let mut sums = vec![([Estimate::exact(0.0); 4], None); cases.len()];
    for (done, &(share, state)) in states.iter().enumerate() {
        let found = system_figures(state, cases, &settings.for_first_of(states.len() - done))?;
        for (sum, (figures, stop)) in sums.iter_mut().zip(found) {
            *sum = (result::plus(sum.0, &figures, share), sum.1.or(stop));
        }
    }
    let periods = cases.iter().map(|(_, options)| options.loads.as_ref().map(|series| series.period));
    Ok(sums.into_iter().zip(periods).map(|((figures, stop), period)| (Risk::new(figures, period), stop)).collect())
}

/// For a study with no weather.
fn system_figures(
    study: &Study,
    cases: &[(&[ComponentId], &Options)],
    settings: &Settings,
) -> Result<Vec<(Figures, Option<Stop>)>> {
    let mut circuit = None;
    let pose = |&(out, options): &(&[ComponentId], &Options)| {
        let study = study.with_availabilities(out.iter().map(|&id| (id, Availability::FAILED)));
        pose(&study, options, settings, false, &mut circuit)
    };
    let problems = cases.iter().map(pose).collect::<Result<Vec<_>>>()?;
    let posed: Vec<&Problem> = problems.iter().flatten().collect();
    let bytes = posed.first().map_or(1, |one| CopperPlate::bytes(&one.grid) + BYTES_PER_PART * one.grid.parts.len());
    let at_once = (MAX_SHARED_BYTES.min(settings.control.memory_bytes() / 4) / bytes).max(1);
    let mut solved = posed.chunks(at_once).flat_map(|problems| solve(problems, settings));
    let figures = |problem: &Option<Problem>| {
        let found = problem.as_ref().and_then(|_| solved.next());
        found.map_or(([Estimate::exact(0.0); 4], None), |all| (all.slots[SYSTEM], all.stop))
    };
    Ok(problems.iter().map(figures).collect())
}

/// For each set of outages, the whole system's load shed at the peak with all else working.
pub(crate) fn shed_at_peak(study: &Study, options: &Options, outages: &[Vec<ComponentId>]) -> Result<Vec<Megawatts>> {
    let problem = pose_any(study, &Options { loads: None, ..*options }, &Settings::default(), false, &mut None)?;
    let outages = as_parts(outages);
    if problem.grid.total_demand == 0 {
        return Ok(vec![Megawatts::ZERO; outages.len()]);
    }
    if problem.model == Model::Dc {
        return Ok(dc::shed_at_peak(&problem, &outages));
    }
    let mut dispatch = Dispatch::normal(&problem.grid);
    let normal = dispatch.mark();
    let shed = |parts: &Vec<usize>| {
        dispatch.take_all_out(parts);
        let watts = dispatch.watts_shed();
        dispatch.undo(normal);
        Megawatts::from_watts(watts)
    };
    Ok(outages.iter().map(shed).collect())
}

/// For each set of outages, whether DC flow is sure to serve the peak with its shifts and all else working.
pub(crate) fn serves_with_shifts(study: &Study, options: &Options, outages: &[Vec<ComponentId>]) -> Result<Vec<bool>> {
    let problem = pose_any(study, &Options { loads: None, ..*options }, &Settings::default(), false, &mut None)?;
    let is_posed = problem.model == Model::Dc && problem.grid.total_demand > 0;
    Ok(if is_posed { dc::serves_with_shifts(&problem, &as_parts(outages)) } else { vec![false; outages.len()] })
}

fn as_parts(outages: &[Vec<ComponentId>]) -> Vec<Vec<usize>> {
    outages.iter().map(|ids| ids.iter().map(|id| id.index()).collect()).collect()
}

/// The problems of one grid share its `circuit`. `None` where the study's load points take nothing at this load.
fn pose(
    study: &Study,
    options: &Options,
    settings: &Settings,
    detailed: bool,
    circuit: &mut Option<Arc<Circuit>>,
) -> Result<Option<Problem>> {
    let problem = pose_any(study, options, settings, detailed, circuit)?;
    let is_idle =
        problem.grid.judged_demand == 0 || options.loads.as_ref().is_some_and(|all| all.peak() == Megawatts::ZERO);
    Ok((!is_idle).then_some(problem))
}

fn pose_any(
    study: &Study,
    options: &Options,
    settings: &Settings,
    detailed: bool,
    circuit: &mut Option<Arc<Circuit>>,
) -> Result<Problem> {
    settings.check()?;
    if !(options.relative_error > 0.0 && options.relative_error <= 1.0) {
        return Err(Diagnostic::new(
            Code::InvalidSetting,
            format!("the relative error is {}, but must be above 0 and at most 1", options.relative_error),
        )
        .with_help("for 1%, write 0.01")
        .into());
    }
    if !(options.rating_scale > 0.0 && options.rating_scale <= MAX_RATING_SCALE) {
        let message = format!("the rating scale is {}, but must be above 0 and at most 1,000", options.rating_scale);
        return Err(Diagnostic::new(Code::InvalidSetting, message).with_help("for 80%, write 0.8").into());
    }
    crate::base::threads::ensure();
    let grid = Grid::new(study, options.peak, options.rating_scale)?;
    if options.flow == Flow::Dc && circuit.is_none() {
        *circuit = Some(Arc::new(Circuit::new(study, &grid, &settings.control)?));
    }
    let circuit = circuit.clone().filter(|_| options.flow == Flow::Dc);
    let dc = circuit.map(|circuit| Arc::new(Programme::new(circuit, &grid, options.rating_scale)));
    Ok(Problem {
        model: if dc.as_ref().is_some_and(|dc| dc.has_loop_flows()) { Model::Dc } else { Model::Transport },
        dc,
        grid,
        shape: options.loads.as_ref().map(Shape::new).unwrap_or_default(),
        detailed,
        relative_error: options.relative_error,
    })
}

/// The problems must be of one study, but for their outages and loads.
fn solve(problems: &[&Problem], settings: &Settings) -> Vec<Expectation> {
    let start = |problem: &Problem, settings: &Settings, is_hopeless: bool| {
        let copper = CopperPlate::new(problem);
        let settled = settle(problem, &copper, settings, is_hopeless);
        (copper, settled)
    };
    // The lightest load needs the fewest boxes. If its bounds will not close, the others do not try.
    let Some(lightest) = (0..problems.len()).min_by_key(|&at| problems[at].grid.total_demand) else {
        return Vec::new();
    };
    let first = start(problems[lightest], settings, false);
    let others = [&problems[..lightest], &problems[lightest + 1..]].concat();
    let mut started = side_by_side(others.par_iter(), settings, "settling boxes", |problem, own| {
        start(problem, own, first.1.is_none())
    });
    started.insert(lightest, first);
    let (plates, settled): (Vec<_>, Vec<_>) = started.into_iter().unzip();
    let open = |model| (0..problems.len()).filter(|&at| settled[at].is_none() && problems[at].model == model).collect();
    let [transport, dc]: [Vec<usize>; 2] = [Model::Transport, Model::Dc].map(open);
    let states: Vec<Dispatch<'_>> = transport.par_iter().map(|&at| Dispatch::normal(&problems[at].grid)).collect();
    let task = |(&at, normal)| Task { problem: problems[at], copper: &plates[at], normal, guide: normal, base: None };
    let mut transport = sampling::solve(transport.iter().zip(&states).map(task).collect(), settings).into_iter();
    let dc: Vec<&Problem> = dc.into_iter().map(|at| problems[at]).collect();
    let mut dc = dc::sample(&dc, settings).into_iter();
    let mut sampled = |problem: &Problem| if problem.model == Model::Dc { dc.next() } else { transport.next() };
    let mut found: Vec<Expectation> =
        settled.into_iter().zip(problems).filter_map(|(own, problem)| own.or_else(|| sampled(problem))).collect();
    for ((found, copper), problem) in found.iter_mut().zip(&plates).zip(problems) {
        copper.sharpen(problem, found);
    }
    found
}

/// The figures, unless they must be sampled.
fn settle(problem: &Problem, copper: &CopperPlate, settings: &Settings, is_hopeless: bool) -> Option<Expectation> {
    // Where the plate is the whole answer, only the branches' importances are left to find, and
    // no method should spend for ever on those.
    let is_known = copper.is_exact && problem.is_copper_plate();
    let best = || Dispatch::new(&problem.grid);
    match settings.method {
        Method::MonteCarlo => None,
        _ if is_known && !problem.detailed => Some(Expectation::unknown()),
        Method::Exact if is_known => {
            boxes::solve(problem, &Settings { method: Method::Auto, ..settings.clone() }, is_hopeless, best)
        }
        _ if problem.model == Model::Dc => boxes::solve(problem, settings, is_hopeless, || Dc::new(problem, best())),
        _ => boxes::solve(problem, settings, is_hopeless, best),
    }
}
