//! The risk of planned outages: of each component, of each pair, and of a dated plan.
//!
//! ```
//! use gridrel::{Availability, Network, Settings, Study, maintenance::{Options, Planner, Verdict}};
//!
//! let mut network = Network::new();
//! network.node("Plant").source();
//! for line in ["North", "South"] {
//!     network.branch(line, "Plant", "Town", Availability::from_reliability(0.99)?)?;
//! }
//! let study = Study::new(network)?;
//! let planner = Planner::new(&study, &Options::default(), &Settings::default())?;
//!
//! let both = &planner.together(&["North", "South"])?.outages[0];
//! assert_eq!(both.disconnects, ["Town"]);
//! assert_eq!(both.verdict(), Some(Verdict::CutsOff));
//! # Ok::<(), gridrel::Error>(())
//! ```

mod batch;
mod bounds;
mod briefing;
mod calendar;
mod culprits;
mod exposure;
mod outage;
mod pairs;
mod plan;
mod planner;
mod risk;
#[cfg(test)]
mod tests;
mod timeline;

pub(crate) use briefing::{Briefing, LoadPointDetail};
pub(crate) use calendar::{Booking, bookings};
pub(crate) use exposure::Arcs;
pub use outage::{Basis, Hanging, Outage, Outages, Overlap, Verdict};
pub use pairs::Screening;
pub(crate) use planner::admit_nodes;
pub use planner::{Options, Planner};
pub use risk::Risk;
pub use timeline::{Alert, Interval, Timeline, Totals};
