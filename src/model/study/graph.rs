//! The graph that analyses walk, built from a study's failure events.

use std::sync::Arc;

use petgraph::{Direction, graph::EdgeReference, visit::EdgeRef};
use rustc_hash::FxHashMap;

use super::{Component, ComponentId};
use crate::model::{Element, Megawatts, Network, NodeId};

/// Vertex i is the network's node i. After the nodes comes one vertex for the star point of each
/// three-winding transformer: that vertex is the component, and its three links never fail.
/// Links are in file order, and only those in service are present. Any [gates](with_gates) come last.
pub type Graph = petgraph::graph::DiGraph<Vertex, Link>;

/// What a vertex can supply.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Supply {
    #[default]
    None,
    Unlimited,
    /// A plant: the capacity of those of these units that work.
    Units(Vec<ComponentId>),
}

impl Supply {
    /// None but for a plant.
    pub fn units(&self) -> &[ComponentId] {
        if let Self::Units(units) = self { units } else { &[] }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Vertex {
    /// While it has failed, the vertex conducts nothing, supplies nothing and is not supplied.
    pub component: Option<ComponentId>,
    pub supply: Supply,
}

#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// `None` never fails.
    pub component: Option<ComponentId>,
    /// Whether it also conducts from its target to its source.
    pub both_ways: bool,
    pub rating: Option<Megawatts>,
}

impl Link {
    /// The links that conduct away from `vertex` (`Outgoing`) or into it (`Incoming`), each with
    /// the vertex at its other end.
    pub fn conducting(
        graph: &Graph,
        vertex: NodeId,
        way: Direction,
    ) -> impl Iterator<Item = (EdgeReference<'_, Self>, NodeId)> {
        let against = graph.edges_directed(vertex, way.opposite()).filter(|link| link.weight().both_ways);
        graph
            .edges_directed(vertex, way)
            .chain(against)
            .map(move |link| (link, if link.source() == vertex { link.target() } else { link.source() }))
    }
}

/// The graph of the elements, with no group in it. Each other event stands in it once: a
/// three-winding transformer is the star point that its windings pass through.
pub(super) fn build(network: &Network, sources: &[NodeId], events: &[Component]) -> Graph {
    let mut graph = Graph::with_capacity(network.nodes().len(), network.branches().len());
    for _ in network.nodes() {
        graph.add_node(Vertex::default());
    }
    for &source in sources {
        graph[source].supply = Supply::Unlimited;
    }
    for (index, event) in events.iter().enumerate() {
        let id = ComponentId::new(index);
        match event.origin {
            Element::Branch(index) => {
                let branch = &network.branches()[index];
                let link = Link { component: Some(id), both_ways: !branch.one_way, rating: branch.rating };
                if branch.third.is_none() {
                    graph.add_edge(branch.from, branch.to, link);
                    continue;
                }
                let star = graph.add_node(Vertex { component: Some(id), supply: Supply::None });
                for end in branch.ends().filter(|&end| network[end].in_service) {
                    graph.add_edge(end, star, Link { component: None, ..link });
                }
            }
            Element::Node(node) => graph[node].component = Some(id),
            Element::Unit(node, _) => match &mut graph[node].supply {
                Supply::Units(units) => units.push(id),
                supply => *supply = Supply::Units(vec![id]),
            },
            Element::Group(_) => {}
        }
    }
    graph
}

/// Puts a *gate* in series with every member of each group: a two-way link whose component is the
/// group. A node's gates are on all that meets it, and members that are in parallel share one.
///
/// So the group of a double circuit stands in the graph once, like any other event. One with more
/// gates is marked as scattered. `members` is by group, and the groups are the last `events`.
pub(super) fn with_gates(plain: &Arc<Graph>, events: &mut [Component], members: &[Vec<ComponentId>]) -> Arc<Graph> {
    if members.is_empty() {
        return Arc::clone(plain);
    }
    let mut gates = Gates {
        vertices: plain.node_weights().cloned().collect(),
        links: plain.edge_references().map(|link| ([link.source(), link.target()], *link.weight())).collect(),
        links_at: plain.node_indices().map(|_| Vec::new()).collect(),
        sites: FxHashMap::default(),
    };
    for (index, (ends, link)) in gates.links.iter().enumerate() {
        ends.iter().for_each(|end| gates.links_at[end.index()].push(index));
        gates.sites.extend(link.component.map(|id| (id, Site::Link(index))));
    }
    for vertex in plain.node_indices() {
        gates.sites.extend(plain[vertex].component.map(|id| (id, Site::Vertex(vertex))));
        gates.sites.extend(plain[vertex].supply.units().iter().map(|&id| (id, Site::Unit(vertex))));
    }
    for (at, members) in (events.len() - members.len()..).zip(members) {
        events[at].is_scattered = gates.add(ComponentId::new(at), members) > 1;
    }
    let mut graph = Graph::with_capacity(gates.vertices.len(), gates.links.len());
    gates.vertices.into_iter().for_each(|vertex| _ = graph.add_node(vertex));
    gates.links.into_iter().for_each(|([from, to], link)| _ = graph.add_edge(from, to, link));
    Arc::new(graph)
}

/// Where a component stands. A unit is at its plant.
#[derive(Clone, Copy)]
enum Site {
    Link(usize),
    Vertex(NodeId),
    Unit(NodeId),
}

/// A graph while it gets its gates.
struct Gates {
    vertices: Vec<Vertex>,
    links: Vec<([NodeId; 2], Link)>,
    /// By vertex: its links, and some that it once had.
    links_at: Vec<Vec<usize>>,
    sites: FxHashMap<ComponentId, Site>,
}

impl Gates {
    /// Gives how many gates the group got.
    fn add(&mut self, group: ComponentId, members: &[ComponentId]) -> usize {
        let (mut links, mut supplies) = (Vec::new(), Vec::new());
        for member in members {
            match self.sites[member] {
                Site::Link(link) => links.push(link),
                Site::Unit(plant) => supplies.push((plant, Some(*member))),
                Site::Vertex(vertex) => {
                    links
                        .extend(self.links_at[vertex.index()].iter().filter(|&&at| self.links[at].0.contains(&vertex)));
                    supplies.extend((self.vertices[vertex.index()].supply != Supply::None).then_some((vertex, None)));
                }
            }
        }
        let first = self.vertices.len();
        let mut links: Vec<_> = links.into_iter().map(|at| (self.links[at].0, at)).collect();
        links.iter_mut().for_each(|(ends, _)| ends.sort_unstable());
        links.retain(|([a, b], _)| a != b);
        links.sort_unstable();
        links.dedup();
        for parallel in links.chunk_by(|a, b| a.0 == b.0) {
            let near = parallel[0].0[0];
            let behind = self.gate(group, near);
            for &(_, at) in parallel {
                self.links[at].0.iter_mut().filter(|end| **end == near).for_each(|end| *end = behind);
                self.links_at[behind.index()].push(at);
            }
        }
        supplies.sort_unstable();
        for plant in supplies.chunk_by(|a, b| a.0 == b.0) {
            let (bus, behind) = (plant[0].0, self.gate(group, plant[0].0));
            let is_moved = |id: &ComponentId| plant.iter().any(|(_, unit)| unit.is_none_or(|unit| unit == *id));
            let [kept, moved] = match std::mem::take(&mut self.vertices[bus.index()].supply) {
                Supply::Units(units) => {
                    let (moved, kept): (Vec<_>, Vec<_>) = units.into_iter().partition(is_moved);
                    self.sites.extend(moved.iter().map(|&id| (id, Site::Unit(behind))));
                    [kept, moved].map(|units| if units.is_empty() { Supply::None } else { Supply::Units(units) })
                }
                supply => [Supply::None, supply],
            };
            (self.vertices[bus.index()].supply, self.vertices[behind.index()].supply) = (kept, moved);
        }
        self.vertices.len() - first
    }

    /// Gives the new vertex at the gate's other end.
    fn gate(&mut self, group: ComponentId, near: NodeId) -> NodeId {
        let behind = NodeId::new(self.vertices.len());
        self.vertices.push(Vertex::default());
        self.links_at[near.index()].push(self.links.len());
        self.links_at.push(vec![self.links.len()]);
        self.links.push(([near, behind], Link { component: Some(group), both_ways: true, rating: None }));
        behind
    }
}
