//! Networks, units, loads, schedules and failure data from CSV, TSV and xlsx.

mod branches;
mod buses;
mod candidates;
mod census;
mod content;
mod dependence;
mod fleet;
mod layer;
mod loads;
mod network;
mod overlay;
mod requests;
mod schedule;
mod source;
#[cfg(test)]
mod tests;
mod units;
mod unread;

pub use candidates::read_candidates;
pub use content::{Content, read_any};
#[cfg(feature = "cli")]
pub(crate) use fleet::holds_units;
pub(super) use fleet::units_from_file;
pub use fleet::{leave_out, read_fleet, read_fleet_with_data};
pub use layer::ColumnChoices;
pub(crate) use layer::guarded;
pub(super) use layer::{ascii, is_workbook};
pub use loads::{read_loads, read_loads_net_of};
pub(crate) use network::network_files;
pub(super) use network::{network_from_folder, network_from_text, network_from_workbook};
pub use overlay::apply_data;
pub use requests::read_requests;
pub use schedule::read_schedule;
