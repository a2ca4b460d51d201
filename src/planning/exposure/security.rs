//! The grid at its best, with everything working that can, and which of its buses are N-2 secure.

use std::collections::VecDeque;

use petgraph::Direction;

use crate::{
    graph::{Marks, Search},
    model::{ComponentId, Link, Megawatts, NodeId, Study, Supply},
};

/// A search for supply gives up after this many vertices. That only makes a zone larger.
const MAX_SEARCHED: usize = 1000;
/// Each pass can make more vertices secure, and few do after the first.
const PASSES: usize = 3;

/// A link that can work, seen from one end.
#[derive(Clone, Copy)]
pub(super) struct Neighbour {
    pub vertex: usize,
    pub link: usize,
    pub component: Option<ComponentId>,
}

#[derive(Default)]
pub(super) struct Bus {
    pub component: Option<ComponentId>,
    /// The units that can work, each with the most that it gives, in watts.
    pub units: Vec<(ComponentId, i64)>,
    /// The links that conduct into it.
    pub feeds: Vec<Neighbour>,
    /// The vertices that it conducts to.
    pub onward: Vec<usize>,
    /// Whether any two failures, other than its own, leave it supplied with the largest demand.
    /// While it works, such a vertex is as good as a source with no limit.
    pub is_secure: bool,
}

/// The watts that must reach a load point: its demand, and more than nothing.
pub(super) fn need(demand: Megawatts) -> i64 {
    demand.watts().max(1)
}

/// By vertex of the study's graph. What never works has no links and no units.
pub(super) fn buses(study: &Study) -> Vec<Bus> {
    let graph = study.graph();
    let works = |component: Option<ComponentId>| component.is_none_or(|id| study.availability(id).p() > 0.0);
    let mut buses: Vec<Bus> = graph.node_indices().map(|_| Bus::default()).collect();
    for vertex in graph.node_indices().filter(|&vertex| works(graph[vertex].component)) {
        let at = vertex.index();
        buses[at].component = graph[vertex].component;
        match &graph[vertex].supply {
            Supply::None => {}
            Supply::Unlimited => buses[at].is_secure = true,
            Supply::Units(units) => buses[at].units = units.iter().filter_map(|&id| at_best(study, id)).collect(),
        }
        for (link, from) in Link::conducting(graph, vertex, Direction::Incoming) {
            let component = link.weight().component;
            if from != vertex && works(component) && works(graph[from].component) {
                let link = petgraph::visit::EdgeRef::id(&link).index();
                buses[at].feeds.push(Neighbour { vertex: from.index(), link, component });
                buses[from.index()].onward.push(at);
            }
        }
    }
    mark_secure(&mut buses, study);
    buses
}

fn at_best(study: &Study, id: ComponentId) -> Option<(ComponentId, i64)> {
    let (capacity, _) = study.unit(id)?.states().into_iter().find(|&(_, probability)| probability > 0.0)?;
    (capacity > Megawatts::ZERO).then_some((id, capacity.watts()))
}

/// A vertex is secure if three supplies of it share no component. The search for them is greedy
/// and may miss some, which costs time later but never changes a result.
fn mark_secure(buses: &mut [Bus], study: &Study) {
    let mut search = SupplySearch {
        need: study.load_points().iter().map(|point| need(point.demand)).max().unwrap_or(1),
        taken: Marks::new(study.components().len()),
        seen: Marks::new(buses.len()),
        via: vec![None; buses.len()],
    };
    // The buses nearest to the sources come first, so that security spreads from them.
    let mut outwards = Search::new(buses.len());
    let order = outwards.run(study.supplies().map(NodeId::index), |vertex| buses[vertex].onward.iter().copied());
    for _ in 0..PASSES {
        let mut grew = false;
        for &vertex in order {
            let bus = &buses[vertex];
            if !bus.is_secure && bus.feeds.len() + bus.units.len() >= 3 && search.finds_three(buses, vertex) {
                buses[vertex].is_secure = true;
                grew = true;
            }
        }
        if !grew {
            break;
        }
    }
}

/// Breadth-first searches against the flow.
struct SupplySearch {
    need: i64,
    /// The components that the supplies found so far use.
    taken: Marks,
    seen: Marks,
    /// By vertex: its next step towards the start, until that step is taken.
    via: Vec<Option<Neighbour>>,
}

impl SupplySearch {
    fn finds_three(&mut self, buses: &[Bus], start: usize) -> bool {
        self.taken.clear();
        (0..3).all(|_| self.finds_another(buses, start))
    }

    fn is_free(&self, component: Option<ComponentId>) -> bool {
        component.is_none_or(|id| !self.taken.contains(id.index()))
    }

    /// Finds a supply among the components not yet taken, and takes those that it uses.
    fn finds_another(&mut self, buses: &[Bus], start: usize) -> bool {
        self.seen.clear();
        self.seen.insert(start);
        self.via[start] = None;
        let (mut queue, mut ends, mut lacking) = (VecDeque::from([start]), Vec::new(), self.need);
        for _ in 0..MAX_SEARCHED {
            let Some(vertex) = queue.pop_front() else { break };
            let bus = &buses[vertex];
            if bus.is_secure {
                (ends, lacking) = (vec![vertex], 0);
            }
            for &(unit, watts) in &bus.units {
                if lacking > 0 && self.is_free(Some(unit)) {
                    self.taken.insert(unit.index());
                    lacking -= watts;
                    ends.push(vertex);
                }
            }
            if lacking <= 0 {
                ends.into_iter().for_each(|end| self.take_path(buses, end));
                return true;
            }
            for feed in &bus.feeds {
                let is_free = self.is_free(feed.component) && self.is_free(buses[feed.vertex].component);
                if is_free && self.seen.insert(feed.vertex) {
                    self.via[feed.vertex] = Some(Neighbour { vertex, ..*feed });
                    queue.push_back(feed.vertex);
                }
            }
        }
        false
    }

    fn take_path(&mut self, buses: &[Bus], mut vertex: usize) {
        while let Some(step) = self.via[vertex].take() {
            for id in buses[vertex].component.into_iter().chain(step.component) {
                self.taken.insert(id.index());
            }
            vertex = step.vertex;
        }
    }
}
