//! A result as an xlsx workbook: its findings and single figures, and a sheet for each list of its JSON.

use std::fmt;

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet, XlsxError};
use serde::{
    Deserialize, Deserializer,
    de::{MapAccess, SeqAccess, Visitor},
};

use super::flags;
use crate::base::{Code, Diagnostic, Error, Result, threads};

/// The most characters in a cell, and in a sheet's name.
const CELL_LENGTH: usize = 32_767;
const NAME_LENGTH: usize = 31;
/// The first of these that a row has tells the rows of its own lists apart from other rows'.
const KEYS: [&str; 5] = ["id", "name", "value", "start", "ids"];

/// JSON whose fields keep their order, which is that of the columns.
#[derive(Clone)]
enum Value {
    Null,
    Flag(bool),
    Number(f64),
    Text(String),
    List(Vec<Value>),
    Fields(Fields),
}

type Fields = Vec<(String, Value)>;

struct Sheet {
    name: String,
    rows: Vec<Fields>,
}

/// `findings` are the paragraphs that lead the summary.
pub(super) fn of(json: &[u8], findings: &[String]) -> Result<Vec<u8>> {
    let document = serde_json::from_slice(json).map_err(|error| Diagnostic::new(Code::Output, error.to_string()))?;
    let (mut summary, mut sheets) = (Vec::new(), Vec::new());
    flatten("", document, &mut summary, &mut |name, list| add_sheet(&mut sheets, name, &[], list));
    let help = flags::or_else("keep fewer rows with --top N, or write FILE.csv", "keep fewer rows, or write CSV");
    save(sheets.len() + 1, "result", help, |book| {
        fill_summary(book.add_worksheet(), findings, &summary)?;
        sheets.iter().try_for_each(|sheet| sheet.fill(book.add_worksheet()))
    })
}

/// The bytes of a workbook to which `fill` adds so many `sheets`. `help` is the way out if it cannot hold `what`.
pub(super) fn save(
    sheets: usize,
    what: &str,
    help: &str,
    fill: impl FnOnce(&mut Workbook) -> Result<(), XlsxError>,
) -> Result<Vec<u8>> {
    let refusal = |message: String| Error::from(Diagnostic::new(Code::Output, message).with_help(help));
    // The library that writes workbooks starts a thread for each sheet, and panics if it cannot.
    if !threads::can_start(sheets) {
        return Err(refusal("a workbook needs a thread for each sheet, and the system allows too few".to_owned()));
    }
    let mut workbook = Workbook::new();
    let saved = fill(&mut workbook).and_then(|()| workbook.save_to_buffer());
    saved.map_err(|error| refusal(format!("a workbook cannot hold this {what}: {error}")))
}

/// Adds the cells of `value` to `row`, and hands on each list that needs rows of its own.
fn flatten(name: &str, value: Value, row: &mut Fields, apart: &mut dyn FnMut(&str, Vec<Value>)) {
    let range = [("_bounds", ""), ("_interval", "_95")].into_iter().find_map(|(end, level)| {
        name.strip_suffix(end).map(|figure| ["lower", "upper"].map(|side| format!("{figure}_{side}{level}")))
    });
    match (value, range) {
        (Value::List(ends), Some(names)) => row.extend(names.into_iter().zip(ends)),
        (Value::Fields(fields), _) => {
            for (field, value) in fields {
                flatten(&if name.is_empty() { field } else { format!("{name}_{field}") }, value, row, apart);
            }
        }
        (Value::List(list), _) if list.is_empty() => {}
        (Value::List(list), _) => match list.iter().map(Value::text).collect::<Option<Vec<_>>>() {
            Some(texts) => row.push((name.to_owned(), Value::Text(texts.join("; ")))),
            None => apart(name, list),
        },
        (value, _) => row.push((name.to_owned(), value)),
    }
}

/// Adds rows to the sheet `name`. Each starts with `keys`, which name the row that held the list.
fn add_sheet(sheets: &mut Vec<Sheet>, name: &str, keys: &[(String, Value)], list: Vec<Value>) {
    let at = sheets.iter().position(|sheet| sheet.name == name).unwrap_or_else(|| {
        sheets.push(Sheet { name: name.to_owned(), rows: Vec::new() });
        sheets.len() - 1
    });
    for (number, item) in (1_u32..).zip(list) {
        let (mut row, mut inner) = (keys.to_vec(), Vec::new());
        let column = if matches!(item, Value::Fields(_)) { "" } else { "item" };
        flatten(column, item, &mut row, &mut |field, list| inner.push((field.to_owned(), list)));
        if !inner.is_empty() {
            let own = KEYS.iter().find_map(|key| row[keys.len()..].iter().find(|(field, _)| field == key).cloned());
            let (field, value) = own.unwrap_or_else(|| {
                row.insert(keys.len(), ("row".to_owned(), Value::Number(number.into())));
                row[keys.len()].clone()
            });
            let keys = [keys, &[(format!("{name}_{field}"), value)]].concat();
            for (field, list) in inner {
                add_sheet(sheets, &format!("{name}_{field}"), &keys, list);
            }
        }
        sheets[at].rows.push(row);
    }
}

fn fill_summary(sheet: &mut Worksheet, findings: &[String], fields: &Fields) -> Result<(), XlsxError> {
    sheet.set_name("summary")?.set_column_width(0, 44)?.set_column_width(1, 24)?;
    for (row, finding) in (0..).zip(findings) {
        sheet.write_string(row, 0, within_cell(finding))?;
    }
    for (row, (name, value)) in (findings.len() as u32 + 1..).zip(fields) {
        sheet.write_string_with_format(row, 0, name, &Format::new().set_bold())?;
        value.write(name, sheet, row, 1)?;
    }
    Ok(())
}

impl Sheet {
    /// A column that only some rows have, such as a bound, stands after the one that it follows there.
    fn columns(&self) -> Vec<&str> {
        let mut columns: Vec<&str> = Vec::new();
        for row in &self.rows {
            let mut next = 0;
            for (name, _) in row {
                next = 1 + position(&columns, name, next).unwrap_or_else(|| {
                    columns.insert(next, name);
                    next
                });
            }
        }
        columns
    }

    fn fill(&self, sheet: &mut Worksheet) -> Result<(), XlsxError> {
        let (columns, bold) = (self.columns(), Format::new().set_bold());
        // The end of a long name is what tells it from the others.
        let name: String = self.name.chars().skip(self.name.chars().count().saturating_sub(NAME_LENGTH)).collect();
        sheet.set_name(name)?.set_freeze_panes(1, 0)?;
        for (column, name) in (0..).zip(&columns) {
            sheet.write_string_with_format(0, column, *name, &bold)?;
        }
        for (number, row) in (1..).zip(&self.rows) {
            let mut column = 0;
            for (name, value) in row {
                column = position(&columns, name, column).unwrap_or(column);
                value.write(name, sheet, number, column as u16)?;
            }
        }
        sheet.autofilter(0, 0, self.rows.len() as u32, columns.len().saturating_sub(1) as u16)?;
        sheet.set_autofit_max_width(360).autofit();
        Ok(())
    }
}

/// Looks from `likely` on first, since most rows have their cells in the columns' order.
fn position(columns: &[&str], name: &str, likely: usize) -> Option<usize> {
    (likely..columns.len()).chain(0..likely).find(|&at| columns[at] == name)
}

fn within_cell(text: &str) -> String {
    const CUT: &str = " … (cut short; JSON has it all)";
    if text.chars().count() <= CELL_LENGTH {
        return text.to_owned();
    }
    text.chars().take(CELL_LENGTH - CUT.len()).chain(CUT.chars()).collect()
}

impl Value {
    fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// Text is always written as a string, so no name can be a formula.
    fn write(&self, name: &str, sheet: &mut Worksheet, row: u32, column: u16) -> Result<(), XlsxError> {
        let is_date = matches!(name.rsplit('_').next(), Some("start" | "end" | "day"));
        match self {
            Self::Flag(flag) => sheet.write_boolean(row, column, *flag),
            Self::Number(number) => sheet.write_number(row, column, *number),
            Self::Text(text) if is_date && let Ok(date) = ExcelDateTime::parse_from_str(text) => {
                sheet.write_datetime_with_format(row, column, date, &Format::new().set_num_format("yyyy-mm-dd hh:mm"))
            }
            Self::Text(text) => sheet.write_string(row, column, within_cell(text)),
            Self::Null | Self::List(_) | Self::Fields(_) => return Ok(()),
        }
        .map(drop)
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(AnyValue)
    }
}

struct AnyValue;

impl<'de> Visitor<'de> for AnyValue {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("JSON")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, flag: bool) -> Result<Value, E> {
        Ok(Value::Flag(flag))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(Value::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value, E> {
        Ok(Value::Number(number as f64))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        Ok(Value::Number(number))
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(Value::Text(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose()).collect::<Result<_, _>>().map(Value::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Value, A::Error> {
        std::iter::from_fn(|| fields.next_entry().transpose()).collect::<Result<_, _>>().map(Value::Fields)
    }
}
