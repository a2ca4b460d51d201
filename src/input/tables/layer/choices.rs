//! What the user says that headers mean, which beats every guess.
//!
//! The choices belong to the thread while it reads. So they reach every table, even one that a DOT
//! file names, and no reader needs a parameter for them.

use std::{
    cell::{Cell, RefCell},
    path::Path,
    rc::Rc,
};

use super::{
    Schema, Sheet,
    columns::Column,
    header::{self, Rank},
    sheet,
    vocabulary::{ASKED_FOR, SCHEMAS},
    words,
};
use crate::base::{Code, Diagnostic, Result, wording::did_you_mean};

/// Settles the meaning of headers, without editing the file.
///
/// ```no_run
/// use gridrel::input::{ColumnChoices, read_network};
///
/// let choices = ColumnChoices::new().column("lines:length_m=Strecke")?.ignore_column("Q");
/// let grid = choices.read(|| read_network("grid.xlsx"))?;
/// # Ok::<(), gridrel::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ColumnChoices {
    /// Those for one file come first, and so beat the others.
    meanings: Vec<Choice>,
    ignored: Vec<String>,
}

#[derive(Clone, Debug)]
struct Choice {
    file: Option<String>,
    name: String,
    header: String,
}

/// The choices in force, and which of their meanings some table has taken.
#[derive(Default)]
struct Scope {
    choices: ColumnChoices,
    is_used: Vec<Cell<bool>>,
}

thread_local!(static SCOPE: RefCell<Rc<Scope>> = RefCell::default());

fn scope() -> Rc<Scope> {
    SCOPE.with_borrow(Rc::clone)
}

/// Puts the outer scope back, even after a panic.
struct Outer(Rc<Scope>);

impl Drop for Outer {
    fn drop(&mut self) {
        SCOPE.set(Rc::clone(&self.0));
    }
}

impl ColumnChoices {
    /// No choices: every header is read by its words.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds `NAME=HEADER`: the column with that header is read as if it were headed `NAME`, which may
    /// state a unit. `NAME=A+B` sums columns, and `FILE:NAME=HEADER` holds for one file or sheet.
    pub fn column(mut self, choice: &str) -> Result<Self> {
        let refuse = |message: String, help: String| Diagnostic::new(Code::InvalidSetting, message).with_help(help);
        let Some((left, header)) = choice.split_once('=').filter(|(_, header)| !header.trim().is_empty()) else {
            let help = "write NAME=HEADER, as in capacity_mw=Size".to_owned();
            return Err(refuse(format!("\"{choice}\" names no header"), help).into());
        };
        let (file, name) = left.rsplit_once(':').map_or((None, left), |(file, name)| (Some(file.trim()), name));
        let name = name.trim();
        let schemas = || SCHEMAS.iter().chain(&ASKED_FOR);
        if schemas().all(|schema| header::named(name, schema).is_none()) {
            let fields = schemas().flat_map(|schema| schema.spellings());
            let names: Vec<String> = fields.map(|(field, _)| field.to_string()).collect();
            let help = did_you_mean(name, names.iter().map(String::as_str))
                .unwrap_or_else(|| "put the meaning first and the file's header second: capacity_mw=Size".to_owned());
            return Err(refuse(format!("no table has a column that means \"{name}\""), help).into());
        }
        let (file, name, header) = (file.map(str::to_owned), name.to_owned(), header.trim().to_owned());
        self.meanings.push(Choice { file, name, header });
        self.meanings.sort_by_key(|choice| choice.file.is_none());
        Ok(self)
    }

    /// Leaves out the columns with this header, with no warning. `FILE:HEADER` holds for one file or
    /// sheet, and `FILE:*` leaves out all of it.
    #[must_use]
    pub fn ignore_column(mut self, header: &str) -> Self {
        self.ignored.push(header.trim().to_owned());
        self
    }

    /// Runs `read` with these choices in force for every table that it reads on this thread.
    /// It is an error if no table takes one of the meanings.
    pub fn read<T>(&self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        let is_used = vec![Cell::new(false); self.meanings.len()];
        let _outer = Outer(SCOPE.replace(Rc::new(Scope { choices: self.clone(), is_used })));
        let value = read()?;
        Self::check_all_used()?;
        Ok(value)
    }

    /// Fails if a meaning in force has not been taken by any table so far.
    pub(crate) fn check_all_used() -> Result<()> {
        let scope = scope();
        let mut choices = scope.choices.meanings.iter().zip(&scope.is_used);
        let Some((Choice { file, name, header }, _)) = choices.find(|(_, is_used)| !is_used.get()) else {
            return Ok(());
        };
        let table = file.as_ref().map_or_else(String::new, |file| format!(" named {file}"));
        let message = format!("no table{table} has a column \"{header}\" that could be read as {name}");
        let help = "write the header as the file has it, and give each meaning to one column of a table";
        Err(Diagnostic::new(Code::InvalidSetting, message).with_help(help).into())
    }
}

/// Whether `wanted` is the sheet's name or its file's, with or without the folder and the extension.
fn is_named(wanted: &str, name: &str, path: &str) -> bool {
    let path = Path::new(path.rsplit_once(", sheet ").map_or(path, |(book, _)| book));
    let stems = [Path::new(name), path].into_iter().filter_map(|path| path.file_stem()?.to_str());
    let wanted = wanted.strip_prefix("./").unwrap_or(wanted);
    path.ends_with(wanted) || stems.chain([name]).any(|name| name.to_lowercase() == wanted.to_lowercase())
}

fn is_sheet(wanted: &str, sheet: &Sheet) -> bool {
    is_named(wanted, &sheet.name, sheet.place().file())
}

/// The columns that have this header: as it is written, or else but for case and punctuation.
/// One with no header is `column 3`.
fn headed(wanted: &str, sheet: &Sheet, row: usize) -> Vec<usize> {
    let wanted = sheet::trimmed(wanted);
    let those = |is_it: &dyn Fn(&str) -> bool| -> Vec<usize> {
        sheet.cells(row).filter(|cell| is_it(cell.text)).map(|cell| cell.column).collect()
    };
    let (mut found, bare) = (those(&|text| text == wanted), words(wanted));
    if found.is_empty() && !bare.is_empty() && !wanted.contains('+') {
        found = those(&|text| text.len() <= 4 * wanted.len() + 16 && words(text) == bare);
    }
    if found.is_empty() {
        let numbered = bare.strip_prefix("column").and_then(|number| number.parse::<usize>().ok()?.checked_sub(1));
        found.extend(numbered.filter(|&column| sheet.cell(row, column).is_none()));
    }
    found
}

/// The columns to which the user gave a meaning, if this row is the header.
pub(super) fn chosen<'a>(sheet: &'a Sheet, row: usize, schema: &Schema) -> Vec<Column<'a>> {
    let mut columns = Vec::new();
    for (number, choice) in scope().choices.meanings.iter().enumerate() {
        let is_for_sheet = choice.file.as_ref().is_none_or(|file| is_sheet(file, sheet));
        let Some(meaning) = header::named(&choice.name, schema).filter(|_| is_for_sheet) else { continue };
        let (mut indices, measure) = (headed(&choice.header, sheet, row), meaning.field.measure());
        let is_sum = indices.is_empty() && measure.is_number() && choice.header.contains('+');
        if is_sum {
            let parts = choice.header.split('+').map(|part| headed(part, sheet, row).first().copied());
            indices = parts.collect::<Option<_>>().unwrap_or_default();
        }
        columns.extend(indices.into_iter().map(|index| {
            let header = sheet.cell(row, index).map_or("the unheaded column", |cell| cell.text);
            // `capacity_mw` is the usual name, and says less of the unit than `Size (kW)` does.
            let scale = meaning.scale.filter(|scale| !scale.is_base());
            let scale = scale.or_else(|| header::stated_unit(header, measure)).or(meaning.scale);
            Column { index, header, field: meaning.field, rank: Rank::Chosen { number, is_sum }, scale }
        }));
    }
    columns
}

/// Records that a table has taken this column by the user's choice.
pub(super) fn mark_used(column: &Column<'_>) {
    if let Rank::Chosen { number, .. } = column.rank {
        scope().is_used[number].set(true);
    }
}

/// The name that the user gave a column.
pub(super) fn name_of(column: &Column<'_>) -> Option<String> {
    let Rank::Chosen { number, .. } = column.rank else { return None };
    Some(scope().choices.meanings[number].name.clone())
}

/// The header that the user named for one of these fields of the sheet.
pub(super) fn wanted(sheet: &Sheet, schema: &Schema, fields: &[super::Field]) -> Option<String> {
    let is_for = |choice: &&Choice| {
        choice.file.as_ref().is_none_or(|file| is_sheet(file, sheet))
            && header::named(&choice.name, schema).is_some_and(|meaning| fields.contains(&meaning.field))
    };
    scope().choices.meanings.iter().find(is_for).map(|choice| choice.header.clone())
}

/// The columns that the user leaves out, if this row is the header.
pub(super) fn dismissed(sheet: &Sheet, row: usize) -> Vec<usize> {
    let columns = |text: &String| {
        let for_sheet = text.match_indices(':').find(|&(at, _)| is_sheet(&text[..at], sheet));
        headed(for_sheet.map_or(text, |(at, _)| &text[at + 1..]), sheet, row)
    };
    scope().choices.ignored.iter().flat_map(columns).collect()
}

/// Whether the user leaves out all of the sheet or file of this name.
pub fn is_dismissed(name: &str) -> bool {
    scope().choices.ignored.iter().filter_map(|text| text.strip_suffix(":*")).any(|file| is_named(file, name, name))
}
