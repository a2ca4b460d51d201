//! A study's common causes: their members, and the groups that parallel circuits get.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Component, ComponentId, ComponentKind, Study};
use crate::{
    base::{Code, Diagnostic, Result, wording::listed},
    model::{Availability, Element, FailureData, Group, Network, Traits},
};

/// Groups are the last components of a study.
#[derive(Debug, Default)]
pub(super) struct Groups {
    /// By group: its members that are components.
    pub members: Vec<Vec<ComponentId>>,
    /// By group: all its members, ties among them.
    pub elements: Vec<Vec<Element>>,
    /// The share of their outages that parallel circuits have in common, or 0.
    pub beta: f64,
    /// The circuits that gave up that share, each with its availability before and after.
    pub circuits: Vec<(ComponentId, [Availability; 2])>,
}

/// The events so far, and beside them their availabilities, where they are known.
pub(super) type Events = (Vec<Component>, Vec<Option<Availability>>);

impl Groups {
    /// Adds an event for each of the network's groups, whose `members` are given, and then for
    /// each set of parallel circuits if `beta` is above 0.
    pub fn add(network: &mut Network, members: Vec<Vec<Element>>, beta: f64, events: &mut Events) -> Result<Self> {
        let mut groups = Self { beta, ..Self::default() };
        if !members.is_empty() {
            let ids: FxHashMap<Element, ComponentId> =
                events.0.iter().enumerate().map(|(at, event)| (event.origin, ComponentId::new(at))).collect();
            groups.members =
                members.iter().map(|all| all.iter().filter_map(|m| ids.get(m).copied()).collect()).collect();
        }
        groups.elements = members;
        if beta > 0.0 {
            groups.add_parallel(network, events)?;
        }
        for (index, members) in groups.members.iter().enumerate() {
            let branches = groups.elements[index].iter().filter_map(|&element| match element {
                Element::Branch(at) => Some(network.branches()[at].id().to_owned()),
                _ => None,
            });
            let others = members.iter().map(|member| &events.0[member.index()]);
            let others = others.filter(|member| member.kind() != ComponentKind::Branch).map(Component::reference);
            let names: Vec<String> = branches.chain(others).collect();
            let group = &mut network.groups[index];
            if !names.is_empty() {
                group.members = names;
            }
            let (id, failure) = (group.id.clone(), group.failure);
            events.0.push(Component::of(network, Element::Group(index), id, Some(failure)));
            events.1.push(Some(failure.availability));
        }
        Ok(groups)
    }

    fn add_parallel(&mut self, network: &mut Network, (events, availabilities): &mut Events) -> Result<()> {
        let mut circuits = Vec::new();
        for (at, (event, availability)) in events.iter().zip(&*availabilities).enumerate() {
            let (Element::Branch(index), Some(availability)) = (event.origin, *availability) else { continue };
            let branch = &network.branches()[index];
            if branch.third.is_none() && branch.operation.device.is_none() && availability.p() > 0.0 {
                let ends = (branch.from.min(branch.to), branch.from.max(branch.to));
                circuits.push((ends, ComponentId::new(at), event.failure(availability)));
            }
        }
        circuits.sort_by_key(|&(ends, ..)| ends);
        let mut sets: Vec<_> = circuits.chunk_by(|a, b| a.0 == b.0).filter(|set| set.len() > 1).collect();
        sets.sort_by_key(|set| set[0].1);
        let (source, mut derived) = (network.data_source("parallel circuits"), Vec::new());
        let mut taken: FxHashSet<String> = network.groups.iter().map(|group| group.id.clone()).collect();
        for set in sets {
            let whole: Vec<FailureData> = set.iter().map(|&(.., failure)| failure).collect();
            let (failure, own) = split(self.beta, &whole);
            for (&(_, id, whole), own) in set.iter().zip(own) {
                availabilities[id.index()] = Some(own);
                self.circuits.push((id, [whole.availability, own]));
            }
            let members = || set.iter().map(|&(_, id, _)| &events[id.index()]);
            let mut id = members().map(|member| member.id.as_str()).collect::<Vec<_>>().join("+");
            while !taken.insert(id.clone()) {
                id.push('\'');
            }
            let traits = Traits { exposed: Some(members().any(|member| member.is_exposed(network))), ..Traits::NONE };
            let (failure, place) =
                (FailureData { source, ..failure }, network.place_of(events[set[0].1.index()].origin));
            derived.push(Group { id, members: Vec::new(), failure, traits, is_derived: true, place });
            self.elements.push(members().map(|member| member.origin).collect());
            self.members.push(set.iter().map(|&(_, id, _)| id).collect());
        }
        network.add_groups(derived)
    }
}

/// The beta-factor model: the common event has `beta` times the least failure rate, with the repair
/// time of that circuit, and each circuit's own rate falls by as much. With no rates, q stands for them.
fn split(beta: f64, circuits: &[FailureData]) -> (FailureData, Vec<Availability>) {
    let has_rates = circuits.iter().all(|circuit| circuit.repair_hours.is_some());
    let rate = |circuit: &FailureData| match circuit.repair_hours.filter(|_| has_rates) {
        Some(hours) => circuit.availability.q() / circuit.availability.p() / hours,
        None => circuit.availability.q(),
    };
    let with_share = |circuit: &FailureData, share: f64| match (circuit.availability.p(), circuit.availability.q()) {
        _ if has_rates => circuit.availability.with_rate_times(share),
        (p, q) => Availability::from_odds(p + q * (1.0 - share), q * share),
    };
    let best = circuits.iter().min_by(|a, b| rate(a).total_cmp(&rate(b))).expect("a set has two circuits");
    let common = beta * rate(best);
    let own = |circuit| with_share(circuit, if common > 0.0 { 1.0 - common / rate(circuit) } else { 1.0 });
    (FailureData { availability: with_share(best, beta), ..*best }, circuits.iter().map(own).collect())
}

impl Study {
    /// The components that are common causes.
    pub(crate) fn groups(&self) -> impl ExactSizeIterator<Item = ComponentId> + Clone + use<> {
        (self.components.len() - self.groups.members.len()..self.components.len()).map(ComponentId::new)
    }

    pub(crate) fn has_groups(&self) -> bool {
        !self.groups.members.is_empty()
    }

    /// What a group takes out. Any other component has no members.
    pub(crate) fn members(&self, id: ComponentId) -> &[ComponentId] {
        match self.component(id).origin {
            Element::Group(index) => &self.groups.members[index],
            _ => &[],
        }
    }

    /// The elements that a group takes out, ties among them, which are no components.
    pub(crate) fn member_elements(&self, id: ComponentId) -> &[Element] {
        match self.component(id).origin {
            Element::Group(index) => &self.groups.elements[index],
            _ => &[],
        }
    }

    /// By component that a group holds: those groups.
    pub(crate) fn holders(&self) -> FxHashMap<ComponentId, Vec<ComponentId>> {
        let mut holders: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for group in self.groups() {
            self.members(group).iter().for_each(|&member| holders.entry(member).or_default().push(group));
        }
        holders
    }

    /// The groups that stand in the [graph](Self::graph) more than once.
    pub(crate) fn scattered_groups(&self) -> impl Iterator<Item = ComponentId> {
        self.groups().filter(|&id| self.component(id).is_scattered)
    }

    /// Whether it has a group or weather.
    pub(crate) fn has_dependence(&self) -> bool {
        self.has_groups() || self.has_weather()
    }

    /// The same study with no common cause. Parallel circuits get back the share that they gave up.
    pub(crate) fn without_groups(&self) -> Self {
        let mut study = self.with_availabilities(self.groups().map(|id| (id, Availability::PERFECT)));
        for &(id, [whole, own]) in &self.groups.circuits {
            if self.availability(id) == own {
                study.availabilities[id.index()] = whole;
            }
        }
        Self { graph: Arc::clone(&self.plain_graph), ..study }
    }

    /// As [`with_availabilities`](Self::with_availabilities), where those given to parallel circuits
    /// count their common outages too. A group that `is_held` stays as it is.
    pub(crate) fn with_whole_availability(
        &self,
        components: &[ComponentId],
        availability: Availability,
        is_held: impl Fn(ComponentId) -> bool,
    ) -> Self {
        let study = self.with_availabilities(components.iter().map(|&id| (id, availability)));
        let is_derived = |&id: &ComponentId| match self.component(id).origin {
            Element::Group(index) => self.network.groups[index].is_derived && !is_held(id),
            _ => false,
        };
        let mut changes = Vec::new();
        for group in self.groups().filter(is_derived).filter(|_| availability.p() > 0.0) {
            let varied = self.members(group).iter().filter(|member| components.binary_search(member).is_ok());
            let whole: Vec<_> = varied.clone().map(|&member| study.failure(member)).collect();
            if !whole.is_empty() {
                let (common, own) = split(self.groups.beta, &whole);
                changes.extend(varied.copied().zip(own).chain([(group, common.availability)]));
            }
        }
        study.with_availabilities(changes)
    }
}

pub(super) fn warnings(study: &Study) -> Vec<Diagnostic> {
    let (network, mut warnings) = (study.network(), Vec::new());
    for ((id, group), elements) in study.groups().zip(&network.groups).zip(&study.groups.elements) {
        let is_component = |element| study.members(id).iter().any(|&member| study.component(member).origin == element);
        let is_unlimited = |&element: &Element| match element {
            Element::Unit(node, _) => study.sources().any(|source| source == node) && !is_component(element),
            _ => false,
        };
        if elements.iter().any(is_unlimited) {
            let message = format!("group {} cannot take out a unit of a source that has no limit", group.id);
            let warning = Diagnostic::new(Code::NoUnitData, message).with_help("give the units a forced outage rate");
            warnings.push(warning.at(group.place.clone()));
        }
    }
    if study.groups.beta > 0.0 {
        let (holders, first) = (study.holders(), network.groups.iter().filter(|group| !group.is_derived).count());
        let is_doubled = |&id: &ComponentId| {
            let mut others = holders[&study.members(id)[0]].iter().filter(|&&other| other != id);
            others.any(|other| study.members(id).iter().all(|member| holders[member].contains(other)))
        };
        let doubled = listed(study.groups().skip(first).filter(is_doubled).map(|id| &study.component(id).id), 3);
        let (message, help) = if first == study.groups().len() {
            ("no two circuits are parallel, so none gets a group".to_owned(), "name the common causes in a table")
        } else if !doubled.is_empty() {
            let message = format!("the parallel circuits {doubled} get a group, though they share one already");
            (message, "if both stand for the same events, leave one out")
        } else {
            return warnings;
        };
        warnings.push(Diagnostic::new(Code::Doubtful, message).with_help(help).at(network.place.clone()));
    }
    warnings
}
