//! PyPSA networks, as its `export_to_csv_folder` writes them.
//!
//! PyPSA leaves out a column that holds only defaults, so each default here is PyPSA's own.

mod branches;
mod folder;
mod impedance;
mod injections;

use std::{fs::File, io::Read, path::Path};

use folder::Folder;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    case::Case,
    caveats::Caveat,
    frame::{self, Frame, Row},
    limits::{BRANCHES, MODEL_ROWS, NODES, UNITS},
};
use crate::{
    base::{Code, Place, Result},
    model::{Network, NodeId},
};

const OTHER_CARRIER: Caveat = Caveat {
    code: Code::Ignored,
    noun: "bus",
    message: "out of service, with its loads and generators: {n} whose carrier is not electricity",
    help: "to count such a bus, make its carrier AC or DC",
};
const UNSOLVED: Caveat = Caveat {
    code: Code::Doubtful,
    noun: "extendable component",
    message: "the network is not solved, so the present capacity stands for {n}",
    help: "to study the planned grid, export it after optimize",
};
const STORAGE: Caveat = Caveat {
    code: Code::Ignored,
    noun: "storage component",
    message: "left out: {n}",
    help: "storage is neither a load nor a source here; to count it as firm, add it to the generators",
};
const PROCESS: Caveat = Caveat {
    code: Code::Ignored,
    noun: "process",
    message: "left out: {n}",
    help: "to count one, add a link, a load or a generator in its place",
};

/// Series that would change a capacity from one snapshot to the next.
const UNREAD_SERIES: [&str; 4] = ["lines-s_max_pu", "transformers-s_max_pu", "links-p_max_pu", "links-p_min_pu"];

/// Whether the folder has buses, and a file that only PyPSA writes.
pub(super) fn recognises(folder: &Path) -> bool {
    let has = |name: &str| folder.join(name).is_file();
    let mut head = Vec::new();
    if has("network.csv") {
        // A file that cannot be read tells nothing, and is reported by whichever reader needs it.
        let _ = File::open(folder.join("network.csv")).and_then(|file| file.take(4096).read_to_end(&mut head));
    }
    head.retain(|&byte| byte != 0);
    let head = String::from_utf8_lossy(&head);
    let is_pypsa = ["pypsa_version", "srid", "_multi_invest"].iter().any(|column| head.contains(column));
    has("buses.csv")
        && (is_pypsa || ["snapshots.csv", "loads-p_set.csv", "generators-p_max_pu.csv"].into_iter().any(has))
}

pub(super) fn read(path: &Path) -> Result<Network> {
    let mut folder = Folder::new(path);
    let buses = folder.components("buses", "bus", NODES)?;
    let branches = [
        folder.components("lines", "line", BRANCHES)?,
        folder.components("transformers", "transformer", BRANCHES)?,
        folder.components("links", "link", BRANCHES)?,
    ];
    let generators = folder.components("generators", "generator", UNITS)?;
    let about = folder.series("network", Some(0))?;
    let is_solved = about.rows().any(|row| row.text("objective").or(row.text("_objective")).is_some());
    // Only DC flow needs these, and it names any type that it lacks.
    let line_types = impedance::line_types(folder.components("line_types", "line type", MODEL_ROWS).ok().as_ref());
    let mut reader = Reader { case: Case::default(), folder, is_solved, line_types, dc_buses: FxHashSet::default() };

    reader.case.reserve(buses.rows().len(), branches::count(&branches)?)?;
    reader.add_buses(&buses, &branches[..2])?;
    reader.add_branches(&branches)?;
    let peak = reader.add_loads()?;
    reader.add_generators(&generators, peak)?;
    reader.leave_out_the_rest(path)?;

    let Reader { mut case, mut folder, .. } = reader;
    case.network.warnings.append(&mut folder.warnings);
    case.network.files = folder.files;
    case.finish()
}

struct Reader<'a> {
    case: Case,
    folder: Folder<'a>,
    is_solved: bool,
    /// Ohms per km.
    line_types: FxHashMap<String, f64>,
    dc_buses: FxHashSet<NodeId>,
}

impl Reader<'_> {
    /// A carrier is any word, so a bus is also electric if a line or a transformer ends there.
    fn add_buses(&mut self, buses: &Frame, wires: &[Frame]) -> Result<()> {
        let ends = wires.iter().flat_map(Frame::rows).flat_map(|row| [row.text("bus0"), row.text("bus1")]);
        let wired: FxHashSet<_> = ends.flatten().collect();
        let is_electric = |row: Row<'_>| row.text("carrier").is_none_or(names_electricity) || wired.contains(row.key());
        let has_electric = buses.rows().any(is_electric);
        buses.remark(&mut self.case.network);
        let mut points = Vec::new();
        for row in buses.rows() {
            let in_service = is_electric(row) || !has_electric;
            let bus = row.add_bus(&mut self.case, in_service, "v_nom", "osm_name")?;
            self.dc_buses.extend((row.text("carrier") == Some("DC")).then_some(bus));
            if !in_service {
                let name = format_args!("{} ({})", row.key(), row.text("carrier").unwrap_or_default());
                self.case.caveats.add(&OTHER_CARRIER, name, row.place());
            }
            // The origin is the default, and so no position.
            let (x, y) = (row.number_or("x", 0.0)?, row.number_or("y", 0.0)?);
            points.extend((x != 0.0 || y != 0.0).then_some((bus, x, y)));
        }
        frame::locate(&mut self.case.network, &points);
        Ok(())
    }

    fn bus_in(&self, row: Row<'_>, column: &str) -> Result<NodeId> {
        row.node(column, row.require(column, row.text(column))?, &self.case.network)
    }

    fn is_electric(&self, bus: NodeId) -> bool {
        self.case.network[bus].in_service
    }

    /// `p_nom` or `s_nom`, or what the optimiser made of it.
    fn nominal(&mut self, frame: &Frame, row: Row<'_>, column: &str) -> Result<f64> {
        let optimal = format!("{column}_opt");
        if row.flag(&format!("{column}_extendable"), false)? {
            if self.is_solved || frame.has(&optimal) {
                // A solver leaves what it does not build a hair above or below 0.
                return Ok(Some(row.number_or(&optimal, 0.0)?).filter(|&built| built >= 1e-6).unwrap_or(0.0));
            }
            self.case.caveats.add(&UNSOLVED, row, row.place());
        }
        Ok(row.amount(column)?.unwrap_or(0.0))
    }

    fn leave_out_the_rest(&mut self, path: &Path) -> Result<()> {
        for (file, noun, caveat) in [
            ("storage_units", "storage unit", &STORAGE),
            ("stores", "store", &STORAGE),
            ("processes", "process", &PROCESS),
        ] {
            for row in self.folder.components(file, noun, MODEL_ROWS)?.rows() {
                if is_active(row)? {
                    self.case.caveats.add(caveat, row.key(), row.place());
                }
            }
        }
        let warnings = &mut self.case.network.warnings;
        for file in UNREAD_SERIES.map(|name| path.join(format!("{name}.csv"))).iter().filter(|file| file.is_file()) {
            let help = "a rating does not change in time here; put the value to study in the component's own table";
            let place = Place::named(super::text::name_of(file));
            warnings.push(place.about(Code::Ignored, "this series is not used", help));
        }
        let periods = self.folder.series("investment_periods", Some(0))?;
        if periods.rows().len() > 0 {
            let message = "the components of all the investment periods are read together";
            let help =
                "build_year and lifetime are not used; set active to False on what is not there in the year studied";
            warnings.push(periods.place.about(Code::Doubtful, message, help));
        }
        Ok(())
    }
}

fn is_active(row: Row<'_>) -> Result<bool> {
    row.flag("active", true)
}

fn names_electricity(carrier: &str) -> bool {
    let carrier = carrier.to_lowercase();
    let is_word = |word| {
        ["ac", "dc", "hvac", "hvdc", "el", "elec", "electric", "electricity", "power", "voltage"].contains(&word)
    };
    carrier.split(|letter: char| !letter.is_alphabetic()).any(is_word)
}
