//! From bytes to typed cells: what every kind of table shares.
//!
//! A [`Sheet`] is a grid of text. A [`Table`] is a sheet whose header has been found and whose
//! columns have been given a meaning. A [`Row`] reads its cells as names, numbers and dates.

mod body;
mod choices;
mod columns;
mod date;
mod delimited;
mod fit;
mod format;
mod header;
mod hidden;
mod ignored;
mod literal;
mod measure;
mod number;
mod row;
mod sheet;
mod spare;
mod table;
mod vocabulary;
mod workbook;

pub use choices::ColumnChoices;
pub(super) use choices::is_dismissed;
pub(super) use columns::{fits, has_field, likeliest_schema};
pub(super) use date::{DateOrder, Moment, range_start, zone_offset};
pub(super) use delimited::{read as read_delimited, read_head};
pub(super) use header::words;
pub(crate) use literal::guarded;
use measure::Measure;
pub use number::ascii;
pub(super) use row::Row;
pub(super) use sheet::Sheet;
pub(super) use spare::AnyColumn;
pub(super) use table::{Remarks, Table};
pub(super) use vocabulary::{
    BRANCH_DATA, BRANCHES, BUSES, CANDIDATES, Field, GROUPS, LOADS, REQUESTS, SCHEDULE, Schema, TIMED_LOADS, UNIT_DATA,
    UNITS, WEATHER,
};
pub use workbook::is_workbook;
pub(super) use workbook::read as read_workbook;
