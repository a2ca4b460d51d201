//! Seeded sampling, for systems whose bounds will not close.
//!
//! A [`surrogate`] with an exact mean carries most of each figure, and only its error is sampled,
//! from a [`proposal`] that favours the rare states in which it errs. Every state starts from the
//! normal state's flow, and also yields the effect of the components that are examined in it.

mod block;
mod moments;
mod proposal;
mod surrogate;
mod unseen;

use rayon::prelude::*;

use self::{
    block::{Sampler, Sums},
    proposal::Proposal,
    surrogate::Surrogate,
    unseen::Unseen,
};
use super::{
    copper::Copper,
    dispatch::Dispatch,
    loss::Loss,
    outcome::{Expectation, Figures, Problem, SYSTEM},
};
use crate::{control::Stop, solution::Settings};

/// The states in a block, which is what one thread draws at a time.
const BLOCK: u64 = 128;
/// The most blocks whose sums are held at once.
const BLOCKS_AT_ONCE: usize = 32;
/// Enough states to judge the variance by. Small systems get more, which sharpens importances.
const FEWEST_DRAWS: u64 = 1024;
const FEWEST_WORK: u64 = 300_000;
/// Where no number is asked for, the most states times components, and the bounds on the states.
const MOST_WORK: u64 = 1_000_000_000;
const MOST_DRAWS: std::ops::RangeInclusive<u64> = 50_000..=2_000_000;

/// Samples until the system's figures are within `relative_error`, or for the number asked for.
pub(super) fn solve(problem: &Problem, copper: &Copper, relative_error: f64, settings: &Settings) -> Expectation {
    let control = &settings.control;
    control.report("trying each failure alone", 0.0);
    let normal = Dispatch::normal(&problem.grid);
    let surrogate = Surrogate::new(problem, copper, &normal, control);
    let sampler = Sampler { problem, settings, proposal: Proposal::new(&problem.grid), surrogate, normal };
    let judge = Judge::new(&sampler);

    let parts = problem.grid.parts.len() as u64;
    let most = settings.samples.unwrap_or((MOST_WORK / parts).clamp(*MOST_DRAWS.start(), *MOST_DRAWS.end())).max(1);
    let mut goal = settings.samples.unwrap_or((FEWEST_WORK / parts).clamp(FEWEST_DRAWS, 8 * FEWEST_DRAWS));
    let is_known = copper.is_exact && problem.grid.is_copper_plate();
    let mut sums = Sums::new(problem);
    let stop = loop {
        if let Err(stop) = draw_until(&sampler, &mut sums, goal.next_multiple_of(BLOCK).clamp(1, most)) {
            break Some(stop);
        }
        let excess = widest(&judge.slot(&sums, SYSTEM)) / relative_error;
        if settings.samples.is_some() || is_known || excess <= 1.0 {
            break None;
        }
        if sums.draws >= most {
            break Some(Stop::WorkLimit);
        }
        goal = (sums.draws as f64 * excess.powi(2).clamp(1.2, 2.0)) as u64;
    };
    Expectation {
        slots: (0..problem.slot_count()).map(|slot| judge.slot(&sums, slot)).collect(),
        effects: judge.effects(&sums),
        boxes: None,
        samples: Some(sums.draws),
        stop,
    }
}

/// Blocks are summed in their own order, so the result is the same on any number of threads.
fn draw_until(sampler: &Sampler<'_>, sums: &mut Sums, goal: u64) -> Result<(), Stop> {
    let control = &sampler.settings.control;
    while sums.draws < goal {
        let starts: Vec<u64> = (sums.draws..goal).step_by(BLOCK as usize).take(BLOCKS_AT_ONCE).collect();
        let block = |&start: &u64| sampler.block(start / BLOCK, BLOCK.min(goal - start));
        starts.par_iter().map(block).collect::<Vec<_>>().iter().for_each(|block| sums.merge(block));
        control.report(&format!("sampling {} states", crate::wording::grouped(goal)), sums.draws as f64 / goal as f64);
        control.check()?;
    }
    Ok(())
}

/// The largest distance from a figure to an end of its interval, as a share of the figure.
fn widest(figures: &Figures) -> f64 {
    let inexact = figures.iter().filter(|figure| figure.gap() > 0.0);
    inexact.map(|f| (f.upper() - f.value()).max(f.value() - f.lower()) / f.value()).fold(0.0, f64::max)
}

/// Turns sums into figures.
struct Judge<'a> {
    sampler: &'a Sampler<'a>,
    unseen: Unseen,
    means: Vec<Loss>,
    /// The most that one missed contingency is taken to cost: all that the busiest link carries.
    contingency: Loss,
}

impl<'a> Judge<'a> {
    fn new(sampler: &'a Sampler<'a>) -> Self {
        let Problem { grid, shape, .. } = sampler.problem;
        let largest_unit = grid.parts.iter().map(|part| part.levels[0].amount).max().unwrap_or(0);
        Self {
            sampler,
            unseen: Unseen::new(grid, &sampler.proposal),
            means: sampler.surrogate.mean(),
            contingency: shape.whole_loss(sampler.normal.largest_flow().max(largest_unit)),
        }
    }

    fn slot(&self, sums: &Sums, slot: usize) -> Figures {
        let (moments, range) = (&sums.slots[slot], self.sampler.problem.range(slot));
        let probability = self.unseen.probability(sums.draws as f64, 2, moments.has_errors());
        moments.figures(self.means[slot], sums.draws, self.allowance(self.means[slot], range, probability), range)
    }

    fn effects(&self, sums: &Sums) -> Vec<Vec<Figures>> {
        let Sampler { problem, surrogate, proposal, .. } = self.sampler;
        let of_part = |(part, levels): (usize, &[moments::Moments])| {
            let range = problem.effect_range(part);
            let examined = proposal.failure_probability(part).max(1.0 / self.sampler.probe_period() as f64);
            let of_level = |(level, moments): (usize, &moments::Moments)| {
                let on_plate = surrogate.copper.effects[part].get(level);
                let model = on_plate.map_or(surrogate.effect(part), |each| each.of_demand(problem.grid.judged_demand));
                let probability = self.unseen.probability(sums.draws as f64 * examined, 1, moments.has_errors());
                moments.figures(model, sums.draws, self.allowance(model, range, probability), range)
            };
            levels.iter().enumerate().map(of_level).collect()
        };
        sums.effects().enumerate().map(of_part).collect()
    }

    /// How far below and above the model an event of this probability could take the mean.
    fn allowance(&self, model: Loss, (least, most): (Loss, Loss), probability: f64) -> (Loss, Loss) {
        let cost = |room: Loss| room.zip(self.contingency, f64::min) * probability;
        (cost(model - least), cost(most))
    }
}
