//! A 95% interval for the mean of values that may be mostly 0 and now and then large.
//!
//! Such a sum is skewed, and mean ± z · s falls short on the side of the terms that were not drawn.
//! So each end allows for one more term t, and lies t + z · √(s² + t²) from the mean, where s is
//! the standard error. The idea is that of Fay and Feuer's gamma interval (Statistics in Medicine
//! 16, 1997), as R's `asht::wspoissonTest` documents it; the quantile here is the normal one.

use super::Z_95;
use crate::base::Estimate;

/// The sums of each draw's difference from a known value, times the draw's weight if it has one.
/// A difference of 0 need not be added.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WeightedMean {
    sum: f64,
    squares: f64,
    /// The largest difference below 0 and the largest above, both as distances.
    extremes: [f64; 2],
}

impl WeightedMean {
    pub fn add(&mut self, difference: f64) {
        self.merge(&Self { sum: difference, squares: difference * difference, extremes: [-difference, difference] });
    }

    pub fn merge(&mut self, other: &Self) {
        self.sum += other.sum;
        self.squares += other.squares;
        self.extremes = [0, 1].map(|side| self.extremes[side].max(other.extremes[side]));
    }

    pub fn has_differences(&self) -> bool {
        self.squares > 0.0
    }

    /// `known` plus the mean difference of so many `draws`, for a figure that must lie in `range`.
    ///
    /// `unseen` is how far what was never drawn could lower the mean, and how far raise it. The
    /// extra term t is the largest seen on its side over `draws`, or if that is more, the one that
    /// alone would give a margin of `unseen`. With many draws this tends to the usual interval.
    pub fn estimate(&self, known: f64, draws: u64, unseen: [f64; 2], range: [f64; 2]) -> Estimate {
        let (n, [least, most]) = (draws as f64, range);
        if least == most {
            return Estimate::exact(least);
        }
        let mean = self.sum / n;
        let variance = (self.squares / n - mean * mean).max(0.0) / n;
        let [below, above] = [0, 1].map(|side| {
            let term = (self.extremes[side] / n).max(unseen[side] / (1.0 + Z_95));
            term + Z_95 * (variance + term * term).sqrt()
        });
        let value = known + mean;
        Estimate::sampled(value, value.min(most) - below, value.max(least) + above).within(least, most)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use statrs::distribution::{Binomial, Discrete};

    use super::*;
    use crate::stats::RULE_OF_THREE;

    const DRAWS: u64 = 1000;

    /// Of values that are 50 so many times, and otherwise 0.
    fn interval(hits: u64) -> Estimate {
        let mut mean = WeightedMean::default();
        (0..hits).for_each(|_| mean.add(50.0));
        mean.estimate(0.0, DRAWS, [0.0, 50.0 * RULE_OF_THREE / DRAWS as f64], [0.0, 50.0])
    }

    /// The chance that an interval holds the mean, where a value is 50 with probability `p`.
    fn coverage(p: f64, ends: impl Fn(u64) -> [f64; 2]) -> f64 {
        let holds = |&hits: &u64| (ends(hits)[0]..=ends(hits)[1]).contains(&(50.0 * p));
        (0..200).filter(holds).map(|hits| Binomial::new(p, DRAWS).unwrap().pmf(hits)).sum()
    }

    #[test]
    fn a_rare_large_value_is_covered_where_the_usual_interval_misses_it() {
        for p in [1e-4, 1e-3, 3.1e-3, 6e-3, 0.02, 0.1] {
            assert!(coverage(p, |hits| [interval(hits).lower(), interval(hits).upper()]) >= 0.95, "{p}");
        }
        let usual = |hits: u64| {
            let (n, share) = (DRAWS as f64, hits as f64 / DRAWS as f64);
            [-Z_95, Z_95].map(|z| 50.0 * (share + z * (share * (1.0 - share) / (n - 1.0)).sqrt()))
        };
        assert!(coverage(1e-4, usual) < 0.1 && coverage(1e-3, usual) < 0.65);
    }

    #[test]
    fn the_interval_runs_from_the_rule_of_three_to_the_usual_one() {
        assert_relative_eq!(interval(0).gap(), 50.0 * 3.0 / 1000.0, max_relative = 1e-12);
        assert_relative_eq!(interval(500).gap(), 2.0 * Z_95 * 25.0 / 1000_f64.sqrt(), max_relative = 0.02);
    }
}
