//! What other programs' cases share: buses, loads that add up, generators, and ratings.

use std::{collections::BTreeMap, fmt::Display};

use compact_str::format_compact;

use super::{
    caveats::{Caveat, Caveats},
    limits::{BRANCHES, ExpansionMeter, NODES, UNITS},
};
use crate::{
    base::{
        Code, Diagnostic, Error, Place, Result,
        wording::{counted, listed},
    },
    model::{Branch, Megawatts, Network, NodeId, Unit},
};

const PLACEHOLDER: Caveat = Caveat {
    code: Code::Doubtful,
    noun: "generator",
    message: "a capacity such as 9999 MW, which is usually a placeholder, is taken as real for {n} ({mw} in all)",
    help: "give the true capacity; until then such a unit can cover almost any load",
};
const CONSUMER: Caveat = Caveat {
    code: Code::Ignored,
    noun: "generator",
    message: "left out: up to {mw} drawn by {n} that can only consume",
    help: "to count it as demand, make it a load",
};

/// A network while a case's records are added to it.
#[derive(Default)]
pub(super) struct Case {
    pub network: Network,
    pub caveats: Caveats,
    /// Neighbouring records name nearby numbers, so a tree stays in the cache where a hash would not.
    buses: BTreeMap<u64, NodeId>,
    /// Each bus's net load in MW, which may be negative.
    loads: Vec<f64>,
    /// The buses with a generator of infinite capacity.
    unlimited: Vec<NodeId>,
    units: usize,
    copies: ExpansionMeter,
}

impl Case {
    pub(super) fn reserve(&mut self, buses: usize, branches: usize) -> Result<()> {
        NODES.check(buses)?;
        BRANCHES.check(branches)?;
        self.network.reserve(buses, branches);
        Ok(())
    }

    /// `kind` is 1 to 3, or 4 for an isolated bus.
    pub(super) fn add_bus(&mut self, number: f64, kind: f64, base_kv: f64, place: Place) -> Result<NodeId> {
        let number = bus_number(number, &place)?;
        if ![1.0, 2.0, 3.0, 4.0].contains(&kind) {
            let message = format!("the type of bus {number} is {kind}, but must be 1, 2, 3 or 4");
            return Err(place.error(Code::InvalidValue, message, COLUMNS));
        }
        if let Some(&first) = self.buses.get(&number) {
            let line = self.network[first].place.as_ref().and_then(Place::line).unwrap_or_default();
            let message = format!("two buses have the number {number}: the first is on line {line}");
            return Err(place.error(Code::Duplicate, message, "give each bus a number of its own"));
        }
        let id = self.add_node(&number.to_string(), kind != 4.0, base_kv, place)?;
        self.buses.insert(number, id);
        Ok(id)
    }

    /// No other node may have the name. A voltage of 0 is none.
    pub(super) fn add_node(&mut self, name: &str, in_service: bool, base_kv: f64, place: Place) -> Result<NodeId> {
        NODES.check(self.loads.len() + 1)?;
        let id = self.network.intern(name);
        debug_assert_eq!(id.index(), self.loads.len());
        self.loads.push(0.0);
        let node = self.network.node_mut(id);
        node.in_service = in_service;
        node.voltage_kv = Some(base_kv).filter(|&kv| kv > 0.0 && kv.is_finite());
        node.place = Some(place);
        Ok(id)
    }

    pub(super) fn name_bus(&mut self, bus: NodeId, name: &str) {
        let node = self.network.node_mut(bus);
        node.label = unpadded(name).filter(|name| *name != node.name);
    }

    /// The bus that a record names. `record` says what it is: "branch".
    pub(super) fn bus(&self, number: f64, record: &str, place: &Place) -> Result<NodeId> {
        let number = bus_number(number, place)?;
        self.buses.get(&number).copied().ok_or_else(|| {
            let message = format!("this {record} is at bus {number}, but there is no such bus");
            place.error(Code::UnknownName, message, "add the bus to the bus data, or correct the number")
        })
    }

    pub(super) fn add_load(&mut self, bus: NodeId, megawatts: f64, place: &Place) -> Result<()> {
        power(megawatts.abs(), "the load", place)?;
        self.loads[bus.index()] += megawatts;
        Ok(())
    }

    /// Adds a generator that is in service. One with no capacity, such as a condenser, is no unit.
    pub(super) fn add_generator(&mut self, bus: NodeId, capacity: f64, place: Place) -> Result<Option<&mut Unit>> {
        if capacity == f64::INFINITY {
            self.unlimited.push(bus);
            return Ok(None);
        }
        if capacity <= 0.0 {
            return Ok(None);
        }
        if is_placeholder(capacity) {
            self.caveats.add_power(&PLACEHOLDER, format_args!("bus {}", self.network[bus].name), capacity, &place);
        }
        self.units += 1;
        UNITS.check(self.units)?;
        let capacity = power(capacity, "the generator's capacity", &place)?;
        Ok(Some(self.network.node_mut(bus).units.push_mut(Unit { place: Some(place), ..Unit::without_data(capacity) })))
    }

    /// A rating that is zero or infinite means no limit.
    pub(super) fn add_branch(&mut self, mut branch: Branch, rating: f64, place: Place) -> Result<()> {
        BRANCHES.check(self.network.branches().len() + 1)?;
        // Some cases write a huge number for no limit.
        if !(1e8..).contains(&rating) {
            branch.rating(power(rating, "the rating", &place)?);
        }
        self.network.insert(Branch { place: Some(place), ..branch }).map(drop)
    }

    /// Adds like circuits, each with this rating: `ID`, `ID#2` and so on.
    pub(super) fn add_circuits(&mut self, branch: Branch, count: usize, rating: f64, place: &Place) -> Result<()> {
        let names = branch.id.len() + branch.extra.label.as_ref().map_or(0, String::len);
        self.copies.spend(names.saturating_mul(count - 1))?;
        let others: Vec<_> = (2..=count).map(|circuit| format_compact!("{}#{circuit}", branch.id)).collect();
        let model = (count > 1).then(|| branch.clone());
        self.add_branch(branch, rating, place.clone())?;
        let mut copies = model.iter().cycle().zip(others).map(|(model, id)| Branch { id, ..model.clone() });
        copies.try_for_each(|copy| self.add_branch(copy, rating, place.clone()))
    }

    /// Warns of a generator that can only draw power, such as a pump.
    pub(super) fn leave_out_consumer(&mut self, name: impl Display, megawatts: f64, place: &Place) {
        self.caveats.add_power(&CONSUMER, name, megawatts, place);
    }

    /// Warns of links that the analysis does not have, so that the grid is stronger than it will seem.
    pub(super) fn leave_out(&mut self, count: usize, link: &str, place: Place) {
        let message = format!("left out: {} in service", counted(count, link));
        let help = "only AC branches conduct; to count such a link, add a branch between its buses";
        self.network.warnings.push(place.about(Code::Ignored, message, help));
    }

    pub(super) fn finish(mut self) -> Result<Network> {
        if self.loads.is_empty() {
            return Err(Diagnostic::new(Code::Empty, "the case has no buses")
                .with_help("check that the file is whole")
                .into());
        }
        let mut negative = Vec::new();
        for (id, &load) in self.network.node_ids().zip(&self.loads) {
            let node = self.network.node_mut(id);
            if load > 0.0 {
                node.demand =
                    Some(Megawatts::named(load, "the load").map_err(|error| error.or_at(node.place.clone()))?);
            } else if load < 0.0 {
                negative.push(id);
                let left_out = Megawatts::new(-load).ok().filter(|_| node.in_service);
                self.network.negative_load = self.network.negative_load + left_out.unwrap_or_default();
            }
        }
        let isolated: Vec<_> = self.network.node_ids().filter(|&id| !self.network[id].in_service).collect();
        self.note(&negative, "With a negative load, and so no load point");
        if self.is_numbered() {
            self.note(&isolated, "Marked isolated, and so out of service");
        }
        self.warn_of_isolated_load(&isolated);
        self.free_unlimited_sources();
        self.network.warnings.extend(self.caveats.warnings());
        Ok(self.network)
    }

    /// Whether its buses have numbers and types, as in MATPOWER and PSS/E.
    fn is_numbered(&self) -> bool {
        !self.buses.is_empty()
    }

    fn names(&self, buses: &[NodeId]) -> String {
        let names = listed(buses.iter().map(|&id| &self.network[id].name), 5);
        format!("{} {names}", if buses.len() == 1 { "bus" } else { "buses" })
    }

    fn note(&mut self, buses: &[NodeId], what: &str) {
        if !buses.is_empty() {
            self.network.notes.push(format!("{what}: {}.", self.names(buses)));
        }
    }

    fn warn(&mut self, code: Code, buses: &[NodeId], message: &str, help: &str) {
        if let Some(&first) = buses.first() {
            let warning = Diagnostic::new(code, format!("{message}: {}", self.names(buses))).with_help(help);
            self.network.warnings.push(warning.at(self.network[first].place.clone()));
        }
    }

    fn warn_of_isolated_load(&mut self, isolated: &[NodeId]) {
        let loaded: Vec<_> = isolated.iter().copied().filter(|&id| self.network[id].demand.is_some()).collect();
        let total: Megawatts = loaded.iter().filter_map(|&id| self.network[id].demand).sum();
        let (state, help) = match self.is_numbered() {
            true => ("marked isolated", "a bus of type 4 is no load point; change its type to count it"),
            false => ("out of service", "put the bus in service to count it"),
        };
        self.warn(Code::Ignored, &loaded, &format!("{total} MW of load is left out, as its bus is {state}"), help);
    }

    /// No unit can hold an infinite capacity, but a source without units has no limit.
    fn free_unlimited_sources(&mut self) {
        let mut buses = std::mem::take(&mut self.unlimited);
        buses.sort_unstable();
        buses.dedup();
        for &bus in &buses {
            self.network.node_mut(bus).source().units.clear();
        }
        let help =
            "such a bus is a source that never fails, whatever outage rate the units are given; give a capacity in MW";
        self.warn(Code::Doubtful, &buses, "a generator has an infinite capacity", help);
    }
}

/// Only DC flow needs what `set` reads, so a fault in it is kept until that is asked for.
pub(super) fn set_impedance(branch: &mut Branch, set: impl FnOnce(&mut Branch) -> Result<()>) {
    if let Err(Error::Invalid(fault)) = set(branch) {
        branch.reactance(f64::NAN).extra.electrical.unreadable = Some(fault);
    }
}

pub(super) const COLUMNS: &str = "check that no value is missing from this row, and none is split in two";

/// A name without the runs of spaces that fixed-width formats put in it, unless it is blank.
pub(super) fn unpadded(name: &str) -> Option<String> {
    Some(name.split_whitespace().collect::<Vec<_>>().join(" ")).filter(|name| !name.is_empty())
}

/// PSS/E's default is 9999, and other programs write more nines or a power of ten.
fn is_placeholder(capacity: f64) -> bool {
    (4..=8).map(|digits| 10_f64.powi(digits)).any(|round| (round - 1.0..=round).contains(&capacity))
}

fn bus_number(number: f64, place: &Place) -> Result<u64> {
    if (0.0..1e15).contains(&number) && number as u64 as f64 == number {
        return Ok(number as u64);
    }
    Err(place.error(Code::InvalidValue, format!("{number} is no bus number"), COLUMNS))
}

fn power(megawatts: f64, subject: &str, place: &Place) -> Result<Megawatts> {
    Megawatts::named(megawatts, subject).map_err(|error| error.or_at(place.clone()))
}
