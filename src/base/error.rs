//! Errors and warnings: what is wrong, where, and the cure.

use std::{fmt, io, ops::Range, path::PathBuf, sync::Arc};

use super::Code;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file could not be read or an analysis could not run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file, a value or a request is malformed, contradictory or incomplete.
    #[error("{0}")]
    Invalid(Diagnostic),
    /// The input or the work asked for is past a stated limit.
    #[error("{0}")]
    TooLarge(Diagnostic),
    /// A file could not be read or written.
    #[error("cannot {action} {}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// `read` or `write`.
        action: &'static str,
        /// The file concerned.
        path: PathBuf,
        /// What the operating system said.
        source: io::Error,
    },
}

impl Error {
    pub(crate) fn io(action: &'static str, path: impl Into<PathBuf>, source: io::Error) -> Self {
        Self::Io { action, path: path.into(), source }
    }

    /// The message, place and cure, where the error has them.
    pub fn diagnostic(&self) -> Option<&Diagnostic> {
        match self {
            Self::Invalid(diagnostic) | Self::TooLarge(diagnostic) => Some(diagnostic),
            Self::Io { .. } => None,
        }
    }

    /// Gives the error a place, unless it already has one.
    pub(crate) fn or_at(self, place: impl Into<Option<Place>>) -> Self {
        match self {
            Self::Invalid(d) if d.place().is_none() => Self::Invalid(d.at(place)),
            Self::TooLarge(d) if d.place().is_none() => Self::TooLarge(d.at(place)),
            other => other,
        }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Invalid(diagnostic)
    }
}

/// The body of an error or a warning.
#[derive(Clone, Debug)]
pub struct Diagnostic(Box<Body>);

#[derive(Clone, Debug)]
struct Body {
    code: Code,
    message: String,
    help: Option<String>,
    place: Option<Place>,
    suggestion: Option<String>,
    /// `NAME=HEADER`, where giving a column that meaning would cure it.
    column: Option<String>,
    /// A header, where leaving that column out would.
    ignorable: Option<String>,
}

impl Diagnostic {
    pub(crate) fn new(code: Code, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Body { code, message, help: None, place: None, suggestion: None, column: None, ignorable: None }))
    }

    pub(crate) fn with_code(mut self, code: Code) -> Self {
        self.0.code = code;
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn at(mut self, place: impl Into<Option<Place>>) -> Self {
        self.0.place = place.into();
        self
    }

    pub(crate) fn suggesting(mut self, value: impl ToString) -> Self {
        self.0.suggestion = Some(value.to_string());
        self
    }

    /// Reading the column with this header as `name` would cure it.
    pub(crate) fn or_column(mut self, name: impl fmt::Display, header: &str) -> Self {
        self.0.column = Some(format!("{name}={header}"));
        self
    }

    /// Leaving out the column with this header would cure it.
    pub(crate) fn or_ignoring(mut self, header: &str) -> Self {
        self.0.ignorable = Some(header.to_owned());
        self
    }

    /// What would cure it if it were given to [`column`](crate::input::ColumnChoices::column), and what
    /// would if given to [`ignore_column`](crate::input::ColumnChoices::ignore_column).
    pub fn column_cures(&self) -> (Option<&str>, Option<&str>) {
        (self.0.column.as_deref(), self.0.ignorable.as_deref())
    }

    /// What kind of fault it is.
    pub fn code(&self) -> Code {
        self.0.code
    }

    /// A value that would cure it, where the cure is a setting: a node to name, or a step in MW.
    pub fn suggestion(&self) -> Option<&str> {
        self.0.suggestion.as_deref()
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// Where in the input it is.
    pub fn place(&self) -> Option<&Place> {
        self.0.place.as_ref()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.place() {
            write!(f, "{place}: ")?;
        }
        f.write_str(self.message())?;
        self.help().map_or(Ok(()), |help| write!(f, " ({help})"))
    }
}

/// An input's name and decoded text, shared by every place in it.
pub(crate) struct SourceFile {
    pub name: String,
    /// Empty where the input is not text, as a worksheet is not.
    pub text: String,
}

/// A position in an input.
#[derive(Clone)]
pub struct Place {
    file: Arc<SourceFile>,
    /// An [`Extent`], packed, since every node and branch has a place.
    span: [u32; 2],
}

/// As the end of a span, it marks a row; as both ends, the whole input. No input has so many bytes.
const NO_OFFSET: u32 = u32::MAX;

enum Extent {
    Whole,
    Row(usize),
    Bytes(Range<usize>),
}

impl Place {
    pub(crate) fn whole(file: &Arc<SourceFile>) -> Self {
        Self { file: Arc::clone(file), span: [NO_OFFSET; 2] }
    }

    /// The whole of an input that has no text to show.
    pub(crate) fn named(name: impl Into<String>) -> Self {
        Self::whole(&Arc::new(SourceFile { name: name.into(), text: String::new() }))
    }

    /// A worksheet's row, counted from 1.
    pub(crate) fn row(file: &Arc<SourceFile>, row: usize) -> Self {
        Self { file: Arc::clone(file), span: [row.try_into().unwrap_or(NO_OFFSET), NO_OFFSET] }
    }

    /// A range of the decoded text, which must start and end between characters.
    pub(crate) fn bytes(file: &Arc<SourceFile>, range: Range<usize>) -> Self {
        let span = if range.end < NO_OFFSET as usize { [range.start as u32, range.end as u32] } else { [NO_OFFSET; 2] };
        Self { file: Arc::clone(file), span }
    }

    fn extent(&self) -> Extent {
        match self.span {
            [NO_OFFSET, _] => Extent::Whole,
            [row, NO_OFFSET] => Extent::Row(row as usize),
            [start, end] => Extent::Bytes(start as usize..end as usize),
        }
    }

    /// What is wrong here, and its cure.
    pub(crate) fn about(&self, code: Code, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
        Diagnostic::new(code, message).with_help(help).at(self.clone())
    }

    /// As [`about`](Self::about), for a fault that stops the reading.
    pub(crate) fn error(&self, code: Code, message: impl Into<String>, help: impl Into<String>) -> Error {
        self.about(code, message, help).into()
    }

    /// The input's name.
    pub fn file(&self) -> &str {
        &self.file.name
    }

    /// The line or row, counted from 1.
    pub fn line(&self) -> Option<usize> {
        match self.extent() {
            Extent::Whole => None,
            Extent::Row(row) => Some(row),
            Extent::Bytes(range) => Some(self.file.text.get(..range.start)?.matches('\n').count() + 1),
        }
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> Option<usize> {
        let (line, marked) = self.excerpt()?;
        Some(line[..marked.start].chars().count() + 1)
    }

    /// The line of text on which the place starts, and the bytes of it that are meant.
    pub(crate) fn excerpt(&self) -> Option<(&str, Range<usize>)> {
        let Extent::Bytes(range) = self.extent() else { return None };
        let text = &self.file.text;
        let start = text.get(..range.start)?.rfind('\n').map_or(0, |at| at + 1);
        let end = text[range.start..].find('\n').map_or(text.len(), |at| range.start + at);
        let marked_end = text.floor_char_boundary(range.end.clamp(range.start, end));
        Some((&text[start..end], range.start - start..marked_end - start))
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.line(), self.column()) {
            (Some(line), Some(column)) => write!(f, "{}:{line}:{column}", self.file()),
            (Some(row), None) => write!(f, "{}, row {row}", self.file()),
            _ => f.write_str(self.file()),
        }
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
