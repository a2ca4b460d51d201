//! Requests as jobs on a calendar of slots, within each of which no plan changes.

use std::{collections::BTreeMap, ops::Range};

use jiff::{
    SignedDuration,
    civil::{Date, DateTime},
};

use super::{ScheduleOptions, Step};
use crate::{
    base::{
        Code, Diagnostic, Error, Result,
        wording::{did_you_mean, grouped, listed},
    },
    model::{PlannedOutage, Request, Requests, Schedule, in_days, stretches},
};

/// Every pair of requests has a term in the search, and every slot a set.
const MAX_REQUESTS: usize = 2000;
const MAX_DAYS: i64 = 3660;
const MAX_SLOTS: usize = 20_000;
const DAY: SignedDuration = SignedDuration::from_hours(24);
/// The most requests that a message names.
pub(super) const NAMED: usize = 12;

/// A request's position. A set of them is always in ascending order.
pub(super) type JobId = u16;
/// Consecutive slots.
pub(super) type Span = Range<usize>;
/// By job: which of its spans it takes.
pub(super) type Plan = Vec<usize>;

pub(super) struct Job {
    /// Where its own request lets it lie, the earliest first. Each is one step after the last.
    pub spans: Vec<Span>,
    /// Those of them that leave room for the jobs before and after it. Never empty.
    pub open: Range<usize>,
    pub crew: Option<usize>,
    /// The jobs that must be over before it starts, and those that wait for it.
    pub earlier: Vec<usize>,
    pub later: Vec<usize>,
}

impl Job {
    /// The slots in which it may be out.
    pub fn reach(&self) -> Span {
        self.spans[self.open.start].start..self.spans[self.open.end - 1].end
    }
}

pub(super) struct Problem<'a> {
    pub requests: &'a [Request],
    pub jobs: Vec<Job>,
    /// Slot t lasts from moment t until moment t + 1. They run from the first window's start to the last one's end.
    pub moments: Vec<DateTime>,
    /// The same in minutes from the first.
    minutes: Vec<f64>,
    /// The most jobs at once.
    pub cap: usize,
}

impl<'a> Problem<'a> {
    /// Fails where a request, or a chain of them, fits nowhere.
    pub fn new(requests: &'a Requests, options: &ScheduleOptions) -> Result<Self> {
        let requests = &requests.requests[..];
        let (first, end) = horizon(requests)?;
        if options.max_concurrent == Some(0) {
            let refusal = Diagnostic::new(Code::InvalidSetting, "no outage at a time is allowed");
            return Err(refusal.with_help("allow at least one").into());
        }
        let starts = requests.iter().map(|own| starts(own, first, options.step)).collect::<Result<Vec<_>>>()?;
        let ends = |(own, starts): (&'a Request, &Vec<DateTime>)| -> Vec<DateTime> {
            starts.iter().flat_map(|&start| [start, start.saturating_add(own.duration)]).collect()
        };
        let mut moments: Vec<_> = requests.iter().zip(&starts).flat_map(ends).chain([first, end]).collect();
        moments.sort_unstable();
        moments.dedup();
        if moments.len() > MAX_SLOTS {
            let message = format!("the outages could start or end at over {} different times", grouped(MAX_SLOTS));
            return Err(too_large(message, "round the durations to whole days"));
        }
        let slot = |moment: DateTime| moments.partition_point(|&other| other < moment);
        let mut crews = BTreeMap::new();
        let job = |(own, starts): (&Request, &Vec<DateTime>)| Job {
            spans: starts.iter().map(|&start| slot(start)..slot(start.saturating_add(own.duration))).collect(),
            open: 0..starts.len(),
            crew: own.crew.as_ref().map(|crew| {
                let next = crews.len();
                *crews.entry(crew.to_lowercase()).or_insert(next)
            }),
            earlier: Vec::new(),
            later: Vec::new(),
        };
        let jobs = requests.iter().zip(&starts).map(job).collect();
        let minutes = moments.iter().map(|moment| moment.duration_since(first).as_mins() as f64).collect();
        let mut problem = Self { requests, jobs, moments, minutes, cap: options.max_concurrent.unwrap_or(usize::MAX) };
        problem.link()?;
        problem.tighten(&problem.in_order()?)?;
        Ok(problem)
    }

    pub fn slots(&self) -> usize {
        self.moments.len() - 1
    }

    pub fn minutes(&self, span: &Span) -> f64 {
        self.minutes[span.end] - self.minutes[span.start]
    }

    /// A span's share of the whole calendar.
    pub fn share(&self, span: &Span) -> f64 {
        self.minutes(span) / self.minutes[self.slots()]
    }

    pub fn span(&self, plan: &[usize], job: usize) -> &Span {
        &self.jobs[job].spans[plan[job]]
    }

    /// The first and the last day of a span.
    pub fn days(&self, span: &Span) -> [Date; 2] {
        [self.moments[span.start], self.moments[span.end].saturating_sub(SignedDuration::from_secs(1))].map(Date::from)
    }

    /// Whether a crew or an order keeps two jobs from being out together.
    pub fn are_exclusive(&self, a: usize, b: usize) -> bool {
        let (own, other) = (&self.jobs[a], &self.jobs[b]);
        own.crew.is_some() && own.crew == other.crew || own.earlier.contains(&b) || own.later.contains(&b)
    }

    /// Whether some plan could have two jobs out together.
    pub fn may_overlap(&self, a: usize, b: usize) -> bool {
        self.cap > 1 && overlap(&self.jobs[a].reach(), &self.jobs[b].reach()) && !self.are_exclusive(a, b)
    }

    /// The whole calendar, cut wherever a job of the plan starts or ends.
    pub fn stretches(&self, plan: &[usize]) -> Vec<(Span, Vec<JobId>)> {
        let spans =
            (0..self.jobs.len()).map(|job| (job as JobId, self.span(plan, job).start, self.span(plan, job).end));
        let all = stretches(spans.chain([(JobId::MAX, 0, self.slots())]));
        all.into_iter().map(|(start, end, out)| (start..end, out[..out.len() - 1].to_vec())).collect()
    }

    /// The jobs that break a constraint in this plan.
    pub fn offenders(&self, plan: &[usize]) -> Vec<usize> {
        let mut offends = vec![false; self.jobs.len()];
        for (_, out) in self.stretches(plan) {
            let crew = |job: &JobId| self.jobs[usize::from(*job)].crew;
            let clashes = |a: &JobId| crew(a).is_some() && out.iter().any(|b| a != b && crew(a) == crew(b));
            out.iter().filter(|a| out.len() > self.cap || clashes(a)).for_each(|&a| offends[usize::from(a)] = true);
        }
        for (job, own) in self.jobs.iter().enumerate() {
            for &other in own.earlier.iter().filter(|&&other| self.span(plan, other).end > self.span(plan, job).start) {
                (offends[job], offends[other]) = (true, true);
            }
        }
        (0..offends.len()).filter(|&job| offends[job]).collect()
    }

    /// Each request through its whole window: the dates for which a load is needed.
    pub fn windows(&self) -> Schedule {
        let whole = |own: &Request| {
            let (start, end) = window(own);
            PlannedOutage { id: own.id.clone(), start, end, place: own.place.clone() }
        };
        Schedule { outages: self.requests.iter().map(whole).collect(), ..Schedule::default() }
    }

    pub fn named(&self, jobs: &[usize]) -> String {
        listed(jobs.iter().map(|&job| &self.requests[job].id), NAMED)
    }

    /// An error about requests that no plan can serve together.
    pub fn conflict(&self, jobs: &[usize], message: String, help: &str) -> Error {
        let place = jobs.last().and_then(|&job| self.requests[job].place.clone());
        Diagnostic::new(Code::NoPlan, message).with_help(help).at(place).into()
    }

    /// A job waits for every other request of a component that it names.
    fn link(&mut self) -> Result<()> {
        for (job, request) in self.requests.iter().enumerate() {
            for wanted in &request.after {
                let mut named: Vec<usize> =
                    (0..self.jobs.len()).filter(|&at| self.requests[at].id == *wanted).collect();
                if named.is_empty() {
                    let ids = || self.requests.iter().map(Request::id).filter(|&id| id != request.id);
                    let help = did_you_mean(wanted, ids());
                    let help = help.unwrap_or_else(|| format!("the other requests are {}", listed(ids(), 8)));
                    let message = format!("{} comes after \"{wanted}\", which is no request", request.id);
                    return Err(Diagnostic::new(Code::UnknownName, message)
                        .with_help(help)
                        .at(request.place.clone())
                        .into());
                }
                if named.len() > 1 {
                    named.retain(|&other| other != job);
                }
                named.retain(|other| !self.jobs[job].earlier.contains(other));
                named.iter().for_each(|&other| self.jobs[other].later.push(job));
                self.jobs[job].earlier.extend(named);
            }
        }
        Ok(())
    }

    /// The jobs, each after all that it waits for. Fails on a cycle.
    fn in_order(&self) -> Result<Vec<usize>> {
        let mut waiting: Vec<usize> = self.jobs.iter().map(|job| job.earlier.len()).collect();
        let mut order: Vec<usize> = (0..waiting.len()).filter(|&job| waiting[job] == 0).collect();
        let mut next = 0;
        while let Some(&job) = order.get(next) {
            next += 1;
            for &later in &self.jobs[job].later {
                waiting[later] -= 1;
                order.extend((waiting[later] == 0).then_some(later));
            }
        }
        let mut trail: Vec<usize> = waiting.iter().position(|&count| count > 0).into_iter().collect();
        while let Some(&job) = trail.last().and_then(|&job| self.jobs[job].earlier.iter().find(|&&at| waiting[at] > 0))
        {
            if let Some(first) = trail.iter().position(|&seen| seen == job) {
                let ids: Vec<_> = trail[first..].iter().chain([&job]).map(|&at| self.requests[at].id()).collect();
                let message = format!("the order of the requests is a cycle: {}", ids.join(" after "));
                return Err(self.conflict(&trail, message, "empty one of their cells under after"));
            }
            trail.push(job);
        }
        Ok(order)
    }

    /// Closes the spans that leave no room for a job's forerunners or followers.
    fn tighten(&mut self, order: &[usize]) -> Result<()> {
        let mut held_by = vec![None; self.jobs.len()];
        for &job in order {
            let end = |other: usize| self.jobs[other].spans[self.jobs[other].open.start].end;
            let Some(last) = self.jobs[job].earlier.iter().copied().max_by_key(|&other| end(other)) else { continue };
            let first = self.jobs[job].spans.partition_point(|span| span.start < end(last));
            held_by[job] = (first > 0).then_some(last);
            if first == self.jobs[job].spans.len() {
                let mut chain: Vec<usize> = std::iter::successors(Some(job), |&job| held_by[job]).collect();
                chain.reverse();
                let (own, other) = (&self.requests[job], &self.requests[last]);
                let message = format!(
                    "no plan fits {} in that order: {} must start by {}, but {} is out until {} at least",
                    self.named(&chain),
                    own.id,
                    self.days(&self.jobs[job].spans[first - 1])[0],
                    other.id,
                    self.days(&(0..end(last)))[1]
                );
                return Err(self.conflict(&chain, message, "widen their windows, or drop the order"));
            }
            self.jobs[job].open.start = first;
        }
        for &job in order.iter().rev() {
            let starts = self.jobs[job].later.iter().map(|&at| self.jobs[at].spans[self.jobs[at].open.end - 1].start);
            let until = starts.min().unwrap_or(usize::MAX);
            self.jobs[job].open.end = self.jobs[job].spans.partition_point(|span| span.end <= until);
        }
        Ok(())
    }
}

pub(super) fn overlap(a: &Span, b: &Span) -> bool {
    a.start < b.end && b.start < a.end
}

/// A set with one more job, in `room`.
pub(super) fn with<'r>(set: &[JobId], job: JobId, room: &'r mut Vec<JobId>) -> &'r [JobId] {
    let (before, after) = set.split_at(set.partition_point(|&other| other < job));
    room.clear();
    room.extend(before);
    room.push(job);
    room.extend(after);
    room
}

fn window(request: &Request) -> (DateTime, DateTime) {
    (request.earliest.into(), DateTime::from(request.latest).saturating_add(DAY))
}

fn too_large(message: String, help: &str) -> Error {
    Error::TooLarge(Diagnostic::new(Code::InputTooLarge, message).with_help(help))
}

fn horizon(requests: &[Request]) -> Result<(DateTime, DateTime)> {
    let Some((first, end)) = requests.iter().map(window).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else {
        let refusal = Diagnostic::new(Code::Empty, "there are no requests");
        return Err(refusal.with_help("give each an id, a duration and a window").into());
    };
    if requests.len() > MAX_REQUESTS {
        let message = format!("there are over {} requests", grouped(MAX_REQUESTS));
        return Err(too_large(message, "schedule one region or one season at a time"));
    }
    if end.duration_since(first).as_hours() > 24 * MAX_DAYS {
        let latest = requests.iter().max_by_key(|own| own.latest).unwrap_or(&requests[0]);
        let message = format!("the windows run from {} to {}, which is over ten years", first.date(), latest.latest);
        return Err(too_large(message, "check the dates, or schedule a year at a time").or_at(latest.place.clone()));
    }
    Ok((first, end))
}

/// When a request may start: on its fixed date, or on whole steps from `first`.
fn starts(request: &Request, first: DateTime, step: Step) -> Result<Vec<DateTime>> {
    let ((from, until), Request { id, earliest, latest, .. }) = (window(request), request);
    let fits = |start: &DateTime| *start >= from && until.duration_since(*start) >= request.duration;
    let step = if step == Step::Week { DAY * 7 } else { DAY };
    let all = std::iter::successors(Some(first), |start| start.checked_add(step).ok()).take_while(|&at| at < until);
    let starts: Vec<DateTime> = match request.start {
        Some(start) => [start.into()].into_iter().filter(fits).collect(),
        None => all.filter(fits).collect(),
    };
    let days = in_days(request.duration.as_mins() as f64);
    let (message, help) = match request.start {
        _ if !starts.is_empty() => return Ok(starts),
        Some(start) => (
            format!("{id} starts on {start} and lasts {days}, which is outside its window of {earliest} to {latest}"),
            "move its start, or widen its window",
        ),
        None => (
            format!("{id} lasts {days}, and no whole week from {} lets it fit {earliest} to {latest}", first.date()),
            "widen its window, fix its start, or schedule by the day",
        ),
    };
    Err(Diagnostic::new(Code::NoPlan, message).with_help(help).at(request.place.clone()).into())
}
