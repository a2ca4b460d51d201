//! The groups of options that commands share, so that each means the same everywhere.

mod analysis;
pub(super) mod fleet;
mod network;
mod output;
mod solver;
pub(super) mod value;

pub(super) use analysis::AnalysisOptions;
pub(super) use network::{NetworkOptions, StudyOptions};
pub(super) use output::{ChartOptions, Format, OutputOptions, extension};
pub(super) use solver::{LimitOptions, SamplingOptions, SolverOptions, ThreadOptions};
