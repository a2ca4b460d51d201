//! PSS/E RAW files, versions 29 to 36.
//!
//! Buses, loads, generators, lines, switching devices, transformers and substations are read. Line
//! lengths are not, since the file does not say their unit.

mod impedance;
mod later;
mod record;
mod substation;
#[cfg(test)]
mod tests;
mod version;

use std::{path::Path, sync::Arc};

use impedance::Transformer;
use record::{Record, Records};
use rustc_hash::{FxHashMap, FxHashSet};
use substation::Substations;

use super::{
    case::{COLUMNS, Case, set_impedance, unpadded},
    caveats::Caveat,
    limits::{BRANCHES, NODES},
};
use crate::{
    base::{Code, Diagnostic, Error, Place, Result, SourceFile, wording::counted},
    model::{BASE_MVA, Branch, BranchKind, Device, Network, NodeId},
};

const REPEATED: Caveat = Caveat {
    code: Code::Duplicate,
    noun: "record",
    message: "counted twice: {n} with the same buses and identifier as an earlier one",
    help: "if it is a second piece of equipment, give it an identifier of its own; if not, delete one",
};
const DISTRIBUTED: Caveat = Caveat {
    code: Code::Ignored,
    noun: "load",
    message: "left out: {mw} of distributed generation (DGENP) in {n}",
    help: "the whole load counts as demand; to count the generation as firm, take it from PL",
};

/// Whether the first line is a RAW file's: numbers only, of which the first is 0 or 1.
pub(super) fn recognises(text: &str) -> bool {
    let line = text.trim_start().lines().next().unwrap_or_default();
    let data = line.split('/').next().unwrap_or_default();
    let fields = || data.split([',', ' ', '\t']).filter(|field| !field.is_empty());
    line.starts_with("@!")
        || matches!(fields().next(), Some("0" | "1"))
            && fields()
                .nth(2)
                .map_or_else(|| version::in_comment(line), |version| version.parse().ok())
                .is_some_and(|version| (23..50).contains(&version))
            && fields().all(|field| field.parse::<f64>().is_ok())
}

pub(super) fn read(file: &Arc<SourceFile>, _: Option<&Path>) -> Result<Network> {
    read_file(file, true)
}

/// As [`read`], with each bus as one node whatever the substation data says.
pub(super) fn read_bus_branch(file: &Arc<SourceFile>, _: Option<&Path>) -> Result<Network> {
    read_file(file, false)
}

fn read_file(file: &Arc<SourceFile>, with_substations: bool) -> Result<Network> {
    let mut records = Records::new(file);
    let header = records.header()?;
    let is_addition = header.number(0, "IC", 0.0)? != 0.0;
    let (version, guess) = version::of(&header, &records)?;
    // A record takes two bytes at least, so most files need no count.
    if file.text.len() > 2 * NODES.max.min(BRANCHES.max) {
        check_size(records.clone(), version)?;
    }
    // A base that cannot be read leaves the branches with no reactance.
    let system_mva = header.number(1, "SBASE", BASE_MVA).ok().filter(|&mva| mva > 0.0).unwrap_or(f64::NAN);
    let read = read_case(&records, version, system_mva, with_substations);
    let code = read.as_ref().err().and_then(Error::diagnostic).map(|fault| fault.code());
    let mut network = match read {
        Err(error) if is_addition && matches!(code, Some(Code::UnknownName | Code::Empty)) => {
            let fault = error.diagnostic().map_or("", |fault| fault.message());
            let message = format!("this file holds changes to another case, as its IC is not 0: {fault}");
            let place = error.diagnostic().and_then(|fault| fault.place().cloned()).unwrap_or_else(|| header.place());
            return Err(place.error(Code::Unreadable, message, "export the whole case from PSS/E"));
        }
        read => read?,
    };
    if is_addition {
        let message = "IC is not 0, which marks changes to another case, but the file is read as a whole case";
        let help = "if it is whole, make the first number 0; if not, export the whole case from PSS/E";
        network.warnings.insert(0, header.place().about(Code::Doubtful, message, help));
    }
    network.warnings.splice(..0, guess);
    Ok(network)
}

/// Refuses too many buses or branches before any is built.
fn check_size(mut records: Records<'_>, version: u8) -> Result<()> {
    if version >= 34 {
        records.skip_system_wide_data()?;
    }
    NODES.check(records.count_section())?;
    let between = 2 + usize::from(version >= 31) + 2 * usize::from(version >= 36);
    (0..between).for_each(|_| _ = records.count_section());
    let lines = records.count_section();
    // Switching devices and transformers follow, and take at most five lines each.
    BRANCHES.check(lines + (0..1 + usize::from(version >= 34)).map(|_| records.count_section() / 5).sum::<usize>())
}

/// Substations come last, but say where everything before them is connected. So a file that has them is read twice.
fn read_case(body: &Records<'_>, version: u8, system_mva: f64, with_substations: bool) -> Result<Network> {
    let mut reader = Reader::run(body, version, system_mva, Substations::default())?;
    if !later::pass(&mut reader.records, version, &mut reader.case) || !with_substations {
        return reader.finish();
    }
    match Substations::read(&mut reader.records, &reader.case, &reader.ratings) {
        Ok(substations) if substations.is_empty() => {}
        Ok(substations) => {
            drop(reader);
            reader = Reader::run(body, version, system_mva, substations)?;
            later::pass(&mut reader.records, version, &mut reader.case);
        }
        // The buses and branches are a whole case without them.
        Err(Error::Invalid(fault)) => {
            let message = format!("the substation data is left out, since {}", fault.message());
            let warning = Diagnostic::new(Code::Ignored, message).with_help(fault.help().unwrap_or(COLUMNS));
            reader.case.network.warnings.push(warning.at(fault.place().cloned()));
        }
        Err(error) => return Err(error),
    }
    reader.finish()
}

/// What tells a piece of equipment from every other: its buses and its identifier.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Equipment<'a> {
    Load(NodeId, &'a str),
    Machine(NodeId, &'a str),
    /// Its buses in order, with the end of all ids for a third that it lacks.
    Branch([NodeId; 3], &'a str),
}

impl<'a> Equipment<'a> {
    fn branch([from, to]: [NodeId; 2], third: Option<NodeId>, circuit: &'a str) -> Self {
        let mut buses = [from, to, third.unwrap_or(NodeId::end())];
        buses.sort_unstable();
        Self::Branch(buses, circuit)
    }

    fn name(self, network: &Network) -> String {
        match self {
            Self::Load(bus, id) => format!("load {id} at bus {}", network[bus].name),
            Self::Machine(bus, id) => format!("generator {id} at bus {}", network[bus].name),
            Self::Branch(buses, circuit) => {
                let names = buses.iter().filter(|&&bus| bus != NodeId::end()).map(|&bus| network[bus].name());
                format!("circuit {circuit} of {}", names.collect::<Vec<_>>().join("-"))
            }
        }
    }
}

/// From version 36 a switching device names a set of ratings. This has the first rating of each.
struct RatingSets<'a>(Option<FxHashMap<&'a str, f64>>);

impl RatingSets<'_> {
    /// The rating that a device gives or names in this field.
    fn at(&self, record: &Record<'_>, field: usize) -> Result<f64> {
        match (&self.0, record.text(field)) {
            (_, "") => Ok(0.0),
            (Some(sets), name) if record.is_quoted(field) || sets.contains_key(name) => {
                sets.get(name).copied().ok_or_else(|| {
                    let message = format!("there is no rating set {name}");
                    record.field_place(field).error(Code::MissingValue, message, "add the set, or leave the name blank")
                })
            }
            _ => record.required(field, "the rating"),
        }
    }
}

struct Reader<'a> {
    records: Records<'a>,
    version: u8,
    system_mva: f64,
    case: Case,
    substations: Substations<'a>,
    ratings: RatingSets<'a>,
    seen: FxHashSet<Equipment<'a>>,
    /// The branches whose ends are to move from their buses to these nodes, once all have their ids.
    moves: Vec<(usize, Vec<NodeId>)>,
    has_lengths: bool,
    /// The three-winding transformers whose windings have different ratings.
    uneven_windings: usize,
    /// The switching devices that are not in their normal state.
    abnormal: usize,
}

impl<'a> Reader<'a> {
    /// Reads as far as the last transformer.
    fn run(body: &Records<'a>, version: u8, system_mva: f64, substations: Substations<'a>) -> Result<Self> {
        let mut reader = Self {
            records: body.clone(),
            version,
            system_mva,
            case: Case::default(),
            substations,
            ratings: RatingSets((version >= 36).then(FxHashMap::default)),
            seen: FxHashSet::default(),
            moves: Vec::new(),
            has_lengths: false,
            uneven_windings: 0,
            abnormal: 0,
        };
        if version >= 34 {
            reader.records.skip_system_wide_data()?;
        }
        reader.section("BUS", Self::bus)?;
        reader.substations.add_nodes(&mut reader.case)?;
        reader.section("LOAD", Self::load)?;
        if version >= 31 {
            reader.section("FIXED SHUNT", |_, _| Ok(()))?;
        }
        // Not every program that writes a version writes the sections that came with it.
        if version >= 36 && !reader.records.begun().contains("GENERATOR") {
            reader.section("VOLTAGE DROOP", |_, _| Ok(()))?;
        }
        reader.section("GENERATOR", Self::generator)?;
        if version >= 36 && !reader.records.begun().contains("BRANCH") {
            reader.section("RATING SET", Self::rating_set)?;
        }
        reader.section("BRANCH", Self::line)?;
        if version >= 34 && !reader.records.begun().contains("TRANSFORMER") {
            reader.section("SWITCHING", Self::switch)?;
        }
        reader.section("TRANSFORMER", Self::transformer)?;
        reader.seen = FxHashSet::default();
        Ok(reader)
    }

    fn section(&mut self, name: &str, read: impl Fn(&mut Self, &Record<'a>) -> Result<()>) -> Result<()> {
        while let Some(record) = self.records.next_in(name, self.version)? {
            read(self, &record).map_err(|error| error.or_at(record.place()))?;
        }
        Ok(())
    }

    /// A minus sign marks a branch's metered end.
    fn bus_at(&self, record: &Record<'_>, field: usize, what: &str) -> Result<NodeId> {
        self.case.bus(record.required(field, "the bus number")?.abs(), what, &record.field_place(field))
    }

    fn bus(&mut self, record: &Record<'_>) -> Result<()> {
        let (kind, base_kv) = (record.number(3, "the bus type", 1.0)?, record.number(2, "the base voltage", 0.0)?);
        let bus = self.case.add_bus(record.required(0, "the bus number")?, kind, base_kv, record.place())?;
        self.case.name_bus(bus, &record.text(1).replace("''", "'"));
        Ok(())
    }

    /// Notes a piece of equipment that is in service, and warns if it was met before.
    fn count(&mut self, equipment: Equipment<'a>, place: &Place) {
        if !self.seen.insert(equipment) {
            self.case.caveats.add(&REPEATED, equipment.name(&self.case.network), place);
        }
    }

    /// The constant power, current and admittance parts add up at nominal voltage.
    fn load(&mut self, record: &Record<'a>) -> Result<()> {
        let (bus, place) = (self.bus_at(record, 0, "load")?, record.place());
        let megawatts = record.number(5, "PL", 0.0)? + record.number(7, "IP", 0.0)? + record.number(9, "YP", 0.0)?;
        if status(record, 2, 1)? == 0 {
            return Ok(());
        }
        let load = Equipment::Load(bus, identifier(record, 1));
        self.count(load, &place);
        let [generation, is_running] = [14, 16].map(|field| record.number(field, "", 0.0).unwrap_or(0.0));
        if self.version >= 34 && generation != 0.0 && is_running != 0.0 {
            self.case.caveats.add_power(&DISTRIBUTED, load.name(&self.case.network), generation, &place);
        }
        let node = self.substations.node(bus, load, &mut self.case, &place);
        self.case.add_load(node, megawatts, &place)
    }

    fn generator(&mut self, record: &Record<'a>) -> Result<()> {
        let (bus, id, place) = (self.bus_at(record, 0, "generator")?, identifier(record, 1), record.place());
        let stat = if self.version >= 35 { 15 } else { 14 };
        if status(record, stat, 1)? == 0 {
            return Ok(());
        }
        let (name, capacity) =
            (format!("{}.{id}", self.case.network[bus].name), record.number(stat + 2, "PT", 9999.0)?);
        self.count(Equipment::Machine(bus, id), &place);
        let least = record.number(stat + 3, "PB", 0.0).unwrap_or(0.0);
        // -9999 is the default, and says nothing.
        if capacity <= 0.0 && least < 0.0 && least > -9999.0 {
            self.case.leave_out_consumer(&name, -least, &place);
        }
        let node = self.substations.node(bus, Equipment::Machine(bus, id), &mut self.case, &place);
        if let Some(unit) = self.case.add_generator(node, capacity, place)? {
            unit.name = Some(name);
        }
        Ok(())
    }

    fn rating_set(&mut self, record: &Record<'a>) -> Result<()> {
        let rating = record.number(2, "the rating", 0.0)?;
        self.ratings.0.get_or_insert_default().insert(record.text(0), rating);
        Ok(())
    }

    /// Adds a branch between buses. `equipment` has all the buses of its record, even that of a winding that is out.
    fn add_branch(&mut self, branch: Branch, equipment: Equipment<'a>, rating: f64, place: Place) -> Result<()> {
        if branch.in_service {
            self.count(equipment, &place);
        }
        if !self.substations.is_empty() {
            let nodes =
                branch.ends().map(|bus| self.substations.node(bus, equipment, &mut self.case, &place)).collect();
            self.moves.push((self.case.network.branches().len(), nodes));
        }
        self.case.add_branch(branch, rating, place)
    }

    /// The branch between a record's first two buses.
    fn branch(&self, record: &Record<'_>, circuit: usize, name: Option<usize>) -> Result<Branch> {
        let ends = Branch::new(self.bus_at(record, 0, "branch")?, self.bus_at(record, 1, "branch")?);
        let label = name.and_then(|field| unpadded(record.text(field)));
        Ok(Branch { circuit: Some(identifier(record, circuit).into()), ..ends.described(label, None) })
    }

    fn set_reactance(&self, branch: &mut Branch, record: &Record<'_>, field: usize) {
        let given = record.number(field, "the reactance", f64::NAN);
        set_impedance(branch, |branch| given.map(|given| _ = branch.reactance(given * (BASE_MVA / self.system_mva))));
    }

    fn line(&mut self, record: &Record<'a>) -> Result<()> {
        let (name, rate, stat) = if self.version >= 34 { (Some(6), 7, 23) } else { (None, 6, 13) };
        let is_closed = status(record, stat, 1)? == 1;
        let mut branch = self.branch(record, 2, name)?;
        self.set_reactance(&mut branch, record, 4);
        // Before version 34, a circuit that starts with @ is a breaker, and one with * a switch.
        match record.text(2).chars().next() {
            Some('@') => {
                (branch.operation.device, branch.operation.normally_open) = (Some(Device::Breaker), !is_closed)
            }
            Some('*') => {
                (branch.operation.device, branch.operation.normally_open) = (Some(Device::Disconnector), !is_closed)
            }
            _ => (branch.kind, branch.in_service) = (Some(BranchKind::Line), is_closed),
        }
        // Version 31 put the metered end before the length, and 36 the bypass.
        let length = stat + 1 + usize::from(self.version >= 31) + usize::from(self.version >= 36);
        self.has_lengths |= record.number(length, "the length", 0.0)? > 0.0;
        let equipment = Equipment::branch([branch.from, branch.to], None, identifier(record, 2));
        self.add_branch(branch, equipment, record.number(rate, "the rating", 0.0)?, record.place())
    }

    /// Status 2 is stuck closed.
    fn switch(&mut self, record: &Record<'a>) -> Result<()> {
        let names_a_set = self.version >= 36 && (record.is_quoted(4) || record.last_field() < 10);
        let stat = if names_a_set { 5 } else { 16 };
        let (mut branch, is_open) = (self.branch(record, 2, Some(stat + 4))?, status(record, stat, 2)? == 0);
        self.set_reactance(&mut branch, record, 3);
        // Neither the type nor the normal status changes what conducts, so a file is not refused for them.
        let device = device(record, stat + 3).unwrap_or(Device::Disconnector);
        (branch.operation.device, branch.operation.normally_open) = (Some(device), is_open);
        self.abnormal += usize::from(status(record, stat + 1, 2).is_ok_and(|normal| (normal == 0) != is_open));
        let equipment = Equipment::branch([branch.from, branch.to], None, identifier(record, 2));
        self.add_branch(branch, equipment, self.ratings.at(record, 4)?, record.place())
    }

    /// A line of buses, one of impedances, and one for each winding.
    fn transformer(&mut self, record: &Record<'a>) -> Result<()> {
        let mut branch = Branch { kind: Some(BranchKind::Transformer), ..self.branch(record, 3, Some(10))? };
        let has_third = record.number(2, "the third bus", 0.0)? != 0.0;
        let status = status(record, 11, if has_third { 4 } else { 1 })?;
        branch.in_service = status != 0;
        let third_bus = if has_third { Some(self.bus_at(record, 2, "branch")?) } else { None };
        let equipment = Equipment::branch([branch.from, branch.to], third_bus, identifier(record, 3));
        let impedances = &self.records.continuation(record)?;
        let (mut lines, mut ratings) = (Vec::new(), Vec::new());
        for bus in branch.ends().chain(third_bus) {
            let line = self.records.continuation(record)?;
            ratings.push(line.number(3, "the rating", 0.0)?);
            lines.push((line, self.case.network[bus].voltage_kv.unwrap_or(f64::NAN)));
        }
        // Statuses 2, 3 and 4 take the second, the third or the first winding alone out of service.
        let out = usize::from(status).checked_sub(2).map(|at| [1, 2, 0][at]);
        let in_service: Vec<usize> = (0..lines.len()).filter(|&winding| Some(winding) != out).collect();
        let transformer = Transformer { first: record, impedances, windings: &lines, system_mva: self.system_mva };
        set_impedance(&mut branch, |branch| transformer.describe(branch, &in_service));
        let Some(third_bus) = third_bus else { return self.add_branch(branch, equipment, ratings[0], record.place()) };
        let buses = [branch.from, branch.to, third_bus];
        let windings: Vec<_> = in_service.iter().map(|&winding| (buses[winding], ratings[winding])).collect();
        (branch.from, branch.to, branch.third) = (windings[0].0, windings[1].0, windings.get(2).map(|&(bus, _)| bus));
        let ratings = windings.iter().map(|&(_, rating)| if rating == 0.0 { f64::INFINITY } else { rating });
        let (least, most) = (ratings.clone().fold(f64::INFINITY, f64::min), ratings.fold(0.0, f64::max));
        self.uneven_windings += usize::from(status == 1 && least != most);
        self.add_branch(branch, equipment, if status >= 2 { least } else { most }, record.place())
    }

    fn finish(mut self) -> Result<Network> {
        for (index, nodes) in &self.moves {
            let branch = &mut self.case.network.branches_mut()[*index];
            (branch.from, branch.to, branch.third) = (nodes[0], nodes[1], nodes.get(2).copied());
        }
        self.abnormal += self.substations.add_switches(&mut self.case)?;
        let mut network = self.case.finish()?;
        network.notes.extend(self.substations.note());
        if self.abnormal > 0 {
            let count = counted(self.abnormal, "switching device");
            network.notes.push(format!("The present status of {count} is used, which is not the normal one."));
        }
        assume_breakers(&mut network);
        if self.has_lengths {
            network.notes.push("Line lengths are not used, as a RAW file does not say their unit.".to_owned());
        }
        if self.uneven_windings > 0 {
            let count = counted(self.uneven_windings, "three-winding transformer");
            network.notes.push(format!("The windings of {count} have different ratings; the largest is used for all."));
        }
        Ok(network)
    }
}

/// A case that shows the switchgear of a few buses has breakers at the others too, though it does not list them.
fn assume_breakers(network: &mut Network) {
    if !network.names_devices() {
        return;
    }
    let mut is_detailed = vec![false; network.nodes().len()];
    let devices = network.branches().iter().filter(|branch| branch.operation.device.is_some());
    devices.flat_map(Branch::ends).for_each(|node| is_detailed[node.index()] = true);
    let mut is_assumed = false;
    for branch in network.branches_mut() {
        let ends = [branch.from, branch.to].map(|node| (!is_detailed[node.index()]).then_some(Device::Breaker));
        is_assumed |= ends != [None; 2];
        branch.operation.end_devices = ends;
    }
    if is_assumed {
        network.notes.push("At a bus with no switching device, each branch is taken to have a breaker.".to_owned());
    }
}

/// Type 1 is a plain connector, which opens no sooner than a disconnector, type 3.
fn device(record: &Record<'_>, field: usize) -> Result<Device> {
    match record.number(field, "the type", 1.0)? {
        2.0 => Ok(Device::Breaker),
        1.0 | 3.0 => Ok(Device::Disconnector),
        other => {
            let message = format!("the type of this switching device is {other}, but must be 1, 2 or 3");
            Err(record.field_place(field).error(Code::InvalidValue, message, COLUMNS))
        }
    }
}

/// A circuit's or a machine's identifier, which is 1 by default.
fn identifier<'a>(record: &Record<'a>, field: usize) -> &'a str {
    Some(record.text(field)).filter(|text| !text.is_empty()).unwrap_or("1")
}

fn status(record: &Record<'_>, field: usize, most: u8) -> Result<u8> {
    let status = record.number(field, "the status", 1.0)?;
    (0..=most).find(|&known| f64::from(known) == status).ok_or_else(|| {
        let help = format!("{COLUMNS}, and that the first line gives the right version");
        let message = format!("the status is {status}, but must be a whole number from 0 to {most}");
        record.field_place(field).error(Code::InvalidValue, message, &help)
    })
}
