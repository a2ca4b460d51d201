//! The graph of blocks, in independent parts, as studies for the exact solver.
//!
//! A block fails at the sum of its members' rates, and works with the product of their
//! availabilities. Every device and every usable tie is closed.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::{
    Mode,
    scheme::{ROOT, Scheme, Side},
};
use crate::{
    graph::{Adjacency, Search},
    model::{
        Availability, ComponentId, FailureData, Graph, HOURS_PER_YEAR, Link, LoadPoint, Megawatts, NodeId, Study,
        Supply, Vertex,
    },
};

/// Small parts are solved together until they have this many vertices, which the solver still does exactly.
const BATCH: usize = 1000;
const NEVER: FailureData = FailureData::new(Availability::PERFECT, None);

/// The scheme's vertices and load points, in batches that do not affect each other.
pub(super) struct Batches {
    vertices: Adjacency,
    loads: Adjacency,
    /// By block: the groups that hold it and can fail.
    holders: FxHashMap<usize, Vec<usize>>,
}

/// One batch, as a study.
pub(super) struct BlockGraph<'a> {
    pub study: Study,
    /// By component: its site.
    pub blocks: Vec<usize>,
    /// The network's load points that are in it, and the load point that each one's block is here.
    pub loads: &'a [usize],
    pub points: Vec<usize>,
}

fn is_source(scheme: &Scheme<'_>, vertex: usize) -> bool {
    scheme.sides[vertex].first().is_some_and(|side| side.vertex() == ROOT)
}

impl Batches {
    /// Feeders that meet only at sources which never fail are independent. Such a source is in no
    /// batch, since a load there never waits for a repair.
    pub fn new(scheme: &Scheme<'_>) -> Self {
        let mut holders: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for group in scheme.groups().filter(|&group| scheme.has_outages(group)) {
            scheme.blocks_of(&group).iter().for_each(|&block| holders.entry(block).or_default().push(group));
        }
        let can_fail = |at: usize| scheme.has_events(at, Mode::Permanent) || holders.contains_key(&at);
        let is_shared = |at: usize| at == ROOT || is_source(scheme, at) && !can_fail(at);
        let homes = || scheme.study.load_points().iter().filter_map(|point| scheme.block_of(point.node));
        let (mut search, mut batch_of) = (Search::new(scheme.vertex_count()), vec![None; scheme.vertex_count()]);
        let (mut batch, mut size) = (0, 0);
        for home in homes().filter(|&home| !is_shared(home)) {
            if batch_of[home].is_none() {
                let onward = |at: usize| scheme.sides[at].iter().map(Side::vertex).filter(|&next| !is_shared(next));
                let part = search.run([home], onward);
                if size > 0 && size + part.len() > BATCH {
                    (batch, size) = (batch + 1, 0);
                }
                part.iter().for_each(|&vertex| batch_of[vertex] = Some(batch as u32));
                size += part.len();
            }
        }
        let count = batch + usize::from(size > 0);
        let placed = |(item, vertex): (usize, usize)| Some((batch_of[vertex]? as usize, item));
        Self {
            vertices: Adjacency::new(count, (0..batch_of.len()).enumerate().filter_map(placed)),
            loads: Adjacency::new(count, homes().enumerate().filter_map(placed)),
            holders,
        }
    }

    pub fn len(&self) -> usize {
        self.loads.vertex_count()
    }

    pub fn graph(&self, scheme: &Scheme<'_>, batch: usize) -> BlockGraph<'_> {
        let (graph, vertices, failing, groups) = Default::default();
        let mut builder = Builder { scheme, holders: &self.holders, graph, vertices, failing, groups };
        self.vertices[batch].iter().for_each(|&vertex| builder.add(vertex));
        let (loads, mut load_points, mut numbers) = (&self.loads[batch], Vec::new(), FxHashMap::default());
        let homes = loads.iter().filter_map(|&load| scheme.block_of(scheme.study.load_points()[load].node));
        let number = |block: usize| {
            *numbers.entry(block).or_insert_with(|| {
                load_points.push(LoadPoint { node: builder.vertex(block), demand: Megawatts::ZERO, weight: 0.0 });
                load_points.len() - 1
            })
        };
        let points = homes.map(number).collect();
        // A group that also strikes other batches counts here with its members in this one.
        let groups = builder.groups.keys().map(|&site| (site, failure(scheme, site).unwrap_or(NEVER)));
        let (blocks, failures): (Vec<_>, Vec<_>) = builder.failing.into_iter().chain(groups).unzip();
        let study =
            scheme.study.with_graph(builder.graph, (&failures, builder.groups.into_values().collect()), load_points);
        BlockGraph { study, blocks, loads, points }
    }
}

struct Builder<'a> {
    scheme: &'a Scheme<'a>,
    holders: &'a FxHashMap<usize, Vec<usize>>,
    graph: Graph,
    /// By block.
    vertices: FxHashMap<usize, NodeId>,
    /// By component.
    failing: Vec<(usize, FailureData)>,
    /// By the site of a group: its members.
    groups: BTreeMap<usize, Vec<ComponentId>>,
}

impl Builder<'_> {
    fn component(&mut self, block: usize) -> Option<ComponentId> {
        let (id, holders) = (ComponentId::new(self.failing.len()), self.holders.get(&block));
        self.failing.push((block, failure(self.scheme, block).or(holders.and(Some(NEVER)))?));
        holders.into_iter().flatten().for_each(|&group| self.groups.entry(group).or_default().push(id));
        Some(id)
    }

    /// A block's vertex, which is added if it is new.
    fn vertex(&mut self, block: usize) -> NodeId {
        if let Some(&vertex) = self.vertices.get(&block) {
            return vertex;
        }
        let supply = if is_source(self.scheme, block) { Supply::Unlimited } else { Supply::None };
        let vertex = Vertex { component: self.component(block), supply };
        *self.vertices.entry(block).or_insert(self.graph.add_node(vertex))
    }

    fn link(&mut self, blocks: [usize; 2], component: Option<ComponentId>, both_ways: bool) {
        let [from, to] = blocks.map(|block| self.vertex(block));
        self.graph.add_edge(from, to, Link { component, both_ways, rating: None });
    }

    /// A block that is one branch with two ends is a link, which the solver finds cheaper than a vertex.
    fn add(&mut self, vertex: usize) {
        let scheme = self.scheme;
        let is_link = |block: usize| !scheme.node_blocks.contains(&block) && scheme.sides[block].len() == 2;
        match scheme.sides[vertex] {
            [node, branch] if !scheme.blocks.contains(&vertex) => {
                let [from, to] = if branch.is_fed { [node, branch] } else { [branch, node] };
                if !is_link(branch.vertex()) && from.vertex() != to.vertex() {
                    self.link([from.vertex(), to.vertex()], None, from.is_fed);
                }
            }
            [from, to] if is_link(vertex) => {
                let component = self.component(vertex);
                self.link([from, to].map(|end| scheme.sides[end.vertex()][0].vertex()), component, from.is_fed);
            }
            _ => {}
        }
    }
}

/// `None` if the block always works. A tie that may fail to transfer is out that much more, but no more often.
fn failure(scheme: &Scheme<'_>, block: usize) -> Option<FailureData> {
    let failures = scheme.events(block, Mode::Permanent);
    let rate: f64 = failures.clone().map(|(_, rate, _)| rate).sum();
    let odds = failures.map(|(_, rate, hours)| (rate * hours / HOURS_PER_YEAR).ln_1p()).sum::<f64>().exp_m1();
    let usable = scheme.tie(block).map_or(1.0, |tie| tie.probability);
    let (up, down) = (usable, odds.min(f64::MAX / 2.0) + (1.0 - usable));
    // So that the frequency q / r is p·λ.
    let repair_hours = Some(if rate > 0.0 { HOURS_PER_YEAR * down / (up * rate) } else { f64::INFINITY });
    (down > 0.0).then(|| FailureData::new(Availability::from_odds(up, down), repair_hours))
}
