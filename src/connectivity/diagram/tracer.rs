//! Finds components that supply a load point, in a given state of the grid.

use std::collections::VecDeque;

use bitvec::vec::BitVec;
use rustc_hash::FxHashSet;

use super::{Arc, Diagram, Goal, ROOT};
use crate::{
    graph::Marks,
    model::{ComponentId, Megawatts},
};

/// What is known of the components.
pub(crate) trait Scenario {
    fn is_down(&self, id: ComponentId) -> bool;

    /// Whether the component is sure to work, so that a support gets it for nothing.
    fn is_up(&self, _id: ComponentId) -> bool {
        false
    }

    /// What a unit that is not down can give.
    fn output(&self, _unit: ComponentId, capacity: Megawatts) -> Megawatts {
        capacity
    }
}

/// Some components up, some down, and the rest not yet decided.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Assignment {
    pub up: BitVec,
    pub down: BitVec,
}

impl Assignment {
    pub fn new(components: usize) -> Self {
        Self { up: BitVec::repeat(false, components), down: BitVec::repeat(false, components) }
    }

    /// Makes, or with `decided` false takes back, decisions: a component, and whether it is down.
    pub fn set(&mut self, decisions: impl Iterator<Item = (usize, bool)>, decided: bool) {
        for (component, is_down) in decisions {
            if is_down { &mut self.down } else { &mut self.up }.set(component, decided);
        }
    }
}

impl Scenario for Assignment {
    fn is_down(&self, id: ComponentId) -> bool {
        self.down[id.index()]
    }

    fn is_up(&self, id: ComponentId) -> bool {
        self.up[id.index()]
    }
}

/// The searches, with their working memory.
pub(crate) struct Tracer<'a> {
    diagram: &'a Diagram,
    seen: Marks,
    /// By vertex seen: the arc by which the search came to it.
    via: Vec<usize>,
    queue: VecDeque<&'a Arc>,
    /// The arcs from the root that were found, and what each gives.
    feeds: Vec<(&'a Arc, Megawatts)>,
    /// After a search that succeeds: undecided components that give supply if they all work.
    pub support: Vec<ComponentId>,
    /// After [`trace`](Self::trace) fails: the components met that were down or derated.
    pub obstacles: Vec<ComponentId>,
    /// The arcs looked at so far.
    pub steps: u64,
}

impl<'a> Tracer<'a> {
    pub fn new(diagram: &'a Diagram) -> Self {
        Self {
            diagram,
            seen: Marks::new(diagram.vertex_count()),
            via: vec![0; diagram.vertex_count()],
            queue: VecDeque::new(),
            feeds: Vec::new(),
            support: Vec::new(),
            obstacles: Vec::new(),
            steps: 0,
        }
    }

    /// Whether the goal can be met. It searches back from the load point, past as few undecided
    /// components as it can, until it has gathered enough capacity: O(arcs nearer than that).
    /// The support starts at the load point.
    pub fn trace(&mut self, goal: Goal, scenario: &impl Scenario) -> bool {
        self.reset(goal.vertex);
        self.look_behind(goal.vertex, scenario);
        let mut gathered = Megawatts::ZERO;
        while let Some(arc) = self.queue.pop_front() {
            if arc.tail == ROOT {
                let output = arc.component.map_or(goal.demand, |unit| self.output(unit, scenario));
                self.feeds.push((arc, output));
                gathered = gathered + output;
                if gathered >= goal.demand {
                    self.collect_support(goal, gathered - goal.demand, scenario);
                    self.drop_repeats();
                    return true;
                }
            } else if self.seen.insert(arc.tail) {
                self.via[arc.tail] = arc.id;
                self.look_behind(arc.tail, scenario);
            }
        }
        false
    }

    /// Whether the root reaches `vertex`. The support is on the first shortest path that a
    /// breadth-first search from the sources finds. O(arcs).
    pub fn shortest_path(&mut self, vertex: usize, scenario: &impl Scenario) -> bool {
        self.reset(ROOT);
        self.look_ahead(ROOT, scenario);
        while !self.seen.contains(vertex) {
            let Some(arc) = self.queue.pop_front() else { return false };
            self.look_ahead(arc.head, scenario);
        }
        let mut at = vertex;
        while at != ROOT {
            let arc = &self.diagram.arcs()[self.via[at]];
            self.support.extend(arc.component.filter(|&id| !scenario.is_up(id)));
            at = arc.tail;
        }
        self.drop_repeats();
        true
    }

    /// A group may stand at several places of one support.
    fn drop_repeats(&mut self) {
        if self.diagram.has_scattered_groups {
            let mut seen = FxHashSet::default();
            self.support.retain(|&id| seen.insert(id));
        }
    }

    fn reset(&mut self, start: usize) {
        self.seen.clear();
        self.seen.insert(start);
        self.queue.clear();
        self.feeds.clear();
        self.support.clear();
        self.obstacles.clear();
    }

    fn look_ahead(&mut self, vertex: usize, scenario: &impl Scenario) {
        for arc in self.diagram.leaving(vertex) {
            self.steps += 1;
            if !arc.component.is_some_and(|id| scenario.is_down(id)) && self.seen.insert(arc.head) {
                self.via[arc.head] = arc.id;
                self.queue.push_back(arc);
            }
        }
    }

    fn look_behind(&mut self, vertex: usize, scenario: &impl Scenario) {
        let arcs = self.diagram.entering(vertex);
        self.steps += arcs.len() as u64 + 1;
        for arc in arcs.iter().filter(|arc| !self.seen.contains(arc.tail)) {
            match arc.component {
                Some(id) if scenario.is_down(id) => self.obstacles.push(id),
                Some(id) if !scenario.is_up(id) => self.queue.push_back(arc),
                _ => self.queue.push_front(arc),
            }
        }
    }

    fn output(&mut self, unit: ComponentId, scenario: &impl Scenario) -> Megawatts {
        let capacity = self.diagram.capacity(unit);
        let output = scenario.output(unit, capacity);
        if output < capacity {
            self.obstacles.push(unit);
        }
        output
    }

    /// Joins the paths from the feeds, leaving out the feeds that `surplus` makes needless.
    fn collect_support(&mut self, goal: Goal, mut surplus: Megawatts, scenario: &impl Scenario) {
        self.seen.clear();
        self.seen.insert(goal.vertex);
        for &(mut arc, output) in self.feeds.iter().rev() {
            if output <= surplus {
                surplus = surplus - output;
                continue;
            }
            let start = self.support.len();
            loop {
                self.support.extend(arc.component.filter(|&id| !scenario.is_up(id)));
                if !self.seen.insert(arc.head) {
                    break;
                }
                arc = &self.diagram.arcs()[self.via[arc.head]];
            }
            self.support[start..].reverse();
        }
    }
}
