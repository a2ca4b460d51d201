//! Tables and paragraphs for a terminal.

use std::{
    borrow::Cow,
    io::{self, Write},
};

use comfy_table::{CellAlignment, presets::NOTHING};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::flags;
use crate::base::wording::grouped;

/// The columns that terminal output keeps within.
pub(crate) const WIDTH: usize = 100;

/// What `fill` writes, which must be text.
pub(crate) fn in_memory(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    fill(&mut bytes).expect("writing to memory cannot fail");
    String::from_utf8(bytes).expect("views write text")
}

/// How a column is laid out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Column<'a> {
    /// Flush left, and never shortened: ids, which users copy.
    Name(&'a str),
    /// Flush left, and shortened to make the table fit: labels.
    Prose(&'a str),
    /// Flush right.
    Number(&'a str),
}

/// Writes an indented table. A column with nothing in it is left out, header and all.
pub(crate) fn table(
    out: &mut dyn Write,
    columns: &[Column<'_>],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> io::Result<()> {
    let header =
        columns.iter().map(|&(Column::Name(title) | Column::Prose(title) | Column::Number(title))| title.to_owned());
    let rows = rows.into_iter().map(|row| row.iter().map(|cell| printable(cell).into_owned()).collect());
    let cells: Vec<Vec<String>> = std::iter::once(header.collect()).chain(rows).collect();
    let used: Vec<usize> = (0..columns.len()).filter(|&at| cells[1..].iter().any(|row| !row[at].is_empty())).collect();

    let width = |at: usize| cells.iter().flat_map(|row| row[at].lines()).map(str::width).max().unwrap_or(0);
    let (prose, fixed): (Vec<usize>, Vec<usize>) =
        used.iter().partition(|&&at| matches!(columns[at], Column::Prose(_)));
    let taken = 2 * used.len() + fixed.into_iter().map(width).sum::<usize>();
    let room = (WIDTH.saturating_sub(taken) / prose.len().max(1)).max(12);

    let mut table = comfy_table::Table::new();
    table.load_style(NOTHING);
    for row in &cells {
        table.add_row(
            used.iter().map(|at| if prose.contains(at) { shortened_label(&row[*at], room) } else { row[*at].clone() }),
        );
    }
    for (column, &at) in table.column_iter_mut().zip(&used) {
        column.set_padding((2, 0));
        if let Column::Number(_) = columns[at] {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.lines().try_for_each(|line| writeln!(out, "{}", line.trim_end()))
}

/// Writes a table's title, which says so if the table is cut short.
pub(crate) fn title(out: &mut dyn Write, title: &str, shown: usize, all: usize) -> io::Result<()> {
    if shown < all {
        writeln!(out, "\n{title} ({shown} of {}{})", grouped(all), flags::or_else("; --top N shows more", ""))
    } else {
        writeln!(out, "\n{title}")
    }
}

/// Writes `text` wrapped to the terminal's width.
pub(crate) fn paragraph(out: &mut dyn Write, text: &str) -> io::Result<()> {
    let mut used = 0;
    for word in printable(text).split(' ') {
        if used > 0 {
            let fits = used + 1 + word.width() <= WIDTH;
            out.write_all(if fits { b" " } else { b"\n" })?;
            used = if fits { used + 1 } else { 0 };
        }
        out.write_all(word.as_bytes())?;
        used += word.width();
    }
    writeln!(out)
}

/// The paragraphs before a terminal table's first empty line, each on one line again.
pub(super) fn findings(table: &str) -> Vec<String> {
    let mut findings: Vec<String> = Vec::new();
    for line in table.lines().take_while(|line| !line.is_empty()) {
        match findings.last_mut().filter(|last| !last.ends_with(['.', ':'])) {
            Some(last) => *last = format!("{last} {line}"),
            None => findings.push(line.to_owned()),
        }
    }
    findings
}

/// A component's label, unless it only repeats the id, as `1 – 2` does `1-2` and `1-2#2`.
pub(crate) fn beside_id<'a>(id: &str, label: &'a str) -> &'a str {
    let ends = label.replace(" → ", "-").replace(" – ", "-");
    if id.strip_prefix(&ends).is_some_and(|rest| rest.is_empty() || rest.starts_with('#')) { "" } else { label }
}

/// Whether a terminal would obey the character, and not show it.
fn is_command(c: char) -> bool {
    c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Text from a file on one line, with nothing in it that a terminal would obey.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_command) {
        return Cow::Borrowed(text);
    }
    Cow::Owned(harmless(&text.replace(['\n', '\r', '\t'], " ")))
}

/// As [`printable`], but with its lines and tabs kept.
pub(crate) fn harmless(text: &str) -> String {
    text.replace(|c| is_command(c) && !matches!(c, '\n' | '\t'), "\u{fffd}")
}

/// Makes all that is written through it [`harmless`]. It must be flushed.
pub(crate) struct Harmless<W> {
    out: W,
    /// Held until the line ends, since a write may end inside a character.
    line: Vec<u8>,
}

impl<W: Write> Harmless<W> {
    pub fn new(out: W) -> Self {
        Self { out, line: Vec::new() }
    }

    fn pass_on(&mut self) -> io::Result<()> {
        let text = harmless(&String::from_utf8_lossy(&self.line));
        self.line.clear();
        self.out.write_all(text.as_bytes())
    }
}

impl<W: Write> Write for Harmless<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.line.extend(piece);
            if piece.ends_with(b"\n") {
                self.pass_on()?;
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.pass_on()?;
        self.out.flush()
    }
}

/// As [`shortened`], but a branch keeps some of each end, without a first word that both have.
fn shortened_label(label: &str, room: usize) -> String {
    let ends = [" – ", " → "].into_iter().find_map(|link| Some((link, label.split_once(link)?)));
    let Some((link, (from, to))) = ends.filter(|(link, (_, to))| label.width() > room && !to.contains(link)) else {
        return shortened(label, room);
    };
    let [from, to] = match (from.split_once(' '), to.split_once(' ')) {
        (Some((first, from)), Some((second, to))) if first == second => [from, to].map(|end| format!("…{end}")),
        _ => [from, to].map(str::to_owned),
    };
    let room = room - link.width();
    let from = shortened(&from, (room / 2).max(room.saturating_sub(to.width())));
    format!("{from}{link}{}", shortened(&to, room - from.width()))
}

/// `text` cut to `room` columns, ending in an ellipsis if anything was cut.
pub(crate) fn shortened(text: &str, room: usize) -> String {
    if text.width() <= room {
        return text.to_owned();
    }
    let mut used = 1;
    let kept = text.chars().take_while(|c| {
        used += c.width().unwrap_or(0);
        used <= room
    });
    kept.chain(['…']).collect()
}

#[cfg(test)]
mod tests {
    use super::shortened_label;

    #[test]
    fn a_long_label_keeps_both_ends_of_its_branch() {
        assert_eq!(shortened_label("Substation Northfield – Substation Bay", 30), "…Northfield – …Bay");
        assert_eq!(shortened_label("Northfield Works → Southfield Works", 21), "Northfie… → Southfie…");
        assert_eq!(shortened_label("A → Southfield Works", 14), "A → Southfiel…");
        assert_eq!(shortened_label("Northfield Works", 12), "Northfield …");
        assert_eq!(shortened_label("Bus A – Bus B", 13), "Bus A – Bus B");
    }
}
