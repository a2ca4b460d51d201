//! Seeded sampling, for systems whose bounds will not close.
//!
//! A [`control_variate`] with an exact mean carries most of each figure, and only its error is sampled,
//! from a [`proposal`] that favours the rare states in which it errs. Every state starts from the
//! normal state's flow, and also yields the effect of the components that are examined in it.
//! Where that converges slowly, a [`survey`] of the grid's cuts improves both.

mod area;
mod block;
mod control_variate;
mod cut;
mod estimator;
mod pilot;
mod pockets;
mod proposal;
mod run;
mod sparse;
mod survey;
mod tail;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

use self::{
    run::Run,
    survey::{Search, Survey},
};
use super::{
    copper_plate::CopperPlate,
    dc::TRANSPORT_ERROR,
    dispatch::Dispatch,
    evaluator::Evaluator,
    outcome::{Expectation, Figures, Problem, SYSTEM},
    parallel::side_by_side,
};
use crate::base::{Estimate, Settings};

/// A problem that is to be sampled.
pub(super) struct Task<'a, E> {
    pub problem: &'a Problem,
    pub copper: &'a CopperPlate,
    /// The normal state, which gives every figure.
    pub normal: &'a E,
    /// That state in the transport model, which only tells where to look.
    pub guide: &'a Dispatch<'a>,
    /// Where the problem is of an excess: the system's figures to which it will be added.
    pub base: Option<Figures>,
}

/// Samples each problem until the system's figures are within its relative error, or for the number
/// of states asked for. Those that would need many share a survey, and start again from what it finds.
pub(super) fn solve<'a, E: Evaluator>(tasks: Vec<Task<'a, E>>, settings: &Settings) -> Vec<Expectation> {
    let runs = side_by_side(tasks.into_par_iter(), settings, "sampling", |task, settings| {
        let mut run = Run::new(task, settings);
        (run.sample(settings), run)
    });
    let (mut found, mut slow, mut searches) = (Vec::new(), Vec::new(), Vec::new());
    for (outlook, run) in runs {
        found.push(run.expectation());
        if let Some(outlook) = outlook {
            searches.push(run.search(outlook));
            slow.push((found.len() - 1, run));
        }
    }
    let survey = match Survey::run(&mut searches, settings) {
        Ok(survey) => survey,
        Err(stop) => {
            slow.iter().for_each(|&(at, _)| found[at].stop = Some(stop));
            return found;
        }
    };
    let sample_again = |((at, run), search): ((usize, Run<'a, E>), Search<'a>), settings: &Settings| {
        let mut run = run.restart(&search, &survey, settings);
        run.sample(settings);
        (at, run.expectation())
    };
    for (at, second) in side_by_side(slow.into_par_iter().zip(searches), settings, "sampling cuts", sample_again) {
        // A limit may have left the second sample with less than the first had.
        if second.stop.is_some() && widest(&found[at].slots[SYSTEM]) < widest(&second.slots[SYSTEM]) {
            found[at].stop = second.stop;
        } else {
            found[at] = second;
        }
    }
    found
}

/// The largest distance from a figure to an end of its interval, as a share of the figure.
fn widest(figures: &Figures) -> f64 {
    let inexact = figures.iter().filter(|figure| figure.gap() > 0.0);
    inexact.map(|f| (f.upper() - f.value()).max(f.value() - f.lower()) / f.value()).fold(0.0, f64::max)
}

/// The same of an excess added to its `base`. No more states can narrow a base that has missed its
/// own goal, so the excess need only keep to its share of the error.
fn widest_with(base: &Figures, excess: &Figures) -> f64 {
    let sums =
        |term: fn(Estimate) -> Estimate| widest(&std::array::from_fn(|at| term(base[at]).plus_independent(excess[at])));
    sums(|base| base).min(sums(|base| Estimate::exact(base.value())) / TRANSPORT_ERROR)
}
