//! Compile once, evaluate many: keeps what one solve found, for studies of the same graph with other
//! probabilities or fewer load points.
//!
//! Where the whole grid is one tape, they go through it side by side. A pruned tape gives true bounds
//! for any probabilities, since all that it skips is counted. Where the grid is solved by regions,
//! those bounds hold whatever happens outside, so only the regions with a change are solved again.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{
    best_bounds::BestBounds,
    components_that_matter, exact_effort,
    reduced::Outside,
    refine::{Start, finer_by, refine, whole_grid_effort},
    region::{Neighbourhoods, Region},
    region_solver::{Effort, RegionBounds, RegionSolver},
    run::{Elimination, Weighed},
    tolerance_of,
    tuning::compiled::*,
};
use crate::{
    base::{Budget, Control, Method, Settings, Stop},
    connectivity::Solution,
    model::{NodeId, Study},
    stats::{Lanes, Vector},
};

pub(crate) struct Compiled<'a> {
    study: &'a Study,
    tolerance: f64,
    /// By component: whether it is on any path to a load point.
    matters: Vec<bool>,
    kept: Kept<'a>,
}

enum Kept<'a> {
    Tape(WholeTape<'a>),
    Regions(Neighbourhoods<'a>, BestBounds<'a>, Start),
}

struct WholeTape<'a> {
    elimination: Elimination,
    /// By load point's node: its number in the tape's network.
    loads: FxHashMap<NodeId, usize>,
    memory: Budget<'a>,
    /// Room to work in. Fresh memory would cost more than the pass that uses it.
    spare_cells: Mutex<Vec<Vec<Lanes>>>,
}

impl<'a> Compiled<'a> {
    /// How many studies go through a tape in one pass.
    pub const LANES: usize = Lanes::LANES;

    /// `samples` are typical of the studies to come, and pruning is made fine enough for them. With
    /// none, only an exact tape is kept. `tolerance` stands for that of the settings. `None` where there is nothing to gain.
    pub fn new(study: &'a Study, samples: &[Study], settings: &'a Settings, tolerance: f64) -> Option<Self> {
        Self::starting(study, samples, (settings, tolerance), Start::default(), true)
    }

    pub(super) fn starting(
        study: &'a Study,
        samples: &[Study],
        (settings, tolerance): (&'a Settings, f64),
        start: Start,
        tries_exact: bool,
    ) -> Option<Self> {
        if !matches!(settings.method, Method::Auto | Method::Exact) {
            return None;
        }
        let (tolerance, must_be_exact) = tolerance_of(&Settings { tolerance, ..settings.clone() });
        let control = &settings.control.with_share_of_time(TIME_SHARE).staged("compiling");
        let solver = RegionSolver::new(study, tolerance, true, &settings.control);
        let whole = Region::whole(study, (0..study.load_points().len()).collect());
        let network = solver.reduce(&whole, Outside::Failed);
        let matters = components_that_matter(study, &network);
        let record = |effort: Effort| {
            let (elimination, budget) =
                solver.eliminate(&solver.plan(network.clone(), effort, control)?, effort, control)?;
            let memory = Budget::new(&settings.control);
            memory.hold(control.memory_bytes() - budget.room())?;
            let loads = study.load_points().iter().map(|point| point.node).zip(0..).collect();
            Ok::<_, Stop>(WholeTape { elimination, loads, memory, spare_cells: Mutex::default() })
        };
        let exact =
            exact_effort(&network, must_be_exact).filter(|_| tries_exact).and_then(|effort| record(effort).ok());
        if exact.is_some() || must_be_exact || samples.is_empty() {
            return Some(Self { study, tolerance, matters, kept: Kept::Tape(exact?) });
        }
        let neighbourhoods = Neighbourhoods::new(study);
        let prefers_regions = start.prefers_regions || neighbourhoods.suit_regions(start.radius, REGIONAL_RADII);
        let start = Start { prefers_regions, ..start };
        let kept = match whole_grid_effort(&solver, &neighbourhoods, start) {
            Some(effort) => Kept::Tape(fine_enough(study, samples, tolerance, effort, record)?),
            None => {
                let mut best = BestBounds::new(&solver);
                refine(&solver, &neighbourhoods, &mut best, start, None, control).ok()?;
                Kept::Regions(neighbourhoods, best, start)
            }
        };
        Some(Self { study, tolerance, matters, kept })
    }

    /// The sums and products of one study's pass, where there is a tape.
    pub fn tape_length(&self) -> Option<usize> {
        if let Kept::Tape(tape) = &self.kept { Some(tape.elimination.length()) } else { None }
    }

    /// Each of up to [`LANES`](Self::LANES) studies, or `None` where it needs a solve of its own.
    /// Only `in_full` has frequencies, and that is for what was compiled with no samples.
    pub fn solve(&self, studies: &[Study], in_full: bool, control: &Control) -> Vec<Option<Solution>> {
        let solver = |study| {
            let solver = RegionSolver::new(study, self.tolerance, true, control);
            if in_full { solver.with_frequencies() } else { solver }
        };
        match &self.kept {
            Kept::Tape(tape) => {
                let finish = |(study, weighed): (_, Option<Weighed>)| {
                    let (solver, (risks, all)) = (solver(study), weighed?);
                    let frequencies = solver.frequencies(&tape.elimination, None, &tape.memory).ok()?;
                    let findings = tape.numbers(study).enumerate().map(|(target, load)| {
                        solver.finding(target, risks[load], frequencies.as_ref().map(|all| all[load]))
                    });
                    let mut best = BestBounds::new(&solver);
                    best.merge(vec![RegionBounds {
                        findings: findings.collect(),
                        all: all.into(),
                        settled: None,
                        pairs: 0,
                        threshold: 0.0,
                        tapes: None,
                    }]);
                    best.pending().is_empty().then(|| best.into_solution(&self.matters, None))
                };
                studies.par_iter().zip(tape.weigh(self.study, studies, in_full)).map(finish).collect()
            }
            Kept::Regions(neighbourhoods, normal, start) => {
                let solve_changes = |study| {
                    let solver = solver(study);
                    let mut best = normal.where_unchanged(&solver)?;
                    refine(&solver, neighbourhoods, &mut best, *start, None, control).ok()?;
                    Some(best.into_solution(&self.matters, None))
                };
                studies.iter().map(solve_changes).collect()
            }
        }
    }
}

/// A pruned tape that bounds the samples as closely as a solve of their own would, or else the finest that
/// was within the effort, if that meets the tolerance for most.
fn fine_enough<'a>(
    study: &Study,
    samples: &[Study],
    tolerance: f64,
    mut effort: Effort,
    record: impl Fn(Effort) -> Result<WholeTape<'a>, Stop>,
) -> Option<WholeTape<'a>> {
    let (mut best, mut aim) = (None, None);
    effort.max_pairs = MAX_PAIRS;
    for _ in 0..MAX_RECORDINGS {
        let Ok(tape) = record(effort) else { break };
        let gaps = |studies: &[Study]| -> Vec<f64> {
            let gap = |(variant, weighed): (&Study, Option<Weighed>)| {
                weighed
                    .map(|(risks, _)| tape.numbers(variant).map(|load| risks[load].bounds().gap()).fold(0.0, f64::max))
            };
            studies.iter().zip(tape.weigh(study, studies, false)).filter_map(gap).collect()
        };
        // The first tape is the one that a solve of the study itself starts with.
        let own = || gaps(std::slice::from_ref(study)).pop().unwrap_or(tolerance);
        let (aim, gaps) =
            (*aim.get_or_insert_with(|| own().clamp(MIN_AIM * tolerance, MAX_AIM * tolerance)), gaps(samples));
        let shortfall = gaps.iter().copied().fold(0.0, f64::max) / aim;
        let was_coarsened = tape.elimination.pruning.threshold > effort.pruning.threshold;
        if 2 * gaps.iter().filter(|&&gap| gap <= tolerance).count() > samples.len() {
            best = Some(tape);
        }
        if shortfall <= 1.0 || was_coarsened {
            break;
        }
        effort.pruning = effort.pruning.coarser(1.0 / finer_by(shortfall));
    }
    best
}

impl WholeTape<'_> {
    /// For each of a study's load points, its number in the tape's network.
    fn numbers(&self, study: &Study) -> impl Iterator<Item = usize> {
        study.load_points().iter().map(|point| self.loads[&point.node])
    }

    /// `None` at a limit, and where plants were counted as ample on the strength of other units than a study's own.
    fn weigh(&self, recorded: &Study, studies: &[Study], in_full: bool) -> Vec<Option<Weighed>> {
        let weights = |study: &Study| {
            let mut weights = vec![0.0; self.loads.len()];
            self.numbers(study).zip(study.load_points()).for_each(|(load, point)| weights[load] = point.weight);
            weights
        };
        let weights: Vec<Vec<f64>> = studies.iter().map(weights).collect();
        let cases: Vec<_> = studies.iter().zip(weights.iter().map(Vec::as_slice)).collect();
        let weighed = if self.elimination.is_precise() && (in_full || !recorded.has_plants()) {
            cases.iter().map(|&case| self.elimination.weigh(case, &self.memory)).collect()
        } else {
            let spare = || self.spare_cells.lock().unwrap_or_else(PoisonError::into_inner);
            let mut cells = spare().pop().unwrap_or_default();
            let weighed = self.elimination.weigh_lanes(&cases, &mut cells, &self.memory);
            spare().push(cells);
            weighed
        };
        let holds = |study: &Study| {
            !self.elimination.counts_plants_as_ample()
                || study.changes_from(recorded).all(|id| study.unit(id).is_none())
        };
        let mut weighed = weighed.into_iter().flatten();
        studies.iter().map(|study| weighed.next().filter(|_| holds(study))).collect()
    }
}
