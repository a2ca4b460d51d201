//! A composite study in a terminal.

use std::io::{self, Write};

use super::{CompositeView, name};
use crate::{
    base::{
        Certainty, Estimate, Method,
        wording::{grouped, listed},
    },
    composite::{ComponentRisk, Composite, Ranking, Risk},
    model::{ComponentKind, Period},
    render::{
        flags, number,
        standing::order_note,
        text::{
            Column::{self, Name, Number, Prose},
            paragraph, table, title,
        },
        wording::added_by_dependence,
    },
};

/// The rows of each table, unless `--top` says otherwise.
const ROWS: usize = 10;
const DIGITS: usize = 4;
const RISK_COLUMNS: [Column<'_>; 5] =
    [Number("LOLP"), Number("EDNS MW"), Number("LOLE h"), Number("LOLE days"), Number("EENS MWh")];

/// The answer, in a sentence or two.
pub(crate) fn headline(result: &Composite) -> String {
    let Risk { lolp, edns_mw, lole_hours, lole_days, eens_mwh } = result.system;
    let peak = if result.demand == result.total_demand {
        format!("the peak of {} MW", result.demand)
    } else {
        let names = listed(result.load_points.iter().map(name), 4);
        format!("the peak, of the {} MW that {names} would take", result.demand)
    };
    let mut text = format!(
        "At {peak}, {} is expected to go unserved (EDNS), and load is shed with probability {} (LOLP).",
        with_unit(edns_mw, "MW"),
        figure(lolp)
    );
    if let (Some((periods, period)), Some(lole)) = (result.periods, lole_hours.or(lole_days)) {
        let (rows, unit) = if period == Period::Hour { ("hours", "h") } else { ("daily peaks", "days") };
        let energy =
            eens_mwh.map(|mwh| format!(" and {} goes unserved (EENS)", with_unit(mwh, "MWh"))).unwrap_or_default();
        let (periods, lole) = (grouped(periods.round()), with_unit(lole, unit));
        text += &format!(" Over {periods} {rows}, it is shed for {lole} (LOLE){energy}.");
    }
    if let Some(independent) = result.if_independent {
        let without = with_unit(independent.edns_mw, "MW");
        text += &format!(" {}", added_by_dependence(result.dependence, edns_mw, independent.edns_mw, &without));
    }
    text
}

/// How the figures were found, and how sure they are.
pub(crate) fn method_note(result: &Composite) -> String {
    let how = match (result.samples, result.boxes) {
        (Some(samples), _) => format!("from {} sampled states; ± is a 95% confidence interval", grouped(samples)),
        (None, boxes) => format!("from {} boxes of states; ± is a certified bound", grouped(boxes.unwrap_or(0))),
    };
    let note = match result.certainty() {
        _ if result.method() == Method::Exact => "Every figure is exact".to_owned(),
        Certainty::Exact => format!("The system's figures are exact. Those with a range are {how}"),
        _ => format!("The figures are {how}"),
    };
    let note = if result.dependence[1] { note + ", for this mixture of weather" } else { note };
    match result.stopped {
        Some(stop) => format!("{note}. The run was cut short: {stop}."),
        None => format!("{note}."),
    }
}

pub(super) fn write(view: &CompositeView<'_>, out: &mut dyn Write) -> io::Result<()> {
    let result = view.result;
    paragraph(out, &headline(result))?;
    paragraph(out, &method_note(result))?;
    causes(view, out)?;
    load_points(view, out)?;
    let (units, network): (Vec<_>, Vec<_>) = result.components.iter().partition(|c| c.kind == ComponentKind::Unit);
    let others = [(ComponentKind::Node, "nodes"), (ComponentKind::Group, "groups")].into_iter();
    let others = others.filter(|&(kind, _)| network.iter().any(|c| c.kind == kind)).map(|(_, name)| name);
    components(view, out, &listed(["Branches"].into_iter().chain(others), 3), &network)?;
    components(view, out, "Units", &units)?;
    writeln!(out)?;
    let basis = match result.system.eens_mwh {
        Some(_) => "MWh are over the load file.",
        None => flags::or_else(
            "MWh are for a whole year at the peak; --load-file with hourly loads gives a real year's.",
            "MWh are for a whole year at the peak; hourly loads give a real year's.",
        ),
    };
    let sharing = "Loads share a shortfall in proportion to their demands, as far as the network allows.";
    let saved = "\"Saved\" is by making the component perfect, and \"+1 MW\" by raising its rating.";
    paragraph(out, &format!("{sharing} {saved} {basis}"))
}

fn causes(view: &CompositeView<'_>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "\nCauses")?;
    let whole = view.result.system.edns_mw;
    let row = |(cause, risk): (&str, Risk)| {
        // A target's causes may be negative, and then have no share.
        let has_share = whole.lower() > 0.0 && view.causes().iter().all(|(_, risk)| risk.edns_mw.lower() >= 0.0);
        let share = || if risk.edns_mw.upper() == 0.0 { risk.edns_mw } else { risk.edns_mw.over(whole) };
        let share = has_share.then(|| number::percent(share().within(0.0, 1.0), 3));
        [cause.to_owned()].into_iter().chain(risk_cells(risk)).chain([share.unwrap_or_default()]).collect()
    };
    table(out, &[&[Name("cause")], &RISK_COLUMNS[..], &[Number("of EDNS")]].concat(), view.causes().map(row))
}

fn load_points(view: &CompositeView<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (points, rows) = (&view.result.load_points, view.top.unwrap_or(ROWS));
    title(out, "Load points, by the MW not served", rows, points.len())?;
    let columns = [&[Name("id"), Prose("label"), Number("peak MW")], &RISK_COLUMNS[..]].concat();
    let cells = points.iter().take(rows).map(|point| {
        let names =
            [point.id.clone(), point.label.clone().unwrap_or_default(), number::plain(point.demand_mw.get(), DIGITS)];
        names.into_iter().chain(risk_cells(point.risk)).collect()
    });
    table(out, &columns, cells)?;
    order_note(points.iter().map(|point| point.risk.edns_mw), rows).map_or(Ok(()), |note| paragraph(out, note))
}

fn components(view: &CompositeView<'_>, out: &mut dyn Write, kind: &str, all: &[&ComponentRisk]) -> io::Result<()> {
    let Some(first) = all.first() else { return Ok(()) };
    let ranking = Some(view.result.ranking).filter(|&by| first.measure(by).is_some()).unwrap_or(Ranking::BirnbaumMw);
    let rows = view.top.unwrap_or(ROWS);
    title(out, &format!("{kind}, by {ranking}"), rows, all.len())?;
    let columns = [
        Name("id"),
        Prose("where"),
        Number("∂LOLP/∂q"),
        Number("∂EDNS/∂q MW"),
        Number("saved MW"),
        Number("saved MWh"),
        Number("+1 MW, MWh"),
    ];
    let cells = all.iter().take(rows).map(|c| {
        let id = if c.kind == ComponentKind::Node { format!("node:{}", c.id) } else { c.id.clone() };
        let figures = [c.birnbaum, c.birnbaum_mw, c.saved_mw, c.saved_mwh].map(figure);
        [id, c.label.clone()]
            .into_iter()
            .chain(figures)
            .chain([c.rating_worth_mwh.map(figure).unwrap_or_default()])
            .collect()
    });
    table(out, &columns, cells)?;
    order_note(all.iter().filter_map(|c| c.measure(ranking)), rows).map_or(Ok(()), |note| paragraph(out, note))
}

fn risk_cells(risk: Risk) -> [String; 5] {
    risk.indices().map(|index| index.map(figure).unwrap_or_default())
}

/// `14.70 MW ±0.1%`.
fn with_unit(estimate: Estimate, unit: &str) -> String {
    let text = figure(estimate);
    text.split_once(" ±").map_or(format!("{text} {unit}"), |(value, error)| format!("{value} {unit} ±{error}"))
}

/// With ±, so that five fit on a line.
fn figure(estimate: Estimate) -> String {
    number::plus_minus(estimate, DIGITS)
}
