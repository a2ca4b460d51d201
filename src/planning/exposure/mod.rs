//! Which load points an outage cuts off outright, and which it leaves hanging on one component.
//!
//! These are questions about the graph, and their answers are exact. A load point's *single points
//! of failure* are the components any one of whose failures would cut it off: its dominators, with
//! the plants' capacities counted. Finding them afresh for each outage would be quadratic in the
//! grid, so the grid is first split into zones at its N-2 secure buses, and an outage is examined
//! only in the zones that it touches. With many sources those are small. With few, one zone may be the
//! whole grid, so its outages are examined in [`batches`].

mod batches;
mod radial;
mod security;
mod zone;

use std::{
    collections::BTreeSet,
    sync::{Mutex, PoisonError},
};

use rayon::prelude::*;

use self::zone::{Load, Zone};
use crate::{
    base::{Budget, Code, Control, Diagnostic, Error, Result, Stop, threads},
    graph::Search,
    model::{ComponentId, Study},
};

/// The steps that are taken even after a limit: enough for any usual grid, and well under a second.
const GRACE_STEPS: u64 = 5_000_000;
/// The same for preparing the zones, without which there is nothing to report: a few seconds.
const GRACE_STEPS_TO_PREPARE: u64 = 100_000_000;
/// The effects found between two reports of progress.
const REPORT_EVERY: usize = 64;
/// What one name in a result's lists costs, with its copies in the views.
pub(super) const BYTES_PER_NAME: usize = 128;

/// What an outage changes. Load points are given by their places in the study, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Effect {
    /// Those that were supplied, and are not.
    pub cut_off: Vec<usize>,
    /// Those still supplied that have a single point of failure which they did not have.
    pub hanging: Vec<usize>,
    /// Those new single points of failure.
    pub hanging_on: BTreeSet<ComponentId>,
}

impl Effect {
    /// With the same outage's effect in another zone.
    fn add(&mut self, other: Self) {
        self.cut_off.extend(other.cut_off);
        self.hanging.extend(other.hanging);
        self.hanging_on.extend(other.hanging_on);
    }

    fn sorted(mut self) -> Self {
        self.cut_off.sort_unstable();
        self.hanging.sort_unstable();
        self
    }

    fn note_single_points(&mut self, point: usize, before: &[ComponentId], mut now: Vec<ComponentId>) {
        now.retain(|id| before.binary_search(id).is_err());
        if !now.is_empty() {
            self.hanging.push(point);
            self.hanging_on.extend(now);
        }
    }
}

/// A study's grid, prepared for questions about one or two outages.
pub(super) struct Exposure {
    zones: Vec<Zone>,
    /// By component: the zones that it can affect.
    touched: Vec<Vec<usize>>,
    /// By load point: its zone and its place there, unless it is cut off already.
    homes: Vec<Option<(usize, usize)>>,
}

impl Exposure {
    pub fn new(study: &Study, control: &Control) -> Result<Self> {
        Self::prepare(study, &Budget::new(control).with_clock(GRACE_STEPS_TO_PREPARE, 0)).map_err(|stop| {
            let message = format!("{stop} before it was known which plants can reach each load point");
            let help = "allow more time and memory, or judge fewer load points, or leave the units' outages out";
            Error::TooLarge(Diagnostic::new(Code::InputTooLarge, message).with_help(help))
        })
    }

    fn prepare(study: &Study, budget: &Budget<'_>) -> Result<Self, Stop> {
        let buses = security::buses(study);
        let mut loads = vec![None; buses.len()];
        for (point, load) in study.load_points().iter().enumerate() {
            loads[load.node.index()] = Some(Load { point, need: security::need(load.demand) });
        }
        let mut exposure = Self {
            zones: Vec::new(),
            touched: vec![Vec::new(); study.components().len()],
            homes: vec![None; study.load_points().len()],
        };
        let (mut placed, mut search) = (vec![false; buses.len()], Search::new(buses.len()));
        // A zone is all that is joined by way of no secure bus, or else one secure bus.
        let around = |at: usize| {
            let (buses, bus) = (&buses, &buses[at]);
            let neighbours = bus.feeds.iter().map(|feed| feed.vertex).chain(bus.onward.iter().copied());
            neighbours.filter(move |&next| !bus.is_secure && !buses[next].is_secure)
        };
        for start in study.load_points().iter().map(|point| point.node.index()) {
            if !placed[start] {
                let members = search.run([start], around);
                members.iter().for_each(|&member| placed[member] = true);
                exposure.add(Zone::new(&buses, members, &loads, budget)?);
            }
        }
        Ok(exposure)
    }

    fn add(&mut self, zone: Zone) {
        let number = self.zones.len();
        zone.components().for_each(|id| self.touched[id.index()].push(number));
        for (at, (point, is_supplied)) in zone.points().enumerate() {
            self.homes[point] = is_supplied.then_some((number, at));
        }
        self.zones.push(zone);
    }

    /// The load points that have no supply even with nothing more out.
    pub fn already_cut_off(&self) -> Vec<usize> {
        (0..self.homes.len()).filter(|&point| self.homes[point].is_none()).collect()
    }

    /// The load points that hang on one component even with nothing more out.
    pub fn already_hanging(&self) -> Vec<usize> {
        let hangs = |(zone, at): (usize, usize)| self.zones[zone].has_single_point(at);
        (0..self.homes.len()).filter(|&point| self.homes[point].is_some_and(hangs)).collect()
    }

    fn single_points(&self, point: usize) -> Option<Vec<ComponentId>> {
        self.homes[point].map(|(zone, at)| self.zones[zone].normal_single_points(at))
    }

    fn touched_by(&self, id: ComponentId) -> impl Iterator<Item = &Zone> {
        self.touched[id.index()].iter().map(|&zone| &self.zones[zone])
    }

    /// What taking out one component does.
    pub fn effect(&self, id: ComponentId) -> Effect {
        let mut effect = Effect::default();
        self.touched_by(id).for_each(|zone| effect.add(zone.effect(id)));
        effect.sorted()
    }

    /// The load points that taking out two components newly cuts off.
    pub fn cut_off(&self, pair: [ComponentId; 2]) -> Vec<usize> {
        let zones: BTreeSet<usize> = pair.iter().flat_map(|id| &self.touched[id.index()]).copied().collect();
        let mut points: Vec<usize> = zones.into_iter().flat_map(|at| self.zones[at].cut_off(&pair)).collect();
        points.sort_unstable();
        points
    }

    /// What any number of outages do, given the exposure of the study `with_them` out.
    pub fn effect_of_many(&self, with_them: &Self) -> Effect {
        let mut effect = Effect::default();
        for point in 0..self.homes.len() {
            match (self.single_points(point), with_them.single_points(point)) {
                (None, _) => {}
                (Some(_), None) => effect.cut_off.push(point),
                (Some(before), Some(now)) => effect.note_single_points(point, &before, now),
            }
        }
        effect
    }

    /// Every component's effect, or `None` for those that a limit left unexamined.
    pub fn effects(&self, control: &Control) -> (Vec<Option<Effect>>, Option<Stop>) {
        threads::ensure();
        let budget = Budget::new(control).with_clock(GRACE_STEPS, 0);
        let (found, all) = (Mutex::new(Vec::new()), self.touched.iter().map(Vec::len).sum::<usize>());
        let record = |id: ComponentId, effect: Effect| {
            let names = effect.cut_off.len() + effect.hanging.len() + effect.hanging_on.len();
            budget.hold(names * BYTES_PER_NAME).and(budget.spend(names as u64))?;
            let mut found = found.lock().unwrap_or_else(PoisonError::into_inner);
            found.push((id, effect));
            if found.len() % REPORT_EVERY == 1 {
                control.report("finding what is cut off", found.len() as f64 / all as f64);
            }
            Ok(())
        };
        let stop = self.zones.par_iter().try_for_each(|zone| zone.examine(&budget, &record)).err();
        // Each with the number of its zones that are yet to tell.
        let mut effects: Vec<_> = self.touched.iter().map(|zones| (zones.len(), Effect::default())).collect();
        for (id, effect) in found.into_inner().unwrap_or_else(PoisonError::into_inner) {
            let (lacking, sum) = &mut effects[id.index()];
            *lacking -= 1;
            sum.add(effect);
        }
        (effects.into_iter().map(|(lacking, effect)| (lacking == 0).then(|| effect.sorted())).collect(), stop)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::{
        model::{Availability, Megawatts, Network, Unit},
        testing::{Recipe, random_study, supplied},
    };

    /// By the definitions, trying each further failure in turn.
    fn naive_effect(study: &Study, out: &[ComponentId]) -> Effect {
        let bit = |id: &ComponentId| 1_u64 << id.index();
        let normal: u64 = study.component_ids().filter(|&id| study.availability(id).p() > 0.0).map(|id| bit(&id)).sum();
        let up = out.iter().fold(normal, |up, id| up & !bit(id));
        let (before, now) = (supplied(study, normal), supplied(study, up));
        let mut effect =
            Effect { cut_off: (0..now.len()).filter(|&p| before[p] && !now[p]).collect(), ..<_>::default() };
        let mut hanging = BTreeSet::new();
        for id in study.component_ids() {
            let (alone, too) = (supplied(study, normal & !bit(&id)), supplied(study, up & !bit(&id)));
            for point in (0..now.len()).filter(|&p| now[p] && alone[p] && !too[p]) {
                hanging.insert(point);
                effect.hanging_on.insert(id);
            }
        }
        Effect { hanging: hanging.into_iter().collect(), ..effect }
    }

    /// A strip of buses behind one line, with some lines missing or one-way, some buses that fail, and some plants.
    fn strip(seed: u64) -> Study {
        let (rng, mut network) = (&mut ChaCha8Rng::seed_from_u64(seed), Network::new());
        let (width, buses, line) = (rng.random_range(2..7), 150, Availability::from_reliability(0.9).unwrap());
        network.node("plant").source();
        network.branch("", "plant", "0", line).unwrap();
        for (bus, next) in (0..buses).flat_map(|bus| [(bus, bus + 1), (bus, bus + width)]) {
            if rng.random_bool(0.85) {
                let branch = network.branch("", &bus.to_string(), &next.to_string(), line).unwrap();
                branch.one_way = seed % 2 == 1 && rng.random_bool(0.1);
            }
        }
        let megawatts = |size| Megawatts::new(size).unwrap();
        for bus in 0..buses {
            let node = network.node(&bus.to_string());
            node.demand = rng.random_bool(0.5).then(|| megawatts(rng.random_range(1.0..30.0)));
            if seed % 3 == 1 && rng.random_bool(0.5) {
                node.failure(line);
            }
            if seed % 5 == 1 && rng.random_bool(0.02) {
                node.unit(Unit::new(megawatts(10.0), line));
            }
        }
        Study::new(network).unwrap()
    }

    #[test]
    fn outages_examined_in_batches_have_the_effects_that_they_have_alone() {
        for seed in 0..12 {
            let (study, control) = (strip(seed), Control::new());
            let exposure = Exposure::new(&study, &control).unwrap();
            for (id, effect) in study.component_ids().zip(exposure.effects(&control).0) {
                assert_eq!(effect, Some(exposure.effect(id)), "seed {seed}, {id:?}");
                if id.index() % 16 == 0 {
                    let without = Exposure::new(&study.with_availabilities([(id, Availability::FAILED)]), &control);
                    assert_eq!(effect, Some(exposure.effect_of_many(&without.unwrap())), "seed {seed}, {id:?}");
                }
            }
        }
    }

    #[test]
    fn a_mesh_and_a_feeder_behind_one_line_take_few_passes() {
        let (mut network, line) = (Network::new(), Availability::from_reliability(0.9).unwrap());
        let mut join = |from: usize, to: usize| drop(network.branch("", &from.to_string(), &to.to_string(), line));
        (0..2000).for_each(|bus| join(bus, bus + 1));
        (1000..1996).for_each(|bus| join(bus, bus + 4));
        network.node("0").source();
        network.node("2000").load();
        let (study, control) = (Study::new(network).unwrap(), Control::new());
        let (exposure, budget) = (Exposure::new(&study, &control).unwrap(), Budget::new(&control));
        let [zone] = &exposure.zones[..] else { panic!("no bus is secure") };
        zone.examine(&budget, &|_, _| Ok(())).unwrap();
        assert!(budget.work() < 200 * zone.components.len() as u64, "{}", budget.work());
    }

    #[test]
    fn zones_that_do_not_fit_the_memory_limit_are_refused() {
        let study = random_study(1, Recipe::varied(1));
        let refusal = Exposure::new(&study, &Control::new().with_memory_limit_mb(0)).err().unwrap();
        assert!(matches!(refusal, Error::TooLarge(_)));
    }

    #[test]
    fn what_is_cut_off_and_hanging_agrees_with_trying_every_further_failure() {
        let mut with_secure_loads = 0;
        for seed in 0..288 {
            let plants = seed / 36 % 2 == 1;
            let groups = [0, 3, 0, 1, 0][seed as usize % 5];
            let study =
                random_study(seed, Recipe { max_nodes: 9, max_branches: 20, plants, groups, ..Recipe::varied(seed) });
            let exposure = Exposure::new(&study, &Control::new()).unwrap();
            with_secure_loads += usize::from(exposure.zones.len() > 2);
            let (effects, stop) = exposure.effects(&Control::new());
            assert_eq!(stop, None);
            let ids: Vec<_> = study.component_ids().collect();
            for (&id, effect) in ids.iter().zip(effects) {
                assert_eq!(effect, Some(naive_effect(&study, &[id])), "seed {seed}, {id:?}");
            }
            for out in ids.chunks_exact(3) {
                let with_them = study.with_availabilities(out.iter().map(|&id| (id, Availability::FAILED)));
                assert_eq!(
                    exposure.effect_of_many(&Exposure::new(&with_them, &Control::new()).unwrap()),
                    naive_effect(&study, out),
                    "seed {seed}"
                );
                assert_eq!(exposure.cut_off([out[0], out[2]]), naive_effect(&study, &[out[0], out[2]]).cut_off);
            }
        }
        assert!(with_secure_loads > 50, "the studies must exercise the split into zones");
    }
}
