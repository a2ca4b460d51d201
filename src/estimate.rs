//! A figure that carries how well it is known, so that no view can drop that.

use serde::ser::SerializeMap;

/// How well a figure is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Certainty {
    /// Exact, but for floating-point rounding.
    Exact,
    /// The true value is proven to lie between the two ends.
    Bounded,
    /// The two ends are a 95% confidence interval from sampling.
    Sampled,
}

/// A figure that is exact, or has certified bounds, or has a 95% confidence interval.
///
/// An undefined figure, such as 0/0, is NaN; JSON writes it, and infinity, as `null`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    value: f64,
    lower: f64,
    upper: f64,
    certainty: Certainty,
}

impl Estimate {
    pub(crate) const fn exact(value: f64) -> Self {
        Self { value, lower: value, upper: value, certainty: Certainty::Exact }
    }

    /// Certified bounds. Ends that meet, or that cross by rounding, make an exact figure.
    pub(crate) fn bounded(lower: f64, upper: f64) -> Self {
        if lower < upper {
            Self { value: lower.midpoint(upper), lower, upper, certainty: Certainty::Bounded }
        } else {
            Self::exact(lower)
        }
    }

    /// A sampled value and its 95% interval.
    pub(crate) const fn sampled(value: f64, lower: f64, upper: f64) -> Self {
        Self { value, lower, upper, certainty: Certainty::Sampled }
    }

    /// The figure: the midpoint of bounds, or a sample's mean.
    pub const fn value(self) -> f64 {
        self.value
    }

    /// The lower end of the bounds or the interval.
    pub const fn lower(self) -> f64 {
        self.lower
    }

    /// The upper end of the bounds or the interval.
    pub const fn upper(self) -> f64 {
        self.upper
    }

    /// Whether the ends are one value, proven bounds or a confidence interval.
    pub const fn certainty(self) -> Certainty {
        self.certainty
    }

    pub(crate) fn is_exact(self) -> bool {
        self.certainty == Certainty::Exact
    }

    pub(crate) fn gap(self) -> f64 {
        if self.is_exact() { 0.0 } else { self.upper - self.lower }
    }

    fn with(certainty: Certainty, value: f64, lower: f64, upper: f64) -> Self {
        match certainty {
            Certainty::Exact => Self::exact(value),
            Certainty::Bounded => Self::bounded(lower, upper),
            Certainty::Sampled => Self::sampled(value, lower, upper),
        }
    }

    /// The image under a function that never falls, or never rises.
    pub(crate) fn map(self, f: impl Fn(f64) -> f64) -> Self {
        let (a, b) = (f(self.lower), f(self.upper));
        Self::with(self.certainty, f(self.value), a.min(b), a.max(b))
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        self.map(|x| x * factor)
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        let certainty = self.certainty.max(other.certainty);
        Self::with(certainty, self.value + other.value, self.lower + other.lower, self.upper + other.upper)
    }

    /// The quotient of two figures that are not negative.
    pub(crate) fn over(self, divisor: Self) -> Self {
        let lower = self.lower / divisor.upper;
        let upper = if self.upper == 0.0 && divisor.upper > 0.0 { 0.0 } else { self.upper / divisor.lower };
        Self::with(self.certainty.max(divisor.certainty), self.value / divisor.value, lower, upper)
    }

    /// The same figure, given that it is known to lie in `lowest..=highest`.
    pub(crate) fn within(self, lowest: f64, highest: f64) -> Self {
        self.map(|x| x.clamp(lowest, highest))
    }
}

/// A number known exactly, such as an input.
impl From<f64> for Estimate {
    fn from(value: f64) -> Self {
        Self::exact(value)
    }
}

/// Writes an estimate as the JSON fields `name`, and `name_bounds` or `name_interval`.
pub(crate) trait SerializeEstimate: SerializeMap {
    /// Writes the ends only where the figure is not exact, and `null` for no figure.
    fn estimate(&mut self, name: &str, estimate: impl Into<Option<Estimate>>) -> Result<(), Self::Error> {
        match estimate.into() {
            Some(estimate) if !estimate.is_exact() => self.estimate_with_ends(name, name, estimate),
            estimate => self.serialize_entry(name, &estimate.map(Estimate::value)),
        }
    }

    /// Always writes the ends, as `stem_bounds` or `stem_interval`.
    fn estimate_with_ends(&mut self, name: &str, stem: &str, estimate: Estimate) -> Result<(), Self::Error> {
        let suffix = if estimate.certainty == Certainty::Sampled { "interval" } else { "bounds" };
        self.serialize_entry(name, &estimate.value)?;
        self.serialize_entry(&format_args!("{stem}_{suffix}"), &[estimate.lower, estimate.upper])
    }
}

impl<M: SerializeMap> SerializeEstimate for M {}
