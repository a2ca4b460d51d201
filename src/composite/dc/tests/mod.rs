//! DC flow against a general solver of linear programmes, on seeded random systems.

mod oracle;

use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use self::oracle::State;
use super::*;
use crate::{
    base::{Certainty, Estimate, Method},
    composite::{
        Composite, Flow, Options, assess,
        boxes::Boxed,
        outcome::system_loss,
        pose, system_risk,
        tests::{
            HOURS,
            brute::{Indices, Truth, truth},
            by, figures, hourly, mw, rarer,
        },
    },
    model::{Element, LoadSeries, Network, Parameter, Period, Study},
    testing::{Recipe, random_network},
};

/// Round figures, so that there are many ties. Every third has shifts, and some of those leave no solution.
/// Some have a group and weather.
fn network(seed: u64, max_nodes: usize, max_branches: usize) -> Network {
    let one_way = [0.0, 0.0, 0.0, 0.0, 0.2][seed as usize % 5];
    let groups = usize::from(seed % 11 < 3);
    let mut network = random_network(
        seed,
        Recipe { plants: true, max_nodes, max_branches, one_way, groups, weather: groups, ..Recipe::varied(seed) },
    );
    let rng = &mut ChaCha8Rng::seed_from_u64(!seed);
    let reactances: &[f64] = match seed % 4 {
        0 => &[0.1],
        1 => &[0.1, 0.1, 0.2, 0.3, 0.0],
        _ => &[0.05, 0.1, 0.1, 0.2, 0.37, 0.8, 0.0, 1e-4, -0.0137],
    };
    for branch in network.branches_mut() {
        branch.rating = rng.random_bool(0.8).then(|| mw(5 * rng.random_range(1..=5)));
        branch.reactance(*reactances.choose(rng).unwrap());
        if branch.third.is_some() {
            branch.set_parameter(Parameter::ToReactance, 0.1).set_parameter(Parameter::ThirdReactance, -0.011);
            branch.set_parameter(Parameter::ThirdPhaseShift, f64::from(seed.is_multiple_of(3)));
        } else if rng.random_bool(0.08) {
            branch.controllable();
        } else if branch.reactance > 0.01 && rng.random_bool(0.3) {
            branch.tap(1.25).phase_shift(if seed.is_multiple_of(3) { rng.random_range(-3.0..3.0) } else { 0.0 });
        }
    }
    for id in network.node_ids() {
        let node = network.node_mut(id);
        node.demand = node.load.then(|| mw(5 * rng.random_range(1..=3)));
    }
    network
}

/// Every seventh has one target, for which the other loads still compete.
fn study(seed: u64, max_nodes: usize, max_branches: usize) -> Study {
    let study = Study::new(network(seed, max_nodes, max_branches)).unwrap();
    if seed % 7 == 3 { study.with_targets(&[study.load_points()[0].node]) } else { study }
}

fn dc(options: Options) -> Options {
    Options { flow: Flow::Dc, ..options }
}

/// The general solver shares a shed only to about 1e-4 MW, so it cannot tell whether a smaller one is a loss.
fn is_near(found: Indices, truth: Indices) -> bool {
    let is_faint = |amount: usize| found[amount] == 0.0 && truth[amount] != 0.0 && truth[amount].abs() < 1e-4;
    (0..4).all(|at| (found[at] - truth[at]).abs() < 5e-4 || at % 2 == 0 && is_faint(at + 1))
}

/// Walks from state to state, so that each starts from the basis of another. Gives how many had
/// loop flows, how many no solution with their shifts, and in how many either solver gave up on the fairest shares.
fn compare_states(seeds: std::ops::Range<u64>, size: [usize; 2], hours: &[i64]) -> [u64; 3] {
    let mut counts = [0; 3];
    for seed in seeds {
        let (study, rng) = (study(seed, size[0], size[1]), &mut ChaCha8Rng::seed_from_u64(seed));
        let loads =
            (!hours.is_empty()).then(|| LoadSeries::new(Period::Hour, hours.iter().map(|&load| mw(load))).unwrap());
        let options = dc(Options { loads, rating_scale: [1.0, 0.7][seed as usize % 2], ..Options::default() });
        let problem = pose(&study, &options, &Settings::default(), true, &mut None).unwrap().unwrap().under(Model::Dc);
        let mut state = Dc::new(&problem, Dispatch::new(&problem.grid));
        let levels: Vec<_> = study.component_ids().map(|id| oracle::levels(&study, id)).collect();
        let (mut at, mut is_sound) = (vec![0; levels.len()], true);
        for step in 0..5 {
            let amounts: Vec<f64> = at.iter().zip(&levels).map(|(&at, own)| own[at].0).collect();
            let truth = State { study: &study, amounts: &amounts, rating_scale: options.rating_scale, uprated: None };
            let outcome = state.settle(&problem, &[], &mut []).unwrap_or_else(|| panic!("seed {seed}, step {step}"));
            let found = |slot: usize| outcome.iter().find(|own| own.0 == slot).map_or([0.0; 4], |own| own.1.0);
            let check = |name: &str, slot: usize, truth: Indices| {
                assert!(
                    is_near(found(slot), truth),
                    "seed {seed}, step {step}, {name} {slot}: {:?} is not {truth:?}",
                    found(slot)
                );
            };
            let (system, (shared, nodes)) = (truth.indices(hours, false).0, truth.indices(hours, true));
            check("system", SYSTEM, system);
            // A system that has once defeated either solver is too ill-conditioned to judge shares by.
            is_sound &= problem.programme().doubts(Doubt::Unshared) == 0 && is_near(shared, system);
            if is_sound {
                let loads = problem.grid.judged.iter().enumerate();
                loads.for_each(|(at, &node)| check("load", problem.load_slot(at), nodes[node]));
            } else {
                counts[2] += 1;
            }
            let is_unshifted = problem.programme().doubts(Doubt::Unshifted) > 0;
            for (part, component) in study.components().iter().enumerate().filter(|_| !is_unshifted) {
                if let Element::Branch(index) = component.origin {
                    let uprated = State { uprated: Some(index), ..truth }.indices(hours, false).0;
                    check("rating", problem.rating_slot(part), std::array::from_fn(|at| system[at] - uprated[at]));
                }
            }
            let transport = system_loss(&problem.outcome(&mut state.transport, |_| {})).0;
            let is_above = system.iter().zip(transport).all(|(dc, transport)| *dc > transport - 1e-5);
            assert!(is_above || !problem.grid.judges_every_load(), "seed {seed}: {system:?} is below {transport:?}");
            counts[0] += u64::from(!is_near(system, transport));
            for (part, level) in at.iter_mut().enumerate() {
                let next =
                    if rng.random_bool([0.1, 0.3][step % 2]) { rng.random_range(1..levels[part].len()) } else { 0 };
                state.transport.move_part(part, std::mem::replace(level, next), next);
            }
        }
        counts[1] += problem.programme().doubts(Doubt::Unshifted);
    }
    counts
}

#[test]
fn each_state_at_the_peak_sheds_and_shares_as_a_general_solver_has_it() {
    let [differing, unshifted, unshared] = compare_states(0..150, [9, 16], &[]);
    assert!(differing > 100 && unshifted > 10 && unshared == 0, "{differing}, {unshifted}, {unshared}");
}

#[test]
fn the_traced_series_equals_a_solve_for_every_hour() {
    let hours: Vec<i64> = (0..14).map(|hour| 120 - 7 * hour).chain([120, 50, 50, 85, 57]).collect();
    let [differing, _, unshared] = compare_states(200..230, [6, 10], &hours);
    assert!(differing > 20 && unshared == 0, "{differing}, {unshared}");
}

#[test]
#[ignore = "takes minutes"]
fn many_larger_systems_agree_too() {
    let hours: Vec<i64> = (0..20).map(|hour| 120 - 5 * hour).collect();
    let small = || compare_states(1000..2500, [9, 16], &[])[2] + compare_states(4000..4200, [8, 14], &hours)[2];
    let (small, large) = rayon::join(small, || compare_states(3000..3100, [25, 45], &[])[2]);
    // Reactances that are 8,000 times apart can defeat either solver's shares, but in at most 1% of the large states.
    assert!(small == 0 && large <= 5, "{small}, {large}");
}

fn holds(estimate: Estimate, truth: f64) -> bool {
    estimate.lower() - 1e-5 <= truth && truth <= estimate.upper() + 1e-5
}

/// With few enough states to solve each, and with loop flows.
fn small_studies() -> impl Iterator<Item = (u64, Study)> {
    let is_apt = |(seed, study): &(u64, Study)| {
        let loop_flows = || assess(study, &dc(hourly()), &by(Method::Exact)).unwrap().causes.loop_flows.unwrap();
        // Without its shifts, a state keeps that rule when a rating is raised, which the oracle does not.
        !seed.is_multiple_of(3) && study.components().len() <= 6 && loop_flows().edns_mw.value().abs() > 1e-3
    };
    (0..).map(|seed| (seed, study(seed, 4, 5))).filter(is_apt)
}

#[test]
fn small_systems_are_exact_and_bounds_always_hold() {
    let (mut bounded, mut negative) = (0, 0);
    for (seed, study) in small_studies().take(12) {
        let (options, truth) =
            (dc(if seed % 5 == 0 { Options::default() } else { hourly() }), oracle::truth(&study, &HOURS));
        for boxes in [None, Some(1), Some(8), Some(20)] {
            let settings = boxes.map_or(by(Method::Auto), |_| Settings { max_events: boxes, ..by(Method::Dotson) });
            let result = assess(&study, &options, &settings).unwrap();
            bounded += usize::from(result.certainty() == Certainty::Bounded);
            negative += result.components.iter().filter(|own| own.birnbaum_mw.upper() < 0.0).count();
            for (name, estimate, truth) in figures(&study, &result, &truth) {
                assert!(holds(estimate, truth), "seed {seed}, {boxes:?} boxes, {name}: {estimate:?} misses {truth}");
                assert!(boxes.is_some() || estimate.is_exact(), "seed {seed}, {name}: {estimate:?}");
            }
            let (risk, _) = system_risk(&study, &options, &settings).unwrap();
            assert!(holds(risk.lolp, truth.system[0]) && holds(risk.edns_mw, truth.system[1]), "seed {seed}");
        }
    }
    assert!(bounded > 12 && negative > 3, "{bounded}, {negative}");
}

/// The share of the sampled figures whose interval holds the exact one: the system's, and all the others.
fn coverage(rarity: f64) -> [f64; 2] {
    let mut counts = [[0.0; 2]; 2];
    for study in (0..60).map(|seed| study(seed, 5, 7)) {
        let study = rarer(&study, rarity);
        let exact = assess(&study, &dc(hourly()), &by(Method::Exact)).unwrap();
        if exact.causes.loop_flows.unwrap().edns_mw.value() == 0.0 {
            continue;
        }
        let all = |result: &Composite| {
            let mut all = figures(&study, result, &Truth::zero(&study));
            all.sort_by(|a, b| a.0.cmp(&b.0));
            all
        };
        for seed in 0..2 {
            let settings = Settings { seed, samples: Some(400), ..by(Method::MonteCarlo) };
            let sampled = assess(&study, &dc(hourly()), &settings).unwrap();
            for ((name, estimate, _), (_, truth, _)) in all(&sampled).into_iter().zip(all(&exact)) {
                let (truth, rounding) = (truth.value(), 1e-9 * truth.value().abs() + 1e-14);
                assert!(!estimate.is_exact() || holds(estimate, truth), "{name}: {estimate:?} is not {truth}");
                // A figure that the control variate has right would flatter the count.
                if (estimate.value() - truth).abs() > rounding {
                    let count = &mut counts[usize::from(!name.starts_with("system"))];
                    *count =
                        [count[0] + f64::from((estimate.lower()..=estimate.upper()).contains(&truth)), count[1] + 1.0];
                }
            }
        }
    }
    assert!(counts[0][1] > 100.0, "{counts:?}");
    counts.map(|[covered, all]| covered / all)
}

#[test]
fn sampled_intervals_cover_the_truth() {
    let shares = coverage(1.0);
    assert!(shares.iter().all(|share| *share >= 0.93), "{shares:?}");
}

#[test]
fn sampled_intervals_cover_rare_events_too() {
    let shares = coverage(3e-3);
    assert!(shares.iter().all(|share| *share >= 0.93), "{shares:?}");
}

/// Each of these has a few failures that matter together, and that are seldom drawn without others.
#[test]
fn the_transport_model_allows_for_rare_failures_that_were_drawn_only_among_others() {
    for (system, rarity) in [(21, 3e-3), (194, 3e-3), (9, 3e-3), (22, 0.1)] {
        let study = rarer(&study(system, 5, 7), rarity);
        let truth = truth(&study, &HOURS);
        for seed in 0..2 {
            let settings = Settings { seed, samples: Some(400), ..by(Method::MonteCarlo) };
            for (name, own, truth) in figures(&study, &assess(&study, &hourly(), &settings).unwrap(), &truth) {
                // One in twenty of the many lesser figures may miss, but not by far.
                let slack = 1e-12 + if name.starts_with("system") { 0.0 } else { own.gap() / 2.0 };
                let is_held = (own.lower() - slack..=own.upper() + slack).contains(&truth);
                assert!(is_held, "system {system}, seed {seed}, {name}: {own:?} misses {truth}");
            }
        }
    }
}
