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

/// The general solver finds the least shed to about so many MW, and its shares only to the second figure.
const TOTAL: f64 = 2e-5;
const SHARE: f64 = 2e-4;
const SMALL: [usize; 2] = [9, 16];
const LARGE: [usize; 2] = [25, 45];

/// Large systems that need the solver's cures for rounding, or that defeat the general one.
const HARD: [u64; 5] = [3019, 3031, 3039, 3066, 3071];

/// By seed and step: large states in which the general solver buys fairer shares with under 1e-7 MW more shed, or
/// fails. The loads' MW are those of a simplex method in exact rational arithmetic.
const ILL_CONDITIONED: [(u64, usize, &[f64]); 3] = [
    (3066, 2, &[0.0, 0.0, 0.0, 5.0, 1.240256, 15.0, 5.0, 10.0, 1.8097922, 0.0, 5.0]),
    (
        3071,
        3,
        &[10.494058, 10.3333333, 10.3333333, 5.0, 9.5472956, 0.0, 3.4980193, 10.3333333, 0.0, 5.0, 10.494058, 5.0, 5.0],
    ),
    (3071, 4, &[8.6752291, 11.5, 15.0, 5.0, 6.3369555, 0.0, 2.891743, 11.5, 0.0, 5.0, 8.6752291, 1.5, 5.0]),
];

/// A shed that is smaller than the tolerance may or may not be a loss.
fn is_near(found: Indices, truth: Indices, tolerance: f64) -> bool {
    let is_faint = |amount: usize| found[amount] == 0.0 && truth[amount] != 0.0 && truth[amount].abs() < tolerance;
    (0..4).all(|at| (found[at] - truth[at]).abs() < tolerance || at % 2 == 0 && is_faint(at + 1))
}

/// Walks from state to state, so that each starts from the basis of another. Gives how many had
/// loop flows, and how many no solution with their shifts.
fn compare_states(seeds: impl IntoIterator<Item = u64>, size: [usize; 2], hours: &[i64]) -> [u64; 2] {
    let mut counts = [0; 2];
    for seed in seeds {
        let (study, rng) = (study(seed, size[0], size[1]), &mut ChaCha8Rng::seed_from_u64(seed));
        let loads =
            (!hours.is_empty()).then(|| LoadSeries::new(Period::Hour, hours.iter().map(|&load| mw(load))).unwrap());
        let options = dc(Options { loads, rating_scale: [1.0, 0.7][seed as usize % 2], ..Options::default() });
        let problem = pose(&study, &options, &Settings::default(), true, &mut None).unwrap().unwrap().under(Model::Dc);
        let mut state = Dc::new(&problem, Dispatch::new(&problem.grid));
        let levels: Vec<_> = study.component_ids().map(|id| oracle::levels(&study, id)).collect();
        let mut at = vec![0; levels.len()];

        for step in 0..5 {
            let amounts: Vec<f64> = at.iter().zip(&levels).map(|(&at, own)| own[at].0).collect();
            let truth = State { study: &study, amounts: &amounts, rating_scale: options.rating_scale, uprated: None };
            let outcome = state.settle(&problem, &[], &mut []).unwrap_or_else(|| panic!("seed {seed}, step {step}"));
            let found = |slot: usize| outcome.iter().find(|own| own.0 == slot).map_or([0.0; 4], |own| own.1.0);
            let check = |name: &str, slot: usize, truth: Indices, tolerance: f64| {
                let found = found(slot);
                assert!(
                    is_near(found, truth, tolerance),
                    "seed {seed}, step {step}, {name} {slot}: {found:?} is not {truth:?}"
                );
            };
            let (system, of_system) =
                (truth.indices(hours, false).0, if problem.grid.judges_every_load() { TOTAL } else { SHARE });
            check("system", SYSTEM, system, of_system);
            assert_eq!(problem.programme().doubts(Doubt::Unshared), 0, "seed {seed}, step {step}");
            if let Some((.., sheds)) = ILL_CONDITIONED.iter().find(|own| (own.0, own.1) == (seed, step)) {
                for (at, &shed) in sheds.iter().enumerate() {
                    check("load", problem.load_slot(at), [f64::from(shed > 0.0), shed, 0.0, 0.0], 1e-6);
                }
            } else {
                let (nodes, loads) = (truth.indices(hours, true).1, problem.grid.judged.iter().enumerate());
                loads.for_each(|(at, &node)| check("load", problem.load_slot(at), nodes[node], SHARE));
            }
            let is_unshifted = problem.programme().doubts(Doubt::Unshifted) > 0;
            for (part, component) in study.components().iter().enumerate().filter(|_| !is_unshifted) {
                if let Element::Branch(index) = component.origin {
                    let uprated = State { uprated: Some(index), ..truth }.indices(hours, false).0;
                    let worth = std::array::from_fn(|at| system[at] - uprated[at]);
                    check("rating", problem.rating_slot(part), worth, of_system);
                }
            }
            let transport = system_loss(&problem.outcome(&mut state.transport, |_| {})).0;
            let is_above = system.iter().zip(transport).all(|(dc, transport)| *dc > transport - 1e-5);
            assert!(is_above || !problem.grid.judges_every_load(), "seed {seed}: {system:?} is below {transport:?}");
            counts[0] += u64::from(!is_near(system, transport, SHARE));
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
    let [differing, unshifted] = compare_states(0..150, SMALL, &[]);
    assert!(differing > 100 && unshifted > 10, "{differing}, {unshifted}");
}

#[test]
fn the_traced_series_equals_a_solve_for_every_hour() {
    let hours: Vec<i64> = (0..14).map(|hour| 120 - 7 * hour).chain([120, 50, 50, 85, 57]).collect();
    let [differing, _] = compare_states(200..230, [6, 10], &hours);
    assert!(differing > 20, "{differing}");
}

#[test]
#[ignore = "takes half a minute"]
fn many_larger_systems_agree_too() {
    let hours: Vec<i64> = (0..20).map(|hour| 120 - 5 * hour).collect();
    compare_states(1000..1150, SMALL, &[]);
    compare_states(4000..4015, [8, 14], &hours);
    compare_states((3000..3006).chain(HARD), LARGE, &[]);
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
    // The exact figures of a larger system would take most of the time.
    for (seed, study) in (0..90).map(|seed| (seed, study(seed, 5, 7))).filter(|own| own.1.components().len() <= 10) {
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
        let settings = Settings { seed, samples: Some(256), ..by(Method::MonteCarlo) };
        let sampled = assess(&study, &dc(hourly()), &settings).unwrap();
        for ((name, estimate, _), (_, truth, _)) in all(&sampled).into_iter().zip(all(&exact)) {
            let (truth, rounding) = (truth.value(), 1e-9 * truth.value().abs() + 1e-14);
            assert!(!estimate.is_exact() || holds(estimate, truth), "{name}: {estimate:?} is not {truth}");
            // A figure that the control variate has right would flatter the count.
            if (estimate.value() - truth).abs() > rounding {
                let count = &mut counts[usize::from(!name.starts_with("system"))];
                *count = [count[0] + f64::from((estimate.lower()..=estimate.upper()).contains(&truth)), count[1] + 1.0];
            }
        }
    }
    assert!(counts[0][1] > 50.0, "{counts:?}");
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

#[test]
fn a_state_that_the_solver_cannot_finish_is_counted_and_warned_of() {
    let (study, options) = (study(1, 5, 7), dc(Options::default()));
    let problem = pose(&study, &options, &Settings::default(), true, &mut None).unwrap().unwrap().under(Model::Dc);
    let warned = || warnings(&study, &[&problem]).iter().any(|own| own.message().contains("not be found in 1 solve"));
    assert!(!warned());
    let mut state = Dc::new(&problem, Dispatch::new(&problem.grid));
    assert!(state.attempt(|_| Err::<(), _>(simplex::Failure::Stalled)).is_err());
    assert!(warned());
}
