//! A network with its sources, load points and failure data settled: what every analysis takes.

mod builder;
mod component;
mod graph;
mod groups;
mod identity;
mod kinds;
mod weather;

use std::sync::{Arc, OnceLock};

pub use builder::StudyBuilder;
pub use component::{Component, ComponentId, ComponentKind};
pub use graph::{Graph, Link, Supply, Vertex};
pub use identity::Identity;
use petgraph::Direction;
use serde::Serialize;
pub(crate) use {identity::SourceId, kinds::retain_kind};

use self::groups::Groups;
use super::{Availability, Element, FailureData, Megawatts, Network, Node, NodeId, Unit};
use crate::{
    base::{Code, Diagnostic, Estimate, Result, Warnings, wording::listed},
    graph::reachable,
};

/// How load points are weighted in the system's unreliability.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Weighting {
    /// By demand, since every load point has one.
    Demand,
    /// Equally.
    Equal,
}

/// A node whose supply is judged.
#[derive(Clone, Copy, Debug)]
pub struct LoadPoint {
    pub node: NodeId,
    /// Zero where none is given.
    pub demand: Megawatts,
    /// Its share of the system's unreliability. A study's weights sum to 1.
    pub weight: f64,
}

/// By state of the weather: its share of the time, and the study in it.
type InEachWeather = Vec<(f64, Study)>;

/// A network with its sources, load points and failure data settled.
///
/// It has at least one source and one load point, and every component has an availability.
/// Clones share the network, so they are cheap.
#[derive(Clone, Debug)]
pub struct Study {
    network: Arc<Network>,
    graph: Arc<Graph>,
    plain_graph: Arc<Graph>,
    groups: Arc<Groups>,
    /// Where it has weather: the study in each state, once that is needed.
    weather: Option<Arc<OnceLock<InEachWeather>>>,
    /// The failure events, from which the graph is built.
    components: Arc<Vec<Component>>,
    /// By component.
    availabilities: Vec<Availability>,
    /// By component: whether an option put that in place of the network's.
    is_overridden: Vec<bool>,
    load_points: Vec<LoadPoint>,
    weighting: Weighting,
    warnings: Vec<Diagnostic>,
}

impl Study {
    /// Studies the network as it stands.
    pub fn new(network: Network) -> Result<Self> {
        Self::builder(network).build()
    }

    /// Studies the network with other sources, targets or failure data.
    pub fn builder(network: Network) -> StudyBuilder {
        StudyBuilder::new(network)
    }

    /// What looks wrong with the study, such as a load point that nothing can reach.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Those of its network and then its own, which every result of it carries.
    pub(crate) fn all_warnings(&self) -> Warnings {
        Warnings::of(self.network.warnings()).and(&self.warnings)
    }

    /// The network that is studied. Its roles and failure data are its own, not the builder's.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The nodes that supply the study.
    pub fn source_nodes(&self) -> impl Iterator<Item = &Node> {
        self.sources().map(|source| &self.network[source])
    }

    /// The nodes whose supply is judged.
    pub fn target_nodes(&self) -> impl Iterator<Item = &Node> {
        self.load_points.iter().map(|point| &self.network[point.node])
    }

    /// The failure data that analyses use for a component. It is an error if the id names none.
    pub fn failure_data(&self, component: &str) -> Result<FailureData> {
        self.find_component(component).map(|id| self.failure(id))
    }

    /// Frees the text of the input, for an analysis that points at no element's place in it.
    /// A network that other studies share stays as it is.
    #[cfg(feature = "cli")]
    pub(crate) fn without_places(mut self) -> Self {
        Arc::get_mut(&mut self.network).into_iter().for_each(Network::forget_places);
        self
    }

    /// With every failure event in it.
    pub(crate) fn graph(&self) -> &Graph {
        &self.graph
    }

    /// With no gates, for an analysis that follows the groups to their [members](Self::members) itself.
    pub(crate) fn plain_graph(&self) -> &Graph {
        &self.plain_graph
    }

    /// Branches in file order, then nodes that can fail, then units, then groups.
    pub(crate) fn components(&self) -> &[Component] {
        &self.components
    }

    pub(crate) fn component_ids(&self) -> impl Iterator<Item = ComponentId> + use<> {
        (0..self.components.len()).map(ComponentId::new)
    }

    pub(crate) fn component(&self, id: ComponentId) -> &Component {
        &self.components[id.index()]
    }

    pub(crate) fn failure(&self, id: ComponentId) -> FailureData {
        self.component(id).failure(self.availability(id))
    }

    pub(crate) fn availability(&self, id: ComponentId) -> Availability {
        self.availabilities[id.index()]
    }

    /// The unit that a component is, if it is one. An availability that an option set makes it
    /// a unit of two states.
    pub(crate) fn unit(&self, id: ComponentId) -> Option<Unit> {
        let Element::Unit(node, index) = self.component(id).origin else { return None };
        let mut unit = self.network[node].units[index].clone();
        // Where its rate is scaled, its states keep their shares of the time that it is not out.
        let scale = self.availability(id).p() / unit.availability().p();
        unit.derated.iter_mut().filter(|_| scale.is_finite()).for_each(|(_, probability)| *probability *= scale);
        unit.failure = Some(self.failure(id));
        if self.is_overridden[id.index()] {
            unit.derated.clear();
        }
        Some(unit)
    }

    /// A unit's size, and zero for any other component.
    pub(crate) fn capacity(&self, id: ComponentId) -> Megawatts {
        let Element::Unit(node, index) = self.component(id).origin else { return Megawatts::ZERO };
        self.network[node].units[index].capacity
    }

    /// Whether any source is limited by its units.
    pub(crate) fn has_plants(&self) -> bool {
        let elements = &self.components[..self.components.len() - self.groups().len()];
        elements.last().is_some_and(|component| component.kind() == ComponentKind::Unit)
    }

    /// The nodes that supply it.
    pub(crate) fn sources(&self) -> impl Iterator<Item = NodeId> {
        self.plain_graph.node_indices().filter(|&vertex| self.plain_graph[vertex].supply != Supply::None)
    }

    /// The vertices of the graph that have supply. A group moves what it holds behind a gate.
    pub(crate) fn supplies(&self) -> impl Iterator<Item = NodeId> {
        self.graph.node_indices().filter(|&vertex| self.graph[vertex].supply != Supply::None)
    }

    pub(crate) fn load_points(&self) -> &[LoadPoint] {
        &self.load_points
    }

    pub(crate) fn weighting(&self) -> Weighting {
        self.weighting
    }

    /// The system's figure, from one for each load point.
    pub(crate) fn weighted_mean(&self, figures: &[Estimate]) -> Estimate {
        let terms = figures.iter().zip(&self.load_points).map(|(figure, point)| figure.scaled(point.weight));
        terms.fold(Estimate::exact(0.0), Estimate::plus)
    }

    /// The one load point, for the analyses that explain a single target.
    pub(crate) fn only_target(&self) -> Result<LoadPoint> {
        if let [only] = self.load_points[..] {
            return Ok(only);
        }
        let names = listed(self.target_nodes().map(Node::name), 8);
        let message = format!("this analysis explains one load point, but there are several: {names}");
        Err(Diagnostic::new(Code::SeveralLoadPoints, message)
            .with_help("choose one as the target")
            .suggesting(&self.network[self.load_points[0].node].name)
            .into())
    }

    /// The component that a user means: a bare id is a branch first, then a node, then a unit.
    pub(crate) fn find_component(&self, wanted: &str) -> Result<ComponentId> {
        component::find(&self.network, &self.components, wanted)
    }

    /// The same study with some components' availabilities replaced.
    pub(crate) fn with_availabilities(&self, changes: impl IntoIterator<Item = (ComponentId, Availability)>) -> Self {
        let mut study = self.editable();
        for (id, availability) in changes {
            (study.availabilities[id.index()], study.is_overridden[id.index()]) = (availability, true);
        }
        study
    }

    /// The same study with some components' failure rates multiplied.
    pub(crate) fn with_rates_times(&self, factors: impl IntoIterator<Item = (ComponentId, f64)>) -> Self {
        let mut study = self.editable();
        for (id, factor) in factors {
            study.availabilities[id.index()] = self.availability(id).with_rate_times(factor);
        }
        study
    }

    /// A clone that has forgotten what was worked out from its figures.
    fn editable(&self) -> Self {
        Self { weather: self.weather.as_ref().map(|_| Arc::default()), ..self.clone() }
    }

    /// The components to which it gives another availability than a study of the same graph does.
    pub(crate) fn changes_from(&self, other: &Self) -> impl Iterator<Item = ComponentId> {
        let given = |study: &Self, at: usize| (study.availabilities[at], study.is_overridden[at]);
        self.component_ids().filter(move |id| given(self, id.index()) != given(other, id.index()))
    }

    /// The same study of other load points, of which there must be at least one.
    pub(crate) fn with_targets(&self, targets: &[NodeId]) -> Self {
        let (load_points, weighting) = weigh(&self.network, targets);
        Self { load_points, weighting, ..self.editable() }
    }

    /// A study of another graph that stands for this one, such as that of its protection blocks. The last
    /// of the `failures` are those of groups, whose `members` are given. Its components have failure
    /// data alone, so it is for solvers and not for views.
    pub(crate) fn with_graph(
        &self,
        graph: Graph,
        (failures, members): (&[FailureData], Vec<Vec<ComponentId>>),
        load_points: Vec<LoadPoint>,
    ) -> Self {
        let nameless = |(at, failure): (usize, &FailureData)| Component {
            id: String::new(),
            origin: (at + members.len()).checked_sub(failures.len()).map_or(Element::Branch(0), Element::Group),
            shadowed: false,
            repair_hours: failure.repair_hours.unwrap_or(0.0),
            source: 0,
            is_scattered: false,
        };
        let mut components: Vec<Component> = failures.iter().enumerate().map(nameless).collect();
        let plain_graph = Arc::new(graph);
        Self {
            network: Arc::clone(&self.network),
            graph: graph::with_gates(&plain_graph, &mut components, &members),
            plain_graph,
            groups: Arc::new(Groups { members, ..Groups::default() }),
            weather: None,
            components: Arc::new(components),
            availabilities: failures.iter().map(|failure| failure.availability).collect(),
            is_overridden: vec![false; failures.len()],
            load_points,
            weighting: self.weighting,
            warnings: Vec::new(),
        }
    }

    /// The same study with other weights for its load points, which must sum to 1.
    pub(crate) fn with_weights(mut self, weights: &[f64]) -> Self {
        self.load_points.iter_mut().zip(weights).for_each(|(point, &weight)| point.weight = weight);
        self.weather = self.weather.map(|_| Arc::default());
        self
    }

    /// By vertex: whether a source can reach it through the components that `works` accepts.
    /// Capacity is not considered. O(branches).
    pub(crate) fn reached(&self, works: impl Fn(ComponentId) -> bool) -> Vec<bool> {
        let (graph, works) = (self.graph(), &works);
        let is_up = |vertex: &NodeId| graph[*vertex].component.is_none_or(works);
        reachable(graph.node_count(), self.supplies().filter(is_up).map(NodeId::index), |vertex| {
            let links = Link::conducting(graph, NodeId::new(vertex), Direction::Outgoing);
            let working = links.filter(move |(link, _)| link.weight().component.is_none_or(works));
            working.map(|(_, next)| next).filter(is_up).map(NodeId::index)
        })
    }
}

fn weigh(network: &Network, targets: &[NodeId]) -> (Vec<LoadPoint>, Weighting) {
    let demand = |node: NodeId| network[node].demand.unwrap_or_default();
    let by_demand = targets.iter().all(|&node| demand(node) > Megawatts::ZERO);
    let share = |node| if by_demand { demand(node).watts() as f64 } else { 1.0 };
    let total: f64 = targets.iter().map(|&node| share(node)).sum();
    let points = targets.iter().map(|&node| LoadPoint { node, demand: demand(node), weight: share(node) / total });
    (points.collect(), if by_demand { Weighting::Demand } else { Weighting::Equal })
}
