//! The view of networks side by side.

use std::io::{self, Write};

use super::{in_percent, share};
use crate::{
    base::{
        Estimate,
        wording::{counted, listed},
    },
    interruptions::Index,
    planning::{Case, Comparison, Difference, Objective, Reading, Row, System, Trend},
    render::{
        View,
        chart::{Axis, Chart, Plot, Scale},
        csv::{Cell, Csv, certainty, headers_with_ends, with_ends},
        json,
        number::{percent, plain, scientific},
        standing::{Standing, leaders, order_note},
        text::{
            Column::{self, Name, Number, Prose},
            beside_id, paragraph, shortened, table, title,
        },
        views::outages::words::{NAMED, caption},
        wording::{bus, capitalised, stopped, with_label},
    },
};

/// The rows that are shown of each case without `--top`, where there are two and where there are more.
const SHOWN: [usize; 2] = [8, 3];
const BARS: usize = 12;

pub(crate) struct ComparisonView<'a> {
    pub result: &'a Comparison,
    pub top: Option<usize>,
}

impl ComparisonView<'_> {
    fn verdict(&self) -> String {
        let Comparison { objective, cases, .. } = self.result;
        let (name, figure) = (objective.name(), |case: &Case| objective.with_unit(case.reading.value));
        if let [first, second] = &cases[..] {
            let (a, b, change) = (&first.name, &second.name, second.reading.change.unwrap_or(0.0.into()));
            let by = |size: Estimate| objective.with_unit(size) + &in_percent(size, first.reading.value);
            let against = format!("{} against {}", figure(second), figure(first));
            return match second.reading.trend() {
                Some(Trend::Lower) => {
                    format!("{b} is better than {a}: its {name} is {against}, lower by {}.", by(change.scaled(-1.0)))
                }
                Some(Trend::Higher) => {
                    format!("{b} is worse than {a}: its {name} is {against}, higher by {}.", by(change))
                }
                Some(Trend::Same) => format!("{b} and {a} have the same {name}: {}.", figure(first)),
                _ => format!(
                    "Undecided: the {name} of {b} is {against} for {a}, and the difference is within their ranges."
                ),
            };
        }
        let end = |word: &str, sign: f64| {
            let found = leaders(cases.iter(), |case| case.reading.value.scaled(sign))?;
            let names = listed(found.items.iter().map(|case| &case.name), NAMED);
            Some(match found.standing {
                Standing::Clear => format!("{word}: {names}, whose {name} is {}.", figure(found.items[0])),
                _ => format!("{word}: undecided between {names}, whose ranges overlap."),
            })
        };
        [end("Best", -1.0), end("Worst", 1.0)].into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    /// The cases whose solves ended early.
    pub fn shortfalls(&self) -> Vec<String> {
        let sentence = |case: &Case| Some(stopped(&format!("solve of {}", case.name), case.stopped?));
        self.result.cases.iter().filter_map(sentence).collect()
    }

    fn ranked(&self) -> Vec<&Case> {
        let mut cases: Vec<&Case> = self.result.cases.iter().collect();
        cases.sort_by_key(|case| case.reading.rank);
        cases
    }

    fn systems(&self, out: &mut dyn Write) -> io::Result<()> {
        let Comparison { objective, cases, .. } = self.result;
        writeln!(out, "\nThe system, best first")?;
        let against = format!("Against {}", shortened(&cases[0].name, 16));
        let others = indices(&cases[0].system);
        let columns = [Number("Rank"), Prose("Case"), Number(objective.title()), Number(&against)];
        let columns: Vec<Column<'_>> =
            columns.into_iter().chain(others.iter().map(|&(title, _)| Number(title))).collect();
        let row = |case: &Case| {
            let own = [case.reading.rank.to_string(), case.name.clone(), objective.number(case.reading.value)];
            let others = indices(&case.system)
                .into_iter()
                .map(|(_, figure)| figure.map_or_else(String::new, |own| plain(own, 4)));
            own.into_iter().chain([relative(&case.reading, cases[0].reading.value)]).chain(others).collect()
        };
        table(out, &columns, self.ranked().into_iter().map(row))?;
        let figures = self.ranked().into_iter().map(|case| case.reading.value.scaled(-1.0));
        order_note(figures, cases.len()).map_or(Ok(()), |note| writeln!(out, "  {note}"))
    }

    /// The rows that are surely different in a case, the largest change first, and how many are undecided.
    fn moved<'r>(&self, rows: &'r [Row], case: usize) -> (Vec<&'r Row>, usize) {
        let trend = |row: &Row| row.cases[case].and_then(|own| own.trend());
        let mut moved: Vec<&Row> =
            rows.iter().filter(|row| matches!(trend(row), Some(Trend::Lower | Trend::Higher))).collect();
        moved.sort_by(|a, b| change(b, case).value().abs().total_cmp(&change(a, case).value().abs()));
        (moved, rows.iter().filter(|row| trend(row) == Some(Trend::Undecided)).count())
    }

    /// So many of the rows, of which half go each way where there are enough.
    fn both_ways<'r>(&self, rows: &[&'r Row], is_up: impl Fn(&Row) -> bool, usually: usize) -> Vec<&'r Row> {
        let (most, ups) = (self.top.unwrap_or(usually), rows.iter().filter(|row| is_up(row)).count());
        let down = (rows.len() - ups).min(most - ups.min(most / 2));
        let side = |wanted: bool, count: usize| {
            rows.iter().copied().filter(|row| is_up(row) == wanted).take(count).collect::<Vec<_>>()
        };
        [side(false, down), side(true, most - down)].concat()
    }

    fn load_point_title(&self) -> &'static str {
        if self.result.objective == Objective::Saidi { "Hours/year" } else { self.result.objective.title() }
    }

    fn case(&self, out: &mut dyn Write, at: usize) -> io::Result<()> {
        let Comparison { objective, cases, load_points, components, .. } = self.result;
        let (case, usually) = (&cases[at], SHOWN[usize::from(cases.len() > 2)]);
        writeln!(out)?;
        paragraph(out, &format!("{} against {}", case.name, cases[0].name))?;
        let most = self.top.unwrap_or(0).max(NAMED);
        for (verb, all) in [("Added", &case.added), ("Removed", &case.removed), ("Changed", &case.changed)] {
            if !all.is_empty() {
                paragraph(
                    out,
                    &format!("{verb}: {}.", listed(all.iter().map(|own| named(own, cases.len() == 2)), most)),
                )?;
            }
        }
        if [&case.added, &case.removed, &case.changed].iter().all(|all| all.is_empty()) {
            writeln!(out, "No element was added, removed or changed.")?;
        }
        let (moved, undecided) = self.moved(load_points, at);
        let loses = |row: &Row| change(row, at).value() > 0.0;
        let losers = moved.iter().filter(|row| loses(row)).count();
        let undecided = if undecided > 0 { format!(" For {undecided} it is undecided.") } else { String::new() };
        paragraph(out, &format!("Load points: {} better, {losers} worse.{undecided}", moved.len() - losers))?;

        let shown = self.both_ways(&moved, loses, usually);
        if !shown.is_empty() {
            title(
                out,
                &format!("Load points that gain and lose most, in {}", self.load_point_title()),
                shown.len(),
                moved.len(),
            )?;
            let row = |row: &&Row| {
                let [before, after] = [0, at].map(|case| row.cases[case].map_or(f64::NAN.into(), |own| own.value));
                let label = row.label.clone().filter(|label| *label != row.id).unwrap_or_default();
                let relative = row.cases[at].map_or_else(String::new, |own| relative(&own, before));
                let change = signed(objective.number(change(row, at)), loses(row));
                vec![row.id.clone(), label, objective.number(before), objective.number(after), change, relative]
            };
            let columns =
                [Name("Load point"), Prose(""), Number("Before"), Number("After"), Number("Change"), Number("")];
            table(out, &columns, shown.iter().map(row))?;
        }

        let rank = |row: &Row, case: usize| row.cases[case].map(|own| own.rank);
        let (mut moved, _) = self.moved(components, at);
        moved.retain(|row| rank(row, 0) != rank(row, at));
        // From first to second is as far as from tenth to twentieth.
        let distance =
            |row: &Row| rank(row, 0).zip(rank(row, at)).map_or(0.0, |(a, b)| (1.0 / a as f64 - 1.0 / b as f64).abs());
        moved.sort_by(|a, b| distance(b).total_cmp(&distance(a)));
        let shown = self.both_ways(&moved, |row| rank(row, at) < rank(row, 0), usually);
        if shown.is_empty() {
            return Ok(());
        }
        title(
            out,
            &format!("Components that fall and rise in rank, by the {} behind each", objective.name()),
            shown.len(),
            moved.len(),
        )?;
        let row = |row: &&Row| {
            let [before, after] =
                [0, at].map(|case| row.cases[case].map_or_else(String::new, |own| objective.number(own.value)));
            let ranks = format!("{} → {}", rank(row, 0).unwrap_or(0), rank(row, at).unwrap_or(0));
            vec![
                row.id.clone(),
                beside_id(&row.id, row.label.as_deref().unwrap_or_default()).to_owned(),
                ranks,
                before,
                after,
            ]
        };
        table(out, &[Name("Id"), Prose(""), Number("Rank"), Number("Before"), Number("After")], shown.iter().map(row))
    }

    fn how_sure(&self) -> &'static str {
        self.result.objective.how_sure(self.result.cases.iter().map(|case| case.reading.value))
    }
}

fn change(row: &Row, case: usize) -> Estimate {
    row.cases[case].and_then(|own| own.change).unwrap_or(0.0.into())
}

fn signed(number: String, is_up: bool) -> String {
    if is_up && number.starts_with(|first: char| first.is_ascii_digit()) { format!("+{number}") } else { number }
}

/// `-75.4%`, `same` or `undecided`.
fn relative(reading: &Reading, first: Estimate) -> String {
    match (reading.trend(), reading.change.and_then(|change| share(change, first))) {
        (None, _) => String::new(),
        (Some(Trend::Same), _) => "same".to_owned(),
        (Some(Trend::Undecided), _) => "undecided".to_owned(),
        (Some(trend), None) => if trend == Trend::Lower { "lower" } else { "higher" }.to_owned(),
        (_, Some(share)) if share.lower() >= 99.0 => format!("× {}", scientific(share.plus(1.0.into()), 2)),
        (Some(trend), Some(share)) => signed(percent(share, 3), trend == Trend::Higher),
    }
}

/// `branch 7 (Dukan SS → Azadi)`, or with what has changed.
fn named(Difference { id, kind, label, what }: &Difference, is_labelled: bool) -> String {
    match &what[..] {
        [] if is_labelled => format!("{kind} {}", with_label(id, label)),
        [] => format!("{kind} {id}"),
        what => format!("{kind} {id} ({})", what.join(", ")),
    }
}

/// A system's other figures, each with its title.
fn indices(system: &System) -> Vec<(&'static str, Option<Estimate>)> {
    match system {
        System::Connectivity(own) => {
            vec![("Hours/year", Some(own.outage_hours_per_year())), ("Failures/year", own.failures_per_year)]
        }
        System::Interruptions(own) => vec![
            ("SAIFI", Some(own.range(Index::Saifi))),
            ("CAIDI h", Some(own.caidi_range())),
            ("ENS MWh", Some(own.range(Index::Ens)).filter(|ens| ens.upper() > 0.0)),
        ],
        System::Composite(own) => {
            vec![("LOLP", Some(own.lolp)), ("LOLE h", own.lole_hours), ("LOLE days", own.lole_days)]
        }
    }
}

impl View for ComparisonView<'_> {
    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        [self.verdict()].into_iter().chain(self.shortfalls()).try_for_each(|finding| paragraph(out, &finding))?;
        self.systems(out)?;
        (1..self.result.cases.len()).try_for_each(|at| self.case(out, at))?;
        writeln!(out)?;
        paragraph(out, &format!("The figures are {}.", self.how_sure().replace("with certified", "within certified")))?;
        self.result.notes.iter().try_for_each(|note| paragraph(out, note))
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        let first = |rows: &[Row]| rows[..rows.len().min(self.top.unwrap_or(usize::MAX))].to_vec();
        let (load_points, components) = (first(&self.result.load_points), first(&self.result.components));
        json::write(out, &Comparison { load_points, components, ..self.result.clone() })
    }

    /// A row for the system, each load point and each component, in each case that has it.
    fn csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        let Comparison { cases, load_points, components, .. } = self.result;
        let figures = ["value", "change"].into_iter().flat_map(headers_with_ends);
        let names = ["scope", "kind", "id", "label", "case", "rank"].map(Cell::from);
        out.row(names.into_iter().chain(figures).chain(["trend", "certainty"].map(Cell::from)))?;
        let mut write = |scope: &str, row: Option<&Row>, case: &Case, own: Reading| {
            let (kind, id, label) = (
                row.map(|row| row.kind.to_string()),
                row.map(|row| &*row.id),
                row.and_then(|row| row.label.as_deref()),
            );
            let names = [scope.into(), kind.into(), id.into(), label.into(), Cell::from(&*case.name), own.rank.into()];
            let trend = own.trend().map(|trend| format!("{trend:?}").to_lowercase());
            let figures = [Some(own.value), own.change].into_iter().flat_map(with_ends);
            out.row(names.into_iter().chain(figures).chain([trend.into(), certainty(own.value)]))
        };
        cases.iter().try_for_each(|case| write("system", None, case, case.reading))?;
        for (scope, rows) in [("load_point", load_points), ("component", components)] {
            for row in rows.iter().take(self.top.unwrap_or(usize::MAX)) {
                let mut readings = cases.iter().zip(&row.cases).filter_map(|(case, own)| Some((case, (*own)?)));
                readings.try_for_each(|(case, own)| write(scope, Some(row), case, own))?;
            }
        }
        Ok(())
    }

    fn chart(&self) -> Vec<Chart> {
        let Comparison { objective, cases, load_points, .. } = self.result;
        let bars = self.ranked().into_iter().map(|case| (case.name.clone(), case.reading.value)).collect();
        let systems = Chart {
            title: format!("The {} of each case", objective.name()),
            subtitle: capitalised(format!("{}, best first: {}", counted(cases.len(), "case"), self.how_sure())),
            plot: Plot::Bars { axis: Axis::new(objective.axis(""), Scale::Auto), bars },
        };
        let (moved, _) = self.moved(load_points, 1);
        let shown = self.both_ways(&moved, |row| change(row, 1).value() > 0.0, BARS);
        let bar = |row: &&Row| (caption(&bus(&row.id, row.label.as_deref()), ""), change(row, 1));
        let axis = if *objective == Objective::Saidi {
            "Change in the hours a year without supply".to_owned()
        } else {
            objective.axis(", change")
        };
        let changes = (cases.len() == 2 && !shown.is_empty()).then(|| Chart {
            title: "The load points that gain and lose most".to_owned(),
            subtitle: format!("{} against {}. To the left is better.", cases[1].name, cases[0].name),
            plot: Plot::Bars { axis: Axis::new(axis, Scale::Linear), bars: shown.iter().map(bar).collect() },
        });
        [systems].into_iter().chain(changes).collect()
    }

    fn ranking_panel(&self) -> Option<usize> {
        None
    }
}
