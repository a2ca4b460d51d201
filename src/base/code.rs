//! The kinds of errors and warnings.

use serde::Serialize;

/// What a [`Diagnostic`](crate::Diagnostic) is about. Messages are for people and may be reworded,
/// so a program should decide by this.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Code {
    /// The text breaks the rules of its format.
    Syntax,
    /// The file is damaged, or is of a kind or has a feature that cannot be read.
    Unreadable,
    /// The file's encoding had to be guessed.
    Encoding,
    /// Tables, or their rows or columns, are not laid out as they must be.
    TableLayout,
    /// A table lacks a column that it needs.
    MissingColumn,
    /// A file, table or series holds nothing.
    Empty,
    /// A value is malformed or out of its range.
    InvalidValue,
    /// A cell, a field or a row that is expected is not given.
    MissingValue,
    /// A column's unit is unknown, or is not stated where it can be used.
    UnitOfMeasure,
    /// Two parts of the input disagree.
    Contradiction,
    /// Something that may be given once is given twice.
    Duplicate,
    /// A setting is out of its range, or contradicts another.
    InvalidSetting,
    /// A name or a row matches nothing.
    UnknownName,
    /// A name or a row matches several things.
    AmbiguousName,
    /// A component that is named is out of service.
    OutOfService,
    /// Two names are so alike that one may be misspelt.
    Misspelling,
    /// A part of the input is left out.
    Ignored,
    /// The input was taken in a way that its author may not have meant.
    Doubtful,
    /// What only a network can take was given with another kind of file.
    NotANetwork,
    /// The network has no source.
    NoSource,
    /// The network has no load point.
    NoLoadPoint,
    /// The analysis is of one load point, and the study has several.
    SeveralLoadPoints,
    /// The network is in several parts, or no source can reach a load point.
    Disconnected,
    /// The loss of one component cuts off a load point.
    SinglePointOfFailure,
    /// A branch has no failure data.
    NoBranchData,
    /// A node that must be a component has no failure data.
    NoNodeData,
    /// A unit has no failure data.
    NoUnitData,
    /// A unit has no repair time, and the analysis needs one.
    NoUnitRepairTime,
    /// The generic rates have none for a type of unit.
    NoGenericRate,
    /// A failure rate is given without its repair time.
    NoRepairTime,
    /// An MTTF is given without its MTTR.
    NoMttr,
    /// A rate for each kilometre is given without a length.
    NoLength,
    /// Forced outage hours are given without service hours.
    NoServiceHours,
    /// Units are given as never failing.
    NeverFailing,
    /// There are no generating units.
    NoUnits,
    /// No node has a demand.
    NoDemand,
    /// A load point has no demand.
    TargetWithoutDemand,
    /// The analysis needs a load, and none is given.
    NoLoad,
    /// The load series does not peak at the sum of the demands.
    PeakMismatch,
    /// Load is shed with everything working.
    NormalShortfall,
    /// The method cannot model derated states.
    DeratedStates,
    /// A fitted curve does not describe the outage table.
    PoorFit,
    /// An input is past a stated limit.
    InputTooLarge,
    /// There are too many combinations of states to list.
    TooManyToList,
    /// There are too many combinations of states to enumerate.
    TooManyToEnumerate,
    /// The outage table would have too many states.
    TooManyStates,
    /// The sample would not fit in memory.
    TooManySamples,
    /// The classes of a sampled table are too narrow, or are asked for as a step.
    ClassWidth,
    /// A limit or a cancellation came before the outage table was complete.
    TableIncomplete,
    /// The output cannot be written as it was asked for.
    Output,
    /// Further warnings like those before are not shown.
    MoreWarnings,
    /// A device or a figure of protection, switching or maintenance cannot be used. It is a warning
    /// where a file is read, and an error where interruptions are assessed.
    InvalidOperation,
    /// No device is named, so a breaker is assumed at every end of every branch.
    AssumedBreakers,
    /// A limit or a cancellation came before every interruption was summed.
    SumsIncomplete,
    /// A sheet or a file that could change the network is not read.
    UnreadTable,
    /// The load series does not cover the dates of a plan.
    NotCovered,
    /// A load table has columns of generation, which are not taken off the load.
    GenerationIgnored,
    /// A branch has no reactance, and DC flow needs one.
    NoReactance,
    /// Some states have no DC flow, or the solver could not find it.
    UnsolvedStates,
    /// A common-cause group has no failure data.
    NoGroupData,
    /// The network has weather, and the analysis leaves it out.
    WeatherIgnored,
    /// The network has common-cause groups, and the analysis leaves them out.
    GroupsIgnored,
    /// No plan meets the constraints of some requests, or none was found.
    NoPlan,
    /// A result falls short of what was asked for, as at a limit. Its bounds still hold.
    Incomplete,
    /// Some units are in the fleet, and their output is also taken off the load.
    CountedTwice,
}
