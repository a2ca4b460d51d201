//! Adds up what separate eliminations found, each for its own load points, into every
//! component's importance.

use rayon::prelude::*;

use super::risk::SupplyRisk;
use crate::{
    base::Estimate,
    connectivity::{Conditional, solution::is_at_most},
    model::{ComponentId, Study},
};

/// Bounds are widened by this share of their size, which is far more than rounding can move a
/// sum of products that are not negative.
const ROUNDING: f64 = 1e-12;
/// The components whose effects are summed together, which fit the cache.
const CHUNK: usize = 8192;

/// Some load points' weighted risk, given one component's state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effect {
    pub component: ComponentId,
    pub working: SupplyRisk<f64>,
    pub failed: SupplyRisk<f64>,
    /// `failed.unsupplied − working.unsupplied`, found before they were rounded.
    pub difference: f64,
    /// What a unit's derated states add to `working.unsupplied` on average.
    pub derating: f64,
}

impl Effect {
    /// Of a component that has no bearing on what is known of the risk.
    pub fn none(component: ComponentId, risk: SupplyRisk<f64>) -> Self {
        Self { component, working: risk, failed: risk, difference: 0.0, derating: 0.0 }
    }

    pub fn add(&mut self, other: &Self) {
        self.working += other.working;
        self.failed += other.failed;
        self.difference += other.difference;
        self.derating += other.derating;
    }
}

/// Some load points' share of the system's risk, and the components that they depend on.
#[derive(Clone, Debug)]
pub(super) struct Contribution {
    pub total: SupplyRisk<f64>,
    /// In the order of their components.
    pub effects: Vec<Effect>,
    /// The rounding in each effect's difference, as a share of its terms.
    pub noise: f64,
}

impl Contribution {
    /// Of load points about which nothing is known.
    pub fn unknown(weight: f64) -> Self {
        Self { total: SupplyRisk { unsupplied: 0.0, unknown: weight }, effects: Vec::new(), noise: 0.0 }
    }

    /// The lower bounds of one elimination with the upper bounds of another.
    pub fn between(lower: Self, upper: &Self) -> Self {
        let span = |low: &Effect, high: &Effect| Effect {
            working: low.working.up_to(high.working),
            failed: low.failed.up_to(high.failed),
            ..*low
        };
        let only_below = |low: &Effect| span(low, &Effect::none(low.component, upper.total));
        let (mut below, mut effects) = (lower.effects.iter().peekable(), Vec::new());
        for high in &upper.effects {
            effects.extend(std::iter::from_fn(|| below.next_if(|low| low.component < high.component)).map(only_below));
            let low = below.next_if(|low| low.component == high.component);
            effects.push(span(low.unwrap_or(&Effect::none(high.component, lower.total)), high));
        }
        effects.extend(below.map(only_below));
        effects.shrink_to_fit();
        Self { total: lower.total.up_to(upper.total), effects, noise: lower.noise }
    }
}

impl SupplyRisk<f64> {
    /// From this lower bound to another's upper one. Two eliminations round differently, so the
    /// result never claims to be exact unless it is zero.
    pub fn up_to(self, upper: Self) -> Self {
        debug_assert!(is_at_most(self.unsupplied, upper.unsupplied + upper.unknown), "{self:?} is above {upper:?}");
        Self {
            unsupplied: self.unsupplied,
            unknown: (upper.unsupplied + upper.unknown - self.unsupplied).max(self.unsupplied * f64::EPSILON),
        }
    }

    pub fn bounds(self) -> Estimate {
        debug_assert!(
            self.unsupplied >= 0.0 && self.unknown >= 0.0 && is_at_most(self.unsupplied, 1.0),
            "{self:?} is no probability"
        );
        widened(
            self.unsupplied,
            self.unsupplied + self.unknown,
            if self.unknown > 0.0 { self.unsupplied + self.unknown } else { 0.0 },
        )
    }
}

/// Bounds on a probability whose terms have about the size `scale`.
fn widened(lower: f64, upper: f64, scale: f64) -> Estimate {
    Estimate::bounded((lower - ROUNDING * scale).clamp(0.0, 1.0), (upper + ROUNDING * scale).clamp(0.0, 1.0))
}

/// `contributions` must cover each load point once. `matters` is false for a component that is
/// on no path to any of them.
pub(super) fn conditionals(study: &Study, contributions: &[&Contribution], matters: &[bool]) -> Vec<Conditional> {
    let total = contributions.iter().fold(SupplyRisk::none(), |sum, contribution| sum + contribution.total);
    let fill = |(chunk, found): (usize, &mut [Conditional])| {
        let ids = chunk * CHUNK..chunk * CHUNK + found.len();
        // By component: its effects, and the total of the contributions that they came from.
        let nothing = |at| (Effect::none(ComponentId::new(at), SupplyRisk::none()), SupplyRisk::<f64>::none());
        let mut sums: Vec<_> = ids.clone().map(nothing).collect();
        for Contribution { effects, total, .. } in contributions {
            let first = effects.partition_point(|effect| effect.component.index() < ids.start);
            for effect in effects[first..].iter().take_while(|effect| effect.component.index() < ids.end) {
                let (sum, covered) = &mut sums[effect.component.index() - ids.start];
                sum.add(effect);
                *covered += *total;
            }
        }
        for (found, (mut effect, covered)) in found.iter_mut().zip(sums) {
            let rest = SupplyRisk {
                unsupplied: (total.unsupplied - covered.unsupplied).max(0.0),
                unknown: (total.unknown - covered.unknown).max(0.0),
            };
            effect.add(&Effect::none(effect.component, rest));
            *found = conditional(study, effect, total, matters[effect.component.index()]);
        }
    };
    let zero = Estimate::exact(0.0);
    let mut found = vec![
        Conditional { failed: zero, perfect: zero, birnbaum: zero, improvement: None, is_mixed: false };
        matters.len()
    ];
    found.par_chunks_mut(CHUNK).enumerate().for_each(fill);
    found
}

fn conditional(study: &Study, effect: Effect, total: SupplyRisk<f64>, matters: bool) -> Conditional {
    let Effect { working, failed, difference, derating, .. } = effect;
    let scale = if working.unknown + failed.unknown > 0.0 { failed.unsupplied + failed.unknown } else { 0.0 };
    let birnbaum = if matters {
        widened(difference - working.unknown, difference + failed.unknown, scale)
    } else {
        Estimate::exact(0.0)
    };
    let improvement = study.unit(effect.component).filter(|unit| !unit.derated.is_empty()).map(|_| {
        let known = derating + difference * study.availability(effect.component).q();
        if matters { widened(known - working.unknown, known + total.unknown, scale) } else { Estimate::exact(0.0) }
    });
    Conditional { failed: failed.bounds(), perfect: working.bounds(), birnbaum, improvement, is_mixed: false }
}
