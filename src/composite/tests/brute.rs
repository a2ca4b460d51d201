//! Every figure of a small study, from every cut of every state. It computes no flow, and reads
//! the network itself.

use std::array;

use crate::model::{ComponentId, Element, Megawatts, NodeId, Study};

/// LOLP, EDNS, LOLE and EENS.
pub type Indices = [f64; 4];

pub struct Truth {
    pub system: Indices,
    /// Generation, islanding, ratings and loop flows.
    pub causes: [Indices; 4],
    /// By node.
    pub nodes: Vec<Indices>,
    /// By component.
    pub failed: Vec<Indices>,
    pub perfect: Vec<Indices>,
    pub rating_worth: Vec<Indices>,
}

impl Truth {
    pub fn zero(study: &Study) -> Self {
        let by_component = || vec![[0.0; 4]; study.components().len()];
        Self {
            system: [0.0; 4],
            causes: [[0.0; 4]; 4],
            nodes: vec![[0.0; 4]; study.network().nodes().len()],
            failed: by_component(),
            perfect: by_component(),
            rating_worth: by_component(),
        }
    }
}

/// Stands for no limit, in MW.
const PLENTY: i64 = 1_000_000;

/// A branch's ends, whether it is one-way, and its rating.
type Line = (Vec<usize>, bool, i64);

struct Model<'a> {
    study: &'a Study,
    demand: Vec<i64>,
    judged: Vec<usize>,
    /// In MW.
    hours: &'a [i64],
}

fn whole(power: Megawatts) -> i64 {
    power.get() as i64
}

fn add(sum: &mut Indices, indices: Indices, factor: f64) {
    *sum = array::from_fn(|at| sum[at] + factor * indices[at]);
}

/// Every MW in the study must be a whole number.
pub fn truth(study: &Study, hours: &[i64]) -> Truth {
    let mut truth = Truth::zero(study);
    study.in_each_weather().into_iter().for_each(|(time, state)| add_states(state, hours, time, &mut truth));
    truth
}

/// For a study with no weather, which holds for a share of the `time`.
fn add_states(study: &Study, hours: &[i64], time: f64, truth: &mut Truth) {
    let demand: Vec<i64> = study.network().nodes().iter().map(|node| node.demand.map_or(0, whole)).collect();
    let judged = study.load_points().iter().map(|point| point.node.index()).filter(|&n| demand[n] > 0).collect();
    let model = Model { study, demand, judged, hours };
    let states = |id: ComponentId| match study.unit(id) {
        Some(unit) => unit.states().into_iter().map(|(left, p)| (whole(left), p)).collect(),
        None => vec![(1, study.availability(id).p()), (0, study.availability(id).q())],
    };
    let states: Vec<Vec<(i64, f64)>> = study.component_ids().map(states).collect();
    for mut number in 0..states.iter().map(Vec::len).product() {
        let mut digit = |levels: &Vec<_>| {
            let level = number % levels.len();
            number /= levels.len();
            level
        };
        let levels: Vec<usize> = states.iter().map(&mut digit).collect();
        let (amounts, chances): (Vec<i64>, Vec<f64>) = levels.iter().zip(&states).map(|(&at, all)| all[at]).unzip();
        let system = model.record(&with_members_out(study, &amounts), time * chances.iter().product::<f64>(), truth);
        for (id, &level) in levels.iter().enumerate() {
            let others: f64 = chances.iter().enumerate().filter(|&(other, _)| other != id).map(|(_, p)| p).product();
            let others = time * others;
            add(&mut truth.perfect[id], system, if level == 0 { others } else { 0.0 });
            add(&mut truth.failed[id], system, if level + 1 == states[id].len() { others } else { 0.0 });
        }
    }
}

fn with_members_out(study: &Study, amounts: &[i64]) -> Vec<i64> {
    let is_held = |id| study.groups().any(|group| amounts[group.index()] == 0 && study.members(group).contains(&id));
    study.component_ids().map(|id| if is_held(id) { 0 } else { amounts[id.index()] }).collect()
}

impl Model<'_> {
    fn record(&self, amounts: &[i64], probability: f64, truth: &mut Truth) -> Indices {
        let shares = self.shares(amounts, |_| 0);
        let system = self.indices(&self.judged, &shares);
        if probability == 0.0 || shares.iter().all(|(supply, demand)| supply >= demand) {
            return system;
        }
        add(&mut truth.system, system, probability);
        for &node in &self.judged {
            add(&mut truth.nodes[node], self.indices(&[node], &shares), probability);
        }
        let pooled = (self.supply(amounts).iter().sum(), self.demand.iter().sum());
        let plate = self.indices(&self.judged, &vec![pooled; shares.len()]);
        let unrated = self.indices(&self.judged, &self.shares(amounts, |_| PLENTY));
        for (cause, (more, less)) in [(plate, [0.0; 4]), (unrated, plate), (system, unrated)].into_iter().enumerate() {
            add(&mut truth.causes[cause], array::from_fn(|at| more[at] - less[at]), probability);
        }
        for (id, component) in self.study.components().iter().enumerate() {
            if let Element::Branch(raised) = component.origin {
                let uprated = self.indices(&self.judged, &self.shares(amounts, |branch| i64::from(branch == raised)));
                add(&mut truth.rating_worth[id], array::from_fn(|at| system[at] - uprated[at]), probability);
            }
        }
        system
    }

    /// By node, whether it works or not.
    fn supply(&self, amounts: &[i64]) -> Vec<i64> {
        let nodes = self.study.network().nodes();
        let mut supply: Vec<i64> =
            nodes.iter().map(|n| if n.source && n.units.is_empty() { PLENTY } else { 0 }).collect();
        for (component, amount) in self.study.components().iter().zip(amounts) {
            if let Element::Unit(node, _) = component.origin {
                supply[node.index()] += amount;
            }
        }
        supply
    }

    /// By node: the share of its peak that it can be served, as a fraction. The set of nodes with
    /// the least supply for its demand is settled first, then the next beside it, and so on.
    fn shares(&self, amounts: &[i64], extra: impl Fn(usize) -> i64) -> Vec<(i64, i64)> {
        let count = self.demand.len();
        let failed = |origin| self.study.components().iter().zip(amounts).any(|(c, &a)| c.origin == origin && a == 0);
        let alive: Vec<bool> = (0..count).map(|node| !failed(Element::Node(NodeId::new(node)))).collect();
        let branches = self.study.network().branches().iter().enumerate();
        let lines: Vec<Line> = branches
            .filter(|&(index, _)| !failed(Element::Branch(index)))
            .map(|(index, branch)| {
                let ends = branch.ends().map(NodeId::index).filter(|&end| alive[end]).collect();
                (ends, branch.one_way, branch.rating.map_or(PLENTY, whole) + extra(index))
            })
            .collect();
        let supply = self.supply(amounts);
        let members = |set: usize| (0..count).filter(move |node| set >> node & 1 == 1);
        let inflow = |set: usize| -> i64 {
            let own: i64 = members(set).filter(|&node| alive[node]).map(|node| supply[node]).sum();
            own + lines.iter().map(|line| entering(line, set)).sum::<i64>()
        };
        let cuts: Vec<(i64, i64)> =
            (0..1 << count).map(|set| (inflow(set), members(set).map(|n| self.demand[n]).sum())).collect();
        let (mut shares, mut settled) = (vec![(1, 1); count], 0);
        loop {
            let wider = (0..1_usize << count).filter(|&set| set & settled == settled && cuts[set].1 > cuts[settled].1);
            let gains = wider.map(|set| (set, (cuts[set].0 - cuts[settled].0, cuts[set].1 - cuts[settled].1)));
            let Some((set, share)) = gains.min_by(|(_, a), (_, b)| (a.0 * b.1).cmp(&(b.0 * a.1))) else {
                return shares;
            };
            members(set & !settled).for_each(|node| shares[node] = share);
            settled = set;
        }
    }

    fn indices(&self, nodes: &[usize], shares: &[(i64, i64)]) -> Indices {
        let peak = self.hours.iter().copied().max().unwrap_or(1);
        let at = |load: i64| {
            let short = |&node: &usize| {
                let (supply, demand) = shares[node];
                (self.demand[node] * (load * demand - supply * peak).max(0)) as f64 / (demand * peak) as f64
            };
            let mw: f64 = nodes.iter().map(short).sum();
            (f64::from(mw > 0.0), mw)
        };
        let (lole, eens) =
            self.hours.iter().map(|&load| at(load)).fold((0.0, 0.0), |sum, x| (sum.0 + x.0, sum.1 + x.1));
        [at(peak).0, at(peak).1, lole, eens]
    }
}

/// What a line can carry into a set of nodes. Each winding of a transformer has the rating.
fn entering((ends, one_way, rating): &Line, set: usize) -> i64 {
    let is_inside = |end: &usize| set >> end & 1 == 1;
    let inside = ends.iter().filter(|end| is_inside(end)).count();
    let crosses = inside > 0 && inside < ends.len() && !(*one_way && is_inside(&ends[0]));
    if crosses { *rating } else { 0 }
}

/// By node, in the state that leaves these `amounts` of each component: the share of its peak
/// that it can be served, as a fraction.
pub fn shares(study: &Study, amounts: &[i64]) -> Vec<(i64, i64)> {
    let demand = study.network().nodes().iter().map(|node| node.demand.map_or(0, whole)).collect();
    Model { study, demand, judged: Vec::new(), hours: &[] }.shares(&with_members_out(study, amounts), |_| 0)
}
