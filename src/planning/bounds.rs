//! Certified bounds on the risk of a pair that was not solved.

use super::{Planner, Risk};
use crate::{
    base::{Certainty, Estimate, Method},
    composite,
    model::ComponentId,
};

/// What the normal solve says of any pair.
pub(super) struct Bounds<'a> {
    planner: &'a Planner<'a>,
    /// By component.
    birnbaum: Vec<Estimate>,
    /// By node: the least probability that it is normally supplied.
    reliability: Vec<f64>,
}

impl<'a> Bounds<'a> {
    pub fn new(planner: &'a Planner<'a>) -> Self {
        let mut reliability = vec![0.0; planner.study.network().nodes().len()];
        for point in &planner.normal_state.analysis.load_points {
            reliability[point.node.index()] = point.indices.reliability().lower();
        }
        Self { planner, birnbaum: planner.normal_state.birnbaum(), reliability }
    }

    /// From below, the load points cut off are lost and the rest are no better than normal. From
    /// above, b is out with probability q(b), so a's Birnbaum importance with b out is at most its
    /// normal one over q(b). Under weather, the least q of any state serves.
    pub fn of(&self, [a, b]: [ComponentId; 2], cut_off: &[usize]) -> Risk {
        let Planner { study, alone, normal, .. } = self.planner;
        let (with_a, with_b) = (alone[a.index()], alone[b.index()]);
        let points = cut_off.iter().map(|&point| study.load_points()[point]);
        let lost: f64 = points.map(|point| point.weight * self.reliability[point.node.index()]).sum();
        let lower = (normal.risk.unreliability.lower() + lost)
            .max(with_a.unreliability.lower())
            .max(with_b.unreliability.lower());
        let upper = |first: ComponentId, second: ComponentId| {
            let rise = (1.0 - study.least_unavailability(second)) * self.birnbaum[second.index()].upper();
            alone[first.index()].unreliability.upper() + rise / study.least_unavailability(first)
        };
        // With q = 0 there is no bound, and `min` passes over the NaN or the infinity.
        let upper = upper(a, b).min(upper(b, a)).min(1.0);
        let unreliability = if self.planner.settings.method == Method::MonteCarlo {
            Estimate::bounded(self.planner.weight(cut_off).min(1.0), 1.0)
        } else {
            Estimate::bounded(lower.min(1.0), upper)
        };
        let composite = with_a.composite.zip(with_b.composite).map(|risks| self.composite([a, b], risks));
        Risk { unreliability, composite }
    }

    /// What each alone proves of a composite risk with both out. It is no less than either only
    /// where no outage can help. It is at most a's over q(b), which holds of anything not negative.
    fn composite(&self, pair: [ComponentId; 2], (a, b): (composite::Risk, composite::Risk)) -> composite::Risk {
        let [q_a, q_b] = pair.map(|id| self.planner.study.least_unavailability(id));
        let proven = |figure: Estimate| match figure.certainty() {
            Certainty::Sampled => (0.0, f64::INFINITY),
            _ => (figure.lower(), figure.upper()),
        };
        let both = |a: Estimate, b: Estimate| {
            let (a, b) = (proven(a), proven(b));
            let lower = if self.planner.is_monotone { a.0.max(b.0) } else { 0.0 };
            Estimate::bounded(lower, f64::INFINITY.min(a.1 / q_b).min(b.1 / q_a))
        };
        let either = |a: Option<Estimate>, b: Option<Estimate>| a.zip(b).map(|(a, b)| both(a, b));
        composite::Risk {
            lolp: both(a.lolp, b.lolp).within(0.0, 1.0),
            edns_mw: both(a.edns_mw, b.edns_mw),
            lole_hours: either(a.lole_hours, b.lole_hours),
            lole_days: either(a.lole_days, b.lole_days),
            eens_mwh: either(a.eens_mwh, b.eens_mwh),
        }
    }
}
