//! Which part of the grid is drawn.

use super::subject::Importance;
use crate::model::{Element, Network, NodeId, Study};

/// The most nodes that one hot spot adds.
const SPOT: usize = 14;
/// A hot spot follows the branches that have at least this share of its leading branch's importance.
const FOLLOWED: f64 = 0.02;
/// With more loops than this for each node, a large grid cannot be laid out without a tangle.
const MESHED: f64 = 0.05;

pub enum Extent {
    Whole,
    /// The nodes within some number of branches of any of the centres, whichever way those conduct.
    Around {
        centres: Vec<NodeId>,
        hops: usize,
    },
    /// The surroundings of what matters most.
    HotSpots,
}

/// By node: its branches, each with a node at another end. Branches that are out count, so that open ties show.
fn neighbours(network: &Network) -> Vec<Vec<(usize, NodeId)>> {
    let mut lists = vec![Vec::new(); network.nodes().len()];
    for (index, branch) in network.branches().iter().enumerate() {
        for end in branch.ends() {
            lists[end.index()].extend(branch.ends().filter(|&other| other != end).map(|other| (index, other)));
        }
    }
    lists
}

/// By node: whether it is within `hops` of a centre.
pub fn nodes_near(network: &Network, centres: &[NodeId], hops: usize) -> Vec<bool> {
    let neighbours = neighbours(network);
    let mut near = vec![false; neighbours.len()];
    let mut ring = centres.to_vec();
    for _ in 0..=hops.min(near.len()) {
        ring.retain(|node| !std::mem::replace(&mut near[node.index()], true));
        ring = ring.iter().flat_map(|node| &neighbours[node.index()]).map(|&(_, other)| other).collect();
    }
    near
}

/// Whether the grid is large and meshed, and has no positions to hold it in shape.
pub fn is_tangle(network: &Network) -> bool {
    let nodes = network.nodes();
    if nodes.len() <= super::page::MAX_NAMED || nodes.iter().any(|node| node.extra.position.is_some()) {
        return false;
    }
    let mut pairs: Vec<_> = network.branches().iter().map(|b| [b.from.min(b.to), b.from.max(b.to)]).collect();
    pairs.sort_unstable();
    pairs.dedup();
    pairs.len() as f64 > (1.0 + MESHED) * nodes.len() as f64
}

/// The nodes at which an element is drawn.
pub fn nodes_of(study: &Study, element: Element) -> Vec<NodeId> {
    match element {
        Element::Branch(index) => study.network().branches()[index].ends().collect(),
        Element::Node(node) | Element::Unit(node, _) => vec![node],
        Element::Group(_) => {
            let group = study.groups().filter(|&id| study.component(id).origin == element);
            let members = group.flat_map(|id| study.member_elements(id)).filter(|m| !matches!(m, Element::Group(_)));
            members.take(SPOT).flat_map(|&member| nodes_of(study, member)).collect()
        }
    }
}

/// By node: whether it is near one of the seeds. Each spot grows along its most important branches, and so
/// follows a weak chain of supply until that meets the mesh. Its first ring shows where it does.
pub fn hot_spots(network: &Network, ranked: &[(Element, Importance)], seeds: &[Vec<NodeId>]) -> Vec<bool> {
    let neighbours = neighbours(network);
    let mut weights = vec![0.0; network.branches().len()];
    for &(element, importance) in ranked {
        if let Element::Branch(index) = element {
            weights[index] = importance.excess.min(f64::MAX);
        }
    }
    let mut drawn = vec![false; neighbours.len()];
    for seed in seeds {
        let mut spot = seed.clone();
        let links =
            |nodes: &[NodeId]| nodes.iter().flat_map(|node| neighbours[node.index()].clone()).collect::<Vec<_>>();
        let first_ring = links(seed);
        let least = FOLLOWED * first_ring.iter().map(|&(branch, _)| weights[branch]).fold(0.0, f64::max);
        while spot.len() < seed.len() + SPOT {
            let mut open = links(&spot);
            open.retain(|&(branch, node)| weights[branch] > least && !spot.contains(&node));
            let Some(&(_, node)) = open.iter().max_by(|a, b| weights[a.0].total_cmp(&weights[b.0])) else { break };
            spot.push(node);
        }
        let room = (seed.len() + SPOT).saturating_sub(spot.len());
        spot.extend(first_ring.iter().map(|&(_, node)| node).take(room));
        spot.iter().for_each(|node| drawn[node.index()] = true);
    }
    drawn
}
