//! Interruptions in plain sentences.

use crate::{
    base::{
        Estimate,
        wording::{counted, listed},
    },
    interruptions::{Cause, Contributor, Index, Interruptions, LoadPointInterruptions, Order, RepairPart},
    model::ComponentKind,
    render::{
        number::{at_most, decimal, percent, plain},
        standing::{Leaders, Standing, leaders},
        text::beside_id,
        wording::{bus, stopped},
    },
};

const NAMED: usize = 3;

pub(crate) fn name(point: &LoadPointInterruptions) -> String {
    bus(&point.id, point.label.as_deref())
}

/// As other commands take it.
pub(crate) fn reference(each: &Contributor) -> String {
    if each.is_shadowed { format!("node:{}", each.id) } else { each.id.clone() }
}

/// Its label or its place, unless that says nothing new.
pub(crate) fn place(each: &Contributor) -> &str {
    beside_id(&each.id, &each.label)
}

/// What the cause is, in a table or a legend.
pub(crate) fn cause_name(cause: Cause) -> &'static str {
    match cause {
        Cause::Repair => "Awaiting repair",
        Cause::Switching => "Awaiting switching",
        Cause::Stuck => "Stuck device",
        Cause::Overlap => "Fault during a repair",
        Cause::Maintenance => "Fault during maintenance",
    }
}

/// A component's part of the index that ranks them, from 0 to 1. Wide bounds leave it unknown.
pub(crate) fn fraction(result: &Interruptions, each: &Contributor) -> Estimate {
    let whole = result.system.range(result.ranked_by).value();
    match whole > 0.0 {
        true if result.is_rough() => Estimate::bounded(0.0, 1.0),
        true => (each.share.of(result.ranked_by) / whole).into(),
        false => 0.0.into(),
    }
}

/// [`fraction`] in words.
pub(crate) fn percentage(result: &Interruptions, each: &Contributor) -> String {
    let fraction = fraction(result, each);
    if fraction.value() > 0.0 && fraction.value() < 1e-4 { "<0.01%".to_owned() } else { percent(fraction, 3) }
}

/// The indices, who is worst served, and what to look after first.
pub(crate) fn headlines(result: &Interruptions) -> Vec<String> {
    let others = [energy(result), worst(result), priorities(result)];
    [indices(result)].into_iter().chain(others.into_iter().flatten()).collect()
}

fn indices(result: &Interruptions) -> String {
    let system = &result.system;
    let [saifi, saidi] = [Index::Saifi, Index::Saidi].map(|index| plain(system.range(index), 4));
    let each = plain(system.caidi_range(), 3);
    let (sustained, momentary) = match &result.load_points[..] {
        [only] => (
            format!(
                "{} is interrupted {saifi} times a year, for {saidi} hours in all and {each} each time.",
                name(only)
            ),
            format!(" It also has {} momentary interruptions.", plain(system.maifi, 4)),
        ),
        points => {
            let who = if system.customers.is_some() { "customer" } else { "load point" };
            let all = system.customers.map_or(points.len(), |customers| customers as usize);
            let asai = decimal(system.asai_range(), (3.0 - (1.0 - system.asai).log10()).clamp(4.0, 12.0) as usize);
            (
                format!(
                    "SAIFI {saifi} interruptions and SAIDI {saidi} hours a year, averaged over {}. \
                     CAIDI {each} hours, ASAI {asai}.",
                    counted(all, who)
                ),
                format!(" MAIFI {}.", plain(system.maifi, 4)),
            )
        }
    };
    if system.maifi > 0.0 { sustained + &momentary } else { sustained }
}

fn energy(result: &Interruptions) -> Option<String> {
    let system = &result.system;
    let cost = system.cost.map(|_| format!(", at a cost of {}", plain(system.range(Index::Cost), 4)));
    let energy = plain(system.range(Index::Ens), 5);
    (system.ens_mwh > 0.0).then(|| format!("Energy not supplied: {energy} MWh a year{}.", cost.unwrap_or_default()))
}

fn worst(result: &Interruptions) -> Option<String> {
    let Leaders { items, figure, standing } = leaders(result.load_points.iter(), |point| point.ranges(None)[1])
        .filter(|worst| result.load_points.len() > 1 && worst.figure.upper() > 0.0)?;
    let (names, hours) = (listed(items.iter().map(|point| name(point)), NAMED), plain(figure, 3));
    Some(match standing {
        _ if standing == Standing::Clear && items.len() == result.load_points.len() => return None,
        Standing::Open => {
            format!("The worst served is one of {}, which cannot be told apart.", counted(items.len(), "load point"))
        }
        _ if items.len() == 1 => format!("Worst served: {names}, without supply for {hours} hours a year."),
        _ => format!("Worst served: {names}, each without supply for {hours} hours a year."),
    })
}

/// The shares of a bounded repair part may each be off by its margin, and those that print alike are alike.
fn priorities(result: &Interruptions) -> Option<String> {
    let index = result.ranked_by;
    let range = |each: &Contributor| {
        let share = each.share.of(index);
        let margin = result.system.margin.of(index).max(5e-4 * share);
        Estimate::bounded((share - margin).max(0.0), share + margin)
    };
    let Leaders { items, standing, .. } =
        leaders(result.components.iter(), range).filter(|first| first.figure.lower() > 0.0 && !result.is_rough())?;
    let named = |each: &&Contributor| match (each.kind, each.class, place(each)) {
        (ComponentKind::Group, ..) => format!("group {}", each.id),
        (ComponentKind::Node, _, "node" | "") => format!("node {}", each.id),
        (kind, class, "") => format!("{} {}", class.map_or(kind.to_string(), str::to_owned), each.id),
        (kind, class, place) => format!("{} {} ({place})", class.map_or(kind.to_string(), str::to_owned), each.id),
    };
    let (names, share) = (listed(items.iter().map(named), NAMED), percent(fraction(result, items[0]), 3));
    Some(match standing {
        _ if items.len() == 1 => format!("Look after first: {names}, behind {share} of the {index}."),
        Standing::Clear | Standing::Alike => format!("Look after first: {names}, each behind {share} of the {index}."),
        _ => format!("Look after first: {names}, which cannot be told apart. The first has {share} of the {index}."),
    })
}

/// Which part is exact, and to what order the rest is summed.
pub(crate) fn certainty(result: &Interruptions) -> String {
    const REST: &str = "The rest is a rare-event sum over single events and pairs (order 2), so no total is exact.";
    let stopped = result.stopped.map_or_else(String::new, |stop| stopped("solver", stop) + " ");
    match (result.repair_part, result.order) {
        (RepairPart::Exact, _) => format!("The part that awaits repair is exact, to all orders. {REST}"),
        (RepairPart::Bounded, _) => format!(
            "{stopped}The part that awaits repair has certified bounds, to all orders, which leave SAIDI within {} \
             hours.{} {REST}",
            at_most(result.system.margin.saidi, 2),
            if result.is_rough() { " That is too wide to rank the components." } else { "" }
        ),
        (_, Order::First) => "Every figure is a rare-event sum over single events (order 1).".to_owned(),
        _ => "Every figure is a rare-event sum over single events and pairs (order 2).".to_owned(),
    }
}

/// As [`certainty`], for a caption.
pub(crate) fn how_sure(result: &Interruptions) -> &'static str {
    match (result.repair_part, result.order) {
        (RepairPart::Exact, _) => "repairs exact, the rest summed to order 2",
        (RepairPart::Bounded, _) => "repairs within certified bounds, the rest summed to order 2",
        (_, Order::First) => "summed to order 1",
        _ => "summed to order 2",
    }
}

pub(crate) fn momentary_limit(result: &Interruptions) -> String {
    format!("An interruption of up to {} minutes is momentary, and counts only in MAIFI.", result.momentary_minutes)
}
