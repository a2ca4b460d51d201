//! Parsers of option values. A value that is not of the right form is bad usage.

use std::time::Duration;

use crate::model::{Availability, Megawatts};

/// A number above zero.
pub fn positive(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|&x: &f64| x > 0.0 && x.is_finite()).ok_or_else(|| "expected a number above 0".to_owned())
}

/// A number that is 0 or more.
pub fn amount(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|&x: &f64| x >= 0.0 && x.is_finite()).ok_or_else(|| "expected 0 or more".to_owned())
}

/// A number from 0 to 1, or a percentage.
pub fn fraction(text: &str) -> Result<f64, String> {
    Availability::parse(text, "the value").map(Availability::p).map_err(|error| error.to_string())
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    Duration::try_from_secs_f64(positive(text)?).map_err(|error| error.to_string())
}

pub fn megawatts(text: &str) -> Result<Megawatts, String> {
    let value = text.parse().map_err(|_| "expected a number of MW".to_owned())?;
    Megawatts::named(value, "the value").map_err(|error| error.to_string())
}

/// A whole number above zero, also written as `1e6` or `1_000_000`.
pub fn count<T: TryFrom<u64>>(text: &str) -> Result<T, String> {
    let whole = positive(&text.replace('_', "")).ok().filter(|x| x.fract() == 0.0);
    whole.and_then(|x| T::try_from(x as u64).ok()).ok_or_else(|| "expected a whole number above 0".to_owned())
}

/// `ID=P`. The id may hold `=` itself.
pub fn assignment(text: &str) -> Result<(String, String), String> {
    let (id, value) = text.rsplit_once('=').ok_or("expected ID=P, as in 7=0.95")?;
    Ok((id.to_owned(), value.to_owned()))
}

/// A number of MW above zero.
pub fn positive_megawatts(text: &str) -> Result<Megawatts, String> {
    Some(megawatts(text)?).filter(|&power| power > Megawatts::ZERO).ok_or_else(|| "expected MW above 0".to_owned())
}
