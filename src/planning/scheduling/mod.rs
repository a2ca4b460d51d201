//! The dates that give some outages the least risk. `docs/decisions.md` explains the method.

// `problem` is the calendar and the constraints, and `feasibility` finds a first plan. A `model` has true
// costs and a quick guide, which is often an `expansion`. `search` improves a plan by a guide. Where a
// `table` can hold every cost, `prices` bound the best plan and `proof` finds it. `optimise` drives those.
mod expansion;
mod feasibility;
mod model;
mod models;
mod optimise;
mod prices;
mod problem;
mod proof;
mod reasons;
mod result;
mod search;
mod table;
#[cfg(test)]
mod tests;

pub use self::result::{BestPlan, LostLoad, Placed, Reason, Sacrifice};
pub(crate) use self::result::{Phase, written};
use self::{
    feasibility::first_plan,
    model::{Loss, Model},
    models::{Composite, Connectivity, Plate},
    optimise::optimise,
    problem::{Plan, Problem},
    reasons::{Reasons, Why},
};
use super::{Judge, Objective, calendar::DatedLoad};
use crate::{
    base::{Code, Diagnostic, Estimate, Result, Settings, Warnings},
    composite,
    generation::{Load, PeriodRisks},
    model::{Fleet, Period, Request, Requests, Study},
};

/// The days on which an outage may start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Step {
    /// Any day
    #[default]
    Day,
    /// Whole weeks from the earliest date of any request
    Week,
}

/// What a schedule must keep to, beyond its requests.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ScheduleOptions {
    /// When an outage may start, unless its request fixes that.
    pub step: Step,
    /// The most outages at once.
    pub max_concurrent: Option<usize>,
    /// For a fleet: the standard deviation of the load forecast, as a share of the load.
    pub load_uncertainty: f64,
}

/// Finds the dates that give the least risk, by connectivity or by composite.
///
/// Of two plans, the better is the one that loses less load for certain, and then the one with the lower risk.
/// A small problem is solved with proof. A limit or a cancellation is no error: the result is then the best so far.
/// It is an error if no plan meets the constraints, and that names the requests in conflict.
pub fn schedule(
    study: &Study,
    requests: &Requests,
    judge: &Judge,
    options: &ScheduleOptions,
    settings: &Settings,
) -> Result<BestPlan> {
    settings.check()?;
    let find = |own: &Request| study.find_component(&own.id).map_err(|error| error.or_at(own.place.clone()));
    let components = requests.requests.iter().map(find).collect::<Result<Vec<_>>>()?;
    let labels = components.iter().map(|&id| study.component(id).description(study.network())).collect();
    let problem = &Problem::new(requests, options)?;
    let plan = first_plan(problem, settings)?;
    let mut subject = Subject {
        name: study.network().name.clone(),
        labels,
        objective: Objective::Unreliability,
        study: Some(study),
        outside: Estimate::exact(0.0),
        of_inputs: study.all_warnings().and(requests.warnings()),
        warnings: Vec::new(),
    };
    match judge {
        Judge::Connectivity => {
            let model = Connectivity::new(problem, study, components, &plan, settings)?;
            Ok(BestPlan { notes: judge.caveats(study), ..subject.solve(problem, &model, plan, settings)? })
        }
        Judge::Composite(own) => {
            let outline = composite::outline(study, own, settings)?;
            let load = own.loads.as_ref().map(|series| DatedLoad::new(series, &problem.windows())).transpose()?;
            subject.of_inputs = subject.of_inputs.and(own.loads.iter().flat_map(|loads| loads.warnings()));
            subject.warnings =
                outline.warnings.iter().cloned().chain(load.as_ref().and_then(DatedLoad::warning)).collect();
            subject.objective = judge.objective();
            let hours = problem.minutes(&(0..problem.slots())) / 60.0;
            let scale = if subject.objective == Objective::EensMwh { 1.0 } else { 1.0 / hours };
            let model = Composite::new(problem, (study, components), (own, &outline), load, scale, settings)?;
            subject.solve(problem, &model, plan, settings)
        }
        Judge::Interruptions(_) => {
            let refusal = Diagnostic::new(Code::InvalidSetting, "a schedule cannot be judged by interruptions");
            Err(refusal.with_help("judge it by connectivity or by composite").into())
        }
    }
}

/// As [`schedule`], for units with no network. The figure is the LOLE that an
/// [adequacy study](crate::generation::adequacy) of the plan gives. A constant load lasts through the windows.
pub fn schedule_fleet(
    fleet: &Fleet,
    load: &Load,
    requests: &Requests,
    options: &ScheduleOptions,
    settings: &Settings,
) -> Result<BestPlan> {
    settings.check()?;
    let (problem, mut warnings) = (&Problem::new(requests, options)?, Vec::new());
    let (risks, units) = PeriodRisks::of_loss(
        fleet,
        (load, options.load_uncertainty),
        &problem.windows(),
        &problem.moments,
        &mut warnings,
    )?;
    let plan = first_plan(problem, settings)?;
    let series = if let Load::Series(series) = load { Some(series) } else { None };
    warnings.extend(series.and_then(|series| fleet.counted_twice(series)));
    let is_daily = series.is_some_and(|series| series.period == Period::Day);
    let rest = problem.slots()..risks.periods();
    let outside = match risks.table(&[], &settings.control)? {
        Ok(table) => risks.figure(&table, rest),
        Err(_) => Estimate::bounded(0.0, risks.ceiling(rest)),
    };
    let subject = Subject {
        name: fleet.name.clone(),
        labels: units.iter().map(|&unit| format!("{} MW unit", fleet.units[unit].capacity)).collect(),
        objective: if is_daily { Objective::LoleDays } else { Objective::LoleHours },
        study: None,
        outside,
        of_inputs: Warnings::of(fleet.warnings())
            .and(series.iter().flat_map(|own| own.warnings()))
            .and(requests.warnings()),
        warnings,
    };
    subject.solve(problem, &Plate::new(problem, risks, units.into_iter().map(Some).collect()), plan, settings)
}

/// What a result says of its study.
struct Subject<'a> {
    name: String,
    /// By job.
    labels: Vec<String>,
    objective: Objective,
    study: Option<&'a Study>,
    /// The part of the objective that lies outside every window.
    outside: Estimate,
    of_inputs: Warnings,
    warnings: Vec<Diagnostic>,
}

impl Subject<'_> {
    fn solve(self, problem: &Problem<'_>, model: &dyn Model, plan: Plan, settings: &Settings) -> Result<BestPlan> {
        let mut found = optimise(problem, model, plan, settings)?;
        let reasons = Reasons { problem, model, plan: &found.plan, stretches: &found.stretches };
        let id = |job: usize| problem.requests[job].id.clone();
        let placed = |job: usize| {
            let (Why(reason, others, loss), span) =
                (reasons.of(job, &mut *found.guide)?, problem.span(&found.plan, job));
            Ok(Placed {
                id: id(job),
                label: self.labels[job].clone(),
                crew: problem.requests[job].crew.clone(),
                start: problem.moments[span.start],
                end: problem.moments[span.end],
                reason,
                because_of: others.into_iter().map(id).collect(),
                avoids: self.named(loss),
            })
        };
        let mut plan = (0..found.plan.len()).map(placed).collect::<Result<Vec<_>>>()?;
        plan.sort_by_key(|placed| placed.start);
        let losses = reasons.losses()?.into_iter().map(|(span, jobs, loss)| Sacrifice {
            start: problem.moments[span.start],
            end: problem.moments[span.end],
            ids: jobs.into_iter().map(|job| id(job.into())).collect(),
            lost: self.named(loss),
        });
        let phases = found.stretches.iter().map(|own| Phase {
            start: problem.moments[own.span.start],
            end: problem.moments[own.span.end],
            risk: own.figure.risk,
        });
        let [first_day, last_day] = problem.days(&(0..problem.slots()));
        Ok(BestPlan {
            notes: Vec::new(),
            plan,
            objective: self.objective,
            first_day,
            last_day,
            value: found.figure.risk.plus(self.outside),
            lower_bound: found.lower_bound + self.outside.lower(),
            optimal: found.is_optimal,
            stopped: found.stop,
            normal: found.normal.risk.plus(self.outside),
            at_earliest: found.at_earliest.risk.plus(self.outside),
            earliest_is_feasible: problem.offenders(&vec![0; found.plan.len()]).is_empty(),
            earliest_loses_more: found.at_earliest.lost > found.figure.lost,
            losses: losses.collect(),
            phases: phases.collect(),
            name: self.name,
            all_warnings: self.of_inputs.and(&self.warnings),
            warnings: self.warnings,
        })
    }

    fn named(&self, loss: Loss) -> LostLoad {
        let nodes = self
            .study
            .iter()
            .flat_map(|study| loss.cut_off.iter().map(|&at| &study.network()[study.load_points()[at].node]));
        let (disconnects, labels) = nodes.map(|node| (node.name.clone(), node.label.clone())).unzip();
        LostLoad { disconnects, labels, shed_mw: loss.shed }
    }
}
