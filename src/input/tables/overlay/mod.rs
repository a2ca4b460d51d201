//! Failure data laid over a network: by component, by the ends of a branch, by class, or by bus. Bus tables too.

mod classes;
mod components;
mod nodes;
mod plants;

use std::path::Path;

use super::{
    dependence,
    layer::{self, BRANCH_DATA, Field, Remarks, Row, Sheet, Table, UNIT_DATA},
    source, unread,
};
use crate::{
    base::{
        Code, Diagnostic, Result,
        wording::{counted, listed},
    },
    input::{Input, attributes::never_failing, limits},
    model::{Network, Unit},
};

/// The warnings that describe the network as a whole have these codes. Each table makes earlier ones stale.
const SUMMARIES: [Code; 3] = [Code::NoBranchData, Code::NoUnitData, Code::NeverFailing];

/// Lays a table of failure data over a network. `-` is standard input.
///
/// A row names a component by `id`, a branch by `from`, `to` and `circuit`, the units at a `bus`,
/// or a class by `kind` and `voltage_kv`. A class fills in only for components that have no data.
/// A bus table, known by its demands or sources, describes buses that the network already has.
/// A table of common-cause groups or of weather adds to those of the network.
/// Rows that match nothing, and components left with no data, join the network's warnings.
/// After an error, some rows may have been applied.
pub fn apply_data(network: &mut Network, path: impl AsRef<Path>) -> Result<()> {
    let mut remarks = Remarks::default();
    let input = Input::open(path.as_ref(), &mut remarks.warnings)?;
    let sheets = source::sheets(&input)?;
    let has_data = |sheet: &&Sheet| {
        layer::fits(sheet, &BRANCH_DATA)
            || has_failure_data(sheet)
            || nodes::is_bus_table(sheet)
            || dependence::role_of(sheet).is_some()
    };
    let (mut used, mut unread): (Vec<&Sheet>, Vec<&Sheet>) = sheets.iter().partition(has_data);
    if used.is_empty() {
        // The first will say what it lacks.
        used.push(unread.remove(0));
    }
    for sheet in used {
        apply_sheet(network, sheet, &mut remarks)?;
        network.warnings.retain(|warning| !unread::is_about(warning, sheet));
    }
    if !unread.is_empty() {
        let names = listed(unread.iter().map(|sheet| &sheet.name), 8);
        remarks.notes.push(format!("sheets with no failure data: {names}"));
    }
    limits::thin_warnings(&mut remarks.warnings);
    network.warnings.retain(|warning| !SUMMARIES.contains(&warning.code()));
    network.warnings.extend(remarks.warnings);
    network.warnings.extend(summaries(network));
    network.notes.extend(remarks.notes);
    network.files.extend(input.file());
    Ok(())
}

fn has_failure_data(sheet: &Sheet) -> bool {
    let has_form = || Field::FORMS.into_iter().any(|field| layer::has_field(sheet, &BRANCH_DATA, field));
    layer::fits(sheet, &BRANCH_DATA) && has_form() || layer::fits(sheet, &UNIT_DATA)
}

fn apply_sheet(network: &mut Network, sheet: &Sheet, remarks: &mut Remarks) -> Result<()> {
    if let Some(role) = dependence::role_of(sheet) {
        let added = dependence::read(role, sheet, network, remarks)?;
        remarks.notes.push(format!("{}: added {added}", sheet.name));
        return Ok(());
    }
    if nodes::is_bus_table(sheet) {
        return nodes::apply(network, sheet, remarks);
    }
    let is_for_units =
        layer::has_field(sheet, &UNIT_DATA, Field::Bus) && !layer::has_field(sheet, &BRANCH_DATA, Field::From);
    let counts = Table::read(sheet, if is_for_units { &UNIT_DATA } else { &BRANCH_DATA }, remarks, |table| {
        table.require_rows("failure data")?;
        let mut counts = MatchCounts::default();
        if is_for_units {
            plants::apply(table, network, &mut counts)?;
        } else {
            let classes = components::apply(table, network, &mut counts)?;
            classes::apply(table, &classes, network, &mut counts)?;
        }
        Ok(counts)
    })?;
    remarks.notes.push(format!("{}: {}", sheet.name, counts.summary()));
    Ok(())
}

/// What one table did.
#[derive(Default)]
struct MatchCounts {
    branches: usize,
    nodes: usize,
    units: usize,
    /// The elements that got a device or a figure of operation.
    operated: usize,
    /// The branches that got a reactance, a tap or a shift.
    electrical: usize,
    /// The elements that were told their groups, their exposure or the quality of their data.
    described: usize,
    /// The components of a class that had data already.
    kept: usize,
    unmatched: usize,
}

impl MatchCounts {
    fn miss(&mut self, table: &Table<'_>, row: Row<'_>, reason: &str, help: &str) {
        self.unmatched += 1;
        let message = format!("this row matches nothing: {reason}");
        table.warn(row.place().about(Code::UnknownName, message, help));
    }

    fn summary(&self) -> String {
        let given = [(self.branches, "branch"), (self.nodes, "node"), (self.units, "unit")];
        let given = listed(given.iter().filter(|(count, _)| *count > 0).map(|&(count, noun)| counted(count, noun)), 3);
        let mut summary = format!("gave failure data to {}", if given.is_empty() { "nothing" } else { &given });
        let others = [(self.operated, "protection and switching", "component"), (self.electrical, "DC flow", "branch")];
        for (at, (count, subject, noun)) in others.into_iter().filter(|&(count, ..)| count > 0).enumerate() {
            let other = format!("data on {subject} to {}", counted(count, noun));
            summary =
                if given.is_empty() && at == 0 { format!("gave {other}") } else { format!("{summary}, and {other}") };
        }
        if self.described > 0 {
            let traits = format!("groups, exposure or data classes to {}", counted(self.described, "component"));
            let is_all = given.is_empty() && self.operated == 0;
            summary = if is_all { format!("gave {traits}") } else { format!("{summary}, and {traits}") };
        }
        if self.kept > 0 {
            summary += &format!("; {} of these classes kept data given earlier", counted(self.kept, "component"));
        }
        summary + &self.misses()
    }

    fn misses(&self) -> String {
        if self.unmatched > 0 { format!("; {} matched nothing", counted(self.unmatched, "row")) } else { String::new() }
    }
}

fn gives_operation(table: &Table<'_>, row: Row<'_>) -> bool {
    table.fields().any(|field| field.is_operation() && row.text(field).is_some())
}

fn gives_electrical(table: &Table<'_>, row: Row<'_>) -> bool {
    table.fields().any(|field| field.is_electrical() && row.text(field).is_some())
}

/// The rows that say how often something fails, how it is operated, or how it conducts. The others change nothing.
fn rows_with_data<'a>(table: &'a Table<'a>) -> impl Iterator<Item = Row<'a>> {
    table.rows().filter(|row| {
        let has_data = Field::FORMS.into_iter().chain(Field::TRAITS).any(|field| row.text(field).is_some())
            || gives_operation(table, *row)
            || gives_electrical(table, *row);
        if !has_data {
            let warning =
                Diagnostic::new(Code::Ignored, "this row does not say how often anything fails, so it changes nothing");
            table.warn(warning.with_help("give a failure rate, an MTTF or a probability").at(row.place()));
        }
        has_data
    })
}

fn summaries(network: &Network) -> Vec<Diagnostic> {
    let left = |count: usize, noun: &str, names: String, code: Code| {
        let verb = if count == 1 { "is" } else { "are" };
        let message = format!("{} ({names}) {verb} left with no failure data", counted(count, noun));
        (count > 0)
            .then(|| Diagnostic::new(code, message).with_help("add rows").suggesting(0.99).at(network.place.clone()))
    };
    let branches = || network.branches().iter().filter(|branch| network.is_live(branch) && branch.failure.is_none());
    let nodes = || network.nodes().iter().filter(|node| node.in_service);
    let is_lacking = |unit: &&Unit| unit.failure.is_none();
    let lacking_units = nodes().flat_map(|node| &node.units).filter(is_lacking).count();
    let plants = nodes().filter(|node| node.units.iter().any(|unit| is_lacking(&unit))).map(|node| &node.name);
    // With no data for any unit, the generator buses are sources with no limit, and the notes say so.
    let has_plants = nodes().flat_map(|node| &node.units).any(|unit| unit.failure.is_some());
    let warnings = [
        left(branches().count(), "branch", listed(branches().map(|b| &b.id), 5), Code::NoBranchData),
        left(lacking_units, "unit", format!("at {}", listed(plants, 5)), Code::NoUnitData).filter(|_| has_plants),
        never_failing(nodes().flat_map(|node| &node.units)),
    ];
    warnings.into_iter().flatten().collect()
}
