//! The views of `events`.
