//! The reliability of power grids: how likely each substation is to lose supply, and which lines
//! matter most.
//!
//! Build a [`Network`], or [read one](read_network), make it a [`Study`], and [`analyze`] it:
//!
//! ```
//! use gridrel::{Availability, Network, Settings, Study, analyze};
//!
//! let mut grid = Network::new();
//! grid.node("Plant").source();
//! grid.node("Town").load();
//! grid.branch("old line", "Plant", "Yard", Availability::from_reliability(0.95)?)?;
//! grid.branch("new line", "Plant", "Yard", Availability::from_reliability(0.99)?)?;
//! grid.branch("cable", "Yard", "Town", Availability::from_reliability(0.999)?)?;
//!
//! let analysis = analyze(&Study::new(grid)?, &Settings::default())?;
//! println!("{:.1} hours a year", analysis.system.outage_hours_per_year().value());
//! for component in &analysis.components {
//!     println!("{}: {:.0}% of the risk", component.id, 100.0 * component.criticality.value());
//! }
//! assert_eq!(analysis.components[0].id, "cable");
//! # Ok::<(), gridrel::Error>(())
//! ```
//!
//! Every figure is an [`Estimate`], which knows whether it is exact, bounded or sampled. Results
//! serialise with `serde` to the fields of the command line's JSON.
//!
//! | Module | Answers |
//! |---|---|
//! | [`analysis`] | Every load point's reliability, every component's importance, and sweeps |
//! | [`interruptions`] | SAIFI and SAIDI, with protection and switching |
//! | [`sets`], [`dotson`] | Why: minimal paths and cuts, disjoint events, the reliability function |
//! | [`maintenance`] | What an outage, a pair of them or a dated plan risks |
//! | [`decisions`] | The best dates for outages, the best reinforcement, and alternatives side by side |
//! | [`generation`] | Capacity outage tables, loss of load and reserve |
//! | [`composite`] | Megawatts at risk, with competing loads and branch ratings |
//! | [`input`], [`bundled`] | Networks, units, loads and schedules from files, and some to try |
//! | [`check`] | What a file holds, and what looks wrong with it |
//! | `render` | Tables, JSON, CSV, charts, the map and the report; networks written out |
//!
//! # Features
//!
//! With `default-features = false` the crate reads and computes, and its results serialise.
//! `render` adds the module of that name. `cli`, the default, adds the `gridrel` command.

// Without `render`, the crate's private items that only its views read are unused.
#![cfg_attr(not(feature = "render"), allow(dead_code, unused_imports))]

mod base;
pub mod bundled;
mod capacity;
pub mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod composite;
mod connectivity;
// Some of its options are the command's alone.
#[cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]
pub mod generation;
mod graph;
pub mod input;
pub mod interruptions;
mod model;
mod planning;
#[cfg(feature = "render")]
pub mod render;
mod stats;
#[cfg(test)]
mod testing;

/// The risk of planned outages: of each component, of each pair, and of a dated plan.
///
/// ```
/// use gridrel::{Availability, Network, Settings, Study, maintenance::{Options, Planner, Verdict}};
///
/// let mut network = Network::new();
/// network.node("Plant").source();
/// for line in ["North", "South"] {
///     network.branch(line, "Plant", "Town", Availability::from_reliability(0.99)?)?;
/// }
/// let study = Study::new(network)?;
/// let planner = Planner::new(&study, &Options::default(), &Settings::default())?;
///
/// let both = &planner.together(&["North", "South"])?.outages[0];
/// assert_eq!(both.disconnects, ["Town"]);
/// assert_eq!(both.verdict(), Some(Verdict::CutsOff));
/// # Ok::<(), gridrel::Error>(())
/// ```
pub mod maintenance {
    pub use crate::planning::{
        Alert, Basis, Hanging, Interval, Options, Outage, Outages, Overlap, Planner, Risk, Screening, Timeline, Totals,
        Verdict, timeline,
    };
}

/// From judging to deciding: the best dates for outages, the best reinforcement, and alternatives side by side.
///
/// ```
/// use gridrel::{Availability, Network, Request, Requests, Settings, Study};
/// use gridrel::decisions::{Judge, Reason, ScheduleOptions, schedule};
///
/// let mut network = Network::new();
/// network.node("Plant").source();
/// let (mut requests, [first, last]) = (Vec::new(), ["2027-05-03", "2027-05-09"].map(|day| day.parse().unwrap()));
/// for line in ["North", "South"] {
///     network.branch(line, "Plant", "Town", Availability::from_reliability(0.99)?)?;
///     requests.push(Request::new(line, 3.0, first, last)?);
/// }
/// let (study, requests) = (Study::new(network)?, Requests::new(requests));
/// let best = schedule(&study, &requests, &Judge::Connectivity, &ScheduleOptions::default(), &Settings::default())?;
///
/// assert!(best.optimal && best.plan[0].end <= best.plan[1].start);
/// assert_eq!(best.plan[1].reason, Reason::CutsOff);
/// # Ok::<(), gridrel::Error>(())
/// ```
pub mod decisions {
    pub use crate::{
        input::{Candidate, Candidates},
        planning::{
            Appraisal, BestPlan, Case, Chosen, Comparison, Difference, Judge, LostLoad, Merit, NewLines, Objective,
            Placed, Reading, Reason, ReinforceOptions, Reinforcement, Row, Sacrifice, ScheduleOptions, Step, System,
            Trend, compare, reinforce, schedule, schedule_fleet,
        },
    };
}

pub use base::{Certainty, Code, Control, Diagnostic, Error, Estimate, Method, Place, Result, Settings, Stop};
pub use connectivity::{
    analysis::{self, Analysis, analyze},
    dotson, sets, uncertainty,
};
pub use input::read_network;
pub use model::{
    Availability, Branch, ComponentKind, FailureData, Fleet, Identity, LoadSeries, Megawatts, Network, Node, Period,
    Request, Requests, Schedule, Study, StudyBuilder, Unit, Weighting,
};
