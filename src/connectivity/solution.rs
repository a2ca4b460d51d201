//! What every connectivity method answers.

use crate::{
    base::{Estimate, Stop},
    model::{ComponentId, Study},
    stats::{Conditional, Measure},
};

/// A method's raw answer, from which every other index follows.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    /// The weighted mean of the load points' unreliabilities.
    pub system: Estimate,
    /// In the order of the study's load points.
    pub unreliability: Vec<Estimate>,
    /// In the same order, where every component has rates and the method gives frequencies.
    pub failures_per_year: Option<Vec<Estimate>>,
    /// In the order of the study's components.
    pub components: Vec<Conditional>,
    /// How far rounding may move a Birnbaum importance, as a share of U1.
    pub rounding: f64,
    /// How many states were drawn, if the method samples.
    pub samples: Option<u64>,
    pub stop: Option<Stop>,
}

impl Solution {
    /// One importance of a component of the `study` that was solved.
    pub fn measure(&self, study: &Study, id: ComponentId, measure: Measure) -> Estimate {
        let availability = study.availability(id);
        self.components[id.index()].measure(measure, self.system, [availability.p(), availability.q()])
    }

    /// U − U0: what the component's perfection would save.
    pub fn saved(&self, study: &Study, id: ComponentId) -> Estimate {
        self.measure(study, id, Measure::ImprovementPotential)
    }

    /// Asserts, in a debug build, what is true of every answer that is exact or has certified bounds.
    /// Supply only gains from a working component, so 0 ≤ U0 ≤ U ≤ U1 ≤ 1, and Birnbaum is U1 − U0.
    pub(super) fn checked(self) -> Self {
        let is_probability = |figure: &Estimate| figure.lower() >= 0.0 && figure.upper() <= 1.0;
        debug_assert!(self.unreliability.iter().all(is_probability), "{:?}", self.unreliability);
        for given @ Conditional { failed, perfect, birnbaum, .. } in &self.components {
            debug_assert!(
                [failed, perfect, birnbaum].into_iter().all(is_probability)
                    && is_at_most(perfect.lower(), self.system.upper())
                    && is_at_most(self.system.lower(), failed.upper())
                    && is_at_most(perfect.lower() + birnbaum.lower(), failed.upper())
                    && is_at_most(failed.lower(), perfect.upper() + birnbaum.upper()),
                "{given:?} does not fit the system's {:?}",
                self.system
            );
        }
        self
    }
}

/// Whether `a <= b`, but for the rounding of a long sum.
pub(super) fn is_at_most(a: f64, b: f64) -> bool {
    a <= b * (1.0 + 1e-9) + 1e-15
}
