//! The views of `copt`.
