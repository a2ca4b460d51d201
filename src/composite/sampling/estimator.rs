//! Turns a run's sums into figures, each with its 95% interval.

use super::{
    block::{Errors, Sampler},
    run::Run,
    tail::{Evidence, InPockets, Tail},
};
use crate::{
    base::Estimate,
    composite::{
        evaluator::Evaluator,
        loss::Loss,
        outcome::{Figures, GENERATION, SYSTEM},
    },
    stats::WeightedMean,
};

pub(super) struct Estimator<'a, E> {
    run: &'a Run<'a, E>,
    tail: Tail<'a>,
    in_pockets: InPockets,
    means: Vec<Loss>,
}

impl<'a, E: Evaluator> Estimator<'a, E> {
    pub fn new(run: &'a Run<'a, E>) -> Self {
        let tail = Tail::new(run.task.problem, &run.sampler.proposal, run.task.guide);
        Self { run, in_pockets: tail.in_pockets(run.sums.draws), tail, means: run.sampler.control_variate.means() }
    }

    pub fn slot(&self, slot: usize) -> Figures {
        if let (GENERATION, Some(bound)) = (slot, self.run.remote_plate) {
            return bound.0.map(|most| Estimate::bounded(0.0, most));
        }
        let range = self.run.task.problem.range(slot);
        self.figures(&self.run.sums.slots[slot], self.run.sums.draws, self.means[slot], &self.evidence(slot), range)
    }

    /// How far what was never drawn could raise the system's figures.
    pub fn allowance(&self) -> Loss {
        self.tail.allowance(&self.evidence(SYSTEM), self.run.task.problem.range(SYSTEM).1)
    }

    fn evidence(&self, slot: usize) -> Evidence {
        let Run { sampler, sums, in_other_cuts, .. } = self.run;
        let is_system_wide = slot != GENERATION && slot < sampler.problem.load_slot(0);
        Evidence {
            draws: sums.draws as f64,
            order: sampler.control_variate.order,
            is_system_wide,
            has_errors: sums.slots[slot].iter().any(WeightedMean::has_differences),
            given: 0,
            in_pockets: self.in_pockets.slots[slot],
            // A survey weighs a cut's links as independent, which groups make untrue.
            in_other_cuts: in_other_cuts
                .filter(|_| is_system_wide && E::LOSES_ONLY_AT_CUTS && sampler.problem.grid.members.is_empty()),
        }
    }

    pub fn effects(&self) -> Vec<Vec<Figures>> {
        let Run { sampler, sums, .. } = self.run;
        let Sampler { problem, control_variate, proposal, .. } = sampler;
        let of_part = |(part, (levels, means)): (usize, (&[Errors], Vec<Loss>))| {
            let failing = proposal.failure_probability(part);
            let (draws, examined) = match sampler.is_compared(part) {
                true => (sums.draws, failing.min(1.0 - failing)),
                false => {
                    (sums.examining_draws, failing.max(1.0 / sampler.probe_period() as f64) * sampler.usual_share())
                }
            };
            let of_level = |(errors, mean): (&Errors, Loss)| {
                let evidence = Evidence {
                    draws: draws as f64 * examined,
                    order: control_variate.order,
                    has_errors: errors.iter().any(WeightedMean::has_differences),
                    is_system_wide: false,
                    given: 1,
                    in_pockets: self.in_pockets.effects[part],
                    in_other_cuts: None,
                };
                self.figures(errors, draws, mean, &evidence, problem.effect_range(part))
            };
            levels.iter().zip(means).map(of_level).collect()
        };
        sums.effects().zip(control_variate.mean_effects()).enumerate().map(of_part).collect()
    }

    fn figures(&self, errors: &Errors, draws: u64, mean: Loss, evidence: &Evidence, range: (Loss, Loss)) -> Figures {
        let above = self.tail.allowance(evidence, range.1);
        // A survey's exact terms may count a state twice, so its figures need as much room below as above.
        // So do those of DC flow, where one more failure may undo a loss.
        let is_even = evidence.in_other_cuts.is_some() || !E::LOSES_ONLY_AT_CUTS;
        let below = if is_even { above } else { self.tail.overstatement(evidence, mean - range.0, above) };
        let at_ends = |(lower, upper): (Loss, Loss), at: usize| [lower.0[at], upper.0[at]];
        std::array::from_fn(|at| {
            errors[at].estimate(mean.0[at], draws, at_ends((below, above), at), at_ends(range, at))
        })
    }
}
