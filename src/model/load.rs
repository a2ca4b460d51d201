//! A system's load through time.

use serde::Serialize;

use super::{HOURS_PER_YEAR, Megawatts};
use crate::error::{Diagnostic, Result};

const HOURS_PER_DAY: usize = 24;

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
}

/// Hourly loads or daily peaks.
#[derive(Clone, Debug)]
pub struct LoadSeries {
    pub(crate) period: Period,
    /// In the order of time; never empty.
    pub(crate) loads: Vec<Megawatts>,
    /// How many periods each row stands for. A series with weights is not a chronology.
    pub(crate) weights: Option<Vec<f64>>,
    pub(crate) warnings: Vec<Diagnostic>,
    /// What the reader did that is no fault, such as which columns it used and ignored.
    pub(crate) notes: Vec<String>,
}

impl LoadSeries {
    /// One load for each period, in the order of time. It is an error if there are none.
    pub fn new(period: Period, loads: impl IntoIterator<Item = Megawatts>) -> Result<Self> {
        let loads: Vec<_> = loads.into_iter().collect();
        if loads.is_empty() {
            return Err(Diagnostic::new("the load series is empty").with_help("give at least one load").into());
        }
        Ok(Self::of(period, loads, None))
    }

    /// `loads` must not be empty, and `weights` must be as long.
    pub(crate) fn of(period: Period, loads: Vec<Megawatts>, weights: Option<Vec<f64>>) -> Self {
        Self { period, loads, weights, warnings: Vec::new(), notes: Vec::new() }
    }

    /// The highest load.
    pub fn peak(&self) -> Megawatts {
        self.rows().filter(|&(_, weight)| weight > 0.0).map(|(load, _)| load).max().unwrap_or_default()
    }

    /// The same shape with another peak, each load rounded to the watt. Loads of zero stay so.
    #[must_use]
    pub fn scaled_to_peak(&self, peak: Megawatts) -> Self {
        // In whole numbers, so that a load which lands on a capacity state is not pushed past it.
        let (new, old) = (i128::from(peak.watts()), i128::from(self.peak().watts().max(1)));
        let scaled = |load: &Megawatts| (i128::from(load.watts()) * new + old / 2) / old;
        let loads = self.loads.iter().map(|load| Megawatts::from_watts(scaled(load).min(new) as i64));
        Self::of(self.period, loads.collect(), self.weights.clone())
    }

    /// What looked wrong when the series was read, though it could be read.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Each load, and the number of periods that it stands for.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (Megawatts, f64)> {
        self.loads
            .iter()
            .enumerate()
            .map(|(at, &load)| (load, self.weights.as_ref().map_or(1.0, |weights| weights[at])))
    }

    /// The hours or days that the series covers.
    pub(crate) fn periods(&self) -> f64 {
        self.rows().map(|(_, weight)| weight).sum()
    }

    /// The peak of each day, which hourly loads give only if they are a chronology of whole days.
    pub(crate) fn daily_peaks(&self) -> Option<Self> {
        if self.period == Period::Day {
            return Some(Self::of(Period::Day, self.loads.clone(), self.weights.clone()));
        }
        let peaks = self.loads.chunks(HOURS_PER_DAY).filter_map(|day| day.iter().copied().max());
        let is_whole_days = self.weights.is_none() && self.loads.len().is_multiple_of(HOURS_PER_DAY);
        is_whole_days.then(|| Self::of(Period::Day, peaks.collect(), None))
    }
}
