//! The views of `reserve`.
