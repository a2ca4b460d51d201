//! The figures of one state, each in a numbered slot, and the range that each can take.

use std::sync::Arc;

use super::{
    dc::Programme,
    grid::Grid,
    loss::{Loss, Shape},
};
use crate::base::{Estimate, Stop};

/// The step by which a rating is raised to find what it is worth: one MW.
pub(super) const RATING_STEP: i64 = 1_000_000;

/// The slot of the loss of all the judged loads.
pub(super) const SYSTEM: usize = 0;
/// The slots of its four causes. Those of the load points follow, then those of the ratings.
pub(super) const GENERATION: usize = 1;
pub(super) const ISLANDING: usize = 2;
pub(super) const RATINGS: usize = 3;
pub(super) const LOOP_FLOWS: usize = 4;
const FIRST_LOAD: usize = 5;

/// The slots that are not zero in a state, each at most once.
pub(super) type Outcome = Vec<(usize, Loss)>;

/// The system's loss in an outcome.
pub(super) fn system_loss(outcome: &[(usize, Loss)]) -> Loss {
    outcome.iter().find(|&&(slot, _)| slot == SYSTEM).map_or(Loss::NONE, |&(_, loss)| loss)
}

/// An estimate of each index of a [`Loss`].
pub(super) type Figures = [Estimate; 4];

/// A method's raw answer.
pub(super) struct Expectation {
    pub slots: Vec<Figures>,
    /// By part, for each level after the first: the system's loss at it, less that at the first.
    pub effects: Vec<Vec<Figures>>,
    pub boxes: Option<u64>,
    pub samples: Option<u64>,
    pub stop: Option<Stop>,
}

impl Expectation {
    /// The system's figures alone, with nothing known of them.
    pub fn unknown() -> Self {
        let slots = vec![[Estimate::bounded(0.0, f64::INFINITY); 4]];
        Self { slots, effects: Vec::new(), boxes: None, samples: None, stop: None }
    }
}

/// What the figures are of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Model {
    /// It also stands for DC flow on a grid where the two cannot differ.
    Transport,
    Dc,
    /// DC flow's, less the transport model's.
    Excess,
}

/// What is asked of a grid.
#[derive(Clone)]
pub(super) struct Problem {
    pub model: Model,
    /// Wherever DC flow was asked for.
    pub dc: Option<Arc<Programme>>,
    pub grid: Grid,
    pub shape: Shape,
    /// Whether more is wanted than the system's own figures.
    pub detailed: bool,
    /// As [`Options::relative_error`](super::Options::relative_error).
    pub relative_error: f64,
}

impl Problem {
    /// The same grid and load.
    pub fn under(&self, model: Model) -> Self {
        Self { model, ..self.clone() }
    }

    pub fn programme(&self) -> &Programme {
        self.dc.as_ref().expect("DC flow was asked for")
    }

    /// Whether a failure can never lower a figure. Under DC flow it can, by turning power away from
    /// a full branch. With targets it can too: it may part them from a shortfall that they would have shared.
    pub fn is_monotone(&self) -> bool {
        self.model == Model::Transport && self.grid.judges_every_load()
    }

    /// Whether the network can never matter.
    pub fn is_copper_plate(&self) -> bool {
        self.model == Model::Transport && self.grid.is_copper_plate()
    }

    pub fn slot_count(&self) -> usize {
        if self.detailed { self.rating_slot(self.grid.parts.len()) } else { 1 }
    }

    /// Of the load at this position among the judged.
    pub fn load_slot(&self, index: usize) -> usize {
        FIRST_LOAD + index
    }

    /// Of the loss that one more MW of this part's rating would prevent.
    pub fn rating_slot(&self, part: usize) -> usize {
        self.load_slot(self.grid.judged.len()) + part
    }

    /// The watts of demand that a slot is about. It must not be a rating's.
    pub fn slot_demand(&self, slot: usize) -> i64 {
        slot.checked_sub(FIRST_LOAD).map_or(self.grid.judged_demand, |index| self.grid.demand[self.grid.judged[index]])
    }

    /// The least and the most that a slot can hold in any state.
    pub fn range(&self, slot: usize) -> (Loss, Loss) {
        let is_rated = |&link: &usize| self.grid.is_rated(link);
        let part = slot.checked_sub(self.rating_slot(0)).map(|part| &self.grid.parts[part]);
        let most = match (slot, part) {
            (LOOP_FLOWS, _) if self.model == Model::Transport => Loss::NONE,
            (GENERATION..=RATINGS, _) if self.model == Model::Excess => Loss::NONE,
            // One more MW on a branch that takes a small part of a flow lets many more through.
            (_, Some(part)) if self.model != Model::Transport => {
                match part.links.iter().any(|&link| self.programme().is_rated(link)) {
                    true => self.shape.whole_loss(self.grid.judged_demand),
                    false => Loss::NONE,
                }
            }
            (_, Some(part)) if part.links.iter().any(is_rated) => self.shape.steady_loss(RATING_STEP),
            (_, Some(_)) => Loss::NONE,
            (GENERATION, _) if self.grid.has_unlimited_source() => Loss::NONE,
            (RATINGS, _) if !(0..self.grid.links.len()).any(|link| is_rated(&link)) => Loss::NONE,
            _ => self.shape.whole_loss(self.slot_demand(slot)),
        };
        let is_difference = (ISLANDING..=LOOP_FLOWS).contains(&slot) || part.is_some();
        let can_be_negative = match self.model {
            Model::Excess => slot >= FIRST_LOAD || !self.grid.judges_every_load(),
            _ => is_difference && !self.grid.judges_every_load(),
        };
        (if can_be_negative { Loss::NONE - most } else { Loss::NONE }, most)
    }

    /// The least and the most that a part's failure can add to the system's loss.
    pub fn effect_range(&self, part: usize) -> (Loss, Loss) {
        let (part, most) = (&self.grid.parts[part], self.range(SYSTEM).1);
        let watts = match part.links[..] {
            // With the network as it is, less capacity leaves fewer dispatches.
            [] if part.is_unit()
                && self.model == Model::Dc
                && self.grid.judges_every_load()
                && !self.programme().has_shifts() =>
            {
                return (Loss::NONE, most);
            }
            _ if !self.is_monotone() => return (Loss::NONE - most, most),
            _ if part.is_unit() => part.levels[0].amount,
            [link, ..] => self.grid.links[link].rating,
            [] => self.grid.total_demand,
        };
        (Loss::NONE, most.zip(self.shape.steady_loss(watts), f64::min))
    }

    /// The loss of each MW of demand, were all units and loads on one bus.
    pub fn copper_plate(&self, generation: i64) -> Loss {
        if self.grid.has_unlimited_source() { Loss::NONE } else { self.shape.loss(generation, self.grid.total_demand) }
    }
}
