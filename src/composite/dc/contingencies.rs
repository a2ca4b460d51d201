//! What given outages shed at the peak with all else working, and the branches that bind.

use std::{cmp::Reverse, collections::BTreeMap};

use rayon::prelude::*;

use super::{
    evaluator::{Dc, Unsolved},
    solver::MIN_LOSS,
};
use crate::{
    base::Control,
    composite::{
        dispatch::Dispatch,
        grid::Role,
        outcome::Problem,
        parallel::with_progress,
        result::{Binding, Contingency},
        screening::CHUNK,
    },
    model::{ComponentId, Megawatts, Study},
};

/// One state at the peak.
pub(super) struct Shed {
    pub dc: Megawatts,
    pub transport: Megawatts,
    /// By branch: the MW that it saves for each MW added to its rating, at the margin.
    pub binding: BTreeMap<usize, f64>,
}

impl Dc<'_> {
    /// These parts, but for the branches that can be spared at the peak with no load shed and no unit moved.
    pub(super) fn needed_among(&self, parts: &[usize], control: &Control) -> Vec<usize> {
        let (grid, mut state) = (self.transport.grid, self.clone());
        if !state.attempt(|own| own.solvably(0, |solver| solver.least_shed(0.0))).is_ok_and(|shed| shed == 0.0) {
            return parts.to_vec();
        }
        let is_spare = |part: usize| matches!(grid.parts[part].role, Role::Link(link) if state.solver.can_spare(link));
        let of_chunk = |chunk: &[usize]| {
            chunk.iter().copied().filter(|&part| control.check().is_err() || !is_spare(part)).collect::<Vec<_>>()
        };
        with_progress(parts.par_chunks(CHUNK), control, "screening contingencies", of_chunk).concat()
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
        Some(Shed { dc: Megawatts::from_watts(dc), transport: Megawatts::from_watts(transport), binding })
    }
}

/// A state that cannot be solved is taken to shed everything.
pub(in crate::composite) fn shed_at_peak(problem: &Problem, outages: &[Vec<usize>]) -> Vec<Megawatts> {
    let normal = Dc::new(problem, Dispatch::normal(&problem.grid));
    let all = Megawatts::from_watts(problem.grid.total_demand);
    let of_chunk = |chunk: &[Vec<usize>]| {
        let mut state = normal.clone();
        chunk.iter().map(|parts| state.shed_without(parts).map_or(all, |shed| shed.dc)).collect::<Vec<_>>()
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
    let parts = normal.needed_among(&parts, control);
    let of_chunk = |chunk: &[usize]| {
        let mut state = normal.clone();
        let tried = chunk.iter().take_while(|_| control.check().is_ok());
        let found = tried.filter_map(|&part| Some((Some(part), state.shed_without(&[part])?)));
        found.filter(|(_, shed)| shed.dc > intact.dc + Megawatts::from_watts(1)).collect::<Vec<_>>()
    };
    let found = with_progress(parts.par_chunks(CHUNK), control, "finding the branches that bind", of_chunk);
    let mut found: Vec<_> = [(None, intact)].into_iter().chain(found.into_iter().flatten()).collect();
    found.retain(|(_, shed)| !shed.binding.is_empty());
    found.sort_by_key(|(_, shed)| Reverse(shed.dc));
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
