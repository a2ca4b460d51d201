//! Outages as ranked bars.

use super::{Question, words};
use crate::{
    estimate::Certainty,
    maintenance::{Basis, Outage, Outages, Verdict},
    model::Study,
    output::chart::{Axis, Chart, Plot, Scale},
    wording::grouped,
};

/// The risk with each of `rows` out, over a last bar for the normal risk.
pub(crate) fn ranked(study: &Study, result: &Outages, question: Question, rows: &[Outage]) -> Chart {
    let bar = |outage: &Outage| (name(outage), outage.risk.figure());
    let bars = rows.iter().map(bar).chain([("No outage".to_owned(), result.basis.normal.figure())]).collect();
    let all = result.outages.len();
    let (title, count) = match question {
        Question::Singles => {
            ("The risk while each component is out", format!("the riskiest {} of {}, ", rows.len(), grouped(all)))
        }
        Question::Pairs => (
            "The risk while two components are out",
            format!("the first {} of {} listed, by verdict, ", rows.len(), grouped(all)),
        ),
        Question::Together => ("The risk of the outages, together and alone", String::new()),
    };
    let axis = match result.basis.normal.composite {
        None => "Unreliability while out (probability of having no supply)",
        Some(risk) if risk.eens_mwh.is_some() => "Expected energy not served, if out through the load series (MWh)",
        Some(_) => "Expected demand not served at the peak while out (MW)",
    };
    Chart {
        title: title.to_owned(),
        subtitle: format!("{}: {count}{}", study.network().name, certainty(&result.basis)),
        plot: Plot::Bars { axis: Axis::new(axis, Scale::Auto), bars },
    }
}

fn name(outage: &Outage) -> String {
    let cut_off = words::brief(&outage.newly_disconnects, 18);
    match (&outage.ids[..], outage.verdict()) {
        ([id], _) => words::caption(id, &outage.labels[0]),
        (ids, Some(Verdict::CutsOff)) => format!("{}  cuts off {cut_off}", ids.join(" + ")),
        (ids, _) => ids.join(" + "),
    }
}

pub(crate) fn certainty(basis: &Basis) -> &'static str {
    match basis.normal.figure().certainty() {
        _ if basis.exact => "exact",
        Certainty::Sampled => "sampled, with 95% intervals",
        _ if basis.normal.composite.is_some() => "with bounds or 95% intervals",
        _ => "with certified bounds",
    }
}
