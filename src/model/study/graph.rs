//! The graph that analyses walk.

use petgraph::{Direction, graph::EdgeReference, visit::EdgeRef};

use super::ComponentId;
use crate::model::{Megawatts, NodeId};

/// Vertex i is the network's node i. After the nodes comes one vertex for the star point of each
/// three-winding transformer: that vertex is the component, and its three links never fail.
/// Links are in file order, and only those in service are present.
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

pub(super) fn reached(graph: &Graph, works: impl Fn(ComponentId) -> bool) -> Vec<bool> {
    let is_up = |vertex: NodeId| graph[vertex].component.is_none_or(&works);
    let mut open: Vec<NodeId> = graph.node_indices().filter(|&v| graph[v].supply != Supply::None && is_up(v)).collect();
    let mut reached = vec![false; graph.node_count()];
    for source in &open {
        reached[source.index()] = true;
    }
    while let Some(vertex) = open.pop() {
        for (link, next) in Link::conducting(graph, vertex, Direction::Outgoing) {
            if !reached[next.index()] && link.weight().component.is_none_or(&works) && is_up(next) {
                reached[next.index()] = true;
                open.push(next);
            }
        }
    }
    reached
}
