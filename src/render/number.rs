//! Numbers for people: no digit that the bounds do not support.

use crate::base::{
    Certainty, Estimate,
    notation::{UNDEFINED, exponent, to_plain, to_scientific},
};

/// `5.988e-4`, to at most `digits` significant digits.
pub(crate) fn scientific(figure: impl Into<Estimate>, digits: usize) -> String {
    supported(figure.into(), digits, to_scientific)
}

/// `5.246` or `1176`, to at most `digits` significant digits; scientific when very small or large.
pub(crate) fn plain(figure: impl Into<Estimate>, digits: usize) -> String {
    supported(figure.into(), digits, to_plain)
}

/// `49.4%`, to at most `digits` significant digits.
pub(crate) fn percent(share: impl Into<Estimate>, digits: usize) -> String {
    let text = plain(share.into().scaled(100.0), digits);
    if text == UNDEFINED { text } else { text + "%" }
}

/// `0.999401179`, to at most `places` decimal places.
pub(crate) fn decimal(figure: impl Into<Estimate>, places: usize) -> String {
    let figure = figure.into();
    let agreed = |places| {
        let text = format!("{:.places$}", figure.lower());
        (text == format!("{:.places$}", figure.upper())).then_some(text)
    };
    (2.min(places)..=places).rev().find_map(agreed).unwrap_or_else(|| plain(figure, 2))
}

/// Both ends, rounded outwards: `1.057066e-4 to 1.057076e-4`.
pub(crate) fn ends(figure: Estimate, digits: usize) -> String {
    range(figure, digits, to_scientific)
}

/// An upper bound, rounded up. An excess that is only a sum's rounding is not counted.
pub(crate) fn at_most(bound: f64, digits: usize) -> String {
    to_scientific(round_towards(bound * (1.0 - 1e-12), digits, f64::ceil), digits)
}

/// A lower bound, rounded down.
pub(crate) fn at_least(bound: f64, digits: usize, is_scientific: bool) -> String {
    (if is_scientific { to_scientific } else { to_plain })(round_towards(bound, digits, f64::floor), digits)
}

/// As [`plain`], but a range is written as `0.183 ±24%`, which is shorter. The ± is a share of the
/// value as it is printed, and reaches both ends.
pub(crate) fn plus_minus(figure: Estimate, digits: usize) -> String {
    let range = plain(figure, digits);
    if !range.contains(' ') {
        return range;
    }
    let percent_about = |value: f64| 100.0 * (figure.upper() - value).max(value - figure.lower()) / value.abs();
    let value = match percent_about(figure.value()) {
        ..0.95 => plain(figure.value(), digits),
        ..9.0 => plain(figure.value(), 3),
        _ => plain(figure.value(), 2),
    };
    match percent_about(value.parse().unwrap_or(f64::NAN)) {
        error @ ..0.95 => format!("{value} ±{:.1}%", (error * 10.0).ceil() / 10.0),
        error @ ..99.0 => format!("{value} ±{}%", error.ceil()),
        _ if figure.lower() >= 0.0 => plain(Estimate::bounded(0.0, figure.upper()), digits),
        _ => range,
    }
}

type Notation = fn(f64, usize) -> String;

/// The most digits on which both ends agree, or else the ends themselves.
fn supported(figure: Estimate, digits: usize, notation: Notation) -> String {
    let (lower, upper) = (figure.lower(), figure.upper());
    let agreed = |digits| Some(notation(lower, digits)).filter(|text| *text == notation(upper, digits));
    if figure.certainty() != Certainty::Sampled
        && let Some(text) = (2.min(digits)..=digits).rev().find_map(agreed)
    {
        return text;
    }
    if upper.is_infinite() {
        format!(">{}", notation(round_towards(lower, 2, f64::floor), 2))
    } else if (0.0..=upper * 1e-3).contains(&lower) {
        format!("<{}", notation(round_towards(upper, 2, f64::ceil), 2))
    } else {
        let is_narrow = upper - lower < 0.1 * upper.abs();
        range(figure, if is_narrow { 3 } else { 2 }, notation)
    }
}

fn range(figure: Estimate, digits: usize, notation: Notation) -> String {
    let lower = round_towards(figure.lower(), digits, f64::floor);
    let upper = round_towards(figure.upper(), digits, f64::ceil);
    format!("{} to {}", notation(lower, digits), notation(upper, digits))
}

fn round_towards(value: f64, digits: usize, round: fn(f64) -> f64) -> f64 {
    let step = 10_f64.powi(exponent(value, 17) + 1 - digits as i32);
    let is_round = format!("{value:.*e}", digits - 1).parse() == Ok(value);
    if is_round || !step.is_normal() { value } else { round(value / step) * step }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_figures_show_every_digit_asked_for() {
        assert_eq!(scientific(5.98821e-4, 4), "5.988e-4");
        assert_eq!(plain(5.2457, 3), "5.25");
        assert_eq!(plain(9.9996, 3), "10.0");
        assert_eq!(plain(1176.3, 3), "1176");
        assert_eq!(percent(0.4941, 3), "49.4%");
        assert_eq!(decimal(0.99940117887, 9), "0.999401179");
        assert_eq!(plain(f64::NAN, 3), "-");
    }

    #[test]
    fn a_plus_or_minus_reaches_both_ends_from_the_printed_value() {
        for step in 0..2000 {
            let lower = 1.01_f64.powi(step - 1500);
            let upper = lower * (1.0 + 0.02 * f64::from(step % 97 + 1).powi(2) / 97.0);
            let text = plus_minus(Estimate::sampled(lower.midpoint(upper), lower, upper), 4);
            let (value, percent) = text.split_once(" ±").unwrap();
            let value: f64 = value.parse().unwrap();
            let reach = value * percent.trim_end_matches('%').parse::<f64>().unwrap() / 100.0 * (1.0 + 1e-12);
            assert!(value - reach <= lower && upper <= value + reach, "{lower} to {upper} is {text}");
        }
        assert_eq!([1.71e-2, 1e-2 * 1e-2 * 1e-2, 0.0].map(|x| at_most(x, 2)), ["1.8e-2", "1.0e-6", "0"]);
    }

    #[test]
    fn bounds_show_only_the_digits_that_they_share() {
        assert_eq!(scientific(Estimate::bounded(1.2341e-4, 1.2349e-4), 6), "1.23e-4");
        assert_eq!(scientific(Estimate::bounded(1e-15, 3.21e-9), 4), "<3.3e-9");
        assert_eq!(plain(Estimate::bounded(0.126, 0.451), 4), "0.12 to 0.46");
        assert_eq!(plain(Estimate::bounded(12.9, f64::INFINITY), 4), ">12");
        assert_eq!(ends(Estimate::bounded(1.2349e-4, 1.2351e-4), 3), "1.23e-4 to 1.24e-4");
    }
}
