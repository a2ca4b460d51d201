//! The tail allowance: how much the contingencies that a sample has missed could add to a figure.
//!
//! It has two parts. A pilot has measured what each load pocket risks, and that counts until the
//! pocket has been drawn often. Any other combination of failures is allowed for by a rule of thumb,
//! or where that is less, by what a [survey](super::survey) may have left out.

use std::{array, ops::RangeBounds};

use super::{
    pockets::{MAX_LOADS, loads_by_size},
    proposal::{PerMember, Proposal, log_mean_exp, steepness_for},
};
use crate::{
    capacity::FLOOR,
    composite::{
        dispatch::Dispatch,
        grid::Component,
        loss::Loss,
        outcome::{GENERATION, Problem},
    },
    stats::RULE_OF_THREE,
};

/// A combination of failures that is expected fewer times than this may well not be drawn.
pub(super) const SCARCE: f64 = 5.0;
/// The same in effective draws, which leave out those that weigh next to nothing.
const SCARCE_IN_EFFECT: f64 = 3.0;
/// The most failures of one class in a combination.
const MAX_ORDER: usize = 8;
/// Units that are typically out this often are drawn together much as in life.
const FREQUENT: f64 = 0.01;
/// How many such combinations are allowed for.
pub(super) const MISSED: f64 = 5.0;
/// A figure of the whole system has so many for each time that the grid has this many components.
const MISSED_PARTS: f64 = 1000.0;
/// A pocket's allowance falls by e with every so many draws that are expected to strike it.
const HITS: f64 = 2.0;
/// The quantile of the flows and of the demands that an ordinary contingency is taken to cost.
const ORDINARY: f64 = 0.8;

/// Some failures together.
#[derive(Clone, Copy)]
struct Combination {
    /// In life.
    probability: f64,
    /// By member of the proposal: the factor on its effective share of the draws.
    drawn: PerMember,
}

/// The network's components, or the units.
struct Class {
    /// By the number of failures, from 0: those of the likeliest parts, and those of typical ones.
    combinations: Vec<[Combination; 2]>,
    /// What one of its contingencies is taken to cost.
    cost: Loss,
}

pub(super) struct Tail<'a> {
    problem: &'a Problem,
    proposal: &'a Proposal,
    shares: PerMember,
    network: Class,
    units: Class,
    /// The loads whose pockets were not searched: the loss of them all, and of the largest.
    unsearched: [Loss; 2],
}

/// What is known of one figure.
pub(super) struct Evidence {
    /// The states in which it was examined.
    pub draws: f64,
    /// The fewest failures in the network for which its control variate may be wrong.
    pub order: usize,
    /// How many of those the figure takes as given: one for a part's effect, and otherwise none.
    pub given: usize,
    /// Whether it is of all the loads together, which any part of the grid can strike.
    pub is_system_wide: bool,
    /// Whether any draw has differed from the control variate.
    pub has_errors: bool,
    /// What the pockets that were seldom drawn could add to it.
    pub in_pockets: Loss,
    /// What the cuts with no stress could add to it, where a survey has told.
    pub in_other_cuts: Option<Loss>,
}

/// What the pockets that were seldom drawn could add to each slot, and to each part's effect.
pub(super) struct InPockets {
    pub slots: Vec<Loss>,
    pub effects: Vec<Loss>,
}

impl<'a> Tail<'a> {
    pub fn new(problem: &'a Problem, proposal: &'a Proposal, normal: &Dispatch<'_>) -> Self {
        let grid = &problem.grid;
        let demands: Vec<i64> = loads_by_size(grid).into_iter().map(|load| grid.demand[load]).collect();
        let class = |units: bool, ordinary: i64| {
            let single = |(index, part): (usize, &Component)| Combination {
                probability: part.failure_probability(),
                drawn: proposal.effective_failing(index),
            };
            let parts = grid.parts.iter().enumerate().filter(|(_, part)| part.is_unit() == units);
            let combinations = combinations(parts.map(single).filter(|own| own.probability > 0.0).collect());
            // The largest load can lose everything, but its likeliest cuts were searched for, so
            // that is taken to need one more failure.
            let likeliest = combinations.get(1).map_or(0.0, |own| own[0].probability);
            let watts = ordinary.max((demands[0] as f64 * likeliest) as i64);
            Class { combinations, cost: problem.shape.whole_loss(watts) }
        };
        let mean_unit = grid.installed / grid.parts.iter().filter(|part| part.is_unit()).count() as i64;
        let ordinary = quantile(normal.rated_flows().collect()).max(quantile(demands.clone()));
        let unsearched = demands.iter().skip(MAX_LOADS).copied();
        let unsearched = [unsearched.clone().sum(), unsearched.max().unwrap_or(0)].map(|w| problem.shape.whole_loss(w));
        let (network, units) = (class(false, ordinary), class(true, mean_unit));
        Self { problem, proposal, shares: proposal.effective_shares(), network, units, unsearched }
    }

    pub fn in_pockets(&self, draws: u64) -> InPockets {
        let Self { problem, proposal, .. } = *self;
        let grid = &problem.grid;
        let (mut slots, mut effects) = (vec![Loss::NONE; problem.slot_count()], vec![Loss::NONE; grid.parts.len()]);
        for pilot in &proposal.pilots {
            let missed = (-(draws as f64) * pilot.share * pilot.hit_rate / HITS).exp();
            let of_system = slots.iter_mut().take(problem.load_slot(0)).enumerate();
            of_system.filter(|&(slot, _)| slot != GENERATION).for_each(|(_, sum)| *sum += pilot.error * missed);
            for &load in pilot.stress.loads.iter().filter(|_| problem.detailed) {
                if let Some(index) = grid.judged_index[load] {
                    let whole = problem.shape.whole_loss(grid.demand[load]);
                    slots[problem.load_slot(index)] += whole * (pilot.probability * missed);
                }
            }
            for (index, drawn) in &pilot.stress.parts {
                let part = &grid.parts[*index];
                effects[*index] += pilot.error * (missed * (1.0 - drawn[part.normal()]) / part.failure_probability());
            }
        }
        InPockets { slots, effects }
    }

    /// How far missed contingencies could move a mean, where one state can move by at most `room`.
    pub fn allowance(&self, evidence: &Evidence, room: Loss) -> Loss {
        let (Self { network, units, .. }, draws) = (self, evidence.draws);
        let of_order = |order: usize| self.likeliest_scarce((order - evidence.given).max(1).., 0..1, draws);
        let of_network = of_order(evidence.order);
        // The pairs that cut a load off are screened, so each of these loads needs three failures.
        let [all, largest] = self.unsearched;
        let unsearched = (all.zip(room * MISSED, f64::min) * of_order(3))
            .zip(largest.zip(room, f64::min) * (RULE_OF_THREE / draws), f64::min);
        let of_both = self.likeliest_scarce(1.., 1.., draws);
        // Units that fail often can be left to the sample, once it has met any error at all.
        let is_left = evidence.has_errors && units.is_frequent();
        let of_units = if is_left { 0.0 } else { self.likeliest_scarce(0..1, 1.., draws) };
        let breadth = if evidence.is_system_wide { self.problem.grid.parts.len() as f64 / MISSED_PARTS } else { 1.0 };
        let missed = MISSED * breadth.max(1.0);
        let cost =
            |class: &Class, each: f64| room.zip(class.cost, f64::min) * (missed * each).min(RULE_OF_THREE / draws);
        let by_rule =
            cost(network, of_network.max(of_both)).zip(cost(units, of_units), f64::max).zip(unsearched, f64::max);
        evidence.in_other_cuts.map_or(by_rule, |surveyed| surveyed.zip(by_rule, f64::min)) + evidence.in_pockets
    }

    /// How far they could lower a mean that can fall by `room`, up to `most`. The control variate may count
    /// a loss twice where one of its terms meets a further failure, and that is a share of the mean itself.
    pub fn overstatement(&self, evidence: &Evidence, room: Loss, most: Loss) -> Loss {
        let further = self.network.likeliest() + if self.units.is_frequent() { 0.0 } else { self.units.likeliest() };
        (room * further.min(1.0)).zip(most, f64::min).zip(self.allowance(evidence, room), f64::max)
    }

    /// The probability of the likeliest combination that so many draws may miss, with so many failures of each class.
    fn likeliest_scarce(&self, network: impl RangeBounds<usize>, units: impl RangeBounds<usize>, draws: f64) -> f64 {
        let all = self.network.of_orders(&network).flat_map(|a| self.units.of_orders(&units).map(move |b| a.and(b)));
        let hits = |own: &Combination| draws * own.drawn.iter().zip(self.shares).map(|(a, b)| a * b).sum::<f64>();
        all.filter(|own| hits(own) < SCARCE_IN_EFFECT).map(|own| own.probability).fold(0.0, f64::max)
    }
}

impl Class {
    fn likeliest(&self) -> f64 {
        self.combinations.get(1).map_or(0.0, |own| own[0].probability)
    }

    fn is_frequent(&self) -> bool {
        self.combinations.get(1).is_some_and(|own| own[1].probability >= FREQUENT)
    }

    fn of_orders(&self, orders: &impl RangeBounds<usize>) -> impl Iterator<Item = Combination> {
        self.combinations.iter().enumerate().filter(|(order, _)| orders.contains(order)).flat_map(|(_, own)| *own)
    }
}

impl Combination {
    fn and(self, other: Self) -> Self {
        let drawn = array::from_fn(|m| self.drawn[m] * other.drawn[m]);
        Self { probability: self.probability * other.probability, drawn }
    }
}

fn combinations(mut singles: Vec<Combination>) -> Vec<[Combination; 2]> {
    singles.sort_by(|a, b| b.probability.total_cmp(&a.probability));
    let mean = |of: &dyn Fn(&Combination) -> f64| singles.iter().map(of).sum::<f64>() / singles.len() as f64;
    let typical =
        Combination { probability: mean(&|own| own.probability), drawn: array::from_fn(|m| mean(&|own| own.drawn[m])) };
    let mut all = vec![[Combination { probability: 1.0, drawn: PerMember::default().map(|_| 1.0) }; 2]];
    for (order, &single) in singles.iter().take(MAX_ORDER).enumerate() {
        all.push([all[order][0].and(single), all[order][1].and(typical)]);
    }
    all
}

/// A proven bound on the copper plate's loss. For any θ, Chernoff's bound on the probability of a
/// shortfall is exp(θ · demand) · E[exp(−θ · generation)], and that over θ bounds its mean.
pub(super) fn plate_bound(problem: &Problem) -> Loss {
    let grid = &problem.grid;
    let units = grid.parts.iter().filter(|part| part.is_unit()).map(|unit| &unit.levels[..]);
    let theta = steepness_for(units.clone(), (grid.installed - grid.total_demand) as f64);
    let nats = theta * grid.total_demand as f64 + units.map(|levels| log_mean_exp(levels, theta)).sum::<f64>();
    problem.shape.steady_loss(grid.total_demand.min(theta.recip().ceil() as i64)) * nats.exp().clamp(FLOOR, 1.0)
}

fn quantile(mut watts: Vec<i64>) -> i64 {
    watts.sort_unstable();
    watts.get((watts.len() as f64 * ORDINARY) as usize).copied().unwrap_or(0)
}
