//! An input of any kind, for when the user has not said which it is.

use std::path::Path;

use super::{
    fleet,
    layer::{LOADS, REQUESTS, Remarks, SCHEDULE, UNITS},
    loads, requests, schedule, source,
};
use crate::{
    base::Result,
    input::{Input, network_from},
    model::{Fleet, LoadSeries, Network, Requests, Schedule},
};

/// What an input turned out to hold.
#[derive(Debug)]
#[non_exhaustive]
pub enum Content {
    /// A grid, in any format.
    Network(Network),
    /// Generating units.
    Fleet(Fleet),
    /// Hourly loads or daily peaks.
    Loads(LoadSeries),
    /// A plan of outages.
    Schedule(Schedule),
    /// Outages that are still to be dated.
    Requests(Requests),
}

/// Reads a network, units, loads, a schedule or requests, as the input's columns suggest.
pub fn read_any(path: impl AsRef<Path>) -> Result<Content> {
    let path = path.as_ref();
    if let Some(fleet) = fleet::inline(path) {
        return fleet.map(Content::Fleet);
    }
    let mut remarks = Remarks::default();
    let input = Input::open(path, &mut remarks.warnings)?;
    let schema = source::schema_of(&input)?;
    if schema == Some(&UNITS) {
        fleet::from_table(&input, remarks).map(Content::Fleet)
    } else if schema == Some(&LOADS) {
        loads::from_sheets(&source::sheets(&input)?, remarks).map(Content::Loads)
    } else if schema == Some(&SCHEDULE) {
        schedule::from_sheets(&source::sheets(&input)?, remarks).map(Content::Schedule)
    } else if schema == Some(&REQUESTS) {
        requests::from_sheets(&source::sheets(&input)?, remarks).map(Content::Requests)
    } else {
        network_from(&input, remarks.warnings).map(Content::Network)
    }
}
