//! An input of any kind, for when the user has not said which it is.

use std::path::Path;

use super::{
    fleet,
    layer::{self, BRANCHES, BUSES, Field, LOADS, Remarks, SCHEDULE, Schema, Sheet, UNITS},
    loads, schedule,
    source::{self, Role},
};
use crate::{
    error::Result,
    input::{
        format::{Format, Input},
        network_from,
    },
    model::{Fleet, LoadSeries, Network, Schedule},
};

/// What an input turned out to hold.
pub(crate) enum Content {
    Network(Network),
    Fleet(Fleet),
    Loads(LoadSeries),
    Schedule(Schedule),
}

/// Reads a network, units, loads or a schedule, as the input's columns suggest.
pub(crate) fn read_any(path: &Path) -> Result<Content> {
    if let Some(fleet) = fleet::inline(path) {
        return fleet.map(Content::Fleet);
    }
    let mut remarks = Remarks::default();
    let input = Input::open(path, &mut remarks.warnings)?;
    let schema = schema_of(&input)?;
    if schema == Some(&UNITS) {
        fleet::from_table(&input, path, remarks).map(Content::Fleet)
    } else if schema == Some(&LOADS) {
        loads::from_sheets(&source::sheets(&input, path)?, remarks).map(Content::Loads)
    } else if schema == Some(&SCHEDULE) {
        schedule::from_sheets(&source::sheets(&input, path)?, remarks).map(Content::Schedule)
    } else {
        network_from(input, Some(path), remarks.warnings).map(Content::Network)
    }
}

/// The kind of table that the input is, if any. A network in any format counts as a branch table.
pub(super) fn schema_of(input: &Input) -> Result<Option<&'static Schema>> {
    match input {
        Input::Text(Format::Table, file) => Ok(meant_as(&layer::read_head(file)?)),
        Input::Text(..) | Input::Folder => Ok(Some(&BRANCHES)),
        Input::Workbook { name, bytes } => {
            let sheets = layer::read_workbook(name, bytes)?;
            let is_named = |sheet: &Sheet| Role::named(&sheet.name).is_some_and(Role::holds_branches);
            if sheets.iter().any(|sheet| is_named(sheet) || source::looks_like(sheet, &BRANCHES)) {
                return Ok(Some(&BRANCHES));
            }
            Ok(sheets.iter().find_map(meant_as))
        }
    }
}

/// A bus table is no input on its own, and almost any table fits as one. So a table that fits nothing
/// else is known by one telling column, and its own reader then says what it lacks.
fn meant_as(sheet: &Sheet) -> Option<&'static Schema> {
    let telling = [
        (&UNITS, Field::Capacity),
        (&BRANCHES, Field::From),
        (&BRANCHES, Field::To),
        (&SCHEDULE, Field::Start),
        (&SCHEDULE, Field::End),
        (&LOADS, Field::Hour),
        (&LOADS, Field::Day),
        (&LOADS, Field::Date),
    ];
    let hinted = || telling.into_iter().find(|&(schema, field)| layer::has_field(sheet, schema, field));
    layer::likeliest_schema(sheet).filter(|&schema| schema != &BUSES).or_else(|| hinted().map(|(schema, _)| schema))
}
