//! The piece of a study that one elimination covers, with its perfect sources merged.

use petgraph::{Direction, visit::EdgeRef};
use rustc_hash::FxHashMap;

use crate::model::{ComponentId, Link, Megawatts, NodeId, Study, Supply, Vertex};

/// A set of plants is one machine word.
pub(in crate::connectivity::elimination) const MAX_PLANTS: usize = 64;

/// What is assumed of everything beyond the scope. The truth lies between the two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::connectivity::elimination) enum Outside {
    /// It never fails, and supplies without limit if it has any source.
    Perfect,
    /// It has all failed.
    Failed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Feed {
    None,
    Unlimited,
    Plant(NodeId),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct ScopeNode {
    pub component: Option<ComponentId>,
    pub feed: Feed,
}

/// It never leads into the source, and never from a node to itself.
#[derive(Clone, Copy, Debug)]
pub(super) struct ScopeLink {
    pub from: usize,
    pub to: usize,
    pub one_way: bool,
    pub component: Option<ComponentId>,
    /// Whether it is one of several gates of a group.
    pub is_scattered: bool,
}

#[derive(Debug)]
pub(in crate::connectivity::elimination) struct Scope {
    pub(super) nodes: Vec<ScopeNode>,
    pub(super) links: Vec<ScopeLink>,
    pub(super) targets: Vec<(usize, Megawatts)>,
    /// Whether nothing had to be assumed, so that the outside makes no difference.
    pub(super) is_closed: bool,
}

impl Scope {
    /// The node that stands for every perfect source.
    pub(super) const SOURCE: usize = 0;
    /// The node that stands for a perfect outside with no source in it.
    const HUB: usize = 1;

    pub fn is_perfect_source(vertex: &Vertex) -> bool {
        vertex.supply == Supply::Unlimited && vertex.component.is_none()
    }

    /// `members` holds the targets and no perfect source. Plants past [`MAX_PLANTS`], in its
    /// order, count as outside. `feeders` is how many of the study's sources are not perfect.
    pub fn new(study: &Study, members: &[NodeId], targets: &[usize], feeders: usize, outside: Outside) -> Self {
        let mut scope = Self {
            nodes: Vec::with_capacity(members.len() + 2),
            links: Vec::new(),
            targets: Vec::new(),
            is_closed: true,
        };
        scope.nodes.extend([Feed::Unlimited, Feed::None].map(|feed| ScopeNode { component: None, feed }));
        scope.add_nodes(study, members, outside);
        let index: FxHashMap<NodeId, usize> = members.iter().copied().zip(Self::HUB + 1..).collect();
        let graph = study.graph();
        let is_fed_outside = members.iter().filter(|&&member| graph[member].supply != Supply::None).count() < feeders
            || study.supplies().any(|source| {
                Self::is_perfect_source(&graph[source])
                    && Link::conducting(graph, source, Direction::Outgoing)
                        .any(|(_, next)| !index.contains_key(&next) && !Self::is_perfect_source(&graph[next]))
            });
        let beyond = (outside == Outside::Perfect).then_some(if is_fed_outside { Self::SOURCE } else { Self::HUB });
        scope.add_links(study, members, &index, beyond);
        let points = targets.iter().map(|&target| study.load_points()[target]);
        scope.targets =
            points.map(|point| (index.get(&point.node).copied().unwrap_or(Self::SOURCE), point.demand)).collect();
        scope
    }

    fn add_nodes(&mut self, study: &Study, members: &[NodeId], outside: Outside) {
        let mut plants = 0;
        for &member in members {
            let vertex = &study.graph()[member];
            let feed = match vertex.supply {
                Supply::None => Feed::None,
                Supply::Unlimited => Feed::Unlimited,
                Supply::Units(_) if plants < MAX_PLANTS => {
                    plants += 1;
                    Feed::Plant(member)
                }
                Supply::Units(_) => {
                    self.is_closed = false;
                    if outside == Outside::Perfect { Feed::Unlimited } else { Feed::None }
                }
            };
            self.nodes.push(ScopeNode { component: vertex.component, feed });
        }
    }

    fn add_links(
        &mut self,
        study: &Study,
        members: &[NodeId],
        index: &FxHashMap<NodeId, usize>,
        beyond: Option<usize>,
    ) {
        let graph = study.graph();
        for &member in members {
            // A link between two members is taken once, at its start.
            let incoming =
                graph.edges_directed(member, Direction::Incoming).filter(|link| !index.contains_key(&link.source()));
            for link in graph.edges(member).chain(incoming) {
                let [from, to] = [link.source(), link.target()].map(|end| match index.get(&end) {
                    Some(&node) => Some(node),
                    None if Self::is_perfect_source(&graph[end]) => Some(Self::SOURCE),
                    None => {
                        self.is_closed = false;
                        beyond
                    }
                });
                let (Some(from), Some(to)) = (from, to) else { continue };
                let Link { component, both_ways, .. } = *link.weight();
                let (from, to) = if both_ways && to == Self::SOURCE { (to, from) } else { (from, to) };
                if from != to && to != Self::SOURCE {
                    let is_scattered =
                        study.has_groups() && component.is_some_and(|id| study.component(id).is_scattered);
                    self.links.push(ScopeLink { from, to, one_way: !both_ways, component, is_scattered });
                }
            }
        }
    }
}
