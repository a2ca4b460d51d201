//! The importance measures of a component, whichever method found the risks that they rest on.
//!
//! These are the marginal and critical importance factors and the two worths that the SCRAM risk
//! analysis tool reports, after Dutuit and Rauzy (2001), and the improvement potential. They are
//! for a coherent system: one in which no failure lowers the risk.

use std::fmt;

use serde::Serialize;

use crate::base::Estimate;

/// An importance measure. U is the system's unreliability, U1 that with the component failed,
/// U0 that with it perfect, and q the component's unavailability.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Measure {
    /// The share of the risk that the component causes: Birnbaum · q / U
    #[default]
    Criticality,
    /// How much the risk depends on the component: U1 − U0
    Birnbaum,
    /// Risk achievement worth, the factor on the risk while it is out: U1 / U
    Raw,
    /// Risk reduction worth, the divisor of the risk were it perfect: U / U0
    Rrw,
    /// The risk that a perfect component would remove: U − U0
    #[cfg_attr(feature = "cli", value(alias = "improvement_potential"))]
    ImprovementPotential,
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Criticality => "criticality",
            Self::Birnbaum => "Birnbaum importance",
            Self::Raw => "risk achievement worth",
            Self::Rrw => "risk reduction worth",
            Self::ImprovementPotential => "improvement potential",
        })
    }
}

impl Measure {
    /// What no component's figure can exceed.
    pub(crate) fn ceiling(self) -> f64 {
        if matches!(self, Self::Raw | Self::Rrw) { f64::INFINITY } else { 1.0 }
    }

    /// Every measure and its name in JSON and CSV, in the order of their columns.
    pub(crate) const NAMED: [(&str, Self); 5] = [
        ("birnbaum", Self::Birnbaum),
        ("criticality", Self::Criticality),
        ("raw", Self::Raw),
        ("rrw", Self::Rrw),
        ("improvement_potential", Self::ImprovementPotential),
    ];
}

/// The system's unreliability given one component's state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conditional {
    /// U1: with the component failed.
    pub failed: Estimate,
    /// U0: with it perfect.
    pub perfect: Estimate,
    /// U1 − U0, which a method can often give more sharply than the difference.
    pub birnbaum: Estimate,
    /// U − U0, where it is not Birnbaum · q: for a unit with derated states, and under weather.
    pub improvement: Option<Estimate>,
    /// Whether it is a mean over states of the weather, in each of which q is another.
    pub is_mixed: bool,
}

impl Conditional {
    /// One measure, where the system's unreliability is U and the component is out with probability
    /// q = 1 − p. Both p and q are given, since either may be too small to find from the other.
    pub fn measure(&self, measure: Measure, system: Estimate, [p, q]: [f64; 2]) -> Estimate {
        let caused = self.birnbaum.scaled(q);
        let improvement = self.improvement.unwrap_or(caused);
        // U1 = U + p · Birnbaum and U = U0 + q · Birnbaum. Written so, U stands once in each
        // ratio, and its bounds do not count twice.
        match measure {
            Measure::Birnbaum => self.birnbaum,
            Measure::Criticality if self.is_mixed => improvement.over(system).within(0.0, 1.0),
            Measure::Criticality => caused.over(system).within(0.0, 1.0),
            Measure::Raw => {
                let raw = match self.improvement {
                    None if system.upper() > 0.0 => self.birnbaum.scaled(p).over(system).map(|x| 1.0 + x),
                    _ => self.failed.over(system),
                };
                // U ≥ q · U1.
                raw.within(1.0, if self.is_mixed { f64::INFINITY } else { 1.0 / q })
            }
            Measure::Rrw => improvement.over(self.perfect).map(|x| 1.0 + x),
            Measure::ImprovementPotential => improvement,
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn each_measure_follows_its_definition() {
        // A line with q = 0.1 beside one with 0.2, and both in series with one with 0.05.
        let (failed, perfect, system) = (1.0 - 0.8 * 0.95, 0.05, 1.0 - 0.98 * 0.95);
        let birnbaum = failed - perfect;
        let expected = [birnbaum, 0.1 * birnbaum / system, failed / system, system / perfect, system - perfect];
        for improvement in [None, Some((system - perfect).into())] {
            let [failed, perfect, birnbaum] = [failed, perfect, birnbaum].map(Estimate::exact);
            let given = Conditional { failed, perfect, birnbaum, improvement, is_mixed: false };
            for ((_, measure), expected) in Measure::NAMED.into_iter().zip(expected) {
                let figure = given.measure(measure, system.into(), [0.9, 0.1]);
                assert!(figure.is_exact());
                assert_relative_eq!(figure.value(), expected, max_relative = 1e-13);
            }
        }
    }
}
