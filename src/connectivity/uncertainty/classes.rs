//! What each class of data does to the system's figure, while the others stay at their stated rates.
//!
//! The variance that one class causes is found by quadrature over its own factor, so it has no
//! sampling error. What classes do only together is left out, and the shares sum to 1.

use rayon::prelude::*;

use super::{
    ClassEffect,
    factors::{Class, Factors, Z_OF_95TH},
    solver::DrawSolver,
};
use crate::{base::Result, connectivity::Solution, model::Study};

/// The deviates of the trapezoid rule, which converges fast on a smooth function times the normal
/// density. They reach far up, where a product of lognormal factors has its variance.
const NODES: usize = 14;
const FIRST_NODE: f64 = -3.75;
const STEP: f64 = 0.75;
/// So many classes are solved at each node. The others weigh least, and are taken to first order.
const MAX_SOLVED: usize = 24;

/// The largest share first.
pub(super) fn effects(
    study: &Study,
    stated: &Solution,
    factors: &Factors,
    solver: &DrawSolver,
) -> Result<Vec<ClassEffect>> {
    let nodes = (0..NODES).map(|at| FIRST_NODE + STEP * at as f64);
    let deviates: Vec<f64> = [-Z_OF_95TH, Z_OF_95TH].into_iter().chain(nodes).collect();
    // The system's figure is linear in one component's q, unless weather gives it several.
    let first_order = |class: &Class, z: f64| {
        let rise = |(id, factor)| {
            let availability = study.availability(id);
            stated.saved(study, id).value() * (availability.with_rate_times(factor).q() / availability.q() - 1.0)
        };
        (stated.system.value() + class.factors(z).map(rise).sum::<f64>()).clamp(0.0, 1.0)
    };
    let is_curved = |class: &&Class| class.members.len() > 1 || study.has_weather();
    let last_solved = factors.classes.iter().enumerate().filter(|(_, class)| is_curved(class)).nth(MAX_SOLVED - 1);
    let effect = |(at, class): (usize, &Class)| {
        let mut figures: Vec<f64> = deviates.iter().map(|&z| first_order(class, z)).collect();
        if is_curved(&class) && last_solved.is_none_or(|(last, _)| at <= last) {
            for (figures, deviates) in figures.chunks_mut(solver.batch()).zip(deviates.chunks(solver.batch())) {
                let studies: Vec<Study> = deviates.iter().map(|&z| study.with_rates_times(class.factors(z))).collect();
                let solutions = solver.solve(&studies, false)?.into_iter().flatten();
                figures.iter_mut().zip(solutions).for_each(|(figure, solution)| *figure = solution.system.lower());
            }
        }
        let mut largest = class.members.iter().map(|&(_, sigma)| (sigma * Z_OF_95TH).exp()).fold(1.0, f64::max);
        largest = (largest * 1e9).round() / 1e9;
        let lone = class.is_lone.then(|| study.component(class.members[0].0));
        Ok(ClassEffect {
            id: class.id.clone(),
            label: lone.map(|component| component.description(study.network())),
            members: class.members.len(),
            error_factor: largest,
            variance_share: variance(&deviates[2..], &figures[2..]),
            unreliability_low: figures[0],
            unreliability_high: figures[1],
        })
    };
    let mut effects: Vec<ClassEffect> = factors.classes.par_iter().enumerate().map(effect).collect::<Result<_>>()?;
    let total: f64 = effects.iter().map(|effect| effect.variance_share).sum();
    effects.iter_mut().filter(|_| total > 0.0).for_each(|effect| effect.variance_share /= total);
    effects.sort_by(|a, b| b.variance_share.total_cmp(&a.variance_share));
    Ok(effects)
}

fn variance(deviates: &[f64], figures: &[f64]) -> f64 {
    let weights = || deviates.iter().map(|z| (-z * z / 2.0).exp());
    let mean_of = |term: &dyn Fn(f64) -> f64| {
        weights().zip(figures).map(|(weight, &figure)| weight * term(figure)).sum::<f64>() / weights().sum::<f64>()
    };
    // About the first figure, so that a class with no effect has no variance from rounding.
    let mean = mean_of(&|figure| figure - figures[0]);
    mean_of(&|figure| (figure - figures[0] - mean).powi(2))
}
