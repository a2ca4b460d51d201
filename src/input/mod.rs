//! Networks, units, loads and schedules from files.

mod attributes;
mod candidates;
mod case;
mod caveats;
mod dot;
mod foreign;
mod frame;
mod inline;
mod limits;
mod matpower;
mod misspellings;
mod pandapower;
mod psse;
mod pypsa;
mod readers;
pub(crate) mod tables;
mod text;

use std::path::Path;

pub(crate) use candidates::NewBranch;
pub use candidates::{Candidate, Candidates};
use readers::Input;
#[cfg(feature = "cli")]
pub(crate) use tables::holds_units;
pub use tables::{
    ColumnChoices, Content, apply_data, leave_out, read_any, read_candidates, read_fleet, read_fleet_with_data,
    read_loads, read_loads_net_of, read_requests, read_schedule,
};

use crate::{
    base::{Diagnostic, Result},
    model::Network,
};

/// Reads a network from DOT, a MATPOWER case, a PSS/E RAW file, pandapower's JSON, a PyPSA folder,
/// a table, a workbook or a folder of tables.
///
/// The extension tells the format, or else the content does. `-` is standard input.
pub fn read_network(path: impl AsRef<Path>) -> Result<Network> {
    let mut warnings = Vec::new();
    network_from(&Input::open(path.as_ref(), &mut warnings)?, warnings)
}

/// As [`read_network`], but each bus of a PSS/E RAW file stays one node, whatever its substation data says.
pub fn read_bus_branch(path: impl AsRef<Path>) -> Result<Network> {
    let mut warnings = Vec::new();
    network_from(&Input::open(path.as_ref(), &mut warnings)?.bus_branch(), warnings)
}

/// Reads a network from text in any text format. `name` stands for it in errors.
///
/// No file is opened, so a DOT node's `units` must be in the inline form.
pub fn parse_network(name: &str, text: &str) -> Result<Network> {
    limits::FILE_BYTES.check(text.len())?;
    network_from(&Input::of_text(name, text)?, Vec::new())
}

/// Parses an opened input. `decoding` holds the warnings from opening it.
fn network_from(input: &Input<'_>, mut decoding: Vec<Diagnostic>) -> Result<Network> {
    let mut network = input.network()?;
    if network.name.is_empty() {
        network.name = input.stem();
    }
    network.place.get_or_insert_with(|| input.place());
    network.files.extend(input.file());
    // A guessed code page matters only if some name depends on it.
    if !decoding.is_empty() && !has_plain_names(&network) {
        decoding.append(&mut network.warnings);
        network.warnings = decoding;
    }
    limits::thin_warnings(&mut network.warnings);
    let never_failing = attributes::never_failing(network.nodes().iter().flat_map(|node| &node.units));
    network.warnings.extend(never_failing);
    Ok(network)
}

fn has_plain_names(network: &Network) -> bool {
    let nodes = network.nodes().iter().flat_map(|node| {
        let units = node.units.iter().flat_map(|unit| &unit.name);
        [&node.name].into_iter().chain(&node.label).chain(units)
    });
    let branches = network.branches().iter().flat_map(|branch| [branch.id()].into_iter().chain(branch.label()));
    nodes.map(String::as_str).chain(branches).all(str::is_ascii)
}
