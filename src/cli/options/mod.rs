//! The groups of options that commands share, so that each means the same everywhere.

mod analysis;
mod candidates;
mod columns;
mod fleet;
mod interruptions;
mod judge;
mod load;
mod network;
mod output;
mod planning;
mod sets;
mod solver;
mod uncertainty;
pub(super) mod value;

pub(super) use self::{
    analysis::AnalysisOptions,
    candidates::CandidateOptions,
    columns::{column_choices, with_column_options},
    fleet::{FleetOptions, RatedFleetOptions, TrialOptions},
    interruptions::{InterruptionOptions, Model},
    judge::ModelOptions,
    load::{CompositeOptions, read_loads, read_loads_net_of},
    network::{NetworkOptions, StudyOptions},
    output::{ChartOptions, KindOption, OutputOptions, picture},
    planning::{PlanningOptions, read_schedule},
    sets::SetOptions,
    solver::{LimitOptions, SamplingOptions, SolverOptions},
    uncertainty::UncertaintyOptions,
};
