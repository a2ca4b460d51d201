//! How much the contingencies that a sample happens to have missed could add to a figure.

use super::proposal::Proposal;
use crate::composite::{dispatch::Dispatch, loss::Loss, outcome::Problem};

/// A combination of failures that is expected fewer times than this may well not be drawn.
const SCARCE: f64 = 5.0;
/// How many such combinations are allowed for.
const MISSED: f64 = 5.0;
/// An event never seen in n draws has a probability under 3 / n, at 95%.
const RULE_OF_THREE: f64 = 3.0;

/// The network's components, or the units.
struct Class {
    /// The largest probability of failure in life.
    failing: f64,
    /// The mean probability of failure in the draws.
    drawn: f64,
    /// What one of its contingencies is taken to cost.
    cost: Loss,
}

pub(super) struct Unseen {
    network: Class,
    units: Class,
}

/// What is known of one figure.
pub(super) struct Evidence {
    /// The states in which it was examined.
    pub draws: f64,
    /// The fewest failures in the network for which its model may be wrong.
    pub order: i32,
    /// Whether any draw has differed from the model.
    pub has_errors: bool,
}

impl Unseen {
    pub fn new(problem: &Problem, proposal: &Proposal, normal: &Dispatch<'_>) -> Self {
        let grid = &problem.grid;
        let class = |units: bool, watts: i64| {
            let parts = grid.parts.iter().enumerate();
            let parts: Vec<_> = parts.filter(|(_, p)| p.is_unit() == units && p.failure_probability() > 0.0).collect();
            let drawn: f64 = parts.iter().map(|&(index, _)| proposal.failure_probability(index)).sum();
            let failing = parts.iter().map(|(_, part)| part.failure_probability()).fold(0.0, f64::max);
            Class { failing, drawn: drawn / parts.len().max(1) as f64, cost: problem.shape.whole_loss(watts) }
        };
        let mean_demand = grid.total_demand / grid.demand.iter().filter(|&&watts| watts > 0).count() as i64;
        let mean_unit = grid.installed / grid.parts.iter().filter(|part| part.is_unit()).count() as i64;
        Self { network: class(false, normal.typical_flow().max(mean_demand)), units: class(true, mean_unit) }
    }

    /// How far they could move a mean, where one state can move by at most `room`. Units fail often
    /// enough for their combinations to be left to the sample, once it has met any error at all.
    pub fn allowance(&self, evidence: &Evidence, room: Loss) -> Loss {
        let network = self.network.allowance(evidence.draws, evidence.order, room);
        if evidence.has_errors { network } else { network.zip(self.units.allowance(evidence.draws, 1, room), f64::max) }
    }
}

impl Class {
    /// For the likeliest combinations of `fewest` failures or more that are scarce in the draws.
    fn allowance(&self, draws: f64, fewest: i32, room: Loss) -> Loss {
        let order = ((SCARCE / draws).ln() / self.drawn.ln()).ceil() as i32;
        let probability = (MISSED * self.failing.powi(order.max(fewest).max(1))).min(RULE_OF_THREE / draws);
        room.zip(self.cost, f64::min) * probability
    }
}
