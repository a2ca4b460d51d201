//! A list of minimal sets or their count, and how complete it is.

use std::{cmp::Reverse, collections::BTreeSet, fmt, ops::Range};

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::Quantification;
use crate::{
    base::{Stop, Warnings},
    connectivity::diagram::{target_id, unit_notes},
    model::{Availability, ComponentId, Study},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SetKind {
    Path,
    Cut,
}

impl SetKind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Path => "path",
            Self::Cut => "cut",
        }
    }

    /// How the sets treat plants, groups and weather, if the study has any.
    pub(super) fn notes(self, study: &Study) -> Vec<String> {
        let units = "A path is a route from a source. It leaves out the plant's units, and one plant may not meet the \
                     demand; `gridrel cuts` and `gridrel events` count units and their capacity.";
        let groups = "A path lists no common-cause group, but its probability is that its groups work too.";
        let weather = "Each probability is the mean over the states of the weather.";
        let is_path = self == Self::Path;
        let own = [
            (is_path && study.has_plants(), units),
            (is_path && study.has_groups(), groups),
            (study.has_weather(), weather),
        ];
        let own = own.into_iter().filter(|&(applies, _)| applies).map(|(_, note)| note.to_owned());
        if is_path { Vec::new() } else { unit_notes(study) }.into_iter().chain(own).collect()
    }
}

/// The minimal paths or minimal cuts of one load point: the shortest first, and the likeliest
/// first among those of one order.
///
/// It serialises to the JSON of the `paths` or `cuts` command. The solver's figures are in that only
/// if it comes from [`quantified_cuts`](super::quantified_cuts).
#[derive(Clone, Debug)]
pub struct Sets {
    pub(crate) kind: SetKind,
    pub(super) target: String,
    pub(crate) notes: Vec<String>,
    pub(super) warnings: Warnings,
    pub(crate) figures: Option<Quantification>,
    /// By component.
    ids: Vec<String>,
    /// By state of the weather: its share of the time, and each component's probability of being as a set asks.
    chances: Vec<(f64, Vec<f64>)>,
    /// For paths: the groups that hold a component, and so must work with it.
    holders: FxHashMap<ComponentId, Vec<ComponentId>>,
    members: Vec<ComponentId>,
    entries: Vec<(Range<usize>, f64)>,
    pub(crate) max_order: Option<usize>,
    pub(crate) stopped: Option<Stop>,
    /// Whether it is known that no set of any order is missing.
    pub(crate) exhaustive: bool,
    /// How many sets there are within the order, where that is known.
    pub(crate) total: Option<BigUint>,
}

/// One minimal path or minimal cut.
#[derive(Clone, Copy, Debug)]
pub struct Set<'a> {
    ids: &'a [String],
    members: &'a [ComponentId],
    probability: f64,
}

impl Sets {
    pub(super) fn new(study: &Study, kind: SetKind, max_order: Option<usize>) -> Self {
        let chance = if kind == SetKind::Path { Availability::p } else { Availability::q };
        let chances = |state: &Study| study.component_ids().map(|id| chance(state.availability(id))).collect();
        Self {
            kind,
            target: target_id(study),
            notes: kind.notes(study),
            warnings: study.all_warnings(),
            figures: None,
            ids: study.component_ids().map(|id| study.component(id).reference()).collect(),
            chances: study.in_each_weather().into_iter().map(|(share, state)| (share, chances(state))).collect(),
            holders: if kind == SetKind::Path { study.holders() } else { FxHashMap::default() },
            members: Vec::new(),
            entries: Vec::new(),
            max_order,
            stopped: None,
            exhaustive: false,
            total: None,
        }
    }

    pub(super) fn push(&mut self, set: &[ComponentId]) {
        let groups: BTreeSet<_> = set.iter().filter_map(|id| self.holders.get(id)).flatten().collect();
        let product =
            |each: &[f64]| set.iter().chain(groups.iter().copied()).map(|id| each[id.index()]).product::<f64>();
        let probability = self.chances.iter().map(|(share, each)| share * product(each)).sum();
        self.entries.push((self.members.len()..self.members.len() + set.len(), probability));
        self.members.extend(set);
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.members[..]) + size_of_val(&self.entries[..])
    }

    /// Sorts the sets and keeps at most `limit`, which makes the list incomplete if it had more.
    pub(super) fn finish(&mut self, limit: usize) {
        // Products that differ only by the order of their factors tie.
        let key =
            |(range, probability): &(Range<usize>, f64)| (range.len(), Reverse((probability.to_bits() + 512) >> 10));
        let members = |(range, _): &(Range<usize>, f64)| {
            if self.kind == SetKind::Cut { &self.members[range.clone()] } else { &[] }
        };
        self.entries.sort_by(|a, b| key(a).cmp(&key(b)).then_with(|| members(a).cmp(members(b))));
        if self.entries.len() > limit {
            self.entries.truncate(limit);
            self.stopped.get_or_insert(Stop::WorkLimit);
        }
        match self.stopped {
            None => self.total = Some(self.len().into()),
            Some(_) => self.exhaustive = false,
        }
    }

    /// How many sets are listed.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether none is listed.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Whether no set within the order that was asked for is missing. Even where some are, none
    /// is shorter than the last one listed.
    pub fn is_complete(&self) -> bool {
        self.stopped.is_none()
    }

    /// The sets, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Set<'_>> + DoubleEndedIterator + Clone {
        self.entries.iter().map(|(range, probability)| Set {
            ids: &self.ids,
            members: &self.members[range.clone()],
            probability: *probability,
        })
    }
}

impl<'a> Set<'a> {
    /// The components' ids: a path's from the source onwards, a cut's in file order.
    pub fn ids(self) -> impl ExactSizeIterator<Item = &'a str> {
        self.members.iter().map(|id| self.ids[id.index()].as_str())
    }

    /// How many components it has.
    pub fn order(self) -> usize {
        self.members.len()
    }

    /// The probability that all of a path works, or that all of a cut is out.
    pub fn probability(self) -> f64 {
        self.probability
    }

    pub(crate) fn components(self) -> &'a [ComponentId] {
        self.members
    }
}

/// How many minimal sets there are. It displays as that number, which may have any size, and
/// serialises to the JSON of a count by the `paths` or `cuts` command.
#[derive(Clone, Debug)]
pub struct Count {
    pub(crate) kind: SetKind,
    pub(crate) target: String,
    pub(crate) notes: Vec<String>,
    pub(super) warnings: Warnings,
    pub(crate) sets: BigUint,
    pub(crate) max_order: Option<usize>,
    pub(crate) stopped: Option<Stop>,
}

impl Count {
    pub(super) fn new(
        study: &Study,
        kind: SetKind,
        max_order: Option<usize>,
        sets: BigUint,
        stopped: Option<Stop>,
    ) -> Self {
        Self {
            kind,
            target: target_id(study),
            notes: kind.notes(study),
            warnings: study.all_warnings(),
            sets,
            max_order,
            stopped,
        }
    }

    /// Whether the count ran to its end. Otherwise the number is a lower bound.
    pub fn is_complete(&self) -> bool {
        self.stopped.is_none()
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.sets.fmt(f)
    }
}
