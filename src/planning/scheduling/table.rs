//! The true cost of every set of jobs that can be out in each slot.

use rustc_hash::FxHashMap;

use super::{
    model::{Cost, Guide, Model, Question},
    problem::{JobId, Problem},
};
use crate::base::{Certainty, Result, Settings};

/// Some 100 MB while they are judged.
const MAX_ENTRIES: usize = 1_000_000;
const BYTES_PER_ENTRY: usize = 120;

/// A set that can be out in a slot: that of an earlier entry, with one more job of a kind.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub parent: usize,
    pub kind: JobId,
    set: usize,
    pub cost: Cost,
}

/// Jobs of one kind are interchangeable, so a set says only how many of each kind are out.
pub(super) struct Table {
    /// The jobs that it is about. The others are left out of every set.
    pub jobs: Vec<usize>,
    /// By job.
    pub kinds: Vec<JobId>,
    /// By slot, with the empty set first, and in ascending order of `set`.
    pub entries: Vec<Vec<Entry>>,
    /// A set's number, by its parent's number and its last kind.
    children: FxHashMap<(usize, JobId), usize>,
    /// By number: jobs that make the set.
    sets: Vec<Vec<JobId>>,
    /// The most by which a plan's true risk can be under the sum of its entries.
    pub slack: f64,
    pub certainty: Certainty,
    lookups: u64,
}

impl Table {
    /// The sets of these jobs, not yet judged. `None` if there are too many.
    pub fn list(problem: &Problem<'_>, model: &dyn Model, jobs: &[usize], settings: &Settings) -> Option<Self> {
        let kinds: Vec<JobId> = (0..problem.jobs.len()).map(|job| model.kind(job as JobId)).collect();
        let mut members = vec![Vec::new(); kinds.len()];
        jobs.iter().for_each(|&job| members[usize::from(kinds[job])].push(job));
        let are_exclusive = |a: JobId, b: JobId| match (&members[usize::from(a)][..], &members[usize::from(b)][..]) {
            (&[a], &[b]) => problem.are_exclusive(a, b),
            _ => false,
        };
        let (mut sets, mut children, mut all) = (vec![Vec::new()], FxHashMap::default(), Vec::new());
        let (mut count, most) = (0, MAX_ENTRIES.min(settings.control.memory_bytes() / BYTES_PER_ENTRY));
        for slot in 0..problem.slots() {
            let mut entries = vec![Entry { parent: 0, kind: 0, set: 0, cost: Cost::default() }];
            for (kind, members) in (0..).zip(&members) {
                let mut parents = 0..entries.len();
                for &job in &members[..members.iter().filter(|&&job| problem.jobs[job].reach().contains(&slot)).count()]
                {
                    let first = entries.len();
                    for parent in parents {
                        let from = entries[parent].set;
                        let clashes = |&other: &JobId| are_exclusive(kind, kinds[usize::from(other)]);
                        if sets[from].len() < problem.cap && !sets[from].iter().any(clashes) {
                            let set = *children.entry((from, kind)).or_insert_with(|| {
                                sets.push([&sets[from][..], &[job as JobId]].concat());
                                sets.len() - 1
                            });
                            entries.push(Entry { parent, kind, set, cost: Cost::default() });
                        }
                    }
                    if count + entries.len() > most || !model.affords(sets.len(), count + entries.len()) {
                        return None;
                    }
                    parents = first..entries.len();
                }
            }
            count += entries.len();
            all.push(in_order(entries));
        }
        let (slack, certainty) = (0.0, Certainty::Exact);
        Some(Self { jobs: jobs.to_vec(), kinds, entries: all, children, sets, slack, certainty, lookups: 0 })
    }

    /// With its costs. `None` at a limit.
    pub fn judged(mut self, model: &dyn Model, settings: &Settings) -> Result<Option<Self>> {
        let mut questions: Vec<Question> = self.sets.iter().map(|set| (set.clone(), Vec::new())).collect();
        questions.iter_mut().for_each(|(set, _)| set.sort_unstable());
        for (slot, entries) in self.entries.iter().enumerate() {
            entries.iter().for_each(|entry| questions[entry.set].1.push(slot..slot + 1));
        }
        let mut answers: Vec<_> = model.judge(&questions, settings)?.into_iter().map(Vec::into_iter).collect();
        for entries in &mut self.entries {
            let mut slack = 0.0_f64;
            for entry in entries {
                let Some(figure) = answers[entry.set].next().filter(|figure| figure.stop.is_none()) else {
                    return Ok(None);
                };
                entry.cost = figure.cost();
                slack = slack.max(figure.risk.value() - figure.risk.lower());
                self.certainty = self.certainty.max(figure.risk.certainty());
            }
            self.slack += slack;
        }
        Ok(Some(self))
    }

    /// The entry for some jobs, unless they cannot be out together then.
    pub fn entry(&self, slot: usize, out: impl Iterator<Item = JobId>) -> Option<&Entry> {
        let mut kinds: smallvec::SmallVec<[JobId; 16]> = out.map(|job| self.kinds[usize::from(job)]).collect();
        kinds.sort_unstable();
        let set = kinds.iter().try_fold(0, |set, &kind| self.children.get(&(set, kind)).copied())?;
        let entries = &self.entries[slot];
        entries.binary_search_by_key(&set, |entry| entry.set).ok().map(|at| &entries[at])
    }
}

/// Sorted by set. A set is numbered after its parent, so each entry still follows its parent.
fn in_order(mut entries: Vec<Entry>) -> Vec<Entry> {
    let sets: Vec<usize> = entries.iter().map(|entry| entry.set).collect();
    entries.sort_unstable_by_key(|entry| entry.set);
    for at in 0..entries.len() {
        let parent = sets[entries[at].parent];
        entries[at].parent = entries.partition_point(|entry| entry.set < parent);
    }
    entries
}

impl Guide for Table {
    /// A set with no entry breaks a constraint, and then its cost does not count.
    fn cost(&mut self, slot: usize, out: &[JobId]) -> Cost {
        self.lookups += 1 + out.len() as u64;
        self.entry(slot, out.iter().copied()).unwrap_or(&self.entries[slot][0]).cost
    }

    fn work(&self) -> u64 {
        30 * self.lookups
    }
}
