//! Crude Monte Carlo state sampling, as a cross-check that shares no reasoning with the exact methods.
//!
//! States are drawn 64 at a time, a bit of a word each. Every state is evaluated for every load point.
//! For the importances a state is also examined for its pivotal components, each of which alone
//! would change the outcome: Birnbaum importance = P(pivotal). That costs more, so on a large grid
//! only some states of each block are examined.

mod draws;
mod pooled;
mod reach;
mod sums;
#[cfg(test)]
mod tests;

use self::{
    draws::{Draws, LANES, Lane, StateProbabilities},
    pooled::Pooled,
    reach::AnySource,
    sums::{OutcomeSums, Pivots},
};
use crate::{
    base::{Budget, Control, Result, Settings, Stop},
    connectivity::{
        Solution,
        diagram::{Diagram, Goal, Scope, derated_unit},
    },
    model::Study,
    stats::{Block, Blocks, stream},
};

/// The states of one block, which has a random stream of its own.
const BLOCK: u64 = 4096;
/// The most blocks whose sums are held at once: enough to keep the threads busy.
const MAX_WAVE: usize = 32;
/// By default, as many states as these steps, a few seconds, allow. The fewest give a probability
/// to ±0.01 and the most to ±0.001.
const EVALUATING_STEPS: f64 = 2e9;
const MIN_SAMPLES: u64 = 10_000;
const MAX_SAMPLES: u64 = 1_000_000;
/// Examining may take these steps, or as many as evaluating takes if that is more.
const EXAMINING_STEPS: f64 = 3e8;

/// The pilot examines this many states to learn their cost, or as many as these steps allow.
const PILOT_STATES: u32 = 8;
const PILOT_STEPS: u64 = 1_000_000;

/// Decides which load points are supplied.
trait Evaluator {
    /// Sets each load point's word to the lanes in which it has no supply.
    fn evaluate(&mut self, draws: &Draws<'_>, unsupplied: &mut [u64]) -> Result<(), Stop>;

    /// Finds the load points that each component decides in one state.
    fn examine(&mut self, lane: Lane<'_>, pivots: &mut Pivots) -> Result<(), Stop>;

    /// The arcs looked at so far.
    fn steps(&self) -> u64;
}

struct StateSampler<'a> {
    diagram: Diagram,
    /// Each load point's goal and weight.
    loads: Vec<(Goal, f64)>,
    is_pooled: bool,
    probabilities: StateProbabilities,
    seed: u64,
    control: &'a Control,
}

/// Draws `settings.samples` states. One seed gives one result, unless a limit ends the run.
pub(crate) fn solve(study: &Study, settings: &Settings) -> Result<Solution> {
    let sampler = StateSampler::new(study, settings);
    let mut sums = sampler.sums();
    let stop = sampler.run(settings.samples, &mut sums).err();
    Ok(sums.into_solution(study, stop))
}

impl<'a> StateSampler<'a> {
    fn new(study: &Study, settings: &'a Settings) -> Self {
        let diagram = Diagram::new(study, Scope::Everything);
        let loads: Vec<_> =
            study.load_points().iter().map(|point| (diagram.goal(study, point.node), point.weight)).collect();
        let greatest = loads.iter().map(|&(goal, _)| goal).max_by_key(|goal| goal.demand);
        let is_pooled = greatest.is_some_and(|goal| diagram.needs_pooling(goal))
            || derated_unit(study).is_some()
            || diagram.has_scattered_groups;
        Self {
            diagram,
            loads,
            is_pooled,
            probabilities: StateProbabilities::new(study),
            seed: settings.seed,
            control: &settings.control,
        }
    }

    fn sums(&self) -> OutcomeSums {
        OutcomeSums::new(self.loads.len(), self.probabilities.components())
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        if self.is_pooled {
            Box::new(Pooled::new(&self.diagram, &self.loads, self.control))
        } else {
            Box::new(AnySource::new(&self.diagram, &self.loads))
        }
    }

    fn run(&self, samples: Option<u64>, total: &mut OutcomeSums) -> Result<(), Stop> {
        let (evaluating, examining) = self.pilot()?;
        let affordable = (EVALUATING_STEPS / evaluating) as u64 / MIN_SAMPLES * MIN_SAMPLES;
        let samples = samples.unwrap_or(affordable.clamp(MIN_SAMPLES, MAX_SAMPLES));
        let share = (EXAMINING_STEPS / samples as f64).max(evaluating) / examining;
        let examined = (share.min(1.0) * BLOCK as f64).ceil() as u64;

        let draw = |block| {
            let mut sums = self.sums();
            let outcome = self.block(block, examined, &mut sums);
            (sums, outcome)
        };
        let budget = Budget::new(self.control).with_max_work(samples).with_stage("sampling");
        // However little memory there is, one block is drawn: this is the method of last resort.
        let per_wave = (budget.room() / total.bytes()).clamp(1, MAX_WAVE);
        budget.check(0, 0)?;
        for wave in (Blocks { seed: self.seed, size: BLOCK, per_wave }).waves(0..samples, draw) {
            wave.iter().for_each(|(sums, _)| total.merge(sums));
            wave.iter().try_for_each(|&(_, outcome)| outcome)?;
            if total.evaluated < samples {
                budget.check(total.evaluated, 0)?;
            }
        }
        Ok(())
    }

    /// The steps that it takes to evaluate a state and to examine one, from states that are not counted.
    fn pilot(&self) -> Result<(f64, f64), Stop> {
        let (mut evaluator, mut draws) = (self.evaluator(), Draws::new(&self.probabilities));
        let before = evaluator.steps();
        draws.draw(&mut stream(self.seed, u64::MAX));
        evaluator.evaluate(&draws, &mut vec![0; self.loads.len()])?;
        let evaluated = evaluator.steps();
        // A word of states takes about eight random numbers.
        let drawing = 8 * self.probabilities.components() + self.loads.len();

        let (mut pivots, mut lanes) = (Pivots::new(self.probabilities.components()), 0);
        while lanes < PILOT_STATES && evaluator.steps() - evaluated < PILOT_STEPS {
            evaluator.examine(draws.lane(lanes), &mut pivots)?;
            lanes += 1;
        }
        let distinct = f64::from(draws.usual().count_zeros() + 1) / LANES as f64;
        let examining = (evaluator.steps() - evaluated + 1) as f64 / f64::from(lanes) * distinct;
        Ok(((evaluated - before + drawing as u64) as f64 / LANES as f64, examining))
    }

    fn block(&self, mut block: Block, examined: u64, sums: &mut OutcomeSums) -> Result<(), Stop> {
        self.control.check()?;
        let (mut evaluator, mut draws, samples) = (self.evaluator(), Draws::new(&self.probabilities), block.count());
        let (mut unsupplied, mut pivots) = (vec![0; self.loads.len()], Pivots::new(self.probabilities.components()));
        for done in (0..samples).step_by(LANES as usize) {
            self.control.check()?;
            draws.draw(&mut block.rng);
            evaluator.evaluate(&draws, &mut unsupplied)?;
            let lanes = draws::first_lanes(samples - done);
            sums.add_evaluated(&unsupplied, &self.loads, lanes);

            // Spread evenly, so that a block that is stopped has its share of both.
            let due = |samples: u64| (samples * examined).div_ceil(BLOCK);
            let chosen = lanes & draws::first_lanes(due(done + LANES) - due(done));
            // The lanes that hold the likeliest state need one look between them.
            let usual = if chosen == 0 { 0 } else { chosen & draws.usual() };
            let alike = draws::each(usual).take(1).map(|lane| (lane, usual.count_ones()));
            for (lane, times) in alike.chain(draws::each(chosen & !usual).map(|lane| (lane, 1))) {
                evaluator.examine(draws.lane(lane), &mut pivots)?;
                sums.add_examined(&mut pivots, times);
            }
        }
        Ok(())
    }
}
