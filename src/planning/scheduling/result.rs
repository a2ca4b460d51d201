//! The result: a plan, what it risks, and how near that is to the least.

use jiff::civil::{Date, DateTime, Time};
use serde::{Serialize, Serializer, ser::SerializeMap};

use crate::{
    base::{Diagnostic, Estimate, SerializeEstimate, Stop, Warnings},
    model::{Megawatts, PlannedOutage, Schedule},
    planning::Objective,
};

/// Why an outage starts no earlier, with every other outage where it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reason {
    /// Its request fixes its start.
    Fixed,
    /// It starts as early as it may.
    Earliest,
    /// It must come after the others.
    Order,
    /// The other has its crew.
    Crew,
    /// The others are as many as may be out at once.
    Concurrency,
    /// With the others, it would cut off load points.
    CutsOff,
    /// With the others, or alone at a higher load, it would shed load.
    ShedsLoad,
    /// An overlap with the other would add to the risk.
    Risk,
    /// It overlaps the other, since they risk less together than in turn.
    Shared,
    /// The load is lighter where it is.
    Load,
    /// An earlier start was not found to be better.
    NoGain,
}

/// Load that is lost even if nothing else fails.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct LostLoad {
    /// The load points that are cut off.
    pub disconnects: Vec<String>,
    /// By composite or for a fleet, what is shed at the highest load of that time. Under DC flow with phase shifts,
    /// it is that at the lowest load if that is more.
    pub shed_mw: Megawatts,
    /// The labels of the load points.
    #[serde(skip)]
    pub(crate) labels: Vec<Option<String>>,
}

/// One request, with its dates.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Placed {
    /// As the request has it.
    pub id: String,
    /// The component's label, or else where it is.
    pub label: String,
    /// The request's crew.
    pub crew: Option<String>,
    /// When it begins.
    pub start: DateTime,
    /// The moment at which it is over.
    pub end: DateTime,
    /// Why it starts no earlier.
    pub reason: Reason,
    /// The other requests that the reason is about.
    pub because_of: Vec<String>,
    /// What an earlier start would lose, where that is the reason.
    pub avoids: LostLoad,
}

/// A time in which the plan loses load for certain.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sacrifice {
    /// When it begins.
    pub start: DateTime,
    /// The moment at which it is over.
    pub end: DateTime,
    /// One request that does the harm alone, or several that do it only together.
    pub ids: Vec<String>,
    /// What is lost.
    pub lost: LostLoad,
}

/// A time through which the same components are out.
#[derive(Clone, Debug)]
pub(crate) struct Phase {
    pub start: DateTime,
    pub end: DateTime,
    /// Its part of the objective.
    pub risk: Estimate,
}

/// The best plan that was found. Plans are ordered by the load that they lose for certain, and then by the objective.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BestPlan {
    /// In the order of their starts.
    pub plan: Vec<Placed>,
    /// What the figures are. An unreliability or an EDNS is the mean from `first_day` to `last_day`, an
    /// EENS is the sum over those days, and an LOLE is that of the whole load series.
    pub objective: Objective,
    /// The first day of any window.
    pub first_day: Date,
    /// The last day of any window.
    pub last_day: Date,
    /// The plan's figure.
    pub value: Estimate,
    /// No plan that loses as little load for certain has a lower figure.
    pub lower_bound: f64,
    /// Whether it is proven the best, to within the bounds of the figures. Sampled figures prove nothing.
    pub optimal: bool,
    /// Why the work ended early, if it did.
    pub stopped: Option<Stop>,
    /// The figure with nothing out.
    pub normal: Estimate,
    /// The figure with every outage at its earliest, whatever the crews, the order and the cap.
    pub at_earliest: Estimate,
    /// Whether that plan meets the constraints.
    pub earliest_is_feasible: bool,
    /// Whether it loses more load for certain than this one.
    pub earliest_loses_more: bool,
    /// The load that the plan loses for certain, in the order of time.
    pub losses: Vec<Sacrifice>,
    /// What the model leaves out.
    pub notes: Vec<String>,
    pub(crate) phases: Vec<Phase>,
    /// That of the network or the fleet.
    pub(crate) name: String,
    /// Those of the inputs, and then its own.
    pub(crate) all_warnings: Warnings,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl BestPlan {
    /// What the plan saves against starting every outage at its earliest.
    pub fn saved(&self) -> Estimate {
        self.at_earliest.plus(self.value.scaled(-1.0))
    }

    /// The plan, as a [`Planner`](crate::maintenance::Planner) and an adequacy study take it.
    pub fn schedule(&self) -> Schedule {
        let outage = |own: &Placed| PlannedOutage { id: own.id.clone(), start: own.start, end: own.end, place: None };
        Schedule { outages: self.plan.iter().map(outage).collect(), ..Schedule::default() }
    }

    /// What looked wrong with the study, beyond what its inputs' readers said.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

/// A start and an end as a schedule's file has them: the first and the last day, or else a moment.
pub(crate) fn written(start: DateTime, end: DateTime) -> [String; 2] {
    let write = |moment: DateTime, day: Date| match moment.time() == Time::midnight() {
        true => day.to_string(),
        false => moment.strftime("%Y-%m-%d %H:%M").to_string(),
    };
    [write(start, start.date()), write(end, end.date().yesterday().unwrap_or(end.date()))]
}

fn serialize_dates<M: SerializeMap>(map: &mut M, start: DateTime, end: DateTime) -> Result<(), M::Error> {
    ["start", "end"].into_iter().zip(written(start, end)).try_for_each(|(name, date)| map.serialize_entry(name, &date))
}

impl Serialize for Placed {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("id", &self.id)?;
        serialize_dates(&mut map, self.start, self.end)?;
        map.serialize_entry("label", &self.label)?;
        map.serialize_entry("crew", &self.crew)?;
        map.serialize_entry("reason", &self.reason)?;
        map.serialize_entry("because_of", &self.because_of)?;
        map.serialize_entry("avoids", &self.avoids)?;
        map.end()
    }
}

impl Serialize for Sacrifice {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        serialize_dates(&mut map, self.start, self.end)?;
        map.serialize_entry("ids", &self.ids)?;
        map.serialize_entry("lost", &self.lost)?;
        map.end()
    }
}

impl Serialize for BestPlan {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("objective", &self.objective)?;
        map.serialize_entry("first_day", &self.first_day)?;
        map.serialize_entry("last_day", &self.last_day)?;
        map.estimate("value", self.value)?;
        map.serialize_entry("lower_bound", &self.lower_bound)?;
        map.serialize_entry("optimal", &self.optimal)?;
        map.serialize_entry("stopped", &self.stopped)?;
        map.estimate("normal", self.normal)?;
        map.estimate("at_earliest", self.at_earliest)?;
        map.estimate("saved", self.saved())?;
        map.serialize_entry("earliest_is_feasible", &self.earliest_is_feasible)?;
        map.serialize_entry("earliest_loses_more", &self.earliest_loses_more)?;
        map.serialize_entry("plan", &self.plan)?;
        map.serialize_entry("losses", &self.losses)?;
        map.serialize_entry("notes", &self.notes)?;
        map.serialize_entry("warnings", &self.all_warnings)?;
        map.end()
    }
}
