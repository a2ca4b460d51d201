//! A fleet's risk in each of some periods, with any of its units away: what a search for a schedule asks.

use std::{ops::Range, slice};

use jiff::civil::DateTime;

use super::{AdequacyOptions, exposure::Exposure, maintenance::Maintenance, shape};
use crate::{
    base::{Budget, Code, Control, Diagnostic, Estimate, Result, Stop},
    capacity::gcd,
    generation::{
        groups::Groups,
        load::{Forecast, Load},
        rounding::Bracket,
        table::OutageTable,
    },
    model::{Fleet, Level, Megawatts, PlannedOutage, Schedule, Unit},
};

/// Where the exact table would be slow, figures have certified bounds from a grid at least this fine.
const STEP: Megawatts = Megawatts::from_watts(1_000_000);
/// What looking one load up costs, in the steps that build a table.
const LOOKUP_WORK: f64 = 40.0;
/// The most cells of a quick table.
const MAX_CELLS: i64 = 4096;

/// Loads, each with the weight of its figure.
type Loads = Vec<(Level, f64)>;

/// The table of a fleet with some units away.
pub(crate) struct AwayTable(Bracket);

pub(crate) struct PeriodRisks {
    groups: Groups,
    /// By unit.
    group_of: Vec<usize>,
    /// By period.
    loads: Vec<Loads>,
    peaks: Vec<Megawatts>,
    /// Whether a figure is the MW not served, and not the probability of a loss.
    is_shortfall: bool,
    /// The steps that build one table, and that read one period from it.
    work: [f64; 2],
}

impl PeriodRisks {
    /// The LOLE between each two `moments`, and in one more period that holds the rest of the load. Beside it is
    /// the unit of each outage of `windows`, which must last from the first moment to the last.
    pub fn of_loss(
        fleet: &Fleet,
        (load, uncertainty): (&Load, f64),
        windows: &Schedule,
        moments: &[DateTime],
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(Self, Vec<usize>)> {
        fleet.require_data()?;
        let options =
            AdequacyOptions { load: Some(load.clone()), schedule: Some(windows.clone()), ..Default::default() };
        let series = &*shape(&options);
        let maintenance = Maintenance::new(windows, slice::from_ref(fleet), series, warnings)?;
        let unit = |(unit, outage): (Option<usize>, &PlannedOutage)| {
            let refusal =
                Diagnostic::new(Code::InvalidSetting, format!("{} is a branch, and units alone are judged", outage.id));
            unit.ok_or_else(|| {
                refusal.with_help("judge branches and units together by composite").at(outage.place.clone()).into()
            })
        };
        let units = maintenance.units(0).zip(&windows.outages).map(unit).collect::<Result<_>>()?;
        let (slots, peak) = (maintenance.periods(series, moments), load.span().peak_mw);
        let (mut loads, mut peaks) = (vec![Vec::new(); moments.len()], vec![Megawatts::ZERO; moments.len()]);
        // A load that is forecast may not come, so only the forecast itself is certain to be shed.
        for (load, period, _) in Exposure::new(series, Forecast::new(0.0)?, slots.clone()).levels(peak) {
            peaks[period] = peaks[period].max(load.needs);
        }
        for (load, period, weight) in Exposure::new(series, Forecast::new(uncertainty)?, slots).levels(peak) {
            loads[period].push((load, weight));
        }
        Ok((Self::new(&fleet.units, loads, peaks, false)?, units))
    }

    /// The weighted sum of the MW not served at each period's loads.
    pub fn of_shortfall(units: &[Unit], loads: Vec<Loads>) -> Result<Self> {
        let peaks = loads.iter().map(|own| own.iter().map(|(load, _)| load.needs).max().unwrap_or_default()).collect();
        Self::new(units, loads, peaks, true)
    }

    fn new(units: &[Unit], loads: Vec<Loads>, peaks: Vec<Megawatts>, is_shortfall: bool) -> Result<Self> {
        let (groups, mut group_of) = (Groups::new(units)?, vec![0; units.len()]);
        for (at, group) in groups.groups.iter().enumerate() {
            group.members.iter().for_each(|&unit| group_of[unit] = at);
        }
        let each = loads.iter().map(Vec::len).sum::<usize>() as f64 / loads.len() as f64;
        let work = [groups.state_bound() * (10 + units.len()) as f64 + 2e4, LOOKUP_WORK * each];
        Ok(Self { groups, group_of, loads, peaks, is_shortfall, work })
    }

    pub fn periods(&self) -> usize {
        self.loads.len()
    }

    /// Units of one group are alike in every way.
    pub fn group(&self, unit: usize) -> usize {
        self.group_of[unit]
    }

    pub fn capacity(&self, units: &[usize]) -> Megawatts {
        units.iter().map(|&unit| self.groups.groups[self.group_of[unit]].capacity).sum()
    }

    pub fn peak(&self, period: usize) -> Megawatts {
        self.peaks[period]
    }

    /// What is left at a period's peak with every unit working, if anything is.
    pub fn reserve(&self, period: usize) -> Megawatts {
        self.groups.installed - self.peaks[period]
    }

    /// About the nanoseconds that so many tables take, with so many periods read from them.
    pub fn work(&self, tables: usize, readings: usize) -> f64 {
        tables as f64 * self.work[0] + readings as f64 * self.work[1]
    }

    /// `away` is in ascending order. A limit leaves no table.
    pub fn table(&self, away: &[usize], control: &Control) -> Result<Result<AwayTable, Stop>> {
        let built =
            Bracket::new(&self.groups.without(away), Some(STEP), OutageTable::by_binomials, &Budget::new(control));
        match (built, control.check()) {
            (Err(_), Err(stop)) => Ok(Err(stop)),
            (built, _) => built.map(|table| Ok(AwayTable(table))),
        }
    }

    pub fn figure(&self, table: &AwayTable, periods: Range<usize>) -> Estimate {
        table.0.figure(|table| {
            let figure = |load: Level| {
                if self.is_shortfall { table.shortfall(load) } else { table.loss_probability(load.needs) }
            };
            let loads = self.loads[periods.clone()].iter().flatten();
            loads.fold(Estimate::exact(0.0), |sum, &(load, weight)| sum.plus(figure(load).scaled(weight)))
        })
    }

    /// The figure with no unit working.
    pub fn ceiling(&self, periods: Range<usize>) -> f64 {
        let loads = self.loads[periods].iter().flatten();
        loads.map(|(load, weight)| if self.is_shortfall { weight * load.needs.get() } else { *weight }).sum()
    }
}

/// The same figures, only nearly, in a small part of the time.
///
/// A unit is taken out of the whole fleet's table by undoing its convolution. That subtracts, so
/// probabilities under about 1e-15 are lost, which a search can bear and a result could not.
pub(crate) struct QuickRisks<'a> {
    risks: &'a PeriodRisks,
    /// The watts between two cells.
    step: i64,
    /// By group: one unit's outages, in cells.
    outages: Vec<Vec<(usize, f64)>>,
    /// The units that are out too often to be taken out of a table again. They are added where they are not away.
    frail: Vec<usize>,
    /// The outage of all the others.
    whole: Vec<f64>,
    table: Vec<f64>,
}

impl<'a> QuickRisks<'a> {
    pub fn new(risks: &'a PeriodRisks) -> Self {
        let groups = &risks.groups;
        let (mean, deviation) = groups.moments();
        let largest = groups.groups.iter().map(|group| group.max_out()).max().unwrap_or(0);
        let reach = groups.max_out().min(((mean + 12.0 * deviation) * 1e6) as i64 + 4 * largest);
        let exact = groups.groups.iter().flat_map(|group| &group.outages).fold(0, |step, &(out, _)| gcd(step, out));
        let step = exact.max(1).max(if reach / exact.max(1) < MAX_CELLS { 0 } else { reach / MAX_CELLS });
        let in_cells = |&(out, probability): &(i64, f64)| (((out + step / 2) / step) as usize, probability);
        let outages: Vec<Vec<_>> =
            groups.groups.iter().map(|group| group.outages.iter().map(in_cells).collect()).collect();
        let is_sound = |unit: &usize| at_rest(&outages[risks.group_of[*unit]]) > 0.6;
        let (sound, frail): (Vec<usize>, _) = (0..risks.group_of.len()).partition(is_sound);
        let mut whole = vec![0.0; (reach / step) as usize + 2];
        whole[0] = 1.0;
        sound.iter().for_each(|&unit| add(&mut whole, &outages[risks.group_of[unit]]));
        Self { risks, step, outages, frail, whole, table: Vec::new() }
    }

    /// Appends the figure of each period, and gives about the nanoseconds that this took.
    pub fn figures(&mut self, away: &[usize], figures: &mut Vec<f64>) -> u64 {
        let Self { risks, step, outages, frail, whole, table } = self;
        table.clone_from(whole);
        away.iter()
            .filter(|unit| !frail.contains(unit))
            .for_each(|&unit| remove(table, &outages[risks.group_of[unit]]));
        frail.iter().filter(|unit| !away.contains(unit)).for_each(|&unit| add(table, &outages[risks.group_of[unit]]));
        // Cell x becomes P(outage > x), and then perhaps E[max(outage − x, 0)] in MW.
        table.iter_mut().rev().fold(0.0, |above: f64, cell| above + std::mem::replace(cell, above.max(0.0)));
        if risks.is_shortfall {
            table.iter_mut().rev().fold(0.0, |above, cell| {
                *cell = above + *cell * (*step as f64 / 1e6);
                *cell
            });
        }
        let (installed, per_watt) = (risks.groups.installed - risks.capacity(away), 1.0 / *step as f64);
        let cell = |at: usize| table.get(at).copied().unwrap_or(0.0);
        let figure = |load: Level| {
            let margin = installed.watts() - load.needs.watts();
            let at = (margin as f64 + 0.5) * per_watt;
            match (risks.is_shortfall, margin < 0) {
                (false, true) => 1.0,
                (false, false) => cell(at as usize),
                (true, true) => cell(0) - margin as f64 / 1e6,
                (true, false) => {
                    cell(at as usize) + (at - at as usize as f64) * (cell(at as usize + 1) - cell(at as usize))
                }
            }
        };
        figures.extend(
            risks.loads.iter().map(|loads| loads.iter().map(|&(load, weight)| weight * figure(load)).sum::<f64>()),
        );
        (table.len() * (4 + away.len() + 3 * frail.len()) + 5 * risks.loads.iter().map(Vec::len).sum::<usize>()) as u64
    }
}

/// The probability that a unit has no cell out.
fn at_rest(outages: &[(usize, f64)]) -> f64 {
    outages.iter().filter(|&&(out, _)| out == 0).map(|&(_, probability)| probability).sum()
}

fn add(table: &mut [f64], outages: &[(usize, f64)]) {
    for at in (0..table.len()).rev() {
        table[at] = outages.iter().filter(|&&(out, _)| out <= at).map(|&(out, p)| p * table[at - out]).sum();
    }
}

/// P(x) = (P′(x) − Σ pᵢ · P(x − cᵢ)) / p₀, a block of cells at a time, none of which depends on another.
fn remove(table: &mut [f64], outages: &[(usize, f64)]) {
    let failed = &outages[outages.partition_point(|&(out, _)| out == 0)..];
    let (Some(&(least, _)), factor) = (failed.first(), 1.0 / at_rest(outages)) else { return };
    for first in (0..table.len()).step_by(least) {
        let (done, rest) = table.split_at_mut(first);
        let block = least.min(rest.len());
        for &(out, probability) in failed {
            let cells = rest[..block].iter_mut().skip(out.saturating_sub(first));
            cells.zip(&done[first.saturating_sub(out)..]).for_each(|(cell, below)| *cell -= probability * below);
        }
        rest[..block].iter_mut().for_each(|cell| *cell *= factor);
    }
}
