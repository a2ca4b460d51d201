//! What might be built, for `reinforce` and `report`.

use std::path::PathBuf;

use super::{StudyOptions, value};
use crate::{
    base::Result,
    cli::session::Session,
    input::{self, Candidates},
    model::{Availability, Megawatts},
    planning::{NewLines, ReinforceOptions},
};

/// The command must put `candidates` and `new_lines` in a group named `what`.
#[derive(clap::Args)]
pub struct CandidateOptions {
    /// A table with the columns id and cost, and either from and to, or component and what changes
    #[arg(long, value_name = "FILE", help_heading = "Candidates")]
    pub candidates: Option<PathBuf>,
    /// Propose a line for every pair of nodes or, on a large grid, for every near pair
    #[arg(long, help_heading = "Candidates")]
    new_lines: bool,
    /// Choose the best set that costs at most this; with no costs, the best X candidates
    #[arg(long, value_name = "X", value_parser = value::amount, requires = "what", help_heading = "Candidates")]
    budget: Option<f64>,
    /// Propose only lines up to this long [default on a large grid with coordinates: 50]
    #[arg(long, value_name = "KM", value_parser = value::positive, requires = "new_lines", help_heading = "New lines")]
    within: Option<f64>,
    /// Propose only lines whose ends are now within N branches [default on another large grid: 2]
    #[arg(long, value_name = "N", value_parser = value::count::<usize>, help_heading = "New lines")]
    #[arg(requires = "new_lines", conflicts_with = "within")]
    hops: Option<usize>,
    /// The reliability of a new branch with no data [default: as the grid's median line]
    #[arg(long, value_name = "P", allow_negative_numbers = true, requires = "what", help_heading = "New lines")]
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
}

impl CandidateOptions {
    pub fn are_given(&self) -> bool {
        self.candidates.is_some() || self.new_lines
    }

    /// Reads any table, and shows its notes and warnings.
    pub fn read(&self, session: &mut Session) -> Result<Candidates> {
        let candidates = self.candidates.as_ref().map_or_else(|| Ok(Candidates::default()), input::read_candidates)?;
        session.protect(&self.candidates);
        session.relay(candidates.notes(), candidates.warnings());
        Ok(candidates)
    }

    pub fn options(&self, study: &StudyOptions) -> Result<ReinforceOptions> {
        let given = [("--line-reliability", &self.line_reliability), ("--reliability", &study.reliability)];
        let mut given = given
            .into_iter()
            .chain(self.candidates.as_ref().map(|_| ("--default-reliability", &study.default_reliability)));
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
