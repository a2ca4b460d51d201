//! The views of `analyze` and `importance`.

pub(crate) mod charts;
pub(crate) mod findings;
mod tables;

use std::{
    cell::OnceCell,
    io::{self, Write},
};

use serde::Serialize;

use crate::{
    base::{Control, Estimate, wording::counted},
    connectivity::{
        analysis::{Analysis, Caveat},
        sets::{LikeliestCuts, likeliest_cuts},
    },
    model::Study,
    render::{
        View,
        chart::Chart,
        csv::Csv,
        json,
        standing::{is_open, order_note},
        text::{paragraph, printable, title},
    },
};

/// What is shown without `--top`: few enough rows for one screen.
const LOAD_POINTS_SHOWN: usize = 8;
const COMPONENTS_SHOWN: usize = 8;
const CUTS_SHOWN: usize = 6;
/// No table of an analysis shows more.
pub(crate) const RANKING_SHOWN: usize = 40;
const BARS_SHOWN: usize = 20;

/// An analysis, and how much of it to show.
pub(crate) struct Shown<'a> {
    pub study: &'a Study,
    pub analysis: &'a Analysis,
    pub top: Option<usize>,
}

/// `analyze`: the findings, the worst load points and the most critical components.
pub(crate) struct Overview<'a> {
    pub shown: Shown<'a>,
    /// Limits the search for cuts.
    pub control: Control,
    /// One search serves every form.
    pub cuts: OnceCell<LikeliestCuts>,
}

impl Overview<'_> {
    /// Where there is one load point, the likeliest ways in which it loses supply.
    fn cuts(&self) -> Option<&LikeliestCuts> {
        let Shown { study, top, .. } = self.shown;
        let node = study.only_target().ok()?.node;
        Some(self.cuts.get_or_init(|| likeliest_cuts(study, node, top.unwrap_or(CUTS_SHOWN), &self.control)))
    }
}

/// `importance`: every component with every measure.
pub(crate) struct ImportanceView<'a>(pub Shown<'a>);

#[derive(Serialize)]
struct Document<'a> {
    #[serde(flatten)]
    analysis: &'a Analysis,
    #[serde(skip_serializing_if = "Option::is_none")]
    likeliest_cuts: Option<&'a LikeliestCuts>,
}

impl Shown<'_> {
    fn first<'r, T>(&self, rows: &'r [T], usually: usize) -> &'r [T] {
        &rows[..rows.len().min(self.top.unwrap_or(usually))]
    }

    fn load_points_csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        tables::load_points_csv(out, self.first(&self.analysis.load_points, usize::MAX))
    }

    fn components_csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        tables::components_csv(out, self.first(&self.analysis.components, usize::MAX))
    }

    fn json(&self, out: &mut dyn Write, likeliest_cuts: Option<&LikeliestCuts>) -> io::Result<()> {
        let truncated = self.top.map(|top| self.analysis.truncated(top));
        json::write(out, &Document { analysis: truncated.as_ref().unwrap_or(self.analysis), likeliest_cuts })
    }
}

/// Each in a paragraph of its own.
pub(super) fn notes(out: &mut dyn Write, caveats: &[Caveat]) -> io::Result<()> {
    caveats.iter().try_for_each(|caveat| writeln!(out).and_then(|()| paragraph(out, &findings::note(caveat))))
}

/// The line under a table whose order the ranges do not prove.
pub(super) fn doubt(out: &mut dyn Write, ranked: impl Iterator<Item = Estimate>, shown: usize) -> io::Result<()> {
    order_note(ranked, shown).map_or(Ok(()), |note| writeln!(out, "  {note}"))
}

impl View for Overview<'_> {
    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Shown { study, analysis, .. } = self.shown;
        for finding in findings::headlines(study, analysis) {
            paragraph(out, &finding)?;
        }
        paragraph(out, &findings::certainty(analysis))?;

        let points = self.shown.first(&analysis.load_points, LOAD_POINTS_SHOWN);
        let is_open = is_open(findings::unreliabilities(analysis));
        let heading = if is_open { "Load points" } else { "Load points, worst first" };
        title(out, heading, points.len(), analysis.load_point_count())?;
        tables::load_points(out, points)?;
        doubt(out, findings::unreliabilities(analysis), points.len())?;
        let components = self.shown.first(&analysis.components, COMPONENTS_SHOWN);
        if !components.is_empty() {
            title(out, &format!("Components by {}", analysis.ranked_by), components.len(), analysis.component_count())?;
            tables::leading_components(out, study, components, analysis.ranked_by)?;
            doubt(out, findings::importances(analysis), components.len())?;
            findings::KEY.iter().try_for_each(|line| writeln!(out, "  {line}"))?;
        }
        if let Some(cuts) = self.cuts() {
            super::sets::likeliest(out, study, cuts, analysis.system.unreliability)?;
        }
        notes(out, &analysis.notes)
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        self.shown.json(out, self.cuts())
    }

    fn csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        self.shown.load_points_csv(out)
    }

    fn other_csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        self.shown.components_csv(out)
    }

    fn chart(&self) -> Vec<Chart> {
        let (Shown { study, analysis, top }, mut panels) = (&self.shown, Vec::new());
        if analysis.load_points.len() > 1 {
            panels.push(charts::load_points(study, analysis, top.unwrap_or(BARS_SHOWN)));
        }
        panels.push(charts::importance(study, analysis, top.unwrap_or(BARS_SHOWN)));
        panels
    }

    fn ranking_panel(&self) -> Option<usize> {
        Some((self.shown.analysis.load_points.len() > 1).into())
    }
}

impl View for ImportanceView<'_> {
    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Shown { study, analysis, .. } = self.0;
        paragraph(out, &findings::system(analysis))?;
        findings::dependence(study, analysis).iter().try_for_each(|finding| paragraph(out, finding))?;
        paragraph(out, &findings::certainty(analysis))?;
        let components = self.0.first(&analysis.components, RANKING_SHOWN);
        let subject = findings::subject(analysis);
        let heading = format!(
            "{} by {} for {}",
            counted(analysis.component_count(), "component"),
            analysis.ranked_by,
            printable(&subject)
        );
        title(out, &heading, components.len(), analysis.component_count())?;
        tables::all_measures(out, study, components)?;
        doubt(out, findings::importances(analysis), components.len())?;
        writeln!(out)?;
        paragraph(out, findings::MEASURES)?;
        notes(out, &analysis.notes)
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        self.0.json(out, None)
    }

    fn csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        self.0.components_csv(out)
    }

    fn other_csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        self.0.load_points_csv(out)
    }

    fn chart(&self) -> Vec<Chart> {
        vec![charts::importance(self.0.study, self.0.analysis, self.0.top.unwrap_or(BARS_SHOWN))]
    }
}

#[cfg(test)]
mod tests {
    use crate::{
        base::{Method, Settings},
        connectivity::analysis::{Measure, Shortlist, analyze, analyze_for},
        render::{Format, Printer},
        testing::{Recipe, random_study},
    };

    #[test]
    fn a_shortlist_prints_as_the_whole_analysis_does() {
        let mut shortened = 0;
        for seed in 0..120 {
            let study = random_study(seed, Recipe { max_nodes: 10, max_branches: 16, ..Recipe::varied(seed) });
            let settings = match seed / 5 % 4 {
                0 => Settings { method: Method::MonteCarlo, samples: Some(500), ..Settings::default() },
                1 => Settings { method: Method::Dotson, max_events: Some(6), ..Settings::default() },
                _ => Settings::default(),
            };
            let (measure, top) = (Measure::NAMED[seed as usize % 5].1, Some(1 + seed as usize / 20));
            let mut whole = analyze(&study, &settings).unwrap();
            whole.rank_by(measure);
            let short = analyze_for(&study, &settings, Shortlist { measure, top }).unwrap();
            shortened += usize::from(short.components.len() < whole.components.len());
            for format in [Format::Table, Format::Json, Format::Csv] {
                for view in [Printer::analysis, Printer::importance] {
                    let [whole, short] = [&whole, &short].map(|analysis| view(&study, analysis).top(top).print(format));
                    assert_eq!(short, whole, "seed {seed}");
                }
            }
        }
        assert!(shortened > 30, "{shortened}");
    }
}
