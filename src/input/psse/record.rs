//! The lines of a RAW file as records of fields, and the sections that they fall into.

use std::{ops::Range, sync::Arc};

use crate::{
    base::{Code, Error, Place, Result, SourceFile},
    input::case::COLUMNS,
};

/// No field past these is used.
const MAX_FIELDS: usize = 32;

/// The sections that are read, by a word of the comments that usually end and begin them.
const SECTIONS: [&str; 7] = ["FIXED SHUNT", "SWITCHING", "BRANCH", "TRANSFORMER", "GENERATOR", "LOAD", "BUS"];

/// Other words for a section. Any other is known by the last word of its name.
const SYNONYMS: [(&str, &str); 5] = [
    ("BRANCH", "LINE"),
    ("GENERATOR", "MACHINE"),
    ("GENERATOR", "GENERATION"),
    ("SWITCHING", "SWITCH"),
    ("RATING SET", "RATING"),
];

/// One line. Commas or blanks part its fields, a field left empty has its default, and `/` starts a comment.
pub(super) struct Record<'a> {
    file: &'a Arc<SourceFile>,
    line: Range<usize>,
    /// With their quotes.
    fields: Vec<Range<usize>>,
    pub comment: &'a str,
    /// A quote that is never closed.
    open_quote: Option<usize>,
}

impl<'a> Record<'a> {
    fn new(file: &'a Arc<SourceFile>, line: Range<usize>) -> Self {
        let mut record =
            Self { file, line: line.clone(), fields: Vec::with_capacity(MAX_FIELDS), comment: "", open_quote: None };
        let mut rest = file.text[line.clone()].trim_start();
        while !rest.is_empty() && record.fields.len() < MAX_FIELDS {
            let start = line.end - rest.len();
            let length = match rest.as_bytes()[0] {
                b'/' => {
                    record.comment = rest;
                    break;
                }
                quote @ (b'\'' | b'"') => quoted_length(rest, quote).unwrap_or_else(|| {
                    record.open_quote = Some(start);
                    rest.len()
                }),
                _ => rest.find(ends_field).unwrap_or(rest.len()),
            };
            record.fields.push(start..start + length);
            rest = rest[length..].trim_start();
            rest = rest.strip_prefix(',').map_or(rest, str::trim_start);
        }
        record
    }

    pub(super) fn place(&self) -> Place {
        let start = self.fields.first().map_or(self.line.start, |field| field.start);
        Place::bytes(self.file, start..self.line.end)
    }

    pub(super) fn field_place(&self, field: usize) -> Place {
        self.fields.get(field).map_or_else(|| self.place(), |range| Place::bytes(self.file, range.clone()))
    }

    fn source(&self, field: usize) -> &'a str {
        self.fields.get(field).map_or("", |range| &self.file.text[range.clone()])
    }

    /// Without quotes and padding.
    pub(super) fn text(&self, field: usize) -> &'a str {
        let source = self.source(field);
        let inside = |quote| source.strip_prefix(quote)?.strip_suffix(quote);
        inside('\'').or_else(|| inside('"')).unwrap_or(source).trim()
    }

    pub(super) fn is_quoted(&self, field: usize) -> bool {
        self.source(field).starts_with(['\'', '"'])
    }

    pub(super) fn last_field(&self) -> usize {
        self.fields.iter().rposition(|field| !field.is_empty()).unwrap_or(0)
    }

    pub(super) fn starts_with_name(&self) -> bool {
        self.source(0).parse::<f64>().is_err()
    }

    pub(super) fn number(&self, field: usize, what: &str, default: f64) -> Result<f64> {
        if self.source(field).is_empty() { Ok(default) } else { self.required(field, what) }
    }

    pub(super) fn required(&self, field: usize, what: &str) -> Result<f64> {
        let source = self.source(field);
        // Fortran may write an exponent with D.
        let number = source.parse().or_else(|_| source.replace(['D', 'd'], "e").parse());
        number.ok().filter(|number: &f64| number.is_finite()).ok_or_else(|| {
            let shown = &source[..source.floor_char_boundary(40)];
            let (code, message) = match source {
                "" => (Code::MissingValue, format!("{what} is missing")),
                _ => (Code::InvalidValue, format!("{what} is {shown}, which is not a number")),
            };
            self.field_place(field).error(code, message, COLUMNS)
        })
    }

    fn checked(self) -> Result<Self> {
        let Some(at) = self.open_quote else { return Ok(self) };
        let place = Place::bytes(self.file, at..at + 1);
        Err(place.error(Code::Syntax, "this quote is never closed", "close it on the same line"))
    }
}

fn ends_field(letter: char) -> bool {
    matches!(letter, ',' | '/') || letter.is_whitespace()
}

/// A quote with no separator after it is part of the name, as in 'O'NEIL'. So is one before a blank
/// if the next quote can only be a closing one, as in 'PETERS' BAY'.
fn quoted_length(text: &str, quote: u8) -> Option<usize> {
    let quote = char::from(quote);
    let may_close = |rest: &str| rest.chars().next().is_none_or(ends_field);
    let goes_on = |rest: &str| {
        let Some((between, after)) = rest.split_once(quote) else { return false };
        let ends_value = after.trim_start().chars().next().is_none_or(|next| next == ',');
        !between.contains([',', '/']) && may_close(after) && (ends_value || !between.ends_with(char::is_whitespace))
    };
    let mut ends = text.match_indices(quote).skip(1).map(|(at, _)| at + 1);
    ends.find(|&end| may_close(&text[end..]) && !goes_on(&text[end..]))
}

#[derive(Clone)]
pub(super) struct Records<'a> {
    file: &'a Arc<SourceFile>,
    at: usize,
    /// Whether `Q` has ended the data, so that every later section is empty.
    has_ended: bool,
    /// The comment that ended the last section, in capitals.
    last_comment: String,
}

impl<'a> Records<'a> {
    pub(super) fn new(file: &'a Arc<SourceFile>) -> Self {
        Self { file, at: 0, has_ended: false, last_comment: String::new() }
    }

    /// The next line that is no `@!` comment.
    fn line(&mut self) -> Option<Range<usize>> {
        loop {
            let line = self.file.text[self.at..].split_inclusive('\n').next()?;
            let start = self.at;
            self.at += line.len();
            if !line.trim_start().starts_with("@!") {
                return Some(start..start + line.trim_end().len());
            }
        }
    }

    fn record(&mut self) -> Option<Record<'a>> {
        let file = self.file;
        std::iter::from_fn(|| self.line()).map(|line| Record::new(file, line)).find(|record| !record.fields.is_empty())
    }

    fn cut_short(&self, what: &str) -> Error {
        let end = self.file.text.trim_end().len();
        let place = Place::bytes(self.file, end..end);
        place.error(Code::Syntax, format!("the file ends inside {what}"), "it may have been cut short")
    }

    /// The first line. The two lines of titles after it are passed, whatever they hold.
    pub(super) fn header(&mut self) -> Result<Record<'a>> {
        let header = self.record().ok_or_else(|| self.cut_short("its heading"))?;
        self.line();
        self.line();
        Ok(header)
    }

    /// These records start with a word, and some files have none.
    pub(super) fn skip_system_wide_data(&mut self) -> Result<()> {
        loop {
            let start = self.at;
            let record = self.record().ok_or_else(|| self.cut_short("the system-wide data"))?;
            if !record.starts_with_name() {
                self.at = if record.source(0) == "0" { self.at } else { start };
                return Ok(());
            }
        }
    }

    /// The next record of a section, or `None` at the 0 that ends it.
    pub(super) fn next_in(&mut self, section: &str, version: u8) -> Result<Option<Record<'a>>> {
        if self.has_ended {
            return Ok(None);
        }
        let name = || section.to_lowercase();
        let record = self.record().ok_or_else(|| self.cut_short(&format!("the {} data", name())))?;
        self.has_ended = record.source(0).eq_ignore_ascii_case("Q");
        if record.source(0) != "0" && !self.has_ended {
            return record.checked().map(Some);
        }
        self.last_comment = record.comment.to_uppercase();
        // Comments are optional, but one that names another section shows that the sections are out of step.
        let (ended, own) = (self.ended(), section.rsplit(' ').next().unwrap_or(section));
        let is_own =
            ended.contains(own) || SYNONYMS.iter().any(|&(name, word)| name == section && ended.contains(word));
        match SECTIONS.iter().find(|&name| ended.contains(name)) {
            Some(other) if !is_own => {
                let (other, name) = (other.to_lowercase(), name());
                let message = format!("this ends the {other} data, but in version {version} the {name} data ends here");
                let help = "check the version on the first line, and that each section ends with a 0";
                Err(record.place().error(Code::Syntax, message, help))
            }
            _ => Ok(None),
        }
    }

    /// The words of the last section's closing comment that name it, and those that name the next.
    fn named_in_comment(&self) -> (&str, &str) {
        let comment = self.last_comment.as_str();
        let (before, begun) =
            ["BEGIN", "START"].iter().find_map(|word| comment.split_once(word)).unwrap_or((comment, ""));
        let ended = before.split_once("END OF").map_or("", |(_, rest)| rest);
        (ended.split([',', ';']).next().unwrap_or(ended), begun)
    }

    pub(super) fn ended(&self) -> &str {
        self.named_in_comment().0
    }

    pub(super) fn begun(&self) -> &str {
        self.named_in_comment().1
    }

    /// Passes a section without parting its fields, and counts its lines of data.
    pub(super) fn count_section(&mut self) -> usize {
        let mut count = 0;
        while let Some(line) = self.line() {
            let line = self.file.text[line].trim_start();
            match &line[..line.find(ends_field).unwrap_or(line.len())] {
                "" => {}
                "0" => break,
                "Q" | "q" => self.at = self.file.text.len(),
                _ => count += 1,
            }
        }
        count
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.has_ended || self.at == self.file.text.len()
    }

    /// The next record of one of a substation's three lists.
    pub(super) fn next_of_substation(&mut self) -> Result<Option<Record<'a>>> {
        if self.is_exhausted() && !self.has_ended {
            return Err(self.cut_short("the substation data"));
        }
        self.next_unchecked().map(Record::checked).transpose()
    }

    /// The next line of a record of several lines, where a leading 0 is only a number.
    pub(super) fn continuation(&mut self, first: &Record<'_>) -> Result<Record<'a>> {
        let record = self.record().ok_or_else(|| self.cut_short("a transformer's record"))?;
        // Such a line holds numbers alone, so a quoted field means that the next record has begun.
        let is_next = (0..4).any(|field| record.is_quoted(field));
        if is_next || record.fields.len() == 1 && record.source(0) == "0" {
            let help = "a transformer takes four lines, or five if it has three windings";
            return Err(first.place().error(Code::Syntax, "this transformer's record lacks a line", help));
        }
        Ok(record)
    }

    /// As [`next_in`](Self::next_in), for a section that may be missing or in any form.
    pub(super) fn next_unchecked(&mut self) -> Option<Record<'a>> {
        if self.has_ended {
            return None;
        }
        self.last_comment.clear();
        let record = self.record()?;
        self.has_ended = record.source(0).eq_ignore_ascii_case("Q") && record.fields.len() == 1;
        if self.has_ended || record.source(0) == "0" && record.fields.len() == 1 {
            self.last_comment = record.comment.to_uppercase();
            return None;
        }
        Some(record)
    }
}
