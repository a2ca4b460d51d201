//! The views of interruptions.

pub(crate) mod charts;
pub(crate) mod findings;
mod text;

use std::io::{self, Write};

use crate::{
    interruptions::{Cause, Contributor, Interruptions, LoadPointInterruptions},
    render::{
        View,
        chart::Chart,
        csv::{Cell, Csv, headers_with_ends, identity, identity_headers, with_ends},
        json,
    },
};

const BARS: usize = 15;

pub(crate) struct InterruptionsView<'a> {
    pub result: &'a Interruptions,
    pub top: Option<usize>,
    /// Whether the rows of CSV are the components, and not the load points.
    pub lists_components: bool,
}

impl View for InterruptionsView<'_> {
    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        text::write(self.result, self.top, out)
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        json::write(out, &self.result.document(self.top.unwrap_or(usize::MAX)))
    }

    fn csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        let rows = self.top.unwrap_or(usize::MAX);
        if self.lists_components {
            let causes = Cause::ALL.map(|cause| Cell::from(format!("{}_saidi", cause.name())));
            let names = ["id", "kind", "class", "label", "saifi", "saidi", "maifi", "ens_mwh", "cost"].map(Cell::from);
            // It has its class already.
            out.row(names.into_iter().chain(causes).chain(identity_headers().skip(1)))?;
            return self.result.components.iter().take(rows).try_for_each(|each| out.row(component_row(each)));
        }
        let totals = ["interruptions_per_year", "hours_per_year"].into_iter().flat_map(headers_with_ends);
        let causes = Cause::ALL.iter().map(|cause| cause.name()).chain(["planned"]);
        let causes = causes.flat_map(|name| ["interruptions", "hours"].map(|what| format!("{name}_{what}_per_year")));
        let names = ["id", "label", "customers"].map(Cell::from).into_iter();
        let rest = ["momentary_per_year", "ens_mwh", "cost"].map(Cell::from);
        out.row(names.chain(totals).chain(causes.map(Cell::from)).chain(rest))?;
        self.result.load_points.iter().take(rows).try_for_each(|point| out.row(load_point_row(point)))
    }

    fn other_csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        Self { lists_components: !self.lists_components, ..*self }.csv(out)
    }

    fn chart(&self) -> Vec<Chart> {
        charts::panels(self.result, self.top.unwrap_or(BARS))
    }

    fn ranking_panel(&self) -> Option<usize> {
        Some(1)
    }
}

fn load_point_row(point: &LoadPointInterruptions) -> impl Iterator<Item = Cell> {
    let names = [point.id.as_str().into(), point.label.as_deref().into(), point.customers.into()];
    let parts = Cause::ALL.map(|cause| point.by_cause(cause)).into_iter().chain([point.planned]);
    let parts = parts.flat_map(|part| [part.interruptions, part.hours]);
    let figures = parts.chain([point.momentary_per_year, point.ens_mwh]).map(Cell::from);
    names
        .into_iter()
        .chain(point.ranges(None).into_iter().flat_map(with_ends))
        .chain(figures)
        .chain([point.cost.into()])
}

fn component_row(each: &Contributor) -> impl Iterator<Item = Cell> {
    let names = [&each.id, &each.kind.to_string(), each.class.unwrap_or_default(), &each.label].map(Cell::from);
    let totals = [each.share.saifi, each.share.saidi, each.share.maifi, each.share.ens_mwh, each.share.cost];
    let causes = Cause::ALL.map(|cause| each.by_cause(cause).saidi);
    let figures = totals.into_iter().chain(causes).map(Cell::from);
    names.into_iter().chain(figures).chain(identity(Some(&each.identity)).skip(1))
}
