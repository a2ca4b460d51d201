//! Seeded random studies and a brute force over every state, which the solvers are tested against.
//!
//! The brute force reads the network itself, and shares no code with any solver.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::model::{
    Availability, Branch, ComponentId, Element, FailureData, Megawatts, Network, NodeId, Study, Unit, Weather,
};

/// What a random study may contain. Parallel lines and self-loops come by chance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Recipe {
    pub max_nodes: usize,
    pub max_branches: usize,
    /// The share of branches that are one-way.
    pub one_way: f64,
    /// The share of nodes that can fail.
    pub failing_nodes: f64,
    /// The share of branches that are three-winding transformers.
    pub three_winding: f64,
    /// The share of components at p = 0 or p = 1.
    pub certain: f64,
    /// Whether sources have units.
    pub plants: bool,
    pub one_target: bool,
    /// The common causes, which may overlap and hold anything.
    pub groups: usize,
    /// The adverse states of the weather.
    pub weather: usize,
}

impl Recipe {
    /// Goes through undirected, directed and mixed networks, with and without failing nodes.
    pub fn varied(seed: u64) -> Self {
        Self {
            max_nodes: 7,
            max_branches: 10,
            one_way: [0.0, 1.0, 0.5][seed as usize % 3],
            failing_nodes: [0.0, 0.3][seed as usize / 3 % 2],
            three_winding: [0.0, 0.0, 0.15][seed as usize / 6 % 3],
            certain: [0.0, 0.15][seed as usize / 18 % 2],
            plants: false,
            one_target: false,
            groups: 0,
            weather: 0,
        }
    }

    /// As [`varied`](Self::varied), with groups and, for most seeds, weather. Half have plants.
    pub fn dependent(seed: u64) -> Self {
        let (groups, weather) = (1 + seed as usize % 4 % 3, seed as usize % 5 % 3);
        Self { max_nodes: 5, max_branches: 7, plants: seed % 7 < 3, groups, weather, ..Self::varied(seed) }
    }
}

pub(crate) fn random_study(seed: u64, recipe: Recipe) -> Study {
    Study::new(random_network(seed, recipe)).unwrap()
}

/// Every component has a repair time, so frequencies are defined.
pub(crate) fn random_network(seed: u64, recipe: Recipe) -> Network {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let failure = |rng: &mut ChaCha8Rng| {
        let q = if rng.random_bool(recipe.certain) {
            f64::from(rng.random_range(0..2))
        } else {
            0.6 * rng.random::<f64>().powi(3)
        };
        FailureData::new(Availability::from_odds(1.0 - q, q), Some(rng.random_range(1.0..100.0)))
    };
    let mw = |rng: &mut ChaCha8Rng, most: u32| Megawatts::new(10.0 * f64::from(rng.random_range(1..=most))).unwrap();

    let mut network = Network::new();
    let count = rng.random_range(3..=recipe.max_nodes);
    let sources = rng.random_range(1..=if recipe.plants { 3 } else { 2 }).min(count - 1);
    let with_demands = recipe.plants || rng.random_bool(0.5);
    for index in 0..count {
        let node = network.node(&format!("n{index}"));
        node.source = index < sources;
        node.load = index == count - 1 || !recipe.one_target && rng.random_bool(0.6);
        node.demand = (node.load && with_demands && rng.random_bool(0.9)).then(|| mw(rng, 6));
        node.extra.failure = rng.random_bool(recipe.failing_nodes).then(|| failure(rng));
        if node.source && recipe.plants && (index == 0 || rng.random_bool(0.85)) {
            node.units = (0..rng.random_range(1..=2)).map(|_| Unit::new(mw(rng, 4), failure(rng))).collect();
        }
    }
    for index in 0..rng.random_range(count - 1..=recipe.max_branches) {
        let any = |rng: &mut ChaCha8Rng, below: usize| NodeId::new(rng.random_range(0..below));
        // The first branches make a tree, so that most load points can be reached.
        let mut branch = if index + 1 < count {
            Branch::new(any(rng, index + 1), NodeId::new(index + 1))
        } else {
            Branch::new(any(rng, count), any(rng, count))
        };
        branch.third = rng.random_bool(recipe.three_winding).then(|| any(rng, count));
        branch.one_way = branch.third.is_none() && rng.random_bool(recipe.one_way);
        network.insert(Branch { id: (index + 1).to_string().into(), failure: Some(failure(rng)), ..branch }).unwrap();
    }
    if recipe.groups + recipe.weather == 0 {
        return network;
    }
    let mut names: Vec<String> = network.branches().iter().map(|branch| branch.id.to_string()).collect();
    names.extend((0..2).map(|_| rng.random_range(0..count)).map(|node| format!("node:n{node}")));
    names.extend(network.nodes().iter().flat_map(|node| (0..node.units.len()).map(|at| node.unit_id(at))));
    for group in 0..recipe.groups {
        let members: Vec<&str> =
            (0..rng.random_range(2..5)).map(|_| &*names[rng.random_range(0..names.len())]).collect();
        network.group(&format!("g{group}"), &members, failure(rng)).unwrap();
    }
    for state in 0..recipe.weather {
        let (time, hours) = (rng.random_range(0.01..0.1), rng.random_bool(0.7).then(|| rng.random_range(1.0..50.0)));
        network.weather(&format!("w{state}"), time, rng.random_range(time..0.45), hours).unwrap();
        network.node_mut(NodeId::new(0)).units.iter_mut().for_each(|unit| unit.traits.exposed = Some(true));
    }
    network
}

/// The components that work, where those in the bit set `up` have no outage of their own.
pub(crate) fn with_members_out(study: &Study, up: u64) -> u64 {
    let out = study.groups().filter(|group| up >> group.index() & 1 == 0);
    out.flat_map(|group| study.members(group)).fold(up, |up, member| up & !(1 << member.index()))
}

/// Each state of the weather, with its share of the time and every component's availability in it.
pub(crate) fn climates(study: &Study) -> Vec<(f64, Vec<Availability>)> {
    let states = if study.has_weather() { &study.network().weather[..] } else { &[] };
    let calm = 1.0 - states.iter().map(|state| state.probability).sum::<f64>();
    let availability = |id: ComponentId, state: Option<usize>| {
        let (mean, hours) = (study.availability(id), study.failure(id).repair_hours.unwrap_or(0.0));
        if states.is_empty() || !study.component(id).is_exposed(study.network()) || mean.p() == 0.0 {
            return mean;
        }
        let raised = |at: usize| {
            let Weather { probability, failure_share, duration_hours, .. } = states[at];
            let k = duration_hours.map_or(1.0, |s| (1.0 + hours / (s * (1.0 - probability))).powf(-0.5));
            1.0 - k + k * failure_share / probability
        };
        let rest = || (1.0 - (0..states.len()).map(|at| states[at].probability * raised(at)).sum::<f64>()) / calm;
        Availability::from_odds(mean.p(), mean.q() * state.map_or_else(rest, raised))
    };
    let shares =
        [(calm, None)].into_iter().chain(states.iter().zip(0..).map(|(state, at)| (state.probability, Some(at))));
    shares.map(|(share, state)| (share, study.component_ids().map(|id| availability(id, state)).collect())).collect()
}

/// Whether each load point is supplied when exactly the components in the bit set `up` work.
pub(crate) fn supplied(study: &Study, up: u64) -> Vec<bool> {
    let up = with_members_out(study, up);
    let capacity = |id: ComponentId| match study.component(id).origin {
        Element::Unit(node, index) if up >> id.index() & 1 == 1 => study.network()[node].units[index].capacity,
        _ => Megawatts::ZERO,
    };
    supplied_with(study, up, capacity)
}

fn supplied_with(study: &Study, up: u64, capacity: impl Fn(ComponentId) -> Megawatts) -> Vec<bool> {
    let network = study.network();
    let count = network.nodes().len();
    let failed = || study.component_ids().filter(|id| up >> id.index() & 1 == 0).map(|id| study.component(id).origin);
    let alive: Vec<bool> =
        network.node_ids().map(|n| network[n].in_service && failed().all(|o| o != Element::Node(n))).collect();

    // By node: the set of nodes that reach it.
    let mut from: Vec<u64> = (0..count).map(|node| u64::from(alive[node]) << node).collect();
    let mut arcs = Vec::new();
    for (index, branch) in network.branches().iter().enumerate() {
        if branch.in_service && !branch.is_normally_open() && failed().all(|origin| origin != Element::Branch(index)) {
            let pairs = branch.ends().flat_map(|a| branch.ends().map(move |b| (a, b)));
            arcs.extend(
                pairs.filter(|&(a, b)| alive[a.index()] && alive[b.index()] && (!branch.one_way || a == branch.from)),
            );
        }
    }
    while let Some(&(a, b)) = arcs.iter().find(|(a, b)| from[a.index()] & !from[b.index()] != 0) {
        from[b.index()] |= from[a.index()];
    }

    let units_at = |source: NodeId| {
        study
            .component_ids()
            .filter(move |&id| matches!(study.component(id).origin, Element::Unit(node, _) if node == source))
    };
    let is_supplied = |point: &crate::model::LoadPoint| {
        let reaching: Vec<NodeId> =
            study.sources().filter(|s| from[point.node.index()] >> s.index() & 1 == 1).collect();
        let pooled: Megawatts = reaching.iter().flat_map(|&source| units_at(source)).map(&capacity).sum();
        reaching.iter().any(|&source| units_at(source).count() == 0)
            || pooled > Megawatts::ZERO && pooled >= point.demand
    };
    study.load_points().iter().map(is_supplied).collect()
}

/// Every figure of a study, by summing over all 2ⁿ states. Units must have two states.
pub(crate) struct BruteForce {
    /// By load point.
    pub unreliability: Vec<f64>,
    pub failures_per_year: Vec<f64>,
    pub system: f64,
    /// By component: U1, U0 and Birnbaum, the last summed over critical states with no subtraction.
    pub failed: Vec<f64>,
    pub perfect: Vec<f64>,
    pub birnbaum: Vec<f64>,
    /// By component: U − U0, summed in the same way.
    pub saved: Vec<f64>,
}

pub(crate) fn brute_force(study: &Study) -> BruteForce {
    let (count, points) = (study.components().len(), study.load_points());
    let states: Vec<Vec<bool>> = (0..1 << count).map(|up| supplied(study, up)).collect();
    let climates = climates(study);
    let mut truth = BruteForce {
        unreliability: vec![0.0; points.len()],
        failures_per_year: vec![0.0; points.len()],
        system: 0.0,
        failed: vec![0.0; count],
        perfect: vec![0.0; count],
        birnbaum: vec![0.0; count],
        saved: vec![0.0; count],
    };
    let failures = states.iter().enumerate().filter(|(_, supplied)| supplied.contains(&false));
    for ((up, supplied), (time, availabilities)) in failures.flat_map(|state| climates.iter().map(move |c| (state, c)))
    {
        let probability = |up: usize, except: Option<usize>| -> f64 {
            let others = availabilities.iter().enumerate().filter(|&(at, _)| Some(at) != except);
            time * others.map(|(at, a)| if up >> at & 1 == 1 { a.p() } else { a.q() }).product::<f64>()
        };
        let unsupplied = || (0..points.len()).filter(|&point| !supplied[point]);
        let whole = probability(up, None);
        for point in unsupplied() {
            truth.unreliability[point] += whole;
            truth.system += whole * points[point].weight;
        }
        for id in study.component_ids() {
            let (at, rest) = (id.index(), probability(up, Some(id.index())));
            for point in unsupplied() {
                let share = rest * points[point].weight;
                if up >> at & 1 == 1 {
                    truth.perfect[at] += share;
                    continue;
                }
                truth.failed[at] += share;
                if states[up | 1 << at][point] {
                    truth.birnbaum[at] += share;
                    truth.saved[at] += share * availabilities[at].q();
                    let failure = FailureData { availability: availabilities[at], ..study.failure(id) };
                    truth.failures_per_year[point] += rest * failure.frequency_per_year().unwrap_or(f64::NAN);
                }
            }
        }
    }
    truth
}
