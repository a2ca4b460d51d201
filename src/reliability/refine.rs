//! Narrows the bounds round by round until every load point is within the tolerance.
//!
//! There are two ladders to climb: the whole grid with ever finer pruning, and ever larger
//! regions. The first suits few sources and the second many. A ladder is followed while it makes
//! headway, and otherwise the one that has cost less so far gets the next round. Cost is counted
//! in pairs of rows, never in time, so the result does not depend on the machine.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::{
    attempt::{Context, Effort, Outcome},
    circuit::MOST_PLANTS,
    knob,
    ledger::Ledger,
    region::{Region, Terrain},
    tape::Pruning,
};
use crate::{
    control::{Control, Stop},
    model::Supply,
    wording::counted,
};

/// Where the ladders start.
#[derive(Clone, Copy, Debug)]
pub(super) struct Start {
    /// The junctions around each load point in the first regions.
    pub reach: usize,
    pub spared_pairs: usize,
    /// The first threshold, as a share of the tolerance, times the number of branches solved together.
    pub threshold: f64,
    /// Grids of fewer branches than this aim beyond the tolerance.
    pub small_grid: f64,
}

impl Default for Start {
    fn default() -> Self {
        Self {
            reach: knob("REACH", 40.0) as usize,
            spared_pairs: knob("SPARED", 32.0) as usize,
            threshold: knob("THR", 0.01),
            small_grid: 1000.0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Way {
    Whole,
    Regions,
}

struct Ladder {
    way: Way,
    /// Of the next round.
    effort: Effort,
    reach: usize,
    spent: u64,
    /// Why it can go no further.
    end: Option<Stop>,
}

pub(super) fn refine(
    context: &Context<'_>,
    ledger: &mut Ledger<'_>,
    start: Start,
    control: &Control,
) -> Result<(), Stop> {
    let terrain = Terrain::new(context.study);
    let mut ladders = ladders(context, &terrain, start);
    while !ledger.pending().is_empty() {
        control.check()?;
        if let [Some(first), Some(second)] = ladders.each_ref().map(|ladder| ladder.end) {
            return Err(if first == Stop::WorkLimit { second } else { first });
        } else if ladders[0].end.is_some() {
            ladders.swap(0, 1);
        }
        let (pending, (_, gap)) = (ledger.pending().len(), ledger.gaps());
        ladders[0].climb(context, &terrain, ledger, control);
        let made_headway =
            2 * ledger.pending().len() <= pending || ledger.gaps().1 < gap.min(1e-3 * pending as f64) / 4.0;
        if !made_headway && ladders[1].spent < ladders[0].spent {
            ladders.swap(0, 1);
        }
    }
    Ok(())
}

/// The more promising first.
fn ladders(context: &Context<'_>, terrain: &Terrain<'_>, start: Start) -> [Ladder; 2] {
    let graph = context.study.graph();
    // A small grid can have more digits than were asked for at no cost that anyone would notice.
    let aim = context.tolerance * (graph.edge_count() as f64 / start.small_grid).clamp(0.03, 1.0).powi(2);
    let ladder = |way, branches: usize, most_pairs, is_useless: bool| {
        let threshold = start.threshold * aim / branches.max(1) as f64;
        let pruning = Pruning { threshold, spared_pairs: start.spared_pairs, slack: aim / 20.0 };
        Ladder {
            way,
            effort: Effort { pruning, most_pairs },
            reach: start.reach,
            spent: 0,
            end: is_useless.then_some(Stop::WorkLimit),
        }
    };
    let plants = graph.node_weights().filter(|vertex| matches!(vertex.supply, Supply::Units(_))).count();
    let junctions = terrain.junctions();
    let whole = ladder(Way::Whole, graph.edge_count(), 60_000_000, plants > MOST_PLANTS);
    let regions = ladder(Way::Regions, 10 * start.reach, 3_000_000, whole.end.is_none() && junctions <= start.reach);
    let has_supply_nearby = terrain.feeds() * start.reach >= 2 * junctions;
    let is_large = junctions > knob("LARGE", 150.0) as usize * start.reach || plants > MOST_PLANTS / 4;
    if has_supply_nearby && is_large { [regions, whole] } else { [whole, regions] }
}

impl Ladder {
    fn climb(&mut self, context: &Context<'_>, terrain: &Terrain<'_>, ledger: &mut Ledger<'_>, control: &Control) {
        let t0 = std::time::Instant::now();
        let regions = match self.way {
            Way::Whole => vec![Region::whole(context.study, ledger.pending().to_vec())],
            Way::Regions => {
                terrain.regions(ledger.pending(), (knob("CORE", 4.0) * self.reach as f64) as usize, self.reach)
            }
        };
        let t1 = t0.elapsed();
        let (outcomes, stop) = self.attempt_all(context, &regions, ledger, control);
        let pairs: u64 = outcomes.iter().map(|outcome| outcome.pairs).sum();
        let coarsest = outcomes.iter().map(|outcome| outcome.threshold).fold(0.0, f64::max);
        // A region that is too wide leaves the others free to grow.
        self.end = stop.filter(|&stop| stop != Stop::WorkLimit || outcomes.is_empty());
        let was_coarsened = coarsest > self.effort.pruning.threshold;
        self.spent += pairs + if was_coarsened { self.effort.most_pairs } else { 1 };
        ledger.enter(outcomes);
        if knob("TRACE", 0.0) > 0.0 {
            eprintln!(
                "{:?} reach {} regions {} members {} thr {:e} used {coarsest:e} pairs {pairs} pending {} gaps {:?} {stop:?} {t1:?} {:?}",
                self.way,
                self.reach,
                regions.len(),
                regions.iter().map(|r| r.members.len()).sum::<usize>(),
                self.effort.pruning.threshold,
                ledger.pending().len(),
                ledger.gaps(),
                t0.elapsed()
            );
        }

        self.effort.most_pairs = self.effort.most_pairs.saturating_mul(5);
        self.effort.pruning.slack /= 4.0;
        match self.way {
            Way::Whole => {
                // The gap falls about as the threshold to the power of 0.7.
                let short = (ledger.gaps().0 / context.tolerance).powf(1.0 / 0.7);
                self.effort.pruning.threshold =
                    coarsest / (3.0 * short).clamp(10.0, if was_coarsened { 10.0 } else { 300.0 });
                self.end = self.end.or((coarsest == 0.0).then_some(Stop::WorkLimit));
            }
            Way::Regions => {
                self.end = self.end.or((self.reach > terrain.junctions()).then_some(Stop::WorkLimit));
                self.reach = (self.reach as f64 * knob("GROW", 2.5)).ceil() as usize;
                self.effort.pruning.threshold /= knob("FINER", 8.0);
            }
        }
    }

    /// What the regions gave, and why any gave nothing.
    fn attempt_all(
        &self,
        context: &Context<'_>,
        regions: &[Region],
        ledger: &Ledger<'_>,
        control: &Control,
    ) -> (Vec<Outcome>, Option<Stop>) {
        let pending = counted(ledger.pending().len(), "load point");
        let stage = format!("bounding {pending}; the widest gap is {:.1e}", ledger.gaps().0);
        control.report(&stage, 0.0);
        let (done, inner) =
            (AtomicUsize::new(0), if regions.len() == 1 { control.staged(&stage) } else { control.silent() });
        let attempt = |region| {
            let result = context.attempt(region, self.effort, &inner);
            control.report(&stage, (done.fetch_add(1, Relaxed) + 1) as f64 / regions.len() as f64);
            result
        };
        let results: Vec<_> = regions.par_iter().with_max_len(1).map(attempt).collect();
        let stop = results
            .iter()
            .filter_map(|result| result.as_ref().err().copied())
            .min_by_key(|&stop| stop == Stop::WorkLimit);
        (results.into_iter().flatten().collect(), stop)
    }
}
