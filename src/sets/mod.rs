//! Minimal path sets and minimal cut sets.
