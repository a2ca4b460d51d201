//! A system's load through time.

use std::{ops::Range, sync::Arc};

use serde::Serialize;

use super::{
    HOURS_PER_YEAR, Megawatts,
    dates::{DAY, Dates, HOUR},
};
use crate::base::{Code, Diagnostic, Result};

const HOURS_PER_DAY: usize = 24;
/// A series this near to a whole number of years is that many: 52 weeks, or a leap year, are one.
const WHOLE_YEAR_MARGIN: f64 = 0.01;
/// Dated hours give daily peaks if they fill this share of their days.
const FULL_DAYS: f64 = 0.9;

/// What one row of a load series stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Period {
    /// The load in one hour.
    Hour,
    /// The peak load of one day.
    Day,
}

impl Period {
    pub(crate) fn per_year(self) -> f64 {
        match self {
            Self::Hour => HOURS_PER_YEAR,
            Self::Day => HOURS_PER_YEAR / HOURS_PER_DAY as f64,
        }
    }

    /// The years that so many periods are taken to be.
    pub(crate) fn years(self, periods: f64) -> f64 {
        let years = periods / self.per_year();
        if (years - years.round()).abs() <= WHOLE_YEAR_MARGIN * years { years.round() } else { years }
    }
}

/// When the rows of a series are.
#[derive(Clone, Debug)]
pub(crate) enum Timing {
    /// Each stands for a number of periods, at no given time.
    Mixed,
    /// Each follows the last, from the start of 1 January.
    Consecutive,
    Dated(Arc<Dates>),
}

/// Generation whose output is known for each row of a load series, such as wind.
#[derive(Clone, Debug)]
pub(crate) struct Generation {
    pub name: String,
    /// The headers of the columns that were summed, which may be the names of units.
    pub columns: Vec<String>,
    /// By row. It is negative where a plant at rest draws power.
    pub watts: Vec<i64>,
}

/// Hourly loads or daily peaks.
#[derive(Clone, Debug)]
pub struct LoadSeries {
    pub(crate) period: Period,
    /// In the order of time; never empty. They are as given, whatever the series is scaled to.
    pub(crate) loads: Vec<Megawatts>,
    /// The peak that the loads are scaled to. It is applied on use, so that nothing is rounded.
    scaled_to: Option<Megawatts>,
    /// How many periods each row stands for: 0.25 for a quarter of an hour.
    pub(crate) weights: Option<Vec<f64>>,
    pub(crate) timing: Timing,
    /// What an adequacy study takes off the loads, which are gross.
    pub(crate) net_of: Arc<[Generation]>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) notes: Vec<String>,
}

/// A load that may fall between two whole watts, as a scaled one does.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Level {
    /// The least capacity that serves it.
    pub needs: Megawatts,
    /// How far under that it lies: 0 or more, and under 1.
    pub spare_watts: f64,
}

impl Level {
    /// With this share of itself added. The share must be −1 or more.
    pub fn raised_by(self, share: f64) -> Self {
        if share == 0.0 {
            return self;
        }
        let rise = (self.needs.watts() as f64 - self.spare_watts) * share;
        let change = rise - self.spare_watts;
        // A double holds 2% only nearly, and 2850 MW and 2% must still be 2907 MW.
        let is_whole = (change - change.round()).abs() <= 4.0 * f64::EPSILON * (rise.abs() + 1.0);
        let (watts, spare_watts) =
            if is_whole { (change.round(), 0.0) } else { (change.ceil(), change.ceil() - change) };
        Self { needs: Megawatts::from_watts(self.needs.watts().saturating_add(watts as i64).max(0)), spare_watts }
    }

    /// With so many watts taken off. Generation above the load is spilled.
    pub fn less(self, watts: i64) -> Self {
        match self.needs.watts().saturating_sub(watts) {
            ..=0 => Self::default(),
            needs => Self { needs: Megawatts::from_watts(needs), ..self },
        }
    }
}

impl LoadSeries {
    /// One load for each period, in the order of time. It is an error if there are none.
    pub fn new(period: Period, loads: impl IntoIterator<Item = Megawatts>) -> Result<Self> {
        let loads: Vec<_> = loads.into_iter().collect();
        if loads.is_empty() {
            return Err(Diagnostic::new(Code::Empty, "the load series is empty")
                .with_help("give at least one load")
                .into());
        }
        Ok(Self::of(period, loads, None))
    }

    /// `loads` must not be empty, and `weights` must be as long.
    pub(crate) fn of(period: Period, loads: Vec<Megawatts>, weights: Option<Vec<f64>>) -> Self {
        let timing = if weights.is_some() { Timing::Mixed } else { Timing::Consecutive };
        let (net_of, warnings, notes) = Default::default();
        Self { period, loads, scaled_to: None, weights, timing, net_of, warnings, notes }
    }

    /// The highest load.
    pub fn peak(&self) -> Megawatts {
        self.scaled_to.unwrap_or_else(|| self.peak_as_given())
    }

    /// The highest of [`rows`](Self::rows).
    pub(crate) fn peak_as_given(&self) -> Megawatts {
        self.rows().filter(|&(_, weight)| weight > 0.0).map(|(load, _)| load).max().unwrap_or_default()
    }

    /// The same shape with another peak. No load is rounded, and loads of zero stay so.
    #[must_use]
    pub fn scaled_to_peak(&self, peak: Megawatts) -> Self {
        let scaled_to = (self.peak_as_given() > Megawatts::ZERO).then_some(peak);
        Self { scaled_to, ..self.clone() }
    }

    /// What one load stands for.
    pub fn period(&self) -> Period {
        self.period
    }

    /// Each load, scaled and rounded up to the watt, and the number of periods that it stands for.
    pub fn iter(&self) -> impl Iterator<Item = (Megawatts, f64)> {
        self.levels().map(|(level, weight)| (level.needs, weight))
    }

    /// What the reader did that is no fault, such as which columns it used and ignored.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What looked wrong when the series was read, though it could be read.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Each load as given, and the number of periods that it stands for.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (Megawatts, f64)> {
        self.loads.iter().enumerate().map(|(row, &load)| (load, self.weight(row)))
    }

    /// The number of periods that a row stands for.
    pub(crate) fn weight(&self, row: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[row])
    }

    /// Each load at the series' own peak, and the number of periods that it stands for.
    pub(crate) fn levels(&self) -> impl Iterator<Item = (Level, f64)> {
        let level = self.at_peak(self.peak());
        (0..self.loads.len()).map(move |row| (level(row), self.weight(row)))
    }

    /// The load of each row, when the series has this peak.
    pub(crate) fn at_peak(&self, peak: Megawatts) -> impl Fn(usize) -> Level {
        let given = self.peak_as_given();
        let (new, old) = (peak.watts() as u128, given.watts().max(1) as u128);
        move |row| {
            // Only a row with no weight can be above the peak.
            let product = self.loads[row].min(given).watts() as u128 * new;
            let needs = product.div_ceil(old);
            let spare_watts = (needs * old - product) as i64 as f64 / old as i64 as f64;
            Level { needs: Megawatts::from_watts(needs as i64), spare_watts }
        }
    }

    /// The hours or days that the series covers.
    pub(crate) fn periods(&self) -> f64 {
        self.rows().map(|(_, weight)| weight).sum()
    }

    /// Whether the rows are hours, or parts of hours, in the order of time.
    pub(crate) fn is_chronology(&self) -> bool {
        self.period == Period::Hour && !matches!(self.timing, Timing::Mixed)
    }

    pub(crate) fn dates(&self) -> Option<&Dates> {
        if let Timing::Dated(dates) = &self.timing { Some(dates) } else { None }
    }

    /// How many seconds a row of a series in the order of time lasts.
    pub(crate) fn seconds(&self, row: usize) -> i64 {
        if self.period == Period::Day { DAY } else { (self.weight(row) * HOUR as f64).round() as i64 }
    }

    /// When each row starts, if the first does at `origin` and each follows the last.
    pub(crate) fn starts_from(&self, origin: i64) -> Vec<i64> {
        (0..self.loads.len()).scan(origin, |at, row| Some(std::mem::replace(at, *at + self.seconds(row)))).collect()
    }

    /// The rows of each day, which hourly loads give only if they are a chronology of whole days.
    /// Dated ones may lack a few hours.
    pub(crate) fn days(&self) -> Option<Vec<Range<usize>>> {
        let last = self.loads.len() - 1;
        let split = |starts: &[i64], origin: i64| -> Vec<_> {
            let days = starts.chunk_by(|a, b| (a - origin).div_euclid(DAY) == (b - origin).div_euclid(DAY));
            days.scan(0, |at, day| Some(std::mem::replace(at, *at + day.len())..*at)).collect()
        };
        let consecutive = || {
            let starts = self.starts_from(0);
            ((starts[last] + self.seconds(last)) % DAY == 0).then(|| split(&starts, 0))
        };
        match &self.timing {
            _ if self.period == Period::Day => Some((0..=last).map(|row| row..row + 1).collect()),
            Timing::Mixed => None,
            Timing::Consecutive => consecutive(),
            Timing::Dated(dates) => {
                let (first, end) = (dates.starts[0], dates.starts[last] + self.seconds(last));
                // Whole days that are stamped in UTC begin at some other hour than midnight.
                let days = split(&dates.starts, if (end - first) % DAY == 0 { first } else { 0 });
                match self.periods() {
                    hours if hours >= FULL_DAYS * (HOURS_PER_DAY * days.len()) as f64 => Some(days),
                    hours if (end - first) as f64 <= (hours + 1.0) * HOUR as f64 => consecutive(),
                    _ => None,
                }
            }
        }
    }

    /// The peak of each of its [`days`](Self::days).
    pub(crate) fn daily_peaks(&self) -> Option<Self> {
        if self.period == Period::Day {
            return Some(self.clone());
        }
        let peaks = self.days()?.into_iter().filter_map(|day| self.loads[day].iter().copied().max());
        Some(Self { scaled_to: self.scaled_to, ..Self::of(Period::Day, peaks.collect(), None) })
    }
}
