//! Failure events, which results call components, and how users name them.
//!
//! An [`Element`] is a piece of the grid. A [`Component`] is an event that takes elements out,
//! independently of every other event. Solvers see only components, in the study's graph.

use std::fmt;

use serde::Serialize;

use crate::{
    base::{
        Code, Diagnostic, Result,
        wording::{did_you_mean, listed},
    },
    model::{Availability, Element, FailureData, Network, NodeId},
};

/// A component's position in its study.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ComponentId(u32);

impl ComponentId {
    pub const fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// What sort of thing a component is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ComponentKind {
    /// A line, a transformer or a breaker.
    Branch,
    /// A bus that can fail.
    Node,
    /// A generating unit.
    Unit,
    /// A common cause, which takes out several of the others at once.
    Group,
}

impl ComponentKind {
    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::Branch => "branch",
            Self::Node => "node",
            Self::Unit => "unit",
            Self::Group => "group",
        }
    }
}

impl fmt::Display for ComponentKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A failure event: how likely it is, and what it takes out.
#[derive(Clone, Debug)]
pub struct Component {
    /// Unique among the components of its kind.
    pub id: String,
    /// The element that gives the event its id, kind and label.
    pub origin: Element,
    /// Whether the bare id would mean a component of another kind.
    pub(super) shadowed: bool,
    /// Zero where it is not known. The study has the availability, which may differ between its clones.
    pub(super) repair_hours: f64,
    /// As [`FailureData::source`].
    pub(super) source: u32,
    /// Whether it is a group that stands in the graph more than once.
    pub is_scattered: bool,
}

impl Component {
    /// The failure of one element, which goes by `id`.
    pub(super) fn of(network: &Network, origin: Element, id: String, given: Option<FailureData>) -> Self {
        let shadowed = match origin {
            Element::Branch(_) => false,
            Element::Node(_) => network.branch_index(&id).is_some(),
            Element::Unit(..) | Element::Group(_) => {
                network.branch_index(&id).is_some() || network.node_named(&id).is_some()
            }
        };
        let repair_hours = given.and_then(FailureData::repair_hours).unwrap_or(0.0);
        Self { id, origin, shadowed, repair_hours, source: given.map_or(0, |data| data.source), is_scattered: false }
    }

    pub(super) fn failure(&self, availability: Availability) -> FailureData {
        FailureData::new(availability, Some(self.repair_hours).filter(|&hours| hours > 0.0))
    }

    /// `line`, `transformer`, a device such as `breaker`, or else its kind.
    pub fn class(&self, network: &Network) -> &'static str {
        self.origin.class(network)
    }

    /// The class of data with whose other members its rate is wrong, if it has one.
    pub fn data_class<'a>(&self, network: &'a Network) -> Option<&'a str> {
        network.data_class(network.traits(self.origin), self.source)
    }

    /// Whether weather acts on it.
    pub fn is_exposed(&self, network: &Network) -> bool {
        network.traits(self.origin).exposed.unwrap_or_else(|| matches!(self.class(network), "line" | "group"))
    }

    pub fn kind(&self) -> ComponentKind {
        self.origin.kind()
    }

    /// The id that names this component alone, for lists with no `kind`: `3`, or `node:3`
    /// where there is also a branch 3.
    pub fn reference(&self) -> String {
        if self.shadowed { format!("{}:{}", self.kind(), self.id) } else { self.id.clone() }
    }

    pub fn label<'a>(&self, network: &'a Network) -> Option<&'a str> {
        self.origin.label(network)
    }

    fn joins(&self, network: &Network, [from, to]: [NodeId; 2]) -> bool {
        let Element::Branch(index) = self.origin else { return false };
        let branch = &network.branches()[index];
        [branch.from, branch.to] == [from, to] || !branch.one_way && [branch.to, branch.from] == [from, to]
    }

    /// What to show beside the id: its label, or else where it is.
    pub fn description(&self, network: &Network) -> String {
        self.origin.description(network)
    }
}

impl Element {
    fn kind(self) -> ComponentKind {
        match self {
            Element::Branch(_) => ComponentKind::Branch,
            Element::Node(_) => ComponentKind::Node,
            Element::Unit(..) => ComponentKind::Unit,
            Element::Group(_) => ComponentKind::Group,
        }
    }

    pub(crate) fn class(self, network: &Network) -> &'static str {
        match self {
            Element::Branch(index) => match &network.branches()[index] {
                branch if let Some(device) = branch.operation.device => device.name(),
                branch if network.is_transformer(branch) => "transformer",
                _ => "line",
            },
            _ => self.kind().name(),
        }
    }

    fn label(self, network: &Network) -> Option<&str> {
        match self {
            Element::Branch(index) => network.branches()[index].extra.label.as_deref(),
            Element::Node(node) => network[node].label.as_deref(),
            Element::Unit(..) | Element::Group(_) => None,
        }
    }

    /// Its label, or else where it is.
    pub fn description(self, network: &Network) -> String {
        if let Some(label) = self.label(network) {
            return label.to_owned();
        }
        let shown = |node: NodeId| network[node].label.as_deref().unwrap_or(&network[node].name);
        match self {
            Element::Branch(index) => {
                let branch = &network.branches()[index];
                // The sides of a transformer often have their substation's one name, and differ only in voltage.
                let sides: Option<Vec<_>> =
                    branch.ends().map(|end| Some(network[end].voltage_kv?.to_string())).collect();
                let is_within = branch.from != branch.to && branch.ends().all(|end| shown(end) == shown(branch.from));
                if let Some(sides) = sides.filter(|_| is_within && network.is_transformer(branch)) {
                    return format!("{} {} kV", shown(branch.from), sides.join("/"));
                }
                branch.ends().map(shown).collect::<Vec<_>>().join(if branch.one_way { " → " } else { " – " })
            }
            Element::Node(_) => "node".to_owned(),
            Element::Unit(node, index) => format!("{} MW unit at {}", network[node].units[index].capacity, shown(node)),
            Element::Group(index) => format!("common cause of {}", listed(&network.groups[index].members, 4)),
        }
    }
}

/// Splits `node:3` into its kind and its id. A branch's own id is never split.
pub(super) fn split_kind<'a>(network: &Network, wanted: &'a str) -> (Option<ComponentKind>, &'a str) {
    match wanted.split_once(':').filter(|_| network.branch_index(wanted).is_none()) {
        Some(("branch", id)) => (Some(ComponentKind::Branch), id),
        Some(("node", id)) => (Some(ComponentKind::Node), id),
        Some(("unit", id)) => (Some(ComponentKind::Unit), id),
        Some(("group", id)) => (Some(ComponentKind::Group), id),
        _ => (None, wanted),
    }
}

/// The two nodes that `FROM-TO` names. Their own names may hold hyphens.
fn named_ends(network: &Network, text: &str) -> Option<[NodeId; 2]> {
    let node = |name: &str| network.find_node(name.trim()).ok();
    text.match_indices('-').find_map(|(at, _)| Some([node(&text[..at])?, node(&text[at + 1..])?]))
}

/// By id, then by label, then as `FROM-TO`.
pub(super) fn find(network: &Network, components: &[Component], wanted: &str) -> Result<ComponentId> {
    let (kind, id) = split_kind(network, wanted);
    let candidates = || components.iter().enumerate().filter(|(_, c)| kind.is_none_or(|kind| c.kind() == kind));
    let is_branch = kind.is_none_or(|kind| kind == ComponentKind::Branch) && network.branch_index(id).is_some();
    if let Some((index, _)) =
        candidates().find(|(_, c)| c.id == id && (!is_branch || c.kind() == ComponentKind::Branch))
    {
        return Ok(ComponentId::new(index));
    }
    let mut labelled: Vec<_> = candidates().filter(|(_, c)| c.label(network) == Some(id)).collect();
    if labelled.is_empty() {
        let ends = named_ends(network, id);
        labelled.extend(candidates().filter(|(_, c)| ends.is_some_and(|ends| c.joins(network, ends))));
    }
    let diagnostic = match labelled[..] {
        _ if is_branch && network.branch_index(id).is_some_and(|at| network.branches()[at].is_normally_open()) => {
            Diagnostic::new(Code::OutOfService, format!("branch {id} is normally open, so it carries no supply"))
                .with_help("give it normally_open=false in the network file")
        }
        _ if is_branch => {
            let message = format!("branch {id} is out of service, so it takes no part in the study");
            Diagnostic::new(Code::OutOfService, message)
                .with_help("put it and its nodes in service in the network file")
        }
        [(only, _)] => return Ok(ComponentId::new(only)),
        [] if network.node_named(id).is_some() => {
            Diagnostic::new(Code::NoNodeData, format!("node {id} has no failure data"))
                .with_help("give it a reliability in the file")
                .suggesting(format!("node:{id}"))
        }
        [] => {
            let ids = || candidates().map(|(_, c)| c.id.as_str());
            let nodes = network.nodes().iter().map(|node| node.name.as_str());
            let all = || format!("the components are {}", listed(ids(), 8));
            Diagnostic::new(Code::UnknownName, format!("there is no component \"{wanted}\""))
                .with_help(did_you_mean(id, ids().chain(nodes)).unwrap_or_else(all))
        }
        _ => Diagnostic::new(Code::AmbiguousName, format!("\"{id}\" could mean several components"))
            .with_help(format!("use an id: {}", listed(labelled.iter().map(|(_, c)| c.reference()), 8))),
    };
    Err(diagnostic.into())
}
