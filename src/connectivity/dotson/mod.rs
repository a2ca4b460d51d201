//! Dotson's decomposition into disjoint success and failure events.
//!
//! An open event fixes some components. If the rest hold no path, it is a failure. Otherwise the
//! event in which one path works is a success, and what remains is split by the first of that
//! path's components to fail. The events found so far always bound the reliability.
//!
//! It is the Gobien-Dotson bounding algorithm, as in Lê, Walter and Weidendorfer, "A memory-efficient
//! bounding algorithm for the two-terminal reliability problem", ENTCS 291 (2013).
//!
//! ```
//! use gridrel::{Availability, Network, Study, dotson};
//!
//! let p = Availability::from_reliability(0.9)?;
//! let mut network = Network::new();
//! network.node("plant").source();
//! network.branch("1", "plant", "town", p)?;
//! network.branch("2", "plant", "town", p)?;
//!
//! let events = dotson::events(&Study::new(network)?, &dotson::Options::default())?;
//! assert_eq!(events.expression().to_string(), "p1 + q1*p2");
//! assert_eq!(events.polynomial().to_string(), "2*p - p^2");
//! # Ok::<(), gridrel::Error>(())
//! ```

mod decomposition;
mod json;
mod likeliest_first;
mod solve;
mod symbolic;
#[cfg(test)]
mod tests;

pub use decomposition::{Decomposition, Event, Options, Outcome, events};
pub(crate) use json::FirstEvents;
pub(crate) use solve::solve;
pub(crate) use symbolic::Notation;

/// What the warning of weather calls its result.
pub(crate) const EVENTS: &str = "the events";
