//! A grid as its file describes it, before any option is applied.

use std::path::PathBuf;

use compact_str::{CompactString, CompactStringExt, format_compact};
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::{
    FailureData, Group, Megawatts, Operation, Traits, Unit, Weather,
    impedance::Electrical,
    name_index::NameIndex,
    sparse::{Blank, Sparse},
};
use crate::base::{
    Code, Diagnostic, Place, Result,
    wording::{as_argument, did_you_mean, listed},
};

/// A node's position in its network.
pub type NodeId = petgraph::graph::NodeIndex;

/// Something in a network that can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    /// The branch at this index.
    Branch(usize),
    Node(NodeId),
    /// The node's unit at this index.
    Unit(NodeId, usize),
    /// The common cause at this index.
    Group(usize),
}

/// Where a node is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Position {
    /// Graphviz's `pos`, or any plane coordinates, with y upwards.
    Plane { x: f64, y: f64 },
    /// Degrees east and north.
    Globe { longitude: f64, latitude: f64 },
}

/// A bus, a substation or a plant.
#[derive(Clone, Debug)]
pub struct Node {
    pub(crate) name: String,
    pub(crate) label: Option<String>,
    pub(crate) in_service: bool,
    pub(crate) source: bool,
    pub(crate) load: bool,
    pub(crate) demand: Option<Megawatts>,
    pub(crate) units: Vec<Unit>,
    /// Whether its units run only beside a live grid, and so make no source of it.
    pub(crate) needs_grid: bool,
    pub(crate) voltage_kv: Option<f64>,
    pub(crate) operation: Sparse<Operation>,
    pub(crate) extra: Sparse<NodeExtra>,
    pub(crate) place: Option<Place>,
}

/// What a node of a large case seldom has.
#[derive(Clone, Debug, Default)]
pub struct NodeExtra {
    pub failure: Option<FailureData>,
    pub customers: Option<u64>,
    /// In a substation, the node that has the name of the bus of which this is a part.
    pub part_of: Option<NodeId>,
    pub position: Option<Position>,
    pub traits: Traits,
    /// Graphviz's own attributes, kept for drawing.
    pub style: Vec<(String, String)>,
}

impl Blank for NodeExtra {
    const BLANK: &Self = &Self {
        failure: None,
        customers: None,
        part_of: None,
        position: None,
        traits: Traits::NONE,
        style: Vec::new(),
    };
}

impl Node {
    pub(crate) fn new(name: String) -> Self {
        Self {
            name,
            label: None,
            in_service: true,
            source: false,
            load: false,
            demand: None,
            units: Vec::new(),
            needs_grid: false,
            voltage_kv: None,
            operation: Sparse::default(),
            extra: Sparse::default(),
            place: None,
        }
    }

    /// Makes the node a source with no limit on its capacity.
    pub fn source(&mut self) -> &mut Self {
        self.source = true;
        self
    }

    /// Makes the node a load point.
    pub fn load(&mut self) -> &mut Self {
        self.load = true;
        self
    }

    /// Gives the node a peak demand. Above zero, that makes it a load point.
    pub fn demand(&mut self, demand: Megawatts) -> &mut Self {
        self.demand = Some(demand);
        self
    }

    /// Adds a generating unit, which makes the node a source of limited capacity.
    pub fn unit(&mut self, unit: Unit) -> &mut Self {
        self.units.push(unit);
        self
    }

    /// Lets the node itself fail.
    pub fn failure(&mut self, failure: impl Into<FailureData>) -> &mut Self {
        self.extra.failure = Some(failure.into());
        self
    }

    /// Its name, which no other node has.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What is shown in place of its name.
    pub fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    /// A node with no data never fails.
    pub fn failure_data(&self) -> Option<FailureData> {
        self.extra.failure
    }

    /// Its demand, where one is given.
    pub fn peak_demand(&self) -> Option<Megawatts> {
        self.demand
    }

    /// Its generating units. While none of them has failure data, its supply has no limit.
    pub fn units(&self) -> &[Unit] {
        &self.units
    }

    /// A node out of service conducts nothing, and is neither a source nor a load point.
    pub fn is_in_service(&self) -> bool {
        self.in_service
    }

    /// Whether it is marked as a source, or has units that can run without the grid.
    pub fn is_source(&self) -> bool {
        self.in_service && (self.source || !self.supplying_units().is_empty())
    }

    /// The units that supply the network.
    pub(crate) fn supplying_units(&self) -> &[Unit] {
        if self.needs_grid && !self.source { &[] } else { &self.units }
    }

    /// Whether it is marked as a load point, or has a demand or customers.
    pub fn is_load_point(&self) -> bool {
        self.in_service && (self.load || self.demand > Some(Megawatts::ZERO) || self.extra.customers > Some(0))
    }

    /// A unit's name, or else `NODE.1` and so on.
    pub(crate) fn unit_id(&self, index: usize) -> String {
        self.units[index].name.clone().unwrap_or_else(|| format!("{}.{}", self.name, index + 1))
    }
}

/// The classes by which utilities keep failure data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BranchKind {
    Line,
    Transformer,
}

/// A line, a cable, a transformer or a breaker: one component that joins nodes.
#[derive(Clone, Debug)]
pub struct Branch {
    pub(crate) id: CompactString,
    pub(crate) from: NodeId,
    pub(crate) to: NodeId,
    /// The third bus of a three-winding transformer, which is never one-way.
    pub(crate) third: Option<NodeId>,
    pub(crate) one_way: bool,
    pub(crate) failure: Option<FailureData>,
    pub(crate) in_service: bool,
    /// Above zero; `None` is no limit.
    pub(crate) rating: Option<Megawatts>,
    /// Per unit on 100 MVA, and NaN where none is given, which takes half the room of an `Option`.
    pub(crate) reactance: f64,
    pub(crate) kind: Option<BranchKind>,
    pub(crate) circuit: Option<CompactString>,
    pub(crate) source_id: super::SourceId,
    pub(crate) operation: Sparse<Operation>,
    pub(crate) extra: Sparse<BranchExtra>,
    pub(crate) place: Option<Place>,
}

/// What a branch of a large case seldom has.
#[derive(Clone, Debug, Default)]
pub struct BranchExtra {
    pub label: Option<String>,
    pub length_km: Option<f64>,
    /// Where it is not given, the voltages of its nodes stand in.
    pub voltage_kv: Option<f64>,
    pub electrical: Sparse<Electrical>,
    pub traits: Traits,
    /// Graphviz's own attributes, kept for drawing.
    pub style: Vec<(String, String)>,
}

impl Blank for BranchExtra {
    const BLANK: &Self = &Self {
        label: None,
        length_km: None,
        voltage_kv: None,
        electrical: Sparse::NONE,
        traits: Traits::NONE,
        style: Vec::new(),
    };
}

impl Branch {
    /// A two-way branch with no data. [`Network::insert`] gives an empty id its default.
    pub(crate) fn new(from: NodeId, to: NodeId) -> Self {
        Self {
            id: CompactString::default(),
            from,
            to,
            third: None,
            one_way: false,
            failure: None,
            in_service: true,
            rating: None,
            reactance: f64::NAN,
            kind: None,
            circuit: None,
            source_id: super::SourceId::Same,
            operation: Sparse::default(),
            extra: Sparse::default(),
            place: None,
        }
    }

    /// With this label and length, where they are given.
    pub(crate) fn described(mut self, label: Option<String>, length_km: Option<f64>) -> Self {
        self.extra.overlay(|extra| &mut extra.label, label);
        self.extra.overlay(|extra| &mut extra.length_km, length_km);
        self
    }

    /// Lets the branch conduct only from its first node to its second.
    pub fn one_way(&mut self) -> &mut Self {
        self.one_way = true;
        self
    }

    /// Limits what the branch can carry in a composite study. Zero means no limit.
    pub fn rating(&mut self, rating: Megawatts) -> &mut Self {
        self.rating = Some(rating).filter(|&rating| rating > Megawatts::ZERO);
        self
    }

    /// Its id, which no other branch has.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// What is shown beside its id.
    pub fn label(&self) -> Option<&str> {
        self.extra.label.as_deref()
    }

    /// The positions of its ends in [`Network::nodes`]: from, to, and the third of a three-winding transformer.
    pub fn end_indices(&self) -> impl Iterator<Item = usize> + use<> {
        self.ends().map(NodeId::index)
    }

    /// A study needs it, or a default in its place.
    pub fn failure_data(&self) -> Option<FailureData> {
        self.failure
    }

    /// Its rating. `None` is no limit.
    pub fn capacity(&self) -> Option<Megawatts> {
        self.rating
    }

    /// Whether it conducts only from its first node to its second.
    pub fn is_one_way(&self) -> bool {
        self.one_way
    }

    /// A branch out of service takes no part in any analysis.
    pub fn is_in_service(&self) -> bool {
        self.in_service
    }

    /// Whether it is a tie, which conducts only where [interruptions](crate::interruptions) close it.
    pub fn is_normally_open(&self) -> bool {
        self.operation.normally_open
    }

    /// Its kind as files write it.
    pub(crate) fn kind_name(&self) -> Option<&'static str> {
        let kind = self.kind.map(|kind| if kind == BranchKind::Line { "line" } else { "transformer" });
        self.operation.device.map(|device| device.name()).or(kind)
    }

    /// Exchanges its first two ends, with their devices.
    pub(crate) fn reverse(&mut self) {
        (self.from, self.to) = (self.to, self.from);
        self.operation.end_devices.reverse();
        self.reverse_shift();
    }

    pub(crate) fn ends(&self) -> impl Iterator<Item = NodeId> + use<> {
        [self.from, self.to].into_iter().chain(self.third)
    }
}

/// Nodes and the branches between them. Node names are unique, and so are branch ids.
///
/// ```
/// let text = "graph { Plant -- Town [id=North, q=0.01, capacity=80]; Town [demand=50] }";
/// let grid = gridrel::input::parse_network("grid.dot", text)?;
/// let line = &grid.branches()[0];
/// let ends: Vec<_> = line.end_indices().map(|at| grid.nodes()[at].name()).collect();
/// assert_eq!((line.id(), ends), ("North", vec!["Plant", "Town"]));
/// assert!(line.capacity() > grid.nodes()[1].peak_demand());
/// # Ok::<(), gridrel::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Network {
    nodes: Vec<Node>,
    branches: Vec<Branch>,
    node_by_name: NameIndex,
    branch_by_id: NameIndex,
    /// The last suffix given to each default id, so that many parallel lines stay linear.
    parallel: FxHashMap<CompactString, usize>,
    pub(crate) groups: Vec<Group>,
    pub(crate) weather: Vec<Weather>,
    /// The names of the defaults and classes that gave failure data, which number them from 1.
    pub(crate) data_sources: Vec<String>,
    pub(crate) name: String,
    /// The input as a whole, for errors that belong to no one line.
    pub(crate) place: Option<Place>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) notes: Vec<String>,
    /// The negative loads of a case, which are left out.
    pub(crate) negative_load: Megawatts,
    pub(crate) files: Vec<PathBuf>,
}

impl Network {
    /// An empty network.
    pub fn new() -> Self {
        Self::default()
    }

    /// The node of this name, which is added if it is new.
    pub fn node(&mut self, name: &str) -> &mut Node {
        let id = self.intern(name);
        self.node_mut(id)
    }

    /// Adds a branch that conducts both ways, and its nodes if they are new.
    /// It is an error if another branch has the id.
    pub fn branch(&mut self, id: &str, from: &str, to: &str, failure: impl Into<FailureData>) -> Result<&mut Branch> {
        let ends = Branch::new(self.intern(from), self.intern(to));
        self.insert(Branch { id: id.into(), failure: Some(failure.into()), ..ends })
    }

    /// Its title in charts and reports.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The nodes, in the order in which they were first named.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The branches, in the order given.
    pub fn branches(&self) -> &[Branch] {
        &self.branches
    }

    /// Every file that was read for it.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// What the reader did that is no fault, such as which columns it used and ignored.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What looked wrong when the network was read, though it could be read.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Makes room for this many more nodes and branches.
    pub(crate) fn reserve(&mut self, nodes: usize, branches: usize) {
        self.nodes.reserve(nodes);
        self.node_by_name.reserve(nodes);
        self.branches.reserve(branches);
        self.branch_by_id.reserve(branches);
    }

    pub(crate) fn intern(&mut self, name: &str) -> NodeId {
        let next = self.nodes.len();
        if let Err(known) = self.node_by_name.add(name, next, |at| &self.nodes[at].name) {
            return NodeId::new(known);
        }
        self.nodes.push(Node::new(name.to_owned()));
        NodeId::new(next)
    }

    /// Takes these for its nodes, unless it has some already or two of them have one name.
    pub(crate) fn adopt_nodes(&mut self, nodes: Vec<Node>) -> bool {
        let mut index = NameIndex::default();
        index.reserve(nodes.len());
        let is_new = |(at, node): (usize, &Node)| index.add(&node.name, at, |other| &nodes[other].name).is_ok();
        let is_taken = self.nodes.is_empty() && nodes.iter().enumerate().all(is_new);
        if is_taken {
            (self.nodes, self.node_by_name) = (nodes, index);
        }
        is_taken
    }

    /// Adds a branch. With no id it gets `FROM-TO`, or `FROM-TO#2` if that is taken.
    pub(crate) fn insert(&mut self, branch: Branch) -> Result<&mut Branch> {
        let at = self.branches.len();
        self.branches.push(branch);
        self.register(at)?;
        Ok(&mut self.branches[at])
    }

    /// As [`insert`](Self::insert) for each in turn.
    pub(crate) fn insert_all(&mut self, mut branches: Vec<Branch>) -> Result<()> {
        let first = self.branches.len();
        self.branch_by_id.reserve(branches.len());
        if first == 0 {
            self.branches = branches;
        } else {
            self.branches.append(&mut branches);
        }
        (first..self.branches.len()).try_for_each(|at| self.register(at))
    }

    /// Lets the branch be found by its id. If that is taken, it and those after it are dropped.
    fn register(&mut self, at: usize) -> Result<()> {
        if self.branches[at].id.is_empty() {
            self.branches[at].id = self.default_id(at);
        }
        let branch = &self.branches[at];
        let Err(first) = self.branch_by_id.add(&branch.id, at, |other| &self.branches[other].id) else { return Ok(()) };
        let other = self.branches[first].place.as_ref().and_then(Place::line);
        let other = other.map_or_else(String::new, |line| format!(": the first is on line {line}"));
        let refusal = Diagnostic::new(Code::Duplicate, format!("two branches have the id {}{other}", branch.id))
            .with_help("give each branch an id of its own")
            .at(branch.place.clone());
        self.branches.truncate(at);
        Err(refusal.into())
    }

    fn default_id(&mut self, at: usize) -> CompactString {
        let stem = self.branches[at].ends().map(|end| self[end].name()).join_compact("-");
        if self.branch_index(&stem).is_none() {
            return stem;
        }
        let suffix = self.parallel.entry(stem.clone()).or_insert(1);
        loop {
            *suffix += 1;
            let id = format_compact!("{stem}#{suffix}");
            if self.branch_by_id.find(&id, |at| &self.branches[at].id).is_none() {
                return id;
            }
        }
    }

    /// Lets the text of its files go, which the places of its elements hold.
    #[cfg(feature = "cli")]
    pub(super) fn forget_places(&mut self) {
        for node in &mut self.nodes {
            node.place = None;
            node.units.iter_mut().for_each(|unit| unit.place = None);
        }
        self.branches.iter_mut().for_each(|branch| branch.place = None);
        self.groups.iter_mut().for_each(|group| group.place = None);
    }

    pub(crate) fn node_ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    /// The name must not be changed through it.
    pub(crate) fn node_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.index()]
    }

    pub(crate) fn failure(&self, element: Element) -> Option<FailureData> {
        match element {
            Element::Branch(index) => self.branches[index].failure,
            Element::Node(node) => self[node].extra.failure,
            Element::Unit(node, index) => self[node].units[index].failure,
            Element::Group(index) => Some(self.groups[index].failure),
        }
    }

    pub(crate) fn set_failure(&mut self, element: Element, failure: FailureData) {
        match element {
            Element::Branch(index) => self.branches[index].failure = Some(failure),
            Element::Node(node) => self.nodes[node.index()].extra.failure = Some(failure),
            Element::Unit(node, index) => self.nodes[node.index()].units[index].failure = Some(failure),
            Element::Group(index) => self.groups[index].failure = failure,
        }
    }

    /// Ids must not be changed through it.
    pub(crate) fn branches_mut(&mut self) -> &mut [Branch] {
        &mut self.branches
    }

    /// Whether the branch and the nodes that it needs are in service.
    pub(crate) fn is_available(&self, branch: &Branch) -> bool {
        branch.in_service && branch.ends().filter(|&end| self[end].in_service).count() >= 2
    }

    /// Whether the branch conducts in the normal state, which a tie does not.
    pub(crate) fn is_live(&self, branch: &Branch) -> bool {
        self.is_available(branch) && !branch.operation.normally_open
    }

    /// A branch of no stated kind is a transformer if its buses differ in voltage, to the volt.
    pub(crate) fn is_transformer(&self, branch: &Branch) -> bool {
        let volts = || branch.ends().filter_map(|end| self[end].voltage_kv).map(|kv| (kv * 1e3).round() as u64);
        let transforms = || branch.third.is_some() || volts().min() != volts().max();
        branch.kind.map_or_else(transforms, |kind| kind == BranchKind::Transformer)
    }

    /// A branch's own voltage, or else the highest of its ends.
    pub(crate) fn voltage_kv(&self, branch: &Branch) -> Option<f64> {
        branch.extra.voltage_kv.or_else(|| branch.ends().filter_map(|end| self[end].voltage_kv).reduce(f64::max))
    }

    /// Whether any branch is a device or has one.
    pub(crate) fn names_devices(&self) -> bool {
        self.branches.iter().any(|branch| branch.operation.names_a_device())
    }

    /// Whether it has a device or a tie.
    pub(crate) fn has_switchgear(&self) -> bool {
        self.names_devices() || self.branches.iter().any(Branch::is_normally_open)
    }

    pub(crate) fn node_named(&self, name: &str) -> Option<NodeId> {
        self.node_by_name.find(name, |at| &self.nodes[at].name).map(NodeId::new)
    }

    pub(crate) fn branch_index(&self, id: &str) -> Option<usize> {
        self.branch_by_id.find(id, |at| &self.branches[at].id)
    }

    /// The node that a user means by a name or a label, with a suggestion for a near miss.
    pub(crate) fn find_node(&self, wanted: &str) -> Result<NodeId> {
        if let Some(id) = self.node_named(wanted) {
            return Ok(id);
        }
        let mut labelled: Vec<_> = self.node_ids().filter(|&id| self[id].label.as_deref() == Some(wanted)).collect();
        // A keyboard and a file may compose an accent differently.
        if labelled.is_empty() && !wanted.is_ascii() {
            labelled.extend(self.node_ids().filter(|&id| self[id].name.nfc().eq(wanted.nfc())));
        }
        let diagnostic = match labelled[..] {
            [only] => return Ok(only),
            [] => {
                let (names, labels) = (|| self.nodes.iter().map(Node::name), self.nodes.iter().filter_map(Node::label));
                let all = || format!("the nodes are {}", listed(names().map(as_argument), 8));
                Diagnostic::new(Code::UnknownName, format!("there is no node \"{wanted}\""))
                    .with_help(did_you_mean(wanted, names().chain(labels)).unwrap_or_else(all))
            }
            _ => Diagnostic::new(Code::AmbiguousName, format!("several nodes have the label \"{wanted}\"")).with_help(
                format!("use a name: {}", listed(labelled.iter().map(|&id| as_argument(&self[id].name)), 8)),
            ),
        };
        Err(diagnostic.at(self.place.clone()).into())
    }
}

// Node ids are private to the crate, so this is no part of its API.
#[doc(hidden)]
impl std::ops::Index<NodeId> for Network {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}
