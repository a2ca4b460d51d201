//! DC flow: the least load shed where power divides among the branches by their reactances.
//!
//! The `circuit` is factored once. Each state is a linear `programme`, which the `solver` takes
//! from the basis of a like state by a dual `simplex` method. `sharing` finds whose load is shed,
//! and `series` how much at each level of the load. The `evaluator` makes figures of those.
//!
//! A small system is settled in boxes. A large one is solved by the transport model, and only what
//! DC flow adds to that is sampled. An outage can lessen the shed, and nothing here assumes otherwise.

mod basis;
mod circuit;
mod contingencies;
mod evaluator;
mod factors;
mod programme;
mod series;
mod sharing;
mod simplex;
mod solver;
#[cfg(test)]
mod tests;
mod warnings;

use rayon::prelude::*;

pub(super) use self::{
    circuit::Circuit,
    contingencies::{serves_with_shifts, shed_at_peak, worst},
    evaluator::Dc,
    programme::Programme,
    warnings::all as warnings,
};
use self::{evaluator::Excess, programme::Doubt};
use super::{
    copper_plate::CopperPlate,
    dispatch::Dispatch,
    loss::Loss,
    outcome::{Expectation, Figures, GENERATION, LOOP_FLOWS, Model, Problem, RATINGS, SYSTEM},
    sampling::{self, Task},
};
use crate::base::{Settings, Stop};

/// The share of the relative error, and of the time, that the transport model's part may take.
/// Two independent errors of this size make about the whole.
pub(super) const TRANSPORT_ERROR: f64 = 0.7;
const TRANSPORT_TIME: f64 = 0.4;
/// Keeps the sample of the excess independent of the transport model's.
const OTHER_SEED: u64 = 0x9E37_79B9_7F4A_7C15;

/// The transport model's figures, plus a sample of what DC flow adds to them.
pub(super) fn sample(problems: &[&Problem], settings: &Settings) -> Vec<Expectation> {
    if problems.is_empty() {
        return Vec::new();
    }
    let posed = |model| problems.iter().map(|problem| problem.under(model)).collect::<Vec<_>>();
    let (mut transport, excess) = (posed(Model::Transport), posed(Model::Excess));
    transport.iter_mut().for_each(|problem| problem.relative_error *= TRANSPORT_ERROR);
    let first = Settings { control: settings.control.with_share_of_time(TRANSPORT_TIME), ..settings.clone() };
    let known = super::solve(&transport.iter().collect::<Vec<_>>(), &first);
    drop(transport);

    let guides: Vec<_> =
        excess.par_iter().map(|problem| (Dispatch::normal(&problem.grid), CopperPlate::idle(problem))).collect();
    let normals: Vec<_> =
        excess.par_iter().zip(&guides).map(|(problem, (guide, _))| Excess(Dc::new(problem, guide.clone()))).collect();
    let task = |at: usize| {
        let ((guide, copper), base) = (&guides[at], Some(known[at].slots[SYSTEM]));
        Task { problem: &excess[at], copper, normal: &normals[at], guide, base }
    };
    let second = Settings { seed: settings.seed ^ OTHER_SEED, ..settings.clone() };
    let added = sampling::solve((0..problems.len()).map(task).collect(), &second);
    problems.iter().zip(known).zip(added).map(|((problem, known), added)| sum(problem, known, &added)).collect()
}

fn sum(problem: &Problem, mut whole: Expectation, added: &Expectation) -> Expectation {
    for (slot, figures) in whole.slots.iter_mut().enumerate().filter(|(slot, _)| !(GENERATION..=RATINGS).contains(slot))
    {
        // That cause is the whole of what is added to the system's figures.
        *figures = plus(figures, &added.slots[if slot == LOOP_FLOWS { SYSTEM } else { slot }], problem.range(slot));
    }
    for (part, (levels, more)) in whole.effects.iter_mut().zip(&added.effects).enumerate() {
        levels.iter_mut().zip(more).for_each(|(own, more)| *own = plus(own, more, problem.effect_range(part)));
    }
    let unsolved = (problem.programme().doubts(Doubt::Unsolved) > 0).then_some(Stop::WorkLimit);
    Expectation { samples: added.samples, stop: added.stop.or(whole.stop).or(unsolved), ..whole }
}

fn plus(first: &Figures, second: &Figures, (least, most): (Loss, Loss)) -> Figures {
    std::array::from_fn(|at| first[at].plus_independent(second[at]).within(least.0[at], most.0[at]))
}
