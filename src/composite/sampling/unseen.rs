//! How much a contingency that the sample happens to have missed could add to a figure.

use super::proposal::Proposal;
use crate::composite::grid::Grid;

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
}

pub(super) struct Unseen {
    network: Class,
    units: Class,
}

impl Unseen {
    pub fn new(grid: &Grid, proposal: &Proposal) -> Self {
        let class = |units: bool| {
            let parts = grid.parts.iter().enumerate();
            let parts: Vec<_> = parts.filter(|(_, p)| p.is_unit() == units && p.failure_probability() > 0.0).collect();
            let drawn: f64 = parts.iter().map(|&(index, _)| proposal.failure_probability(index)).sum();
            let failing = parts.iter().map(|(_, part)| part.failure_probability()).fold(0.0, f64::max);
            Class { failing, drawn: drawn / parts.len().max(1) as f64 }
        };
        Self { network: class(false), units: class(true) }
    }

    /// The probability to allow for, where `draws` states were examined and the surrogate is right
    /// for fewer than `fewest` failures in the network. Units fail often enough for their
    /// combinations to be left to the sample, once it has met any error at all.
    pub fn probability(&self, draws: f64, fewest: i32, has_errors: bool) -> f64 {
        let units = if has_errors { 0.0 } else { self.units.scarce(draws, 1) };
        (MISSED * (self.network.scarce(draws, fewest) + units)).min(RULE_OF_THREE / draws)
    }
}

impl Class {
    /// The probability in life of the likeliest combination that is scarce in the draws.
    fn scarce(&self, draws: f64, fewest: i32) -> f64 {
        let order = ((SCARCE / draws).ln() / self.drawn.ln()).ceil() as i32;
        self.failing.powi(order.max(fewest))
    }
}
