//! `gridrel compare`

use std::path::{Path, PathBuf};

use crate::{
    base::Result,
    cli::{
        options::{ChartOptions, InterruptionOptions, KindOption, ModelOptions, SolverOptions, StudyOptions},
        session::Session,
    },
    model::Study,
    planning::compare,
    render::Printer,
};

/// Networks side by side: their figures, who gains and loses, and what changed
#[derive(clap::Args)]
#[command(after_help = "Example:
  gridrel compare networks/station-single.dot networks/station-ring.dot --by interruptions")]
#[command(mut_arg("network", |arg| arg.index(1).help("The network that the others are set against, in any format")))]
pub struct Args {
    #[command(flatten)]
    study: StudyOptions,
    /// The alternatives. Every option applies to each network
    #[arg(value_name = "OTHER", index = 2, required = true)]
    others: Vec<PathBuf>,
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    interruptions: InterruptionOptions,
    #[command(flatten)]
    solver: SolverOptions,
    #[command(flatten)]
    kind: KindOption,
    #[command(flatten)]
    output: ChartOptions,
}

pub fn run(args: &Args, session: &mut Session) -> Result<()> {
    let paths: Vec<&PathBuf> = [&args.study.network.network].into_iter().chain(&args.others).collect();
    let read = |&path: &&PathBuf| {
        let mut options = args.study.clone();
        options.network.network.clone_from(path);
        args.model.study(&options, session)
    };
    let studies = paths.iter().map(read).collect::<Result<Vec<Study>>>()?;
    let (judge, names) = (args.model.judge(Some(&args.interruptions), session)?, names(&paths));
    args.output.check(session)?;
    args.model.suggest(&studies[0], true, session);
    let cases: Vec<(&str, &Study)> = names.iter().map(String::as_str).zip(&studies).collect();
    let mut result = compare(&cases, &judge, &args.solver.settings(session))?;
    args.kind.apply(|kind| result.keep_kind(&studies, kind))?;
    session.warn(&result.warnings);
    args.output.emit(Printer::comparison(&result), session)
}

/// The shortest form that tells all the files apart. Their titles would not: a copy keeps its original's.
fn names(paths: &[&PathBuf]) -> Vec<String> {
    let forms: [fn(&Path) -> Option<&std::ffi::OsStr>; 3] =
        [Path::file_stem, Path::file_name, |path| Some(path.as_os_str())];
    let all = |form: fn(&Path) -> Option<&std::ffi::OsStr>| {
        let names: Vec<String> =
            paths.iter().map(|path| Some(form(path)?.to_string_lossy().into_owned())).collect::<Option<_>>()?;
        (1..names.len()).all(|at| !names[..at].contains(&names[at])).then_some(names)
    };
    let numbered = || paths.iter().zip(1..).map(|(path, number)| format!("{} ({number})", path.display())).collect();
    forms.into_iter().find_map(all).unwrap_or_else(numbered)
}
