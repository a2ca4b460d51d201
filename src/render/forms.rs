//! A result in every form at once, as plain values that outlive the study.

use super::{
    Format, Picture, Printer, View,
    csv::{Cell, Csv},
    text,
};

/// A CSV table whose cells keep their types. The first row is the header.
pub type Table = Vec<Vec<Cell>>;

/// All that a [`Printer`] can make of its result.
#[derive(Debug)]
pub struct Forms {
    /// The result in the format that was asked for.
    pub text: String,
    /// The paragraphs that lead its terminal table.
    pub findings: Vec<String>,
    /// Its JSON document.
    pub json: String,
    /// Its CSV.
    pub table: Table,
    /// The table that its sister command or option gives. It has no rows if there is none.
    pub other_table: Table,
    /// Its chart, unless it has nothing to draw.
    pub chart: Option<Picture>,
}

impl Forms {
    pub(crate) fn new(printer: &Printer<'_>, format: Format) -> Self {
        let (mut table, mut other_table, view) = (Table::new(), Table::new(), printer.view());
        let fill = |rows: &mut Table, write: fn(&dyn View, &mut Csv<'_>) -> std::io::Result<()>| {
            write(&*printer.view(), &mut Csv::Typed(rows)).expect("keeping rows cannot fail");
        };
        // Sentences are built on this thread, whose wording they follow.
        let (json, terminal, chart) = rayon::in_place_scope(|scope| {
            scope.spawn(|_| fill(&mut table, |view, out| view.csv(out)));
            scope.spawn(|_| fill(&mut other_table, |view, out| view.other_csv(out)));
            (printer.print_view(&*view, Format::Json), printer.print_view(&*view, Format::Table), printer.chart())
        });
        let findings = text::findings(&terminal);
        let text = if format == Format::Table { terminal } else { printer.print_view(&*view, format) };
        Self { text, findings, json, table, other_table, chart }
    }
}
