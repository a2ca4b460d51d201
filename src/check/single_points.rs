//! The components whose failure alone cuts a load point off from every source.

use std::cmp::Reverse;

use petgraph::visit::EdgeRef;
use serde::Serialize;

use crate::{
    graph::Digraph,
    model::{ComponentId, ComponentKind, Megawatts, Study, Supply},
};

/// A component whose failure alone cuts a load point off from every source.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SinglePoint {
    /// The component's id, unique among those of its kind.
    pub id: String,
    /// Branch, node, unit or group.
    pub kind: ComponentKind,
    /// Its label, or else where it is.
    pub description: String,
    /// How many load points it cuts off.
    pub load_points: usize,
    /// Their demand.
    pub demand_mw: Megawatts,
}

/// Those that cut off the most come first. Capacities are not considered.
///
/// They are the dominators of the load points, in a graph where every component is a vertex and one
/// root feeds the sources. That is right for parallel and one-way lines too. O(branches · log branches).
pub(super) fn find(study: &Study) -> Vec<SinglePoint> {
    let flow = Flow::of(study);
    let tree = Digraph::new(flow.components.len(), &flow.arcs).dominators(flow.root, &[]);
    let mut behind = vec![(0, Megawatts::ZERO); flow.components.len()];
    for point in study.load_points() {
        behind[point.node.index()] = (1, point.demand);
    }
    let mut reached: Vec<usize> = (0..behind.len()).filter(|&vertex| tree.depth(vertex).is_some()).collect();
    reached.sort_by_key(|&vertex| Reverse(tree.depth(vertex)));
    let mut found = Vec::new();
    for vertex in reached {
        let (count, demand) = behind[vertex];
        if let Some(above) = tree.dominators(vertex).nth(1) {
            behind[above] = (behind[above].0 + count, behind[above].1 + demand);
        }
        let component = flow.components[vertex].filter(|&id| count > 0 && !study.component(id).is_scattered);
        found.extend(component.map(|id| (Reverse((demand, count)), id)));
    }
    // No dominator shows what several gates do together, so each such group takes a search.
    for group in study.scattered_groups() {
        let reached = study.reached(|id| id != group && study.availability(id).p() > 0.0);
        let points = study.load_points().iter().filter(|point| tree.depth(point.node.index()).is_some());
        let lost = points.filter(|point| !reached[point.node.index()]);
        let (demand, count) = lost.fold((Megawatts::ZERO, 0), |(sum, count), point| (sum + point.demand, count + 1));
        found.extend((count > 0).then_some((Reverse((demand, count)), group)));
    }
    found.sort_unstable();
    let points = found.into_iter().map(|(Reverse((demand_mw, load_points)), id)| {
        let component = study.component(id);
        let description = component.description(study.network());
        SinglePoint { id: component.id.clone(), kind: component.kind(), description, load_points, demand_mw }
    });
    points.collect()
}

/// The study's vertices, then the root, then one vertex for each unit and link.
struct Flow {
    arcs: Vec<(usize, usize)>,
    root: usize,
    components: Vec<Option<ComponentId>>,
}

impl Flow {
    fn of(study: &Study) -> Self {
        let graph = study.graph();
        let mut flow = Self { arcs: Vec::new(), root: graph.node_count(), components: Vec::new() };
        for component in graph.node_weights().map(|vertex| vertex.component).chain([None]) {
            flow.add_vertex(component);
        }
        for vertex in graph.node_indices() {
            match &graph[vertex].supply {
                Supply::None => {}
                Supply::Unlimited => flow.join(study, [flow.root, vertex.index()], None, false),
                Supply::Units(units) => {
                    units.iter().for_each(|&unit| flow.join(study, [flow.root, vertex.index()], Some(unit), false));
                }
            }
        }
        for link in graph.edge_references() {
            let ends = [link.source().index(), link.target().index()];
            flow.join(study, ends, link.weight().component, link.weight().both_ways);
        }
        flow
    }

    fn add_vertex(&mut self, component: Option<ComponentId>) -> usize {
        self.components.push(component);
        self.components.len() - 1
    }

    /// What never works is left out.
    fn join(&mut self, study: &Study, [from, to]: [usize; 2], component: Option<ComponentId>, both_ways: bool) {
        let mut needed = [self.components[from], component, self.components[to]].into_iter().flatten();
        if needed.any(|id| study.availability(id).p() == 0.0) {
            return;
        }
        let middle = self.add_vertex(component);
        for (from, to) in [(from, to), (to, from)].into_iter().take(1 + usize::from(both_ways)) {
            self.arcs.extend([(from, middle), (middle, to)]);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::testing::{Recipe, random_study, supplied};

    #[test]
    fn they_are_the_components_whose_failure_alone_darkens_a_load_point() {
        let mut total = 0;
        for seed in 0..400 {
            let study = random_study(seed, Recipe { groups: seed as usize % 5 / 2, ..Recipe::varied(seed) });
            let can_work = study.component_ids().filter(|&id| study.availability(id).p() > 0.0);
            let normal: u64 = can_work.map(|id| 1 << id.index()).sum();
            let lit = |up| supplied(&study, up).into_iter().filter(|&is_supplied| is_supplied).count();
            let losses =
                study.component_ids().map(|id| (study.component(id), lit(normal) - lit(normal & !(1 << id.index()))));
            let expected: BTreeSet<_> =
                losses.filter(|&(_, lost)| lost > 0).map(|(c, lost)| (c.id.clone(), lost)).collect();
            let found: BTreeSet<_> = find(&study).into_iter().map(|point| (point.id, point.load_points)).collect();
            assert_eq!(found, expected, "seed {seed}");
            total += found.len();
        }
        assert!(total > 400);
    }
}
