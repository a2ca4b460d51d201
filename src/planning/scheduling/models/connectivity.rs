//! A schedule judged by the system's unreliability, averaged over the calendar.

use std::{cell::RefCell, collections::BTreeMap};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{MATERIAL, kilowatts, taken_out};
use crate::{
    base::{Certainty, Control, Estimate, Result, Settings, Stop},
    connectivity::analysis::{Analysis, Variants, analyze_alone},
    model::{ComponentId, Study, Weighting},
    planning::{
        batch::analyze_each,
        exposure::Exposure,
        model::without,
        scheduling::{
            expansion::{Expansion, Profile, worst},
            model::{Cost, Figure, Guide, Loss, Model, Question, Stretch},
            problem::{JobId, Problem, Span},
        },
    },
};

/// Sets times components in a table, where the grid is one tape and where it is not.
const TABLE_WORK: [usize; 2] = [4_000_000, 100_000];
/// What any solve costs beyond its components, counted in components.
const OVERHEAD: usize = 60;
/// The most errors that a guide mends at a time.
const MAX_LESSONS: usize = 64;

#[derive(Clone, Copy)]
struct Solved {
    /// The weight of the load points that are cut off.
    lost: f64,
    unreliability: Estimate,
    stop: Option<Stop>,
}

pub(in crate::planning::scheduling) struct Connectivity<'a> {
    problem: &'a Problem<'a>,
    study: &'a Study,
    /// By job.
    components: Vec<ComponentId>,
    variants: Variants<'a>,
    /// The control under which the variants work.
    control: &'a Control,
    exposure: Exposure,
    already_cut_off: Vec<usize>,
    solved: RefCell<FxHashMap<Vec<ComponentId>, Solved>>,
    /// By load point's id: its least unreliability with each job alone out, where that is above its normal one.
    rises: RefCell<BTreeMap<String, Vec<(f64, usize)>>>,
    normal: Analysis,
}

impl<'a> Connectivity<'a> {
    /// The sets of `plan` are typical of those to come.
    pub fn new(
        problem: &'a Problem<'a>,
        study: &'a Study,
        components: Vec<ComponentId>,
        plan: &[usize],
        settings: &'a Settings,
    ) -> Result<Self> {
        let normal = analyze_alone(study, settings)?;
        let typical = problem.stretches(plan);
        let variant = |at: usize| without(study, &taken_out(&components, &typical[at % typical.len()].1));
        let variants = Variants::new(study, typical.len() + components.len() + 1, variant, settings);
        let (exposure, control) = (Exposure::new(study, &settings.control)?, &settings.control);
        let (already_cut_off, (solved, rises)) = (exposure.already_cut_off(), Default::default());
        Ok(Self { problem, study, components, variants, control, exposure, already_cut_off, solved, rises, normal })
    }

    fn cut_off(&self, out: &[ComponentId]) -> Result<Vec<usize>> {
        cut_off(self.study, &self.already_cut_off, out)
    }

    /// Their number or their demand, as the study weighs them.
    fn weight(&self, points: &[usize]) -> f64 {
        match self.study.weighting() {
            Weighting::Equal => points.len() as f64,
            Weighting::Demand => points.iter().map(|&point| kilowatts(self.study.load_points()[point].demand)).sum(),
        }
    }

    /// Each set is solved once, unless a limit cut that short.
    fn solve(&self, sets: &[Vec<JobId>], settings: &Settings) -> Result<Vec<Solved>> {
        let sets: Vec<_> = sets.iter().map(|set| taken_out(&self.components, set)).collect();
        let (mut solved, mut seen) = (self.solved.borrow_mut(), FxHashSet::default());
        let is_new = |out: &&Vec<ComponentId>| solved.get(*out).is_none_or(|known| known.stop.is_some());
        let new: Vec<&Vec<ComponentId>> = sets.iter().filter(is_new).filter(|&out| seen.insert(out)).collect();
        let (study, already) = (self.study, &self.already_cut_off);
        let variant = |out: &&Vec<ComponentId>| without(study, out);
        // After Ctrl-C the compiled form stops at once, so the last figures need another.
        let fresh =
            self.control.check().is_err().then(|| Variants::new(study, new.len(), |at| variant(&new[at]), settings));
        let read = |out: &&Vec<ComponentId>, _: &Study, own: Analysis| {
            Ok((cut_off(study, already, out)?, own.system.unreliability, own.stopped))
        };
        let variants = fresh.as_ref().unwrap_or(&self.variants);
        let (found, stop) = analyze_each((study, variants), settings, "solving sets of outages", &new, variant, read)?;
        let mut found = found.into_iter();
        for out in new {
            let unknown = || Ok::<_, crate::base::Error>((self.cut_off(out)?, Estimate::bounded(0.0, 1.0), stop));
            let (points, unreliability, stop) = found.next().map_or_else(unknown, Ok)?;
            solved.insert(out.clone(), Solved { lost: self.weight(&points), unreliability, stop });
        }
        Ok(sets.iter().map(|out| solved[out]).collect())
    }

    /// What each job and each pair cuts off, which takes no solve.
    fn losses(&self) -> Expansion {
        let effects: Vec<_> = self.components.iter().map(|&id| self.exposure.effect(id)).collect();
        let mut losses = Expansion::new(vec![0.0], effects.iter().map(|own| vec![self.weight(&own.cut_off)]).collect());
        for (a, b) in (0..effects.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let pair = [self.components[a], self.components[b]];
            let mut points = [&effects[a].cut_off[..], &effects[b].cut_off].concat();
            if effects[a].hanging_on.contains(&pair[1]) && self.problem.may_overlap(a, b) {
                points = self.exposure.cut_off(pair);
            }
            points.sort_unstable();
            points.dedup();
            losses.add_pair([a as JobId, b as JobId], &[self.weight(&points)], 0.0);
        }
        losses
    }

    /// One solve with a job out gives its figure, and that of every pair which holds it.
    fn risks(&self, settings: &Settings) -> Result<Expansion> {
        let (study, components) = (self.study, &self.components);
        let with_each = |analysis: &Analysis| -> Vec<Estimate> {
            let mut by_id = vec![Estimate::exact(0.0); study.components().len()];
            analysis.components.iter().for_each(|own| by_id[own.component.index()] = own.unreliability_if_failed);
            components.iter().map(|id| by_id[id.index()]).collect()
        };
        let normal = self.normal.load_points.iter().map(|point| (point.node, point.indices.unreliability.lower()));
        let normal: FxHashMap<_, _> = normal.collect();
        // Small rises add little to the bound, and a large grid has many.
        let least = 1e-9 * self.normal.system.unreliability.value();
        let read = |_: &ComponentId, _: &Study, own: Analysis| {
            let pairs = with_each(&own);
            let rises =
                own.load_points.into_iter().map(|at| (at.indices.unreliability.lower() - normal[&at.node], at.id));
            Ok((pairs, rises.filter(|&(rise, _)| rise > least).collect::<Vec<_>>()))
        };
        let variant = |&id: &ComponentId| without(study, &[id]);
        let (found, _) = analyze_each((study, &self.variants), settings, "solving pairs", components, variant, read)?;
        let (system, mut alone) = (self.normal.system.unreliability, with_each(&self.normal));
        found.iter().enumerate().for_each(|(job, (pairs, _))| alone[job] = pairs[job]);
        let mut risks = Expansion::new(vec![system.value()], alone.iter().map(|own| vec![own.value()]).collect());
        for (a, (pairs, rises)) in found.into_iter().enumerate() {
            for (b, both) in pairs.into_iter().enumerate().skip(a + 1) {
                let gaps = both.gap() + alone[a].gap() + alone[b].gap() + system.gap();
                risks.add_pair([a as JobId, b as JobId], &[both.value()], 0.5 * gaps + 1e-14 * both.value());
            }
            rises.into_iter().for_each(|(rise, id)| self.rises.borrow_mut().entry(id).or_default().push((rise, a)));
        }
        Ok(risks)
    }
}

/// The load points that some outages cut off, but for those that `already` are.
fn cut_off(study: &Study, already: &[usize], out: &[ComponentId]) -> Result<Vec<usize>> {
    let mut points = if study.has_plants() {
        Exposure::new(&without(study, out), &Control::new())?.already_cut_off()
    } else {
        let reached = study.reached(|id| study.availability(id).p() > 0.0 && out.binary_search(&id).is_err());
        (0..study.load_points().len()).filter(|&point| !reached[study.load_points()[point].node.index()]).collect()
    };
    points.retain(|point| already.binary_search(point).is_err());
    Ok(points)
}

impl Model for Connectivity<'_> {
    fn judge(&self, questions: &[Question], settings: &Settings) -> Result<Vec<Vec<Figure>>> {
        let sets: Vec<_> = questions.iter().map(|(set, _)| set.clone()).collect();
        let answer = |(Solved { lost, unreliability, stop }, (_, spans)): (Solved, &Question)| {
            let (minutes, share) = (|span| self.problem.minutes(span), |span| self.problem.share(span));
            spans
                .iter()
                .map(|at| Figure { lost: lost * minutes(at), risk: unreliability.scaled(share(at)), stop })
                .collect()
        };
        Ok(self.solve(&sets, settings)?.into_iter().zip(questions).map(answer).collect())
    }

    fn affords(&self, sets: usize, _: usize) -> bool {
        let is_quick = self.variants.tape_length().is_some() && !self.study.has_plants();
        sets * (self.study.components().len() + OVERHEAD) <= TABLE_WORK[usize::from(!is_quick)]
    }

    fn guide(&self, settings: &Settings) -> Result<Box<dyn Guide + '_>> {
        let (losses, risks) = (self.losses(), self.risks(settings)?);
        Ok(Box::new(Sums { model: self, losses, risks, last: None, work: 0 }))
    }

    fn loss(&self, _: &Span, out: &[JobId]) -> Result<Loss> {
        Ok(Loss { cut_off: self.cut_off(&taken_out(&self.components, out))?, ..Loss::default() })
    }

    /// No outage helps, so at any time a load point is at least as bad as under the worst of the jobs that are
    /// then out. It is therefore above each level for at least as long as the jobs that reach that level take.
    fn lower_bound(&self, _: f64, _: &Settings) -> Result<f64> {
        if self.normal.system.unreliability.certainty() == Certainty::Sampled {
            return Ok(0.0);
        }
        let network = self.study.network();
        let mut bound = self.normal.system.unreliability.lower();
        let mut all = self.rises.borrow_mut();
        for point in self.study.load_points() {
            let Some(rises) = all.get_mut(network[point.node].name()) else { continue };
            rises.sort_by(|a, b| b.0.total_cmp(&a.0));
            let (mut busy, mut covered) = (Busy::default(), 0.0);
            for &(rise, job) in rises.iter() {
                let share = busy.with(self.problem, job).max(covered);
                bound += point.weight * rise * (share - covered);
                covered = share;
            }
        }
        Ok(bound)
    }
}

/// The least share of the calendar in which one or more of some jobs are out.
#[derive(Default)]
struct Busy {
    total: f64,
    by_crew: BTreeMap<usize, f64>,
    /// Jobs of which no two can overlap.
    apart: Vec<usize>,
    apart_total: f64,
}

impl Busy {
    fn with(&mut self, problem: &Problem<'_>, job: usize) -> f64 {
        let own = problem.share(&problem.jobs[job].spans[0]);
        self.total += own;
        if self.apart.iter().all(|&other| !problem.may_overlap(job, other)) {
            self.apart.push(job);
            self.apart_total += own;
        }
        let crew = problem.jobs[job]
            .crew
            .map_or(own, |crew| *self.by_crew.entry(crew).and_modify(|sum| *sum += own).or_insert(own));
        crew.max(self.apart_total).max(self.total / problem.cap as f64)
    }
}

/// The guide.
struct Sums<'a> {
    model: &'a Connectivity<'a>,
    losses: Expansion,
    risks: Expansion,
    /// The last set and its figures. The next slot often has the same.
    last: Option<(Vec<JobId>, Cost)>,
    work: u64,
}

impl Sums<'_> {
    fn rates(&self, out: &[JobId]) -> Cost {
        Cost { lost: self.losses.figure(0, out).max(0.0), risk: self.risks.figure(0, out) }
    }
}

impl Guide for Sums<'_> {
    fn cost(&mut self, slot: usize, out: &[JobId]) -> Cost {
        let rates = match &self.last {
            Some((set, rates)) if set == out => *rates,
            _ => {
                let (mut set, rates) = (self.last.take().unwrap_or_default().0, self.rates(out));
                out.clone_into(&mut set);
                self.work += (30 + 20 * out.len() + 3 * out.len() * out.len()) as u64;
                self.last.insert((set, rates)).1
            }
        };
        let (problem, span) = (self.model.problem, &(slot..slot + 1));
        Cost { lost: rates.lost * problem.minutes(span), risk: rates.risk * problem.share(span) }
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn learn(&mut self, plan: &[Stretch], settings: &Settings) -> Result<bool> {
        let (model, problem) = (self.model, self.model.problem);
        let added = plan.iter().map(|own| own.figure.risk.value()).sum::<f64>() - self.rates(&[]).risk;
        let (mut of_losses, mut of_risks) = (Vec::new(), Vec::new());
        for Stretch { span, out, figure } in plan {
            let rates = self.rates(out);
            let lost = (figure.lost - rates.lost * problem.minutes(span)).abs();
            let risk = (figure.risk.value() - rates.risk * problem.share(span)).abs() - figure.risk.gap();
            of_losses.extend((lost > 0.0).then(|| (lost, 0, out.clone())));
            of_risks
                .extend((risk > MATERIAL * added.abs() / problem.jobs.len() as f64).then(|| (risk, 0, out.clone())));
        }
        let lost = |set: &Vec<JobId>| Ok(vec![model.weight(&model.cut_off(&taken_out(&model.components, set))?)]);
        let losses = |sets: &[Vec<JobId>]| sets.iter().map(lost).collect::<Result<Vec<Profile>>>().map(Some);
        let risks = |sets: &[Vec<JobId>]| {
            let solved = model.solve(sets, settings)?;
            Ok(settings
                .control
                .check()
                .is_ok()
                .then(|| solved.iter().map(|own| vec![own.unreliability.value()]).collect()))
        };
        self.last = None;
        Ok(self.losses.learn(worst(of_losses, MAX_LESSONS), losses)?
            | self.risks.learn(worst(of_risks, MAX_LESSONS), risks)?)
    }
}
