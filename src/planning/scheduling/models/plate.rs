//! A schedule judged with every unit and load on one bus: a fleet's LOLE, or the least that a grid can shed.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::kilowatts;
use crate::{
    base::{Estimate, Result, Settings},
    generation::{PeriodRisks, QuickRisks},
    model::Megawatts,
    planning::scheduling::{
        model::{Cost, Figure, Guide, Loss, Model, Question},
        prices::bound_from_some,
        problem::{JobId, Problem, Span},
    },
};

/// What a table may take, in the steps of [`PeriodRisks::work`]: a few seconds.
const TABLE_WORK: f64 = 3e9;
/// The most bytes of figures that a guide remembers.
const MAX_REMEMBERED: usize = 200_000_000;

/// The periods of `risks` begin with the slots.
pub(in crate::planning::scheduling) struct Plate<'a> {
    problem: &'a Problem<'a>,
    pub risks: PeriodRisks,
    /// By job: its unit, if it is of one.
    units: Vec<Option<usize>>,
    kinds: Vec<JobId>,
}

impl<'a> Plate<'a> {
    pub fn new(problem: &'a Problem<'a>, risks: PeriodRisks, units: Vec<Option<usize>>) -> Self {
        let is_alone = |unit: &usize| units.iter().filter(|other| **other == Some(*unit)).count() == 1;
        let groups: Vec<_> = units.iter().map(|unit| unit.filter(is_alone).map(|unit| risks.group(unit))).collect();
        let first = |job: usize| groups[job].and_then(|_| groups.iter().position(|&group| group == groups[job]));
        let kinds = (0..units.len()).map(|job| first(job).unwrap_or(job) as JobId).collect();
        Self { problem, risks, units, kinds }
    }

    /// In ascending order.
    fn away(&self, out: &[JobId]) -> Vec<usize> {
        let mut units: Vec<usize> = out.iter().filter_map(|&job| self.units[usize::from(job)]).collect();
        units.sort_unstable();
        units.dedup();
        units
    }

    /// What a slot's peak lacks with so much away, beyond what it always does.
    fn shed(&self, slot: usize, away: Megawatts) -> Megawatts {
        (away - self.risks.reserve(slot)).min(self.risks.peak(slot))
    }

    fn lost(&self, slot: usize, away: Megawatts) -> f64 {
        let shed = self.shed(slot, away);
        if shed == Megawatts::ZERO { 0.0 } else { kilowatts(shed) * self.problem.minutes(&(slot..slot + 1)) }
    }

    pub fn quick(&self, settings: &Settings) -> Quick<'_> {
        let bytes = MAX_REMEMBERED.min(settings.control.memory_bytes() / 4);
        let (risks, most) = (QuickRisks::new(&self.risks), bytes / (100 + 8 * self.risks.periods()));
        Quick { plate: self, risks, known: FxHashMap::default(), figures: Vec::new(), most, work: 0 }
    }
}

impl Model for Plate<'_> {
    fn judge(&self, questions: &[Question], settings: &Settings) -> Result<Vec<Vec<Figure>>> {
        crate::base::threads::ensure();
        let answer = |(out, spans): &Question| {
            let away = self.away(out);
            let (size, table) = (self.risks.capacity(&away), self.risks.table(&away, &settings.control.silent())?);
            let figure = |span: &Span| {
                let lost = span.clone().map(|slot| self.lost(slot, size)).sum();
                let ceiling = || Estimate::bounded(0.0, self.risks.ceiling(span.clone()));
                let risk = table.as_ref().map_or_else(|_| ceiling(), |table| self.risks.figure(table, span.clone()));
                Figure { lost, risk, stop: table.as_ref().err().copied() }
            };
            Ok(spans.iter().map(figure).collect())
        };
        questions.par_iter().map(answer).collect()
    }

    fn affords(&self, sets: usize, entries: usize) -> bool {
        self.risks.work(sets, entries) <= TABLE_WORK
    }

    fn guide(&self, settings: &Settings) -> Result<Box<dyn Guide + '_>> {
        Ok(Box::new(self.quick(settings)))
    }

    fn loss(&self, span: &Span, out: &[JobId]) -> Result<Loss> {
        let away = self.risks.capacity(&self.away(out));
        Ok(Loss { shed: span.clone().map(|slot| self.shed(slot, away)).max().unwrap_or_default(), ..Loss::default() })
    }

    /// No unit's absence helps, so the largest outages alone give a bound.
    fn lower_bound(&self, best: f64, settings: &Settings) -> Result<f64> {
        let mut jobs: Vec<usize> = (0..self.units.len()).filter(|&job| self.units[job].is_some()).collect();
        let size = |job: usize| self.risks.capacity(&self.away(&[job as JobId]));
        jobs.sort_by_key(|&job| (std::cmp::Reverse(size(job)), self.kinds[job]));
        bound_from_some(self.problem, self, &jobs, best, settings)
    }

    fn kind(&self, job: JobId) -> JobId {
        self.kinds[usize::from(job)]
    }
}

/// The guide. Sets that differ only by like units share their figures.
pub(in crate::planning::scheduling) struct Quick<'a> {
    plate: &'a Plate<'a>,
    risks: QuickRisks<'a>,
    /// By the kinds that are out: the MW away, and where the figures of the periods begin.
    known: FxHashMap<SmallVec<[JobId; 12]>, (Megawatts, usize)>,
    figures: Vec<f64>,
    most: usize,
    work: u64,
}

impl Guide for Quick<'_> {
    fn cost(&mut self, period: usize, out: &[JobId]) -> Cost {
        let plate = self.plate;
        let of_units = out.iter().filter(|&&job| plate.units[usize::from(job)].is_some());
        let mut kinds: SmallVec<[JobId; 12]> = of_units.map(|&job| plate.kind(job)).collect();
        kinds.sort_unstable();
        self.work += 30 + 5 * kinds.len() as u64;
        let (away, first) = self.known.get(&kinds).copied().unwrap_or_else(|| {
            if self.known.len() >= self.most {
                self.known.clear();
                self.figures.clear();
            }
            let away = plate.away(out);
            let found = (plate.risks.capacity(&away), self.figures.len());
            self.work += self.risks.figures(&away, &mut self.figures);
            self.known.insert(kinds, found);
            found
        });
        let lost = if period < plate.problem.slots() { plate.lost(period, away) } else { 0.0 };
        Cost { lost, risk: self.figures[first + period] }
    }

    fn work(&self) -> u64 {
        self.work
    }
}
