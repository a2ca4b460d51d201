//! Finds the best of all plans, by dynamic programming through the slots.
//!
//! Two partial plans that have the same jobs waiting and running have the same future, so only the
//! better is kept. One whose [`Prices`] show that it cannot beat the best known plan is dropped.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{
    model::Cost,
    prices::Prices,
    problem::{JobId, Plan, Problem},
    search::ROUNDING,
    table::Table,
};
use crate::base::{Budget, Control, Stop};

/// The most partial plans that are looked at, which takes a few seconds, and that are held at once.
const MAX_VISITS: u64 = 12_000_000;
const MAX_STATES: usize = 400_000;
const BYTES_PER_STATE: usize = 250;

pub(super) struct Proof {
    pub plan: Plan,
    /// On the sum of any plan's entries. If the search was complete, on that of any which loses as little load.
    pub bound: f64,
    pub is_complete: bool,
}

/// `plan` is the best that is known.
pub(super) fn prove(problem: &Problem<'_>, table: &Table, mut plan: Plan, control: &Control) -> Proof {
    let cost = |plan: &Plan| {
        let slots =
            problem.stretches(plan).into_iter().flat_map(|(span, out)| span.map(move |slot| (slot, out.clone())));
        slots
            .filter_map(|(slot, out)| table.entry(slot, out.into_iter()))
            .fold(Cost::default(), |sum, at| sum + at.cost)
    };
    let known = cost(&plan);
    let lost = Prices::new(problem, table, |cost| cost.lost, known.lost, control);
    let risk = Prices::new(problem, table, |cost| cost.risk, known.risk, control);
    let sweep =
        Sweep { problem, table, prices: [&lost, &risk], budget: Budget::new(control).with_max_work(MAX_VISITS) };
    // Risk can rule a plan out only once the least loss is known. Losses are whole numbers.
    let improve = |plan: &mut Plan, limits: [f64; 2]| {
        let found = sweep.best([limits[0] - lost.bound, limits[1] - risk.bound])?;
        found.filter(|found| cost(found) < cost(plan)).into_iter().for_each(|found| *plan = found);
        Ok::<_, Stop>(cost(plan))
    };
    let outcome = improve(&mut plan, [known.lost * (1.0 + 1e-9) - 0.5, f64::INFINITY])
        .and_then(|least| improve(&mut plan, [least.lost * (1.0 + 1e-9) + 0.5, least.risk * (1.0 - ROUNDING)]));
    Proof { plan, bound: outcome.map_or(risk.bound, |least| least.risk), is_complete: outcome.is_ok() }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct State {
    /// The jobs that could have started, and have not.
    waiting: SmallVec<[JobId; 12]>,
    /// Those that are out, each with the slot at which it is over.
    running: SmallVec<[(JobId, u16); 6]>,
}

#[derive(Clone, Copy, Default)]
struct Past {
    cost: Cost,
    /// What it adds to the bounds on the loss and the risk.
    excess: [f64; 2],
    /// Its last start, in the list of all starts.
    last: Option<u32>,
}

type Layer = FxHashMap<State, Past>;

struct Sweep<'a> {
    problem: &'a Problem<'a>,
    table: &'a Table,
    prices: [&'a Prices; 2],
    budget: Budget<'a>,
}

impl Sweep<'_> {
    /// The best plan whose excesses are under `room`, if there is one.
    fn best(&self, room: [f64; 2]) -> Result<Option<Plan>, Stop> {
        let jobs = &self.problem.jobs;
        let mut chances = vec![Vec::new(); self.problem.slots()];
        for (job, own) in jobs.iter().enumerate() {
            // Waiting costs at least the least excess of the spans that are left.
            let mut later = [f64::INFINITY; 2];
            for at in own.open.clone().rev() {
                let excess = self.prices.map(|prices| prices.of_span(self.table, job, &own.spans[at]));
                chances[own.spans[at].start].push((job, at, excess, later));
                later = [0, 1].map(|part| later[part].min(excess[part]));
            }
        }
        let fits = |past: &Past, more: [f64; 2]| (0..2).all(|part| past.excess[part] + more[part] < room[part]);
        let mut starts: Vec<(Option<u32>, JobId, u16)> = Vec::new();
        let mut layer = Layer::from_iter([Default::default()]);
        for (slot, chances) in chances.iter().enumerate() {
            for &(job, at, excess, later) in chances {
                let mut next = self.next_layer(&layer, starts.len())?;
                for (mut state, past) in layer {
                    if at == jobs[job].open.start {
                        state.waiting.push(job as JobId);
                    }
                    let Some(place) = state.waiting.iter().position(|&other| usize::from(other) == job) else {
                        keep(&mut next, state, past);
                        continue;
                    };
                    if fits(&past, excess) && self.can_start(&state, job) {
                        let (mut state, own) = (state.clone(), (job as JobId, jobs[job].spans[at].end as u16));
                        state.waiting.remove(place);
                        state.running.insert(state.running.partition_point(|&other| other < own), own);
                        starts.push((past.last, job as JobId, at as u16));
                        keep(&mut next, state, Past { last: Some(starts.len() as u32 - 1), ..past.plus(excess) });
                    }
                    if fits(&past, later) {
                        keep(&mut next, state, past);
                    }
                }
                layer = next;
            }
            let mut next = self.next_layer(&layer, starts.len())?;
            for (mut state, past) in layer {
                let out = || state.running.iter().map(|&(job, _)| job);
                let Some(entry) = self.table.entry(slot, out()) else { continue };
                let excess = self.prices.map(|prices| prices.of_set(self.table, slot, entry.cost, out()));
                if fits(&past, excess) {
                    state.running.retain(|&mut (_, end)| usize::from(end) > slot + 1);
                    keep(&mut next, state, Past { cost: past.cost + entry.cost, ..past.plus(excess) });
                }
            }
            layer = next;
        }
        Ok(layer.into_values().next().map(|past| {
            let mut plan = vec![0; jobs.len()];
            let trail = std::iter::successors(past.last, |&at| starts[at as usize].0).map(|at| starts[at as usize]);
            trail.for_each(|(_, job, at)| plan[usize::from(job)] = at.into());
            plan
        }))
    }

    fn next_layer(&self, layer: &Layer, starts: usize) -> Result<Layer, Stop> {
        self.budget.spend(layer.len() as u64)?;
        if layer.len() > MAX_STATES || 2 * BYTES_PER_STATE * layer.len() + 24 * starts > self.budget.room() {
            return Err(Stop::MemoryLimit);
        }
        Ok(Layer::with_capacity_and_hasher(layer.len(), Default::default()))
    }

    fn can_start(&self, state: &State, job: usize) -> bool {
        state.running.len() < self.problem.cap
            && state.running.iter().all(|&(other, _)| !self.problem.are_exclusive(job, other.into()))
            && self.problem.jobs[job].earlier.iter().all(|&other| !state.waiting.contains(&(other as JobId)))
    }
}

impl Past {
    fn plus(self, excess: [f64; 2]) -> Self {
        Self { excess: [0, 1].map(|part| self.excess[part] + excess[part]), ..self }
    }
}

fn keep(layer: &mut Layer, state: State, past: Past) {
    match layer.entry(state) {
        Entry::Occupied(mut known) if past.cost < known.get().cost => *known.get_mut() = past,
        Entry::Occupied(_) => {}
        Entry::Vacant(room) => _ = room.insert(past),
    }
}
