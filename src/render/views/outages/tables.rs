//! Outages, row by row.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::words;
use crate::{
    model::Megawatts,
    planning::{Basis, Outage},
    render::{
        csv::{Cell, certainty, headers_with_ends, with_ends},
        text::{
            Column::{Name, Number, Prose},
            WIDTH, beside_id, table,
        },
    },
};

/// The characters kept for the labels, and the fewest and most for a list of load points.
const LABEL_ROOM: usize = 28;
const LIST_ROOM: (usize, usize) = (8, 40);

/// The characters that each of some `lists` may take beside the columns of `cells`, titles first.
fn list_room(cells: &[Vec<String>], lists: usize, kept: usize) -> usize {
    let width = |at: usize| cells.iter().map(|row| row[at].width()).max().unwrap_or(0) + 2;
    let is_used = |&at: &usize| cells[1..].iter().any(|row| !row[at].is_empty());
    let taken: usize = (0..cells[0].len()).filter(is_used).map(width).sum();
    (WIDTH.saturating_sub(taken + kept) / lists.max(1)).saturating_sub(2).clamp(LIST_ROOM.0, LIST_ROOM.1)
}

/// Empty for none, so that a column of them is left out.
pub fn power(power: impl Into<Option<Megawatts>>) -> String {
    power.into().filter(|&power| power > Megawatts::ZERO).map_or_else(String::new, words::aligned_megawatts)
}

pub(super) fn outages(out: &mut dyn Write, basis: &Basis, rows: &[Outage]) -> io::Result<()> {
    let titles = ["Out", words::figure_title(&basis.normal), "× normal", "MW shed"];
    let figures = |outage: &Outage| {
        vec![outage.ids.join(" + "), words::figure(&outage.risk), words::times(outage.times_normal), power(outage.shed)]
    };
    let label = |outage: &Outage| match (&outage.ids[..], &outage.labels[..]) {
        ([id], [label]) => beside_id(id, label).to_owned(),
        _ => "together".to_owned(),
    };
    let cells: Vec<_> = [titles.map(String::from).into()].into_iter().chain(rows.iter().map(figures)).collect();
    let labels = rows.iter().map(|outage| label(outage).width() + 2).max().unwrap_or(0).min(LABEL_ROOM);
    let lists = 1 + usize::from(rows.iter().any(|outage| !outage.newly_disconnects.is_empty()));
    let room = list_room(&cells, lists, labels);
    let row = |outage: &Outage| {
        let mut row = figures(outage);
        row.insert(1, label(outage));
        row.extend([words::brief(&outage.newly_disconnects, room), words::brief(outage.hanging_points(), room)]);
        row
    };
    let [id, risk, times, shed] = titles;
    let columns =
        [Name(id), Prose(""), Number(risk), Number(times), Number(shed), Name("Cut off"), Name("Left hanging")];
    table(out, &columns, rows.iter().map(row))
}

pub(super) fn pairs(out: &mut dyn Write, basis: &Basis, rows: &[Outage]) -> io::Result<()> {
    let titles = ["Out", "With", words::figure_title(&basis.normal), "× normal", "× separate", "MW shed", "Verdict"];
    let figures = |outage: &Outage| -> Vec<String> {
        let overlap = outage.overlap.as_ref();
        let figures = [
            words::figure(&outage.risk),
            words::times(outage.times_normal),
            overlap.map_or_else(String::new, |overlap| words::times(overlap.times_separate)),
            power(outage.shed),
            overlap.map_or("", |overlap| words::verdict(overlap.verdict)).to_owned(),
        ];
        outage.ids.iter().cloned().chain(figures).collect()
    };
    let cells: Vec<_> = [titles.map(String::from).into()].into_iter().chain(rows.iter().map(figures)).collect();
    let room = list_room(&cells, 1, 0);
    let row = |outage: &Outage| [figures(outage), vec![words::brief(&outage.newly_disconnects, room)]].concat();
    let [first, second, risk, times, separate, shed, verdict] = titles;
    let columns = [
        Name(first),
        Name(second),
        Number(risk),
        Number(times),
        Number(separate),
        Number(shed),
        Name(verdict),
        Name("Cut off"),
    ];
    table(out, &columns, rows.iter().map(row))
}

/// Which of an outage's columns a CSV table has. Lists are joined by semicolons.
pub struct CsvLayout {
    pub is_composite: bool,
    pub with_hanging: bool,
    pub with_overlap: bool,
    /// Whether the composite energy is among them. A timeline has its own.
    pub with_energy: bool,
}

impl CsvLayout {
    fn figures(&self) -> impl Iterator<Item = &'static str> {
        let composite = ["lolp", "edns_mw", "lole_hours", "lole_days", "eens_mwh"];
        let count = if self.is_composite { composite.len() - usize::from(!self.with_energy) } else { 0 };
        ["unreliability", "times_normal"].into_iter().chain(composite.into_iter().take(count))
    }

    pub fn header(&self) -> Vec<Cell> {
        let mut header: Vec<Cell> = ["ids", "labels", "certainty"].map(Cell::from).into();
        header.extend(self.figures().flat_map(headers_with_ends));
        header.extend(self.is_composite.then(|| "shed_mw".into()));
        header.extend(["disconnects", "newly_disconnects", "disconnected_mw"].map(Cell::from));
        if self.with_hanging {
            header.extend(["hanging", "hanging_on"].map(Cell::from));
        }
        if self.with_overlap {
            header.extend(["verdict", "disconnects_only_together"].map(Cell::from));
            header.extend(headers_with_ends("times_separate"));
        }
        header
    }

    pub fn cells(&self, outage: &Outage) -> Vec<Cell> {
        let list = |names: &[String]| Cell::from(names.join("; "));
        let mut cells = vec![list(&outage.ids), list(&outage.labels), certainty(outage.risk.figure())];
        let composite = outage.risk.composite.into_iter();
        let composite = composite.flat_map(|r| [Some(r.lolp), Some(r.edns_mw), r.lole_hours, r.lole_days, r.eens_mwh]);
        let figures = [Some(outage.risk.unreliability), Some(outage.times_normal)].into_iter().chain(composite);
        cells.extend(figures.take(self.figures().count()).flat_map(with_ends));
        cells.extend(outage.shed.map(Cell::from));
        cells.extend([list(&outage.disconnects), list(&outage.newly_disconnects), outage.disconnected_demand.into()]);
        if self.with_hanging {
            cells.extend([list(outage.hanging_points()), list(outage.hanging.as_ref().map_or(&[], |h| &h.on))]);
        }
        if self.with_overlap {
            let overlap = outage.overlap.as_ref();
            let verdict = outage.verdict().and_then(|verdict| serde_json::to_value(verdict).ok());
            cells.push(verdict.as_ref().and_then(|verdict| verdict.as_str()).into());
            cells.push(list(overlap.map_or(&[], |overlap| &overlap.disconnects)));
            cells.extend(with_ends(overlap.map(|overlap| overlap.times_separate)));
        }
        cells
    }
}
