//! A study as a reliability block diagram: a flat directed graph in which only arcs fail.
//!
//! Dotson's method, sampling and the minimal sets all search it.

mod partition;
mod tracer;

use std::collections::VecDeque;

use petgraph::{Direction, visit::EdgeRef};
use rustc_hash::FxHashSet;

pub(crate) use self::{
    partition::{Partition, WHOLE},
    tracer::{Assignment, Scenario, Tracer},
};
use crate::{
    graph::Adjacency,
    model::{ComponentId, Megawatts, NodeId, Study, Supply},
};

/// The vertex that feeds every source.
pub(crate) const ROOT: usize = 0;
/// The distance of a vertex that cannot be reached. Small sums with it do not overflow.
pub(crate) const FAR: usize = usize::MAX / 2;

/// One direction of a branch, the way through a node that can fail, or a source's feed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    pub id: usize,
    pub tail: usize,
    pub head: usize,
    /// `None` never fails.
    pub component: Option<ComponentId>,
}

/// What a load point needs in order to be supplied.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub vertex: usize,
    /// At least one watt.
    pub demand: Megawatts,
}

/// Which components a diagram holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    /// All, since even one that is out has an importance.
    Everything,
    /// Those that can work.
    InService,
    /// The branches and nodes that can work, with no groups. A plant is a source like any other.
    Routes,
}

/// A node that can fail is two vertices with an arc between them, and a unit is an arc from
/// [`ROOT`]. The arcs at a vertex are in file order.
pub(crate) struct Diagram {
    arcs: Vec<Arc>,
    leaving: Adjacency<Arc>,
    entering: Adjacency<Arc>,
    /// By node: the vertex by which power leaves it.
    exits: Vec<usize>,
    /// By component: zero for all but units.
    capacities: Vec<Megawatts>,
    /// Whether a group stands on several branches, so that arcs do not fail independently.
    pub has_scattered_groups: bool,
}

impl Diagram {
    pub fn new(study: &Study, scope: Scope) -> Self {
        let graph = if scope == Scope::Routes { study.plain_graph() } else { study.graph() };
        let is_out = |id: &ComponentId| study.availability(*id).p() == 0.0;
        let held_out: FxHashSet<_> = study.groups().filter(is_out).flat_map(|group| study.members(group)).collect();
        let is_kept = |id: ComponentId| scope == Scope::Everything || !is_out(&id) && !held_out.contains(&id);
        let is_live = |node: NodeId| graph[node].component.is_none_or(is_kept);
        let entry = |node: NodeId| node.index() + 1;
        let capacities: Vec<Megawatts> = study.component_ids().map(|id| study.capacity(id)).collect();

        let mut arcs = Vec::with_capacity(2 * graph.edge_count());
        let mut add = |tail, head, component| arcs.push(Arc { id: arcs.len(), tail, head, component });
        let mut exits: Vec<usize> = graph.node_indices().map(entry).collect();
        let mut vertices = graph.node_count() + 1;
        for node in graph.node_indices().filter(|&node| is_live(node)) {
            if let Some(component) = graph[node].component {
                exits[node.index()] = vertices;
                add(entry(node), vertices, Some(component));
                vertices += 1;
            }
            match &graph[node].supply {
                Supply::None => {}
                Supply::Unlimited => add(ROOT, entry(node), None),
                Supply::Units(units) => {
                    let useful = units.iter().filter(|&&id| is_kept(id) && capacities[id.index()] > Megawatts::ZERO);
                    match scope {
                        Scope::Routes => useful.take(1).for_each(|_| add(ROOT, entry(node), None)),
                        _ => useful.for_each(|&id| add(ROOT, entry(node), Some(id))),
                    }
                }
            }
        }
        for link in graph.edge_references() {
            let (from, to, component) = (link.source(), link.target(), link.weight().component);
            if from != to && is_live(from) && is_live(to) && component.is_none_or(is_kept) {
                add(exits[from.index()], entry(to), component);
                if link.weight().both_ways {
                    add(exits[to.index()], entry(from), component);
                }
            }
        }
        let leaving = Adjacency::new(vertices, arcs.iter().map(|&arc| (arc.tail, arc)));
        let entering = Adjacency::new(vertices, arcs.iter().map(|&arc| (arc.head, arc)));
        let has_scattered_groups = scope != Scope::Routes && study.scattered_groups().next().is_some();
        Self { arcs, leaving, entering, exits, capacities, has_scattered_groups }
    }

    pub fn vertex_count(&self) -> usize {
        self.leaving.vertex_count()
    }

    /// By id. The two arcs of a two-way branch are next to each other.
    pub fn arcs(&self) -> &[Arc] {
        &self.arcs
    }

    pub fn leaving(&self, vertex: usize) -> &[Arc] {
        &self.leaving[vertex]
    }

    pub fn entering(&self, vertex: usize) -> &[Arc] {
        &self.entering[vertex]
    }

    pub fn capacity(&self, unit: ComponentId) -> Megawatts {
        self.capacities[unit.index()]
    }

    pub fn goal(&self, study: &Study, node: NodeId) -> Goal {
        let demand = study.network()[node].demand.unwrap_or_default().max(Megawatts::from_watts(1));
        Goal { vertex: self.exits[node.index()], demand }
    }

    /// Whether some unit is too small to meet the goal alone. Otherwise, supply is a matter of
    /// reaching it from [`ROOT`].
    pub fn needs_pooling(&self, goal: Goal) -> bool {
        self.leaving(ROOT).iter().filter_map(|arc| arc.component).any(|unit| self.capacity(unit) < goal.demand)
    }

    /// The vertex by which power enters the node that `vertex` belongs to.
    pub fn entry(&self, vertex: usize) -> usize {
        if vertex > self.exits.len() { self.entering(vertex)[0].tail } else { vertex }
    }

    /// Whether `vertex` belongs to a node that can fail.
    pub fn can_fail(&self, vertex: usize) -> bool {
        let entry = self.entry(vertex);
        entry != ROOT && self.exits[entry - 1] != entry
    }

    /// By vertex: the fewest components on a path from `start` (`Outgoing`) or to it (`Incoming`)
    /// through open vertices, or [`FAR`]. O(arcs).
    pub fn measure(&self, start: usize, way: Direction, is_open: impl Fn(usize) -> bool, measured: &mut Distances) {
        let Distances { by_vertex: distances, queue } = measured;
        distances.clear();
        distances.resize(self.vertex_count(), FAR);
        distances[start] = 0;
        queue.push_back(start);
        while let Some(vertex) = queue.pop_front() {
            for arc in if way == Direction::Outgoing { self.leaving(vertex) } else { self.entering(vertex) } {
                let next = if way == Direction::Outgoing { arc.head } else { arc.tail };
                let distance = distances[vertex] + usize::from(arc.component.is_some());
                if distance < distances[next] && is_open(next) {
                    distances[next] = distance;
                    if arc.component.is_some() { queue.push_back(next) } else { queue.push_front(next) }
                }
            }
        }
    }

    /// As [`measure`](Self::measure), with every vertex open.
    pub fn distances(&self, start: usize, way: Direction) -> Vec<usize> {
        let mut measured = Distances::default();
        self.measure(start, way, |_| true, &mut measured);
        measured.by_vertex
    }
}

/// The first unit that has partial outages, which an arc, being up or down, cannot have.
pub(crate) fn derated_unit(study: &Study) -> Option<ComponentId> {
    study.component_ids().find(|&id| study.unit(id).is_some_and(|unit| !unit.derated.is_empty()))
}

/// The id of the first load point, which is the only one where sets or events are asked for.
pub(crate) fn target_id(study: &Study) -> String {
    study.network()[study.load_points()[0].node].name.clone()
}

/// How cuts and events treat plants, if the study has any.
pub(crate) fn unit_notes(study: &Study) -> Vec<String> {
    let pooled = "Generating units are components here: supply is lost once the units that can reach the load point \
                  fall short of its demand.";
    let two_state = "Derated states are left out of every figure: a unit is wholly available or wholly out. \
                     `gridrel analyze` counts them.";
    let notes = [(study.has_plants(), pooled), (derated_unit(study).is_some(), two_state)];
    notes.into_iter().filter(|&(applies, _)| applies).map(|(_, note)| note.to_owned()).collect()
}

/// The result of [`Diagram::measure`], and its working memory.
#[derive(Default)]
pub(crate) struct Distances {
    pub by_vertex: Vec<usize>,
    queue: VecDeque<usize>,
}
