//! Every outage of one zone, many at a time.
//!
//! New dominator trees cost a pass over the zone, and most outages change them only close by. So a
//! batch of components is taken out at once, and the vertices whose dominators change are split
//! into connected patches. Around a patch nothing has changed, so one that holds a single outage
//! is just as that outage alone would leave it. Outages that share a patch are tried again.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Effect, radial::Radial, zone::Zone};
use crate::{
    base::{Budget, Stop},
    graph::Search,
    model::ComponentId,
};

/// With fewer batches, so much is out at once that the patches run together.
const MIN_BATCHES: usize = 16;

/// Takes one component's effect in a zone, or ends the work.
pub(super) type Record<'a> = &'a (dyn Fn(ComponentId, Effect) -> Result<(), Stop> + Sync);

impl Zone {
    /// Records the effect of each of its components, in any order.
    pub fn examine(&self, budget: &Budget<'_>, record: Record<'_>) -> Result<(), Stop> {
        // Two outages that cut a load point off together each leave it hanging on the other. So a
        // scattered group's own effect tells which other outages must be tried with it.
        let effect = |&id: &ComponentId| self.spend_pass(budget).map(|()| (id, self.effect_by_dominators(id)));
        let of_groups: Vec<_> = self.scattered.par_iter().map(effect).collect::<Result<_, _>>()?;
        let mut partners: FxHashMap<ComponentId, Vec<ComponentId>> = FxHashMap::default();
        for (group, effect) in &of_groups {
            effect.hanging_on.iter().for_each(|&id| partners.entry(id).or_default().push(*group));
        }
        let record = &|id: ComponentId, mut effect: Effect| {
            let groups = if self.stands_once(&id) { partners.get(&id) } else { Some(&self.scattered) };
            if let Some(groups) = groups {
                groups.iter().try_for_each(|_| self.spend_pass(budget))?;
                self.add_hanging_on(groups, id, &mut effect);
            }
            record(id, effect)
        };
        of_groups.into_par_iter().try_for_each(|(id, effect)| record(id, effect))?;
        let mut pending = self.outwards();
        if let [tree] = &self.normal[..] {
            let radial = Radial::new(&self.graph, tree, self.supplied());
            for (vertex, id) in pending.extract_if(.., |&mut (vertex, _)| radial.contains(vertex)) {
                record(id, Effect { cut_off: radial.behind(vertex), ..Effect::default() })?;
            }
        }
        let mut count = MIN_BATCHES;
        while !pending.is_empty() {
            // Dealt in turn, neighbours fall in different batches.
            let batch = |first: usize| pending[first..].iter().copied().step_by(count).collect::<Vec<_>>();
            let settle = |first| self.spend_pass(budget).and_then(|()| self.settle(&batch(first), record));
            let settled: Vec<_> =
                (0..count.min(pending.len())).into_par_iter().map(settle).collect::<Result<_, _>>()?;
            let (before, mut places) = (pending.len(), 0..);
            pending.retain(|_| places.next().is_some_and(|at: usize| !settled[at % count][at / count]));
            if 2 * pending.len() > before {
                count *= 4;
            }
        }
        // A unit's capacity reaches the whole zone.
        let units: Vec<_> = self.units().collect();
        units
            .into_par_iter()
            .try_for_each(|id| self.spend_pass(budget).and_then(|()| record(id, self.effect_by_dominators(id))))
    }

    /// The vertices that can fail, with their components, the nearest to a supply first.
    fn outwards(&self) -> Vec<(usize, ComponentId)> {
        let mut search = Search::new(self.components.len());
        let reached = search.run(self.roots(), |vertex| self.graph.next[vertex].iter().copied()).to_vec();
        let all = reached.into_iter().chain((0..self.components.len()).filter(|&vertex| !search.reached(vertex)));
        all.filter_map(|vertex| Some((vertex, self.components[vertex].filter(|id| self.stands_once(id))?))).collect()
    }

    fn spend_pass(&self, budget: &Budget<'_>) -> Result<(), Stop> {
        budget.hold(0).and(budget.spend((self.normal.len() * self.components.len()) as u64))
    }

    /// Records the outages of the batch that have a patch to themselves, and tells of each whether it had.
    fn settle(&self, batch: &[(usize, ComponentId)], record: Record<'_>) -> Result<Vec<bool>, Stop> {
        let removed: Vec<usize> = batch.iter().map(|&(vertex, _)| vertex).collect();
        let (trees, count) = (self.trees_without(&removed), self.components.len());
        let (mut search, mut is_waiting) = (Search::new(count), vec![false; count]);
        removed.iter().for_each(|&vertex| is_waiting[vertex] = true);
        let is_changed: Vec<bool> = (0..count).map(|v| is_waiting[v] || self.is_changed(&trees, v)).collect();
        let around = |vertex: usize| self.graph.neighbours(vertex).filter(|&next| is_changed[next]);
        let settle = |&(vertex, id): &(usize, ComponentId)| {
            if !is_waiting[vertex] {
                return Ok(false);
            }
            let patch = search.run([vertex], around);
            if patch.iter().filter(|&&member| std::mem::take(&mut is_waiting[member])).count() > 1 {
                return Ok(false);
            }
            record(id, self.effect_within(patch.iter().copied(), &trees, id)).map(|()| true)
        };
        batch.iter().map(settle).collect()
    }
}
