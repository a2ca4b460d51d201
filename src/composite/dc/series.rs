//! A state's loss over the load series, from its optima at a few levels.
//!
//! The least shed is convex and piecewise linear in the level. Where the tangent at one end of a
//! stretch meets the other end, the stretch is straight; otherwise it is split where the two
//! tangents cross. The fair shares can bend where their sum does not. But given the worse ones,
//! each is convex, so they are straight if they keep their order and are on the chord at one level between.

use super::{
    simplex::Failure,
    solver::{MIN_LOSS, Optimum, Solver},
};
use crate::composite::loss::Shape;

/// The optima at the lowest and the highest step of the series, and at enough steps between that
/// every other lies on a straight line. `peak` is one that is known already.
pub(super) fn trace(
    solver: &mut Solver<'_>,
    shape: &Shape,
    peak: Option<&Optimum>,
    is_shared: bool,
) -> Result<Vec<(usize, Optimum)>, Failure> {
    let (top, tolerance) = (shape.step_count() - 1, 10.0 * solver.programme().tolerance);
    let highest = match peak.filter(|peak| peak.level == shape.level(top)) {
        Some(peak) => peak.clone(),
        None => solver.optimum(shape.level(top), is_shared)?,
    };
    // With no shifts, a dispatch that serves every load can be scaled down.
    let lowest = match highest.shed == 0.0 && !solver.has_shifts() {
        true => Optimum { level: shape.level(0), ..Optimum::default() },
        false => solver.optimum(shape.level(0), is_shared)?,
    };
    let (mut done, mut ahead) = (vec![(0, lowest)], vec![(top, highest)]);
    while let (Some((from, low)), Some((to, high))) = (done.last(), ahead.last()) {
        let (width, rise) = (high.level - low.level, high.shed - low.shed);
        let is_straight = rise - low.slope * width <= tolerance || high.slope * width - rise <= tolerance;
        if to - from < 2 || is_straight && (!is_shared || low.shed + high.shed == 0.0) {
            done.extend(ahead.pop().filter(|_| top > 0));
            continue;
        }
        let step = match is_straight {
            true => from.midpoint(*to),
            false => shape.step_at(low.level + (high.slope * width - rise) / (high.slope - low.slope)),
        };
        let step = step.clamp(from + 1, to - 1);
        let between = solver.optimum(shape.level(step), is_shared)?;
        if is_straight && is_on_chord(&solver.programme().demands, [low, &between, high]) {
            done.extend(ahead.pop());
        } else {
            ahead.push((step, between));
        }
    }
    Ok(done)
}

fn is_on_chord(demands: &[f64], [low, between, high]: [&Optimum; 3]) -> bool {
    let along = (between.level - low.level) / (high.level - low.level);
    let chord = |low: f64, high: f64| low + along * (high - low);
    let loads = || 0..demands.len();
    let sorted = |optimum: &Optimum| {
        let mut shares: Vec<f64> = loads().map(|load| optimum.share(load) / demands[load]).collect();
        shares.sort_unstable_by(f64::total_cmp);
        shares
    };
    loads().all(|load| (between.share(load) - chord(low.share(load), high.share(load))).abs() <= MIN_LOSS) && {
        let [low, between, high] = [low, between, high].map(sorted);
        loads().all(|at| (between[at] - chord(low[at], high[at])).abs() <= MIN_LOSS)
    }
}

impl Optimum {
    /// What a load gives up, in MW.
    pub fn share(&self, load: usize) -> f64 {
        self.shares.get(load).copied().filter(|&share| share > MIN_LOSS).unwrap_or(0.0)
    }
}

/// The periods in which some part of the optima's shed is not 0, and its sum over them.
pub(super) fn integral(shape: &Shape, optima: &[(usize, Optimum)], part: impl Fn(&Optimum) -> f64) -> [f64; 2] {
    let mut sum = [0.0; 2];
    for (at, (from, low)) in optima.iter().enumerate() {
        let (to, high) = optima.get(at + 1).map_or((from + 1, low), |(to, high)| (*to, high));
        let more = shape.along_line(*from..to, [part(low), part(high)]);
        sum = [sum[0] + more[0], sum[1] + more[1]];
    }
    sum
}
