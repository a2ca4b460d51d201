//! `gridrel analyze`

use crate::{
    cli::{options::AnalysisOptions, session::Session},
    error::Result,
    output::views::analysis::Overview,
};

/// Every load point's reliability, worst first, and the most critical components
#[derive(clap::Args)]
#[command(alias = "analyse", after_help = "Example:\n  gridrel analyze networks/ikrpn.dot --target Rezgare --outage 2")]
pub struct Args {
    #[command(flatten)]
    options: AnalysisOptions,
}

pub fn run(Args { options }: &Args, session: &mut Session) -> Result<()> {
    let (study, _settings, analysis) = options.analyze(session)?;
    options.emit(&Overview { shown: options.shown(&study, &analysis) }, &study, session)
}
