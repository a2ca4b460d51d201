//! Finds a sheet's header, and decides which column supplies each field.

use std::cmp::Reverse;

use super::{
    Field, Measure, Schema, Sheet, choices,
    header::{self, Meaning, Rank},
    measure::Scale,
    sheet::Cell,
    vocabulary::{BUSES, GROUPS, SCHEMAS, WEATHER},
    words,
};
use crate::base::{Code, Diagnostic, Error, Result, wording::listed};

/// The header must be among this many rows that hold something.
pub(super) const MAX_TITLE_ROWS: usize = 100;

/// Where the first of a pair states an unusual unit, the second cannot be taken to have the usual one.
const PAIRS: [(Field, Field); 5] = [
    (Field::FailureRate, Field::RepairRate),
    (Field::RepairRate, Field::FailureRate),
    (Field::Mttf, Field::Mttr),
    (Field::Mttr, Field::Mttf),
    (Field::FailureRatePerKm, Field::Length),
];

#[derive(Clone, Copy)]
pub(super) struct Column<'a> {
    pub index: usize,
    pub header: &'a str,
    pub field: Field,
    pub rank: Rank,
    /// `None` where no unit is stated.
    pub scale: Option<Scale>,
}

impl Column<'_> {
    /// Whether its meaning comes from its header, and not from the user.
    pub fn is_guessed(&self) -> bool {
        !matches!(self.rank, Rank::Chosen { .. })
    }
}

/// A sheet's header, understood.
#[derive(Clone)]
pub(super) struct Columns<'a> {
    pub header_row: usize,
    /// The first row under the header and its row of units.
    pub first_row: usize,
    /// One for each field present, from left to right.
    pub used: Vec<Column<'a>>,
    /// Further columns with as good a claim to a field, which must agree with the one used.
    pub twins: Vec<Column<'a>>,
    /// Further columns that are added to the one used.
    pub addends: Vec<Column<'a>>,
    /// Further columns with a weaker claim to a field, which are not read.
    pub rivals: Vec<Column<'a>>,
    /// The columns that the user leaves out, and those whose values do not fit their headers.
    pub dismissed: Vec<usize>,
}

/// Whether the sheet has the columns that the schema requires.
pub fn fits(sheet: &Sheet, schema: &Schema) -> bool {
    best_row(sheet, schema).is_some_and(|row| row.is_complete)
}

/// Whether the sheet, read by this schema, has a column for the field.
pub fn has_field(sheet: &Sheet, schema: &Schema, field: Field) -> bool {
    best_row(sheet, schema)
        .is_some_and(|claim| known_columns(sheet, claim.row.0, schema).iter().any(|c| c.field == field))
}

/// The kind of table that the sheet fits best, if it fits any.
pub fn likeliest_schema(sheet: &Sheet) -> Option<&'static Schema> {
    let fitting = SCHEMAS.iter().filter_map(|&schema| Some((schema, best_row(sheet, schema)?)));
    fitting.filter(|(_, row)| row.is_complete).min_by_key(|(_, row)| Reverse(row.known)).map(|(schema, _)| schema)
}

/// A row's claim to be the header. The greatest is the best.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    is_complete: bool,
    known: usize,
    row: Reverse<usize>,
}

fn best_row(sheet: &Sheet, schema: &Schema) -> Option<Claim> {
    let claim = |row| {
        let columns = known_columns(sheet, row, schema);
        // `Net MW` may be a unit's capacity, but does not make a table one of units.
        let known =
            columns.iter().filter(|column| column.rank != Rank::Remarked && !column.field.is_incidental()).count();
        Claim { is_complete: lacking(&columns, schema).is_empty(), known, row: Reverse(row) }
    };
    // Once a row is complete, only one with more words than it has known columns can beat it.
    let words = |row| sheet.cells(row).filter(|cell| cell.text.contains(char::is_alphabetic)).count();
    (0..sheet.rows().min(MAX_TITLE_ROWS)).fold(None, |best: Option<Claim>, row| match best {
        Some(best) if best.is_complete && words(row) <= best.known => Some(best),
        best => best.max(Some(claim(row))),
    })
}

fn known_columns<'a>(sheet: &'a Sheet, row: usize, schema: &Schema) -> Vec<Column<'a>> {
    let (mut columns, mut settled) = (choices::chosen(sheet, row, schema), choices::dismissed(sheet, row));
    settled.extend(columns.iter().map(|column| column.index));
    let known = sheet.cells(row).filter(|cell| !settled.contains(&cell.column)).filter_map(|cell| {
        let Meaning { field, rank, scale } = header::meaning(cell.text, schema)?;
        // Few analyses use these, so one in an unknown unit is ignored, and does not stop the others.
        let is_unclear = rank == Rank::Qualified && field.is_specialised() && field.measure().is_number();
        (!is_unclear).then_some(Column { index: cell.column, header: cell.text, field, rank, scale })
    });
    columns.extend(known);
    // `bus1` is the far end after `bus0`, but the near end before `bus2`.
    let position = |header| columns.iter().position(|c| c.field == Field::To && words(c.header) == header);
    if let Some((first, _)) = position("bus1").zip(position("bus2"))
        && columns.iter().all(|column| column.field != Field::From)
    {
        columns[first].field = Field::From;
    }
    columns
}

fn lacking(columns: &[Column<'_>], schema: &Schema) -> Vec<(&'static str, &'static [Field])> {
    let is_absent = |fields: &[Field]| !columns.iter().any(|column| fields.contains(&column.field));
    schema.required.iter().filter(|(_, fields)| is_absent(fields)).copied().collect()
}

impl<'a> Columns<'a> {
    /// The columns at `unfit` are left out.
    pub fn find(sheet: &'a Sheet, schema: &Schema, unfit: &[usize]) -> Result<Self> {
        let Some(Claim { is_complete, row: Reverse(header_row), .. }) = best_row(sheet, schema) else {
            let help = format!("{} begins with a header such as {}", schema.title, schema.example);
            return Err(sheet.place().error(Code::Empty, "the table is empty", help));
        };
        if !is_complete {
            return Err(incomplete(sheet, header_row, schema));
        }
        let mut known = known_columns(sheet, header_row, schema);
        known.retain(|column| !unfit.contains(&column.index));
        for column in known.iter_mut().filter(|column| is_load_flag(sheet, header_row, column)) {
            column.field = Field::IsLoad;
        }
        known.sort_by_key(|column| column.rank);
        let mut columns = Self {
            header_row,
            first_row: header_row + 1,
            used: Vec::new(),
            twins: Vec::new(),
            addends: Vec::new(),
            rivals: Vec::new(),
            dismissed: [&choices::dismissed(sheet, header_row), unfit].concat(),
        };
        for column in known {
            match columns.get(column.field) {
                None => columns.used.push(column),
                Some(better) if better.rank != column.rank => columns.rivals.push(column),
                Some(_) if matches!(column.rank, Rank::Chosen { is_sum: true, .. }) => columns.addends.push(column),
                Some(_) => columns.twins.push(column),
            }
        }
        columns.used.sort_by_key(|column| column.index);
        columns.used.iter().for_each(choices::mark_used);
        columns.take_row_of_units(sheet)?;
        columns.take_units_above(sheet);
        refuse_column_of_units(sheet, &columns)?;
        columns.check_units(sheet)?;
        Ok(columns)
    }

    /// Whether it has every column that the schema requires.
    pub fn is_complete(&self, schema: &Schema) -> bool {
        lacking(&self.used, schema).is_empty()
    }

    #[inline]
    pub fn get(&self, field: Field) -> Option<&Column<'a>> {
        self.used.iter().find(|column| column.field == field)
    }

    /// A row under the header such as `-,MW,%`.
    fn take_row_of_units(&mut self, sheet: &Sheet) -> Result<()> {
        let row = self.first_row;
        if row == sheet.rows() {
            return Ok(());
        }
        let unit = |column: &Column<'_>| sheet.cell(row, column.index).map_or_else(String::new, |c| words(c.text));
        let is_unit = |column: &Column<'_>| column.field.measure().scale(&unit(column)).is_some();
        let is_datum = |text: &str| text.starts_with(|c: char| c.is_ascii_digit()) && !text.starts_with("1/");
        if !self.used.iter().any(is_unit) || sheet.cells(row).any(|cell| is_datum(cell.text)) {
            return Ok(());
        }
        let measured = |column: &&mut Column<'_>| column.field.measure().has_units() && !unit(column).is_empty();
        for column in self.used.iter_mut().chain(&mut self.twins).chain(&mut self.addends).filter(measured) {
            let stated = column.field.measure().scale(&unit(column));
            if stated.is_none() || column.scale.is_some_and(|scale| Some(scale) != stated) {
                let text = sheet.cell(row, column.index).map_or("", |cell| cell.text);
                let message = format!("the unit \"{text}\" does not fit the column {}", column.header);
                let help = format!("state one unit, in the header: {}", column.field.measure().units());
                return Err(sheet.cell_place(row, column.index).error(Code::UnitOfMeasure, message, help));
            }
            column.scale = stated;
        }
        self.first_row += 1;
        Ok(())
    }

    /// A unit alone in the cell over a header, which would otherwise pass for a title.
    fn take_units_above(&mut self, sheet: &Sheet) {
        let Some(row) = self.header_row.checked_sub(1) else { return };
        for column in self.used.iter_mut().chain(&mut self.addends).filter(|column| column.scale.is_none()) {
            // One letter is more likely to name a group of columns.
            let unit = sheet.cell(row, column.index).map(|cell| words(cell.text)).filter(|u| u.len() > 1 || u == "%");
            column.scale = unit.and_then(|unit| column.field.measure().scale(&unit));
        }
    }

    fn check_units(&self, sheet: &Sheet) -> Result<()> {
        let refuse = |column: &Column<'_>, message: String| {
            let help = format!("in its header, state {}", column.field.measure().units());
            let refusal = sheet.cell_place(self.header_row, column.index).about(Code::UnitOfMeasure, message, help);
            Err(refusal.or_column(column.field.with_unit(), column.header).or_ignoring(column.header).into())
        };
        let needs_unit = |field: Field| {
            field.measure().has_units() && field.measure() != Measure::Coordinate || field == Field::Customers
        };
        if let Some(column) = self.used.iter().find(|c| c.rank == Rank::Qualified && needs_unit(c.field)) {
            return refuse(column, format!("the unit of the column \"{}\" is not known", column.header));
        }
        let pairs = PAIRS.iter().filter_map(|&(first, second)| self.get(first).zip(self.get(second)));
        for (first, second) in pairs {
            if first.scale.is_some_and(|scale| scale != Scale::ONE) && second.scale.is_none() {
                return refuse(second, format!("\"{}\" has a unit, but \"{}\" has none", first.header, second.header));
            }
        }
        Ok(())
    }
}

/// Databases export `load,unit` with `kW` in every row, and nothing says which column that is for.
fn refuse_column_of_units(sheet: &Sheet, columns: &Columns<'_>) -> Result<()> {
    let Columns { header_row, first_row, ref dismissed, .. } = *columns;
    let names_units =
        |header: &Cell<'_>| matches!(words(header.text).as_str(), "unit" | "units" | "uom" | "unitofmeasure");
    let Some(header) = sheet.cells(header_row).find(names_units).filter(|cell| !dismissed.contains(&cell.column))
    else {
        return Ok(());
    };
    let is_other_unit =
        |cell: &Cell<'_>| ["kW", "kVA", "GW", "%"].iter().any(|unit| unit.eq_ignore_ascii_case(cell.text));
    let mut cells = (first_row..sheet.rows()).filter_map(|row| Some((row, sheet.cell(row, header.column)?)));
    let Some((row, cell)) = cells.find(|(_, cell)| is_other_unit(cell)) else { return Ok(()) };
    let message = format!("the unit {} is in a column of its own, where it would be ignored", cell.text);
    let help = format!("remove that column, and state the unit in a header, as in load ({})", cell.text);
    Err(sheet.cell_place(row, header.column).about(Code::UnitOfMeasure, message, help).or_ignoring(header.text).into())
}

/// A bus table's `load` is true or false, as in DOT, unless it holds other numbers than 0 and 1.
fn is_load_flag(sheet: &Sheet, header_row: usize, column: &Column<'_>) -> bool {
    let mut cells = (header_row + 1..sheet.rows()).filter_map(|row| sheet.cell(row, column.index));
    column.field == Field::Demand
        && column.is_guessed()
        && words(column.header) == "load"
        && cells.all(|cell| matches!(cell.text, "0" | "1") || !cell.text.contains(char::is_numeric))
}

/// The kind of table that has this header, if it is one that only adds to a network.
fn laid_over(sheet: &Sheet, row: usize) -> Option<&'static Schema> {
    let has = |schema, field| known_columns(sheet, row, schema).iter().any(|column| column.field == field);
    let telling = [(&GROUPS, Field::Members), (&WEATHER, Field::FailureShare)];
    telling.into_iter().find(|&(schema, field)| has(schema, field)).map(|(schema, _)| schema)
}

fn incomplete(sheet: &Sheet, row: usize, schema: &Schema) -> Error {
    let lacking = lacking(&known_columns(sheet, row, schema), schema);
    let headers = listed(sheet.cells(row).map(|cell| &cell.text[..cell.text.floor_char_boundary(30)]), 12);
    let names: Vec<&str> = lacking.iter().map(|&(name, _)| name).collect();
    let message = format!("the table has no column for {}: its header has {headers}", names.join(", nor for "));
    let refusal = Diagnostic::new(Code::MissingColumn, message).at(sheet.row_place(row));
    if let Some(header) = lacking.iter().find_map(|(_, fields)| choices::wanted(sheet, schema, fields)) {
        return refusal.with_help(format!("it has no \"{header}\"; write the header as the file has it")).into();
    }
    let refusal = match lacking[0] {
        (name, fields) if name.contains(' ') => refusal.or_column(fields[0], "HEADER"),
        (name, _) => refusal.or_column(name, "HEADER"),
    };
    let help = format!("{} has a header such as {}", schema.title, schema.example);
    let refusal = match likeliest_schema(sheet) {
        _ if let Some(other) = laid_over(sheet, row).filter(|&other| other != schema) => {
            let help = format!("this looks like {}, which is laid over a network", other.title);
            refusal.with_help(help).suggesting(sheet.place().file())
        }
        None => refusal.with_help(help),
        Some(other) if other == &BUSES => {
            let home = "goes in a sheet named buses, or is laid over a network if it has a column demand_mw or source";
            let help = format!("{help}; this looks like {}, which {home}", other.title);
            refusal.with_help(help).suggesting(sheet.place().file())
        }
        Some(other) => refusal.with_help(format!("{help}; this looks like {}", other.title)),
    };
    refusal.into()
}
