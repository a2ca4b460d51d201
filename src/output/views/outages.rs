//! The views of `outages`.
