//! Excel workbooks: each worksheet becomes a sheet of the values that its user sees.

use std::{
    fmt::Display,
    io::{self, Cursor, Read, Write},
    sync::Arc,
};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use rustc_hash::{FxHashMap, FxHashSet};
use zip::ZipArchive;

use super::{
    choices,
    format::NumberFormat,
    hidden::Parts,
    number::shifted,
    sheet::{CellKind, Sheet},
};
use crate::{
    base::{Code, Diagnostic, Error, Place, Result, SourceFile},
    input::limits,
};

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

/// What stands for a formula that was saved without its result. Like `#REF!`, no reader accepts it.
const UNCALCULATED: &str = "#NOT-CALCULATED!";

/// A zip archive or an OLE container, whatever it is called.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// The worksheets that hold anything. O(size unpacked).
pub fn read(name: &str, bytes: &[u8]) -> Result<Vec<Sheet>> {
    sheets(name, bytes).map_err(|error| error.or_at(Place::named(name)))
}

fn sheets(name: &str, bytes: &[u8]) -> Result<Vec<Sheet>> {
    if !bytes.starts_with(b"PK") {
        let message = "this is not an xlsx workbook: it may be an old xls one, or have a password";
        return Err(Diagnostic::new(Code::Unreadable, message)
            .with_help("save it as Excel Workbook (.xlsx) with no password, or as CSV")
            .into());
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    check_unpacked_size(&mut archive)?;
    let mut parts = Parts::of(archive);
    let mut book = Book::new(Cursor::new(bytes)).map_err(unreadable)?;
    let worksheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let titles: Vec<_> = worksheets.map(|sheet| (sheet.name.clone(), sheet.visible != SheetVisible::Visible)).collect();
    let (mut sheets, mut text_bytes) = (Vec::new(), 0);
    for (title, is_hidden) in titles.into_iter().filter(|(title, _)| !choices::is_dismissed(title)) {
        let source = SourceFile { name: format!("{name}, sheet {title}"), text: String::new() };
        let mut sheet = Sheet::new(title.clone(), Arc::new(source), None);
        fill(&mut sheet, &mut book, parts.is_stale, &mut text_bytes)?;
        sheet.hidden = parts.hidden(&title, is_hidden);
        let merged = book.merge_cells_by_sheet_name(&title).map_err(unreadable)?;
        sheet.merged = merged.iter().map(|area| (area.start.0 as usize + 1, area.start.1 as usize)).collect();
        sheets.extend(Some(sheet).filter(|sheet| sheet.rows() > 0));
    }
    Ok(sheets)
}

fn unreadable(cause: impl Display) -> Error {
    Diagnostic::new(Code::Unreadable, format!("the workbook cannot be read: {cause}"))
        .with_help("open it in a spreadsheet and save it as Excel Workbook (.xlsx), or as CSV")
        .into()
}

/// An archive can understate its size, so a part that claims to fit is unpacked and counted too.
fn check_unpacked_size(archive: &mut ZipArchive<Cursor<&[u8]>>) -> Result<()> {
    let limit = limits::WORKBOOK_BYTES;
    let mut size = 0_usize;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        limit.check(size.saturating_add(part.size().try_into().unwrap_or(usize::MAX)))?;
        let mut part = part.take((limit.max + 1 - size) as u64);
        let mut values = ValueCount(0);
        size += io::copy(&mut part, &mut values).map_err(unreadable)? as usize;
        limit.check(size)?;
        limits::CELLS.check(values.0)?;
    }
    Ok(())
}

/// Counts the values of a worksheet far faster than parsing it. One that two writes share is missed,
/// and the sheet checks its own count again.
struct ValueCount(usize);

impl Write for ValueCount {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.windows(3).filter(|&tag| tag == b"<v>").count();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// `text_bytes` counts the text of all sheets, which shared strings can make far more than the archive holds.
fn fill(sheet: &mut Sheet, book: &mut Book<'_>, is_stale: bool, text_bytes: &mut usize) -> Result<()> {
    let uncalculated = uncalculated(book, sheet, is_stale).map_err(unreadable)?;
    let mut formats: FxHashMap<usize, Arc<NumberFormat>> = FxHashMap::default();
    let mut reader = book.worksheet_cells_reader(&sheet.name).map_err(unreadable)?;
    let mut last: Option<(u32, u32)> = None;
    let end_row = |sheet: &mut Sheet, (row, _): (u32, u32)| sheet.end_row(0, row as usize + 1..row as usize + 1);
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(unreadable)? {
        let position = cell.get_position();
        match last.replace(position) {
            Some(last) if last >= position => return Err(unreadable("its cells are out of order")),
            Some(last) if last.0 < position.0 => end_row(sheet, last),
            _ => {}
        }
        let format = formats.entry(style).or_insert_with(|| {
            let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
            Arc::new(NumberFormat::parse(format.map_or("", |format| &format.format_code)))
        });
        let (text, kind) = match cell.get_value() {
            _ if uncalculated.contains(&position) => (UNCALCULATED.to_owned(), CellKind::Text),
            value => shown(value, format),
        };
        *text_bytes += text.len();
        limits::WORKBOOK_BYTES.check(*text_bytes)?;
        sheet.push(position.1 as usize, &text, kind)?;
        if kind == CellKind::Number && !format.unit.is_empty() && !format.has_code('%') {
            sheet.show(Arc::clone(format));
        }
    }
    last.into_iter().for_each(|last| end_row(sheet, last));
    Ok(())
}

/// The cells whose formula has no saved result, as programs that write workbooks leave them.
///
/// Some save 0 for each, and mark the workbook as stale. Where other formulas have results, a 0 may be true.
fn uncalculated(book: &mut Book<'_>, sheet: &mut Sheet, is_stale: bool) -> Result<FxHashSet<(u32, u32)>, XlsxError> {
    let mut reader = book.worksheet_cells_reader(&sheet.name)?;
    let (mut cells, mut zeros, mut has_results) = (FxHashSet::default(), Vec::new(), false);
    while let Some(cell) = reader.next_cell_with_formula_metadata()? {
        match cell.value {
            _ if cell.formula.is_none() => {}
            DataRef::Empty => drop(cells.insert(cell.pos)),
            DataRef::Float(0.0) | DataRef::Int(0) if is_stale => zeros.push(cell.pos),
            DataRef::DateTime(moment) if is_stale && moment.as_f64() == 0.0 => zeros.push(cell.pos),
            _ => has_results = true,
        }
    }
    match zeros.first() {
        Some((row, _)) if has_results => {
            let message =
                format!("a formula in row {} is saved as 0, and may never have been computed", u64::from(*row) + 1);
            let help = "open the file in a spreadsheet, and save it";
            sheet.warnings.push(sheet.place().about(Code::Doubtful, message, help));
        }
        _ => cells.extend(zeros),
    }
    Ok(cells)
}

fn shown(value: &DataRef<'_>, format: &NumberFormat) -> (String, CellKind) {
    match value {
        DataRef::Int(number) => shown(&DataRef::Float(*number as f64), format),
        // The sign keeps a header that says "%" from dividing by 100 again.
        DataRef::Float(number) if format.has_code('%') => {
            let percent = shifted(&number.to_string(), 2).parse().unwrap_or(f64::NAN);
            (format!("{percent}%"), CellKind::Number)
        }
        DataRef::Float(number) => (number.to_string(), CellKind::Number),
        DataRef::DateTime(moment) => (written_moment(moment, format.has_code('h')), CellKind::Date),
        DataRef::DateTimeIso(text) => (text.clone(), CellKind::Date),
        DataRef::String(text) | DataRef::DurationIso(text) => (text.clone(), CellKind::Text),
        DataRef::SharedString(text) => ((*text).to_owned(), CellKind::Text),
        DataRef::Bool(flag) => (flag.to_string(), CellKind::Text),
        DataRef::Error(error) => (error.to_string(), CellKind::Text),
        DataRef::Empty => (String::new(), CellKind::Text),
    }
}

fn written_moment(moment: &ExcelDateTime, shows_time: bool) -> String {
    let days = moment.as_f64();
    // Up to a day, it is a time with no date; and no calendar reaches the other end.
    if moment.is_duration() || days <= 1.0 || days >= 3e6 {
        let seconds = (days * 86_400.0).round() as i64;
        return format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
    let (year, month, day, hour, minute, second, millisecond) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    if !shows_time && days.fract() == 0.0 {
        return date;
    }
    format!("{date} {hour:02}:{minute:02}:{second:02}.{millisecond:03}")
}
