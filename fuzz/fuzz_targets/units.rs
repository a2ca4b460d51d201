//! The inline form of units.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| gridrel_fuzz::parse("fuzz.dot", &format!("graph {{ a [units=<{text}>] }}")));
