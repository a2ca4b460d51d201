//! Draws a block of states, and records how each differs from the control variate.

use rand::RngExt;

use super::{
    control_variate::ControlVariate,
    proposal::{Draw, Proposal},
    sparse::Sparse,
};
use crate::{
    base::Control,
    composite::{
        evaluator::Evaluator,
        loss::Loss,
        outcome::{Model, Problem, SYSTEM, system_loss},
    },
    stats::{Block, WeightedMean},
};

/// About how many working components are taken out in each state to see what they are worth.
const PROBES: usize = 72;
/// Where the whole of a grid is short, examining a component takes a flow across it. With more
/// vertices than this, only a share of such states are examined: in the transport model, no less than the least.
const CHEAP_VERTICES: f64 = 200.0;
const MIN_EXAMINED: f64 = 0.125;
const LATE_PERIOD: u64 = 16;
/// Under DC flow, a part that is at each of its levels at least this often is not examined.
const FREQUENT: f64 = 0.01;
/// The states in a block, which is what one thread draws at a time.
pub(super) const BLOCK: u64 = 128;

/// What every block shares.
pub(super) struct Sampler<'a, E> {
    pub problem: &'a Problem,
    pub proposal: Proposal,
    pub control_variate: ControlVariate<'a>,
    pub normal: &'a E,
    /// Past so many draws, only one block in [`LATE_PERIOD`] examines any part.
    pub early_draws: u64,
    /// In order: the parts whose effects come from comparing the draws in which they have failed with the others.
    pub compared: Vec<usize>,
}

/// For each index of a [`Loss`]: the weighted differences between the states and the control variate.
pub(super) type Errors = [WeightedMean; 4];

fn record(errors: &mut Errors, error: Loss) {
    errors.iter_mut().zip(error.0).for_each(|(sum, difference)| sum.add(difference));
}

pub(super) struct Sums {
    pub draws: u64,
    /// Those of the blocks that examine parts.
    pub examining_draws: u64,
    pub slots: Vec<Errors>,
    /// By part, from `starts[part]`: one for each of its levels after the first.
    effects: Vec<Errors>,
    starts: Vec<usize>,
}

/// A part that is examined in a state.
struct Probe {
    part: usize,
    level: usize,
    /// Whether it could fail at no cost.
    is_spare: bool,
    /// The system's, in the state as drawn.
    loss: Loss,
    /// The probability that the state was examined.
    share: f64,
}

impl Sums {
    pub fn new(problem: &Problem) -> Self {
        let mut starts = vec![0];
        for part in problem.grid.parts.iter().filter(|_| problem.detailed) {
            starts.push(starts[starts.len() - 1] + part.levels.len() - 1);
        }
        let none = |count| vec![Errors::default(); count];
        Self {
            draws: 0,
            examining_draws: 0,
            slots: none(problem.slot_count()),
            effects: none(starts[starts.len() - 1]),
            starts,
        }
    }

    /// Each part's, where detail is asked for.
    pub fn effects(&self) -> impl Iterator<Item = &[Errors]> {
        self.starts.windows(2).map(|ends| &self.effects[ends[0]..ends[1]])
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.slots[..]) + size_of_val(&self.effects[..])
    }

    pub fn merge(&mut self, other: &Self) {
        self.draws += other.draws;
        self.examining_draws += other.examining_draws;
        let mine = self.slots.iter_mut().chain(&mut self.effects).flatten();
        mine.zip(other.slots.iter().chain(&other.effects).flatten()).for_each(|(sum, more)| sum.merge(more));
    }
}

/// Those that are cheaper to compare than to examine, as the units are under DC flow.
pub(super) fn compared(problem: &Problem) -> Vec<usize> {
    let is_frequent = |&part: &usize| problem.grid.parts[part].levels.iter().all(|level| level.probability >= FREQUENT);
    (0..problem.grid.parts.len())
        .filter(|_| problem.detailed && problem.model == Model::Excess)
        .filter(is_frequent)
        .collect()
}

impl<E: Evaluator> Sampler<'_, E> {
    pub fn is_compared(&self, part: usize) -> bool {
        self.compared.binary_search(&part).is_ok()
    }

    /// One working component in this many is examined in each state.
    pub fn probe_period(&self) -> usize {
        self.problem.grid.parts.len().div_ceil(PROBES)
    }

    /// At a limit a block ends early, though the very first state is always drawn.
    pub fn block(&self, Block { draws, mut rng }: Block, control: &Control) -> Sums {
        let mut state = self.normal.clone();
        let mut values = Sparse::new(self.problem.slot_count());
        let mut sums = Sums::new(self.problem);
        let examines = draws.start < self.early_draws || draws.start.is_multiple_of(LATE_PERIOD * BLOCK);
        let first_turn = rng.random_range(0..self.probe_period());
        while draws.start + sums.draws < draws.end && (draws.start + sums.draws == 0 || control.check().is_ok()) {
            let draw = self.proposal.draw(&mut rng);
            let turn = (first_turn + sums.draws as usize) % self.probe_period();
            let share = self.examined_share(&draw);
            let parts = if rng.random_bool(share) && examines { self.examined(&draw, turn) } else { Vec::new() };
            let mark = state.mark();
            let (loss, spare) = self.record_outcome(&mut state, &draw, &parts, &mut values, &mut sums);
            for ((part, level), is_spare) in parts.into_iter().zip(spare) {
                let probe = Probe { part, level, is_spare, loss, share };
                self.record_effects(&mut state, &draw, &probe, &mut sums);
            }
            state.undo(mark);
            sums.draws += 1;
            sums.examining_draws += u64::from(examines);
        }
        sums
    }

    /// Gives the system's loss, and whether each of the `examined` parts could be spared.
    fn record_outcome(
        &self,
        state: &mut E,
        draw: &Draw,
        examined: &[(usize, usize)],
        values: &mut Sparse,
        sums: &mut Sums,
    ) -> (Loss, Vec<bool>) {
        for &(part, level) in &draw.failed {
            state.move_part(part, self.problem.grid.parts[part].normal(), level);
        }
        let (outcome, spare) = state.outcome(self.problem, examined);
        self.control_variate.predict(&draw.failed, values);
        let weight = self.proposal.weight(draw);
        for (slot, error) in values.drain_from(&outcome) {
            record(&mut sums.slots[slot], error * weight);
            if slot == SYSTEM {
                self.record_comparisons(draw, error * weight, sums);
            }
        }
        (system_loss(&outcome), spare)
    }

    /// The mean error given a level is the mean of the errors at that level, over its probability.
    fn record_comparisons(&self, draw: &Draw, error: Loss, sums: &mut Sums) {
        for &part in &self.compared {
            let (levels, effects) =
                (&self.problem.grid.parts[part].levels, &mut sums.effects[sums.starts[part]..sums.starts[part + 1]]);
            match draw.failed.binary_search_by_key(&part, |&(failed, _)| failed).map(|at| draw.failed[at].1) {
                Ok(level) => record(&mut effects[level - 1], error * levels[level].probability.recip()),
                Err(_) => effects.iter_mut().for_each(|effect| record(effect, error * -levels[0].probability.recip())),
            }
        }
    }

    fn record_effects(&self, state: &mut E, draw: &Draw, probe: &Probe, sums: &mut Sums) {
        let Probe { part, level, is_spare, loss, share } = *probe;
        let cannot_improve = loss == Loss::NONE && self.problem.is_monotone();
        let mut loss_at = |other: usize| {
            if other == level || other > level && is_spare || other < level && cannot_improve {
                return loss;
            }
            let mark = state.mark();
            state.move_part(part, level, other);
            let loss = state.loss(self.problem);
            state.undo(mark);
            loss
        };
        let at_best = loss_at(0);
        for other in 1..self.problem.grid.parts[part].levels.len() {
            let error = loss_at(other) - at_best - self.control_variate.effect(part, other, &draw.failed);
            if error != Loss::NONE {
                let weight = self.proposal.weight_without(draw, part, level, 1.0 / self.probe_period() as f64);
                record(&mut sums.effects[sums.starts[part] + other - 1], error * (weight / share));
            }
        }
    }

    /// The probability that any part is examined in this state.
    fn examined_share(&self, draw: &Draw) -> f64 {
        if self.control_variate.plate(&draw.failed) == Loss::NONE { self.usual_share() } else { self.dear_share() }
    }

    /// The same where the grid is not short as a whole. Under DC flow, every change is felt all across it.
    pub fn usual_share(&self) -> f64 {
        if E::LOSES_ONLY_AT_CUTS { 1.0 } else { self.dear_share() }
    }

    fn dear_share(&self) -> f64 {
        let least = if E::LOSES_ONLY_AT_CUTS { MIN_EXAMINED } else { 0.0 };
        (CHEAP_VERTICES / self.problem.grid.vertex_count() as f64).clamp(least, 1.0)
    }

    /// The parts whose effect is found in this state, with their levels: all that have failed,
    /// since putting one back is cheap, and the working ones whose turn it is.
    fn examined(&self, draw: &Draw, turn: usize) -> Vec<(usize, usize)> {
        if !self.problem.detailed {
            return Vec::new();
        }
        let parts = &self.problem.grid.parts;
        let works = |part: &usize| draw.failed.binary_search_by_key(part, |&(failed, _)| failed).is_err();
        let probed = (turn..parts.len()).step_by(self.probe_period()).filter(works);
        let all = probed.map(|part| (part, parts[part].normal())).chain(draw.failed.iter().copied());
        all.filter(|&(part, _)| !self.is_compared(part)).collect()
    }
}
