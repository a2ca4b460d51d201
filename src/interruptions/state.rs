//! One state of the scheme, and what is live in it. Each answer costs only what it visits.

use super::{
    scheme::{ROOT, Scheme, Side},
    tree::{Focus, Tree},
};
use crate::graph::Marks;

/// The answer depends on whether this tie can be used, which is not yet decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Doubt(pub u32);

pub(super) type Answer<T> = Result<T, Doubt>;

/// Which ties are closed.
#[derive(Clone, Copy)]
pub(super) struct Ties<'a> {
    /// The hours since the fault. A tie closes once its switching time has passed.
    pub elapsed: f64,
    /// For some of the ties that may fail to transfer: whether they can be used.
    pub decided: &'a [(Doubt, bool)],
}

impl Ties<'_> {
    pub const OPEN: Self = Self { elapsed: f64::NEG_INFINITY, decided: &[] };
}

pub(super) struct State<'a> {
    pub scheme: &'a Scheme<'a>,
    pub tree: &'a Tree,
    uses_rated_ties: bool,
    focus: Focus,
    out: Marks,
    /// The subtrees under what is out, as ascending and disjoint spans.
    shadows: Vec<[u32; 2]>,
    elapsed: f64,
    decided: Vec<(Doubt, bool)>,
    /// The soonest time at which a tie closes that a search has met.
    pub next_closing: f64,
    known: Marks,
    answers: Vec<Answer<bool>>,
    seen: Marks,
    /// By vertex seen: the next one on the way to where the search began.
    towards_start: Vec<u32>,
    visited: Vec<usize>,
    /// The vertices that searches have visited, ever.
    pub work: u64,
}

/// Where a search ended.
struct Found {
    /// A vertex that is surely live.
    supply: Option<usize>,
    /// How many of the vertices visited reach the start with no doubtful tie.
    sure: usize,
}

impl<'a> State<'a> {
    pub fn new(scheme: &'a Scheme<'a>, tree: &'a Tree, uses_rated_ties: bool) -> Self {
        // With no rated tie, the state without them is never asked for.
        let count = if uses_rated_ties || scheme.has_rated_ties { scheme.vertex_count() } else { 0 };
        Self {
            scheme,
            tree,
            uses_rated_ties,
            focus: [ROOT; 2],
            out: Marks::new(count),
            shadows: Vec::new(),
            elapsed: 0.0,
            decided: Vec::new(),
            next_closing: f64::INFINITY,
            known: Marks::new(count),
            answers: vec![Ok(false); count],
            seen: Marks::new(count),
            towards_start: vec![0; count],
            visited: Vec::new(),
            work: 0,
        }
    }

    /// Makes it the state with these vertices or sites out. None may be inside a leaf of the `focus`.
    pub fn set(&mut self, focus: Focus, out: &[usize], ties: Ties<'_>) {
        (self.focus, self.elapsed, self.next_closing) = (focus, ties.elapsed, f64::INFINITY);
        ties.decided.clone_into(&mut self.decided);
        self.known.clear();
        self.out.clear();
        let scheme = self.scheme;
        let out = out.iter().flat_map(|site| scheme.blocks_of(site));
        out.clone().for_each(|&vertex| _ = self.out.insert(vertex));
        self.shadows.clear();
        self.shadows.extend(out.clone().filter_map(|&vertex| self.tree.span(vertex)));
        self.shadows.sort_unstable();
        self.shadows.dedup_by(|inner, outer| inner[0] < outer[1]);
        self.work += out.count() as u64 + 1;
    }

    pub fn focus(&self) -> Focus {
        self.focus
    }

    pub fn is_out(&self, vertex: usize) -> bool {
        self.out.contains(vertex)
    }

    /// Whether the vertex's path in the normal state is whole.
    pub fn is_undisturbed(&self, vertex: usize) -> bool {
        self.tree.span(vertex).is_some_and(|[place, _]| {
            let next = self.shadows.partition_point(|shadow| shadow[1] <= place);
            self.shadows.get(next).is_none_or(|shadow| shadow[0] > place)
        })
    }

    pub fn conducts(&mut self, vertex: usize) -> Answer<bool> {
        let Some(tie) = self.scheme.tie(vertex) else { return Ok(!self.is_out(vertex)) };
        let is_barred = !self.uses_rated_ties && self.scheme.branch(tie).rating.is_some();
        if is_barred || self.is_out(vertex) || tie.probability == 0.0 {
            return Ok(false);
        }
        if tie.hours > self.elapsed {
            self.next_closing = self.next_closing.min(tie.hours);
            return Ok(false);
        }
        let doubt = Doubt(vertex as u32);
        let decided = self.decided.iter().find(|&&(other, _)| other == doubt).map(|&(_, is_usable)| is_usable);
        decided.or((tie.probability == 1.0).then_some(true)).ok_or(doubt)
    }

    /// Whether a path that conducts joins the vertex to a source.
    pub fn is_live(&mut self, vertex: usize) -> Answer<bool> {
        if self.known.contains(vertex) {
            return self.answers[vertex];
        }
        if self.is_undisturbed(vertex) || !self.conducts(vertex)? {
            return Ok(self.is_undisturbed(vertex));
        }
        let Found { supply, sure } = self.search(vertex, None);
        let path = supply.map_or_else(Vec::new, |supply| self.path_from(supply));
        let answer = path.iter().try_for_each(|&step| self.conducts(step).map(drop)).map(|()| supply.is_some());
        // What can feed a dark vertex is dark. Where all conducts both ways, what can feed a live one is live.
        let settled = match answer {
            Ok(false) => &self.visited[..],
            Ok(true) if self.scheme.has_one_way => &path[..],
            _ => &self.visited[..sure],
        };
        for &other in settled {
            self.known.insert(other);
            self.answers[other] = answer;
        }
        answer
    }

    /// A path from `start` back to `top`, which must be live and on every path to it. It takes doubtful ties
    /// only if it must.
    pub fn path_to(&mut self, start: usize, top: usize) -> Option<Vec<usize>> {
        let supply = if self.is_undisturbed(start) { start } else { self.search(start, Some(top)).supply? };
        let mut path = if supply == start { vec![start] } else { self.path_from(supply) };
        path.reverse();
        while let Some(parent) = path.last().filter(|&&last| last != top).and_then(|&last| self.tree.parent(last)) {
            path.push(parent);
        }
        self.work += path.len() as u64;
        Some(path)
    }

    /// Searches backwards, breadth first, for a vertex that is undisturbed or is the `top`. With no
    /// `top`, earlier answers serve too. It crosses a doubtful tie only once all else is tried.
    fn search(&mut self, start: usize, top: Option<usize>) -> Found {
        self.seen.clear();
        self.seen.insert(start);
        self.towards_start[start] = start as u32;
        self.visited.clear();
        self.visited.push(start);
        let (mut done, mut sure, mut doubtful) = (0, None, Vec::new());
        let supply = 'search: loop {
            if done == self.visited.len() {
                sure.get_or_insert(done);
                let Some(tie) = doubtful.pop() else { break None };
                self.visited.push(tie);
            }
            let vertex = self.visited[done];
            done += 1;
            for side in around(self.scheme, self.tree, vertex, self.focus).filter(|side| side.is_feeding) {
                let next = side.vertex();
                let known = (top.is_none() && self.known.contains(next)).then(|| self.answers[next]);
                if known == Some(Ok(false)) || !self.seen.insert(next) {
                    continue;
                }
                self.towards_start[next] = vertex as u32;
                match self.conducts(next) {
                    Ok(false) => {}
                    Err(_) => doubtful.push(next),
                    Ok(true) if known == Some(Ok(true)) || Some(next) == top || self.is_undisturbed(next) => {
                        break 'search Some(next);
                    }
                    Ok(true) => self.visited.push(next),
                }
            }
        };
        self.work += self.visited.len() as u64;
        Found { supply, sure: sure.unwrap_or(self.visited.len()) }
    }

    /// From a vertex that the last search saw, to its start.
    fn path_from(&self, vertex: usize) -> Vec<usize> {
        let onward = |&step: &usize| Some(self.towards_start[step] as usize).filter(|&next| next != step);
        std::iter::successors(Some(vertex), onward).collect()
    }
}

/// The neighbours of a vertex in an event. A leaf has its parent alone.
pub(super) fn around<'a>(
    scheme: &'a Scheme<'a>,
    tree: &Tree,
    vertex: usize,
    focus: Focus,
) -> impl Iterator<Item = &'a Side> + use<'a> {
    let only = tree.parent(vertex).filter(|_| tree.is_leaf(vertex, focus));
    scheme.sides[vertex].iter().filter(move |side| only.is_none_or(|parent| side.vertex() == parent))
}
