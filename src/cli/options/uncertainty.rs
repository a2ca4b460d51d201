//! How uncertain the failure data is.

use super::value;
use crate::connectivity::{analysis::Measure, uncertainty::Options};

#[derive(clap::Args)]
pub struct UncertaintyOptions {
    /// For the data that states none: a failure rate's 95th percentile over its median
    #[arg(long, value_name = "X", default_value_t = Options::DEFAULT_ERROR_FACTOR, allow_negative_numbers = true, help_heading = "Uncertainty")]
    error_factor: f64,
    /// How many places in the ranking count as the top few
    #[arg(long, value_name = "N", value_parser = value::count::<usize>, default_value_t = Options::DEFAULT_TOP_FEW, help_heading = "Uncertainty")]
    top_few: usize,
    /// Let every component's rate err on its own; without it, those that share their data rise and fall together
    #[arg(long, help_heading = "Uncertainty")]
    independent: bool,
}

impl UncertaintyOptions {
    pub fn options(&self, measure: Measure, kind: Option<String>) -> Options {
        Options { error_factor: self.error_factor, top_few: self.top_few, measure, kind, independent: self.independent }
    }
}
