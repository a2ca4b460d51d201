//! An axis's range and ticks: from a value to its share of the way along.

use super::{Axis, Scale, canvas::typeset};
use crate::base::wording::grouped;

/// Values that differ by this factor span decades.
const WIDE: f64 = 100.0;
/// Larger values count as infinite, so that no range overflows.
const LARGEST: f64 = 1e300;
/// A logarithmic axis goes no lower.
const SMALLEST: f64 = 1e-300;

/// Whether a value has a place on an axis.
pub fn is_drawable(value: f64) -> bool {
    value.abs() <= LARGEST
}

pub struct Tick {
    /// From 0 to 1.
    pub share: f64,
    /// Empty for a minor tick.
    pub label: String,
}

/// What an axis must hold.
#[derive(Clone, Copy)]
pub struct Extent {
    least: f64,
    least_positive: f64,
    most: f64,
    has_zero: bool,
    is_whole: bool,
    is_base: bool,
}

impl Extent {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let (least, most) = (f64::INFINITY, f64::NEG_INFINITY);
        let empty = Self { least, least_positive: least, most, has_zero: false, is_whole: true, is_base: false };
        values.into_iter().filter(|&value| is_drawable(value)).fold(empty, |extent, value| Self {
            least: extent.least.min(value),
            least_positive: if value > 0.0 { extent.least_positive.min(value) } else { extent.least_positive },
            most: extent.most.max(value),
            has_zero: extent.has_zero || value == 0.0,
            is_whole: extent.is_whole && value.fract() == 0.0,
            is_base: false,
        })
    }

    /// For bars: a linear axis holds zero, and a logarithmic one starts below the least value.
    pub fn with_base(self) -> Self {
        Self { is_base: true, ..self }
    }

    /// The same extent, reaching a little lower.
    pub fn with_room_below(self) -> Self {
        if self.spans_decades() {
            Self { least_positive: self.least_positive / 2.0, ..self }
        } else {
            Self { least: self.least - (0.05 * (self.most - self.least)).min(0.5 * self.least.abs()), ..self }
        }
    }

    fn spans_decades(self) -> bool {
        self.least >= 0.0 && self.most >= WIDE * self.least_positive.max(SMALLEST)
    }
}

pub struct Ruler {
    /// The axis's title, which says so where the scale is logarithmic.
    pub title: String,
    pub ticks: Vec<Tick>,
    /// The ends, as powers of ten where the scale is logarithmic.
    ends: (f64, f64),
    pub is_log: bool,
    /// The share at the start that is set aside for zero, which no logarithmic scale reaches.
    zero_band: f64,
}

impl Ruler {
    /// A ruler with about `count` intervals between its labels.
    pub fn new(axis: &Axis, extent: Extent, count: usize) -> Self {
        if axis.scale == Scale::Auto && extent.spans_decades() {
            Self::logarithmic(axis, extent, count)
        } else {
            Self::linear(axis, extent, count)
        }
    }

    fn logarithmic(axis: &Axis, extent: Extent, count: usize) -> Self {
        // The nudge keeps a rounded power of ten from adding an empty decade.
        let low = (extent.least_positive.max(SMALLEST).log10() + if extent.is_base { -0.15 } else { 1e-9 }).floor();
        let high = (extent.most.log10() - 1e-9).ceil();
        let stride = round_step((high - low) / (count + 2) as f64).max(1.0);
        let zero_band = if extent.has_zero && !extent.is_base { 0.08 } else { 0.0 };
        let title = match axis.title.strip_suffix(')') {
            Some(open) => format!("{open}, log scale)"),
            None => format!("{} (log scale)", axis.title),
        };
        let mut ruler = Self { title, ticks: Vec::new(), ends: (low, high), is_log: true, zero_band };
        if zero_band > 0.0 {
            ruler.ticks.push(Tick { share: 0.0, label: "0".to_owned() });
        }
        for power in low as i32..=high as i32 {
            let value = 10_f64.powi(power);
            let label = match power {
                _ if power % stride as i32 != 0 => String::new(),
                _ if low >= -3.0 && high <= 6.0 => decimal(value, (-power).max(0) as usize),
                0 | 1 => value.to_string(),
                _ => typeset(&format!("1e{power}")),
            };
            if !label.is_empty() || high - low <= 60.0 {
                ruler.ticks.push(Tick { share: ruler.share(value), label });
            }
            if high - low <= 6.0 && f64::from(power) < high {
                for multiple in 2..10 {
                    ruler.ticks.push(Tick { share: ruler.share(value * f64::from(multiple)), label: String::new() });
                }
            }
        }
        ruler
    }

    fn linear(axis: &Axis, extent: Extent, count: usize) -> Self {
        let (low, high) = linear_range(extent);
        let least_step = if extent.is_whole && high - low > 1.0 && axis.scale != Scale::Percent { 1.0 } else { 0.0 };
        let step = round_step((high - low) / count as f64).max(least_step);
        let (first, last) = ((low / step + 1e-6).floor(), (high / step - 1e-6).ceil());
        let intervals = (last - first).max(1.0);
        let ends = (first * step, (first + intervals) * step);
        let (factor, unit) = if axis.scale == Scale::Percent { (100.0, "%") } else { (1.0, "") };
        let largest = ends.0.abs().max(ends.1.abs());
        let tick = |at: usize| Tick {
            share: at as f64 / intervals,
            label: tick_label((first + at as f64) * step * factor, step * factor, largest * factor) + unit,
        };
        let ticks = (0..=intervals as usize).map(tick).collect();
        Self { title: axis.title.clone(), ticks, ends, is_log: false, zero_band: 0.0 }
    }

    /// From 0 to 1. A value beyond an end is at that end.
    pub fn share(&self, value: f64) -> f64 {
        if self.is_log && value <= 0.0 {
            return 0.0;
        }
        let position = if self.is_log { value.log10() } else { value };
        let share = ((position - self.ends.0) / (self.ends.1 - self.ends.0)).clamp(0.0, 1.0);
        self.zero_band + (1.0 - self.zero_band) * share
    }

    /// Where the axis is broken between zero and the logarithmic scale, if it is.
    pub fn gap(&self) -> Option<f64> {
        (self.zero_band > 0.0).then_some(self.zero_band / 2.0)
    }

    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.ticks.iter().map(|tick| tick.label.as_str())
    }
}

/// Two distinct ends. Zero is one of them where little room is lost by that.
fn linear_range(extent: Extent) -> (f64, f64) {
    let (mut low, mut high) = (extent.least, extent.most);
    let size = low.abs().max(high.abs());
    if low > high || size < SMALLEST {
        return (0.0, 1.0);
    }
    let is_one_value = high - low <= 1e-12 * size;
    if extent.is_base || is_one_value || (0.0..0.25 * high).contains(&low) {
        (low, high) = (low.min(0.0), high.max(0.0));
    }
    (low, high)
}

/// The least of 1, 2 and 5 times a power of ten that is no less than `rough`.
pub fn round_step(rough: f64) -> f64 {
    let power = 10_f64.powf(rough.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|m| m * power).find(|&step| step >= rough * (1.0 - 1e-9)).unwrap_or(10.0 * power)
}

/// A multiple of `step`, in the notation that suits an axis which reaches `largest`.
pub fn tick_label(value: f64, step: f64, largest: f64) -> String {
    let power = |x: f64| (x.abs().log10() + 1e-9).floor();
    if value == 0.0 {
        "0".to_owned()
    } else if (2e-3..1e7).contains(&largest) {
        decimal(value, (-power(step)).max(0.0) as usize)
    } else {
        let common = power(largest);
        let mantissa = format!("{:.*}", (common - power(step)).max(0.0) as usize, value / 10_f64.powf(common));
        typeset(&format!("{mantissa}e{common}"))
    }
}

fn decimal(value: f64, places: usize) -> String {
    let sign = if value < 0.0 { "−" } else { "" };
    let digits = format!("{:.places$}", value.abs());
    format!("{sign}{}", if places == 0 && digits.len() > 4 { grouped(digits) } else { digits })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale, values: &[f64]) -> Vec<String> {
        let ruler = Ruler::new(&Axis::new("x", scale), Extent::of(values.iter().copied()), 5);
        ruler.labels().filter(|label| !label.is_empty()).map(str::to_owned).collect()
    }

    #[test]
    fn values_that_span_decades_get_a_log_scale() {
        assert_eq!(labels(Scale::Auto, &[2e-6, 5e-4]), ["10⁻⁶", "10⁻⁵", "10⁻⁴", "10⁻³"]);
        assert_eq!(labels(Scale::Auto, &[1.0, 1000.0]), ["1", "10", "100", "1000"]);
        assert_eq!(labels(Scale::Auto, &[1.0, 50.0]), ["0", "10", "20", "30", "40", "50"]);
    }

    #[test]
    fn zero_has_a_place_of_its_own_on_a_log_scale() {
        let ruler = Ruler::new(&Axis::new("Risk (MW)", Scale::Auto), Extent::of([0.0, 1e-6, 1.0]), 5);
        assert_eq!(ruler.title, "Risk (MW, log scale)");
        assert_eq!(ruler.labels().next(), Some("0"));
        assert!(ruler.share(0.0) < ruler.gap().unwrap() && ruler.gap().unwrap() < ruler.share(1e-6));
    }

    #[test]
    fn ticks_show_the_digits_that_tell_them_apart() {
        assert_eq!(labels(Scale::Linear, &[0.9994, 0.9997]), ["0.9994", "0.9995", "0.9996", "0.9997"]);
        assert_eq!(labels(Scale::Percent, &[0.0, 0.29]), ["0%", "10%", "20%", "30%"]);
        assert_eq!(labels(Scale::Linear, &[0.0, 5.5e-4]), ["0", "2×10⁻⁴", "4×10⁻⁴", "6×10⁻⁴"]);
        assert_eq!(labels(Scale::Linear, &[0.0, 1.0, 2.0]), ["0", "1", "2"]);
    }
}
