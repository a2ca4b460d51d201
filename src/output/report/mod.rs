//! The one-page report.
