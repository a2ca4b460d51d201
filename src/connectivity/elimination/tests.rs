//! The solver against brute force, on seeded random networks.

use approx::assert_relative_eq;

use super::*;
use crate::{
    base::{Control, Estimate},
    model::{Availability, ComponentId, Megawatts, Network, Unit},
    testing::{BruteForce, Recipe, brute_force, random_study},
};

fn studies(count: u64) -> impl Iterator<Item = (u64, Study)> {
    (0..count).map(|seed| {
        let plants = seed % 5 == 4;
        let (max_nodes, max_branches) = if plants { (5, 7) } else { (7, 10) };
        let recipe = Recipe { plants, max_nodes, max_branches, one_target: seed % 7 == 0, ..Recipe::varied(seed) };
        let with_groups = Recipe { weather: 0, ..Recipe::dependent(seed / 4) };
        (seed, random_study(seed, if seed % 4 == 1 { with_groups } else { recipe }))
    })
}

/// Every figure with its true value, and the widest that its bounds may be for each unit of a load
/// point's gap. As gap = p · gap(U0) + q · gap(U1), an unlikely state may be known less well.
fn figures(study: &Study, solution: &Solution, truth: &BruteForce) -> Vec<(&'static str, Estimate, f64, f64)> {
    let mut figures = vec![("system", solution.system, truth.system, 1.0)];
    let mut rates = 0.0;
    for (id, component) in study.component_ids().zip(&solution.components) {
        let (at, p, q) = (id.index(), study.availability(id).p(), study.availability(id).q());
        figures.push(("U1", component.failed, truth.failed[at], 2.0 / q));
        figures.push(("U0", component.perfect, truth.perfect[at], 2.0 / p));
        figures.push(("Birnbaum", component.birnbaum, truth.birnbaum[at], 2.0 / (p * q)));
        rates += study.failure(id).frequency_per_year().filter(|&f| f > 0.0).map_or(0.0, |f| f / (p * q));
    }
    for (at, &unreliability) in solution.unreliability.iter().enumerate() {
        figures.push(("unreliability", unreliability, truth.unreliability[at], 1.0));
        let frequency = solution.failures_per_year.as_ref().map(|frequencies| frequencies[at]);
        figures.extend(frequency.map(|found| ("frequency", found, truth.failures_per_year[at], 4.0 * rates)));
    }
    figures
}

/// Every figure's bounds are true, and no wider than `max_gap` on the load points allows.
fn assert_bounds(seed: u64, study: &Study, solution: &Solution, truth: &BruteForce, max_gap: f64) {
    for (name, figure, truth, widening) in figures(study, solution, truth) {
        let rounding = 1e-11 * truth + if name == "frequency" { 1e-11 } else { 1e-15 };
        assert!(
            figure.lower() - rounding <= truth && truth <= figure.upper() + rounding,
            "seed {seed}: {name} is {truth}, not {figure:?}"
        );
        assert!(figure.gap() <= max_gap * widening, "seed {seed}: {name} is as wide as {figure:?}");
    }
}

/// One solve of each of the regions that `regions` makes.
fn one_round(study: &Study, reduce: bool, pruning: Pruning, regions: impl Fn(&[usize]) -> Vec<Region>) -> Solution {
    let control = Control::new();
    let solver = RegionSolver::new(study, 1e-3, reduce, &control).with_frequencies();
    let mut best = BestBounds::new(&solver);
    let effort = Effort { pruning, max_pairs: u64::MAX, max_work: f64::INFINITY };
    let outcomes =
        regions(best.pending()).iter().map(|region| solver.solve(region, effort, &control).unwrap()).collect();
    best.merge(outcomes);
    best.into_solution(&vec![true; study.components().len()], None)
}

#[test]
fn every_exact_figure_equals_brute_force() {
    for (seed, study) in studies(360) {
        let truth = brute_force(&study);
        let unreduced = one_round(&study, false, Pruning::NONE, |all| vec![Region::whole(&study, all.to_vec())]);
        for solution in [solve(&study, &Settings::default()).unwrap(), unreduced] {
            assert_bounds(seed, &study, &solution, &truth, 1e-11);
            assert!(solution.failures_per_year.is_some());
            assert!(figures(&study, &solution, &truth).iter().all(|(_, figure, ..)| figure.is_exact()), "seed {seed}");
            for (component, &birnbaum) in solution.components.iter().zip(&truth.birnbaum) {
                assert_relative_eq!(component.birnbaum.value(), birnbaum, max_relative = 1e-9, epsilon = 1e-28);
            }
        }
    }
}

#[test]
fn bounds_are_true_and_tight_with_pruning_and_regions_forced() {
    let (mut pruned, mut regional, mut regional_gaps) = (0, 0, 0.0);
    for (seed, study) in studies(240) {
        let (truth, neighbourhoods) = (brute_force(&study), Neighbourhoods::new(&study));
        for threshold in [0.0, 1e-5, 1e-3, 0.05, 2.0] {
            let pruning = Pruning { threshold, spared_pairs: 0, epsilon: 10.0 * threshold.min(0.05) };
            let whole = one_round(&study, seed % 2 == 0, pruning, |all| vec![Region::whole(&study, all.to_vec())]);
            let regions = one_round(&study, true, pruning, |all| {
                neighbourhoods.regions(all, seed as usize % 2, seed as usize / 2 % 2)
            });
            // These networks skip at most a few hundred pairs, each less likely than the threshold.
            assert_bounds(seed, &study, &whole, &truth, (500.0 * threshold).max(1e-11));
            // A region of one or two junctions may have no supply in it, so only the mean gap is small.
            assert_bounds(seed, &study, &regions, &truth, 1.0);
            regional_gaps += if threshold == 0.0 && !study.has_groups() { regions.system.gap() } else { 0.0 };
            pruned += usize::from(threshold == 1e-3 && !whole.system.is_exact());
            regional += usize::from(threshold == 0.0 && regions.system.gap() > 1e-9);
        }
    }
    assert!(pruned > 100 && regional > 50, "{pruned} were pruned and {regional} regional");
    assert!(regional_gaps / 180.0 < 0.1, "{regional_gaps}");
}

const LOW_START: Start = Start { radius: 1, spared_pairs: 0, threshold: 1e3, small_grid: 1.0, prefers_regions: false };

fn refined(study: &Study, tolerance: f64) -> Solution {
    let control = Control::new();
    let solver = RegionSolver::new(study, tolerance, true, &control).with_frequencies();
    let mut best = BestBounds::new(&solver);
    refine(&solver, &Neighbourhoods::new(study), &mut best, LOW_START, None, &control).unwrap();
    best.into_solution(&vec![true; study.components().len()], None)
}

#[test]
fn refining_meets_the_tolerance_with_true_bounds() {
    for (seed, study) in studies(150) {
        let solution = refined(&study, 1e-4);
        assert_bounds(seed, &study, &solution, &brute_force(&study), 1e-4);
    }
}

#[test]
fn recorded_regions_bound_a_study_in_which_every_rate_is_another() {
    let mut inexact = 0;
    for (seed, study) in studies(120) {
        let control = Control::new();
        let solver = RegionSolver::new(&study, 1e-2, true, &control).keeping_tapes();
        let (mut best, start) = (BestBounds::new(&solver), Start { prefers_regions: seed % 2 == 0, ..LOW_START });
        refine(&solver, &Neighbourhoods::new(&study), &mut best, start, None, &control).unwrap();
        let recording =
            Recording { regions: best.into_tapes().unwrap(), matters: vec![true; study.components().len()] };
        let factor = |id: ComponentId| (id, if study.unit(id).is_some() { 0.5 } else { 0.3 + (id.index() % 4) as f64 });
        let other = study.with_rates_times(study.component_ids().map(factor));
        let found = &recording.solve(&[study.clone(), other.clone()], &control).unwrap()[1];
        assert_bounds(seed, &other, found, &brute_force(&other), 1.0);
        inexact += usize::from(found.system.gap() > 1e-9);
    }
    assert!(inexact > 20, "{inexact}");
}

/// Eight studies of the same graph: with one component out, with two, with one less reliable, and of one load point.
fn variants(seed: u64, study: &Study) -> Vec<Study> {
    let ids: Vec<ComponentId> = study.component_ids().collect();
    let id = |at: usize| ids[(seed as usize + 3 * at) % ids.len()];
    let poor = Availability::from_reliability(0.6).unwrap();
    let variant = |at: usize| match at % 4 {
        0 => study.with_availabilities([(id(at), Availability::FAILED)]),
        1 => study.with_availabilities([(id(at), Availability::FAILED), (id(at + 1), Availability::FAILED)]),
        2 => study.with_availabilities([(id(at), poor)]),
        _ => study.with_targets(&[study.load_points()[at % study.load_points().len()].node]),
    };
    (0..Compiled::LANES - seed as usize % 2).map(variant).collect()
}

#[test]
fn a_compiled_study_serves_its_variants_exactly_pruned_and_by_regions() {
    let (mut exact, mut pruned, mut regional) = (0, 0, 0);
    for (seed, study) in studies(100).filter(|(_, study)| !study.components().is_empty()) {
        let (variants, settings) = (variants(seed, &study), Settings { tolerance: 1e-3, ..Settings::default() });
        let truths: Vec<BruteForce> = variants.iter().map(brute_force).collect();
        let check = |start: Start, tries_exact: bool, in_full: bool, max_gap: f64| {
            let compiled = Compiled::starting(&study, &variants, (&settings, settings.tolerance), start, tries_exact)?;
            let solutions = compiled.solve(&variants, in_full, &settings.control);
            for ((variant, truth), solution) in variants.iter().zip(&truths).zip(&solutions) {
                solution.iter().for_each(|solution| assert_bounds(seed, variant, solution, truth, max_gap));
            }
            Some((compiled.tape_length().is_some(), solutions.into_iter().flatten().collect::<Vec<_>>()))
        };
        for in_full in [false, true] {
            let (_, solutions) = check(LOW_START, true, in_full, 1e-11).unwrap();
            assert_eq!(solutions.len(), variants.len());
            for (found, variant) in solutions.iter().zip(&variants) {
                // A node that is only a group's member has no repair time, so no rate once it is made unreliable.
                let has_rates = variant.component_ids().all(|id| variant.failure(id).frequency_per_year().is_some());
                assert!(found.system.is_exact(), "seed {seed}: {:?}", found.system);
                assert_eq!(found.failures_per_year.is_some(), in_full && has_rates, "seed {seed}");
            }
            exact += solutions.len();
        }
        for start in [LOW_START, Start { prefers_regions: true, ..LOW_START }] {
            let Some((is_tape, solutions)) = check(start, false, false, 1e-3) else { continue };
            *if is_tape { &mut pruned } else { &mut regional } +=
                solutions.iter().filter(|found| !found.system.is_exact()).count();
        }
    }
    assert!(exact > 1000 && pruned > 100 && regional > 10, "{exact} exact, {pruned} pruned, {regional} regional");
}

#[test]
fn lanes_and_kept_regions_agree_with_solves_of_their_own_on_a_lattice() {
    let (study, settings) = (lattice(7, 5, 0.98), Settings { tolerance: 1e-5, ..Settings::default() });
    let variants = variants(5, &study);
    let exact: Vec<Solution> = variants.iter().map(|variant| solve(variant, &settings).unwrap()).collect();
    let regions = Start { prefers_regions: true, radius: 2, threshold: 0.02, ..LOW_START };
    for (start, tries_exact) in [(LOW_START, true), (LOW_START, false), (regions, false)] {
        let compiled =
            Compiled::starting(&study, &variants, (&settings, settings.tolerance), start, tries_exact).unwrap();
        assert_eq!(compiled.tape_length().is_some(), !start.prefers_regions);
        let found = compiled.solve(&variants, false, &settings.control);
        assert!(found.iter().flatten().count() >= 6);
        for (found, exact) in found.iter().zip(&exact).filter_map(|(found, exact)| Some((found.as_ref()?, exact))) {
            let both = found.components.iter().zip(&exact.components);
            let both = both.flat_map(|(a, b)| [(a.failed, b.failed), (a.birnbaum, b.birnbaum)]);
            for (found, exact) in both.chain(found.unreliability.iter().copied().zip(exact.unreliability.clone())) {
                assert!(
                    exact.is_exact()
                        && found.lower() - 1e-15 <= exact.value()
                        && exact.value() <= found.upper() + 1e-15
                );
            }
        }
    }
}

/// A lattice with a source every `spacing` nodes, and a load at every other node.
fn lattice(side: usize, spacing: usize, p: f64) -> Study {
    let (mut network, p) = (Network::new(), Availability::from_reliability(p).unwrap());
    for node in 0..side * side {
        network.node(&node.to_string()).source = node % spacing == 0;
        for other in [(node % side > 0).then(|| node - 1), node.checked_sub(side)].into_iter().flatten() {
            network.branch("", &node.to_string(), &other.to_string(), p).unwrap();
        }
    }
    Study::new(network).unwrap()
}

#[test]
fn regions_of_a_lattice_hold_its_exact_figures() {
    let study = lattice(7, 5, 0.98);
    let (exact, bounded) = (solve(&study, &Settings::default()).unwrap(), refined(&study, 1e-6));
    assert!(exact.system.is_exact() && !bounded.system.is_exact());
    let figures = |solution: &Solution| -> Vec<Estimate> {
        solution
            .components
            .iter()
            .flat_map(|c| [c.birnbaum, c.failed, c.perfect])
            .chain(solution.unreliability.clone())
            .collect()
    };
    for (exact, bounded) in figures(&exact).into_iter().zip(figures(&bounded)) {
        assert!((bounded.lower()..=bounded.upper()).contains(&exact.value()), "{exact:?} is outside {bounded:?}");
        assert!(bounded.gap() <= 2e-6 / (0.98 * 0.02), "{bounded:?}");
    }
    assert!(bounded.unreliability.iter().all(|figure| figure.gap() <= 1e-6));
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let study = lattice(9, 7, 0.99);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| format!("{:?} {:?}", refined(&study, 1e-6), solve(&study, &Settings::default()).unwrap()))
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn wide_tables_agree_with_the_closed_form() {
    // A failing busbar with n feeders is one factor of n + 1 lanes.
    for feeders in [10, 25, 50, 100] {
        let (mut network, p) = (Network::new(), Availability::from_reliability(0.9).unwrap());
        network.node("s").source();
        network.node("bus").failure(p);
        network.branch("in", "s", "bus", p).unwrap();
        for feeder in 0..feeders {
            network.branch("", "bus", &feeder.to_string(), p).unwrap();
            network.node(&feeder.to_string()).load();
        }
        let solution = solve(&Study::new(network).unwrap(), &Settings::default()).unwrap();
        assert_relative_eq!(solution.system.value(), 1.0 - 0.729, max_relative = 1e-12);
    }
}

#[test]
fn a_derated_unit_is_judged_by_all_its_states() {
    let (mut network, mw) = (Network::new(), |value| Megawatts::new(value).unwrap());
    let out = |q| Availability::from_unavailability(q).unwrap();
    network
        .node("plant")
        .unit(Unit { derated: vec![(mw(40.0), 0.2)], ..Unit::new(mw(100.0), out(0.1)) })
        .unit(Unit::new(mw(30.0), out(0.25)));
    network.node("town").demand(mw(60.0));
    network.branch("line", "plant", "town", Availability::PERFECT).unwrap();
    let solution = solve(&Study::new(network).unwrap(), &Settings::default()).unwrap();
    // Short with the large unit out, or derated while the small one is out.
    assert_relative_eq!(solution.system.value(), 0.1 + 0.2 * 0.25, max_relative = 1e-14);
    let large = solution.components[ComponentId::new(1).index()];
    assert_relative_eq!(large.birnbaum.value(), 1.0, max_relative = 1e-14);
    assert_relative_eq!(large.improvement.unwrap().value(), 0.15, max_relative = 1e-14);
    assert_relative_eq!(solution.components[2].birnbaum.value(), 0.2, max_relative = 1e-14);
}

#[test]
fn a_cancelled_run_says_so() {
    let settings = Settings::default();
    settings.control.cancel();
    assert_eq!(solve(&lattice(30, 1000, 0.9), &settings).unwrap().stop, Some(Stop::Interrupted));
}

#[test]
fn an_exact_run_that_passes_the_memory_limit_gives_close_bounds() {
    let control = Control::new().with_memory_limit_mb(20);
    let settings = Settings { method: Method::Exact, control, ..Settings::default() };
    let solution = solve(&lattice(12, 1000, 0.999), &settings).unwrap();
    assert_eq!(solution.stop, Some(Stop::MemoryLimit));
    // From corner to corner there are two cuts of order 2 and four of order 3.
    let (corner, truth) = (solution.unreliability.last().unwrap(), 2e-6 + 4e-9);
    assert!(corner.lower() <= truth + 1e-10 && truth <= corner.upper() && corner.gap() <= 1e-8, "{corner:?}");
}
