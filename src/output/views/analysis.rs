//! The views of `analysis`.
