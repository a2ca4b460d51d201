//! What given outages shed at the peak with all else working, and the branches that bind.

use std::{cmp::Reverse, collections::BTreeMap};

use rayon::prelude::*;

use super::{
    evaluator::{Dc, Unsolved},
    solver::MIN_LOSS,
};
use crate::{
    base::{Control, threads::with_progress},
    composite::{
        dispatch::Dispatch,
        grid::Role,
        outcome::Problem,
        parallel::in_turn,
        result::{Binding, Contingency},
        screening::CHUNK,
    },
    model::{ComponentId, Megawatts, Study},
};

/// One state at the peak.
pub(super) struct Shed {
    pub dc: Megawatts,
    pub transport: Megawatts,
    /// Whether there are shifts, and they left it a solution.
    pub has_shifts: bool,
    /// By branch: the MW that it saves for each MW added to its rating, at the margin.
    pub binding: BTreeMap<usize, f64>,
}

/// Some parts, by what their outages would do to a state's dispatch.
pub(super) struct Screened {
    /// The one that would overload it most is first, so that a limit cuts off those that matter least.
    pub branches: Vec<usize>,
    /// Past so many, each can be spared with no more load shed and no unit moved.
    pub needed: usize,
    pub others: Vec<usize>,
    /// Whether that dispatch sheds nothing.
    pub serves: bool,
}

impl Dc<'_> {
    /// Tries the outage of each branch among these parts on the dispatch at each of these levels of the load.
    pub(super) fn screen(&self, parts: &[usize], levels: &[f64], control: &Control) -> Screened {
        let grid = self.transport.grid;
        let link = |part: usize| if let Role::Link(link) = grid.parts[part].role { Some(link) } else { None };
        let (branches, others): (Vec<usize>, Vec<usize>) = parts.iter().partition(|&&part| link(part).is_some());
        let (mut overloads, mut serves) = (vec![0.0_f64; branches.len()], true);
        for &level in levels {
            let mut state = self.clone();
            let optimum = state.attempt(|own| own.solvably(0, |solver| solver.optimum(level, false)));
            serves &= optimum.as_ref().is_ok_and(|optimum| optimum.shed == 0.0);
            // Where the shifts leave no solution, an outage may bring one back.
            let is_known = optimum.is_ok() && state.solver.has_shifts() == state.solver.programme().has_shifts();
            let margins = state.solver.margins();
            let overload = |&part: &usize| match link(part) {
                Some(link) if is_known && control.check().is_ok() => state.solver.overload_without(link, &margins),
                _ => f64::MIN_POSITIVE,
            };
            let of_chunk = |chunk: &[usize]| chunk.iter().map(overload).collect::<Vec<_>>();
            let found = with_progress(branches.par_chunks(CHUNK), control, "screening contingencies", of_chunk);
            overloads.iter_mut().zip(found.concat()).for_each(|(most, own)| *most = most.max(own));
        }
        let mut ranked: Vec<(usize, f64)> = branches.into_iter().zip(overloads).collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        let needed = ranked.partition_point(|&(_, overload)| overload > 0.0);
        Screened { branches: ranked.into_iter().map(|(part, _)| part).collect(), needed, others, serves }
    }

    /// With these parts wholly out, and the state then put back. `None` if it cannot be solved.
    pub(super) fn shed_without(&mut self, parts: &[usize]) -> Option<Shed> {
        let (grid, mark) = (self.transport.grid, self.mark());
        self.transport.take_all_out(parts);
        let transport = self.transport.watts_shed();
        let optimum = self.attempt(|own| own.solvably(0, |solver| solver.optimum(1.0, false)));
        let mut binding = BTreeMap::new();
        for (link, worth) in self.solver.binding_with_twins(grid) {
            *binding.entry(grid.links[link].owner).or_default() += worth;
        }
        self.undo(mark);
        let watts = optimum.map(|optimum| (optimum.shed * 1e6).round() as i64).map_err(|Unsolved| ()).ok()?;
        let dc = if watts - transport <= (MIN_LOSS * 1e6).round() as i64 { transport } else { watts };
        let [dc, transport] = [dc, transport].map(Megawatts::from_watts);
        Some(Shed { dc, transport, has_shifts: self.solver.has_shifts(), binding })
    }
}

/// A state that cannot be solved is taken to shed everything.
pub(in crate::composite) fn shed_at_peak(problem: &Problem, outages: &[Vec<usize>]) -> Vec<Megawatts> {
    let all = Megawatts::from_watts(problem.grid.total_demand);
    of_each(problem, outages, |shed| shed.map_or(all, |shed| shed.dc))
}

pub(in crate::composite) fn serves_with_shifts(problem: &Problem, outages: &[Vec<usize>]) -> Vec<bool> {
    of_each(problem, outages, |shed| shed.is_some_and(|shed| shed.has_shifts && shed.dc == Megawatts::ZERO))
}

fn of_each<T: Send>(problem: &Problem, outages: &[Vec<usize>], figure: impl Fn(Option<Shed>) -> T + Sync) -> Vec<T> {
    let normal = Dc::new(problem, Dispatch::normal(&problem.grid));
    let of_chunk = |chunk: &[Vec<usize>]| {
        let mut state = normal.clone();
        chunk.iter().map(|parts| figure(state.shed_without(parts))).collect::<Vec<_>>()
    };
    outages.par_chunks(CHUNK).flat_map_iter(of_chunk).collect()
}

/// The normal state, and each single outage that sheds more than it, where a rating binds. The worst is first.
pub(in crate::composite) fn worst(study: &Study, problem: &Problem, control: &Control) -> Vec<Contingency> {
    let grid = &problem.grid;
    if !(0..grid.links.len()).any(|link| problem.programme().is_rated(link)) {
        return Vec::new();
    }
    let mut normal = Dc::new(problem, Dispatch::normal(grid));
    let Some(intact) = normal.shed_without(&[]) else { return Vec::new() };
    let parts: Vec<usize> =
        (0..grid.parts.len()).filter(|&at| grid.parts[at].normal() + 1 < grid.parts[at].levels.len()).collect();
    let Screened { branches, needed, others, .. } = normal.screen(&parts, &[1.0], control);
    let parts = [&branches[..needed], &others].concat();
    let of_chunk = |chunk: &[usize]| {
        let mut state = normal.clone();
        let tried = chunk.iter().take_while(|_| control.check().is_ok());
        let found = tried.filter_map(|&part| Some((Some(part), state.shed_without(&[part])?)));
        found.filter(|(_, shed)| shed.dc > intact.dc + Megawatts::from_watts(1)).collect::<Vec<_>>()
    };
    let found = in_turn(&parts, CHUNK, control, "finding the branches that bind", of_chunk);
    let mut found: Vec<_> = [(None, intact)].into_iter().chain(found.into_iter().flatten()).collect();
    found.retain(|(_, shed)| !shed.binding.is_empty());
    found.sort_by_key(|(part, shed)| (Reverse(shed.dc), *part));
    found.into_iter().map(|(part, shed)| shed.described(study, problem, part)).collect()
}

impl Shed {
    /// `out` is the part that is out.
    pub fn described(self, study: &Study, problem: &Problem, out: Option<usize>) -> Contingency {
        let component = |part: usize| study.component(ComponentId::new(part));
        let branch = |(part, price): (usize, f64)| {
            let [_, rating] = problem.programme().limits[problem.grid.parts[part].links[0]];
            let rating_mw = Megawatts::from_watts((rating * 1e6).round() as i64);
            Binding { id: component(part).id.clone(), rating_mw, shadow_price: (price * 1e9).round() / 1e9 }
        };
        let mut binding: Vec<Binding> = self.binding.into_iter().map(branch).collect();
        binding.sort_by(|a, b| b.shadow_price.total_cmp(&a.shadow_price));
        Contingency {
            id: out.map(|part| component(part).id.clone()),
            kind: out.map(|part| component(part).kind()),
            label: out.map(|part| component(part).description(study.network())),
            shed_mw: self.dc,
            transport_shed_mw: self.transport,
            binding,
        }
    }
}
