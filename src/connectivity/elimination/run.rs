//! One elimination of one network, and all that can be read from its tape.

use std::sync::Arc;

use twofloat::TwoFloat;

use super::{
    contribution::{Contribution, Effect},
    plan::Plan,
    plants::{AmpleCapacity, Plants, Shortfalls},
    reduced::{Load, ReducedNetwork},
    risk::{SupplyRisk, two_states},
    tape::{Evaluation, Inputs, Pruning, Sensitivity, Tape},
    tuning::MAX_PRECISE_PAIRS,
};
use crate::{
    base::{Budget, Stop},
    model::Study,
    stats::{Dual, Lanes, Precise, Scalar, Vector},
};

/// It serves any study of the same graph. Where it counts plants as ample, their units must be the same too.
pub(super) struct Elimination {
    network: Arc<ReducedNetwork>,
    tape: Tape,
    ample: AmpleCapacity,
    pub pruning: Pruning,
    pub pairs: u64,
}

/// Every load's risk, and the contribution of the loads with their weights.
pub(super) type Weighed = (Vec<SupplyRisk<f64>>, Contribution);

/// A study of the network's graph, with a weight for each of the network's loads.
pub(super) type Case<'a> = (&'a Study, &'a [f64]);

impl Elimination {
    pub fn new(
        study: &Study,
        network: &Arc<ReducedNetwork>,
        plan: &Arc<Plan>,
        pruning: Pruning,
        budget: &Budget<'_>,
    ) -> Result<Self, Stop> {
        let ample = AmpleCapacity::new(&Plants::new(&[study], network), pruning.epsilon);
        let tape = Tape::record(study, network, plan, pruning, &ample, budget)?;
        Ok(Self { network: Arc::clone(network), tape, ample, pruning, pairs: budget.work() })
    }

    /// The sums and products of one pass.
    pub fn length(&self) -> usize {
        self.tape.length()
    }

    pub fn counts_plants_as_ample(&self) -> bool {
        self.ample.epsilon() > 0.0
    }

    /// Whether it is small enough to be evaluated to 32 digits, and gains by that.
    pub fn is_precise(&self) -> bool {
        self.pruning.threshold == 0.0 && self.pairs <= MAX_PRECISE_PAIRS
    }

    pub fn weigh(&self, case: Case<'_>, budget: &Budget<'_>) -> Result<Weighed, Stop> {
        let mut weighed = if self.is_precise() {
            self.weigh_in::<TwoFloat, f64>(&[case], &mut Vec::new(), budget)?
        } else {
            self.weigh_in::<f64, f64>(&[case], &mut Vec::new(), budget)?
        };
        Ok(weighed.remove(0))
    }

    /// The lower bounds of one elimination, if there is one, with the upper bounds of another.
    pub fn between(lower: Option<Weighed>, (mut risks, upper): Weighed) -> Weighed {
        let Some((lower_risks, lower)) = lower else { return (risks, upper) };
        risks.iter_mut().zip(lower_risks).for_each(|(risk, low)| *risk = low.up_to(*risk));
        (risks, Contribution::between(lower, &upper))
    }

    /// As many cases as there are lanes, or fewer, in one pass. `cells` is room to work in.
    pub fn weigh_lanes(
        &self,
        cases: &[Case<'_>],
        cells: &mut Vec<Lanes>,
        budget: &Budget<'_>,
    ) -> Result<Vec<Weighed>, Stop> {
        self.weigh_in::<Lanes, Lanes>(cases, cells, budget)
    }

    /// Units need no more digits than the doubles of `R`, since their importances are no differences.
    fn weigh_in<V: Vector<Lane: Precise>, R: Vector<Lane = f64>>(
        &self,
        cases: &[Case<'_>],
        cells: &mut Vec<V>,
        budget: &Budget<'_>,
    ) -> Result<Vec<Weighed>, Stop> {
        let in_lane = |lane: usize| cases[lane.min(cases.len() - 1)];
        let studies: Vec<&Study> = (0..V::LANES).map(|lane| in_lane(lane).0).collect();
        let weights: Vec<V> =
            (0..self.network.loads.len()).map(|load| V::from_fn(|lane| in_lane(lane).1[load].into())).collect();
        let (evaluation, shortfalls) = self.evaluate(&studies, &weights, cells, budget)?;
        let rounded = |value: V| R::from_fn(|lane| value.lane(lane).value());
        let islands = evaluation
            .islands
            .iter()
            .map(|&(island, weight)| (island, rounded(weight), rounded(shortfalls.of(island))));
        let units = Plants::<R>::new(&studies, &self.network).unit_effects(islands, budget.control())?;

        let weighed = |(lane, &(study, weights)): (usize, &Case<'_>)| {
            let weight_of = |wanted: fn(&Load) -> bool| -> f64 {
                self.network.loads.iter().zip(weights).filter(|(load, _)| wanted(load)).map(|(_, weight)| weight).sum()
            };
            let open_weight = weight_of(|load| matches!(load, Load::At(..)));
            // What the tape does not see: the loads that nothing reaches, and what ample plants may hide.
            let unseen = SupplyRisk {
                unsupplied: weight_of(|load| matches!(load, Load::Cut)),
                unknown: self.ample.epsilon() * open_weight,
            };
            let total = evaluation.total.lane(lane).rounded() + unseen;
            let mut effects = Vec::with_capacity(units.len() + evaluation.components.len());
            for unit in &units {
                let mut effect = unit.in_lane(lane, SupplyRisk { unsupplied: unseen.unsupplied, ..total });
                self.ample.widen(&mut effect, study.availability(unit.component).q(), open_weight);
                effects.push(effect);
            }
            effects.extend(evaluation.components.iter().map(|sensitivity| effect(sensitivity, lane, unseen)));
            effects.sort_by_cached_key(|effect| effect.component);
            let loads = self.loads(&evaluation, lane).into_iter().map(SupplyRisk::rounded).collect();
            (loads, Contribution { total, effects, noise: V::Lane::NOISE })
        };
        Ok(cases.iter().enumerate().map(weighed).collect())
    }

    /// Every load's risk, with its derivative that is the frequency of losing supply.
    pub fn frequencies(&self, study: &Study, budget: &Budget<'_>) -> Result<Vec<SupplyRisk<Dual>>, Stop> {
        let mut loads = self.loads(&self.evaluate::<Dual>(&[study], &[], &mut Vec::new(), budget)?.0, 0);
        let hidden = self.ample.hidden_frequency(study, &Plants::new(&[study], &self.network));
        loads.iter_mut().filter(|load| load.unknown.value > 0.0).for_each(|load| load.unknown.slope += hidden);
        Ok(loads)
    }

    /// `studies` is by lane.
    fn evaluate<V: Vector>(
        &self,
        studies: &[&Study],
        weights: &[V],
        cells: &mut Vec<V>,
        budget: &Budget<'_>,
    ) -> Result<(Evaluation<V>, Shortfalls<V>), Stop> {
        // Recording set aside the room for doubles.
        let (room, control) = (Budget::new(budget.control()).within(budget), budget.control());
        room.hold(self.tape.cells() * (size_of::<V>() - size_of::<f64>()))?;
        let shortfalls = Shortfalls::new(&Plants::new(studies, &self.network), self.tape.islands(), control)?;
        let states =
            &|component| [0, 1].map(|state| V::from_fn(|lane| two_states(studies[lane].failure(component))[state]));
        let evaluation = self.tape.evaluate(&Inputs { states, weights, shortfalls: &shortfalls, control }, cells)?;
        Ok((evaluation, shortfalls))
    }

    /// By load of the network.
    fn loads<V: Vector>(&self, evaluation: &Evaluation<V>, lane: usize) -> Vec<SupplyRisk<V::Lane>> {
        let unseen = |load: &Load| match load {
            Load::Supplied => SupplyRisk::none(),
            Load::Cut => SupplyRisk::unsupplied(1.0.into()),
            Load::At(..) => SupplyRisk { unknown: self.ample.epsilon().into(), ..SupplyRisk::none() },
        };
        let mut loads: Vec<_> = self.network.loads.iter().map(unseen).collect();
        evaluation.loads.iter().for_each(|&(load, risk)| loads[load as usize] += risk.lane(lane));
        loads
    }
}

fn effect<V: Vector<Lane: Precise>>(sensitivity: &Sensitivity<V>, lane: usize, unseen: SupplyRisk<f64>) -> Effect {
    let [apart, working, failed] =
        [&sensitivity.apart, &sensitivity.working, &sensitivity.failed].map(|risk| risk.lane(lane));
    let difference = failed.unsupplied.minus(working.unsupplied);
    Effect {
        component: sensitivity.component,
        working: (apart + working).rounded() + unseen,
        failed: (apart + failed).rounded() + unseen,
        // A branch that cannot matter must come out as 0, and not as the rounding of two equal sums.
        difference: if difference.abs() <= V::Lane::NOISE * failed.unsupplied.value() { 0.0 } else { difference },
        derating: 0.0,
    }
}
