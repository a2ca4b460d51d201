//! The events of one load point, in the order of the published method.

use std::ops::Range;

use serde::Serialize;
use twofloat::TwoFloat;

use crate::{
    base::{Budget, Control, Estimate, Result, Stop, Warnings, check_tolerance},
    connectivity::diagram::{Assignment, Diagram, Partition, Scope, Tracer, target_id, unit_notes},
    model::{ComponentId, Study},
};

/// With no end set by the user, the events stop at this many, or after these steps.
const MAX_EVENTS: usize = 100_000;
const MAX_STEPS: u64 = 1_000_000_000;
/// What it costs, in steps, to name one component of an event in the output.
const STEPS_PER_NAME: u64 = 100;

/// When to stop short of the whole decomposition.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// After this many events. With neither this nor a time limit, after 100,000 at most.
    pub max_events: Option<usize>,
    /// Once the bounds are this close.
    pub tolerance: Option<f64>,
    /// Time and memory limits, cancellation and progress.
    pub control: Control,
}

/// Whether the load point is supplied throughout an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    /// It is supplied.
    Success,
    /// It is not.
    Failure,
}

/// Disjoint events, each of which settles whether the load point is supplied.
///
/// It serialises to the JSON of the `events` command.
#[derive(Clone, Debug)]
pub struct Decomposition {
    pub(super) target: String,
    pub(crate) notes: Vec<String>,
    pub(super) warnings: Warnings,
    /// By component.
    pub(super) ids: Vec<String>,
    /// Parts are taken first in, first out, so the kth event comes from the kth part.
    partition: Partition,
    found: Vec<Found>,
    /// The probability of the parts still open.
    open: f64,
    /// `None` where it is complete or met its tolerance.
    pub(crate) stopped: Option<Stop>,
}

#[derive(Clone, Debug)]
struct Found {
    outcome: Outcome,
    probability: f64,
    /// The parts that a success split off, whose exceptions are its path.
    children: Range<usize>,
}

/// The states in which some components work and some are out, whatever the others do.
#[derive(Clone, Debug)]
pub struct Event<'a> {
    ids: &'a [String],
    pub(super) assignment: Assignment,
    outcome: Outcome,
    probability: f64,
}

/// Splits the states of the grid into events for the study's load point, of which it must have one.
///
/// Open events are taken first in, first out. The path is a shortest one, from a breadth-first
/// search that tries branches in file order, and it is split in file order. Each event costs one
/// search: O(branches). Where units must pool their capacity, the path is a tree that reaches
/// enough of them. Derated states are left out, and so are components that are out of service.
pub fn events(study: &Study, options: &Options) -> Result<Decomposition> {
    options.tolerance.map(check_tolerance).transpose()?;
    let diagram = Diagram::new(study, Scope::InService);
    let goal = diagram.goal(study, study.only_target()?.node);
    let is_pooled = diagram.needs_pooling(goal);
    let (mut tracer, mut assignment) = (Tracer::new(&diagram), Assignment::new(study.components().len()));
    let (mut partition, mut found) = (Partition::new(), Vec::new());
    let (mut chances, mut open) = (vec![1.0], TwoFloat::from(1.0));
    let has_end = options.max_events.is_some() || options.control.time_left().is_some();
    let max_events = options.max_events.unwrap_or(if has_end { usize::MAX } else { MAX_EVENTS }) as u64;
    let budget =
        Budget::new(&options.control).with_max_work(max_events).with_clock(257, 256).with_stage("finding events");

    let stopped = loop {
        let part = found.len();
        if part == partition.count() || options.tolerance.is_some_and(|tolerance| open <= tolerance) {
            break None;
        }
        let bytes = size_of_val(&chances[..]) + size_of_val(&found[..]);
        // A vector that grows needs its old room and its new at once.
        let allowed = budget.check(part as u64 + 1, partition.bytes().saturating_add(bytes).saturating_mul(2));
        if allowed.is_err() || !has_end && tracer.steps > MAX_STEPS {
            break allowed.err().or(Some(Stop::WorkLimit));
        }
        assignment.set(partition.decisions(part), true);
        let is_supplied =
            if is_pooled { tracer.trace(goal, &assignment) } else { tracer.shortest_path(goal.vertex, &assignment) };
        assignment.set(partition.decisions(part), false);
        tracer.steps += STEPS_PER_NAME * (partition.decisions(part).count() + tracer.support.len()) as u64;

        tracer.support.sort_unstable();
        let mut probability = chances[part];
        open -= probability;
        for availability in tracer.support.iter().map(|&id| study.availability(id)) {
            open += *chances.push_mut(probability * availability.q());
            probability *= availability.p();
        }
        let children = partition.split(part, tracer.support.iter().map(|id| id.index()));
        found.push(Found {
            outcome: if is_supplied { Outcome::Success } else { Outcome::Failure },
            probability,
            children,
        });
    };
    let ids = study.components().iter().map(|component| component.reference()).collect();
    let open = total(chances[found.len()..].iter().copied());
    Ok(Decomposition {
        target: target_id(study),
        notes: unit_notes(study),
        warnings: study.all_warnings().and(&study.weather_left_out(super::EVENTS)),
        ids,
        partition,
        found,
        open,
        stopped,
    })
}

fn total(terms: impl Iterator<Item = f64>) -> f64 {
    terms.fold(TwoFloat::from(0.0), |sum, term| sum + term).hi()
}

impl Decomposition {
    /// The events, in the order in which they were found.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Event<'_>> + Clone {
        self.found.iter().enumerate().map(|(part, found)| {
            let mut assignment = Assignment::new(self.ids.len());
            let path = found.children.clone().map(|child| (self.partition.exception(child), false));
            assignment.set(self.partition.decisions(part).chain(path), true);
            Event { ids: &self.ids, assignment, outcome: found.outcome, probability: found.probability }
        })
    }

    /// How many events have this outcome.
    pub fn count(&self, outcome: Outcome) -> usize {
        self.found.iter().filter(|found| found.outcome == outcome).count()
    }

    /// Whether the events cover every state.
    pub fn is_complete(&self) -> bool {
        self.found.len() == self.partition.count()
    }

    /// At least the success events' probability, and at most that and the open events'.
    pub fn reliability(&self) -> Estimate {
        self.bounds(Outcome::Success)
    }

    /// The same from the failure events, with no digit lost to a subtraction.
    pub fn unreliability(&self) -> Estimate {
        self.bounds(Outcome::Failure)
    }

    fn bounds(&self, outcome: Outcome) -> Estimate {
        let known = total(self.found.iter().filter(|found| found.outcome == outcome).map(|found| found.probability));
        Estimate::bounded(known, known + self.open).within(0.0, 1.0)
    }

    /// The probability that is in no event yet: the gap between the bounds.
    pub(crate) fn gap(&self) -> f64 {
        self.open
    }

    /// After each event: the failure events' probability so far, and that of the open events.
    pub(crate) fn history(&self) -> Vec<(f64, f64)> {
        let failed = self.found.iter().scan(0.0, |failed, found| {
            *failed += if found.outcome == Outcome::Failure { found.probability } else { 0.0 };
            Some((*failed, 0.0))
        });
        let mut history: Vec<(f64, f64)> = failed.collect();
        let mut open = self.open;
        for (entry, found) in history.iter_mut().zip(&self.found).rev() {
            entry.1 = open;
            open += found.probability;
        }
        history
    }
}

impl<'a> Event<'a> {
    /// Success or failure.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// The ids of the components that work, in file order.
    pub fn up(&self) -> impl Iterator<Item = &'a str> {
        self.assignment.up.iter_ones().map(|component| self.ids[component].as_str())
    }

    /// The ids of the components that are out, in file order.
    pub fn down(&self) -> impl Iterator<Item = &'a str> {
        self.assignment.down.iter_ones().map(|component| self.ids[component].as_str())
    }

    /// The product of p over what works and q over what is out.
    pub fn probability(&self) -> f64 {
        self.probability
    }

    /// Every component that it fixes, in file order, and whether that works.
    pub(super) fn literals(&self) -> Vec<(ComponentId, bool)> {
        let Assignment { up, down } = &self.assignment;
        let fixed = up.clone() | down;
        fixed.iter_ones().map(|component| (ComponentId::new(component), up[component])).collect()
    }
}
