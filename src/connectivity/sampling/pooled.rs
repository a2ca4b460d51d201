//! Evaluates states in which a load point needs the capacity of several units, or a group has several gates.

use super::{
    Evaluator,
    draws::{Draws, Lane, each},
    sums::Pivots,
};
use crate::{
    base::{Budget, Control, Stop},
    connectivity::diagram::{Diagram, Goal, Scenario, Tracer},
    model::ComponentId,
};

/// The steps of search between two readings of the clock, well under a millisecond.
const CLOCK_STEPS: u64 = 20_000;

pub(super) struct Pooled<'a> {
    tracer: Tracer<'a>,
    loads: &'a [(Goal, f64)],
    /// By load point: components that supply it, if any can. In most states they all work.
    supports: Vec<Option<Vec<ComponentId>>>,
    suspects: Vec<ComponentId>,
    budget: Budget<'a>,
}

/// Nothing is out.
struct Intact;

impl Scenario for Intact {
    fn is_down(&self, _: ComponentId) -> bool {
        false
    }
}

impl<'a> Pooled<'a> {
    pub fn new(diagram: &'a Diagram, loads: &'a [(Goal, f64)], control: &'a Control) -> Self {
        let mut tracer = Tracer::new(diagram);
        let supports =
            loads.iter().map(|&(goal, _)| tracer.trace(goal, &Intact).then(|| tracer.support.clone())).collect();
        let budget = Budget::new(control).with_clock(CLOCK_STEPS, CLOCK_STEPS);
        Self { tracer, loads, supports, suspects: Vec::new(), budget }
    }
}

impl Evaluator for Pooled<'_> {
    fn evaluate(&mut self, draws: &Draws<'_>, unsupplied: &mut [u64]) -> Result<(), Stop> {
        let working = |support: &[ComponentId]| support.iter().fold(u64::MAX, |lanes, &id| lanes & draws.whole(id));
        for (load, &(goal, _)) in self.loads.iter().enumerate() {
            self.budget.check(self.tracer.steps, 0)?;
            let Some(support) = &self.supports[load] else {
                unsupplied[load] = u64::MAX;
                continue;
            };
            unsupplied[load] = !working(support);
            for lane in each(unsupplied[load]) {
                // What supplies it in one lane does so in every other where it all works.
                if unsupplied[load] >> lane & 1 == 1 && self.tracer.trace(goal, &draws.lane(lane)) {
                    unsupplied[load] &= !(working(&self.tracer.support) | 1 << lane);
                }
            }
        }
        Ok(())
    }

    /// Tries each component that might decide a load point the other way.
    fn examine(&mut self, lane: Lane<'_>, pivots: &mut Pivots) -> Result<(), Stop> {
        for (&(goal, weight), _) in self.loads.iter().zip(&self.supports).filter(|(_, support)| support.is_some()) {
            self.budget.check(self.tracer.steps, 0)?;
            let is_supplied = self.tracer.trace(goal, &lane);
            self.suspects.clone_from(if is_supplied { &self.tracer.support } else { &self.tracer.obstacles });
            self.suspects.sort_unstable();
            self.suspects.dedup();
            while let Some(id) = self.suspects.pop() {
                if self.tracer.trace(goal, &lane.with(id, !is_supplied)) != is_supplied {
                    pivots.add(id, weight, !is_supplied);
                } else if is_supplied {
                    // What this other support does without cannot be critical.
                    self.suspects.retain(|suspect| self.tracer.support.contains(suspect));
                }
            }
        }
        Ok(())
    }

    fn steps(&self) -> u64 {
        // A step of a short search costs more than one of a sweep over the whole grid.
        3 * self.tracer.steps
    }
}
