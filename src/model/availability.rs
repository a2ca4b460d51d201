//! How likely a component is to work, and how long it takes to repair.

use std::str::FromStr;

use num_bigint::BigUint;

use super::HOURS_PER_YEAR;
use crate::base::{Code, Diagnostic, Error, Result};

/// The probability p that a component works, and q = 1 − p that it does not.
///
/// Both are kept, because 1 − 0.999999999 in floating point is wrong from the eighth digit.
/// Parsing takes the complement from the decimal text, and accepts a percentage:
///
/// ```
/// let nine_nines: gridrel::Availability = "99.9999999%".parse()?;
/// assert_eq!(nine_nines.q(), 1e-9);
/// # Ok::<(), gridrel::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Availability {
    p: f64,
    q: f64,
}

impl Availability {
    /// Never fails.
    pub const PERFECT: Self = Self { p: 1.0, q: 0.0 };
    /// Never works.
    pub const FAILED: Self = Self { p: 0.0, q: 1.0 };

    /// From the probability of working, which must lie between 0 and 1.
    pub fn from_reliability(p: f64) -> Result<Self> {
        // The shortest decimal that gives `p` is what the caller wrote.
        Self::parse(&format!("{p:?}"), "the reliability")
    }

    /// From the probability of being out, which must lie between 0 and 1.
    pub fn from_unavailability(q: f64) -> Result<Self> {
        Self::parse(&format!("{q:?}"), "the unavailability").map(Self::complement)
    }

    /// From the times, or any weights, of being up and down. Their sum must be positive.
    pub(crate) fn from_odds(up: f64, down: f64) -> Self {
        // Adding zero clears the sign of a negative zero, whose bits would order it wrongly.
        let (up, down) = (up + 0.0, down + 0.0);
        Self { p: up / (up + down), q: down / (up + down) }
    }

    /// Reads a probability of working. `subject` names it in the error: "the reliability of
    /// branch 7". For a probability of failing, take the [`complement`](Self::complement).
    pub(crate) fn parse(text: &str, subject: &str) -> Result<Self> {
        let text = text.trim();
        let (number, shift) = text.strip_suffix('%').map_or((text, 0), |number| (number.trim_end(), 2));
        let Some(value) = number.parse::<f64>().ok().filter(|value| value.is_finite()) else {
            return Err(Diagnostic::new(Code::InvalidValue, format!("{subject} is \"{text}\", which is not a number"))
                .with_help("write a probability such as 0.99 or \"99%\"")
                .into());
        };
        exact_complement(number, shift).filter(|_| value >= 0.0).ok_or_else(|| {
            let help = if shift == 0 && (1.0..=100.0).contains(&value) {
                format!("for a percentage, write \"{text}%\"")
            } else {
                "write a probability such as 0.99 or \"99%\"".to_owned()
            };
            Diagnostic::new(Code::InvalidValue, format!("{subject} is {text}, but must lie between 0 and 1"))
                .with_help(help)
                .into()
        })
    }

    /// With the failure rate, and so the odds q / p, multiplied. What never works stays so.
    pub(crate) fn with_rate_times(self, factor: f64) -> Self {
        if self.p == 0.0 || factor == 1.0 {
            self
        } else {
            Self::from_odds(self.p, (self.q * factor).min(f64::MAX / 2.0))
        }
    }

    /// With working and failing exchanged.
    pub(crate) const fn complement(self) -> Self {
        Self { p: self.q, q: self.p }
    }

    /// The probability of working.
    pub const fn p(self) -> f64 {
        self.p
    }

    /// The probability of being out.
    pub const fn q(self) -> f64 {
        self.q
    }
}

/// `number` / 10^`shift` and its complement, each rounded once. `None` if it is above 1.
fn exact_complement(number: &str, shift: i64) -> Option<Availability> {
    let unsigned = number.trim_start_matches(['+', '-']);
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    // No digit past the 400th can change a double.
    let fraction = fraction.get(..400).unwrap_or(fraction);
    let digits: BigUint = format!("{whole}{fraction}").parse().ok()?;
    let places = (fraction.len() as i64 + shift).saturating_sub(exponent.parse().ok()?);
    if digits == BigUint::ZERO || places > 2000 {
        return Some(Availability::FAILED);
    }
    let one = BigUint::from(10_u8).pow(u32::try_from(places).ok()?);
    let rest = (digits <= one).then(|| one - &digits)?;
    Some(Availability { p: format!("{digits}e-{places}").parse().ok()?, q: format!("{rest}e-{places}").parse().ok()? })
}

impl FromStr for Availability {
    type Err = Error;

    /// Reads the probability of working: `0.99` or `99%`.
    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text, "the reliability")
    }
}

/// A component's availability and, where rates are known, its mean repair time.
#[derive(Clone, Copy, Debug)]
pub struct FailureData {
    pub(crate) availability: Availability,
    /// Positive where given.
    pub(crate) repair_hours: Option<f64>,
    /// The network's number for the default or the class that gave it, or 0 if it is the component's own.
    pub(crate) source: u32,
}

/// By the figures alone.
impl PartialEq for FailureData {
    fn eq(&self, other: &Self) -> bool {
        (self.availability, self.repair_hours) == (other.availability, other.repair_hours)
    }
}

impl FailureData {
    pub(crate) const fn new(availability: Availability, repair_hours: Option<f64>) -> Self {
        Self { availability, repair_hours, source: 0 }
    }

    /// From failures a year and the hours that a repair takes: q = λr / (8760 + λr).
    pub fn from_rate(failures_per_year: f64, repair_hours: f64) -> Result<Self> {
        require_not_negative(failures_per_year, "the failure rate")?;
        require_not_negative(repair_hours, "the repair time")?;
        if repair_hours == 0.0 && failures_per_year > 0.0 {
            return Err(Diagnostic::new(Code::InvalidValue, "the repair time is 0, so a failure would never be seen")
                .with_help("give the hours that a repair takes, or a failure rate of 0")
                .into());
        }
        let down = failures_per_year * repair_hours;
        require_not_negative(down, "the failure rate times the repair time")?;
        let availability = Availability::from_odds(HOURS_PER_YEAR, down);
        Ok(Self::new(availability, Some(repair_hours).filter(|&hours| hours > 0.0)))
    }

    /// From the mean times to failure and to repair, in hours: q = mttr / (mttf + mttr).
    pub fn from_mean_times(mttf_hours: f64, mttr_hours: f64) -> Result<Self> {
        require_not_negative(mttf_hours, "the MTTF")?;
        require_not_negative(mttr_hours, "the MTTR")?;
        require_not_negative(mttf_hours + mttr_hours, "the MTTF plus the MTTR")?;
        if mttf_hours == 0.0 {
            return Err(Diagnostic::new(Code::InvalidValue, "the MTTF is 0, so the component would never work")
                .with_help("give the mean hours between a repair and the next failure")
                .into());
        }
        require_not_negative(HOURS_PER_YEAR / mttf_hours, "the failure rate that the MTTF gives")?;
        let availability = Availability::from_odds(mttf_hours, mttr_hours);
        Ok(Self::new(availability, Some(mttr_hours).filter(|&hours| hours > 0.0)))
    }

    /// The long-run probabilities of working and of being out.
    pub const fn availability(self) -> Availability {
        self.availability
    }

    /// The mean repair time, where rates were given.
    pub const fn repair_hours(self) -> Option<f64> {
        self.repair_hours
    }

    /// Failures in a calendar year: pλ, which equals qμ. Zero for a component that never
    /// changes state, and unknown for any other with no repair time.
    pub(crate) fn frequency_per_year(self) -> Option<f64> {
        let Availability { p, q } = self.availability;
        if p == 0.0 || q == 0.0 { Some(0.0) } else { self.repair_hours.map(|hours| q * HOURS_PER_YEAR / hours) }
    }
}

impl From<Availability> for FailureData {
    fn from(availability: Availability) -> Self {
        Self::new(availability, None)
    }
}

fn require_not_negative(value: f64, subject: &str) -> Result<()> {
    if value.is_finite() && value >= 0.0 {
        return Ok(());
    }
    Err(Diagnostic::new(Code::InvalidValue, format!("{subject} is {value}, but must be a finite number, 0 or more"))
        .with_help("check its sign and its unit")
        .into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_complement_keeps_every_digit() {
        for (text, p, q) in [
            ("0.999999999", 0.999999999, 1e-9),
            ("99.9 %", 0.999, 0.001),
            (".5", 0.5, 0.5),
            ("1", 1.0, 0.0),
            ("0e5", 0.0, 1.0),
            ("1e-3", 0.001, 0.999),
            ("0.99999999999999999999", 1.0, 1e-20),
        ] {
            assert_eq!(text.parse::<Availability>().unwrap(), Availability { p, q }, "{text}");
        }
    }

    #[test]
    fn a_value_outside_0_to_1_is_refused() {
        for text in ["99", "1.0000000000000000001", "-0.1", "101%", "1e1", "nan", "inf", "", "high"] {
            assert!(text.parse::<Availability>().is_err(), "{text}");
        }
    }
}
