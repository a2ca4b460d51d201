//! Warnings for the sheets and files that are not read as part of a network, but could change it.

use std::path::Path;

use super::{
    layer::{self, BRANCH_DATA, BRANCHES, BUSES, Field, Remarks, Sheet, UNIT_DATA, words},
    source,
};
use crate::{
    base::{Code, Diagnostic, Place, wording::listed},
    input::{readers::Input, text},
};

/// A larger file is judged by its name alone.
const MAX_PEEK_BYTES: u64 = 10_000_000;

const AS_BRANCHES: &str = "to have it read, name it branches, lines, transformers or switches";
const AS_SWITCHES: &str =
    "mark each branch that a switch opens as normally_open; or save a pandapower network with to_json";

/// Parts of names, with what such a table may hold and how to have it read.
const BY_NAME: [(&[&str], &str, &str); 3] = [
    (&["switch", "breaker", "disconnector"], "switches that open branches", AS_SWITCHES),
    (&["links", "dcline", "hvdc", "trafo3w"], "branches", AS_BRANCHES),
    (&["extgrid", "sgen", "storageunits"], "sources of supply", "mark their buses as sources, or list them as units"),
];

/// Lists the tables that are left out, and warns of those that could matter.
pub(super) fn remark(things: &str, unread: Vec<(String, Option<Diagnostic>)>, remarks: &mut Remarks) {
    if !unread.is_empty() {
        let names = listed(unread.iter().map(|(name, _)| name), 8);
        remarks.notes.push(format!("{things} not read as part of the network: {names}"));
    }
    remarks.warnings.extend(unread.into_iter().filter_map(|(_, warning)| warning));
}

pub(super) fn of_sheet(sheet: &Sheet) -> Option<Diagnostic> {
    warning("sheet", &sheet.name, sheet.place(), std::slice::from_ref(sheet))
}

/// A file that cannot be read as a table is no fault here.
pub(super) fn of_file(name: &str, path: &Path) -> Option<Diagnostic> {
    let is_small = path.metadata().is_ok_and(|file| file.len() <= MAX_PEEK_BYTES);
    let input = is_small.then(|| Input::open(path, &mut Vec::new()).ok()).flatten();
    let sheets = input.and_then(|input| source::sheets(&input).ok()).unwrap_or_default();
    warning("file", name, Place::named(text::name_of(path)), &sheets)
}

fn warning(thing: &str, name: &str, place: Place, sheets: &[Sheet]) -> Option<Diagnostic> {
    let plain = words(source::stem(name));
    // Results of a load flow, or a header and no more.
    if name.starts_with("res_") || !sheets.is_empty() && sheets.iter().all(|sheet| sheet.rows() < 2) {
        return None;
    }
    let named = BY_NAME.iter().find(|(parts, ..)| parts.iter().any(|part| plain.contains(part)));
    let (what, help) = sheets.iter().find_map(by_columns).or(named.map(|&(_, what, help)| (what, help)))?;
    let warning = place.about(Code::UnreadTable, format!("the {thing} {name} is not read, but may hold {what}"), help);
    let warning = warning.or_ignoring(&format!("{name}:*"));
    Some(if help.ends_with("over the network") { warning.suggesting(name) } else { warning })
}

fn by_columns(sheet: &Sheet) -> Option<(&'static str, &'static str)> {
    let has = |schema, field| layer::has_field(sheet, schema, field);
    let has_form = Field::FORMS.into_iter().any(|form| has(&BRANCH_DATA, form) || has(&UNIT_DATA, form));
    let is_by_bus = has(&UNIT_DATA, Field::Bus);
    Some(if source::looks_like(sheet, &BRANCHES) {
        ("branches", AS_BRANCHES)
    } else if is_by_bus && has(&UNIT_DATA, Field::Capacity) {
        ("generating units", "to have it read, name it units, or lay it over the network")
    } else if is_by_bus && [Field::Demand, Field::Customers].into_iter().any(|field| has(&BUSES, field)) {
        ("loads", "to have it read, name it loads, or lay it over the network")
    } else if has_form && (layer::fits(sheet, &BRANCH_DATA) || layer::fits(sheet, &UNIT_DATA)) {
        ("failure data", "to have it read, lay it over the network")
    } else {
        return None;
    })
}

/// Whether a warning says that this sheet is not read, which it now has been.
pub(super) fn is_about(warning: &Diagnostic, sheet: &Sheet) -> bool {
    let last_part = |place: &Place| place.file().rsplit(['/', '\\']).next().map(str::to_owned);
    let read = last_part(&sheet.place()).unwrap_or_default();
    let is_it = |unread: String| read == unread || read.starts_with(&format!("{unread}, sheet "));
    warning.code() == Code::UnreadTable && warning.place().and_then(last_part).is_some_and(is_it)
}
