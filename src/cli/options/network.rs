//! Which network is read, and how it becomes a study.

use std::path::PathBuf;

use clap::Args;

use super::value;
use crate::{
    base::{Code, Diagnostic, Result},
    cli::session::Session,
    input,
    model::{Availability, Network, Study, StudyBuilder},
};

#[derive(Args, Clone)]
pub struct NetworkOptions {
    /// A DOT, MATPOWER, PSS/E, pandapower, CSV or xlsx file, a PyPSA folder, a folder of tables, or - for standard input
    #[arg(value_name = "NETWORK")]
    pub network: PathBuf,
    /// A table of failure data, units, buses, common-cause groups or weather, to lay over the network; repeatable
    #[arg(long, value_name = "FILE", help_heading = "Failure data")]
    pub data: Vec<PathBuf>,
    /// Keep each bus of a PSS/E case as one node, and leave out its substation data
    #[arg(long)]
    pub bus_branch: bool,
}

impl NetworkOptions {
    /// Reads the network and its failure data, and shows none of its warnings.
    pub fn read(&self, session: &mut Session) -> Result<Network> {
        let read = if self.bus_branch { input::read_bus_branch } else { input::read_network };
        let mut network = read(&self.network)?;
        for table in &self.data {
            input::apply_data(&mut network, table)?;
        }
        // A study would refuse an unknown member too, but not every command makes one.
        if !network.groups.is_empty() {
            network.group_members()?;
        }
        session.protect(&network.files);
        session.protect(self.data.iter().chain([&self.network]));
        Ok(network)
    }
}

// Probabilities stay text until the study is built: one outside 0 to 1 is bad input, with the
// same message and exit code as in a file.
#[derive(Args, Clone)]
pub struct StudyOptions {
    #[command(flatten)]
    pub network: NetworkOptions,
    /// A source, by name or label, in place of the network's own; repeatable
    #[arg(long, value_name = "NODE", help_heading = "Study")]
    pub source: Vec<String>,
    /// A load point, by name or label, in place of the network's own; repeatable
    #[arg(long, value_name = "NODE", help_heading = "Study")]
    pub target: Vec<String>,
    /// Take a component out of service (node:3 for a bus); repeatable
    #[arg(long, value_name = "ID", help_heading = "Study")]
    pub outage: Vec<String>,
    /// Give every branch this reliability, whatever the file says
    #[arg(long, value_name = "P", allow_negative_numbers = true, help_heading = "Failure data")]
    pub reliability: Option<String>,
    /// Give this reliability to the branches that have no data
    #[arg(long, value_name = "P", allow_negative_numbers = true, help_heading = "Failure data")]
    pub default_reliability: Option<String>,
    /// Give this forced outage rate to the generating units that have no data
    #[arg(long, value_name = "Q", allow_negative_numbers = true, help_heading = "Failure data")]
    pub unit_outage_rate: Option<String>,
    /// Give each set of parallel circuits a common cause, with this share of their outages
    #[arg(long, value_name = "B", value_parser = value::fraction, help_heading = "Failure data")]
    pub parallel_beta: Option<f64>,
    /// Give one component this reliability (node:3=0.99 for a bus); repeatable
    #[arg(long, value_name = "ID=P", value_parser = value::assignment, help_heading = "Failure data")]
    pub set: Vec<(String, String)>,
}

impl StudyOptions {
    /// Reads the network, builds the study, and shows the notes and warnings of both.
    pub fn load(&self, session: &mut Session) -> Result<Study> {
        let network = self.network.read(session)?;
        self.build(network, &[], session)
    }

    /// As [`load`](Self::load), but with no warning of what interruptions will refuse.
    pub fn load_protected(&self, session: &mut Session) -> Result<Study> {
        let network = self.network.read(session)?;
        let all_but = |code, warnings: &[Diagnostic]| -> Vec<_> {
            warnings.iter().filter(|warning| warning.code() != code).cloned().collect()
        };
        session.relay(&network.notes, &all_but(Code::InvalidOperation, &network.warnings));
        self.settle(network, &[]).inspect(|study| session.warn(&all_but(Code::Disconnected, study.warnings())))
    }

    /// Whether any option is given that units alone cannot take.
    pub fn is_of_network(&self) -> bool {
        let has_names = [&self.source, &self.target, &self.outage].iter().any(|names| !names.is_empty());
        has_names
            || !self.set.is_empty()
            || self.parallel_beta.is_some()
            || self.reliability.is_some()
            || self.default_reliability.is_some()
    }

    /// The nodes among `planned` become components, even if they have no failure data.
    pub fn build(&self, network: Network, planned: &[&str], session: &Session) -> Result<Study> {
        session.relay(&network.notes, &network.warnings);
        self.settle(network, planned).inspect(|study| session.warn(study.warnings()))
    }

    fn settle(&self, network: Network, planned: &[&str]) -> Result<Study> {
        let mut builder = Study::builder(network).admit_nodes(planned.iter().copied());
        builder = self.source.iter().fold(builder, |builder, node| builder.source(node));
        builder = self.target.iter().fold(builder, |builder, node| builder.target(node));
        if let Some(p) = &self.reliability {
            builder = builder.reliability(Availability::parse(p, "--reliability")?);
        }
        if let Some(p) = &self.default_reliability {
            builder = builder.default_reliability(Availability::parse(p, "--default-reliability")?);
        }
        if let Some(q) = &self.unit_outage_rate {
            builder = builder.default_unit_availability(Availability::parse(q, "--unit-outage-rate")?.complement());
        }
        builder = self.parallel_beta.into_iter().fold(builder, StudyBuilder::parallel_beta);
        for (id, p) in &self.set {
            builder = builder.set(id, Availability::parse(p, &format!("the reliability that --set gives {id}"))?);
        }
        self.outage.iter().fold(builder, |builder, id| builder.set(id, Availability::FAILED)).build()
    }
}
