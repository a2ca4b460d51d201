//! The sheets of an input, and which of them is meant.

use std::path::Path;

use super::layer::{
    self, BRANCHES, BUSES, Field, GROUPS, LOADS, REQUESTS, Remarks, SCHEDULE, Schema, Sheet, UNITS, WEATHER, words,
};
use crate::{
    base::{Code, Diagnostic, Result, wording::listed},
    input::readers::{Body, Input},
};

/// The part that a table plays in a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Buses,
    /// Demands by bus, several of which add up.
    Loads,
    Branches,
    Lines,
    Transformers,
    Units,
    Groups,
    Weather,
}

const NAMES: [(Role, &[&str]); 8] = [
    (Role::Buses, &["buses", "bus", "busses", "nodes", "node", "substations", "loadpoints"]),
    (Role::Loads, &["loads", "load", "demands", "demand"]),
    (Role::Branches, &["branches", "branch", "edges", "sections", "breakers", "switches"]),
    (Role::Lines, &["lines", "line", "cables", "cable"]),
    (Role::Transformers, &["transformers", "transformer", "trafos", "trafo"]),
    (Role::Units, &["units", "unit", "generators", "generator", "gens", "gen", "generation", "plants"]),
    (Role::Groups, &["groups", "group", "commoncause", "commoncauses", "commonmode"]),
    (Role::Weather, &["weather"]),
];

impl Role {
    /// From the name of a file or a worksheet: `buses.csv`, `Line data`.
    pub fn named(name: &str) -> Option<Self> {
        let name = words(stem(name));
        let name = ["data", "table", "list"].iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(&name);
        NAMES.iter().find(|(_, names)| names.contains(&name)).map(|&(role, _)| role)
    }

    pub fn schema(self) -> &'static Schema {
        match self {
            Self::Buses | Self::Loads => &BUSES,
            Self::Branches | Self::Lines | Self::Transformers => &BRANCHES,
            Self::Units => &UNITS,
            Self::Groups => &GROUPS,
            Self::Weather => &WEATHER,
        }
    }

    pub fn holds_branches(self) -> bool {
        matches!(self, Self::Branches | Self::Lines | Self::Transformers)
    }
}

/// A table's name without a table's extension.
pub(super) fn stem(name: &str) -> &str {
    let is_table = |extension: &str| ["csv", "tsv", "txt", "xlsx", "xlsm"].contains(&extension.to_lowercase().as_str());
    name.rsplit_once('.').filter(|(_, extension)| is_table(extension)).map_or(name, |(stem, _)| stem)
}

/// The one sheet of a text file, or those of a workbook. `-` is standard input.
pub(super) fn open(path: &Path, remarks: &mut Remarks) -> Result<Vec<Sheet>> {
    sheets(&Input::open(path, &mut remarks.warnings)?)
}

/// As [`open`], if the file is text and gives no error and no warning.
pub(super) fn open_quiet_text(path: &Path) -> Option<Sheet> {
    let mut warnings = Vec::new();
    let input = Input::open(path, &mut warnings).ok()?;
    (warnings.is_empty() && matches!(input.body, Body::Text(_))).then(|| sheets(&input).ok()?.pop())?
}

pub(super) fn sheets(input: &Input<'_>) -> Result<Vec<Sheet>> {
    let help = "name a CSV, TSV or xlsx file with a table in it";
    let refuse = |code, message| Err(input.place().error(code, message, help));
    match &input.body {
        Body::Folder(_) => refuse(Code::Unreadable, "this is a folder, not a table"),
        _ if !input.is_table() => refuse(Code::Unreadable, "this is a network, not a table"),
        Body::Text(file) => Ok(vec![layer::read_delimited(file)?]),
        Body::Binary(bytes) => match layer::read_workbook(&input.name, bytes)? {
            sheets if sheets.is_empty() => refuse(Code::Empty, "the workbook is empty"),
            sheets => Ok(sheets),
        },
    }
}

/// The only sheet with the schema's columns, or the only such one named for `role`.
/// Where none has them it is the first, which will then say what it lacks.
pub(super) fn choose<'a>(sheets: &'a [Sheet], schema: &Schema, role: Option<Role>) -> Result<&'a Sheet> {
    let mut fitting: Vec<&Sheet> = sheets.iter().filter(|sheet| layer::fits(sheet, schema)).collect();
    let preferences: [&dyn Fn(&Sheet) -> bool; 2] =
        [&|sheet| role.is_some() && Role::named(&sheet.name) == role, &|sheet| looks_like(sheet, schema)];
    for is_preferred in preferences {
        if fitting.len() > 1 && fitting.iter().any(|sheet| is_preferred(sheet)) {
            fitting.retain(|sheet| is_preferred(sheet));
        }
    }
    match fitting[..] {
        [] => Ok(&sheets[0]),
        [only] => Ok(only),
        [first, ..] => {
            let help = "save the one that is meant as a file of its own";
            Err(several(fitting, schema).with_help(help).at(first.place()).into())
        }
    }
}

/// Whether the sheet fits this schema better than any other.
pub(super) fn looks_like(sheet: &Sheet, schema: &Schema) -> bool {
    layer::likeliest_schema(sheet) == Some(schema)
}

pub(super) fn several<'a>(sheets: impl IntoIterator<Item = &'a Sheet>, schema: &Schema) -> Diagnostic {
    let names: Vec<&str> = sheets.into_iter().map(|sheet| sheet.name.as_str()).collect();
    let message = format!("the sheets {} could each be {}", listed(&names, 6), schema.title);
    Diagnostic::new(Code::AmbiguousName, message).or_ignoring(&format!("{}:*", names[names.len() - 1]))
}

/// The kind of table that the input is, if any. A network in any format counts as a branch table.
pub(super) fn schema_of(input: &Input<'_>) -> Result<Option<&'static Schema>> {
    match &input.body {
        Body::Text(file) if input.is_table() => Ok(meant_as(&layer::read_head(file)?)),
        Body::Binary(bytes) if input.is_table() => {
            let sheets = layer::read_workbook(&input.name, bytes)?;
            let is_named = |sheet: &Sheet| Role::named(&sheet.name).is_some_and(Role::holds_branches);
            if sheets.iter().any(|sheet| is_named(sheet) || looks_like(sheet, &BRANCHES)) {
                return Ok(Some(&BRANCHES));
            }
            Ok(sheets.iter().find_map(meant_as))
        }
        _ => Ok(Some(&BRANCHES)),
    }
}

/// A bus table is no input on its own, and almost any table fits as one. So a table that fits nothing
/// else is known by one telling column, and its own reader then says what it lacks.
fn meant_as(sheet: &Sheet) -> Option<&'static Schema> {
    let telling = [
        (&REQUESTS, Field::Earliest),
        (&UNITS, Field::Capacity),
        (&BRANCHES, Field::From),
        (&BRANCHES, Field::To),
        (&SCHEDULE, Field::Start),
        (&SCHEDULE, Field::End),
        (&LOADS, Field::Hour),
        (&LOADS, Field::Day),
        (&LOADS, Field::Date),
        (&LOADS, Field::Time),
    ];
    let hinted = || telling.into_iter().find(|&(schema, field)| layer::has_field(sheet, schema, field));
    layer::likeliest_schema(sheet).filter(|&schema| schema != &BUSES).or_else(|| hinted().map(|(schema, _)| schema))
}
