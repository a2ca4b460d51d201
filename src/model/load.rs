//! A system's load through time.

use super::Megawatts;
use crate::error::Diagnostic;

/// What one row of a load series stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Period {
    /// The load in one hour.
    Hour,
    /// The peak load of one day.
    Day,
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
}
