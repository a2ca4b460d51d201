//! What the report's tables hold.

use rustc_hash::FxHashMap;

use super::{
    Draft,
    table::{Builder, Table},
};
use crate::{
    base::wording::grouped,
    composite::{ComponentRisk, Risk},
    connectivity::analysis::{Importance, LoadPointIndices},
    model::Element,
    planning::{Interval, Outage, Verdict},
    render::{
        number::{percent, scientific},
        standing::{is_open, with_order_note},
        text::beside_id,
        views::{
            analysis::findings::{importances, unreliabilities},
            outages::{findings, tables::power, words},
            schedule::TimelineView,
        },
    },
};

const MAX_PAIRS: usize = 3000;

pub(super) fn tables(report: &Draft<'_>) -> Vec<Table> {
    let plan = report.timeline().map(|view| periods(&view));
    let tables = plan.into_iter().chain([load_points(report), components(report), pairs(report)]);
    tables.filter(|table| !table.rows.is_empty()).collect()
}

/// A table's note, and then the time that its outages' energies cover.
fn with_period(report: &Draft<'_>, note: String) -> String {
    findings::energy_period(&report.data.singles.basis).into_iter().fold(note, |note, period| note + " " + &period)
}

fn load_points(report: &Draft<'_>) -> Table {
    let data = report.data;
    let composite = data.composite.iter().flat_map(|composite| &composite.load_points);
    let composite: FxHashMap<&str, Risk> = composite.map(|point| (point.id.as_str(), point.risk)).collect();
    let own = |point: &LoadPointIndices| composite.get(point.id.as_str());
    let period = words::load_period(&data.singles.basis).map(|period| format!(" EENS is over {period}."));
    let figures = unreliabilities(&data.analysis);
    let order = if is_open(figures.clone()) { "By unreliability." } else { "Weakest first." };
    let note = with_order_note(order.to_owned(), figures, usize::MAX) + &period.unwrap_or_default();
    Builder::new("load-points", "Load points", note, &data.analysis.load_points)
        .text("id", "Load point", |point| point.id.clone())
        .text("label", "Name", |point| point.label.clone().filter(|label| *label != point.id).unwrap_or_default())
        .number("demand", "Demand MW", |point| power(point.demand))
        .number("unreliability", "Unreliability", |point| scientific(point.indices.unreliability, 4))
        .figure("hours", "Hours a year", |point| Some(point.indices.outage_hours_per_year()))
        .figure("failures", "Failures a year", |point| point.indices.failures_per_year)
        .figure("duration", "Hours each", |point| point.indices.mean_outage_hours())
        .figure("edns", "EDNS MW", |point| Some(own(point)?.edns_mw))
        .figure("eens", "EENS MWh", |point| own(point)?.eens_mwh)
        .hiding(&[])
}

/// One component, in each of the analyses.
struct Component<'a> {
    importance: &'a Importance,
    /// `None` where a limit left it unexamined.
    outage: Option<&'a Outage>,
    composite: Option<&'a ComponentRisk>,
}

fn components(report: &Draft<'_>) -> Table {
    let Draft { study, data, .. } = *report;
    let outages: FxHashMap<_, _> = data.singles.outages.iter().map(|outage| (outage.components[0], outage)).collect();
    let composite = data.composite.iter().flat_map(|composite| &composite.components);
    let composite: FxHashMap<_, _> = composite.enumerate().map(|(rank, c)| (c.component, (rank, c))).collect();
    let mut rows: Vec<Component<'_>> = Vec::new();
    for importance in &data.analysis.components {
        let (outage, composite) = (outages.get(&importance.component), composite.get(&importance.component));
        rows.push(Component { importance, outage: outage.copied(), composite: composite.map(|&(_, risk)| risk) });
    }
    rows.sort_by_key(|row| composite.get(&row.importance.component).map(|&(rank, _)| rank));

    let (order, hidden) = match data.composite {
        Some(_) => ("the MW that each would save if perfect", &["criticality", "birnbaum"][..]),
        None => ("criticality, the share of the risk that each causes", &[][..]),
    };
    let while_out = match data.singles.basis.normal.composite {
        None => "Unreliability while out",
        Some(risk) if risk.eens_mwh.is_some() => "EENS MWh while out",
        Some(_) => "EDNS MW while out",
    };
    let of_outage = |text: fn(&Outage) -> String| move |row: &Component<'_>| row.outage.map_or_else(String::new, text);
    let note = match &data.composite {
        Some(result) => {
            with_order_note(format!("By {order}."), result.components.iter().map(|c| c.saved_mwh), usize::MAX)
        }
        None => with_order_note(format!("By {order}."), importances(&data.analysis), usize::MAX),
    };
    Builder::new("components", "Components", with_period(report, note), &rows)
        .text("id", "Id", |row| study.component(row.importance.component).reference())
        .text("label", "Where", |row| beside_id(&row.importance.id, &row.importance.label).to_owned())
        .text("kind", "Kind", |row| row.importance.kind.to_string())
        .text("at", "At", |row| match study.component(row.importance.component).origin {
            Element::Unit(node, _) => study.network()[node].name.clone(),
            _ => String::new(),
        })
        .number("q", "Own unavailability", |row| scientific(row.importance.unavailability, 3))
        .figure("saved", "MWh a year saved if perfect", |row| Some(row.composite?.saved_mwh))
        .number("criticality", "Criticality", |row| percent(row.importance.criticality, 3))
        .number("birnbaum", "Birnbaum", |row| scientific(row.importance.birnbaum, 3))
        .number("risk", while_out, of_outage(|outage| words::figure(&outage.risk)))
        .number("times", "×\u{a0}normal", of_outage(|outage| words::times(outage.times_normal)))
        .number("lost", "MW cut off", of_outage(|outage| power(outage.disconnected_demand)))
        .number("shed", "MW shed", of_outage(|outage| power(outage.shed)))
        .names("cut", "Cuts off", |row| row.outage.map_or(&[], |outage| &outage.newly_disconnects))
        .names("hanging", "Leaves hanging", |row| row.outage.map_or(&[], Outage::hanging_points))
        .names("apart", "Never out with", |row| row.outage.and_then(|o| o.hanging.as_ref()).map_or(&[], |h| &h.on))
        .hiding(&[hidden, &["kind", "at", "q", "lost", "apart"]].concat())
}

fn pairs(report: &Draft<'_>) -> Table {
    let result = &report.data.pairs;
    let harmful = result.outages.partition_point(|outage| outage.verdict() != Some(Verdict::Clear));
    let cut = if harmful > MAX_PAIRS {
        format!(", the first {} of {}", grouped(MAX_PAIRS), grouped(harmful))
    } else {
        String::new()
    };
    let order =
        if result.basis.exact { "Worst first" } else { "By verdict, and then by risk where ranges do not overlap" };
    let note = format!(
        "{order}{cut}. A pair that only multiplies the risk is possible, but better done in turn. {}",
        words::SEPARATE
    );
    let note = with_period(report, note);
    Builder::new("pairs", "Pairs to keep apart", note, &result.outages[..harmful.min(MAX_PAIRS)])
        .text("first", "Out", |outage| outage.ids[0].clone())
        .text("second", "With", |outage| outage.ids[1].clone())
        .text("verdict", "Verdict", |outage| outage.verdict().map_or("", words::verdict).to_owned())
        .number("risk", words::figure_title(&result.basis.normal), |outage| words::figure(&outage.risk))
        .number("times", "×\u{a0}normal", |outage| words::times(outage.times_normal))
        .number("separate", "×\u{a0}separate", |o| {
            o.overlap.as_ref().map_or_else(String::new, |o| words::times(o.times_separate))
        })
        .number("lost", "MW cut off", |outage| power(outage.disconnected_demand))
        .number("shed", "MW shed", |outage| power(outage.shed))
        .names("cut", "Cuts off", |outage| &outage.newly_disconnects)
        .hiding(&[])
}

fn periods(view: &TimelineView<'_>) -> Table {
    let date = |end: usize| move |period: &Interval| words::dates(period.start, period.end)[end].clone();
    Builder::new(
        "periods",
        "The plan, period by period",
        "A period given in days includes its last.",
        &view.timeline.periods,
    )
    .text("from", "From", date(0))
    .text("to", "To", date(1))
    .names("out", "Out", |period| &period.outage.ids)
    .text("verdict", "Alert", |period| view.worst_in(period).map_or("", words::verdict).to_owned())
    .number("risk", view.risk_title(), |period| view.risk(period))
    .number("times", "×\u{a0}normal", |period| words::times(period.outage.times_normal))
    .figure("eens", "EENS MWh", |period| period.eens_mwh)
    .names("cut", "Cuts off", |period| &period.outage.newly_disconnects)
    .names("hanging", "Leaves hanging", |period| period.outage.hanging_points())
    .hiding(&[])
}
