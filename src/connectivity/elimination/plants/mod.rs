//! Plants as sources. The elimination finds which *set* of plants reaches a load; whether their
//! units can carry it is a separate, one-dimensional question, answered here.

mod ample;
mod effects;
mod shortfall;

pub(super) use self::{ample::AmpleCapacity, shortfall::Shortfalls};
use super::{reduced::ReducedNetwork, risk::two_states};
use crate::{
    base::{Control, Stop},
    capacity::{Distribution, Limits, coalesced},
    model::{ComponentId, Megawatts, Study},
    stats::{Scalar, Vector},
};

/// Past this many levels of capacity, units of many odd sizes have made the table useless.
const MAX_LEVELS: usize = 2_000_000;

/// The units of a network's plants, and the demands that they may have to meet.
pub(super) struct Plants<'a, V> {
    /// By plant.
    units: Vec<Vec<Unit<V>>>,
    demands: &'a [Megawatts],
}

struct Unit<V> {
    component: ComponentId,
    /// The watts available, ascending, each with its probability. The last is its full capacity.
    states: Vec<(i64, V)>,
    /// Those of them that are derated.
    derated: Vec<(i64, V)>,
}

impl<'a, V: Vector> Plants<'a, V> {
    /// `studies` is by lane.
    pub fn new(studies: &[&Study], network: &'a ReducedNetwork) -> Self {
        let units = network
            .plants
            .iter()
            .map(|&node| studies[0].graph()[node].supply.units().iter().map(|&id| Unit::new(studies, id)).collect());
        Self { units: units.collect(), demands: &network.demands }
    }

    fn watts(&self, demand: u32) -> i64 {
        self.demands[demand as usize].watts()
    }
}

impl<V: Vector> Unit<V> {
    fn new(studies: &[&Study], component: ComponentId) -> Self {
        let (mut states, mut derated) = (Vec::new(), Vec::new());
        for (lane, unit) in studies.iter().filter_map(|study| study.unit(component)).enumerate() {
            let only_here = |chance| V::from_fn(|at| if at == lane { chance } else { Scalar::zero() });
            let state = |&(available, chance): &(Megawatts, f64)| (available.watts(), only_here(chance.into()));
            match unit.failure.filter(|_| unit.derated.is_empty()).map(two_states) {
                Some([p, q]) => states.extend([(0, only_here(q)), (unit.capacity.watts(), only_here(p))]),
                None => states.extend(unit.states().iter().map(state)),
            }
            derated.extend(unit.derated.iter().map(state));
        }
        Self { component, states: coalesced(states), derated }
    }

    fn add_to(&self, sum: &Distribution<V>, control: &Control) -> Result<Distribution<V>, Stop> {
        let sum = sum.plus(&self.states, control)?;
        if sum.cells() > MAX_LEVELS { Err(Stop::WorkLimit) } else { Ok(sum) }
    }
}

/// The available capacity of no units. It stops at the ceiling, so a load that any one unit can
/// carry costs a single level.
fn nothing_below<S: Scalar>(ceiling: i64) -> Distribution<S> {
    Distribution::new(Limits { ceiling, max_cells: MAX_LEVELS, ..Limits::NONE })
}
