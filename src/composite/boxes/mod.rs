//! Dotson's decomposition, carried over to flows: exact figures, or certified bounds.
//!
//! A box is a range of levels for each branch, node and plant. Taking capacity away can only shrink
//! the set of possible flows, so the flow that is best in a box's best state is also best in every
//! state that still has room for it, and one flow settles them all. Under DC flow that holds of the
//! plants alone, so there a box has one state of the network.
//!
//! Each pass settles the boxes that are likelier than a threshold, and the next lowers it. Nothing
//! is stored between passes, so memory does not grow with the number of boxes.

mod sums;
mod variable;
mod walk;

use twofloat::TwoFloat;

use self::{variable::Variable, walk::Pass};
use super::{
    dispatch::Dispatch,
    grid::{Component, Grid, Role},
    outcome::{Expectation, Outcome, Problem, SYSTEM},
};
use crate::base::{Budget, Method, Settings, Stop};

/// A system with no more states than this is settled in one pass.
const MAX_SMALL_STATES: f64 = 1e6;
/// Each pass divides the threshold by the first, or to fit its budget, by at least the second.
const DEEPENING: f64 = 16.0;
const MIN_DEEPENING: f64 = 2.0;
/// Boxes times the grid's size: what `auto` spends before it judges whether the bounds will
/// close, the most that it spends on one pass, and the same for `dotson`.
const TRIAL_WORK: u64 = 60_000;
const AUTO_WORK: u64 = 50_000_000;
const DOTSON_WORK: u64 = 400_000_000;
/// The same between two readings of the clock.
const CLOCK_WORK: u64 = 10_000;
/// With more failures than this in the mean state of a large system, `auto` does not try.
const MAX_FAILURES: f64 = 6.0;

/// One state in a model of power flow, whose solution settles a box.
pub(super) trait Boxed: Clone + Send + Sync {
    /// About what a box costs, beside one of the transport model.
    const COST: u64;
    type Mark: Copy;

    fn mark(&self) -> Self::Mark;

    fn undo(&mut self, mark: Self::Mark);

    /// Adds to what a part gives by its own level.
    fn change_part(&mut self, part: usize, by: i64);

    /// It says how much of each thing the state has.
    fn dispatch(&self) -> &Dispatch<'_>;

    /// Every slot, unless the state cannot be solved. Raises each of the `needs` to the least
    /// amount in that role under which the outcome is sure to stay as it is.
    fn settle(&mut self, problem: &Problem, roles: &[Role], needs: &mut [i64]) -> Option<Outcome>;
}

/// How far one pass got.
#[derive(Clone, Copy)]
struct Progress {
    threshold: f64,
    boxes: f64,
    /// The probability that it left open.
    open: f64,
}

/// How far a method goes on one grid.
struct Plan {
    method: Method,
    tolerance: f64,
    is_small: bool,
    /// The grid's, which is about what one box costs.
    size: u64,
    /// In boxes: before `auto` judges its prospects, and for any one pass.
    trial: u64,
    budget: u64,
}

/// The figures, or `None` where the method is `auto` and the bounds will not close. Where that
/// `is_expected`, it tries only a small system. `best` makes the state with every part at its first level.
pub(super) fn solve<B: Boxed>(
    problem: &Problem,
    settings: &Settings,
    is_expected: bool,
    best: impl FnOnce() -> B,
) -> Option<Expectation> {
    let variables = Variable::all(&problem.grid);
    let plan = Plan::new(&problem.grid, &variables, settings, B::COST).filter(|plan| plan.is_small || !is_expected)?;
    let (best, control) = (best(), &settings.control);
    let roles: Vec<Role> = variables.iter().map(|variable| variable.role).collect();
    let (mut threshold, mut latest) = (f64::INFINITY, None::<(Expectation, Progress)>);
    let most = problem.range(SYSTEM).1;
    let stop = loop {
        // The first box is settled whatever the limits, so that there is something to report.
        let budget = || Budget::new(control).with_max_work(plan.budget.max(1)).with_clock(2, CLOCK_WORK / plan.size);
        let pass = Pass { problem, variables: &variables, roles: &roles, threshold, most, budget: budget() };
        let (sums, whole) = match pass.run::<f64, B>(&best) {
            Ok(result) => result,
            Err(stop) => break Some(stop),
        };
        let boxes = pass.budget.work();
        let now = Progress { threshold, boxes: boxes as f64, open: sums.open };
        let expectation = sums.expectation(problem, &variables, whole, boxes);
        if !sums.any_open && !expectation.effects.iter().flatten().flatten().all(|effect| effect.is_exact()) {
            // Only rounding is in doubt, which 32 digits settle at a few times the cost.
            return Some(match (Pass { budget: budget(), ..pass }).run::<TwoFloat, B>(&best) {
                Ok((sums, whole)) => sums.expectation(problem, &variables, whole, boxes),
                Err(stop) => Expectation { stop: Some(stop), ..expectation },
            });
        }
        let before = latest.replace((expectation, now));
        control.report(&format!("settling boxes: {:.1e} open", now.open), now.open.ln() / plan.tolerance.ln());
        if !sums.any_open || plan.method == Method::Dotson && now.open <= plan.tolerance {
            break None;
        }
        match plan.next_threshold(now, before.map(|(_, progress)| progress)) {
            Some(next) => threshold = next,
            None => break Some(Stop::WorkLimit),
        }
    };
    let (expectation, last) = latest?;
    match stop {
        Some(Stop::WorkLimit) if last.open <= plan.tolerance && plan.method != Method::Exact => Some(expectation),
        Some(Stop::WorkLimit) if plan.method == Method::Auto => None,
        stop => Some(Expectation { stop, ..expectation }),
    }
}

impl Plan {
    /// `None` where `auto` should not even try.
    fn new(grid: &Grid, variables: &[Variable], settings: &Settings, cost: u64) -> Option<Self> {
        let is_small =
            variables.iter().map(|variable| variable.levels.len() as f64).product::<f64>() <= MAX_SMALL_STATES;
        let size = (grid.links.len() + grid.vertex_count() + variables.len()) as u64 * cost;
        let budget = match settings.method {
            Method::Dotson => settings.max_events.unwrap_or(DOTSON_WORK / size),
            Method::Auto if is_small => u64::MAX,
            Method::Auto if grid.parts.iter().map(Component::failure_probability).sum::<f64>() > MAX_FAILURES => {
                return None;
            }
            Method::Auto => AUTO_WORK / size,
            _ => u64::MAX,
        };
        Some(Self {
            method: settings.method,
            tolerance: settings.tolerance,
            is_small,
            size,
            trial: TRIAL_WORK / size,
            budget,
        })
    }

    /// `None` where another pass would not fit the budget, or `auto` had better sample.
    fn next_threshold(&self, now: Progress, before: Option<Progress>) -> Option<f64> {
        if now.threshold == 0.0 {
            return None;
        }
        let Some(before) = before.filter(|_| now.boxes > self.trial.min(self.budget / 8) as f64) else {
            return Some(now.threshold.min(1.0) / DEEPENING);
        };
        if self.is_small && self.method != Method::Dotson {
            return Some(0.0);
        }
        // Boxes grow, and what is open falls, roughly as powers of the threshold. The second rate
        // rises as a decomposition goes on, so it is taken at twice what it has been.
        let (growth, room) = ((now.boxes / before.boxes).ln(), (self.budget as f64 / now.boxes).ln());
        let least_open = now.open * (now.open / before.open).powf(2.0 * room / growth);
        let fitting = (before.threshold.min(1.0) / now.threshold).powf(0.9 * room / growth);
        let is_hopeless = self.method == Method::Auto && growth > 0.0 && least_open > self.tolerance;
        (!is_hopeless && fitting > MIN_DEEPENING).then(|| now.threshold / fitting.min(DEEPENING))
    }
}
