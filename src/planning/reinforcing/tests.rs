//! Savings and budgets against networks that are edited by hand and solved by brute force.

use approx::assert_relative_eq;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::{
    composite::tests::brute::truth,
    model::{FailureData, Megawatts, Network},
    testing::{Recipe, brute_force, random_network},
};

/// What a candidate does.
#[derive(Clone, Debug)]
enum Edit {
    Line(String, String, f64),
    /// A factor on a branch's repair time.
    Repair(usize, f64),
    /// A branch's new failure rate.
    Rate(usize, f64),
}

impl Edit {
    fn added_to(&self, candidate: Candidate) -> Candidate {
        let change = |at: usize, name, figure: f64| {
            candidate.clone().change(&(at + 1).to_string(), &[(name, &figure.to_string())])
        };
        match *self {
            Self::Line(ref from, ref to, rate) => {
                let attributes = [("failure_rate", &*rate.to_string()), ("repair_time", "100"), ("capacity", "20")];
                candidate.clone().branch(from, to, &attributes)
            }
            Self::Repair(at, factor) => change(at, "repair_time_factor", factor),
            Self::Rate(at, rate) => change(at, "failure_rate", rate),
        }
        .unwrap()
    }

    fn apply(&self, network: &mut Network) {
        let (at, rate, factor) = match *self {
            Self::Line(ref from, ref to, rate) => {
                let line = network.branch("", from, to, FailureData::from_rate(rate, 100.0).unwrap()).unwrap();
                line.rating(Megawatts::new(20.0).unwrap());
                return;
            }
            Self::Repair(at, factor) => (at, None, factor),
            Self::Rate(at, rate) => (at, Some(rate), 1.0),
        };
        let failure = network.branches_mut()[at].failure.as_mut().unwrap();
        let (odds, hours) = (failure.availability.q() / failure.availability.p(), failure.repair_hours.unwrap());
        *failure = FailureData::from_rate(rate.unwrap_or(8760.0 * odds / hours), factor * hours).unwrap();
    }
}

/// Each candidate's cost and edits. With a `hub`, two of them are of no use apart.
fn random_candidates(rng: &mut ChaCha8Rng, network: &Network, hub: bool, may_harm: bool) -> Vec<(f64, Vec<Edit>)> {
    let (nodes, branches) = (network.nodes().len(), network.branches().len());
    let edit = |rng: &mut ChaCha8Rng| match (rng.random_range(0..4), rng.random_range(0..nodes)) {
        (0, _) => Edit::Repair(rng.random_range(0..branches), rng.random_range(0.1..if may_harm { 2.0 } else { 1.0 })),
        (1, _) if may_harm => Edit::Rate(rng.random_range(0..branches), rng.random_range(0.0..30.0)),
        (_, from) => {
            let to = (from + rng.random_range(1..nodes)) % nodes;
            Edit::Line(format!("n{from}"), format!("n{to}"), rng.random_range(1.0..30.0))
        }
    };
    let mut all: Vec<Vec<Edit>> = (0..3).map(|at| (0..=at / 2).map(|_| edit(rng)).collect()).collect();
    let spoke = |node: usize| vec![Edit::Line(format!("n{node}"), "hub".to_owned(), 2.0)];
    all.extend(if hub { [spoke(0), spoke(nodes - 1)] } else { [vec![edit(rng)], vec![edit(rng)]] });
    all.into_iter().map(|edits| (f64::from(rng.random_range(1..5)), edits)).collect()
}

/// It gives the size of the best set.
fn check(seed: u64, network: &Network, judge: &Judge, solve: impl Fn(&Study) -> f64) -> usize {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let (all, budget) = (random_candidates(rng, network, seed.is_multiple_of(3), seed % 2 == 1), 5.0);
    let figure = |set: &[usize]| {
        let mut network = network.clone();
        set.iter().flat_map(|&at| &all[at].1).for_each(|edit| edit.apply(&mut network));
        solve(&Study::new(network).unwrap())
    };
    let candidate = |(at, (cost, edits)): (usize, &(f64, Vec<Edit>))| {
        edits.iter().fold(Candidate::new(&at.to_string()).cost(*cost), |candidate, edit| edit.added_to(candidate))
    };
    let candidates = Candidates::new(all.iter().enumerate().map(candidate));
    let options = ReinforceOptions { budget: Some(budget), ..<_>::default() };
    let found =
        reinforce(&Study::new(network.clone()).unwrap(), &candidates, judge, &options, &Settings::default()).unwrap();

    let close = |a: f64, b: f64| assert_relative_eq!(a, b, max_relative = 1e-9, epsilon = 1e-12);
    close(found.base.value(), figure(&[]));
    assert_eq!(found.candidates.len(), all.len());
    for own in &found.candidates {
        close(own.value.value(), figure(&[own.id.parse().unwrap()]));
        close(own.saved.value(), found.base.value() - own.value.value());
    }
    assert!(found.candidates.is_sorted_by(|a, b| a.saved.value() >= b.saved.value() - 1e-11), "seed {seed}");
    let sets =
        (0..1 << all.len()).map(|bits: usize| (0..all.len()).filter(|at| bits >> at & 1 == 1).collect::<Vec<_>>());
    let least = sets.filter(|set| set.iter().map(|&at| all[at].0).sum::<f64>() <= budget).map(|set| figure(&set));
    let chosen = found.chosen.unwrap();
    close(chosen.value.value(), least.fold(f64::INFINITY, f64::min));
    close(chosen.value.value(), figure(&chosen.ids.iter().map(|id| id.parse().unwrap()).collect::<Vec<_>>()));
    assert!(chosen.optimal && chosen.cost <= budget, "seed {seed}");
    chosen.ids.len()
}

#[test]
fn savings_and_budgets_equal_a_trial_of_every_set() {
    let mut sizes = Vec::new();
    for seed in 0..36 {
        let recipe = Recipe { max_nodes: 4, max_branches: 4, plants: seed % 7 == 3, ..Recipe::varied(seed % 12) };
        let recipe = Recipe { groups: usize::from(seed % 5 == 1), weather: usize::from(seed % 5 == 2), ..recipe };
        let solve =
            |study: &Study| study.in_each_weather().iter().map(|(share, own)| share * brute_force(own).system).sum();
        sizes.push(check(seed, &random_network(seed, recipe), &Judge::Connectivity, solve));
    }
    assert!(sizes.iter().filter(|&&size| size > 1).count() > 10, "{sizes:?}");
}

#[test]
fn composite_savings_and_budgets_equal_a_trial_of_every_set() {
    let judge = Judge::Composite(composite::Options::default());
    let networks = (0..8).map(|seed| {
        let recipe = Recipe { max_nodes: 3, max_branches: 2, plants: true, ..Recipe::varied(seed % 3) };
        (seed, random_network(seed, recipe))
    });
    let with_demand = networks.filter(|(_, network)| network.nodes().iter().any(|node| node.demand.is_some()));
    let sizes = with_demand.map(|(seed, network)| check(seed, &network, &judge, |study| truth(study, &[]).system[1]));
    assert!(sizes.sum::<usize>() > 3);
}

#[test]
fn every_new_line_saves_what_building_it_does_whatever_the_options_set() {
    let p = Availability::from_reliability(0.8).unwrap();
    for seed in 0..12 {
        let network = random_network(seed, Recipe { max_nodes: 5, max_branches: 6, ..Recipe::varied(seed) });
        let study = |network: Network| Study::builder(network).source("n1").target("n0").set("1", p).build().unwrap();
        let options =
            ReinforceOptions { new_lines: Some(NewLines::default()), line_reliability: Some(p), budget: None };
        let none = Candidates::default();
        let found =
            reinforce(&study(network.clone()), &none, &Judge::Connectivity, &options, &Settings::default()).unwrap();
        assert_eq!(2 * found.candidates.len(), network.nodes().len() * (network.nodes().len() - 1));
        for own in &found.candidates {
            let (mut network, (from, to)) = (network.clone(), own.id.split_once('-').unwrap());
            network.branch("new", from, to, p).unwrap();
            assert_relative_eq!(own.value.value(), brute_force(&study(network)).system, epsilon = 1e-14);
        }
    }
}
