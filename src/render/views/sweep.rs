//! The view of `sweep`.

use std::io::{self, Write};

use super::{
    analysis::{charts::drawn, doubt, findings, notes},
    outages::words,
};
use crate::{
    base::{
        Estimate,
        wording::{counted, grouped, listed},
    },
    connectivity::analysis::{Importance, Measure, Sweep, SweepPoint},
    model::Study,
    render::{
        View,
        chart::{Axis, Chart, Mark, Plot, Scale, Series, unsolved},
        csv::{self, Cell, Csv, headers_with_ends, with_ends},
        json,
        number::{decimal, percent, plain, scientific},
        standing::{Leaders, Standing, is_open, with_order_note},
        text::{Column, WIDTH, paragraph, table, title},
        wording::{capitalised, how_sure, stopped},
    },
    stats::ranking::descending,
};

/// Without `--top`: the components in a table, and the curves in a panel.
const COMPONENTS_SHOWN: usize = 15;
const CURVES_DRAWN: usize = 7;
const NOT_SOLVED: &str = "not solved";
const MEASURES: [(Measure, &str); 5] = [
    (Measure::Birnbaum, "birnbaum"),
    (Measure::Criticality, "criticality"),
    (Measure::Raw, "raw"),
    (Measure::Rrw, "rrw"),
    (Measure::ImprovementPotential, "improvement_potential"),
];

pub(crate) struct SweepView<'a> {
    pub study: &'a Study,
    pub sweep: &'a Sweep,
    /// The measure of the chart.
    pub drawn: Measure,
    pub top: Option<usize>,
}

/// One component's importance at each value.
type Track<'a> = Vec<&'a Importance>;

impl SweepView<'_> {
    /// What keeps the sweep from being all that was asked for.
    pub fn shortfalls(&self) -> Vec<String> {
        let missing = self.sweep.stopped.map(|stop| stopped("sweep", stop) + " The later values are missing.");
        let unsolved = self.sweep.points.iter().filter(|point| !point.solved).map(|point| point.value.to_string());
        let unsolved = Some(listed(unsolved, 8)).filter(|values| !values.is_empty()).map(|values| {
            format!("Not solved: {values}. The bounds there are still about 0 and 1, and their midpoint means nothing.")
        });
        let unsure = self.least_sure().filter(|point| !point.analysis.converged).map(certainty);
        [missing, unsolved, unsure].into_iter().flatten().collect()
    }

    fn solved(&self) -> impl DoubleEndedIterator<Item = &SweepPoint> {
        self.sweep.points.iter().filter(|point| point.solved)
    }

    /// Of the solved values, if there are any.
    fn least_sure(&self) -> Option<&SweepPoint> {
        let doubt = |point: &SweepPoint| {
            (!point.analysis.converged, !point.analysis.exact, point.analysis.system.unreliability.gap().to_bits())
        };
        self.solved().max_by_key(|point| doubt(point)).or(self.sweep.points.first())
    }

    fn varied(&self) -> String {
        match (&self.sweep.class, &self.sweep.component) {
            (Some(class), _) => format!("the factor on the failure rates of \"{class}\""),
            (None, Some(id)) => format!("component {id}"),
            (None, None) => "every branch".to_owned(),
        }
    }

    /// What a value is.
    fn symbol(&self) -> &'static str {
        if self.sweep.class.is_some() { "factor" } else { "p" }
    }

    fn subject(&self) -> String {
        self.sweep.points.first().map_or_else(|| "the system".to_owned(), |point| findings::subject(&point.analysis))
    }

    /// The components known to matter at some solved value, by the most that `measure` is known to
    /// reach. The others' order would only be the file's, so those that may rival the first `shown` are counted.
    fn tracks(&self, measure: Measure, shown: usize) -> (Vec<Track<'_>>, usize) {
        let mut tracks = vec![Track::new(); self.study.components().len()];
        for component in self.sweep.points.iter().flat_map(|point| &point.analysis.components) {
            tracks[component.component.index()].push(component);
        }
        tracks.retain(|track| self.peak(track, Measure::Birnbaum).upper() > 0.0);
        let (mut tracks, others): (Vec<_>, Vec<_>) =
            tracks.into_iter().partition(|track| self.peak(track, Measure::Birnbaum).lower() > 0.0);
        tracks.sort_by_cached_key(|track| {
            let [own, birnbaum] = [measure, Measure::Birnbaum].map(|measure| self.peak(track, measure));
            [own.lower(), own.upper(), birnbaum.lower()].map(|end| descending(end.into()))
        });
        let last_shown = tracks.iter().take(shown).next_back().map_or(0.0, |track| self.peak(track, measure).lower());
        let rivals = others.iter().filter(|track| self.peak(track, measure).upper() > last_shown).count();
        (tracks, rivals)
    }

    /// The range of the greatest that `measure` gets over the solved values.
    fn peak(&self, track: &Track<'_>, measure: Measure) -> Estimate {
        let solved = track.iter().zip(&self.sweep.points).filter(|(_, point)| point.solved);
        let most = |end: fn(Estimate) -> f64| solved.clone().map(|(c, _)| end(c.measure(measure))).fold(0.0, f64::max);
        Estimate::bounded(most(Estimate::lower), most(Estimate::upper))
    }

    fn headline(&self, out: &mut dyn Write) -> io::Result<()> {
        let (varied, subject) = (self.varied(), self.subject());
        let mut solved = self.solved().map(|point| (point.value, scientific(point.analysis.system.unreliability, 4)));
        let sentence = match (solved.next(), solved.next_back()) {
            (None, _) => "No value was solved.".to_owned(),
            (Some(at), None) => format!("With {varied} at {}, the unreliability of {subject} is {}.", at.0, at.1),
            (Some(from), Some(to)) if from.1.contains(' ') || to.1.contains(' ') => format!(
                "The unreliability of {subject} is {} with {varied} at {}, and {} at {}.",
                from.1, from.0, to.1, to.0
            ),
            (Some(from), Some(to)) => format!(
                "As {varied} goes from {} to {}, the unreliability of {subject} goes from {} to {}.",
                from.0, to.0, from.1, to.1
            ),
        };
        paragraph(out, &sentence)?;
        self.shortfalls().iter().try_for_each(|shortfall| paragraph(out, shortfall))?;
        self.least_sure()
            .filter(|point| point.analysis.converged)
            .map_or(Ok(()), |point| paragraph(out, &certainty(point)))
    }

    fn reliabilities(&self, out: &mut dyn Write) -> io::Result<()> {
        let row = |SweepPoint { value, solved, analysis }: &SweepPoint| {
            if !solved {
                return [&value.to_string(), NOT_SOLVED, "", "", ""].map(str::to_owned).into();
            }
            let system = &analysis.system;
            let weakest = findings::weakest_of(&analysis.load_points).filter(|_| analysis.load_points.len() > 1);
            let weakest = weakest.map(|Leaders { items, standing, .. }| {
                let names = listed(items.iter().map(|point| findings::name(point)), 2);
                match standing {
                    Standing::Clear => names,
                    Standing::Alike => format!("{names}, alike"),
                    Standing::Open if items.len() == 2 => format!("one of {names}"),
                    Standing::Open => format!("{} cannot be told apart", grouped(items.len())),
                }
            });
            vec![
                value.to_string(),
                decimal(system.reliability(), 10),
                scientific(system.unreliability, 4),
                plain(system.outage_hours_per_year(), 4),
                weakest.unwrap_or_default(),
            ]
        };
        use Column::{Name, Number, Prose};
        let columns = [
            Name(self.symbol()),
            Number("Reliability"),
            Number("Unreliability"),
            Number("Hours/year"),
            Prose("Weakest"),
        ];
        writeln!(out)?;
        table(out, &columns, self.sweep.points.iter().map(row))
    }

    /// A row for each component and a column for each value, in as many tables as the width needs.
    fn matrix(&self, out: &mut dyn Write, tracks: &[Track<'_>], measure: Measure) -> io::Result<()> {
        let shown = &tracks[..tracks.len().min(self.top.unwrap_or(COMPONENTS_SHOWN))];
        title(out, &format!("{} at each {}", capitalised(measure), self.symbol()), shown.len(), tracks.len())?;
        let figure = |component: &&Importance| match measure {
            _ if !component.is_solved() => NOT_SOLVED.to_owned(),
            Measure::Criticality => percent(component.criticality, 3),
            Measure::Raw | Measure::Rrw => plain(component.measure(measure), 4),
            _ => scientific(component.measure(measure), 4),
        };
        let ids: Vec<String> = shown.iter().map(|track| self.study.component(track[0].component).reference()).collect();
        let cells: Vec<Vec<String>> = shown.iter().map(|track| track.iter().map(figure).collect()).collect();
        let headers: Vec<String> = self.sweep.points.iter().map(|point| point.value.to_string()).collect();
        let widest = |texts: &mut dyn Iterator<Item = &String>| texts.map(String::len).max().unwrap_or(0) + 2;
        let room = WIDTH.saturating_sub(widest(&mut ids.iter()).max(4));
        let across = (room / widest(&mut cells.iter().flatten().chain(&headers))).max(1);

        for (first, headers) in (0..).step_by(across).zip(headers.chunks(across)) {
            let columns: Vec<_> =
                [Column::Name("Id")].into_iter().chain(headers.iter().map(|p| Column::Number(p))).collect();
            let rows = ids
                .iter()
                .zip(&cells)
                .map(|(id, cells)| [std::slice::from_ref(id), &cells[first..][..headers.len()]].concat());
            if first > 0 {
                writeln!(out)?;
            }
            table(out, &columns, rows)?;
        }
        Ok(())
    }

    fn series(&self, name: String, figure: impl Fn(usize, &SweepPoint) -> Option<Estimate>) -> Series {
        let point = |(at, point): (usize, &SweepPoint)| {
            Some((point.value, if point.solved { figure(at, point)? } else { unsolved() }))
        };
        let is_wanted = |(_, y): &(f64, Estimate)| y.lower().is_finite();
        let mut points: Vec<_> = self.sweep.points.iter().enumerate().filter_map(point).filter(is_wanted).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Series { name, mark: Mark::Line, points }
    }

    /// The system, and its weakest load points.
    fn reliability_curves(&self) -> Vec<Series> {
        let risk = |point: &SweepPoint| if self.sweep.class.is_some() { -point.value } else { point.value };
        let worst = self.solved().min_by(|a, b| risk(a).total_cmp(&risk(b))).map(|point| &point.analysis.load_points);
        let points = worst.into_iter().flatten().take(self.top.unwrap_or(CURVES_DRAWN - 1));
        let curves = points.map(|load| {
            self.series(findings::name(load), |_, point| {
                Some(point.analysis.load_point(&load.id)?.indices.reliability())
            })
        });
        let system = (self.study.load_points().len() > 1 || worst.is_none())
            .then(|| self.series("System".to_owned(), |_, point| Some(point.analysis.system.reliability())));
        system.into_iter().chain(merged(curves)).collect()
    }
}

fn certainty(point: &SweepPoint) -> String {
    let text = findings::certainty(&point.analysis);
    if point.analysis.converged || !point.solved {
        text
    } else {
        format!("Of the solved values, {} is the least sure. {text}", point.value)
    }
}

fn not_ranked(count: usize) -> String {
    format!("Not ranked: {} not known to matter, which may matter as much.", counted(count, "component"))
}

/// Curves that lie on each other become one, with all their names.
fn merged(curves: impl Iterator<Item = Series>) -> Vec<Series> {
    let mut groups: Vec<(Series, Vec<String>)> = Vec::new();
    for curve in curves {
        // Ranges that are the same say nothing of whether the curves are, but they are drawn the same.
        let is_near = |a: f64, b: f64| a == b || (a - b).abs() <= 1e-12 * a.abs().min(b.abs());
        let is_close = |((x, a), (other, b)): (&(f64, Estimate), &(f64, Estimate))| {
            x == other && is_near(a.lower(), b.lower()) && is_near(a.upper(), b.upper())
        };
        match groups.iter_mut().find(|(other, _)| other.points.iter().zip(&curve.points).all(is_close)) {
            Some((_, names)) => names.push(curve.name),
            None => {
                let names = vec![curve.name.clone()];
                groups.push((curve, names));
            }
        }
    }
    groups.into_iter().map(|(curve, names)| Series { name: listed(names, 3), ..curve }).collect()
}

impl View for SweepView<'_> {
    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        self.headline(out)?;
        self.reliabilities(out)?;
        let ranked_by = self.sweep.points.first().map(|point| point.analysis.ranked_by).unwrap_or_default();
        let (tracks, unranked) = self.tracks(ranked_by, self.top.unwrap_or(COMPONENTS_SHOWN));
        let measures = [Some(Measure::Birnbaum), Some(ranked_by).filter(|&measure| measure != Measure::Birnbaum)];
        for measure in measures.into_iter().flatten().filter(|_| !tracks.is_empty()) {
            self.matrix(out, &tracks, measure)?;
        }
        doubt(out, tracks.iter().map(|track| self.peak(track, ranked_by)), self.top.unwrap_or(COMPONENTS_SHOWN))?;
        if tracks.is_empty() && self.sweep.points.iter().any(|point| !point.analysis.exact) {
            writeln!(out, "\nNo component is ranked, since the figures do not yet show that any one matters.")?;
        } else if unranked > 0 {
            writeln!(out, "  {}", not_ranked(unranked))?;
        }
        notes(out, &self.sweep.notes)
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        json::write(out, self.top.map(|top| self.sweep.truncated(top)).as_ref().unwrap_or(self.sweep))
    }

    /// One long table: for each value the system, then the load points, then the components.
    fn csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        let figures = ["reliability", "unreliability"].into_iter().chain(MEASURES.map(|(_, name)| name));
        out.row(
            ["value", "kind", "id", "certainty"]
                .map(Cell::from)
                .into_iter()
                .chain(figures.flat_map(headers_with_ends))
                .chain(["solved".into()])
                .chain(csv::identity_headers()),
        )?;
        let top = self.top.unwrap_or(usize::MAX);
        for SweepPoint { value, solved, analysis } in &self.sweep.points {
            let mut row = |kind: &str, id: &str, first: [Option<Estimate>; 2], last: [Option<Estimate>; 5], of| {
                let about =
                    [(*value).into(), kind.into(), id.into(), first[1].or(last[0]).map_or("".into(), csv::certainty)];
                let figures = first.into_iter().chain(last).flat_map(with_ends);
                out.row(about.into_iter().chain(figures).chain([(*solved).into()]).chain(csv::identity(of)))
            };
            let points =
                analysis.load_points.iter().take(top).map(|point| ("load_point", point.id.as_str(), &point.indices));
            for (kind, id, indices) in [("system", "", &analysis.system)].into_iter().chain(points) {
                row(kind, id, [indices.reliability(), indices.unreliability].map(Some), [None; 5], None)?;
            }
            for component in analysis.components.iter().take(top) {
                let measures = MEASURES.map(|(measure, _)| Some(component.measure(measure)));
                row(&component.kind.to_string(), &component.id, [None; 2], measures, Some(&component.identity))?;
            }
        }
        Ok(())
    }

    fn chart(&self) -> Vec<Chart> {
        let analysis = self.least_sure().map(|point| &point.analysis);
        let sureness = analysis.map_or("", |least| how_sure(least.exact, least.system.unreliability.certainty()));
        let mut subtitle = format!("{}: {sureness}", self.study.network().name);
        let unsolved = self.sweep.points.len() - self.solved().count();
        if unsolved > 0 {
            subtitle += &format!("; {} not solved", counted(unsolved, "value"));
        }
        if self.sweep.stopped.is_some() {
            subtitle += "; the run ended before the later values";
        }
        let panel = |title: String, subtitle: String, y: Axis, series| {
            let x = match self.sweep.class {
                Some(_) => Axis::new(capitalised(self.varied()), Scale::Auto),
                None => Axis::new(format!("Reliability of {}", self.varied()), Scale::Linear),
            };
            Chart { title, subtitle, plot: Plot::Curves { x, y, series, levels: Vec::new() } }
        };
        let most = self.top.unwrap_or(CURVES_DRAWN);
        let (tracks, unranked) = self.tracks(self.drawn, most);
        let curve = |track: &Track<'_>| {
            self.series(capitalised(words::component(self.study, track[0].component)), |at, _| {
                Some(drawn(track[at], self.drawn))
            })
        };
        let mut curves = merged(tracks.iter().take(most.saturating_mul(10)).map(curve));
        curves.truncate(most);
        let scale = match self.drawn {
            Measure::Criticality => Scale::Percent,
            Measure::Raw | Measure::Rrw => Scale::Auto,
            _ => Scale::Linear,
        };
        let peaks = tracks.iter().map(|track| self.peak(track, self.drawn));
        let is_sure = !is_open(peaks.clone()) && unranked == 0 && (unsolved == 0 || !tracks.is_empty());
        let matter = if is_sure { "matter" } else { "may matter" };
        let remarks = if unranked > 0 { format!("{subtitle}. {}", not_ranked(unranked)) } else { subtitle.clone() };
        let scope = if unsolved > 0 { ", at the solved values" } else { "" };
        vec![
            panel(
                format!("The reliability of {}", self.subject()),
                subtitle,
                Axis::new("Reliability", Scale::Linear).up_to(1.0),
                self.reliability_curves(),
            ),
            panel(
                format!("The components that {matter} most to {}{scope}", self.subject()),
                with_order_note(remarks, peaks, most),
                Axis::new(capitalised(self.drawn), scale),
                curves,
            ),
        ]
    }

    fn ranking_panel(&self) -> Option<usize> {
        Some(1)
    }
}
