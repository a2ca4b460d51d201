//! The control variate: a model of the outcome whose mean is known exactly, so that only its
//! error need be sampled.
//!
//! It joins the copper plate's loss to what the branches and nodes cost when they fail alone, and
//! adds what they cost in pairs, and what any [`Area`]s add. What is left to sample is how other outages
//! interact. Nothing here need be right for the result to be unbiased: only the means must be.

use std::{borrow::Cow, ops::Add};

use super::{area::Area, sparse::Sparse};
use crate::{
    base::Control,
    composite::{
        copper_plate::CopperPlate,
        evaluator::Evaluator,
        loss::{Loss, POWER},
        outcome::{Model, Outcome, Problem, SYSTEM, system_loss},
        parallel::in_turn,
        screening::CHUNK,
    },
};

/// The most slots kept of one contingency's outcome. Where the normal state already fills more,
/// pairs are not tried, since each would cost a whole flow.
const MAX_SLOTS: usize = 256;
const ALL: Loss = Loss([1.0; 4]);

/// The parts that are below their normal level, in order, with their levels.
type Failed<'a> = &'a [(usize, usize)];

pub(super) struct ControlVariate<'a> {
    problem: &'a Problem,
    copper: Cow<'a, CopperPlate>,
    /// The slots in which the copper plate's loss shows, with their demands.
    plate_slots: Vec<(usize, i64)>,
    /// By slot: the most that it can hold.
    ceilings: Vec<Loss>,
    /// The rows of the copper plate's table that are out in the normal state.
    normal_rows_out: usize,
    /// What the normal state loses beyond the copper plate.
    normal: Outcome,
    /// By part: what its failure alone adds to that. Empty for units that are on the plate.
    alone: Vec<Outcome>,
    /// What each pair adds beyond its two parts.
    pairs: Vec<([usize; 2], Outcome)>,
    /// By part: each other part that it is paired with, and that pair's position.
    partners: Vec<Vec<(usize, usize)>>,
    /// Each is 0 until a unit fails, so the other terms hold with or without them.
    pub areas: Vec<Area<'a>>,
    /// The fewest failures in the network for which the model may be wrong with every unit working.
    pub order: usize,
}

impl<'a> ControlVariate<'a> {
    pub fn new(problem: &'a Problem, copper: &'a CopperPlate, normal: &impl Evaluator, control: &Control) -> Self {
        let (slots, parts) = (0..problem.slot_count(), &problem.grid.parts);
        let plate_slots = slots.clone().filter(|&slot| CopperPlate::bears_on(problem, slot));
        let mut model = Self {
            problem,
            copper: Cow::Borrowed(copper),
            plate_slots: plate_slots.map(|slot| (slot, problem.slot_demand(slot))).collect(),
            ceilings: slots.map(|slot| problem.range(slot).1).collect(),
            normal_rows_out: parts.iter().enumerate().map(|(index, part)| copper.rows_out(index, part.normal())).sum(),
            normal: Vec::new(),
            alone: vec![Vec::new(); parts.len()],
            pairs: Vec::new(),
            partners: vec![Vec::new(); parts.len()],
            areas: Vec::new(),
            order: 1,
        };
        let mut values = Sparse::new(problem.slot_count());
        let outcome = normal.clone().outcome(problem, &[]).0;
        model.predict(&[], &mut values);
        model.normal = values.drain_from(&outcome);

        let found = normal.screen(problem, outcome.len() <= MAX_SLOTS, control);
        let singles: Vec<[usize; 1]> = found.singles.iter().map(|&part| [part]).collect();
        for ([part], error) in model.errors(normal, &singles, found.is_rough, control) {
            model.alone[part] = error;
        }
        model.add_pairs(model.errors(normal, &found.pairs, found.is_rough, control));
        if control.check().is_ok() && !found.is_rough {
            model.order = if found.has_every_pair { 3 } else { 2 };
        }
        model
    }

    /// How the outcome of each contingency differs from the model so far, where it does. If it
    /// `is_rough`, that is only in the system's loss.
    fn errors<const N: usize>(
        &self,
        normal: &impl Evaluator,
        contingencies: &[[usize; N]],
        is_rough: bool,
        control: &Control,
    ) -> Vec<([usize; N], Outcome)> {
        let try_chunk = |chunk: &[[usize; N]]| {
            let (mut state, mut values) = (normal.clone(), Sparse::new(self.ceilings.len()));
            let mark = state.mark();
            let error = |&parts: &[usize; N]| {
                parts.iter().for_each(|&part| state.move_part(part, 0, 1));
                let outcome = if is_rough {
                    vec![(SYSTEM, state.loss(self.problem))]
                } else {
                    state.outcome(self.problem, &[]).0
                };
                state.undo(mark);
                self.predict(&parts.map(|part| (part, 1)), &mut values);
                let mut error = values.drain_from(&outcome);
                error.retain(|&(slot, _)| !is_rough || slot == SYSTEM);
                error.sort_by(|a, b| b.1.0[POWER].abs().total_cmp(&a.1.0[POWER].abs()));
                (parts, error[..error.len().min(MAX_SLOTS)].to_vec())
            };
            let errors = chunk.iter().take_while(|_| control.check().is_ok()).map(error);
            errors.filter(|(_, error)| !error.is_empty()).collect::<Vec<_>>()
        };
        let found = in_turn(contingencies, CHUNK, control, "solving contingencies", try_chunk);
        found.into_iter().flatten().collect()
    }

    /// Pairs are not independent of their parts, so they are added and not joined. Each is scaled
    /// to what the rest of the model leaves on average.
    fn add_pairs(&mut self, mut pairs: Vec<([usize; 2], Outcome)>) {
        let means = self.means();
        for (at, ([first, second], error)) in pairs.iter_mut().enumerate() {
            error.iter_mut().for_each(|(slot, loss)| *loss = loss.times(self.left(*slot, means[*slot])));
            self.partners[*first].push((*second, at));
            self.partners[*second].push((*first, at));
        }
        self.pairs = pairs;
    }

    /// The pairs that add to what their parts do alone, each with its lower part first.
    pub fn pairs(&self) -> impl Iterator<Item = [usize; 2]> {
        self.pairs.iter().map(|&(pair, _)| pair)
    }

    /// Takes the copper plate out of the model, for a sample that will not draw its shortfalls.
    pub fn drop_plate(&mut self) {
        self.copper.to_mut().clear();
    }

    /// Writes the model's outcome of a state into `values`.
    pub fn predict(&self, failed: Failed<'_>, values: &mut Sparse) {
        self.join_plate(values, self.plate(failed));
        self.join(values, &self.normal, 1.0);
        failed.iter().for_each(|&(part, _)| self.join(values, &self.alone[part], 1.0));
        for (at, &(part, _)) in failed.iter().enumerate() {
            self.pairs_with(part, &failed[..at]).flatten().for_each(|&(slot, loss)| *values.entry(slot) += loss);
        }
        self.areas.iter().for_each(|area| self.add_area(values, area, area.term(failed)));
    }

    /// The system's slot of [`predict`](Self::predict).
    pub fn system(&self, failed: Failed<'_>) -> Loss {
        let plate = self.plate(failed).of_demand(self.problem.grid.judged_demand);
        let terms = [&self.normal].into_iter().chain(failed.iter().map(|&(part, _)| &self.alone[part]));
        let joined = terms.fold(plate, |sum, term| sum + system_loss(term).times(self.left(SYSTEM, sum)));
        let pairs = failed.iter().enumerate().flat_map(|(at, &(part, _))| self.pairs_with(part, &failed[..at]));
        pairs
            .map(|pair| system_loss(pair))
            .chain(self.areas.iter().map(|area| area.term(failed)))
            .fold(joined, Loss::add)
    }

    /// By slot. The model is linear in each of its independent terms, so their means give its own.
    pub fn means(&self) -> Vec<Loss> {
        let mut values = Sparse::new(self.ceilings.len());
        self.join_plate(&mut values, self.copper.mean);
        self.join(&mut values, &self.normal, 1.0);
        self.alone.iter().enumerate().for_each(|(part, alone)| self.join(&mut values, alone, self.failing(part)));
        for ([first, second], error) in &self.pairs {
            let both = self.failing(*first) * self.failing(*second);
            error.iter().for_each(|&(slot, loss)| *values.entry(slot) += loss * both);
        }
        self.areas.iter().for_each(|area| self.add_area(&mut values, area, area.mean));
        values.into_dense()
    }

    /// What a part at `level`, and not at its first, adds to the system's loss given the others.
    /// The areas are left out of it.
    pub fn effect(&self, part: usize, level: usize, failed: Failed<'_>) -> Loss {
        let others = || failed.iter().filter(|&&(other, _)| other != part);
        let terms = others().map(|&(other, _)| &self.alone[other]).chain([&self.normal]);
        let left = terms.fold(ALL, |left, term| left.times(self.left(SYSTEM, system_loss(term))));
        let plate = |rows: usize| self.copper.loss(rows).of_demand(self.problem.grid.judged_demand);
        let rows = self.rows_out(others()) - self.copper.rows_out(part, self.problem.grid.parts[part].normal());
        if self.is_on_plate(part) {
            return (plate(rows + self.copper.rows_out(part, level)) - plate(rows)).times(left);
        }
        let alone = system_loss(&self.alone[part]).times(left).times(self.left(SYSTEM, plate(rows)));
        self.pairs_with(part, failed).fold(alone, |sum, pair| sum + system_loss(pair))
    }

    /// The means of [`effect`](Self::effect): by part, for each level after the first.
    pub fn mean_effects(&self) -> Vec<Vec<Loss>> {
        let judged = self.problem.grid.judged_demand;
        let leaves = |part: usize| self.left(SYSTEM, system_loss(&self.alone[part]) * self.failing(part));
        let mut after = vec![self.left(SYSTEM, system_loss(&self.normal)); self.alone.len()];
        for part in (1..after.len()).rev() {
            after[part - 1] = after[part].times(leaves(part));
        }
        let mut before = ALL;
        let of_part = |(part, after): (usize, Loss)| {
            let left = before.times(after);
            before = before.times(leaves(part));
            if self.is_on_plate(part) {
                return self.copper.effects[part].iter().map(|each| each.of_demand(judged).times(left)).collect();
            }
            let left = left.times(self.left(SYSTEM, self.copper.mean.of_demand(judged)));
            let pairs =
                self.partners[part].iter().map(|&(other, at)| system_loss(&self.pairs[at].1) * self.failing(other));
            let effect = pairs.fold(system_loss(&self.alone[part]).times(left), |sum, pair| sum + pair);
            vec![effect; self.problem.grid.parts[part].levels.len() - 1]
        };
        after.into_iter().enumerate().map(of_part).collect()
    }

    /// The copper plate's loss of each MW of demand in a state.
    pub fn plate(&self, failed: Failed<'_>) -> Loss {
        self.copper.loss(self.rows_out(failed.iter()))
    }

    fn rows_out<'b>(&self, failed: impl Iterator<Item = &'b (usize, usize)>) -> usize {
        let normal = |part: usize| self.copper.rows_out(part, self.problem.grid.parts[part].normal());
        self.normal_rows_out
            + failed.map(|&(part, level)| self.copper.rows_out(part, level) - normal(part)).sum::<usize>()
    }

    /// The plate has no part in what DC flow adds, so there a unit has a term of its own, as a branch has.
    fn is_on_plate(&self, part: usize) -> bool {
        self.problem.grid.parts[part].is_unit() && self.problem.model != Model::Excess
    }

    fn failing(&self, part: usize) -> f64 {
        self.problem.grid.parts[part].failure_probability()
    }

    fn pairs_with(&self, part: usize, failed: Failed<'_>) -> impl Iterator<Item = &Outcome> {
        let has_failed = |other: &usize| failed.binary_search_by_key(other, |&(part, _)| part).is_ok();
        self.partners[part].iter().filter(move |(other, _)| has_failed(other)).map(|&(_, at)| &self.pairs[at].1)
    }

    fn add_area(&self, values: &mut Sparse, area: &Area<'_>, loss: Loss) {
        let slots = [SYSTEM, area.cause()].into_iter().filter(|&slot| slot < self.ceilings.len());
        slots.for_each(|slot| *values.entry(slot) += loss);
    }

    fn join_plate(&self, values: &mut Sparse, each: Loss) {
        if each != Loss::NONE {
            self.plate_slots.iter().for_each(|&(slot, watts)| *values.entry(slot) = each.of_demand(watts));
        }
    }

    /// A further loss takes its share of what is not lost yet, so that two never pass the ceiling:
    /// a ⊕ b = a + b · (1 − a / ceiling).
    fn join(&self, values: &mut Sparse, term: &[(usize, Loss)], factor: f64) {
        for &(slot, loss) in term {
            let value = values.entry(slot);
            *value += loss.times(self.left(slot, *value)) * factor;
        }
    }

    /// The share of a slot's ceiling that a loss leaves.
    fn left(&self, slot: usize, lost: Loss) -> Loss {
        lost.zip(self.ceilings[slot], |lost, most| if most > 0.0 { 1.0 - lost / most } else { 0.0 })
    }
}
