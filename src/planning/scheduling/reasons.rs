//! Why each job sits where it does, and what load a plan loses for certain.

use super::{
    Reason,
    model::{Guide, Loss, Model, Stretch},
    problem::{JobId, Problem, Span, overlap, with},
    search::ROUNDING,
};
use crate::base::Result;

/// A reason, the other jobs that it is about, and the load that is at stake.
#[derive(Clone)]
pub(super) struct Why(pub Reason, pub Vec<usize>, pub Loss);

pub(super) struct Reasons<'a> {
    pub problem: &'a Problem<'a>,
    pub model: &'a dyn Model,
    pub plan: &'a [usize],
    pub stretches: &'a [Stretch],
}

impl Reasons<'_> {
    /// What stands against an earlier start, with every other job where it is. A constraint or a loss that
    /// forbids even one step comes first. Otherwise it is what is wrong with its earliest start.
    pub fn of(&self, job: usize, guide: &mut dyn Guide) -> Result<Why> {
        let (spans, at) = (&self.problem.jobs[job].spans, self.plan[job]);
        if at == 0 {
            let is_fixed = self.problem.requests[job].start.is_some();
            return Ok(Why(if is_fixed { Reason::Fixed } else { Reason::Earliest }, Vec::new(), Loss::default()));
        }
        if let Some(why) = self.constraint(job, &spans[at - 1]) {
            return Ok(why);
        }
        let (first, previous) = (&spans[self.problem.jobs[job].open.start], &spans[at - 1]);
        for span in [previous, first] {
            if let Some(why) = self.loss(job, span)? {
                return Ok(why);
            }
        }
        let mut reasons = [first, previous].into_iter().filter_map(|span| self.risk(job, span, guide));
        Ok(reasons.next().unwrap_or(Why(Reason::NoGain, Vec::new(), Loss::default())))
    }

    /// Each part of a span in which the same other jobs are out.
    fn others(&self, job: usize, span: &Span) -> impl Iterator<Item = (Span, Vec<JobId>)> {
        self.stretches.iter().filter(move |own| overlap(&own.span, span)).map(move |own| {
            let out = own.out.iter().copied().filter(|&other| usize::from(other) != job);
            (own.span.start.max(span.start)..own.span.end.min(span.end), out.collect())
        })
    }

    fn constraint(&self, job: usize, span: &Span) -> Option<Why> {
        let (problem, why) = (self.problem, |reason, jobs| Why(reason, jobs, Loss::default()));
        let late =
            problem.jobs[job].earlier.iter().copied().filter(|&other| problem.span(self.plan, other).end > span.start);
        let late: Vec<usize> = late.collect();
        let sets = || self.others(job, span).map(|(_, out)| out.into_iter().map(usize::from).collect::<Vec<_>>());
        let mate = || sets().flatten().find(|&other| problem.are_exclusive(job, other));
        (!late.is_empty())
            .then(|| why(Reason::Order, late))
            .or_else(|| mate().map(|other| why(Reason::Crew, vec![other])))
            .or_else(|| sets().find(|out| out.len() >= problem.cap).map(|out| why(Reason::Concurrency, out)))
    }

    /// The load that a job would lose in a span, and does not where it is.
    fn loss(&self, job: usize, span: &Span) -> Result<Option<Why>> {
        let (id, present) = (job as JobId, self.problem.span(self.plan, job));
        let alone = self.model.loss(span, &[id])?;
        if alone.shed > self.model.loss(present, &[id])?.shed {
            return Ok(Some(Why(Reason::ShedsLoad, Vec::new(), alone)));
        }
        for (part, out) in self.others(job, span).filter(|(part, _)| part.start < present.start) {
            let set = with(&out, id, &mut Vec::new()).to_vec();
            let added = |set: &[JobId]| {
                let rest: Vec<JobId> = set.iter().copied().filter(|&other| other != id).collect();
                self.beyond(&part, set, &[&rest, &[id]])
            };
            if let Some((set, loss)) = blamed(set, Some(id), added)? {
                let reason = if loss.cut_off.is_empty() { Reason::ShedsLoad } else { Reason::CutsOff };
                return Ok(Some(Why(
                    reason,
                    set.into_iter().filter(|&other| other != id).map(usize::from).collect(),
                    loss,
                )));
            }
        }
        Ok(None)
    }

    /// The largest part of what a move to this span would add to the risk, if it would add any.
    fn risk(&self, job: usize, span: &Span, guide: &mut dyn Guide) -> Option<Why> {
        let (id, mut room) = (job as JobId, Vec::new());
        let mut parts = vec![(0.0, Reason::Load, Vec::new())];
        for (span, sign, reason) in
            [(span, 1.0, Reason::Risk), (self.problem.span(self.plan, job), -1.0, Reason::Shared)]
        {
            let mut added = |part: &Span, out: &[JobId]| {
                sign * (guide.cost_through(part, with(out, id, &mut room)) - guide.cost_through(part, out)).risk
            };
            parts[0].0 += added(span, &[]);
            for (part, out) in self.others(job, span) {
                for other in out.into_iter().filter(|&other| !self.problem.are_exclusive(job, other.into())) {
                    let (more, others) = (added(&part, &[other]) - added(&part, &[]), vec![other.into()]);
                    match parts.iter_mut().find(|(_, _, known)| *known == others) {
                        // What an overlap adds in both places is no reason for either.
                        Some(known) => *known = (known.0 + more, if more > 0.0 { reason } else { known.1 }, others),
                        None => parts.push((more, if more > 0.0 { reason } else { Reason::NoGain }, others)),
                    }
                }
            }
        }
        let noise = 10.0 * ROUNDING * self.stretches.iter().map(|own| own.figure.risk.lower()).sum::<f64>();
        let total: f64 = parts.iter().map(|part| part.0).sum();
        let (_, reason, others) = parts.into_iter().filter(|_| total > noise).max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(Why(reason, others, Loss::default()))
    }

    /// What a set loses that its parts do not lose apart.
    fn beyond(&self, span: &Span, set: &[JobId], parts: &[&[JobId]]) -> Result<Loss> {
        let mut loss = self.model.loss(span, set)?;
        for part in parts {
            if loss.is_none() {
                break;
            }
            let own = self.model.loss(span, part)?;
            loss.cut_off.retain(|point| own.cut_off.binary_search(point).is_err());
            loss.shed = loss.shed - own.shed;
        }
        Ok(loss)
    }

    /// What each job loses alone, and what any lose only together, in the order of time.
    pub fn losses(&self) -> Result<Vec<(Span, Vec<JobId>, Loss)>> {
        let mut losses: Vec<(Span, Vec<JobId>, Loss)> = Vec::new();
        for Stretch { span, out, .. } in self.stretches.iter().filter(|own| own.figure.lost > 0.0) {
            let joint = |set: &[JobId]| self.beyond(span, set, &set.chunks(1).collect::<Vec<_>>());
            let alone = out.iter().map(|&job| Ok((vec![job], self.model.loss(span, &[job])?)));
            let found = alone.chain(blamed(out.clone(), None, joint).transpose()).collect::<Result<Vec<_>>>()?;
            for (set, loss) in found.into_iter().filter(|(_, loss)| !loss.is_none()) {
                match losses.iter_mut().find(|(earlier, jobs, _)| earlier.end == span.start && *jobs == set) {
                    Some((earlier, _, worst)) => (earlier.end, worst.shed) = (span.end, worst.shed.max(loss.shed)),
                    None => losses.push((span.clone(), set, loss)),
                }
            }
        }
        Ok(losses)
    }
}

/// A part of a set that has a `loss`, from which no job but `kept` can be dropped, and the loss of that part.
fn blamed(
    mut set: Vec<JobId>,
    kept: Option<JobId>,
    loss: impl Fn(&[JobId]) -> Result<Loss>,
) -> Result<Option<(Vec<JobId>, Loss)>> {
    let mut found = loss(&set)?;
    if found.is_none() {
        return Ok(None);
    }
    for job in set.clone().into_iter().filter(|&job| Some(job) != kept) {
        let rest: Vec<JobId> = set.iter().copied().filter(|&other| other != job).collect();
        let own = loss(&rest)?;
        if !own.is_none() {
            (set, found) = (rest, own);
        }
    }
    Ok(Some((set, found)))
}
