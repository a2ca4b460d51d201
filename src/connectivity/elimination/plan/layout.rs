//! Turns a tree of clusters into a plan: numbers the tables, assigns lanes and places the loads.

use smallvec::SmallVec;

use super::{
    Join, Leaf, Node, Plan, Segment,
    tree::{Cluster, Tree},
};
use crate::connectivity::elimination::reduced::{Load, ReducedNetwork, VertexId};

/// A table's vertices, in the order of its lanes.
type Lanes = SmallVec<[VertexId; 12]>;

pub(super) fn lay_out(network: &ReducedNetwork, tree: Tree<'_>) -> Plan {
    let roots = tree.roots().collect();
    let mut clusters = tree.clusters;
    let pieces_end = clusters.len();
    join_pieces(&mut clusters, roots);
    // By cluster: the work and the number of the tables from it down.
    let mut beneath: Vec<(f64, usize)> = Vec::with_capacity(clusters.len());
    for cluster in &clusters {
        let [a, b] = cluster.halves.map_or([(0.0, 0); 2], |halves| halves.map(|half| beneath[half]));
        beneath.push((cluster.work + a.0 + b.0, 1 + a.1 + b.1));
    }

    let mut layout = Layout { network, lane_of: vec![None; network.vertices], home: vec![None; network.vertices] };
    let (mut nodes, mut work) = (Vec::with_capacity(clusters.len()), Vec::with_capacity(clusters.len()));
    let mut stack = vec![(clusters.len() - 1, Lanes::new(), 0, true)];
    while let Some((at, mut lanes, depth, holds_all_supply)) = stack.pop() {
        let number = clusters.len() - 1 - nodes.len();
        work.push(beneath[at].0);
        let Some([a, b]) = clusters[at].halves else {
            nodes.push(Node::Leaf(layout.leaf(at, &lanes, (depth, number))));
            continue;
        };
        let halves = if beneath[a].0 >= beneath[b].0 { [a, b] } else { [b, a] };
        let kept = lanes.len();
        let masks = layout.add_lanes(&mut lanes, halves.map(|half| &clusters[half]));
        for (half, mask) in halves.into_iter().zip(masks) {
            let has_every_feed = at >= pieces_end || clusters[half].size.feeds == clusters[at].size.feeds;
            let own = super::lanes_in(mask).map(|lane| lanes[usize::from(lane)]).collect();
            stack.push((half, own, depth + 1, holds_all_supply && has_every_feed));
        }
        let join = Join { lanes: masks, width: lanes.len(), kept, holds_all_supply };
        nodes.push(Node::Join([number - 1 - beneath[halves[1]].1, number - 1], join));
    }
    nodes.reverse();
    work.reverse();
    for (load, place) in network.loads.iter().enumerate() {
        if let Load::At(vertex, _) = *place
            && let Some((_, home, lane)) = layout.home[vertex as usize]
            && let Node::Leaf(leaf) = &mut nodes[home]
        {
            leaf.loads.push((load as u32, lane));
        }
    }
    Plan { segments: Segment::new(&nodes, &work), nodes, work }
}

/// Joins the separate pieces into one tree. An empty table goes in too, so that the last table
/// is a join, and has no lanes, even where the network is a single factor.
fn join_pieces(clusters: &mut Vec<Cluster>, mut pieces: std::collections::VecDeque<usize>) {
    pieces.push_back(clusters.len());
    clusters.push(Cluster::default());
    while let (Some(a), Some(b)) = (pieces.pop_front(), pieces.pop_front()) {
        pieces.push_back(clusters.len());
        clusters.push(Cluster { halves: Some([a, b]), ..Cluster::default() });
    }
}

struct Layout<'a> {
    network: &'a ReducedNetwork,
    /// By vertex: its lane in the last join that had it.
    lane_of: Vec<Option<u8>>,
    /// By vertex: the depth and the number of its shallowest leaf, where a load has least far to go,
    /// and its lane there.
    home: Vec<Option<(usize, usize, u8)>>,
}

impl Layout<'_> {
    /// Adds the vertices that a join eliminates to those that it keeps, and gives each half's lanes.
    /// Going down, a vertex is first seen at the join that eliminates it.
    fn add_lanes(&mut self, lanes: &mut Lanes, halves: [&Cluster; 2]) -> [u128; 2] {
        lanes.iter().zip(0..).for_each(|(&vertex, lane)| self.lane_of[vertex as usize] = Some(lane));
        halves.map(|half| {
            half.boundary.iter().fold(0, |mask, &(vertex, _)| {
                let lane = *self.lane_of[vertex as usize].get_or_insert_with(|| {
                    lanes.push(vertex);
                    lanes.len() as u8 - 1
                });
                mask | 1 << lane
            })
        })
    }

    fn leaf(&mut self, at: usize, lanes: &Lanes, (depth, number): (usize, usize)) -> Leaf {
        let Some(factor) = self.network.factors.get(at) else { return Leaf::default() };
        for (&vertex, lane) in lanes.iter().zip(0..) {
            let home = &mut self.home[vertex as usize];
            *home = Some(home.map_or((depth, number, lane), |home| home.min((depth, number, lane))));
        }
        let blocks = factor.component.and_then(|id| self.network.blocks.get(&id)).map(|blocks| {
            let block = |vertex: &VertexId| blocks[factor.ends.partition_point(|end| end < vertex)];
            let first = |own| lanes.iter().position(|other| block(other) == own).filter(|_| own > 0);
            lanes.iter().map(|vertex| first(block(vertex)).map(|lane| lane as u8)).collect()
        });
        Leaf {
            blocks: blocks.unwrap_or_default(),
            component: factor.component,
            width: lanes.len() as u8,
            feed: factor.feed,
            only_into: factor.one_way.then(|| u8::from(lanes[1] == factor.ends[1])),
            loads: SmallVec::new(),
        }
    }
}
