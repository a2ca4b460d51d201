//! The views of `adequacy`.

mod charts;
mod findings;
mod tables;

use std::io::{self, Write};

use crate::{
    base::Estimate,
    generation::{Adequacy, Plan, UnitImportance},
    model::Megawatts,
    render::{
        View,
        chart::Chart,
        csv::{Cell, Csv, headers_with_ends, with_ends},
        json,
        text::paragraph,
    },
};

/// The rows of like units that are shown without `--top`.
const UNITS_SHOWN: usize = 10;

pub(crate) struct AdequacyView {
    result: Adequacy,
    top: Option<usize>,
    /// Whether the CSV is of the units, and not of the plans.
    of_units: bool,
}

impl AdequacyView {
    pub fn new(result: Adequacy, top: Option<usize>, of_units: bool) -> Self {
        Self { result, top, of_units }
    }

    fn plans_csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        let plans = &self.result.plans;
        let figures = |plan: &Plan, risk: usize| {
            let peak = plan.peaks.get(risk);
            let carried = [
                ("peak_mw", peak.map(|peak| peak.peak_mw)),
                ("capacity_credit_mw", peak.and_then(|peak| peak.capacity_credit_mw)),
            ];
            plan.figures().into_iter().chain(carried)
        };
        let later = |plan: &Plan| {
            let is_yearly = plan.years.is_some_and(|years| years > 1.0);
            let yearly = plan.yearly_figures().map(|(name, figure)| (name.to_owned(), figure));
            let credits = plan.net_of.iter().chain(&plan.net_of_total);
            let credits = credits.map(|own| (format!("capacity_credit_mw:{}", own.name), own.capacity_credit_mw));
            yearly.into_iter().filter(|_| is_yearly).chain(credits).collect()
        };
        let rows = plans.iter().flat_map(|plan| (0..plan.peaks.len().max(1)).map(move |risk| (plan, risk))).map(
            |(plan, risk)| {
                let risk_cell = plan.peaks.get(risk).map(|peak| peak.risk.as_str()).into();
                (
                    vec![plan.name.as_str().into(), plan.installed.into(), risk_cell],
                    figures(plan, risk).collect(),
                    plan.load,
                    later(plan),
                )
            },
        );
        write_figures(out, &["name", "installed_mw", "risk"], rows.collect())
    }

    fn units_csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        let row = |plan: &Plan, unit: &UnitImportance| {
            let cells = vec![
                plan.name.as_str().into(),
                unit.id.as_str().into(),
                unit.capacity.into(),
                unit.unavailability.into(),
            ];
            (cells, unit.figures().map(|(name, figure)| (name, Some(figure))).to_vec(), plan.load, Vec::new())
        };
        let top = self.top.unwrap_or(usize::MAX);
        let rows =
            self.result.plans.iter().flat_map(|plan| plan.units.iter().take(top).map(move |unit| row(plan, unit)));
        write_figures(out, &["plan", "id", "capacity_mw", "unavailability"], rows.collect())
    }
}

/// A row's leading cells, its figures by name, the load that they are at, and figures that only some studies have.
type FigureRow = (Vec<Cell>, Vec<(&'static str, Option<Estimate>)>, Option<Megawatts>, Vec<(String, Option<Estimate>)>);

/// The figures' ends follow all the figures, so that those keep their columns.
fn write_figures(out: &mut Csv<'_>, leading: &[&str], rows: Vec<FigureRow>) -> io::Result<()> {
    let names = rows.first().into_iter().flat_map(|row| &row.1).map(|&(name, _)| name);
    let has_ends = rows.iter().flat_map(|row| &row.1).any(|(_, figure)| figure.is_some_and(|f| f.is_range()));
    let ends = names.clone().filter(|_| has_ends).flat_map(|name| headers_with_ends(name).into_iter().skip(1));
    let has_later_ends = rows.iter().flat_map(|row| &row.3).any(|(_, figure)| figure.is_some_and(|f| f.is_range()));
    let width = if has_later_ends { usize::MAX } else { 1 };
    let later = rows.first().into_iter().flat_map(|row| &row.3);
    let later = later.flat_map(|(name, _)| headers_with_ends(name).into_iter().take(width));
    out.row(leading.iter().copied().chain(names).map(Cell::from).chain(ends).chain(["load_mw".into()]).chain(later))?;
    rows.into_iter().try_for_each(|(cells, figures, load, later)| {
        let values = figures.iter().map(|(_, figure)| figure.map(Estimate::value).into());
        let ends = figures.iter().filter(|_| has_ends).flat_map(|&(_, figure)| with_ends(figure).into_iter().skip(1));
        let later = later.into_iter().flat_map(|(_, figure)| with_ends(figure).into_iter().take(width));
        out.row(cells.into_iter().chain(values).chain(ends).chain([load.into()]).chain(later))
    })
}

impl View for AdequacyView {
    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        let result = &self.result;
        findings::headlines(result).iter().try_for_each(|finding| paragraph(out, finding))?;
        tables::indices(out, result)?;
        result.plans.iter().try_for_each(|plan| tables::years(out, result, plan))?;
        tables::peaks(out, result)?;
        result.plans.iter().try_for_each(|plan| tables::credits(out, result, plan))?;
        let most = self.top.unwrap_or(if self.of_units { usize::MAX } else { UNITS_SHOWN });
        result.plans.iter().try_for_each(|plan| tables::units(out, result, plan, most))?;
        let notes = findings::notes(result);
        if !notes.is_empty() {
            writeln!(out)?;
        }
        notes.iter().try_for_each(|note| paragraph(out, note))
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut result = Adequacy { definitions: self.result.in_words(findings::load_file()), ..self.result.clone() };
        result.plans.iter_mut().for_each(|plan| plan.units.truncate(self.top.unwrap_or(usize::MAX)));
        json::write(out, &result)
    }

    fn csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        if self.of_units { self.units_csv(out) } else { self.plans_csv(out) }
    }

    fn other_csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        if self.of_units { self.plans_csv(out) } else { self.units_csv(out) }
    }

    fn chart(&self) -> Vec<Chart> {
        let result = &self.result;
        let second = match &result.plans[..] {
            [only] => charts::units(result, only, self.top.unwrap_or(2 * UNITS_SHOWN)),
            _ => charts::plans(result),
        };
        charts::risk_against_peak(result).into_iter().chain(second).collect()
    }
}
