//! Minimal cuts where units must pool their capacity or a group has several gates, which no flow can
//! express. Every cut takes out some member of any set that gives supply, so the search branches on
//! the first that it does.

use std::{cmp::Reverse, collections::BinaryHeap};

use super::{Explore, UNCUTTABLE};
use crate::{
    connectivity::diagram::{Assignment, Diagram, Goal, Partition, Tracer, WHOLE},
    model::ComponentId,
};

pub(super) struct PooledSearch<'a> {
    tracer: Tracer<'a>,
    goal: Goal,
    /// By component.
    weights: Vec<u64>,
    /// Its items are components, which hold by working. Each split has its lightest first.
    partition: Partition,
    /// The weight of what is down, and the part. A part enters when its elder sibling leaves.
    open: BinaryHeap<Reverse<(u64, usize)>>,
    assignment: Assignment,
}

impl<'a> PooledSearch<'a> {
    pub fn new(diagram: &'a Diagram, goal: Goal, weights: Vec<u64>) -> Self {
        let up = weights.iter().map(|&weight| weight == UNCUTTABLE).collect();
        Self {
            tracer: Tracer::new(diagram),
            goal,
            assignment: Assignment { up, ..Assignment::new(weights.len()) },
            weights,
            partition: Partition::new(),
            open: BinaryHeap::from([Reverse((0, WHOLE))]),
        }
    }

    fn own_weight(&self, part: usize) -> u64 {
        self.weights[self.partition.exception(part)]
    }

    fn split(&mut self, part: usize, weight: u64) {
        self.tracer.support.sort_by_key(|id| self.weights[id.index()]);
        if let Some(eldest) = self.partition.split(part, self.tracer.support.iter().map(|id| id.index())).next() {
            self.open.push(Reverse((weight + self.own_weight(eldest), eldest)));
        }
    }

    /// What is down in the part, if supply returns with any one of them.
    fn minimal_cut(&mut self, part: usize) -> Option<Vec<ComponentId>> {
        let down = self.partition.decisions(part).filter(|&(_, is_down)| is_down);
        let cut: Vec<ComponentId> = down.map(|(component, _)| ComponentId::new(component)).collect();
        let is_needed = |id: &ComponentId| {
            self.assignment.down.set(id.index(), false);
            let is_supplied = self.tracer.trace(self.goal, &self.assignment);
            self.assignment.down.set(id.index(), true);
            is_supplied
        };
        cut.iter().all(is_needed).then_some(cut)
    }
}

impl Explore for PooledSearch<'_> {
    fn floor(&self) -> Option<u64> {
        self.open.peek().map(|&Reverse((weight, _))| weight)
    }

    fn advance(&mut self) -> Option<Vec<ComponentId>> {
        let Reverse((weight, part)) = self.open.pop()?;
        if self.partition.has_sibling_after(part) {
            self.open.push(Reverse((weight - self.own_weight(part) + self.own_weight(part + 1), part + 1)));
        }
        self.assignment.set(self.partition.decisions(part), true);
        let cut = if self.tracer.trace(self.goal, &self.assignment) {
            self.split(part, weight);
            None
        } else {
            self.minimal_cut(part)
        };
        self.assignment.set(self.partition.decisions(part), false);
        cut
    }

    fn cost(&self) -> (u64, usize) {
        // The heap and the assignment cost about as much again as the tracing.
        (3 * self.tracer.steps, self.partition.bytes().saturating_add(self.open.capacity() * size_of::<(u64, usize)>()))
    }
}
