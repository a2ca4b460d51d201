//! Plain validated data: what the readers build and the analyses take.

mod availability;
pub(crate) mod dates;
mod dependence;
mod impedance;
mod load;
mod megawatts;
mod name_index;
mod network;
mod operation;
mod request;
mod schedule;
mod sparse;
mod study;
mod unit;

pub use availability::{Availability, FailureData};
pub use dependence::{Group, Traits, Weather};
pub use impedance::{BASE_MVA, Impedance, Parameter, per_unit, star};
pub(crate) use load::{Generation, Level, Timing};
pub use load::{LoadSeries, Period};
pub use megawatts::Megawatts;
pub use network::{Branch, BranchKind, Element, Network, Node, NodeId, Position};
pub use operation::{Device, Operation, Quantity};
pub(crate) use request::in_days;
pub use request::{Request, Requests};
pub(crate) use schedule::{Naming, stretches};
pub use schedule::{PlannedOutage, Schedule};
pub use sparse::Sparse;
pub use study::{
    ComponentId, ComponentKind, Graph, Identity, Link, LoadPoint, Study, StudyBuilder, Supply, Vertex, Weighting,
};
pub(crate) use study::{SourceId, retain_kind};
pub use unit::{Fleet, Unit};

/// The hours in a year, wherever a rate or a yearly figure needs them.
pub(crate) const HOURS_PER_YEAR: f64 = 8760.0;
