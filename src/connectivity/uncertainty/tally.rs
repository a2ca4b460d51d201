//! What is kept of each draw, and the figures that follow.

use rayon::prelude::*;

use super::{ClassEffect, ComponentSpread, LoadPointSpread, Options, Spread, Uncertainty};
use crate::{
    base::{Code, Control, Diagnostic, Error, Estimate, Result, Stop},
    connectivity::{Solution, analysis::Caveat},
    model::{ComponentId, Study},
    stats::{Intervals, Proportion, WeightedMean, Z_95, ranking::descending},
};

/// The components that lead at the stated rates keep their importance in every draw: so many of them.
const MAX_TRACKED: usize = 500;
/// Importances within this share of each other are tied.
const TIE: f64 = 1e-9;
/// The leaders are named together while they all stay in the top few this often.
const STEADY: f64 = 0.9;

/// One figure's bounds in one draw. Seven digits are far more than any sample gives.
type Bounds = [f32; 2];

pub(super) struct Draw {
    /// The system, then the load points, then the tracked components.
    figures: Vec<Bounds>,
    /// The places among the ranked of those that come first, and of the top few. Those tied share a place.
    first: Vec<(usize, f64)>,
    top: Vec<(usize, f64)>,
}

pub(super) struct Tally<'a> {
    study: &'a Study,
    stated: &'a Solution,
    options: &'a Options,
    /// The components that compete, in their order at the stated rates.
    ranked: Vec<ComponentId>,
    draws: Vec<Draw>,
}

impl<'a> Tally<'a> {
    /// Fails if so many `draws` would not fit in memory.
    pub fn new(
        study: &'a Study,
        stated: &'a Solution,
        mut ranked: Vec<ComponentId>,
        options: &'a Options,
        draws: usize,
        control: &Control,
    ) -> Result<Self> {
        // What is out already is no longer to be looked after.
        ranked.retain(|&id| study.availability(id).p() > 0.0);
        ranked.sort_by_cached_key(|&id| descending(stated.measure(study, id, options.measure)));
        let bytes = size_of::<Bounds>() * (40 + study.load_points().len() + ranked.len().min(MAX_TRACKED));
        let most = control.memory_bytes() / 2 / bytes;
        if draws > most {
            let refusal = Diagnostic::new(Code::TooManySamples, format!("{draws} draws would not fit in memory"));
            return Err(Error::TooLarge(refusal.with_help("ask for fewer, or allow more memory").suggesting(most)));
        }
        Ok(Self { study, stated, options, ranked, draws: Vec::new() })
    }

    pub fn draws(&self) -> usize {
        self.draws.len()
    }

    pub fn add(&mut self, draw: Draw) {
        self.draws.push(draw);
    }

    /// `study` has the rates of the draw.
    pub fn read(&self, study: &Study, solution: &Solution) -> Draw {
        let importances: Vec<Estimate> =
            self.ranked.iter().map(|&id| solution.measure(study, id, self.options.measure)).collect();
        let figures =
            [&solution.system].into_iter().chain(&solution.unreliability).chain(importances.iter().take(MAX_TRACKED));
        let matters = |&at: &usize| solution.components[self.ranked[at].index()].birnbaum.lower() > 0.0;
        let mut rivals: Vec<_> = (0..importances.len()).filter(matters).map(|at| (at, importances[at])).collect();
        rivals.retain(|(_, importance)| importance.lower() > 0.0);
        Draw {
            figures: figures.map(|figure| [figure.lower() as f32, figure.upper() as f32]).collect(),
            first: leaders(&mut rivals, 1),
            top: leaders(&mut rivals, self.options.top_few),
        }
    }

    fn spread(&self, at: usize, stated: Estimate, most: f64) -> Spread {
        let [mut lower, mut upper] =
            [0, 1].map(|end| Vec::from_iter(self.draws.iter().map(|d| f64::from(d.figures[at][end]))));
        // Where every draw gives what the stated rates give, nothing is uncertain.
        if lower.iter().chain(&upper).all(|&end| end as f32 == stated.value() as f32) || stated.value().is_nan() {
            return Spread { stated, mean: stated, p05: stated, p50: stated, p95: stated };
        }
        let between = |low: Estimate, high: Estimate| {
            Estimate::sampled(low.value().midpoint(high.value()), low.lower(), high.upper())
        };
        let mean = between(mean(&lower, most), mean(&upper, most));
        [&mut lower, &mut upper].into_iter().for_each(|ends| ends.sort_unstable_by(f64::total_cmp));
        let [p05, p50, p95] =
            [0.05, 0.5, 0.95].map(|share| between(percentile(&lower, share, most), percentile(&upper, share, most)));
        Spread { stated, mean, p05, p50, p95 }
    }

    /// The most leaders that are all in the top few in nine draws of ten, or else the first alone, and how often that is.
    fn steady(&self) -> (usize, Estimate) {
        let mut shares = vec![Proportion::default(); self.options.top_few.min(self.ranked.len())];
        for draw in &self.draws {
            let mut all = 1.0;
            for (place, share) in shares.iter_mut().enumerate() {
                all *= draw.top.iter().find(|&&(at, _)| at == place).map_or(0.0, |&(_, share)| share);
                share.add(all, 1);
            }
        }
        let shares: Vec<Estimate> = shares.into_iter().map(|share| share.estimate(self.draws.len() as u64)).collect();
        let count = shares.iter().take_while(|share| share.value() >= STEADY).count().max(1).min(shares.len());
        (count, shares.get(count.wrapping_sub(1)).copied().unwrap_or(Estimate::exact(0.0)))
    }

    pub fn into_result(self, classes: Vec<ClassEffect>, seed: u64, stopped: Option<Stop>) -> Uncertainty {
        let (Self { study, stated, options, .. }, points) = (&self, self.study.load_points());
        let load_point = |at: usize| {
            let node = &study.network()[points[at].node];
            let unreliability = self.spread(1 + at, stated.unreliability[at], 1.0);
            LoadPointSpread { id: node.name.clone(), label: node.label.clone(), unreliability }
        };
        let mut load_points: Vec<_> = (0..points.len()).into_par_iter().map(load_point).collect();
        load_points.sort_by_key(|point| descending(point.unreliability.mean));

        let mut chances = vec![[Proportion::default(); 2]; self.ranked.len()];
        for draw in &self.draws {
            draw.first.iter().for_each(|&(at, share)| chances[at][0].add(share, 1));
            draw.top.iter().for_each(|&(at, share)| chances[at][1].add(share, 1));
        }
        let mut intervals = Intervals::default();
        let component = |(at, (&id, chances)): (usize, (&ComponentId, [Proportion; 2]))| {
            let (component, own) = (study.component(id), stated.measure(study, id, options.measure));
            let [probability_first, probability_top] =
                chances.map(|chance| intervals.estimate(chance, self.draws.len() as u64));
            ComponentSpread {
                component: id,
                id: component.id.clone(),
                kind: component.kind(),
                label: component.description(study.network()),
                identity: study.identity(component.origin),
                stated_rank: at + 1,
                probability_first,
                probability_top,
                importance: (at < MAX_TRACKED)
                    .then(|| self.spread(1 + points.len() + at, own, options.measure.ceiling())),
            }
        };
        let components = self.ranked.iter().zip(chances).enumerate().map(component).collect();
        let (steady, steady_probability) = self.steady();
        Uncertainty {
            draws: self.draws.len(),
            seed,
            stopped,
            error_factor: options.error_factor,
            top_few: options.top_few,
            ranked_by: options.measure,
            only_kind: options.kind.as_ref().and_then(|kind| study.kind_named(kind).ok()),
            system: self.spread(0, stated.system, 1.0),
            load_points,
            components,
            classes,
            steady,
            steady_probability,
            notes: Caveat::of(study),
            warnings: study.all_warnings(),
        }
    }
}

/// Those in the first so many `places`, each with its share of one. Those that cannot be told from the last of them
/// share what is left.
fn leaders(rivals: &mut [(usize, Estimate)], places: usize) -> Vec<(usize, f64)> {
    if rivals.len() <= places {
        return rivals.iter().map(|&(at, _)| (at, 1.0)).collect();
    }
    let last =
        rivals.select_nth_unstable_by(places - 1, |a, b| b.1.lower().total_cmp(&a.1.lower()).then(a.0.cmp(&b.0))).1.1;
    let is_above = |figure: Estimate| figure.lower() > last.upper() * (1.0 + TIE);
    let kept: Vec<_> = rivals.iter().filter(|(_, figure)| figure.upper() >= last.lower() * (1.0 - TIE)).collect();
    let above = kept.iter().filter(|(_, figure)| is_above(*figure)).count();
    let share = (places - above) as f64 / (kept.len() - above) as f64;
    kept.into_iter().map(|&(at, figure)| (at, if is_above(figure) { 1.0 } else { share })).collect()
}

fn mean(values: &[f64], most: f64) -> Estimate {
    let (centre, mut differences) = (values.iter().sum::<f64>() / values.len() as f64, WeightedMean::default());
    if !centre.is_finite() {
        return Estimate::sampled(centre, 0.0, most);
    }
    values.iter().for_each(|value| differences.add(value - centre));
    differences.estimate(centre, values.len() as u64, [0.0; 2], [0.0, most])
}

/// The number of draws below a percentile is binomial, so two of the `sorted` values enclose it, whatever their law.
fn percentile(sorted: &[f64], share: f64, most: f64) -> Estimate {
    let (count, place) = (sorted.len() as f64, share * sorted.len() as f64 - 0.5);
    let margin = Z_95 * (count * share * (1.0 - share)).sqrt();
    let at = |place: f64| if place < 0.0 { 0.0 } else { sorted.get(place as usize).copied().unwrap_or(most) };
    let [below, above] = [place.floor(), place.ceil()].map(|place| at(place.clamp(0.0, count - 1.0)));
    let value = if below == above { below } else { below + (above - below) * (place - place.floor()) };
    Estimate::sampled(value, at((place - margin).floor()), at((place + margin).ceil()))
}
