//! `gridrel schedule`

use std::path::PathBuf;

use crate::{
    base::{Code, Diagnostic, Result},
    cli::{
        options::{
            ChartOptions, FleetOptions, Model, ModelOptions, SolverOptions, StudyOptions, read_loads_net_of, value,
        },
        session::Session,
    },
    generation::Load,
    input,
    model::{Availability, Megawatts, Requests},
    planning::{BestPlan, ScheduleOptions, Step, schedule, schedule_fleet},
    render::Printer,
};

/// With more than this, a composite plan over an hourly load takes long enough to be announced.
const FEW_REQUESTS: usize = 10;

/// The dates that give some outages the least risk
#[derive(clap::Args)]
#[command(after_help = "Example:
  gridrel schedule networks/ikrpn.dot --requests networks/ikrpn-requests.csv
  gridrel schedule networks/ikrpn.dot --requests networks/ikrpn-requests.csv -o plan.csv")]
#[command(mut_arg("by", |arg| arg.value_parser(Model::Interruptions.all_but())))]
#[command(mut_arg("network", |arg| arg.help("A network in any format, or units alone: a unit table or COUNTxMW@RATE,...")))]
#[command(mut_arg("seed", |arg| arg.help("The seed of the search, and of any sampling")))]
pub struct Args {
    /// A table with the columns id, duration, earliest and latest, and perhaps crew, after and start
    #[arg(long, value_name = "FILE", help_heading = "Outages")]
    requests: PathBuf,
    /// The days on which an outage may start
    #[arg(long, value_enum, default_value_t, help_heading = "Outages")]
    step: Step,
    /// The most outages at once
    #[arg(long, value_name = "N", value_parser = value::count::<usize>, help_heading = "Outages")]
    max_concurrent: Option<usize>,
    #[command(flatten)]
    study: StudyOptions,
    #[command(flatten)]
    model: ModelOptions,
    /// For units alone: a constant load
    #[arg(long, value_name = "MW", value_parser = value::positive_megawatts, help_heading = "Load")]
    #[arg(conflicts_with_all = ["load_file", "peak", "by", "with_ratings"])]
    load: Option<Megawatts>,
    /// For units alone: take generation off the load: columns of the load file, or files such as wind.csv
    #[arg(long, value_name = "HEADER|FILE,...", value_delimiter = ',', requires = "load_file", help_heading = "Load")]
    #[arg(conflicts_with_all = ["by", "with_ratings"])]
    net_of: Vec<String>,
    /// For units alone: leave out the units with these names or of these types
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', help_heading = "Failure data")]
    #[arg(conflicts_with_all = ["by", "with_ratings"])]
    leave_out: Vec<String>,
    /// For units alone: add a normal forecast error with this standard deviation, such as 0.02 of the load
    #[arg(long, value_name = "SHARE", conflicts_with_all = ["by", "with_ratings"], help_heading = "Load")]
    load_uncertainty: Option<String>,
    #[command(flatten)]
    solver: SolverOptions,
    #[command(flatten)]
    output: ChartOptions,
}

pub fn run(args: &Args, session: &mut Session) -> Result<()> {
    let requests = input::read_requests(&args.requests)?;
    session.protect([&args.requests]);
    session.relay(requests.notes(), requests.warnings());
    let uncertainty = args.load_uncertainty.as_ref().map(|share| Availability::parse(share, "--load-uncertainty"));
    let load_uncertainty = uncertainty.transpose()?.map_or(0.0, Availability::p);
    let options = ScheduleOptions { step: args.step, max_concurrent: args.max_concurrent, load_uncertainty };
    let result = if args.is_of_fleet() {
        args.of_fleet(&requests, &options, session)?
    } else {
        args.of_network(&requests, &options, session)?
    };
    session.warn(result.warnings());
    args.output.emit(Printer::best_plan(&result), session)
}

impl Args {
    /// With a load and no model, only a network's units can be meant, as in `adequacy`.
    fn is_of_fleet(&self) -> bool {
        let composite = &self.model.composite;
        let has_load =
            composite.load_file.is_some() || composite.peak.or(self.load).is_some() || self.load_uncertainty.is_some();
        self.model.named().is_none() && (has_load || !self.leave_out.is_empty())
            || input::holds_units(&self.study.network.network)
    }

    fn of_network(&self, requests: &Requests, options: &ScheduleOptions, session: &mut Session) -> Result<BestPlan> {
        let network = self.study.network.read(session)?;
        let study = self.study.build(network, &requests.ids().collect::<Vec<_>>(), session)?;
        let judge = self.model.judge(None, session)?;
        self.model.suggest(&study, false, session);
        if self.model.composite.load_file.is_some() && requests.ids().count() > FEW_REQUESTS {
            session.note(
                "this can take minutes; it is quicker with --step week, --relative-error 5% or --time-limit SECONDS",
            );
        }
        self.output.check(session)?;
        schedule(&study, requests, &judge, options, &self.solver.settings(session))
    }

    fn of_fleet(&self, requests: &Requests, options: &ScheduleOptions, session: &mut Session) -> Result<BestPlan> {
        let (study, composite) = (&self.study, &self.model.composite);
        if self.model.named().is_some() || study.is_of_network() || composite.is_of_network() {
            let refusal =
                Diagnostic::new(Code::InvalidSetting, "units alone are judged by their LOLE, with no network");
            return Err(refusal.with_help("leave out the options of a network, or give one and --by composite").into());
        }
        let fleet = FleetOptions {
            data: study.network.data.clone(),
            unit_outage_rate: study.unit_outage_rate.clone(),
            leave_out: self.leave_out.clone(),
        };
        let fleet = fleet.read(&study.network.network.to_string_lossy(), session)?;
        if !fleet.branches.is_empty() {
            session.note("only the units are judged, by their LOLE; --by composite judges the network too");
        }
        let load = match (&composite.load_file, self.load.or(composite.peak).or(fleet.demand)) {
            (Some(path), _) => {
                let loads = read_loads_net_of(path, &self.net_of, session)?;
                Load::Series(composite.peak.map(|peak| loads.scaled_to_peak(peak)).unwrap_or(loads))
            }
            (None, Some(load)) => Load::Constant(load),
            (None, None) => {
                let refusal = Diagnostic::new(Code::NoLoad, "the risk of units depends on the load, and there is none");
                return Err(refusal.with_help("give a load, or a series of loads").into());
            }
        };
        self.output.check(session)?;
        schedule_fleet(&fleet, &load, requests, options, &self.solver.settings(session))
    }
}
