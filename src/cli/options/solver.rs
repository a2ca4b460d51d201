//! The method, its accuracy and its limits.

use std::time::Duration;

use clap::Args;

use super::value;
use crate::{
    base::{Control, Method, Settings, threads},
    cli::session::Session,
};

#[derive(Args)]
pub struct LimitOptions {
    /// Stop after this long, with the best result so far
    #[arg(long, value_name = "SECONDS", value_parser = value::seconds, help_heading = "Limits")]
    time_limit: Option<Duration>,
    /// Stop before using more memory, with the best result so far
    #[arg(long, value_name = "MB", value_parser = value::count::<usize>, help_heading = "Limits")]
    #[arg(default_value_t = Control::DEFAULT_MEMORY_MB)]
    memory_limit: usize,
    /// The threads to use; results do not depend on it [default: every core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), help_heading = "Limits")]
    threads: Option<u16>,
}

impl LimitOptions {
    /// Call it once the input is read: from then on, Ctrl-C asks for the best result so far.
    pub fn control(&self, session: &Session) -> Control {
        // Ctrl-C comes first, so that it has its thread where only a few can start.
        let control = session.control(self.time_limit);
        if self.threads.is_some() {
            threads::ensure();
        }
        control.with_memory_limit_mb(self.memory_limit)
    }
}

#[derive(Args)]
pub struct SamplingOptions {
    /// The seed of any sampling
    #[arg(long, value_name = "N", default_value_t = Settings::DEFAULT_SEED, help_heading = "Method")]
    pub seed: u64,
    /// How many states to sample
    #[arg(long, visible_alias = "trials", value_name = "N", value_parser = value::count::<u64>, help_heading = "Method")]
    pub samples: Option<u64>,
}

#[derive(Args)]
pub struct SolverOptions {
    /// How to compute
    #[arg(long, value_enum, default_value_t, help_heading = "Method")]
    method: Method,
    /// The widest acceptable gap between a load point's bounds
    #[arg(long, value_name = "X", value_parser = value::fraction, default_value = "1e-8", help_heading = "Method")]
    tolerance: f64,
    /// With --method dotson, stop a load point after this many events
    #[arg(long, value_name = "N", value_parser = value::count::<u64>, help_heading = "Method")]
    max_events: Option<u64>,
    #[command(flatten)]
    sampling: SamplingOptions,
    #[command(flatten)]
    limits: LimitOptions,
}

impl SolverOptions {
    pub fn settings(&self, session: &Session) -> Settings {
        Settings {
            method: self.method,
            tolerance: self.tolerance,
            seed: self.sampling.seed,
            samples: self.sampling.samples,
            max_events: self.max_events,
            control: self.limits.control(session),
        }
    }
}
