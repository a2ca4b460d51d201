//! The probability that at least one of some cuts is out, by a binary decision diagram.

use rustc_hash::FxHashMap;

use super::family::Set;
use crate::{
    base::Estimate,
    model::{Availability, ComponentId, Study},
};

const NEVER: usize = 0;
const ALWAYS: usize = 1;
/// The diagram is built by recursion, which goes one call deeper for each component.
const MAX_COMPONENTS: usize = 1000;

/// The probability that these components are all out.
pub(super) fn all_out(study: &Study, cut: &[ComponentId]) -> f64 {
    let product = |state: &Study| cut.iter().map(|&id| state.availability(id).q()).product::<f64>();
    if study.has_weather() {
        study.in_each_weather().into_iter().map(|(share, state)| share * product(state)).sum()
    } else {
        product(study)
    }
}

/// For a study with no weather. Exact where `max_steps` suffice. Otherwise the cuts that are left, which should be the least
/// likely, make the gap between the bounds.
pub(super) fn probability(study: &Study, cuts: &[Set<'_>], max_steps: usize) -> Estimate {
    let end = |probability| Decision { level: usize::MAX, up: NEVER, down: NEVER, probability };
    let mut diagram = Decisions { nodes: vec![end(0.0), end(1.0)], steps_left: max_steps, ..Decisions::default() };
    let mut union = NEVER;
    for (at, cut) in cuts.iter().enumerate() {
        let Some(wider) = diagram.all_out(study, cut.components()).and_then(|cut| diagram.either(union, cut)) else {
            let (known, rest) =
                (diagram.nodes[union].probability, cuts[at..].iter().map(|cut| all_out(study, cut.components())));
            return Estimate::bounded(known, (known + rest.sum::<f64>()).min(1.0));
        };
        union = wider;
    }
    Estimate::exact(diagram.nodes[union].probability)
}

#[derive(Clone, Copy)]
struct Decision {
    level: usize,
    up: usize,
    down: usize,
    probability: f64,
}

#[derive(Default)]
struct Decisions {
    /// Components take their levels in the order in which they are met.
    levels: FxHashMap<ComponentId, usize>,
    availabilities: Vec<Availability>,
    nodes: Vec<Decision>,
    unique: FxHashMap<[usize; 3], usize>,
    unions: FxHashMap<[usize; 2], usize>,
    steps_left: usize,
}

impl Decisions {
    fn node(&mut self, level: usize, up: usize, down: usize) -> usize {
        if up == down {
            return up;
        }
        *self.unique.entry([level, up, down]).or_insert_with(|| {
            let availability = self.availabilities[level];
            let probability =
                availability.p() * self.nodes[up].probability + availability.q() * self.nodes[down].probability;
            self.nodes.push(Decision { level, up, down, probability });
            self.nodes.len() - 1
        })
    }

    fn all_out(&mut self, study: &Study, cut: &[ComponentId]) -> Option<usize> {
        let level = |&id: &ComponentId| {
            *self.levels.entry(id).or_insert_with(|| {
                self.availabilities.push(study.availability(id));
                self.availabilities.len() - 1
            })
        };
        let mut levels: Vec<usize> = cut.iter().map(level).collect();
        levels.sort_unstable();
        (self.levels.len() <= MAX_COMPONENTS)
            .then(|| levels.into_iter().rev().fold(ALWAYS, |rest, level| self.node(level, NEVER, rest)))
    }

    fn either(&mut self, a: usize, b: usize) -> Option<usize> {
        let (a, b) = (a.min(b), a.max(b));
        if a == NEVER || a == b {
            return Some(b);
        } else if a == ALWAYS {
            return Some(ALWAYS);
        } else if let Some(&known) = self.unions.get(&[a, b]) {
            return Some(known);
        }
        self.steps_left = self.steps_left.checked_sub(1)?;
        let level = self.nodes[a].level.min(self.nodes[b].level);
        let [(a_up, a_down), (b_up, b_down)] = [a, b].map(|at| match self.nodes[at] {
            node if node.level == level => (node.up, node.down),
            _ => (at, at),
        });
        let (up, down) = (self.either(a_up, b_up)?, self.either(a_down, b_down)?);
        let union = self.node(level, up, down);
        self.unions.insert([a, b], union);
        Some(union)
    }
}
