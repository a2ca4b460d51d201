//! The survey and its exact terms, against brute force and closed forms.

use std::{
    collections::BTreeSet,
    sync::{Arc, Mutex},
};

use statrs::distribution::{Binomial, DiscreteCDF};

use super::{
    area::Area,
    cut::{Cut, CutRisk},
};
use crate::{
    base::{Certainty, Control, Estimate, Method, Settings, Stop},
    composite::{
        Options, assess,
        copper_plate::CopperPlate,
        grid::Grid,
        loss::Loss,
        pose, system_risks,
        tests::{HOURS, brute::truth, by, holds, hourly, mw, rarer, ring, study},
    },
    model::{Availability, ComponentId, Megawatts, Network, Study, Unit},
};

fn failing(q: f64) -> Availability {
    Availability::from_unavailability(q).unwrap()
}

/// Sampling that cancels itself once it reaches the stage `last`, with the stages that it reports.
fn watched(seed: u64, last: Option<&'static str>) -> (Settings, impl Fn(&str) -> bool) {
    let (control, stages) = (Control::new(), Arc::new(Mutex::new(BTreeSet::new())));
    let (own, seen) = (control.clone(), stages.clone());
    let control = control.with_progress(move |stage, _| {
        seen.lock().unwrap().insert(stage.to_owned());
        if last.is_some_and(|last| stage.starts_with(last)) {
            own.cancel();
        }
    });
    let has_reached = move |start: &str| stages.lock().unwrap().iter().any(|stage| stage.starts_with(start));
    (Settings { seed, control, ..by(Method::MonteCarlo) }, has_reached)
}

/// Each state's parts below their normal level, and its probability.
fn states(grid: &Grid) -> Vec<(Vec<(usize, usize)>, f64)> {
    grid.parts.iter().enumerate().fold(vec![(Vec::new(), 1.0)], |states, (at, part)| {
        let mut more = Vec::new();
        for (level, own) in part.levels.iter().enumerate().filter(|(_, own)| own.probability > 0.0) {
            let lowered = Some((at, level)).filter(|_| level != part.normal());
            let with =
                |(failed, p): &(Vec<_>, f64)| (failed.iter().copied().chain(lowered).collect(), p * own.probability);
            more.extend(states.iter().map(with));
        }
        more
    })
}

#[test]
fn an_areas_mean_is_that_of_its_term_over_every_state() {
    let mut counted = 0;
    for seed in 0..60 {
        let problem = pose(&study(seed), &hourly(), &Settings::default(), false, &mut None).unwrap().unwrap();
        let (grid, copper) = (&problem.grid, CopperPlate::new(&problem));
        let (risk, states) = (CutRisk::new(&problem, 0.0, BTreeSet::new()), states(grid));
        for set in 1..1_usize << grid.vertex_count() {
            let cut = Cut::new(grid, (0..grid.vertex_count()).filter(|at| set >> at & 1 == 1).collect()).unwrap();
            let areas = risk
                .modes(&cut)
                .into_iter()
                .take(2)
                .filter_map(|mode| Area::new(&problem, &copper, &risk, &cut, mode.failed));
            for area in areas {
                let mean = states.iter().fold(Loss::NONE, |sum, (failed, p)| sum + area.term(failed) * *p);
                assert!(
                    area.mean.0.into_iter().zip(mean.0).all(|(own, all)| holds(Estimate::exact(own), all)),
                    "seed {seed}"
                );
                counted += usize::from(mean != Loss::NONE);
            }
        }
    }
    assert!(counted > 20, "only {counted} areas lose load");
}

#[test]
fn two_areas_are_the_plate_and_their_terms() {
    let mut network = Network::new();
    for (name, demand, sizes) in [("A", 40, [30, 25, 20]), ("B", 30, [25, 10, 10])] {
        let node = network.node(name).demand(mw(demand));
        for size in sizes {
            node.unit(Unit::new(mw(size), failing(0.1)));
        }
    }
    network.branch("tie", "A", "B", failing(0.05)).unwrap().rating(mw(10));
    let study = Study::new(network).unwrap();
    let problem = pose(&study, &hourly(), &Settings::default(), false, &mut None).unwrap().unwrap();
    let (copper, risk) = (CopperPlate::new(&problem), CutRisk::new(&problem, 0.0, BTreeSet::new()));
    let mut mean = copper.mean.of_demand(problem.grid.judged_demand);
    for (vertex, failed) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let cut = Cut::new(&problem.grid, vec![vertex]).unwrap();
        mean += Area::new(&problem, &copper, &risk, &cut, failed).unwrap().mean;
    }
    assert!(
        mean.0.into_iter().zip(truth(&study, &HOURS).system).all(|(own, all)| holds(Estimate::exact(own), all)),
        "{mean:?}"
    );
}

#[test]
fn outage_sets_that_share_a_survey_converge_and_cover_the_truth() {
    let (mut surveys, mut held, mut all) = (0, 0, 0);
    for seed in 0..60 {
        let study = rarer(&study(seed), 0.03);
        let last = study.component_ids().last().unwrap();
        let sets = [vec![], vec![ComponentId::new(0)], vec![last]];
        let truth = |out: &Vec<_>| {
            truth(&study.with_availabilities(out.iter().map(|&id| (id, Availability::FAILED))), &HOURS).system
        };
        let truths = sets.each_ref().map(truth);
        // No sample can come within a share of nothing.
        if truths.iter().any(|truth| truth[0] < 1e-6) {
            continue;
        }
        // Every fourth has a target, whose figures take far more states.
        let options = Options { relative_error: if seed % 4 == 3 { 0.2 } else { 0.03 }, ..hourly() };
        let (settings, has_reached) = watched(seed, None);
        let risks = system_risks(&study, &sets.each_ref().map(|out| (&out[..], &options)), &settings).unwrap();
        surveys += usize::from(has_reached("surveying"));
        for ((risk, stop), truth) in risks.into_iter().zip(truths).filter(|_| has_reached("surveying")) {
            assert_eq!(stop, None, "seed {seed}");
            for (figure, truth) in risk.indices().into_iter().flatten().zip(truth) {
                let rounding = 1e-9 * truth;
                held += usize::from((figure.lower() - rounding..=figure.upper() + rounding).contains(&truth));
                all += 1;
            }
        }
    }
    assert!(surveys >= 8 && 100 * held >= 93 * all, "{held} of {all} intervals held, in {surveys} surveys");
}

/// Towns of 100 MW, each with two lines of 60 MW from a perfect plant, and two units of 50 MW.
fn towns(count: usize) -> (Study, f64) {
    let (line, unit): (f64, f64) = (0.002, 0.05);
    let mut network = Network::new();
    network.node("plant").unit(Unit::new(mw(100_000), Availability::PERFECT));
    for town in (0..count).map(|town| town.to_string()) {
        let own = Unit::new(mw(50), failing(unit));
        network.node(&town).demand(mw(100)).unit(own.clone()).unit(own);
        for _ in 0..2 {
            network.branch("", "plant", &town, failing(line)).unwrap().rating(mw(60));
        }
    }
    let both_lines = line * line * (2.0 * unit * (1.0 - unit) * 50.0 + unit * unit * 100.0);
    (Study::new(network).unwrap(), count as f64 * (both_lines + 2.0 * line * (1.0 - line) * unit * unit * 40.0))
}

#[test]
fn a_survey_by_regions_finds_pockets_that_need_lines_and_units_to_fail() {
    let ((study, edns), (settings, has_reached)) = (towns(140), watched(1, None));
    let options = Options { relative_error: 0.1, ..Options::default() };
    let (risk, stop) = system_risks(&study, &[(&[], &options)], &settings).unwrap()[0];
    assert!(has_reached("surveying") && stop.is_none());
    assert!(holds(risk.edns_mw, edns) && risk.edns_mw.gap() < 0.25 * edns, "{:?} for {edns}", risk.edns_mw);
}

#[test]
fn a_run_that_is_cancelled_in_its_survey_keeps_its_first_sample() {
    let ((study, edns), (settings, _)) = (towns(40), watched(1, Some("surveying")));
    let result = assess(&study, &Options::default(), &settings).unwrap();
    assert_eq!((result.stopped, result.samples), (Some(Stop::Interrupted), Some(768)));
    assert!(holds(result.system.edns_mw, edns));
}

#[test]
fn a_shared_survey_does_not_depend_on_the_thread_count() {
    let (study, out) = (ring(12, failing(0.002), 25), [ComponentId::new(3)]);
    let options = [90, 120].map(|peak| Options { peak: Some(mw(peak)), relative_error: 0.03, ..hourly() });
    let cases = [(&[][..], &options[0]), (&out[..], &options[0]), (&[][..], &options[1])];
    let [one, three] = [1, 3].map(|threads| {
        let (settings, has_reached) = watched(1, None);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        (pool.install(|| system_risks(&study, &cases, &settings).unwrap()), has_reached("surveying"))
    });
    assert!(one == three && one.1);
}

#[test]
fn a_remote_shortage_of_generation_is_bounded_and_not_sampled() {
    // The odd watts keep the outage table from being exact. It takes 31 units out to be short.
    let mut network = Network::new();
    for odd in 0..100 {
        network.node("plant").unit(Unit::new(Megawatts::from_watts(10_000_000 + odd), failing(0.05)));
    }
    network.node("town").demand(mw(700));
    network.branch("", "plant", "town", failing(0.01)).unwrap();
    let result = assess(&Study::new(network).unwrap(), &Options::default(), &by(Method::MonteCarlo)).unwrap();
    let (found, short) = (result.causes.generation.lolp, Binomial::new(0.05, 100).unwrap().sf(30));
    assert_eq!(found.certainty(), Certainty::Bounded);
    assert!((short..300.0 * short).contains(&found.upper()) && found.lower() == 0.0, "{found:?} for {short}");
    assert!(holds(result.system.edns_mw, 7.0));
}
