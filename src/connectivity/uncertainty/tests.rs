use approx::assert_relative_eq;

use super::{factors::Factors, solver::DrawSolver, *};
use crate::{
    base::Estimate,
    input::parse_network,
    testing::{Recipe, brute_force, random_study},
};

fn run(edges: &str, seed: u64) -> Uncertainty {
    let text = format!("graph {{ S [source=true]; T [load=true]; {edges} }}");
    let study = Study::new(parse_network("grid.dot", &text).unwrap()).unwrap();
    assess(&study, &Options::default(), &Settings { seed, ..Settings::default() }).unwrap()
}

fn holds(figure: Estimate, truth: f64) -> bool {
    figure.lower() <= truth && truth <= figure.upper()
}

#[test]
fn the_intervals_hold_the_figures_found_by_integration() {
    let mut held = [0; 6];
    for seed in 0..20 {
        let shared = run("edge [q=0.01]; S -- T; S -- T", seed).system;
        let apart = run("S -- T [q=0.01]; S -- T [q=0.01]", seed).system;
        let series = run("S -- A [q=0.02]; A -- T [q=0.01]", seed).components[0].probability_first;
        let figures = [shared.mean, shared.p05, shared.p50, shared.p95, apart.mean, series];
        let truths = [1.519557e-4, 7.217897e-6, 6.426856e-5, 5.603056e-4, 9.891105e-5, 0.771736];
        for ((count, figure), truth) in held.iter_mut().zip(figures).zip(truths) {
            *count += usize::from(holds(figure, truth));
            assert!(figure.gap() < 1.5 * truth, "{figure:?}");
        }
    }
    assert!(held.iter().all(|&count| count >= 18), "{held:?}");
}

#[test]
fn components_share_a_factor_by_their_class_or_their_default() {
    let result = run(
        "S -- A [q=0.01, data_class=old]; A -- B [q=0.02, data_class=old]; B -- C [id=own, q=0.01]
         C -- D [q=0.01, error_factor=1]; edge [q=0.001]; D -- E; E -- F; edge [q=0.003]; F -- T",
        1,
    );
    let classes: Vec<_> = result.classes.iter().map(|class| (class.id.as_str(), class.members)).collect();
    assert_eq!(classes, [("old", 2), ("own", 1), ("edge default #2", 1), ("edge default", 2)]);
}

#[test]
fn in_series_the_shares_of_the_variance_go_as_the_squares_of_the_rates() {
    let result = run("S -- A [q=2e-6, data_class=a]; A -- B [q=1e-6, data_class=a]; B -- T [q=1e-6]", 1);
    assert_relative_eq!(result.classes[0].variance_share, 0.9, max_relative = 1e-4);
    // The 95th percentile is three times the median, which is exp(−σ²/2) of the mean.
    let median = (-(3_f64.ln() / 1.6448536).powi(2) / 2.0).exp();
    assert_relative_eq!(result.classes[0].unreliability_high, 1e-6 + 9e-6 * median, max_relative = 1e-4);
    assert_relative_eq!(result.classes[1].unreliability_low, 3e-6 + 1e-6 * median / 3.0, max_relative = 1e-4);
}

#[test]
fn tied_components_share_their_place() {
    let result = run("edge [q=0.01]; S -- T; S -- T", 1);
    assert!(result.components.iter().all(|c| c.probability_first.value() == 0.5 && c.probability_top.value() == 1.0));
}

#[test]
fn every_draw_has_the_figures_of_a_brute_force() {
    for seed in 0..40 {
        let (study, settings) =
            (random_study(seed, Recipe { max_branches: 5, ..Recipe::dependent(seed) }), Settings::default());
        let stated = weather::solve(&study, &settings, elimination::solve).unwrap();
        let factors = Factors::new(&study, &stated, &Options::default(), 20, seed);
        let studies: Vec<Study> = (0..3).map(|at| factors.draw(&study, at)).collect();
        let solutions =
            DrawSolver::new(&factors.worst_units(&study), &settings).solve(&studies, false).unwrap().unwrap();
        for (study, found) in studies.iter().zip(solutions) {
            let truth = brute_force(study);
            assert_relative_eq!(found.system.value(), truth.system, max_relative = 1e-9, epsilon = 1e-8);
            for id in study.component_ids() {
                assert_relative_eq!(found.saved(study, id).value(), truth.saved[id.index()], epsilon = 1e-7);
            }
        }
    }
}

#[test]
fn one_seed_gives_one_result_on_any_number_of_threads() {
    let json = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| serde_json::to_string(&run("S -- A [q=0.02]; A -- T [q=0.01]; S -- T [q=0.1]", 7)).unwrap())
    };
    assert_eq!(json(1), json(3));
}
