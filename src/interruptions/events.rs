//! One term of the sums, and the events behind a load point in words.

use std::fmt;

use serde::Serialize;

use super::{
    Cause,
    scheme::{Scheme, kind_and_id},
};
use crate::{base::notation::to_plain, model::ComponentKind};

/// What happens to a component.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Mode {
    /// A failure of either kind that needs a repair.
    Permanent,
    /// A short circuit that needs a repair. It trips the protection around it.
    Active,
    /// A failure that opens the circuit, and trips nothing.
    Passive,
    /// A short circuit that leaves nothing to repair.
    Temporary,
    /// Planned maintenance.
    Maintenance,
}

/// One way in which load points are interrupted.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub member: usize,
    pub mode: Mode,
    /// `None` is a planned interruption.
    pub cause: Option<Cause>,
    pub stuck: Option<usize>,
    /// The member that was out already, and why.
    pub during: Option<(usize, Mode)>,
    pub rate: f64,
    pub hours: f64,
    /// The hours after which switching would end it, unless the repair is sooner.
    pub switched: Option<f64>,
    /// The hours that the event lasts by itself, by which it is momentary or not.
    pub own_hours: f64,
    /// Otherwise it is only listed, since the exact solver counts it.
    pub is_summed: bool,
}

impl Term {
    /// An event that lasts until its member is back.
    pub fn new(member: usize, mode: Mode, rate: f64, hours: f64) -> Self {
        let (cause, stuck, during, switched) = (None, None, None, None);
        Self { member, mode, cause, stuck, during, rate, hours, switched, own_hours: hours, is_summed: true }
    }

    pub fn switched_after(self, hours: f64) -> Self {
        if hours < self.hours { Self { hours, own_hours: hours, switched: Some(hours), ..self } } else { self }
    }
}

/// One way in which a load point is interrupted. It displays as a phrase.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Event {
    /// The id of the component that fails or is maintained. A node's begins with `node:` if a branch has the same.
    pub component: String,
    /// What happens to it.
    pub mode: Mode,
    /// The id of the device that sticks.
    pub stuck: Option<String>,
    /// The id of the component that was out already.
    pub during: Option<String>,
    /// `None` for a planned interruption.
    pub cause: Option<Cause>,
    /// Whether it is too short to count in the interruptions and their hours.
    pub momentary: bool,
    /// How often it interrupts the load point.
    pub per_year: f64,
    /// How long it lasts, on average.
    pub hours_each: f64,
    /// The two multiplied.
    pub hours_per_year: f64,
    description: String,
}

impl Event {
    pub(super) fn new(scheme: &Scheme<'_>, term: &Term, momentary: bool) -> Self {
        let id = |member: usize| match kind_and_id(scheme.network, scheme.members[member].element) {
            (kind, id) if kind != ComponentKind::Branch && scheme.network.branch_index(id).is_some() => {
                format!("{kind}:{id}")
            }
            (_, id) => id.to_owned(),
        };
        let (component, stuck) = (id(term.member), term.stuck.and_then(|device| scheme.switches[device]));
        let what = match term.mode {
            Mode::Permanent => "a failure of",
            Mode::Active => "a fault on",
            Mode::Passive => "an open circuit in",
            Mode::Temporary => "a temporary fault on",
            Mode::Maintenance => "maintenance of",
        };
        let circumstance = match (stuck, term.during) {
            (Some(switch), _) => format!(" with {} stuck", scheme.switch_name(&switch)),
            (_, Some((other, Mode::Maintenance))) => format!(" while {} is out for maintenance", id(other)),
            (_, Some((other, _))) => format!(" while {} is under repair", id(other)),
            _ => String::new(),
        };
        let end = match term.switched {
            Some(0.0) if term.mode == Mode::Temporary => "back at once by reclosing".to_owned(),
            Some(0.0) => "back at once by switching".to_owned(),
            Some(hours) => format!("back after {} by switching", duration(hours)),
            None if term.mode == Mode::Maintenance => format!("planned, for {}", duration(term.hours)),
            None if term.during.is_some() => format!("back after {} when either returns", duration(term.hours)),
            None => format!("back after {} by repair", duration(term.hours)),
        };
        Self {
            description: format!("{what} {component}{circumstance}; {end}"),
            component,
            mode: term.mode,
            stuck: stuck.map(|switch| scheme.switch_id(&switch)),
            during: term.during.map(|(other, _)| id(other)),
            cause: term.cause,
            momentary,
            per_year: term.rate,
            hours_each: term.hours,
            hours_per_year: term.rate * term.hours,
        }
    }
}

/// `1.5 h` or `5 min`.
fn duration(hours: f64) -> String {
    let (amount, unit) = if hours < 1.0 { (60.0 * hours, "min") } else { (hours, "h") };
    let rounded: f64 = to_plain(amount, 3).parse().unwrap_or(amount);
    format!("{rounded} {unit}")
}

/// `a fault on L1 with CB2 stuck; back after 1 h by switching`.
impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.description)
    }
}
