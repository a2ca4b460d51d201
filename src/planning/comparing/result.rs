//! The result: each case's figures beside the first's.

use serde::{Serialize, Serializer, ser::SerializeMap};

use crate::{
    base::{Diagnostic, Estimate, SerializeEstimate, Stop, Warnings},
    composite,
    connectivity::analysis::Indices,
    interruptions::SystemIndices,
    model::ComponentKind,
    planning::{Objective, reinforcing::difference},
};

/// How a figure stands to the first case's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Trend {
    /// Its whole range is under the other's.
    Lower,
    /// Its whole range is above the other's.
    Higher,
    /// Both are exact, and equal.
    Same,
    /// The difference is within their bounds or intervals.
    Undecided,
}

/// One case's figure for the system, a load point or a component.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The figure.
    pub value: Estimate,
    /// Its place from 1: the safest case first, but the worst load point and the most important component.
    /// Equal figures share one.
    pub rank: usize,
    /// The figure less the first case's, where this is a later case and the first has one.
    pub change: Option<Estimate>,
}

impl Reading {
    pub(super) fn new(value: Estimate, rank: usize, first: Option<Estimate>) -> Self {
        Self { value, rank, change: first.map(|first| difference(value, first)) }
    }

    /// Which way the change is, where there is one.
    pub fn trend(&self) -> Option<Trend> {
        self.change.map(|change| match (change.lower(), change.upper()) {
            (_, upper) if upper < 0.0 => Trend::Lower,
            (lower, _) if lower > 0.0 => Trend::Higher,
            _ if change.is_exact() => Trend::Same,
            _ => Trend::Undecided,
        })
    }

    fn serialize_into<M: SerializeMap>(&self, map: &mut M) -> Result<(), M::Error> {
        map.estimate("value", self.value)?;
        map.serialize_entry("rank", &self.rank)?;
        map.estimate("change", self.change)?;
        map.serialize_entry("trend", &self.trend())
    }
}

/// All of a system's figures, as its model has them.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum System {
    /// As an analysis has them.
    Connectivity(Indices),
    /// As a study of interruptions has them.
    Interruptions(SystemIndices),
    /// As a composite study has them.
    Composite(composite::Risk),
}

/// An element that one case has and another lacks, or has with other data.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// Its id.
    pub id: String,
    /// What sort of thing it is.
    pub kind: ComponentKind,
    /// Its label, or else where it is.
    pub label: String,
    /// What is different, where both have it: `ends`, `failure data` and so on.
    pub what: Vec<&'static str>,
}

/// One network.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Case {
    /// What stands for it.
    pub name: String,
    /// Its figures.
    pub system: System,
    /// The one of them that cases are ranked by.
    pub reading: Reading,
    /// What it has in service and the first case has not.
    pub added: Vec<Difference>,
    /// What the first case has in service and it has not.
    pub removed: Vec<Difference>,
    /// What both have, with other data.
    pub changed: Vec<Difference>,
    /// Why its solve ended early, if it did.
    pub stopped: Option<Stop>,
}

/// A load point or a component in every case.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// Its id, by which it is matched between the cases.
    pub id: String,
    /// What sort of thing it is.
    pub kind: ComponentKind,
    /// Its label, or else where it is.
    pub label: Option<String>,
    /// By case, where that has it.
    pub cases: Vec<Option<Reading>>,
}

/// Networks side by side. Each later one is set against the first.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// What the cases are ranked by. A load point's figure is its own unreliability, hours a year, EDNS or EENS.
    pub objective: Objective,
    /// In the order given.
    pub cases: Vec<Case>,
    /// The one kind of component that is listed, if the list was narrowed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub only_kind: Option<&'static str>,
    /// The largest change first.
    pub load_points: Vec<Row>,
    /// The largest change first. A component's figure is the part of the system's that it is behind.
    pub components: Vec<Row>,
    /// What the figures assume, in sentences.
    pub notes: Vec<String>,
    /// What looked wrong with the studies, beyond what their inputs' readers said.
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
    /// Those of the inputs too.
    #[serde(rename = "warnings")]
    pub(crate) all_warnings: Warnings,
}

impl Serialize for Reading {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.serialize_into(&mut map)?;
        map.end()
    }
}

impl Serialize for Case {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("name", &self.name)?;
        self.reading.serialize_into(&mut map)?;
        map.serialize_entry("stopped", &self.stopped)?;
        map.serialize_entry("system", &self.system)?;
        map.serialize_entry("added", &self.added)?;
        map.serialize_entry("removed", &self.removed)?;
        map.serialize_entry("changed", &self.changed)?;
        map.end()
    }
}
