//! Generating units and fleets of them.

use std::path::PathBuf;

use super::{Availability, FailureData, Megawatts};
use crate::error::{Diagnostic, Place};

/// One generating unit.
#[derive(Clone, Debug)]
pub struct Unit {
    pub(crate) name: Option<String>,
    /// Steam, gas, hydro and so on, as the input spells it.
    pub(crate) kind: Option<String>,
    pub(crate) capacity: Megawatts,
    /// Its q is the probability of being wholly out.
    pub(crate) failure: Option<FailureData>,
    /// Partial outages: the capacity left, and the probability. These come out of p.
    pub(crate) derated: Vec<(Megawatts, f64)>,
    pub(crate) place: Option<Place>,
}

impl Unit {
    /// A unit that is either wholly available or wholly out.
    pub fn new(capacity: Megawatts, failure: impl Into<FailureData>) -> Self {
        Self { failure: Some(failure.into()), ..Self::without_data(capacity) }
    }

    pub(crate) fn without_data(capacity: Megawatts) -> Self {
        Self { name: None, kind: None, capacity, failure: None, derated: Vec::new(), place: None }
    }

    /// Each state's available capacity and probability, from full capacity down to none.
    /// A unit with no data never fails.
    pub(crate) fn states(&self) -> Vec<(Megawatts, f64)> {
        let availability = self.failure.map_or(Availability::PERFECT, FailureData::availability);
        let partly: f64 = self.derated.iter().map(|&(_, probability)| probability).sum();
        let mut states = vec![(self.capacity, (availability.p() - partly).max(0.0))];
        states.extend(&self.derated);
        states.push((Megawatts::ZERO, availability.q()));
        states.sort_by_key(|&(available, _)| std::cmp::Reverse(available));
        states
    }
}

/// Units studied together, with no network between them.
#[derive(Clone, Debug, Default)]
pub struct Fleet {
    pub(crate) name: String,
    pub(crate) units: Vec<Unit>,
    pub(crate) warnings: Vec<Diagnostic>,
    /// Every file that was read for it, so that none is overwritten.
    pub(crate) files: Vec<PathBuf>,
}
