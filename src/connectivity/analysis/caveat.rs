//! What an analysis assumes that its reader might not expect.

use std::fmt;

use serde::{Serialize, Serializer};

use crate::{
    base::wording::{counted, listed},
    model::{Megawatts, NodeId, Study, Supply, Weighting},
};

/// An assumption that a reader might not expect. It displays, and serialises, as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Caveat {
    /// Only some load points have a demand, so all are weighted equally.
    #[non_exhaustive]
    EqualWeights {
        /// The ids of those that have none.
        without_demand: Vec<String>,
    },
    /// Some sources have units with no outage data, and so supply any load.
    #[non_exhaustive]
    UnlimitedSources {
        /// How many.
        count: usize,
    },
    /// The network has demands and branch ratings, and this analysis applies no rating.
    RatingsIgnored,
    /// The network has devices or ties, and this analysis applies neither protection nor switching.
    SwitchgearIgnored,
    /// The network has weather, so each figure is a mean over its states.
    WeatherMixture,
}

impl Caveat {
    /// Those of a study in which each load is judged alone.
    pub(crate) fn of(study: &Study) -> Vec<Self> {
        let (network, points) = (study.network(), study.load_points());
        let mut caveats = Vec::new();
        let without_demand = points.iter().filter(|point| point.demand == Megawatts::ZERO);
        if (1..points.len()).contains(&without_demand.clone().count()) {
            let without_demand = without_demand.map(|point| network[point.node].name.clone()).collect();
            caveats.push(Self::EqualWeights { without_demand });
        }
        let is_unlimited = |&source: &NodeId| {
            study.plain_graph()[source].supply == Supply::Unlimited && !network[source].units.is_empty()
        };
        let count = study.sources().filter(is_unlimited).count();
        if count > 0 {
            caveats.push(Self::UnlimitedSources { count });
        }
        if study.weighting() == Weighting::Demand && network.branches().iter().any(|branch| branch.rating.is_some()) {
            caveats.push(Self::RatingsIgnored);
        }
        if network.has_switchgear() {
            caveats.push(Self::SwitchgearIgnored);
        }
        caveats.extend(study.has_weather().then_some(Self::WeatherMixture));
        caveats
    }
}

impl fmt::Display for Caveat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EqualWeights { without_demand } => write!(
                f,
                "With no demand for {}, all load points are weighted equally. Give each one in MW to weight by demand.",
                listed(without_demand, 5)
            ),
            Self::UnlimitedSources { count } => write!(
                f,
                "No outage data is given for the generators of {}. Such a bus is a source with no limit, and a load at \
                 it is never lost.",
                counted(*count, "bus")
            ),
            Self::RatingsIgnored => f.write_str(
                "Each load is judged alone and branch ratings are not applied. `gridrel composite` applies them, and \
                 gives the MW at risk.",
            ),
            Self::SwitchgearIgnored => f.write_str(
                "A fault here takes out only its own component, and ties stay open. `gridrel interruptions` applies \
                 the network's protection and switching, and can find far more.",
            ),
            Self::WeatherMixture => f.write_str(
                "Each figure is a mean over the states of the weather, with the rates corrected for short storms. \
                 \"Exact\" and the bounds hold for this mixture, which approximates a real sequence of storms.",
            ),
        }
    }
}

impl Serialize for Caveat {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
