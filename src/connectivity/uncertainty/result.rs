//! The result of a study of uncertain data.

use serde::{Serialize, Serializer, ser::SerializeMap};

use crate::{
    base::{Estimate, SerializeEstimate, Stop, Warnings},
    connectivity::analysis::{Caveat, Measure},
    model::{ComponentId, ComponentKind, Identity},
};

/// How a figure varies with the data. The ends of each estimate are its sampling error, as a 95%
/// confidence interval that also takes in the solver's bounds.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Spread {
    /// The figure at the stated rates, as [`analyze`](crate::analyze) gives it.
    pub stated: Estimate,
    /// Its mean over the draws.
    pub mean: Estimate,
    /// Its 5th percentile.
    pub p05: Estimate,
    /// Its median.
    pub p50: Estimate,
    /// Its 95th percentile.
    pub p95: Estimate,
}

impl Spread {
    /// Each figure, with its name in JSON and CSV.
    pub(crate) fn named(&self) -> [(&'static str, Estimate); 5] {
        [("stated", self.stated), ("mean", self.mean), ("p05", self.p05), ("p50", self.p50), ("p95", self.p95)]
    }
}

/// One load point, and how its unreliability varies.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LoadPointSpread {
    /// The node's name.
    pub id: String,
    /// The node's label.
    pub label: Option<String>,
    /// The probability of having no supply.
    #[serde(flatten)]
    pub unreliability: Spread,
}

/// One component, and how firm its place in the ranking is. Components that are tied share their places.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ComponentSpread {
    pub(crate) component: ComponentId,
    /// The component's id, unique among those of its kind.
    pub id: String,
    /// Branch, node, unit or group.
    pub kind: ComponentKind,
    /// Its label, or else where it is.
    pub label: String,
    /// Its class, its ends and its row in the file.
    pub identity: Identity,
    /// Its place at the stated rates, from 1.
    pub stated_rank: usize,
    /// That it ranks first.
    pub probability_first: Estimate,
    /// That it is among the [top few](Uncertainty::top_few).
    pub probability_top: Estimate,
    /// The measure that ranks it. Only the first 500 have it.
    pub importance: Option<Spread>,
}

/// What one class of data does to the system's unreliability, while the others stay at their stated rates.
/// These figures are an approximation: what classes do only together is left out.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ClassEffect {
    /// The name of the class, or the id of a component that has a factor of its own.
    pub id: String,
    /// For such a component: its label, or else where it is.
    pub label: Option<String>,
    /// How many components it has.
    pub members: usize,
    /// The largest of their error factors.
    pub error_factor: f64,
    /// The variance that it causes, over the sum of all the classes'.
    pub variance_share: f64,
    /// The unreliability with its rates at their 5th percentile.
    pub unreliability_low: f64,
    /// The same at their 95th.
    pub unreliability_high: f64,
}

/// How far the figures and the ranking move with the data.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Uncertainty {
    /// How many sets of rates were drawn and solved.
    pub draws: usize,
    /// The seed of the draws.
    pub seed: u64,
    /// Why there are fewer draws than were asked for, if there are.
    pub stopped: Option<Stop>,
    /// That of the data that states none.
    pub error_factor: f64,
    /// How many places count as the top few.
    pub top_few: usize,
    /// What ranks the components.
    pub ranked_by: Measure,
    /// The one kind of component that is ranked, if not all are.
    pub only_kind: Option<&'static str>,
    /// The system's unreliability.
    pub system: Spread,
    /// The highest mean first.
    pub load_points: Vec<LoadPointSpread>,
    /// Those in service, in their order at the stated rates.
    pub components: Vec<ComponentSpread>,
    /// The largest share of the variance first.
    pub classes: Vec<ClassEffect>,
    /// How many of the first components are all in the top few in nine draws of ten. It is at least one.
    pub steady: usize,
    /// How often they all are.
    pub steady_probability: Estimate,
    /// What the figures assume that a reader might not expect.
    pub notes: Vec<Caveat>,
    pub(super) warnings: Warnings,
}

/// A result with only so many rows in each list.
pub(crate) struct FirstRows<'a>(pub &'a Uncertainty, pub usize);

impl Serialize for FirstRows<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (Self(all, top), mut map) = (self, serializer.serialize_map(None)?);
        map.serialize_entry("draws", &all.draws)?;
        map.serialize_entry("seed", &all.seed)?;
        map.serialize_entry("stopped", &all.stopped)?;
        map.serialize_entry("error_factor", &all.error_factor)?;
        map.serialize_entry("top_few", &all.top_few)?;
        map.serialize_entry("ranked_by", &all.ranked_by)?;
        all.only_kind.iter().try_for_each(|kind| map.serialize_entry("only_kind", kind))?;
        map.serialize_entry("steady", &all.steady)?;
        map.estimate("steady_probability", all.steady_probability)?;
        map.serialize_entry("system", &all.system)?;
        map.serialize_entry("load_points", &all.load_points[..all.load_points.len().min(*top)])?;
        map.serialize_entry("components", &all.components[..all.components.len().min(*top)])?;
        map.serialize_entry("classes", &all.classes[..all.classes.len().min(*top)])?;
        map.serialize_entry("notes", &all.notes)?;
        map.serialize_entry("warnings", &all.warnings)?;
        map.end()
    }
}

/// The JSON of `gridrel uncertainty`.
impl Serialize for Uncertainty {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        FirstRows(self, usize::MAX).serialize(serializer)
    }
}

impl Serialize for Spread {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        self.named().into_iter().try_for_each(|(name, figure)| map.estimate(name, figure))?;
        map.end()
    }
}

impl Serialize for ComponentSpread {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("id", &self.id)?;
        map.serialize_entry("kind", &self.kind)?;
        map.serialize_entry("label", &self.label)?;
        self.identity.serialize_into(&mut map)?;
        map.serialize_entry("stated_rank", &self.stated_rank)?;
        map.estimate("probability_first", self.probability_first)?;
        map.estimate("probability_top", self.probability_top)?;
        map.serialize_entry("importance", &self.importance)?;
        map.end()
    }
}
