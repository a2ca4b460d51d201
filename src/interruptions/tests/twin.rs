//! The model done naively: every element is a part, and every question searches the whole network.

use std::collections::BTreeSet;

use crate::model::{Device, Network, Quantity};

pub type Set = BTreeSet<usize>;

#[derive(Clone, Default)]
pub struct Part {
    pub device: Option<Device>,
    pub is_tie: bool,
    pub switching: f64,
    pub stuck: f64,
    pub transfer: f64,
    pub rating: Option<f64>,
    /// Rate and hours: of failures, and of maintenance.
    pub failure: [f64; 2],
    pub maintenance: [f64; 2],
    pub passive: f64,
    pub temporary: f64,
    pub demand: f64,
    /// Of a group, which is a part with no wires.
    pub members: Set,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Active,
    Passive,
    Temporary,
}

/// Sustained interruptions and their hours, the repair part of each, momentary ones, and planned ones and their hours.
pub type Figures = [f64; 7];

/// Nodes come first, so that a node's index is its part's.
pub struct Twin {
    pub parts: Vec<Part>,
    /// From, to, and whether supply also passes back.
    wires: Vec<(usize, usize, bool)>,
    sources: Vec<usize>,
}

pub fn union(a: &Set, b: &Set) -> Set {
    a | b
}

impl Twin {
    pub fn new(network: &Network) -> Self {
        let part = |failure: Option<crate::model::FailureData>, operation: &crate::model::Operation| {
            let get = |quantity, default| operation.get(quantity).unwrap_or(default);
            let hours = failure.and_then(|data| data.repair_hours).unwrap_or(0.0);
            let odds = failure.map_or(0.0, |data| data.availability.q() / data.availability.p());
            let is_tie = operation.normally_open;
            Part {
                device: operation.device.filter(|_| !is_tie),
                is_tie,
                switching: get(Quantity::SwitchingTime, 1.0),
                stuck: get(Quantity::StuckProbability, 0.0),
                transfer: get(Quantity::TransferProbability, 1.0),
                failure: [if odds > 0.0 { odds * 8760.0 / hours } else { 0.0 }, hours],
                maintenance: [get(Quantity::MaintenanceRate, 0.0), get(Quantity::MaintenanceTime, 0.0)],
                passive: if is_tie { 1.0 } else { get(Quantity::PassiveFraction, 0.0) },
                temporary: if is_tie { 0.0 } else { get(Quantity::TemporaryRate, 0.0) },
                ..Part::default()
            }
        };
        let nodes = network.nodes().iter();
        let parts =
            nodes.map(|n| Part { demand: n.demand.unwrap_or_default().get(), ..part(n.extra.failure, &n.operation) });
        let sources = (0..network.nodes().len()).filter(|&at| network.nodes()[at].is_source()).collect();
        let mut twin = Self { parts: parts.collect(), wires: Vec::new(), sources };
        let mut bodies = Vec::new();
        for branch in network.branches() {
            bodies.push(twin.parts.len());
            let (body, own) = (twin.parts.len(), part(branch.failure, &branch.operation));
            twin.parts.push(Part { rating: branch.rating.map(|mw| mw.get()).filter(|_| own.is_tie), ..own.clone() });
            for (end, node) in branch.end_indices().enumerate() {
                let (device, stuck) = match branch.operation.end_devices[end.min(1)] {
                    _ if own.is_tie || own.device.is_some() => (Some(Device::Disconnector), 0.0),
                    None if !network.names_devices() => (Some(Device::Breaker), own.stuck),
                    None if twin.sources.contains(&node) => (Some(Device::Breaker), 0.0),
                    named => (named, own.stuck),
                };
                let Some(device) = device else {
                    twin.wires.push((node, body, true));
                    continue;
                };
                let (middle, [from, to]) = (twin.parts.len(), if end == 0 { [node, body] } else { [body, node] });
                twin.parts.push(Part { device: Some(device), switching: own.switching, stuck, ..Part::default() });
                twin.wires.extend([(from, middle, !branch.one_way), (middle, to, !branch.one_way)]);
            }
        }
        for group in &network.groups {
            let member = |name: &String| match name.strip_prefix("node:") {
                Some(node) => network.node_named(node).unwrap().index(),
                None => bodies[network.branch_index(name).unwrap()],
            };
            let members = group.members.iter().map(member).collect();
            twin.parts.push(Part { members, ..part(Some(group.failure), &Default::default()) });
        }
        twin
    }

    /// What a part's fault strikes.
    fn struck(&self, part: usize) -> Set {
        if self.parts[part].members.is_empty() { [part].into() } else { self.parts[part].members.clone() }
    }

    /// The same, but for what is dead already.
    fn faulted(&self, part: usize, away: &Set) -> Set {
        &self.struck(part) - &union(away, &self.ties())
    }

    pub fn all(&self, test: impl Fn(&Part) -> bool) -> Set {
        (0..self.parts.len()).filter(|&at| test(&self.parts[at])).collect()
    }

    pub fn ties(&self) -> Set {
        self.all(|part| part.is_tie)
    }

    fn grow(&self, mut found: Set, stop: &Set, any_way: bool) -> Set {
        loop {
            let size = found.len();
            for &(a, b, both) in &self.wires {
                for (from, to) in [(a, b)].into_iter().chain((both || any_way).then_some((b, a))) {
                    if found.contains(&from) && !stop.contains(&to) {
                        found.insert(to);
                    }
                }
            }
            if found.len() == size {
                return found;
            }
        }
    }

    pub fn live(&self, out: &Set) -> Set {
        self.grow(self.sources.iter().copied().filter(|source| !out.contains(source)).collect(), out, false)
    }

    fn touches(&self, part: usize, set: &Set) -> bool {
        self.wires.iter().any(|&(a, b, _)| a == part && set.contains(&b) || b == part && set.contains(&a))
    }

    pub fn block(&self, part: usize) -> Set {
        let switches = self.all(|part| part.is_tie || part.device.is_some());
        union(&self.struck(part), &self.grow(&self.struck(part) - &switches, &switches, true))
    }

    /// The zone, and the devices that trip.
    pub fn clear(&self, part: usize, kind: Kind, away: &Set, stuck: Option<usize>) -> (Set, Set) {
        if kind == Kind::Passive {
            return (self.block(part), Set::new());
        }
        let mut guards = self.all(|part| part.device.is_some_and(Device::protects));
        guards.retain(|&guard| Some(guard) != stuck && !self.struck(part).contains(&guard) && !away.contains(&guard));
        let open = union(away, &self.ties());
        let zone = self.grow(self.faulted(part, away), &union(&guards, &open), true);
        let live = self.live(&union(&zone, &open));
        guards.retain(|&guard| self.touches(guard, &zone) && self.touches(guard, &live));
        (zone, guards)
    }

    /// What is out this long after the fault.
    pub fn out_at(&self, time: f64, part: usize, kind: Kind, tripped: &Set, away: &Set) -> Set {
        let recloses = |part: &Part| kind == Kind::Temporary && part.device == Some(Device::Recloser);
        let ready = self.all(|p| (p.is_tie || p.device.is_some()) && (p.switching <= time || recloses(p)));
        let open = union(tripped, &self.ties());
        let dead = match kind {
            Kind::Active => union(
                &self.struck(part),
                &self.grow(self.faulted(part, away), &union(&union(&ready, &open), away), true),
            ),
            Kind::Passive => self.block(part),
            Kind::Temporary => Set::new(),
        };
        union(&union(&dead, away), &(&open - &ready))
    }

    fn served(&self, load: usize, out: &Set) -> f64 {
        let rated = &self.all(|part| part.rating.is_some()) - out;
        let firm = self.live(&union(out, &rated));
        if !self.live(out).contains(&load) || firm.contains(&load) {
            return f64::from(firm.contains(&load));
        }
        let island = self.grow([load].into(), &union(&union(out, &rated), &firm), true);
        let is_fed = |tie: usize| {
            self.wires
                .iter()
                .any(|&(a, b, both)| b == tie && firm.contains(&a) || both && a == tie && firm.contains(&b))
        };
        let feeding = rated.iter().filter(|&&tie| self.touches(tie, &island) && is_fed(tie));
        let spare: f64 = feeding.filter_map(|&tie| self.parts[tie].rating).sum();
        let demand: f64 = island.iter().map(|&at| self.parts[at].demand).sum();
        if spare > 0.0 { (spare / demand).min(1.0) } else { 0.0 }
    }

    /// Each share of a dark load that comes back, with the hours that it waits.
    fn waits(&self, load: usize, part: usize, kind: Kind, tripped: &Set, away: &Set) -> Vec<(f64, f64)> {
        let mut times: Vec<f64> = self.parts.iter().map(|part| part.switching).chain([0.0]).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        let repair = if kind == Kind::Temporary { f64::INFINITY } else { self.parts[part].failure[1] };
        let (mut back, mut waits) = (0.0, Vec::new());
        for time in times {
            let share = self.served(load, &self.out_at(time, part, kind, tripped, away)).max(back);
            waits.push((share - back, time.min(repair)));
            back = share;
        }
        waits.push((1.0 - back, repair));
        waits.retain(|wait| wait.0 > 0.0);
        waits
    }

    /// Each set of unusable ties, with its probability.
    pub fn tie_cases(&self) -> Vec<(Set, f64)> {
        let split = |cases: Vec<(Set, f64)>, tie: usize| {
            let usable = self.parts[tie].transfer;
            let both = |(set, p): (Set, f64)| [(union(&set, &[tie].into()), p * (1.0 - usable)), (set, p * usable)];
            cases.into_iter().flat_map(both).filter(|case| case.1 > 0.0).collect()
        };
        self.ties().into_iter().fold(vec![(Set::new(), 1.0)], split)
    }

    pub fn kinds(&self, part: usize) -> impl Iterator<Item = (Kind, f64)> {
        let Part { failure: [rate, _], passive, temporary, .. } = self.parts[part];
        let kinds =
            [(Kind::Active, rate * (1.0 - passive)), (Kind::Passive, rate * passive), (Kind::Temporary, temporary)];
        kinds.into_iter().filter(|kind| kind.1 > 0.0)
    }

    pub fn figures(&self, load: usize, has_pairs: bool, blink: f64) -> Figures {
        let mut total = Figures::default();
        for (unusable, weight) in self.tie_cases() {
            let mut sums = Figures::default();
            for part in 0..self.parts.len() {
                self.single(load, part, &unusable, blink, &mut sums);
                for other in
                    (0..self.parts.len()).filter(|other| has_pairs && !self.block(part).is_subset(&self.block(*other)))
                {
                    self.pair(load, [part, other], &unusable, blink, &mut sums);
                }
            }
            total.iter_mut().zip(sums).for_each(|(total, sum)| *total += weight * sum);
        }
        total
    }

    fn is_dark(&self, load: usize, out: &[&Set]) -> bool {
        !self.live(&out.iter().copied().flatten().copied().collect()).contains(&load)
    }

    fn single(&self, load: usize, part: usize, unusable: &Set, blink: f64, sums: &mut Figures) {
        let (own, none) = (&self.parts[part], Set::new());
        let is_cut = self.is_dark(load, &[&self.block(part), unusable]);
        if is_cut {
            add(sums, &[0, 2], own.failure[0], own.failure[1]);
            add(sums, &[5], own.maintenance[0], own.maintenance[1]);
        }
        for (kind, rate) in self.kinds(part).filter(|kind| !is_cut || kind.0 == Kind::Temporary) {
            let tripped = self.clear(part, kind, &none, None).1;
            let sticking: Vec<_> = tripped.iter().map(|&device| (Some(device), self.parts[device].stuck)).collect();
            let clean = 1.0 - sticking.iter().map(|outcome| outcome.1).sum::<f64>();
            for (stuck, probability) in sticking.into_iter().chain([(None, clean)]) {
                let (zone, backup) = self.clear(part, kind, &none, stuck);
                let open = &union(&tripped, &backup) - &stuck.into_iter().collect();
                if self.is_dark(load, &[&zone, &self.ties()]) {
                    for (share, hours) in self.waits(load, part, kind, &open, unusable) {
                        add_switching(sums, rate * probability * share, hours, hours <= blink);
                    }
                }
            }
        }
    }

    fn pair(&self, load: usize, [part, other]: [usize; 2], unusable: &Set, blink: f64, sums: &mut Figures) {
        let Part { failure, maintenance, .. } = self.parts[other];
        if failure[0] + maintenance[0] == 0.0 || self.kinds(part).next().is_none() {
            return;
        }
        let (block, away, ties) = (self.block(part), self.block(other), self.ties());
        let is_cut = self.is_dark(load, &[&block, &away, unusable]);
        let is_minimal = is_cut && !self.is_dark(load, &[&block, unusable]) && !self.is_dark(load, &[&away, unusable]);
        let both = |a: f64, b: f64| a * b / (a + b);
        for ([often, long], is_repair) in [(failure, true), (maintenance, false)] {
            let [rate, hours] = self.parts[part].failure;
            if is_minimal && often * rate > 0.0 {
                add(sums, if is_repair { &[0, 2] } else { &[0] }, rate * often * long / 8760.0, both(hours, long));
            }
            for (kind, rate) in self.kinds(part).filter(|kind| often > 0.0 && (!is_cut || kind.0 == Kind::Temporary)) {
                let (alone, (zone, tripped)) =
                    (self.clear(part, kind, &Set::new(), None).0, self.clear(part, kind, &away, None));
                let is_new = !self.is_dark(load, &[&alone, &ties]) && !self.is_dark(load, &[&away, &ties]);
                if is_new && self.is_dark(load, &[&zone, &away, &ties]) {
                    for (share, hours) in self.waits(load, part, kind, &tripped, &union(&away, unusable)) {
                        let window = if is_repair { long + hours } else { long };
                        add_switching(sums, rate * share * often * window / 8760.0, both(hours, long), hours <= blink);
                    }
                }
            }
        }
    }

    /// The repair part, as a frequency and hours a year, over every state of the parts that fail.
    pub fn exact_repair(&self, load: usize) -> [f64; 2] {
        let failing: Vec<usize> = self.all(|part| part.failure[0] > 0.0).into_iter().collect();
        let odds = |at: usize| self.parts[at].failure[0] * self.parts[at].failure[1] / 8760.0;
        let is_down = |state: usize, bit: usize| state >> bit & 1 == 1;
        let blocks: Vec<Set> = failing.iter().map(|&part| self.block(part)).collect();
        let mut total = [0.0; 2];
        for (unusable, weight) in self.tie_cases() {
            let is_dark = |state: usize| {
                let down = blocks.iter().enumerate().filter(|&(bit, _)| is_down(state, bit)).map(|(_, block)| block);
                self.is_dark(load, &down.chain([&unusable]).collect::<Vec<_>>())
            };
            let dark: Vec<bool> = (0..1 << failing.len()).map(is_dark).collect();
            for state in 0..dark.len() {
                let chance =
                    |(bit, &at): (usize, &usize)| if is_down(state, bit) { odds(at) } else { 1.0 } / (1.0 + odds(at));
                let probability = weight * failing.iter().enumerate().map(chance).product::<f64>();
                let fatal = (0..failing.len()).filter(|bit| !dark[state] && dark[state | 1 << bit]);
                total[0] += probability * fatal.map(|bit| self.parts[failing[bit]].failure[0]).sum::<f64>();
                total[1] += probability * 8760.0 * f64::from(dark[state]);
            }
        }
        total
    }
}

fn add(sums: &mut Figures, places: &[usize], rate: f64, hours: f64) {
    for &at in places {
        sums[at] += rate;
        sums[at + 1] += rate * hours;
    }
}

fn add_switching(sums: &mut Figures, rate: f64, hours: f64, is_momentary: bool) {
    if is_momentary { sums[4] += rate } else { add(sums, &[0], rate, hours) }
}
