//! The reduced network: vertices that never fail, which are the variables, and the factors that join them.
//!
//! Perfect sources are no vertices here: a branch from one simply feeds its other end. A node
//! that can fail becomes one port for each neighbour, and a factor that joins the ports. All the
//! gates of a group are one factor too, which joins its ends in several blocks. So every component is
//! exactly one factor, and the factors are independent.

mod relevance;
mod scope;

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use self::scope::Feed as NodeFeed;
pub(super) use self::scope::{MAX_PLANTS, Outside, Scope};
use crate::model::{ComponentId, Megawatts, NodeId};

pub(super) type VertexId = u32;
type Ends = SmallVec<[VertexId; 4]>;

/// The supply that a working factor brings to its ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Feed {
    #[default]
    None,
    Unlimited,
    /// The network's plant of this number.
    Plant(u8),
}

/// While it works, a factor joins its ends and feeds them. While it is out, it does nothing.
#[derive(Clone, Debug)]
pub(super) struct Factor {
    /// `None` always works.
    pub component: Option<ComponentId>,
    /// Distinct.
    pub ends: Ends,
    /// Whether it conducts only from the first of two ends to the second.
    pub one_way: bool,
    pub feed: Feed,
}

/// What the network says of a load point.
#[derive(Clone, Copy, Debug)]
pub(super) enum Load {
    /// It is a perfect source.
    Supplied,
    /// Nothing reaches it, even with everything working.
    Cut,
    /// It is at this vertex, and needs the network's demand of this number.
    At(VertexId, u32),
}

#[derive(Debug, Default)]
pub(super) struct ReducedNetwork {
    pub vertices: usize,
    pub factors: Vec<Factor>,
    /// For the factor of each scattered group, by end: the block that it is joined in. Block 0 alone has the feed.
    pub blocks: FxHashMap<ComponentId, Vec<u32>>,
    /// In the order of the scope's targets.
    pub loads: Vec<Load>,
    /// The node of each plant.
    pub plants: Vec<NodeId>,
    /// The distinct capacities that the loads need, ascending. Just one where there are no plants.
    pub demands: Vec<Megawatts>,
    /// Whether nothing had to be assumed of the outside.
    pub is_closed: bool,
}

impl ReducedNetwork {
    /// Keeps only what lies between a source and a target, unless `reduce` is off.
    pub fn new(scope: &Scope, reduce: bool) -> Self {
        let reached = relevance::reached(scope);
        let kept = if reduce { relevance::relevant(scope, &reached) } else { reached };
        let mut builder = Builder::new(scope, &kept);
        builder.add_links();
        builder.add_loads();
        builder.add_nodes();
        Self { is_closed: scope.is_closed, ..builder.network }
    }

    /// Whether a row must say which vertex reaches which, and not just which are joined.
    pub fn needs_reachability(&self) -> bool {
        !self.plants.is_empty() || self.factors.iter().any(|factor| factor.one_way)
    }
}

struct Builder<'a> {
    scope: &'a Scope,
    kept: &'a [bool],
    network: ReducedNetwork,
    /// By node of the scope: its one vertex, or if it can fail, its ports.
    vertices: Vec<Ends>,
    port_towards: FxHashMap<(usize, usize), VertexId>,
}

impl<'a> Builder<'a> {
    fn new(scope: &'a Scope, kept: &'a [bool]) -> Self {
        let vertices = vec![Ends::new(); scope.nodes.len()];
        Self { scope, kept, network: ReducedNetwork::default(), vertices, port_towards: FxHashMap::default() }
    }

    /// The vertex at which `node` meets what comes from `neighbour`.
    fn vertex(&mut self, node: usize, neighbour: usize) -> VertexId {
        let fresh = self.network.vertices as VertexId;
        let vertex = match self.scope.nodes[node].component {
            Some(_) => *self.port_towards.entry((node, neighbour)).or_insert(fresh),
            None => self.vertices[node].first().copied().unwrap_or(fresh),
        };
        if vertex == fresh {
            self.network.vertices += 1;
            self.vertices[node].push(vertex);
        }
        vertex
    }

    fn add_links(&mut self) {
        let mut gates: BTreeMap<ComponentId, Vec<Ends>> = BTreeMap::new();
        for link in self.scope.links.iter().filter(|link| self.kept[link.from] && self.kept[link.to]) {
            let (from, to) = (link.from, link.to);
            let (ends, feed): (Ends, _) = match (from, to) {
                (Scope::SOURCE, _) => (smallvec![self.vertex(to, from)], Feed::Unlimited),
                _ => (smallvec![self.vertex(from, to), self.vertex(to, from)], Feed::None),
            };
            let one_way = link.one_way && ends.len() == 2;
            match link.component.filter(|_| link.is_scattered) {
                Some(group) => gates.entry(group).or_default().push(ends),
                None => self.network.factors.push(Factor { component: link.component, ends, one_way, feed }),
            }
        }
        gates.into_iter().for_each(|(group, gates)| self.add_group(group, &gates));
    }

    /// A gate with one end leads from the source.
    fn add_group(&mut self, group: ComponentId, gates: &[Ends]) {
        let mut ends: Ends = gates.iter().flatten().copied().collect();
        ends.sort_unstable();
        ends.dedup();
        let place = |end: &VertexId| 1 + ends.partition_point(|other| other < end) as u32;
        let mut joined = UnionFind::<u32>::new(1 + ends.len());
        gates.iter().for_each(|gate| _ = joined.union(place(&gate[0]), gate.get(1).map_or(0, place)));
        let block = |end| if joined.equiv(0, place(end)) { 0 } else { joined.find(place(end)) };
        let blocks: Vec<u32> = ends.iter().map(block).collect();
        let feed = if blocks.contains(&0) { Feed::Unlimited } else { Feed::None };
        self.network.factors.push(Factor { component: Some(group), ends, one_way: false, feed });
        self.network.blocks.insert(group, blocks);
    }

    fn add_loads(&mut self) {
        let scope = self.scope;
        let has_plants =
            scope.nodes.iter().zip(self.kept).any(|(node, &kept)| kept && matches!(node.feed, NodeFeed::Plant(_)));
        // Even a load with no demand needs some capacity.
        let need = |demand: Megawatts| if has_plants { demand } else { Megawatts::ZERO }.max(Megawatts::from_watts(1));
        let mut demands: Vec<_> = scope.targets.iter().map(|&(_, demand)| need(demand)).collect();
        demands.sort_unstable();
        demands.dedup();
        for &(node, demand) in &scope.targets {
            let load = match node {
                Scope::SOURCE => Load::Supplied,
                _ if !self.kept[node] => Load::Cut,
                _ => Load::At(self.vertex(node, node), demands.partition_point(|&d| d < need(demand)) as u32),
            };
            self.network.loads.push(load);
        }
        self.network.demands = demands;
    }

    fn add_nodes(&mut self) {
        for (node, ends) in self.scope.nodes.iter().zip(std::mem::take(&mut self.vertices)) {
            if ends.is_empty() || node.component.is_none() && node.feed == NodeFeed::None {
                continue;
            }
            let feed = match node.feed {
                NodeFeed::None => Feed::None,
                NodeFeed::Unlimited => Feed::Unlimited,
                NodeFeed::Plant(plant) => {
                    self.network.plants.push(plant);
                    Feed::Plant(self.network.plants.len() as u8 - 1)
                }
            };
            self.network.factors.push(Factor { component: node.component, ends, one_way: false, feed });
        }
    }
}
