//! The models by which a schedule is judged.

mod composite;
mod connectivity;
mod plate;

pub(super) use self::{composite::Composite, connectivity::Connectivity, plate::Plate};
use super::problem::JobId;
use crate::model::{ComponentId, Megawatts};

/// An error in a guide matters if it is this share of what a job adds to the risk on average.
const MATERIAL: f64 = 1e-4;

/// What some jobs take out, given each job's component. Two jobs may have the same.
fn taken_out(components: &[ComponentId], out: &[JobId]) -> Vec<ComponentId> {
    let mut ids: Vec<_> = out.iter().map(|&job| components[usize::from(job)]).collect();
    ids.sort_unstable();
    ids.dedup();
    ids
}

/// A load that is shed, as the whole number that [`Cost::lost`](super::model::Cost::lost) counts.
fn kilowatts(shed: Megawatts) -> f64 {
    (shed.watts() as f64 / 1e3).ceil()
}
