//! A study as the transport model sees it: whole watts on a plain graph.

use petgraph::visit::EdgeRef;

use super::holds::Holders;
use crate::{
    base::{Code, Diagnostic, Error, Result},
    graph::{Adjacency, reachable},
    model::{ComponentId, Megawatts, NodeId, Study, Supply},
};

/// The most demand, or installed capacity, whose flows are sure to fit in 64 bits.
const MAX_WATTS: i64 = 100_000_000_000_000;

/// One branch, or one winding of a three-winding transformer.
#[derive(Clone)]
pub(super) struct Link {
    pub ends: [usize; 2],
    pub both_ways: bool,
    /// No flow need exceed the whole demand, so that stands for no limit.
    pub rating: i64,
    /// The branch that it belongs to.
    pub owner: usize,
}

/// What a component's state acts on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Link(usize),
    Vertex(usize),
    /// Generation at this vertex.
    Plant(usize),
    /// The common cause of this number. [`Holds`](super::holds::Holds) follows it to its members.
    Group(usize),
}

/// One state of a component, or of a plant.
#[derive(Clone, Copy)]
pub(super) struct Level {
    /// Watts for generation; otherwise 1 for working and 0 for failed.
    pub amount: i64,
    pub probability: f64,
}

/// A component.
#[derive(Clone)]
pub(super) struct Component {
    pub role: Role,
    /// From wholly available down to wholly out, those of probability 0 included.
    pub levels: Vec<Level>,
    /// The links whose rating is this component's.
    pub links: Vec<usize>,
}

impl Component {
    pub fn is_unit(&self) -> bool {
        matches!(self.role, Role::Plant(_))
    }

    /// The best level that it can be found in.
    pub fn normal(&self) -> usize {
        self.levels.iter().position(|level| level.probability > 0.0).unwrap_or(0)
    }

    /// The probability that it is below its normal level.
    pub fn failure_probability(&self) -> f64 {
        self.levels[self.normal() + 1..].iter().map(|level| level.probability).sum()
    }
}

/// Vertices are those of the study's plain graph, and parts are its components, in the same order.
#[derive(Clone)]
pub(super) struct Grid {
    pub links: Vec<Link>,
    pub parts: Vec<Component>,
    /// By group: the parts that it takes out. Groups are the last parts.
    pub members: Vec<Vec<usize>>,
    pub holders: Holders,
    /// By vertex: watts at the peak.
    pub demand: Vec<i64>,
    /// By vertex: whether it is a source with no limit.
    pub unlimited: Vec<bool>,
    /// The load points that the figures are about. Every other demand still competes.
    pub judged: Vec<usize>,
    /// By vertex: its position in `judged`.
    pub judged_index: Vec<Option<usize>>,
    pub total_demand: i64,
    pub judged_demand: i64,
    /// The capacity of all the units.
    pub installed: i64,
    /// By vertex: each neighbour and the arc from it.
    /// Link l has the arcs 2l, from its first end to its second, and 2l + 1 back.
    arcs: Adjacency<(u32, u32)>,
}

impl Grid {
    /// With a `peak`, every demand is scaled so that they sum to it. That may leave none to judge.
    pub fn new(study: &Study, peak: Option<Megawatts>, rating_scale: f64) -> Result<Self> {
        let mut demand = demands(study)?;
        let mut judged = judged(study, &demand)?;
        if let Some(peak) = peak {
            scale(study, &mut demand, checked_total([peak.watts()].into_iter(), "demands", study)?);
            judged.retain(|&vertex| demand[vertex] > 0);
        }
        let total_demand = demand.iter().sum();
        let mut judged_index = vec![None; demand.len()];
        for (index, &vertex) in judged.iter().enumerate() {
            judged_index[vertex] = Some(index);
        }
        let links = links(study, total_demand, rating_scale);
        let parts = parts(study, &links)?;
        let installed = parts.iter().filter(|part| part.is_unit()).map(|part| part.levels[0].amount);
        let installed = checked_total(installed, "capacities", study)?;
        let arcs = adjacency(demand.len(), &links);
        let indices = |ids: &[ComponentId]| ids.iter().map(|id| id.index()).collect();
        Ok(Self {
            members: study.groups().map(|group| indices(study.members(group))).collect(),
            holders: study.holders().iter().map(|(member, groups)| (member.index(), indices(groups))).collect(),
            unlimited: study.plain_graph().node_weights().map(|vertex| vertex.supply == Supply::Unlimited).collect(),
            judged_demand: judged.iter().map(|&vertex| demand[vertex]).sum(),
            links,
            parts,
            demand,
            judged,
            judged_index,
            total_demand,
            installed,
            arcs,
        })
    }

    pub fn vertex_count(&self) -> usize {
        self.demand.len()
    }

    /// Each neighbour of `vertex`, with the arc that leads from it to `vertex`.
    pub fn arcs_into(&self, vertex: usize) -> impl Iterator<Item = (usize, usize)> + use<'_> {
        self.arcs[vertex].iter().map(|&(from, arc)| (from as usize, arc as usize))
    }

    /// The branches that these links belong to, in order and each once.
    pub fn owners(&self, links: &[usize]) -> Vec<usize> {
        let mut owners: Vec<usize> = links.iter().map(|&link| self.links[link].owner).collect();
        owners.sort_unstable();
        owners.dedup();
        owners
    }

    pub fn judges_every_load(&self) -> bool {
        self.judged_demand == self.total_demand
    }

    pub fn has_unlimited_source(&self) -> bool {
        self.unlimited.contains(&true)
    }

    /// Whether a group holds a unit, so that the units do not fail independently.
    pub fn has_held_units(&self) -> bool {
        self.holders.keys().any(|&part| self.parts[part].is_unit())
    }

    pub fn is_rated(&self, link: usize) -> bool {
        self.links[link].rating < self.total_demand
    }

    /// Whether the network can never matter: nothing in it fails, and every source reaches every
    /// load with no limit on the way.
    pub fn is_copper_plate(&self) -> bool {
        let never_fails = |part: &Component| part.is_unit() || part.failure_probability() == 0.0;
        if !self.parts.iter().all(never_fails) {
            return false;
        }
        let mut open: Vec<bool> = (0..self.links.len()).map(|link| !self.is_rated(link)).collect();
        let mut feeds = self.unlimited.clone();
        for part in &self.parts {
            match part.role {
                Role::Plant(vertex) => feeds[vertex] = true,
                Role::Link(link) => open[link] &= part.normal() == 0,
                Role::Vertex(_) | Role::Group(_) if part.normal() > 0 => return false,
                Role::Vertex(_) | Role::Group(_) => {}
            }
        }
        let (upstream, downstream) = (self.reach(&open, 0), self.reach(&open, 1));
        (0..self.vertex_count()).all(|v| (upstream[v] || !feeds[v]) && (downstream[v] || self.demand[v] == 0))
    }

    /// The vertices that reach the first load (`way` 0), or that it reaches (1), over open links.
    fn reach(&self, open: &[bool], way: usize) -> Vec<bool> {
        let conducts = |&(_, arc): &(usize, usize)| open[arc / 2] && (arc % 2 == way || self.links[arc / 2].both_ways);
        reachable(self.vertex_count(), [self.judged[0]], |vertex| {
            self.arcs_into(vertex).filter(conducts).map(|(next, _)| next)
        })
    }
}

/// Watts as MW.
pub(super) fn megawatts(watts: i64) -> f64 {
    Megawatts::from_watts(watts).get()
}

fn demands(study: &Study) -> Result<Vec<i64>> {
    let network = study.network();
    let given = network.nodes().iter().map(|node| node.demand.filter(|_| node.in_service).map_or(0, Megawatts::watts));
    let mut demand: Vec<i64> = given.collect();
    demand.resize(study.plain_graph().node_count(), 0);
    let total = checked_total(demand.iter().copied(), "demands", study)?;
    if total == 0 {
        return Err(Diagnostic::new(Code::NoDemand, "no node has a demand, so there are no megawatts to put at risk")
            .with_help(
                "list the peaks under the columns bus and demand_mw, in a sheet named loads or a table of its own; \
                 in DOT, write Town [demand=40]",
            )
            .at(network.place.clone())
            .into());
    }
    Ok(demand)
}

/// Rounding a running sum keeps the whole exact; taking it by name keeps file order out.
fn scale(study: &Study, demand: &mut [i64], peak: i64) {
    let (network, total) = (study.network(), demand.iter().sum::<i64>());
    let mut nodes: Vec<NodeId> = network.node_ids().collect();
    nodes.sort_by_key(|&node| &network[node].name);
    let scaled = |watts: i64| (i128::from(watts) * i128::from(peak) / i128::from(total)) as i64;
    let mut before = 0;
    for node in nodes {
        let after = before + demand[node.index()];
        demand[node.index()] = scaled(after) - scaled(before);
        before = after;
    }
}

fn checked_total(watts: impl Iterator<Item = i64>, what: &str, study: &Study) -> Result<i64> {
    let total = watts.fold(0, i64::saturating_add);
    if total > MAX_WATTS {
        return Err(Error::TooLarge(
            Diagnostic::new(Code::InputTooLarge, format!("the {what} sum to more than 100,000,000 MW"))
                .with_help("check that they are in MW")
                .at(study.network().place.clone()),
        ));
    }
    Ok(total)
}

fn judged(study: &Study, demand: &[i64]) -> Result<Vec<usize>> {
    let points = study.load_points().iter().map(|point| point.node.index());
    let judged: Vec<usize> = points.filter(|&vertex| demand[vertex] > 0).collect();
    if judged.is_empty() {
        let node = &study.network()[study.load_points()[0].node];
        return Err(Diagnostic::new(
            Code::TargetWithoutDemand,
            format!("load point {} has no demand, so it has no megawatts at risk", node.name),
        )
        .with_help("give it a demand (in a table, under demand_mw)")
        .at(node.place.clone())
        .into());
    }
    Ok(judged)
}

/// In watts, and never 0.
pub(super) fn scaled_rating(rating: Megawatts, scale: f64) -> i64 {
    ((rating.watts() as f64 * scale).round() as i64).max(1)
}

fn links(study: &Study, total_demand: i64, rating_scale: f64) -> Vec<Link> {
    let graph = study.plain_graph();
    let link = |edge: petgraph::graph::EdgeReference<'_, crate::model::Link>| Link {
        ends: [edge.source().index(), edge.target().index()],
        both_ways: edge.weight().both_ways,
        rating: edge
            .weight()
            .rating
            .map_or(total_demand, |rating| scaled_rating(rating, rating_scale).min(total_demand)),
        // A winding's component is the star point that it leads to.
        owner: edge.weight().component.or(graph[edge.target()].component).map_or(0, ComponentId::index),
    };
    graph.edge_references().map(link).collect()
}

fn parts(study: &Study, links: &[Link]) -> Result<Vec<Component>> {
    if !study.has_plants() {
        let has_units = study.sources().any(|source: NodeId| !study.network()[source].units.is_empty());
        let diagnostic = if has_units {
            Diagnostic::new(Code::NoUnitData, "the generating units have no failure data")
                .with_help("give them a forced outage rate")
        } else {
            Diagnostic::new(
                Code::NoUnits,
                "no source has generating units, so the capacity that loads compete for is unknown",
            )
            .with_help(
                "list the units under the columns bus, capacity_mw and forced_outage_rate, in a sheet named units \
                 or a table of its own; in DOT, write Plant [units=\"2x40@0.03\"]",
            )
        };
        return Err(diagnostic.at(study.network().place.clone()).into());
    }
    let mut parts: Vec<Component> = study
        .component_ids()
        .map(|id| Component { role: Role::Link(0), levels: levels(study, id), links: Vec::new() })
        .collect();
    for (index, link) in links.iter().enumerate() {
        parts[link.owner].role = Role::Link(index);
        parts[link.owner].links.push(index);
    }
    for (index, vertex) in study.plain_graph().node_weights().enumerate() {
        if let Some(id) = vertex.component {
            parts[id.index()].role = Role::Vertex(index);
        }
        if let Supply::Units(units) = &vertex.supply {
            units.iter().for_each(|id| parts[id.index()].role = Role::Plant(index));
        }
    }
    study.groups().enumerate().for_each(|(number, id)| parts[id.index()].role = Role::Group(number));
    Ok(parts)
}

fn levels(study: &Study, id: ComponentId) -> Vec<Level> {
    let level = |amount, probability| Level { amount, probability };
    match study.unit(id) {
        Some(unit) => unit.states().into_iter().map(|(left, probability)| level(left.watts(), probability)).collect(),
        None => vec![level(1, study.availability(id).p()), level(0, study.availability(id).q())],
    }
}

fn adjacency(vertices: usize, links: &[Link]) -> Adjacency<(u32, u32)> {
    let both = links.iter().zip(0..).filter(|(link, _)| link.ends[0] != link.ends[1]).flat_map(|(link, index)| {
        let [from, to] = link.ends;
        [(to, (from as u32, 2 * index)), (from, (to as u32, 2 * index + 1))]
    });
    Adjacency::new(vertices, both)
}
