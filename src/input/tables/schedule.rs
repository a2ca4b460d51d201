//! A dated plan of outages.

use std::path::Path;

use jiff::SignedDuration;

use super::{
    layer::{AnyColumn, DateOrder, Field, Moment, Remarks, Row, SCHEDULE, Sheet, Table, words},
    source,
};
use crate::{
    base::{
        Code, Result,
        wording::{counted, listed},
    },
    input::{attributes::Value, limits},
    model::{Naming, PlannedOutage, Schedule},
};

/// The statuses of an outage that will not take place, as [`words`] leaves them. More may follow: "Cancelled by owner".
const DROPPED: &str = "cancelled canceled withdrawn rejected denied declined refused disapproved notapproved void \
                       deleted dismissed annulled superseded retracted abandoned";
/// Those of one that will, or may.
const STANDING: &str = "approved planned scheduled active confirmed accepted agreed granted firm inprogress ongoing \
                        started implemented complete finished submitted proposed requested received pending study \
                        tentative provisional preliminary revised rescheduled new open ok";
/// No more columns than this are searched for what they could mean.
const MAX_SPARE: usize = 100;

/// Reads a plan of outages from a table with `id`, `start` and `end`. `-` is standard input.
///
/// An end date includes that whole day; an end with a time is the moment of return. Outages whose
/// `status` is cancelled, withdrawn or the like are left out.
pub fn read_schedule(path: impl AsRef<Path>) -> Result<Schedule> {
    let mut remarks = Remarks::default();
    from_sheets(&source::open(path.as_ref(), &mut remarks)?, remarks)
}

pub(super) fn from_sheets(sheets: &[Sheet], mut remarks: Remarks) -> Result<Schedule> {
    let sheet = source::choose(sheets, &SCHEDULE, None)?;
    let schedule = Table::read(sheet, &SCHEDULE, &mut remarks, read)?;
    remarks.notes.extend(schedule.notes.iter().map(|note| format!("{}: {note}", sheet.name)));
    limits::thin_warnings(&mut remarks.warnings);
    Ok(Schedule { warnings: remarks.warnings, notes: remarks.notes, ..schedule })
}

fn read(table: &Table<'_>) -> Result<Schedule> {
    table.require_rows("outages")?;
    let mut notes = Vec::new();
    let rows = standing(table, &mut notes)?;
    warn_of_spare_columns(table, &rows);
    let namings = namings(table, &rows);
    let mut clock = Clock { table, order: date_order(table, &rows, &mut notes), offset: None, moments: Vec::new() };
    let outage = |(at, &row): (usize, &Row<'_>)| match namings.first() {
        Some(naming) => clock.outage(row, &naming.ids[at]),
        None => clock.outage(row, row.require(Field::Id, row.name(Field::Id)?)?),
    };
    let outages = rows.iter().enumerate().map(outage).collect::<Result<_>>()?;
    clock.remark(&rows, &mut notes);
    Ok(Schedule { outages, namings, offset: clock.offset.map(|offset| offset.as_secs()), notes, warnings: Vec::new() })
}

fn begins_with(status: &str, list: &str) -> bool {
    let status = words(status);
    list.split(' ').any(|word| status.starts_with(word))
}

/// The rows of the outages that are not cancelled.
pub(super) fn standing<'a>(table: &'a Table<'a>, notes: &mut Vec<String>) -> Result<Vec<Row<'a>>> {
    let mut rows = Vec::new();
    for row in table.rows() {
        let status = row.text(Field::Approval).unwrap_or("planned");
        // The column may hold the date of the cancellation, or its reason.
        let is_cancelled = row.read(Field::Cancelled, &"this outage", Value::boolean).unwrap_or(Some(true));
        if is_cancelled == Some(true) || begins_with(status, DROPPED) {
            continue;
        }
        if !begins_with(status, STANDING) && !words(status).is_empty() {
            let message = format!("the status \"{status}\" is not known, and the outage is counted");
            let warning = row.about(Code::Doubtful, Field::Approval, message, "to leave it out, write Cancelled");
            table.warn(warning.or_ignoring(table.columns_for(Field::Approval)[0].header()));
        }
        rows.push(row);
    }
    match table.rows().len() - rows.len() {
        0 => {}
        _ if rows.is_empty() => {
            let help = "add one that is to take place";
            return Err(table.header_place().error(Code::Empty, "every outage of the schedule is cancelled", help));
        }
        dropped => notes.push(format!("left out {} as cancelled, withdrawn or refused", counted(dropped, "outage"))),
    }
    Ok(rows)
}

/// Columns that say that an outage is less than it seems: cancelled, by day only, or partial.
fn warn_of_spare_columns(table: &Table<'_>, rows: &[Row<'_>]) {
    for column in table.spare().into_iter().take(MAX_SPARE) {
        let header = column.header();
        let find =
            |list| rows.iter().find_map(|row| Some((row, row.text_in(column).filter(|t| begins_with(t, list))?)));
        let warning = if let Some((row, text)) = find(DROPPED) {
            let message = format!("{header} is \"{text}\", but the outage is counted");
            row.place()
                .about(Code::Ignored, message, "to leave it out, head that column status")
                .or_column("status", header)
        } else if let Some((row, text)) = find("daily") {
            let message = format!("{header} is \"{text}\", but the outage is taken to last from its start to its end");
            row.place().about(Code::Ignored, message, "if it is back each night, give each day a row")
        } else if column.says("mw derate derating reduction curtailment") && table.holds_numbers(column) {
            let message = format!("the column \"{header}\" is ignored, and each component is taken to be wholly out");
            table.place_of(column).about(Code::Ignored, message, "a partial outage cannot be planned")
        } else {
            continue;
        };
        table.warn(warning.or_ignoring(header));
    }
}

/// The columns that could name the components, if there are several. Only the network can tell which does.
fn namings(table: &Table<'_>, rows: &[Row<'_>]) -> Vec<Naming> {
    let own = table.columns_for(Field::Id)[0];
    // A unit or a circuit with a number is one of those at a place.
    let is_part = |&column: &AnyColumn<'_>| column.says("unit name circuit") && table.holds_numbers(column);
    let mut columns = table.runners_up(Field::Id);
    columns.truncate(MAX_SPARE);
    columns.retain(|&column| rows.iter().any(|row| row.text_in(column).is_some()) && !is_part(&column));
    columns.retain(|column| words(column.header()) != "id");
    if own.is_chosen() || columns.is_empty() {
        return Vec::new();
    }
    columns.iter().for_each(|&column| _ = table.adopt(column));
    // Numbers headed ID are more likely those of tickets, though they may match some components' ids.
    let is_ticket = words(own.header()) == "id" && table.holds_numbers(own);
    columns.insert(if is_ticket { columns.len() } else { 0 }, own);
    let naming = |column: AnyColumn<'_>| Naming {
        header: column.header().to_owned(),
        place: table.place_of(column),
        ids: rows.iter().map(|row| row.name_in(column).unwrap_or_default().to_owned()).collect(),
    };
    columns.into_iter().map(naming).collect()
}

/// Whether the day or the month comes first, if some date needs to know and the others tell.
fn date_order(table: &Table<'_>, rows: &[Row<'_>], notes: &mut Vec<String>) -> Option<DateOrder> {
    let fields = [(Field::Start, Field::StartTime), (Field::End, Field::EndTime)];
    let fields = fields.map(|(date, time)| if table.has(date) { date } else { time });
    let cells = rows.iter().flat_map(|row| fields.map(|field| (row, field)));
    let [order] = table.date_orders(cells.clone().filter_map(|(row, field)| row.text(field)))[..] else { return None };
    let (row, field) = cells.into_iter().find(|(row, field)| row.moment(*field, None).is_err())?;
    // With two digits, the year too could come first.
    let moment = row.moment(field, Some(order)).ok()?.filter(|moment| !moment.has_short_year)?;
    notes.push(format!("{} is read as {}, as the other dates are written", row.text(field)?, moment.at.date()));
    Some(order)
}

/// Keeps every moment of a schedule on the clock of the first that states its offset from UTC.
struct Clock<'a> {
    table: &'a Table<'a>,
    order: Option<DateOrder>,
    offset: Option<SignedDuration>,
    /// The start and the end of each row so far, as they are written.
    moments: Vec<Moment>,
}

impl Clock<'_> {
    fn outage(&mut self, row: Row<'_>, id: &str) -> Result<PlannedOutage> {
        let start = self.moment(row, Field::Start, Field::StartTime)?;
        let last = self.moment(row, Field::End, Field::EndTime)?;
        let end = if last.has_time { last.at } else { last.at.saturating_add(SignedDuration::from_hours(24)) };
        if end <= start.at {
            let when = if last.at == start.at { "at the moment that" } else { "before" };
            let help = "check the dates; an end with no time includes that whole day";
            let message = format!("the outage of {id} ends {when} it starts");
            return Err(row.about(Code::InvalidValue, Field::End, message, help).into());
        }
        Ok(PlannedOutage { id: id.to_owned(), start: start.at, end, place: Some(row.place()) })
    }

    /// From a column of dates, a column of times beside it, or either holding both.
    fn moment(&mut self, row: Row<'_>, date: Field, time: Field) -> Result<Moment> {
        let field = if self.table.has(date) { date } else { time };
        let mut moment = row.require(field, row.moment(field, self.order)?)?;
        if field == date
            && let Some(since_midnight) = row.time_of_day(time)?
        {
            moment.at = moment.at.start_of_day().saturating_add(since_midnight);
            moment.has_time = true;
        }
        self.moments.push(moment);
        if let Some(own) = moment.offset {
            moment.at = moment.at.saturating_add(*self.offset.get_or_insert(own) - own);
        }
        Ok(moment)
    }

    /// Says what was assumed of the times.
    fn remark(&self, rows: &[Row<'_>], notes: &mut Vec<String>) {
        let warn = |is_doubtful: &dyn Fn(&Moment) -> bool, message: &str, help: &str| {
            if let Some(at) = self.moments.iter().position(is_doubtful) {
                self.table.warn(rows[at / 2].place().about(Code::Doubtful, message, help));
            }
        };
        warn(
            &|moment| moment.may_be_range,
            "what follows the time is taken for its offset from UTC, and not for the end of a range",
            "for an offset, write 2027-03-14T08:00-12:00; for a range, give a start and an end",
        );
        warn(
            &|moment| moment.has_time && moment.offset.is_none() && self.offset.is_some(),
            "this time has no offset from UTC, and is taken to have that of the first time with one",
            "give every time an offset, or none",
        );
        let mut years: Vec<_> = self.moments.iter().filter(|m| m.has_short_year).map(|m| m.at.year()).collect();
        years.sort_unstable();
        years.dedup();
        if !years.is_empty() {
            notes.push(format!("years of two digits are read as {}", listed(years.iter().map(i16::to_string), 4)));
        }
    }
}
