//! The names and phrases that the views of outages and the report share.

use jiff::civil::{DateTime, Time};

use crate::{
    base::{
        Estimate,
        wording::{grouped, listed},
    },
    model::{ComponentId, Megawatts, Study},
    planning::{Basis, Outage, Risk, Verdict},
    render::{
        number::{plain, scientific},
        text::beside_id,
        wording::{is_bus_number, with_label},
    },
};

pub(crate) const HANGING: &str =
    "A load point is left hanging when one more failure would cut it off, where normally that failure would not.";
pub(crate) const SEPARATE: &str =
    "× separate compares the risk with the outages' separate effects added up: near 1, they do not interact.";

/// The most names in a sentence's list.
pub(crate) const NAMED: usize = 5;

/// `branch 7 (Dukan SS → Azadi)`.
pub(crate) fn component(study: &Study, id: ComponentId) -> String {
    let component = study.component(id);
    format!("{} {}", component.kind(), with_label(&component.id, &component.description(study.network())))
}

pub(crate) fn components(study: &Study, ids: &[ComponentId]) -> String {
    listed(ids.iter().map(|&id| component(study, id)), NAMED)
}

/// The components that a result refers to by id.
pub(crate) fn referred(study: &Study, ids: &[String], most: usize) -> String {
    listed(ids.iter().map(|id| study.find_component(id).map_or_else(|_| id.clone(), |id| component(study, id))), most)
}

/// For a chart, which sets an id apart from what follows two spaces.
pub(crate) fn caption(id: &str, description: &str) -> String {
    match beside_id(id, description) {
        "" => id.to_owned(),
        label => format!("{id}  {label}"),
    }
}

/// `N. Erbil and Azadi`, or `buses 6 and 7`.
pub(crate) fn load_points(study: &Study, ids: &[String]) -> String {
    let network = study.network();
    let shown = |id| network.node_named(id).and_then(|node| network[node].label.as_deref()).unwrap_or(id);
    let names = || ids.iter().map(|id| shown(id.as_str()));
    let are_numbers = names().all(is_bus_number);
    let noun = match ids.len() {
        _ if !are_numbers => "",
        1 => "bus ",
        _ => "buses ",
    };
    format!("{noun}{}", listed(names(), NAMED))
}

/// The same with their demand, where they have one: `bus 6 (136 MW)`.
pub(crate) fn load_points_with_demand(study: &Study, ids: &[String]) -> String {
    let network = study.network();
    let demand: Megawatts = ids.iter().filter_map(|id| network[network.node_named(id)?].demand).sum();
    let demand = if demand > Megawatts::ZERO { format!(" ({} MW)", megawatts(demand)) } else { String::new() };
    load_points(study, ids) + &demand
}

/// For a column: to a tenth, or to two digits if it is small.
pub(crate) fn aligned_megawatts(power: Megawatts) -> String {
    if power.get() < 1.0 { plain(power.get(), 2) } else { format!("{:.1}", power.get()) }
}

/// For a sentence: `23`, `317.3` or `335,410`.
pub(crate) fn megawatts(power: Megawatts) -> String {
    if power.get() >= 1e4 {
        grouped(power.get().round())
    } else {
        aligned_megawatts(power).trim_end_matches(".0").to_owned()
    }
}

/// For a narrow column: `6, 7`, or `6, 7, +12`, which fits `room` characters if it can.
pub(crate) fn brief(names: &[String], room: usize) -> String {
    let text = |shown: usize| match names.len() - shown {
        0 => names.join(", "),
        more => format!("{}, +{more}", names[..shown].join(", ")),
    };
    let fitting = (2..=names.len().min(room)).rev().map(text).find(|text| text.chars().count() <= room);
    fitting.unwrap_or_else(|| text(names.len().min(1)))
}

/// A column's title for [`Risk::figure`].
pub(crate) fn figure_title(risk: &Risk) -> &'static str {
    match risk.composite {
        None => "Unreliability",
        Some(risk) if risk.eens_mwh.is_some() => "EENS MWh",
        Some(_) => "EDNS MW",
    }
}

pub(crate) fn figure(risk: &Risk) -> String {
    if risk.composite.is_some() { plain(risk.figure(), 4) } else { scientific(risk.figure(), 4) }
}

/// The time over which an undated energy is summed: `all 8,736 hours of the load file`.
pub(crate) fn load_period(basis: &Basis) -> Option<String> {
    basis.load_hours.map(|hours| format!("all {} hours of the load file", grouped(hours.round())))
}

/// `the unreliability is 2.989e-2`.
pub(crate) fn risk_is(basis: &Basis, risk: &Risk) -> String {
    let figure = figure(risk);
    match (risk.composite, load_period(basis)) {
        (None, _) => format!("the unreliability is {figure}"),
        (Some(_), Some(period)) => format!("the energy not served (EENS) is {figure} MWh over {period}"),
        (Some(_), None) => format!("the demand not served at the peak (EDNS) is {figure} MW"),
    }
}

/// `the unreliability is 2.989e-2, 49.9 times the normal`.
pub(crate) fn risk_against_normal(basis: &Basis, outage: &Outage) -> String {
    let risk = risk_is(basis, &outage.risk);
    match outage.times_normal.lower() {
        factor if factor.is_nan() || factor == 0.0 && outage.times_normal.upper().is_infinite() => risk,
        f64::INFINITY => format!("{risk}, where normally it is 0"),
        _ => format!("{risk}, {} times the normal", times(outage.times_normal)),
    }
}

/// `more ` where some load is lost for certain even with nothing out.
pub(crate) fn more_than_normal(basis: &Basis) -> &'static str {
    let is_lost = !basis.already_disconnected.is_empty() || basis.normal_shed > Some(Megawatts::ZERO);
    if is_lost { "more " } else { "" }
}

/// `4.36 hours` or `0.589 seconds`.
pub(crate) fn duration(hours: Estimate) -> String {
    let (factor, unit) = match hours.upper() * 60.0 {
        60.0.. => (1.0, "hours"),
        1.0.. => (60.0, "minutes"),
        _ => (3600.0, "seconds"),
    };
    format!("{} {unit}", plain(hours.scaled(factor), 3))
}

pub(crate) fn times(factor: Estimate) -> String {
    plain(factor, 3)
}

/// For a table's cell.
pub(crate) fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::CutsOff => "cuts off",
        Verdict::ShedsLoad => "sheds load",
        Verdict::MultipliesRisk => "multiplies",
        Verdict::Undecided => "undecided",
        Verdict::Clear => "clear",
    }
}

pub(crate) fn is_whole_days(start: DateTime, end: DateTime) -> bool {
    start.time() == Time::midnight() && end.time() == Time::midnight()
}

pub(crate) fn moment(moment: DateTime) -> String {
    moment.strftime("%Y-%m-%d %H:%M").to_string()
}

/// Whole days as a plan gives them, the last one included; otherwise the two moments.
pub(crate) fn dates(start: DateTime, end: DateTime) -> [String; 2] {
    if is_whole_days(start, end) {
        [start.date().to_string(), end.date().yesterday().unwrap_or(end.date()).to_string()]
    } else {
        [start, end].map(moment)
    }
}

/// `2027-03-01 to 2027-03-05`.
pub(crate) fn span(start: DateTime, end: DateTime) -> String {
    let [first, last] = dates(start, end);
    if first == last { first } else { format!("{first} to {last}") }
}

/// `1 cuts`, `2 cut`: a count, and a regular verb that agrees with it.
pub(crate) fn that_many(count: usize, verb: &str) -> String {
    let (count, is_one) = if count == 0 { ("none".to_owned(), true) } else { (grouped(count), count == 1) };
    match verb.strip_suffix('y') {
        Some(stem) if is_one => format!("{count} {stem}ies"),
        _ => format!("{count} {verb}{}", if is_one { "s" } else { "" }),
    }
}
