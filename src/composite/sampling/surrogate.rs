//! A model of the outcome whose mean is known exactly, so that only its error need be sampled.
//!
//! It joins the copper plate's loss to what each branch and node costs when it fails alone. What
//! is left to sample is how failures interact, and the ratings that outages of units make bind.

use rayon::prelude::*;

use crate::{
    composite::{
        copper::Copper,
        dispatch::Dispatch,
        loss::{Loss, POWER},
        outcome::{Outcome, Problem, system_loss},
    },
    control::Control,
};

/// The most slots kept of one failure's outcome. Dropping the others costs precision, not truth.
const MOST_SLOTS: usize = 256;
/// The failures that one task tries.
const CHUNK: usize = 256;

pub(super) struct Surrogate<'a> {
    problem: &'a Problem,
    pub copper: &'a Copper,
    /// The slots in which the copper plate's loss shows, with their demands.
    plate_slots: Vec<(usize, i64)>,
    /// By slot: the most that it can hold.
    ceilings: Vec<Loss>,
    /// The rows of the copper plate's table that are out in the normal state.
    normal_rows_out: usize,
    /// What the normal state loses beyond the copper plate.
    normal: Outcome,
    /// By part: what its failure alone adds to that. Empty for units.
    alone: Vec<Outcome>,
}

/// Values by slot, most of them zero.
pub(super) struct Sparse {
    values: Vec<Option<Loss>>,
    touched: Vec<usize>,
}

impl Sparse {
    pub fn new(slots: usize) -> Self {
        Self { values: vec![None; slots], touched: Vec::new() }
    }

    fn entry(&mut self, slot: usize) -> &mut Loss {
        if self.values[slot].is_none() {
            self.touched.push(slot);
        }
        self.values[slot].get_or_insert(Loss::NONE)
    }

    /// What `outcome` exceeds these values by, where that is not zero. Leaves them all zero.
    pub fn drain_from(&mut self, outcome: &[(usize, Loss)]) -> Outcome {
        let mut excess: Outcome =
            outcome.iter().map(|&(slot, loss)| (slot, loss - self.values[slot].take().unwrap_or_default())).collect();
        excess.extend(self.touched.drain(..).filter_map(|slot| Some((slot, self.values[slot].take()? * -1.0))));
        excess.retain(|&(_, loss)| loss != Loss::NONE);
        excess
    }
}

impl<'a> Surrogate<'a> {
    /// One warm flow for each branch and node. Those not reached before a limit count as harmless.
    pub fn new(problem: &'a Problem, copper: &'a Copper, normal: &Dispatch<'_>, control: &Control) -> Self {
        let slots = 0..problem.slot_count();
        let parts = &problem.grid.parts;
        let mut surrogate = Self {
            problem,
            copper,
            plate_slots: slots
                .clone()
                .filter(|&s| Copper::bears_on(problem, s))
                .map(|s| (s, problem.slot_demand(s)))
                .collect(),
            ceilings: slots.map(|slot| problem.range(slot).1).collect(),
            normal_rows_out: parts.iter().enumerate().map(|(index, part)| copper.rows_out(index, part.normal())).sum(),
            normal: Vec::new(),
            alone: Vec::new(),
        };
        let outcome = problem.outcome(&mut normal.clone(), |_| {});
        let mut plate = Sparse::new(problem.slot_count());
        surrogate.join_plate(&mut plate, copper.loss(surrogate.normal_rows_out));
        surrogate.normal = plate.drain_from(&outcome);
        let indices: Vec<usize> = (0..parts.len()).collect();
        let chunks = indices.par_chunks(CHUNK).map(|parts| failures_alone(problem, normal.clone(), parts, control));
        surrogate.alone = chunks.flatten_iter().collect();
        surrogate
    }

    /// What a branch's or a node's failure adds to the system's loss in the normal state.
    pub fn effect(&self, part: usize) -> Loss {
        system_loss(&self.alone[part])
    }

    pub fn rows_out(&self, failed: &[(usize, usize)]) -> usize {
        let normal = |part: usize| self.copper.rows_out(part, self.problem.grid.parts[part].normal());
        let more = failed.iter().map(|&(part, level)| self.copper.rows_out(part, level) - normal(part));
        self.normal_rows_out + more.sum::<usize>()
    }

    /// Writes the model's outcome of a state into `values`.
    pub fn predict(&self, failed: &[(usize, usize)], values: &mut Sparse) {
        self.join_plate(values, self.copper.loss(self.rows_out(failed)));
        self.join(values, &self.normal, 1.0);
        failed.iter().for_each(|&(part, _)| self.join(values, &self.alone[part], 1.0));
    }

    /// By slot. The model is linear in each of its independent terms, so their means give its own.
    pub fn mean(&self) -> Vec<Loss> {
        let mut values = Sparse::new(self.ceilings.len());
        self.join_plate(&mut values, self.copper.mean);
        self.join(&mut values, &self.normal, 1.0);
        for (part, alone) in self.problem.grid.parts.iter().zip(&self.alone) {
            self.join(&mut values, alone, part.failure_probability());
        }
        values.values.into_iter().map(Option::unwrap_or_default).collect()
    }

    fn join_plate(&self, values: &mut Sparse, each: Loss) {
        if each != Loss::NONE {
            self.plate_slots.iter().for_each(|&(slot, watts)| *values.entry(slot) = each.of_demand(watts));
        }
    }

    /// A further loss takes its share of what is not lost yet, so that two never pass the ceiling.
    fn join(&self, values: &mut Sparse, term: &[(usize, Loss)], factor: f64) {
        for &(slot, loss) in term {
            let value = values.entry(slot);
            let left = value.zip(self.ceilings[slot], |lost, most| if most > 0.0 { 1.0 - lost / most } else { 0.0 });
            *value += loss.zip(left, |loss, left| loss * left * factor);
        }
    }
}

fn failures_alone(problem: &Problem, mut dispatch: Dispatch<'_>, parts: &[usize], control: &Control) -> Vec<Outcome> {
    let mut harmful = Vec::new();
    let mut candidates = parts.iter().copied().filter(|&part| {
        let part = &problem.grid.parts[part];
        !part.is_unit() && part.normal() == 0
    });
    let normal = problem.outcome(&mut dispatch, |dispatch| {
        harmful.extend(candidates.by_ref().filter(|&part| !dispatch.can_spare(part, 0)));
    });
    let mut values = Sparse::new(problem.slot_count());
    let mut alone = vec![Vec::new(); parts.len()];
    for part in harmful.into_iter().take_while(|_| control.check().is_ok()) {
        let mark = dispatch.mark();
        dispatch.move_part(part, 0, 1);
        let failed = problem.outcome(&mut dispatch, |_| {});
        dispatch.undo(mark);
        normal.iter().for_each(|&(slot, loss)| *values.entry(slot) = loss);
        let mut added = values.drain_from(&failed);
        if added.len() > MOST_SLOTS {
            added.sort_by(|a, b| b.1.0[POWER].abs().total_cmp(&a.1.0[POWER].abs()));
            added = added[..MOST_SLOTS].to_vec();
        }
        alone[part - parts[0]] = added;
    }
    alone
}
