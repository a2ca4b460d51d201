//! `gridrel adequacy`

use std::path::PathBuf;

use crate::{
    base::Result,
    cli::{
        options::{ChartOptions, LimitOptions, RatedFleetOptions, read_loads_net_of, read_schedule, value},
        session::Session,
    },
    connectivity::analysis::Measure,
    generation::{AdequacyOptions, Load, adequacy},
    model::{Availability, Fleet, Megawatts},
    render::Printer,
};

/// A fleet's risk of losing load, and the peak load that it can carry at a given risk
#[derive(clap::Args)]
#[command(after_help = "Example:
  gridrel adequacy networks/al-qudus-present.csv networks/al-qudus-planned.csv --load 750
  gridrel adequacy networks/afam.csv --risk 1d/10y
  gridrel adequacy networks/egypt.csv --load-file networks/egypt-peaks.csv --risk 1d/10y")]
pub struct Args {
    /// A unit table, a network with units, or COUNTxMW@RATE,...; several are compared as plans
    #[arg(required = true)]
    units: Vec<String>,
    /// A constant load [default: each network's own total demand]
    #[arg(long, value_name = "MW", value_parser = value::megawatts, allow_negative_numbers = true, help_heading = "Load")]
    #[arg(conflicts_with_all = ["load_file", "peak"])]
    load: Option<Megawatts>,
    /// A table of hourly loads or daily peaks
    #[arg(long, value_name = "FILE", help_heading = "Load")]
    load_file: Option<PathBuf>,
    /// Scale the load to this peak
    #[arg(long, value_name = "MW", value_parser = value::megawatts, allow_negative_numbers = true, help_heading = "Load")]
    peak: Option<Megawatts>,
    /// Take generation such as wind off the load, and give each one's capacity credit: columns of the
    /// load file, where A+B counts as one, or files with the same times, such as wind.csv
    #[arg(long, value_name = "HEADER|FILE,...", value_delimiter = ',', requires = "load_file", help_heading = "Load")]
    net_of: Vec<String>,
    /// Take units away on these dates: a table with the columns id, start and end
    #[arg(long, value_name = "FILE")]
    schedule: Option<PathBuf>,
    /// Add a normal forecast error with this standard deviation, such as 0.02 of the load
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true, help_heading = "Load")]
    load_uncertainty: Option<String>,
    /// Find the peak load carried at these risks: 1d/10y (one day in ten years), 3h/y or 0.001.
    /// With a load file 1d/10y is an LOLE of 0.1 days a year; without, the probability 1/3650
    /// [default: 1d/10y]
    #[arg(long, value_name = "RISK,...", value_delimiter = ',', allow_negative_numbers = true)]
    risk: Vec<String>,
    /// Rank the units however long it takes, and write them in place of the plans in CSV
    #[arg(long)]
    importance: bool,
    /// The measure that ranks the units
    #[arg(long, value_enum, value_name = "MEASURE", default_value_t)]
    rank_by: Measure,
    #[command(flatten)]
    fleet: RatedFleetOptions,
    #[command(flatten)]
    output: ChartOptions,
    #[command(flatten)]
    limits: LimitOptions,
}

pub fn run(args: &Args, session: &mut Session) -> Result<()> {
    let risks = args.risk.iter().map(|risk| risk.parse()).collect::<Result<_>>()?;
    let uncertainty = args.load_uncertainty.as_ref().map(|share| Availability::parse(share, "--load-uncertainty"));
    let load_uncertainty = uncertainty.transpose()?.map_or(0.0, Availability::p);
    let fleets = args.fleets(session)?;
    let options = AdequacyOptions {
        load: args.load(&fleets, session)?,
        at_own_demands: args.load.or(args.peak).is_none() && args.load_file.is_none(),
        schedule: args.schedule.as_ref().map(|path| read_schedule(path, session)).transpose()?,
        load_uncertainty,
        risks,
        importance: args.importance.then_some(true),
        rank_by: args.rank_by,
        step: args.fleet.step,
        curves: args.output.chart.is_some() || session.is_hosted(),
        control: args.limits.control(session),
    };
    let result = adequacy(&fleets, &options)?;
    session.warn(result.warnings());
    let printer = if args.importance { Printer::unit_importance } else { Printer::adequacy };
    args.output.emit(printer(&result), session)
}

impl Args {
    /// Plans whose files have one name go by their paths.
    fn fleets(&self, session: &mut Session) -> Result<Vec<Fleet>> {
        let mut fleets = self.units.iter().map(|units| self.fleet.read(units, session)).collect::<Result<Vec<_>>>()?;
        if fleets.iter().enumerate().any(|(at, fleet)| fleets[..at].iter().any(|other| other.name == fleet.name)) {
            fleets.iter_mut().zip(&self.units).for_each(|(fleet, units)| fleet.name.clone_from(units));
        }
        Ok(fleets)
    }

    fn load(&self, fleets: &[Fleet], session: &mut Session) -> Result<Option<Load>> {
        if let Some(path) = &self.load_file {
            let loads = read_loads_net_of(path, &self.net_of, session)?;
            return Ok(Some(Load::Series(self.peak.map(|peak| loads.scaled_to_peak(peak)).unwrap_or(loads))));
        }
        Ok(self.load.or(self.peak).or_else(|| first_demand(fleets, session)).map(Load::Constant))
    }
}

/// The first demand among the fleets, which stands in for those that have none.
fn first_demand(fleets: &[Fleet], session: &Session) -> Option<Megawatts> {
    let first = fleets.iter().find(|fleet| fleet.demand.is_some())?;
    if fleets.iter().all(|fleet| fleet.demand.is_none() || fleet.demand == first.demand) {
        session.note(&format!("the load is the total demand of {}", first.name));
        return first.demand;
    }
    session.note("the demands differ, and each network is set against its own; --load MW gives all the same load");
    for fleet in fleets.iter().filter(|fleet| fleet.demand.is_none()) {
        session.note(&format!("{} has no demand, and is set against that of {}", fleet.name, first.name));
    }
    first.demand
}
