//! What the search asks of a model of risk: true figures, which are dear, and a guide, which is quick.

use std::ops::{Add, Sub};

use super::problem::{JobId, Span};
use crate::{
    base::{Estimate, Result, Settings, Stop},
    model::Megawatts,
};

/// What plans are ordered by: first the load that they lose for certain, and then their risk.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) struct Cost {
    /// An amount of load times minutes. It is a whole number, so equal losses tie.
    pub lost: f64,
    /// A part of the objective.
    pub risk: f64,
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { lost: self.lost + other.lost, risk: self.risk + other.risk }
    }
}

impl Sub for Cost {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { lost: self.lost - other.lost, risk: self.risk - other.risk }
    }
}

/// A true [`Cost`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Figure {
    pub lost: f64,
    pub risk: Estimate,
    /// Why the risk is less sharp than was asked, if it is.
    pub stop: Option<Stop>,
}

impl Figure {
    pub const NONE: Self = Self { lost: 0.0, risk: Estimate::exact(0.0), stop: None };

    pub fn plus(self, other: Self) -> Self {
        Self { lost: self.lost + other.lost, risk: self.risk.plus(other.risk), stop: self.stop.or(other.stop) }
    }

    pub fn cost(self) -> Cost {
        Cost { lost: self.lost, risk: self.risk.value() }
    }
}

/// Some jobs, and the spans through each of which they are to be judged.
pub(super) type Question = (Vec<JobId>, Vec<Span>);

/// A part of a plan in which the same jobs are out, and what it truly costs.
pub(super) struct Stretch {
    pub span: Span,
    pub out: Vec<JobId>,
    pub figure: Figure,
}

/// The load that is lost even if nothing else fails, beyond what always is.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Loss {
    /// Load points, by their places in the study.
    pub cut_off: Vec<usize>,
    /// At the highest load, or under phase shifts at the lowest if that sheds more.
    pub shed: Megawatts,
}

impl Loss {
    pub fn is_none(&self) -> bool {
        self.cut_off.is_empty() && self.shed == Megawatts::ZERO
    }
}

pub(super) trait Model {
    /// By question and span. A limit leaves figures with wide ranges.
    fn judge(&self, questions: &[Question], settings: &Settings) -> Result<Vec<Vec<Figure>>>;

    /// Whether judging so many sets, in so many slots together, takes only seconds.
    fn affords(&self, sets: usize, entries: usize) -> bool;

    /// A limit leaves it rough.
    fn guide(&self, settings: &Settings) -> Result<Box<dyn Guide + '_>>;

    fn loss(&self, span: &Span, out: &[JobId]) -> Result<Loss>;

    /// A risk that no plan is under. `best` is that of the best plan known.
    fn lower_bound(&self, best: f64, settings: &Settings) -> Result<f64>;

    /// The first job that can stand in for this one in any set.
    fn kind(&self, job: JobId) -> JobId {
        job
    }
}

/// Costs that are near the truth, and quick enough to search by.
pub(super) trait Guide {
    fn cost(&mut self, slot: usize, out: &[JobId]) -> Cost;

    /// About the nanoseconds that its costs have taken. It is a count, so it is the same in every run.
    fn work(&self) -> u64 {
        0
    }

    /// Mends the worst of its errors in a plan, and says whether there were any.
    fn learn(&mut self, _plan: &[Stretch], _settings: &Settings) -> Result<bool> {
        Ok(false)
    }
}

impl dyn Guide + '_ {
    pub fn cost_through(&mut self, span: &Span, out: &[JobId]) -> Cost {
        span.clone().fold(Cost::default(), |sum, slot| sum + self.cost(slot, out))
    }
}
