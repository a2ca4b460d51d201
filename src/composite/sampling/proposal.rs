//! Importance sampling from a defensive mixture, in which failures are commoner than in life.
//!
//! Some members raise failures everywhere, and the others each stress one load pocket. A state x
//! weighs p(x) / Σ shareₘ · pₘ(x), whichever member m drew it. Giving each rare event a member of
//! its own follows Owen, Maximov and Chertkov, "Importance sampling the union of rare events with
//! an application to power systems analysis" (arXiv:1710.06965).

use std::array;

use rand::{Rng, RngExt};

use super::{pilot::Pilot, pockets::Stress};
use crate::composite::{
    grid::{Component, Grid, Level},
    outcome::{Model, Problem},
};

/// One distribution of the mixture. Components fail independently within it.
struct Member {
    share: f64,
    /// The failures that it adds to the mean state: of branches and nodes, and of units.
    network_failures: f64,
    unit_failures: f64,
    /// How far it moves the mean capacity out towards the whole reserve, from 0 to 1.
    tilt: f64,
}

const MEMBERS: usize = 5;
/// The true distribution is the first, so no state weighs more than 1 / its share.
const MIXTURE: [Member; MEMBERS] = [
    Member { share: 0.2, network_failures: 0.0, unit_failures: 0.0, tilt: 0.0 },
    Member { share: 0.3, network_failures: 1.2, unit_failures: 0.0, tilt: 0.0 },
    Member { share: 0.15, network_failures: 2.5, unit_failures: 1.5, tilt: 0.0 },
    Member { share: 0.2, network_failures: 0.3, unit_failures: 0.5, tilt: 0.5 },
    Member { share: 0.15, network_failures: 1.0, unit_failures: 0.0, tilt: 1.0 },
];
/// What DC flow adds comes of ordinary outages of units far more than of a shortage everywhere.
const EXCESS_MIXTURE: [Member; MEMBERS] = [
    Member { share: 0.35, network_failures: 0.0, unit_failures: 0.0, tilt: 0.0 },
    Member { share: 0.2, network_failures: 1.2, unit_failures: 0.0, tilt: 0.0 },
    Member { share: 0.15, network_failures: 2.5, unit_failures: 1.5, tilt: 0.0 },
    Member { share: 0.25, network_failures: 0.3, unit_failures: 0.5, tilt: 0.3 },
    Member { share: 0.05, network_failures: 1.0, unit_failures: 0.0, tilt: 0.8 },
];
/// Added failures never make a component fail more often than this.
const MAX_ADDED: f64 = 0.5;
/// Where the reserve is out of reach, the tilt stops at this many standard deviations.
const MAX_DEVIATIONS: f64 = 3.0;
/// Keeps a ratio of probabilities finite.
const MAX_LOG_RATIO: f64 = 600.0;

pub(super) type PerMember = [f64; MEMBERS];

pub(super) struct Proposal {
    /// By part and level.
    probability: Vec<Vec<PerMember>>,
    /// By part and level: the logarithm of each member's probability over the true one.
    log_ratio: Vec<Vec<PerMember>>,
    /// By member and part: the probability of being below the normal level.
    failing: [Vec<f64>; MEMBERS],
    /// By part: the effective share of a member's draws, as far as this part's own weights go.
    overlaps: Vec<PerMember>,
    /// By part.
    normal: Vec<usize>,
    /// The sum of `log_ratio` in the normal state.
    normal_log_ratio: PerMember,
    shares: PerMember,
    /// The stresses, with their shares of all the draws.
    pub pilots: Vec<Pilot>,
    /// By part: each stress that has it, in order, and `log_ratio` by level under that stress.
    stressed: Vec<Vec<(usize, Vec<f64>)>>,
    /// By stress: the sum of its `log_ratio` in the normal state.
    normal_stress_log_ratio: Vec<f64>,
}

/// A drawn state.
pub(super) struct Draw {
    /// The parts that are below their normal level, in order, with their levels.
    pub failed: Vec<(usize, usize)>,
    log_ratio: PerMember,
    /// By stress: its share, times its probability of this state over the true one.
    stress_terms: Vec<f64>,
}

impl Proposal {
    /// The pilots' shares must sum to less than 1. States that use up the reserve are drawn unless it
    /// `is_remote`: in a large grid they are by far the dearest to solve.
    pub fn new(problem: &Problem, pilots: Vec<Pilot>, is_remote: bool) -> Self {
        let (grid, mixture) = (&problem.grid, if problem.model == Model::Excess { &EXCESS_MIXTURE } else { &MIXTURE });
        let members = mixture.each_ref().map(|member| member.probabilities(grid, is_remote));
        let by_level = |(index, part): (usize, &Component)| -> Vec<PerMember> {
            (0..part.levels.len()).map(|level| array::from_fn(|member| members[member][index][level])).collect()
        };
        let probability: Vec<Vec<PerMember>> = grid.parts.iter().enumerate().map(by_level).collect();
        let ratios = |levels: &Vec<PerMember>| levels.iter().map(|p| p.map(|drawn| (drawn / p[0]).ln())).collect();
        let log_ratio: Vec<Vec<PerMember>> = probability.iter().map(ratios).collect();
        let normal: Vec<usize> = grid.parts.iter().map(Component::normal).collect();
        let below = |(levels, &normal): (&Vec<f64>, &usize)| levels[normal + 1..].iter().sum();
        let (mut stressed, mut normal_stress_log_ratio) = (vec![Vec::new(); normal.len()], vec![0.0; pilots.len()]);
        for (at, pilot) in pilots.iter().enumerate() {
            for (part, drawn) in &pilot.stress.parts {
                let ratios: Vec<f64> =
                    drawn.iter().zip(&probability[*part]).map(|(p, all)| (p / all[0]).ln()).collect();
                normal_stress_log_ratio[at] += ratios[normal[*part]];
                stressed[*part].push((at, ratios));
            }
        }
        let unstressed = 1.0 - pilots.iter().map(|pilot| pilot.share).sum::<f64>();
        let overlap = |levels: &Vec<PerMember>| {
            let possible = || levels.iter().filter(|p| p[0] > 0.0);
            array::from_fn(|m| possible().map(|p| p[0] / p[m] * p[0]).sum::<f64>().recip())
        };
        Self {
            overlaps: probability.iter().map(overlap).collect(),
            shares: mixture.each_ref().map(|member| member.share * unstressed),
            pilots,
            stressed,
            normal_stress_log_ratio,
            failing: members.each_ref().map(|parts| parts.iter().zip(&normal).map(below).collect()),
            normal_log_ratio: array::from_fn(|m| log_ratio.iter().zip(&normal).map(|(l, &at)| l[at][m]).sum()),
            probability,
            log_ratio,
            normal,
        }
    }

    /// How often a part is below its normal level in the draws, leaving aside any stress on it.
    pub fn failure_probability(&self, part: usize) -> f64 {
        let raised = self.shares.iter().zip(&self.failing).map(|(share, q)| share * (q[part] - self.failing[0][part]));
        self.failing[0][part] + raised.sum::<f64>()
    }

    /// By member: the effective share of all the draws. One that has failures which life would not
    /// have weighs next to nothing, so it tells nothing of the failures that it has besides.
    pub fn effective_shares(&self) -> PerMember {
        array::from_fn(|m| self.overlaps.iter().fold(self.shares[m], |share, own| share * own[m]))
    }

    /// By member: the factor on that share, if only the draws in which this part has failed count.
    pub fn effective_failing(&self, part: usize) -> PerMember {
        array::from_fn(|m| self.failing[m][part] / self.overlaps[part][m].max(f64::MIN_POSITIVE))
    }

    pub fn draw(&self, rng: &mut impl Rng) -> Draw {
        let member = pick(self.shares.into_iter().chain(self.pilots.iter().map(|pilot| pilot.share)), rng.random());
        let failed = match member.checked_sub(MEMBERS) {
            None => self.failures(member, rng),
            Some(at) => {
                let (stress, mut failed) = (&self.pilots[at].stress, self.failures(0, rng));
                failed.retain(|(part, _)| stress.parts.binary_search_by_key(part, |(own, _)| *own).is_err());
                let levels = draw_levels(stress, rng).map(|(part, level, _)| (part, level));
                failed.extend(levels.filter(|&(part, level)| level != self.normal[part]));
                failed.sort_unstable();
                failed
            }
        };
        let (mut log_ratio, mut stress_terms) = (self.normal_log_ratio, self.normal_stress_log_ratio.clone());
        for &(part, level) in &failed {
            let (ratios, normal) = (&self.log_ratio[part], self.normal[part]);
            log_ratio = array::from_fn(|m| log_ratio[m] + ratios[level][m] - ratios[normal][m]);
            self.stressed[part].iter().for_each(|(at, ratios)| stress_terms[*at] += ratios[level] - ratios[normal]);
        }
        for (term, pilot) in stress_terms.iter_mut().zip(&self.pilots) {
            *term = pilot.share * term.min(MAX_LOG_RATIO).exp();
        }
        Draw { failed, log_ratio, stress_terms }
    }

    fn failures(&self, member: usize, rng: &mut impl Rng) -> Vec<(usize, usize)> {
        let mut failed = Vec::new();
        // One number finds the next part to fail: the first at which the chance that none has
        // failed falls below it.
        let (mut luck, mut none_failed) = (1.0 - rng.random::<f64>(), 1.0);
        for (part, &failing) in self.failing[member].iter().enumerate() {
            none_failed *= 1.0 - failing;
            if none_failed >= luck {
                continue;
            }
            let normal = self.normal[part];
            let lower = self.probability[part][normal + 1..].iter().map(|p| p[member]);
            failed.push((part, normal + 1 + pick(lower, failing * rng.random::<f64>())));
            (luck, none_failed) = (1.0 - rng.random::<f64>(), 1.0);
        }
        failed
    }

    /// The state's true probability over that of drawing it.
    pub fn weight(&self, draw: &Draw) -> f64 {
        let terms = self.shares.iter().zip(draw.log_ratio).map(|(share, ratio)| share * ratio.exp());
        1.0 / (terms.sum::<f64>() + draw.stress_terms.iter().sum::<f64>())
    }

    /// The same for the state of every other part, where this one is examined whenever it has
    /// failed, and otherwise with probability `probed`.
    pub fn weight_without(&self, draw: &Draw, part: usize, level: usize, probed: f64) -> f64 {
        let examined = |failing: f64| failing + (1.0 - failing) * probed;
        let term = |m: usize| {
            self.shares[m]
                * (draw.log_ratio[m] - self.log_ratio[part][level][m]).exp()
                * examined(self.failing[m][part])
        };
        let (mut sum, mut next) = ((0..MEMBERS).map(term).sum::<f64>(), 0);
        let unstressed = |terms: &[f64]| terms.iter().sum::<f64>() * examined(self.failing[0][part]);
        for (at, ratios) in &self.stressed[part] {
            let normal = self.normal[part];
            let failing = 1.0 - self.probability[part][normal][0] * ratios[normal].exp();
            sum += unstressed(&draw.stress_terms[next..*at]);
            sum += draw.stress_terms[*at] * (-ratios[level]).exp() * examined(failing);
            next = at + 1;
        }
        1.0 / (sum + unstressed(&draw.stress_terms[next..]))
    }
}

/// Each part of a stress, with a level drawn for it and the probability of drawing that.
pub(super) fn draw_levels(stress: &Stress, rng: &mut impl Rng) -> impl Iterator<Item = (usize, usize, f64)> {
    stress.parts.iter().map(|(part, levels)| {
        let level = pick(levels.iter().copied(), rng.random());
        (*part, level, levels[level])
    })
}

/// The first of these probabilities at which their sum passes `luck`, and never one of 0.
fn pick(probabilities: impl Iterator<Item = f64>, mut luck: f64) -> usize {
    let mut picked = 0;
    for (index, probability) in probabilities.enumerate().filter(|&(_, probability)| probability > 0.0) {
        picked = index;
        luck -= probability;
        if luck < 0.0 {
            break;
        }
    }
    picked
}

impl Member {
    /// By part and level. What cannot happen in life is never drawn.
    fn probabilities(&self, grid: &Grid, is_remote: bool) -> Vec<Vec<f64>> {
        let can_fail =
            |units: bool| grid.parts.iter().filter(move |p| p.is_unit() == units && p.failure_probability() > 0.0);
        let to_network = self.network_failures / can_fail(false).count() as f64;
        let to_unit = self.unit_failures / can_fail(true).count() as f64;
        let steepness = steepness(grid, self.tilt, is_remote);
        let of = |part: &Component| match part.is_unit() {
            true => with_failures(tilted(&part.levels, steepness).collect(), part.normal(), to_unit),
            false => with_failures(part.levels.iter().map(|l| l.probability).collect(), part.normal(), to_network),
        };
        grid.parts.iter().map(of).collect()
    }
}

/// The probabilities of the levels, with `added` more on those below the `normal` one.
pub(super) fn with_failures(mut levels: Vec<f64>, normal: usize, added: f64) -> Vec<f64> {
    let failing: f64 = levels[normal + 1..].iter().sum();
    if added > 0.0 && failing > 0.0 && failing < MAX_ADDED {
        let raised = (failing + added).min(MAX_ADDED);
        levels[normal] = 1.0 - raised;
        levels[normal + 1..].iter_mut().for_each(|probability| *probability = *probability / failing * raised);
    }
    levels
}

/// Each probability times exp(`steepness` × watts out), normalised: of all distributions with that
/// mean capacity out, the nearest to the true one.
pub(super) fn tilted(levels: &[Level], steepness: f64) -> impl Iterator<Item = f64> {
    /// Keeps the factor finite, and so every possible level possible.
    const MAX_EXPONENT: f64 = 30.0;
    let raised = move |level: &Level| {
        level.probability * (steepness * (levels[0].amount - level.amount) as f64).min(MAX_EXPONENT).exp()
    };
    let total: f64 = if steepness > 0.0 { levels.iter().map(raised).sum() } else { 1.0 };
    levels.iter().map(move |level| raised(level) / total)
}

/// ln E[exp(−θ · amount)], taken about the least amount so that nothing underflows.
pub(super) fn log_mean_exp(levels: &[Level], theta: f64) -> f64 {
    let possible = || levels.iter().filter(|level| level.probability > 0.0);
    let least = possible().next_back().map_or(0, |level| level.amount);
    let mean: f64 = possible().map(|level| level.probability * (theta * (least - level.amount) as f64).exp()).sum();
    mean.ln() - theta * least as f64
}

fn mean_out<'a>(feeders: impl Iterator<Item = &'a [Level]>, steepness: f64) -> f64 {
    let out = |levels: &[Level]| -> f64 {
        tilted(levels, steepness).zip(levels).map(|(p, level)| p * (levels[0].amount - level.amount) as f64).sum()
    };
    feeders.map(out).sum()
}

/// The steepness at which these units or lines have a mean of `watts` out.
pub(super) fn steepness_for<'a>(feeders: impl Iterator<Item = &'a [Level]> + Clone, watts: f64) -> f64 {
    // Bisects the logarithm, from a steepness that nothing feels to one that a watt does.
    let (mut gentle, mut steep) = (1e-16_f64, 1e2_f64);
    for _ in 0..16 {
        let middle = (gentle * steep).sqrt();
        *(if mean_out(feeders.clone(), middle) < watts { &mut gentle } else { &mut steep }) = middle;
    }
    gentle
}

/// The steepness that moves the mean capacity out by the share `tilt` of its way to the reserve.
fn steepness(grid: &Grid, tilt: f64, is_remote: bool) -> f64 {
    let units = grid.parts.iter().filter(|part| part.is_unit());
    let levels = units.clone().map(|unit| &unit.levels[..]);
    let usual = mean_out(levels.clone(), 0.0);
    let fallible =
        units.clone().filter(|unit| unit.failure_probability() > 0.0).map(|unit| unit.levels[0].amount as f64);
    let mut reserve = ((grid.installed - grid.total_demand) as f64).min(usual + MAX_ADDED * fallible.sum::<f64>());
    if is_remote {
        let variance = units.map(|unit| unit.failure_probability() * (unit.levels[0].amount as f64).powi(2));
        reserve = reserve.min(usual + MAX_DEVIATIONS * variance.sum::<f64>().sqrt());
    }
    if tilt == 0.0 || reserve <= usual { 0.0 } else { steepness_for(levels, usual + tilt * (reserve - usual)) }
}
