//! A dated plan of outages.

use jiff::civil::DateTime;

use crate::error::{Diagnostic, Place};

/// One component, out of service from `start` until the moment `end`.
#[derive(Clone, Debug)]
pub struct PlannedOutage {
    pub(crate) id: String,
    pub(crate) start: DateTime,
    /// After `start`. An end given as a date alone is held as the next midnight.
    pub(crate) end: DateTime,
    pub(crate) place: Option<Place>,
}

/// Planned outages, in the order given.
#[derive(Clone, Debug, Default)]
pub struct Schedule {
    pub(crate) outages: Vec<PlannedOutage>,
    pub(crate) warnings: Vec<Diagnostic>,
}
