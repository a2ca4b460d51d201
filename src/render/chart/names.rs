//! The names of rows: down the left of a plot or, on a phone, each above its row.

use super::canvas::{Anchor, Canvas, Font, MARGIN, point};

const ROOM: f64 = 340.0;
const LINE: f64 = 15.0;
const ID: Font = Font { bold: true, ..Font::BODY };

/// Flush against the plot, or in two columns where most names are an id, two spaces and a label.
pub struct Names {
    ids: Vec<String>,
    labels: Vec<Vec<String>>,
    /// The width of the ids' column.
    indent: f64,
    width: f64,
    are_above: bool,
}

impl Names {
    /// A long name takes up to `most_lines`, and is then cut.
    pub fn new<'a>(canvas: &Canvas, names: impl Iterator<Item = &'a str> + Clone, most_lines: usize) -> Self {
        if canvas.is_narrow() {
            let wrap = |name: &str| Font::BODY.wrap(&name.replacen("  ", ": ", 1), canvas.right() - MARGIN - 8.0, 3);
            return Self {
                ids: Vec::new(),
                labels: names.map(wrap).collect(),
                indent: 0.0,
                width: 4.0,
                are_above: true,
            };
        }
        let has_ids = 2 * names.clone().filter(|name| name.contains("  ")).count() > names.clone().count();
        let split = |name: &'a str| name.split_once("  ").filter(|_| has_ids).unwrap_or(("", name));
        let (ids, labels): (Vec<_>, Vec<_>) = names.map(split).unzip();
        let ids: Vec<_> = ids.iter().filter(|_| has_ids).map(|id| ID.fit(id, 0.6 * ROOM)).collect();
        let indent = if ids.is_empty() { 0.0 } else { ID.widest(&ids) + 10.0 };
        let labels: Vec<_> =
            labels.iter().map(|label| Font::BODY.wrap(label, ROOM - indent / 2.0, most_lines)).collect();
        let width = indent + Font::BODY.widest(labels.iter().flatten()).max(12.0) + 10.0;
        Self { ids, labels, indent, width, are_above: false }
    }

    /// The least left edge of a plot that leaves room for them.
    pub fn plot_left(&self) -> f64 {
        MARGIN + self.width
    }

    pub fn row_height(&self) -> f64 {
        let text = LINE * self.labels.iter().map(Vec::len).max().unwrap_or(1) as f64;
        if self.are_above { text + 30.0 } else { (text + 4.0).max(24.0) }
    }

    /// How far down its row a mark is.
    pub fn middle(&self) -> f64 {
        if self.are_above { self.row_height() - 11.0 } else { self.row_height() / 2.0 }
    }

    /// Draws the name of row `at`, whose mark meets the plot's left edge at (`left`, `y`).
    pub fn draw(&self, canvas: &mut Canvas, at: usize, left: f64, y: f64) {
        let lines = &self.labels[at];
        if self.are_above {
            for (row, line) in lines.iter().enumerate() {
                let at = point(MARGIN + 8.0, y - 2.0 - LINE * (lines.len() - row) as f64);
                canvas.label(at, line, Font::BODY, Anchor::Start);
            }
            return;
        }
        let (x, anchor) = if self.ids.is_empty() {
            (left - 10.0, Anchor::End)
        } else {
            (left - self.width + self.indent, Anchor::Start)
        };
        if let Some(id) = self.ids.get(at).filter(|id| !id.is_empty()) {
            canvas.text(point(x - 10.0, y), id, ID, Anchor::End);
        }
        for (row, line) in lines.iter().enumerate() {
            canvas.text(point(x, y + LINE * (row as f64 - (lines.len() - 1) as f64 / 2.0)), line, Font::BODY, anchor);
        }
    }
}
