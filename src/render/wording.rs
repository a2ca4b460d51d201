//! The phrases that all views share, so that each thing is said in one way.

use super::{
    number::{percent, plain},
    text::beside_id,
};
use crate::base::{Certainty, Estimate, Stop};

/// How sure some figures are, for a caption. `ranges` is the kind of those that are not exact.
pub(super) fn how_sure(are_exact: bool, ranges: Certainty) -> &'static str {
    match ranges {
        _ if are_exact => "exact",
        Certainty::Sampled => "sampled, with 95% intervals",
        _ => "with certified bounds",
    }
}

/// `The search stopped at the time limit.`
pub(super) fn stopped(work: &str, stop: Stop) -> String {
    format!("The {work} {}{stop}.", if stop == Stop::Interrupted { "was " } else { "" })
}

pub(super) fn is_bus_number(id: &str) -> bool {
    !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a bus goes by a number that its label does not give, as `Bus 7` does.
pub(super) fn needs_number(id: &str, label: &str) -> bool {
    is_bus_number(id) && !label.strip_suffix(id).is_some_and(|word| word.trim_end().eq_ignore_ascii_case("bus"))
}

/// Whether [`bus`] gives only `bus 7`, which a sentence may capitalise as it may not a name.
pub(super) fn is_bare_number(id: &str, label: Option<&str>) -> bool {
    is_bus_number(id) && label.is_none_or(|label| label.is_empty() || label == id)
}

/// `7 (Dukan SS → Azadi)` or `7 (2 – 4)`, or the id alone where the label adds nothing.
pub(super) fn with_label(id: &str, label: &str) -> String {
    match beside_id(id, label) {
        label if ["", "node", id].contains(&label) => id.to_owned(),
        label => format!("{id} ({label})"),
    }
}

/// As [`with_label`], for a sentence with several ids, where bus numbers would only crowd it.
pub(super) fn with_name(id: &str, label: &str) -> String {
    with_label(id, if label.contains(char::is_alphabetic) { label } else { "" })
}

/// What a planner calls a node: `Azadi`, `bus 7`, or `Azadi (bus 7)`, since other commands take the number.
pub(super) fn bus(id: &str, label: Option<&str>) -> String {
    match label.filter(|&label| !label.is_empty() && label != id) {
        Some(label) if needs_number(id, label) => format!("{label} (bus {id})"),
        None if is_bus_number(id) => format!("bus {id}"),
        label => label.unwrap_or(id).to_owned(),
    }
}

/// With its first letter in upper case, if that is a Latin one.
pub(super) fn capitalised(text: impl ToString) -> String {
    let mut text = text.to_string();
    text.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    text
}

/// What groups and weather do to a risk, which is `all` with those `causes` that are there.
/// `without` is the `independent` one in words.
pub(super) fn added_by_dependence(causes: [bool; 2], all: Estimate, independent: Estimate, without: &str) -> String {
    let (causes, ending) = match causes {
        [true, true] => ("Common causes and weather", ""),
        [true, false] => ("Common causes", ""),
        _ => ("Weather", "s"),
    };
    let factor = all.over(independent);
    let change = match factor.map(|factor| factor - 1.0) {
        _ if factor.lower() >= 2.0 && factor.value().is_finite() => {
            format!("multipl{} the risk by {}", if ending.is_empty() { "y" } else { "ies" }, plain(factor, 3))
        }
        _ if independent.upper() == 0.0 && all.lower() > 0.0 => format!("make{ending} all the risk"),
        rise if rise.lower() > 1e-9 => format!("add{ending} {} to the risk", percent(rise, 2)),
        rise if rise.upper() < -1e-9 => format!("lower{ending} the risk by {}", percent(rise.scaled(-1.0), 2)),
        _ => format!("make{ending} no difference that these figures can show"),
    };
    format!("{causes} {change}: with independent failures it is {without}.")
}
