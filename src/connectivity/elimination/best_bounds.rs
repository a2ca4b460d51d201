//! The best that is known so far, which is always a complete and true answer.

use std::sync::Arc;

use super::{
    contribution::{self, Contribution},
    region_solver::{RegionBounds, RegionSolver, RegionTapes},
};
use crate::{
    base::{Estimate, Stop},
    connectivity::{Solution, solution::is_at_most},
    model::Study,
};

/// So many of the settled contributions, and these for the other load points.
type Cover = (usize, Vec<Arc<Contribution>>);

pub(super) struct BestBounds<'a> {
    study: &'a Study,
    /// By load point.
    unreliability: Vec<Estimate>,
    /// What its last region alone found.
    last_found: Vec<Estimate>,
    failures_per_year: Option<Vec<Estimate>>,
    /// The load points that no step has yet brought within the tolerance.
    pending: Vec<usize>,
    /// All the others, each once, with their contribution.
    settled: Vec<(Vec<usize>, Arc<Contribution>)>,
    /// The narrowest cover of all load points.
    cover: Cover,
    tapes: Vec<RegionTapes>,
}

impl<'a> BestBounds<'a> {
    pub fn new(solver: &RegionSolver<'a>) -> Self {
        let count = solver.study.load_points().len();
        Self {
            study: solver.study,
            unreliability: vec![Estimate::bounded(0.0, 1.0); count],
            last_found: vec![Estimate::bounded(0.0, 1.0); count],
            failures_per_year: solver.total_rate().map(|most| vec![Estimate::bounded(0.0, most); count]),
            pending: (0..count).collect(),
            settled: Vec::new(),
            cover: (0, vec![Contribution::unknown(1.0).into()]),
            tapes: Vec::new(),
        }
    }

    /// What still holds for another study of the same load points: the regions in which it has no change.
    pub fn where_unchanged<'b>(&self, solver: &RegionSolver<'b>) -> Option<BestBounds<'b>> {
        let (mut best, points) = (BestBounds::new(solver), solver.study.load_points());
        if points.len() != self.unreliability.len() {
            return None;
        }
        let changes: Vec<_> = solver.study.changes_from(self.study).collect();
        let mut is_kept = vec![false; points.len()];
        for part @ (targets, contribution) in &self.settled {
            if changes
                .iter()
                .all(|id| contribution.effects.binary_search_by_key(id, |effect| effect.component).is_err())
            {
                for &target in targets {
                    (is_kept[target], best.unreliability[target]) = (true, self.last_found[target]);
                }
                best.settled.push(part.clone());
            }
        }
        best.pending.retain(|&target| !is_kept[target]);
        let unknown = Contribution::unknown(best.pending.iter().map(|&target| points[target].weight).sum());
        best.cover = (best.settled.len(), vec![unknown.into()]);
        Some(best)
    }

    pub fn pending(&self) -> &[usize] {
        &self.pending
    }

    /// The widest gap among the pending load points, and the sum of them.
    pub fn gaps(&self) -> (f64, f64) {
        let gaps = self.pending.iter().map(|&target| self.unreliability[target].gap());
        (gaps.clone().fold(0.0, f64::max), gaps.sum())
    }

    /// Takes in the regions of one step, which must have been of distinct pending load points.
    pub fn merge(&mut self, outcomes: Vec<RegionBounds>) {
        let points = self.study.load_points();
        let (mut was_tried, mut is_settled) = (vec![false; points.len()], vec![false; points.len()]);
        let (settled_before, mut rest) = (self.settled.len(), Vec::new());
        for outcome in outcomes {
            for finding in &outcome.findings {
                let target = finding.target;
                (was_tried[target], is_settled[target]) = (true, finding.is_settled);
                narrow(&mut self.unreliability[target], finding.unreliability);
                self.last_found[target] = finding.unreliability;
                if let (Some(known), Some(found)) = (&mut self.failures_per_year, finding.failures_per_year) {
                    narrow(&mut known[target], found);
                }
            }
            let targets = outcome.findings.iter().filter(|finding| finding.is_settled).map(|finding| finding.target);
            self.settled.extend(outcome.settled.map(|contribution| (targets.collect(), contribution)));
            self.tapes.extend(outcome.tapes);
            rest.push(outcome.all);
        }
        let untried = self.pending.iter().filter(|&&target| !was_tried[target]);
        rest.push(Contribution::unknown(untried.map(|&target| points[target].weight).sum()).into());
        self.pending.retain(|&target| !is_settled[target]);
        let cover = (settled_before, rest);
        if self.pending.is_empty() || self.gap_of(&cover) < self.gap_of(&self.cover) {
            self.cover = cover;
        }
    }

    fn parts<'b>(&'b self, (settled, rest): &'b Cover) -> impl Iterator<Item = &'b Contribution> {
        self.settled[..*settled].iter().map(|(_, contribution)| contribution).chain(rest).map(Arc::as_ref)
    }

    fn gap_of(&self, cover: &Cover) -> f64 {
        self.parts(cover).map(|contribution| contribution.total.unknown).sum()
    }

    /// Those that the solver kept, if they settle every load point.
    pub fn into_tapes(self) -> Option<Vec<RegionTapes>> {
        self.pending.is_empty().then_some(self.tapes)
    }

    /// `matters` says, by component, whether it is on any path to a load point.
    pub fn into_solution(self, matters: &[bool], stop: Option<Stop>) -> Solution {
        let cover: Vec<_> = self.parts(&self.cover).collect();
        Solution {
            system: self.study.weighted_mean(&self.unreliability).within(0.0, 1.0),
            components: contribution::conditionals(self.study, &cover, matters),
            rounding: cover.iter().map(|contribution| contribution.noise).fold(0.0, f64::max),
            unreliability: self.unreliability,
            failures_per_year: self.failures_per_year,
            samples: None,
            stop,
        }
        .checked()
    }
}

/// Two sets of true bounds both hold.
fn narrow(known: &mut Estimate, found: Estimate) {
    debug_assert!(
        is_at_most(found.lower(), known.upper()) && is_at_most(known.lower(), found.upper()),
        "{found:?} misses {known:?}"
    );
    if found.is_exact() {
        *known = found;
    } else if !known.is_exact() {
        *known = Estimate::bounded(known.lower().max(found.lower()), known.upper().min(found.upper()));
    }
}
