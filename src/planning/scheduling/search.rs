//! Looks for a good plan by ruin and recreate: a few jobs are lifted, and each is put back where it then
//! costs least. A worse plan is kept as in simulated annealing (Schrimpf and others, "Record breaking
//! optimization results using the ruin and recreate principle", 2000).

use rand::{RngExt, SeedableRng, seq::SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::{
    model::{Cost, Guide},
    problem::{JobId, Plan, Problem, Span, with},
};
use crate::base::Control;

/// The most jobs that one move lifts.
const MAX_LIFTED: usize = 7;
/// The first temperature, as a share of what a job adds to the risk on average.
const FIRST_HEAT: f64 = 0.6;
/// It falls by so many decades through so much of the run, and by the rest in what is left.
const COOLING: [(f64, f64); 2] = [(1.4, 0.88), (6.0, 0.12)];
/// A full search cools so many times, since one in several ends among plans that are all a little worse.
const CYCLES: f64 = 2.0;
/// The noise in a job's choice of place, over the temperature.
const NOISE: f64 = 1.3;
/// Risks within this share of the whole differ only by rounding.
pub(super) const ROUNDING: f64 = 1e-12;
/// What it costs to look at one slot, in the units of [`Guide::work`].
const SLOT_WORK: u64 = 25;
/// The most jobs that overlap each other and are moved forward together.
const MAX_CLUSTER: usize = 8;
const MOVES_PER_READING: u64 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// Only until the constraints are met.
    Any,
    /// From a good plan, under a guide that has changed a little.
    Brief,
    Full,
}

impl Effort {
    /// The most moves for each pair of jobs, and the most work: about ten seconds in full.
    fn limits(self, jobs: u64) -> (u64, u64) {
        match self {
            Self::Any => (200, 1_000_000_000),
            Self::Brief => (jobs.clamp(10, 40), 700_000_000),
            Self::Full => ((12 * jobs).clamp(40, 360), 6_500_000_000),
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct Score {
    /// Slots in which a constraint is broken.
    broken: usize,
    cost: Cost,
}

/// Which of the places that cost about the same a job takes.
#[derive(Clone, Copy)]
enum Taste {
    Early,
    Late,
    Random,
}

pub(super) struct Search<'a> {
    problem: &'a Problem<'a>,
    guide: &'a mut dyn Guide,
    rng: ChaCha8Rng,
    plan: Plan,
    is_placed: Vec<bool>,
    /// By slot: the jobs that are out, and their cost.
    out: Vec<Vec<JobId>>,
    costs: Vec<Cost>,
    broken: usize,
    slots_seen: u64,
    /// Room to work in.
    set: Vec<JobId>,
    sums: Vec<Score>,
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Problem<'a>, guide: &'a mut dyn Guide, plan: &[usize], seed: u64) -> Self {
        let mut search = Self {
            problem,
            rng: ChaCha8Rng::seed_from_u64(seed),
            plan: plan.to_vec(),
            is_placed: vec![false; plan.len()],
            out: vec![Vec::new(); problem.slots()],
            costs: (0..problem.slots()).map(|slot| guide.cost(slot, &[])).collect(),
            guide,
            broken: 0,
            slots_seen: 0,
            set: Vec::new(),
            sums: Vec::new(),
        };
        plan.iter().enumerate().for_each(|(job, &at)| search.place(job, at));
        search
    }

    /// The best plan that it meets, which is no worse than its first. Whatever the limit, each job is placed once.
    pub fn run(mut self, effort: Effort, control: &Control) -> Plan {
        let (count, began) = (self.plan.len(), self.work());
        let mut best = (self.score(), self.plan.clone());
        if effort != Effort::Brief {
            let mut jobs: Vec<usize> = (0..count).collect();
            jobs.sort_by_key(|&job| self.problem.jobs[job].open.len());
            self.recreate(&jobs, if effort == Effort::Any { Taste::Random } else { Taste::Early }, 0.0);
        }
        let mut now = self.score();
        if now < best.0 || effort == Effort::Any {
            best = (now, self.plan.clone());
        }
        let normal = self.guide.cost_through(&(0..self.costs.len()), &[]).risk;
        let (moves, work) = effort.limits(count as u64);
        let moves = moves * (count * count) as u64;
        for done in 0..moves {
            let progress = f64::max(done as f64 / moves as f64, (self.work() - began) as f64 / work as f64);
            if progress >= 1.0 || effort == Effort::Any && best.0.broken == 0 {
                break;
            }
            if done % MOVES_PER_READING == 0 {
                control.advance(progress);
                if control.check().is_err() && (best.0.broken == 0 || progress > 0.1) {
                    break;
                }
            }
            let cooled = if effort == Effort::Brief { 0.7 + 0.3 * progress } else { (CYCLES * progress).fract() };
            now = self.step(now, (best.0.cost.risk - normal).abs() / count as f64 * heat(cooled));
            if now < best.0 {
                best = (now, self.plan.clone());
            }
        }
        best.1
    }

    /// Moves every job, and every few that overlap, as far forward as costs nothing.
    pub fn settled(mut self) -> Plan {
        let slack = ROUNDING * self.score().cost.risk;
        for _ in 0..self.plan.len().min(10) {
            let before = self.plan.clone();
            let mut jobs: Vec<usize> = (0..before.len()).collect();
            jobs.sort_by_key(|&job| self.span(job).start);
            let mut clusters: Vec<(Vec<usize>, usize)> = Vec::new();
            for &job in &jobs {
                match clusters.last_mut().filter(|(_, end)| self.span(job).start < *end) {
                    Some((cluster, end)) => {
                        cluster.push(job);
                        *end = self.span(job).end.max(*end);
                    }
                    None => clusters.push((vec![job], self.span(job).end)),
                }
            }
            for (cluster, _) in clusters {
                if (2..=MAX_CLUSTER).contains(&cluster.len()) {
                    self.advance(&cluster, slack);
                }
                cluster.iter().for_each(|&job| self.recreate(&[job], Taste::Early, slack));
            }
            if self.plan == before {
                break;
            }
        }
        self.plan
    }

    fn advance(&mut self, cluster: &[usize], slack: f64) {
        let mut limit = self.score();
        limit.cost.risk += slack;
        let old: Vec<usize> = cluster.iter().map(|&job| self.plan[job]).collect();
        let room = cluster.iter().map(|&job| self.plan[job] - self.problem.jobs[job].open.start).min().unwrap_or(0);
        for steps in (0..=room).rev() {
            cluster.iter().for_each(|&job| self.lift(job));
            cluster.iter().zip(&old).for_each(|(&job, at)| self.place(job, at - steps));
            if self.score() <= limit {
                return;
            }
        }
    }

    fn step(&mut self, now: Score, heat: f64) -> Score {
        let jobs = self.victims(now);
        let old: Vec<usize> = jobs.iter().map(|&job| self.plan[job]).collect();
        let taste = [Taste::Early, Taste::Late, Taste::Random, Taste::Random][self.rng.random_range(0..4)];
        self.recreate(&jobs, taste, NOISE * heat + ROUNDING * now.cost.risk);
        let (new, mut limit) = (self.score(), now);
        limit.cost.risk -= heat * (1.0 - self.rng.random::<f64>()).ln();
        if new <= limit {
            return new;
        }
        jobs.iter().for_each(|&job| self.lift(job));
        jobs.iter().zip(old).for_each(|(&job, at)| self.place(job, at));
        now
    }

    /// A few jobs in random order: one, often at a place of trouble, and others near it, tied to it or far from it.
    fn victims(&mut self, now: Score) -> Vec<usize> {
        let (problem, count) = (self.problem, self.plan.len());
        let mut jobs = vec![self.rng.random_range(0..count)];
        if (now.broken > 0 || now.cost.lost > 0.0) && self.rng.random_bool(0.5) {
            let is_troubled = |&job: &usize| match now.broken {
                0 => self.span(job).clone().any(|slot| self.costs[slot].lost > 0.0),
                _ => self.breaches(job, self.span(job)) > 0,
            };
            jobs[0] = (jobs[0]..count).chain(0..jobs[0]).find(is_troubled).unwrap_or(jobs[0]);
        }
        let wanted = self.rng.random_range(1..=MAX_LIFTED.min(count));
        for _ in 0..3 * (wanted - 1) {
            let from = jobs[self.rng.random_range(0..jobs.len())];
            let (own, span) = (&problem.jobs[from], self.span(from).clone());
            let slots = match self.rng.random_range(0..4) {
                0 => own.reach(),
                _ => span.start.saturating_sub(1)..(span.end + 1).min(self.out.len()),
            };
            let there = &self.out[self.rng.random_range(slots)];
            let choices = there.len() + own.earlier.len() + own.later.len();
            let tied = own.earlier.iter().chain(&own.later).copied();
            let choice = there.iter().map(|&job| job.into()).chain(tied).nth(self.rng.random_range(0..=choices));
            let job = choice.unwrap_or_else(|| self.rng.random_range(0..count));
            if jobs.len() < wanted && !jobs.contains(&job) {
                jobs.push(job);
            }
        }
        jobs.shuffle(&mut self.rng);
        jobs
    }

    fn recreate(&mut self, jobs: &[usize], taste: Taste, noise: f64) {
        jobs.iter().for_each(|&job| self.lift(job));
        for &job in jobs {
            let at = self.cheapest(job, taste, noise);
            self.place(job, at);
        }
    }

    /// The best span for a job that is lifted, with up to `noise` added to the risk of each. O(slots).
    fn cheapest(&mut self, job: usize, taste: Taste, noise: f64) -> usize {
        let own = &self.problem.jobs[job];
        let (reach, mut sum) = (own.reach(), Score::default());
        self.slots_seen += reach.len() as u64;
        self.sums.clear();
        self.sums.push(sum);
        for slot in reach.clone() {
            match self.clashes(job, slot) {
                0 => {
                    let cost = self.guide.cost(slot, with(&self.out[slot], job as JobId, &mut self.set));
                    sum.cost = sum.cost + (cost - self.costs[slot]);
                }
                clashes => sum.broken += clashes,
            }
            self.sums.push(sum);
        }
        let mut best: Option<(Score, usize)> = None;
        for at in own.open.clone() {
            let (span, along) = (&own.spans[at], (at - own.open.start) as f64 / own.open.len() as f64);
            let (from, to) = (self.sums[span.start - reach.start], self.sums[span.end - reach.start]);
            let liking = match taste {
                Taste::Early => along,
                Taste::Late => 1.0 - along,
                Taste::Random => self.rng.random(),
            };
            let mut score =
                Score { broken: to.broken - from.broken + self.disorder(job, span), cost: to.cost - from.cost };
            score.cost.risk += noise.max(1e-300) * liking;
            if best.is_none_or(|(best, _)| score < best) {
                best = Some((score, at));
            }
        }
        best.map_or(own.open.start, |(_, at)| at)
    }

    /// The constraints that a job breaks by being out in a slot.
    fn clashes(&self, job: usize, slot: usize) -> usize {
        let (jobs, out) = (&self.problem.jobs, &self.out[slot]);
        let others = || out.iter().map(|&other| usize::from(other)).filter(|&other| other != job);
        let crew = jobs[job].crew.map_or(0, |_| others().filter(|&other| jobs[other].crew == jobs[job].crew).count());
        crew + usize::from(out.len() - usize::from(self.is_placed[job]) >= self.problem.cap)
    }

    /// The slots by which a job in this span starts too soon or ends too late for those that are placed.
    fn disorder(&self, job: usize, span: &Span) -> usize {
        let (own, placed) = (&self.problem.jobs[job], |job: &&usize| self.is_placed[**job]);
        let soon = own.earlier.iter().filter(placed).map(|&other| self.span(other).end.saturating_sub(span.start));
        let late = own.later.iter().filter(placed).map(|&other| span.end.saturating_sub(self.span(other).start));
        soon.chain(late).sum()
    }

    fn breaches(&self, job: usize, span: &Span) -> usize {
        span.clone().map(|slot| self.clashes(job, slot)).sum::<usize>() + self.disorder(job, span)
    }

    fn place(&mut self, job: usize, at: usize) {
        self.plan[job] = at;
        self.broken += self.breaches(job, self.span(job));
        self.is_placed[job] = true;
        self.edit(job, |out| out.insert(out.partition_point(|&other| usize::from(other) < job), job as JobId));
    }

    fn lift(&mut self, job: usize) {
        self.broken -= self.breaches(job, self.span(job));
        self.is_placed[job] = false;
        self.edit(job, |out| out.retain(|&other| usize::from(other) != job));
    }

    fn edit(&mut self, job: usize, change: impl Fn(&mut Vec<JobId>)) {
        for slot in self.span(job).clone() {
            change(&mut self.out[slot]);
            self.costs[slot] = self.guide.cost(slot, &self.out[slot]);
            self.slots_seen += 1;
        }
    }

    fn span(&self, job: usize) -> &'a Span {
        &self.problem.jobs[job].spans[self.plan[job]]
    }

    fn score(&self) -> Score {
        Score { broken: self.broken, cost: self.costs.iter().fold(Cost::default(), |sum, &cost| sum + cost) }
    }

    fn work(&self) -> u64 {
        self.guide.work() + SLOT_WORK * self.slots_seen
    }
}

/// The temperature at a share of the run.
fn heat(progress: f64) -> f64 {
    let [(slow, first), (fast, rest)] = COOLING;
    FIRST_HEAT * 0.1_f64.powf(slow * (progress / first).min(1.0) + fast * ((progress - first) / rest).max(0.0))
}
