//! The result of an analysis: the indices that planners quote.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Serialize, Serializer, ser::SerializeMap};

use super::{
    Caveat, Measure,
    importance::{self, Importance},
    shortlist::{MIN_TASK, Shortlist},
};
use crate::{
    base::{Certainty, Estimate, Method, Result, SerializeEstimate, Settings, Stop, Warnings},
    connectivity::Solution,
    model::{HOURS_PER_YEAR, Megawatts, NodeId, Study, Weighting, retain_kind},
    stats::ranking::{descending, is_unsolved},
};

/// The reliability of one load point, or the weighted mean over all of them.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Indices {
    /// The probability of having no supply.
    pub unreliability: Estimate,
    /// How often supply is lost, where every component has rates.
    pub failures_per_year: Option<Estimate>,
    /// A sampled estimate of the unreliability, added where its bounds stayed wide.
    pub sampled_unreliability: Option<Estimate>,
}

impl Indices {
    /// The probability of being supplied.
    pub fn reliability(&self) -> Estimate {
        self.unreliability.map(|unreliability| 1.0 - unreliability)
    }

    /// The expected hours without supply in a year of 8760.
    pub fn outage_hours_per_year(&self) -> Estimate {
        self.unreliability.scaled(HOURS_PER_YEAR)
    }

    /// How long an outage lasts on average, where every component has rates.
    pub fn mean_outage_hours(&self) -> Option<Estimate> {
        self.failures_per_year.map(|frequency| self.outage_hours_per_year().over(frequency))
    }

    /// Whether anything worth telling is known of the unreliability.
    pub(crate) fn is_solved(&self) -> bool {
        !is_unsolved(self.unreliability, 1.0)
    }

    fn serialize_into<M: SerializeMap>(&self, map: &mut M) -> Result<(), M::Error> {
        map.estimate("reliability", self.reliability())?;
        map.estimate_with_ends("unreliability", "unreliability", self.unreliability)?;
        if let Some(sampled) = self.sampled_unreliability {
            map.estimate("sampled_unreliability", sampled)?;
        }
        map.estimate("outage_hours_per_year", self.outage_hours_per_year())?;
        map.estimate("failures_per_year", self.failures_per_year)?;
        map.estimate("mean_outage_hours", self.mean_outage_hours())
    }
}

impl Serialize for Indices {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.serialize_into(&mut map)?;
        map.end()
    }
}

/// One load point and its reliability.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoadPointIndices {
    pub(crate) node: NodeId,
    /// The node's name.
    pub id: String,
    /// The node's label.
    pub label: Option<String>,
    /// The node's peak demand.
    pub demand: Option<Megawatts>,
    /// Its reliability.
    pub indices: Indices,
}

impl Serialize for LoadPointIndices {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("id", &self.id)?;
        map.serialize_entry("label", &self.label)?;
        map.serialize_entry("demand_mw", &self.demand)?;
        self.indices.serialize_into(&mut map)?;
        map.end()
    }
}

/// Every load point's reliability and every component's importance.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Analysis {
    /// The method that was asked for.
    pub method: Method,
    /// Whether every figure is exact.
    pub exact: bool,
    /// Whether every load point's bounds are within the tolerance or, for sampling, whether
    /// every sample was drawn.
    pub converged: bool,
    /// Why the run ended early, if it did.
    pub stopped: Option<Stop>,
    /// The tolerance that was asked for.
    pub tolerance: f64,
    /// How many states were drawn for the sampled figures, if there are any.
    pub samples: Option<u64>,
    /// How the load points are weighted in `system`.
    pub weighting: Weighting,
    /// The measure by which `components` is sorted.
    pub ranked_by: Measure,
    /// The one kind of component that is listed, if the list was narrowed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub only_kind: Option<&'static str>,
    /// The weighted mean over the load points.
    pub system: Indices,
    /// Where the study has common causes or weather: the same with neither.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub if_independent: Option<Indices>,
    /// Where it has both: the same with the common causes alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub without_weather: Option<Indices>,
    /// Worst first.
    pub load_points: Vec<LoadPointIndices>,
    /// Most important first.
    pub components: Vec<Importance>,
    /// What the figures assume that a reader might not expect.
    pub notes: Vec<Caveat>,
    /// `None` at a point of a sweep, which has them once for all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) warnings: Option<Warnings>,
    /// The rows that a [`Shortlist`] left out.
    #[serde(skip)]
    pub(super) omitted_load_points: usize,
    #[serde(skip)]
    pub(super) omitted_components: usize,
    /// Between the ends of any load point's unreliability.
    #[serde(skip)]
    pub(crate) widest_gap: f64,
}

/// The load points of the shortlist.
fn worst_first(study: &Study, solution: &Solution, shortlist: Shortlist) -> Vec<LoadPointIndices> {
    let mut rows = shortlist.rows(solution.unreliability.len(), |at| [solution.unreliability[at]]);
    rows.sort_by_cached_key(|&at| descending(solution.unreliability[at]));
    let named = |at: usize| {
        let id = study.load_points()[at].node;
        let node = &study.network()[id];
        let indices = Indices {
            unreliability: solution.unreliability[at],
            failures_per_year: solution.failures_per_year.as_ref().map(|frequencies| frequencies[at]),
            sampled_unreliability: None,
        };
        LoadPointIndices { node: id, id: node.name.clone(), label: node.label.clone(), demand: node.demand, indices }
    };
    rows.into_par_iter().with_min_len(MIN_TASK).map(named).collect()
}

impl Analysis {
    pub(super) fn new(study: &Study, settings: &Settings, solution: Solution, shortlist: Shortlist) -> Self {
        let frequencies = solution.failures_per_year.as_ref();
        let (load_points, components) =
            (worst_first(study, &solution, shortlist), importance::ranked(study, &solution, shortlist));
        let is_close = |u: &Estimate| match u.certainty() {
            Certainty::Sampled => solution.stop.is_none(),
            _ => u.gap() <= settings.tolerance,
        };
        Self {
            method: settings.method,
            exact: solution.unreliability.iter().all(|u| u.is_exact())
                && solution.components.iter().all(|c| c.birnbaum.is_exact()),
            converged: solution.unreliability.iter().all(is_close),
            stopped: solution.stop,
            tolerance: settings.tolerance,
            samples: solution.samples,
            weighting: study.weighting(),
            ranked_by: shortlist.measure,
            only_kind: None,
            system: Indices {
                unreliability: solution.system,
                failures_per_year: frequencies.map(|frequencies| study.weighted_mean(frequencies)),
                sampled_unreliability: None,
            },
            if_independent: None,
            without_weather: None,
            omitted_load_points: solution.unreliability.len() - load_points.len(),
            omitted_components: solution.components.len() - components.len(),
            widest_gap: solution.unreliability.iter().map(|figure| figure.gap()).fold(0.0, f64::max),
            load_points,
            components,
            notes: Caveat::of(study),
            warnings: Some(study.all_warnings()),
        }
    }

    /// Adds a sampled estimate beside each figure whose bounds are wide.
    pub(super) fn add_samples(&mut self, study: &Study, sampled: &Solution) {
        let by_node: FxHashMap<_, _> =
            study.load_points().iter().map(|point| point.node).zip(&sampled.unreliability).collect();
        let points = self.load_points.iter_mut().map(|point| (&mut point.indices, by_node[&point.node]));
        for (indices, &sample) in points.chain([(&mut self.system, &sampled.system)]) {
            let bounds = indices.unreliability;
            if sample.gap() < bounds.gap() {
                indices.sampled_unreliability = Some(sample);
                self.samples = sampled.samples;
            }
        }
    }

    /// Sorts the components by another measure, and then by Birnbaum importance.
    pub fn rank_by(&mut self, measure: Measure) {
        self.ranked_by = measure;
        importance::rank(&mut self.components, measure);
    }

    /// Keeps only the components of one kind, such as `line`. It is an error if there are none.
    pub fn keep_kind(&mut self, kind: &str) -> Result<()> {
        self.only_kind = Some(retain_kind(&mut self.components, |c| [c.identity.class(), c.kind.name()], kind)?);
        Ok(())
    }

    /// The load point of this name.
    pub fn load_point(&self, id: &str) -> Option<&LoadPointIndices> {
        self.load_points.iter().find(|point| point.id == id)
    }

    /// How many load points were judged.
    pub(crate) fn load_point_count(&self) -> usize {
        self.load_points.len() + self.omitted_load_points
    }

    /// How many components were ranked.
    pub(crate) fn component_count(&self) -> usize {
        self.components.len() + self.omitted_components
    }

    /// With only the worst load points and the most important components.
    pub(crate) fn truncated(&self, top: usize) -> Self {
        let load_points = self.load_points.iter().take(top).cloned().collect();
        let components = self.components.iter().take(top).cloned().collect();
        Self { load_points, components, notes: self.notes.clone(), warnings: self.warnings.clone(), ..*self }
    }
}
