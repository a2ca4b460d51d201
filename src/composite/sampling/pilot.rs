//! A few draws from each stress, which show how much of the sample it deserves.

use rayon::prelude::*;

use super::{control_variate::ControlVariate, pockets::Stress, proposal::draw_levels};
use crate::{
    base::{Settings, threads::with_progress},
    composite::{
        evaluator::Evaluator,
        loss::{Loss, POWER, PROBABILITY},
        outcome::Problem,
    },
    stats::stream,
};

/// Enough to meet, nine times in ten, what a stress draws once in ten.
const DRAWS: usize = 24;
/// The stresses that one thread tries at a time.
const CHUNK: usize = 16;

/// What the control variate misses of one stress. No figure uses these draws.
pub(super) struct Pilot {
    pub stress: Stress,
    /// Its share of the draws.
    pub share: f64,
    /// The share of its draws in which the control variate was wrong.
    pub hit_rate: f64,
    /// The true probability of those states.
    pub probability: f64,
    /// The true mean of the error's size in the system's loss.
    pub error: Loss,
}

/// Divides a `share` of the draws among the stresses. Every part outside a stress stays normal, so
/// that a draw costs little.
pub(super) fn run(
    stresses: Vec<Stress>,
    share: f64,
    problem: &Problem,
    model: &ControlVariate<'_>,
    normal: &impl Evaluator,
    settings: &Settings,
) -> Vec<Pilot> {
    let parts = &problem.grid.parts;
    let try_chunk = |(index, stresses): (usize, Vec<Stress>)| {
        let (mut state, mut rng) = (normal.clone(), stream(settings.seed, u64::MAX - index as u64));
        let mark = state.mark();
        let pilots = stresses.into_iter().map(move |stress| {
            let mut pilot = Pilot { stress, share: 0.0, hit_rate: 0.0, probability: 0.0, error: Loss::NONE };
            for _ in (0..DRAWS).take_while(|_| settings.control.check().is_ok()) {
                let (mut failed, mut weight) = (Vec::new(), 1.0 / DRAWS as f64);
                for (part, level, drawn) in draw_levels(&pilot.stress, &mut rng) {
                    weight *= parts[part].levels[level].probability / drawn;
                    if level != parts[part].normal() {
                        state.move_part(part, parts[part].normal(), level);
                        failed.push((part, level));
                    }
                }
                let error = state.loss(problem) - model.system(&failed);
                state.undo(mark);
                if error != Loss::NONE {
                    pilot.hit_rate += 1.0 / DRAWS as f64;
                    pilot.probability += weight;
                    pilot.error += Loss(error.0.map(f64::abs)) * weight;
                }
            }
            pilot
        });
        pilots.collect::<Vec<_>>()
    };
    let chunks = stresses.into_par_iter().chunks(CHUNK).enumerate();
    let pilots = with_progress(chunks, &settings.control, "sampling load pockets", try_chunk);
    let mut pilots: Vec<Pilot> = pilots.into_iter().flatten().collect();

    // Equal shares serve the load points. The stresses' own claims guard against a pilot that met nothing.
    let claims: [&dyn Fn(&Pilot) -> f64; 4] = [
        &|pilot| pilot.error.0[POWER],
        &|pilot| pilot.error.0[PROBABILITY],
        &|pilot| f64::from(pilot.hit_rate > 0.0),
        &|pilot| pilot.stress.claim,
    ];
    for claim in claims {
        let total: f64 = pilots.iter().map(claim).sum();
        pilots.iter_mut().filter(|_| total > 0.0).for_each(|pilot| pilot.share += claim(pilot) / total);
    }
    let total: f64 = pilots.iter().map(|pilot| pilot.share).sum();
    pilots.iter_mut().for_each(|pilot| pilot.share *= share / total);
    pilots
}
