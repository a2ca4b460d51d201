//! The views of a schedule, a reinforcement and a comparison, and the words that they share.

mod comparison;
mod plan;
mod reinforcement;

pub(crate) use self::{
    comparison::ComparisonView,
    plan::PlanView,
    reinforcement::{ReinforcementView, amount},
};
use crate::{
    base::{Certainty, Estimate},
    planning::Objective,
    render::{
        number::{percent, plain, scientific},
        wording::{capitalised, how_sure},
    },
};

impl Objective {
    /// In a sentence.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Unreliability => "unreliability",
            Self::Saidi => "SAIDI",
            Self::EdnsMw => "EDNS",
            Self::EensMwh => "EENS",
            Self::LoleDays | Self::LoleHours => "LOLE",
        }
    }

    /// With a space before it, if it has one.
    fn unit(self) -> &'static str {
        match self {
            Self::Unreliability => "",
            Self::Saidi => " hours a year",
            Self::EdnsMw => " MW",
            Self::EensMwh => " MWh",
            Self::LoleDays => " days",
            Self::LoleHours => " hours",
        }
    }

    /// For a column.
    fn title(self) -> &'static str {
        match self {
            Self::Unreliability => "Unreliability",
            Self::Saidi => "SAIDI h",
            Self::EdnsMw => "EDNS MW",
            Self::EensMwh => "EENS MWh",
            Self::LoleDays => "LOLE days",
            Self::LoleHours => "LOLE hours",
        }
    }

    /// For an axis, with `what` before its unit.
    fn axis(self, what: &str) -> String {
        let unit = if self == Self::Unreliability { "probability" } else { self.unit().trim_start() };
        capitalised(format!("{}{what} ({unit})", self.name()))
    }

    pub(crate) fn number(self, figure: impl Into<Estimate>) -> String {
        if self == Self::Unreliability { scientific(figure, 4) } else { plain(figure, 4) }
    }

    pub(crate) fn with_unit(self, figure: impl Into<Estimate>) -> String {
        self.number(figure) + self.unit()
    }

    /// How sure some figures are, for a caption.
    fn how_sure(self, figures: impl Iterator<Item = Estimate>) -> &'static str {
        let least = figures.map(Estimate::certainty).filter(|&own| own != Certainty::Undefined).max();
        match self {
            Self::Saidi => "rare-event sums, as in a study of interruptions",
            _ => how_sure(least.is_none_or(|least| least == Certainty::Exact), least.unwrap_or(Certainty::Exact)),
        }
    }
}

/// A change, which may have either sign, as a share of a figure above 0.
pub(crate) fn share(change: Estimate, whole: Estimate) -> Option<Estimate> {
    (whole.lower() > 0.0).then(|| match change.upper() <= 0.0 {
        true => change.scaled(-1.0).over(whole).scaled(-1.0),
        false if change.lower() >= 0.0 => change.over(whole),
        false => change.scaled(1.0 / whole.lower()),
    })
}

/// ` (75.4%)`, or nothing where there is no such share.
fn in_percent(change: Estimate, whole: Estimate) -> String {
    share(change, whole).map_or_else(String::new, |share| format!(" ({})", percent(share, 3)))
}
