//! A fleet from the inline form, a unit table or a network.

use std::{collections::BTreeSet, path::Path};

use super::{
    apply_data,
    layer::{BRANCHES, Field, Remarks, Sheet, Table, UNITS},
    source::{self, Role},
    units,
};
use crate::{
    base::{
        Code, Diagnostic, Result,
        wording::{counted, did_you_mean, listed},
    },
    input::{Input, attributes::never_failing, inline, limits, network_from},
    model::{Fleet, Megawatts, Network, Unit},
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
    if source::schema_of(&input)? == Some(&BRANCHES) {
        return Fleet::from_network(&network_from(&input, remarks.warnings)?);
    }
    from_table(&input, remarks)
}

/// As [`read_fleet`], with these tables of failure data laid over the units as by [`apply_data`].
pub fn read_fleet_with_data(units: &str, data: &[impl AsRef<Path>]) -> Result<Fleet> {
    if data.is_empty() {
        return read_fleet(units);
    }
    let lay_over = |network: &mut Network| data.iter().try_for_each(|table| apply_data(network, table));
    let mut remarks = Remarks::default();
    let mut fleet = match inline(Path::new(units)) {
        Some(fleet) => fleet?,
        None => {
            let input = Input::open(Path::new(units), &mut remarks.warnings)?;
            if source::schema_of(&input)? != Some(&UNITS) {
                let mut network = network_from(&input, remarks.warnings)?;
                return lay_over(&mut network).and_then(|()| without_removed_types(Fleet::from_network(&network)?));
            }
            from_table(&input, remarks)?
        }
    };
    let mut network = Network::new();
    network.node(&fleet.name).units = fleet.units;
    (network.warnings, network.notes, network.files) = (fleet.warnings, fleet.notes, fleet.files);
    lay_over(&mut network)?;
    fleet.units = std::mem::take(&mut network.node(&fleet.name).units);
    (fleet.warnings, fleet.notes, fleet.files) = (network.warnings, network.notes, network.files);
    without_removed_types(fleet)
}

/// A type that a table gives a rate of 1 would otherwise count as installed, and lead the ranking.
fn without_removed_types(mut fleet: Fleet) -> Result<Fleet> {
    let is_out = |unit: &Unit| !unit.has_own_row && unit.failure.is_some_and(|own| own.availability.p() == 0.0);
    let kinds = |out: bool| -> BTreeSet<&String> {
        fleet.units.iter().filter(|unit| is_out(unit) == out).filter_map(|unit| unit.kind.as_ref()).collect()
    };
    let removed: Vec<String> = kinds(true).difference(&kinds(false)).map(|&kind| kind.clone()).collect();
    leave_out(&mut fleet, &removed).map(|()| fleet)
}

/// Takes the units with these names or of these types out of a fleet. It is an error if one names none.
pub fn leave_out(fleet: &mut Fleet, names: &[String]) -> Result<()> {
    if names.is_empty() {
        return Ok(());
    }
    // A unit with no name goes by its place in the fleet, which must not change.
    (0..fleet.units.len()).for_each(|at| fleet.units[at].name = Some(fleet.unit_id(at)));
    let is_named = |unit: &Unit, name: &String| {
        unit.name.as_ref() == Some(name) || unit.kind.as_ref().is_some_and(|kind| kind.eq_ignore_ascii_case(name))
    };
    if let Some(name) = names.iter().find(|name| !fleet.units.iter().any(|unit| is_named(unit, name))) {
        let kinds: BTreeSet<&str> = fleet.units.iter().filter_map(|unit| unit.kind.as_deref()).collect();
        let units = || fleet.units.iter().filter_map(|unit| unit.name.as_deref());
        let help = did_you_mean(name, kinds.iter().copied().chain(units()))
            .unwrap_or_else(|| format!("it has {}", listed(kinds.iter().copied().chain(units()), 16)));
        let message = format!("{} has no unit or type \"{name}\"", fleet.name);
        return Err(Diagnostic::new(Code::UnknownName, message).with_help(help).into());
    }
    let stale = never_failing(&fleet.units);
    fleet.warnings.retain(|own| stale.as_ref().is_none_or(|stale| own.message() != stale.message()));
    let gone: Vec<Unit> = fleet.units.extract_if(.., |unit| names.iter().any(|name| is_named(unit, name))).collect();
    let total: Megawatts = gone.iter().map(|unit| unit.capacity).sum();
    fleet.notes.push(format!("{}: {total} MW in {} is left out", fleet.name, counted(gone.len(), "unit")));
    fleet.warnings.extend(never_failing(&fleet.units));
    Ok(())
}

/// The units of a table that a node names: all of them, or if it has a column `bus`, those at the node.
/// It is never read as a network, so no file can include itself.
pub fn units_from_file(path: &Path, node: &str, network: &mut Network) -> Result<Vec<Unit>> {
    let mut remarks = Remarks::default();
    let units = read_table(&source::open(path, &mut remarks)?, Some(node), &mut remarks)?;
    if !network.files.iter().any(|file| file == path) {
        network.files.push(path.to_owned());
        network.notes.extend(remarks.notes);
        network.warnings.extend(remarks.warnings);
    }
    Ok(units)
}

/// Whether an argument is units with no network. Standard input can be read only once, so it is not looked at.
#[cfg(feature = "cli")]
pub(crate) fn holds_units(argument: &Path) -> bool {
    let schema = || source::schema_of(&Input::open(argument, &mut Vec::new()).ok()?).ok()?;
    inline(argument).is_some() || argument != Path::new("-") && argument.is_file() && schema() == Some(&UNITS)
}

/// `None` if the argument is a path.
pub(super) fn inline(argument: &Path) -> Option<Result<Fleet>> {
    let text = argument.to_str().filter(|text| inline::is_inline(text) && !argument.exists())?;
    Some(inline::parse_units(text).map(|units| fleet(text.trim(), units, Remarks::default())))
}

pub(super) fn from_table(input: &Input<'_>, mut remarks: Remarks) -> Result<Fleet> {
    let units = read_table(&source::sheets(input)?, None, &mut remarks)?;
    Ok(Fleet { files: Vec::from_iter(input.file()), ..fleet(&input.stem(), units, remarks) })
}

fn fleet(name: &str, units: Vec<Unit>, Remarks { mut warnings, notes }: Remarks) -> Fleet {
    limits::thin_warnings(&mut warnings);
    warnings.extend(never_failing(&units));
    Fleet { warnings, notes, ..Fleet::new(name, units) }
}

fn read_table(sheets: &[Sheet], node: Option<&str>, remarks: &mut Remarks) -> Result<Vec<Unit>> {
    let chosen = source::choose(sheets, &UNITS, Some(Role::Units))?;
    for other in sheets.iter().filter(|&sheet| !std::ptr::eq(sheet, chosen) && source::looks_like(sheet, &UNITS)) {
        let message = format!("the sheet {} is not read, but may hold generating units", other.name);
        let help = format!("to have them count, move its rows to the sheet {}", chosen.name);
        remarks
            .warnings
            .push(other.place().about(Code::UnreadTable, message, help).or_ignoring(&format!("{}:*", other.name)));
    }
    Table::read(chosen, &UNITS, remarks, |table| {
        table.require_rows("units")?;
        let node = node.filter(|_| table.has(Field::Bus));
        let mut units = Vec::new();
        for (row, unit) in units::read(table)? {
            if node.is_none() || row.name(Field::Bus)? == node {
                units.push(unit);
            }
        }
        if units.is_empty() {
            let at = node.map_or_else(String::new, |node| format!(" at bus {node}"));
            let message = format!("the fleet is empty: no row has a unit in service{at} above 0 MW");
            let help = "check the capacities, counts and statuses";
            return Err(table.header_place().error(Code::Empty, message, help));
        }
        Ok(units)
    })
}
