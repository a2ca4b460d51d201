//! The results: what a set of outages does, and the verdict on having them together.

use serde::{Serialize, Serializer, ser::SerializeMap};

use super::{Risk, Screening};
use crate::{
    base::{Estimate, Method, Result, SerializeEstimate, Stop, Warnings},
    composite::Flow,
    model::{ComponentId, Identity, Megawatts, Study, Weighting},
};

/// What having several components out at once does beyond what each does alone. Worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// It cuts off a load point that none of them cuts off alone.
    CutsOff,
    /// In a composite study, it sheds more load for certain than they do one at a time.
    ShedsLoad,
    /// Its risk is at least [`Options::factor`](super::Options::factor) times that of their
    /// separate effects added up.
    MultipliesRisk,
    /// The figures are not sharp enough to tell whether it multiplies the risk.
    Undecided,
    /// None of these.
    Clear,
}

impl Verdict {
    /// Whether the components must be kept apart or, for the risk alone, had better be.
    pub fn is_conflict(self) -> bool {
        self < Self::Undecided
    }

    /// Whether load is lost for certain, which alone forbids an overlap.
    pub(crate) fn loses_load(self) -> bool {
        self < Self::MultipliesRisk
    }
}

/// How several outages at once compare with the same outages one at a time.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Overlap {
    /// The worst that is true of them.
    pub verdict: Verdict,
    /// Their risk over the normal risk plus each one's own rise. Near 1, they do not interact.
    /// It is infinite where outages that each lower the risk leave that sum at zero or less.
    pub times_separate: Estimate,
    /// The divisor of that: what the same work risks when done in turn.
    pub(crate) separate: Estimate,
    /// The load points that they cut off together, and none of them does alone.
    pub disconnects: Vec<String>,
}

/// The load points that an outage leaves one failure from losing supply.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Hanging {
    /// Those that one failure would now cut off, where normally that failure would not.
    pub load_points: Vec<String>,
    /// The components whose failure would.
    pub on: Vec<String>,
}

/// What having some components out of service does.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outage {
    pub(crate) components: Vec<ComponentId>,
    /// The components that are out.
    pub ids: Vec<String>,
    /// Their labels, or else where they are.
    pub labels: Vec<String>,
    /// In a list of single outages: the component's class, its ends and its row in the file.
    pub identity: Option<Identity>,
    /// The system's risk while they are.
    pub risk: Risk,
    /// The factor on the normal [`Risk::figure`]. In a composite study of some targets, it may be under 1.
    pub times_normal: Estimate,
    /// The load points that then have no supply even if nothing else fails.
    pub disconnects: Vec<String>,
    /// Those of them that normally have one.
    pub newly_disconnects: Vec<String>,
    /// The demand of the latter.
    pub disconnected_demand: Megawatts,
    /// In a composite study, the load then shed at the peak even if nothing else fails.
    pub shed: Option<Megawatts>,
    /// What is left hanging on one component. A list of pairs leaves it out.
    pub hanging: Option<Hanging>,
    /// Where there are two or more.
    pub overlap: Option<Overlap>,
}

impl Outage {
    /// The verdict on having them out together, where there are two or more.
    pub fn verdict(&self) -> Option<Verdict> {
        self.overlap.as_ref().map(|overlap| overlap.verdict)
    }

    /// The load points left hanging on one component, where that was examined.
    pub(crate) fn hanging_points(&self) -> &[String] {
        self.hanging.as_ref().map_or(&[], |hanging| &hanging.load_points)
    }

    pub(super) fn serialize_into<M: SerializeMap>(&self, map: &mut M) -> Result<(), M::Error> {
        map.serialize_entry("ids", &self.ids)?;
        map.serialize_entry("labels", &self.labels)?;
        self.identity.iter().try_for_each(|identity| identity.serialize_into(map))?;
        self.risk.serialize_into(map)?;
        map.estimate("times_normal", self.times_normal)?;
        map.serialize_entry("disconnects", &self.disconnects)?;
        map.serialize_entry("newly_disconnects", &self.newly_disconnects)?;
        map.serialize_entry("disconnected_mw", &self.disconnected_demand)?;
        if let Some(shed) = self.shed {
            map.serialize_entry("shed_mw", &shed)?;
        }
        if let Some(hanging) = &self.hanging {
            map.serialize_entry("hanging", &hanging.load_points)?;
            map.serialize_entry("hanging_on", &hanging.on)?;
        }
        if let Some(overlap) = &self.overlap {
            map.serialize_entry("verdict", &overlap.verdict)?;
            map.estimate("times_separate", overlap.times_separate)?;
            map.serialize_entry("disconnects_only_together", &overlap.disconnects)?;
        }
        Ok(())
    }
}

impl Serialize for Outage {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.serialize_into(&mut map)?;
        map.end()
    }
}

/// What outages are measured against, and how sure their figures are.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Basis {
    /// Whether every figure is exact.
    pub exact: bool,
    /// Why the work ended early, if it did.
    pub stopped: Option<Stop>,
    /// How the load points are weighted in the unreliability.
    pub weighting: Weighting,
    /// The factor at which an overlap is said to multiply the risk.
    pub factor: f64,
    /// The risk with nothing taken out.
    pub normal: Risk,
    /// In a composite study, the load shed at the peak even then, with everything working.
    #[serde(rename = "normal_shed_mw", skip_serializing_if = "Option::is_none")]
    pub normal_shed: Option<Megawatts>,
    /// The load points that have no supply even then.
    pub already_disconnected: Vec<String>,
    /// The load points that hang on one component even then.
    pub already_hanging: Vec<String>,
    pub(crate) warnings: Warnings,
    /// The hours of load over which an undated energy is summed, where there is one.
    #[serde(skip)]
    pub(crate) load_hours: Option<f64>,
    /// The method that was asked for.
    #[serde(skip)]
    pub(crate) method: Method,
    /// Whether any of the risks is sampled.
    #[serde(skip)]
    pub(crate) is_sampled: bool,
    /// Whether no outage can lower the risk.
    #[serde(skip)]
    pub(crate) is_monotone: bool,
    /// Whether the risk is that of some of the loads that compete.
    #[serde(skip)]
    pub(crate) has_targets: bool,
    /// In a composite study, the model of power flow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flow: Option<Flow>,
    /// In a composite study, what every rating was multiplied by.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rating_scale: Option<f64>,
}

/// Outages, each judged on its own.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Outages {
    /// What they are measured against.
    #[serde(flatten)]
    pub basis: Basis,
    /// For pairs, which were solved and which are left out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub screening: Option<Screening>,
    /// The one kind of component that is listed, if the list was narrowed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub only_kind: Option<&'static str>,
    /// Worst first.
    pub outages: Vec<Outage>,
}

impl Outages {
    pub(super) fn new(basis: Basis, screening: Option<Screening>, outages: Vec<Outage>) -> Self {
        Self { basis, screening, only_kind: None, outages }
    }

    /// Keeps only the outages whose components are all of one kind, such as `line`. It is an error
    /// if the study, which must be the one that gave this result, has no such component.
    pub fn keep_kind(&mut self, study: &Study, kind: &str) -> Result<()> {
        let kind = study.kind_named(kind)?;
        self.outages.retain(|outage| outage.components.iter().all(|&id| study.words_for(id).contains(&kind)));
        self.only_kind = Some(kind);
        Ok(())
    }

    /// How many components the list was drawn from.
    pub(crate) fn component_count(&self, study: &Study) -> usize {
        study.components_of_kind(self.only_kind).map_or(0, |ids| ids.len())
    }
}
