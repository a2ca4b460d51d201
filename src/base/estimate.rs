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
    /// There is no such figure, as with a share of a risk that is zero. Its value and ends are NaN.
    Undefined,
}

/// How far, as a share of their size, rounding alone may cross two ends that ought to meet.
const ROUNDING: f64 = 1e-9;

/// Whether `a <= b`, but for rounding in figures of their size or in a sum of probabilities.
fn is_in_order(a: f64, b: f64) -> bool {
    a <= b || a - b <= ROUNDING * b.abs().max(1e-3)
}

/// A figure that is exact, or has certified bounds, or has a 95% confidence interval.
///
/// An [undefined](Certainty::Undefined) figure, such as 0/0, is NaN; JSON writes it, and infinity, as `null`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    value: f64,
    lower: f64,
    upper: f64,
    certainty: Certainty,
}

impl Estimate {
    pub(crate) const fn exact(value: f64) -> Self {
        let certainty = if value.is_nan() { Certainty::Undefined } else { Certainty::Exact };
        Self { value, lower: value, upper: value, certainty }
    }

    /// Certified bounds, which are an exact figure only if they meet.
    ///
    /// A NaN, or ends crossed by more than rounding, is the caller's bug. A release build then
    /// claims as little as it can: a NaN is no bound, and crossed ends span what lies between them.
    #[track_caller]
    pub(crate) fn bounded(lower: f64, upper: f64) -> Self {
        debug_assert!(is_in_order(lower, upper), "{lower} to {upper} are no bounds");
        if lower == upper {
            return Self::exact(lower);
        }
        let (lower, upper) = in_order(lower, upper);
        Self { value: lower.midpoint(upper), lower, upper, certainty: Certainty::Bounded }
    }

    /// A sampled value and its 95% interval. The value alone may be NaN, as a ratio of two counts
    /// of zero is.
    #[track_caller]
    pub(crate) fn sampled(value: f64, lower: f64, upper: f64) -> Self {
        debug_assert!(is_in_order(lower, upper), "{lower} to {upper} is no interval");
        let (lower, upper) = in_order(lower, upper);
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

    /// Whether the two ends say more than the value does.
    pub(crate) fn is_range(self) -> bool {
        matches!(self.certainty, Certainty::Bounded | Certainty::Sampled)
    }

    pub(crate) fn gap(self) -> f64 {
        if self.is_range() && self.lower < self.upper { self.upper - self.lower } else { 0.0 }
    }

    #[track_caller]
    fn with(certainty: Certainty, value: f64, lower: f64, upper: f64) -> Self {
        match certainty {
            Certainty::Exact => Self::exact(value),
            Certainty::Bounded => Self::bounded(lower, upper),
            Certainty::Sampled => Self::sampled(value, lower, upper),
            Certainty::Undefined => Self::exact(f64::NAN),
        }
    }

    /// The image under a function that never falls, or never rises.
    #[track_caller]
    pub(crate) fn map(self, f: impl Fn(f64) -> f64) -> Self {
        let (a, b) = (f(self.lower), f(self.upper));
        let (lower, upper) = if b < a { (b, a) } else { (a, b) };
        Self::with(self.certainty, f(self.value), lower, upper)
    }

    #[track_caller]
    pub(crate) fn scaled(self, factor: f64) -> Self {
        // An infinite end stands for a finite figure with no bound.
        self.map(|x| if factor == 0.0 && x.is_infinite() && self.is_range() { 0.0 } else { x * factor })
    }

    #[track_caller]
    pub(crate) fn plus(self, other: Self) -> Self {
        let certainty = self.certainty.max(other.certainty);
        Self::with(certainty, self.value + other.value, self.lower + other.lower, self.upper + other.upper)
    }

    /// The sum of two figures from independent samples, whose margins on each side add as squares.
    /// Any others add as in [`plus`](Self::plus).
    pub(crate) fn plus_independent(self, other: Self) -> Self {
        if [self.certainty, other.certainty] != [Certainty::Sampled; 2] {
            return self.plus(other);
        }
        let margin = |end: fn(Self) -> f64| (end(self) - self.value).hypot(end(other) - other.value);
        let value = self.value + other.value;
        Self::sampled(value, value - margin(Self::lower), value + margin(Self::upper))
    }

    /// The quotient of two figures that are not negative.
    #[track_caller]
    pub(crate) fn over(self, divisor: Self) -> Self {
        let certainty = self.certainty.max(divisor.certainty);
        let (lower, upper) = (self.lower / divisor.upper, self.upper / divisor.lower);
        // Ends of 0/0 or ∞/∞ say nothing, but a figure that is certainly 0 stays so.
        let lower = if lower.is_nan() { 0.0 } else { lower };
        let upper = match upper.is_nan() {
            true if self.upper == 0.0 && divisor.upper > 0.0 => 0.0,
            true => f64::INFINITY,
            false => upper,
        };
        Self::with(certainty, self.value / divisor.value, lower, upper)
    }

    /// The same figure, given that it is proven to lie in `lowest..=highest`.
    #[track_caller]
    pub(crate) fn within(self, lowest: f64, highest: f64) -> Self {
        debug_assert!(
            self.certainty >= Certainty::Sampled || is_in_order(lowest, self.upper) && is_in_order(self.lower, highest),
            "{self:?} cannot lie between {lowest} and {highest}"
        );
        self.map(|x| if x.is_nan() { x } else { x.max(lowest).min(highest) })
    }

    /// The larger of two figures.
    pub(crate) fn max(self, other: Self) -> Self {
        self.by_ends(other, f64::max)
    }

    /// The smaller of two figures.
    pub(crate) fn min(self, other: Self) -> Self {
        self.by_ends(other, f64::min)
    }

    fn by_ends(self, other: Self, f: fn(f64, f64) -> f64) -> Self {
        let certainty = self.certainty.max(other.certainty);
        Self::with(certainty, f(self.value, other.value), f(self.lower, other.lower), f(self.upper, other.upper))
    }
}

/// The widest reading of two ends.
fn in_order(lower: f64, upper: f64) -> (f64, f64) {
    let lower = if lower.is_nan() { f64::NEG_INFINITY } else { lower };
    let upper = if upper.is_nan() { f64::INFINITY } else { upper };
    (lower.min(upper), lower.max(upper))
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
            Some(estimate) if estimate.is_range() => self.estimate_with_ends(name, name, estimate),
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

#[cfg(test)]
mod tests {
    use super::*;

    fn ends(figure: Estimate) -> (f64, f64, Certainty) {
        (figure.lower, figure.upper, figure.certainty)
    }

    #[test]
    fn a_nan_is_never_exact() {
        let undefined = Estimate::exact(0.0).over(Estimate::exact(0.0));
        let derived = [undefined.scaled(2.0), undefined.plus(1.0.into()), undefined.within(0.0, 1.0), f64::NAN.into()];
        assert!(derived.iter().all(|figure| figure.certainty == Certainty::Undefined && figure.value.is_nan()));
    }

    #[test]
    fn ends_that_rounding_crossed_are_not_exact() {
        assert_eq!(ends(Estimate::bounded(0.1 + 0.2, 0.3)), (0.3, 0.1 + 0.2, Certainty::Bounded));
    }

    #[test]
    #[cfg_attr(debug_assertions, should_panic(expected = "are no bounds"))]
    fn ends_that_are_far_crossed_are_a_bug() {
        assert_eq!(ends(Estimate::bounded(2.0, 1.0)), (1.0, 2.0, Certainty::Bounded));
    }

    #[test]
    #[cfg_attr(debug_assertions, should_panic(expected = "are no bounds"))]
    fn an_end_that_is_nan_is_a_bug() {
        assert_eq!(ends(Estimate::bounded(1.0, f64::NAN)), (1.0, f64::INFINITY, Certainty::Bounded));
    }

    #[test]
    fn a_quotient_that_may_be_zero_over_zero_has_no_bound() {
        let (zero, maybe) = (Estimate::exact(0.0), Estimate::bounded(0.0, 0.5));
        assert_eq!(ends(maybe.over(zero)), (0.0, f64::INFINITY, Certainty::Bounded));
        assert_eq!(ends(maybe.over(maybe)), (0.0, f64::INFINITY, Certainty::Bounded));
        assert_eq!(ends(zero.over(maybe)), (0.0, 0.0, Certainty::Exact));
        assert_eq!(ends(Estimate::bounded(0.25, 0.5).over(maybe)), (0.5, f64::INFINITY, Certainty::Bounded));
    }
}
