//! What a shortfall costs, at the peak and over the load series.

use std::{
    array,
    ops::{Add, AddAssign, Mul, Range, Sub},
};

use super::grid::megawatts;
use crate::model::LoadSeries;

/// The four indices of one state, or their expectations. Its order is that of the constants.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Loss(pub [f64; 4]);

/// Whether load is lost at the peak.
pub(super) const PROBABILITY: usize = 0;
/// The MW lost at the peak.
pub(super) const POWER: usize = 1;
/// The periods of the series in which load is lost.
pub(super) const PERIODS: usize = 2;
/// The MW lost, summed over the series.
pub(super) const ENERGY: usize = 3;

impl Loss {
    pub const NONE: Self = Self([0.0; 4]);
    /// Two figures closer than this share of their size differ only by rounding.
    const ROUNDING: f64 = 2e-14;

    pub fn zip(self, other: Self, f: impl Fn(f64, f64) -> f64) -> Self {
        Self(array::from_fn(|index| f(self.0[index], other.0[index])))
    }

    /// Each index times its own factor.
    pub fn times(self, factors: Self) -> Self {
        self.zip(factors, |a, b| a * b)
    }

    /// The largest of its indices' shares of another's. One that is 0 in both is passed over.
    pub fn largest_share_of(self, whole: Self) -> f64 {
        self.zip(whole, |part, whole| part / whole).0.into_iter().fold(0.0, f64::max)
    }

    /// From the loss of one MW of demand, that of `watts`.
    pub fn of_demand(self, watts: i64) -> Self {
        let ([probability, power, periods, energy], mw) = (self.0, megawatts(watts));
        Self([probability, power * mw, periods, energy * mw])
    }

    /// The loss of two sets of loads in one state: the worse one's hours, and both their MW.
    pub fn with(self, other: Self) -> Self {
        let (worse, both) = (self.zip(other, f64::max).0, (self + other).0);
        Self([worse[PROBABILITY], both[POWER], worse[PERIODS], both[ENERGY]])
    }
}

impl Add for Loss {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }
}

impl AddAssign for Loss {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// Figures that differ only by rounding leave exactly 0, so that what cannot matter shows none.
impl Sub for Loss {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.zip(other, |a, b| if (a - b).abs() <= Self::ROUNDING * a.abs() { 0.0 } else { a - b })
    }
}

impl Mul<f64> for Loss {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|figure| figure * factor))
    }
}

/// The load through time as shares of its peak, which every load point follows.
#[derive(Clone, Default)]
pub(super) struct Shape {
    /// The series' highest load, in watts: the one at which each load point takes its demand.
    peak: i64,
    /// Lowest first; empty with no series.
    steps: Vec<Step>,
}

#[derive(Clone, Copy)]
struct Step {
    watts: i64,
    /// The periods at this load or above.
    periods: f64,
    /// The load above this one, in watts, summed over the periods.
    above: f64,
}

impl Shape {
    pub fn new(series: &LoadSeries) -> Self {
        let rows = series.rows().map(|(load, periods)| (load.watts(), periods));
        let mut rows: Vec<(i64, f64)> = rows.filter(|&(watts, periods)| watts > 0 && periods > 0.0).collect();
        rows.sort_by_key(|&(watts, _)| std::cmp::Reverse(watts));
        let mut steps: Vec<Step> = Vec::with_capacity(rows.len());
        for (watts, periods) in rows {
            steps.push(steps.last().map_or(Step { watts, periods, above: 0.0 }, |higher| Step {
                watts,
                periods: higher.periods + periods,
                above: higher.above + higher.periods * (higher.watts - watts) as f64,
            }));
        }
        steps.reverse();
        // The first of equal loads counts them all.
        steps.dedup_by_key(|step| step.watts);
        Self { peak: series.peak_as_given().watts(), steps }
    }

    pub fn is_peak_only(&self) -> bool {
        self.steps.is_empty()
    }

    /// The loss of each MW of a peak `demand` that has `supply` to share. Whether a load exceeds
    /// the supply is decided in whole numbers, so a tie is never a loss. O(log rows).
    pub fn loss(&self, supply: i64, demand: i64) -> Loss {
        if supply >= demand {
            return Loss::NONE;
        }
        // The system load that the supply just covers, as a whole part and a remainder.
        let product = i128::from(supply) * i128::from(self.peak);
        let covered = (product / i128::from(demand)) as i64;
        let (periods, energy) =
            self.steps.get(self.steps.partition_point(|step| step.watts <= covered)).map_or((0.0, 0.0), |step| {
                let beyond = (i128::from(step.watts) * i128::from(demand) - product) as f64 / demand as f64;
                (step.periods, (step.above + step.periods * beyond) / self.peak as f64)
            });
        Loss([1.0, (demand - supply) as f64 / demand as f64, periods, energy])
    }

    /// How many different loads the series has. They are numbered from the lowest.
    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    /// A step's load as a share of the peak.
    pub fn level(&self, step: usize) -> f64 {
        self.steps[step].watts as f64 / self.peak as f64
    }

    /// The highest step that is not above this level, or else the lowest.
    pub fn step_at(&self, level: f64) -> usize {
        self.steps.partition_point(|step| step.watts as f64 <= level * self.peak as f64).saturating_sub(1)
    }

    /// For a shed that runs straight from its first value at the start of these steps to its second
    /// at their end: the periods in which it is not 0, and its sum over them.
    pub fn along_line(&self, steps: Range<usize>, [first, last]: [f64; 2]) -> [f64; 2] {
        let periods_from = |step: usize| self.steps.get(step).map_or(0.0, |step| step.periods);
        let periods = periods_from(steps.start) - periods_from(steps.end);
        let rise = self.steps.get(steps.end).filter(|_| steps.len() > 1).map_or(0.0, |end| {
            let (start, width) = (self.steps[steps.start], (end.watts - self.steps[steps.start].watts) as f64);
            ((start.above - end.above) / width - end.periods) * (last - first)
        });
        let later = if last > 0.0 { periods_from(steps.start + 1) - periods_from(steps.end) } else { 0.0 };
        [if first > 0.0 { periods } else { later }, periods * first + rise]
    }

    /// The loss of all of `watts` of demand.
    pub fn whole_loss(&self, watts: i64) -> Loss {
        self.loss(0, 1).of_demand(watts)
    }

    /// The loss of `watts` in every period, which is the most that so much capacity can be worth.
    pub fn steady_loss(&self, watts: i64) -> Loss {
        let periods = self.loss(0, 1).0[PERIODS];
        Loss([1.0, 1.0, periods, periods]).of_demand(watts)
    }
}
