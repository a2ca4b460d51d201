//! A first plan that meets every constraint, or else the requests that are in conflict.

use std::collections::BTreeMap;

use super::{
    model::{Cost, Guide},
    problem::{JobId, Plan, Problem},
    search::{Effort, Search},
};
use crate::{
    base::{Budget, Control, Error, Result, Settings, Stop},
    model::in_days,
};

/// The jobs that the exact search may look at: about a second. A quick run never heeds a limit, so it has a plan.
const MAX_VISITS: u64 = 50_000_000;
const GRACE_VISITS: u64 = 1_000_000;
const VISITS_PER_READING: u64 = 100_000;

/// Under it, every plan that meets the constraints is as good as any other.
struct Indifferent;

impl Guide for Indifferent {
    fn cost(&mut self, _: usize, _: &[JobId]) -> Cost {
        Cost::default()
    }
}

pub(super) fn first_plan(problem: &Problem<'_>, settings: &Settings) -> Result<Plan> {
    overload(problem).map_or(Ok(()), Err)?;
    let earliest: Plan = problem.jobs.iter().map(|job| job.open.start).collect();
    let plan = Search::new(problem, &mut Indifferent, &earliest, settings.seed).run(Effort::Any, &settings.control);
    let offenders = problem.offenders(&plan);
    if offenders.is_empty() {
        return Ok(plan);
    }
    let all: Vec<usize> = (0..plan.len()).collect();
    let help = "widen their windows, give some to another crew, drop an order, or allow more outages at once";
    match exact(problem, &all, MAX_VISITS, &settings.control) {
        Ok(Some(plan)) => Ok(plan),
        Ok(None) => {
            let jobs = essential(problem, all, &settings.control);
            let message = format!("no plan meets the constraints of {} together", problem.named(&jobs));
            Err(problem.conflict(&jobs, message, help))
        }
        Err(stop) => {
            let message = format!(
                "no plan that meets the constraints was found ({stop}), and the nearest has {} in conflict",
                problem.named(&offenders)
            );
            Err(problem.conflict(&offenders, message, help))
        }
    }
}

/// The fewest jobs whose windows lie in some time that is too short for their crew, or for the cap.
fn overload(problem: &Problem<'_>) -> Option<Error> {
    let mut pools: BTreeMap<Option<usize>, Vec<usize>> = BTreeMap::new();
    for (at, job) in problem.jobs.iter().enumerate() {
        pools.entry(None).or_default().push(at);
        job.crew.inspect(|_| pools.entry(job.crew).or_default().push(at));
    }
    let window =
        |job: usize| problem.jobs[job].spans[0].start..problem.jobs[job].spans.last().map_or(0, |last| last.end);
    let mut least: Option<(Vec<usize>, _)> = None;
    for (crew, mut jobs) in pools {
        let at_once = if crew.is_some() { 1 } else { problem.cap };
        jobs.sort_by_key(|&job| window(job).end);
        for from in jobs.iter().map(|&job| window(job).start) {
            let (mut inside, mut needed) = (Vec::new(), 0.0);
            for &job in jobs.iter().filter(|&&job| window(job).start >= from) {
                inside.push(job);
                needed += problem.minutes(&problem.jobs[job].spans[0]);
                let time = from..window(job).end;
                if needed > at_once as f64 * problem.minutes(&time) {
                    if least.as_ref().is_none_or(|(others, _)| inside.len() < others.len()) {
                        least = Some((inside, (crew, needed, time)));
                    }
                    break;
                }
            }
        }
    }
    let (mut jobs, (crew, needed, time)) = least?;
    jobs.sort_unstable();
    let (who, help) = match crew.and(problem.requests[jobs[0]].crew.as_ref()) {
        Some(crew) => (format!("their crew ({crew}) has"), "widen their windows, or give some to another crew"),
        None => (format!("{} at a time leaves", problem.cap), "widen their windows, or allow more outages at once"),
    };
    let ([first, last], room) = (problem.days(&time), crew.map_or(problem.cap, |_| 1) as f64 * problem.minutes(&time));
    let (names, needed, room) = (problem.named(&jobs), in_days(needed), in_days(room));
    let message = format!("no plan fits {names}: they need {needed} from {first} to {last}, and {who} {room}");
    Some(problem.conflict(&jobs, message, help))
}

/// Drops each job without which the rest still have no plan.
fn essential(problem: &Problem<'_>, mut jobs: Vec<usize>, control: &Control) -> Vec<usize> {
    let each = MAX_VISITS / jobs.len() as u64;
    for job in jobs.clone() {
        let rest: Vec<usize> = jobs.iter().copied().filter(|&other| other != job).collect();
        if exact(problem, &rest, each, control) == Ok(None) {
            jobs = rest;
        }
    }
    jobs
}

/// A plan for these jobs alone, or `None` if there is none.
pub(super) fn exact(
    problem: &Problem<'_>,
    jobs: &[usize],
    visits: u64,
    control: &Control,
) -> Result<Option<Plan>, Stop> {
    let budget = Budget::new(control).with_max_work(visits).with_clock(GRACE_VISITS, VISITS_PER_READING);
    let mut chronology = Chronology { problem, budget, plan: vec![0; problem.jobs.len()], placed: Vec::new() };
    Ok(chronology.completes(jobs)?.then_some(chronology.plan))
}

/// Tries every order of starting, with each job as early as those before it allow. Any plan can be
/// moved forward into that form, so none is missed.
struct Chronology<'a> {
    problem: &'a Problem<'a>,
    budget: Budget<'a>,
    plan: Plan,
    /// In the order of their starts.
    placed: Vec<usize>,
}

impl Chronology<'_> {
    fn completes(&mut self, left: &[usize]) -> Result<bool, Stop> {
        let Problem { jobs, cap, .. } = self.problem;
        let span = |job: usize| self.problem.span(&self.plan, job);
        let now = self.placed.last().map_or(0, |&job| span(job).start);
        let running: Vec<usize> = self.placed.iter().copied().filter(|&job| span(job).end > now).collect();
        self.budget.spend((self.placed.len() + left.len() * (1 + running.len())) as u64)?;
        let free = running.iter().map(|&job| span(job).end).min().filter(|_| running.len() >= *cap).unwrap_or(now);
        let mut ready = Vec::new();
        for &job in left {
            let blockers = running.iter().filter(|&&other| self.problem.are_exclusive(job, other));
            let from = blockers.map(|&other| span(other).end).fold(free, usize::max);
            let first = jobs[job].spans.partition_point(|span| span.start < from);
            if first == jobs[job].spans.len() {
                return Ok(false);
            }
            if jobs[job].earlier.iter().all(|other| !left.contains(other)) {
                ready.push((job, first));
            }
        }
        // A job that could be over before another starts loses nothing by going first.
        let soonest_end = ready.iter().map(|&(job, first)| jobs[job].spans[first].end).min().unwrap_or(0);
        ready.retain(|&(job, first)| jobs[job].spans[first].start < soonest_end);
        ready.sort_by_key(|&(job, _)| jobs[job].spans.last().map(|last| last.start));
        for (job, first) in ready {
            self.plan[job] = first;
            self.placed.push(job);
            if self.completes(&left.iter().copied().filter(|&other| other != job).collect::<Vec<_>>())? {
                return Ok(true);
            }
            self.placed.pop();
        }
        Ok(left.is_empty())
    }
}
