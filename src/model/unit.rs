//! Generating units and fleets of them.

use std::{collections::BTreeSet, path::PathBuf};

use super::{Availability, FailureData, LoadSeries, Megawatts, Network, Sparse, Traits};
use crate::base::{Code, Diagnostic, Place, Result, wording::counted};

/// One generating unit.
#[derive(Clone, Debug)]
pub struct Unit {
    pub(crate) name: Option<String>,
    /// Steam, gas, hydro and so on, as the input spells it.
    pub(crate) kind: Option<String>,
    pub(crate) capacity: Megawatts,
    pub(crate) failure: Option<FailureData>,
    /// Partial outages: the capacity left, and the probability. These come out of p.
    pub(crate) derated: Vec<(Megawatts, f64)>,
    pub(crate) traits: Sparse<Traits>,
    pub(crate) place: Option<Place>,
    /// Whether a table laid over the input gave it its data by name or by bus, which no class then replaces.
    pub(crate) has_own_row: bool,
}

impl Unit {
    /// A unit that is either wholly available or wholly out.
    pub fn new(capacity: Megawatts, failure: impl Into<FailureData>) -> Self {
        Self { failure: Some(failure.into()), ..Self::without_data(capacity) }
    }

    /// Names the unit in results.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Adds a partial outage, which leaves `available` and has this probability.
    ///
    /// It is an error if that is more than the unit has, or its states then sum to more than 1.
    pub fn with_derated_state(mut self, available: Megawatts, probability: f64) -> Result<Self> {
        if available > self.capacity {
            let message = format!("a unit of {} MW cannot be derated to {available} MW", self.capacity);
            return Err(Diagnostic::new(Code::InvalidValue, message)
                .with_help("give the capacity that is left in the derated state")
                .into());
        }
        let left = self.availability().p() - self.partly_out();
        if !(0.0..=left + f64::EPSILON).contains(&probability) {
            let message =
                format!("the probability of a derated state is {probability}, but must lie between 0 and {left}");
            return Err(Diagnostic::new(Code::InvalidValue, message)
                .with_help("the probabilities of a unit's states sum to 1")
                .into());
        }
        // A negative zero passes the check above.
        self.derated.push((available, probability.abs()));
        Ok(self)
    }

    /// Its name, where it has one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Its size.
    pub fn capacity(&self) -> Megawatts {
        self.capacity
    }

    /// Its q is the probability of being wholly out.
    pub fn failure_data(&self) -> Option<FailureData> {
        self.failure
    }

    pub(crate) fn without_data(capacity: Megawatts) -> Self {
        let (name, kind, failure, derated, traits, place) = Default::default();
        Self { name, kind, capacity, failure, derated, traits, place, has_own_row: false }
    }

    /// A unit with no data never fails.
    pub(crate) fn availability(&self) -> Availability {
        self.failure.map_or(Availability::PERFECT, FailureData::availability)
    }

    /// Whether its data says so.
    pub(crate) fn never_fails(&self) -> bool {
        self.failure.is_some_and(|failure| failure.availability.q() == 0.0) && self.derated.is_empty()
    }

    /// The probability of being in any derated state.
    pub(crate) fn partly_out(&self) -> f64 {
        self.derated.iter().map(|&(_, probability)| probability).sum()
    }

    /// The probability of being neither out nor derated.
    pub(crate) fn at_full_capacity(&self) -> f64 {
        (self.availability().p() - self.partly_out()).max(0.0)
    }

    /// Each state's available capacity and probability, from full capacity down to none.
    /// A unit with no data never fails.
    pub fn states(&self) -> Vec<(Megawatts, f64)> {
        let mut states = vec![(self.capacity, self.at_full_capacity())];
        states.extend(&self.derated);
        states.push((Megawatts::ZERO, self.availability().q()));
        states.sort_by_key(|&(available, _)| std::cmp::Reverse(available));
        states
    }
}

/// Units studied together, with no network between them.
#[derive(Clone, Debug, Default)]
pub struct Fleet {
    pub(crate) name: String,
    pub(crate) units: Vec<Unit>,
    pub(crate) demand: Option<Megawatts>,
    /// The ids and labels of its network's branches, which a schedule may name beside the units.
    pub(crate) branches: Vec<String>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) notes: Vec<String>,
    pub(crate) files: Vec<PathBuf>,
}

impl Fleet {
    /// A fleet of these units. The name stands for it in results.
    pub fn new(name: impl Into<String>, units: impl IntoIterator<Item = Unit>) -> Self {
        Self { name: name.into(), units: units.into_iter().collect(), ..Self::default() }
    }

    /// The units of every node in service, pooled. One with no name is called `NODE.1` and so on.
    ///
    /// It is an error if there are none.
    pub fn from_network(network: &Network) -> Result<Self> {
        let nodes = || network.nodes().iter().filter(|node| node.in_service);
        let units = nodes().flat_map(|node| {
            node.units.iter().enumerate().map(|(index, unit)| Unit {
                name: Some(node.unit_id(index)),
                place: unit.place.clone().or_else(|| node.place.clone()),
                ..unit.clone()
            })
        });
        let mut fleet = Self {
            name: network.name.clone(),
            units: units.collect(),
            demand: Some(nodes().filter_map(|node| node.demand).sum()).filter(|&sum| sum > Megawatts::ZERO),
            branches: network
                .branches()
                .iter()
                .flat_map(|b| b.label().into_iter().chain([b.id()]))
                .map(str::to_owned)
                .collect(),
            warnings: network.warnings.iter().cloned().chain(network.dependence_of_units()?).collect(),
            notes: network.notes.clone(),
            files: network.files.clone(),
        };
        if fleet.units.is_empty() {
            return Err(Diagnostic::new(Code::NoUnits, "the network has no generating units")
                .with_help("add a unit table with the columns bus, capacity_mw and forced_outage_rate, or in DOT, units=\"4x100@0.05\"")
                .at(network.place.clone())
                .into());
        }
        if let Some(source) = nodes().find(|node| node.source && node.units.is_empty()) {
            let warning =
                Diagnostic::new(Code::Ignored, format!("source {} has no units, so it adds no capacity", source.name));
            fleet.warnings.push(warning.with_help("give it units, such as \"1x200@0.02\"").at(source.place.clone()));
        }
        Ok(fleet)
    }

    /// The sum of the units' capacities.
    pub fn installed(&self) -> Megawatts {
        self.units.iter().map(|unit| unit.capacity).sum()
    }

    /// What stands for it in results.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The units, in the order given.
    pub fn units(&self) -> &[Unit] {
        &self.units
    }

    /// The sum of the demands, where the units come from a network that has any.
    pub fn peak_demand(&self) -> Option<Megawatts> {
        self.demand
    }

    /// Every file that was read for it.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// What the reader did that is no fault, such as which columns it used and ignored.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What looked wrong when the fleet was read, though it could be read.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Gives this availability to the units that have no data.
    pub fn set_default_availability(&mut self, availability: Availability) {
        for unit in &mut self.units {
            unit.failure.get_or_insert(availability.into());
        }
    }

    /// Gives this repair time to the units that have an outage rate and nothing more. It must be above 0.
    pub fn set_default_repair_hours(&mut self, hours: f64) -> Result<()> {
        if !(hours > 0.0 && hours.is_finite()) {
            let message = format!("the repair time is {hours}, but must be a finite number above 0");
            return Err(Diagnostic::new(Code::InvalidValue, message).into());
        }
        for failure in self.units.iter_mut().filter_map(|unit| unit.failure.as_mut()) {
            failure.repair_hours.get_or_insert(hours);
        }
        Ok(())
    }

    pub(crate) fn has_branch(&self, id: &str) -> bool {
        let id = id.strip_prefix("branch:").unwrap_or(id);
        self.branches.iter().any(|branch| branch == id)
    }

    /// A unit's name, or else its position counted from 1.
    pub(crate) fn unit_id(&self, index: usize) -> String {
        self.units[index].name.clone().unwrap_or_else(|| (index + 1).to_string())
    }

    /// A warning if the output of some units is also taken off the load.
    pub(crate) fn counted_twice(&self, loads: &LoadSeries) -> Option<Diagnostic> {
        let columns: BTreeSet<&String> = loads.net_of.iter().flat_map(|output| &output.columns).collect();
        let is_twice = |unit: &Unit| unit.name.as_ref().is_some_and(|name| columns.contains(name));
        let may_run = |unit: &Unit| unit.failure.is_none_or(|failure| failure.availability.p() > 0.0);
        let twice: Vec<&Unit> = self.units.iter().filter(|unit| is_twice(unit) && may_run(unit)).collect();
        let place = twice.first()?.place.clone();
        // A type stands for its units where it has no others.
        let is_whole =
            |kind: &&String| self.units.iter().all(|unit| unit.kind.as_ref() != Some(kind) || is_twice(unit));
        let names = twice.iter().filter_map(|unit| unit.kind.as_ref().filter(is_whole).or(unit.name.as_ref()));
        let names: Vec<&str> = names.map(String::as_str).collect::<BTreeSet<_>>().into_iter().collect();
        let total: Megawatts = twice.iter().map(|unit| unit.capacity).sum();
        let message = format!(
            "{total} MW in {} counts twice: in the fleet, and as output that is taken off the load",
            counted(twice.len(), "unit")
        );
        Some(
            Diagnostic::new(Code::CountedTwice, message)
                .with_help("leave them out of the fleet")
                .suggesting(names.join(","))
                .at(place),
        )
    }

    /// Fails unless there is capacity, and every unit has failure data.
    pub(crate) fn require_data(&self) -> Result<()> {
        if self.installed() == Megawatts::ZERO {
            return Err(Diagnostic::new(Code::Empty, format!("the fleet {} has no capacity", self.name))
                .with_help("give it at least one unit above 0 MW")
                .at(self.units.first().and_then(|unit| unit.place.clone()))
                .into());
        }
        self.require(Code::NoUnitData, "failure data", |unit| unit.failure.is_some(), "give it a forced outage rate")
    }

    /// Fails, naming the first such unit, if any that has capacity lacks `what`.
    pub(crate) fn require(&self, code: Code, what: &str, has: impl Fn(&Unit) -> bool, help: &str) -> Result<()> {
        let mut lacking =
            self.units.iter().enumerate().filter(|(_, unit)| unit.capacity > Megawatts::ZERO && !has(unit));
        let Some((index, unit)) = lacking.next() else { return Ok(()) };
        let others = match lacking.count() {
            0 => String::new(),
            count => format!(", like {}", counted(count, "other")),
        };
        Err(Diagnostic::new(code, format!("unit {} has no {what}{others}", self.unit_id(index)))
            .with_help(help)
            .at(unit.place.clone())
            .into())
    }
}
