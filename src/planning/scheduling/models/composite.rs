//! A schedule judged in energy not served, with ratings, competing loads and the load of each date.
//!
//! Its guide has two parts. The shortage of generation is the [`Plate`]'s, for any units away. What the
//! network adds to that is solved at a few levels of load, and interpolated for each hour.

use std::{
    cell::{OnceCell, RefCell},
    collections::BTreeSet,
};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{MATERIAL, Plate, kilowatts, plate::Quick, taken_out};
use crate::{
    base::{Certainty, Estimate, Result, Settings, Stop},
    composite::{self, Options, Outline},
    generation::PeriodRisks,
    model::{ComponentId, Level, Megawatts, Study, Supply},
    planning::{
        calendar::DatedLoad,
        scheduling::{
            expansion::{Expansion, Profile, worst},
            model::{Cost, Figure, Guide, Loss, Model, Question, Stretch},
            problem::{JobId, Problem, Span},
        },
    },
};

/// The loads at which the network is solved, from the lowest of the calendar to the highest.
const LEVELS: [f64; 6] = [0.0, 0.35, 0.55, 0.7, 0.85, 1.0];
/// Between two of them, loads are grouped in so many classes.
const CLASSES: usize = 16;
/// The states that a guide's figure is drawn from. A relative error would take longest where the risk is least.
const GUIDE_SAMPLES: u64 = 3072;
/// Solves times the cube of the components in a table: a hundred solves of 20 components.
const TABLE_WORK: usize = 800_000;
/// Up to the first of these numbers of jobs, every pair is tried for load that it sheds, and up to the
/// second, every pair that sheds none apart. The search finds any others.
const MAX_SCREENED: [usize; 2] = [30, 100];
const MAX_LESSONS: usize = 6;
/// The solves that share a survey, and between which a limit is heeded.
const AT_ONCE: usize = 64;

/// What is out, and under a load series, when.
type Case = (Vec<ComponentId>, Option<Span>);
/// The system's loads in a slot, each with its hours.
type Loads = Vec<(Megawatts, f64)>;

pub(in crate::planning::scheduling) struct Composite<'a> {
    problem: &'a Problem<'a>,
    study: &'a Study,
    options: &'a Options,
    outline: &'a Outline,
    /// By job.
    components: Vec<ComponentId>,
    load: Option<DatedLoad<'a>>,
    /// What a MWh adds to the objective.
    scale: f64,
    /// By slot.
    loads: Vec<Loads>,
    /// The different peaks of the slots, the highest first, and by slot, which is its own. Each comes with the
    /// slot's lowest load where phase shifts could make that the worst, and otherwise with itself.
    peaks: Vec<[Megawatts; 2]>,
    peak_of: Vec<usize>,
    /// The different loads among those, the highest first.
    extremes: Vec<Megawatts>,
    /// By extreme: what is shed with nothing out.
    normal_shed: Vec<Megawatts>,
    levels: Vec<Megawatts>,
    /// After the slots it has a period for each level. There is none where a source has no limit.
    plate: Option<Plate<'a>>,
    /// The risk with nothing out, in the slot of the highest load.
    normal: Estimate,
    /// By level: what the network adds to the plate with nothing out.
    normal_curve: OnceCell<Vec<Estimate>>,
    /// The figures that are not sampled. With no load series, they hold for any span.
    solved: RefCell<FxHashMap<Case, Estimate>>,
    sheds: RefCell<FxHashMap<Vec<ComponentId>, Vec<Megawatts>>>,
}

impl<'a> Composite<'a> {
    pub fn new(
        problem: &'a Problem<'a>,
        (study, components): (&'a Study, Vec<ComponentId>),
        (options, outline): (&'a Options, &'a Outline),
        load: Option<DatedLoad<'a>>,
        scale: f64,
        settings: &Settings,
    ) -> Result<Self> {
        let of_slot = |slot: usize| -> Result<Loads> {
            let Some(load) = &load else {
                return Ok(vec![(outline.total_demand, problem.minutes(&(slot..slot + 1)) / 60.0)]);
            };
            let during = load.during(problem.moments[slot], problem.moments[slot + 1])?;
            Ok(during.rows().map(|(own, hours)| (load.scaled(own, outline.total_demand), hours)).collect())
        };
        let loads = (0..problem.slots()).map(of_slot).collect::<Result<Vec<_>>>()?;
        let peak = |loads: &Loads| {
            let all = || loads.iter().map(|&(load, _)| load);
            [all().max(), if outline.has_shifts { all().min() } else { all().max() }].map(Option::unwrap_or_default)
        };
        let peaks = descending(loads.iter().map(peak));
        let peak_of = loads.iter().map(|own| peaks.partition_point(|&other| other > peak(own))).collect();
        let lowest = loads.iter().flatten().map(|&(load, _)| load).min().unwrap_or_default();
        let level = |share: f64| lowest + Megawatts::from_watts((share * (peaks[0][0] - lowest).watts() as f64) as i64);
        let mut levels = LEVELS.map(level).to_vec();
        levels.dedup();
        let mut model = Self {
            problem,
            study,
            options,
            outline,
            plate: plate(problem, study, &components, (&loads, &levels), scale)?,
            components,
            load,
            scale,
            loads,
            extremes: descending(peaks.iter().flatten().copied()),
            peaks,
            peak_of,
            normal_shed: Vec::new(),
            levels,
            normal: Estimate::exact(0.0),
            normal_curve: OnceCell::new(),
            solved: RefCell::default(),
            sheds: RefCell::default(),
        };
        model.normal_shed = model.all_shed(&[Vec::new()])?.remove(0);
        let highest = model.peak_of.iter().position(|&peak| peak == 0).unwrap_or(0);
        model.normal =
            model.judge(&[(Vec::new(), std::iter::once(highest..highest + 1).collect())], settings)?[0][0].risk;
        Ok(model)
    }

    fn at_load(&self, load: Megawatts) -> Options {
        Options { loads: None, peak: Some(load), ..self.options.clone() }
    }

    /// By set and extreme, as far as anything can be shed. With no shifts, what can be served at one load can be
    /// at any lower one. With them, it can at least be served between two loads at which it is.
    fn all_shed(&self, sets: &[Vec<ComponentId>]) -> Result<Vec<Vec<Megawatts>>> {
        let serves_below = match self.extremes[..] {
            [_, .., lowest] if self.outline.has_shifts && !sets.is_empty() => {
                composite::serves_with_shifts(self.study, &self.at_load(lowest), sets)?
            }
            _ => vec![true; sets.len()],
        };
        let (mut shed, mut open) = (vec![Vec::new(); sets.len()], Vec::from_iter(0..sets.len()));
        for &load in &self.extremes {
            if open.is_empty() {
                break;
            }
            let asked: Vec<_> = open.iter().map(|&at| sets[at].clone()).collect();
            let found = composite::shed_at_peak(self.study, &self.at_load(load), &asked)?;
            open.iter().zip(found).for_each(|(&at, own)| shed[at].push(own));
            open.retain(|&at| !serves_below[at] || shed[at].last() != Some(&Megawatts::ZERO));
        }
        Ok(shed)
    }

    /// By set: what it sheds beyond the normal at each peak, or at the load that comes with it if that is more.
    fn shed(&self, sets: &[Vec<JobId>]) -> Result<Vec<Vec<Megawatts>>> {
        let sets: Vec<_> = sets.iter().map(|set| taken_out(&self.components, set)).collect();
        let mut known = self.sheds.borrow_mut();
        let new: Vec<_> = sets.iter().filter(|&set| !known.contains_key(set)).cloned().collect();
        for (mut shed, set) in self.all_shed(&new)?.into_iter().zip(new) {
            shed.iter_mut().zip(&self.normal_shed).for_each(|(own, &normal)| *own = *own - normal);
            known.insert(set, shed);
        }
        let at = |shed: &[Megawatts], load| shed.get(self.extremes.partition_point(|&other| other > load)).copied();
        let of_set = |shed: &[Megawatts]| {
            self.peaks.iter().map(|&[high, low]| at(shed, high).max(at(shed, low)).unwrap_or_default()).collect()
        };
        Ok(sets.iter().map(|set| of_set(&known[set])).collect())
    }

    /// The same as whole numbers.
    fn losses(&self, sets: &[Vec<JobId>]) -> Result<Vec<Profile>> {
        Ok(self.shed(sets)?.into_iter().map(|shed| shed.into_iter().map(kilowatts).collect()).collect())
    }

    /// The MW or the MWh not served in each case. A limit leaves the later ones unknown.
    fn solve(
        &self,
        cases: &[(Vec<ComponentId>, Options)],
        settings: &Settings,
    ) -> Result<Vec<(Estimate, Option<Stop>)>> {
        let mut found = Vec::new();
        for batch in cases.chunks(AT_ONCE) {
            if let Err(stop) = settings.control.check() {
                let hours = |options: &Options| options.loads.as_ref().map_or(1.0, |loads| loads.periods());
                let unknown = |options| Estimate::bounded(0.0, self.outline.total_demand.get() * hours(options));
                found.extend(batch.iter().map(|(_, options)| (unknown(options), Some(stop))));
                continue;
            }
            settings.control.report("solving sets of outages", found.len() as f64 / cases.len() as f64);
            let batch: Vec<_> = batch.iter().map(|(out, options)| (&out[..], options)).collect();
            let risks = composite::system_risks(self.study, &batch, &settings.silent())?;
            found.extend(risks.into_iter().map(|(risk, stop)| (risk.eens_mwh.unwrap_or(risk.edns_mw), stop)));
        }
        Ok(found)
    }

    /// By set and slot: about what the network adds to the plate's risk. `None` at a limit. The first set that it is
    /// ever given must be the empty one.
    fn sketch(
        &self,
        sets: &[Vec<JobId>],
        plate: &mut PlateShare<'_>,
        settings: &Settings,
    ) -> Result<Option<Vec<Profile>>> {
        let case = |set: &Vec<JobId>, &load| (taken_out(&self.components, set), self.at_load(load));
        let cases: Vec<_> = sets.iter().flat_map(|set| self.levels.iter().map(move |load| case(set, load))).collect();
        let found =
            self.solve(&cases, &Settings { samples: settings.samples.or(Some(GUIDE_SAMPLES)), ..settings.clone() })?;
        let profile = |(set, found): (&Vec<JobId>, &[(Estimate, _)])| {
            let added =
                |(at, (own, _)): (usize, &(Estimate, _))| own.plus((-plate.risk(self.loads.len() + at, set)).into());
            let added: Vec<Estimate> = found.iter().enumerate().map(added).collect();
            let curve = curve(&steadied(&added, self.normal_curve.get_or_init(|| added.clone())));
            let energy =
                |loads: &Loads| loads.iter().map(|&(load, hours)| hours * curve[self.class(load)]).sum::<f64>();
            self.loads.iter().map(|loads| self.scale * energy(loads)).collect()
        };
        Ok(settings
            .control
            .check()
            .is_ok()
            .then(|| sets.iter().zip(found.chunks(self.levels.len())).map(profile).collect()))
    }

    /// A load's place on a [`curve`].
    fn class(&self, load: Megawatts) -> usize {
        let below = self.levels.partition_point(|&level| level <= load).saturating_sub(1);
        let Some(&above) = self.levels.get(below + 1) else { return below * CLASSES };
        let along = (load - self.levels[below]).get() / (above - self.levels[below]).get();
        below * CLASSES + (along * CLASSES as f64).round() as usize
    }
}

/// Without repeats.
fn descending<T: Ord>(all: impl Iterator<Item = T>) -> Vec<T> {
    BTreeSet::from_iter(all).into_iter().rev().collect()
}

/// Sampling errs most at the highest loads, and must not make an outage seem cheap there. So what one adds
/// to the `normal` figure is taken to rise with the load, wherever the intervals allow that.
fn steadied(figures: &[Estimate], normal: &[Estimate]) -> Vec<f64> {
    let mut least = 0.0;
    let steady = |(own, normal): (&Estimate, &Estimate)| {
        let (rise, most) = (own.value() - normal.value(), own.upper() - normal.lower());
        least = if most >= least { rise.max(least) } else { rise };
        normal.value() + least
    };
    figures.iter().zip(normal).map(steady).collect()
}

/// Figures at each class of load, from those at the levels. Risk grows about exponentially with the load.
fn curve(figures: &[f64]) -> Vec<f64> {
    let between = |pair: &[f64], along: f64| match *pair {
        [low, high] if low > 0.0 && high > 0.0 => low * (high / low).powf(along),
        _ => pair[0] + (pair[1] - pair[0]) * along,
    };
    let classes =
        figures.windows(2).flat_map(|pair| (0..CLASSES).map(move |at| between(pair, at as f64 / CLASSES as f64)));
    classes.chain(figures.last().copied()).collect()
}

fn plate<'a>(
    problem: &'a Problem<'a>,
    study: &Study,
    components: &[ComponentId],
    (loads, levels): (&[Loads], &[Megawatts]),
    scale: f64,
) -> Result<Option<Plate<'a>>> {
    if study.sources().any(|source| study.plain_graph()[source].supply == Supply::Unlimited) {
        return Ok(None);
    }
    // Groups are left out, and each unit is as in its best weather, so the plate never overstates the risk.
    let weathers = study.in_each_weather();
    let at_its_best = |id| {
        let units = weathers.iter().filter_map(|(_, study)| study.unit(id));
        units.min_by(|a, b| a.availability().q().total_cmp(&b.availability().q()))
    };
    let (ids, units): (Vec<_>, Vec<_>) = study.component_ids().filter_map(|id| Some((id, at_its_best(id)?))).unzip();
    let level = |needs: Megawatts, weight: f64| (Level { needs, spare_watts: 0.0 }, weight);
    let slots = loads.iter().map(|loads| loads.iter().map(|&(load, hours)| level(load, scale * hours)).collect());
    let risks =
        PeriodRisks::of_shortfall(&units, slots.chain(levels.iter().map(|&load| vec![level(load, 1.0)])).collect())?;
    Ok(Some(Plate::new(problem, risks, components.iter().map(|id| ids.binary_search(id).ok()).collect())))
}

impl Model for Composite<'_> {
    fn judge(&self, questions: &[Question], settings: &Settings) -> Result<Vec<Vec<Figure>>> {
        let case =
            |out: &[JobId], span: &Span| (taken_out(&self.components, out), self.load.as_ref().map(|_| span.clone()));
        let (mut solved, mut seen) = (self.solved.borrow_mut(), FxHashSet::default());
        let asked = questions.iter().flat_map(|(out, spans)| spans.iter().map(|span| case(out, span)));
        let new: Vec<Case> = asked.filter(|case| !solved.contains_key(case) && seen.insert(case.clone())).collect();
        let posed = |(out, span): &Case| {
            let Some((load, span)) = self.load.as_ref().zip(span.as_ref()) else {
                return Ok((out.clone(), self.options.clone()));
            };
            let loads = load.during(self.problem.moments[span.start], self.problem.moments[span.end])?;
            Ok((out.clone(), load.options(self.options, self.outline.total_demand, loads)))
        };
        let found = self.solve(&new.iter().map(posed).collect::<Result<Vec<_>>>()?, settings)?;
        let found: FxHashMap<Case, _> = new.into_iter().zip(found).collect();
        let lasting = found.iter().filter(|(_, (risk, stop))| stop.is_none() && risk.certainty() != Certainty::Sampled);
        solved.extend(lasting.map(|(case, &(risk, _))| (case.clone(), risk)));

        let losses = self.losses(&questions.iter().map(|(out, _)| out.clone()).collect::<Vec<_>>())?;
        let answer = |((out, spans), losses): (&Question, Profile)| {
            let lost = |slot: usize| losses[self.peak_of[slot]] * self.problem.minutes(&(slot..slot + 1));
            let figure = |span: &Span| {
                let case = case(out, span);
                let (risk, stop) = found.get(&case).copied().unwrap_or_else(|| (solved[&case], None));
                let hours = if self.load.is_some() { 1.0 } else { self.problem.minutes(span) / 60.0 };
                Figure { lost: span.clone().map(lost).sum(), risk: risk.scaled(self.scale * hours), stop }
            };
            spans.iter().map(figure).collect()
        };
        Ok(questions.iter().zip(losses).map(answer).collect())
    }

    /// Sampled figures prove nothing, so under a load that varies they are not worth a table.
    fn affords(&self, sets: usize, entries: usize) -> bool {
        let is_dated = self.load.is_some();
        (if is_dated { entries } else { sets }) <= TABLE_WORK / self.study.components().len().saturating_pow(3)
            && !(is_dated && self.normal.certainty() == Certainty::Sampled)
    }

    fn guide(&self, settings: &Settings) -> Result<Box<dyn Guide + '_>> {
        let count = self.components.len();
        let sets: Vec<Vec<JobId>> = [Vec::new()].into_iter().chain((0..count).map(|job| vec![job as JobId])).collect();
        let expansion = |mut figures: Vec<Profile>| Expansion::new(figures.remove(0), figures);
        let singles = self.losses(&sets)?;
        let screened: Vec<usize> =
            (0..count).filter(|&job| count <= MAX_SCREENED[usize::from(singles[job + 1][0] == 0.0)]).collect();
        let mut losses = expansion(singles);
        for (at, &a) in screened.iter().enumerate().take_while(|_| settings.control.check().is_ok()) {
            let partners = screened[at + 1..].iter().filter(|&&b| self.problem.may_overlap(a, b));
            let pairs: Vec<Vec<JobId>> = partners.map(|&b| vec![a as JobId, b as JobId]).collect();
            self.losses(&pairs)?
                .iter()
                .zip(&pairs)
                .for_each(|(own, pair)| losses.add_pair([pair[0], pair[1]], own, 0.0));
        }
        let share = self.outline.demand.get() / self.outline.total_demand.get();
        let mut plate = PlateShare(self.plate.as_ref().map(|plate| plate.quick(settings)), share);
        let nothing = || vec![vec![0.0; self.loads.len()]; sets.len()];
        let network = expansion(self.sketch(&sets, &mut plate, settings)?.unwrap_or_else(nothing));
        Ok(Box::new(Parts { model: self, plate, losses, network, work: 0 }))
    }

    fn loss(&self, span: &Span, out: &[JobId]) -> Result<Loss> {
        let shed = self.shed(&[out.to_vec()])?.remove(0);
        let highest = span.clone().filter_map(|slot| shed.get(self.peak_of[slot])).max();
        Ok(Loss { shed: highest.copied().unwrap_or_default(), ..Loss::default() })
    }

    /// Under any model of flow, the whole system sheds at least what its units lack. That does not hold of
    /// some targets' part.
    fn lower_bound(&self, best: f64, settings: &Settings) -> Result<f64> {
        let plate = self.plate.as_ref().filter(|_| self.outline.demand == self.outline.total_demand);
        let mut bound = plate.map_or(Ok(0.0), |plate| plate.lower_bound(best, settings))?;
        if self.outline.is_monotone && self.normal.certainty() != Certainty::Sampled {
            let whole: Question = (Vec::new(), std::iter::once(0..self.loads.len()).collect());
            let normal = self.judge(&[whole], settings)?[0][0].risk;
            bound = if normal.certainty() == Certainty::Sampled { bound } else { bound.max(normal.lower()) };
        }
        Ok(bound)
    }
}

/// The plate's guide, and the share of its shortage that falls on the study's load points.
struct PlateShare<'a>(Option<Quick<'a>>, f64);

impl PlateShare<'_> {
    fn risk(&mut self, period: usize, out: &[JobId]) -> f64 {
        self.0.as_mut().map_or(0.0, |quick| self.1 * quick.cost(period, out).risk)
    }
}

/// The guide.
struct Parts<'a> {
    model: &'a Composite<'a>,
    plate: PlateShare<'a>,
    /// By peak.
    losses: Expansion,
    /// By slot.
    network: Expansion,
    work: u64,
}

impl Guide for Parts<'_> {
    fn cost(&mut self, slot: usize, out: &[JobId]) -> Cost {
        self.work += (30 + 20 * out.len() + 3 * out.len() * out.len()) as u64;
        let lost =
            self.losses.figure(self.model.peak_of[slot], out).max(0.0) * self.model.problem.minutes(&(slot..slot + 1));
        Cost { lost, risk: (self.plate.risk(slot, out) + self.network.figure(slot, out)).max(0.0) }
    }

    fn work(&self) -> u64 {
        self.work + self.plate.0.as_ref().map_or(0, Guide::work)
    }

    fn learn(&mut self, plan: &[Stretch], settings: &Settings) -> Result<bool> {
        let model = self.model;
        let material = 100.0 * MATERIAL * plan.iter().map(|own| own.figure.risk.value()).sum::<f64>()
            / model.components.len() as f64;
        let (mut of_losses, mut of_risks) = (Vec::new(), Vec::new());
        for Stretch { span, out, figure } in plan {
            let guess = (self as &mut dyn Guide).cost_through(span, out);
            let highest = span.clone().min_by_key(|&slot| model.peak_of[slot]).unwrap_or(span.start);
            let (lost, risk) =
                ((figure.lost - guess.lost).abs(), (figure.risk.value() - guess.risk).abs() - figure.risk.gap());
            of_losses.extend((lost > 0.0).then(|| (lost, model.peak_of[highest], out.clone())));
            of_risks.extend((risk > material).then(|| (risk, highest, out.clone())));
        }
        let losses = self.losses.learn(worst(of_losses, usize::MAX), |sets| model.losses(sets).map(Some))?;
        Ok(losses
            | self.network.learn(worst(of_risks, MAX_LESSONS), |sets| model.sketch(sets, &mut self.plate, settings))?)
    }
}
