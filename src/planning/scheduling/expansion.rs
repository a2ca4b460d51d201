//! A figure for any set of jobs, from those of a few small sets.
//!
//! It is the figure with nothing out, plus what each job adds alone, plus what each pair adds to
//! that, plus a term for each larger set that has been found to matter. Of the pairs that save,
//! only each job's best counts, as in Hunter's bound on a union ("An upper bound for the probability
//! of a union", 1976). Otherwise three lines in series would seem to risk nothing together.

use std::collections::BTreeMap;

use super::problem::JobId;
use crate::base::Result;

/// A figure under each of the loads that a model tells apart.
pub(super) type Profile = Vec<f64>;

/// A job is let off if the others keep this share of an error.
const KEPT_SHARE: f64 = 0.6;

pub(super) struct Expansion {
    normal: Profile,
    /// By job.
    singles: Vec<Profile>,
    /// By pair, with the later job first: where its term begins in `pair_terms`, or 0 for none.
    pairs: Vec<u32>,
    pair_terms: Vec<f64>,
    /// The figure of each set of two or more that it was told of after its making, by size.
    learnt: BTreeMap<(usize, Vec<JobId>), Profile>,
    /// By first job: each larger set, and its term.
    larger: Vec<Vec<(Vec<JobId>, Profile)>>,
}

impl Expansion {
    /// From the figures with nothing out, and with each job alone.
    pub fn new(normal: Profile, mut singles: Vec<Profile>) -> Self {
        singles.iter_mut().for_each(|own| own.iter_mut().zip(&normal).for_each(|(own, normal)| *own -= normal));
        let (pairs, larger) = (vec![0; singles.len() * singles.len()], vec![Vec::new(); singles.len()]);
        Self { normal, singles, pairs, pair_terms: vec![0.0], learnt: BTreeMap::new(), larger }
    }

    /// Takes in the figures of a pair, unless they are within `noise` of what it would give.
    pub fn add_pair(&mut self, [a, b]: [JobId; 2], figures: &[f64], noise: f64) {
        let [a, b] = [a.max(b), a.min(b)].map(usize::from);
        let term = |load: usize| figures[load] - self.normal[load] - self.singles[a][load] - self.singles[b][load];
        let terms: Profile = (0..figures.len()).map(term).collect();
        if terms.iter().any(|term| term.abs() > noise) {
            self.pairs[a * self.singles.len() + b] = self.pair_terms.len() as u32;
            self.pair_terms.extend(terms);
        }
    }

    /// O(jobs²), and the larger sets that begin with one of them.
    pub fn figure(&self, load: usize, out: &[JobId]) -> f64 {
        let (mut sum, mut savings) = (self.normal[load], smallvec::SmallVec::<[f64; 24]>::new());
        for (at, &job) in out.iter().enumerate() {
            let (job, alone) = (usize::from(job), self.singles[usize::from(job)][load]);
            let pairs = &self.pairs[job * self.singles.len()..];
            sum += alone;
            savings.push(0.0);
            for (place, &other) in out[..at].iter().enumerate().filter(|(_, other)| pairs[usize::from(**other)] > 0) {
                let term = self.pair_terms[pairs[usize::from(other)] as usize + load];
                let lesser = if alone <= self.singles[usize::from(other)][load] { at } else { place };
                sum += term.max(0.0);
                savings[lesser] = savings[lesser].min(term);
            }
            for (set, term) in &self.larger[job] {
                if set[1..].iter().all(|member| out[at..].contains(member)) {
                    sum += term[load];
                }
            }
        }
        sum + savings.iter().sum::<f64>()
    }

    /// Finds which jobs of each set are behind its error under a load, and gives them a term. `probe` has
    /// the figures of any sets, or `None` at a limit. It says whether anything was learnt.
    pub fn learn(
        &mut self,
        mut suspects: Vec<(usize, Vec<JobId>)>,
        mut probe: impl FnMut(&[Vec<JobId>]) -> Result<Option<Vec<Profile>>>,
    ) -> Result<bool> {
        suspects.retain(|(_, set)| set.len() > 1 && !self.learnt.contains_key(&(set.len(), set.clone())));
        let mut sets: Vec<Vec<JobId>> = suspects.iter().map(|(_, set)| set.clone()).collect();
        let Some(mut figures) = probe(&sets)? else { return Ok(false) };
        for turn in 0..suspects.iter().map(|(_, set)| set.len()).max().unwrap_or(0) {
            let open: Vec<usize> =
                (0..sets.len()).filter(|&at| sets[at].len() > 2 && turn < suspects[at].1.len()).collect();
            let without = |&at: &usize| sets[at].iter().copied().filter(|&job| job != suspects[at].1[turn]).collect();
            let smaller: Vec<Vec<JobId>> = open.iter().map(without).collect();
            let Some(found) = probe(&smaller)? else { return Ok(false) };
            for ((at, set), own) in open.into_iter().zip(smaller).zip(found) {
                let error = |set: &[JobId], own: &Profile| own[suspects[at].0] - self.figure(suspects[at].0, set);
                if error(&set, &own) / error(&sets[at], &figures[at]) >= KEPT_SHARE {
                    (sets[at], figures[at]) = (set, own);
                }
            }
        }
        let before = self.learnt.len();
        self.learnt.extend(sets.into_iter().map(|set| (set.len(), set)).zip(figures));
        self.refit();
        Ok(self.learnt.len() > before)
    }

    /// A term is what the smaller sets leave unexplained, so a new one changes those above it.
    fn refit(&mut self) {
        self.larger.iter_mut().for_each(Vec::clear);
        let learnt = std::mem::take(&mut self.learnt);
        for ((_, set), figures) in &learnt {
            if let [a, b] = set[..] {
                self.add_pair([a, b], figures, 0.0);
                continue;
            }
            let term = figures.iter().enumerate().map(|(load, figure)| figure - self.figure(load, set)).collect();
            self.larger[usize::from(set[0])].push((set.clone(), term));
        }
        self.learnt = learnt;
    }
}

/// The sets behind the `most` largest errors, each with the load under which it errs.
pub(super) fn worst(mut errors: Vec<(f64, usize, Vec<JobId>)>, most: usize) -> Vec<(usize, Vec<JobId>)> {
    errors.sort_by(|a, b| b.0.total_cmp(&a.0));
    errors.into_iter().take(most).map(|(_, load, set)| (load, set)).collect()
}
