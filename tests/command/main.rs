//! The tests that run the binary. They are one program, so that they are linked once.

#[path = "../common/mod.rs"]
mod common;

mod analyze;
mod api;
mod check;
mod composite;
mod convert;
mod dc;
mod decisions;
mod dependence;
mod diagnostics;
mod draw;
mod explain;
mod generation;
mod input_formats;
mod input_series;
mod input_tables;
mod interruptions;
mod library;
mod manual;
mod outages;
mod readers;
mod released;
mod report;
mod schema;
mod tables;
mod verdicts_composite;
mod verdicts_io;
mod verdicts_outages;
mod verdicts_words;
