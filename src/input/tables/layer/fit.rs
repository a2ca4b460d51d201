//! Whether a column's values fit the meaning that its header suggests.

use rustc_hash::FxHashSet;

use super::{
    Field, Measure, Table,
    columns::Column,
    header::{self, Rank},
    measure::Scale,
    vocabulary::{BRANCHES, BUSES},
    words,
};
use crate::{
    base::{Code, Diagnostic, wording::grouped},
    input::attributes::truth,
    model::Parameter,
};

/// The longest line in the world has about 3,300 km.
const MAX_LINE_KM: f64 = 4000.0;
/// The highest voltage of distribution, and a length that no line of it has.
const DISTRIBUTION: (f64, f64) = (40.0, 300.0);
/// A bus that is out more than this share of the time is hardly meant.
const MAX_BUS_UNAVAILABILITY: f64 = 0.1;
/// Headers that a load flow has beside P and Q.
const LOAD_FLOW: [&str; 12] = ["pd", "qd", "pg", "qg", "pl", "ql", "pmw", "pkw", "qmvar", "qkvar", "pset", "vm"];

/// The first column that must not be read as its header suggests, and any warning of that.
pub(super) fn misfit(table: &Table<'_>) -> Option<(usize, Option<Diagnostic>)> {
    guessed(table).find_map(|column| {
        let reason = match column.field {
            Field::Id if is_owner_of_buses(table, column) => return Some((column.index, None)),
            Field::Electrical(_) if is_geometry(table, column) => return Some((column.index, None)),
            Field::Reliability | Field::Unavailability if is_power(table, column) => "it looks like a power",
            Field::Circuits if !all_cells(table, column, |row| row.size(column).is_some_and(is_count)) => {
                "not all its values are whole numbers above 0"
            }
            Field::Unbuilt if !cells(table, column).all(|text| truth(text).is_some()) => {
                "not all its values are true or false"
            }
            Field::RepairTime | Field::Mttr if is_minimum(table, column) => "it looks like a minimum, not minutes",
            _ => return None,
        };
        let message = format!("the column \"{}\" is not read as {}: {reason}", column.header, column.field);
        let help = "if it does mean that, give it that name and values that fit";
        let warning = table.about_column(column.index, Code::Ignored, message, help);
        Some((column.index, Some(warning.or_column(column.field, column.header).or_ignoring(column.header))))
    })
}

/// Takes lengths that can only be metres for metres, and warns of every reading that the values put in doubt.
pub(super) fn doubts(table: &mut Table<'_>) -> Vec<Diagnostic> {
    let mut found: Vec<_> = guessed(table).filter_map(|column| doubt(table, column)).collect();
    let Some(&length) = guessed(table).find(|column| column.field == Field::Length) else { return found };
    let (longest, header) = (largest(table, &length), length.header);
    if longest <= DISTRIBUTION.1 {
        return found;
    }
    let voltage = table.columns.get(Field::Voltage).map(|voltage| largest(table, voltage));
    let is_distribution = voltage.is_some_and(|kv| kv > 0.0 && kv <= DISTRIBUTION.0);
    let is_bare = length.scale.is_none() && cells(table, &length).all(|text| !text.ends_with(char::is_alphabetic));
    let km = grouped(longest.round());
    let (message, help, name) = if longest > MAX_LINE_KM && is_bare {
        let columns = table.columns.used.iter_mut().chain(&mut table.columns.twins);
        columns.filter(|c| c.field == Field::Length && c.scale.is_none()).for_each(|c| c.scale = Some(Scale::METRE));
        let message = format!("the column \"{header}\" is read as metres, since no line is {km} km long");
        (message, "state the unit in its header", "length_m")
    } else if longest > MAX_LINE_KM || is_distribution && is_bare {
        let message = format!("the column \"{header}\" gives a line of {km} km, which may be metres");
        (message, "state the right unit in its header", "length_m")
    } else {
        return found;
    };
    found.push(table.about_column(length.index, Code::Doubtful, message, help).or_column(name, header));
    found
}

fn doubt(table: &Table<'_>, column: &Column<'_>) -> Option<Diagnostic> {
    let (field, header) = (column.field, column.header);
    let reason = match field {
        Field::Reliability | Field::Unavailability if may_be_power(table, column) => "it may be a power",
        Field::Count if column.rank != Rank::Own && is_running(table, column) => "it counts 1, 2, 3 as an index does",
        _ if field.measure() == Measure::Power && is_winter(table, column) => "its W, taken for watts, may be winter",
        _ => return None,
    };
    let message = format!("the column \"{header}\" is read as {field}, but {reason}");
    let warning = table.about_column(column.index, Code::Doubtful, message, "rename it to say what it holds");
    Some(warning.or_column(field.with_unit(), header).or_ignoring(header))
}

/// The columns whose meaning the user has not settled.
fn guessed<'t, 'a>(table: &'t Table<'a>) -> impl Iterator<Item = &'t Column<'a>> {
    table.columns.used.iter().filter(|column| column.is_guessed())
}

fn cells<'t>(table: &'t Table<'_>, column: &Column<'_>) -> impl Iterator<Item = &'t str> {
    table.texts(column.index)
}

fn all_cells(table: &Table<'_>, column: &Column<'_>, test: impl Fn(super::Row<'_>) -> bool) -> bool {
    table.rows().filter(|row| row.holds(column.index)).all(test)
}

fn sizes(table: &Table<'_>, column: &Column<'_>) -> impl Iterator<Item = f64> {
    table.rows().filter_map(|row| row.size(column))
}

fn largest(table: &Table<'_>, column: &Column<'_>) -> f64 {
    sizes(table, column).fold(0.0, f64::max)
}

fn is_count(number: f64) -> bool {
    number >= 1.0 && number.fract() == 0.0
}

fn is_running(table: &Table<'_>, column: &Column<'_>) -> bool {
    table.rows().len() > 3 && table.rows().zip(1..).all(|(row, at)| row.size(column) == Some(at.into()))
}

/// Beside `name`, a `substation` that several buses share is where they stand, and not their id.
fn is_owner_of_buses(table: &Table<'_>, column: &Column<'_>) -> bool {
    let (name, mut seen) = (words(&table.sheet.name), FxHashSet::default());
    words(column.header) == "substation"
        && table.has(Field::Name)
        && !(name.starts_with("load") || name.starts_with("demand"))
        && !cells(table, column).all(|text| seen.insert(text))
}

/// An `x` beside a `y` is a coordinate, and with no reactance, a `ratio` or an `angle` may be anything.
fn is_geometry(table: &Table<'_>, column: &Column<'_>) -> bool {
    match words(column.header).as_str() {
        "x" => table.headers().any(|header| words(header) == "y"),
        "ratio" | "shift" | "angle" => !Parameter::REACTANCES.iter().any(|&form| table.has(Field::Electrical(form))),
        _ => false,
    }
}

fn is_letter(column: &Column<'_>) -> bool {
    matches!(column.header, "p" | "P" | "q" | "Q")
}

fn has_load_flow(table: &Table<'_>) -> bool {
    table.headers().any(|header| LOAD_FLOW.contains(&words(header).as_str()))
}

/// Whether a column headed P or Q, as a probability, would have a bus out for much of the time.
fn is_unlikely(table: &Table<'_>, column: &Column<'_>) -> bool {
    let out = |size: f64| if column.field == Field::Reliability { 1.0 - size } else { size };
    sizes(table, column).any(|size| out(size) > MAX_BUS_UNAVAILABILITY + 1e-9)
}

/// A lone P or Q that cannot be a probability, or that a load flow explains better.
fn is_power(table: &Table<'_>, column: &Column<'_>) -> bool {
    // A branch's `p` and `q` are as DOT has them, so a wrong one is an error.
    if !is_letter(column) || table.has(Field::From) && column.header.chars().all(char::is_lowercase) {
        return false;
    }
    let is_beyond = || sizes(table, column).any(|size| !(0.0..=1.0).contains(&size));
    let other = table.headers_at().find(|&(at, text)| at != column.index && matches!(text, "p" | "P" | "q" | "Q"));
    if let Some((index, _)) = other {
        let other = Column { index, ..*column };
        return table
            .rows()
            .any(|row| row.size(column).zip(row.size(&other)).is_some_and(|(p, q)| (p + q - 1.0).abs() > 1e-3));
    }
    match table.schema == &BUSES {
        true => is_beyond() || has_load_flow(table) && is_unlikely(table, column),
        false => Field::FORMS.into_iter().filter(|&form| table.has(form)).count() > 1 && is_beyond(),
    }
}

fn may_be_power(table: &Table<'_>, column: &Column<'_>) -> bool {
    let is_paired = table.has(Field::Reliability) && table.has(Field::Unavailability);
    is_letter(column)
        && !is_paired
        && table.schema != &BRANCHES
        && (has_load_flow(table) || table.schema == &BUSES && is_unlikely(table, column))
}

/// `Repair min` beside `Repair max`.
fn is_minimum(table: &Table<'_>, column: &Column<'_>) -> bool {
    let mut opposite = header::split(column.header);
    let Some(word) = opposite.iter_mut().find(|word| *word == "min") else { return false };
    "max".clone_into(word);
    table.headers().any(|header| header::split(header) == opposite)
}

/// `Rating W`, with less than a kilowatt or two in every row.
fn is_winter(table: &Table<'_>, column: &Column<'_>) -> bool {
    header::split(column.header).iter().any(|word| word == "w")
        && column.scale.is_some_and(|scale| scale.apply(1e6) == 1.0)
        && largest(table, column) < 0.002
}
