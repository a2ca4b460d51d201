//! CSV in which numbers keep every digit and names stay text in a spreadsheet.

use std::io::{self, Write};

use crate::{
    base::{Certainty, Estimate},
    model::{Identity, Megawatts},
};

/// Takes the rows of one table.
pub(crate) enum Csv<'a> {
    Written(Box<csv::Writer<&'a mut dyn Write>>),
    /// For a program, which would only have to parse the text again.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    Typed(&'a mut Vec<Vec<Cell>>),
}

/// One cell. An empty one is empty text or NaN, as suits its column.
#[derive(Clone, Debug)]
pub enum Cell {
    /// A name or a word.
    Text(String),
    /// A finite figure, or NaN.
    Number(f64),
    /// A whole number.
    Count(u64),
    /// True or false.
    Flag(bool),
}

impl<'a> Csv<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self::Written(csv::Writer::from_writer(out).into())
    }

    pub fn row<C: Into<Cell>>(&mut self, cells: impl IntoIterator<Item = C>) -> io::Result<()> {
        self.cells(&mut cells.into_iter().map(Into::into))
    }

    fn cells(&mut self, cells: &mut dyn Iterator<Item = Cell>) -> io::Result<()> {
        match self {
            Self::Written(out) => out.write_record(cells.map(Cell::written)).map_err(|error| match error.into_kind() {
                // Kept as it is, so that a closed pipe is still known for one.
                csv::ErrorKind::Io(error) => error,
                other => io::Error::other(format!("{other:?}")),
            }),
            Self::Typed(rows) => {
                let mut row = Vec::with_capacity(rows.first().map_or(0, Vec::len));
                row.extend(cells);
                rows.push(row);
                Ok(())
            }
        }
    }

    pub fn finish(self) -> io::Result<()> {
        if let Self::Written(mut out) = self { out.flush() } else { Ok(()) }
    }
}

impl Cell {
    fn written(self) -> String {
        match self {
            // A spreadsheet would run text that starts like a formula, so that gets an apostrophe.
            Self::Text(text) => {
                let is_formula = text.trim_start_matches(' ').starts_with(['=', '+', '-', '@', '\t', '\r']);
                if is_formula && text.parse::<f64>().is_err() { format!("'{text}") } else { text }
            }
            Self::Number(value) if value.is_nan() => String::new(),
            Self::Number(value) if value == 0.0 || (1e-4..1e15).contains(&value.abs()) => value.to_string(),
            Self::Number(value) => format!("{value:e}"),
            Self::Count(count) => count.to_string(),
            Self::Flag(flag) => flag.to_string(),
        }
    }
}

/// The cells `name`, `name_lower` and `name_upper` of a figure.
pub(crate) fn with_ends(estimate: impl Into<Option<Estimate>>) -> [Cell; 3] {
    let estimate = estimate.into();
    [Estimate::value, Estimate::lower, Estimate::upper].map(|part| estimate.map(part).into())
}

/// The headers that go with [`with_ends`].
pub(crate) fn headers_with_ends(name: &str) -> [Cell; 3] {
    ["", "_lower", "_upper"].map(|suffix| format!("{name}{suffix}").into())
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
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<f64> for Cell {
    /// An undefined or infinite number is an empty cell.
    fn from(value: f64) -> Self {
        Self::Number(if value.is_finite() { value } else { f64::NAN })
    }
}

impl From<Megawatts> for Cell {
    fn from(power: Megawatts) -> Self {
        power.get().into()
    }
}

impl From<u64> for Cell {
    fn from(count: u64) -> Self {
        Self::Count(count)
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::Count(count as u64)
    }
}

impl From<bool> for Cell {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl<T: Into<Cell> + Default> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        let empty = || match T::default().into() {
            Self::Number(_) | Self::Count(_) => Self::Number(f64::NAN),
            Self::Text(_) | Self::Flag(_) => Self::Text(String::new()),
        };
        value.map_or_else(empty, Into::into)
    }
}
