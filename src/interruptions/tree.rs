//! The normal state: a tree of shortest paths from the sources, with the ties open.
//!
//! It keeps the search after a fault local. A vertex with nothing out above it is live, so a search
//! ends there. A subtree that hangs on one edge shares the fate of its top, so a search never enters it.

use std::ops::Range;

use super::scheme::{ROOT, Scheme, Side};
use crate::{
    base::{Code, Diagnostic, Result, wording::listed},
    graph::Search,
    model::Megawatts,
};

const UNREACHED: u32 = u32::MAX;

/// The sites of an event: the one that fails, and the one that was out already, or the same again.
pub(super) type Focus = [usize; 2];

pub(super) struct Tree {
    /// By vertex: its parent, and its subtree's places in preorder.
    parents: Vec<u32>,
    spans: Vec<[u32; 2]>,
    /// By group: the places of its blocks.
    groups: Vec<Vec<u32>>,
    /// By vertex: whether the edge to its parent is the only one that leaves its subtree.
    is_pendant: Vec<bool>,
    /// By place in preorder: the load points, and the peak demand in watts, of all earlier places.
    loads_before: Vec<u32>,
    watts_before: Vec<i64>,
    /// The study's load points in preorder, so that those of a subtree are a range.
    pub loads: Vec<usize>,
}

impl Tree {
    /// Fails if no source reaches a load point. O(vertices + edges).
    pub fn new(scheme: &Scheme<'_>) -> Result<Self> {
        let count = scheme.vertex_count();
        let mut search = Search::new(count);
        let onward = |vertex: usize| {
            let fed = scheme.sides[vertex].iter().filter(|side| side.is_fed).map(Side::vertex);
            fed.filter(|&next| scheme.tie(next).is_none())
        };
        let order = search.run([ROOT], onward).to_vec();
        let parents: Vec<_> = (0..count).map(|vertex| search.parent(vertex).map_or(UNREACHED, |p| p as u32)).collect();
        let spans = preorder(&order, &parents);
        let is_pendant = pendants(scheme, &order, &parents, &spans);

        let place = |node| scheme.block_of(node).map(|block| spans[block][0]).filter(|&place| place != UNREACHED);
        let points = scheme.study.load_points();
        let places: Vec<u32> = points.iter().filter_map(|point| place(point.node)).collect();
        if places.len() < points.len() {
            let unfed = || points.iter().filter(|point| place(point.node).is_none()).map(|p| &scheme.network[p.node]);
            let names = listed(unfed().map(|node| &node.name), 5);
            return Err(Diagnostic::new(Code::Disconnected, format!("no source reaches {names} in the normal state"))
                .with_help("ties are open then; close one with normally_open=false, or add the missing branch")
                .at(unfed().next().and_then(|node| node.place.clone()))
                .into());
        }
        let mut loads: Vec<usize> = (0..points.len()).collect();
        loads.sort_by_key(|&load| places[load]);
        let (mut loads_before, mut watts_before) = (vec![0; order.len() + 1], vec![0; order.len() + 1]);
        places.iter().for_each(|&place| loads_before[place as usize + 1] += 1);
        // Loads that are not studied still draw on a tie.
        for node in scheme.network.node_ids() {
            let watts = scheme.network[node].demand.map_or(0, Megawatts::watts);
            place(node).into_iter().for_each(|place| watts_before[place as usize + 1] += watts);
        }
        for at in 0..order.len() {
            loads_before[at + 1] += loads_before[at];
            watts_before[at + 1] += watts_before[at];
        }
        let groups =
            scheme.groups().map(|site| scheme.blocks_of(&site).iter().map(|&at| spans[at][0]).collect()).collect();
        Ok(Self { parents, spans, groups, is_pendant, loads_before, watts_before, loads })
    }

    pub fn parent(&self, vertex: usize) -> Option<usize> {
        Some(self.parents[vertex]).filter(|&parent| parent != UNREACHED).map(|parent| parent as usize)
    }

    /// The places of a vertex's subtree, if it is live in the normal state.
    pub fn span(&self, vertex: usize) -> Option<[u32; 2]> {
        Some(self.spans[vertex]).filter(|span| span[0] != UNREACHED)
    }

    /// Whether the vertex stands for its whole subtree in this event.
    pub fn is_leaf(&self, vertex: usize, focus: Focus) -> bool {
        let [first, end] = self.spans[vertex];
        let is_within = |&site: &usize| match self.spans.get(site) {
            Some([place, _]) => (first..end).contains(place),
            None => self.groups[site - self.spans.len()].iter().any(|place| (first..end).contains(place)),
        };
        self.is_pendant[vertex] && !focus.iter().any(is_within)
    }

    fn places(&self, vertex: usize, focus: Focus) -> [usize; 2] {
        let Some([first, end]) = self.span(vertex) else { return [0; 2] };
        [first, if self.is_leaf(vertex, focus) { end } else { first + 1 }].map(|place| place as usize)
    }

    /// The load points that the vertex stands for, as a range of [`loads`](Self::loads).
    pub fn loads_at(&self, vertex: usize, focus: Focus) -> Range<usize> {
        let [first, end] = self.places(vertex, focus).map(|place| self.loads_before[place] as usize);
        first..end
    }

    /// The peak demand that the vertex stands for.
    pub fn watts_at(&self, vertex: usize, focus: Focus) -> i64 {
        let [before, through] = self.places(vertex, focus).map(|place| self.watts_before[place]);
        through - before
    }
}

/// `order` has each parent before its children.
fn preorder(order: &[usize], parents: &[u32]) -> Vec<[u32; 2]> {
    let mut sizes = vec![1; parents.len()];
    order[1..].iter().rev().for_each(|&vertex| sizes[parents[vertex] as usize] += sizes[vertex]);
    let mut spans = vec![[UNREACHED; 2]; parents.len()];
    // Each span's end moves on as its children take their places.
    spans[ROOT] = [0, 1];
    for &vertex in &order[1..] {
        let first = spans[parents[vertex] as usize][1];
        spans[parents[vertex] as usize][1] += sizes[vertex];
        spans[vertex] = [first, first + 1];
    }
    spans
}

/// A subtree is pendant if the least and the greatest place that it touches, its parent apart, are its own.
fn pendants(scheme: &Scheme<'_>, order: &[usize], parents: &[u32], spans: &[[u32; 2]]) -> Vec<bool> {
    let mut touched: Vec<[u32; 2]> = spans.iter().map(|span| [span[0]; 2]).collect();
    let mut is_pendant = vec![false; parents.len()];
    let widen = |ends: &mut [u32; 2], [least, most]: [u32; 2]| *ends = [ends[0].min(least), ends[1].max(most)];
    for &vertex in order[1..].iter().rev() {
        let parent = parents[vertex] as usize;
        for side in scheme.sides[vertex].iter().filter(|side| side.vertex() != parent) {
            widen(&mut touched[vertex], [spans[side.vertex()][0]; 2]);
        }
        let ends = touched[vertex];
        is_pendant[vertex] = ends[0] >= spans[vertex][0] && ends[1] < spans[vertex][1];
        widen(&mut touched[parent], ends);
    }
    is_pendant
}
