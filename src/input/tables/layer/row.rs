//! One row's cells, read as names, numbers, flags and dates.

use std::{borrow::Cow, fmt::Display};

use jiff::SignedDuration;

use super::{
    Field, Measure, Moment, Table,
    columns::Column,
    date::{self, DateFault, DateOrder},
    header::Rank,
    literal,
    measure::Scale,
    number::{Mark, Written, other_mark, shifted, simple_mark, to_ascii},
    sheet::{Cell, CellKind},
    words,
};
use crate::{
    base::{Code, Diagnostic, Error, Place, Result},
    input::attributes::{Owner, Value, Values, service},
};

/// What people write in a cell that they leave empty on purpose.
pub(super) const DASHES: [&str; 4] = ["-", "--", "–", "—"];
/// What they and their programs write where a value is not known.
pub(super) const UNKNOWN: [&str; 5] = ["na", "n/a", "n.a.", "nan", "null"];
/// No bus has as many kV, so a larger number with no unit is in volts.
const MAX_KILOVOLTS: f64 = 2000.0;

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) index: usize,
}

impl<'a> Row<'a> {
    pub fn place(&self) -> Place {
        self.table.sheet.row_place(self.index)
    }

    /// A diagnostic that points at the field's cell, or at the row if it has no such column.
    pub fn about(&self, code: Code, field: Field, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
        let place = self.table.columns.get(field).map_or_else(|| self.place(), |column| self.place_of(column));
        place.about(code, message, help)
    }

    pub(super) fn place_of(&self, column: &Column<'_>) -> Place {
        self.table.sheet.cell_place(self.index, column.index)
    }

    fn refusal(&self, column: &Column<'_>, text: &str, fault: &str, help: impl Into<String>) -> Error {
        let message = format!("{} is \"{}\", {fault}", column.header, &text[..text.floor_char_boundary(60)]);
        self.blame(column.field, self.place_of(column).error(Code::InvalidValue, message, help))
    }

    /// A value that cannot be read may be in a column that only happens to have a header that we know.
    fn blame(&self, field: Field, error: Error) -> Error {
        let is_loose = |column: &&Column<'_>| {
            column.is_guessed() && (column.rank != Rank::Own || field.measure() == Measure::Flag)
        };
        match (error, self.table.columns.get(field).filter(is_loose)) {
            (Error::Invalid(refusal), Some(column)) => refusal.or_ignoring(column.header).into(),
            (error, _) => error,
        }
    }

    #[inline]
    fn cell(&self, field: Field) -> Option<(&'a Column<'a>, Cell<'a>)> {
        let column = self.table.columns.get(field)?;
        Some((column, self.table.sheet.cell(self.index, column.index)?))
    }

    /// The cell as it is written. Of a sum, the first that holds something.
    pub fn text(&self, field: Field) -> Option<&'a str> {
        self.columns_of(field).find_map(|column| self.table.sheet.cell(self.index, column.index)).map(|cell| cell.text)
    }

    /// Whether the field's cell has a value.
    pub fn is_given(&self, field: Field) -> bool {
        self.text(field).is_some_and(|text| !is_blank(text))
    }

    /// Whether the cell in a column has a value.
    pub(super) fn holds(&self, column: usize) -> bool {
        self.table.sheet.cell(self.index, column).is_some_and(|cell| !is_blank(cell.text))
    }

    /// An id or a label.
    #[inline]
    pub fn name(&self, field: Field) -> Result<Option<&'a str>> {
        self.cell(field).map_or(Ok(None), |(column, cell)| self.as_name(column, cell))
    }

    fn as_name(&self, column: &Column<'_>, cell: Cell<'a>) -> Result<Option<&'a str>> {
        self.refuse_error(column, cell)?;
        if cell.kind == CellKind::Date && column.field != Field::Label {
            let help = "a spreadsheet makes a date of a name such as 1-2; format the column as text, and type it again";
            return Err(self.refusal(column, cell.text, "which is a date and not a name", help));
        }
        Ok(Some(cell.text).filter(|text| !DASHES.contains(text)).map(literal::name))
    }

    /// Turns an absent value into an error that names the column.
    pub fn require<T>(&self, field: Field, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| {
            let header = self.table.columns.get(field).map_or_else(|| field.to_string(), |c| c.header.to_owned());
            let help = "fill it in; if the row is a remark or a total, delete it";
            self.about(Code::MissingValue, field, format!("this row has nothing in the column \"{header}\""), help)
                .into()
        })
    }

    fn refuse_error(&self, column: &Column<'_>, cell: Cell<'_>) -> Result<()> {
        if literal::is_error(cell.text) {
            let help = "open the file in a spreadsheet, mend the formula if it fails, and save it";
            return Err(self.refusal(column, cell.text, "which is a formula that gave no value", help));
        }
        Ok(())
    }

    /// Every attribute that the row gives.
    pub fn values(&self) -> Result<Values<'a>> {
        let columns = &self.table.columns.used;
        let mut values = Values::with_capacity(columns.len().min(12));
        for (column, attribute) in columns.iter().filter_map(|column| Some((column, column.field.attribute()?))) {
            let value = match self.value(column) {
                // Whether such a cell is an error depends on the analysis, so it is passed on as it stands.
                Err(_)
                    if column.field.is_specialised()
                        && let Some((_, cell)) = self.cell(column.field) =>
                {
                    Some(Value::new(cell.text, self.place_of(column)))
                }
                value => value?,
            };
            if let Some(value) = value {
                values.set(attribute, value);
            }
        }
        Ok(values)
    }

    /// The field, if it is given, as one of [`Value`]'s methods reads it.
    #[inline]
    pub fn read<T>(
        &self,
        field: Field,
        owner: Owner<'_>,
        parse: impl FnOnce(&Value<'a>, &dyn Display) -> Result<T>,
    ) -> Result<Option<T>> {
        let Some(column) = self.table.columns.get(field) else { return Ok(None) };
        let parsed = self.value(column)?.map(|value| parse(&value, &format_args!("the {field} of {owner}")));
        parsed.transpose().map_err(|error| self.blame(field, error))
    }

    /// The cell in plain spelling, and in its measure's base unit.
    fn value(&self, column: &Column<'_>) -> Result<Option<Value<'a>>> {
        let (sheet, field) = (self.table.sheet, column.field);
        if self.table.columns.addends.iter().any(|addend| addend.field == field) {
            return self.sum(field);
        }
        let Some(cell) = sheet.cell(self.index, column.index) else { return Ok(None) };
        let text = match field.measure() {
            Measure::Text => self.as_name(column, cell)?.map(Cow::Borrowed),
            _ => self.plain(column, cell)?,
        };
        Ok(text.map(|text| Value::in_cell(text, sheet, self.index, column.index)))
    }

    /// The sum of the field's columns, unless all are empty.
    fn sum(&self, field: Field) -> Result<Option<Value<'a>>> {
        let (mut sum, mut empty) = (None, None);
        for column in self.columns_of(field) {
            let cell = self.table.sheet.cell(self.index, column.index);
            let Some(text) = cell.map(|cell| self.plain(column, cell)).transpose()?.flatten() else {
                empty = Some(column);
                continue;
            };
            let no_number = || self.refusal(column, &text, "which is not a number", "write a number such as 12.5");
            *sum.get_or_insert(0.0) += size(&text).ok_or_else(no_number)?;
        }
        if let Some(column) = empty.filter(|_| sum.is_some()) {
            let message = format!("{} has no value here, and adds nothing to the {field}", column.header);
            self.table.warn(self.place_of(column).about(Code::MissingValue, message, "give the value, or write 0"));
        }
        Ok(sum.map(|sum: f64| Value::new(sum.to_string(), self.place())))
    }

    /// The field's column, and any that are added to it.
    fn columns_of(&self, field: Field) -> impl Iterator<Item = &'a Column<'a>> + use<'a> {
        let columns = &self.table.columns;
        columns.used.iter().chain(&columns.addends).filter(move |column| column.field == field)
    }

    pub(super) fn plain(&self, column: &Column<'_>, cell: Cell<'a>) -> Result<Option<Cow<'a, str>>> {
        self.refuse_error(column, cell)?;
        if UNKNOWN.iter().any(|word| word.eq_ignore_ascii_case(cell.text)) {
            let message = format!("{} is \"{}\", which is read as an empty cell", column.header, cell.text);
            self.table.warn(self.about(
                Code::MissingValue,
                column.field,
                message,
                "give the value, or leave the cell empty",
            ));
            return Ok(None);
        }
        if DASHES.contains(&cell.text) {
            return Ok(None);
        }
        let number = if column.field.measure().is_number() { self.number(column, cell)? } else { None };
        Ok(Some(number.unwrap_or(Cow::Borrowed(cell.text))))
    }

    /// `None` if the cell does not even begin with a number.
    fn number(&self, column: &Column<'_>, cell: Cell<'a>) -> Result<Option<Cow<'a, str>>> {
        match self.needs_no_change(column, cell) {
            true => Ok(Some(Cow::Borrowed(cell.text))),
            false => Ok(self.respelt(column, cell)?.map(Cow::Owned)),
        }
    }

    /// Whether the cell is beyond doubt a number in plain spelling and in its base unit.
    fn needs_no_change(&self, column: &Column<'_>, cell: Cell<'_>) -> bool {
        let is_plain = simple_mark(cell.text).is_some_and(|mark| match mark {
            Mark::Doubtful(_) => self.table.known_decimal_marks() == Some(&['.']),
            Mark::Absent | Mark::Certain(_) => true,
        });
        let may_be_volts = || column.field.measure() == Measure::Voltage && size(cell.text) > Some(MAX_KILOVOLTS);
        is_plain
            && column.scale.map_or_else(|| !may_be_volts(), |scale| scale == Scale::ONE)
            && self.table.sheet.format(self.index, cell.column).is_none()
    }

    fn respelt(&self, column: &Column<'_>, cell: Cell<'_>) -> Result<Option<String>> {
        let (measure, text) = (column.field.measure(), to_ascii(cell.text));
        if let Some(time) = date::elapsed(&text).filter(|_| measure == Measure::Duration) {
            return Ok(Some((time.as_secs_f64() / 3600.0).to_string()));
        }
        let Some(written) = Written::split(&text) else { return Ok(None) };
        let no_number = || {
            let fault = if cell.kind == CellKind::Date { "which is a date" } else { "which is not a number" };
            self.refusal(column, cell.text, fault, format!("write a number such as 12.5, in {}", measure.units()))
        };
        let shown = self.shown_unit(column, cell);
        let scale = match written.unit {
            "" => shown.map(|(scale, _)| scale).or(column.scale),
            unit => Some(measure.scale(&words(unit)).ok_or_else(no_number)?),
        };
        let plain = written.plain(self.decimal_mark(column, cell, written.mark())?).ok_or_else(no_number)?;
        let plain = match shown {
            Some((_, shift)) if shift != 0 => shifted(&plain, shift),
            _ => plain,
        };
        let number: f64 = plain.parse().map_err(|_| no_number())?;
        Ok(Some(match scale {
            None if measure == Measure::Voltage && number > MAX_KILOVOLTS => (number / 1e3).to_string(),
            None | Some(Scale::ONE) => plain,
            // Left as text, so that the complement of 99.9999999% keeps its digits.
            Some(_) if measure == Measure::Probability => plain + "%",
            Some(scale) => scale.apply(number).to_string(),
        }))
    }

    /// The unit that a worksheet shows after the number, and the power of ten by which it shifts the number.
    fn shown_unit(&self, column: &Column<'_>, cell: Cell<'_>) -> Option<(Scale, i64)> {
        let measure = column.field.measure();
        let format = self.table.sheet.format(self.index, cell.column).filter(|_| measure.has_units())?;
        let (shown, shift) = (measure.scale(&words(&format.unit)), format.shift());
        // `0.0,"MW"` under a header in kW shows the same quantity.
        let is_same = |(shown, stated): (Scale, Scale)| {
            (shown.apply(10_f64.powi(shift as i32)) / stated.apply(1.0) - 1.0).abs() < 1e-9
        };
        if column.scale.is_none() && shown.is_some() {
            return shown.map(|scale| (scale, shift));
        }
        if !shown.zip(column.scale).is_some_and(is_same) && (column.is_guessed() || column.scale.is_none()) {
            let fault =
                if shown.is_some() { "the header's unit is used" } else { "that is no known unit, and is ignored" };
            let message = format!("the number format of {} shows \"{}\", but {fault}", column.header, format.unit);
            let help = format!("state one unit, in the header: {}", measure.units());
            self.table.warn(self.place_of(column).about(Code::UnitOfMeasure, message, help));
        }
        None
    }

    /// The decimal mark by which to read a number. For `1,234` the table's other numbers decide.
    fn decimal_mark(&self, column: &Column<'_>, cell: Cell<'_>, mark: Mark) -> Result<char> {
        let has_no_thousands = matches!(column.field.measure(), Measure::Probability | Measure::Coordinate);
        let mark = match mark {
            Mark::Absent => return Ok('.'),
            Mark::Doubtful(mark) if cell.kind == CellKind::Text && !has_no_thousands => mark,
            Mark::Doubtful(mark) | Mark::Certain(mark) => return Ok(mark),
        };
        let caution = |reading: &str, help: &str| {
            let message = format!("{} is \"{}\", where the mark is taken for {reading}", column.header, cell.text);
            self.table.warn(self.about(Code::Doubtful, column.field, message, help));
        };
        match (self.table.decimal_marks(), mark, self.table.sheet.delimiter) {
            (&[shown], ..) if shown == mark => Ok(mark),
            (&[_], ..) => {
                caution("a thousands separator", "the table's decimals have the other mark; leave separators out");
                Ok(other_mark(mark))
            }
            ([], '.', Some(b',')) => Ok('.'),
            ([], '.', Some(b'\t' | b'|') | None) => {
                caution("a decimal point", "if it separates thousands, leave it out");
                Ok('.')
            }
            _ => {
                let help = format!("for thousands, leave the mark out; for decimals, write {}0", cell.text);
                Err(self.refusal(column, cell.text, "where the mark could be for decimals or for thousands", help))
            }
        }
    }

    /// The number in a column, in its base unit, if there is one.
    pub(super) fn size(&self, column: &Column<'_>) -> Option<f64> {
        size(&self.number(column, self.table.sheet.cell(self.index, column.index)?).ok()??)
    }

    /// Whether a second column for a field says what the first does, but for rounding, or says nothing.
    pub(super) fn agree(&self, first: &Column<'_>, second: &Column<'_>) -> bool {
        let cell = |column: &Column<'_>| self.table.sheet.cell(self.index, column.index);
        let flag = |column| service(cell(column)?.text);
        match (self.size(first), self.size(second)) {
            (Some(a), Some(b)) if first.field.measure().has_units() => (a - b).abs() <= 1e-4 * a.abs(),
            _ if first.field.measure() == Measure::Flag && flag(first).is_some() && flag(first) == flag(second) => true,
            _ => cell(second).is_none_or(|twin| cell(first).is_some_and(|cell| cell.text == twin.text)),
        }
    }

    /// True unless `in_service` or an opposite, `out_of_service` or `under_construction`, says otherwise.
    pub fn in_service(&self, owner: Owner<'_>) -> Result<bool> {
        let is_out = self.read(Field::OutOfService, owner, Value::is_open)?;
        let is_unbuilt = self.read(Field::Unbuilt, owner, Value::boolean)?;
        let is_in = self.read(Field::InService, owner, Value::is_in_service)?.unwrap_or(true);
        Ok(is_in && is_out != Some(true) && is_unbuilt != Some(true))
    }

    /// A date, perhaps with a time. The order of day and month that its header states beats `order`.
    pub fn moment(&self, field: Field, order: Option<DateOrder>) -> Result<Option<Moment>> {
        let Some((column, cell)) = self.cell(field) else { return Ok(None) };
        self.moment_from(column, cell, cell.text, order).map(Some)
    }

    /// The same, from a part of the cell's text.
    pub(super) fn moment_from(
        &self,
        column: &Column<'_>,
        cell: Cell<'_>,
        text: &str,
        order: Option<DateOrder>,
    ) -> Result<Moment> {
        date::moment(text, DateOrder::stated(column.header).or(order)).map_err(|fault| {
            let iso = "write it as 2027-03-14, or 2027-03-14 16:30".to_owned();
            let (fault, help) = match fault {
                DateFault::Ambiguous(one, other) => (
                    "which is ambiguous: either number could be the month",
                    format!("write {one} or {other}, or put (dd/mm/yyyy) or (mm/dd/yyyy) in the column's header"),
                ),
                DateFault::ShortYear => ("which is ambiguous: the year has only two digits", iso),
                DateFault::SerialNumber => {
                    ("which is a spreadsheet's serial number", "format the column as dates".into())
                }
                DateFault::NoSuchDay => ("but the calendar has no such day", iso),
                DateFault::Offset => (
                    "where what follows the time is no offset from UTC",
                    "write an offset from -12:00 to +14:00; for a range of times, give a start and an end".to_owned(),
                ),
                DateFault::Unknown => ("which is not a date", iso),
            };
            self.refusal(column, cell.text, fault, help)
        })
    }

    /// The time since midnight.
    pub fn time_of_day(&self, field: Field) -> Result<Option<SignedDuration>> {
        self.text(field).map(|text| self.time_of_day_from(field, text)).transpose()
    }

    /// The same, from a part of the cell's text.
    pub fn time_of_day_from(&self, field: Field, part: &str) -> Result<SignedDuration> {
        let (column, cell) = self.require(field, self.cell(field))?;
        let refusal = || self.refusal(column, cell.text, "which is not a time of day", "write it as 16:30");
        date::time_of_day(part).ok_or_else(refusal)
    }
}

/// A number in plain spelling, which may be a percentage.
fn size(plain: &str) -> Option<f64> {
    plain.strip_suffix('%').map_or(plain.parse(), |percent| percent.parse().map(|x: f64| x / 100.0)).ok()
}

/// Whether a cell's text stands for no value.
pub(super) fn is_blank(text: &str) -> bool {
    DASHES.contains(&text) || UNKNOWN.iter().any(|word| word.eq_ignore_ascii_case(text))
}
