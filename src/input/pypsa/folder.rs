//! The CSV files of a PyPSA folder as tables, each counted before it is built.

use std::path::{Path, PathBuf};

use csv::{ReaderBuilder, StringRecord};
use rustc_hash::FxHashSet;

use crate::{
    base::{Code, Diagnostic, Place, Result, wording::counted},
    input::{
        frame::{Cells, Frame},
        limits::{CELLS, Limit, MODEL_COLUMNS, MODEL_ROWS},
        text,
    },
};

pub(super) struct Folder<'a> {
    path: &'a Path,
    pub files: Vec<PathBuf>,
    pub warnings: Vec<Diagnostic>,
    /// Those of every table that was built.
    rows: usize,
    cells: usize,
}

impl<'a> Folder<'a> {
    pub(super) fn new(path: &'a Path) -> Self {
        Self { path, files: Vec::new(), warnings: Vec::new(), rows: 0, cells: 0 }
    }

    /// The table of one kind of component, each named in the first column. One that is absent is empty.
    pub(super) fn components(&mut self, file: &str, noun: &'static str, limit: Limit) -> Result<Frame> {
        self.read(file, Some((noun, limit)), None)
    }

    /// A table in time, whose rows are keyed by position from 1. `only` keeps one row, counted from 0.
    pub(super) fn series(&mut self, file: &str, only: Option<usize>) -> Result<Frame> {
        self.read(file, None, only)
    }

    fn read(&mut self, name: &str, named: Option<(&'static str, Limit)>, only: Option<usize>) -> Result<Frame> {
        let (path, noun) = (self.path.join(format!("{name}.csv")), named.map_or("snapshot", |(noun, _)| noun));
        if !path.is_file() {
            return Ok(Frame::empty(noun, Place::named(text::name_of(&path))));
        }
        let file = text::decode(&text::name_of(&path), text::read_bytes(&path)?, &mut self.warnings)?;
        self.files.push(path);
        let (whole, text) = (Place::whole(&file), &file.text);
        // A spreadsheet may have saved the file again in its own way.
        let header = text[..text.floor_char_boundary(4096)].trim_start().lines().next().unwrap_or_default();
        let delimiter = [b';', b'\t', b','].into_iter().max_by_key(|&mark| header.matches(char::from(mark)).count());
        let delimiter = delimiter.unwrap_or(b',');
        let most_rows = named.map_or(MODEL_ROWS.max, |(_, limit)| limit.max);
        let size = Size::of(text, delimiter, most_rows + 1);
        if only.is_none() {
            (self.rows, self.cells) = (self.rows + size.rows, self.cells + size.cells);
        }
        let within = named.map_or(Ok(()), |(_, limit)| limit.check(size.rows.saturating_sub(1)));
        let within = within.and(MODEL_COLUMNS.check(size.widest)).and(MODEL_ROWS.check(self.rows));
        within.and(CELLS.check(self.cells)).map_err(|error| error.or_at(whole.clone()))?;

        let mut reader =
            ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
        let unreadable = |error: csv::Error| whole.error(Code::Syntax, error.to_string(), RESAVE);
        let (mut record, mut columns, mut keys, mut cells) =
            (StringRecord::new(), Vec::new(), vec![], Cells::default());
        let (mut start, mut position, mut key_column) = (0, 0, 0);
        while reader.read_record(&mut record).map_err(unreadable)? {
            let end = reader.position().byte() as usize;
            let row = text[std::mem::replace(&mut start, end)..end].trim_start_matches('\n');
            let place = Place::bytes(&file, end - row.len()..end);
            if record.iter().all(|cell| cell.trim().is_empty()) {
                continue;
            }
            if columns.is_empty() {
                (columns, key_column) = header_of(&record, named.map(|(noun, _)| noun));
                continue;
            }
            position += 1;
            if record.len() != columns.len()
                || row.bytes().filter(|&byte| byte == b'"').count() % 2 == 1 && row.trim_end().contains('\n')
            {
                let message = match record.len() {
                    width if width == columns.len() => "a quotation mark in this row is never closed".to_owned(),
                    width => format!("this row has {}, but the header has {}", counted(width, "cell"), columns.len()),
                };
                return Err(place.error(Code::TableLayout, message, RESAVE));
            }
            if only.is_some_and(|only| only + 1 != position) {
                continue;
            }
            let key = if named.is_some() { record[key_column].trim().to_owned() } else { position.to_string() };
            if key.is_empty() {
                return Err(place.error(Code::MissingValue, format!("this {noun} has no name"), "give it one"));
            }
            for (cell, column) in record.iter().zip(&columns) {
                let is_name = column.is_empty() || column.starts_with("bus") && named.is_some();
                let pointed = (delimiter != b',' && !is_name).then(|| cell.replacen(',', ".", 1));
                let number = pointed.filter(|number| number.trim().parse::<f64>().is_ok());
                cells.push(number.as_deref().unwrap_or(cell)).map_err(|error| error.or_at(place.clone()))?;
            }
            keys.push((key, place));
        }
        if columns.is_empty() && named.is_some() {
            self.warnings.push(whole.about(Code::Empty, "this file is empty", RESAVE));
        }
        Frame::new(noun, whole, columns, keys, cells)
    }
}

/// The columns' names, and which has the key. That is the first, whatever its header, unless a
/// person has moved it. The names in a series are those of components, and stay as they are.
fn header_of(record: &StringRecord, noun: Option<&str>) -> (Vec<String>, usize) {
    let mut names: Vec<_> = record.iter().map(|name| name.trim().to_owned()).collect();
    let mut key = 0;
    if let Some(noun) = noun {
        // `S Nom` is `s_nom`, and `Bus 0` is `bus0`.
        let mut taken: FxHashSet<_> = names.iter().cloned().collect();
        for name in &mut names {
            let usual = name.to_lowercase().replace([' ', '-'], "_").replace("bus_0", "bus0").replace("bus_1", "bus1");
            if taken.insert(usual.clone()) {
                *name = usual;
            }
        }
        if !["", "index", "id", noun].contains(&names[0].trim_end_matches("_id")) {
            key = names.iter().position(|name| name == "name").unwrap_or(0);
        }
    }
    names[key].clear();
    (names, key)
}

const RESAVE: &str = "correct the file, or write the folder again with PyPSA's export_to_csv_folder";

#[derive(Default)]
struct Size {
    rows: usize,
    cells: usize,
    widest: usize,
}

impl Size {
    /// It stops once the rows or the columns are too many.
    fn of(text: &str, delimiter: u8, most_rows: usize) -> Self {
        let (mut size, mut width, mut before, mut is_quoted) = (Self::default(), 1, b'\n', false);
        let mut may_quote = true;
        for byte in text.bytes().chain([b'\n']) {
            match byte {
                // As in the parser, a quotation mark inside a bare cell is only a letter.
                b'"' if may_quote => is_quoted = !is_quoted,
                _ if is_quoted => {}
                b'\n' if before == b'\n' => {}
                b'\n' => {
                    (size.rows, size.cells, size.widest) = (size.rows + 1, size.cells + width, size.widest.max(width));
                    (width, may_quote) = (1, true);
                }
                _ if byte == delimiter => (width, may_quote) = (width + 1, true),
                _ => may_quote = false,
            }
            before = byte;
            if size.rows > most_rows || width > MODEL_COLUMNS.max {
                break;
            }
        }
        Self { widest: size.widest.max(width), ..size }
    }
}
