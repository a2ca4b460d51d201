//! The linear programme of least load shed: its variables, their costs, and their bounds.
//!
//! The variables are the injections, then each link's setting, then the readings. A load injects
//! from minus its demand to 0, and costs 1 for each MW. A plant has two injections, one up to its
//! usual output and one beyond it. Tiny costs on those break ties in favour of the usual dispatch,
//! so that few links are ever at their ratings.

use std::{
    ops::Range,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use super::circuit::Circuit;
use crate::composite::grid::{Grid, Role, megawatts, scaled_rating};

/// A bound may be passed by this many MW, plus this share of the demand.
const TOLERANCE: f64 = 1e-9;
const RELATIVE_TOLERANCE: f64 = 1e-11;
/// A one-way link with no rating is bounded by this many times the demand.
const AMPLE: f64 = 1e3;

pub(in crate::composite) struct Programme {
    pub(super) circuit: Arc<Circuit>,
    /// By injection. The loads come first.
    pub(super) vertices: Vec<u32>,
    /// By injection: its cost in a tie, of about 1 and all different.
    pub(super) preferences: Vec<f64>,
    /// By load, in MW.
    pub(super) demands: Vec<f64>,
    pub(super) total_demand: f64,
    /// By link: the least and the most MW while it works.
    pub(super) limits: Vec<[f64; 2]>,
    /// The links whose setting may be other than 0 while they work.
    pub(super) driven: Vec<usize>,
    /// In MW.
    pub(super) tolerance: f64,
    doubts: [AtomicU64; 3],
}

impl Programme {
    pub fn new(circuit: Arc<Circuit>, grid: &Grid, rating_scale: f64) -> Self {
        let all = 0..grid.vertex_count();
        let loads: Vec<usize> = all.clone().filter(|&vertex| grid.demand[vertex] > 0).collect();
        let mut generates = grid.unlimited.clone();
        for part in &grid.parts {
            if let Role::Plant(vertex) = part.role {
                generates[vertex] = true;
            }
        }
        let plants = all.filter(|&vertex| generates[vertex]).flat_map(|vertex| [vertex; 2]);
        let vertices: Vec<u32> = loads.iter().copied().chain(plants).map(|vertex| vertex as u32).collect();
        // Multiples of the golden ratio are spread evenly, however many are taken.
        let preference = |at: usize| {
            let size = 1.0 + (at as f64 * 0.618_033_988_749_895).fract();
            if at >= loads.len() && (at - loads.len()).is_multiple_of(2) { -size } else { size }
        };
        let total = megawatts(grid.total_demand);
        let limits = circuit.wires.iter().zip(&grid.links).map(|(wire, link)| {
            match (wire.rating.map(|rating| megawatts(scaled_rating(rating, rating_scale))), link.both_ways) {
                (rating, true) => [-1.0, 1.0].map(|sign| sign * rating.unwrap_or(f64::INFINITY)),
                (rating, false) => [0.0, rating.unwrap_or(AMPLE * total)],
            }
        });
        let is_driven = |&link: &usize| circuit.wires[link].sets_flow || circuit.wires[link].gap != Some(0.0);
        Self {
            preferences: (0..vertices.len()).map(preference).collect(),
            demands: loads.iter().map(|&vertex| megawatts(grid.demand[vertex])).collect(),
            total_demand: total,
            limits: limits.collect(),
            driven: (0..grid.links.len()).filter(is_driven).collect(),
            tolerance: TOLERANCE + RELATIVE_TOLERANCE * total,
            vertices,
            circuit,
            doubts: Default::default(),
        }
    }

    /// Whether DC flow can differ from the transport model at all.
    pub fn has_loop_flows(&self) -> bool {
        self.circuit.has_loops && self.limits.iter().any(|limits| limits[1].is_finite())
    }

    pub fn has_shifts(&self) -> bool {
        self.circuit.has_shifts
    }

    pub fn is_rated(&self, link: usize) -> bool {
        self.circuit.wires[link].rating.is_some()
    }

    pub(super) fn loads(&self) -> Range<usize> {
        0..self.demands.len()
    }

    /// The first of each plant's two injections.
    pub(super) fn plants(&self) -> impl Iterator<Item = usize> + use<> {
        (self.demands.len()..self.vertices.len()).step_by(2)
    }

    pub(super) fn setting(&self, link: usize) -> usize {
        self.vertices.len() + link
    }

    /// Of a link, or past those, of an area.
    pub(super) fn reading(&self, index: usize) -> usize {
        self.vertices.len() + self.limits.len() + index
    }

    pub(super) fn flow(&self, link: usize) -> usize {
        if self.circuit.wires[link].sets_flow { self.setting(link) } else { self.reading(link) }
    }

    pub(super) fn gap(&self, link: usize) -> usize {
        if self.circuit.wires[link].sets_flow { self.reading(link) } else { self.setting(link) }
    }

    /// The link of which this variable is the setting or the reading.
    pub(super) fn link(&self, variable: usize) -> Option<usize> {
        let links = self.limits.len();
        variable.checked_sub(self.vertices.len()).filter(|&at| at < 2 * links).map(|at| at % links)
    }

    pub(super) fn variable_count(&self) -> usize {
        self.reading(self.limits.len() + self.circuit.references.len())
    }

    pub(super) fn count(&self, doubt: Doubt) {
        self.doubts[doubt as usize].fetch_add(1, Relaxed);
    }

    /// In how many solves there was this doubt. A state that is met again counts again.
    pub(super) fn doubts(&self, doubt: Doubt) -> u64 {
        self.doubts[doubt as usize].load(Relaxed)
    }
}

/// How a solve did not go as the model has it.
#[derive(Clone, Copy)]
pub(super) enum Doubt {
    /// It had no solution until the shifts were left out.
    Unshifted,
    /// The least shed was found, but not its fairest shares.
    Unshared,
    Unsolved,
}
