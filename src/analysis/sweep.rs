//! Reliability and importance as availabilities vary.
