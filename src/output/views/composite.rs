//! The views of `composite`.
