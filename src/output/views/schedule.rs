//! The views of `schedule`.
