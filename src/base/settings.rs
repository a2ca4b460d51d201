//! The method, accuracy and limits that every analysis is asked for.

use serde::Serialize;

use super::{Code, Control, Diagnostic, Result};

/// How reliabilities and importances are computed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Exact where that is quick, and certified bounds otherwise
    #[default]
    Auto,
    /// Exact, however long it takes; certified bounds only at a limit
    Exact,
    /// Dotson's disjoint events, likeliest first, with certified bounds
    Dotson,
    /// Seeded sampling, with 95% confidence intervals
    MonteCarlo,
}

/// The method, its accuracy and its limits.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// How to compute. The default is [`Method::Auto`].
    pub method: Method,
    /// The widest acceptable gap between a load point's bounds. The default is 1e-8, which is a
    /// third of a second a year.
    pub tolerance: f64,
    /// The seed of any sampling. One seed gives one result, on any number of threads.
    pub seed: u64,
    /// How many states to sample, or `None` to leave that to the method.
    pub samples: Option<u64>,
    /// The most events that Dotson's method may find for one load point.
    pub max_events: Option<u64>,
    /// Time and memory limits, cancellation and progress.
    pub control: Control,
}

impl Settings {
    pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-8;
    pub(crate) const DEFAULT_SEED: u64 = 1;

    /// Refuses settings that no method can follow. Every public analysis calls it first.
    pub(crate) fn check(&self) -> Result<()> {
        check_tolerance(self.tolerance)?;
        if self.samples == Some(0) {
            let help = "ask for at least one, or leave their number to the method";
            return Err(Diagnostic::new(Code::InvalidSetting, "no state is to be sampled").with_help(help).into());
        }
        Ok(())
    }

    /// The same settings for the next of so many jobs that are left, which share the time equally.
    pub(crate) fn for_first_of(&self, jobs: usize) -> Self {
        let share = |_| self.control.with_share_of_time(1.0 / jobs as f64);
        Self {
            control: Some(jobs).filter(|&jobs| jobs > 1).map_or_else(|| self.control.clone(), share),
            ..self.clone()
        }
    }

    /// The same settings with no progress, for the inner solves of a larger job.
    pub(crate) fn silent(&self) -> Self {
        Self { control: self.control.silent(), ..self.clone() }
    }
}

pub(crate) fn check_tolerance(tolerance: f64) -> Result<()> {
    if tolerance.is_nan() || tolerance < 0.0 {
        let message = format!("the tolerance is {tolerance}, but must be 0 or more");
        return Err(Diagnostic::new(Code::InvalidSetting, message)
            .with_help("it is the widest gap between bounds, such as 1e-8")
            .into());
    }
    Ok(())
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::default(),
            tolerance: Self::DEFAULT_TOLERANCE,
            seed: Self::DEFAULT_SEED,
            samples: None,
            max_events: None,
            control: Control::new(),
        }
    }
}
