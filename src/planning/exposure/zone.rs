//! A part of the grid that secure vertices enclose. Under two failures or fewer, nothing outside
//! it decides which of its load points are supplied.

use rustc_hash::FxHashMap;

use super::{Effect, security::Bus};
use crate::{
    base::{Budget, Stop},
    graph::{Digraph, DominatorTree},
    model::ComponentId,
};

/// More watts than any demand.
const UNLIMITED: i128 = 1 << 100;
/// A dominator tree holds two numbers for each vertex, and one outage needs a second set of trees.
const BYTES_PER_STEP: usize = 32;

/// A load point of the study, and the watts that it needs.
#[derive(Clone, Copy)]
pub(super) struct Load {
    pub point: usize,
    pub need: i64,
}

/// Where supply enters: a plant, or with no units, all the secure vertices together.
struct Root {
    vertex: usize,
    units: Vec<(ComponentId, i64)>,
}

impl Root {
    fn working_units(&self, out: &[ComponentId]) -> impl Iterator<Item = (ComponentId, i128)> {
        self.units.iter().filter(|(id, _)| !out.contains(id)).map(|&(id, watts)| (id, watts.into()))
    }

    fn capacity(&self, out: &[ComponentId]) -> i128 {
        if self.units.is_empty() { UNLIMITED } else { self.working_units(out).map(|(_, watts)| watts).sum() }
    }
}

/// Links that can fail are vertices here too, so every failure is the removal of a vertex.
pub(super) struct Zone {
    pub graph: Digraph,
    /// By vertex.
    pub components: Vec<Option<ComponentId>>,
    /// Each component with its vertex, in order. A group may have several.
    sites: Vec<(ComponentId, usize)>,
    /// The groups that have several, which no dominator shows.
    pub scattered: Vec<ComponentId>,
    roots: Vec<Root>,
    /// Each with its vertex, in the order of those.
    loads: Vec<(usize, Load)>,
    /// By root: its dominators with nothing out.
    pub normal: Vec<DominatorTree>,
    /// Each load point that a scattered group cuts off alone, with that group, in order.
    lone_groups: Vec<(usize, ComponentId)>,
}

impl Zone {
    /// `members` is a connected set of vertices that are not secure, or one secure vertex.
    pub fn new(buses: &[Bus], members: &[usize], loads: &[Option<Load>], budget: &Budget<'_>) -> Result<Self, Stop> {
        let (mut components, mut arcs, mut roots, mut own_loads) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (mut local, mut links) = (FxHashMap::default(), FxHashMap::default());
        let mut vertex_for = |numbers: &mut FxHashMap<usize, usize>, key: usize, component: Option<ComponentId>| {
            *numbers.entry(key).or_insert_with(|| {
                components.push(component);
                components.len() - 1
            })
        };
        for &member in members {
            let bus = &buses[member];
            let vertex = vertex_for(&mut local, member, bus.component);
            own_loads.extend(loads[member].map(|load| (vertex, load)));
            if bus.is_secure {
                continue;
            }
            if !bus.units.is_empty() {
                roots.push(Root { vertex, units: bus.units.clone() });
            }
            for feed in &bus.feeds {
                let from = vertex_for(&mut local, feed.vertex, buses[feed.vertex].component);
                let link = vertex_for(&mut links, feed.link, feed.component);
                arcs.extend([(from, link), (link, vertex)]);
            }
        }
        let mut secure: Vec<usize> = local.iter().filter(|&(&at, _)| buses[at].is_secure).map(|(_, &v)| v).collect();
        if !secure.is_empty() {
            secure.sort_unstable();
            arcs.extend(secure.into_iter().map(|vertex| (components.len(), vertex)));
            roots.push(Root { vertex: components.len(), units: Vec::new() });
            components.push(None);
        }
        own_loads.sort_unstable_by_key(|&(vertex, _)| vertex);
        let graph = Digraph::new(components.len(), &arcs);
        budget.hold(roots.len() * components.len() * BYTES_PER_STEP)?;
        let tree = |root: &Root| budget.spend(components.len() as u64).map(|()| graph.dominators(root.vertex, &[]));
        let normal = roots.iter().map(tree).collect::<Result<_, _>>()?;
        let mut sites: Vec<_> = components.iter().zip(0..).filter_map(|(&id, vertex)| Some((id?, vertex))).collect();
        sites.sort_unstable();
        let scattered = sites.chunk_by(|a, b| a.0 == b.0).filter(|all| all.len() > 1).map(|all| all[0].0).collect();
        let mut zone =
            Self { graph, components, sites, scattered, roots, loads: own_loads, normal, lone_groups: Vec::new() };
        budget.spend((zone.scattered.len() * zone.normal.len() * zone.components.len()) as u64)?;
        zone.lone_groups = zone.fatal_groups(&zone.scattered, &[]);
        Ok(zone)
    }

    pub fn vertices_of(&self, id: ComponentId) -> impl Iterator<Item = usize> {
        let from = self.sites.partition_point(|&(other, _)| other < id);
        self.sites[from..].iter().take_while(move |&&(other, _)| other == id).map(|&(_, vertex)| vertex)
    }

    /// Each load point that one of these groups would cut off with `out` out, and that group, in order.
    fn fatal_groups(&self, groups: &[ComponentId], out: &[ComponentId]) -> Vec<(usize, ComponentId)> {
        let lost =
            |&group: &ComponentId| self.cut_off(&[out, &[group]].concat()).into_iter().map(move |at| (at, group));
        let mut fatal: Vec<_> = groups.iter().flat_map(lost).collect();
        fatal.sort_unstable();
        fatal
    }

    /// Adds to an outage's effect the load points that it leaves hanging on one of these scattered groups.
    pub fn add_hanging_on(&self, groups: &[ComponentId], id: ComponentId, effect: &mut Effect) {
        for pair @ (point, group) in self.fatal_groups(groups, &[id]) {
            if self.lone_groups.binary_search(&pair).is_err() && !effect.cut_off.contains(&point) {
                effect.hanging.push(point);
                effect.hanging_on.insert(group);
            }
        }
        effect.hanging.sort_unstable();
        effect.hanging.dedup();
    }

    pub fn stands_once(&self, id: &ComponentId) -> bool {
        self.scattered.binary_search(id).is_err()
    }

    /// The vertices at which supply enters.
    pub fn roots(&self) -> impl Iterator<Item = usize> {
        self.roots.iter().map(|root| root.vertex)
    }

    pub fn units(&self) -> impl Iterator<Item = ComponentId> {
        self.roots.iter().flat_map(|root| &root.units).map(|&(id, _)| id)
    }

    /// Every component that can affect it.
    pub fn components(&self) -> impl Iterator<Item = ComponentId> {
        self.sites.chunk_by(|a, b| a.0 == b.0).map(|sites| sites[0].0).chain(self.units())
    }

    fn trees(&self, out: &[ComponentId]) -> Vec<DominatorTree> {
        self.trees_without(&out.iter().flat_map(|&id| self.vertices_of(id)).collect::<Vec<_>>())
    }

    pub fn trees_without(&self, vertices: &[usize]) -> Vec<DominatorTree> {
        self.roots().map(|root| self.graph.dominators(root, vertices)).collect()
    }

    /// Whether the vertex has other dominators than normally. An outage only adds them, so the
    /// same number means the same ones.
    pub fn is_changed(&self, trees: &[DominatorTree], vertex: usize) -> bool {
        trees.iter().zip(&self.normal).any(|(now, normal)| now.depth(vertex) != normal.depth(vertex))
    }

    fn reaching<'a>(
        &'a self,
        trees: &'a [DominatorTree],
        vertex: usize,
    ) -> impl Iterator<Item = (&'a Root, &'a DominatorTree)> {
        self.roots.iter().zip(trees).filter(move |(_, tree)| tree.depth(vertex).is_some())
    }

    /// The watts that reach a load beyond its need. Below zero, it is cut off.
    fn margin(&self, trees: &[DominatorTree], out: &[ComponentId], (vertex, load): (usize, Load)) -> i128 {
        self.reaching(trees, vertex).map(|(root, _)| root.capacity(out)).sum::<i128>() - i128::from(load.need)
    }

    /// The components any one of whose failures would cut off a supplied load, in order, but for the
    /// scattered groups. A component takes away every root from which it dominates the load.
    fn single_points(&self, trees: &[DominatorTree], out: &[ComponentId], load: (usize, Load)) -> Vec<ComponentId> {
        let mut losses = Vec::new();
        for (root, tree) in self.reaching(trees, load.0) {
            let capacity = root.capacity(out);
            let dominators = tree.dominators(load.0).filter_map(|vertex| self.components[vertex]);
            losses.extend(dominators.filter(|id| self.stands_once(id)).map(|id| (id, capacity)));
            losses.extend(root.working_units(out));
        }
        losses.sort_unstable_by_key(|&(id, _)| id);
        let margin = self.margin(trees, out, load);
        let is_fatal = |losses: &&[(ComponentId, i128)]| losses.iter().map(|&(_, lost)| lost).sum::<i128>() > margin;
        losses.chunk_by(|a, b| a.0 == b.0).filter(is_fatal).map(|losses| losses[0].0).collect()
    }

    /// Each load point, and whether it is supplied with nothing out.
    pub fn points(&self) -> impl Iterator<Item = (usize, bool)> {
        self.loads.iter().map(|&load| (load.1.point, self.margin(&self.normal, &[], load) >= 0))
    }

    /// The load points that are supplied with nothing out, each after its vertex.
    pub fn supplied(&self) -> impl Iterator<Item = (usize, usize)> {
        let supplied = self.loads.iter().filter(|&&load| self.margin(&self.normal, &[], load) >= 0);
        supplied.map(|&(vertex, load)| (vertex, load.point))
    }

    /// The single points of failure of the zone's supplied load number `at`, with nothing out.
    pub fn normal_single_points(&self, at: usize) -> Vec<ComponentId> {
        let (load, mut points) = (self.loads[at].1.point, self.single_points(&self.normal, &[], self.loads[at]));
        let first = self.lone_groups.partition_point(|&(point, _)| point < load);
        points.extend(self.lone_groups[first..].iter().take_while(|&&(point, _)| point == load).map(|&(_, id)| id));
        points.sort_unstable();
        points
    }

    /// Whether there are any such single points of failure. A lone root needs no walk along the whole feeder.
    pub fn has_single_point(&self, at: usize) -> bool {
        let can_fail = |vertex: usize| self.components[vertex].is_some();
        matches!(&self.normal[..], [only] if only.dominators(self.loads[at].0).any(can_fail))
            || !self.normal_single_points(at).is_empty()
    }

    /// The load points that are normally supplied, and are not with `out` out.
    pub fn cut_off(&self, out: &[ComponentId]) -> Vec<usize> {
        let trees = self.trees(out);
        let is_lost =
            |&&load: &&(usize, Load)| self.margin(&trees, out, load) < 0 && self.margin(&self.normal, &[], load) >= 0;
        self.loads.iter().filter(is_lost).map(|(_, load)| load.point).collect()
    }

    /// What taking out one component does here.
    pub fn effect(&self, id: ComponentId) -> Effect {
        let mut effect = self.effect_by_dominators(id);
        self.add_hanging_on(&self.scattered, id, &mut effect);
        effect
    }

    /// The same, but for what it leaves hanging on scattered groups.
    pub fn effect_by_dominators(&self, id: ComponentId) -> Effect {
        self.effect_within(self.loads.iter().map(|&(vertex, _)| vertex), &self.trees(&[id]), id)
    }

    /// That for the load points among `vertices`, for which `trees` are those without it.
    pub fn effect_within(
        &self,
        vertices: impl Iterator<Item = usize>,
        trees: &[DominatorTree],
        id: ComponentId,
    ) -> Effect {
        let (out, is_unit) = (&[id], self.vertices_of(id).next().is_none());
        let (mut effect, mut walked) = (Effect::default(), FxHashMap::default());
        let load_at = |vertex| self.loads.binary_search_by_key(&vertex, |&(at, _)| at).ok().map(|at| self.loads[at]);
        for load in vertices.filter(|&vertex| is_unit || self.is_changed(trees, vertex)).filter_map(load_at) {
            if self.margin(&self.normal, &[], load) < 0 {
                continue;
            }
            if self.margin(trees, out, load) < 0 {
                effect.cut_off.push(load.1.point);
            } else if let ([now], false) = (trees, is_unit) {
                let hangs = self.add_new_dominators(now, load.0, &mut walked, &mut effect);
                effect.hanging.extend(hangs.then_some(load.1.point));
            } else {
                let before = self.single_points(&self.normal, &[], load);
                effect.note_single_points(load.1.point, &before, self.single_points(trees, out, load));
            }
        }
        effect
    }

    /// With one root, every new dominator that can fail is a new single point of failure. This adds
    /// those of a vertex to the effect, and tells whether it has any.
    ///
    /// It climbs the new tree and the normal one together until they agree. `walked` keeps the
    /// answer from each pair of places, so that load points share the climb.
    fn add_new_dominators(
        &self,
        now: &DominatorTree,
        vertex: usize,
        walked: &mut FxHashMap<[usize; 2], bool>,
        effect: &mut Effect,
    ) -> bool {
        let (normal, mut path) = (&self.normal[0], Vec::new());
        let (mut places, mut has_any) = (Some([vertex; 2]), false);
        while let Some(pair @ [new, old]) =
            places.filter(|&[new, old]| new != old || now.depth(new) != normal.depth(old))
        {
            if let Some(&known) = walked.get(&pair) {
                has_any = known;
                break;
            }
            path.push(pair);
            places = now.above(new).zip(if new == old { normal.above(old) } else { Some(old) }).map(Into::into);
        }
        for pair @ [new, old] in path.into_iter().rev() {
            let added = self.components[new].filter(|id| new != old && self.stands_once(id));
            effect.hanging_on.extend(added);
            has_any |= added.is_some();
            walked.insert(pair, has_any);
        }
        has_any
    }
}
