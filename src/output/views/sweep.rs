//! The views of `sweep`.
