//! Singles, pairs and plans against brute force on the study with those components out.

mod combinations;
mod oracle;

use approx::assert_relative_eq;
use jiff::{ToSpan, civil::date};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{model::without, *};
use crate::{
    base::Settings,
    model::{Availability, ComponentId, Network, Schedule, Study},
    testing::{Recipe, brute_force, random_study, supplied},
};

fn small_study(seed: u64) -> Study {
    let recipe = Recipe { max_nodes: 5, max_branches: 6, plants: seed % 4 == 3, ..Recipe::varied(seed) };
    let with_groups = Recipe { max_nodes: 4, max_branches: 5, ..Recipe::dependent(seed / 3) };
    random_study(seed, if seed % 3 == 1 { with_groups } else { recipe })
}

fn dark(study: &Study, out: &[ComponentId]) -> Vec<String> {
    let works = |id: &ComponentId| study.availability(*id).p() > 0.0 && !out.contains(id);
    let up = study.component_ids().filter(works).map(|id| 1 << id.index()).sum();
    let points = study.load_points().iter().zip(supplied(study, up)).filter(|&(_, is_supplied)| !is_supplied);
    points.map(|(point, _)| study.network()[point.node].name.clone()).collect()
}

fn assert_matches_fresh_solve(study: &Study, outage: &Outage) {
    let truth = brute_force(&without(study, &outage.components)).system;
    assert_relative_eq!(outage.risk.unreliability.value(), truth, max_relative = 1e-10, epsilon = 1e-300);
    assert_eq!(outage.disconnects, dark(study, &outage.components), "{:?}", outage.ids);
}

fn cuts_off_only_together(study: &Study, out: &[ComponentId]) -> bool {
    dark(study, out).iter().any(|point| out.iter().all(|&id| !dark(study, &[id]).contains(point)))
}

#[test]
fn singles_and_pairs_equal_a_fresh_solve_with_those_out() {
    for seed in 0..72 {
        let study = small_study(seed);
        let count = study.components().len();
        let planner = Planner::new(&study, &Options::default(), &Settings::default()).unwrap();
        let (singles, pairs) = (planner.singles().unwrap().outages, planner.pairs().unwrap().outages);
        assert_eq!((singles.len(), pairs.len()), (count, count * (count - 1) / 2), "seed {seed}");
        singles.iter().chain(&pairs).for_each(|outage| assert_matches_fresh_solve(&study, outage));
        for pair in &pairs {
            assert_eq!(pair.verdict() == Some(Verdict::CutsOff), cuts_off_only_together(&study, &pair.components));
        }
    }
}

#[test]
fn screening_keeps_every_pair_that_cuts_off_and_its_bounds_hold() {
    let (mut unsolved, mut narrow) = (0, 0);
    for seed in 0..144 {
        let study = small_study(seed);
        let options = Options { solves: Some(1), ..Options::default() };
        let result = Planner::new(&study, &options, &Settings::default()).unwrap().pairs().unwrap();
        let screening = result.screening.unwrap();
        assert_eq!(screening.listed + screening.found_clear + screening.unexamined, screening.pairs);
        unsolved += screening.listed_unsolved;
        for pair in &result.outages {
            let (truth, found) = (brute_force(&without(&study, &pair.components)).system, pair.risk.unreliability);
            assert!(found.lower() <= truth * (1.0 + 1e-10) && truth <= found.upper() * (1.0 + 1e-10), "seed {seed}");
            narrow += u64::from(found.is_range() && found.lower() > 0.5 * truth);
        }
        for a in study.component_ids() {
            for b in study.component_ids().filter(|&b| a < b && cuts_off_only_together(&study, &[a, b])) {
                assert!(result.outages.iter().any(|pair| pair.components == [a, b]), "seed {seed}");
            }
        }
    }
    assert!(unsolved > 50 && narrow > unsolved / 2, "the studies must exercise the bounds");
}

#[test]
fn each_period_of_a_plan_equals_a_fresh_solve_with_what_is_booked_out() {
    let day = |number: i64| date(2027, 2, 20).at(0, 0, 0, 0) + number.days();
    for seed in 0..72 {
        let (study, rng) = (small_study(seed), &mut ChaCha8Rng::seed_from_u64(seed));
        let mut schedule = Schedule::new();
        let mut booked = Vec::new();
        for _ in 0..5 {
            let id = ComponentId::new(rng.random_range(0..study.components().len()));
            let first = rng.random_range(0..12);
            let days = first..first + rng.random_range(1..8);
            schedule.add(&study.component(id).reference(), day(days.start), day(days.end)).unwrap();
            booked.push((id, days));
        }
        let planner = Planner::new(&study, &Options::default(), &Settings::default()).unwrap();
        let timeline = planner.timeline(&schedule).unwrap();
        for number in 0..20 {
            let mut out: Vec<_> = booked.iter().filter(|(_, days)| days.contains(&number)).map(|&(id, _)| id).collect();
            out.sort();
            out.dedup();
            let period = timeline.periods.iter().find(|period| (period.start..period.end).contains(&day(number)));
            assert_eq!(period.map_or(&[][..], |period| &period.outage.components), out, "seed {seed}");
        }
        for period in &timeline.periods {
            assert_matches_fresh_solve(&study, &period.outage);
            let truth = brute_force(&without(&study, &period.outage.components)).unreliability;
            let mw: f64 = study.load_points().iter().zip(truth).map(|(point, u)| point.demand.get() * u).sum();
            let energy = period.eens_mwh.map_or(0.0, |energy| energy.value());
            assert_relative_eq!(energy, mw * period.hours, max_relative = 1e-10);
        }
    }
}

/// A town on two lines, and a village on three.
fn two_feeders() -> Study {
    let mut network = Network::new();
    network.node("Plant").source();
    for (id, to) in [("t1", "Town"), ("t2", "Town"), ("v1", "Village"), ("v2", "Village"), ("v3", "Village")] {
        network.branch(id, "Plant", to, Availability::from_reliability(0.99).unwrap()).unwrap();
    }
    Study::new(network).unwrap()
}

#[test]
fn an_overlap_is_judged_against_its_outages_taken_separately() {
    let study = two_feeders();
    let planner = Planner::new(&study, &Options::default(), &Settings::default()).unwrap();
    let overlap = |ids: [&str; 2]| planner.together(&ids).unwrap().outages.remove(0).overlap.unwrap();
    assert_eq!(overlap(["t1", "t2"]).verdict, Verdict::CutsOff);
    assert_eq!(overlap(["t1", "v1"]).verdict, Verdict::Clear);
    assert_relative_eq!(overlap(["t1", "v1"]).times_separate.value(), 1.0, max_relative = 1e-12);
    assert_eq!(overlap(["v1", "v2"]).verdict, Verdict::MultipliesRisk);
    let expected = (1e-4 + 1e-2) / (1e-4 + 2.0 * 1e-4 - 1e-6);
    assert_relative_eq!(overlap(["v1", "v2"]).times_separate.value(), expected, max_relative = 1e-12);
}

#[test]
fn an_alert_blames_only_the_outages_that_cause_it_and_lasts_as_long_as_they_overlap() {
    let study = two_feeders();
    let day = |number| date(2027, 3, number).at(0, 0, 0, 0);
    let mut schedule = Schedule::new();
    for (id, start, end) in [("t1", 1, 10), ("t2", 4, 12), ("v1", 6, 8)] {
        schedule.add(id, day(start), day(end)).unwrap();
    }
    let planner = Planner::new(&study, &Options::default(), &Settings::default()).unwrap();
    let [alert] = &planner.timeline(&schedule).unwrap().alerts[..] else { panic!("expected one alert") };
    assert_eq!((alert.start, alert.end, alert.verdict), (day(4), day(10), Verdict::CutsOff));
    assert_eq!(alert.ids, ["t1", "t2"]);
    assert_eq!(alert.disconnects, ["Town"]);
}
