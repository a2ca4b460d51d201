//! The least load shed in one state, at any level of the load.

use std::sync::Arc;

use super::{
    basis::Basis,
    programme::{Doubt, Programme},
    sharing,
    simplex::{Failure, Simplex, TIE_BREAK, ZERO_COEFFICIENT},
};
use crate::composite::{
    dispatch::{Dispatch, Layer},
    grid::{Grid, Role, megawatts},
    outcome::RATING_STEP,
};

/// A smaller shed is no loss, in MW.
pub(super) const MIN_LOSS: f64 = 1e-6;
/// A smaller reduced cost is a tie.
pub(super) const TIE: f64 = 1e-8;
/// Where the preferences have outweighed a true difference of cost, they shrink by this factor, so many times.
const SHRINK: f64 = 1e-2;
const SHRINKS: i32 = 2;
/// Less flow than this for each unit of its gap is rounding.
const MIN_RATE: f64 = 1e-6;
/// The usual dispatch keeps each flow within this share of its rating, where it can.
const MARGIN: f64 = 0.8;

/// The optimum at one level of the load.
#[derive(Clone, Default)]
pub(super) struct Optimum {
    /// As a share of the peak.
    pub level: f64,
    /// In MW.
    pub shed: f64,
    /// A tangent's rise for the whole peak. The shed is convex in the level, so it is nowhere below that line.
    pub slope: f64,
    /// By load, where they were asked for and anything is shed.
    pub shares: Vec<f64>,
}

#[derive(Clone)]
pub(super) struct Solver<'a> {
    simplex: Simplex<'a>,
    /// By plant, in MW.
    usual: Arc<[f64]>,
    capacities: Vec<f64>,
    /// By plant: the most that it has given in this state.
    outputs: Vec<f64>,
    /// By link.
    works: Vec<bool>,
    out: Vec<usize>,
    /// The links whose ratings are one step higher.
    uprated: Vec<usize>,
    has_shifts: bool,
    /// As [`Basis::shrinks`].
    shrinks: i32,
    /// The links whose limits have borne on an optimum in this state, with the MW that one more would save there.
    pub binding: Vec<(usize, f64)>,
}

impl<'a> Solver<'a> {
    /// In the `normal` state, whose dispatch becomes the usual one.
    pub fn new(programme: &'a Programme, normal: &Dispatch<'_>) -> Self {
        let (links, plants) = (programme.limits.len(), programme.plants().count());
        let mut solver = Self {
            simplex: Simplex::new(programme),
            usual: vec![0.0; plants].into(),
            capacities: vec![0.0; plants],
            outputs: vec![0.0; plants],
            works: vec![true; links],
            out: Vec::new(),
            uprated: Vec::new(),
            has_shifts: true,
            shrinks: 0,
            binding: Vec::new(),
        };
        (0..links).for_each(|link| solver.bound_link(link));
        solver.enter(normal, &Basis::default());
        solver.begin(1.0);
        for link in 0..links {
            let (simplex, flow) = (&mut solver.simplex, programme.flow(link));
            simplex.bound(flow, [simplex.lower[flow], simplex.upper[flow]].map(|limit| limit * MARGIN));
            simplex.altered.push(link);
        }
        if solver.simplex.solve().is_ok() {
            solver.note_outputs();
            solver.usual = solver.outputs.as_slice().into();
        }
        solver.enter(normal, &Basis::default());
        solver
    }

    pub fn programme(&self) -> &'a Programme {
        self.simplex.programme
    }

    /// Takes on the state of a dispatch, and will start from this basis.
    pub fn enter(&mut self, state: &Dispatch<'_>, basis: &Basis) {
        let (programme, grid) = (self.programme(), state.grid);
        self.out.clear();
        for (at, link) in grid.links.iter().enumerate() {
            let [from, to] = link.ends.map(|end| state.amount(Role::Vertex(end)));
            let works = state.amount(Role::Link(at)) * from * to > 0;
            if std::mem::replace(&mut self.works[at], works) != works {
                self.bound_link(at);
            }
            if !works {
                self.out.push(at);
            }
        }
        for (capacity, plant) in self.capacities.iter_mut().zip(programme.plants()) {
            *capacity = megawatts(state.supply(programme.vertices[plant] as usize));
        }
        self.outputs.fill(0.0);
        self.binding.clear();
        self.uprate(&[]);
        self.use_shifts(true);
        self.restart(basis);
    }

    pub fn restart(&mut self, basis: &Basis) {
        self.restore_links();
        self.shrinks = basis.shrinks;
        self.simplex.start(basis.clone(), &self.out);
    }

    /// The present one, for a like state to start from.
    pub fn basis(&self) -> Basis {
        self.simplex.basis().trimmed(self.programme(), self.shrinks)
    }

    /// Raises the ratings of these links, and of no others, by one step.
    pub fn uprate(&mut self, links: &[usize]) {
        self.simplex.altered.extend(self.uprated.drain(..).chain(links.iter().copied()));
        self.uprated.extend(links);
    }

    pub fn use_shifts(&mut self, has_shifts: bool) {
        if std::mem::replace(&mut self.has_shifts, has_shifts) != has_shifts {
            self.simplex.altered.extend(&self.programme().driven);
        }
    }

    pub fn has_shifts(&self) -> bool {
        self.has_shifts && self.programme().has_shifts()
    }

    /// Each plant's vertex, and the most that any solution of this state has had it give.
    pub fn outputs(&self) -> impl Iterator<Item = (usize, f64)> {
        let programme = self.programme();
        programme.plants().map(|plant| programme.vertices[plant] as usize).zip(self.outputs.iter().copied())
    }

    fn bound_link(&mut self, link: usize) {
        const ANY: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
        let programme = self.programme();
        let raise = if self.uprated.contains(&link) { megawatts(RATING_STEP) } else { 0.0 };
        let limits = programme.limits[link].map(|limit| if limit == 0.0 { 0.0 } else { limit + raise.copysign(limit) });
        let gap = programme.circuit.wires[link].gap.map_or(ANY, |gap| [if self.has_shifts { gap } else { 0.0 }; 2]);
        let (flow, gap) = if self.works[link] { (limits, gap) } else { ([0.0; 2], ANY) };
        self.simplex.bound(programme.flow(link), flow);
        self.simplex.bound(programme.gap(link), gap);
    }

    fn restore_links(&mut self) {
        while let Some(link) = self.simplex.altered.pop() {
            self.bound_link(link);
        }
        let programme = self.programme();
        let areas = programme.reading(programme.limits.len())..;
        self.simplex.lower[areas.clone()].fill(0.0);
        self.simplex.upper[areas].fill(0.0);
    }

    /// Sets every bound for this level of the load.
    fn begin(&mut self, level: f64) {
        self.restore_links();
        let (programme, simplex) = (self.programme(), &mut self.simplex);
        simplex.lower.iter_mut().zip(&programme.demands).for_each(|(lower, demand)| *lower = -level * demand);
        simplex.upper[programme.loads()].fill(0.0);
        // All the plants make up for those that are out, each by the same share of its room, which overloads least.
        let plants = || {
            self.capacities.iter().zip(&*self.usual).map(|(&capacity, usual)| (capacity, capacity.min(level * usual)))
        };
        let (room, kept) =
            plants().fold((0.0, 0.0), |(room, kept), (capacity, usual)| (room + capacity - usual, kept + usual));
        let share = ((level * programme.total_demand - kept) / room).clamp(0.0, 1.0);
        for (plant, (capacity, usual)) in programme.plants().zip(plants()) {
            let usual = if share > 0.0 { capacity.min(usual + share * (capacity - usual)) } else { usual };
            simplex.bound(plant, [0.0, usual]);
            simplex.bound(plant + 1, [0.0, capacity - usual]);
        }
        (simplex.tie_break, simplex.zero) = (TIE_BREAK * SHRINK.powi(self.shrinks), ZERO_COEFFICIENT);
    }

    fn note_outputs(&mut self) {
        let values = &self.simplex.values;
        for (most, plant) in self.outputs.iter_mut().zip(self.simplex.programme.plants()) {
            *most = most.max(values[plant] + values[plant + 1]);
        }
    }

    /// The MW by which the loads get less than they may take.
    fn shed(&self) -> f64 {
        let Simplex { values, lower, .. } = &self.simplex;
        values[self.programme().loads()].iter().zip(lower).map(|(value, lower)| value - lower).sum()
    }

    /// Whether each load can get at this level what it does in the transport model, whose `layers` are short.
    pub fn serves(&mut self, layers: &[Layer], level: f64) -> bool {
        self.begin(level);
        let programme = self.programme();
        for layer in layers {
            let share = level.min(layer.supply as f64 / layer.demand as f64);
            for &vertex in &layer.vertices {
                if let Ok(load) = programme.vertices[programme.loads()].binary_search(&(vertex as u32)) {
                    self.simplex.lower[load] = -share * programme.demands[load];
                }
            }
        }
        let serves = self.simplex.solve().is_ok() && self.shed() <= MIN_LOSS;
        if serves {
            self.note_outputs();
        }
        serves
    }

    /// The least shed at the peak, which is known to be no less than `floor`. One that reaches it needs no proof.
    pub fn least_shed(&mut self, floor: f64) -> Result<f64, Failure> {
        self.begin(1.0);
        self.simplex.solve()?;
        if self.shed() > floor + MIN_LOSS {
            return Ok(self.proven(1.0)?.shed);
        }
        self.note_outputs();
        Ok(floor)
    }

    /// After an optimum: each link whose reading is bounded, with how far that could fall and rise.
    pub fn margins(&self) -> Vec<(usize, [f64; 2])> {
        let (simplex, programme) = (&self.simplex, self.programme());
        let margin = |link: usize| {
            let at = programme.reading(link);
            (link, [simplex.lower[at], simplex.upper[at]].map(|bound| bound - simplex.reading(link)))
        };
        (0..programme.limits.len()).map(margin).filter(|(_, own)| own[1].is_finite()).collect()
    }

    /// After that optimum: the most MW by which its dispatch would pass a bound without this link,
    /// which is 0 if the link can be spared. One solve of the circuit.
    pub fn overload_without(&self, link: usize, margins: &[(usize, [f64; 2])]) -> f64 {
        let (circuit, flow) = (&self.programme().circuit, self.simplex.reading(link));
        if circuit.wires[link].sets_flow {
            return f64::INFINITY;
        }
        let (moves, own) = (circuit.find_sensitivity(link), &circuit.ports[link]);
        // No gap can move the flow on a bridge.
        let rate = own.across(&moves) + own.own;
        let excess = |&(other, [least, most]): &(usize, [f64; 2])| {
            let by = -flow / rate * circuit.ports[other].across(&moves);
            if other == link { 0.0 } else { (least - by).max(by - most) }
        };
        let overload = if rate.abs() > MIN_RATE { margins.iter().map(excess).fold(0.0, f64::max) } else { flow.abs() };
        if overload > self.programme().tolerance { overload } else { 0.0 }
    }

    /// The least shed, and if it `is_shared`, each load's fair share of it.
    pub fn optimum(&mut self, level: f64, is_shared: bool) -> Result<Optimum, Failure> {
        self.begin(level);
        self.simplex.solve()?;
        let mut optimum = self.proven(level)?;
        if is_shared && optimum.shed > 0.0 {
            self.share(&mut optimum);
        }
        Ok(optimum)
    }

    /// The least shed, from a solution under the preferences.
    fn proven(&mut self, level: f64) -> Result<Optimum, Failure> {
        let mut optimum = Optimum { level, ..Optimum::default() };
        let gap = loop {
            optimum.shed = Some(self.shed()).filter(|&shed| shed > MIN_LOSS).unwrap_or(0.0);
            if optimum.shed == 0.0 {
                self.note_outputs();
                return Ok(optimum);
            }
            self.simplex.price(0.0);
            let gap = self.duality_gap();
            if gap <= self.programme().tolerance || self.shrinks == SHRINKS {
                break gap;
            }
            self.shrinks += 1;
            self.simplex.tie_break *= SHRINK;
            self.simplex.solve()?;
        };
        if gap > MIN_LOSS.max(100.0 * self.programme().tolerance) {
            return Err(Failure::Stalled);
        }
        let (programme, costs) = (self.programme(), &self.simplex.coefficients);
        // A load's reduced cost is 1 less the price at its bus, and it is shed where that passes 1.
        optimum.slope = programme.demands.iter().zip(costs).map(|(demand, cost)| demand * (1.0 - cost.max(0.0))).sum();
        let is_binding = |&&at: &&usize| costs[at].abs() > TIE && self.is_at_rating(at);
        let worth = |&at: &usize| Some((programme.link(at)?, costs[at].abs()));
        let binding: Vec<_> = self.simplex.others().iter().filter(is_binding).filter_map(worth).collect();
        self.binding.extend(binding);
        self.note_outputs();
        Ok(optimum)
    }

    /// Gives the last optimum its shares. Rounding that stands in the way of the fairest does not make the
    /// least shed wrong, so they are then those of the dispatch as it was found.
    fn share(&mut self, optimum: &mut Optimum) {
        let (programme, basis, level) = (self.programme(), self.basis(), optimum.level);
        let shares = |values: &[f64]| programme.demands.iter().zip(values).map(|(most, x)| level * most + x).collect();
        optimum.shares = shares(&self.simplex.values);
        if let Ok(forced) = sharing::share(&mut self.simplex, level) {
            optimum.shares = shares(&self.simplex.values);
            self.note_outputs();
            let is_flow = |&link: &usize| forced.contains(&programme.flow(link)) && self.works[link];
            let links = forced.iter().filter_map(|&at| programme.link(at)).filter(is_flow);
            let binding: Vec<_> = links.filter(|&link| programme.is_rated(link)).map(|link| (link, 0.0)).collect();
            self.binding.extend(binding);
        } else {
            programme.count(Doubt::Unshared);
        }
        self.restart(&basis);
    }

    /// After one optimum: the links that bind. Like circuits side by side are full together, and
    /// only one has got their price, so it is divided among them.
    pub fn binding_with_twins(&self, grid: &Grid) -> Vec<(usize, f64)> {
        let programme = self.programme();
        let nature = |link: usize| {
            let (port, wire) = (programme.circuit.ports[link], programme.circuit.wires[link]);
            (!wire.sets_flow && self.works[link]).then_some((port.weight, port.own, wire.gap, programme.limits[link]))
        };
        let with_twins = |&(link, worth): &(usize, f64)| {
            let [from, to] = grid.links[link].ends;
            let beside =
                grid.arcs_into(to).filter(|&(end, arc)| end == from && arc / 2 != link).map(|(_, arc)| arc / 2);
            let is_twin = |&other: &usize| nature(link).is_some_and(|own| own.1 != 0.0 && Some(own) == nature(other));
            let twins: Vec<usize> = beside.filter(is_twin).chain([link]).collect();
            let each = worth / twins.len() as f64;
            twins.into_iter().map(move |twin| (twin, each))
        };
        self.binding.iter().flat_map(with_twins).collect()
    }

    /// Whether the variable is the flow of a working link, and not 0.
    fn is_at_rating(&self, variable: usize) -> bool {
        let (programme, value) = (self.programme(), self.simplex.values[variable]);
        let is_flow = |link: usize| programme.flow(link) == variable && self.works[link] && programme.is_rated(link);
        programme.link(variable).is_some_and(is_flow) && value.abs() > programme.tolerance
    }

    /// The most that the shed can be above the least, given the true reduced costs.
    fn duality_gap(&self) -> f64 {
        let Simplex { values, lower, upper, coefficients: costs, .. } = &self.simplex;
        let gap = |cost: f64, value: f64, lower: f64, upper: f64| {
            let room = if cost < 0.0 { upper - value } else { value - lower };
            if cost.abs() > TIE * 1e-3 && room < f64::INFINITY { cost.abs() * room } else { 0.0 }
        };
        let injections = costs.iter().zip(values).zip(lower.iter().zip(upper)).take(self.programme().vertices.len());
        let injections = injections.map(|((&cost, &value), (&lower, &upper))| gap(cost, value, lower, upper));
        let others = self.simplex.others().iter().map(|&at| gap(costs[at], values[at], lower[at], upper[at]));
        injections.sum::<f64>() + others.sum::<f64>()
    }
}
