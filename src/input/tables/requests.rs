//! Outages that are asked for: how long each lasts, and when it may be.

use std::path::Path;

use jiff::{SignedDuration, civil::Date};

use super::{
    layer::{DateOrder, Field, REQUESTS, Remarks, Row, Sheet, Table},
    schedule::standing,
    source,
};
use crate::{
    base::{Code, Result},
    input::{attributes::Value, limits},
    model::{Request, Requests},
};

const DATES: [Field; 3] = [Field::Earliest, Field::Latest, Field::Start];

/// Reads requests for outages from a table with `id`, `duration`, `earliest` and `latest`, and perhaps
/// `crew`, `after` and `start`. `-` is standard input.
///
/// A duration is in days unless it states a unit. A row with a `start` needs no window.
pub fn read_requests(path: impl AsRef<Path>) -> Result<Requests> {
    let mut remarks = Remarks::default();
    from_sheets(&source::open(path.as_ref(), &mut remarks)?, remarks)
}

pub(super) fn from_sheets(sheets: &[Sheet], mut remarks: Remarks) -> Result<Requests> {
    let (sheet, mut notes) = (source::choose(sheets, &REQUESTS, None)?, Vec::new());
    let requests = Table::read(sheet, &REQUESTS, &mut remarks, |table| read(table, &mut notes))?;
    remarks.notes.extend(notes.iter().map(|note| format!("{}: {note}", sheet.name)));
    limits::thin_warnings(&mut remarks.warnings);
    Ok(Requests { requests, warnings: remarks.warnings, notes: remarks.notes })
}

fn read(table: &Table<'_>, notes: &mut Vec<String>) -> Result<Vec<Request>> {
    table.require_rows("requests")?;
    let rows = standing(table, notes)?;
    let cells =
        || rows.iter().flat_map(|row| DATES.map(|field| (row, field))).filter(|(row, field)| row.is_given(*field));
    let order = match table.date_orders(cells().filter_map(|(row, field)| row.text(field)))[..] {
        [order] => Some(order),
        _ => None,
    };
    if let Some((row, field)) = cells().find(|(row, field)| row.moment(*field, None).is_err())
        && let Ok(Some(moment)) = row.moment(field, order)
    {
        let text = row.text(field).unwrap_or_default();
        notes.push(format!("{text} is read as {}, as the other dates are written", moment.at.date()));
    }
    let ids: Vec<_> = rows.iter().map(|row| row.require(Field::Id, row.name(Field::Id)?)).collect::<Result<_>>()?;
    rows.iter().zip(&ids).map(|(&row, id)| request(row, id, order, &ids)).collect()
}

fn request(row: Row<'_>, id: &str, order: Option<DateOrder>, ids: &[&str]) -> Result<Request> {
    let days = row.require(Field::Duration, row.read(Field::Duration, &id, Value::amount)?)?;
    let start = date(row, Field::Start, order)?;
    // The last day of an outage that starts then.
    let last =
        |start: Date| start.saturating_add(SignedDuration::from_hours(24 * (days.ceil().clamp(1.0, 1e6) as i64 - 1)));
    let earliest = row.require(Field::Earliest, date(row, Field::Earliest, order)?.or(start))?;
    let latest = row.require(Field::Latest, date(row, Field::Latest, order)?.or(start.map(last)))?;
    let request = Request::new(id, days, earliest, latest).map_err(|error| error.or_at(row.place()))?;
    // An id may itself hold a separator.
    let after = match row.name(Field::After)? {
        Some(whole) if ids.contains(&whole) => vec![whole.to_owned()],
        list => list.iter().flat_map(|list| list.split([';', ','])).map(|id| id.trim().to_owned()).collect(),
    };
    let after = after.into_iter().filter(|id| !id.is_empty()).collect();
    Ok(Request { crew: row.name(Field::Crew)?.map(str::to_owned), after, start, place: Some(row.place()), ..request })
}

fn date(row: Row<'_>, field: Field, order: Option<DateOrder>) -> Result<Option<Date>> {
    let Some(moment) = row.is_given(field).then(|| row.moment(field, order)).transpose()?.flatten() else {
        return Ok(None);
    };
    if moment.at != moment.at.start_of_day() {
        let message = format!("the {field} has a time of day, but outages are placed by whole days");
        return Err(row.about(Code::InvalidValue, field, message, "give the date alone").into());
    }
    Ok(Some(moment.at.date()))
}
