//! The outcome of `check`.

use std::io::{self, Write};

use crate::{
    base::wording::{counted, grouped},
    check::{Contents, Findings, NetworkSummary, SinglePoint},
    model::{Megawatts, Period},
    render::{
        View,
        csv::{Cell, Csv},
        json,
        text::{self, Column},
    },
};

/// The single points of failure that a terminal shows unless asked for more.
const USUAL_ROWS: usize = 10;

pub(crate) struct CheckView<'a> {
    pub findings: &'a Findings,
    pub top: Option<usize>,
}

impl CheckView<'_> {
    fn single_points(&self, out: &mut dyn Write, points: &[SinglePoint]) -> io::Result<()> {
        let shown = &points[..points.len().min(self.top.unwrap_or(USUAL_ROWS))];
        text::title(out, "Single points of failure, and what each cuts off", shown.len(), points.len())?;
        let columns = [
            Column::Name("Id"),
            Column::Name("Kind"),
            Column::Prose(""),
            Column::Number("Load points"),
            Column::Number("MW"),
        ];
        let rows = shown.iter().map(|point| {
            let demand = Some(point.demand_mw).filter(|&demand| demand > Megawatts::ZERO);
            let demand = demand.map_or_else(String::new, |demand| format!("{:.3}", demand.get()));
            vec![
                point.id.clone(),
                point.kind.to_string(),
                point.description.clone(),
                grouped(point.load_points),
                demand,
            ]
        });
        text::table(out, &columns, rows)
    }
}

impl View for CheckView<'_> {
    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Findings { contents, notes, warnings, .. } = self.findings;
        let verdict =
            if warnings.is_empty() { "Nothing looks wrong".to_owned() } else { counted(warnings.len(), "warning") };
        text::paragraph(out, &format!("{}. {verdict}.", headline(contents)))?;
        if let Contents::Network(grid) = contents {
            writeln!(out)?;
            details(out, grid)?;
        }
        if !warnings.is_empty() {
            writeln!(out, "\nWarnings")?;
        }
        for warning in warnings {
            let place = warning.place().map_or_else(String::new, |place| format!(" [{place}]"));
            item(out, "  - ", &format!("{}{place}", warning.message()))?;
            warning.help().map_or(Ok(()), |help| item(out, "    ", &format!("help: {help}")))?;
        }
        if let Contents::Network(grid) = contents
            && !grid.single_points_of_failure.is_empty()
        {
            self.single_points(out, &grid.single_points_of_failure)?;
        }
        if !notes.is_empty() {
            writeln!(out, "\nHow it was read")?;
        }
        notes.iter().try_for_each(|note| item(out, "  - ", note))
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut findings = self.findings.clone();
        if let Contents::Network(grid) = &mut findings.contents {
            grid.single_points_of_failure.truncate(self.top.unwrap_or(usize::MAX));
        }
        json::write(out, &findings)
    }

    fn csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        out.row(["level", "message", "help", "file", "line"])?;
        let mut row =
            |texts: [&str; 4], line: Option<usize>| out.row(texts.map(Cell::from).into_iter().chain([line.into()]));
        row(["summary", &headline(&self.findings.contents), "", ""], None)?;
        for warning in &self.findings.warnings {
            let (file, line) = warning.place().map_or(("", None), |place| (place.file(), place.line()));
            row(["warning", warning.message(), warning.help().unwrap_or_default(), file], line)?;
        }
        self.findings.notes.iter().try_for_each(|note| row(["note", note, "", ""], None))
    }
}

fn headline(contents: &Contents) -> String {
    match contents {
        Contents::Network(grid) => {
            format!("A network of {} and {} in service", counted(grid.nodes, "node"), counted(grid.branches, "branch"))
        }
        Contents::Units { units, installed_mw, largest_mw } => {
            format!("A fleet of {installed_mw} MW in {}, the largest of {largest_mw} MW", counted(*units, "unit"))
        }
        Contents::Loads { period, rows, periods, peak_mw } => {
            let (kind, period) = if *period == Period::Hour { ("hourly load", "hour") } else { ("daily peak", "day") };
            let weighted =
                if *periods == *rows as f64 { String::new() } else { format!(" weighted to {periods} {period}s") };
            format!("A series of {}{weighted}, the highest {peak_mw} MW", counted(*rows, kind))
        }
        Contents::Schedule { outages, start, end } => {
            let span = start
                .zip(*end)
                .map(|(start, end)| format!(", from {} to {}", start.strftime("%F %R"), end.strftime("%F %R")));
            format!("A schedule of {}{}", counted(*outages, "outage"), span.unwrap_or_default())
        }
        Contents::Requests { outages } => format!("Requests for {}", counted(*outages, "outage")),
    }
}

fn details(out: &mut dyn Write, grid: &NetworkSummary) -> io::Result<()> {
    let some = |count: usize, remark: &str| (count > 0).then(|| format!("{} {remark}", grouped(count)));
    let power = |power: Megawatts, remark: &str| (power > Megawatts::ZERO).then(|| format!("{power} MW {remark}"));
    let units = format!("in {}", counted(grid.units, "unit"));
    let lines = [
        ("Nodes", grid.nodes, [some(grid.nodes_out_of_service, "of them out of service"), None]),
        (
            "Branches",
            grid.branches,
            [
                some(grid.branches_without_data, "with no failure data"),
                some(grid.branches_out_of_service, "more out of service"),
            ],
        ),
        ("Sources", grid.sources, [power(grid.installed_mw, &units), None]),
        (
            "Load points",
            grid.load_points,
            [power(grid.demand_mw, "of demand"), some(grid.unreachable.len(), "that no source reaches")],
        ),
        ("Islands", grid.islands, [None, None]),
    ];
    let width = grouped(grid.nodes.max(grid.branches)).len();
    lines.into_iter().try_for_each(|(title, count, remarks)| {
        let remarks: Vec<String> = remarks.into_iter().flatten().collect();
        writeln!(out, "{}", format!("  {title:<11}  {:>width$}  {}", grouped(count), remarks.join("; ")).trim_end())
    })
}

/// An entry of a list, wrapped so that its later lines hang under its first.
fn item(out: &mut dyn Write, bullet: &str, entry: &str) -> io::Result<()> {
    let mut line = bullet.to_owned();
    for word in text::printable(entry).split(' ') {
        if line.len() > bullet.len() && line.chars().count() + word.chars().count() > text::WIDTH {
            writeln!(out, "{}", line.trim_end())?;
            line = " ".repeat(bullet.len());
        }
        line.extend([word, " "]);
    }
    writeln!(out, "{}", line.trim_end())
}
