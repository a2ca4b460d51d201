//! The elimination solver: every load point's unreliability and every component's importance,
//! exactly or within certified bounds. `docs/solver.md` explains it.
//!
//! The method is variable elimination on a tree decomposition (Dechter, "Bucket elimination: a
//! unifying framework for reasoning"; for networks, Wolle, "A framework for network reliability
//! problems on graphs of bounded treewidth", 2003). Its sums and products are recorded on a tape, and
//! reverse-mode differentiation of the tape gives all the importances in one pass (Darwiche, "A
//! differential approach to inference in Bayesian networks"). The cost is linear in the size of the
//! grid and exponential in its treewidth.
//!
//! From the bottom up:
//!
//! - `reduced` turns a region of the study into independent factors, one for each component.
//! - `plan` chooses the tree decomposition: the order in which the factors' tables are joined.
//! - `rows` says what a table's rows are, and `plants` what a set of plants can carry.
//! - `tape` records the joins once and evaluates them; `run` reads the results.
//! - `region_solver` bounds a `region` from both sides.
//! - `refine` repeats that until the `best_bounds` meet the tolerance.
//! - `compiled` keeps a tape or the regions, for many studies of one graph; `recording` keeps every tape.
//! - `contribution` adds up the regions' importances, and `tuning` has the constants.

mod best_bounds;
mod compiled;
mod contribution;
mod plan;
mod plants;
mod recording;
mod reduced;
mod refine;
mod region;
mod region_solver;
mod risk;
mod rows;
mod run;
mod tape;
#[cfg(test)]
mod tests;
mod tuning;

use std::time::{Duration, Instant};

use self::{
    best_bounds::BestBounds,
    reduced::{Outside, ReducedNetwork},
    refine::{Start, refine},
    region::{Neighbourhoods, Region},
    region_solver::{Effort, RegionSolver},
    tape::Pruning,
    tuning::{EXACT_TIME_SHARE, MAX_QUICK_FACTORS, QUICK_OPTIMISM, QUICK_PAIRS},
};
pub(crate) use self::{compiled::Compiled, recording::Recording};
use crate::{
    base::{Method, Result, Settings, Stop},
    connectivity::Solution,
    model::Study,
};

/// Solves by [`Method::Exact`] if the settings ask for that, and otherwise by [`Method::Auto`].
pub(crate) fn solve(study: &Study, settings: &Settings) -> Result<Solution> {
    Ok(solve_with(study, settings, RegionSolver::with_frequencies, |best, matters, stop| {
        best.into_solution(&matters, stop)
    }))
}

/// `finish` gets the best bounds, whether each component is on any path, and why the work ended early.
fn solve_with<'a, T>(
    study: &'a Study,
    settings: &'a Settings,
    adjust: impl FnOnce(RegionSolver<'a>) -> RegionSolver<'a>,
    finish: impl FnOnce(BestBounds<'a>, Vec<bool>, Option<Stop>) -> T,
) -> T {
    let (tolerance, must_be_exact) = tolerance_of(settings);
    let control = &settings.control;
    let solver = adjust(RegionSolver::new(study, tolerance, true, control));
    let mut best = BestBounds::new(&solver);
    let mut whole = Region::whole(study, best.pending().to_vec());
    // A large grid will need its neighbourhoods, and they need not wait.
    let is_large = study.components().len() > MAX_QUICK_FACTORS;
    let reduce = || solver.reduce(&whole, Outside::Failed);
    let (network, neighbourhoods) =
        if is_large { rayon::join(reduce, || Some(Neighbourhoods::new(study))) } else { (reduce(), None) };
    let (matters, effort) = (components_that_matter(study, &network), exact_effort(&network, must_be_exact));
    whole.reduced = Some(network);

    let started = Instant::now();
    let limited = control.with_share_of_time(EXACT_TIME_SHARE).staged("solving exactly");
    let exact = effort.ok_or(Stop::WorkLimit).and_then(|effort| solver.solve(&whole, effort, &limited));
    let stop = match exact.map(|outcome| best.merge(vec![outcome])) {
        Ok(()) => None,
        Err(stop) => {
            // An exact run that was cut short has nothing to show, so it gets a moment for bounds.
            let grace = (started.elapsed() / 10).clamp(Duration::from_millis(20), Duration::from_secs(1));
            let rest = if control.check().is_ok() { control.clone() } else { control.with_grace(grace) };
            let neighbourhoods = neighbourhoods.unwrap_or_else(|| Neighbourhoods::new(study));
            let refined = refine(&solver, &neighbourhoods, &mut best, Start::default(), Some(whole), &rest);
            if must_be_exact { Some(stop) } else { refined.err().map(|stop| control.check().err().unwrap_or(stop)) }
        }
    };
    finish(best, matters, stop)
}

/// The tolerance of any bounds, and whether they are only a last resort.
fn tolerance_of(settings: &Settings) -> (f64, bool) {
    let tolerance = if settings.tolerance > 0.0 { settings.tolerance } else { Settings::DEFAULT_TOLERANCE };
    (tolerance, settings.method == Method::Exact || settings.tolerance == 0.0)
}

/// `None` where an exact elimination is impossible, or not worth trying.
fn exact_effort(network: &ReducedNetwork, at_any_cost: bool) -> Option<Effort> {
    // The work of rows that say what reaches what has their loads in it already.
    let work = QUICK_PAIRS / if network.needs_reachability() { 1.0 } else { plan::load_work(network) };
    let quick = ((work / plan::pair_work(network)) as u64, QUICK_OPTIMISM * work);
    let (max_pairs, max_work) = if at_any_cost { (u64::MAX, f64::INFINITY) } else { quick };
    let is_worth_trying = network.is_closed && (at_any_cost || network.factors.len() <= MAX_QUICK_FACTORS);
    is_worth_trying.then_some(Effort { pruning: Pruning::NONE, max_pairs, max_work })
}

/// By component: false if it is on no path to any load point, so that its importance is exactly 0.
fn components_that_matter(study: &Study, network: &ReducedNetwork) -> Vec<bool> {
    let mut matters = vec![!network.is_closed; study.components().len()];
    let units = network.plants.iter().flat_map(|&plant| study.graph()[plant].supply.units()).copied();
    let components = network.factors.iter().filter_map(|factor| factor.component).chain(units);
    components.for_each(|component| matters[component.index()] = true);
    matters
}
