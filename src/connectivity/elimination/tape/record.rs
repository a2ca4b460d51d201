//! Eliminates a network's vertices by its plan, and records the tape.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Pairs, Table, Tape, forward,
    join::{Content, ContentOf, content_bytes, join},
};
use crate::{
    base::{Budget, Stop},
    connectivity::elimination::{
        plan::{Join, Leaf, Node, Plan, Segment},
        plants::AmpleCapacity,
        reduced::{Load, ReducedNetwork},
        rows::{Partitions, Reachability, Rows},
        tuning::{CLOCK_PAIRS, MAX_SHARED_PAIRS, MIN_PROBABILITY, TABLE_BYTES},
    },
    model::{ComponentId, Study},
};

/// Which pairs of rows are skipped.
#[derive(Clone, Copy, Debug)]
pub(in crate::connectivity::elimination) struct Pruning {
    /// A pair less likely than this is skipped. Zero is exact.
    pub threshold: f64,
    /// A join of no more pairs than this is never pruned: it would save nothing.
    pub spared_pairs: usize,
    /// Plants that are less likely than this to fall short count as unlimited.
    pub epsilon: f64,
}

impl Pruning {
    pub const NONE: Self = Self { threshold: 0.0, spared_pairs: 0, epsilon: 0.0 };

    pub fn coarser(self, factor: f64) -> Self {
        Self { threshold: self.threshold * factor, ..self }
    }

    /// By inner row: how many outer rows it takes to reach the last that is worth joining with it.
    /// Empty if that is all of them for each.
    fn counts(self, outer: &[f64], inner: &[f64]) -> Vec<u32> {
        let mut most = outer.to_vec();
        (1..most.len()).rev().for_each(|at| most[at - 1] = most[at - 1].max(most[at]));
        let count = |chance: &f64| most.partition_point(|other| chance * other >= self.threshold) as u32;
        let counts: Vec<u32> = inner.iter().map(count).collect();
        if counts.iter().all(|&count| count as usize == outer.len()) { Vec::new() } else { counts }
    }
}

impl Tape {
    pub fn record(
        study: &Study,
        network: &ReducedNetwork,
        plan: &Arc<Plan>,
        pruning: Pruning,
        ample: &AmpleCapacity,
        budget: &Budget<'_>,
    ) -> Result<Self, Stop> {
        budget.hold(plan.nodes.len() * TABLE_BYTES)?;
        let job = Job { study, network, plan, pruning, budget };
        let tables = match plan.width() {
            ..=Reachability::MAX_LANES if network.needs_reachability() => job.run(&Reachability { ample }),
            _ if network.needs_reachability() => Err(Stop::WorkLimit),
            ..=16 => job.run(&Partitions::<2>),
            17..=32 => job.run(&Partitions::<4>),
            33..=64 => job.run(&Partitions::<8>),
            _ => job.run(&Partitions::<15>),
        }?;
        let mut is_lossy: Vec<bool> = Vec::with_capacity(tables.len());
        for (node, table) in plan.nodes.iter().zip(&tables) {
            let beneath = matches!(*node, Node::Join([a, b], _) if is_lossy[a] || is_lossy[b]);
            is_lossy.push(beneath || !table.pairs.counts.is_empty());
        }
        Ok(Self { plan: Arc::clone(plan), tables, is_lossy })
    }
}

struct Job<'a> {
    study: &'a Study,
    network: &'a ReducedNetwork,
    plan: &'a Plan,
    pruning: Pruning,
    budget: &'a Budget<'a>,
}

/// A table with its content.
struct Made<R: Rows> {
    table: Arc<Table>,
    content: Arc<ContentOf<R>>,
    /// Whether its content is the recorder's one copy of it, which lives as long as that does.
    is_shared: bool,
    /// The memory to give back once it is joined.
    bytes: usize,
}

impl<R: Rows> Clone for Made<R> {
    fn clone(&self) -> Self {
        Self { table: Arc::clone(&self.table), content: Arc::clone(&self.content), ..*self }
    }
}

/// Records one subtree. Most joins of a grid are small and of a few forms, and a regular grid repeats
/// its large ones too, so each that is not pruned is made once and then shared.
struct Recorder<'a, R: Rows> {
    job: &'a Job<'a>,
    kind: &'a R,
    tables: Vec<Arc<Table>>,
    /// The tables that are still to be joined, and end to end, their rows' probabilities as pruning sees them.
    stack: Vec<Made<R>>,
    chances: Vec<f64>,
    contents: FxHashSet<Arc<ContentOf<R>>>,
    /// By a leaf with its loads' demands in place of their numbers, and by the addresses of two contents.
    leaves: FxHashMap<Leaf, Made<R>>,
    joins: FxHashMap<([usize; 2], Join), Made<R>>,
    /// The pairs and the bytes that the budget has not yet been told of.
    unspent: (u64, usize),
    /// The memory of `contents`.
    shared_bytes: usize,
}

impl<'a> Job<'a> {
    fn run<R: Rows>(&self, kind: &R) -> Result<Vec<Arc<Table>>, Stop> {
        let recorder = self.record(kind, &self.plan.segments)?;
        self.budget.release(recorder.shared_bytes);
        Ok(recorder.tables)
    }

    fn record<R: Rows>(&'a self, kind: &'a R, segment: &Segment) -> Result<Recorder<'a, R>, Stop> {
        let mut recorder = match segment.fork.as_deref() {
            Some([a, b]) => {
                let (a, b) = rayon::join(|| self.record(kind, a), || self.record(kind, b));
                a?.followed_by(b?)
            }
            None => Recorder::new(self, kind),
        };
        for node in segment.nodes.clone() {
            let made = match &self.plan.nodes[node] {
                Node::Leaf(leaf) => recorder.leaf(leaf),
                Node::Join(_, step) => recorder.join(step)?,
            };
            recorder.unspent.1 += size_of::<f64>() * forward::cells(&made.table, true);
            if made.table.rows > 1000 {
                self.budget.control().advance(self.plan.share_done(node));
            }
            recorder.tables.push(Arc::clone(&made.table));
            recorder.stack.push(made);
        }
        recorder.spend()?;
        Ok(recorder)
    }
}

impl<'a, R: Rows> Recorder<'a, R> {
    fn new(job: &'a Job<'a>, kind: &'a R) -> Self {
        let (contents, leaves, joins) = Default::default();
        let (tables, stack, chances) = Default::default();
        Self { job, kind, tables, stack, chances, contents, leaves, joins, unspent: (0, 0), shared_bytes: 0 }
    }

    fn followed_by(mut self, mut next: Self) -> Self {
        self.tables.append(&mut next.tables);
        self.chances.append(&mut next.chances);
        self.stack.extend(next.stack.into_iter().map(|made| Made { is_shared: false, ..made }));
        self.job.budget.release(next.shared_bytes);
        self
    }

    fn spend(&mut self) -> Result<(), Stop> {
        let (pairs, bytes) = std::mem::take(&mut self.unspent);
        self.job.budget.hold(bytes).and(self.job.budget.spend(pairs))
    }

    fn is_pruning(&self) -> bool {
        self.job.pruning.threshold > 0.0
    }

    fn made(&mut self, (table, content): (Table, ContentOf<R>), lanes: usize, is_shared: bool) -> Made<R> {
        let (table, bytes) = (Arc::new(table), content_bytes::<R>(&content, lanes));
        self.unspent.1 += size_of_val(&table.slot_starts[..]);
        if is_shared && let Some(known) = self.contents.get(&content) {
            return Made { table, content: Arc::clone(known), is_shared, bytes: 0 };
        }
        let content = Arc::new(content);
        self.unspent.1 += bytes;
        if is_shared {
            self.shared_bytes += bytes;
            self.contents.insert(Arc::clone(&content));
        }
        Made { table, content, is_shared, bytes: if is_shared { 0 } else { bytes } }
    }

    fn leaf(&mut self, leaf: &Leaf) -> Made<R> {
        let Job { study, network, .. } = self.job;
        match leaf.component {
            _ if !self.is_pruning() => {}
            None => self.chances.push(1.0),
            Some(component) => {
                let q = study.availability(component).q().clamp(MIN_PROBABILITY, 1.0 - MIN_PROBABILITY);
                self.chances.extend([1.0 - q, q]);
            }
        }
        let demand = |load: u32| if let Load::At(_, demand) = network.loads[load as usize] { demand } else { 0 };
        let loads = leaf.loads.iter().map(|&(load, lane)| (demand(load), lane)).collect();
        let form = Leaf {
            component: leaf.component.map(|_| ComponentId::new(0)),
            loads,
            blocks: leaf.blocks.clone(),
            ..*leaf
        };
        if let Some(known) = self.leaves.get(&form) {
            return known.clone();
        }
        let states = if leaf.component.is_some() { &[true, false][..] } else { &[true] };
        let rows: Vec<R::Row> = states.iter().map(|&works| self.kind.row(leaf, works)).collect();
        let in_row = |(row, at)| form.loads.iter().map(move |&(demand, lane)| (at, R::pending_load(row, lane, demand)));
        let loads = rows.iter().zip(0..).flat_map(in_row).collect();
        let slot_starts = (0..=rows.len()).map(|row| (row * leaf.loads.len()) as u32).collect();
        let table = Table { rows: rows.len(), slot_starts, ..Table::default() };
        let made = self.made((table, Content { rows, loads }), leaf.width.into(), true);
        self.leaves.insert(form, made.clone());
        made
    }

    fn join(&mut self, step: &Join) -> Result<Made<R>, Stop> {
        let (Some(b), Some(a)) = (self.stack.pop(), self.stack.pop()) else { unreachable!("halves come first") };
        let mut pairs = Pairs { outer: usize::from(b.table.rows > a.table.rows), ..Pairs::default() };
        let (all, pruning) = (a.table.rows * b.table.rows, self.job.pruning);
        let is_small = all <= if self.is_pruning() { pruning.spared_pairs } else { MAX_SHARED_PAIRS };
        let key = ([&a, &b].map(|half| Arc::as_ptr(&half.content) as usize), *step);
        let is_shared = is_small && a.is_shared && b.is_shared;

        let mut chances = std::mem::take(&mut self.chances);
        let end = chances.len();
        let start = if self.is_pruning() { end - a.table.rows - b.table.rows } else { end };
        let middle = end.min(start + a.table.rows);
        let [of_outer, of_inner] = pairs.ordered([start..middle, middle..end]);
        let [outer, inner] = pairs.ordered([&a, &b]);
        if self.is_pruning() && !is_small {
            pairs.counts = pruning.counts(&chances[of_outer.clone()], &chances[of_inner.clone()]);
        }
        self.unspent.0 += (0..inner.table.rows).map(|row| pairs.count(row, &outer.table) as u64).sum::<u64>();
        if self.unspent.0 >= CLOCK_PAIRS || a.bytes + b.bytes > self.unspent.1 {
            self.spend()?;
            self.job.budget.release(a.bytes + b.bytes);
        } else {
            self.unspent.1 -= a.bytes + b.bytes;
        }

        let made = if is_shared && let Some(known) = self.joins.get(&key) {
            if self.is_pruning() {
                chances.resize(end + known.table.rows, 0.0);
                let (halves, own) = chances.split_at_mut(end);
                forward::add_chances(&known.table.pairs, (&outer.table, &halves[of_outer]), &halves[of_inner], own);
            }
            known.clone()
        } else {
            let halves = [outer, inner].map(|half| (&*half.table, &*half.content));
            let growth = join(self.kind, step, halves, pairs, self.job.budget)?;
            let mut own =
                self.is_pruning().then(|| growth.chances((&outer.table, &chances[of_outer]), &chances[of_inner]));
            let made = self.made(growth.finish(own.as_mut().filter(|_| !is_small)), step.kept, is_small);
            chances.extend(own.into_iter().flatten());
            if is_shared {
                self.joins.insert(key, made.clone());
            }
            made
        };
        chances.drain(start..end);
        self.chances = chances;
        Ok(made)
    }
}
