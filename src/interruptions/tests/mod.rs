//! Against a naive twin on random networks, and against a simulation of a station.

mod simulation;
mod twin;

use approx::assert_relative_eq;
use rand::{RngExt, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use self::twin::Twin;
use super::*;
use crate::{
    bundled,
    input::parse_network,
    model::{Availability, Network},
};

/// A tree from one or two sources with a few more branches, and a little of everything on it.
fn random_network(seed: u64) -> Network {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let one_of = |rng: &mut ChaCha8Rng, options: &[&'static str]| *options.choose(rng).unwrap();
    let (count, is_bare, is_directed) = (rng.random_range(3..8), seed.is_multiple_of(7), seed.is_multiple_of(4));
    // Few enough parts fail for every state of them to be listed.
    let mut failing = 0..8;
    let mut data = |rng: &mut ChaCha8Rng, odds: f64| match rng.random_bool(odds) && failing.next().is_some() {
        true => [
            one_of(
                rng,
                &[
                    "failure_rate=2 repair_time=30",
                    "failure_rate=0.5 repair_time=0.75",
                    "failure_rate=9 repair_time=100",
                ],
            ),
            one_of(rng, &["", "", "passive_fraction=0.4", "passive_fraction=1"]),
            one_of(rng, &["", "", "temporary_rate=3"]),
            one_of(rng, &["", "", "maintenance_rate=0.5 maintenance_time=20"]),
        ]
        .join(" "),
        false => "failure_rate=0".to_owned(),
    };
    let mut text = String::from("digraph { edge [dir=both]\n");
    for node in 0..count {
        let role = match node == 0 || node == 1 && seed.is_multiple_of(3) {
            true => "source=true",
            false if node == count - 1 => "demand=3 customers=5 average_demand=1 cost_per_kwh=2",
            false => one_of(rng, &["", "demand=2 customers=40", "demand=5 customers=1 cost_per_kwh=9"]),
        };
        text += &format!("n{node} [{role} {}]\n", data(rng, 0.25));
    }
    for at in 1..count + rng.random_range(0..5) {
        let to = if at < count { at } else { rng.random_range(1..count) };
        let from = if at < count { rng.random_range(0..at) } else { (to + rng.random_range(1..count)) % count };
        let ends = ["none", "none", "breaker", "recloser", "fuse", "disconnector", "disconnector"];
        let devices = match rng.random_bool(0.2) {
            _ if is_bare => String::new(),
            true => format!("kind={}", one_of(rng, &ends[2..])),
            false => format!("from_device={} to_device={}", one_of(rng, &ends), one_of(rng, &ends)),
        };
        let tie = match at >= count && rng.random_bool(0.6) {
            true => [
                "normally_open=true",
                one_of(rng, &["", "transfer_probability=0.7"]),
                one_of(rng, &["", "capacity=2.5"]),
            ]
            .join(" "),
            false => String::new(),
        };
        let shape = match rng.random_range(0..10) {
            0 => format!("third=n{}", rng.random_range(0..count)),
            1..6 if is_directed => "dir=forward".to_owned(),
            _ => String::new(),
        };
        let time = one_of(rng, &["0", "0.05", "0.5", "1", "1", "2"]);
        let stuck = one_of(rng, &["0", "0.02", "0.05"]);
        text += &format!(
            "n{from} -> n{to} [{devices} {tie} {shape} switching_time={time} stuck_probability={stuck} {}]\n",
            data(rng, 0.75)
        );
    }
    // A test shows this only if it fails.
    println!("// seed {seed}\n{text}}}");
    parse_network("random.dot", &(text + "}")).unwrap()
}

/// Every third network gets one or two common causes, of any branches and nodes.
fn with_groups(mut network: Network, seed: u64) -> Network {
    let rng = &mut ChaCha8Rng::seed_from_u64(!seed);
    let nodes = network.nodes().iter().take(3).map(|node| format!("node:{}", node.name));
    let names: Vec<String> = network.branches().iter().map(|branch| branch.id.to_string()).chain(nodes).collect();
    for group in 0..[0, 1, 0, 0, 2, 0][seed as usize % 6] {
        let members: Vec<&str> =
            (0..rng.random_range(2..4)).map(|_| &*names[rng.random_range(0..names.len())]).collect();
        let failure =
            crate::model::FailureData::from_rate(rng.random_range(0.1..1.0), rng.random_range(0.5..20.0)).unwrap();
        network.group(&format!("g{group}"), &members, failure).unwrap();
    }
    network
}

fn run(study: &Study, order: Option<Order>) -> Interruptions {
    assess(study, &Options { order, ..Options::default() }, &Settings::default()).unwrap()
}

fn figures(point: &LoadPointInterruptions) -> twin::Figures {
    let (repair, planned) = (point.by_cause(Cause::Repair), point.planned);
    let (times, hours, momentary) = (point.interruptions_per_year, point.hours_per_year, point.momentary_per_year);
    [times, hours, repair.interruptions, repair.hours, momentary, planned.interruptions, planned.hours]
}

fn assert_shares_add_up(result: &Interruptions) {
    let (total, system) = (Share::total(result.components.iter().map(|each| &each.share)), &result.system);
    let indices = [system.saifi, system.saidi, system.maifi, system.ens_mwh, system.cost.unwrap_or(0.0)];
    let shares = [total.saifi, total.saidi, total.maifi, total.ens_mwh, total.cost];
    assert_relative_eq!(&shares[..], &indices[..], max_relative = 1e-9, epsilon = 1e-12);
    let stuck: f64 = result.devices.iter().map(|device| device.share.saidi).sum();
    assert_relative_eq!(stuck, system.by_cause(Cause::Stuck).saidi, max_relative = 1e-9, epsilon = 1e-12);
}

#[test]
fn random_networks_agree_with_the_naive_twin_at_every_order() {
    let cases = std::env::var("GRIDREL_SEEDS").map_or(150, |count| count.parse().unwrap());
    let mut seen = Share::default();
    for seed in 0..cases {
        let network = with_groups(random_network(seed), seed);
        let (twin, study) = (Twin::new(&network), Study::new(network).unwrap());
        let results = [Some(Order::First), Some(Order::Second), None].map(|order| run(&study, order));
        results.iter().for_each(assert_shares_add_up);
        seen += results[1].system.by_cause(Cause::Overlap);
        for point in study.load_points() {
            let (load, name) = (point.node.index(), &study.network()[point.node].name);
            let [first, second] = [false, true].map(|has_pairs| twin.figures(load, has_pairs, 5.0 / 60.0));
            let mut exact = second;
            for (at, figure) in twin.exact_repair(load).into_iter().enumerate() {
                (exact[at], exact[at + 2]) = (second[at] - second[at + 2] + figure, figure);
            }
            for (result, expected) in results.iter().zip([first, second, exact]) {
                let found = figures(result.load_point(name).unwrap());
                assert_relative_eq!(&found[..], &expected[..], max_relative = 1e-9, epsilon = 1e-12);
            }
            // As the only target, it has the same figures, and events that add up to them.
            let alone = run(&study.with_targets(&[point.node]), Some(Order::Second));
            assert_relative_eq!(&figures(&alone.load_points[0])[..], &second[..], max_relative = 1e-9, epsilon = 1e-12);
            let sustained = alone.events.iter().filter(|event| event.cause.is_some() && !event.momentary);
            assert_relative_eq!(
                sustained.map(|event| event.hours_per_year).sum::<f64>(),
                second[1],
                max_relative = 1e-9
            );
        }
    }
    assert!(seen.saidi > 0.0 && seen.maifi > 0.0, "no network had an overlap");
}

#[test]
fn an_outage_is_as_if_the_component_were_not_there() {
    let mut compared = 0;
    for seed in 0..60 {
        let network = random_network(seed);
        let (last, mut without) = (network.branches().len() - 1, network.clone());
        without.branches_mut()[last].in_service = false;
        let id = network.branches()[last].id.clone();
        let studies = [Study::builder(network).set(&id, Availability::FAILED).build(), Study::new(without)];
        match studies.map(|study| assess(&study.unwrap(), &Options::default(), &Settings::default())) {
            [Ok(out), Ok(gone)] => {
                assert_relative_eq!(out.system.saidi, gone.system.saidi, max_relative = 1e-12);
                compared += 1;
            }
            results => assert!(results.iter().all(Result::is_err), "seed {seed}"),
        }
    }
    assert!(compared > 30);
}

#[test]
fn two_lines_in_parallel_halve_what_they_cause_together() {
    let text = "graph { S [source=true]; T [demand=2]; S -- M [id=a, failure_rate=1, repair_time=10]
        M -- T [id=b, failure_rate=2, repair_time=20]; M -- T [id=c, failure_rate=4, repair_time=5] }";
    let study = Study::new(parse_network("grid.dot", text).unwrap()).unwrap();
    let together = 2.0 * 20.0 * 4.0 * 5.0 / 8760.0;
    for (order, tolerance) in [(Some(Order::Second), 1e-12), (None, 0.01)] {
        let result = run(&study, order);
        let share = |id: &str| result.components.iter().find(|each| each.id == id).unwrap().share;
        let found = ["a", "b", "c"].map(|id| share(id).saidi);
        assert_relative_eq!(&found[..], &[10.0, together / 2.0, together / 2.0][..], max_relative = tolerance);
        assert_relative_eq!(share("b").ens_mwh, together, max_relative = tolerance);
    }
}

#[test]
fn doubtful_ties_that_serve_different_feeders_do_not_multiply() {
    let feeder = |at| {
        format!(
            "Bus -- F{at} [from_device=breaker]; F{at} [demand=1]; F{at} -- Other [normally_open=true, transfer_probability=0.75]\n"
        )
    };
    let feeders: String = (0..60).map(feeder).collect();
    let text = format!(
        "graph {{ Bus [source=true, failure_rate=1, repair_time=9]; Other [source=true]; edge [failure_rate=0]\n{feeders} }}"
    );
    let study = Study::new(parse_network("grid.dot", &text).unwrap()).unwrap();
    assert_relative_eq!(run(&study, Some(Order::Second)).system.saidi, 0.75 * 1.0 + 0.25 * 9.0, max_relative = 1e-12);
}

#[test]
fn feeders_that_are_solved_in_batches_keep_their_own_figures() {
    // B is cut by the second section, or by the first together with the tie beside it.
    let feeder = |at: usize| {
        let rate = 1 + at % 7;
        format!(
            "Bus -- A{at} [failure_rate={rate}]; A{at} -- B{at} [failure_rate=2]; B{at} [customers={rate}]
            A{at} -- Bus [normally_open=true, failure_rate=3]\n"
        )
    };
    let feeders: String = (0..300).map(feeder).collect();
    let text = format!("graph {{ Bus [source=true, customers=1]; edge [repair_time=876]\n{feeders} }}");
    let result = run(&Study::new(parse_network("grid.dot", &text).unwrap()).unwrap(), None);
    assert_eq!(result.repair_part, RepairPart::Exact);
    assert_shares_add_up(&result);
    let q = |rate: usize| rate as f64 / (10.0 + rate as f64);
    for at in 0..300 {
        let hours = 8760.0 * (1.0 - (1.0 - q(2)) * (1.0 - q(1 + at % 7) * q(3)));
        let found = result.load_point(&format!("B{at}")).unwrap().by_cause(Cause::Repair).hours;
        assert_relative_eq!(found, hours, max_relative = 1e-12);
    }
}

#[test]
fn a_simulation_of_a_ring_bus_agrees_with_its_figures() {
    let network = parse_network("ring.dot", bundled::find("station-ring").unwrap().text()).unwrap();
    let load = network.node_named("Out1").unwrap().index();
    let [times, hours] = simulation::simulate(&Twin::new(&network), load, 1.0, 200_000.0, 1);
    let result = run(&Study::new(network).unwrap(), None);
    let point = result.load_point("Out1").unwrap();
    for ([mean, error], figure) in [(times, point.interruptions_per_year), (hours, point.hours_per_year)] {
        assert!(error < 0.03 * mean && (mean - figure).abs() < 3.0 * error, "{mean} ± {error} against {figure}");
    }
}
