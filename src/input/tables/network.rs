//! A network from one branch table, a folder or a workbook.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::Arc,
};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    branches::{self, Context},
    buses::{self, Directory},
    census, dependence,
    layer::{self, BRANCHES, BUSES, Field, Remarks, Schema, Sheet, Table, UNITS},
    source::{self, Role},
    units, unread,
};
use crate::{
    base::{Code, Diagnostic, Error, Result, SourceFile, threads},
    input::misspellings,
    model::{BranchKind, Network},
};

/// Smaller folders are read before a thread could start.
const MIN_BYTES_FOR_THREADS: u64 = 1 << 20;

pub fn network_from_text(file: &Arc<SourceFile>, _: Option<&Path>) -> Result<Network> {
    assemble(&[(Role::Branches, &layer::read_delimited(file)?)], Remarks::default())
}

/// Sheets are known by their names, or where no name claims a role, by their columns.
pub fn network_from_workbook(name: &str, bytes: &[u8]) -> Result<Network> {
    let sheets = layer::read_workbook(name, bytes)?;
    let mut roles: Vec<Option<Role>> = sheets.iter().map(|sheet| role_by_name(&sheet.name, sheet)).collect();
    for (role, schema) in [(Role::Branches, &BRANCHES), (Role::Units, &UNITS), (Role::Buses, &BUSES)] {
        let is_filled = roles.iter().flatten().any(|&had| had == role || had.holds_branches() && role.holds_branches());
        let fitting = (0..sheets.len()).filter(|&at| roles[at].is_none() && has_columns_of(&sheets[at], schema));
        match fitting.collect::<Vec<_>>()[..] {
            _ if is_filled => {}
            [] => {}
            [only] => roles[only] = Some(role),
            ref several => {
                let help = "name the ones to read branches, lines, transformers, buses or units";
                return Err(source::several(several.iter().map(|&at| &sheets[at]), schema).with_help(help).into());
            }
        }
    }
    if let ([None], [only]) = (&roles[..], &sheets[..]) {
        return assemble(&[(Role::Branches, only)], Remarks::default());
    }
    let unread = sheets.iter().zip(&roles).filter(|(_, role)| role.is_none()).map(|(sheet, _)| sheet);
    let mut remarks = Remarks::default();
    unread::remark("sheets", unread.map(|sheet| (sheet.name.clone(), unread::of_sheet(sheet))).collect(), &mut remarks);
    let tables: Vec<_> = roles.iter().zip(&sheets).filter_map(|(role, sheet)| Some(((*role)?, sheet))).collect();
    assemble(&tables, remarks)
}

/// A table named `load` or `weather` may be a series in time, which is no part of a network.
fn role_by_name(name: &str, sheet: &Sheet) -> Option<Role> {
    match Role::named(name) {
        Some(Role::Loads) => layer::has_field(sheet, &BUSES, Field::Id).then_some(Role::Loads),
        None | Some(Role::Groups | Role::Weather) => dependence::role_of(sheet),
        role => role,
    }
}

/// A column of names alone does not make a sheet part of the network.
fn has_columns_of(sheet: &Sheet, schema: &'static Schema) -> bool {
    let has = |field| layer::has_field(sheet, schema, field);
    source::looks_like(sheet, schema) && [Field::From, Field::Bus, Field::Demand, Field::Source].into_iter().any(has)
}

/// Files are known by their names alone.
pub fn network_from_folder(folder: &Path) -> Result<Network> {
    let (mut remarks, mut unread) = (Remarks::default(), Vec::new());
    let mut found: Vec<(Role, Sheet, PathBuf)> = Vec::new();
    let mut files = table_files(folder)?;
    files.retain(|(name, _)| !layer::is_dismissed(name));
    for (ready, (name, path)) in split_ahead(&files).into_iter().zip(files) {
        let Some(role) = Role::named(&name) else {
            unread.push((name.clone(), unread::of_file(&name, &path)));
            continue;
        };
        if let Some((_, twin, _)) = found.iter().find(|(_, had, _)| source::stem(&had.name) == source::stem(&name)) {
            let refusal = Diagnostic::new(Code::Duplicate, format!("the folder has both {} and {name}", twin.name));
            let refusal = refusal.with_help("move the one that is not meant").or_ignoring(&format!("{name}:*"));
            return Err(refusal.at(twin.place()).into());
        }
        let mut sheets = ready.map_or_else(|| source::open(&path, &mut remarks), |sheet| Ok(vec![sheet]))?;
        let chosen = source::choose(&sheets, role.schema(), Some(role))?;
        let at = sheets.iter().position(|sheet| std::ptr::eq(sheet, chosen)).unwrap_or(0);
        let mut sheet = sheets.swap_remove(at);
        sheet.name.clone_from(&name);
        match role_by_name(&name, &sheet) {
            Some(role) => found.push((role, sheet, path)),
            None => unread.push((name, None)),
        }
    }
    unread::remark("files", unread, &mut remarks);
    let tables: Vec<_> = found.iter().map(|(role, sheet, _)| (*role, sheet)).collect();
    let mut network = assemble(&tables, remarks)?;
    network.files.extend(found.into_iter().map(|(_, _, path)| path));
    Ok(network)
}

/// By file: its sheet, where large tables of text can be split side by side with nothing to say of them.
fn split_ahead(files: &[(String, PathBuf)]) -> Vec<Option<Sheet>> {
    let wanted: Vec<_> = files.iter().map(|(name, path)| Role::named(name).map(|_| path)).collect();
    let bytes: u64 = wanted.iter().flatten().filter_map(|path| Some(path.metadata().ok()?.len())).sum();
    if bytes < MIN_BYTES_FOR_THREADS {
        return wanted.iter().map(|_| None).collect();
    }
    threads::ensure();
    wanted.into_par_iter().with_max_len(1).map(|path| source::open_quiet_text(path?)).collect()
}

/// The names of the files in a folder that would be read as parts of a network.
pub(crate) fn network_files(folder: &Path) -> Result<Vec<String>> {
    Ok(table_files(folder)?.into_iter().map(|(name, _)| name).filter(|name| Role::named(name).is_some()).collect())
}

/// In the order of their names, so that every system reads them alike.
fn table_files(folder: &Path) -> Result<Vec<(String, PathBuf)>> {
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let entries = entries.map_err(|error| Error::io("read", folder, error))?;
    let mut files: Vec<_> =
        entries.iter().map(|file| (file.file_name().to_string_lossy().into_owned(), file.path())).collect();
    // Spreadsheets and file managers leave `~$buses.xlsx` and `._buses.csv` beside a file.
    files.retain(|(name, path)| source::stem(name) != name && !name.starts_with(['.', '~']) && path.is_file());
    files.sort();
    Ok(files)
}

fn assemble(tables: &[(Role, &Sheet)], mut remarks: Remarks) -> Result<Network> {
    let playing = |role| tables.iter().filter(move |table| table.0 == role).map(|table| table.1);
    let branch_tables: Vec<_> = tables.iter().copied().filter(|(role, _)| role.holds_branches()).collect();
    if branch_tables.is_empty() {
        return Err(Diagnostic::new(Code::TableLayout, "there is no table of branches")
            .with_help("name it branches or lines, and give it the columns from and to")
            .into());
    }
    census::check(tables)?;
    let mut network = Network::new();
    for sheet in playing(Role::Buses) {
        Table::read(sheet, &BUSES, &mut remarks, |table| buses::read(table, &mut network))?;
    }
    // A table of load points lists only some of the buses.
    let is_listed = playing(Role::Buses).any(|sheet| !layer::words(&sheet.name).starts_with("load"));
    let (listed, unlisted) = (network.nodes().len(), "is not in the bus table, and is added with no data");
    let mut directory = Directory::new(is_listed.then_some(unlisted));
    read_branches(&branch_tables, &mut network, &mut directory, &mut remarks)?;
    if !is_listed {
        remarks.warnings.extend(misspellings::lookalikes(&network, |_, _| true));
    }
    let mut directory = Directory::new(Some("is in no branch table, so nothing joins it to the network"));
    for sheet in playing(Role::Loads) {
        Table::read(sheet, &BUSES, &mut remarks, |table| buses::read_loads(table, &mut network, &mut directory))?;
    }
    for sheet in playing(Role::Units) {
        Table::read(sheet, &UNITS, &mut remarks, |table| read_units(table, &mut network, &mut directory))?;
    }
    for &(role, sheet) in tables.iter().filter(|table| matches!(table.0, Role::Groups | Role::Weather)) {
        dependence::read(role, sheet, &mut network, &mut remarks)?;
    }
    if !is_listed {
        remarks.warnings.extend(buses::misspelt(&network, listed));
    }
    (network.warnings, network.notes) = (remarks.warnings, remarks.notes);
    Ok(network)
}

fn read_branches(
    tables: &[(Role, &Sheet)],
    network: &mut Network,
    directory: &mut Directory,
    remarks: &mut Remarks,
) -> Result<()> {
    let clashing = if tables.len() > 1 { clashing_ids(tables)? } else { FxHashSet::default() };
    for &(role, sheet) in tables {
        let kind = match role {
            Role::Transformers => Some(BranchKind::Transformer),
            // Beside no table of transformers, a table named `lines` may well hold them too.
            Role::Lines if tables.iter().any(|table| table.0 == Role::Transformers) => Some(BranchKind::Line),
            _ => None,
        };
        let context = Context { name: source::stem(&sheet.name), kind, clashing: &clashing };
        Table::read(sheet, &BRANCHES, remarks, |table| {
            if tables.len() == 1 && network.nodes().is_empty() {
                table.require_rows("branches")?;
            }
            branches::read(table, &context, network, directory)
        })?;
    }
    Ok(())
}

fn clashing_ids(tables: &[(Role, &Sheet)]) -> Result<FxHashSet<String>> {
    let mut uses: FxHashMap<String, usize> = FxHashMap::default();
    for (_, sheet) in tables {
        for id in Table::read(sheet, &BRANCHES, &mut Remarks::default(), branches::ids)? {
            *uses.entry(id).or_default() += 1;
        }
    }
    Ok(uses.into_iter().filter(|&(_, tables)| tables > 1).map(|(id, _)| id).collect())
}

fn read_units(table: &Table<'_>, network: &mut Network, directory: &mut Directory) -> Result<()> {
    if !table.has(Field::Bus) {
        let message = "the unit table has no column for bus, so its units have no place in the network";
        let refusal = Diagnostic::new(Code::MissingColumn, message);
        return Err(refusal.with_help("add the bus at which each unit feeds in").at(table.header_place()).into());
    }
    for (row, unit) in units::read(table)? {
        let bus = directory.find(table, row, Field::Bus, network)?;
        let units = &mut network.node_mut(bus).units;
        // Most plants have one unit, and a first push would make room for four.
        units.reserve_exact(usize::from(units.is_empty()));
        units.push(unit);
    }
    Ok(())
}
