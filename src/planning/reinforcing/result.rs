//! The result: the candidates in order, and the best set within a budget.

use serde::{Serialize, Serializer, ser::SerializeMap};

use crate::{
    base::{Diagnostic, Estimate, SerializeEstimate, Stop, Warnings},
    model::Element,
    planning::Objective,
    stats::ranking::descending_signed,
};

/// What candidates can be ranked by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Merit {
    /// What the candidate saves
    #[default]
    Saved,
    /// What it saves for each unit of its cost
    #[cfg_attr(feature = "cli", value(alias = "saved_per_cost"))]
    SavedPerCost,
}

/// A part of a candidate, as a map shows it.
#[derive(Clone, Debug)]
pub(crate) enum Work {
    /// A branch between the nodes of these names, which may be new too.
    New(Vec<String>),
    Changed(Element),
}

/// One candidate, built alone.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Appraisal {
    /// The candidate's id.
    pub id: String,
    /// Its label, or else what it does.
    pub label: String,
    /// The system's figure with it built.
    pub value: Estimate,
    /// The figure without it, less that. It is negative where the candidate does harm.
    pub saved: Estimate,
    /// Its cost, where one is given.
    pub cost: Option<f64>,
    /// Its place in the order given.
    pub(super) position: usize,
    pub(crate) works: Vec<Work>,
}

impl Appraisal {
    /// What it saves for each unit of its cost, where it has one. A saving that costs nothing is infinite.
    pub fn saved_per_cost(&self) -> Option<Estimate> {
        self.cost.map(|cost| self.saved.map(|saved| if saved == 0.0 { 0.0 } else { saved / cost }))
    }

    pub(crate) fn merit(&self, merit: Merit) -> Option<Estimate> {
        if merit == Merit::Saved { Some(self.saved) } else { self.saved_per_cost() }
    }
}

/// The best set of candidates that was found within a budget.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Chosen {
    /// In the order given.
    pub ids: Vec<String>,
    /// The system's figure with all of them built.
    pub value: Estimate,
    /// The figure with none, less that.
    pub saved: Estimate,
    /// The sum of their costs. Where no candidate has one, each counts as 1.
    pub cost: f64,
    /// The most that they could cost.
    pub budget: f64,
    /// Whether no other set within the budget is better, to within the bounds of the figures. Sampled figures
    /// prove nothing.
    pub optimal: bool,
}

/// What each candidate saves.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reinforcement {
    /// What the figures are.
    pub objective: Objective,
    /// The figure with nothing built.
    pub base: Estimate,
    /// The best first.
    pub candidates: Vec<Appraisal>,
    /// What they are ranked by.
    pub ranked_by: Merit,
    /// With a budget, the best set.
    pub chosen: Option<Chosen>,
    /// How many candidates a limit left out.
    pub unexamined: usize,
    /// Why the work ended early, if it did.
    pub stopped: Option<Stop>,
    /// What the figures assume, in sentences.
    pub notes: Vec<String>,
    /// What looked wrong with the study, beyond what its inputs' readers said.
    pub warnings: Vec<Diagnostic>,
    /// Those of the inputs too.
    pub(crate) all_warnings: Warnings,
    /// The network's title.
    pub(crate) name: String,
}

impl Reinforcement {
    /// Sorts the candidates by `merit`, then the cheaper first, then in the order given.
    pub fn rank_by(&mut self, merit: Merit) {
        self.ranked_by = merit;
        self.candidates.sort_by_cached_key(|own| {
            let figure = own.merit(merit);
            (
                figure.is_none(),
                figure.map(descending_signed),
                descending_signed(own.saved),
                own.cost.map(f64::to_bits),
                own.position,
            )
        });
    }

    /// Those that were chosen or, with no budget, the first few that save anything.
    pub(crate) fn winners(&self, few: usize) -> Vec<&Appraisal> {
        match &self.chosen {
            Some(chosen) => self.candidates.iter().filter(|own| chosen.ids.contains(&own.id)).collect(),
            None => self.candidates.iter().filter(|own| own.saved.lower() > 0.0).take(few).collect(),
        }
    }
}

impl Serialize for Appraisal {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("id", &self.id)?;
        map.serialize_entry("label", &self.label)?;
        map.estimate("value", self.value)?;
        map.estimate("saved", self.saved)?;
        map.serialize_entry("cost", &self.cost)?;
        map.estimate("saved_per_cost", self.saved_per_cost())?;
        let ends = self.works.iter().filter_map(|work| if let Work::New(ends) = work { Some(ends) } else { None });
        map.serialize_entry("new_branches", &ends.collect::<Vec<_>>())?;
        map.end()
    }
}

impl Serialize for Chosen {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("ids", &self.ids)?;
        map.estimate("value", self.value)?;
        map.estimate("saved", self.saved)?;
        map.serialize_entry("cost", &self.cost)?;
        map.serialize_entry("budget", &self.budget)?;
        map.serialize_entry("optimal", &self.optimal)?;
        map.end()
    }
}

impl Serialize for Reinforcement {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("objective", &self.objective)?;
        map.estimate("base", self.base)?;
        map.serialize_entry("stopped", &self.stopped)?;
        map.serialize_entry("unexamined", &self.unexamined)?;
        map.serialize_entry("ranked_by", &self.ranked_by)?;
        self.chosen.iter().try_for_each(|chosen| map.serialize_entry("chosen", chosen))?;
        map.serialize_entry("candidates", &self.candidates)?;
        map.serialize_entry("notes", &self.notes)?;
        map.serialize_entry("warnings", &self.all_warnings)?;
        map.end()
    }
}
