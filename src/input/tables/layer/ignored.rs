//! Warnings for the columns that are not read, but could change the answer.

use super::{
    Field, Measure, Table, header,
    number::{Written, to_ascii},
    row::is_blank,
    vocabulary::{LOADS, REQUESTS, SCHEDULE, TIMED_LOADS},
    words,
};
use crate::{
    base::{Code, Diagnostic},
    input::attributes::{service, truth},
};

/// A status or a count has far fewer different values, and other columns show what they are in as many.
const MAX_VALUES: usize = 32;
/// No more would be shown.
const MAX_WARNINGS: usize = 100;

/// Words that say what a column of numbers is about, the most telling first.
const FAILURE: [(&str, Field); 6] = [
    ("mttf mtbf", Field::Mttf),
    ("repair mttr", Field::RepairTime),
    ("efor eford wefor efof unavailability unreliability", Field::Unavailability),
    ("availability reliability", Field::Reliability),
    ("derated", Field::DeratedProbability(0)),
    ("failure failures fail fault faults outage outages outrate lambda", Field::FailureRate),
];
/// These matter only in a table that has no column for the field.
const SIZES: [(&str, Field); 3] = [
    ("customers consumers", Field::Customers),
    ("load demand mw kw", Field::Demand),
    ("rating capacity mva limit", Field::Capacity),
];
/// With one of these, a header is about something else: a fault level, a reactive load, a cost.
const UNRELATED: &str = "level current ka mvar kvar var reactive cost price id shunt";
const IN_SERVICE: &str = "status service active energized energised online operational operating built commissioned";
const OUT_OF_SERVICE: &str = "inactive offline open unbuilt construction planned retired decommissioned mothballed";
const RETIREMENT: &str = "retirement retired retire decommissioning decommissioned closure";
const COUNTS: &str = "count quantity qty circuits parallel units";
const FACTORS: [&str; 6] = ["scaling", "scalingfactor", "deratingfactor", "df", "smaxpu", "pmaxpu"];

/// What an ignored column may be.
struct Suspicion {
    what: &'static str,
    field: Option<Field>,
}

/// The warnings for those of the columns that deserve one. They hold data, and are not read. O(cells).
pub(super) fn warnings(table: &Table<'_>, columns: &[usize]) -> Vec<Diagnostic> {
    let mut values: Vec<Values<'_>> = columns.iter().map(|_| Values(Vec::new())).collect();
    let mut places = vec![None; columns.last().map_or(0, |last| last + 1)];
    columns.iter().enumerate().for_each(|(at, &column)| places[column] = Some(at));
    for cell in table.rows().filter(|_| !columns.is_empty()).flat_map(|row| table.sheet.cells(row.index)) {
        if let Some(&Some(at)) = places.get(cell.column) {
            values[at].add(cell.text);
        }
    }
    let found = columns.iter().zip(&values).filter_map(|(&index, values)| warning(table, index, values));
    found.take(MAX_WARNINGS).collect()
}

fn warning(table: &Table<'_>, index: usize, values: &Values<'_>) -> Option<Diagnostic> {
    let header = table.sheet.cell(table.columns.header_row, index)?.text;
    if table.columns.dismissed.contains(&index) {
        return None;
    }
    let (message, help, field) = if let Some(rival) = table.columns.rivals.iter().find(|rival| rival.index == index) {
        let used = table.columns.get(rival.field).filter(|used| used.is_guessed())?;
        let measure = rival.field.measure();
        let matters = measure == Measure::Flag || measure.has_units() && measure != Measure::Voltage;
        if !matters || table.rows().all(|row| row.agree(used, rival)) {
            return None;
        }
        let message = format!("the column \"{header}\" disagrees with \"{}\", and is ignored", used.header);
        (message, format!("to have it read as {}, remove the other", rival.field), Some(rival.field))
    } else if let Some(field) = header::near_miss(header, table.schema).filter(|&field| !table.has(field)) {
        (format!("the column \"{header}\" is not known, and is ignored"), naming(field), Some(field))
    } else if words(header) == "numparallel" && table.schema.knows(Field::Circuits) {
        values.differs_from(1.0).then_some(())?;
        let message = format!("the column \"{header}\" is no count of circuits, so each row is one component");
        let help = "it is an electrical equivalent; where you know the count, give it in a column circuits";
        (message, help.to_owned(), None)
    } else {
        let Suspicion { what, field } = suspicion(table, header, values)?;
        let help = field.map_or_else(|| "if it matters, work it into the other columns".to_owned(), naming);
        (format!("the column \"{header}\" is ignored, but may {what}"), help, field)
    };
    let warning = table.about_column(index, Code::Ignored, message, help).or_ignoring(header);
    Some(match field {
        Some(field) => warning.or_column(field, header),
        None => warning,
    })
}

fn naming(field: Field) -> String {
    let unit = if field.measure().has_units() { format!(", in {}", field.measure().units()) } else { String::new() };
    format!("to have it read as {field}{unit}, give it that name")
}

/// Loads and schedules have doubts of their own, which their readers raise.
fn suspicion(table: &Table<'_>, header: &str, values: &Values<'_>) -> Option<Suspicion> {
    if [&LOADS, &TIMED_LOADS, &SCHEDULE, &REQUESTS].contains(&table.schema) {
        return None;
    }
    let parts = header::split(header);
    let has = |list: &str| list.split(' ').any(|word| parts.iter().any(|part| part == word));
    let may = |what, field: Field| table.schema.knows(field).then_some(Suspicion { what, field: Some(field) });

    let status = "say what is in service";
    if has(RETIREMENT) && !values.is_flag() {
        return table.schema.knows(Field::InService).then_some(Suspicion { what: status, field: None });
    }
    if has(OUT_OF_SERVICE) && values.is_flag() {
        return may(status, Field::OutOfService).filter(|_| values.texts().any(|text| truth(text) == Some(true)));
    }
    // A word such as `retired` tells a status under any header. `no` and `0` do not.
    let is_out = |text: &str| service(text) == Some(false) && text.len() > 3 && !text.eq_ignore_ascii_case("false");
    let is_status = has(IN_SERVICE) && (values.is_flag() || has("status"));
    if is_status && values.texts().any(|text| service(text) != Some(true)) || values.texts().any(is_out) {
        return may(status, Field::InService);
    }
    if has(UNRELATED) || !values.differs_from(0.0) {
        return None;
    }
    let is_for = header.split(|c: char| !c.is_alphabetic()).any(|word| word == "FOR");
    let failure = FAILURE.iter().find(|(list, _)| has(list)).map(|&(_, field)| field);
    if let Some(field) = failure.or(is_for.then_some(Field::Unavailability)) {
        let is_of_unit = field == Field::FailureRate && has("outage") && table.schema.knows(Field::Count);
        return may("be failure data", if is_of_unit { Field::Unavailability } else { field });
    }
    if has(COUNTS) || has("number num no nr") && has("of") {
        let count = || may("say how many there are", Field::Count).or(may("say how many there are", Field::Circuits));
        if let Some(count) = count() {
            return values.differs_from(1.0).then_some(count);
        }
    }
    if FACTORS.contains(&words(header).as_str()) {
        return values.differs_from(1.0).then_some(Suspicion { what: "scale a rating or a load", field: None });
    }
    let size = SIZES.iter().find(|&&(list, field)| has(list) && table.schema.knows(field) && !table.has(field))?;
    may(if size.1 == Field::Capacity { "be a rating" } else { "describe a load" }, size.1)
}

/// The first different values of a column whose meaning is not known.
struct Values<'t>(Vec<&'t str>);

impl<'t> Values<'t> {
    fn add(&mut self, text: &'t str) {
        if self.0.len() < MAX_VALUES && !self.0.contains(&text) && !is_blank(text) {
            self.0.push(text);
        }
    }

    fn texts(&self) -> impl Iterator<Item = &'t str> {
        self.0.iter().copied()
    }

    fn is_flag(&self) -> bool {
        self.texts().all(|text| service(text).is_some())
    }

    /// Whether it holds some number other than this.
    fn differs_from(&self, usual: f64) -> bool {
        let number = |text: &str| {
            let text = to_ascii(text);
            let written = Written::split(&text)?;
            written.plain('.').or_else(|| written.plain(','))?.parse::<f64>().ok()
        };
        self.texts().filter_map(number).any(|number| number != usual)
    }
}
