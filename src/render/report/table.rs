//! A table of the report, as text that is ready to show.

use std::fmt;

use serde::{Serialize, Serializer, ser::SerializeSeq};

use super::Figure;
use crate::{base::Estimate, render::number::plain};

/// The rows on a page.
const PAGE: usize = 25;
/// The names that a cell shows, and those that it holds.
const NAMES_SHOWN: usize = 3;
const NAMES_HELD: usize = 60;

#[derive(Serialize)]
pub(super) struct Table {
    pub id: &'static str,
    #[serde(skip)]
    pub title: &'static str,
    #[serde(skip)]
    pub note: String,
    #[serde(skip)]
    pub lead: Option<Lead>,
    /// The table in which a chosen row is explained, if it is not this one.
    explained_in: Option<&'static str>,
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Cell>>,
}

/// What stands above a table that has a study of its own.
pub(super) struct Lead {
    pub findings: Vec<String>,
    pub notes: Vec<String>,
    pub map: Option<String>,
    pub charts: Vec<Figure>,
}

#[derive(Serialize)]
pub(super) struct Column {
    /// By which the script finds it.
    key: &'static str,
    pub title: &'static str,
    pub kind: Kind,
    /// Whether the table shows it. Otherwise only the panel of the chosen row does.
    pub shown: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Kind {
    Text,
    Number,
    /// A list of names.
    Names,
}

pub(super) enum Cell {
    Text(String),
    /// How many there are, and the first of them.
    Names(usize, Vec<String>),
}

/// Builds a table a column at a time, leaving out those with nothing in them.
pub(super) struct Builder<'a, R> {
    table: Table,
    sources: &'a [R],
}

impl<'a, R> Builder<'a, R> {
    pub fn new(id: &'static str, title: &'static str, note: impl Into<String>, sources: &'a [R]) -> Self {
        let rows = sources.iter().map(|_| Vec::new()).collect();
        Self {
            table: Table { id, title, note: note.into(), lead: None, explained_in: None, columns: Vec::new(), rows },
            sources,
        }
    }

    fn column(mut self, key: &'static str, title: &'static str, kind: Kind, cell: impl Fn(&R) -> Cell) -> Self {
        let cells: Vec<Cell> = self.sources.iter().map(cell).collect();
        if cells.iter().any(|cell| !matches!(cell, Cell::Text(text) if text.is_empty())) {
            self.table.columns.push(Column { key, title, kind, shown: true });
            self.table.rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
        }
        self
    }

    /// The same rows as another section of the page.
    pub fn renamed(mut self, id: &'static str, title: &'static str) -> Self {
        (self.table.id, self.table.title) = (id, title);
        self
    }

    pub fn text(self, key: &'static str, title: &'static str, text: impl Fn(&R) -> String) -> Self {
        self.column(key, title, Kind::Text, |source| Cell::Text(text(source)))
    }

    pub fn number(self, key: &'static str, title: &'static str, text: impl Fn(&R) -> String) -> Self {
        self.column(key, title, Kind::Number, |source| Cell::Text(text(source)))
    }

    pub fn figure(self, key: &'static str, title: &'static str, figure: impl Fn(&R) -> Option<Estimate>) -> Self {
        self.number(key, title, |source| figure(source).map_or_else(String::new, |figure| plain(figure, 4)))
    }

    pub fn names(self, key: &'static str, title: &'static str, names: impl Fn(&R) -> &[String]) -> Self {
        self.column(key, title, Kind::Names, |source| match names(source) {
            [] => Cell::Text(String::new()),
            names => Cell::Names(names.len(), names.iter().take(NAMES_HELD).cloned().collect()),
        })
    }

    /// A column `nodes` is only for the map.
    pub fn after(self, lead: Lead, explained_in: Option<&'static str>) -> Table {
        Table { lead: Some(lead), explained_in, ..self.hiding(&["nodes"]) }
    }

    pub fn hiding(mut self, keys: &[&str]) -> Table {
        self.table.columns.iter_mut().for_each(|column| column.shown = !keys.contains(&column.key));
        self.table
    }
}

impl Table {
    /// The first page of the columns shown, for a reader with no scripts.
    pub fn first_page(&self) -> Vec<Vec<(Kind, &Cell)>> {
        let shown = |row| self.columns.iter().zip(row).filter(|(column, _)| column.shown);
        self.rows.iter().take(PAGE).map(|row| shown(row).map(|(column, cell)| (column.kind, cell)).collect()).collect()
    }
}

/// As a class in the page.
impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            Self::Names(count @ ..=NAMES_SHOWN, names) => f.write_str(&names[..*count].join(", ")),
            Self::Names(count, names) => write!(f, "{}, +{}", names[..NAMES_SHOWN].join(", "), count - NAMES_SHOWN),
        }
    }
}

/// A string, or a list that starts with the count.
impl Serialize for Cell {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Text(text) => serializer.serialize_str(text),
            Self::Names(count, names) => {
                let mut list = serializer.serialize_seq(Some(names.len() + 1))?;
                list.serialize_element(count)?;
                names.iter().try_for_each(|name| list.serialize_element(name))?;
                list.end()
            }
        }
    }
}
