//! The figures of a state from a general solver, with an angle for every bus and a flow for every
//! branch. It reads the network itself, and finds the fair shares by asking of each load in turn
//! whether it can do better.

use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};

use crate::{
    composite::tests::brute::{Indices, Truth, truth as transport_truth},
    model::{ComponentId, Element, Megawatts, Parameter, Study},
};

const ANY: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
/// What each programme leaves of the one before it, in MW or as a share.
const EASE: f64 = 1e-10;

#[derive(Clone, Copy)]
pub struct State<'a> {
    pub study: &'a Study,
    /// By component: MW for a unit, and otherwise 1 or 0.
    pub amounts: &'a [f64],
    pub rating_scale: f64,
    /// The branch whose rating is one MW higher.
    pub uprated: Option<usize>,
}

/// A state at one level of the load.
struct Programme<'a> {
    state: State<'a>,
    demands: Vec<f64>,
    has_shifts: bool,
}

impl State<'_> {
    fn amount(&self, element: Element) -> f64 {
        let Self { study, amounts, .. } = *self;
        let is_held =
            |id| study.groups().any(|group| amounts[group.index()] == 0.0 && study.members(group).contains(&id));
        let own = study.component_ids().find(|&id| study.component(id).origin == element);
        own.map_or(1.0, |id| if is_held(id) { 0.0 } else { amounts[id.index()] })
    }

    /// For each level: what each node sheds, or only their sum. The shifts are left out if any level has no solution.
    fn sheds(self, levels: &[f64], is_shared: bool) -> Vec<Vec<f64>> {
        let at = |level: f64, has_shifts: bool| {
            let demands =
                self.study.network().nodes().iter().map(|node| level * node.demand.map_or(0.0, Megawatts::get));
            let programme = Programme { state: self, demands: demands.collect(), has_shifts };
            let least = programme.least(&|_| 1.0, 0.0, &|_, _, _| {})?;
            Some(if is_shared && least > 1e-6 { programme.shares(least) } else { vec![least] })
        };
        let all = |has_shifts| levels.iter().map(|&level| at(level, has_shifts)).collect::<Option<_>>();
        all(true).or_else(|| all(false)).unwrap()
    }

    /// Those of the load points together, and then if they are asked for, of each node.
    pub fn indices(self, hours: &[i64], by_node: bool) -> (Indices, Vec<Indices>) {
        let (nodes, most) = (self.study.network().nodes(), hours.iter().copied().max().unwrap_or(1));
        let judged: Vec<usize> = self.study.load_points().iter().map(|point| point.node.index()).collect();
        let is_shared = by_node || (0..nodes.len()).any(|at| nodes[at].demand.is_some() && !judged.contains(&at));
        let levels: Vec<f64> = hours.iter().map(|&load| load as f64 / most as f64).collect();
        let (peak, hourly) = (self.sheds(&[1.0], is_shared), self.sheds(&levels, is_shared));
        let of = |nodes: &[usize]| {
            let lost = |sheds: &Vec<f64>| {
                let sum = if sheds.len() == 1 { sheds[0] } else { nodes.iter().map(|&node| sheds[node]).sum() };
                if sum > 1e-5 { [1.0, sum] } else { [0.0; 2] }
            };
            let sum = |all: &[Vec<f64>], at: usize| all.iter().map(|sheds| lost(sheds)[at]).sum();
            [sum(&peak, 0), sum(&peak, 1), sum(&hourly, 0), sum(&hourly, 1)]
        };
        (of(&judged), (0..nodes.len()).filter(|_| by_node).map(|node| of(&[node])).collect())
    }
}

impl Programme<'_> {
    /// The least of each node's shed times its cost, plus a further variable times `cap_cost`. `more` adds constraints.
    fn least(
        &self,
        cost: &dyn Fn(usize) -> f64,
        cap_cost: f64,
        more: &dyn Fn(&mut Problem, &[Variable], Variable),
    ) -> Option<f64> {
        let (state, network) = (self.state, self.state.study.network());
        let mut lp = Problem::new(OptimizationDirection::Minimize);
        let mut angles: Vec<Variable> = self.demands.iter().map(|_| lp.add_var(0.0, ANY)).collect();
        let sheds: Vec<Variable> =
            self.demands.iter().enumerate().map(|(at, &most)| lp.add_var(cost(at), (0.0, most))).collect();
        let mut balances: Vec<Vec<(Variable, f64)>> = sheds.iter().map(|&shed| vec![(shed, 1.0)]).collect();
        let mut works: Vec<bool> = network.node_ids().map(|id| state.amount(Element::Node(id)) > 0.0).collect();
        for id in network.node_ids().filter(|&id| works[id.index()] && network[id].source) {
            let units = (0..network[id].units.len()).map(|unit| state.amount(Element::Unit(id, unit)));
            balances[id.index()].push((lp.add_var(0.0, (0.0, units.reduce(|a, b| a + b).unwrap_or(1e5))), 1.0));
        }
        for (index, branch) in
            network.branches().iter().enumerate().filter(|&(at, _)| state.amount(Element::Branch(at)) > 0.0)
        {
            use Parameter::*;
            let given = |parameter| branch.parameter(parameter).unwrap_or(0.0);
            let (ends, first) =
                (Vec::from_iter(branch.end_indices()), given(Reactance) * branch.parameter(Tap).unwrap_or(1.0));
            let mut wires = vec![(ends[0], ends[1], first, given(PhaseShift))];
            if let Some(&third) = ends.get(2) {
                let star = angles.len();
                angles.push(lp.add_var(0.0, ANY));
                balances.push(Vec::new());
                works.push(true);
                wires[0].1 = star;
                wires.push((ends[1], star, given(ToReactance), given(ToPhaseShift)));
                wires.push((third, star, given(ThirdReactance), given(ThirdPhaseShift)));
            }
            let raise = f64::from(state.uprated == Some(index));
            let rating = branch.rating.map_or(f64::INFINITY, |rating| rating.get() * state.rating_scale + raise);
            for (from, to, reactance, shift) in wires.into_iter().filter(|wire| works[wire.0] && works[wire.1]) {
                let flow = lp.add_var(0.0, (if branch.one_way { 0.0 } else { -rating }, rating));
                let mut drop = vec![(flow, -reactance)];
                if from != to {
                    balances[from].push((flow, -1.0));
                    balances[to].push((flow, 1.0));
                    drop.extend([(angles[from], 1.0), (angles[to], -1.0)]);
                }
                if !branch.extra.electrical.is_controllable {
                    lp.add_constraint(drop, ComparisonOp::Eq, f64::from(self.has_shifts) * 100.0 * shift.to_radians());
                }
            }
        }
        for (at, terms) in balances.into_iter().enumerate() {
            lp.add_constraint(terms, ComparisonOp::Eq, self.demands.get(at).copied().unwrap_or(0.0));
        }
        let cap = lp.add_var(cap_cost, (0.0, 2.0));
        more(&mut lp, &sheds, cap);
        match lp.solve() {
            Err(microlp::Error::Infeasible) => None,
            solved => Some(solved.unwrap().into_solution().unwrap().objective()),
        }
    }

    fn shares(&self, least: f64) -> Vec<f64> {
        let mut settled: Vec<Option<f64>> = self.demands.iter().map(|&demand| (demand == 0.0).then_some(0.0)).collect();
        while settled.contains(&None) {
            let constrain = |lp: &mut Problem, sheds: &[Variable], cap: Variable, most: f64| {
                lp.add_constraint(sheds.iter().map(|&shed| (shed, 1.0)), ComparisonOp::Le, least + EASE);
                lp.add_constraint([(cap, 1.0)], ComparisonOp::Le, most);
                for ((&shed, settled), demand) in sheds.iter().zip(&settled).zip(&self.demands) {
                    match settled {
                        Some(own) => lp.add_constraint([(shed, 1.0)], ComparisonOp::Le, own + EASE),
                        None => lp.add_constraint([(shed, 1.0), (cap, -demand)], ComparisonOp::Le, 0.0),
                    };
                }
            };
            let most = self.least(&|_| 0.0, 1.0, &|lp, sheds, cap| constrain(lp, sheds, cap, 2.0)).unwrap();
            let best = |load: usize| {
                let cost = |at| f64::from(at == load);
                self.least(&cost, 0.0, &|lp, sheds, cap| constrain(lp, sheds, cap, most + EASE)).unwrap()
            };
            let open = (0..settled.len()).filter(|&load| settled[load].is_none());
            let room = |load: usize| if most < 1e-9 { 0.0 } else { most * self.demands[load] - best(load) };
            let rooms: Vec<(usize, f64)> = open.map(|load| (load, room(load))).collect();
            // One load at least cannot shed less. Where rounding hides that, the shares will not sum to the least.
            let limit = rooms.iter().map(|own| own.1).fold(f64::INFINITY, f64::min).max(1e-4);
            let stuck: Vec<usize> = rooms.iter().filter(|own| own.1 <= limit).map(|own| own.0).collect();
            stuck.into_iter().for_each(|load| settled[load] = Some(most * self.demands[load]));
        }
        settled.into_iter().flatten().collect()
    }
}

/// Each of a component's amounts, with its probability.
pub fn levels(study: &Study, id: ComponentId) -> Vec<(f64, f64)> {
    match study.unit(id) {
        Some(unit) => unit.states().into_iter().map(|(left, p)| (left.get(), p)).collect(),
        None => vec![(1.0, study.availability(id).p()), (0.0, study.availability(id).q())],
    }
}

/// Every figure of a small study, from every state.
pub fn truth(study: &Study, hours: &[i64]) -> Truth {
    let transport = transport_truth(study, hours);
    let mut truth = Truth { causes: transport.causes, ..Truth::zero(study) };
    study.in_each_weather().into_iter().for_each(|(time, state)| add_states(state, hours, time, &mut truth));
    add(&mut truth.causes[3], truth.system, 1.0);
    add(&mut truth.causes[3], transport.system, -1.0);
    truth
}

fn add(sum: &mut Indices, more: Indices, factor: f64) {
    *sum = std::array::from_fn(|at| sum[at] + factor * more[at]);
}

/// For a study with no weather, which holds for a share of the `time`.
fn add_states(study: &Study, hours: &[i64], time: f64, truth: &mut Truth) {
    let levels: Vec<_> = study.component_ids().map(|id| levels(study, id)).collect();
    for mut number in 0..levels.iter().map(Vec::len).product() {
        let mut at = Vec::new();
        for own in &levels {
            at.push(number % own.len());
            number /= own.len();
        }
        let (amounts, chances): (Vec<f64>, Vec<f64>) = at.iter().zip(&levels).map(|(&at, own)| own[at]).unzip();
        let (state, probability) = (
            State { study, amounts: &amounts, rating_scale: 1.0, uprated: None },
            time * chances.iter().product::<f64>(),
        );
        let (system, by_node) = state.indices(hours, true);
        add(&mut truth.system, system, probability);
        truth.nodes.iter_mut().zip(by_node).for_each(|(sum, own)| add(sum, own, probability));
        for (id, component) in study.components().iter().enumerate() {
            let others: f64 = chances.iter().enumerate().filter(|&(other, _)| other != id).map(|(_, p)| p).product();
            let others = time * others;
            add(&mut truth.perfect[id], system, if at[id] == 0 { others } else { 0.0 });
            add(&mut truth.failed[id], system, if at[id] + 1 == levels[id].len() { others } else { 0.0 });
            if let Element::Branch(index) = component.origin
                && at[id] == 0
                && study.network().branches()[index].rating.is_some()
            {
                add(&mut truth.rating_worth[id], system, probability);
                add(
                    &mut truth.rating_worth[id],
                    State { uprated: Some(index), ..state }.indices(hours, false).0,
                    -probability,
                );
            }
        }
    }
}
