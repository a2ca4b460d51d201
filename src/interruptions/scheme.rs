//! The protection scheme: a network as blocks, and the devices between them.
//!
//! A block is a largest set of elements that no device separates, so its members share one fate.
//! A branch that is a device or a tie is a block alone, with a disconnector at each end.
//!
//! A *site* is what one event takes out: a block, or the blocks of a common cause. The groups' sites
//! are numbered after the vertices.

use std::ops::Range;

use petgraph::unionfind::UnionFind;

use super::Mode;
use crate::{
    base::{Code, Diagnostic, Result},
    graph::Adjacency,
    model::{
        Branch, ComponentId, ComponentKind, Device, Element, FailureData, HOURS_PER_YEAR, Network, NodeId, Operation,
        Quantity, Study,
    },
};

/// The vertex that feeds every source. The blocks come after it, and then the devices at the ends of branches.
pub(super) const ROOT: usize = 0;

pub(super) const DEFAULT_SWITCHING_HOURS: f64 = 1.0;

/// A vertex that can be opened.
#[derive(Clone, Copy)]
pub(super) struct Switch {
    /// `None` is a tie.
    pub device: Option<Device>,
    pub branch: u32,
    /// Which end of the branch it is at, unless it is the branch.
    pub end: Option<u8>,
    /// From a fault until it can be opened or closed.
    pub hours: f64,
    /// That a protective device sticks, or that a tie can be used.
    pub probability: f64,
}

/// A neighbour, and which ways supply can pass.
#[derive(Clone, Copy)]
pub(super) struct Side {
    vertex: u32,
    pub is_fed: bool,
    pub is_feeding: bool,
}

impl Side {
    pub fn vertex(&self) -> usize {
        self.vertex as usize
    }
}

/// An element that can fail or is maintained. Rates are per year.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub element: Element,
    failure_rate: f64,
    repair_hours: f64,
    passive_fraction: f64,
    temporary_rate: f64,
    maintenance_rate: f64,
    maintenance_hours: f64,
}

impl Member {
    /// How often it has events of this mode, and the hours until it is back in service.
    pub fn events(&self, mode: Mode) -> (f64, f64) {
        match mode {
            Mode::Permanent => (self.failure_rate, self.repair_hours),
            Mode::Active => (self.failure_rate * (1.0 - self.passive_fraction), self.repair_hours),
            Mode::Passive => (self.failure_rate * self.passive_fraction, self.repair_hours),
            // There is no repair, so only switching ends the interruption.
            Mode::Temporary => (self.temporary_rate, f64::INFINITY),
            Mode::Maintenance => (self.maintenance_rate, self.maintenance_hours),
        }
    }
}

pub(super) struct Scheme<'a> {
    pub study: &'a Study,
    pub network: &'a Network,
    /// By vertex. A source has the root first. A device at an end has its node's block, and then its branch's.
    pub sides: Adjacency<Side>,
    /// By vertex.
    pub switches: Vec<Option<Switch>>,
    /// The blocks that hold a node, and then those that are one branch.
    pub node_blocks: Range<usize>,
    pub blocks: Range<usize>,
    /// By node, where it is in service.
    homes: Vec<Option<u32>>,
    pub members: Vec<Member>,
    members_by_site: Adjacency<u32>,
    /// By group: its blocks.
    groups: Adjacency,
    /// Whether breakers are assumed everywhere.
    pub is_bare: bool,
    pub has_ties: bool,
    pub has_rated_ties: bool,
    pub has_one_way: bool,
}

impl<'a> Scheme<'a> {
    /// O(nodes + branches).
    pub fn new(study: &'a Study) -> Result<Self> {
        let (network, parts) = (study.network(), Parts::new(study));
        let (homes, node_blocks, blocks) = parts.number_blocks();
        let home = |part: usize| homes[part].map_or(ROOT, |block| block as usize);
        let mut switches = vec![None; blocks.end];
        let mut arcs: Vec<_> = study.sources().map(|node| (ROOT, home(node.index()), [true, false])).collect();
        arcs.retain(|arc| arc.1 != ROOT);
        for (index, branch) in parts.branches() {
            let own = home(parts.of_branch(index));
            let get = |quantity| branch.operation.get(quantity);
            let switch = |device, end, probability| {
                let hours = get(Quantity::SwitchingTime).unwrap_or(DEFAULT_SWITCHING_HOURS);
                Some(Switch { device, branch: index as u32, end, hours, probability })
            };
            if branch.is_normally_open() {
                switches[own] = switch(None, None, get(Quantity::TransferProbability).unwrap_or(1.0));
            } else if branch.operation.device.is_some() {
                switches[own] = switch(branch.operation.device, None, get(Quantity::StuckProbability).unwrap_or(0.0));
            }
            for (end, node) in parts.ends(branch) {
                let Some((device, stuck)) = parts.device_at(branch, end, node) else { continue };
                let ways = [!branch.one_way || end == 0, !branch.one_way || end > 0];
                arcs.extend([(home(node.index()), switches.len(), ways), (switches.len(), own, ways)]);
                switches.push(switch(Some(device), Some(end as u8), stuck));
            }
        }
        let sides = arcs.iter().flat_map(|&(a, b, [onward, back])| {
            let side = |vertex: usize, is_fed, is_feeding| Side { vertex: vertex as u32, is_fed, is_feeding };
            [(a, side(b, onward, back)), (b, side(a, back, onward))]
        });
        let members = parts.members()?;
        let site =
            |element| if let Element::Group(at) = element { switches.len() + at } else { home(parts.of(element)) };
        let by_site = members.iter().enumerate().map(|(at, member)| (site(member.element), at as u32));
        let members_by_site = Adjacency::new(switches.len() + study.groups().len(), by_site);
        let held = study.groups().enumerate().flat_map(|(at, id)| parts.of_group(id).map(move |part| (at, part)));
        let mut held: Vec<_> = held.map(|(at, part)| (at, home(part))).filter(|&(_, block)| block != ROOT).collect();
        held.sort_unstable();
        held.dedup();
        let ties = || parts.branches().filter(|(_, branch)| branch.is_normally_open());
        Ok(Self {
            study,
            network,
            sides: Adjacency::new(switches.len(), sides),
            switches,
            members_by_site,
            groups: Adjacency::new(study.groups().len(), held.into_iter()),
            members,
            node_blocks,
            blocks,
            homes: homes[..network.nodes().len()].to_vec(),
            is_bare: parts.is_bare,
            has_ties: ties().next().is_some(),
            has_rated_ties: ties().any(|(_, tie)| tie.rating.is_some()),
            has_one_way: parts.branches().any(|(_, branch)| branch.one_way),
        })
    }

    pub fn vertex_count(&self) -> usize {
        self.switches.len()
    }

    pub fn block_of(&self, node: NodeId) -> Option<usize> {
        self.homes[node.index()].map(|block| block as usize)
    }

    /// The sites of the groups.
    pub fn groups(&self) -> Range<usize> {
        self.vertex_count()..self.vertex_count() + self.groups.vertex_count()
    }

    /// The vertices that are out with a site, or with any other vertex.
    pub fn blocks_of<'b>(&'b self, site: &'b usize) -> &'b [usize] {
        site.checked_sub(self.vertex_count()).map_or(std::slice::from_ref(site), |group| &self.groups[group])
    }

    /// The members of a site that have events of this mode: each one's index, rate and hours.
    pub fn events(&self, block: usize, mode: Mode) -> impl Iterator<Item = (usize, f64, f64)> + Clone {
        let of_member = move |&member: &u32| {
            let (rate, hours) = self.members[member as usize].events(mode);
            (rate > 0.0).then_some((member as usize, rate, hours))
        };
        self.members_by_site[block].iter().filter_map(of_member)
    }

    pub fn has_events(&self, block: usize, mode: Mode) -> bool {
        self.events(block, mode).next().is_some()
    }

    /// Whether the vertex is a site that is ever out for repair or maintenance.
    pub fn has_outages(&self, vertex: usize) -> bool {
        [Mode::Permanent, Mode::Maintenance].into_iter().any(|mode| self.has_events(vertex, mode))
    }

    pub fn tie(&self, vertex: usize) -> Option<&Switch> {
        self.switches.get(vertex)?.as_ref().filter(|switch| switch.device.is_none())
    }

    pub fn protects(&self, vertex: usize) -> bool {
        self.switches[vertex].is_some_and(|switch| switch.device.is_some_and(Device::protects))
    }

    pub fn branch(&self, switch: &Switch) -> &'a Branch {
        &self.network.branches()[switch.branch as usize]
    }

    /// A switch's id: its branch's, with `:from`, `:to` or `:third` if it is at an end.
    pub fn switch_id(&self, switch: &Switch) -> String {
        let end = switch.end.map_or("", |end| [":from", ":to", ":third"][usize::from(end)]);
        format!("{}{end}", self.branch(switch).id)
    }

    /// A switch in a sentence: `CB2`, or `the fuse of L4 at North`.
    pub fn switch_name(&self, switch: &Switch) -> String {
        let branch = self.branch(switch);
        match switch.device.zip(switch.end.and_then(|end| branch.ends().nth(end.into()))) {
            Some((device, node)) => format!("the {device} of {} at {}", branch.id, self.network[node].name),
            None => branch.id.to_string(),
        }
    }
}

/// The nodes and then the branches, with the failure data of those that are in service.
struct Parts<'a> {
    study: &'a Study,
    network: &'a Network,
    /// By part. `None` is out of service, and `Some(None)` never fails.
    data: Vec<Option<Option<FailureData>>>,
    is_source: Vec<bool>,
    is_bare: bool,
}

impl<'a> Parts<'a> {
    fn new(study: &'a Study) -> Self {
        let network = study.network();
        let nodes = network.nodes().iter().map(|node| node.in_service.then_some(None));
        // A tie is no component of the study, so its data is the network's.
        let branches = network.branches().iter().map(|branch| network.is_available(branch).then_some(branch.failure));
        let is_source = vec![false; network.nodes().len()];
        let mut parts = Self {
            study,
            network,
            data: nodes.chain(branches).collect(),
            is_source,
            is_bare: !network.names_devices(),
        };
        study.sources().for_each(|node| parts.is_source[node.index()] = true);
        for id in study
            .component_ids()
            .filter(|&id| matches!(study.component(id).origin, Element::Branch(_) | Element::Node(_)))
        {
            let part = parts.of(study.component(id).origin);
            parts.data[part] = Some(Some(study.failure(id)));
        }
        let held_out = study.groups().filter(|&id| study.availability(id).p() == 0.0).flat_map(|id| parts.of_group(id));
        held_out.collect::<Vec<_>>().into_iter().for_each(|part| parts.data[part] = None);
        for data in &mut parts.data {
            data.take_if(|data| data.is_some_and(|data| data.availability.p() == 0.0));
        }
        for (index, branch) in network.branches().iter().enumerate() {
            if parts.ends(branch).count() < 2 {
                parts.data[network.nodes().len() + index] = None;
            }
        }
        parts
    }

    fn of_branch(&self, index: usize) -> usize {
        self.network.nodes().len() + index
    }

    fn of(&self, element: Element) -> usize {
        match element {
            Element::Branch(index) => self.of_branch(index),
            Element::Node(node) | Element::Unit(node, _) => node.index(),
            Element::Group(_) => unreachable!("a group is no part"),
        }
    }

    /// Plants have no limit here, so units are left out.
    fn of_group(&self, group: ComponentId) -> impl Iterator<Item = usize> + Clone {
        let elements = self.study.member_elements(group).iter().filter(|element| !matches!(element, Element::Unit(..)));
        elements.map(|&element| self.of(element))
    }

    fn branches(&self) -> impl Iterator<Item = (usize, &'a Branch)> {
        self.network.branches().iter().enumerate().filter(|&(index, _)| self.data[self.of_branch(index)].is_some())
    }

    fn ends(&self, branch: &Branch) -> impl Iterator<Item = (usize, NodeId)> {
        branch.ends().enumerate().filter(|(_, node)| self.data[node.index()].is_some())
    }

    /// The device at one end of a branch, and the probability that it sticks.
    fn device_at(&self, branch: &Branch, end: usize, node: NodeId) -> Option<(Device, f64)> {
        let operation = &branch.operation;
        let stuck = operation.get(Quantity::StuckProbability).unwrap_or(0.0);
        match operation.end_devices[end.min(1)] {
            _ if operation.is_switch() => Some((Device::Disconnector, 0.0)),
            Some(device) => Some((device, stuck)),
            None if self.is_bare => Some((Device::Breaker, stuck)),
            None => self.is_source[node.index()].then_some((Device::Breaker, 0.0)),
        }
    }

    /// Each part's block, the blocks that hold a node, and all the blocks.
    fn number_blocks(&self) -> (Vec<Option<u32>>, Range<usize>, Range<usize>) {
        let mut joined = UnionFind::<usize>::new(self.data.len());
        for (index, branch) in self.branches() {
            for (_, node) in self.ends(branch).filter(|&(end, node)| self.device_at(branch, end, node).is_none()) {
                joined.union(node.index(), self.of_branch(index));
            }
        }
        let (mut homes, mut next, mut after_nodes) = (vec![None; self.data.len()], ROOT + 1, ROOT + 1);
        for part in (0..self.data.len()).filter(|&part| self.data[part].is_some()) {
            let block = *homes[joined.find_mut(part)].get_or_insert_with(|| {
                next += 1;
                next as u32 - 1
            });
            homes[part] = Some(block);
            if part < self.network.nodes().len() {
                after_nodes = next;
            }
        }
        (homes, ROOT + 1..after_nodes, ROOT + 1..next)
    }

    /// Branches first, as in every other result.
    fn members(&self) -> Result<Vec<Member>> {
        let branches = self.branches().map(|(index, branch)| (Element::Branch(index), &branch.operation));
        let nodes = self.network.node_ids().map(|node| (Element::Node(node), &self.network[node].operation));
        let mut members = Vec::new();
        for (element, operation) in branches.chain(nodes) {
            let Some(failure) = self.data[self.of(element)] else { continue };
            let member = self.member(element, operation, failure)?;
            if member.failure_rate + member.temporary_rate + member.maintenance_rate > 0.0 {
                members.push(member);
            }
        }
        let is_live = |&id: &ComponentId| self.of_group(id).any(|part| self.data[part].is_some());
        for id in self.study.groups().filter(is_live) {
            let member =
                self.member(self.study.component(id).origin, &Operation::default(), Some(self.study.failure(id)))?;
            members.extend(Some(member).filter(|member| member.failure_rate > 0.0));
        }
        Ok(members)
    }

    fn member(&self, element: Element, operation: &Operation, failure: Option<FailureData>) -> Result<Member> {
        if let Some(fault) = &operation.unreadable {
            return Err(fault.clone().into());
        }
        let lacks = |code, what: &str, help: &str| {
            let (kind, id) = kind_and_id(self.network, element);
            Diagnostic::new(code, format!("{kind} {id} {what}")).with_help(help).at(self.network.place_of(element))
        };
        let (failure_rate, repair_hours) = match failure.filter(|failure| failure.availability.q() > 0.0) {
            None => (0.0, 0.0),
            Some(FailureData { availability, repair_hours: Some(hours), .. }) => {
                (availability.q() / availability.p() * HOURS_PER_YEAR / hours, hours)
            }
            Some(_) => {
                let help = "a probability does not say how often or how long; give a failure_rate and a repair_time";
                return Err(lacks(Code::NoRepairTime, "has no repair time", help).into());
            }
        };
        let get = |quantity| operation.get(quantity).unwrap_or(0.0);
        if get(Quantity::MaintenanceRate) > 0.0 && operation.get(Quantity::MaintenanceTime).is_none() {
            let help = "give maintenance_time, the hours that it is out each time";
            return Err(lacks(Code::MissingValue, "has a maintenance rate, but no maintenance time", help).into());
        }
        let length =
            if let Element::Branch(at) = element { self.network.branches()[at].extra.length_km } else { Some(0.0) };
        let needs_length = !operation.is_switch() && operation.get(Quantity::TemporaryRate).is_none();
        if length.is_none() && needs_length && get(Quantity::TemporaryRatePerKm) > 0.0 {
            let help = "give its length in km, or its own temporary_rate";
            return Err(lacks(Code::NoLength, "has a temporary rate per km, but no length", help).into());
        }
        let temporary_rate = get(Quantity::TemporaryRate) + get(Quantity::TemporaryRatePerKm) * length.unwrap_or(0.0);
        Ok(Member {
            element,
            failure_rate,
            repair_hours,
            // No fault current flows in an open tie.
            passive_fraction: if operation.normally_open { 1.0 } else { get(Quantity::PassiveFraction) },
            temporary_rate: if operation.normally_open { 0.0 } else { temporary_rate },
            maintenance_rate: if get(Quantity::MaintenanceTime) > 0.0 { get(Quantity::MaintenanceRate) } else { 0.0 },
            maintenance_hours: get(Quantity::MaintenanceTime),
        })
    }
}

/// A unit stands for its node.
pub(super) fn kind_and_id(network: &Network, element: Element) -> (ComponentKind, &str) {
    match element {
        Element::Branch(index) => (ComponentKind::Branch, network.branches()[index].id()),
        Element::Node(node) | Element::Unit(node, _) => (ComponentKind::Node, network[node].name()),
        Element::Group(index) => (ComponentKind::Group, &network.groups[index].id),
    }
}
