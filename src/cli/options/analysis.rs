//! All that `analyze` and `importance` take: they run one analysis and differ in what they show.

use clap::Args;

use super::{ChartOptions, KindOption, SolverOptions, StudyOptions};
use crate::{
    base::{Result, Settings},
    cli::session::Session,
    connectivity::analysis::{Analysis, Measure, Shortlist, analyze_for},
    model::Study,
    render::views::analysis::RANKING_SHOWN,
};

#[derive(Args)]
pub struct AnalysisOptions {
    #[command(flatten)]
    study: StudyOptions,
    #[command(flatten)]
    pub output: ChartOptions,
    /// The measure that ranks the components
    #[arg(long, value_enum, value_name = "MEASURE", default_value_t, help_heading = "Output")]
    rank_by: Measure,
    #[command(flatten)]
    kind: KindOption,
    #[command(flatten)]
    solver: SolverOptions,
}

impl AnalysisOptions {
    pub fn analyze(&self, session: &mut Session) -> Result<(Study, Settings, Analysis)> {
        let study = self.study.load(session)?.without_places();
        let settings = self.solver.settings(session);
        self.kind.check(&study)?;
        let top = self.output.most_rows(RANKING_SHOWN).filter(|_| self.kind.kind.is_none() && !session.is_hosted());
        let mut analysis = analyze_for(&study, &settings, Shortlist { measure: self.rank_by, top })?;
        self.kind.apply(|kind| analysis.keep_kind(kind))?;
        Ok((study, settings, analysis))
    }
}
