//! Where states are drawn from: a mixture in which failures are commoner than in life.

use std::array;

use rand::{Rng, RngExt};

use crate::composite::grid::{Grid, Level, Part};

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
/// Added failures never make a component fail more often than this.
const MOST_ADDED: f64 = 0.5;

type PerMember = [f64; MEMBERS];

pub(super) struct Proposal {
    /// By part and level.
    probability: Vec<Vec<PerMember>>,
    /// By part and level: the logarithm of each member's probability over the true one.
    log_ratio: Vec<Vec<PerMember>>,
    /// By member and part: the probability of being below the normal level.
    failing: [Vec<f64>; MEMBERS],
    /// By part.
    normal: Vec<usize>,
    /// The sum of `log_ratio` in the normal state.
    normal_log_ratio: PerMember,
}

/// A drawn state.
pub(super) struct Draw {
    /// The parts that are below their normal level, in order, with their levels.
    pub failed: Vec<(usize, usize)>,
    log_ratio: PerMember,
}

impl Proposal {
    pub fn new(grid: &Grid) -> Self {
        let members = MIXTURE.each_ref().map(|member| member.probabilities(grid));
        let by_level = |(index, part): (usize, &Part)| -> Vec<PerMember> {
            (0..part.levels.len()).map(|level| array::from_fn(|member| members[member][index][level])).collect()
        };
        let probability: Vec<Vec<PerMember>> = grid.parts.iter().enumerate().map(by_level).collect();
        let ratios = |levels: &Vec<PerMember>| levels.iter().map(|p| p.map(|drawn| (drawn / p[0]).ln())).collect();
        let log_ratio: Vec<Vec<PerMember>> = probability.iter().map(ratios).collect();
        let normal: Vec<usize> = grid.parts.iter().map(Part::normal).collect();
        let below = |(levels, &normal): (&Vec<f64>, &usize)| levels[normal + 1..].iter().sum();
        Self {
            failing: members.each_ref().map(|parts| parts.iter().zip(&normal).map(below).collect()),
            normal_log_ratio: array::from_fn(|m| log_ratio.iter().zip(&normal).map(|(l, &at)| l[at][m]).sum()),
            probability,
            log_ratio,
            normal,
        }
    }

    /// How often a part is below its normal level in the draws.
    pub fn failure_probability(&self, part: usize) -> f64 {
        MIXTURE.iter().zip(&self.failing).map(|(member, failing)| member.share * failing[part]).sum()
    }

    pub fn draw(&self, rng: &mut impl Rng) -> Draw {
        let member = pick(MIXTURE.iter().map(|member| member.share), rng.random());
        let mut draw = Draw { failed: Vec::new(), log_ratio: self.normal_log_ratio };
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
            let level = normal + 1 + pick(lower, failing * rng.random::<f64>());
            let ratios = &self.log_ratio[part];
            draw.log_ratio = array::from_fn(|m| draw.log_ratio[m] + ratios[level][m] - ratios[normal][m]);
            draw.failed.push((part, level));
            (luck, none_failed) = (1.0 - rng.random::<f64>(), 1.0);
        }
        draw
    }

    /// The state's true probability over that of drawing it.
    pub fn weight(&self, draw: &Draw) -> f64 {
        1.0 / MIXTURE.iter().zip(draw.log_ratio).map(|(member, ratio)| member.share * ratio.exp()).sum::<f64>()
    }

    /// The same for the state of every other part, where this one is examined whenever it has
    /// failed, and otherwise with probability `probed`.
    pub fn weight_without(&self, draw: &Draw, part: usize, level: usize, probed: f64) -> f64 {
        let chance = |m: usize| {
            let examined = self.failing[m][part] + (1.0 - self.failing[m][part]) * probed;
            MIXTURE[m].share * (draw.log_ratio[m] - self.log_ratio[part][level][m]).exp() * examined
        };
        1.0 / (0..MEMBERS).map(chance).sum::<f64>()
    }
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
    fn probabilities(&self, grid: &Grid) -> Vec<Vec<f64>> {
        let can_fail =
            |units: bool| grid.parts.iter().filter(move |p| p.is_unit() == units && p.failure_probability() > 0.0);
        let to_network = self.network_failures / can_fail(false).count() as f64;
        let to_unit = self.unit_failures / can_fail(true).count() as f64;
        let steepness = steepness(grid, self.tilt);
        let of = |part: &Part| match part.is_unit() {
            true => with_failures(tilted(part, steepness).collect(), part.normal(), to_unit),
            false => with_failures(part.levels.iter().map(|l| l.probability).collect(), part.normal(), to_network),
        };
        grid.parts.iter().map(of).collect()
    }
}

fn with_failures(mut levels: Vec<f64>, normal: usize, added: f64) -> Vec<f64> {
    let failing: f64 = levels[normal + 1..].iter().sum();
    if added > 0.0 && failing > 0.0 && failing < MOST_ADDED {
        let raised = (failing + added).min(MOST_ADDED);
        levels[normal] = 1.0 - raised;
        levels[normal + 1..].iter_mut().for_each(|probability| *probability = *probability / failing * raised);
    }
    levels
}

/// A unit's probabilities, each multiplied by exp(`steepness` × watts out): of all distributions
/// with that mean capacity out, the nearest to the true one.
fn tilted(unit: &Part, steepness: f64) -> impl Iterator<Item = f64> {
    /// Keeps the factor finite, and so every possible level possible.
    const STEEPEST: f64 = 30.0;
    let raised = move |level: &Level| {
        level.probability * (steepness * (unit.levels[0].amount - level.amount) as f64).min(STEEPEST).exp()
    };
    let total: f64 = if steepness > 0.0 { unit.levels.iter().map(raised).sum() } else { 1.0 };
    unit.levels.iter().map(move |level| raised(level) / total)
}

/// The steepness that moves the mean capacity out by the share `tilt` of its way to the reserve.
fn steepness(grid: &Grid, tilt: f64) -> f64 {
    let units = || grid.parts.iter().filter(|part| part.is_unit());
    let mean_out = |steepness: f64| -> f64 {
        let out = |unit: &Part| -> f64 {
            tilted(unit, steepness).zip(&unit.levels).map(|(p, l)| p * (unit.levels[0].amount - l.amount) as f64).sum()
        };
        units().map(out).sum()
    };
    let usual = mean_out(0.0);
    let fallible = units().filter(|unit| unit.failure_probability() > 0.0).map(|unit| unit.levels[0].amount as f64);
    let reserve = ((grid.installed - grid.total_demand) as f64).min(usual + MOST_ADDED * fallible.sum::<f64>());
    if tilt == 0.0 || reserve <= usual {
        return 0.0;
    }
    // Bisects the logarithm, from a steepness that no unit feels to one that a kilowatt does.
    let (mut gentle, mut steep) = (1e-16_f64, 1e-2_f64);
    for _ in 0..16 {
        let middle = (gentle * steep).sqrt();
        *(if mean_out(middle) < usual + tilt * (reserve - usual) { &mut gentle } else { &mut steep }) = middle;
    }
    gentle
}
