//! Both methods against a brute force, on seeded random systems.

pub(crate) mod brute;

use rand::{RngExt, SeedableRng, seq::SliceRandom};
use rand_chacha::ChaCha8Rng;

use self::brute::{Indices, Truth, truth};
use super::*;
use crate::{
    base::{Certainty, Control, Estimate},
    model::{Availability, Branch, Network, NodeId, Period, Unit},
    testing::{Recipe, random_network},
};

/// Loads that often tie with a capacity, in MW.
pub(super) const HOURS: [i64; 7] = [60, 120, 30, 100, 90, 60, 117];

pub(super) fn mw(megawatts: i64) -> Megawatts {
    Megawatts::from_watts(megawatts * 1_000_000)
}

pub(super) fn hourly() -> Options {
    let loads = LoadSeries::new(Period::Hour, HOURS.map(mw)).unwrap();
    Options { loads: Some(loads), ..Options::default() }
}

pub(super) fn by(method: Method) -> Settings {
    Settings { method, ..Settings::default() }
}

/// With ratings, some derated units, and demands low enough that not every state sheds.
fn network(seed: u64) -> Network {
    let recipe = Recipe { plants: true, max_nodes: 5, max_branches: 6, ..Recipe::varied(seed) };
    let (groups, weather) = if seed % 3 == 1 { (1 + seed as usize / 3 % 2, seed as usize / 6 % 2) } else { (0, 0) };
    let recipe = if groups > 0 { Recipe { groups, weather, max_nodes: 4, max_branches: 5, ..recipe } } else { recipe };
    let mut network = random_network(seed, recipe);
    let rng = &mut ChaCha8Rng::seed_from_u64(!seed);
    for branch in network.branches_mut() {
        branch.rating = rng.random_bool(0.7).then(|| mw(5 * rng.random_range(1..=6)));
    }
    for id in network.node_ids() {
        let node = network.node_mut(id);
        node.demand = node.load.then(|| mw(5 * rng.random_range(1..=4)));
        for unit in node.units.iter_mut().filter(|_| rng.random_bool(0.15)) {
            unit.derated = vec![(unit.capacity - mw(5), 0.2 * unit.failure.unwrap().availability().p())];
        }
    }
    network
}

/// Every fourth has one target, for which the other loads still compete.
pub(super) fn study(seed: u64) -> Study {
    let study = Study::new(network(seed)).unwrap();
    if seed % 4 == 3 { study.with_targets(&[study.load_points()[0].node]) } else { study }
}

/// With every unavailability times `factor`.
pub(super) fn rarer(study: &Study, factor: f64) -> Study {
    let rarer = |id| (id, Availability::from_unavailability(study.availability(id).q() * factor).unwrap());
    study.with_availabilities(study.component_ids().map(rarer))
}

/// Each figure of a result, with its name and its true value.
pub(super) fn figures(study: &Study, result: &Composite, truth: &Truth) -> Vec<(String, Estimate, f64)> {
    let mut figures = Vec::new();
    let mut risk = |name: String, risk: Risk, truth: Indices| {
        let indices = [Some(risk.lolp), Some(risk.edns_mw), risk.lole_hours, risk.eens_mwh].into_iter().zip(truth);
        figures.extend(indices.enumerate().filter_map(|(at, (x, truth))| Some((format!("{name} {at}"), x?, truth))));
    };
    risk("system".into(), result.system, truth.system);
    let Causes { generation, islanding, ratings, loop_flows } = result.causes;
    [generation, islanding, ratings]
        .into_iter()
        .chain(loop_flows)
        .enumerate()
        .for_each(|(at, r)| risk(format!("cause {at}"), r, truth.causes[at]));
    for point in &result.load_points {
        risk(
            format!("load {}", point.id),
            point.risk,
            truth.nodes[study.network().node_named(&point.id).unwrap().index()],
        );
    }
    for c in &result.components {
        risk(format!("without {} {}", c.kind, c.id), c.while_out, truth.failed[c.component.index()]);
    }
    let (energy, hours) = if result.system.eens_mwh.is_some() { (3, 1.0) } else { (1, 8760.0) };
    for c in &result.components {
        let [failed, perfect, worth] =
            [&truth.failed, &truth.perfect, &truth.rating_worth].map(|t| t[c.component.index()]);
        let own = [
            ("birnbaum", Some(c.birnbaum), failed[0] - perfect[0]),
            ("birnbaum_mw", Some(c.birnbaum_mw), failed[1] - perfect[1]),
            ("saved_mw", Some(c.saved_mw), truth.system[1] - perfect[1]),
            ("saved_mwh", Some(c.saved_mwh.scaled(1.0 / hours)), truth.system[energy] - perfect[energy]),
            ("worth_mw", c.rating_worth_mw, worth[1]),
            ("worth_mwh", c.rating_worth_mwh.map(|mwh| mwh.scaled(1.0 / hours)), worth[energy]),
        ];
        figures.extend(
            own.into_iter().filter_map(|(name, x, truth)| Some((format!("{name} {} {}", c.kind, c.id), x?, truth))),
        );
    }
    figures
}

pub(super) fn holds(estimate: Estimate, truth: f64) -> bool {
    let rounding = 1e-11 * (1.0 + truth.abs());
    estimate.lower() - rounding <= truth && truth <= estimate.upper() + rounding
}

#[test]
fn small_systems_are_exact_and_bounds_always_hold() {
    let (mut bounded, mut tight) = (0, 0);
    for seed in 0..72 {
        let (study, options) = (study(seed), if seed % 5 == 0 { Options::default() } else { hourly() });
        let truth = truth(&study, &HOURS);
        for boxes in [None, Some(1), Some(8), Some(40)] {
            let settings = boxes.map_or(by(Method::Auto), |_| Settings { max_events: boxes, ..by(Method::Dotson) });
            let result = assess(&study, &options, &settings).unwrap();
            let (edns, is_bounded) = (result.system.edns_mw, result.certainty() == Certainty::Bounded);
            bounded += usize::from(is_bounded);
            tight += usize::from(is_bounded && edns.gap() < 0.5 * truth.system[1]);
            for (name, estimate, truth) in figures(&study, &result, &truth) {
                assert!(holds(estimate, truth), "seed {seed}, {boxes:?} boxes, {name}: {estimate:?} misses {truth}");
                assert!(boxes.is_some() || estimate.is_exact(), "seed {seed}, {name}: {estimate:?}");
            }
            let (risk, _) = system_risk(&study, &options, &settings).unwrap();
            assert!(holds(risk.lolp, truth.system[0]) && holds(risk.edns_mw, truth.system[1]), "seed {seed}");
        }
    }
    assert!(bounded > 100, "only {bounded} runs were cut short");
    assert!(4 * tight > bounded, "only {tight} of {bounded} bounds were tight");
}

/// The share of sampled figures whose interval holds the truth: the system's, and all the others.
fn coverage(studies: impl Iterator<Item = Study>) -> [f64; 2] {
    let (mut counts, mut widths) = ([[0.0; 2]; 2], Vec::new());
    for study in studies {
        let truth = truth(&study, &HOURS);
        for seed in 0..2 {
            let result =
                assess(&study, &hourly(), &Settings { seed, samples: Some(512), ..by(Method::MonteCarlo) }).unwrap();
            widths.push(result.system.edns_mw.gap() / truth.system[1]);
            for (name, estimate, truth) in figures(&study, &result, &truth) {
                assert!(!estimate.is_exact() || holds(estimate, truth), "{name}: {estimate:?} is not {truth}");
                // A figure that the control variate has right would flatter the count.
                if !holds(Estimate::exact(estimate.value()), truth) {
                    let count = &mut counts[usize::from(!name.starts_with("system"))];
                    let covers = (estimate.lower()..=estimate.upper()).contains(&truth) || holds(estimate, truth);
                    *count = [count[0] + f64::from(covers), count[1] + 1.0];
                }
            }
        }
    }
    assert!(2 * widths.iter().filter(|&&width| width < 0.3).count() > widths.len(), "{widths:?}");
    counts.map(|[covered, all]| covered / all)
}

#[test]
fn sampled_intervals_cover_the_truth_about_95_times_in_100() {
    let shares = coverage((0..72).map(study));
    assert!(shares.iter().all(|share| (0.93..0.995).contains(share)), "{shares:?}");
}

#[test]
fn sampled_intervals_cover_rare_events_too() {
    let shares = coverage((0..72).map(|seed| rarer(&study(seed), 3e-3)));
    assert!(shares.iter().all(|share| *share >= 0.93), "{shares:?}");
}

#[test]
fn the_order_of_the_file_does_not_change_who_is_shed() {
    for seed in 0..40 {
        let (network, rng) = (network(seed), &mut ChaCha8Rng::seed_from_u64(seed));
        let (mut nodes, mut branches) = (network.nodes().to_vec(), network.branches().to_vec());
        nodes.shuffle(rng);
        branches.shuffle(rng);
        let mut shuffled = Network::new();
        (shuffled.groups, shuffled.weather) = (network.groups.clone(), network.weather.clone());
        for node in nodes {
            *shuffled.node(&node.name) = node.clone();
        }
        for branch in branches {
            let moved = |node: NodeId| shuffled.node_named(&network[node].name).unwrap();
            shuffled
                .insert(Branch {
                    from: moved(branch.from),
                    to: moved(branch.to),
                    third: branch.third.map(moved),
                    ..branch
                })
                .unwrap();
        }
        let [first, second] =
            [network, shuffled].map(|n| assess(&Study::new(n).unwrap(), &hourly(), &by(Method::Exact)).unwrap());
        for point in &first.load_points {
            let other = second.load_points.iter().find(|other| other.id == point.id).unwrap().risk;
            assert!(
                holds(point.risk.lolp, other.lolp.value())
                    && holds(point.risk.energy_mwh(), other.energy_mwh().value())
            );
        }
    }
}

/// A ring of towns with a plant at every third, which is too large to settle.
pub(super) fn ring(towns: usize, line: Availability, rating: i64) -> Study {
    let mut network = Network::new();
    for town in 0..towns {
        let node = network.node(&town.to_string()).demand(mw(10 + town as i64 % 7));
        if town % 3 == 0 {
            let unit = Availability::from_unavailability(0.06).unwrap();
            node.unit(Unit::new(mw(30), unit)).unit(Unit::new(mw(18 + town as i64 % 5), unit));
        }
        network.branch("", &town.to_string(), &((town + 1) % towns).to_string(), line).unwrap().rating(mw(rating));
    }
    Study::new(network).unwrap()
}

#[test]
fn a_large_state_is_shared_as_a_small_one_would_be() {
    // 100 loads, scaled to 20 MW, on a chain fed by 600 MW. Only 100 MW can reach its far half.
    let mut network = Network::new();
    network.node("0").unit(Unit::new(mw(600), Availability::PERFECT));
    for town in 1..=100 {
        network.node(&town.to_string()).demand(mw(10));
        let line = network.branch("", &(town - 1).to_string(), &town.to_string(), Availability::PERFECT).unwrap();
        line.rating(mw(if town == 51 { 100 } else { 0 }));
    }
    let settings = Settings { samples: Some(2), ..by(Method::MonteCarlo) };
    let result =
        assess(&Study::new(network).unwrap(), &Options { peak: Some(mw(2000)), ..Options::default() }, &settings)
            .unwrap();
    for point in &result.load_points {
        let served = if point.id.parse::<u32>().unwrap() > 50 { 100.0 / 50.0 } else { 500.0 / 50.0 };
        approx::assert_relative_eq!(point.risk.edns_mw.value(), 20.0 - served, max_relative = 1e-12);
    }
}

#[test]
fn results_do_not_depend_on_the_thread_count() {
    let study = ring(30, "0.99".parse().unwrap(), 25);
    for settings in [
        Settings { samples: Some(700), ..by(Method::MonteCarlo) },
        Settings { max_events: Some(3000), ..by(Method::Dotson) },
    ] {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            format!("{:?}", pool.install(|| assess(&study, &hourly(), &settings).unwrap()))
        });
        assert_eq!(one, three);
    }
}

#[test]
fn sampling_stops_at_the_relative_error_asked_for() {
    let study = ring(30, "0.99".parse().unwrap(), 25);
    let run = |relative_error| {
        system_risk(&study, &Options { relative_error, ..Options::default() }, &by(Method::Auto)).unwrap()
    };
    let [(coarse, _), (fine, stop)] = [0.2, 0.02].map(run);
    assert_eq!((fine.edns_mw.certainty(), stop), (Certainty::Sampled, None));
    assert!(fine.edns_mw.upper() <= 1.02 * fine.edns_mw.value() && fine.edns_mw.gap() < coarse.edns_mw.gap());
}

#[test]
fn with_no_ratings_and_perfect_branches_it_is_generation_adequacy() {
    let study = ring(60, Availability::PERFECT, 0);
    let result = assess(&study, &Options::default(), &Settings { samples: Some(10), ..Settings::default() }).unwrap();
    let units: Vec<Unit> = study.component_ids().filter_map(|id| study.unit(id)).collect();
    let table = crate::generation::Copt::new(&crate::model::Fleet::new("ring", units)).unwrap();
    assert_eq!(result.certainty(), Certainty::Exact);
    assert!(holds(result.system.lolp, table.loss_probability(result.demand).value()));
    assert!(holds(result.system.edns_mw, table.expected_shortfall(result.demand).value()));
}

#[test]
fn a_cancelled_run_still_gives_figures_and_says_why_it_stopped() {
    let (study, control) = (ring(30, "0.99".parse().unwrap(), 25), Control::new());
    control.cancel();
    for method in [Method::Auto, Method::Exact, Method::Dotson, Method::MonteCarlo] {
        let result = assess(&study, &hourly(), &Settings { control: control.clone(), ..by(method) }).unwrap();
        assert_eq!(result.stopped, Some(Stop::Interrupted));
        assert!(result.system.edns_mw.gap() > 0.0);
    }
}

#[test]
fn a_period_with_no_load_has_no_risk() {
    let study = ring(6, "0.9".parse().unwrap(), 25);
    let study = study.with_targets(&[study.load_points()[0].node]);
    let idle = Options { loads: Some(LoadSeries::new(Period::Hour, [mw(0); 3]).unwrap()), ..Options::default() };
    let peak = |watts| Options { peak: Some(Megawatts::from_watts(watts)), ..hourly() };
    for options in [idle, peak(0), peak(1)] {
        let (risk, stop) = system_risk(&study, &options, &Settings::default()).unwrap();
        assert_eq!(([risk.lolp, risk.edns_mw, risk.eens_mwh.unwrap()], stop), ([Estimate::exact(0.0); 3], None));
        assert!(assess(&study, &options, &Settings::default()).unwrap_err().to_string().contains("0 throughout"));
    }
}
