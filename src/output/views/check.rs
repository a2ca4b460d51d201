//! The views of `check`.
