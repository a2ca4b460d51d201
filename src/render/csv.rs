//! CSV in which numbers keep every digit and names stay text in a spreadsheet.

use std::io::{self, Write};

use crate::{
    base::{Certainty, Estimate},
    model::{Identity, Megawatts},
};

/// Writes one table.
pub(crate) struct Csv<'a>(csv::Writer<&'a mut dyn Write>);

/// One cell, ready to be written.
pub(crate) struct Cell(String);

impl<'a> Csv<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self(csv::Writer::from_writer(out))
    }

    pub fn row<C: Into<Cell>>(&mut self, cells: impl IntoIterator<Item = C>) -> io::Result<()> {
        self.0.write_record(cells.into_iter().map(|cell| cell.into().0)).map_err(|error| match error.into_kind() {
            // Kept as it is, so that a closed pipe is still known for one.
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// The cells `name`, `name_lower` and `name_upper` of a figure.
pub(crate) fn with_ends(estimate: impl Into<Option<Estimate>>) -> [Cell; 3] {
    let estimate = estimate.into();
    [Estimate::value, Estimate::lower, Estimate::upper].map(|part| estimate.map(part).into())
}

/// The headers that go with [`with_ends`].
pub(crate) fn headers_with_ends(name: &str) -> [Cell; 3] {
    ["", "_lower", "_upper"].map(|suffix| Cell(format!("{name}{suffix}")))
}

/// The last headers of a table that has components: `class` first, and then those of [`identity`].
pub(crate) fn identity_headers() -> impl Iterator<Item = Cell> {
    ["class"].into_iter().chain(Identity::TEXTS).chain(["voltage_kv"]).map(Cell::from)
}

/// Empty cells for a row that is no component.
pub(crate) fn identity(identity: Option<&Identity>) -> impl Iterator<Item = Cell> + use<> {
    let texts = identity.map(Identity::texts).unwrap_or_default().map(|text| Cell::from(text.as_deref()));
    let (class, voltage) = (identity.map(Identity::class), identity.and_then(Identity::voltage_kv));
    [class.into()].into_iter().chain(texts).chain([voltage.into()])
}

/// What the `_lower` and `_upper` columns of a row are.
pub(crate) fn certainty(figure: Estimate) -> Cell {
    Cell::from(match figure.certainty() {
        Certainty::Exact => "exact",
        Certainty::Bounded => "bounds",
        Certainty::Sampled => "95% interval",
        Certainty::Undefined => "",
    })
}

impl From<&str> for Cell {
    /// A spreadsheet would run text that starts like a formula, so that gets an apostrophe.
    fn from(text: &str) -> Self {
        let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']);
        Self(if is_formula && text.parse::<f64>().is_err() { format!("'{text}") } else { text.to_owned() })
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<f64> for Cell {
    /// An undefined or infinite number is an empty cell.
    fn from(value: f64) -> Self {
        Self(match value.abs() {
            size if !size.is_finite() => String::new(),
            size if size == 0.0 || (1e-4..1e15).contains(&size) => value.to_string(),
            _ => format!("{value:e}"),
        })
    }
}

impl From<Megawatts> for Cell {
    fn from(power: Megawatts) -> Self {
        power.get().into()
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self(count.to_string())
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self(String::new()), Into::into)
    }
}
