//! An analysis in plain sentences.

use crate::{
    base::{
        Estimate, Method, Stop,
        wording::{counted, grouped, listed},
    },
    connectivity::analysis::{Analysis, Caveat, Importance, LoadPointIndices, Measure},
    model::{Availability, ComponentKind, HOURS_PER_YEAR, Study, Weighting},
    render::{
        flags,
        number::{at_most, ends, percent, plain, scientific},
        standing::{Leaders, Standing, leaders},
        wording::{added_by_dependence, bus, capitalised, is_bare_number, stopped, with_name},
    },
    stats::ranking::descending,
};

pub(crate) const KEY: [&str; 2] = [
    "Criticality: the share of the risk that goes if it never fails. Shares can add up to over 100%.",
    "Birnbaum: the risk while it is out, minus the risk while it works. RAW: risk while out ÷ normal.",
];
pub(crate) const MEASURES: &str = "Criticality: the share of the risk that goes if the component never fails. Shares can add \
    up to over 100%. Gain: the same, as an unreliability. RRW: how many times smaller the risk then is. RAW: how many \
    times larger the risk is while it is out. Birnbaum: how much the risk differs with it out and in.";

/// Who is weakest, how the whole system does, and what to look after first.
pub(crate) fn headlines(study: &Study, analysis: &Analysis) -> Vec<String> {
    let weakest = (analysis.load_points.len() > 1).then(|| weakest(&analysis.load_points)).flatten();
    [weakest, Some(system(analysis)), dependence(study, analysis), priorities(study, analysis)]
        .into_iter()
        .flatten()
        .collect()
}

/// The one load point, or "the system".
pub(crate) fn subject(analysis: &Analysis) -> String {
    if let [only] = &analysis.load_points[..] { name(only) } else { "the system".to_owned() }
}

pub(crate) fn name(point: &LoadPointIndices) -> String {
    bus(&point.id, point.label.as_deref())
}

/// The load points' figures, in their order.
pub(crate) fn unreliabilities(analysis: &Analysis) -> impl Iterator<Item = Estimate> + Clone {
    analysis.load_points.iter().map(|point| point.indices.unreliability)
}

/// The figures that rank the components, in their order.
pub(crate) fn importances(analysis: &Analysis) -> impl Iterator<Item = Estimate> + Clone {
    analysis.components.iter().map(|component| component.measure(analysis.ranked_by))
}

/// The load points that may be the weakest, if any can lose supply.
pub(crate) fn weakest_of(points: &[LoadPointIndices]) -> Option<Leaders<&LoadPointIndices>> {
    leaders(points.iter(), |point| point.indices.unreliability).filter(|weakest| weakest.figure.upper() > 0.0)
}

fn weakest(points: &[LoadPointIndices]) -> Option<String> {
    const NAMED: usize = 3;
    let Leaders { items, figure, standing } = weakest_of(points)?;
    let (names, time) = (listed(items.iter().map(|point| name(point)), NAMED), duration(figure));
    Some(match standing {
        Standing::Clear if items.len() == 1 => format!("Weakest: {names}, without supply for {time}."),
        Standing::Clear => format!("Weakest: {names}, each without supply for {time}."),
        Standing::Alike => format!("Weakest: {names}, which cannot be told apart, each without supply for {time}."),
        Standing::Open if items.len() > NAMED => {
            format!("The weakest is one of {} that cannot be told apart.", counted(items.len(), "load point"))
        }
        Standing::Open => {
            format!("The weakest is one of {names}, which cannot be told apart. Each is without supply for {time}.")
        }
    })
}

pub(crate) fn system(analysis: &Analysis) -> String {
    let (figure, time) = (scientific(analysis.system.unreliability, 4), duration(analysis.system.unreliability));
    let sampled = analysis.system.sampled_unreliability.map(|sample| {
        format!(" A sampled estimate is {} (95% interval {}).", scientific(sample.value(), 3), ends(sample, 3))
    });
    let sentence = match (&analysis.load_points[..], analysis.weighting) {
        ([only], _) => {
            let subject = if is_bare_number(&only.id, only.label.as_deref()) {
                name(only)
            } else {
                format!("load point {}", name(only))
            };
            capitalised(format!("{subject} is without supply for {time} (unreliability {figure})."))
        }
        (_, weighting) => {
            let mean = if weighting == Weighting::Demand { "weighted by demand" } else { "weighted equally" };
            format!(
                "System: {time} (unreliability {figure}), over {} {mean}.",
                counted(analysis.load_point_count(), "load point")
            )
        }
    };
    sentence + &sampled.unwrap_or_default()
}

/// How much of the risk the groups and the weather add.
pub(crate) fn dependence(study: &Study, analysis: &Analysis) -> Option<String> {
    let [all, independent] = [analysis.system, analysis.if_independent?].map(|indices| indices.unreliability);
    let mut text =
        added_by_dependence([study.has_groups(), study.has_weather()], all, independent, &duration(independent));
    if let Some(with_groups) = analysis.without_weather {
        text += &format!(" With the common causes but no weather, it is {}.", duration(with_groups.unreliability));
    }
    Some(text)
}

/// The unit that suits a time without supply, and how many of them make an hour.
pub(crate) fn time_unit(unreliability: Estimate) -> (f64, &'static str) {
    match unreliability.upper() * HOURS_PER_YEAR {
        0.0 | 0.1.. => (1.0, "hours"),
        0.01.. => (60.0, "minutes"),
        _ => (3600.0, "seconds"),
    }
}

fn duration(unreliability: Estimate) -> String {
    let (factor, unit) = time_unit(unreliability);
    format!("{} {unit} a year", plain(unreliability.scaled(HOURS_PER_YEAR).scaled(factor), 3))
}

/// The components with the largest share of the risk, leaving aside those that are out.
fn priorities<'a>(study: &Study, analysis: &'a Analysis) -> Option<String> {
    const NAMED: usize = 3;
    let is_candidate =
        |c: &&Importance| c.criticality.upper() > 0.0 && study.availability(c.component) != Availability::FAILED;
    let mut candidates: Vec<&Importance> = analysis.components.iter().filter(is_candidate).collect();
    candidates.sort_by_key(|component| descending(component.criticality));
    let leaders_of =
        |candidates: &[&'a Importance]| leaders(candidates.iter().copied(), |c| c.printable(Measure::Criticality));
    let first = leaders_of(&candidates)?;
    let (tied, share) = (first.items.len(), percent(first.figure, 3));
    if first.standing == Standing::Open {
        return Some(if tied > 2 * NAMED {
            format!("What to look after first is one of {} that cannot be told apart.", counted(tied, "component"))
        } else {
            let names = components(&first.items, 2 * NAMED);
            format!(
                "What to look after first is one of {names}, which cannot be told apart. Each is behind {share} of the risk."
            )
        });
    }
    // Then those that clear all the rest: not if a tenth as critical as the first, and never only some of a tie.
    let mut named = first.items;
    while named.len() < NAMED {
        candidates.retain(|c| named.iter().all(|other| other.component != c.component));
        match leaders_of(&candidates) {
            Some(next) if next.standing != Standing::Open && next.figure.lower() > 0.1 * first.figure.lower() => {
                named.extend(next.items);
            }
            _ => break,
        }
    }
    let names = components(&named, 2 * NAMED);
    let is_alike = first.standing == Standing::Alike;
    Some(match tied {
        _ if named.len() == 1 => format!("Look after first: {names}, which is behind {share} of the risk."),
        _ if tied == named.len() => {
            let alike = if is_alike { ", which cannot be told apart" } else { "" };
            format!("Look after first: {names}{alike}. Each is behind {share} of the risk.")
        }
        1 => format!("Look after first: {names}. The first is behind {share} of the risk."),
        _ => {
            let alike = if is_alike { "cannot be told apart, and " } else { "" };
            format!("Look after first: {names}. The first two {alike}are each behind {share} of the risk.")
        }
    })
}

fn components(components: &[&Importance], most: usize) -> String {
    named(components.iter().map(|component| (component.kind, &*component.id, &*component.label)), most)
}

/// `branches 2 (A – B) and 4 (B – C)`, or `branch A-B and node C`, from each one's kind, id and label.
pub(crate) fn named<'a>(
    components: impl Iterator<Item = (ComponentKind, &'a str, &'a str)> + Clone,
    most: usize,
) -> String {
    let name = |kind, id: &str, label| if kind == ComponentKind::Unit { id.to_owned() } else { with_name(id, label) };
    if components.clone().all(|(kind, ..)| kind == ComponentKind::Branch) {
        let noun = if components.clone().count() == 1 { "branch" } else { "branches" };
        format!("{noun} {}", listed(components.map(|(kind, id, label)| name(kind, id, label)), most))
    } else {
        listed(components.map(|(kind, id, label)| format!("{kind} {}", name(kind, id, label))), most)
    }
}

/// How far the figures can be trusted, and what to do if that is not far enough.
pub(crate) fn certainty(analysis: &Analysis) -> String {
    let stopped = analysis.stopped.map(|stop| stopped("run", stop) + " ").unwrap_or_default();
    if analysis.exact {
        let mixture =
            if analysis.notes.contains(&Caveat::WeatherMixture) { " for this mixture of weather" } else { "" };
        return format!("All figures are exact{mixture}.");
    } else if analysis.method == Method::MonteCarlo {
        return format!(
            "{stopped}Sampled from {} states: each range is a 95% confidence interval.",
            grouped(analysis.samples.unwrap_or(0))
        );
    }
    let gap = at_most(analysis.widest_gap, 2);
    let system = analysis.system.unreliability;
    let advice = match analysis.stopped {
        _ if analysis.converged && system.gap() > 0.01 * system.upper() => {
            flags::or_else(" A smaller --tolerance gives more digits.", " A smaller tolerance gives more digits.")
        }
        _ if analysis.converged => "",
        Some(Stop::TimeLimit) => flags::or_else(" A longer --time-limit narrows them.", " More time narrows them."),
        Some(Stop::MemoryLimit) => {
            flags::or_else(" A larger --memory-limit narrows them.", " More memory narrows them.")
        }
        _ => "",
    };
    let verdict =
        if analysis.converged { String::new() } else { format!(", short of the tolerance {:e}", analysis.tolerance) };
    format!(
        "{stopped}Certified bounds, at most {gap} apart{verdict}; only the digits that they support are shown.{advice}"
    )
}

/// A caveat, and the options that would lift it.
pub(crate) fn note(caveat: &Caveat) -> String {
    match caveat {
        Caveat::UnlimitedSources { .. } => {
            format!("{caveat}{}", flags::or_else(" --unit-outage-rate Q or --data FILE models its units.", ""))
        }
        _ => caveat.to_string(),
    }
}
