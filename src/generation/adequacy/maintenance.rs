//! Which units a schedule has away in each part of a load series.

use jiff::civil::DateTime;
use rustc_hash::FxHashMap;

use super::exposure::Slot;
use crate::{
    base::{
        Code, Diagnostic, Result,
        wording::{counted, did_you_mean, listed},
    },
    model::{Fleet, LoadSeries, Megawatts, Period, Schedule, Timing, dates::Placement, stretches},
};

/// A schedule, with its units found in each fleet and its dates found in the series.
pub(super) struct Maintenance<'a> {
    schedule: &'a Schedule,
    placement: Placement<'a>,
    /// By outage, then by fleet: the unit's position, if that fleet has it.
    units: Vec<Vec<Option<usize>>>,
}

impl<'a> Maintenance<'a> {
    pub fn new(
        schedule: &'a Schedule,
        fleets: &[Fleet],
        series: &'a LoadSeries,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let (units, doubt) = schedule.components(|id| find(fleets, id))?;
        if matches!(series.timing, Timing::Mixed) {
            let refusal = Diagnostic::new(Code::NotCovered, "the loads have weights, so no date can be found in them");
            return Err(refusal.with_help("with a schedule, give the loads in the order of time").into());
        }
        let placement = Placement::new(series, schedule)?;
        if placement.folds(schedule) {
            let message = "the plan lasts over a year, and the load series does not have its dates";
            let help = "give loads with the plan's own dates, or study the plan a year at a time";
            return Err(Diagnostic::new(Code::NotCovered, message).with_help(help).into());
        }
        let others = schedule.outages.iter().zip(&units).filter(|(_, found)| found.iter().all(Option::is_none));
        let others: Vec<_> = others.map(|(outage, _)| outage).collect();
        let left_out = others.first().map(|first| {
            let ids = listed(others.iter().map(|outage| &outage.id), 5);
            let message = format!(
                "branches take no part in adequacy, which leaves out {}: {ids}",
                counted(others.len(), "outage")
            );
            let help = "a composite study of the plan judges branches and units together";
            Diagnostic::new(Code::Ignored, message).with_help(help).at(first.place.clone())
        });
        warnings.extend([doubt, left_out, placement.warning.clone()].into_iter().flatten());
        Ok(Self { schedule, placement, units })
    }

    /// How many of the outages are of this fleet's units.
    pub fn outages(&self, fleet: usize) -> usize {
        self.units.iter().filter(|found| found[fleet].is_some()).count()
    }

    /// By outage: its unit in this fleet, unless it is of a branch.
    pub fn units(&self, fleet: usize) -> impl Iterator<Item = Option<usize>> {
        self.units.iter().map(move |found| found[fleet])
    }

    /// The slots of the series, with `away` as the number of the period between two `moments` in which each
    /// falls. The rest have the next number. A daily peak falls in the first period of its day, when most is away.
    pub fn periods(&self, series: &LoadSeries, moments: &[DateTime]) -> Vec<Slot> {
        let images = |(at, pair): (usize, &[DateTime])| {
            self.placement.images(pair[0], pair[1]).into_iter().map(move |(from, to)| (from, to, at))
        };
        let mut periods: Vec<_> = moments.windows(2).enumerate().flat_map(images).collect();
        periods.sort_unstable();
        let mut slots = Vec::new();
        for row in 0..series.loads.len() {
            let (start, end) = self.placement.extent(row);
            let during = periods[periods.partition_point(|period| period.1 <= start)..].iter();
            let mut parts: Vec<_> = during
                .take_while(|period| period.0 < end)
                .map(|&(from, to, at)| (at, end.min(to) - start.max(from)))
                .collect();
            parts.push((moments.len() - 1, end - start - parts.iter().map(|part| part.1).sum::<i64>()));
            parts.retain(|part| part.1 > 0);
            if series.period == Period::Day {
                parts = parts.first().map(|part| (part.0, end - start)).into_iter().collect();
            }
            let share = |seconds: i64| series.weight(row) * (seconds as f64 / (end - start) as f64);
            slots.extend(parts.into_iter().map(|(away, seconds)| Slot { row, away, periods: share(seconds) }));
        }
        slots
    }

    /// The slots of the series, and each set of units that they have away. The first is empty.
    pub fn slots(&self, series: &LoadSeries, at: usize, fleet: &Fleet) -> (Vec<Slot>, Vec<Vec<usize>>) {
        let own =
            self.schedule.outages.iter().zip(&self.units).filter_map(|(outage, found)| Some((outage, found[at]?)));
        let stretches = stretches(own.flat_map(|(outage, unit)| {
            self.placement.images(outage.start, outage.end).into_iter().map(move |(from, to)| (unit, from, to))
        }));
        let (mut slots, mut sets) = (Vec::new(), vec![Vec::new()]);
        let mut numbers = FxHashMap::from_iter([(&[][..], 0)]);
        for row in 0..series.loads.len() {
            let (start, end) = self.placement.extent(row);
            let during = stretches[stretches.partition_point(|stretch| stretch.1 <= start)..].iter();
            let during = during.take_while(|stretch| stretch.0 < end);
            let mut parts: Vec<_> =
                during.map(|(from, to, away)| (&away[..], end.min(*to) - start.max(*from))).collect();
            parts.push((&[], end - start - parts.iter().map(|part| part.1).sum::<i64>()));
            parts.retain(|part| part.1 > 0);
            if series.period == Period::Day {
                // The time of a day's peak is not known, so it is taken to come when most is away.
                let size = |away: &&[usize]| away.iter().map(|&unit| fleet.units[unit].capacity).sum::<Megawatts>();
                parts = vec![(parts.iter().map(|part| part.0).max_by_key(size).unwrap_or_default(), end - start)];
            }
            for (units, seconds) in parts {
                let away = *numbers.entry(units).or_insert_with(|| {
                    sets.push(units.to_vec());
                    sets.len() - 1
                });
                slots.push(Slot { row, away, periods: series.weight(row) * (seconds as f64 / (end - start) as f64) });
            }
        }
        (slots, sets)
    }
}

/// The unit's position in each fleet that has it. A branch of a fleet's network is in none.
fn find(fleets: &[Fleet], wanted: &str) -> Result<Vec<Option<usize>>> {
    let id = wanted.strip_prefix("unit:").unwrap_or(wanted);
    let mut found = Vec::new();
    for fleet in fleets {
        let mut named = (0..fleet.units.len()).filter(|&unit| match &fleet.units[unit].name {
            Some(name) => name == id,
            None => id.parse() == Ok(unit + 1),
        });
        // As in a study of the network, a bare id means a branch first.
        found.push(named.next().filter(|_| !fleet.has_branch(wanted)));
        if named.next().is_some() {
            let refusal = Diagnostic::new(Code::AmbiguousName, format!("several units are called \"{id}\""));
            return Err(refusal.with_help("give each unit a name of its own").into());
        }
    }
    if found.iter().any(Option::is_some) || fleets.iter().any(|fleet| fleet.has_branch(wanted)) {
        return Ok(found);
    }
    let ids: Vec<_> = fleets.iter().flat_map(|fleet| (0..fleet.units.len()).map(|unit| fleet.unit_id(unit))).collect();
    let help = did_you_mean(id, ids.iter().map(String::as_str));
    let help = help.unwrap_or_else(|| format!("the units are {}", listed(&ids, 8)));
    Err(Diagnostic::new(Code::UnknownName, format!("there is no unit \"{wanted}\"")).with_help(help).into())
}
