//! The random factors on the failure rates: one for each class of data.

use rand::{RngExt, seq::SliceRandom};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use statrs::distribution::{ContinuousCDF, Normal};

use super::Options;
use crate::{
    connectivity::Solution,
    model::{ComponentId, ComponentKind, Study},
    stats::stream,
};

/// The standard normal's 95th percentile.
pub(super) const Z_OF_95TH: f64 = 1.644_853_626_951_472_2;
/// The classes that weigh most are stratified, as in a Latin hypercube, while their strata take no
/// more than this many numbers. That sharpens every figure beyond what its interval claims.
const MAX_STRATA: usize = 1 << 19;

/// The components whose rates are wrong together.
pub(super) struct Class {
    pub id: String,
    /// Each with its σ, which is above 0.
    pub members: Vec<(ComponentId, f64)>,
    /// Whether it is a component that is in no class of data.
    pub is_lone: bool,
}

impl Class {
    /// Each member's factor, where the class's normal deviate is z: exp(σz − σ²/2), whose mean is 1.
    pub fn factors(&self, z: f64) -> impl Iterator<Item = (ComponentId, f64)> {
        self.members.iter().map(move |&(id, sigma)| (id, (sigma * (z - sigma / 2.0)).exp()))
    }
}

pub(super) struct Factors {
    /// Those that move the system most, to first order, come first.
    pub classes: Vec<Class>,
    /// For the first classes, by draw: which of the equally likely strata it falls in.
    strata: Vec<Vec<u32>>,
    draws: usize,
    seed: u64,
}

impl Factors {
    /// What is certain to work or to be out has no factor. `stated` is the study's own solution.
    pub fn new(study: &Study, stated: &Solution, options: &Options, draws: usize, seed: u64) -> Self {
        let error_factor = options.error_factor;
        let (network, mut classes, mut numbers) = (study.network(), Vec::<Class>::new(), FxHashMap::default());
        for id in study.component_ids().filter(|&id| study.availability(id).p() * study.availability(id).q() > 0.0) {
            let component = study.component(id);
            let sigma = network.traits(component.origin).error_factor.unwrap_or(error_factor).ln() / Z_OF_95TH;
            if sigma == 0.0 {
                continue;
            }
            let (name, new) = (component.data_class(network).filter(|_| !options.independent), classes.len());
            let number = name.map_or(new, |name| *numbers.entry(name).or_insert(new));
            if number == new {
                let id = name.map_or_else(|| component.reference(), str::to_owned);
                classes.push(Class { id, members: Vec::new(), is_lone: name.is_none() });
            }
            classes[number].members.push((id, sigma));
        }
        let slope = |&(id, sigma): &(ComponentId, f64)| sigma * stated.saved(study, id).value();
        classes.sort_by_cached_key(|class| {
            std::cmp::Reverse(class.members.iter().map(slope).sum::<f64>().abs().to_bits())
        });
        let shuffled = |class: usize| {
            let mut strata: Vec<u32> = (0..draws as u32).collect();
            strata.shuffle(&mut stream(seed, u64::MAX - class as u64));
            strata
        };
        Self { strata: (0..classes.len().min(MAX_STRATA / draws)).map(shuffled).collect(), classes, draws, seed }
    }

    /// Each class's probability of a lower deviate, in this draw.
    fn quantiles(&self, draw: usize) -> impl Iterator<Item = f64> {
        let mut rng = stream(self.seed, draw as u64);
        (0..self.classes.len()).map(move |class| {
            let within = rng.random::<f64>().clamp(1e-12, 1.0 - 1e-12);
            self.strata.get(class).map_or(within, |strata| (f64::from(strata[draw]) + within) / self.draws as f64)
        })
    }

    fn at(&self, quantiles: impl Iterator<Item = f64>) -> impl Iterator<Item = (ComponentId, f64)> {
        self.classes
            .iter()
            .zip(quantiles)
            .flat_map(|(class, below)| class.factors(Normal::standard().inverse_cdf(below)))
    }

    /// The study with the rates of this draw.
    pub fn draw(&self, study: &Study, draw: usize) -> Study {
        study.with_rates_times(self.at(self.quantiles(draw)))
    }

    /// The study with each unit at the highest rate that any draw gives it.
    pub fn worst_units(&self, study: &Study) -> Study {
        if !study.has_plants() {
            return study.clone();
        }
        let higher = |a: Vec<f64>, b: Vec<f64>| a.into_iter().zip(b).map(|(a, b)| a.max(b)).collect();
        let all = (0..self.draws).into_par_iter().map(|draw| self.quantiles(draw).collect::<Vec<f64>>());
        let highest = all.reduce_with(higher).unwrap_or_default();
        let is_unit = |&(id, _): &(ComponentId, f64)| study.component(id).kind() == ComponentKind::Unit;
        study.with_rates_times(self.at(highest.into_iter()).filter(is_unit))
    }
}
