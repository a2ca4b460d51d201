//! The tapes that settled each load point, for studies in which every probability is another.
//!
//! A region's bounds are true whatever the probabilities, so they are taken as they come, however wide.

use super::{
    contribution::{self, Contribution},
    region_solver::RegionTapes,
    run::Elimination,
    solve_with,
};
use crate::{
    base::{Budget, Control, Estimate, Settings, Stop},
    connectivity::Solution,
    model::Study,
    stats::Lanes,
};

pub(crate) struct Recording {
    pub(super) regions: Vec<RegionTapes>,
    /// By component: whether it is on any path to a load point.
    pub(super) matters: Vec<bool>,
}

impl Recording {
    /// Solves the study once. It fails where a limit leaves a load point unsettled.
    pub fn new(study: &Study, settings: &Settings) -> Result<Self, Stop> {
        solve_with(
            study,
            settings,
            |solver| solver.keeping_tapes(),
            |best, matters, stop| {
                Ok(Self { regions: best.into_tapes().ok_or(stop.unwrap_or(Stop::WorkLimit))?, matters })
            },
        )
    }

    /// Up to [`Compiled::LANES`](super::Compiled::LANES) studies with the recorded one's graph and load points.
    /// They get no frequencies. Their upper bounds hold if no unit fails more often than it did there.
    pub fn solve(&self, studies: &[Study], control: &Control) -> Result<Vec<Solution>, Stop> {
        let (points, budget, mut cells) = (studies[0].load_points(), Budget::new(control), Vec::<Lanes>::new());
        let mut found = vec![(vec![Estimate::exact(0.0); points.len()], Vec::new()); studies.len()];
        for RegionTapes { targets, upper, lower } in &self.regions {
            let weights: Vec<f64> = targets.iter().map(|target| target.map_or(0.0, |at| points[at].weight)).collect();
            let cases: Vec<_> = studies.iter().map(|study| (study, &weights[..])).collect();
            let mut weigh = |tape: &Elimination| tape.weigh_lanes(&cases, &mut cells, &budget);
            let mut below = lower.as_ref().map(&mut weigh).transpose()?.into_iter().flatten();
            for ((unreliability, contributions), above) in found.iter_mut().zip(weigh(upper)?) {
                let (risks, contribution) = Elimination::between(below.next(), above);
                for (target, risk) in targets.iter().zip(risks) {
                    target.iter().for_each(|&at| unreliability[at] = risk.bounds());
                }
                contributions.push(contribution);
            }
        }
        let solution =
            |(study, (unreliability, contributions)): (&Study, (Vec<Estimate>, Vec<Contribution>))| Solution {
                system: study.weighted_mean(&unreliability).within(0.0, 1.0),
                unreliability,
                failures_per_year: None,
                components: contribution::conditionals(study, &Vec::from_iter(&contributions), &self.matters),
                rounding: contributions.iter().map(|contribution| contribution.noise).fold(0.0, f64::max),
                samples: None,
                stop: None,
            };
        Ok(studies.iter().zip(found).map(solution).collect())
    }
}
