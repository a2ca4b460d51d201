//! The risk of planned outages. Its public face is [`crate::maintenance`].

mod attribution;
mod batch;
mod bounds;
mod calendar;
mod exposure;
mod model;
mod outage;
mod pairs;
mod plan;
mod planner;
mod report_data;
mod risk;
#[cfg(test)]
mod tests;
mod timeline;

#[cfg(feature = "cli")]
pub(crate) use calendar::DatedLoad;
pub(crate) use calendar::{Booking, bookings};
pub use outage::{Basis, Hanging, Outage, Outages, Overlap, Verdict};
pub use pairs::Screening;
pub use plan::timeline;
pub use planner::{Options, Planner};
pub(crate) use report_data::{LoadPointDetail, ReportData};
pub use risk::Risk;
pub use timeline::{Alert, Interval, Timeline, Totals};
