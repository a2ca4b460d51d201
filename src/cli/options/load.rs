//! Load files, and what a composite study takes besides the network.

use std::path::{Path, PathBuf};

use super::value;
use crate::{
    base::Result,
    cli::session::Session,
    composite::{Flow, Options},
    input,
    model::{LoadSeries, Megawatts},
};

/// Reads a load file, and shows its notes and warnings.
pub fn read_loads(path: &Path, session: &mut Session) -> Result<LoadSeries> {
    read_loads_net_of(path, &[], session)
}

pub fn read_loads_net_of(path: &Path, generation: &[String], session: &mut Session) -> Result<LoadSeries> {
    let loads = input::read_loads_net_of(path, generation)?;
    session.protect([path]);
    session.protect(generation);
    session.relay(&loads.notes, loads.warnings());
    Ok(loads)
}

#[derive(clap::Args)]
pub struct CompositeOptions {
    /// Hourly loads or daily peaks, whose shape every load follows
    #[arg(long, value_name = "FILE", help_heading = "Load")]
    pub load_file: Option<PathBuf>,
    /// Scale every demand, so that they sum to this
    #[arg(long, value_name = "MW", value_parser = value::positive_megawatts, help_heading = "Load")]
    pub peak: Option<Megawatts>,
    /// How power divides among the branches [default: transport]
    #[arg(long, value_enum, value_name = "MODEL", help_heading = "Power flow")]
    pub flow: Option<Flow>,
    /// Multiply every branch's rating by this, as 0.8 or 1.2
    #[arg(long, value_name = "X", value_parser = value::positive, help_heading = "Power flow")]
    pub rating_scale: Option<f64>,
    /// Sample until the system's 95% intervals are within this share, as 0.05 or 5% [default: 1%]
    #[arg(long, value_name = "X", value_parser = relative_error, help_heading = "Method")]
    relative_error: Option<f64>,
}

impl CompositeOptions {
    pub fn is_given(&self) -> bool {
        self.load_file.is_some() || self.peak.is_some() || self.is_of_network()
    }

    /// Whether any option is given that units alone cannot take.
    pub fn is_of_network(&self) -> bool {
        self.relative_error.is_some() || self.flow.is_some() || self.rating_scale.is_some()
    }

    pub fn options(&self, session: &mut Session) -> Result<Options> {
        let loads = self.load_file.as_ref().map(|path| read_loads(path, session)).transpose()?;
        let relative_error = self.relative_error.unwrap_or(Options::default().relative_error);
        let (flow, rating_scale) = (self.flow.unwrap_or_default(), self.rating_scale.unwrap_or(1.0));
        Ok(Options { loads, peak: self.peak, relative_error, flow, rating_scale })
    }
}

fn relative_error(text: &str) -> Result<f64, String> {
    value::fraction(text).ok().filter(|&share| share > 0.0).ok_or_else(|| "expected a share, as 0.05 or 5%".to_owned())
}
