//! Shares a shortfall fairly among the dispatches that shed least.
//!
//! The largest share of its demand that any load gives up is made as small as it can be, then the
//! next largest, and so on. That has one answer, whatever the order of the file.
//!
//! Each round caps the share of the loads that are still open. While the cap is too low, the
//! simplex method ends on a row that proves it, and that row tells by how much the cap must at
//! least rise: Newton's method on a convex, piecewise linear function. The last such row has no
//! room at the final cap, so every variable in it is settled.

use super::{
    simplex::{Failure, Simplex},
    solver::TIE,
};

/// Past so many rises of one round's cap, only rounding is at work.
const MAX_RISES: usize = 200;
/// A variable that moves a share by less than this for each MW does not bear on it. A step on such a
/// coefficient would ruin the basis for nothing.
const MIN_COEFFICIENT: f64 = 1e-6;
/// Those variables can still move a settled one, by up to so many MW.
const MAX_DRIFT: f64 = 1e-3;

/// Moves from an optimum, whose true reduced costs are in the coefficients, to the fairest one.
/// Gives the settings and readings that stood in the way of a fairer.
pub(super) fn share(simplex: &mut Simplex<'_>, level: f64) -> Result<Vec<usize>, Failure> {
    let programme = simplex.programme;
    // Any other optimum differs only in variables that have no reduced cost.
    for at in (0..programme.vertices.len()).chain(simplex.others().to_vec()) {
        if simplex.coefficients[at].abs() > TIE && !simplex.is_basic(at) {
            pin_unless_free(simplex, at);
        }
    }
    simplex.zero = MIN_COEFFICIENT;
    for position in 0..simplex.basis().basic.len() {
        let variable = simplex.basis().basic[position];
        if programme.loads().contains(&variable) && is_determined(simplex, position) {
            simplex.pin(variable);
        }
    }
    let demand = |load: usize| level * programme.demands[load];
    let (mut open, mut forced) = (programme.loads().collect::<Vec<_>>(), Vec::new());
    loop {
        open.retain(|&load| is_movable(simplex, load));
        let shed: f64 = open.iter().map(|&load| demand(load) + simplex.values[load]).sum();
        if open.len() < 2 || shed <= programme.tolerance {
            return Ok(forced);
        }
        // No cap under the mean share can hold, and one at the mean leaves every load at it.
        let (mut cap, mut settled) = (shed / open.iter().map(|&load| demand(load)).sum::<f64>(), open.clone());
        let set_cap = |simplex: &mut Simplex<'_>, cap: f64| {
            open.iter().for_each(|&load| simplex.bound(load, [-demand(load), (cap.min(1.0) - 1.0) * demand(load)]));
        };
        set_cap(simplex, cap);
        for rise in 0.. {
            let (variable, by) = match simplex.solve() {
                Ok(()) => break,
                Err(Failure::Infeasible { variable, by }) if rise < MAX_RISES => (variable, by),
                Err(_) => return Err(Failure::Stalled),
            };
            let coefficient = |at: usize| if at == variable { 1.0 } else { simplex.coefficients[at] };
            let in_row =
                |&at: &usize| at == variable || coefficient(at).abs() > MIN_COEFFICIENT && !simplex.is_basic(at);
            let capped = open.iter().copied().filter(in_row);
            let slope: f64 = capped.map(|load| (-coefficient(load) * by.signum()).max(0.0) * demand(load)).sum();
            if slope > 0.0 && cap < 1.0 {
                cap += by.abs() / slope;
                settled = simplex.active().filter(in_row).collect();
                set_cap(simplex, cap);
            } else if by.abs() <= MAX_DRIFT {
                simplex.widen(variable, by);
            } else {
                return Err(Failure::Stalled);
            }
        }
        settled.iter().for_each(|&at| pin_unless_free(simplex, at));
        forced.extend(settled.into_iter().filter(|&at| at >= programme.setting(0)));
        if open.iter().all(|&load| is_movable(simplex, load)) {
            return Err(Failure::Stalled);
        }
    }
}

fn is_movable(simplex: &Simplex<'_>, variable: usize) -> bool {
    simplex.lower[variable] < simplex.upper[variable]
}

/// The coefficient of a variable with no bounds can only be rounding.
fn pin_unless_free(simplex: &mut Simplex<'_>, variable: usize) {
    if simplex.upper[variable].is_finite() {
        simplex.pin(variable);
    }
}

/// Whether nothing that can still move bears on this basic variable.
fn is_determined(simplex: &mut Simplex<'_>, position: usize) -> bool {
    let zero = simplex.find_row(position);
    simplex
        .active()
        .all(|at| simplex.coefficients[at].abs() <= zero || simplex.is_basic(at) || !is_movable(simplex, at))
}
