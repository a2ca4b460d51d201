//! The main job: every load point's reliability and every component's importance.

mod importance;
mod indices;
mod sweep;

pub use importance::{Importance, Measure};
pub use indices::{Analysis, Indices, LoadPointIndices};
pub use sweep::*;

use crate::{
    dotson,
    error::Result,
    model::Study,
    reliability, sampling,
    solution::{Method, Settings},
};

/// Finds every load point's reliability and every component's importance, in one run.
///
/// A limit or a cancellation is no error: the result then holds the best bounds so far, and
/// says why it [stopped](Analysis::stopped).
pub fn analyze(study: &Study, settings: &Settings) -> Result<Analysis> {
    let solution = match settings.method {
        Method::Auto | Method::Exact => reliability::solve(study, settings),
        Method::Dotson => dotson::solve(study, settings),
        Method::MonteCarlo => sampling::solve(study, settings),
    }?;
    Ok(Analysis::new(study, settings, solution))
}
