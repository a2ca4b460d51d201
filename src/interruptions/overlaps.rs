//! Which pairs of outages can darken a load point that neither does alone.
//!
//! With one outage in place, the second must have become a dominator of some load point. It then
//! also dominates a live vertex at the edge of the first outage, and lies between that vertex and
//! its immediate dominator in the normal state. So one short sweep from each such vertex finds them all.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    scheme::{ROOT, Scheme, Side},
    state::{Doubt, State, Ties, around},
};
use crate::{
    base::{Budget, Stop},
    graph::{Digraph, DominatorTree},
};

pub(super) struct Overlaps<'a> {
    scheme: &'a Scheme<'a>,
    /// With the ties open, and closed. A radial feeder may need neither.
    dominators: [OnceCell<DominatorTree>; 2],
    /// The vertices that a sweep has seen, with their places if they are on its path.
    seen: FxHashMap<usize, Option<usize>>,
}

impl<'a> Overlaps<'a> {
    pub fn new(scheme: &'a Scheme<'a>) -> Self {
        Self { scheme, dominators: Default::default(), seen: FxHashMap::default() }
    }

    fn immediate_dominator(&self, vertex: usize, are_ties_closed: bool) -> Option<usize> {
        let (scheme, are_ties_closed) = (self.scheme, are_ties_closed && self.scheme.has_ties);
        let tree = self.dominators[usize::from(are_ties_closed)].get_or_init(|| {
            let tails = (0..scheme.vertex_count()).filter(|&tail| are_ties_closed || scheme.tie(tail).is_none());
            let arcs = |tail: usize| scheme.sides[tail].iter().filter(|s| s.is_fed).map(move |s| (tail, s.vertex()));
            Digraph::new(scheme.vertex_count(), &tails.flat_map(arcs).collect::<Vec<_>>()).dominators(ROOT, &[])
        });
        tree.dominators(vertex).nth(1)
    }

    /// The blocks whose outage may darken more than the `state` has dark already, with the ties open.
    pub fn beside(&mut self, state: &mut State<'_>, frontier: &[usize]) -> Vec<usize> {
        let mut blocks = Vec::new();
        for &start in frontier {
            if let Some(path) = self.immediate_dominator(start, false).and_then(|top| state.path_to(start, top)) {
                self.sweep(state, &path, &mut blocks);
            }
        }
        blocks.sort_unstable();
        blocks.dedup();
        blocks
    }

    /// A path from each vertex of the `frontier` to its immediate dominator, with the ties open. What else
    /// must fail to darken more than the `state` has dark, at one place or at several, lies on one of them.
    pub fn lifelines(&self, state: &mut State<'_>, frontier: &[usize]) -> Vec<usize> {
        let path = |&start: &usize| state.path_to(start, self.immediate_dominator(start, false)?);
        frontier.iter().filter_map(path).flatten().collect()
    }

    /// Every pair of blocks that may be a minimal cut for some set of usable ties, in order.
    ///
    /// One of the two is on the load point's normal path. The search starts just under the lower such one.
    pub fn cuts(&mut self, state: &mut State<'_>, budget: &Budget<'_>) -> Result<Vec<[u32; 2]>, Stop> {
        let (scheme, tree) = (self.scheme, state.tree);
        let mut pairs = FxHashSet::default();
        for block in scheme.blocks.clone().filter(|&block| scheme.has_outages(block)) {
            let focus = [block; 2];
            let children = move |vertex: usize| {
                let near = scheme.sides[vertex].iter().map(Side::vertex);
                near.filter(move |&next| tree.parent(next) == Some(vertex) && !tree.is_leaf(next, focus))
            };
            let mut open: Vec<(usize, Vec<(Doubt, bool)>)> = children(block).map(|start| (start, Vec::new())).collect();
            let mut partners = Vec::new();
            while let Some((start, mut decided)) = open.pop() {
                budget.check(state.work, pairs.capacity() * 2 * size_of::<[u32; 2]>())?;
                state.set(focus, &[block], Ties { elapsed: f64::INFINITY, decided: &decided });
                // A dominator under the block is as dark as the block.
                let top = self.immediate_dominator(start, true).filter(|&top| state.is_undisturbed(top));
                let Some(path) = top.and_then(|top| state.path_to(start, top)) else {
                    // Under a dark vertex, only a one-way branch can leave anything live.
                    if scheme.has_one_way {
                        open.extend(children(start).map(|child| (child, decided.clone())));
                    }
                    continue;
                };
                // The sweep holds wherever this path's ties are usable. The other cases are Dotson's disjoint events.
                for tie in path.iter().filter_map(|&step| state.conducts(step).err()) {
                    open.push((start, [&decided[..], &[(tie, false)]].concat()));
                    decided.push((tie, true));
                }
                self.sweep(state, &path, &mut partners);
            }
            pairs.extend(partners.iter().map(|&other| [block.min(other) as u32, block.max(other) as u32]));
        }
        let mut pairs: Vec<_> = pairs.into_iter().collect();
        pairs.sort_unstable();
        Ok(pairs)
    }

    /// Adds the blocks inside a path, which runs against the supply, that no sure detour avoids.
    fn sweep(&mut self, state: &mut State<'_>, path: &[usize], blocks: &mut Vec<usize>) {
        let (scheme, tree) = (self.scheme, state.tree);
        // One wide sweep must not make every later one pay to clear its table.
        self.seen.clear();
        self.seen.shrink_to(4 * path.len() + 256);
        self.seen.extend(path.iter().enumerate().map(|(place, &vertex)| (vertex, Some(place))));
        // The farthest place that can be reached from before the present one, without passing it.
        let (mut reach, mut queue, mut done) = (0, vec![path[0]], 0);
        for (place, &vertex) in path.iter().enumerate().take(path.len() - 1).skip(1) {
            while reach <= place && done < queue.len() {
                for side in around(scheme, tree, queue[done], state.focus()).filter(|side| side.is_feeding) {
                    let mut step = Some(side.vertex());
                    while let Some(next) = step.take() {
                        if let Some(seen) = self.seen.get(&next) {
                            reach = reach.max(seen.unwrap_or(0));
                        } else if state.conducts(next) == Ok(true) {
                            self.seen.insert(next, None);
                            queue.push(next);
                            // Its normal path is a detour that needs no search.
                            step = tree.parent(next).filter(|_| state.is_undisturbed(next));
                        }
                    }
                }
                done += 1;
            }
            if reach <= place && scheme.has_outages(vertex) {
                blocks.push(vertex);
            }
            queue.push(vertex);
        }
        state.work += queue.len() as u64;
    }
}
