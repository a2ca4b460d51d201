//! Generation with no network: capacity outage tables, loss of load, and reserve.
//!
//! A [`Copt`] is a fleet's table. [`adequacy`] sets it against a load, and [`reserve`] against a
//! [`Risk`].

mod adequacy;
mod copt;
mod enumeration;
mod fit;
mod groups;
mod importance;
mod limits;
mod load;
mod monte_carlo;
mod poisson;
mod rates;
mod reserve;
mod risk;
mod rounding;
mod table;
#[cfg(test)]
mod tests;

pub use adequacy::{Adequacy, AdequacyOptions, CarriedPeak, GenerationCredit, Plan, adequacy};
pub(crate) use adequacy::{PeriodRisks, QuickRisks, Year};
pub(crate) use copt::CoptRow;
pub use copt::{Copt, TableMethod, TableOptions, Tabulation, tabulate};
pub use importance::UnitImportance;
pub use load::Load;
pub(crate) use load::{Index, LoadSpan};
pub use monte_carlo::Sampling;
pub(crate) use monte_carlo::Trials;
pub use rates::{GenericRates, Rates};
pub(crate) use reserve::RateCase;
pub use reserve::{Reserve, ReserveMethod, ReserveOptions, Reserves, reserve};
pub use risk::Risk;
pub use table::State;
