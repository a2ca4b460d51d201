//! MATPOWER cases, versions 1 and 2.
//!
//! A case is a MATLAB function, and real ones compute: they rescale columns from kW, and hold
//! expressions in cells. So the file is run, in the small part of MATLAB that `script` knows, and
//! any statement outside that part is refused by line. Time and memory are linear in the file.

mod cursor;
mod expression;
mod literal;
mod matrix;
mod script;
#[cfg(test)]
mod tests;

use std::{collections::BTreeMap, path::Path, rc::Rc, sync::Arc};

use compact_str::ToCompactString;
use matrix::Matrix;
use script::Script;

use super::{
    case::{COLUMNS, Case, set_impedance, unpadded},
    caveats::Caveat,
};
use crate::{
    base::{Code, Diagnostic, Place, Result, SourceFile, wording::counted},
    model::{BASE_MVA, Branch, BranchKind, Network},
};

// The columns that are used, counted from 0.
const BUS_I: usize = 0;
const BUS_TYPE: usize = 1;
const PD: usize = 2;
const BASE_KV: usize = 9;
const GEN_BUS: usize = 0;
const GEN_STATUS: usize = 7;
const PMAX: usize = 8;
const PMIN: usize = 9;
const F_BUS: usize = 0;
const T_BUS: usize = 1;
const BR_X: usize = 3;
const RATE_A: usize = 5;
const TAP: usize = 8;
const SHIFT: usize = 9;
const BR_STATUS: usize = 10;
const DC_STATUS: usize = 2;

const DISPATCHABLE: Caveat = Caveat {
    code: Code::Doubtful,
    noun: "dispatchable load",
    message: "counted as firm demand: {mw} in {n} (PMAX 0, PMIN below 0)",
    help: "if it may be shed freely, set its GEN_STATUS to 0",
};
const UNREAD: Caveat = Caveat {
    code: Code::Ignored,
    noun: "table",
    message: "left out: {n} that may hold a part of the grid",
    help: "only bus, gen and branch are read; add its elements to those, or delete it",
};

/// Whether the first line of code starts a function or sets a field of `mpc`.
pub(super) fn recognises(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim_start).filter(|line| !line.is_empty() && !line.starts_with(['%', '#']));
    lines.next().is_some_and(|line| line.starts_with("mpc.") || line.starts_with("function") && line.contains('='))
}

pub(super) fn read(file: &Arc<SourceFile>, _: Option<&Path>) -> Result<Network> {
    let script = Script::run(file)?;
    let table = |field, columns| Table::of(&script, file, field, columns);
    let (buses, generators, branches) = (table("bus", 13)?, table("gen", 10)?, table("branch", 11)?);
    let mut case = Case::default();
    case.reserve(buses.matrix.rows, branches.matrix.rows)?;
    let mut texts = |field, table: &Table<'_>| labels(&script, field, table, &mut case.network.warnings);
    let (names, fuels) = (texts("bus_name", &buses), texts("genfuel", &generators));

    for (index, (row, place)) in buses.rows().enumerate() {
        let bus = case.add_bus(row[BUS_I], row[BUS_TYPE], row[BASE_KV], place.clone())?;
        case.name_bus(bus, names.get(index).map_or("", String::as_str));
        case.add_load(bus, row[PD], &place)?;
    }
    for (index, (row, place)) in generators.rows().enumerate() {
        let bus = case.bus(row[GEN_BUS], "generator", &place)?;
        if !is_in_service(row[GEN_STATUS], &place)? {
            continue;
        }
        // As MATPOWER's `isload` has it.
        if row[PMAX] == 0.0 && row[PMIN] < 0.0 && row[PMIN] >= -1e8 {
            case.add_load(bus, -row[PMIN], &place)?;
            case.caveats.add_power(&DISPATCHABLE, format_args!("bus {}", row[GEN_BUS]), -row[PMIN], &place);
        } else if row[PMAX] <= 0.0 && row[PMIN] < 0.0 {
            case.leave_out_consumer(format_args!("bus {}", row[GEN_BUS]), -row[PMIN], &place);
        } else if let Some(unit) = case.add_generator(bus, row[PMAX], place)? {
            unit.kind = fuels.get(index).and_then(|fuel| unpadded(fuel));
        }
    }
    let base = script.matrix("baseMVA").filter(|base| base.rows == 1).and_then(|base| base.row(0).first().copied());
    add_branches(&mut case, &branches, base.filter(|&mva| mva > 0.0))?;
    for (name, place) in &script.unread {
        case.caveats.add(&UNREAD, name, place);
    }
    if script.matrix("dcline").is_some() {
        let lines = table("dcline", 3)?;
        let mut live = lines.rows().filter(|(row, _)| row[DC_STATUS] > 0.0);
        if let Some((_, place)) = live.next() {
            case.leave_out(1 + live.count(), "DC line", place);
        }
    }
    case.network.name = script.function.to_owned();
    case.finish()
}

/// A branch with a tap, a phase shift or two voltages is a transformer. Circuits are numbered in file order.
fn add_branches(case: &mut Case, branches: &Table<'_>, base_mva: Option<f64>) -> Result<()> {
    let mut circuits: BTreeMap<_, u32> = BTreeMap::new();
    for (number, (row, place)) in (1..).zip(branches.rows()) {
        let (from, to) = (case.bus(row[F_BUS], "branch", &place)?, case.bus(row[T_BUS], "branch", &place)?);
        let circuit = circuits.entry((from.min(to), from.max(to))).or_default();
        *circuit += 1;
        let voltages = case.network[from].voltage_kv.zip(case.network[to].voltage_kv);
        let transforms = row[TAP] != 0.0 || row[SHIFT] != 0.0 || voltages.is_some_and(|(from, to)| from != to);
        let mut branch = Branch {
            in_service: is_in_service(row[BR_STATUS], &place)?,
            kind: Some(if transforms { BranchKind::Transformer } else { BranchKind::Line }),
            circuit: Some(circuit.to_compact_string()),
            source_id: crate::model::SourceId::Row(number),
            ..Branch::new(from, to)
        };
        set_impedance(&mut branch, |branch| {
            let message = "the case has no baseMVA above 0, so its reactances are unknown";
            let mva = base_mva.ok_or_else(|| place.error(Code::NoReactance, message, "add mpc.baseMVA = 100;"))?;
            branch.reactance(row[BR_X] * (BASE_MVA / mva)).tap(row[TAP]).phase_shift(row[SHIFT]);
            Ok(())
        });
        case.add_branch(branch, row[RATE_A], place)?;
    }
    Ok(())
}

fn is_in_service(status: f64, place: &Place) -> Result<bool> {
    if status.abs() < 10.0 && f64::from(status as i8) == status {
        return Ok(status > 0.0);
    }
    Err(place.error(Code::InvalidValue, format!("the status is {status}, but must be 1 or 0"), COLUMNS))
}

/// One text for each row of a table, or none.
fn labels(script: &Script<'_>, field: &str, table: &Table<'_>, warnings: &mut Vec<Diagnostic>) -> Rc<[String]> {
    match script.texts(field) {
        Some(texts) if texts.len() == table.matrix.rows => texts,
        Some(texts) => {
            let (given, rows) = (counted(texts.len(), "name"), counted(table.matrix.rows, "row"));
            let warning = Diagnostic::new(Code::Ignored, format!("{field} has {given} for {rows}, so it is ignored"));
            warnings.push(warning.with_help("give one name for each row").at(Place::whole(table.file)));
            Rc::default()
        }
        None => Rc::default(),
    }
}

/// A matrix of the case that has all the columns of its kind.
struct Table<'a> {
    file: &'a Arc<SourceFile>,
    matrix: &'a Matrix,
}

impl<'a> Table<'a> {
    fn of(script: &'a Script<'_>, file: &'a Arc<SourceFile>, field: &str, columns: usize) -> Result<Self> {
        let name = script.variable(field);
        let Some(matrix) = script.matrix(field) else {
            let help = "a MATPOWER case sets the matrices mpc.bus, mpc.gen and mpc.branch";
            return Err(Place::whole(file).error(Code::Syntax, format!("the file does not set {name}"), help));
        };
        let table = Self { file, matrix };
        if let Some((row, place)) = table.rows().next().filter(|(row, _)| row.len() < columns) {
            let message = format!("{name} has {}, but needs at least {columns}", counted(row.len(), "column"));
            return Err(place.error(Code::MissingColumn, message, COLUMNS));
        }
        Ok(table)
    }

    fn rows(&self) -> impl Iterator<Item = (&'a [f64], Place)> {
        (0..self.matrix.rows).map(|row| {
            let written = self.matrix.spans.get(row).cloned();
            (self.matrix.row(row), written.map_or_else(|| Place::whole(self.file), |at| Place::bytes(self.file, at)))
        })
    }
}
