//! Where a result goes, and in what form.

use std::path::{Path, PathBuf};

use clap::{
    Args,
    builder::{PathBufValueParser, TypedValueParser},
};

use super::value;
use crate::{
    base::{Code, Diagnostic, Result},
    cli::session::Session,
    model::Study,
    render::{
        Format, Printer,
        file::{Content, extension},
    },
};

#[derive(Args)]
pub struct OutputOptions {
    /// The form of the result [default: table, or as the name after -o ends]
    #[arg(long, value_enum, help_heading = "Output")]
    format: Option<Format>,
    /// Write the result to this file; FILE.xlsx is a workbook with every table
    #[arg(short, long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(text_file), help_heading = "Output")]
    output: Option<PathBuf>,
    /// Show only the first N rows; without it, JSON and CSV hold every row
    #[arg(long, value_name = "N", value_parser = value::count::<usize>, help_heading = "Output")]
    top: Option<usize>,
}

impl OutputOptions {
    fn format(&self) -> Format {
        self.format.unwrap_or(match self.output.as_deref().map(extension).as_deref() {
            Some("json" | "xlsx") => Format::Json,
            Some("csv") => Format::Csv,
            _ => Format::Table,
        })
    }

    fn workbook(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| self.format.is_none() && extension(path) == "xlsx")
    }

    /// Also tells standard error what the format has no room for.
    pub fn emit(&self, printer: Printer<'_>, session: &Session) -> Result<()> {
        let (printer, format) = (printer.top(self.top), self.format());
        if !session.is_hosted() {
            printer.remarks(format).for_each(|remark| session.note(remark));
        } else if self.output.is_some() {
            session.keep(&printer, Format::Table);
        } else {
            return session.writer().map(|_| session.keep(&printer, format));
        }
        if let Some(path) = self.workbook() {
            let (writer, bytes) = (session.writer()?, printer.workbook()?);
            return writer.write(Content::Workbook, Some(path), |out| out.write_all(&bytes));
        }
        session.write(self.output.as_deref(), |out| printer.write(format, out))
    }
}

/// The output of a command that also has a picture.
#[derive(Args)]
pub struct ChartOptions {
    #[command(flatten)]
    result: OutputOptions,
    /// Also draw the result, as FILE.svg or FILE.png
    #[arg(long, value_name = "FILE", value_parser = picture, help_heading = "Output")]
    pub chart: Option<PathBuf>,
}

impl ChartOptions {
    /// The most rows that will be shown, where a table `usually` has so many. `None` if any may be.
    pub fn most_rows(&self, usually: usize) -> Option<usize> {
        let in_table = (self.result.format() == Format::Table).then_some(usually);
        self.result.top.or(in_table).filter(|_| self.chart.is_none())
    }

    /// Refuses an output that could not be written, before the work is done and not after.
    pub fn check(&self, session: &Session) -> Result<()> {
        self.result.output.iter().chain(&self.chart).try_for_each(|path| session.check_output(path))
    }

    /// The chart comes first, so that a closed pipe cannot cost it; the result is written even
    /// where the chart cannot be.
    pub fn emit(&self, printer: Printer<'_>, session: &Session) -> Result<()> {
        let printer = printer.top(self.result.top);
        let drawn = self.chart.as_deref().map_or(Ok(()), |path| draw(&printer, path, session));
        let written = self.result.emit(printer, session);
        drawn.and(written)
    }
}

/// Narrows a ranking.
#[derive(Args)]
pub struct KindOption {
    /// Rank only one kind: line, transformer, breaker, branch, node, unit, group and so on
    #[arg(long, help_heading = "Output")]
    pub kind: Option<String>,
}

impl KindOption {
    /// Refuses a kind that the study does not have, before the work is done and not after.
    pub fn check(&self, study: &Study) -> Result<()> {
        self.apply(|kind| study.kind_named(kind).map(drop))
    }

    pub fn apply(&self, keep: impl FnOnce(&str) -> Result<()>) -> Result<()> {
        self.kind.as_deref().map_or(Ok(()), keep)
    }
}

fn draw(printer: &Printer<'_>, path: &Path, session: &Session) -> Result<()> {
    let nothing =
        Diagnostic::new(Code::InvalidSetting, "this result has nothing to draw").with_help("leave out --chart");
    session.write_picture(&printer.chart().ok_or(nothing)?, extension(path) == "png", Some(path))
}

/// Refuses a wrong name before the work is done, and not after.
fn text_file(path: PathBuf) -> Result<PathBuf, String> {
    let content = if extension(&path) == "xlsx" { Content::Workbook } else { Content::Text };
    match content.check_name(&path) {
        Ok(()) => Ok(path),
        Err(refusal) => Err(format!("{}; {}", refusal.message(), refusal.help().unwrap_or_default())),
    }
}

pub fn picture(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    if ["svg", "png"].contains(&extension(&path).as_str()) {
        Ok(path)
    } else {
        Err("the name must end in .svg or .png".to_owned())
    }
}
