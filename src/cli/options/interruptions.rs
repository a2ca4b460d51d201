//! Which model judges, and the options of the model of interruptions.

use clap::{
    Args, ValueEnum,
    builder::{PossibleValuesParser, TypedValueParser},
};

use super::value;
use crate::{
    base::{Code, Diagnostic, Result, Settings},
    cli::session::Session,
    interruptions::{self, Interruptions, Options, Order},
    model::Study,
};

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Model {
    /// Whether a path exists
    #[default]
    Connectivity,
    /// With protection and switching
    Interruptions,
    /// With generation, competing loads and branch ratings
    Composite,
}

impl Model {
    /// A parser for a command that has every model but this one.
    pub fn all_but(self) -> impl TypedValueParser<Value = Self> {
        let others = Self::value_variants().iter().filter(|&&model| model != self).filter_map(Self::to_possible_value);
        PossibleValuesParser::new(others).try_map(|name| Self::from_str(&name, true))
    }
}

#[derive(Args)]
pub struct InterruptionOptions {
    /// Give the plain sums to this order [default: 2, with the repair part exact]
    #[arg(long, value_enum, help_heading = "Interruptions")]
    order: Option<Order>,
    /// The longest interruption that is momentary [default: 5]
    #[arg(long, value_name = "MINUTES", value_parser = value::amount, help_heading = "Interruptions")]
    momentary: Option<f64>,
}

impl InterruptionOptions {
    pub fn options(&self) -> Options {
        Options { order: self.order, momentary_minutes: self.momentary.unwrap_or(Options::DEFAULT_MOMENTARY_MINUTES) }
    }

    pub fn assess(&self, study: &Study, settings: &Settings, session: &Session) -> Result<Interruptions> {
        interruptions::assess(study, &self.options(), settings).inspect(|result| session.warn(&result.warnings))
    }

    /// For a run by another model, which would ignore them.
    pub fn refuse(&self) -> Result<()> {
        if self.order.is_none() && self.momentary.is_none() {
            return Ok(());
        }
        let refusal = Diagnostic::new(Code::InvalidSetting, "--order and --momentary are for interruptions");
        Err(refusal.with_help("add --by interruptions").into())
    }
}
