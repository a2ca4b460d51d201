//! The sums from which estimates and their intervals follow.

use super::draws::{LANES, each};
use crate::{
    base::{Estimate, Stop},
    connectivity::{Solution, diagram::Goal},
    model::{ComponentId, Study},
    stats::{Conditional, Intervals, Proportion},
};

/// What each component decides in one state.
pub(super) struct Pivots {
    /// By component: the weight of the load points that it decides, and of those that are unsupplied.
    weights: Vec<[f64; 2]>,
    touched: Vec<ComponentId>,
}

impl Pivots {
    pub fn new(components: usize) -> Self {
        Self { weights: vec![[0.0; 2]; components], touched: Vec::new() }
    }

    pub fn add(&mut self, id: ComponentId, weight: f64, is_unsupplied: bool) {
        let [decided, unsupplied] = &mut self.weights[id.index()];
        if *decided == 0.0 && weight > 0.0 {
            self.touched.push(id);
        }
        *decided += weight;
        *unsupplied += if is_unsupplied { weight } else { 0.0 };
    }
}

pub(super) struct OutcomeSums {
    pub evaluated: u64,
    /// By load point: the states in which it was unsupplied.
    unsupplied: Vec<u64>,
    system: Proportion,
    examined: u64,
    /// By component: Birnbaum importance, and improvement potential.
    components: Vec<[Proportion; 2]>,
}

impl OutcomeSums {
    pub fn new(loads: usize, components: usize) -> Self {
        let none = Proportion::default();
        Self {
            evaluated: 0,
            unsupplied: vec![0; loads],
            system: none,
            examined: 0,
            components: vec![[none; 2]; components],
        }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.unsupplied[..]) + size_of_val(&self.components[..])
    }

    pub fn add_evaluated(&mut self, unsupplied: &[u64], loads: &[(Goal, f64)], lanes: u64) {
        let mut lost = [0.0; LANES as usize];
        for ((count, word), (_, weight)) in self.unsupplied.iter_mut().zip(unsupplied).zip(loads) {
            *count += u64::from((word & lanes).count_ones());
            each(word & lanes).for_each(|lane| lost[lane as usize] += weight);
        }
        lost.into_iter().for_each(|weight| self.system.add(weight, 1));
        self.evaluated += u64::from(lanes.count_ones());
    }

    /// Counts a state `times` over, and empties `pivots`.
    pub fn add_examined(&mut self, pivots: &mut Pivots, times: u32) {
        for id in pivots.touched.drain(..) {
            let weights = std::mem::take(&mut pivots.weights[id.index()]);
            self.components[id.index()].iter_mut().zip(weights).for_each(|(values, weight)| values.add(weight, times));
        }
        self.examined += u64::from(times);
    }

    pub fn merge(&mut self, other: &Self) {
        self.evaluated += other.evaluated;
        self.examined += other.examined;
        self.system.merge(other.system);
        self.unsupplied.iter_mut().zip(&other.unsupplied).for_each(|(sum, count)| *sum += count);
        let pairs = self.components.as_flattened_mut().iter_mut().zip(other.components.as_flattened());
        pairs.for_each(|(sum, &values)| sum.merge(values));
    }

    pub fn into_solution(self, study: &Study, stop: Option<Stop>) -> Solution {
        let mut intervals = Intervals::default();
        let mut estimate = |values, draws| intervals.estimate(values, draws);
        let system = estimate(self.system, self.evaluated);
        let unreliability =
            self.unsupplied.iter().map(|&count| estimate(Proportion::of_count(count), self.evaluated)).collect();
        let conditional = |(id, &[decided, unsupplied]): (ComponentId, &[Proportion; 2])| {
            let birnbaum = estimate(decided, self.examined);
            let is_derated = study.unit(id).is_some_and(|unit| !unit.derated.is_empty());
            let improvement = is_derated.then(|| estimate(unsupplied, self.examined));
            let gain: Estimate = improvement.unwrap_or(birnbaum.scaled(study.availability(id).q()));
            let perfect = system.plus(gain.scaled(-1.0));
            let failed = if is_derated {
                perfect.plus(birnbaum)
            } else {
                system.plus(birnbaum.scaled(study.availability(id).p()))
            };
            Conditional {
                failed: failed.within(0.0, 1.0),
                perfect: perfect.within(0.0, 1.0),
                birnbaum,
                improvement,
                is_mixed: false,
            }
        };
        let components = study.component_ids().zip(&self.components).map(conditional).collect();
        Solution {
            system,
            unreliability,
            failures_per_year: None,
            components,
            rounding: 0.0,
            samples: Some(self.evaluated),
            stop,
        }
    }
}
