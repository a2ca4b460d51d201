//! The view of `uncertainty`.

pub(crate) mod charts;
pub(crate) mod findings;

use std::io::{self, Write};

use super::analysis::notes;
use crate::{
    base::Estimate,
    connectivity::{
        analysis::Measure,
        uncertainty::{ClassEffect, ComponentSpread, FirstRows, LoadPointSpread, Spread, Uncertainty},
    },
    model::{HOURS_PER_YEAR, Identity, Study},
    render::{
        View,
        chart::Chart,
        csv::{Cell, Csv, headers_with_ends, identity, identity_headers, with_ends},
        json,
        number::{percent, plain},
        text::{Column::*, beside_id, paragraph, table, title},
        wording::bus,
    },
};

/// What is shown without `--top`.
const ROWS: usize = 10;
const FEW_ROWS: usize = 5;
const BARS: usize = 15;

pub(crate) struct UncertaintyView<'a> {
    pub study: &'a Study,
    pub result: &'a Uncertainty,
    pub top: Option<usize>,
}

/// A component's figure, or one of its percentiles.
pub(crate) fn importance(result: &Uncertainty, figure: Estimate) -> String {
    match result.ranked_by {
        Measure::Criticality => percent(figure.value(), 2),
        _ => plain(figure.value(), 2),
    }
}

impl UncertaintyView<'_> {
    fn components(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { study, result, top } = *self;
        let figure = |figure| importance(result, figure);
        let row = |component: &ComponentSpread| {
            let names = [
                study.component(component.component).reference(),
                beside_id(&component.id, &component.label).to_owned(),
            ];
            let range = component.importance.map(|own| [own.stated, own.p05, own.p95].map(figure)).unwrap_or_default();
            [&names[..], &range, &[component.probability_first, component.probability_top].map(findings::chance)]
                .concat()
        };
        let shown = result.components.len().min(top.unwrap_or(ROWS.max(result.top_few + 2)));
        title(out, &format!("Components by {} at the stated rates", result.ranked_by), shown, result.components.len())?;
        let in_top = format!("In the {}", findings::top_few(result));
        let columns =
            [Name("Id"), Prose(""), Number("Stated"), Number("5%"), Number("95%"), Number("First"), Number(&in_top)];
        table(out, &columns, result.components[..shown].iter().map(row))?;
        writeln!(out, "  5% and 95%: the figure is below these in that share of cases.")
    }

    fn load_points(&self, out: &mut dyn Write) -> io::Result<()> {
        let points = &self.result.load_points;
        let row = |point: &LoadPointSpread| {
            let hours = point.unreliability.named().map(|(_, figure)| plain(figure.value() * HOURS_PER_YEAR, 2));
            [&[bus(&point.id, point.label.as_deref())], &hours[..]].concat()
        };
        let shown = points.len().min(self.top.unwrap_or(FEW_ROWS));
        title(out, "Hours a year without supply", shown, points.len())?;
        let columns =
            [Prose("Load point"), Number("Stated"), Number("Mean"), Number("5%"), Number("Median"), Number("95%")];
        table(out, &columns, points[..shown].iter().map(row))
    }

    fn classes(&self, out: &mut dyn Write) -> io::Result<()> {
        let classes = &self.result.classes;
        let row = |class: &ClassEffect| {
            let label = class.label.as_deref().map_or("", |label| beside_id(&class.id, label));
            let about = [class.id.clone(), label.to_owned(), class.members.to_string(), class.error_factor.to_string()];
            let hours =
                [class.unreliability_low, class.unreliability_high].map(|figure| plain(figure * HOURS_PER_YEAR, 3));
            [&about[..], &[percent(class.variance_share, 2)], &hours].concat()
        };
        let shown = classes.len().min(self.top.unwrap_or(FEW_ROWS));
        title(out, "Classes of data, by their share of the variance", shown, classes.len())?;
        let columns = [
            Name("Class"),
            Prose(""),
            Number("Members"),
            Number("Error factor"),
            Number("Share"),
            Number("Hours if low"),
            Number("If high"),
        ];
        table(out, &columns, classes[..shown].iter().map(row))?;
        writeln!(out, "  An approximation: one class varies at a time, from its 5th percentile to its 95th.")
    }
}

impl View for UncertaintyView<'_> {
    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        let result = self.result;
        findings::headlines(result).iter().try_for_each(|finding| paragraph(out, finding))?;
        paragraph(out, &findings::certainty(result))?;
        if !result.components.is_empty() {
            self.components(out)?;
        }
        self.load_points(out)?;
        if !result.classes.is_empty() {
            self.classes(out)?;
        }
        notes(out, &result.notes)
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        json::write(out, &FirstRows(self.result, self.top.unwrap_or(usize::MAX)))
    }

    /// One long table: the system, then the load points, the components and the classes.
    fn csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        let (result, top) = (self.result, self.top.unwrap_or(usize::MAX));
        let names =
            result.system.named().map(|(name, _)| name).into_iter().chain(["probability_first", "probability_top"]);
        let last = ["variance_share", "unreliability_low", "unreliability_high"].map(Cell::from);
        let first = ["kind", "id", "label"].map(Cell::from).into_iter();
        out.row(first.chain(names.flat_map(headers_with_ends)).chain(last).chain(identity_headers()))?;
        let mut row = |names: [&str; 3],
                       spread: Option<Spread>,
                       chances: [Option<Estimate>; 2],
                       class: [Option<f64>; 3],
                       of: Option<&Identity>| {
            let figures = (0..5).map(|at| spread.map(|spread| spread.named()[at].1)).chain(chances);
            let last = class.map(Cell::from).into_iter().chain(identity(of));
            out.row(names.map(Cell::from).into_iter().chain(figures.flat_map(with_ends)).chain(last))
        };
        row(["system", "", ""], Some(result.system), [None; 2], [None; 3], None)?;
        for point in result.load_points.iter().take(top) {
            let names = ["load_point", &point.id, point.label.as_deref().unwrap_or_default()];
            row(names, Some(point.unreliability), [None; 2], [None; 3], None)?;
        }
        for each in result.components.iter().take(top) {
            let chances = [each.probability_first, each.probability_top].map(Some);
            row(
                [&each.kind.to_string(), &each.id, &each.label],
                each.importance,
                chances,
                [None; 3],
                Some(&each.identity),
            )?;
        }
        result.classes.iter().take(top).try_for_each(|class| {
            let figures = [class.variance_share, class.unreliability_low, class.unreliability_high].map(Some);
            row(["class", &class.id, class.label.as_deref().unwrap_or_default()], None, [None; 2], figures, None)
        })
    }

    fn chart(&self) -> Vec<Chart> {
        let most = self.top.unwrap_or(BARS);
        vec![charts::importance(self.study, self.result, most), charts::tornado(self.study, self.result, most)]
    }
}
