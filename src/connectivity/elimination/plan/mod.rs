//! The tree decomposition: in which order the factors' tables are joined, and where each vertex
//! stands in each table.
//!
//! A table has one *lane* for each vertex of its boundary. Lanes are sorted by how late their
//! vertex is eliminated, latest first. So a join drops its eliminated vertices from the end, and
//! two tables list their common vertices in the same order.

mod anneal;
mod core;
mod cost;
mod layout;
mod order;
mod segment;
mod tree;

use rayon::prelude::*;
use smallvec::SmallVec;

use self::{
    anneal::{Joins, anneal},
    core::Core,
    tree::Tree,
};
pub(super) use self::{
    cost::{CostModel, load_work, pair_work},
    segment::Segment,
};
use super::{
    reduced::{Feed, ReducedNetwork},
    tuning::plan::*,
};
use crate::{base::Control, graph::Adjacency, model::ComponentId};

/// The widest join. A packed lane is a byte whose top bit stays clear.
pub(super) const MAX_LANES: usize = 120;

/// One table of the plan.
#[derive(Debug)]
pub(super) enum Node {
    Leaf(Leaf),
    /// Of the two tables of these numbers.
    Join([usize; 2], Join),
}

/// The table of one factor. The default is the table of nothing, with one row.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Leaf {
    pub component: Option<ComponentId>,
    /// How many ends it has.
    pub width: u8,
    pub feed: Feed,
    /// The lane to which a one-way branch conducts.
    pub only_into: Option<u8>,
    /// For a scattered group, by lane: the first lane that it is joined to, or `None` if it is fed.
    pub blocks: Box<[Option<u8>]>,
    /// The network's loads that start here, each with its lane.
    pub loads: SmallVec<[(u32, u8); 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Join {
    /// For each half: the set of the join's lanes that are its own.
    pub lanes: [u128; 2],
    pub width: usize,
    /// The lanes that the result keeps are the first so many.
    pub kept: usize,
    /// Whether no supply can come from outside the result.
    pub holds_all_supply: bool,
}

/// The lanes of a set, in order.
pub(super) fn lanes_in(mut set: u128) -> impl Iterator<Item = u8> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as u8)?;
        set &= set - 1;
        Some(lowest)
    })
}

/// Tables in post-order, with the costlier half of each join first. The last has no lanes.
#[derive(Debug)]
pub(super) struct Plan {
    pub nodes: Vec<Node>,
    pub segments: Segment,
    /// By node: the expected work of it and all beneath it.
    work: Vec<f64>,
}

impl Plan {
    /// The cheapest plan found in a search whose length suits the cost. `None` if all are too
    /// wide, or would take more than `max_work`.
    pub fn new(network: &ReducedNetwork, model: &CostModel, max_work: f64, control: &Control) -> Option<Self> {
        let ends = network
            .factors
            .iter()
            .enumerate()
            .flat_map(|(at, factor)| factor.ends.iter().map(move |&end| (end as usize, at)));
        let factors_at = Adjacency::new(network.vertices, ends);
        let mut tree = core::fold(network, &factors_at, model);
        if tree.work > max_work || tree.work.is_infinite() {
            return None;
        }
        let core = Core::new(&tree, network.vertices);
        core.graft(&search(&core, model, max_work, control)?.halves, &mut tree);
        (tree.work <= max_work && tree.work.is_finite()).then(|| layout::lay_out(network, tree))
    }

    /// Roughly how much of the work is behind once this table is made.
    pub fn share_done(&self, node: usize) -> f64 {
        self.work[node] / self.work[self.nodes.len() - 1]
    }

    pub fn width(&self) -> usize {
        self.nodes.iter().map(|node| if let Node::Join(_, join) = node { join.width } else { 0 }).max().unwrap_or(0)
    }
}

/// Tries orders of elimination, anneals each briefly and then the best at length. It stops once it has
/// spent its share of what the best tree would cost.
fn search(core: &Core, model: &CostModel, max_work: f64, control: &Control) -> Option<Joins> {
    let fresh = || Tree::new(core.leaves.clone(), &core.leaves_at, model);
    let min_fill = |seed| fresh().eliminating(&order::min_fill(core, seed)?, MAX_GAIN * max_work);
    let trial = TRIAL_WORK * core.leaves.len() as f64;
    // The farther a tree is beyond `max_work`, the less likely the search is to be of use.
    let allowance =
        |work: f64| SEARCH_SHARE * work.min(max_work * (max_work / work).max(1.0 / MAX_LATER_GAIN)) * model.weight;
    let mut first = min_fill(0);
    let work = |tree: &Option<Tree<'_>>| tree.as_ref().map_or(f64::INFINITY, |tree| tree.work);
    if allowance(work(&first)) <= trial {
        return first.map(|tree| Joins { halves: tree.joins().collect(), work: tree.work });
    }
    let by_fill = work(&first);
    for order in order::sweeps(core) {
        first = fresh().eliminating(&order, work(&first).min(MAX_GAIN * max_work)).or(first);
    }
    let is_swept = work(&first) < by_fill;
    let cheaper = |a: Joins, b: Joins| if b.work < a.work { b } else { a };
    let (mut best, mut trials) = (anneal(&first?, TRIAL_SWEEPS, (!is_swept).then_some(0)), 1);
    let is_worth = |trials: u64, best: &Joins| trials as f64 * trial < allowance(best.work) && control.check().is_ok();
    while trials < MAX_TRIALS && best.work < MAX_LATER_GAIN * max_work && is_worth(trials + 2, &best) {
        let attempt = |seed| Some(anneal(&min_fill(seed)?, TRIAL_SWEEPS, Some(seed)));
        let found: Vec<Joins> = (trials..trials + 2).into_par_iter().filter_map(attempt).collect();
        // Where a sweep beats the first of them too, the grid is like a lattice, and no other will do better.
        if is_swept && trials == 1 && found.iter().all(|other| other.work > best.work) {
            break;
        }
        (best, trials) = (found.into_iter().fold(best, cheaper), trials + 2);
    }
    if trials > 1 && control.check().is_ok() {
        let mut tree = fresh();
        best.halves.iter().for_each(|&halves| _ = tree.join(halves));
        let found: Vec<Joins> =
            (0..2).into_par_iter().map(|seed| anneal(&tree, TRIAL_SWEEPS * trials as usize / 4, Some(seed))).collect();
        best = found.into_iter().fold(best, cheaper);
    }
    Some(best)
}
