//! A sheet read as one kind of table.

use std::cell::{OnceCell, RefCell, RefMut};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{
    Field, Measure, Row, Schema, Sheet, body, choices,
    columns::{Column, Columns},
    fit,
    header::Rank,
    hidden, ignored,
    number::{Mark, Written, simple_mark, to_ascii},
    sheet::CellKind,
    words,
};
use crate::{
    base::{
        Code, Diagnostic, Error, Place, Result, threads,
        wording::{counted, listed},
    },
    input::limits,
};

/// For each figure that another needs: the code of its lack, a header for it, and the columns that could give it.
const COMPANIONS: [(Code, &str, &[Field]); 4] = [
    (Code::NoRepairTime, "repair_time_h", &[Field::RepairTime, Field::Mttr, Field::RepairRate]),
    (Code::NoMttr, "mttr_h", &[Field::Mttr, Field::RepairTime, Field::RepairRate]),
    (Code::NoLength, "length_km", &[Field::Length]),
    (Code::NoServiceHours, "service_hours", &[Field::ServiceHours]),
];

/// Each costs a pass over the table.
const MAX_MISFITS: usize = 32;

/// The rows that a thread takes at a time. A table of no more is not worth a thread.
const ROWS_PER_TASK: usize = 1 << 14;

/// What reading has to tell the user.
#[derive(Default)]
pub struct Remarks {
    pub warnings: Vec<Diagnostic>,
    pub notes: Vec<String>,
}

pub struct Table<'a> {
    pub(super) sheet: &'a Sheet,
    pub(super) columns: Columns<'a>,
    pub(super) schema: &'static Schema,
    /// Spare columns that the reader has taken, without their headers.
    pub(super) adopted: RefCell<Vec<Column<'static>>>,
    rows: Vec<usize>,
    decimal_marks: OnceCell<Vec<char>>,
    warnings: RefCell<Vec<Diagnostic>>,
}

impl<'a> Table<'a> {
    /// Reads a sheet with `read`, then adds its warnings and a note of the columns used to `remarks`.
    pub fn read<T>(
        sheet: &'a Sheet,
        schema: &'static Schema,
        remarks: &mut Remarks,
        read: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<T> {
        let table = Self::fitted(sheet, schema, &mut remarks.warnings)?;
        table.check_twins()?;
        let value = read(&table).map_err(|error| table.blame_ignored(error).or_at(sheet.place()))?;
        let ignored = table.ignored();
        remarks.notes.push(table.note(&ignored));
        let of_cells = table.warnings.take();
        remarks.warnings.extend(sheet.warnings.iter().cloned().chain(hidden::warnings(&table)));
        remarks.warnings.extend(ignored::warnings(&table, &ignored));
        remarks.warnings.extend(of_cells);
        Ok(value)
    }

    /// The table without the columns whose values do not fit their headers.
    fn fitted(sheet: &'a Sheet, schema: &'static Schema, warnings: &mut Vec<Diagnostic>) -> Result<Self> {
        let (mut unfit, mut reasons) = (Vec::new(), Vec::<Diagnostic>::new());
        loop {
            let (columns, mut of_rows) = (Columns::find(sheet, schema, &unfit)?, Vec::new());
            if let Some(reason) = reasons.pop_if(|_| !columns.is_complete(schema)) {
                return Err(reason.with_code(Code::MissingColumn).into());
            }
            let rows = body::data_rows(sheet, &columns, &mut of_rows)?;
            let (adopted, decimal_marks, of_cells) = Default::default();
            let mut table = Self { sheet, columns, schema, adopted, rows, decimal_marks, warnings: of_cells };
            // No network or fleet can have so many rows, and its refusal should not wait.
            if table.rows.len() > limits::BRANCHES.max {
                warnings.extend(of_rows);
                return Ok(table);
            }
            if let Some((column, reason)) = fit::misfit(&table) {
                unfit.push(column);
                reasons.extend(reason);
                if unfit.len() < MAX_MISFITS {
                    continue;
                }
                let help = "keep only the columns that are needed";
                return Err(table.header_place().error(Code::TableLayout, "too many columns have one meaning", help));
            }
            warnings.extend(of_rows.into_iter().chain(reasons).chain(fit::doubts(&mut table)));
            // Reading the cells in earnest warns of them again.
            table.warnings.take();
            return Ok(table);
        }
    }

    /// The cells of the header, each with its column.
    pub(super) fn headers_at(&self) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
        self.sheet.cells(self.columns.header_row).map(|cell| (cell.column, cell.text))
    }

    pub(super) fn headers(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.headers_at().map(|(_, text)| text)
    }

    /// The cells of a column that hold a value.
    pub(super) fn texts(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows()
            .filter(move |row| row.holds(column))
            .filter_map(move |row| Some(self.sheet.cell(row.index, column)?.text))
    }

    /// A diagnostic that points at a column's header.
    pub(super) fn about_column(
        &self,
        column: usize,
        code: Code,
        message: String,
        help: impl Into<String>,
    ) -> Diagnostic {
        self.sheet.cell_place(self.columns.header_row, column).about(code, message, help)
    }

    /// A warning about the field's column, which settling that column or leaving it out silences.
    pub fn doubt(&self, field: Field, message: &str, help: &str) {
        if let Some(column) = self.columns.get(field).filter(|column| column.is_guessed()) {
            let warning = self.about_column(column.index, Code::Doubtful, message.to_owned(), help);
            self.warn(warning.or_column(field, column.header).or_ignoring(column.header));
        }
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        self.rows.iter().map(|&index| Row { table: self, index })
    }

    /// One item for each row of a long table, made on every thread from copies of `blank`.
    ///
    /// There are none if `make` declines a row, fails or warns. The caller then reads the rows in
    /// turn, so that what it has to say comes in their order.
    pub fn map_quiet_rows<T: Clone + Send>(
        &self,
        blank: T,
        make: impl Fn(&Table<'_>, Row<'_>) -> Option<T> + Sync,
    ) -> Option<Vec<T>> {
        if self.rows.len() <= ROWS_PER_TASK {
            return None;
        }
        threads::ensure();
        let part = |rows: &[usize]| Self {
            columns: self.columns.clone(),
            adopted: self.adopted.clone(),
            rows: rows.to_vec(),
            decimal_marks: self.decimal_marks().to_vec().into(),
            warnings: RefCell::default(),
            ..*self
        };
        let parts: Vec<Self> = self.rows.chunks(ROWS_PER_TASK).map(part).collect();
        let mut items: Vec<T> = rayon::iter::repeat_n(blank, self.rows.len()).collect();
        parts.into_par_iter().zip(items.par_chunks_mut(ROWS_PER_TASK)).try_for_each(|(part, items)| {
            for (row, item) in part.rows().zip(items) {
                *item = make(&part, row)?;
            }
            part.warnings().is_empty().then_some(())
        })?;
        Some(items)
    }

    /// Up to so many rows, spread over the table.
    pub(super) fn sample(&self, most: usize) -> impl Iterator<Item = Row<'_>> {
        self.rows.iter().step_by(self.rows.len() / most + 1).map(|&index| Row { table: self, index })
    }

    /// Fails if there is only a header. `things` are what its rows would be.
    pub fn require_rows(&self, things: &str) -> Result<()> {
        if self.rows.is_empty() {
            let refusal = Diagnostic::new(Code::Empty, format!("the table has a header but no {things}"));
            return Err(refusal.with_help("add a row under the header for each").at(self.header_place()).into());
        }
        Ok(())
    }

    pub fn has(&self, field: Field) -> bool {
        self.columns.get(field).is_some()
    }

    pub fn fields(&self) -> impl Iterator<Item = Field> {
        self.columns.used.iter().map(|column| column.field)
    }

    /// The header of a field's column, as [`words`] leaves it; empty if there is none.
    /// A name that the user gave the column comes first.
    pub fn header(&self, field: Field) -> String {
        self.columns
            .get(field)
            .map_or_else(String::new, |column| words(&(choices::name_of(column).unwrap_or_default() + column.header)))
    }

    /// Whether the field's meaning comes from just this header. It is quick enough to ask of every row.
    pub fn is_headed(&self, field: Field, header: &str) -> bool {
        self.columns.get(field).is_some_and(|column| column.is_guessed() && column.header.eq_ignore_ascii_case(header))
    }

    pub fn header_place(&self) -> Place {
        self.sheet.row_place(self.columns.header_row)
    }

    pub fn warn(&self, warning: Diagnostic) {
        self.warnings().push(warning);
    }

    /// No cell may be read while this is held, since reading may warn too.
    pub fn warnings(&self) -> RefMut<'_, Vec<Diagnostic>> {
        self.warnings.borrow_mut()
    }

    /// The decimal marks of those numbers in the table that leave no doubt: none, one or both.
    pub(super) fn decimal_marks(&self) -> &[char] {
        self.decimal_marks.get_or_init(|| {
            let adopted = self.adopted.borrow();
            let columns = || self.columns.used.iter().chain(&self.columns.addends).chain(adopted.iter());
            let numeric = || columns().filter(|column| column.field.measure().is_number());
            let (numeric, mut marks): (Vec<_>, _) = (numeric().collect(), Vec::new());
            for mark in self.rows.iter().flat_map(|&row| numeric.iter().filter_map(move |c| self.decimal_mark(row, c)))
            {
                if !marks.contains(&mark) {
                    marks.push(mark);
                }
            }
            marks
        })
    }

    /// The same, if they have been looked for.
    pub(super) fn known_decimal_marks(&self) -> Option<&[char]> {
        self.decimal_marks.get().map(Vec::as_slice)
    }

    fn decimal_mark(&self, row: usize, column: &Column<'_>) -> Option<char> {
        let cell = self.sheet.cell(row, column.index).filter(|cell| cell.kind == CellKind::Text)?;
        match simple_mark(cell.text).or_else(|| Some(Written::split(&to_ascii(cell.text))?.mark()))? {
            Mark::Certain(mark) => Some(mark),
            Mark::Doubtful(mark) if column.field.measure() == Measure::Probability => Some(mark),
            Mark::Doubtful(_) | Mark::Absent => None,
        }
    }

    fn check_twins(&self) -> Result<()> {
        for twin in &self.columns.twins {
            let Some(used) = self.columns.get(twin.field) else { continue };
            if let Some(row) = self.rows().find(|row| !row.agree(used, twin)) {
                let (first, second) = (used.header, twin.header);
                let message = format!("the columns {first} and {second} mean the same, but disagree");
                let help = "remove or rename the one that is not wanted";
                let refusal = self.sheet.cell_place(row.index, twin.index).about(Code::Contradiction, message, help);
                // No option can tell two equal headers apart.
                return Err(if first == second {
                    refusal
                } else {
                    refusal.or_column(twin.field, first).or_ignoring(second)
                }
                .into());
            }
        }
        Ok(())
    }

    /// The columns that hold data which is not read, from left to right.
    fn ignored(&self) -> Vec<usize> {
        let is_filled = self.sheet.filled_columns(&self.rows);
        let adopted = self.adopted.borrow();
        let used = self.columns.used.iter().chain(&self.columns.addends).chain(adopted.iter());
        let used: FxHashSet<usize> = used.map(|column| column.index).collect();
        (0..is_filled.len()).filter(|&index| is_filled[index] && !used.contains(&index)).collect()
    }

    fn title(&self, column: usize) -> String {
        let header = self.sheet.cell(self.columns.header_row, column);
        header.map_or_else(|| format!("column {}", column + 1), |cell| cell.text.to_owned())
    }

    /// Where an error is for want of a figure that has no column, it may be in one that was ignored.
    fn blame_ignored(&self, error: Error) -> Error {
        let Some(fault) = error.diagnostic() else { return error };
        let lacking = COMPANIONS.iter().find(|(code, ..)| *code == fault.code());
        let Some((_, header, _)) = lacking.filter(|(.., fields)| !fields.iter().any(|&field| self.has(field))) else {
            return error;
        };
        let ignored = self.ignored();
        let titles = listed(ignored.iter().map(|&column| format!("\"{}\"", self.title(column))), 12);
        let (subject, holder) = match ignored.len() {
            0 => return error,
            1 => (format!("the column {titles} was"), "it"),
            _ => (format!("the columns {titles} were"), "one"),
        };
        let help =
            format!("{subject} ignored; if {holder} holds this, give it the header {header}, or the like in its unit");
        let holder = if let [only] = ignored[..] { self.title(only) } else { "HEADER".to_owned() };
        fault.clone().with_help(help).or_column(header, &holder).into()
    }

    fn note(&self, ignored: &[usize]) -> String {
        let used = self.columns.used.iter().map(|column| {
            let is_evident = words(column.header).contains(&words(&column.field.to_string()));
            match column.rank {
                Rank::Chosen { .. } => {
                    let addends = self.columns.addends.iter().filter(|addend| addend.field == column.field);
                    let titles: Vec<_> = [column].into_iter().chain(addends).map(|c| self.title(c.index)).collect();
                    format!("{} (as {})", titles.join(" + "), choices::name_of(column).unwrap_or_default())
                }
                Rank::Fallback(_) | Rank::Averaged(_) | Rank::Remarked if !is_evident => {
                    format!("{} (as {})", column.header, column.field)
                }
                _ => column.header.to_owned(),
            }
        });
        let adopted = self.adopted.borrow();
        let used = used.chain(adopted.iter().map(|column| self.title(column.index)));
        let mut note = format!("{}: used {}", self.sheet.name, listed(used, usize::MAX));
        if !ignored.is_empty() {
            note += &format!("; ignored {}", listed(ignored.iter().map(|&index| self.title(index)), 12));
        }
        let is_title = |&row: &usize| !self.sheet.cell(row, 0).is_some_and(|cell| cell.text.starts_with('#'));
        match (0..self.columns.header_row).filter(is_title).count() {
            0 => note,
            titles => format!("{note}; skipped {} above the header", counted(titles, "row")),
        }
    }
}
