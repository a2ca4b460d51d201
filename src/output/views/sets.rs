//! The views of `sets`.
