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
    /// The probability of failure in life: the largest, and the mean.
    likeliest: f64,
    typical: f64,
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
            let count = parts.len().max(1) as f64;
            let failing = || parts.iter().map(|(_, part)| part.failure_probability());
            Class {
                likeliest: failing().fold(0.0, f64::max),
                typical: failing().sum::<f64>() / count,
                drawn: parts.iter().map(|&(index, _)| proposal.failure_probability(index)).sum::<f64>() / count,
                cost: problem.shape.whole_loss(watts),
            }
        };
        let mean_demand = grid.total_demand / grid.demand.iter().filter(|&&watts| watts > 0).count() as i64;
        let mean_unit = grid.installed / grid.parts.iter().filter(|part| part.is_unit()).count() as i64;
        Self { network: class(false, normal.typical_flow().max(mean_demand)), units: class(true, mean_unit) }
    }

    /// How far they could move a mean, where one state can move by at most `room`.
    pub fn allowance(&self, evidence: &Evidence, room: Loss) -> Loss {
        let (Self { network, units }, draws) = (self, evidence.draws);
        let of_network = network.likeliest.powi(network.scarce_order(draws).max(evidence.order));
        let of_both = network.typical * units.typical.powi(units.scarce_order(draws * network.drawn));
        // Units alone fail often enough to be left to the sample, once it has met any error at all.
        let of_units = if evidence.has_errors { 0.0 } else { units.likeliest.powi(units.scarce_order(draws)) };
        let cost =
            |class: &Class, each: f64| room.zip(class.cost, f64::min) * (MISSED * each).min(RULE_OF_THREE / draws);
        cost(network, of_network + of_both).zip(cost(units, of_units), f64::max)
    }
}

impl Class {
    /// The fewest failures of which a given combination is scarce in so many draws.
    fn scarce_order(&self, draws: f64) -> i32 {
        (((SCARCE / draws).ln() / self.drawn.ln()).ceil() as i32).max(1)
    }
}
