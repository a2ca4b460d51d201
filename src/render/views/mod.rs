//! One view for each result.

pub(crate) mod adequacy;
pub(crate) mod analysis;
pub(crate) mod check;
pub(crate) mod composite;
pub(crate) mod copt;
pub(crate) mod decisions;
pub(crate) mod events;
pub(crate) mod interruptions;
pub(crate) mod outages;
pub(crate) mod reserve;
pub(crate) mod schedule;
pub(crate) mod sets;
pub(crate) mod sweep;
pub(crate) mod uncertainty;
