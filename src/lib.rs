//! The reliability of power grids.

// Some of the crate's private items serve only the command line.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

pub mod analysis;
#[cfg(feature = "cli")]
mod bundled;
mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod composite;
mod control;
pub mod dotson;
mod error;
mod estimate;
pub mod generation;
pub mod input;
pub mod maintenance;
mod model;
#[cfg(feature = "cli")]
mod output;
mod reliability;
mod sampling;
pub mod sets;
mod solution;
#[cfg(test)]
mod testing;
mod wording;

pub use analysis::{Analysis, analyze};
pub use control::{Control, Stop};
pub use error::{Diagnostic, Error, Place, Result};
pub use estimate::{Certainty, Estimate};
pub use input::read_network;
pub use model::{
    Availability, Branch, ComponentKind, FailureData, Fleet, LoadSeries, Megawatts, Network, Node, Period, Schedule,
    Study, StudyBuilder, Unit, Weighting,
};
pub use solution::{Method, Settings};
