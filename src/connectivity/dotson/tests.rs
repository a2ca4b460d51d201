use approx::assert_relative_eq;
use num_traits::ToPrimitive;

use super::*;
use crate::{
    base::{Estimate, Settings},
    model::{Availability, Megawatts, Network, Study, Unit},
    testing::{Recipe, brute_force, random_study, supplied},
};

fn studies(one_target: bool) -> impl Iterator<Item = (u64, Study)> {
    (0..144).map(move |seed| {
        let plants = seed >= 108;
        let max_branches = if plants { 7 } else { 9 };
        let with_groups = Recipe { one_target, weather: 0, max_branches: 6, ..Recipe::dependent(seed / 5) };
        let recipe = Recipe { one_target, plants, max_branches, ..Recipe::varied(seed) };
        (seed, random_study(seed, if seed % 5 == 2 { with_groups } else { recipe }))
    })
}

#[track_caller]
fn assert_holds(figure: Estimate, truth: f64, seed: u64) {
    let rounding = 1e-11 * truth;
    assert!(
        figure.lower() - rounding <= truth && truth <= figure.upper() + rounding,
        "seed {seed}: {truth} {figure:?}"
    );
}

#[test]
fn every_state_is_in_one_event_whose_outcome_is_right() {
    for (seed, study) in studies(true) {
        let events = events(&study, &Options::default()).unwrap();
        let mask = |bits: &bitvec::vec::BitVec| bits.iter_ones().map(|at| 1 << at).sum::<u64>();
        let cubes: Vec<_> =
            events.iter().map(|e| (mask(&e.assignment.up), mask(&e.assignment.down), e.outcome())).collect();
        let out: u64 =
            study.component_ids().filter(|&id| study.availability(id).p() == 0.0).map(|id| 1 << id.index()).sum();
        for state in (0..1 << study.components().len()).filter(|state| state & out == 0) {
            let holding: Vec<_> = cubes.iter().filter(|(up, down, _)| up & !state == 0 && down & state == 0).collect();
            assert_eq!(holding.len(), 1, "seed {seed}");
            assert_eq!(holding[0].2 == Outcome::Success, supplied(&study, state)[0], "seed {seed}");
        }
        assert_relative_eq!(events.iter().map(|event| event.probability()).sum::<f64>(), 1.0, epsilon = 1e-13);
    }
}

#[test]
fn the_printed_expression_and_the_polynomial_give_the_reliability() {
    for (_, study) in studies(true) {
        let events = events(&study, &Options::default()).unwrap();
        let factor = |text: &str| match text.split_at(1) {
            (constant, "") => constant.parse().unwrap(),
            (letter, id) => {
                let availability = study.availability(study.find_component(id.trim_matches(['[', '"', ']'])).unwrap());
                if letter == "p" { availability.p() } else { availability.q() }
            }
        };
        let text = events.expression().to_string();
        let value: f64 = text.split(" + ").map(|product| product.split('*').map(factor).product::<f64>()).sum();
        assert_relative_eq!(value, 1.0 - brute_force(&study).system, epsilon = 1e-12);

        let working = study.component_ids().filter(|&id| study.availability(id).p() > 0.0);
        let equal = study.with_availabilities(working.map(|id| (id, Availability::from_odds(3.0, 1.0))));
        let value = events.coefficients().iter().rev().fold(0.0, |sum, c| 0.75 * sum + c.to_f64().unwrap());
        assert_relative_eq!(value, 1.0 - brute_force(&equal).system, epsilon = 1e-12);
    }
}

#[test]
fn at_every_stop_the_bounds_hold_and_differ_by_what_is_in_no_event() {
    for (seed, study) in studies(true) {
        let truth = brute_force(&study).system;
        let history = events(&study, &Options::default()).unwrap().history();
        for (count, &(failed, open)) in (1..).zip(&history) {
            let stopped = events(&study, &Options { max_events: Some(count), ..Options::default() }).unwrap();
            assert_holds(stopped.unreliability(), truth, seed);
            assert_holds(Estimate::bounded(failed, failed + open), truth, seed);
            let in_no_event = 1.0 - stopped.iter().map(|event| event.probability()).sum::<f64>();
            assert_relative_eq!(stopped.unreliability().gap(), in_no_event, epsilon = 1e-12);
            assert_relative_eq!(open, in_no_event, epsilon = 1e-12);
            assert_eq!(stopped.is_complete(), count == history.len());
        }
        let close = events(&study, &Options { tolerance: Some(0.01), ..Options::default() }).unwrap();
        assert_eq!(Some(close.iter().len() - 1), history.iter().position(|&(_, open)| open <= 0.01), "seed {seed}");
    }
}

#[test]
fn the_solver_is_exact_when_complete_and_bounds_every_figure_when_stopped() {
    // By cap on events: the sums of the gaps of U, of the frequency, and of Birnbaum, U1 and U0.
    let mut gaps = [[0.0; 5]; 5];
    for (seed, study) in studies(false) {
        let truth = brute_force(&study);
        for (max_events, gaps) in [Some(1), Some(2), Some(5), Some(12), None].into_iter().zip(&mut gaps) {
            let solution = solve(&study, &Settings { max_events, ..Settings::default() }).unwrap();
            let points = solution.unreliability.iter().zip(&truth.unreliability);
            let frequencies = solution.failures_per_year.iter().flatten().zip(&truth.failures_per_year);
            let components = solution.components.iter().enumerate().flat_map(|(at, c)| {
                [(&c.birnbaum, &truth.birnbaum[at]), (&c.failed, &truth.failed[at]), (&c.perfect, &truth.perfect[at])]
            });
            for (&figure, &truth) in
                points.chain(frequencies).chain(components).chain([(&solution.system, &truth.system)])
            {
                assert_holds(figure, truth, seed);
                assert!(max_events.is_some() || figure.is_exact(), "seed {seed}");
            }
            gaps[0] += solution.system.gap();
            gaps[1] += solution.failures_per_year.iter().flatten().map(|figure| figure.gap()).sum::<f64>();
            for c in &solution.components {
                gaps[2..]
                    .iter_mut()
                    .zip([c.birnbaum, c.failed, c.perfect])
                    .for_each(|(sum, figure)| *sum += figure.gap());
            }
        }
    }
    for kind in 0..5 {
        assert!(gaps.is_sorted_by(|a, b| a[kind] > b[kind]) && gaps[3][kind] < gaps[0][kind] / 10.0, "{gaps:?}");
    }
}

fn bridge(ids: [&str; 5], q: f64) -> Study {
    let mut network = Network::new();
    network.node("s").source();
    network.node("t").load();
    for (id, (from, to)) in ids.into_iter().zip([("s", "a"), ("s", "b"), ("a", "b"), ("a", "t"), ("b", "t")]) {
        network.branch(id, from, to, Availability::from_unavailability(q).unwrap()).unwrap();
    }
    Study::new(network).unwrap()
}

#[test]
fn nine_nines_keep_their_digits() {
    let solution = solve(&bridge(["1", "2", "3", "4", "5"], 1e-9), &Settings::default()).unwrap();
    assert_relative_eq!(solution.system.value(), 2.000000002e-18, epsilon = 0.0, max_relative = 1e-13);
    assert_relative_eq!(solution.components[2].birnbaum.value(), 1.999999996e-18, epsilon = 0.0, max_relative = 1e-13);
}

#[test]
fn awkward_ids_are_quoted_in_text_and_escaped_in_latex() {
    let events = events(&bridge(["s-a#2", "2", "3", "L_4", "5"], 0.1), &Options::default()).unwrap();
    assert_eq!(events.products(Notation::Text).next().unwrap(), r#"p["s-a#2"]*pL_4"#);
    assert_eq!(events.products(Notation::Latex).next().unwrap(), r"p_{\textrm{s-a\#2}} p_{\textrm{L\_4}}");
    assert_eq!(events.polynomial_in(Notation::Latex), "2p^{2} + 2p^{3} - 5p^{4} + 2p^{5}");
}

#[test]
fn the_solver_refuses_a_derated_unit() {
    let mw = |value| Megawatts::new(value).unwrap();
    let mut network = Network::new();
    let unit = Unit { derated: vec![(mw(50.0), 0.2)], ..Unit::new(mw(100.0), Availability::from_odds(9.0, 1.0)) };
    network.node("plant").unit(unit).demand(mw(80.0));
    let refusal = solve(&Study::new(network).unwrap(), &Settings::default()).unwrap_err();
    assert!(refusal.to_string().contains("unit plant.1 has derated states"));
}
