//! Each component's importance measures, and the ranking by them.

use rayon::prelude::*;
use serde::{Serialize, Serializer, ser::SerializeMap};

use super::shortlist::{MIN_TASK, Shortlist};
use crate::{
    base::{Estimate, SerializeEstimate},
    connectivity::Solution,
    model::{Availability, ComponentId, ComponentKind, Identity, Study},
    stats::{
        Conditional, Measure,
        ranking::{descending, is_unsolved},
    },
};

/// How much one component matters to the system. [`Measure`] defines each figure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Importance {
    pub(crate) component: ComponentId,
    /// The component's id, unique among those of its kind.
    pub id: String,
    /// Branch, node, unit or group.
    pub kind: ComponentKind,
    /// Its label, or else where it is.
    pub label: String,
    /// Its class, its ends and its row in the file.
    pub identity: Identity,
    /// Its own unavailability, q.
    pub unavailability: f64,
    /// U1 − U0.
    pub birnbaum: Estimate,
    /// Birnbaum · q / U.
    pub criticality: Estimate,
    /// U1 / U.
    pub raw: Estimate,
    /// U / U0.
    pub rrw: Estimate,
    /// U − U0.
    pub improvement_potential: Estimate,
    /// U1.
    pub(crate) unreliability_if_failed: Estimate,
    /// How far rounding may have moved the Birnbaum importance, as a share of it.
    blur: f64,
}

impl Importance {
    fn new(study: &Study, id: ComponentId, solution: &Solution) -> Self {
        let (component, given) = (study.component(id), &solution.components[id.index()]);
        let measure = |measure| solution.measure(study, id, measure);
        Self {
            component: id,
            id: component.id.clone(),
            kind: component.kind(),
            label: component.description(study.network()),
            identity: study.identity(component.origin),
            unavailability: study.availability(id).q(),
            birnbaum: given.birnbaum,
            criticality: measure(Measure::Criticality),
            raw: measure(Measure::Raw),
            rrw: measure(Measure::Rrw),
            improvement_potential: measure(Measure::ImprovementPotential),
            unreliability_if_failed: given.failed,
            blur: blur(given, solution),
        }
    }

    /// A figure as it may be printed. One that is exact, but is a difference so small that
    /// rounding reaches its first digits, gets bounds.
    pub(crate) fn printable(&self, measure: Measure) -> Estimate {
        let figure = self.measure(measure);
        if matches!(measure, Measure::Raw | Measure::Rrw) { figure } else { blurred(figure, self.blur) }
    }

    /// Whether anything worth telling is known of how much the component matters.
    pub(crate) fn is_solved(&self) -> bool {
        !is_unsolved(self.birnbaum, 1.0) || self.criticality.gap() < 0.5
    }

    /// One of the figures, by name.
    pub fn measure(&self, measure: Measure) -> Estimate {
        match measure {
            Measure::Criticality => self.criticality,
            Measure::Birnbaum => self.birnbaum,
            Measure::Raw => self.raw,
            Measure::Rrw => self.rrw,
            Measure::ImprovementPotential => self.improvement_potential,
        }
    }
}

fn blur(given: &Conditional, solution: &Solution) -> f64 {
    solution.rounding * given.failed.upper() / given.birnbaum.value()
}

fn blurred(figure: Estimate, blur: f64) -> Estimate {
    if figure.is_exact() && blur.is_finite() && blur > 1e-6 {
        return Estimate::bounded(figure.value() * (1.0 - blur).max(0.0), figure.value() * (1.0 + blur));
    }
    figure
}

/// The components of the shortlist, in order.
pub(super) fn ranked(study: &Study, solution: &Solution, shortlist: Shortlist) -> Vec<Importance> {
    let figures = |at: usize| {
        let (given, availability) = (&solution.components[at], study.availability(ComponentId::new(at)));
        let measure = |measure| solution.measure(study, ComponentId::new(at), measure);
        // What to look after first goes by criticality, among the components in service.
        let share =
            if availability == Availability::FAILED { Estimate::exact(0.0) } else { measure(Measure::Criticality) };
        [measure(shortlist.measure), blurred(share, blur(given, solution))]
    };
    let named = |at| Importance::new(study, ComponentId::new(at), solution);
    let rows = shortlist.rows(solution.components.len(), figures);
    let mut components: Vec<_> = rows.into_par_iter().with_min_len(MIN_TASK).map(named).collect();
    rank(&mut components, shortlist.measure);
    components
}

/// Sorts by `measure`, then by Birnbaum importance, then in file order.
pub(super) fn rank(components: &mut [Importance], measure: Measure) {
    components.sort_by_cached_key(|c| (descending(c.measure(measure)), descending(c.birnbaum), c.component));
}

impl Serialize for Importance {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("id", &self.id)?;
        map.serialize_entry("kind", &self.kind)?;
        map.serialize_entry("label", &self.label)?;
        self.identity.serialize_into(&mut map)?;
        map.serialize_entry("unavailability", &self.unavailability)?;
        map.estimate_with_ends("birnbaum", "birnbaum", self.birnbaum)?;
        for &(name, measure) in &Measure::NAMED[1..] {
            map.estimate(name, self.measure(measure))?;
        }
        map.end()
    }
}
