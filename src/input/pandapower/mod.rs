//! pandapower networks, as its `to_json` writes them from version 2.
//!
//! Buses are named by their indices, and other elements by their table and index: `line:5`.

mod branches;
mod impedance;
mod injections;
mod json;

use std::{path::Path, sync::Arc};

use json::Document;
use serde::Deserialize;

use super::{
    case::Case,
    frame::{self, Frame, Row},
    limits::{BRANCHES, NODES, UNITS},
};
use crate::{
    base::{Code, Place, Result, SourceFile},
    model::{Network, NodeId},
};

/// The start of the text is enough to tell, as the class comes before the tables.
const HEAD_BYTES: usize = 4096;

fn table_named(name: &str) -> Option<&'static str> {
    let others = ["bus", "bus_geodata", "switch"];
    let tables: [&[&'static str]; 5] =
        [&others, &branches::TABLES, &injections::LOADS, &injections::GENERATORS, &injections::LEFT_OUT];
    tables.into_iter().flatten().copied().find(|&known| known == name)
}

/// Whether the text is a JSON object, of which this is the only kind that is read.
pub(super) fn recognises(text: &str) -> bool {
    let inside = text.trim_start().strip_prefix('{').and_then(|rest| rest.trim_start().strip_prefix('"'));
    inside.and_then(|rest| rest.split_once('"')).is_some_and(|(_, rest)| rest.trim_start().starts_with(':'))
}

pub(super) fn read(file: &Arc<SourceFile>, _: Option<&Path>) -> Result<Network> {
    refuse_other_json(file)?;
    let mut document = Document::parse(file)?;
    let rows = |tables: &[&str]| tables.iter().map(|table| document.rows(table)).sum();
    NODES.check(rows(&["bus"])).and(BRANCHES.check(rows(&branches::TABLES)))?;
    UNITS.check(rows(&injections::GENERATORS))?;

    let mut case = Case::default();
    let branches = branches::Tables::take(&mut document)?;
    case.reserve(document.rows("bus"), branches.count()?)?;
    add_buses(&mut case, &document.take("bus")?, &document.take("bus_geodata")?)?;
    branches.add(&mut case)?;
    injections::add(&mut case, &mut document)?;
    case.network.name = document.name;
    case.finish()
}

fn refuse_other_json(file: &Arc<SourceFile>) -> Result<()> {
    if file.text.contains("\"pandapowerNet\"") {
        return Ok(());
    }
    let head = &file.text[..file.text.floor_char_boundary(HEAD_BYTES)];
    let (message, help) = if head.contains("\"DataFrame\"") {
        ("this is a pandapower file from before version 2", "load it with from_json, and save it again with to_json")
    } else if head.contains("\"caseid\"") {
        ("this is a PSS/E case as RAWX, which cannot be read", "export it as a RAW file, version 29 to 36")
    } else {
        (
            "this is no pandapower network, the only JSON that can be read",
            "save the network with pandapower's to_json, or as a MATPOWER case or as tables",
        )
    };
    Err(Place::whole(file).error(Code::Unreadable, message, help))
}

fn add_buses(case: &mut Case, buses: &Frame, geodata: &Frame) -> Result<()> {
    #[derive(Deserialize)]
    struct Point {
        coordinates: (f64, f64),
    }
    buses.remark(&mut case.network);
    let mut points = Vec::new();
    for row in buses.rows() {
        let bus = row.add_bus(case, in_service(row)?, "vn_kv", "name")?;
        let point = row.text("geo").and_then(|text| serde_json::from_str::<Point>(text).ok());
        points.extend(point.map(|Point { coordinates: (x, y) }| (bus, x, y)));
    }
    let coordinate = |row: Row<'_>, axis| row.number(axis).ok().flatten();
    let point =
        |row: Row<'_>| Some((case.network.node_named(row.key())?, coordinate(row, "x")?, coordinate(row, "y")?));
    points.extend(geodata.rows().filter_map(point));
    frame::locate(&mut case.network, &points);
    Ok(())
}

fn in_service(row: Row<'_>) -> Result<bool> {
    row.flag("in_service", true)
}

/// The bus whose index is in this column.
fn bus_in(row: Row<'_>, column: &str, case: &Case) -> Result<NodeId> {
    row.node(column, row.require(column, row.text(column))?, &case.network)
}
