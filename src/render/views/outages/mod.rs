//! The views of `outages`: each component, each pair, or some named together.

pub(crate) mod charts;
pub(crate) mod findings;
pub(crate) mod tables;
mod together;
pub(crate) mod words;

use std::io::{self, Write};

use crate::{
    model::Study,
    planning::{Outage, Outages, Verdict},
    render::{
        View,
        chart::Chart,
        csv::{Csv, identity, identity_headers},
        json,
        text::{paragraph, title},
    },
};

/// What is shown without `--top`.
const ROWS_SHOWN: usize = 25;
const BARS_SHOWN: usize = 20;

/// Which question the outages answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Question {
    Singles,
    Pairs,
    Together,
}

pub(crate) struct OutagesView<'a> {
    pub study: &'a Study,
    pub result: &'a Outages,
    pub question: Question,
    pub top: Option<usize>,
}

impl OutagesView<'_> {
    fn first(&self, usually: usize) -> &[Outage] {
        let rows = &self.result.outages;
        &rows[..rows.len().min(self.top.unwrap_or(usually))]
    }

    /// Unless more rows are asked for, a table of pairs ends where the harmless ones begin.
    fn shown(&self, usually: usize) -> &[Outage] {
        let harmful = self.result.outages.partition_point(|outage| outage.verdict() != Some(Verdict::Clear));
        self.first(if self.question == Question::Pairs && harmful > 0 { usually.min(harmful) } else { usually })
    }
}

impl View for OutagesView<'_> {
    fn text(&self, out: &mut dyn Write) -> io::Result<()> {
        let Self { study, result, question, .. } = *self;
        let (findings, heading) = match question {
            Question::Singles if findings::first_is_riskiest(&result.outages) => {
                (findings::singles(study, result), "Each component out, riskiest first")
            }
            Question::Singles => {
                (findings::singles(study, result), "Each component out, by risk as far as it is known")
            }
            Question::Pairs => (findings::pairs(study, result), "Pairs out together, worst first"),
            Question::Together => (together::findings(study, result), "While out"),
        };
        let of_all = if result.only_kind.is_some() { "Among the pairs of every kind: " } else { "" };
        let screened_out = findings::screened_out(result).into_iter().map(|finding| format!("{of_all}{finding}"));
        let scope = findings::scope(study, &result.basis).into_iter().chain(findings::energy_period(&result.basis));
        findings.into_iter().chain(screened_out).chain(scope).try_for_each(|finding| paragraph(out, &finding))?;
        let rows = self.shown(ROWS_SHOWN);
        if !rows.is_empty() {
            title(out, heading, rows.len(), result.outages.len())?;
            match question {
                Question::Pairs => tables::pairs(out, &result.basis, rows)?,
                _ => tables::outages(out, &result.basis, rows)?,
            }
        }
        writeln!(out)?;
        let terms = if question == Question::Pairs { words::SEPARATE } else { words::HANGING };
        let footnotes = [findings::normal(study, &result.basis), findings::certainty(&result.basis), terms.to_owned()];
        paragraph(out, &footnotes.join(" "))?;
        findings::notes(study, &result.basis).iter().try_for_each(|note| paragraph(out, note))
    }

    fn json(&self, out: &mut dyn Write) -> io::Result<()> {
        let Outages { basis, screening, .. } = self.result;
        let truncated = self.top.map(|top| Outages {
            basis: basis.clone(),
            screening: screening.clone(),
            only_kind: self.result.only_kind,
            outages: self.first(top).to_vec(),
        });
        json::write(out, truncated.as_ref().unwrap_or(self.result))
    }

    fn csv(&self, out: &mut Csv<'_>) -> io::Result<()> {
        let layout = tables::CsvLayout {
            is_composite: self.result.basis.normal.composite.is_some(),
            with_hanging: self.question != Question::Pairs,
            with_overlap: self.question != Question::Singles,
            with_energy: true,
        };
        let is_single = self.question == Question::Singles;
        out.row(layout.header().into_iter().chain(identity_headers().filter(|_| is_single)))?;
        self.first(usize::MAX).iter().try_for_each(|outage| {
            out.row(layout.cells(outage).into_iter().chain(identity(outage.identity.as_ref()).filter(|_| is_single)))
        })
    }

    fn chart(&self) -> Vec<Chart> {
        let rows = self.shown(BARS_SHOWN);
        if rows.is_empty() { Vec::new() } else { vec![charts::ranked(self.study, self.result, self.question, rows)] }
    }
}
