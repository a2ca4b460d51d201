//! What was read, and what looks wrong with it. No failure data is needed.

mod data;
mod single_points;
mod topology;

use std::path::{Path, PathBuf};

use jiff::civil::DateTime;
use serde::{Serialize, Serializer};
pub use single_points::SinglePoint;

use crate::{
    base::{
        Code, Diagnostic, Place, Result,
        wording::{counted, listed},
    },
    input::{
        apply_data,
        tables::{Content, read_any},
    },
    model::{Availability, Fleet, LoadSeries, Megawatts, Network, Period, Schedule, Study},
};

/// What is laid over a network before it is checked.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Tables of failure data, units, or buses with their demands.
    pub data: Vec<PathBuf>,
    /// Sources, by name or label, in place of the network's own.
    pub sources: Vec<String>,
    /// Load points, by name or label, in place of the network's own.
    pub targets: Vec<String>,
}

/// The outcome of a check.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Findings {
    /// What was read.
    #[serde(flatten)]
    pub contents: Contents,
    /// What the reader did that is no fault.
    pub notes: Vec<String>,
    /// What looks wrong. Each serialises as a sentence.
    #[serde(serialize_with = "as_sentences")]
    pub warnings: Vec<Diagnostic>,
    /// The files that a network was read from.
    #[serde(skip)]
    pub files: Vec<PathBuf>,
}

/// What a file holds.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Contents {
    /// A network.
    Network(NetworkSummary),
    /// Generating units.
    #[non_exhaustive]
    Units {
        /// How many.
        units: usize,
        /// The sum of their capacities.
        installed_mw: Megawatts,
        /// The capacity of the largest.
        largest_mw: Megawatts,
    },
    /// Hourly loads or daily peaks.
    #[non_exhaustive]
    Loads {
        /// The time that one load stands for.
        #[serde(serialize_with = "as_unit")]
        period: Period,
        /// How many loads there are.
        rows: usize,
        /// The hours or days that they cover, with their weights.
        periods: f64,
        /// The highest.
        peak_mw: Megawatts,
    },
    /// A dated plan of outages.
    #[non_exhaustive]
    Schedule {
        /// How many.
        outages: usize,
        /// When the first begins.
        start: Option<DateTime>,
        /// When the last ends.
        end: Option<DateTime>,
    },
    /// Outages that are still to be dated.
    #[non_exhaustive]
    Requests {
        /// How many.
        outages: usize,
    },
}

/// A network in numbers, and its weak places.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct NetworkSummary {
    /// The network's name.
    pub name: String,
    /// Every bus that was read, as a case's documentation counts them.
    pub nodes: usize,
    /// Those of them that are out of service.
    pub nodes_out_of_service: usize,
    /// The branches in service.
    pub branches: usize,
    /// The other branches.
    pub branches_out_of_service: usize,
    /// The branches in service that have no failure data.
    pub branches_without_data: usize,
    /// The nodes that supply power.
    pub sources: usize,
    /// The nodes whose supply is judged.
    pub load_points: usize,
    /// The demand at every node in service.
    pub demand_mw: Megawatts,
    /// The generating units at those nodes.
    pub units: usize,
    /// The sum of their capacities.
    pub installed_mw: Megawatts,
    /// The groups of nodes that branches join, whichever way those conduct.
    pub islands: usize,
    /// The ids of the load points that no source reaches.
    pub unreachable: Vec<String>,
    /// Those that cut off the most come first.
    pub single_points_of_failure: Vec<SinglePoint>,
}

fn as_unit<S: Serializer>(period: &Period, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(if *period == Period::Hour { "hour" } else { "day" })
}

fn as_sentences<S: Serializer>(warnings: &[Diagnostic], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(warnings.iter().map(Diagnostic::to_string))
}

/// Reads and checks a network in any format, a table of units or loads, a schedule or requests. It is an
/// error if the file cannot be read, or if it is no network and there are options.
pub fn file(path: impl AsRef<Path>, options: &Options) -> Result<Findings> {
    let path = path.as_ref();
    match read_any(path)? {
        Content::Network(read) => network(read, options),
        _ if !(options.data.is_empty() && options.sources.is_empty() && options.targets.is_empty()) => {
            Err(Diagnostic::new(Code::NotANetwork, format!("{} is not a network", path.display())).into())
        }
        Content::Fleet(read) => Ok(fleet(read)),
        Content::Loads(read) => Ok(loads(read)),
        Content::Schedule(read) => Ok(schedule(read)),
        Content::Requests(read) => Ok(Findings {
            contents: Contents::Requests { outages: read.requests.len() },
            notes: read.notes,
            warnings: read.warnings,
            files: Vec::new(),
        }),
    }
}

/// Checks a network, in time nearly linear in its size. It is an error if the options name no node.
pub fn network(mut network: Network, options: &Options) -> Result<Findings> {
    let Options { data, sources, targets } = options;
    data.iter().try_for_each(|table| apply_data(&mut network, table))?;
    let files = network.files.clone();
    let (notes, mut warnings) = (std::mem::take(&mut network.notes), std::mem::take(&mut network.warnings));
    let mut grid = count(&network);
    grid.islands = topology::inspect(&network, &mut warnings);
    data::inspect_network(&network, &mut warnings);
    for name in sources.iter().chain(targets) {
        network.find_node(name)?;
    }
    // With the names known to be right, a study fails only for want of a source or a load point.
    match study(network, sources, targets) {
        Ok(study) => inspect_supply(&study, &mut grid, &mut warnings),
        Err(error) => warnings.extend(error.diagnostic().cloned()),
    }
    Ok(Findings { contents: Contents::Network(grid), notes, warnings, files })
}

fn count(network: &Network) -> NetworkSummary {
    let nodes = || network.nodes().iter().filter(|node| node.in_service);
    let branches = || network.branches().iter().filter(|branch| network.is_live(branch));
    NetworkSummary {
        name: network.name.clone(),
        nodes: network.nodes().len(),
        nodes_out_of_service: network.nodes().len() - nodes().count(),
        branches: branches().count(),
        branches_out_of_service: network.branches().len() - branches().count(),
        branches_without_data: branches().filter(|branch| branch.failure.is_none()).count(),
        sources: nodes().filter(|node| node.is_source()).count(),
        load_points: nodes().filter(|node| node.is_load_point()).count(),
        demand_mw: nodes().filter_map(|node| node.demand).sum(),
        units: nodes().map(|node| node.units.len()).sum(),
        installed_mw: nodes().flat_map(|node| &node.units).map(|unit| unit.capacity).sum(),
        ..NetworkSummary::default()
    }
}

/// The study that an analysis would make, where whatever has no data may fail.
fn study(network: Network, sources: &[String], targets: &[String]) -> Result<Study> {
    let fallible = Availability::from_odds(1.0, 1.0);
    let has_plants = network.nodes().iter().flat_map(|node| &node.units).any(|unit| unit.failure.is_some());
    let mut builder = Study::builder(network).default_reliability(fallible);
    if has_plants {
        builder = builder.default_unit_availability(fallible);
    }
    builder = sources.iter().fold(builder, |builder, node| builder.source(node));
    targets.iter().fold(builder, |builder, node| builder.target(node)).build()
}

fn inspect_supply(study: &Study, grid: &mut NetworkSummary, warnings: &mut Vec<Diagnostic>) {
    (grid.sources, grid.load_points) = (study.sources().count(), study.load_points().len());
    let reached = study.reached(|id| study.availability(id).p() > 0.0);
    let unsupplied = study.load_points().iter().filter(|point| !reached[point.node.index()]);
    grid.unreachable = unsupplied.map(|point| study.network()[point.node].name.clone()).collect();
    warnings.extend(study.warnings().iter().cloned());
    data::inspect_study(study, warnings);
    grid.single_points_of_failure = single_points::find(study);
    let points = &grid.single_points_of_failure;
    if !points.is_empty() {
        let names = listed(points.iter().map(|point| format!("{} {}", point.kind, point.id)), 3);
        let message = format!("{} of failure: {names}", counted(points.len(), "single point"));
        warnings.push(
            Diagnostic::new(Code::SinglePointOfFailure, message)
                .with_help("the failure of any one alone cuts off a load point"),
        );
    }
}

/// Checks generating units.
pub fn fleet(fleet: Fleet) -> Findings {
    let contents = Contents::Units {
        units: fleet.units.len(),
        installed_mw: fleet.installed(),
        largest_mw: fleet.units.iter().map(|unit| unit.capacity).max().unwrap_or_default(),
    };
    let mut warnings = fleet.warnings.clone();
    data::inspect_fleet(&fleet, &mut warnings);
    Findings { contents, notes: fleet.notes, warnings, files: Vec::new() }
}

/// Checks a load series.
pub fn loads(series: LoadSeries) -> Findings {
    let contents = Contents::Loads {
        period: series.period,
        rows: series.loads.len(),
        periods: series.periods(),
        peak_mw: series.peak(),
    };
    Findings { contents, notes: series.notes, warnings: series.warnings, files: Vec::new() }
}

/// Checks a schedule, but not its ids, since that needs the network.
pub fn schedule(schedule: Schedule) -> Findings {
    let contents = Contents::Schedule {
        outages: schedule.outages.len(),
        start: schedule.outages.iter().map(|outage| outage.start).min(),
        end: schedule.outages.iter().map(|outage| outage.end).max(),
    };
    Findings { contents, notes: schedule.notes, warnings: schedule.warnings, files: Vec::new() }
}

/// One warning about several things, placed at the first, or none if there are none.
fn about_all<'a>(
    things: impl IntoIterator<Item = (String, &'a Option<Place>)>,
    code: Code,
    noun: &str,
    fault: &str,
    help: &str,
) -> Option<Diagnostic> {
    let (names, places): (Vec<_>, Vec<_>) = things.into_iter().unzip();
    let message = format!("{} {fault}: {}", counted(names.len(), noun), listed(&names, 5));
    Some(Diagnostic::new(code, message).with_help(help).at((*places.first()?).clone()))
}
