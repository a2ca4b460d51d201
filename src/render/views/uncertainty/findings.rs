//! A study of uncertain data in plain sentences.

use crate::{
    base::{Estimate, wording::grouped},
    connectivity::uncertainty::{ClassEffect, ComponentSpread, Uncertainty},
    model::HOURS_PER_YEAR,
    render::{
        flags,
        number::plain,
        views::analysis::findings::{named, time_unit},
        wording::{bus, capitalised, stopped, with_name},
    },
};

/// Whether the ranking holds, how far the system's figure moves, and what is worth measuring better.
pub(crate) fn headlines(result: &Uncertainty) -> Vec<String> {
    [ranking(result), Some(system(result)), measure_first(result), together(result)].into_iter().flatten().collect()
}

/// A chance as a whole percentage. A sample cannot show that something is certain.
pub(crate) fn chance(share: Estimate) -> String {
    match (100.0 * share.value()).round() {
        100.0 => "over 99%".to_owned(),
        0.0 => "under 1%".to_owned(),
        percent => format!("{percent}%"),
    }
}

pub(crate) fn top_few(result: &Uncertainty) -> String {
    const WORDS: [&str; 9] = ["two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"];
    let word = WORDS.get(result.top_few.wrapping_sub(2));
    format!("top {}", word.map_or_else(|| result.top_few.to_string(), |&word| word.to_owned()))
}

fn names(components: &[&ComponentSpread]) -> String {
    named(components.iter().map(|component| (component.kind, &*component.id, &*component.label)), 10)
}

fn ranking(result: &Uncertainty) -> Option<String> {
    let most =
        result.components.iter().map(|c| c.probability_first.value()).reduce(f64::max).filter(|&most| most > 0.0)?;
    let first: Vec<_> = result.components.iter().filter(|c| c.probability_first.value() == most).collect();
    let (who, how_often) = (capitalised(names(&first)), chance(first[0].probability_first));
    let first = match first.len() {
        1 => format!("{who} ranks first in {how_often} of cases."),
        _ => format!("{who} each rank first in {how_often} of cases, where a tie is shared."),
    };
    let rivals = result.components.iter().filter(|c| c.probability_top.value() > 0.0).count();
    if result.top_few == 1 || rivals <= result.top_few && result.components.len() <= result.top_few {
        return Some(first);
    }
    let steady: Vec<_> = result.components[..result.steady].iter().collect();
    let (who, top, how_often) = (names(&steady), top_few(result), chance(result.steady_probability));
    Some(match steady.len() {
        1 if result.steady_probability.value() < 0.9 => format!(
            "The ranking is not firm: {who}, which leads at the stated rates, stays in the {top} in {how_often} of cases. {first}"
        ),
        1 => format!("{} stays in the {top} in {how_often} of cases. {first}", capitalised(who)),
        _ => format!("{} stay in the {top} in {how_often} of cases. {first}", capitalised(who)),
    })
}

/// The one load point, or "the system".
pub(crate) fn subject(result: &Uncertainty) -> String {
    if let [only] = &result.load_points[..] { bus(&only.id, only.label.as_deref()) } else { "the system".to_owned() }
}

fn system(result: &Uncertainty) -> String {
    let (factor, unit) = time_unit(result.system.p50);
    let time = |figure: Estimate| plain(figure.value() * HOURS_PER_YEAR * factor, 2);
    let [stated, mean, low, _, high] = result.system.named().map(|(_, figure)| time(figure));
    format!(
        "In 9 cases of 10, {} is without supply for between {low} and {high} {unit} a year. The mean is about {mean}, \
         and the stated rates give {stated}.",
        subject(result)
    )
}

/// `the class "line 380 kV"`, or the component that is in none.
pub(crate) fn class(effect: &ClassEffect) -> String {
    match &effect.label {
        Some(label) => format!("the rate of {}", with_name(&effect.id, label)),
        None => format!("the rates of the class \"{}\"", effect.id),
    }
}

fn measure_first(result: &Uncertainty) -> Option<String> {
    match &result.classes[..] {
        [] => Some("No rate is uncertain, so every draw is the same.".to_owned()),
        [only] => Some(format!(
            "All the doubt is in {}, which rise and fall together, so the ranking moves little. Give components a \
             data_class of their own{} to let them differ.",
            class(only),
            flags::or_else(", or use --independent,", "")
        ))
        .filter(|_| only.members > 1),
        [first, ..] => (first.variance_share > 0.0).then(|| {
            format!(
                "Measure better first: {}, with {} of the variance.",
                class(first),
                chance(first.variance_share.into())
            )
        }),
    }
}

/// With one class, [`measure_first`] says this.
fn together(result: &Uncertainty) -> Option<String> {
    let largest = result.classes.iter().max_by_key(|class| class.members)?;
    (result.classes.len() > 1 && largest.members > 1).then(|| {
        format!(
            "Rates in one class, such as the {} of \"{}\", rise and fall together, which steadies their order.{}",
            grouped(largest.members),
            largest.id,
            flags::or_else(" With --independent, each errs on its own.", "")
        )
    })
}

/// How the figures were found, and how sure they are.
pub(crate) fn certainty(result: &Uncertainty) -> String {
    let stopped = result.stopped.map(|stop| stopped("run", stop) + " ").unwrap_or_default();
    let widest = |figures: &mut dyn Iterator<Item = Estimate>, scale: fn(Estimate) -> f64| {
        let margin = |figure: Estimate| (figure.upper() - figure.value()).max(figure.value() - figure.lower());
        (100.0 * figures.filter(|figure| figure.gap() > 0.0).map(|f| margin(f) / scale(f)).fold(0.0, f64::max)).ceil()
    };
    format!(
        "{stopped}From {} draws of the rates, with an error factor of {} where the data states none. With 95% \
         confidence, the sampling error is within {}% of the system's figures, and {} percentage points of each chance.",
        grouped(result.draws),
        result.error_factor,
        widest(&mut result.system.named().into_iter().map(|(_, figure)| figure), Estimate::value),
        widest(&mut result.components.iter().flat_map(|c| [c.probability_first, c.probability_top]), |_| 1.0),
    )
}
