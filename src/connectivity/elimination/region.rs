//! Neighbourhoods of load points, small enough to solve quickly and large enough that what
//! lies beyond them hardly matters.

use std::{cmp::Reverse, collections::VecDeque, sync::Arc};

use rayon::prelude::*;

use super::{
    reduced::{ReducedNetwork, Scope},
    tuning::{LOWER_BOUND_SHRINKING, NEAREST_PLANTS, NODES_PER_JUNCTION},
};
use crate::{
    graph::{Adjacency, Marks, Search},
    model::{Megawatts, NodeId, Study, Supply},
};

/// Some load points, and the nodes with which they are solved.
pub(super) struct Region {
    /// The targets' own nodes are among them, and no perfect source is.
    pub members: Vec<NodeId>,
    /// Fewer of them, which are enough for its lower bound. `None` for all.
    pub nearest: Option<Vec<NodeId>>,
    /// Positions among the study's load points.
    pub targets: Vec<usize>,
    /// Its reduced network with the outside failed, if that is built already.
    pub reduced: Option<Arc<ReducedNetwork>>,
}

impl Region {
    pub fn whole(study: &Study, targets: Vec<usize>) -> Self {
        let graph = study.graph();
        Self {
            members: graph.node_indices().filter(|&node| !Scope::is_perfect_source(&graph[node])).collect(),
            nearest: None,
            targets,
            reduced: None,
        }
    }
}

/// The grid as regions see it: undirected, and cut at the perfect sources.
pub(super) struct Neighbourhoods<'a> {
    study: &'a Study,
    neighbours: Adjacency,
    /// By node: whether three or more ways lead on from it that are no dead ends. Only such
    /// junctions make an elimination hard, so sizes are counted in them.
    is_junction: Vec<bool>,
    /// By node: whether it is a source, or next to a perfect one.
    is_fed: Vec<bool>,
    /// From the nodes that are fed, so a parent is one step nearer to supply.
    from_supply: Search,
}

impl<'a> Neighbourhoods<'a> {
    pub fn new(study: &'a Study) -> Self {
        let graph = study.graph();
        let is_cut = |node: NodeId| Scope::is_perfect_source(&graph[node]);
        let links = graph.raw_edges().iter().filter(|link| !is_cut(link.source()) && !is_cut(link.target()));
        let neighbours =
            Adjacency::undirected(graph.node_count(), links.map(|link| (link.source().index(), link.target().index())));
        let is_fed = |node: NodeId| {
            !is_cut(node) && (graph[node].supply != Supply::None || graph.neighbors_undirected(node).any(is_cut))
        };
        let is_fed: Vec<bool> = graph.node_indices().map(is_fed).collect();
        let mut from_supply = Search::new(is_fed.len());
        from_supply.run((0..is_fed.len()).filter(|&node| is_fed[node]), |node| neighbours[node].iter().copied());
        Self { study, is_junction: junctions(&neighbours), from_supply, neighbours, is_fed }
    }

    pub fn junctions(&self) -> usize {
        self.is_junction.iter().filter(|&&is_junction| is_junction).count()
    }

    /// Whether the grid has more than so many `radii` of junctions, and supply within each `radius`.
    pub fn suit_regions(&self, radius: usize, radii: usize) -> bool {
        let (junctions, feeds) = (self.junctions(), self.is_fed.iter().filter(|&&is_fed| is_fed).count());
        junctions > radii * radius && feeds * radius >= 2 * junctions
    }

    /// Groups the targets into cores of about `core` junctions, and gives each target the `radius`
    /// junctions nearest to it.
    pub fn regions(&self, targets: &[usize], core: usize, radius: usize) -> Vec<Region> {
        let node_of = |target: usize| self.study.load_points()[target].node.index();
        let mut waiting = vec![None; self.neighbours.vertex_count()];
        targets.iter().for_each(|&target| waiting[node_of(target)] = Some(target));
        let mut search = NearestSearch::new(self);
        let mut cores = Vec::new();
        for &target in targets {
            if waiting[node_of(target)].is_some() {
                cores.push(
                    search.nearest(node_of(target), core).iter().filter_map(|&node| waiting[node].take()).collect(),
                );
            }
        }
        // Where sources are few, failures near them matter as much as those near the load.
        let has_supply_nearby = self.suit_regions(radius, 0);
        let surround = |search: &mut NearestSearch<'_>, targets: Vec<usize>| {
            let nodes = || targets.iter().map(|&target| node_of(target));
            let mut members = self.surround(search, nodes(), radius);
            self.add_way_to_supply(search, &mut members, radius / 2);
            let nearest = || self.in_order(self.surround(search, nodes(), radius.div_ceil(LOWER_BOUND_SHRINKING)));
            Region { nearest: has_supply_nearby.then(nearest), members: self.in_order(members), targets, reduced: None }
        };
        cores.into_par_iter().map_init(|| NearestSearch::new(self), surround).collect()
    }

    fn surround(
        &self,
        search: &mut NearestSearch<'_>,
        nodes: impl Iterator<Item = usize>,
        radius: usize,
    ) -> Vec<usize> {
        search.taken.clear();
        let mut members: Vec<usize> = nodes.filter(|&node| search.taken.insert(node)).collect();
        for at in 0..members.len() {
            let node = members[at];
            search.add_nearest(&mut members, node, radius);
        }
        members
    }

    /// With no supply in it a region has no upper bound, so the last one gathered gets a corridor to the nearest.
    fn add_way_to_supply(&self, search: &mut NearestSearch<'_>, members: &mut Vec<usize>, radius: usize) {
        if !members.iter().any(|&node| self.is_fed[node]) {
            for node in std::iter::successors(Some(members[0]), |&node| self.from_supply.parent(node)) {
                search.add_nearest(members, node, radius);
            }
        }
    }

    /// Only the first plants of a region count. The nearest decide whether a load is short, and
    /// the largest prove that otherwise it is not.
    fn in_order(&self, members: Vec<usize>) -> Vec<NodeId> {
        let graph = self.study.graph();
        let members = members.into_iter().map(NodeId::new).filter(|&node| !Scope::is_perfect_source(&graph[node]));
        let (mut plants, others): (Vec<_>, Vec<_>) = members.partition(|&node| self.is_plant(node));
        let capacity = |&node: &NodeId| {
            Reverse(graph[node].supply.units().iter().map(|&unit| self.study.capacity(unit)).sum::<Megawatts>())
        };
        plants.get_mut(NEAREST_PLANTS..).unwrap_or_default().sort_by_key(capacity);
        [plants, others].concat()
    }

    fn is_plant(&self, node: NodeId) -> bool {
        matches!(self.study.graph()[node].supply, Supply::Units(_))
    }

    pub fn plants(&self) -> usize {
        self.study.supplies().filter(|&source| self.is_plant(source)).count()
    }
}

/// Strips dead ends, and finds the nodes that still have three neighbours.
fn junctions(neighbours: &Adjacency) -> Vec<bool> {
    let mut degree: Vec<usize> = neighbours.lists().map(<[_]>::len).collect();
    let mut ends: Vec<usize> = (0..degree.len()).filter(|&node| degree[node] == 1).collect();
    while let Some(end) = ends.pop() {
        for &next in &neighbours[end] {
            degree[next] = degree[next].saturating_sub(1);
            if degree[next] == 1 {
                ends.push(next);
            }
        }
    }
    degree.into_iter().map(|degree| degree >= 3).collect()
}

/// A search for the nearest nodes that can be run again and again without clearing.
struct NearestSearch<'a> {
    neighbourhoods: &'a Neighbourhoods<'a>,
    seen: Marks,
    /// The members of the region that is being gathered.
    taken: Marks,
    found: Vec<usize>,
    open: VecDeque<usize>,
}

impl<'a> NearestSearch<'a> {
    fn new(neighbourhoods: &'a Neighbourhoods<'a>) -> Self {
        Self {
            neighbourhoods,
            seen: Marks::new(neighbourhoods.neighbours.vertex_count()),
            taken: Marks::new(neighbourhoods.neighbours.vertex_count()),
            found: Vec::new(),
            open: VecDeque::new(),
        }
    }

    fn add_nearest(&mut self, members: &mut Vec<usize>, start: usize, junctions: usize) {
        self.nearest(start, junctions);
        members.extend(self.found.iter().filter(|&&node| self.taken.insert(node)));
    }

    /// `start` and the nodes nearest to it, up to `junctions` junctions. Distance is counted in
    /// junctions too, so that a chain of nodes is taken whole.
    fn nearest(&mut self, start: usize, junctions: usize) -> &[usize] {
        self.seen.clear();
        self.found.clear();
        self.open.clear();
        self.found.push(start);
        self.open.push_back(start);
        self.seen.insert(start);
        let mut met = 0;
        while let Some(node) = self.open.pop_front() {
            let is_junction = self.neighbourhoods.is_junction[node];
            if is_junction && met >= junctions || self.found.len() > NODES_PER_JUNCTION * junctions {
                break;
            }
            for &next in &self.neighbourhoods.neighbours[node] {
                if self.seen.insert(next) {
                    self.found.push(next);
                    if self.neighbourhoods.is_junction[next] {
                        met += 1;
                        self.open.push_back(next);
                    } else {
                        self.open.push_front(next);
                    }
                }
            }
        }
        &self.found
    }
}
