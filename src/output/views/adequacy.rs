//! The views of `adequacy`.
