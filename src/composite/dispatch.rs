//! One state of the system, with a flow that serves as much of its load as can be served.

use std::collections::BTreeSet;

use super::{
    flow::{self, Flow},
    grid::{Grid, Role},
    holds::Holds,
    outcome::RATING_STEP,
    undo_log::UndoLog,
};

/// Flows are counted in a fraction of a watt, such that the whole demand has this many bits.
/// Rounding a load's share then moves it by about one part in 10^15 of the system.
const DEMAND_BITS: u32 = 52;

/// A state can be changed and then [undone](Self::undo), at the cost of what the change disturbed.
#[derive(Clone)]
pub(super) struct Dispatch<'a> {
    pub grid: &'a Grid,
    flow: Flow<'a>,
    /// The bits below the watt.
    shift: u32,
    /// Each link's and each vertex's working (1 or 0), each vertex's generation, and its total.
    amounts: UndoLog,
    holds: Holds<'a>,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    flow: flow::Mark,
    amounts: usize,
    holds: usize,
}

/// Loads that are each served the same share of their peak: `supply` / `demand`, in watts.
pub(super) struct Layer {
    pub vertices: Vec<usize>,
    pub supply: i64,
    pub demand: i64,
}

/// What cannot be served at the peak.
#[derive(Default)]
pub(super) struct Shortfall {
    pub layers: Vec<Layer>,
    /// The links at their rating between one layer and another, or the rest of the grid.
    pub binding: Vec<usize>,
}

impl<'a> Dispatch<'a> {
    /// With every component wholly available.
    pub fn new(grid: &'a Grid) -> Self {
        let (links, vertices) = (grid.links.len(), grid.vertex_count());
        let mut amounts = vec![1; links + vertices];
        amounts.resize(links + 2 * vertices + 1, 0);
        let shift = DEMAND_BITS - grid.total_demand.ilog2() - 1;
        let (amounts, holds) = (UndoLog::new(amounts), Holds::new(grid));
        let mut dispatch = Self { grid, flow: Flow::new(grid), shift, amounts, holds };
        (0..links).for_each(|link| dispatch.refresh(link));
        for vertex in 0..vertices {
            dispatch.flow.inject(vertex, (dispatch.supply(vertex) - grid.demand[vertex]) << shift);
        }
        for part in grid.parts.iter().filter(|part| part.is_unit()) {
            dispatch.change(part.role, part.levels[0].amount);
        }
        dispatch.commit();
        dispatch
    }

    /// With every component at the best level that it can be found in.
    pub fn normal(grid: &'a Grid) -> Self {
        let mut dispatch = Self::new(grid);
        for (index, part) in grid.parts.iter().enumerate() {
            dispatch.move_part(index, 0, part.normal());
        }
        dispatch.commit();
        dispatch
    }

    fn commit(&mut self) {
        let everywhere: Vec<usize> = (0..self.grid.vertex_count()).collect();
        self.flow.repair_zone(&everywhere);
        self.flow.reopen(&everywhere);
        self.flow.commit();
        self.amounts.commit();
        self.holds.commit();
    }

    pub fn mark(&self) -> Mark {
        Mark { flow: self.flow.mark(), amounts: self.amounts.mark(), holds: self.holds.mark() }
    }

    pub fn undo(&mut self, mark: Mark) {
        self.flow.undo(mark.flow);
        self.amounts.undo(mark.amounts);
        self.holds.undo(mark.holds);
    }

    fn index(&self, role: Role) -> usize {
        match role {
            Role::Link(link) => link,
            Role::Vertex(vertex) => self.grid.links.len() + vertex,
            Role::Plant(vertex) => self.grid.links.len() + self.grid.vertex_count() + vertex,
            Role::Group(_) => unreachable!("a group acts only through its members"),
        }
    }

    /// As [`Level::amount`](super::grid::Level::amount), summed over the parts in this role.
    pub fn amount(&self, role: Role) -> i64 {
        match role {
            Role::Group(group) => self.holds.own_amount(self.grid.parts.len() - self.grid.members.len() + group),
            _ => self.amounts[self.index(role)],
        }
    }

    /// The watts that the units have available, whether or not they can be delivered.
    pub fn generation(&self) -> i64 {
        self.amount(Role::Plant(self.grid.vertex_count()))
    }

    /// The watts that a vertex can give.
    pub fn supply(&self, vertex: usize) -> i64 {
        let whole = self.grid.total_demand;
        let watts = if self.grid.unlimited[vertex] { whole } else { self.amount(Role::Plant(vertex)).min(whole) };
        watts * self.amount(Role::Vertex(vertex))
    }

    /// Moves a component from one of its levels to another.
    pub fn move_part(&mut self, part: usize, from: usize, to: usize) {
        let levels = &self.grid.parts[part].levels;
        self.change_part(part, levels[to].amount - levels[from].amount);
    }

    /// Adds to what a part gives by its own level.
    pub fn change_part(&mut self, part: usize, by: i64) {
        for (role, by) in self.holds.change(part, by) {
            self.change(role, by);
        }
    }

    pub fn change(&mut self, role: Role, by: i64) {
        if by == 0 {
            return;
        }
        let vertex = match role {
            Role::Link(link) => {
                self.amounts.add(link, by);
                return self.refresh(link);
            }
            Role::Vertex(vertex) | Role::Plant(vertex) => vertex,
            Role::Group(_) => unreachable!("a group acts only through its members"),
        };
        let before = self.supply(vertex);
        self.amounts.add(self.index(role), by);
        self.flow.inject(vertex, (self.supply(vertex) - before) << self.shift);
        if role == Role::Vertex(vertex) {
            self.grid.arcs_into(vertex).for_each(|(_, arc)| self.refresh(arc / 2));
        } else {
            self.amounts.add(self.index(Role::Plant(self.grid.vertex_count())), by);
        }
    }

    fn refresh(&mut self, link: usize) {
        self.rerate(link, self.grid.links[link].rating);
    }

    /// Gives a link another rating, until it or one of its ends changes state.
    pub fn rerate(&mut self, link: usize, watts: i64) {
        let [from, to] = self.grid.links[link].ends.map(|end| self.amount(Role::Vertex(end)));
        let works = self.amount(Role::Link(link)) * from * to;
        self.flow.set_capacity(link, (watts.min(self.grid.total_demand) * works) << self.shift);
    }

    /// Raises a branch's rating by one step, until it or one of its ends changes state.
    pub fn uprate(&mut self, part: usize) {
        for &link in &self.grid.parts[part].links {
            self.rerate(link, self.grid.links[link].rating + RATING_STEP);
        }
    }

    /// Moves these parts from their normal levels to their lowest. One that is named twice moves once.
    pub fn take_all_out(&mut self, parts: &[usize]) {
        for &part in BTreeSet::from_iter(parts) {
            self.move_part(part, self.grid.parts[part].normal(), self.grid.parts[part].levels.len() - 1);
        }
    }

    /// Of the whole system, at the peak.
    pub fn watts_shed(&mut self) -> i64 {
        self.shed().layers.iter().map(|layer| layer.demand - layer.supply).sum()
    }

    /// Fails a part from this level, and says whether all that it carried or made was replaced.
    /// The flow must have no deficit, as one that serves the [shares](Self::share) has none.
    pub fn take_out(&mut self, part: usize, level: usize) -> bool {
        let mark = self.flow.mark();
        self.move_part(part, level, self.grid.parts[part].levels.len() - 1);
        self.flow.absorbs_since(mark)
    }

    /// As [`take_out`](Self::take_out), but leaves the state as it is.
    pub fn can_spare(&mut self, part: usize, level: usize) -> bool {
        let mark = self.mark();
        let is_replaced = self.take_out(part, level);
        self.undo(mark);
        is_replaced
    }

    /// The working branches whose flow has changed since `mark`.
    pub fn disturbed_since(&self, mark: Mark) -> Vec<usize> {
        let links = self.flow.changed_since(mark.flow).filter(|&link| self.flow.capacity(link) > 0);
        let mut parts: Vec<usize> = links.map(|link| self.grid.links[link].owner).collect();
        parts.dedup();
        parts
    }

    /// Repairs the flow, and gives all that is short as one layer, not yet shared.
    pub fn shed(&mut self) -> Shortfall {
        let vertices = self.flow.repair();
        let binding = self.binding(&vertices);
        self.flow.reopen(&vertices);
        if vertices.is_empty() {
            return Shortfall::default();
        }
        let demand = vertices.iter().map(|&vertex| self.grid.demand[vertex]).sum();
        let supply = demand + (self.excess(&vertices) >> self.shift);
        Shortfall { layers: vec![Layer { vertices, supply, demand }], binding }
    }

    /// Repairs the flow, and shares what is short as evenly as the network allows: the least
    /// share of a peak that any load is served is as high as it can be, then the next, and so on.
    /// Those shares are unique, and they hold at every lower load too.
    ///
    /// `observe` sees the flow that serves the shares; the one for the whole peak is then put back.
    ///
    /// This is Fujishige's decomposition. A piece is offered equal shares; if a part of it cannot
    /// take them, that part's inflow is settled, and both parts are offered equal shares again.
    pub fn share(&mut self, observe: impl FnOnce(&mut Self)) -> Shortfall {
        let short = self.flow.repair();
        let mark = self.mark();
        let whole_peak = (1, 1);
        let mut open: Vec<_> = self.flow.pieces(&short).into_iter().map(|piece| (piece, whole_peak)).collect();
        let mut layers = Vec::new();
        while let Some((vertices, offered)) = open.pop() {
            let layer = self.offer_equal_shares(vertices, offered);
            if self.flow.repair_zone(&layer.vertices).is_empty() {
                layers.extend(Some(layer).filter(|layer| layer.demand > 0));
            } else {
                let pieces = self.flow.pieces(&layer.vertices);
                open.extend(pieces.into_iter().map(|piece| (piece, (layer.supply, layer.demand))));
            }
        }
        let binding = self.binding(&short);
        self.flow.reopen(&short);
        observe(self);
        self.undo(mark);
        Shortfall { layers, binding }
    }

    /// Gives each load of a piece the same share of the power in it, in place of the last offer.
    fn offer_equal_shares(&mut self, vertices: Vec<usize>, offered: (i64, i64)) -> Layer {
        let (grid, shift) = (self.grid, self.shift);
        let part = |vertex: usize, (supply, demand): (i64, i64)| match grid.demand[vertex] {
            0 => 0,
            watts => (i128::from(watts << shift) * i128::from(supply) / i128::from(demand)) as i64,
        };
        let before: Vec<i64> = vertices.iter().map(|&vertex| part(vertex, offered)).collect();
        let demand = vertices.iter().map(|&vertex| grid.demand[vertex]).sum();
        // Whole watts, since every link on the piece's edge is full or empty.
        let supply = (before.iter().sum::<i64>() + self.excess(&vertices)) >> shift;
        for (&vertex, before) in vertices.iter().zip(before) {
            self.flow.inject(vertex, before - part(vertex, (supply, demand)));
        }
        Layer { vertices, supply, demand }
    }

    fn excess(&self, vertices: &[usize]) -> i64 {
        vertices.iter().map(|&vertex| self.flow.excess(vertex)).sum()
    }

    fn binding(&self, short: &[usize]) -> Vec<usize> {
        let limits = 1..self.grid.total_demand << self.shift;
        let mut binding = Vec::new();
        for &vertex in short {
            for (from, arc) in self.grid.arcs_into(vertex) {
                let (link, inward) = (arc / 2, if arc % 2 == 0 { 1 } else { -1 });
                if self.flow.zone(from) != self.flow.zone(vertex)
                    && limits.contains(&self.flow.capacity(link))
                    && inward * self.flow.carried(link) == self.flow.capacity(link)
                {
                    binding.push(link);
                }
            }
        }
        binding
    }

    /// The least amount in this role under which the present flow could stay as it is.
    pub fn needed(&self, role: Role) -> i64 {
        match role {
            Role::Link(link) => i64::from(self.flow.carried(link) != 0),
            Role::Plant(vertex) => (self.supply(vertex) - (self.flow.excess(vertex).max(0) >> self.shift)).max(0),
            Role::Vertex(vertex) => {
                let passes = self.grid.arcs_into(vertex).any(|(_, arc)| self.flow.carried(arc / 2) != 0);
                i64::from(passes || self.needed(Role::Plant(vertex)) > 0)
            }
            Role::Group(group) => {
                // A unit that the flow can spare still counts on the copper plate.
                let mut members = self.grid.members[group].iter().map(|&member| &self.grid.parts[member]);
                self.amount(role) * i64::from(members.any(|member| member.is_unit() || self.needed(member.role) > 0))
            }
        }
    }

    /// By link: the watts on it if it has a rating, and otherwise 0.
    pub fn rated_flows(&self) -> impl Iterator<Item = i64> {
        let watts = |link: usize| self.flow.carried(link).abs() >> self.shift;
        (0..self.grid.links.len()).map(move |link| if self.grid.is_rated(link) { watts(link) } else { 0 })
    }
}
