//! One problem's sample: how it is set up, and how long it goes on.

use super::{
    Task,
    block::{BLOCK, Sampler, Sums, compared},
    control_variate::ControlVariate,
    estimator::Estimator,
    pilot::{self, Pilot},
    pockets,
    proposal::Proposal,
    survey::{Outlook, Search, Survey},
    tail, widest, widest_with,
};
use crate::{
    base::{Estimate, Settings, Stop, wording::grouped},
    composite::{
        evaluator::Evaluator,
        loss::Loss,
        outcome::{Expectation, Problem, SYSTEM},
        parallel::tasks_at_once,
    },
    stats::Blocks,
};

/// Enough states to judge the variance by.
const MIN_DRAWS: u64 = 768;
/// Where importances are wanted, small systems get more, to sharpen them: this many states times
/// components, up to so many states.
const RANKING_WORK: u64 = 1_200_000;
const RANKING_DRAWS: u64 = 16_384;
/// Under DC flow the importances cost most of a state. Unless a number of states is asked for, they
/// get all of the first quarter of those, or of so many, and few of the rest.
const EARLY_DRAWS: u64 = 1024;
/// Under DC flow, the shares of the time left that these may take, so that most is left for the sample.
const CONTROL_VARIATE_TIME: f64 = 0.25;
const PILOT_TIME: f64 = 0.15;
/// Where no number is asked for, the most states times components, and the bounds on the states.
const MAX_WORK: u64 = 1_000_000_000;
const MAX_DRAWS: std::ops::RangeInclusive<u64> = 50_000..=2_000_000;
/// A survey costs about as much as this many states, so a sample that needs more has one.
const SURVEY_DRAWS: u64 = 8192;
/// But a sample whose intervals are within this factor of their goal is too far on to start again.
const MIN_EXCESS: f64 = 1.5;
/// The share of the draws that stress a pocket. It costs the other figures a tenth in width.
const STRESSED: f64 = 0.2;
/// After a survey, the share that stress its cuts. Past so many states, those that are drawn for
/// the importances alone do not.
const SURVEYED: f64 = 0.5;
const SURVEYED_DRAWS: u64 = 2048;
/// A rounded plate that is proven to be under this share of each figure is not sampled.
const REMOTE: f64 = 1e-4;

pub(super) struct Run<'a, E> {
    pub task: Task<'a, E>,
    pub sampler: Sampler<'a, E>,
    pub sums: Sums,
    /// A bound on the copper plate's loss, where that is too remote to be sampled.
    pub remote_plate: Option<Loss>,
    /// After a survey, what the cuts with no stress may add to the system's figures.
    pub in_other_cuts: Option<Loss>,
    stop: Option<Stop>,
}

impl<'a, E: Evaluator> Run<'a, E> {
    pub fn new(task: Task<'a, E>, settings: &Settings) -> Self {
        let Task { problem, copper, normal, guide, base } = &task;
        let share_of_time = |share: f64| match E::LOSES_ONLY_AT_CUTS {
            true => settings.control.clone(),
            false => settings.control.with_share_of_time(share),
        };
        let control = share_of_time(CONTROL_VARIATE_TIME);
        let mut control_variate = ControlVariate::new(problem, copper, *normal, &control);
        let stop = control.check().err();
        let base = base.map_or(Loss::NONE, |base| Loss(base.map(Estimate::lower)));
        let known = (base + control_variate.means()[SYSTEM]) * REMOTE;
        let is_remote = |bound: &Loss| bound.zip(known, f64::max) == known;
        let remote_plate =
            (!copper.is_exact && !problem.grid.has_held_units()).then(|| tail::plate_bound(problem)).filter(is_remote);
        if remote_plate.is_some() {
            control_variate.drop_plate();
        }
        let brief = Settings { control: share_of_time(PILOT_TIME), ..settings.clone() };
        brief.control.report("finding load pockets", 0.0);
        let stresses = pockets::stresses(guide, &brief.control);
        let pilots = pilot::run(stresses, STRESSED, problem, &control_variate, *normal, &brief);
        let stop = stop.or(brief.control.check().err());
        let proposal = Proposal::new(problem, pilots, remote_plate.is_some());
        let is_sparing = !E::LOSES_ONLY_AT_CUTS && settings.samples.is_none();
        let early_draws = if is_sparing { EARLY_DRAWS.max(ranking_draws(problem) / 4) } else { u64::MAX };
        let sampler =
            Sampler { problem, proposal, control_variate, normal: *normal, early_draws, compared: compared(problem) };
        Self { sums: Sums::new(problem), task, sampler, remote_plate, in_other_cuts: None, stop }
    }

    pub fn search(&self, outlook: Outlook) -> Search<'a> {
        Search::new(self.task.problem, self.task.guide, outlook, self.sampler.control_variate.pairs().collect())
    }

    /// A new sample, with a survey's terms in its control variate and its stresses in its proposal.
    pub fn restart(self, search: &Search<'a>, survey: &Survey, settings: &Settings) -> Self {
        let findings = search.findings(survey, self.task.copper);
        let Sampler { problem, proposal, mut control_variate, normal, early_draws, compared } = self.sampler;
        control_variate.areas = findings.areas;
        let share = SURVEYED * SURVEYED_DRAWS as f64 / ranking_draws(problem).max(SURVEYED_DRAWS) as f64;
        let mut pilots = pilot::run(findings.stresses, share, problem, &control_variate, normal, settings);
        pilots.extend(proposal.pilots.into_iter().map(|own| Pilot { share: own.share * (1.0 - share), ..own }));
        let proposal = Proposal::new(problem, pilots, self.remote_plate.is_some());
        let in_other_cuts = Some(findings.allowance + self.remote_plate.unwrap_or_default());
        let sampler = Sampler { problem, proposal, control_variate, normal, early_draws, compared };
        Self { sampler, sums: Sums::new(problem), in_other_cuts, ..self }
    }

    /// Samples to the end, unless it had better have a survey first. It then gives its outlook.
    pub fn sample(&mut self, settings: &Settings) -> Option<Outlook> {
        let Task { problem, copper, .. } = self.task;
        let parts = problem.grid.parts.len() as u64;
        let most = settings.samples.unwrap_or((MAX_WORK / parts).clamp(*MAX_DRAWS.start(), *MAX_DRAWS.end())).max(1);
        let least = ranking_draws(problem);
        let is_known = copper.is_exact && problem.is_copper_plate();
        let mut goal = settings.samples.unwrap_or(MIN_DRAWS);
        let stop = loop {
            if let Err(stop) = self.draw_until(goal.next_multiple_of(BLOCK).min(most), settings) {
                break Some(stop);
            }
            let draws = self.sums.draws;
            let width = |own| self.task.base.map_or_else(|| widest(&own), |base| widest_with(&base, &own));
            let excess = if is_known { 0.0 } else { width(Estimator::new(self).slot(SYSTEM)) / problem.relative_error };
            if settings.samples.is_some() || excess <= 1.0 && draws >= least {
                break None;
            }
            if let Some(outlook) = self.outlook(excess) {
                return Some(outlook);
            }
            if draws >= most {
                break Some(Stop::WorkLimit);
            }
            goal = if draws < least { least } else { (draws as f64 * excess.powi(2).clamp(1.2, 2.0)) as u64 };
        };
        self.stop = stop.or(self.stop);
        None
    }

    /// `None` unless a survey is worth its cost, where the intervals are `excess` times too wide.
    /// With a rounded plate it has no exact terms to give, and can only lower the allowance.
    fn outlook(&self, excess: f64) -> Option<Outlook> {
        let Task { problem, copper, .. } = self.task;
        let draws = self.sums.draws as f64 * excess.powi(2);
        let is_slow =
            E::LOSES_ONLY_AT_CUTS && excess > MIN_EXCESS && draws > SURVEY_DRAWS.max(ranking_draws(problem)) as f64;
        let estimator = (is_slow && self.in_other_cuts.is_none()).then(|| Estimator::new(self))?;
        let figures = Loss(estimator.slot(SYSTEM).map(Estimate::value));
        let lacks_assurance =
            problem.grid.members.is_empty() && estimator.allowance().largest_share_of(figures) > problem.relative_error;
        (lacks_assurance || copper.is_exact).then_some(Outlook { figures, draws, lacks_assurance })
    }

    /// Blocks are summed in their own order, so the result is the same on any number of threads.
    fn draw_until(&mut self, goal: u64, settings: &Settings) -> Result<(), Stop> {
        let (Self { sampler, sums, in_other_cuts, .. }, control) = (self, &settings.control);
        // The second sample must not repeat the states that steered it.
        let seed = if in_other_cuts.is_some() { !settings.seed } else { settings.seed };
        let blocks = Blocks { seed, size: BLOCK, per_wave: tasks_at_once(sums.bytes(), control) };
        let stage = format!("sampling {} states", grouped(goal));
        control.report(&stage, sums.draws as f64 / goal as f64);
        for wave in blocks.waves(sums.draws..goal, |block| sampler.block(block, control)) {
            wave.iter().for_each(|block| sums.merge(block));
            control.report(&stage, sums.draws as f64 / goal as f64);
            control.check()?;
        }
        Ok(())
    }

    pub fn expectation(&self) -> Expectation {
        let (problem, estimator) = (self.task.problem, Estimator::new(self));
        Expectation {
            slots: (0..problem.slot_count()).map(|slot| estimator.slot(slot)).collect(),
            effects: if problem.detailed { estimator.effects() } else { Vec::new() },
            boxes: None,
            samples: Some(self.sums.draws),
            stop: self.stop,
        }
    }
}

fn ranking_draws(problem: &Problem) -> u64 {
    if problem.detailed { (RANKING_WORK / problem.grid.parts.len() as u64).min(RANKING_DRAWS) } else { 0 }
}
