//! Lines, transformers and other links, with the switches that stand in and between them.

use rustc_hash::FxHashMap;

use super::{bus_in, impedance, in_service, json::Document};
use crate::{
    base::{Code, Result},
    input::{
        attributes::device_named,
        case::{Case, set_impedance, unpadded},
        caveats::Caveat,
        frame::{Frame, Row},
    },
    model::{Branch, BranchKind, Device, NodeId, SourceId},
};

pub(super) const TABLES: [&str; 6] = ["line", "trafo", "trafo3w", "impedance", "tcsc", "dcline"];

const UNTYPED: Caveat = Caveat {
    code: Code::Doubtful,
    noun: "switch",
    message: "taken for a disconnector, which clears no fault: {n} of no known type",
    help: "set each one's type to CB, LBS, LS, DS, recloser or fuse",
};
const ASTRAY: Caveat = Caveat {
    code: Code::Contradiction,
    noun: "switch",
    message: "at no end of its element, and so left out: {n}",
    help: "correct its bus; one that is open still opens its line or two-winding transformer",
};
const ORPHAN: Caveat = Caveat {
    code: Code::UnknownName,
    noun: "switch",
    message: "left out: {n} of an element that the network does not have",
    help: "correct its element and et, or delete it",
};
const UNRATED: Caveat = Caveat {
    code: Code::Doubtful,
    noun: "branch",
    message: "taken to have no limit: {n} rated at 0",
    help: "give it a rating, or take it out of service",
};
const UNEVEN: Caveat = Caveat {
    code: Code::Doubtful,
    noun: "three-winding transformer",
    message: "the largest rating serves for all the windings of {n}",
    help: "only ratings depend on this; to limit each winding, use a star point and three transformers",
};
const OPEN_WINDING: Caveat = Caveat {
    code: Code::Ignored,
    noun: "three-winding transformer",
    message: "the open winding of {n} is left out, and is never closed to restore supply",
    help: "to make it a tie, put the open switch between two buses",
};
const DC_LINE: Caveat = Caveat {
    code: Code::Doubtful,
    noun: "DC line",
    message: "taken to supply either end from the other, as in pandapower's graph but not its power flow: {n}",
    help: "if it cannot feed a dead grid, take it out of service",
};

pub(super) struct Tables {
    branches: Vec<Frame>,
    switches: Frame,
}

/// A switch at one end of a line or a transformer.
struct EndSwitch<'a> {
    row: Row<'a>,
    bus: NodeId,
    device: Device,
    is_open: bool,
}

/// One end of a branch, or one winding.
#[derive(Clone, Copy)]
struct End {
    bus: NodeId,
    /// MVA of one circuit; infinite where none is given.
    rating: f64,
    device: Option<Device>,
    is_open: bool,
}

impl Tables {
    pub(super) fn take(document: &mut Document<'_>) -> Result<Self> {
        let branches = TABLES.into_iter().map(|table| document.take(table)).collect::<Result<_>>()?;
        Ok(Self { branches, switches: document.take("switch")? })
    }

    /// How many components they make.
    pub(super) fn count(&self) -> Result<usize> {
        let couplers = self.switches.rows().filter(|row| row.text("et") == Some("b")).count();
        let mut rows = self.branches.iter().flat_map(Frame::rows);
        rows.try_fold(couplers, |count, row| Ok(count.saturating_add(row.circuits("parallel")?)))
    }

    pub(super) fn add(self, case: &mut Case) -> Result<()> {
        let (mut at_ends, mut couplers) = (FxHashMap::<_, Vec<_>>::default(), Vec::new());
        for row in self.switches.rows() {
            let device = match row.text("type") {
                Some("LS" | "ls") => Some(Device::Disconnector),
                kind => kind.and_then(device_named),
            };
            if device.is_none() {
                case.caveats.add(&UNTYPED, row.key(), row.place());
            }
            let (bus, device) = (bus_in(row, "bus", case)?, device.unwrap_or(Device::Disconnector));
            let switch = EndSwitch { row, bus, device, is_open: !row.flag("closed", true)? };
            let table = match row.require("et", row.text("et"))? {
                "b" => {
                    couplers.push(switch);
                    continue;
                }
                "l" => "line",
                "t" => "trafo",
                "t3" => "trafo3w",
                _ => return Err(row.refusal("et", "but must be b, l, t or t3", "say what its element is")),
            };
            at_ends.entry((table, row.require("element", row.text("element"))?)).or_default().push(switch);
        }
        for frame in &self.branches {
            frame.remark(&mut case.network);
            for row in frame.rows() {
                add_branch(case, frame.noun, row, &at_ends.remove(&(frame.noun, row.key())).unwrap_or_default())?;
            }
        }
        let mut orphans: Vec<_> = at_ends.into_values().flatten().map(|switch| switch.row).collect();
        orphans.sort_by_key(|row| row.place().line());
        orphans.iter().for_each(|row| case.caveats.add(&ORPHAN, row.key(), row.place()));
        self.switches.remark(&mut case.network);
        couplers.iter().try_for_each(|switch| add_coupler(case, switch))
    }
}

/// √3 × kV × kA, at the bus's voltage.
fn three_phase(case: &Case, bus: NodeId, kiloamperes: Option<f64>) -> Option<f64> {
    Some(3_f64.sqrt() * case.network[bus].voltage_kv? * kiloamperes?)
}

fn ends(case: &Case, table: &str, row: Row<'_>) -> Result<Vec<End>> {
    let columns: &[(&str, &str)] = match table {
        "trafo" => &[("hv_bus", "sn_mva"), ("lv_bus", "sn_mva")],
        "trafo3w" => &[("hv_bus", "sn_hv_mva"), ("mv_bus", "sn_mv_mva"), ("lv_bus", "sn_lv_mva")],
        // The `sn_mva` of an impedance is the base of its per-unit values, and no rating.
        _ => &[("from_bus", "max_p_mw"), ("to_bus", "max_p_mw")],
    };
    let derating = row.amount("df")?.unwrap_or(1.0);
    let end = |&(column, rating): &(&str, &str)| {
        let bus = bus_in(row, column, case)?;
        let rating = match table {
            "line" => three_phase(case, bus, row.amount("max_i_ka")?),
            _ => row.number(rating)?.map(f64::abs),
        };
        Ok(End { bus, rating: rating.map_or(f64::INFINITY, |mva| mva * derating), device: None, is_open: false })
    };
    columns.iter().map(end).collect()
}

fn add_branch(case: &mut Case, table: &str, row: Row<'_>, switches: &[EndSwitch<'_>]) -> Result<()> {
    let (id, in_service) = (format!("{table}:{}", row.key()), in_service(row)?);
    let (mut ends, mut is_open) = (ends(case, table, row)?, false);
    for switch in switches {
        let Some(end) = ends.iter_mut().find(|end| end.bus == switch.bus) else {
            case.caveats.add(&ASTRAY, switch.row.key(), switch.row.place());
            is_open |= switch.is_open && table != "trafo3w";
            continue;
        };
        // Of several in a row, the one that clears faults counts.
        end.device = end.device.filter(|device| device.protects()).or(Some(switch.device));
        end.is_open |= switch.is_open;
    }
    let voltages: Vec<f64> = ends.iter().map(|end| case.network[end.bus].voltage_kv.unwrap_or(f64::NAN)).collect();
    let mut closed: Vec<usize> = (0..ends.len()).collect();
    let mut caveat = |holds: bool, caveat| {
        if holds && in_service {
            case.caveats.add(caveat, &id, row.place());
        }
    };
    if ends.len() == 3 && ends.iter().filter(|end| end.is_open).count() == 1 {
        closed.retain(|&end| !ends[end].is_open);
        ends.retain(|end| !end.is_open);
        caveat(true, &OPEN_WINDING);
    }
    let ratings = || ends.iter().map(|end| end.rating);
    let (least, most) = (ratings().fold(f64::INFINITY, f64::min), ratings().fold(0.0, f64::max));
    let rating = if ends.len() == 3 { most } else { least };
    caveat(ends.len() == 3 && least != most, &UNEVEN);
    caveat(rating == 0.0, &UNRATED);
    caveat(table == "dcline", &DC_LINE);

    let (label, length_km) =
        (row.text("name").and_then(unpadded), row.amount("length_km")?.filter(|km| km.is_finite()));
    let mut branch = Branch {
        source_id: SourceId::within(Some(table), &id[table.len() + 1..]),
        id: id.into(),
        third: ends.get(2).map(|end| end.bus),
        in_service,
        kind: match table {
            "line" | "dcline" => Some(BranchKind::Line),
            "trafo" | "trafo3w" => Some(BranchKind::Transformer),
            _ => None,
        },
        ..Branch::new(ends[0].bus, ends[1].bus).described(label, length_km)
    };
    branch.operation.end_devices = [ends[0].device, ends[1].device.or(ends.get(2).and_then(|end| end.device))];
    branch.operation.normally_open = is_open || ends.iter().any(|end| end.is_open);
    set_impedance(&mut branch, |branch| impedance::set(branch, table, row, &voltages, &closed));
    row.values().apply_to_branch(&mut branch, &row, &mut case.network.warnings)?;
    case.add_circuits(branch, row.circuits("parallel")?, rating, row.place())
}

/// A switch between two buses is a branch of its own.
fn add_coupler(case: &mut Case, &EndSwitch { row, bus, device, is_open }: &EndSwitch<'_>) -> Result<()> {
    let mut branch = Branch {
        id: format!("switch:{}", row.key()).into(),
        ..Branch::new(bus, bus_in(row, "element", case)?).described(row.text("name").and_then(unpadded), None)
    };
    (branch.operation.device, branch.operation.normally_open) = (Some(device), is_open);
    set_impedance(&mut branch, |branch| impedance::set_for_switch(branch, row, case.network[bus].voltage_kv));
    row.values().apply_to_branch(&mut branch, &row, &mut case.network.warnings)?;
    let rating = three_phase(case, bus, row.amount("in_ka")?).unwrap_or(0.0);
    case.add_branch(branch, rating, row.place().clone())
}
