//! Seeded random fleets, and a brute force over their states that shares no code with the tables.

mod adequacy;
mod reserve;
mod tables;

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::model::{Availability, FailureData, Fleet, Megawatts, Unit};

fn mw(megawatts: f64) -> Megawatts {
    Megawatts::new(megawatts).unwrap()
}

fn unit(megawatts: f64, q: f64) -> Unit {
    Unit::new(mw(megawatts), Availability::from_unavailability(q).unwrap())
}

/// From the count, MW and outage rate of each group.
fn fleet(groups: &[(usize, f64, f64)]) -> Fleet {
    Fleet::new("fleet", groups.iter().flat_map(|&(count, megawatts, q)| vec![unit(megawatts, q); count]))
}

/// Up to 9 units, some alike. By seed they have round or awkward sizes, derated states, and rates
/// of 0 and 1. Every one has a repair time.
fn random_fleet(seed: u64) -> Fleet {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let mut units = Vec::new();
    for _ in 0..rng.random_range(1..=3) {
        let size =
            f64::from(rng.random_range(1..=12)) * [10.0, 10.3, 7.000_001][rng.random_range(0..=seed as usize % 3)];
        let is_certain = seed % 5 == 4 && rng.random_bool(0.3);
        let q = if is_certain { f64::from(rng.random_range(0..2)) } else { 0.7 * rng.random::<f64>().powi(4) };
        let availability = Availability::from_odds(1.0 - q, q);
        let mut unit = Unit::new(mw(size), FailureData::new(availability, Some(rng.random_range(1.0..100.0))));
        if seed % 2 == 1 && q < 1.0 && rng.random_bool(0.5) {
            unit = unit.with_derated_state(mw(0.6 * size), 0.25 * rng.random::<f64>()).unwrap();
        }
        units.extend(vec![unit; rng.random_range(1..=3)]);
    }
    Fleet::new("random", units)
}

/// Each unit's capacity left, and the probability of all those at once.
fn every_state(units: &[Unit]) -> Vec<(Vec<Megawatts>, f64)> {
    let Some((last, others)) = units.split_last() else { return vec![(Vec::new(), 1.0)] };
    let extended = |(left, probability): (Vec<Megawatts>, f64)| {
        last.states().into_iter().map(move |(own, p)| ([&left[..], &[own]].concat(), probability * p))
    };
    every_state(others).into_iter().flat_map(extended).filter(|&(_, probability)| probability > 0.0).collect()
}

/// The probability of each capacity available.
fn brute_force(units: &[Unit]) -> BTreeMap<Megawatts, f64> {
    let mut table = BTreeMap::new();
    for (left, probability) in every_state(units) {
        *table.entry(left.into_iter().sum()).or_default() += probability;
    }
    table
}

fn below(table: &BTreeMap<Megawatts, f64>, load: Megawatts) -> f64 {
    table.range(..load).map(|(_, probability)| probability).sum()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    approx::assert_relative_eq!(found, expected, max_relative = 1e-10, epsilon = 0.0);
}
