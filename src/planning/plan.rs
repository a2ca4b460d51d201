//! Judges a dated plan, period by period.

use std::{
    borrow::Cow,
    collections::{BTreeMap, BTreeSet},
};

use super::{
    Alert, Interval, Options, Outage, Planner, Risk, Timeline, Totals, Verdict, attribution,
    batch::analyze_each,
    calendar::{self, DatedLoad, Stretch},
    exposure::Effect,
    model::{RiskModel, SolvedState, without},
    planner::Case,
};
use crate::{
    base::{Certainty, Estimate, Result, Settings, Stop},
    composite,
    connectivity::analysis::{Analysis, Variants},
    model::{ComponentId, Megawatts, Schedule, Study, Weighting},
};

/// What holds of a set of outages at any date.
struct SolvedSet {
    risk: Risk,
    effect: Effect,
    /// The expected MW not supplied, with each load point judged alone.
    unsupplied_mw: Option<Estimate>,
    /// Those of the set that raise each other's importance.
    interacting: Vec<ComponentId>,
    stop: Option<Stop>,
}

/// The most periods times components whose composite risks are found together, and the bounds on the periods.
const MAX_SHARED: usize = 20_000;
const SHARED_PERIODS: std::ops::RangeInclusive<usize> = 2..=64;

/// A period that is being judged.
struct Period<'p> {
    stretch: &'p Stretch,
    solved: &'p SolvedSet,
    /// Nothing out, all of the period's outages, and then each of them alone.
    cases: Vec<Case>,
    /// Under a load series, the composite options with its own load.
    dated: Option<composite::Options>,
}

type SolvedSets<'s> = BTreeMap<&'s [ComponentId], SolvedSet>;
/// What is wrong in one period: the verdict, who is to blame, and the load points cut off.
type Conflict = (Verdict, Vec<ComponentId>, Vec<usize>);
type Judged = (Interval, Vec<Conflict>);

/// As [`Planner::timeline`], and quicker where nothing else is asked of the planner.
pub fn timeline(study: &Study, schedule: &Schedule, options: &Options, settings: &Settings) -> Result<Timeline> {
    Planner::for_plans(study, options, settings)?.timeline(schedule)
}

impl<'a> Planner<'a> {
    /// One that serves only for [`timeline`](Self::timeline). Under a load series each period has risks of its own.
    pub(crate) fn for_plans(study: &'a Study, options: &Options, settings: &Settings) -> Result<Self> {
        let is_dated = options.composite.as_ref().is_some_and(|composite| composite.loads.is_some());
        Self::solve(Cow::Borrowed(study), options, settings, !is_dated)
    }
}

impl Planner<'_> {
    /// Judges a plan, with one solve for each different set of components that it has out.
    /// An id that is no component is an error that names its row. So is an outage that a dated
    /// load series does not cover, unless that holds a whole year.
    pub fn timeline(&self, schedule: &Schedule) -> Result<Timeline> {
        let (bookings, doubt) = calendar::bookings(&self.study, schedule)?;
        let load = self.load_series().map(|series| DatedLoad::new(series, schedule)).transpose()?;
        let stretches = calendar::stretches(&bookings);
        let (solved, stop) = self.solve_sets(&stretches)?;
        let ready: Vec<(&Stretch, &SolvedSet)> =
            stretches.iter().map_while(|s| Some((s, solved.get(&s.out[..])?))).collect();
        let (judged, later_stop) = self.judge_periods(&ready, load.as_ref())?;
        let stop = stop.or(later_stop).or(solved.values().find_map(|solved| solved.stop));
        let (periods, conflicts): (Vec<_>, Vec<_>) = judged.into_iter().unzip();
        let mut basis = self.basis(periods.iter().map(|period| &period.outage), stop);
        basis.warnings = basis.warnings.and(schedule.warnings()).and(&doubt).and(&load.and_then(|load| load.warning()));
        // Under a load series, each period has a normal risk of its own.
        for normal in periods.iter().filter_map(|period| period.normal_eens_mwh) {
            basis.exact &= normal.is_exact();
            basis.is_sampled |= normal.certainty() == Certainty::Sampled;
        }
        Ok(Timeline {
            basis,
            complete: periods.len() == stretches.len(),
            totals: Totals::new(&periods),
            alerts: self.alerts(&periods, conflicts),
            periods,
            bookings,
        })
    }

    /// Each different set of outages, in the order of time as far as a limit allows. Composite risks
    /// are found later, for many periods at once.
    fn solve_sets<'s>(&self, stretches: &'s [Stretch]) -> Result<(SolvedSets<'s>, Option<Stop>)> {
        let mut seen = BTreeSet::from([&[][..]]);
        let sets: Vec<&[ComponentId]> = stretches.iter().map(|s| &s.out[..]).filter(|&out| seen.insert(out)).collect();
        let variant = |out: &&[ComponentId]| without(&self.study, out);
        let variants = Variants::new(&self.study, sets.len(), |at| variant(&sets[at]), &self.settings);
        let read = |out: &&[ComponentId], _: &Study, analysis: Analysis| self.read_set(out, &analysis.into());
        let (solved, stop) =
            analyze_each((&self.study, &variants), &self.settings, "solving periods", &sets, variant, read)?;
        let normal = (&[][..], self.read_set(&[], &self.normal_state)?);
        Ok((sets.into_iter().zip(solved).chain([normal]).collect(), stop))
    }

    fn read_set(&self, out: &[ComponentId], state: &SolvedState) -> Result<SolvedSet> {
        Ok(SolvedSet {
            risk: state.risk,
            effect: self.effect_of_many(out)?,
            unsupplied_mw: unsupplied_mw(&state.analysis),
            interacting: match self.options.composite {
                Some(_) => out.to_vec(),
                None => attribution::of_interaction(out, &self.normal_state.birnbaum(), &state.birnbaum()),
            },
            stop: state.stop,
        })
    }

    /// At a limit it gives the periods that are done, which are never none.
    fn judge_periods(
        &self,
        ready: &[(&Stretch, &SolvedSet)],
        load: Option<&DatedLoad<'_>>,
    ) -> Result<(Vec<Judged>, Option<Stop>)> {
        let at_once =
            (MAX_SHARED / self.study.components().len().max(1)).clamp(*SHARED_PERIODS.start(), *SHARED_PERIODS.end());
        let (mut judged, mut stop) = (Vec::new(), None);
        for batch in ready.chunks(at_once) {
            if self.options.composite.is_some()
                && !judged.is_empty()
                && let Err(stop) = self.settings.control.check()
            {
                return Ok((judged, Some(stop)));
            }
            let periods = batch.iter().map(|&(stretch, solved)| self.period(stretch, solved, load));
            let mut periods = periods.collect::<Result<Vec<_>>>()?;
            let which = format!("periods {} to {} of {}", judged.len() + 1, judged.len() + batch.len(), ready.len());
            stop = stop.or(self.add_composite(&mut periods, which)?);
            for period in periods {
                judged.push(self.judge_period(period)?);
            }
        }
        Ok((judged, stop))
    }

    fn period<'p>(
        &self,
        stretch: &'p Stretch,
        solved: &'p SolvedSet,
        load: Option<&DatedLoad<'_>>,
    ) -> Result<Period<'p>> {
        let mut cases = vec![self.normal.clone(), Case::new(stretch.out.clone(), solved.risk, solved.effect.clone())];
        cases.extend(stretch.out.iter().map(|&id| self.single_case(id)));
        let dated = match (load, &self.options.composite, &self.outline) {
            (Some(load), Some(options), Some(outline)) => {
                Some(load.options(options, outline.total_demand, load.during(stretch.start, stretch.end)?))
            }
            _ => None,
        };
        Ok(Period { stretch, solved, cases, dated })
    }

    /// Gives each case the composite risk that it lacks: under a load series, that is every case.
    /// One that recurs under the same load is solved once.
    fn add_composite(&self, periods: &mut [Period<'_>], which: String) -> Result<Option<Stop>> {
        let Some(undated) = &self.options.composite else { return Ok(None) };
        let (mut questions, mut positions, mut wanted) = (Vec::new(), BTreeMap::new(), Vec::new());
        for (at, Period { cases, dated, .. }) in periods.iter().enumerate() {
            for (index, case) in cases.iter().enumerate() {
                if dated.is_some() || case.risk.composite.is_none() {
                    let position = *positions.entry((dated.as_ref().map(|_| at), &case.out)).or_insert_with(|| {
                        questions.push((&case.out[..], dated.as_ref().unwrap_or(undated)));
                        questions.len() - 1
                    });
                    wanted.push((at, index, position));
                }
            }
        }
        let outer = self.settings.control.clone();
        let control = outer.clone().with_progress(move |stage, done| outer.report(&format!("{which}: {stage}"), done));
        let risks = composite::system_risks(&self.study, &questions, &Settings { control, ..self.settings.clone() })?;
        for (at, index, position) in wanted {
            periods[at].cases[index].risk.composite = Some(risks[position].0);
        }
        Ok(risks.iter().find_map(|&(_, stop)| stop))
    }

    fn judge_period(&self, Period { stretch, solved, mut cases, dated }: Period<'_>) -> Result<Judged> {
        let &Stretch { start, end, .. } = stretch;
        self.add_shed(&mut cases, dated.as_ref().map_or(&*self.model, |options| options as &dyn RiskModel))?;

        let (normal, together, parts) = (&cases[0], &cases[1], cases[2..].iter().collect::<Vec<_>>());
        let overlap = self.overlap(together, &parts, normal);
        let conflicts =
            self.conflicts(together, &parts, normal, overlap.as_ref().map(|o| o.verdict), &solved.interacting);
        let hours = calendar::hours_between(start, end);
        let energy = |risk: &Risk, unsupplied_mw: Option<Estimate>| match risk.composite {
            Some(risk) => risk.eens_mwh.or(Some(risk.edns_mw.scaled(hours))),
            None => unsupplied_mw.map(|mw| mw.scaled(hours)),
        };
        let period = Interval {
            start,
            end,
            hours,
            eens_mwh: energy(&together.risk, solved.unsupplied_mw),
            normal_eens_mwh: energy(&normal.risk, unsupplied_mw(&self.normal_state.analysis)),
            outage: Outage { overlap, ..self.outage(together, normal) },
        };
        Ok((period, conflicts))
    }

    fn conflicts(
        &self,
        together: &Case,
        parts: &[&Case],
        normal: &Case,
        verdict: Option<Verdict>,
        interacting: &[ComponentId],
    ) -> Vec<Conflict> {
        let alone = |part: &&Case| match &part.effect.cut_off[..] {
            [] => (part.shed > normal.shed).then(|| (Verdict::ShedsLoad, part.out.clone(), Vec::new())),
            points => Some((Verdict::CutsOff, part.out.clone(), points.to_vec())),
        };
        let joint = verdict.filter(|&verdict| verdict != Verdict::Clear).map(|verdict| {
            let points = together.cut_off_only_together(parts);
            let blamed = match verdict {
                Verdict::CutsOff => attribution::of_cut_off(&self.study, &together.out, &points),
                _ => interacting.to_vec(),
            };
            (verdict, blamed, points)
        });
        joint.into_iter().chain(parts.iter().filter_map(alone)).collect()
    }

    /// A conflict that lasts through several periods is one alert.
    fn alerts(&self, periods: &[Interval], conflicts: Vec<Vec<Conflict>>) -> Vec<Alert> {
        let mut alerts: Vec<Alert> = Vec::new();
        let mut latest: BTreeMap<Conflict, usize> = BTreeMap::new();
        for (at, (period, conflicts)) in periods.iter().zip(conflicts).enumerate() {
            for conflict in conflicts {
                let running = latest.get(&conflict).map(|&number| &mut alerts[number]);
                if let Some(alert) = running.filter(|alert| alert.end == period.start) {
                    alert.end = period.end;
                    if period.outage.times_normal.value() > periods[alert.period].outage.times_normal.value() {
                        alert.period = at;
                    }
                    continue;
                }
                let (ids, disconnects) = (self.references(&conflict.1), self.names(&conflict.2));
                alerts.push(Alert {
                    start: period.start,
                    end: period.end,
                    verdict: conflict.0,
                    ids,
                    disconnects,
                    period: at,
                });
                latest.insert(conflict, alerts.len() - 1);
            }
        }
        alerts
    }
}

/// Each load point's demand times its unreliability, where any has a demand.
fn unsupplied_mw(analysis: &Analysis) -> Option<Estimate> {
    let demands = || analysis.load_points.iter().filter_map(|point| Some((point.demand?, point.indices.unreliability)));
    let total: Megawatts = demands().map(|(demand, _)| demand).sum();
    (total > Megawatts::ZERO).then(|| match analysis.weighting {
        Weighting::Demand => analysis.system.unreliability.scaled(total.get()),
        _ => demands().fold(Estimate::exact(0.0), |sum, (demand, u)| sum.plus(u.scaled(demand.get()))),
    })
}
