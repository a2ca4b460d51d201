//! How many rows a table is expected to have, by its width. It only steers the plan.

use super::MOST_LANES;
use crate::{
    model::Study,
    reliability::{circuit::Circuit, tape::Pruning},
};

pub(in crate::reliability) struct CostModel {
    /// By width: the rows that can occur at all, which grow exponentially.
    possible: Vec<f64>,
    /// By width: those that survive pruning. They differ by a few failures, so they grow as a power.
    likely: Vec<f64>,
}

impl CostModel {
    pub fn new(study: &Study, circuit: &Circuit, pruning: Pruning) -> Self {
        /// Fitted to real grids: one-way branches make rows grow by this power of the two-way rate,
        const ONE_WAY: f64 = 1.4;
        /// and this share of the failures that fit above the threshold show in a table's rows.
        const VISIBLE: f64 = 0.55;

        let components = circuit.parts.iter().filter_map(|part| part.component);
        let (count, sum) =
            components.fold((0.0, 0.0), |(count, sum), id| (count + 1.0, sum + study.availability(id).q()));
        let typical_q = (sum / f64::max(count, 1.0)).clamp(Pruning::LEAST_CHANCE, 0.5);
        let failures = pruning.threshold.min(1.0).log(typical_q);
        let power = if circuit.parts.iter().any(|part| part.one_way) { ONE_WAY } else { 1.0 };
        // The Catalan numbers count the partitions that a planar grid can make.
        let catalan = (0..=MOST_LANES).scan(1.0, |number, width| {
            *number *= (4 * width + 2) as f64 / (width + 2) as f64;
            Some(number.powf(power))
        });
        let likely = (0..=2 * MOST_LANES).map(|width| (2.0 + width as f64).powf(VISIBLE * failures));
        Self { possible: catalan.collect(), likely: likely.collect() }
    }

    pub(super) fn most_rows(&self, width: usize) -> f64 {
        self.possible.get(width).map_or(f64::INFINITY, |possible| possible.min(self.likely[width]))
    }

    /// `width` is the sum of the two tables' widths.
    pub(super) fn most_pairs(&self, width: usize) -> f64 {
        self.likely.get(width).copied().unwrap_or(f64::INFINITY)
    }
}
