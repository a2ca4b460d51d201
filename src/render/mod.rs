//! Results for people and for other programs: tables, JSON, CSV, charts, the map and the report.
//!
//! ```
//! use gridrel::{Settings, Study, analyze, bundled, input::parse_network, render::{Format, Printer}};
//!
//! let grid = bundled::find("ikrpn")?;
//! let study = Study::new(parse_network(grid.file(), grid.text())?)?;
//! let analysis = analyze(&study, &Settings::default())?;
//!
//! let printer = Printer::analysis(&study, &analysis).top(3);
//! assert!(printer.print(Format::Table).starts_with("Weakest: N. Erbil and Azadi"));
//! assert!(printer.chart().is_some_and(|chart| chart.svg().contains("Azadi")));
//! # Ok::<(), gridrel::Error>(())
//! ```
//!
//! | Item | Makes |
//! |---|---|
//! | [`Printer`] | Any result as a terminal table, JSON, CSV, a workbook or a chart |
//! | [`Map`] | The grid coloured by risk, as a picture or as DOT |
//! | [`Report`] | One self-contained HTML page for a maintenance meeting |
//! | [`export`] | A network as DOT, tables or a workbook |
//!
//! Whatever is saved is written whole or not at all, and never replaces a read-only file.

mod chart;
mod content;
pub(crate) mod csv;
pub mod export;
pub(crate) mod file;
pub(crate) mod flags;
#[cfg(feature = "cli")]
pub(crate) mod forms;
mod json;
mod map;
mod number;
mod picture;
mod printer;
mod report;
mod standing;
pub(crate) mod text;
pub(crate) mod views;
mod wording;
mod workbook;

use std::io::{self, Write};

pub use self::{
    map::{Map, MapOptions},
    picture::Picture,
    printer::{Format, Printer},
    report::{Report, ReportOptions},
};

/// One result, in each form that a [`Printer`] offers.
trait View {
    /// For a terminal: the answer first, in 100 columns.
    fn text(&self, out: &mut dyn Write) -> io::Result<()>;

    /// One document, written with [`json::write`].
    fn json(&self, out: &mut dyn Write) -> io::Result<()>;

    /// One table with a header row.
    fn csv(&self, out: &mut csv::Csv<'_>) -> io::Result<()>;

    /// The table that a sister command or option gives of the same result, if any does.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    fn other_csv(&self, _: &mut csv::Csv<'_>) -> io::Result<()> {
        Ok(())
    }

    /// The panels of its picture, from the top down. None where no picture helps.
    fn chart(&self) -> Vec<chart::Chart> {
        Vec::new()
    }

    /// Which of those panels is the first to rank components, if any does.
    fn ranking_panel(&self) -> Option<usize> {
        Some(0)
    }
}
