//! Networks, units, loads and schedules from CSV, TSV and xlsx.

use std::{path::Path, sync::Arc};

use crate::{
    error::{Result, SourceFile},
    model::{Fleet, LoadSeries, Network, Schedule},
};

/// A network from a folder of tables.
pub(super) fn network_from_folder(_path: &Path) -> Result<Network> {
    unimplemented!()
}

/// A network from a workbook.
pub(super) fn network_from_workbook(_name: &str, _bytes: Vec<u8>) -> Result<Network> {
    unimplemented!()
}

/// A network from one branch table.
pub(super) fn network_from_text(_file: &Arc<SourceFile>) -> Result<Network> {
    unimplemented!()
}

/// Reads units from the inline form, a unit table, or a network's nodes.
pub fn read_fleet(_units: &str) -> Result<Fleet> {
    unimplemented!()
}

/// Reads hourly loads or daily peaks.
pub fn read_loads(_path: impl AsRef<Path>) -> Result<LoadSeries> {
    unimplemented!()
}

/// Reads a dated plan of outages.
pub fn read_schedule(_path: impl AsRef<Path>) -> Result<Schedule> {
    unimplemented!()
}

/// Lays a table of failure data over a network. What matches nothing joins its warnings.
pub fn apply_data(_network: &mut Network, _path: impl AsRef<Path>) -> Result<()> {
    unimplemented!()
}
