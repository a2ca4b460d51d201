//! Outages that are asked for, and have no dates yet.

use jiff::{SignedDuration, civil::Date};

use crate::base::{Code, Diagnostic, Place, Result, notation::to_plain};

const MINUTES_PER_DAY: f64 = 1440.0;

/// One component that must be out for some time, within a window of days.
#[derive(Clone, Debug)]
pub struct Request {
    pub(crate) id: String,
    /// Whole minutes, at least one.
    pub(crate) duration: SignedDuration,
    pub(crate) earliest: Date,
    /// The last day on which it may be out.
    pub(crate) latest: Date,
    pub(crate) crew: Option<String>,
    pub(crate) after: Vec<String>,
    pub(crate) start: Option<Date>,
    pub(crate) place: Option<Place>,
}

impl Request {
    /// An outage of so many `days`, which starts on `earliest` or later and is over by the end of `latest`.
    /// It is an error if it does not fit.
    pub fn new(id: &str, days: f64, earliest: Date, latest: Date) -> Result<Self> {
        let (minutes, window) = ((days * MINUTES_PER_DAY).round(), latest.duration_since(earliest).as_hours() / 24 + 1);
        let (message, help) = if minutes.is_nan() || minutes < 1.0 {
            (format!("the outage of {id} lasts {days} days"), "give it a duration above 0")
        } else if latest < earliest {
            (format!("the window of {id} ends on {latest}, before it begins on {earliest}"), "check the dates")
        } else if minutes > window as f64 * MINUTES_PER_DAY {
            let days = in_days(minutes);
            let message = format!("the outage of {id} lasts {days}, but {earliest} to {latest} has only {window}");
            (message, "widen its window, or check that the duration is in days")
        } else {
            let duration = SignedDuration::from_mins(minutes as i64);
            let (crew, after, start, place) = Default::default();
            return Ok(Self { id: id.to_owned(), duration, earliest, latest, crew, after, start, place });
        };
        Err(Diagnostic::new(Code::InvalidValue, message).with_help(help).into())
    }

    /// Gives it to a crew, which does one job at a time.
    #[must_use]
    pub fn crew(self, crew: &str) -> Self {
        Self { crew: Some(crew.to_owned()), ..self }
    }

    /// Has it wait until the component of another request is back. It may wait for several.
    #[must_use]
    pub fn after(mut self, id: &str) -> Self {
        self.after.push(id.to_owned());
        self
    }

    /// Fixes its first day, which must leave it inside its window.
    #[must_use]
    pub fn start(self, start: Date) -> Self {
        Self { start: Some(start), ..self }
    }

    /// The component that it takes out.
    pub fn id(&self) -> &str {
        &self.id
    }
}

/// `1 day`, `2.5 days`.
pub(crate) fn in_days(minutes: f64) -> String {
    match minutes / MINUTES_PER_DAY {
        1.0 => "1 day".to_owned(),
        days if days.fract() == 0.0 && days < 1e7 => format!("{days} days"),
        days => format!("{} days", to_plain(days, 3)),
    }
}

/// The outages that a schedule must place, in the order given.
#[derive(Clone, Debug, Default)]
pub struct Requests {
    pub(crate) requests: Vec<Request>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) notes: Vec<String>,
}

impl Requests {
    /// These requests.
    pub fn new(requests: impl IntoIterator<Item = Request>) -> Self {
        Self { requests: requests.into_iter().collect(), ..Self::default() }
    }

    /// The components that they take out, as [`admit_nodes`](crate::StudyBuilder::admit_nodes) takes them.
    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.requests.iter().map(Request::id)
    }

    /// What the reader did that is no fault, such as which columns it used and ignored.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What looked wrong when they were read, though they could be read.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}
