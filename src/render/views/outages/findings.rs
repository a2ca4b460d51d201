//! Outages in plain sentences.

use super::words::{self, NAMED, that_many};
use crate::{
    base::{
        Certainty, Method, Stop,
        wording::{counted, grouped, listed},
    },
    connectivity::analysis::Caveat,
    model::{Megawatts, Study, Weighting},
    planning::{Basis, Outage, Outages, Overlap, Screening, Verdict},
    render::{
        flags,
        number::plain,
        views::{analysis, composite},
        wording::stopped,
    },
    stats::ranking::{Lead, lead},
};

/// The most components that a sentence names as equally risky.
const RIVALS: usize = 3;
pub(super) const HOURS_PER_WEEK: f64 = 7.0 * 24.0;

/// The riskiest outage, and how many do harm.
pub(crate) fn singles(study: &Study, result: &Outages) -> Vec<String> {
    let Some(riskiest) = riskiest(study, result) else { return vec!["There is no outage to judge.".to_owned()] };
    let cuts = |outage: &&Outage| !outage.newly_disconnects.is_empty();
    let cutting = result.outages.iter().filter(cuts).count();
    let rest = || result.outages.iter().filter(|outage| !cuts(outage));
    let mut harms = Vec::new();
    if result.basis.normal.composite.is_some() {
        let shedding = rest().filter(|outage| outage.shed > result.basis.normal_shed).count();
        let more = words::more_than_normal(&result.basis);
        harms.push(format!("{} {more}load at the peak for certain", that_many(shedding, "shed")));
    }
    let hanging = rest().filter(|outage| !outage.hanging_points().is_empty()).count();
    harms.push(format!("{} a load point hanging on one component", that_many(hanging, "leave")));
    let all = counted(result.outages.len(), "single outage");
    let joint = if cutting > 0 { ". Of the rest," } else { ", and" };
    let harms =
        format!("Of {all}, {} off a load point outright{joint} {}.", that_many(cutting, "cut"), listed(harms, NAMED));
    let mut findings = vec![riskiest, harms];
    if result.outages.len() < result.component_count(study) {
        let missed = counted(result.component_count(study) - result.outages.len(), "component");
        findings.push(format!("The run ended before it examined {missed} more."));
    }
    findings
}

/// Names the riskiest single outage where the ranges allow it, and otherwise those that may be.
fn riskiest(study: &Study, result: &Outages) -> Option<String> {
    let names = |outages: &[&Outage]| listed(outages.iter().map(|o| words::components(study, &o.components)), RIVALS);
    let among = if result.outages.len() < result.component_count(study) { ", of those examined" } else { "" };
    Some(match lead(&result.outages, |outage| outage.risk.figure())? {
        Lead::Clear(worst) => {
            let then = if worst.len() > 1 { "With any one of them out" } else { "Then" };
            let risk = words::risk_against_normal(&result.basis, worst[0]);
            format!("Riskiest to take out{among}: {}. {then} {risk}.", names(&worst))
        }
        Lead::Contested(rivals) => format!(
            "{} cannot be told apart as the riskiest to take out{among}: {}. With the first out, {}. To tell them apart, {}.",
            counted(rivals.len(), "outage"),
            names(&rivals),
            words::risk_against_normal(&result.basis, rivals[0]),
            sharpen(&result.basis)
        ),
    })
}

/// Whether the first of `outages` is the riskiest, as far as their ranges tell.
pub(crate) fn first_is_riskiest<'a>(outages: impl IntoIterator<Item = &'a Outage>) -> bool {
    let figures = outages.into_iter().map(|outage| outage.risk.figure()).enumerate();
    matches!(lead(figures, |&(_, figure)| figure), Some(Lead::Clear(worst)) if worst[0].0 == 0)
}

/// What must never be out together, or else what had better not be.
pub(crate) fn pairs(study: &Study, result: &Outages) -> Vec<String> {
    let Some(screening) = result.screening.as_ref().filter(|screening| screening.pairs > 0) else {
        return vec!["There is no pair of components to judge.".to_owned()];
    };
    let count = |verdict| result.outages.iter().filter(|outage| outage.verdict() == Some(verdict)).count();
    let mut harms = Vec::new();
    if result.basis.normal.composite.is_some() {
        let shedding = that_many(count(Verdict::ShedsLoad), "shed");
        let does_alone = result.outages.iter().any(|pair| {
            pair.verdict().is_some_and(|verdict| !verdict.loses_load()) && pair.shed > Some(Megawatts::ZERO)
        });
        harms.push(if does_alone {
            format!("{shedding} more load at the peak than the same outages one at a time")
        } else {
            format!("{shedding} load at the peak for certain")
        });
    }
    let rest = if screening.unexamined > 0 { "the others that were solved" } else { "the rest" };
    let multiplying = match (count(Verdict::MultipliesRisk), count(Verdict::Undecided)) {
        (0, 1..) => "none is known to multiply".to_owned(),
        (known, _) => that_many(known, "multiply"),
    };
    let advice = if count(Verdict::MultipliesRisk) > 0 { " (possible, but better done in turn)" } else { "" };
    harms.push(format!("{multiplying} the risk by {} or more{advice}", result.basis.factor));

    let is_whole = screening.unexamined == 0 && screening.cuts_complete;
    let none_apart = if screening.cuts_complete && screening.sheds_complete != Some(false) {
        "No pair was found that must be kept apart."
    } else {
        "No pair was found that must be kept apart, but not every pair was examined."
    };
    let worst = result.outages.first().filter(|worst| worst.verdict().is_some_and(Verdict::is_conflict));
    let mut findings = vec![match worst.and_then(|worst| Some((worst, worst.overlap.as_ref()?))) {
        Some((worst, overlap)) => {
            let (names, harm) = (words::components(study, &worst.components), harm(study, worst, overlap));
            let all_listed = match overlap.verdict {
                Verdict::CutsOff => screening.cuts_complete,
                Verdict::ShedsLoad => screening.sheds_complete == Some(true),
                _ => is_whole,
            };
            // A pair that is undecided may multiply the risk too, and be the riskier.
            let is_rival = |pair: &&Outage| match pair.verdict() {
                Some(Verdict::Undecided) => overlap.verdict == Verdict::MultipliesRisk,
                verdict => verdict == worst.verdict(),
            };
            let is_worst = all_listed && first_is_riskiest(result.outages.iter().filter(is_rival));
            let rank = if is_worst { "above all" } else { "for one" };
            if overlap.verdict.loses_load() {
                format!("Never take out together, {rank}: {names}. That {harm}.")
            } else {
                let cost = cost(worst, overlap, result.basis.load_hours);
                format!("{none_apart} Better done in turn, {rank}: {names}. {cost}")
            }
        }
        None => none_apart.to_owned(),
    }];
    let count_of_kind = result.only_kind.map(|_| result.component_count(study));
    let pairs = count_of_kind.map_or(screening.pairs as usize, |count| count * count.saturating_sub(1) / 2);
    findings.push(format!(
        "Of {}{}, {} off a load point that neither does alone. Of {rest}, {}.",
        counted(pairs, "pair"),
        if screening.cuts_complete { "" } else { ", as far as the run got" },
        that_many(count(Verdict::CutsOff), "cut"),
        listed(harms, NAMED)
    ));
    if count(Verdict::Undecided) > 0 {
        findings.push(format!(
            "For {}, the figures are not sharp enough to tell; {}.",
            counted(count(Verdict::Undecided), "pair"),
            sharpen(&result.basis)
        ));
    }
    findings
}

/// What an overlap does: `cuts off Azadi`.
pub(crate) fn harm(study: &Study, outage: &Outage, overlap: &Overlap) -> String {
    let factor = words::times(overlap.times_separate);
    match overlap.verdict {
        Verdict::CutsOff => format!("cuts off {}", words::load_points_with_demand(study, &overlap.disconnects)),
        Verdict::ShedsLoad => sheds(outage),
        Verdict::MultipliesRisk => format!("multiplies the risk ({factor} times that of the separate outages)"),
        Verdict::Undecided => format!("may multiply the risk ({factor} times that of the separate outages)"),
        Verdict::Clear => "cuts off nothing more, and does not multiply the risk".to_owned(),
    }
}

/// What an overlap costs in time or energy, against the same work in turn. If the outage's figure is
/// an energy, `hours` is the time that it covers.
pub(crate) fn cost(outage: &Outage, overlap: &Overlap, hours: Option<f64>) -> String {
    let figures = [outage.risk.figure(), overlap.separate];
    let weekly = figures.map(|figure| figure.scaled(HOURS_PER_WEEK));
    let energy = |mwh| format!("{} MWh", plain(mwh, 3));
    let (time, loss, [together, in_turn]) = match (outage.risk.composite, hours) {
        (None, _) => ("a week".to_owned(), "without supply", weekly.map(words::duration)),
        (Some(risk), Some(hours)) if risk.eens_mwh.is_some() => {
            (counted(hours.round().max(1.0) as usize, "hour"), "not served", figures.map(energy))
        }
        (Some(_), _) => ("a week at the peak".to_owned(), "not served", weekly.map(energy)),
    };
    format!("For work that lasts {time}, expect {together} {loss} if done together, against {in_turn} in turn.")
}

pub(super) fn sheds(outage: &Outage) -> String {
    format!("sheds {} MW at the peak even if nothing else fails", words::megawatts(outage.shed.unwrap_or_default()))
}

pub(super) fn sharpen(basis: &Basis) -> &'static str {
    match basis.stopped {
        Some(Stop::TimeLimit) => flags::or_else("give a longer --time-limit", "allow more time"),
        Some(Stop::MemoryLimit) => flags::or_else("give a larger --memory-limit", "allow more memory"),
        Some(Stop::Interrupted) => "let the run finish",
        Some(Stop::WorkLimit) if basis.method == Method::Dotson => flags::or_else(
            "give a larger --max-events, or another --method",
            "allow more events, or use another method",
        ),
        _ if basis.is_sampled && basis.normal.composite.is_some() => {
            flags::or_else("give a smaller --relative-error", "ask for a smaller relative error")
        }
        _ if basis.is_sampled => flags::or_else("give more --samples", "draw more samples"),
        _ => flags::or_else("give a smaller --tolerance", "ask for a smaller tolerance"),
    }
}

/// Exactly which pairs a list leaves out, if any.
pub(crate) fn screened_out(result: &Outages) -> Option<String> {
    let screening = result.screening.as_ref()?;
    let &Screening { pairs, listed, listed_unsolved, found_clear, unexamined, cuts_complete, .. } = screening;
    if listed == pairs && listed_unsolved == 0 {
        return None;
    }
    if unexamined + listed_unsolved == 0 {
        let clear = counted(found_clear as usize, "pair");
        return Some(format!("Every pair was solved. Left out as clear: {clear}."));
    }
    let cuts = if cuts_complete {
        "none of which cuts off more than its two outages do alone"
    } else {
        "some of which may cut off load, since the run ended early"
    };
    let mut text = format!(
        "Screened out: {}, {cuts}. The pairs of {} were solved, and {} of those were dropped as not multiplying the risk.",
        counted((pairs - listed) as usize, "pair"),
        counted(screening.solved_with.len(), "leading component"),
        grouped(found_clear),
    );
    if unexamined > 0 {
        let shed = if screening.sheds_complete == Some(false) { " or shed load" } else { "" };
        text += &format!(" The other {} were not solved, and some may multiply it{shed}.", grouped(unexamined));
    }
    if listed_unsolved > 0 {
        text += &format!(" The risk of {} is only bounded.", counted(listed_unsolved as usize, "listed pair"));
    }
    Some(text + flags::or_else(" --solves N solves more, and --together any one pair.", ""))
}

/// What the risk leaves out or takes in, so that a reader with two answers knows which to trust.
pub(crate) fn scope(study: &Study, basis: &Basis) -> Option<String> {
    let has_ratings = study.graph().edge_weights().any(|link| link.rating.is_some());
    let text = match basis.normal.composite {
        Some(_) if basis.has_targets => {
            "The risk is the targets' part of each shortage, so an outage that parts them from other loads can lower it. \
             The MW shed are the whole system's."
        }
        Some(_) if !basis.is_monotone => {
            "Under DC flow an outage can lower the risk, by turning power away from a full branch. The risk includes \
             the shortage of generation, which dilutes the factors."
        }
        Some(_) if study.has_plants() => "This risk includes the shortage of generation, which dilutes the factors.",
        None if has_ratings && study.weighting() == Weighting::Demand => flags::or_else(
            "This judges each load alone and ignores ratings: add --composite, and decide by its answer.",
            "This judges each load alone and ignores ratings: decide by a composite study.",
        ),
        _ => "",
    };
    let weather = study.has_weather().then(|| Caveat::WeatherMixture.to_string());
    Some(weather.map_or(text.to_owned(), |weather| format!("{text} {weather}").trim().to_owned()))
        .filter(|all| !all.is_empty())
}

/// What an undated energy stands for.
pub(crate) fn energy_period(basis: &Basis) -> Option<String> {
    let period = words::load_period(basis)?;
    let schedule = flags::or_else("--schedule", "a schedule");
    Some(format!("An outage's EENS is as if it lasted through {period}; for a given week, use {schedule}."))
}

/// The state against which outages are measured.
pub(crate) fn normal(study: &Study, basis: &Basis) -> String {
    let over = match (study.load_points(), basis.weighting) {
        _ if basis.normal.composite.is_some() => String::new(),
        ([only], _) => format!(" at {}", words::load_points(study, &[study.network()[only.node].name.clone()])),
        (points, Weighting::Demand) => format!(", over {} weighted by demand", counted(points.len(), "load point")),
        (points, _) => format!(", over {} weighted equally", counted(points.len(), "load point")),
    };
    let mut text = format!("Normally {}{over}.", words::risk_is(basis, &basis.normal));
    if let Some(shed) = basis.normal_shed.filter(|&shed| shed > Megawatts::ZERO) {
        text += &format!(" Even with nothing out, {} MW is shed at the peak.", words::megawatts(shed));
    }
    if !basis.already_disconnected.is_empty() {
        text += &format!(" Already cut off: {}.", words::load_points(study, &basis.already_disconnected));
    }
    if !basis.already_hanging.is_empty() {
        text += &format!(" Already hanging on one component: {}.", words::load_points(study, &basis.already_hanging));
    }
    text
}

/// How far the figures can be trusted.
pub(crate) fn certainty(basis: &Basis) -> String {
    let stopped = match basis.stopped {
        None => String::new(),
        Some(Stop::WorkLimit) => "Some figures met the method's work limit before the accuracy asked for. ".to_owned(),
        Some(stop) => stopped("run", stop) + " ",
    };
    stopped
        + match basis.normal.figure().certainty() {
            _ if basis.exact => "All figures are exact.",
            Certainty::Sampled => "The risks are sampled: each range is a 95% confidence interval.",
            _ if basis.is_sampled => "A range is a pair of certified bounds or a 95% confidence interval.",
            _ => "The risks have certified bounds, and only the digits that those support are shown.",
        }
}

/// What the figures assume that a reader might not expect.
pub(crate) fn notes(study: &Study, basis: &Basis) -> Vec<String> {
    if let Some((flow, scale)) = basis.flow.zip(basis.rating_scale) {
        return vec![composite::model_note(study, flow, scale)];
    }
    // That on ratings is left to `scope`, which stands beside the answer.
    Caveat::of(study).iter().filter(|&caveat| *caveat != Caveat::RatingsIgnored).map(analysis::findings::note).collect()
}
