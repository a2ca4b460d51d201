//! A composite study in a terminal.

use std::io::{self, Write};

use super::{CompositeView, name};
use crate::{
    base::{
        Certainty, Estimate, Method,
        wording::{grouped, listed},
    },
    composite::{ComponentRisk, Composite, Contingency, Flow, Ranking, Risk},
    model::{Branch, ComponentKind, Parameter, Period, Study},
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

/// What a composite model takes in and leaves out, for a command that is judged by one.
pub(crate) fn model_note(study: &Study, flow: Flow, rating_scale: f64) -> String {
    let scaled = if rating_scale == 1.0 { String::new() } else { format!(", multiplied by {rating_scale}") };
    let is_shifter = |branch: &Branch| branch.parameter(Parameter::PhaseShift).is_some();
    let rest = match flow {
        Flow::Transport => "; voltage and loop flows are not modelled.",
        Flow::Dc if study.network().branches().iter().any(is_shifter) => {
            ", under DC power flow; voltage and losses are not modelled. Phase shifts are fixed, but are set to 0 in a \
             state where they would overload a branch whatever is shed."
        }
        Flow::Dc => ", under DC power flow; voltage and losses are not modelled.",
    };
    format!("Loads compete and ratings apply{scaled}{rest}")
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
    let model = match (result.flow, result.rating_scale) {
        (Flow::Transport, 1.0) => String::new(),
        (Flow::Transport, scale) => format!("Ratings are multiplied by {scale}. "),
        (Flow::Dc, 1.0) => "The model is DC power flow. ".to_owned(),
        (Flow::Dc, scale) => format!("The model is DC power flow, with ratings multiplied by {scale}. "),
    };
    match result.stopped {
        Some(stop) => format!("{model}{note}. The run was cut short: {stop}."),
        None => format!("{model}{note}."),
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
    contingencies(view, out)?;
    writeln!(out)?;
    let basis = match result.system.eens_mwh {
        Some(_) => "MWh are over the load file.",
        None => flags::or_else(
            "MWh are for a whole year at the peak; --load-file with hourly loads gives a real year's.",
            "MWh are for a whole year at the peak; hourly loads give a real year's.",
        ),
    };
    let sharing = match result.flow {
        Flow::Transport => "Loads share a shortfall in proportion to their demands, as far as the network allows.",
        Flow::Dc => {
            "The least load is shed, and loads share it in proportion to their demands as far as that allows. \
             An importance is negative where the outage relieves a full branch."
        }
    };
    let saved = "\"Saved\" is by making the component perfect, and \"+1 MW\" by raising its rating.";
    paragraph(out, &format!("{sharing} {saved} {basis}"))
}

fn causes(view: &CompositeView<'_>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "\nCauses")?;
    let whole = view.result.system.edns_mw;
    let row = |(cause, risk): (&str, Risk)| {
        // A target's causes may be negative, and then have no share.
        let has_share = whole.lower() > 0.0 && view.causes().all(|(_, risk)| risk.edns_mw.lower() >= 0.0);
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

fn contingencies(view: &CompositeView<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (all, rows) = (&view.result.contingencies, view.top.unwrap_or(ROWS));
    if all.is_empty() {
        return Ok(());
    }
    title(out, "Single outages in which ratings bind, by the MW shed at the peak", rows, all.len())?;
    let columns = [Name("out"), Number("shed MW"), Number("by transport"), Prose("branches at their rating (MW)")];
    let cells = |case: &Contingency| {
        let id = match (&case.id, case.kind) {
            (Some(id), Some(kind)) if kind != ComponentKind::Branch => format!("{kind} {id}"),
            (id, _) => id.clone().unwrap_or_else(|| "(nothing)".to_owned()),
        };
        let [shed, transport] = [case.shed_mw, case.transport_shed_mw].map(|mw| number::decimal(mw.get(), 2));
        let binding =
            case.binding.iter().map(|own| format!("{} ({})", own.id, number::plain(own.rating_mw.get(), DIGITS)));
        vec![id, shed, transport, listed(binding, 3)]
    };
    table(out, &columns, all.iter().take(rows).map(cells))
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
