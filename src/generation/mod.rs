//! Generation with no network: capacity outage tables, loss of load, and reserve.

mod copt;
mod distribution;
mod groups;

pub use copt::{Copt, State};
