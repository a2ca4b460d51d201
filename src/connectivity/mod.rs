//! Whether each load point is joined to a source: the methods side by side, and the indices.

pub mod analysis;
mod big_integer;
pub(crate) mod diagram;
pub mod dotson;
pub(crate) mod elimination;
pub(crate) mod sampling;
pub mod sets;
mod solution;
pub mod uncertainty;
mod weather;

use big_integer::BigInteger;
pub(crate) use solution::Solution;

pub(crate) use crate::stats::Conditional;
