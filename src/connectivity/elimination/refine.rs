//! Narrows the bounds step by step until every load point is within the tolerance.
//!
//! There are two strategies: the whole grid with ever finer pruning, and ever larger regions. The
//! first suits few sources and the second many. A strategy is followed while it makes headway, and
//! otherwise the one that has cost less so far takes the next step. Cost is counted in pairs of
//! rows, never in time, so the result does not depend on the machine.

use rayon::prelude::*;

use super::{
    best_bounds::BestBounds,
    reduced::MAX_PLANTS,
    region::{Neighbourhoods, Region},
    region_solver::{Effort, RegionBounds, RegionSolver},
    tape::Pruning,
    tuning::refine::*,
};
use crate::base::{Control, Stop, threads::with_progress, wording::counted};

/// Where the strategies start. Tests start them lower, so that small networks take several steps too.
#[derive(Clone, Copy, Debug)]
pub(super) struct Start {
    /// The junctions around each load point in the first regions.
    pub radius: usize,
    pub spared_pairs: usize,
    /// The first threshold is this share of the tolerance, divided among the branches.
    pub threshold: f64,
    /// Grids of fewer branches than this aim beyond the tolerance, since it costs them little.
    pub small_grid: f64,
    /// Whether regions go first even on a small grid, or far from supply.
    pub prefers_regions: bool,
}

impl Default for Start {
    fn default() -> Self {
        Self {
            radius: FIRST_RADIUS,
            spared_pairs: SPARED_PAIRS,
            threshold: FIRST_THRESHOLD,
            small_grid: SMALL_GRID,
            prefers_regions: false,
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Extent {
    Whole,
    /// Cores of so many junctions, with so many more around each load point.
    Regions {
        core: usize,
        radius: usize,
    },
}

struct Strategy {
    /// Of the next step.
    extent: Extent,
    effort: Effort,
    spent: u64,
    has_run: bool,
    /// Why it can go no further.
    end: Option<Stop>,
}

/// `whole` is the region of all the load points, if the first step can be spared reducing it.
pub(super) fn refine(
    solver: &RegionSolver<'_>,
    neighbourhoods: &Neighbourhoods<'_>,
    best: &mut BestBounds<'_>,
    start: Start,
    mut whole: Option<Region>,
    control: &Control,
) -> Result<(), Stop> {
    let mut strategies = strategies(solver, neighbourhoods, start);
    while !best.pending().is_empty() {
        control.check()?;
        if let [Some(first), Some(second)] = strategies.each_ref().map(|strategy| strategy.end) {
            return Err(if first == Stop::WorkLimit { second } else { first });
        } else if strategies[0].end.is_some() {
            strategies.swap(0, 1);
        }
        let (pending, gaps) = (best.pending().len(), best.gaps().1);
        strategies[0].step(solver, neighbourhoods, whole.take(), best, control);
        // Headway is to halve the pending load points, or to quarter their gaps.
        let made_headway = 2 * best.pending().len() <= pending || 4.0 * best.gaps().1 < gaps;
        if !made_headway && strategies[1].spent < strategies[0].spent {
            strategies.swap(0, 1);
        }
    }
    Ok(())
}

/// The effort of the first step, if that is on the whole grid.
pub(super) fn whole_grid_effort(
    solver: &RegionSolver<'_>,
    neighbourhoods: &Neighbourhoods<'_>,
    start: Start,
) -> Option<Effort> {
    let [first, _] = strategies(solver, neighbourhoods, start);
    (matches!(first.extent, Extent::Whole) && first.end.is_none()).then_some(first.effort)
}

/// How much finer the whole grid's pruning should be, after one that left gaps of `shortfall` tolerances.
pub(super) fn finer_by(shortfall: f64) -> f64 {
    (FINER_MARGIN * shortfall.powf(1.0 / GAP_EXPONENT)).clamp(MIN_FINER, MAX_FINER)
}

/// The more promising first.
fn strategies(solver: &RegionSolver<'_>, neighbourhoods: &Neighbourhoods<'_>, start: Start) -> [Strategy; 2] {
    let (branches, radius) = (solver.study.graph().edge_count(), start.radius);
    let aim = solver.tolerance * (branches as f64 / start.small_grid).clamp(MIN_AIM_SCALE, 1.0).powi(2);
    let strategy = |extent, branches: usize, max_pairs: u64| {
        let threshold = start.threshold * aim / branches.max(1) as f64;
        let pruning = Pruning { threshold, spared_pairs: start.spared_pairs, epsilon: aim / EPSILONS_PER_TOLERANCE };
        let effort = Effort { pruning, max_pairs, max_work: OPTIMISM * max_pairs as f64 };
        Strategy { extent, effort, spent: 0, has_run: false, end: None }
    };
    let mut whole = strategy(Extent::Whole, branches, FIRST_WHOLE_PAIRS);
    let mut core = CORE_RADII * radius;
    if neighbourhoods.plants() > MAX_PLANTS {
        whole.end = Some(Stop::WorkLimit);
        // A region's plants must be the right ones for all its load points.
        core = core.min(CORE_PLANTS * neighbourhoods.junctions() / neighbourhoods.plants());
    }
    let regions = strategy(Extent::Regions { core, radius }, BRANCHES_PER_RADIUS * radius, FIRST_REGION_PAIRS);
    if start.prefers_regions || neighbourhoods.suit_regions(radius, LARGE_GRID_RADII) {
        [regions, whole]
    } else {
        [whole, regions]
    }
}

impl Strategy {
    fn step(
        &mut self,
        solver: &RegionSolver<'_>,
        neighbourhoods: &Neighbourhoods<'_>,
        whole: Option<Region>,
        best: &mut BestBounds<'_>,
        control: &Control,
    ) {
        let whole = whole.filter(|_| matches!(self.extent, Extent::Whole));
        let regions = match (self.extent, whole) {
            (Extent::Whole, Some(whole)) => vec![whole],
            (Extent::Whole, None) => vec![Region::whole(solver.study, best.pending().to_vec())],
            (Extent::Regions { core, radius }, _) => neighbourhoods.regions(best.pending(), core, radius),
        };
        let (outcomes, stop) = self.solve_all(solver, &regions, best, control);
        let pairs: u64 = outcomes.iter().map(|outcome| outcome.pairs).sum();
        let coarsest = outcomes.iter().map(|outcome| outcome.threshold).reduce(f64::max);
        best.merge(outcomes);
        self.end = stop.filter(|&stop| stop != Stop::WorkLimit);
        match coarsest {
            None => self.give_way(),
            Some(coarsest) => {
                self.spent += pairs;
                self.tighten(coarsest, best.gaps().0 / solver.tolerance, neighbourhoods);
                if stop.is_some() {
                    self.allow_more_work(OPTIMISM);
                }
            }
        }
    }

    /// After a step that was too much work to start: regions that have never run shrink, and
    /// otherwise the other strategy gets its turn before this one tries harder.
    fn give_way(&mut self) {
        match self.extent {
            Extent::Regions { core, radius } if !self.has_run && radius > 0 => {
                self.extent = Extent::Regions { core: core / 3, radius: radius / 2 }
            }
            _ if self.is_probing() => self.end = self.end.or(Some(Stop::WorkLimit)),
            _ if self.effort.max_work >= HOPELESS_WORK => {
                self.effort = Effort { max_pairs: PROBE_PAIRS, max_work: f64::INFINITY, ..self.effort };
            }
            _ => {
                self.spent += self.effort.max_pairs;
                self.allow_more_work(OPTIMISM);
            }
        }
    }

    fn is_probing(&self) -> bool {
        self.effort.max_work.is_infinite()
    }

    fn allow_more_work(&mut self, factor: f64) {
        if !self.is_probing() {
            self.effort.max_work = (factor * self.effort.max_work).min(HOPELESS_WORK);
        }
    }

    /// After a step that used the threshold `coarsest` and left gaps of `shortfall` tolerances.
    fn tighten(&mut self, coarsest: f64, shortfall: f64, neighbourhoods: &Neighbourhoods<'_>) {
        let Effort { pruning, max_pairs, .. } = &mut self.effort;
        let was_coarsened = coarsest > pruning.threshold;
        if was_coarsened {
            self.spent += *max_pairs;
        }
        let is_last = match &mut self.extent {
            Extent::Whole => {
                let finer = if was_coarsened { MIN_FINER } else { finer_by(shortfall) };
                pruning.threshold = coarsest / finer;
                coarsest == 0.0
            }
            Extent::Regions { core, radius } => {
                let had_everything = *radius > neighbourhoods.junctions();
                *core = if neighbourhoods.plants() > MAX_PLANTS { *core / 2 } else { *core * 2 };
                *radius = *radius * 2 + 1;
                pruning.threshold /= REGION_FINER;
                had_everything
            }
        };
        pruning.epsilon /= STEP_GROWTH;
        *max_pairs = max_pairs.saturating_mul(STEP_GROWTH as u64);
        self.allow_more_work(STEP_GROWTH);
        self.has_run = true;
        let is_over = is_last || was_coarsened && self.is_probing();
        self.end = self.end.or(is_over.then_some(Stop::WorkLimit));
    }

    /// What the regions gave, and why any gave nothing.
    fn solve_all(
        &self,
        solver: &RegionSolver<'_>,
        regions: &[Region],
        best: &BestBounds<'_>,
        control: &Control,
    ) -> (Vec<RegionBounds>, Option<Stop>) {
        let pending = counted(best.pending().len(), "load point");
        let stage = format!("bounding {pending}; the widest gap is {:.1e}", best.gaps().0);
        let inner = if regions.len() == 1 { control.staged(&stage) } else { control.silent() };
        let solve = |region| inner.check().and_then(|()| solver.solve(region, self.effort, &inner));
        let results = with_progress(regions.par_iter(), control, &stage, solve);
        let stop = results
            .iter()
            .filter_map(|result| result.as_ref().err().copied())
            .min_by_key(|&stop| stop == Stop::WorkLimit);
        (results.into_iter().flatten().collect(), stop)
    }
}
