//! Dotson's decomposition, carried over to flows: exact figures, or certified bounds.
//!
//! A box is a range of levels for each branch, node and plant. Taking capacity away can only shrink
//! the set of possible flows, so the flow that is best in a box's best state is also best in every
//! state that still has room for it, and one flow settles them all.
//!
//! Each pass settles the boxes that are likelier than a threshold, and the next lowers it. Nothing
//! is stored between passes, so memory does not grow with the number of boxes.

mod tally;
mod variable;
mod walk;

use std::sync::atomic::AtomicU64;

use self::{variable::Variable, walk::Pass};
use super::{
    dispatch::Dispatch,
    outcome::{Expectation, Problem},
};
use crate::{
    control::Stop,
    solution::{Method, Settings},
};

/// A system with no more states than this is settled in one pass.
const FEW_STATES: f64 = 1e6;
/// Each pass divides the threshold by this.
const DEEPENING: f64 = 16.0;
/// Boxes times the grid's size: what `auto` spends before it judges whether the bounds will
/// close, the most that it spends on one pass, and the same for `dotson`.
const TRIAL_WORK: u64 = 60_000;
const AUTO_WORK: u64 = 50_000_000;
const DOTSON_WORK: u64 = 400_000_000;
/// With more failures than this in the mean state of a large system, `auto` does not try.
const MOST_FAILURES: f64 = 6.0;

/// How far one pass got.
#[derive(Clone, Copy)]
struct Progress {
    boxes: f64,
    open: f64,
}

/// The figures, or `None` where the method is `auto` and the bounds will not close.
pub(super) fn solve(problem: &Problem, settings: &Settings) -> Option<Expectation> {
    let grid = &problem.grid;
    let variables = Variable::all(grid);
    let is_small = variables.iter().map(|variable| variable.levels.len() as f64).product::<f64>() <= FEW_STATES;
    let failures: f64 = grid.parts.iter().map(|part| part.failure_probability()).sum();
    let is_auto = settings.method == Method::Auto;
    if is_auto && !is_small && failures > MOST_FAILURES {
        return None;
    }
    let size = (grid.links.len() + grid.vertex_count() + variables.len()) as u64;
    let budget = match settings.method {
        Method::Dotson => settings.max_events.unwrap_or(DOTSON_WORK / size),
        Method::Auto if !is_small => AUTO_WORK / size,
        _ => u64::MAX,
    };
    let best = Dispatch::new(grid);
    let (mut threshold, mut latest, mut before) = (f64::INFINITY, None, None);
    let stop = loop {
        let control = &settings.control;
        let pass = Pass { problem, variables: &variables, control, threshold, budget, boxes: AtomicU64::new(0) };
        let (tally, whole) = match pass.run(&best) {
            Ok(result) => result,
            Err(stop) => break Some(stop),
        };
        let boxes = pass.boxes.into_inner();
        let now = Progress { boxes: boxes as f64, open: tally.open };
        latest = Some((tally.expectation(problem, &variables, whole, boxes), now.open));
        control.report(&format!("settling boxes: {:.1e} open", now.open), now.open.ln() / settings.tolerance.ln());
        let is_close = now.open <= settings.tolerance;
        if !tally.any_open || is_close && settings.method == Method::Dotson {
            break None;
        }
        let is_judged = is_auto && !is_small && boxes > TRIAL_WORK / size;
        if threshold == 0.0 || is_judged && before.is_some_and(|before| !now.is_worth_more(before, settings, budget)) {
            break Some(Stop::WorkLimit);
        }
        let goes_to_the_end = is_small && settings.method != Method::Dotson && now.boxes > 100.0;
        threshold = if goes_to_the_end { 0.0 } else { threshold.min(1.0) / DEEPENING };
        before = Some(now);
    };
    let (expectation, open) = latest?;
    let is_close = open <= settings.tolerance && settings.method != Method::Exact;
    match stop {
        Some(Stop::WorkLimit) if is_close => Some(expectation),
        Some(Stop::WorkLimit) if is_auto => None,
        stop => Some(Expectation { stop, ..expectation }),
    }
}

impl Progress {
    /// Whether the next pass should fit the budget and, at the last pass's rate, the bounds close
    /// within it. The rate rises as a decomposition goes on, so this is generous.
    fn is_worth_more(self, before: Self, settings: &Settings, budget: u64) -> bool {
        const GENEROSITY: f64 = 2.0;
        let (growth, room) = (self.boxes / before.boxes, budget as f64 / self.boxes);
        let rate = (before.open / self.open).ln() / growth.ln();
        let hopeless = self.open * room.powf(-GENEROSITY * rate) > settings.tolerance;
        growth < room && !hopeless
    }
}
