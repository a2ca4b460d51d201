//! Applies a user's choices to a network, and checks that the result can be analysed.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{
    Component, ComponentKind, Study, component, graph,
    groups::{self, Events, Groups},
    weather, weigh,
};
use crate::{
    base::{
        Code, Diagnostic, Result,
        wording::{counted, listed},
    },
    model::{Availability, Element, FailureData, Network, Node, NodeId},
};

/// Chooses a study's sources, targets and failure data. Nodes are named by name or label.
/// A component's bare id means a branch first; `node:3`, `unit:3` and `group:3` say which is meant.
#[derive(Clone, Debug)]
#[must_use]
pub struct StudyBuilder {
    network: Network,
    sources: Vec<String>,
    targets: Vec<String>,
    reliability: Option<Availability>,
    default_reliability: Option<Availability>,
    default_unit_availability: Option<Availability>,
    parallel_beta: Option<f64>,
    changes: Vec<(String, Availability)>,
}

impl StudyBuilder {
    pub(super) fn new(network: Network) -> Self {
        Self {
            network,
            sources: Vec::new(),
            targets: Vec::new(),
            reliability: None,
            default_reliability: None,
            default_unit_availability: None,
            parallel_beta: None,
            changes: Vec::new(),
        }
    }

    /// Names a source. Those named replace the network's own, and keep their units.
    pub fn source(mut self, node: &str) -> Self {
        self.sources.push(node.to_owned());
        self
    }

    /// Names a load point. Those named replace the network's own.
    pub fn target(mut self, node: &str) -> Self {
        self.targets.push(node.to_owned());
        self
    }

    /// Gives every branch this availability, whatever the network says.
    pub fn reliability(mut self, availability: Availability) -> Self {
        self.reliability = Some(availability);
        self
    }

    /// Gives this availability to the branches that have no data.
    pub fn default_reliability(mut self, availability: Availability) -> Self {
        self.default_reliability = Some(availability);
        self
    }

    /// Gives this availability to the generating units that have no data.
    pub fn default_unit_availability(mut self, availability: Availability) -> Self {
        self.default_unit_availability = Some(availability);
        self
    }

    /// Gives each set of parallel circuits a common cause, with `beta` times the least of their failure
    /// rates. Each circuit's own rate falls by as much. The group's id joins theirs, as in `1+2`.
    pub fn parallel_beta(mut self, beta: f64) -> Self {
        self.parallel_beta = Some(beta);
        self
    }

    /// Gives one component this availability. [`Availability::FAILED`] takes it out of service.
    pub fn set(mut self, component: &str, availability: Availability) -> Self {
        self.changes.push((component.to_owned(), availability));
        self.admit_nodes([component])
    }

    /// Makes components of the nodes that these ids name, so that a plan can take them out.
    /// One with no failure data never fails by itself. An id that means anything else is passed over.
    pub fn admit_nodes<'a>(mut self, ids: impl IntoIterator<Item = &'a str>) -> Self {
        for wanted in ids {
            let network = &self.network;
            let labels_branch = || network.branches().iter().any(|branch| branch.label() == Some(wanted));
            let node = match component::split_kind(network, wanted) {
                (Some(ComponentKind::Node), name) => network.find_node(name).ok(),
                (None, name) if network.branch_index(name).is_none() => {
                    network.node_named(name).or_else(|| network.find_node(name).ok().filter(|_| !labels_branch()))
                }
                _ => None,
            };
            if let Some(node) = node {
                self.network.node_mut(node).extra.failure.get_or_insert(Availability::PERFECT.into());
            }
        }
        self
    }

    /// Fails if a name is unknown, a component has no data, or there is no source or load point.
    pub fn build(mut self) -> Result<Study> {
        let mut sources = self.find_sources()?;
        let targets = self.find_targets(&sources)?;
        sources.retain(|&source| self.network[source].in_service);
        let (beta, members) = self.prepare_groups()?;
        let mut events = self.failure_events(&sources);
        let groups = Groups::add(&mut self.network, members, beta, &mut events)?;
        let (mut components, mut availabilities) = events;

        let has_default = self.reliability.or(self.default_reliability).is_some();
        let is_given = |component: &Component| self.reliability.is_some() && component.kind() == ComponentKind::Branch;
        let mut is_overridden: Vec<bool> = components.iter().map(is_given).collect();
        for (wanted, availability) in &self.changes {
            let is_open = |&index: &usize| !self.network.is_live(&self.network.branches()[index]);
            let open = self.network.branch_index(wanted).filter(is_open);
            if let Some(index) = open.filter(|_| *availability == Availability::FAILED) {
                // It is no component, but a tie must not be closed either.
                self.network.branches_mut()[index].in_service = false;
                continue;
            }
            let id =
                component::find(&self.network, &components, wanted).map_err(|e| e.or_at(self.network.place.clone()))?;
            (availabilities[id.index()], is_overridden[id.index()]) = (Some(*availability), true);
            components[id.index()].source = 0;
        }
        let lacking = components.iter().zip(&availabilities).filter(|(_, given)| given.is_none());
        let lacking: Vec<_> = lacking.map(|(component, _)| component).collect();
        if !lacking.is_empty() {
            return Err(no_data(&self.network, &lacking).into());
        }

        let (load_points, weighting) = weigh(&self.network, &targets);
        let plain_graph = Arc::new(graph::build(&self.network, &sources, &components));
        let mut study = Study {
            graph: graph::with_gates(&plain_graph, &mut components, &groups.members),
            plain_graph,
            groups: Arc::new(groups),
            weather: (!self.network.weather.is_empty()).then(Arc::default),
            network: Arc::new(self.network),
            components: Arc::new(components),
            availabilities: availabilities.into_iter().map(|given| given.unwrap_or(Availability::PERFECT)).collect(),
            is_overridden,
            load_points,
            weighting,
            warnings: Vec::new(),
        };
        study.warnings.extend(unreachable(&study));
        if !has_default {
            study.warnings.extend(perfect_devices(&study));
        }
        study.warnings.extend(groups::warnings(&study));
        study.warnings.extend(weather::check(&study)?);
        Ok(study)
    }

    /// The share for parallel circuits, and the members of the network's own groups, whose nodes become components.
    fn prepare_groups(&mut self) -> Result<(f64, Vec<Vec<Element>>)> {
        let beta = self.parallel_beta.unwrap_or(0.0);
        if !(0.0..=1.0).contains(&beta) {
            let message = format!("the beta of parallel circuits is {beta}, but must lie between 0 and 1");
            let help = "it is the share of their outages that they have in common, such as 0.1";
            return Err(Diagnostic::new(Code::InvalidSetting, message).with_help(help).into());
        }
        self.network.groups.retain(|group| !group.is_derived || self.parallel_beta.is_none());
        let members = self.network.group_members()?;
        for member in members.iter().flatten() {
            if let Element::Node(node) = *member {
                self.network.node_mut(node).extra.failure.get_or_insert(Availability::PERFECT.into());
            }
        }
        Ok((beta, members))
    }

    fn find_named(&self, names: &[String]) -> Result<Vec<NodeId>> {
        let mut nodes = names.iter().map(|name| self.network.find_node(name)).collect::<Result<Vec<_>>>()?;
        let mut seen = FxHashSet::default();
        nodes.retain(|&node| seen.insert(node));
        Ok(nodes)
    }

    fn find_sources(&self) -> Result<Vec<NodeId>> {
        let network = &self.network;
        let mut sources = self.find_named(&self.sources)?;
        if sources.is_empty() {
            sources.extend(network.node_ids().filter(|&node| network[node].is_source()));
        }
        if sources.is_empty() {
            let example = network.nodes().first().map_or("NODE".to_owned(), |node| node.name.clone());
            return Err(Diagnostic::new(Code::NoSource, "the network has no source")
                .with_help("give a node source=true in the file, or in a table with the columns bus and source")
                .suggesting(example)
                .at(network.place.clone())
                .into());
        }
        sources.sort();
        Ok(sources)
    }

    fn find_targets(&self, sources: &[NodeId]) -> Result<Vec<NodeId>> {
        let network = &self.network;
        let mut targets = self.find_named(&self.targets)?;
        if targets.is_empty() {
            targets.extend(network.node_ids().filter(|&node| network[node].is_load_point()));
        }
        if targets.is_empty() {
            targets.extend(
                network.node_ids().filter(|node| network[*node].in_service && sources.binary_search(node).is_err()),
            );
        }
        if targets.is_empty() {
            return Err(Diagnostic::new(Code::NoLoadPoint, "the network has no load point: every node is a source")
                .with_help("give a node load=true or a demand in the file")
                .at(network.place.clone())
                .into());
        }
        Ok(targets)
    }

    /// One event for each branch in service, then for each node that can fail, then for each unit of a plant.
    /// Beside them are their availabilities, where the network or a default gives one.
    fn failure_events(&mut self, sources: &[NodeId]) -> Events {
        let mut shared = |name, given: Option<Availability>| {
            given.map(|availability| FailureData { source: self.network.data_source(name), ..availability.into() })
        };
        let imposed = shared("all branches", self.reliability);
        let default = shared("branches with no data", self.default_reliability);
        let unit_default = shared("units with no data", self.default_unit_availability);
        let network = &self.network;
        let mut events = (Vec::with_capacity(network.branches().len()), Vec::with_capacity(network.branches().len()));
        let mut add = |element, id, given: Option<FailureData>| {
            events.0.push(Component::of(network, element, id, given));
            events.1.push(given.map(FailureData::availability));
        };
        for (index, branch) in network.branches().iter().enumerate().filter(|(_, branch)| network.is_live(branch)) {
            // Models list their switches by the hundred, and seldom with data. The study warns of it.
            let default = default.or(branch.operation.device.map(|_| Availability::PERFECT.into()));
            let repair_hours = branch.failure.and_then(FailureData::repair_hours);
            let imposed = imposed.map(|data| FailureData { repair_hours, ..data });
            add(Element::Branch(index), branch.id().to_owned(), imposed.or(branch.failure).or(default));
        }
        for id in network.node_ids().filter(|&id| network[id].in_service && network[id].extra.failure.is_some()) {
            add(Element::Node(id), network[id].name.clone(), network[id].extra.failure);
        }
        let (default, mut taken) = (unit_default, FxHashSet::default());
        // A source none of whose units has data is no plant, and has no limit.
        let is_plant = |node: &Node| default.is_some() || node.units.iter().any(|unit| unit.failure.is_some());
        for (source, node) in sources.iter().map(|&id| (id, &network[id])).filter(|(_, node)| is_plant(node)) {
            for (index, unit) in node.units.iter().enumerate() {
                let mut id = node.unit_id(index);
                while !taken.insert(id.clone()) {
                    id = format!("{id}@{}.{}", node.name, index + 1);
                }
                add(Element::Unit(source, index), id, unit.failure.or(default));
            }
        }
        events
    }
}

fn no_data(network: &Network, lacking: &[&Component]) -> Diagnostic {
    let first = lacking[0];
    let (code, help) = match first.kind() {
        ComponentKind::Unit => (Code::NoUnitData, "give it a forced outage rate"),
        ComponentKind::Branch => (Code::NoBranchData, "give it a reliability, or a failure_rate and a repair_time"),
        _ => (Code::NoNodeData, "give it a reliability"),
    };
    let others = lacking.iter().filter(|other| other.kind() == first.kind()).count() - 1;
    let others = match others {
        0 => String::new(),
        _ => format!(", nor {} {}", if others == 1 { "has" } else { "have" }, counted(others, "other")),
    };
    Diagnostic::new(code, format!("{} {} has no failure data{others}", first.kind(), first.id))
        .with_help(help)
        .suggesting(0.99)
        .at(network.place_of(first.origin))
}

fn perfect_devices(study: &Study) -> Option<Diagnostic> {
    let unset = study.components.iter().zip(&study.is_overridden).filter(|(_, is_set)| !**is_set);
    let branches = unset.filter_map(|(component, _)| match component.origin {
        Element::Branch(index) => Some(&study.network.branches()[index]),
        _ => None,
    });
    let devices: Vec<_> = branches.filter(|branch| branch.failure.is_none()).collect();
    let (count, names) = (counted(devices.len(), "device"), listed(devices.iter().map(|device| &device.id), 3));
    let warning =
        Diagnostic::new(Code::NoBranchData, format!("with no failure data, {count} ({names}) can never fail"));
    Some(
        warning
            .with_help("give a failure_rate and a repair_time, or failure_rate=0")
            .at(devices.first()?.place.clone()),
    )
}

fn unreachable(study: &Study) -> Option<Diagnostic> {
    let reached = study.reached(|id| study.availability(id).p() > 0.0);
    let unsupplied = study.load_points.iter().filter(|point| !reached[point.node.index()]);
    let unsupplied: Vec<_> = unsupplied.map(|point| &study.network[point.node]).collect();
    let names = listed(unsupplied.iter().map(|node| &node.name), 5);
    let message = match unsupplied.len() {
        0 => return None,
        1 => format!("no source can reach load point {names}, so its unreliability is 1"),
        _ => format!("no source can reach load points {names}, so their unreliability is 1"),
    };
    Some(
        Diagnostic::new(Code::Disconnected, message)
            .with_help("check its branches, their directions and the outages")
            .at(unsupplied[0].place.clone()),
    )
}
