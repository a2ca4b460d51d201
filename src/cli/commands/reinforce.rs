//! `gridrel reinforce`

use std::path::PathBuf;

use crate::{
    base::{Result, Settings},
    cli::{
        options::{ChartOptions, InterruptionOptions, ModelOptions, SolverOptions, StudyOptions, picture, value},
        session::Session,
    },
    connectivity::analysis::analyze,
    input::{self, Candidates},
    interruptions,
    model::{Availability, Megawatts, Study},
    planning::{Judge, Merit, NewLines, ReinforceOptions, Reinforcement, reinforce},
    render::{Map, MapOptions, Picture, Printer, file::extension},
};

/// Which new line, device or quicker repair saves most, and the best set within a budget
#[derive(clap::Args)]
#[command(after_help = "Example:
  gridrel reinforce networks/ikrpn.dot --new-lines --map lines.svg
  gridrel reinforce networks/ikrpn.dot --candidates networks/ikrpn-candidates.csv --budget 13")]
#[command(group(clap::ArgGroup::new("what").args(["candidates", "new_lines"]).multiple(true).required(true)))]
pub struct Args {
    /// A table with the columns id and cost, and either from and to, or component and what changes
    #[arg(long, value_name = "FILE", help_heading = "Candidates")]
    candidates: Option<PathBuf>,
    /// Propose a line for every pair of nodes or, on a large grid, for every near pair
    #[arg(long, help_heading = "Candidates")]
    new_lines: bool,
    /// Choose the best set that costs at most this; with no costs, the best X candidates
    #[arg(long, value_name = "X", value_parser = value::amount, help_heading = "Candidates")]
    budget: Option<f64>,
    /// Propose only lines up to this long [default on a large grid with coordinates: 50]
    #[arg(long, value_name = "KM", value_parser = value::positive, requires = "new_lines", help_heading = "New lines")]
    within: Option<f64>,
    /// Propose only lines whose ends are now within N branches [default on another large grid: 2]
    #[arg(long, value_name = "N", value_parser = value::count::<usize>, help_heading = "New lines")]
    #[arg(requires = "new_lines", conflicts_with = "within")]
    hops: Option<usize>,
    /// The reliability of a new branch with no data [default: as the grid's median line]
    #[arg(long, value_name = "P", allow_negative_numbers = true, help_heading = "New lines")]
    line_reliability: Option<String>,
    /// The rating of a proposed line [default: as the grid's median line]
    #[arg(long, value_name = "MW", value_parser = value::positive_megawatts, requires = "new_lines", help_heading = "New lines")]
    line_rating: Option<Megawatts>,
    /// What any proposed line costs
    #[arg(long, value_name = "X", value_parser = value::amount, requires = "new_lines", help_heading = "New lines")]
    cost_per_line: Option<f64>,
    /// What each km of it adds to that
    #[arg(long, value_name = "X", value_parser = value::amount, requires = "new_lines", help_heading = "New lines")]
    cost_per_km: Option<f64>,
    #[command(flatten)]
    study: StudyOptions,
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    interruptions: InterruptionOptions,
    #[command(flatten)]
    solver: SolverOptions,
    /// What to rank the candidates by
    #[arg(long, value_enum, value_name = "MEASURE", default_value_t, help_heading = "Output")]
    rank_by: Merit,
    #[command(flatten)]
    output: ChartOptions,
    /// Also draw the grid with the winners, as FILE.svg or FILE.png
    #[arg(long, value_name = "FILE", value_parser = picture, help_heading = "Output")]
    map: Option<PathBuf>,
}

pub fn run(args: &Args, session: &mut Session) -> Result<()> {
    let study = args.model.study(&args.study, session)?;
    let candidates = args.candidates.as_ref().map_or_else(|| Ok(Candidates::default()), input::read_candidates)?;
    session.protect(&args.candidates);
    session.relay(candidates.notes(), candidates.warnings());
    let (judge, options) = (args.model.judge(Some(&args.interruptions), session)?, args.options()?);
    args.output.check(session)?;
    args.map.iter().try_for_each(|path| session.check_output(path))?;

    let settings = args.solver.settings(session);
    // The map's own solve comes first, so that a limit cannot leave it blank.
    let grid = args.map.as_ref().map(|_| Grid::new(&study, &judge, &settings)).transpose()?;
    let mut result = reinforce(&study, &candidates, &judge, &options, &settings)?;
    session.warn(&result.warnings);
    result.rank_by(args.rank_by);
    let draw = |(path, grid): (&PathBuf, Grid)| {
        session.write_picture(&grid.map(&study, &result)?, extension(path) == "png", Some(path))
    };
    let drawn = args.map.as_ref().zip(grid).map_or(Ok(()), draw);
    drawn.and(args.output.emit(Printer::reinforcement(&result), session))
}

impl Args {
    fn options(&self) -> Result<ReinforceOptions> {
        let given = [("--line-reliability", &self.line_reliability), ("--reliability", &self.study.reliability)];
        let mut given = given
            .into_iter()
            .chain(self.candidates.as_ref().map(|_| ("--default-reliability", &self.study.default_reliability)));
        let line_reliability = given.find_map(|(flag, p)| Some(Availability::parse(p.as_ref()?, flag))).transpose()?;
        let new_lines = self.new_lines.then_some(NewLines {
            within_km: self.within,
            hops: self.hops,
            rating: self.line_rating,
            cost_per_line: self.cost_per_line,
            cost_per_km: self.cost_per_km,
        });
        Ok(ReinforceOptions { new_lines, line_reliability, budget: self.budget })
    }
}

/// What colours the map. A composite study is drawn by its connectivity.
enum Grid {
    Connectivity(Box<crate::Analysis>),
    Interruptions(Box<interruptions::Interruptions>),
}

impl Grid {
    fn new(study: &Study, judge: &Judge, settings: &Settings) -> Result<Self> {
        let settings = &Settings { control: settings.control.with_share_of_time(0.25), ..settings.clone() };
        Ok(match judge {
            Judge::Interruptions(options) => {
                Self::Interruptions(interruptions::assess(study, options, settings)?.into())
            }
            _ => Self::Connectivity(analyze(study, settings)?.into()),
        })
    }

    fn map(&self, study: &Study, result: &Reinforcement) -> Result<Picture> {
        let map = match self {
            Self::Connectivity(analysis) => Map::new(study, analysis, &MapOptions::default())?,
            Self::Interruptions(own) => Map::interruptions(study, own, &MapOptions::default())?,
        };
        Ok(map.with_winners(result).into_picture())
    }
}
