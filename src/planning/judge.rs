//! The models by which a decision is judged, and the one figure that each gives a study.

use serde::Serialize;

use crate::{
    base::{Diagnostic, Estimate, Result, Settings, Stop, Warnings},
    composite,
    connectivity::analysis::{Caveat, analyze_alone},
    interruptions::{self, Index},
    model::{Period, Study},
};

/// The model that judges.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Judge {
    /// Whether each load point has a path to enough supply.
    #[default]
    Connectivity,
    /// With protection and switching.
    Interruptions(interruptions::Options),
    /// With generation, competing loads and branch ratings.
    Composite(composite::Options),
}

/// The figure that a decision makes as small as it can.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Objective {
    /// The system's unreliability.
    Unreliability,
    /// Hours without supply for each customer in a year.
    Saidi,
    /// The expected demand not served at the peak.
    EdnsMw,
    /// The expected energy not served.
    EensMwh,
    /// The expected days on which a fleet cannot meet the peak.
    LoleDays,
    /// The expected hours in which it cannot meet the load.
    LoleHours,
}

impl Judge {
    /// Its system figure.
    pub fn objective(&self) -> Objective {
        match self {
            Self::Connectivity => Objective::Unreliability,
            Self::Interruptions(_) => Objective::Saidi,
            Self::Composite(own) if own.loads.as_ref().is_some_and(|loads| loads.period == Period::Hour) => {
                Objective::EensMwh
            }
            Self::Composite(_) => Objective::EdnsMw,
        }
    }

    /// That figure, and why it is less sharp than was asked, if it is.
    pub(super) fn figure(&self, study: &Study, settings: &Settings) -> Result<(Estimate, Option<Stop>)> {
        match self {
            Self::Composite(options) => composite::system_risk(study, options, settings)
                .map(|(risk, stop)| (risk.eens_mwh.unwrap_or(risk.edns_mw), stop)),
            _ => self.outline(study, settings).map(|outline| (outline.figure, outline.stop)),
        }
    }

    /// The same, with what the model says of the study.
    pub(super) fn outline(&self, study: &Study, settings: &Settings) -> Result<Outline> {
        let ((figure, stop), notes, warnings) = match self {
            Self::Connectivity => {
                let analysis = analyze_alone(study, settings)?;
                ((analysis.system.unreliability, analysis.stopped), self.caveats(study), Vec::new())
            }
            Self::Interruptions(options) => {
                let result = interruptions::assess(study, options, settings)?;
                ((result.system.range(Index::Saidi), result.stopped), result.notes, result.warnings)
            }
            Self::Composite(options) => {
                (self.figure(study, settings)?, Vec::new(), composite::outline(study, options, settings)?.warnings)
            }
        };
        Ok(Outline { figure, stop, notes, warnings })
    }

    /// What connectivity leaves out of a study. The other models have notes of their own.
    pub(super) fn caveats(&self, study: &Study) -> Vec<String> {
        let caveats = if let Self::Connectivity = self { Caveat::of(study) } else { Vec::new() };
        caveats.iter().map(Caveat::to_string).collect()
    }

    /// Those of a study, and of any load.
    pub(super) fn input_warnings(&self, study: &Study) -> Warnings {
        let loads = if let Self::Composite(options) = self { options.loads.as_ref() } else { None };
        study.all_warnings().and(loads.iter().flat_map(|loads| loads.warnings()))
    }
}

pub(super) struct Outline {
    pub figure: Estimate,
    pub stop: Option<Stop>,
    pub notes: Vec<String>,
    pub warnings: Vec<Diagnostic>,
}
