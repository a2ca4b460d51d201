//! Every load point's reliability and every importance, from Dotson's events.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use twofloat::TwoFloat;

use super::likeliest_first::{Findings, SearchLimits, exactly, explore, less};
use crate::{
    base::{Code, Diagnostic, Estimate, Result, Settings},
    connectivity::{
        Conditional, Solution,
        diagram::{Diagram, Scope, derated_unit},
    },
    model::{Availability, LoadPoint, Study},
};

/// The load points that are worked on at once, and so share the memory, on any number of threads.
const BATCH: usize = 16;
/// The steps that all the load points share: past the tolerance, and in all if the user sets no end.
const SPARE_STEPS: u64 = 3_000_000;
const MAX_STEPS: u64 = 1_000_000_000;
/// However many load points there are, each may take these steps; however few, no more events.
const FAIR_STEPS: u64 = 2_000_000;
const MAX_EVENTS: u64 = 1_000_000;
/// The rest of a load point's time is for evaluating its events.
const SEARCH_TIME_SHARE: f64 = 0.8;

/// Fails if a unit has derated states.
pub(crate) fn solve(study: &Study, settings: &Settings) -> Result<Solution> {
    if let Some(unit) = derated_unit(study) {
        let id = &study.component(unit).id;
        return Err(Diagnostic::new(
            Code::DeratedStates,
            format!("unit {id} has derated states, but in Dotson's events a component is up or down"),
        )
        .with_help("the other methods count them")
        .into());
    }
    let diagram = Diagram::new(study, Scope::Everything);
    let availabilities: Vec<Availability> = study.component_ids().map(|id| study.availability(id)).collect();
    let (points, begun) = (study.load_points(), AtomicUsize::new(0));
    let find = |point: &LoadPoint| {
        let done = begun.fetch_add(1, Ordering::Relaxed);
        settings.control.report("finding events", done as f64 / points.len() as f64);
        explore(&diagram, diagram.goal(study, point.node), &availabilities, &limits(settings, points.len(), done))
    };
    let mut totals = Totals::new(study);
    for batch in points.chunks(BATCH) {
        let findings: Vec<Findings> = batch.par_iter().map(find).collect();
        batch.iter().zip(findings).for_each(|(point, findings)| totals.add(point.weight, &findings));
    }
    Ok(totals.finish(&availabilities))
}

fn limits(settings: &Settings, points: usize, done: usize) -> SearchLimits {
    let control = &settings.control;
    let has_end = settings.max_events.is_some() || control.time_left().is_some();
    let share = SEARCH_TIME_SHARE * (rayon::current_num_threads() as f64 / (points - done) as f64).min(1.0);
    SearchLimits {
        tolerance: settings.tolerance,
        spare_steps: SPARE_STEPS / points as u64,
        max_steps: if has_end { u64::MAX } else { (MAX_STEPS / points as u64).max(FAIR_STEPS) },
        max_events: settings.max_events.unwrap_or(if has_end { u64::MAX } else { MAX_EVENTS }),
        searches: points.min(BATCH),
        control: control.with_share_of_time(share),
    }
}

/// The load points' findings so far, and their weighted sum.
struct Totals {
    solution: Solution,
    failed: TwoFloat,
    open: f64,
    birnbaum: Vec<[TwoFloat; 2]>,
    /// Each component's failures a year and their sum, where all are known.
    frequencies: Option<(Vec<f64>, f64)>,
}

impl Totals {
    fn new(study: &Study) -> Self {
        let frequencies: Option<Vec<f64>> =
            study.component_ids().map(|id| study.failure(id).frequency_per_year()).collect();
        let solution = Solution {
            rounding: 1e-14,
            system: Estimate::exact(0.0),
            unreliability: Vec::new(),
            failures_per_year: frequencies.is_some().then(Vec::new),
            components: Vec::new(),
            samples: None,
            stop: None,
        };
        let frequencies = frequencies.map(|each| (each.iter().sum(), each)).map(|(all, each)| (each, all));
        Self {
            solution,
            failed: 0.0.into(),
            open: 0.0,
            birnbaum: vec![[0.0.into(); 2]; study.components().len()],
            frequencies,
        }
    }

    fn add(&mut self, weight: f64, findings: &Findings) {
        self.solution.unreliability.push(probability(findings.failed, findings.failed + findings.open));
        self.solution.stop = self.solution.stop.or(findings.stop);
        self.failed += findings.failed * weight;
        self.open += findings.open * weight;
        for (&component, ends) in &findings.birnbaum {
            self.birnbaum[component].iter_mut().zip(ends).for_each(|(sum, &end)| *sum += end * weight);
        }
        if let (Some((each, all)), Some(figures)) = (&self.frequencies, &mut self.solution.failures_per_year) {
            let sum =
                |end: usize| findings.birnbaum.iter().fold(0.0, |sum, (&at, ends)| sum + ends[end].hi() * each[at]);
            figures.push(Estimate::bounded(sum(0), sum(1) + findings.open * all));
        }
    }

    fn finish(self, availabilities: &[Availability]) -> Solution {
        let (least, most) = (self.failed, self.failed + self.open);
        let conditional = |(&[lower, upper], &availability): (&[TwoFloat; 2], _)| {
            let (upper, (p, q)) = (upper + self.open, exactly(availability));
            Conditional {
                failed: probability(least + p * lower, most + p * upper),
                perfect: probability(less(least, q * upper), less(most, q * lower)),
                birnbaum: probability(lower, upper),
                improvement: None,
                is_mixed: false,
            }
        };
        let components = self.birnbaum.iter().zip(availabilities).map(conditional).collect();
        Solution { system: probability(least, most), components, ..self.solution }.checked()
    }
}

fn probability(lower: TwoFloat, upper: TwoFloat) -> Estimate {
    Estimate::bounded(lower.hi(), upper.hi()).within(0.0, 1.0)
}
