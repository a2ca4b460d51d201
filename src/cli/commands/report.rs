//! `gridrel report`

use std::path::{Path, PathBuf};

use jiff::{Timestamp, civil::Date, tz::Offset};

use crate::{
    base::Result,
    cli::{
        options::{
            CandidateOptions, InterruptionOptions, KindOption, Model, PlanningOptions, UncertaintyOptions, value,
        },
        session::Session,
    },
    connectivity::analysis::Measure,
    input,
    render::{
        Report, ReportOptions,
        file::{Content, extension},
    },
};

/// One self-contained page for a maintenance meeting
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  gridrel report networks/ikrpn.dot --schedule networks/ikrpn-schedule.csv -o ikrpn.html"
)]
#[command(group(clap::ArgGroup::new("what").args(["candidates", "new_lines"]).multiple(true)))]
#[command(mut_arg("error_factor", |arg| arg.requires("with_uncertainty")))]
#[command(mut_arg("top_few", |arg| arg.requires("with_uncertainty")))]
#[command(mut_arg("independent", |arg| arg.requires("with_uncertainty")))]
#[command(mut_arg("kind", |arg| arg.help("List only one kind on the first page and beside the map: line, transformer, breaker and so on")))]
pub struct Args {
    /// The page to write, as FILE.html, or - for standard output
    #[arg(short, long, value_name = "FILE", value_parser = page, help_heading = "Output")]
    output: PathBuf,
    /// The page's heading [default: the network's name]
    #[arg(long, value_name = "TEXT", help_heading = "Output")]
    title: Option<String>,
    /// The date under the heading; give it to get the same page on every run [default: today, in UTC]
    #[arg(long, value_name = "YYYY-MM-DD", value_parser = date, help_heading = "Output")]
    date: Option<Date>,
    /// Give the N weakest load points their own importances and cuts [default: all, on a regional grid]
    #[arg(long, value_name = "N", value_parser = value::count::<usize>, help_heading = "Output")]
    details: Option<usize>,
    #[command(flatten)]
    kind: KindOption,
    #[command(flatten)]
    planning: PlanningOptions,
    /// Add a section on interruptions, with protection and switching
    #[arg(long = "interruptions", help_heading = "Interruptions")]
    with_interruptions: bool,
    #[command(flatten)]
    interruptions: InterruptionOptions,
    /// Add a section on how far the figures move when the failure rates are uncertain
    #[arg(long = "uncertainty", help_heading = "Uncertainty")]
    with_uncertainty: bool,
    #[command(flatten)]
    doubt: UncertaintyOptions,
    #[command(flatten)]
    works: CandidateOptions,
}

fn date(text: &str) -> Result<Date, String> {
    Date::strptime("%Y-%m-%d", text).map_err(|_| "expected a year, a month and a day, such as 2027-05-03".to_owned())
}

impl Args {
    /// Those that do not depend on the model.
    fn options(&self, session: &mut Session) -> Result<ReportOptions> {
        let study = &self.planning.study;
        Ok(ReportOptions {
            details: self.details,
            inputs: inputs(&self.planning, self.works.candidates.as_deref()),
            title: self.title.clone(),
            date: Some(self.date.unwrap_or_else(|| Offset::UTC.to_datetime(Timestamp::now()).date())),
            interruptions: self.with_interruptions.then(|| self.interruptions.options()),
            uncertainty: self.with_uncertainty.then(|| self.doubt.options(Measure::default(), self.kind.kind.clone())),
            reinforcement: self.works.are_given().then(|| self.works.options(study)).transpose()?,
            candidates: self.works.read(session)?,
            kind: self.kind.kind.clone(),
            ..ReportOptions::default()
        })
    }
}

/// A name that promises another format is a mistake.
fn page(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    match extension(&path).as_str() {
        "pdf" => Err("a report is HTML; write FILE.html, and print that to PDF from a browser".to_owned()),
        ending if matches!(ending, "json" | "csv") || Content::Text.check_name(&path).is_err() => {
            Err("a report is HTML; write FILE.html".to_owned())
        }
        _ => Ok(path),
    }
}

pub fn run(args: &Args, session: &mut Session) -> Result<()> {
    let report = match args.planning.model()? {
        Model::Interruptions => of_interruptions(args, session)?,
        _ => of_outages(args, session)?,
    };
    session.write(Some(&args.output), |out| out.write_all(report.html().as_bytes()))
}

fn of_interruptions(args: &Args, session: &mut Session) -> Result<Report> {
    let study = args.planning.study.load_protected(session)?;
    let schedule = args.planning.schedule.as_ref().map(input::read_schedule).transpose()?;
    let options = ReportOptions { schedule, ..args.options(session)? };
    session.check_output(&args.output)?;
    let settings = args.planning.solver.settings(session);
    let report = Report::interruptions(&study, &args.interruptions.options(), &options, &settings)?;
    session.warn(report.warnings());
    Ok(report)
}

fn of_outages(args: &Args, session: &mut Session) -> Result<Report> {
    if !args.with_interruptions {
        args.interruptions.refuse()?;
    }
    let (study, schedule, options) = args.planning.load(&[], session)?;
    let options = ReportOptions { planning: options, schedule, ..args.options(session)? };
    session.check_output(&args.output)?;
    let settings = args.planning.solver.settings(session);
    Report::warning_early(&study, &options, &settings, |warnings| session.warn(warnings))
}

/// The files and the options that the study itself does not remember.
fn inputs(planning: &PlanningOptions, candidates: Option<&Path>) -> Vec<(String, String)> {
    let study = &planning.study;
    // The page is passed around, so it names files but not the folders that they are in.
    let name = |path: &Path| match path.file_name() {
        Some(name) if name == "-" => "standard input".to_owned(),
        name => name.unwrap_or(path.as_os_str()).to_string_lossy().into_owned(),
    };
    let mut inputs = vec![("Network", name(&study.network.network))];
    inputs.extend(study.network.data.iter().map(|path| ("Failure data", name(path))));
    inputs.extend(planning.schedule.iter().map(|path| ("Schedule", name(path))));
    inputs.extend(candidates.map(|path| ("Candidates", name(path))));
    inputs.extend(planning.composite.load_file.iter().map(|path| ("Load", name(path))));
    inputs.extend(study.reliability.iter().map(|p| ("Reliability", format!("{p} for every branch"))));
    inputs.extend(study.default_reliability.iter().map(|p| ("Reliability", format!("{p} for branches with no data"))));
    inputs.extend(study.set.iter().map(|(id, p)| ("Reliability", format!("{p} for {id}"))));
    inputs.extend(study.unit_outage_rate.iter().map(|q| ("Outage rate", format!("{q} for units with no data"))));
    inputs.into_iter().map(|(heading, text)| (heading.to_owned(), text)).collect()
}
