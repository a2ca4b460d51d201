//! The contraction solver.

use crate::{
    error::Result,
    model::Study,
    solution::{Settings, Solution},
};

pub(crate) fn solve(_study: &Study, _settings: &Settings) -> Result<Solution> {
    unimplemented!()
}
