//! Loss-of-load indices, and the peak load that a fleet can carry.
//!
//! Each load is looked up in the outage table, and LOLE = Σ P(available < load) over the series.
//! The peak carried is the effective load carrying capability, found by scaling the whole series,
//! as in the `calculate_elcc` of NREL's REPRA.

mod credit;
mod definitions;
mod exposure;
mod maintenance;
mod peak;
mod periods;
mod result;

use std::{borrow::Cow, collections::BTreeMap, ops::Range, sync::Arc};

pub(crate) use periods::{PeriodRisks, QuickRisks};
pub(crate) use result::Year;
pub use result::{Adequacy, CarriedPeak, GenerationCredit, Plan};

use self::{
    credit::CreditSearch,
    exposure::{Exposure, Slot, Tables},
    maintenance::Maintenance,
    peak::PeakSearch,
};
use super::{
    groups::Groups,
    importance::UnitRanker,
    limits::unfinished,
    load::{Criterion, Forecast, Load},
    risk::Risk,
    rounding::{Bracket, check_step},
    table::OutageTable,
};
use crate::{
    base::{Budget, Code, Control, Diagnostic, Estimate, Result, Warnings},
    model::{
        Fleet, HOURS_PER_YEAR, LoadSeries, Megawatts, Period, Schedule, Timing,
        dates::{Dates, HOUR, from_seconds, to_seconds},
    },
    stats::Measure,
};

/// What an [`adequacy`] study is asked.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AdequacyOptions {
    /// With none, only the constant load that each fleet can carry is found.
    pub load: Option<Load>,
    /// The standard deviation of the load forecast, as a share of the load. The default is 0.
    pub load_uncertainty: f64,
    /// The risks at which to find the peak load carried. With none, one day in ten years, where
    /// the load has days.
    pub risks: Vec<Risk>,
    /// Whether to rank the units. By default they are ranked where that is quick.
    pub importance: Option<bool>,
    /// The measure that ranks them.
    pub rank_by: Measure,
    /// Where the exact table would be large, gives certified bounds from a grid at least this fine.
    pub step: Option<Megawatts>,
    /// Time and memory limits, cancellation and progress.
    pub control: Control,
    /// Whether to trace the risk against the peak load.
    pub curves: bool,
    /// Whether a fleet that has a demand is set against that, in place of a constant `load`.
    pub at_own_demands: bool,
    /// The dates on which units are away. A constant load is judged from its first start to its last end.
    pub schedule: Option<Schedule>,
}

/// Sets each fleet against the load, and compares each with the first.
///
/// Each plan costs O(states × units) for its table and O(loads × log states) for each index.
/// A schedule takes a table for each different set of units that it has away.
///
/// ```
/// use gridrel::{Megawatts, generation::{AdequacyOptions, Load, adequacy}, input::read_fleet};
///
/// let mut options = AdequacyOptions::default();
/// options.load = Some(Load::Constant(Megawatts::new(750.0)?));
/// let result = adequacy(&[read_fleet("6x125@0.092,4x43@0.074")?], &options)?;
/// assert!((result.plans[0].lolp.unwrap().value() - 0.109001).abs() < 1e-6);
/// # Ok::<(), gridrel::Error>(())
/// ```
pub fn adequacy(fleets: &[Fleet], options: &AdequacyOptions) -> Result<Adequacy> {
    fleets.iter().try_for_each(Fleet::require_data)?;
    check_step(options.step)?;
    let load = options.load.as_ref();
    if matches!(load, Some(Load::Series(series)) if series.peak() == Megawatts::ZERO) {
        return Err(Diagnostic::new(Code::Empty, "the load series is zero throughout")
            .with_help("give its loads in MW")
            .into());
    }
    if load.is_none() && options.importance == Some(true) {
        let diagnostic = Diagnostic::new(Code::NoLoad, "a unit's importance depends on the load, and there is none");
        return Err(diagnostic.with_help("give a load, or a series of loads").into());
    }
    let criteria = match &options.risks[..] {
        [] => Criterion::new(&Risk::one_day_in_ten_years(), load).into_iter().collect(),
        risks => risks.iter().map(|risk| Criterion::new(risk, load)).collect::<Result<_>>()?,
    };
    let (forecast, shape, mut own_warnings) = (Forecast::new(options.load_uncertainty)?, shape(options), Vec::new());
    let maintenance = options.schedule.as_ref().map(|all| Maintenance::new(all, fleets, &shape, &mut own_warnings));
    let study = AdequacyStudy { options, forecast, criteria, shape: &shape, maintenance: maintenance.transpose()? };
    // Every table comes before any ranking, since a plan can do without that if time runs out.
    let plans = fleets.iter().enumerate().map(|(at, fleet)| study.plan(at, fleet)).collect::<Result<Vec<_>>>()?;
    let mut plans: Vec<_> = plans.into_iter().map(|(plan, ranking)| study.ranked(plan, ranking)).collect();
    if let Some((first, others)) = plans.split_first_mut() {
        others.iter_mut().for_each(|plan| plan.compare_with(first));
    }
    let (load_uncertainty, ranked_by) = (options.load_uncertainty.abs(), options.rank_by);
    let mut warnings = Warnings::of(fleets.iter().flat_map(Fleet::warnings));
    if let Some(Load::Series(series)) = load {
        warnings = warnings.and(series.warnings());
        own_warnings.extend(fleets.iter().filter_map(|fleet| fleet.counted_twice(series)));
    }
    let (load, criteria) = (load.map(Load::span), study.criteria);
    let definitions = BTreeMap::new();
    let warnings = warnings.and(options.schedule.iter().flat_map(Schedule::warnings)).and(&own_warnings);
    let result = Adequacy { load, load_uncertainty, criteria, ranked_by, plans, definitions, warnings, own_warnings };
    Ok(Adequacy { definitions: result.in_words("a load file"), ..result })
}

/// The series that is scaled to each peak. A constant load is one row: an hour, or the whole of a schedule.
fn shape(options: &AdequacyOptions) -> Cow<'_, LoadSeries> {
    if let Some(Load::Series(series)) = &options.load {
        return Cow::Borrowed(series);
    }
    let mut flat = LoadSeries::of(Period::Hour, vec![Megawatts::from_watts(1)], None);
    if let Some((start, end)) = options.schedule.as_ref().and_then(Schedule::span) {
        let (start, end) = (to_seconds(start), to_seconds(end));
        flat.weights = Some(vec![(end - start).max(1) as f64 / HOUR as f64]);
        flat.timing = Timing::Dated(Arc::new(Dates { starts: vec![start], has_years: true, offsets: None }));
    }
    Cow::Owned(flat)
}

/// What is the same for every plan.
struct AdequacyStudy<'a> {
    options: &'a AdequacyOptions,
    forecast: Forecast,
    criteria: Vec<Criterion>,
    shape: &'a LoadSeries,
    maintenance: Option<Maintenance<'a>>,
}

impl AdequacyStudy<'_> {
    fn plan<'f>(&self, at: usize, fleet: &'f Fleet) -> Result<(Plan, Option<UnitRanker<'f>>)> {
        let AdequacyOptions { load, control, at_own_demands, .. } = self.options;
        let own = fleet.demand.filter(|_| *at_own_demands && !matches!(load, Some(Load::Series(_))));
        let peak = own.or(load.as_ref().map(|load| load.span().peak_mw));
        let whole = |row| Slot { row, away: 0, periods: self.shape.weight(row) };
        let (slots, away) = match &self.maintenance {
            Some(maintenance) => maintenance.slots(self.shape, at, fleet),
            None => ((0..self.shape.loads.len()).map(whole).collect(), vec![Vec::new()]),
        };
        let exposure = &Exposure::new(self.shape, self.forecast, slots);
        let (groups, budget) = (Groups::new(&fleet.units)?, &Budget::new(control));
        let tables = &self.tables(&groups, &away, peak.is_some(), budget)?;

        let mut plan = Plan::new(fleet, tables.grid());
        plan.load = peak;
        plan.planned_outages = self.maintenance.as_ref().map(|maintenance| maintenance.outages(at));
        if let Some(peak) = peak {
            self.add_indices(&mut plan, exposure, peak, tables);
            add_years(&mut plan, exposure, peak, tables);
        }
        for criterion in &self.criteria {
            let search = PeakSearch { criterion, tables, exposure, budget };
            let peak_mw = search.peak_at(criterion.limit);
            plan.peaks.push(CarriedPeak { risk: criterion.risk.clone(), peak_mw, capacity_credit_mw: None });
            if self.options.curves && plan.curve.is_empty() {
                plan.curve = search.curve(peak);
            }
        }
        if let Some(peak) = peak.filter(|_| !self.shape.net_of.is_empty()) {
            let search = CreditSearch { exposure, tables, peak, budget };
            plan.net_peak = Some(exposure.net_peak(peak));
            plan.net_of = self.shape.net_of.iter().map(|own| search.of(&own.name, &own.watts)).collect();
            plan.net_of_total = Some(match &plan.net_of[..] {
                [only] => GenerationCredit { name: "total".to_owned(), ..only.clone() },
                _ => search.of("total", &exposure.generation),
            });
        }
        let ranking = peak.zip(tables.exact()).zip(plan.lolp).map(|((peak, tables), lolp)| {
            let (periods, mut levels) = (self.shape.periods(), vec![Vec::new(); away.len()]);
            exposure.levels(peak).for_each(|(load, away, weight)| levels[away].push((load.needs, weight / periods)));
            let mut ranker = UnitRanker::new(fleet, groups, lolp);
            away.into_iter()
                .zip(tables)
                .zip(levels)
                .for_each(|((away, table), levels)| ranker.add(away, table, levels));
            ranker
        });
        Ok((plan, ranking))
    }

    fn tables(&self, groups: &Groups, away: &[Vec<usize>], has_load: bool, budget: &Budget<'_>) -> Result<Tables> {
        let has_events = has_load && self.shape.is_chronology() && away.len() == 1;
        let build = if has_events { OutageTable::with_frequencies } else { OutageTable::by_binomials };
        let mut tables: Vec<Bracket> = Vec::new();
        for away in away {
            tables.last().map_or(Ok(()), |last| budget.hold(last.bytes())).map_err(unfinished)?;
            tables.push(Bracket::new(&groups.without(away), self.options.step, build, budget)?);
        }
        Ok(Tables(tables))
    }

    fn ranked(&self, plan: Plan, ranking: Option<UnitRanker<'_>>) -> Plan {
        let AdequacyOptions { importance, rank_by, control, .. } = self.options;
        let Some(ranking) = ranking.filter(|_| *importance != Some(false)) else { return plan };
        match ranking.find(*rank_by, importance.is_some(), control) {
            Ok(units) => Plan { units, ..plan },
            Err(stop) => Plan { unranked: Some(stop), ..plan },
        }
    }

    /// Gives the plan those indices that its load defines, and no other.
    fn add_indices(&self, plan: &mut Plan, exposure: &Exposure<'_>, peak: Megawatts, tables: &Tables) {
        let (series, periods) = (exposure.series, exposure.series.periods());
        let shortfall = || tables.figure(|tables| exposure.shortfall(peak, tables));
        let lost = tables.figure(|tables| exposure.loss_periods(peak, tables));
        let lolp = *plan.lolp.insert(lost.map(|lost| lost / periods));
        let events = tables.exact().filter(|_| lolp.is_exact()).and_then(|tables| exposure.loss_events(peak, &tables));

        if let Some(Load::Series(_)) = self.options.load {
            plan.lole_days = exposure.has_days().then(|| tables.figure(|tables| exposure.loss_days(peak, tables)));
            if series.period == Period::Hour {
                let energy = *plan.eens_mwh.insert(shortfall());
                plan.edns_mw = Some(energy.map(|energy| energy / periods));
                plan.lole_hours = Some(lost);
                plan.lolf = events.map(Estimate::exact);
            }
            plan.years = Some(series.period.years(periods)).filter(|&years| years >= 1.0);
        } else {
            plan.edns_mw = Some(shortfall().map(|energy| energy / periods));
            plan.lolf = events.map(|events| Estimate::exact(events / periods * HOURS_PER_YEAR));
        }
        plan.mean_loss_hours = events.filter(|&events| events > 0.0).map(|events| lost.map(|hours| hours / events));
    }
}

/// Gives the plan the indices of each calendar year, if its load is dated and lasts over a year.
fn add_years(plan: &mut Plan, exposure: &Exposure<'_>, peak: Megawatts, tables: &Tables) {
    let series = exposure.series;
    let Some(dates) = series.dates().filter(|dates| dates.has_years && plan.years.is_some_and(|years| years > 1.0))
    else {
        return;
    };
    let days = series.days().unwrap_or_else(|| (0..series.loads.len()).map(|row| row..row + 1).collect());
    let year = |day: &Range<usize>| from_seconds(dates.starts[day.start.midpoint(day.end)]).year();
    for days in days.chunk_by(|a, b| year(a) == year(b)) {
        let own = exposure.during(&(days[0].start..days[days.len() - 1].end));
        plan.by_year.push(Year {
            year: year(&days[0]),
            periods: own.periods(),
            lole_days: plan.lole_days.map(|_| tables.figure(|tables| own.loss_days(peak, tables))),
            lole_hours: plan.lole_hours.map(|_| tables.figure(|tables| own.loss_periods(peak, tables))),
            eens_mwh: plan.eens_mwh.map(|_| tables.figure(|tables| own.shortfall(peak, tables))),
        });
    }
}
