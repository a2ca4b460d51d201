//! A dated plan as stretches of time in which nothing changes, and the load during each.

use jiff::{SignedDuration, civil::DateTime};

use crate::{
    base::{Diagnostic, Result},
    composite,
    model::{self, ComponentId, HOURS_PER_YEAR, LoadSeries, Megawatts, Schedule, Study, Timing, dates::Placement},
};

/// One row of a plan, with its component found.
#[derive(Clone, Debug)]
pub(crate) struct Booking {
    pub component: ComponentId,
    pub start: DateTime,
    pub end: DateTime,
}

/// From `start` until the moment `end`, exactly `out` are out.
pub(super) struct Stretch {
    pub start: DateTime,
    pub end: DateTime,
    pub out: Vec<ComponentId>,
}

/// Fails, naming the row, on an id that is no component. The warning is of a column that may be meant.
pub(crate) fn bookings(study: &Study, schedule: &Schedule) -> Result<(Vec<Booking>, Option<Diagnostic>)> {
    let (components, warning) = schedule.components(|id| study.find_component(id))?;
    let rows = components.into_iter().zip(&schedule.outages);
    Ok((rows.map(|(component, row)| Booking { component, start: row.start, end: row.end }).collect(), warning))
}

/// From the first start to the last end, gaps included. Bookings of one component may overlap.
pub(super) fn stretches(bookings: &[Booking]) -> Vec<Stretch> {
    let stretches = model::stretches(bookings.iter().map(|b| (b.component, b.start, b.end)));
    stretches.into_iter().map(|(start, end, out)| Stretch { start, end, out }).collect()
}

/// Clock time: every day has 24 hours.
pub(super) fn hours_between(start: DateTime, end: DateTime) -> f64 {
    end.duration_since(start).as_secs_f64() / 3600.0
}

/// A load series on the dates of a plan.
pub(crate) struct DatedLoad<'a> {
    series: &'a LoadSeries,
    highest: Megawatts,
    /// Where the series has dates of its own.
    placement: Option<Placement<'a>>,
}

impl<'a> DatedLoad<'a> {
    /// Fails if the series has dates, and they do not serve for the plan.
    pub fn new(series: &'a LoadSeries, schedule: &Schedule) -> Result<Self> {
        let placement = series.dates().map(|_| Placement::new(series, schedule)).transpose()?;
        Ok(Self { series, highest: series.peak_as_given(), placement })
    }

    /// Says that the loads of another year serve.
    pub fn warning(&self) -> Option<Diagnostic> {
        self.placement.as_ref()?.warning.clone()
    }

    /// The system's load at a row of the series, where it has this `peak` at the highest. It is rounded
    /// down, so that a load which just equals a capacity never exceeds it.
    pub(super) fn scaled(&self, row: Megawatts, peak: Megawatts) -> Megawatts {
        let [peak, row, highest] = [peak, row, self.highest].map(|load| i128::from(load.watts()));
        Megawatts::from_watts((peak * row / highest) as i64)
    }

    /// The composite options with some rows as their load, at those rows' own peak.
    pub(super) fn options(
        &self,
        options: &composite::Options,
        peak: Megawatts,
        rows: LoadSeries,
    ) -> composite::Options {
        let peak = Some(self.scaled(rows.peak_as_given(), peak));
        composite::Options { loads: Some(rows), peak, ..options.clone() }
    }

    /// The rows of the series that hold between `start` and `end`, each weighted by its hours.
    ///
    /// With no dates, the first row is the start of 1 January, and a series shorter than the year
    /// repeats. A daily peak holds all day. A series with weights gives every stretch the same mix.
    pub(super) fn during(&self, start: DateTime, end: DateTime) -> Result<LoadSeries> {
        let (series, rows) = (self.series, self.series.loads.len());
        let hours: Vec<(usize, f64)> = match (&self.placement, &series.timing) {
            (Some(placement), _) => placement.hours_by_row(start, end)?.into_iter().collect(),
            (None, Timing::Mixed) => {
                let scale = hours_between(start, end) / series.periods();
                (0..rows).map(|row| (row, series.weight(row) * scale)).collect()
            }
            (None, _) => {
                let row_hours = (0..rows).map(|row| series.seconds(row)).sum::<i64>() as f64 / 3600.0 / rows as f64;
                hours_by_row(rows, row_hours, start, end).into_iter().enumerate().collect()
            }
        };
        let held = hours.into_iter().filter(|&(_, hours)| hours > 0.0);
        let (loads, weights) = held.map(|(row, hours)| (series.loads[row], hours)).unzip();
        Ok(LoadSeries::of(model::Period::Hour, loads, Some(weights)))
    }
}

fn hours_by_row(rows: usize, row_hours: f64, mut start: DateTime, end: DateTime) -> Vec<f64> {
    let mut hours = vec![0.0; rows];
    while start < end {
        let new_year = start.first_of_year().start_of_day();
        let length = SignedDuration::from_hours(HOURS_PER_YEAR as i64 + 24 * i64::from(start.in_leap_year()));
        let until = new_year.saturating_add(length).min(end);
        let (from, to) = (hours_between(new_year, start), hours_between(new_year, until));
        for row in (from / row_hours) as usize..(to / row_hours).ceil() as usize {
            hours[row % rows] += to.min((row + 1) as f64 * row_hours) - from.max(row as f64 * row_hours);
        }
        start = until;
    }
    hours
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    #[test]
    fn rows_count_from_new_year_and_a_short_series_repeats() {
        // 31 December is day 365, which a series of 364 days takes from its first row.
        let hours = hours_by_row(364, 24.0, date(2027, 12, 30).at(18, 0, 0, 0), date(2028, 1, 2).at(1, 30, 0, 0));
        assert_eq!((hours[363], hours[0], hours[1]), (6.0, 48.0, 1.5));
        assert_eq!(hours.iter().sum::<f64>(), 55.5);
    }
}
