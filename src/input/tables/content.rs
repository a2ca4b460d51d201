//! An input of any kind, for when the user has not said which it is.

use std::path::Path;

use super::{
    fleet,
    layer::{self, BRANCHES, LOADS, Remarks, SCHEDULE, Schema, UNITS},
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
    let is = |other: &Schema| schema.is_some_and(|schema| std::ptr::eq(schema, other));
    if is(&UNITS) {
        fleet::from_table(&input, path, remarks).map(Content::Fleet)
    } else if is(&LOADS) {
        loads::from_sheets(&source::sheets(&input, path)?, remarks).map(Content::Loads)
    } else if is(&SCHEDULE) {
        schedule::from_sheets(&source::sheets(&input, path)?, remarks).map(Content::Schedule)
    } else {
        network_from(input, Some(path), remarks.warnings).map(Content::Network)
    }
}

/// The kind of table that the input is, if any. A network in any format counts as a branch table.
pub(super) fn schema_of(input: &Input) -> Result<Option<&'static Schema>> {
    match input {
        Input::Text(Format::Table, file) => Ok(layer::likeliest_schema(&layer::read_head(file)?)),
        Input::Text(..) | Input::Folder => Ok(Some(&BRANCHES)),
        Input::Workbook { name, bytes } => {
            let sheets = layer::read_workbook(name, bytes)?;
            let is_named = |sheet: &layer::Sheet| Role::named(&sheet.name).is_some_and(Role::holds_branches);
            if sheets.iter().any(|sheet| is_named(sheet) || source::looks_like(sheet, &BRANCHES)) {
                return Ok(Some(&BRANCHES));
            }
            Ok(sheets.iter().find_map(layer::likeliest_schema))
        }
    }
}
