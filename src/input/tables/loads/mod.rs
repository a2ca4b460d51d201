//! Hourly loads or daily peaks, as people write them and as operators publish them.
//!
//! `columns` finds the loads and the generation, and `timeline` the time of each row. `steps` puts the
//! rows in order, and `zones` sums those that have one time. `outputs` adds generation from other files.

mod columns;
mod outputs;
mod steps;
mod timeline;
mod weights;
mod zones;

use std::{path::Path, sync::Arc};

use self::{
    columns::Powers,
    steps::Step,
    timeline::Timeline,
    zones::{Stack, Zones},
};
use super::{
    layer::{self, Field, LOADS, Remarks, Row, Sheet, TIMED_LOADS, Table},
    source,
};
use crate::{
    base::{Code, Result, wording::counted},
    input::limits,
    model::{
        Generation, LoadSeries, Megawatts, Period, Timing,
        dates::{HOUR, from_seconds},
    },
};

/// A day at either end of a series that has fewer hours than this may lack its peak.
const FULL_DAY_HOURS: f64 = 22.0;

/// Reads hourly loads or daily peaks from a table with `load_mw`, and `hour`, `day` or a
/// timestamp. `-` is standard input.
pub fn read_loads(path: impl AsRef<Path>) -> Result<LoadSeries> {
    read_loads_net_of(path, &[])
}

/// As [`read_loads`], where the columns with these headers are generation, such as wind. `A+B` is one of two columns.
/// A name that ends as a table's file does, such as `wind.csv`, is a file whose columns are summed.
///
/// [`adequacy`](crate::generation::adequacy) takes them off the load. Other studies use the gross load.
pub fn read_loads_net_of(path: impl AsRef<Path>, generation: &[String]) -> Result<LoadSeries> {
    let mut remarks = Remarks::default();
    let (files, headers): (Vec<_>, Vec<_>) = generation.iter().cloned().partition(|name| outputs::is_file(name));
    let mut loads = read_series(&source::open(path.as_ref(), &mut remarks)?, Meant::Load(&headers), remarks)?;
    files.iter().try_for_each(|file| outputs::add(&mut loads, Path::new(file)))?;
    Ok(loads)
}

pub(super) fn from_sheets(sheets: &[Sheet], remarks: Remarks) -> Result<LoadSeries> {
    read_series(sheets, Meant::Load(&[]), remarks)
}

/// What a table's figures are.
#[derive(Clone, Copy)]
enum Meant<'a> {
    /// A load, beside the generation with these headers.
    Load(&'a [String]),
    /// The generation of this name alone, for a load by this period.
    Output(&'a str, Period),
}

fn read_series(sheets: &[Sheet], meant: Meant<'_>, mut remarks: Remarks) -> Result<LoadSeries> {
    let fits = |schema| sheets.iter().any(|sheet| layer::fits(sheet, schema));
    let schema = if !fits(&LOADS) && fits(&TIMED_LOADS) { &TIMED_LOADS } else { &LOADS };
    let (sheet, mut notes) = (source::choose(sheets, schema, None)?, Vec::new());
    let mut series = Table::read(sheet, schema, &mut remarks, |table| read(table, meant, &mut notes))?;
    if let years @ 1.02.. = series.period.years(series.periods()) {
        notes.push(format!(
            "the series lasts {} years, and its indices are sums over them all",
            (years * 100.0).round() / 100.0
        ));
    }
    remarks.notes.extend(notes.into_iter().map(|note| format!("{}: {note}", sheet.name)));
    limits::thin_warnings(&mut remarks.warnings);
    (series.warnings, series.notes) = (remarks.warnings, remarks.notes);
    Ok(series)
}

fn read<'a>(table: &Table<'a>, meant: Meant<'_>, notes: &mut Vec<String>) -> Result<LoadSeries> {
    table.require_rows("loads")?;
    let rows: Vec<Row<'_>> = table.rows().collect();
    let is_weighted = weights::are_weights(table, &rows, notes);
    let mut zones = Zones::of(table, &rows);
    let mut timeline = Timeline::of(table, &rows, &zones, is_weighted, notes)?;
    if zones.count() > 1 && timeline.as_ref().is_some_and(|timeline| !zones.are_stacked(timeline)) {
        zones = Zones::one(rows.len());
        timeline = Timeline::of(table, &rows, &zones, is_weighted, &mut Vec::new())?;
    }
    let timed = timeline.as_ref().map(|timeline| timeline.period);
    let (period, powers) = match meant {
        Meant::Load(generation) => (period(table, timed)?, Powers::find(table, &rows, generation, notes)?),
        Meant::Output(name, period) => (timed.unwrap_or(period), Powers::of_output(table, &rows, name, notes)?),
    };
    let Some(timeline) = timeline.filter(|_| !is_weighted) else {
        zones.warn_if_several(table);
        let values = rows.iter().map(|&row| powers.require(row)).collect::<Result<_>>()?;
        let weights = is_weighted.then(|| weights::read(table, &rows)).transpose()?;
        weights::warn_of_spare_columns(table, is_weighted);
        return assemble(table, period, &powers, values, weights, &rows);
    };

    let mut steps = steps::in_order(table, &rows, &timeline, &zones)?;
    let read = |row| if timeline.dates.is_some() { powers.read(row) } else { powers.require(row).map(Some) };
    let by_row = rows.iter().map(|&row| read(row)).collect::<Result<Vec<_>>>()?;
    let stack = Stack::new(table, &zones, &steps, &by_row, notes);
    let values: Vec<_> = steps.iter().map(|step| stack.sum(step, &by_row)).collect();
    let values = without_blanks(table, &rows, period, &mut steps, values, zones.count() > 1)?;

    let is_whole = period == Period::Day || steps.iter().all(|step| step.seconds == HOUR);
    let weights = (!is_whole).then(|| steps.iter().map(|step| step.seconds as f64 / HOUR as f64).collect());
    if !is_whole {
        notes.push("rows of under an hour count for their own length".to_owned());
    }
    let rows: Vec<_> = steps.iter().map(|step| rows[step.rows[0]]).collect();
    let mut series = assemble(table, period, &powers, values, weights, &rows)?;
    series.timing = timeline.dates.map_or(Timing::Consecutive, |mut dates| {
        let starts = steps.iter().scan(i64::MIN, |latest, step| {
            *latest = step.clock.max(*latest);
            Some(*latest)
        });
        dates.starts = starts.collect();
        Timing::Dated(Arc::new(dates))
    });
    warn_of_short_days(table, &series, &rows);
    Ok(series)
}

/// Leaves out the steps that have no value, which published series have where a meter failed.
fn without_blanks(
    table: &Table<'_>,
    rows: &[Row<'_>],
    period: Period,
    steps: &mut Vec<Step>,
    values: Vec<Option<Vec<f64>>>,
    is_stacked: bool,
) -> Result<Vec<Vec<f64>>> {
    if let Some(first) = values.iter().position(Option::is_none) {
        let blanks = values.iter().filter(|value| value.is_none()).count();
        let (noun, place) = (if period == Period::Day { "day" } else { "time" }, rows[steps[first].rows[0]].place());
        let lacking = if is_stacked { "some zone has no load" } else { "a value is missing" };
        let message =
            format!("{lacking} for {} of {}, from this row on", counted(blanks, noun), counted(values.len(), noun));
        if blanks == values.len() || is_stacked && blanks * 10 > values.len() {
            return Err(place.error(
                Code::MissingValue,
                message,
                "fill them in, or keep only the rows that are wanted",
            ));
        }
        table.warn(place.about(Code::MissingValue, message, "they are left out, and add nothing to the risk"));
    }
    let mut has_value = values.iter().map(Option::is_some);
    steps.retain(|_| has_value.next() == Some(true));
    Ok(values.into_iter().flatten().collect())
}

/// `values` has, for each of `rows`, the load and then each kind of generation, as they are written.
fn assemble(
    table: &Table<'_>,
    period: Period,
    powers: &Powers<'_>,
    mut values: Vec<Vec<f64>>,
    weights: Option<Vec<f64>>,
    rows: &[Row<'_>],
) -> Result<LoadSeries> {
    powers.to_megawatts(table, period, &mut values, weights.as_deref())?;
    // A load that is already net of generation is negative at times, but not mostly.
    let negative: Vec<_> = (0..values.len()).filter(|&at| values[at][0] < 0.0).collect();
    let least = if negative.len() * 2 < values.len() { 0.0 } else { f64::MIN };
    let load = |(values, row): (&Vec<f64>, &Row<'_>)| {
        Megawatts::named(values[0].max(least), "the load of this row").map_err(|error| error.or_at(row.place()))
    };
    let mut series = LoadSeries::of(period, values.iter().zip(rows).map(load).collect::<Result<_>>()?, weights);
    if let Some(&first) = negative.first() {
        let message = format!("the load is negative in {}, where it is taken as 0", counted(negative.len(), "row"));
        let help = "if wind or solar was taken off it, a new peak or a forecast error scales that too; \
                    to avoid that, give the gross load, with the generation in columns of its own";
        table.warn(rows[first].place().about(Code::Doubtful, message, help));
    }
    let output = |((name, columns), at): ((&str, Vec<String>), usize)| Generation {
        name: name.to_owned(),
        columns,
        watts: values.iter().map(|values| (values[at] * 1e6).round() as i64).collect(),
    };
    series.net_of = powers.generation().zip(1..).map(output).collect();
    Ok(series)
}

fn warn_of_short_days(table: &Table<'_>, series: &LoadSeries, rows: &[Row<'_>]) {
    let Some((dates, days)) = series.dates().filter(|_| series.is_chronology()).zip(series.days()) else { return };
    for day in [days.first(), days[1..].last()].into_iter().flatten() {
        let hours: f64 = day.clone().map(|row| series.weight(row)).sum();
        if hours < FULL_DAY_HOURS {
            let date = from_seconds(dates.starts[day.start]).strftime("%-d %B");
            let message = format!("{date} has only {}, but counts as a day", counted(hours.ceil() as usize, "hour"));
            let help = "its peak may be missing from the LOLE in days; give whole days";
            table.warn(rows[day.start].place().about(Code::MissingValue, message, help));
        }
    }
}

/// What a row stands for: as its times say, or else its headers.
fn period(table: &Table<'_>, timed: Option<Period>) -> Result<Period> {
    let headers = table.header(Field::Weight) + &table.header(Field::Load);
    let named = [("hour", Period::Hour), ("day", Period::Day), ("daily", Period::Day)];
    let named = named.into_iter().find(|(word, _)| headers.contains(word)).map(|(_, period)| period);
    let refuse = |code, message, help| table.header_place().about(code, message, help);
    match (timed, named) {
        (Some(Period::Day), Some(Period::Hour)) => {
            let help = "number the rows by hour, or weight them by days";
            Err(refuse(Code::Contradiction, "the rows are days, but a header speaks of hours", help).into())
        }
        (Some(period), _) | (None, Some(period)) => Ok(period),
        (None, None) => {
            let help = "add a column hour, day or timestamp, or call the column hourly_load_mw or daily_peak_mw";
            let refusal =
                refuse(Code::MissingColumn, "nothing says whether these loads are hourly or daily peaks", help);
            let (name, header) = timeline::spare_dates(table).map_or(("hour", "HEADER"), |c| ("timestamp", c.header()));
            Err(refusal.or_column(name, header).into())
        }
    }
}
