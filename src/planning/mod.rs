//! The risk of planned outages, and decisions by risk. Its public faces are [`crate::maintenance`] and
//! [`crate::decisions`].

mod attribution;
mod batch;
mod bounds;
mod calendar;
mod comparing;
mod exposure;
mod judge;
mod model;
mod outage;
mod pairs;
mod plan;
mod planner;
mod reinforcing;
mod report_data;
mod risk;
mod scheduling;
#[cfg(test)]
mod tests;
mod timeline;

#[cfg(feature = "cli")]
pub(crate) use calendar::DatedLoad;
pub(crate) use calendar::{Booking, bookings};
pub use comparing::{Case, Comparison, Difference, Reading, Row, System, Trend, compare};
pub use judge::{Judge, Objective};
pub use outage::{Basis, Hanging, Outage, Outages, Overlap, Verdict};
pub use pairs::Screening;
pub use plan::timeline;
pub use planner::{Options, Planner};
pub(crate) use reinforcing::Work;
pub use reinforcing::{Appraisal, Chosen, Merit, NewLines, ReinforceOptions, Reinforcement, reinforce};
pub(crate) use report_data::{LoadPointDetail, ReportData};
pub use risk::Risk;
pub use scheduling::{BestPlan, LostLoad, Placed, Reason, Sacrifice, ScheduleOptions, Step, schedule, schedule_fleet};
pub(crate) use scheduling::{Phase, written};
pub use timeline::{Alert, Interval, Timeline, Totals};
