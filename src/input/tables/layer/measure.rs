//! What a column measures, and the units in which it may be written.

/// Each has a base unit, in which a number with no unit is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Text,
    Flag,
    Date,
    Count,
    Coordinate,
    /// A fraction of 1.
    Probability,
    /// MW.
    Power,
    /// Hours.
    Duration,
    /// A duration in days.
    Days,
    /// Per year.
    Rate,
    /// Per km and year.
    RatePerLength,
    /// km.
    Length,
    /// kV.
    Voltage,
}

/// A unit's size in its base unit, as a fraction so that 43379 m is exactly 43.379 km.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Scale(f64, f64);

impl Scale {
    pub const ONE: Self = Self(1.0, 1.0);
    pub const PERCENT: Self = Self(1.0, 100.0);
    pub const METRE: Self = Self(1.0, 1000.0);

    pub fn is_base(self) -> bool {
        self == Self::ONE
    }

    pub fn apply(self, value: f64) -> f64 {
        value * self.0 / self.1
    }

    /// A unit per itself is exactly [`ONE`](Self::ONE), which leaves every digit of a number alone.
    fn per(self, other: Self) -> Self {
        if self == other { Self::ONE } else { Self(self.0 * other.1, self.1 * other.0) }
    }
}

type Units = &'static [(&'static str, Scale)];

const YEAR: Scale = Scale(crate::model::HOURS_PER_YEAR, 1.0);
const DAY: Scale = Scale(24.0, 1.0);
const DURATIONS: Units = &[
    ("h hr hrs hour hours", Scale::ONE),
    ("d day days", DAY),
    ("min mins minute minutes", Scale(1.0, 60.0)),
    ("sec seconds", Scale(1.0, 3600.0)),
    ("wk week weeks", Scale(168.0, 1.0)),
    ("month months", Scale(730.0, 1.0)),
    ("y yr yrs year years a annum", YEAR),
];
const LENGTHS: Units = &[
    ("km kms kilometre kilometres kilometer kilometers", Scale::ONE),
    ("100km", Scale(100.0, 1.0)),
    ("m metre metres meter meters", Scale::METRE),
    ("mi mile miles", Scale(1_609_344.0, 1e6)),
    ("100mi 100mile 100miles", Scale(1_609_344.0, 1e4)),
    ("ft feet", Scale(3048.0, 1e7)),
];
/// Nothing here knows a power factor, so MVA are taken as MW.
const POWERS: Units =
    &[("mw mwe mva", Scale::ONE), ("kw kva", Scale(1.0, 1e3)), ("gw gva", Scale(1e3, 1.0)), ("w", Scale(1.0, 1e6))];
const VOLTAGES: Units = &[("kv", Scale::ONE), ("v", Scale(1.0, 1e3))];
const PROBABILITIES: Units = &[("% pct percent percentage", Scale::PERCENT), ("pu perunit fraction 01", Scale::ONE)];
const COORDINATES: Units = &[("deg degrees m km", Scale::ONE)];
/// What a rate may say that it counts: `occ/yr`.
const EVENTS: [&str; 12] =
    ["failures", "failure", "faults", "outages", "occurrences", "occ", "events", "repairs", "times", "no", "f", "1"];

impl Measure {
    pub(super) fn is_number(self) -> bool {
        !matches!(self, Self::Text | Self::Flag | Self::Date)
    }

    pub(super) fn has_units(self) -> bool {
        self.is_number() && self != Self::Count
    }

    /// The size of a unit, spelled as [`words`](super::words) leaves it.
    pub(super) fn scale(self, unit: &str) -> Option<Scale> {
        self.exactly(unit).or_else(|| self.exactly(unit.strip_prefix("in")?))
    }

    fn exactly(self, unit: &str) -> Option<Scale> {
        match self {
            Self::Text | Self::Flag | Self::Date | Self::Count => None,
            Self::Coordinate => find(COORDINATES, unit),
            Self::Probability => find(PROBABILITIES, unit),
            Self::Power => find(POWERS, unit),
            Self::Duration => find(DURATIONS, unit),
            Self::Days => find(DURATIONS, unit).map(|scale| scale.per(DAY)),
            Self::Length => find(LENGTHS, unit),
            Self::Voltage => find(VOLTAGES, unit),
            Self::Rate => per_time(&denominator(unit)?),
            Self::RatePerLength => {
                let below = denominator(unit)?;
                let mut splits = below.char_indices().map(|(at, _)| below.split_at(at));
                splits.find_map(|(first, second)| per_time_and_length(first, second))
            }
        }
    }

    /// For messages.
    pub(super) fn units(self) -> &'static str {
        match self {
            Self::Text | Self::Flag | Self::Date | Self::Count => "no unit",
            Self::Coordinate => "degrees, m or km",
            Self::Probability => "a fraction or %",
            Self::Power => "MW, kW, GW or MVA",
            Self::Duration => "h, min, days, weeks or years",
            Self::Days => "days, weeks or h",
            Self::Rate => "1/yr, 1/day or 1/h",
            Self::RatePerLength => "1/km/yr, 1/100 km/yr or 1/mile/yr",
            Self::Length => "km, m, miles or ft",
            Self::Voltage => "kV or V",
        }
    }
}

fn find(units: Units, unit: &str) -> Option<Scale> {
    units.iter().find(|(names, _)| names.split(' ').any(|name| name == unit)).map(|&(_, scale)| scale)
}

/// `kmyr` from `failuresperkmperyr`, and `yr` from `yr1`, which was `yr^-1`.
fn denominator(unit: &str) -> Option<String> {
    let rest = EVENTS.iter().find_map(|event| unit.strip_prefix(event)).unwrap_or(unit);
    Some(rest.strip_prefix("per").or_else(|| rest.strip_suffix('1'))?.replace("per", ""))
}

fn per_time(time: &str) -> Option<Scale> {
    find(DURATIONS, time).map(|time| YEAR.per(time))
}

/// Either way round; with no time, per year.
fn per_time_and_length(first: &str, second: &str) -> Option<Scale> {
    let ordered = |time: &str, length: &str| {
        let rate = if time.is_empty() { Scale::ONE } else { per_time(time)? };
        Some(rate.per(find(LENGTHS, length)?))
    };
    ordered(first, second).or_else(|| ordered(second, first))
}
