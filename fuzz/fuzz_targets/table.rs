//! The reader of branch tables.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| gridrel_fuzz::parse("fuzz.csv", text));
