//! How generating units are read, and the data that is laid over them.

use std::path::{Path, PathBuf};

use clap::Args;

use super::{SamplingOptions, value};
use crate::{
    base::Result,
    cli::session::Session,
    generation::Sampling,
    input,
    model::{Availability, Fleet, Megawatts},
};

#[derive(Args)]
pub struct FleetOptions {
    /// A table of failure data to lay over the units; repeatable
    #[arg(long, value_name = "FILE", help_heading = "Failure data")]
    pub data: Vec<PathBuf>,
    /// Give this forced outage rate to the units that have no data
    #[arg(long, value_name = "Q", allow_negative_numbers = true, help_heading = "Failure data")]
    pub unit_outage_rate: Option<String>,
    /// Leave out the units with these names or of these types, as when their output is taken off the load
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', help_heading = "Failure data")]
    pub leave_out: Vec<String>,
}

impl FleetOptions {
    /// Reads the units, and shows their notes and warnings.
    pub fn read(&self, units: &str, session: &mut Session) -> Result<Fleet> {
        let mut fleet = input::read_fleet_with_data(units, &self.data)?;
        session.protect(fleet.files.iter().chain(&self.data));
        session.protect([units]);
        // A system's table is often units.csv, in a folder that has the system's name.
        if let Some(folder) = Path::new(units).parent().and_then(Path::file_name).filter(|_| fleet.name == "units") {
            fleet.name = folder.to_string_lossy().into_owned();
        }
        input::leave_out(&mut fleet, &self.leave_out)?;
        session.relay(&fleet.notes, fleet.warnings());
        if let Some(q) = &self.unit_outage_rate {
            fleet.set_default_availability(Availability::parse(q, "--unit-outage-rate")?.complement());
        }
        Ok(fleet)
    }
}

/// For the studies that need to know how often units fail, and not only how much they are out.
#[derive(Args)]
pub struct RatedFleetOptions {
    #[command(flatten)]
    fleet: FleetOptions,
    /// Give this mean repair time to the units that have only an outage rate
    #[arg(long, value_name = "HOURS", value_parser = value::positive, help_heading = "Failure data")]
    unit_repair_time: Option<f64>,
    /// For a fleet with too many states, give certified bounds from a grid at least this fine
    #[arg(long, value_name = "MW", value_parser = value::positive_megawatts, help_heading = "Limits")]
    pub step: Option<Megawatts>,
}

impl RatedFleetOptions {
    pub fn read(&self, units: &str, session: &mut Session) -> Result<Fleet> {
        let mut fleet = self.fleet.read(units, session)?;
        if let Some(hours) = self.unit_repair_time {
            fleet.set_default_repair_hours(hours)?;
        }
        Ok(fleet)
    }
}

#[derive(Args)]
pub struct TrialOptions {
    #[command(flatten)]
    sampling: SamplingOptions,
    /// The width of the classes that sampled outages are grouped in [default: to suit the fleet]
    #[arg(long, value_name = "MW", value_parser = value::positive_megawatts, help_heading = "Method")]
    class_width: Option<Megawatts>,
}

impl TrialOptions {
    pub fn sampling(&self) -> Sampling {
        Sampling { seed: self.sampling.seed, trials: self.sampling.samples, class_width: self.class_width }
    }
}
