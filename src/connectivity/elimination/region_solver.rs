//! Bounds a region's load points from both sides.
//!
//! Supply only gains from a working component. So with everything outside the region perfect, a
//! load is unsupplied no more often than in truth, and with everything outside failed, no less often.

use std::sync::Arc;

use super::{
    contribution::Contribution,
    plan::{CostModel, Plan},
    reduced::{Outside, ReducedNetwork, Scope},
    region::Region,
    risk::SupplyRisk,
    run::Elimination,
    tape::Pruning,
    tuning::{BASE_BYTES, CLOCK_PAIRS, COMPONENT_BYTES, LOWER_BOUND_COARSENING, MAX_THRESHOLD, RETRY_COARSENING},
};
use crate::{
    base::{Budget, Control, Estimate, Stop},
    model::{Study, Supply},
    stats::Dual,
};

/// Solves regions, and holds what they all share in one run.
pub(super) struct RegionSolver<'a> {
    pub study: &'a Study,
    pub tolerance: f64,
    /// Whether networks drop what cannot matter. Only tests turn it off.
    pub reduce: bool,
    /// The memory in use across all the eliminations.
    memory: Budget<'a>,
    /// How many sources are not perfect.
    feeders: usize,
    /// Σ λ over all components, where frequencies are found.
    total_rate: Option<f64>,
    keeps_tapes: bool,
}

type Planned = (Arc<ReducedNetwork>, Arc<Plan>);

/// How hard the solve of a region tries.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    pub pruning: Pruning,
    /// Past this many pairs, a pruned elimination starts again with coarser pruning.
    pub max_pairs: u64,
    /// A plan that is expected to take more work than this is not started.
    pub max_work: f64,
}

/// What the solve of a region found of one load point.
pub(super) struct LoadBounds {
    pub target: usize,
    pub unreliability: Estimate,
    pub failures_per_year: Option<Estimate>,
    pub is_settled: bool,
}

pub(super) struct RegionBounds {
    pub findings: Vec<LoadBounds>,
    /// Of all the region's targets, and of those within the tolerance.
    pub all: Arc<Contribution>,
    pub settled: Option<Arc<Contribution>>,
    pub pairs: u64,
    /// The threshold that was used in the end.
    pub threshold: f64,
    /// Where the solver keeps them, and they settled any load point.
    pub tapes: Option<RegionTapes>,
}

/// A region's eliminations, with the outside failed and, unless it is closed, perfect.
pub(super) struct RegionTapes {
    /// By load of the tapes: its place among the study's load points, if they settled it.
    pub targets: Vec<Option<usize>>,
    pub upper: Elimination,
    pub lower: Option<Elimination>,
}

impl<'a> RegionSolver<'a> {
    pub fn new(study: &'a Study, tolerance: f64, reduce: bool, control: &'a Control) -> Self {
        let memory = Budget::new(control);
        // If this passes the limit, the first elimination fails and says so.
        let _ = memory.hold(BASE_BYTES + COMPONENT_BYTES * study.components().len());
        let graph = study.graph();
        Self {
            study,
            tolerance,
            reduce,
            memory,
            feeders: graph
                .node_weights()
                .filter(|vertex| vertex.supply != Supply::None && !Scope::is_perfect_source(vertex))
                .count(),
            total_rate: None,
            keeps_tapes: false,
        }
    }

    /// Has it find the frequencies too, if all components have rates.
    pub fn with_frequencies(self) -> Self {
        let study = self.study;
        let rate = |id| {
            let is_derated = study.unit(id).is_some_and(|unit| !unit.derated.is_empty());
            let frequency = study.failure(id).frequency_per_year().filter(|_| !is_derated)?;
            Some(if frequency > 0.0 { frequency / study.availability(id).p() } else { 0.0 })
        };
        let has_rates = study.component_ids().any(|id| study.failure(id).repair_hours.is_some());
        Self { total_rate: study.component_ids().map(rate).sum::<Option<f64>>().filter(|_| has_rates), ..self }
    }

    pub fn keeping_tapes(self) -> Self {
        Self { keeps_tapes: true, ..self }
    }

    pub fn total_rate(&self) -> Option<f64> {
        self.total_rate
    }

    pub fn reduce(&self, region: &Region, outside: Outside) -> Arc<ReducedNetwork> {
        let members = region.nearest.as_ref().filter(|_| outside == Outside::Perfect).unwrap_or(&region.members);
        let scope = Scope::new(self.study, members, &region.targets, self.feeders, outside);
        Arc::new(ReducedNetwork::new(&scope, self.reduce))
    }

    /// Fails if every plan is too wide, or is expected to take too much work.
    pub fn plan(&self, network: Arc<ReducedNetwork>, effort: Effort, control: &Control) -> Result<Planned, Stop> {
        let model = CostModel::new(self.study, &network, effort.pruning);
        let plan = Plan::new(&network, &model, effort.max_work, control).ok_or(Stop::WorkLimit)?;
        Ok((network, Arc::new(plan)))
    }

    /// Bounds the region's targets. A closed region needs only one elimination.
    pub fn solve(&self, region: &Region, effort: Effort, control: &Control) -> Result<RegionBounds, Stop> {
        let isolated = region.reduced.clone().unwrap_or_else(|| self.reduce(region, Outside::Failed));
        let backed = (!isolated.is_closed).then(|| self.reduce(region, Outside::Perfect));
        let backed = backed.map(|network| self.plan(network, effort, control)).transpose()?;
        let (upper, budget) = self.eliminate(&self.plan(isolated, effort, control)?, effort, control)?;
        // Pruning costs the lower bound only those skipped states in which the load is unsupplied.
        let coarser = Effort { pruning: upper.pruning.coarser(LOWER_BOUND_COARSENING), ..effort };
        let (lower, _held) = backed.map(|backed| self.eliminate(&backed, coarser, control)).transpose()?.unzip();
        let weigh = |weights: &[f64]| {
            let weigh = |tape: &Elimination| tape.weigh((self.study, weights), &budget);
            let (risks, contribution) = Elimination::between(lower.as_ref().map(weigh).transpose()?, weigh(&upper)?);
            Ok((risks, Arc::new(contribution)))
        };

        let mut weights: Vec<f64> =
            region.targets.iter().map(|&target| self.study.load_points()[target].weight).collect();
        let (weighed, frequencies) = match self.total_rate {
            None => (weigh(&weights), Ok(None)),
            Some(_) => rayon::join(|| weigh(&weights), || self.frequencies(&upper, lower.as_ref(), &budget)),
        };
        let ((risks, all), frequencies) = (weighed?, frequencies?);
        let finding =
            |(at, (&target, risk))| self.finding(target, risk, frequencies.as_ref().map(|all: &Vec<_>| all[at]));
        let findings: Vec<LoadBounds> = region.targets.iter().zip(risks).enumerate().map(finding).collect();
        let settled = match findings.iter().filter(|finding| finding.is_settled).count() {
            0 => None,
            count if count == findings.len() => Some(all.clone()),
            _ => {
                weights
                    .iter_mut()
                    .zip(&findings)
                    .filter(|(_, finding)| !finding.is_settled)
                    .for_each(|(weight, _)| *weight = 0.0);
                Some(weigh(&weights)?.1)
            }
        };
        let (pairs, threshold) = (upper.pairs + lower.as_ref().map_or(0, |lower| lower.pairs), upper.pruning.threshold);
        let tapes = (self.keeps_tapes && settled.is_some()).then(|| {
            let targets = findings.iter().map(|finding| finding.is_settled.then_some(finding.target)).collect();
            RegionTapes { targets, upper, lower }
        });
        if let Some(RegionTapes { upper, lower, .. }) = &tapes {
            self.memory.hold(size_of::<u32>() * lower.iter().chain([upper]).map(Elimination::length).sum::<usize>())?;
        }
        Ok(RegionBounds { findings, all, settled, pairs, threshold, tapes })
    }

    pub fn finding(&self, target: usize, risk: SupplyRisk<f64>, failures_per_year: Option<Estimate>) -> LoadBounds {
        let unreliability = risk.bounds();
        LoadBounds { target, unreliability, failures_per_year, is_settled: unreliability.gap() <= self.tolerance }
    }

    /// The tape, and the budget that holds its memory.
    pub fn eliminate<'b>(
        &'b self,
        (network, plan): &Planned,
        effort: Effort,
        control: &'b Control,
    ) -> Result<(Elimination, Budget<'b>), Stop> {
        let mut pruning = effort.pruning;
        loop {
            let budget = Budget::new(control)
                .with_max_work(effort.max_pairs)
                .with_clock(CLOCK_PAIRS, CLOCK_PAIRS)
                .within(&self.memory);
            match Elimination::new(self.study, network, plan, pruning, &budget) {
                Err(Stop::WorkLimit) if 0.0 < pruning.threshold && pruning.threshold < MAX_THRESHOLD => {
                    pruning = pruning.coarser(RETRY_COARSENING)
                }
                result => return result.map(|elimination| (elimination, budget)),
            }
        }
    }

    /// Bounds on the frequency F = Σ fᵢ · Birnbaumᵢ, where all components have rates. Each Birnbaum importance
    /// is the derivative of a bound, give or take the gap with that component working, which is at most
    /// gap / pᵢ. As λᵢ = fᵢ / pᵢ, F(lower) − gap · Σ λ ≤ F ≤ F(upper) + gap · Σ λ.
    pub fn frequencies(
        &self,
        upper: &Elimination,
        lower: Option<&Elimination>,
        budget: &Budget<'_>,
    ) -> Result<Option<Vec<Estimate>>, Stop> {
        let Some(total_rate) = self.total_rate else { return Ok(None) };
        let above = upper.frequencies(self.study, budget)?;
        let below = lower.map_or_else(|| Ok(above.clone()), |lower| lower.frequencies(self.study, budget))?;
        let bounds = |(low, high): (&SupplyRisk<Dual>, &SupplyRisk<Dual>)| {
            let gap = (high.unsupplied.value - low.unsupplied.value).max(0.0) + high.unknown.value;
            let most = (high.unsupplied + high.unknown).slope + gap * total_rate;
            Estimate::bounded((low.unsupplied.slope - gap * total_rate).max(0.0), most.max(0.0))
        };
        Ok(Some(below.iter().zip(&above).map(bounds).collect()))
    }
}
