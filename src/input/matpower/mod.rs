//! MATPOWER cases.
