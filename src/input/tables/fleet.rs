//! A fleet from the inline form, a unit table or a network.

use std::path::Path;

use super::{
    content,
    layer::{BRANCHES, Remarks, Table, UNITS},
    source::{self, Role},
    units,
};
use crate::{
    error::{Diagnostic, Result},
    input::{attributes::never_failing, format::Input, inline, limits, network_from, text},
    model::Fleet,
};

/// Reads units from the inline form `6x125@0.092,4x43@0.074`, or from the path of a unit table or
/// of a network whose nodes have units. `-` is standard input.
pub fn read_fleet(units: &str) -> Result<Fleet> {
    let path = Path::new(units);
    if let Some(fleet) = inline(path) {
        return fleet;
    }
    let mut remarks = Remarks::default();
    let input = Input::open(path, &mut remarks.warnings)?;
    if content::schema_of(&input)?.is_some_and(|schema| std::ptr::eq(schema, &BRANCHES)) {
        return Fleet::from_network(&network_from(input, Some(path), remarks.warnings)?);
    }
    from_table(&input, path, remarks)
}

/// The units of a table that a node names. It is never read as a network, so no file can include itself.
pub(in crate::input) fn units_from_file(path: &Path) -> Result<Fleet> {
    let mut remarks = Remarks::default();
    read_table(&Input::open(path, &mut remarks.warnings)?, path, remarks)
}

/// `None` if the argument is a path.
pub(super) fn inline(argument: &Path) -> Option<Result<Fleet>> {
    let text = argument.to_str().filter(|text| inline::is_inline(text) && !argument.exists())?;
    Some(inline::parse_units(text).map(|units| with_warning(Fleet::new(text.trim(), units))))
}

pub(super) fn from_table(input: &Input, path: &Path, remarks: Remarks) -> Result<Fleet> {
    read_table(input, path, remarks).map(with_warning)
}

fn with_warning(mut fleet: Fleet) -> Fleet {
    fleet.warnings.extend(never_failing(&fleet.units));
    fleet
}

fn read_table(input: &Input, path: &Path, mut remarks: Remarks) -> Result<Fleet> {
    let sheets = source::sheets(input, path)?;
    let sheet = source::choose(&sheets, &UNITS, Some(Role::Units))?;
    let units = Table::read(sheet, &UNITS, &mut remarks, |table| {
        table.require_rows("units")?;
        let units: Vec<_> = units::read(table)?.into_iter().map(|(_, unit)| unit).collect();
        if units.is_empty() {
            let refusal = Diagnostic::new("the fleet is empty: no row has a unit in service with a capacity above 0");
            return Err(refusal.with_help("check the capacities, counts and statuses").at(table.header_place()).into());
        }
        Ok(units)
    })?;
    limits::thin_warnings(&mut remarks.warnings);
    let name = text::name_of(path);
    Ok(Fleet {
        warnings: remarks.warnings,
        notes: remarks.notes,
        files: Some(path).filter(|&path| path != Path::new("-")).map(Path::to_path_buf).into_iter().collect(),
        ..Fleet::new(Path::new(&name).file_stem().unwrap_or_default().to_string_lossy(), units)
    })
}
