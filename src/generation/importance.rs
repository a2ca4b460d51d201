//! How much each unit matters to the risk, from the table of all the other units.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer, ser::SerializeMap};

use super::{
    groups::{Group, Groups},
    limits::empty_table,
    table::{OutageTable, certified},
};
use crate::{
    base::{Budget, Control, Estimate, SerializeEstimate, Stop},
    capacity::{Distribution, FLOOR, coalesced},
    model::{Fleet, Megawatts},
    stats::{Conditional, Measure, ranking::descending},
};

/// States this much rarer than the loss of load are dropped from a large table, into the bounds.
const NEGLIGIBLE: f64 = 1e-30;
/// A table of up to this many states is quick enough to keep whole.
const SMALL_TABLE: usize = 20_000;
/// About two seconds' worth of states times convolutions, and of states in a list.
const QUICK_WORK: u64 = 3_000_000_000;
const QUICK_STATES: usize = 2_000_000;

/// How much one unit matters. U is the plan's LOLP, U1 that with the unit wholly out, U0 that
/// with it never failing, and q its forced outage rate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct UnitImportance {
    /// The unit's name, or else its position in the fleet counted from 1.
    pub id: String,
    /// Its size.
    pub capacity: Megawatts,
    /// q.
    pub unavailability: f64,
    /// U1 − U0.
    pub birnbaum: Estimate,
    /// Birnbaum · q / U: the share of the risk that it causes.
    pub criticality: Estimate,
    /// U1 / U.
    pub raw: Estimate,
    /// U / U0.
    pub rrw: Estimate,
    /// U − U0, which counts derated states too.
    pub improvement_potential: Estimate,
    /// The same for like units, which have the same figures.
    pub(crate) group: usize,
}

/// The importances of one fleet under one load.
pub(super) struct UnitRanker<'a> {
    fleet: &'a Fleet,
    groups: Groups,
    lolp: Estimate,
    spells: Vec<Spell>,
}

/// All the time in which one set of units is away.
struct Spell {
    away: Vec<usize>,
    /// What it adds to the LOLP.
    lolp: Estimate,
    /// The installed capacity less each load in watts, ascending, and the share of the time that
    /// the margin is that or less.
    margins: Vec<(i64, f64)>,
    floor: f64,
    /// About how many states each table will have.
    states: usize,
}

/// A unit's LOLP if perfect, its Birnbaum importance and its improvement potential.
type Effect = [Estimate; 3];

impl<'a> UnitRanker<'a> {
    pub fn new(fleet: &'a Fleet, groups: Groups, lolp: Estimate) -> Self {
        Self { fleet, groups, lolp, spells: Vec::new() }
    }

    /// Adds the loads, with their shares of the time, that `table` meets while these units are away.
    pub fn add(&mut self, away: Vec<usize>, table: &OutageTable, levels: Vec<(Megawatts, f64)>) {
        if levels.is_empty() {
            return;
        }
        let risks = levels.iter().map(|&(load, share)| table.loss_probability(load).scaled(share));
        let lolp = risks.fold(Estimate::exact(0.0), Estimate::plus);
        let installed = table.installed().watts();
        let mut margins =
            coalesced(levels.into_iter().map(|(load, share)| (installed - load.watts(), share)).collect());
        for at in 1..margins.len() {
            margins[at].1 += margins[at - 1].1;
        }
        let is_large = table.states().len() > SMALL_TABLE;
        let floor = if is_large { (self.lolp.lower() * NEGLIGIBLE).max(FLOOR) } else { FLOOR };
        let states = table.states().filter(|state| state.cumulative >= floor).count();
        self.spells.push(Spell { away, lolp, margins, floor, states });
    }

    /// Every unit, ranked by `measure`: O(states × (units + groups · log groups)) for each spell.
    ///
    /// Unless it `may_be_slow`, work that would take more than moments is not begun.
    pub fn find(&self, measure: Measure, may_be_slow: bool, control: &Control) -> Result<Vec<UnitImportance>, Stop> {
        let each = || self.spells.iter().map(|spell| spell.states);
        let (states, most, groups) = (each().sum::<usize>(), each().max().unwrap_or(0), self.groups.groups.len());
        if !may_be_slow && states > QUICK_STATES {
            return Err(Stop::WorkLimit);
        }
        // Each level of halving adds every group once, and holds one table.
        let depth = groups.next_power_of_two().ilog2() as usize;
        let work = states as u64 * (groups * (depth + 4)) as u64;
        let budget = Budget::new(control).with_max_work(if may_be_slow { u64::MAX } else { QUICK_WORK });
        budget.check(work, most * (depth + 6) * size_of::<(i64, f64)>())?;

        let none = Estimate::exact(0.0);
        let mut effects = vec![[none; 3]; self.fleet.units.len()];
        let (mut done, all) = (0, self.spells.len() * groups);
        for spell in &self.spells {
            let mut add = |units: &[usize], effect: Effect| {
                for &unit in units {
                    effects[unit] = [0, 1, 2].map(|at| effects[unit][at].plus(effect[at]));
                }
            };
            add(&spell.away, [spell.lolp, none, none]);
            let present = self.groups.without(&spell.away).groups;
            let all_but_one = |table, group: &Group| group.added_to(table, group.count() - 1, control);
            let others = present.iter().try_fold(empty_table(spell.floor, &budget), all_but_one)?;
            let add_one = |table, group: &Group| group.added_to(table, 1, control);
            others.leave_each_out(&present, &add_one, &mut |group, others| {
                control.report("ranking units", done as f64 / all as f64);
                done += 1;
                add(&group.members, spell.effect(group, others));
            })?;
        }
        let mut found = Vec::new();
        self.groups.groups.iter().for_each(|group| self.add_group(group, &effects, &mut found));
        found.sort_by_cached_key(|unit| (descending(unit.measure(measure)), descending(unit.birnbaum), unit.group));
        Ok(found)
    }

    fn add_group(&self, group: &Group, effects: &[Effect], found: &mut Vec<UnitImportance>) {
        // Like units differ if they are away at different times.
        let mut first_alike = BTreeMap::new();
        for &unit in &group.members {
            let [perfect, birnbaum, improvement] = effects[unit];
            let given = Conditional {
                failed: perfect.plus(birnbaum),
                perfect,
                birnbaum,
                improvement: Some(improvement),
                is_mixed: false,
            };
            let availability = self.fleet.units[unit].availability();
            let measure = |measure| given.measure(measure, self.lolp, [availability.p(), availability.q()]);
            let absences: Vec<_> = self.spells.iter().map(|spell| spell.away.binary_search(&unit).is_ok()).collect();
            found.push(UnitImportance {
                id: self.fleet.unit_id(unit),
                capacity: group.capacity,
                unavailability: availability.q(),
                birnbaum,
                criticality: measure(Measure::Criticality),
                raw: measure(Measure::Raw),
                rrw: measure(Measure::Rrw),
                improvement_potential: measure(Measure::ImprovementPotential),
                group: *first_alike.entry(absences).or_insert(unit),
            });
        }
    }
}

impl Spell {
    /// That of one of the group's units, given the table of all the others.
    fn effect(&self, group: &Group, others: &Distribution<f64>) -> Effect {
        let rise = |from, to| certified(self.rise(others, from, to), if from < to { others.lost } else { 0.0 });
        let birnbaum = rise(0, group.capacity.watts());
        let caused = |&(out, probability): &(i64, f64)| {
            if out == group.capacity.watts() { birnbaum } else { rise(0, out) }.scaled(probability)
        };
        let improvement =
            group.outages.iter().filter(|state| state.0 > 0).map(caused).fold(Estimate::exact(0.0), Estimate::plus);
        [rise(i64::MIN / 2, 0), birnbaum, improvement]
    }

    /// How much the LOLP rises when the outage on top of `others` goes `from` so many watts `to`
    /// more. It is summed over the states that this tips, and is no difference of two risks.
    fn rise(&self, others: &Distribution<f64>, from: i64, to: i64) -> f64 {
        let losing = |passed: &mut usize, out: i64| {
            *passed += self.margins[*passed..].iter().take_while(|&&(margin, _)| margin < out).count();
            passed.checked_sub(1).map_or(0.0, |last| self.margins[last].1)
        };
        let (mut before, mut after) = (0, 0);
        others.states().map(|(out, p)| p * (losing(&mut after, out + to) - losing(&mut before, out + from))).sum()
    }
}

impl Serialize for UnitImportance {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("id", &self.id)?;
        map.serialize_entry("capacity_mw", &self.capacity)?;
        map.serialize_entry("unavailability", &self.unavailability)?;
        for (name, figure) in self.figures() {
            map.estimate(name, figure)?;
        }
        map.end()
    }
}

impl UnitImportance {
    /// One of the figures, by name.
    pub fn measure(&self, measure: Measure) -> Estimate {
        match measure {
            Measure::Criticality => self.criticality,
            Measure::Birnbaum => self.birnbaum,
            Measure::Raw => self.raw,
            Measure::Rrw => self.rrw,
            Measure::ImprovementPotential => self.improvement_potential,
        }
    }

    /// The measures, by their names in JSON and CSV.
    pub(crate) fn figures(&self) -> [(&'static str, Estimate); 5] {
        Measure::NAMED.map(|(name, measure)| (name, self.measure(measure)))
    }
}
