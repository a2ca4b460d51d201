//! What makes failures depend on each other: common causes, weather, and data that is shared.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Element, FailureData, Network, sparse::Blank};
use crate::base::{
    Code, Diagnostic, Place, Result,
    wording::{did_you_mean, listed},
};

/// How a component's failures are tied to those of others.
#[derive(Clone, Debug, Default)]
pub struct Traits {
    /// Whether weather acts on it. Where that is not given, it does on lines and groups.
    pub exposed: Option<bool>,
    /// The 95th percentile of its failure rate over the median.
    pub error_factor: Option<f64>,
    /// The components of one class have rates that are wrong together.
    pub data_class: Option<String>,
    /// The ids of groups that hold it, beside those that list it as a member.
    pub groups: Vec<String>,
}

impl Blank for Traits {
    const BLANK: &Self = &Self::NONE;
}

impl Traits {
    pub const NONE: Self = Self { exposed: None, error_factor: None, data_class: None, groups: Vec::new() };

    /// Takes what is `given` in place of its own. The groups of both hold it.
    pub fn overlay(&mut self, given: Self) {
        *self = given.or(self);
    }

    /// Its own, and for what it lacks, those of `other`.
    pub fn or(self, other: &Self) -> Self {
        let more = other.groups.iter().filter(|id| !self.groups.contains(id));
        Self {
            groups: self.groups.iter().chain(more).cloned().collect(),
            exposed: self.exposed.or(other.exposed),
            error_factor: self.error_factor.or(other.error_factor),
            data_class: self.data_class.or_else(|| other.data_class.clone()),
        }
    }
}

/// A common cause: one event that takes out all its members.
#[derive(Clone, Debug)]
pub struct Group {
    pub id: String,
    /// As on a command line: `7`, `node:3`. They are found when the network is complete.
    pub members: Vec<String>,
    pub failure: FailureData,
    pub traits: Traits,
    /// Whether a study made it for a set of parallel circuits.
    pub is_derived: bool,
    pub place: Option<Place>,
}

/// A state of the weather other than the normal one. It holds over the whole grid.
#[derive(Clone, Debug)]
pub struct Weather {
    pub id: String,
    /// Its share of the time, which is above 0.
    pub probability: f64,
    /// The share of the exposed components' failures that start in it.
    pub failure_share: f64,
    /// Its mean length. A season has none.
    pub duration_hours: Option<f64>,
    pub place: Option<Place>,
}

impl Weather {
    /// The factor on a mean failure rate: 1 + k (F / P − 1), where k = √(T / (T + r)) and T = S (1 − P).
    /// A short storm ends before outages have built up to its rate, which k allows for.
    pub fn factor(&self, repair_hours: f64) -> f64 {
        let calm = |hours: f64| hours * (1.0 - self.probability);
        let k = self.duration_hours.map(calm).map_or(1.0, |hours| (hours / (hours + repair_hours)).sqrt());
        1.0 + k * (self.failure_share / self.probability - 1.0)
    }
}

/// Shares that are written to sum to 1 may pass it by this much.
const ROUNDING: f64 = 1e-9;

impl Network {
    /// Adds a common cause: one event that takes out all the `members`, which are named as in
    /// [`StudyBuilder::set`](crate::StudyBuilder::set). Their own data must exclude its events.
    ///
    /// It is an error if another group has the id. An unknown member is an error of the study.
    pub fn group(&mut self, id: &str, members: &[&str], failure: impl Into<FailureData>) -> Result<()> {
        let members = members.iter().map(|&member| member.to_owned()).collect();
        let (id, failure) = (id.to_owned(), failure.into());
        self.add_groups([Group { id, members, failure, traits: Traits::NONE, is_derived: false, place: None }])
    }

    /// Adds adverse weather, with its shares of the time and of the failures, and how long it lasts.
    /// A season has no duration.
    ///
    /// It is an error if the states leave no time for normal weather, or hold more than all failures.
    pub fn weather(&mut self, id: &str, probability: f64, failure_share: f64, hours: Option<f64>) -> Result<()> {
        self.add_weather(Weather { id: id.to_owned(), probability, failure_share, duration_hours: hours, place: None })
    }

    pub(crate) fn add_groups(&mut self, groups: impl IntoIterator<Item = Group>) -> Result<()> {
        let mut taken: FxHashSet<String> = self.groups.iter().map(|group| group.id.clone()).collect();
        for group in groups {
            if !taken.insert(group.id.clone()) {
                return Err(Diagnostic::new(Code::Duplicate, format!("two groups have the id {}", group.id))
                    .with_help("give each group one row, with all its members")
                    .at(group.place)
                    .into());
            }
            self.groups.push(group);
        }
        Ok(())
    }

    pub(crate) fn add_weather(&mut self, state: Weather) -> Result<()> {
        let id = &state.id;
        let sum = |share: fn(&Weather) -> f64| self.weather.iter().chain([&state]).map(share).sum::<f64>();
        let (time, failures) = (sum(|state| state.probability), sum(|state| state.failure_share));
        let percent = |share: f64| (share * 1e8).round() / 1e6;
        let (code, message, help) = if self.weather.iter().any(|other| other.id == *id) {
            (Code::Duplicate, format!("two states of the weather have the name {id}"), "give each state one row")
        } else if !(state.probability > 0.0 && state.failure_share >= 0.0) {
            let message = format!("weather {id} needs a share of the time above 0, and of the failures of 0 or more");
            (Code::InvalidValue, message, "give both as probabilities, such as 0.01 and 0.4")
        } else if state.duration_hours.is_some_and(|hours| !(hours > 0.0 && hours.is_finite())) {
            let help = "give its mean length in hours, or for a season, none";
            (Code::InvalidValue, format!("the duration of weather {id} must be above 0"), help)
        } else if time > 1.0 - ROUNDING {
            let message = format!("with {id}, the states of the weather take {}% of the time", percent(time));
            (Code::InvalidValue, message, "they must take under 100%; leave normal weather out, since it has the rest")
        } else if failures > 1.0 + ROUNDING {
            let message = format!("with {id}, the states of the weather hold {}% of the failures", percent(failures));
            (Code::InvalidValue, message, "their shares must sum to at most 100%")
        } else {
            self.weather.push(state);
            return Ok(());
        };
        Err(Diagnostic::new(code, message).with_help(help).at(state.place).into())
    }

    pub(crate) fn traits(&self, element: Element) -> &Traits {
        match element {
            Element::Branch(index) => &self.branches()[index].extra.traits,
            Element::Node(node) => &self[node].extra.traits,
            Element::Unit(node, index) => &self[node].units[index].traits,
            Element::Group(index) => &self.groups[index].traits,
        }
    }

    pub(crate) fn traits_mut(&mut self, element: Element) -> &mut Traits {
        match element {
            Element::Branch(index) => &mut self.branches_mut()[index].extra.traits,
            Element::Node(node) => &mut self.node_mut(node).extra.traits,
            Element::Unit(node, index) => &mut self.node_mut(node).units[index].traits,
            Element::Group(index) => &mut self.groups[index].traits,
        }
    }

    pub(crate) fn place_of(&self, element: Element) -> Option<Place> {
        match element {
            Element::Branch(index) => self.branches()[index].place.clone(),
            Element::Node(node) => self[node].place.clone(),
            Element::Unit(node, index) => self[node].units[index].place.clone(),
            Element::Group(index) => self.groups[index].place.clone(),
        }
    }

    /// Gives a number to a default, a class row or an option, from which several components take their data.
    pub(crate) fn data_source(&mut self, name: &str) -> u32 {
        let taken = self.data_sources.iter().filter(|known| known.starts_with(name)).take(1000).count();
        let number = if taken == 1000 { self.data_sources.len() + 1 } else { taken + 1 };
        self.data_sources.push(if taken == 0 { name.to_owned() } else { format!("{name} #{number}") });
        self.data_sources.len() as u32
    }

    /// The class that an element names, or else the source of its data, if it shares that.
    pub(crate) fn data_class<'a>(&'a self, traits: &'a Traits, source: u32) -> Option<&'a str> {
        traits.data_class.as_deref().or_else(|| Some(self.data_sources[source.checked_sub(1)? as usize].as_str()))
    }

    /// The warnings for an analysis of the units alone, which takes them to be independent.
    pub(super) fn dependence_of_units(&self) -> Result<Vec<Diagnostic>> {
        let holds_unit = |members: &Vec<Element>| members.iter().any(|member| matches!(member, Element::Unit(..)));
        let group = self.group_members()?.iter().position(holds_unit).map(|at| &self.groups[at]);
        let is_exposed = self.nodes().iter().flat_map(|node| &node.units).any(|unit| unit.traits.exposed == Some(true));
        let found = [
            group.map(|group| (Code::GroupsIgnored, "their common causes are", &group.place)),
            self.weather.first().filter(|_| is_exposed).map(|state| (Code::WeatherIgnored, "weather is", &state.place)),
        ];
        let warning = |(code, what, place): (Code, &str, &Option<Place>)| {
            let message = format!("the units are taken to fail independently here, so {what} left out");
            Diagnostic::new(code, message).with_help("`gridrel composite` allows for that").at(place.clone())
        };
        Ok(found.into_iter().flatten().map(warning).collect())
    }

    fn units(&self) -> impl Iterator<Item = (String, Element)> {
        let at =
            move |node| (0..self[node].units.len()).map(move |at| (self[node].unit_id(at), Element::Unit(node, at)));
        self.node_ids().flat_map(at)
    }

    /// By group: the elements that it lists, and then those that name it. O(network).
    pub(crate) fn group_members(&self) -> Result<Vec<Vec<Element>>> {
        let units: FxHashMap<_, _> = if self.groups.is_empty() { FxHashMap::default() } else { self.units().collect() };
        let listed_by = |group: &Group| group.members.iter().map(|name| self.member(group, name, &units)).collect();
        let mut members: Vec<Vec<Element>> = self.groups.iter().map(listed_by).collect::<Result<_>>()?;
        let numbers: FxHashMap<&str, usize> = self.groups.iter().map(|group| group.id.as_str()).zip(0..).collect();
        let of_node = |node| (0..self[node].units.len()).map(move |at| Element::Unit(node, at));
        let elements = (0..self.branches().len()).map(Element::Branch).chain(self.node_ids().map(Element::Node));
        for element in elements.chain(self.node_ids().flat_map(of_node)) {
            for id in &self.traits(element).groups {
                let Some(&number) = numbers.get(id.as_str()) else {
                    let table = "give it a row in a table with the header group,failure_rate,repair_time";
                    return Err(Diagnostic::new(Code::NoGroupData, format!("group {id} has no failure data"))
                        .with_help(did_you_mean(id, self.groups.iter().map(|g| g.id.as_str())).unwrap_or(table.into()))
                        .at(self.place_of(element))
                        .into());
                };
                members[number].push(element);
            }
        }
        for (group, members) in self.groups.iter().zip(&mut members) {
            let mut seen = FxHashSet::default();
            members.retain(|&member| seen.insert(member));
            if members.is_empty() {
                return Err(Diagnostic::new(Code::MissingValue, format!("group {} has no members", group.id))
                    .with_help("list their ids under members, or give each of them the group's id as its common_cause")
                    .at(group.place.clone())
                    .into());
            }
        }
        Ok(members)
    }

    fn member(&self, group: &Group, name: &str, units: &FxHashMap<String, Element>) -> Result<Element> {
        let branch = |id| self.branch_index(id).map(Element::Branch);
        let node = |id| self.node_named(id).map(Element::Node);
        let unit = |id: &str| units.get(id).copied();
        let qualified = || match name.split_once(':') {
            Some(("branch", id)) => branch(id),
            Some(("node", id)) => node(id),
            Some(("unit", id)) => unit(id),
            // A number that is no branch's is more likely another numbering of the branches than a bus.
            _ if name.bytes().all(|byte| byte.is_ascii_digit()) => None,
            _ => node(name).or_else(|| unit(name)),
        };
        branch(name).or_else(qualified).ok_or_else(|| {
            let ids = || self.branches().iter().map(|branch| branch.id());
            let others = self.nodes().iter().map(|node| node.name()).chain(units.keys().map(String::as_str));
            let all = || format!("the branches are {}; for a bus, write node:NAME", listed(ids(), 8));
            let is_word = name.contains(char::is_alphabetic);
            let message = format!("group {} has the member \"{name}\", which is not in the network", group.id);
            Diagnostic::new(Code::UnknownName, message)
                .with_help(did_you_mean(name, ids().chain(others)).filter(|_| is_word).unwrap_or_else(all))
                .at(group.place.clone())
                .into()
        })
    }
}
