//! A lower bound by Lagrangian relaxation (Fisher, "The Lagrangian relaxation method for solving
//! integer programming problems", 1981).
//!
//! A job of kind k pays λ(k, t) to be out in slot t. Each slot then picks the set that suits it, and each
//! job the span that suits it, with no regard for each other. Whatever the prices, no plan costs less than
//!
//! ```text
//! Σ over slots of min over sets [cost(t, set) − λ(set, t)]  +  Σ over jobs of min over spans Σ λ(k, t)
//! ```
//!
//! since a real plan is one of their choices, and in it the payments cancel. Nothing is assumed of the costs.

use super::{
    model::{Cost, Model},
    problem::{JobId, Problem, Span},
    table::Table,
};
use crate::base::{Control, Result, Settings};

const MAX_STEPS: usize = 3000;
/// The most entries that all the steps together may read.
const MAX_READINGS: usize = 400_000_000;
/// So much of each step's direction is kept for the next, which damps their zigzag.
const MOMENTUM: f64 = 0.8;

/// One part of a cost.
pub(super) type Part = fn(Cost) -> f64;

#[derive(Clone)]
pub(super) struct Prices {
    part: Part,
    /// By kind and slot. It is empty for a job that heads no kind.
    prices: Vec<Vec<f64>>,
    /// By slot and by job: the least that each can come to.
    slots: Vec<f64>,
    jobs: Vec<f64>,
    pub bound: f64,
}

impl Prices {
    /// Raises the bound towards `target`, the cost of a known plan, by Polyak's subgradient steps.
    pub fn new(problem: &Problem<'_>, table: &Table, part: Part, target: f64, control: &Control) -> Self {
        let mut prices = vec![Vec::new(); problem.jobs.len()];
        table.jobs.iter().for_each(|&job| prices[usize::from(table.kinds[job])] = vec![0.0; problem.slots()]);
        let mut direction = prices.clone();
        // What a job adds alone is the right price wherever it need not share a slot.
        for (slot, entries) in table.entries.iter().enumerate().filter(|_| target > 0.0) {
            for entry in entries[1..].iter().filter(|entry| entry.parent == 0) {
                prices[usize::from(entry.kind)][slot] = part(entry.cost) - part(entries[0].cost);
            }
        }
        let floor = 1e-4 * target / problem.slots() as f64;
        let mean = |prices: &Vec<f64>| prices.iter().map(|price| price.abs()).sum::<f64>() / prices.len().max(1) as f64;
        let scales: Vec<f64> = prices.iter().map(|prices| mean(prices).max(floor)).collect();
        let (slots, jobs) = (vec![0.0; problem.slots()], vec![0.0; problem.jobs.len()]);
        let mut now = Self { part, prices, slots, jobs, bound: f64::NEG_INFINITY };

        let readings = table.entries.iter().map(Vec::len).sum::<usize>() + 4 * table.jobs.len() * problem.slots();
        let steps = (MAX_READINGS / readings).clamp(1, MAX_STEPS.min(30 * problem.slots()));
        let (mut best, mut length, mut idle) = (now.clone(), 1.0, 0);
        for _ in 0..steps {
            direction.iter_mut().flatten().for_each(|slope| *slope *= MOMENTUM);
            now.choose(problem, table, &mut direction);
            idle += 1;
            if now.bound > best.bound {
                (best, idle) = (now.clone(), 0);
            } else if idle > 5 + steps / 60 {
                (length, idle) = (0.6 * length, 0);
            }
            let squares =
                direction.iter().zip(&scales).map(|(own, scale)| scale * own.iter().map(|x| x * x).sum::<f64>());
            let norm: f64 = squares.sum();
            if best.bound >= target * (1.0 - 1e-13) || !norm.is_normal() || length < 1e-6 || control.check().is_err() {
                break;
            }
            for ((prices, slopes), scale) in now.prices.iter_mut().zip(&direction).zip(&scales) {
                let step = length * (target - best.bound) * (scale / norm);
                prices.iter_mut().zip(slopes).for_each(|(price, slope)| *price += step * slope);
            }
        }
        best
    }

    /// Lets the slots and the jobs choose, and adds to `excess` how many more jobs want a slot than it takes.
    fn choose(&mut self, problem: &Problem<'_>, table: &Table, excess: &mut [Vec<f64>]) {
        let mut paid = Vec::new();
        for (slot, entries) in table.entries.iter().enumerate() {
            paid.clear();
            paid.push(0.0);
            let mut least = ((self.part)(entries[0].cost), 0);
            for (at, entry) in entries.iter().enumerate().skip(1) {
                paid.push(paid[entry.parent] + self.prices[usize::from(entry.kind)][slot]);
                let net = (self.part)(entry.cost) - paid[at];
                if net < least.0 {
                    least = (net, at);
                }
            }
            self.slots[slot] = least.0;
            let chosen = std::iter::successors(Some(least.1), |&at| Some(entries[at].parent)).take_while(|&at| at > 0);
            chosen.for_each(|at| excess[usize::from(entries[at].kind)][slot] -= 1.0);
        }
        for &job in &table.jobs {
            let (own, kind) = (&problem.jobs[job], usize::from(table.kinds[job]));
            paid.clear();
            paid.push(0.0);
            self.prices[kind].iter().for_each(|price| paid.push(paid[paid.len() - 1] + price));
            let price = |span: &Span| paid[span.end] - paid[span.start];
            if let Some(span) = own.spans[own.open.clone()].iter().min_by(|a, b| price(a).total_cmp(&price(b))) {
                self.jobs[job] = price(span);
                excess[kind][span.clone()].iter_mut().for_each(|excess| *excess += 1.0);
            }
        }
        self.bound = self.slots.iter().chain(&self.jobs).sum();
    }

    /// What a span adds to the bound. A plan costs the bound, plus this for each job and the next for each slot.
    pub fn of_span(&self, table: &Table, job: usize, span: &Span) -> f64 {
        self.prices[usize::from(table.kinds[job])][span.clone()].iter().sum::<f64>() - self.jobs[job]
    }

    pub fn of_set(&self, table: &Table, slot: usize, cost: Cost, out: impl Iterator<Item = JobId>) -> f64 {
        let paid: f64 = out.map(|job| self.prices[usize::from(table.kinds[usize::from(job)])][slot]).sum();
        (self.part)(cost) - paid - self.slots[slot]
    }
}

/// A bound from as many of the `jobs`, taken in order, as a table can hold. It is true only of a model in
/// which no outage lowers the risk, since the other jobs are left out.
pub(super) fn bound_from_some(
    problem: &Problem<'_>,
    model: &dyn Model,
    jobs: &[usize],
    best: f64,
    settings: &Settings,
) -> Result<f64> {
    let list = |count: usize| Table::list(problem, model, &jobs[..count], settings);
    let count = (1..=jobs.len()).collect::<Vec<_>>().partition_point(|&count| list(count).is_some());
    let Some(table) = list(count).map(|table| table.judged(model, settings)).transpose()?.flatten() else {
        return Ok(0.0);
    };
    Ok(Prices::new(problem, &table, |cost| cost.risk, best, &settings.control).bound - table.slack)
}
