//! `gridrel reinforce`

use std::path::PathBuf;

use crate::{
    base::{Result, Settings},
    cli::{
        options::{
            CandidateOptions, ChartOptions, InterruptionOptions, ModelOptions, SolverOptions, StudyOptions, picture,
        },
        session::Session,
    },
    connectivity::analysis::{Analysis, analyze},
    interruptions,
    model::Study,
    planning::{Judge, Merit, Reinforcement, reinforce},
    render::{Map, MapOptions, Picture, Printer, file::extension},
};

/// Which new line, device or quicker repair saves most, and the best set within a budget
#[derive(clap::Args)]
#[command(after_help = "Example:
  gridrel reinforce networks/ikrpn.dot --new-lines --map lines.svg
  gridrel reinforce networks/ikrpn.dot --candidates networks/ikrpn-candidates.csv --budget 13")]
#[command(group(clap::ArgGroup::new("what").args(["candidates", "new_lines"]).multiple(true).required(true)))]
pub struct Args {
    #[command(flatten)]
    works: CandidateOptions,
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
    let candidates = args.works.read(session)?;
    let (judge, options) = (args.model.judge(Some(&args.interruptions), session)?, args.works.options(&args.study)?);
    args.output.check(session)?;
    args.model.suggest(&study, true, session);
    args.map.iter().try_for_each(|path| session.check_output(path))?;

    let settings = args.solver.settings(session);
    // The map's own solve comes first, so that a limit cannot leave it blank.
    let grid = args.map.as_ref().map(|_| Grid::new(&study, &judge, &settings)).transpose()?;
    let mut result = reinforce(&study, &candidates, &judge, &options, &settings)?;
    session.warn(&result.warnings);
    result.rank_by(args.rank_by);
    let draw = |(path, grid): (&PathBuf, Grid)| {
        session.write_map(grid.map(&study, &result)?, extension(path) == "png", Some(path))
    };
    let drawn = args.map.as_ref().zip(grid).map_or(Ok(()), draw);
    drawn.and(args.output.emit(Printer::reinforcement(&result), session))
}

/// What colours the map. A composite study is drawn by its connectivity.
enum Grid {
    Connectivity(Box<Analysis>),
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
