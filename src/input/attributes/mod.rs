//! The attributes that nodes, branches and units have in every format.
//!
//! A reader gathers one component's raw [`Values`]. What they mean, which beats which, and what
//! contradicts what, is decided here alone.

mod dependence;
mod electrical;
mod failure;
mod operation;
mod value;

use std::{collections::BTreeSet, fmt};

pub(super) use failure::FORMS;
pub(super) use operation::device_named;
pub(super) use value::{Grid, Value, has_plain_ends, parse_number, service, truth};

use crate::{
    base::{
        Code, Diagnostic, Result,
        wording::{counted, listed},
    },
    model::{Branch, BranchKind, Megawatts, Node, Parameter, Position, Quantity, Unit},
};

/// Something that a file can say of a component, each in a fixed unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Attribute {
    Label,
    Reliability,
    Unavailability,
    /// λ, per year.
    FailureRate,
    /// Per km and year.
    FailureRatePerKm,
    /// μ, per year.
    RepairRate,
    /// Hours, as are the next four.
    RepairTime,
    Mttf,
    Mttr,
    ServiceHours,
    ForcedOutageHours,
    /// km.
    Length,
    /// MW: a branch's rating, or a unit's size.
    Capacity,
    InService,
    /// A branch's class, or a unit's technology.
    Kind,
    Circuit,
    Source,
    Load,
    /// Peak MW.
    Demand,
    Customers,
    /// kV.
    Voltage,
    /// Degrees.
    Longitude,
    Latitude,
    FromDevice,
    ToDevice,
    NormallyOpen,
    Operation(Quantity),
    Electrical(Parameter),
    Controllable,
    Exposed,
    ErrorFactor,
    DataClass,
    /// The groups that hold it.
    CommonCause,
    /// Of a group.
    Members,
    /// Of a state of the weather, as are the rest.
    Probability,
    HoursPerYear,
    FailureShare,
    /// Hours.
    Duration,
}

impl Attribute {
    /// The names of the attributes in lower case, each one's usual name first.
    const NAMES: &[(&str, Self)] = &[
        ("label", Self::Label),
        ("reliability", Self::Reliability),
        ("availability", Self::Reliability),
        ("p", Self::Reliability),
        ("unavailability", Self::Unavailability),
        ("q", Self::Unavailability),
        ("forced_outage_rate", Self::Unavailability),
        ("failure_rate", Self::FailureRate),
        ("failure_rate_per_km", Self::FailureRatePerKm),
        ("repair_rate", Self::RepairRate),
        ("repair_time", Self::RepairTime),
        ("mttf", Self::Mttf),
        ("mttr", Self::Mttr),
        ("service_hours", Self::ServiceHours),
        ("forced_outage_hours", Self::ForcedOutageHours),
        ("length", Self::Length),
        ("capacity", Self::Capacity),
        ("in_service", Self::InService),
        ("kind", Self::Kind),
        ("circuit", Self::Circuit),
        ("source", Self::Source),
        ("load", Self::Load),
        ("demand", Self::Demand),
        ("customers", Self::Customers),
        ("voltage_kv", Self::Voltage),
        ("voltage", Self::Voltage),
        ("longitude", Self::Longitude),
        ("latitude", Self::Latitude),
        ("from_device", Self::FromDevice),
        ("protection", Self::FromDevice),
        ("to_device", Self::ToDevice),
        ("normally_open", Self::NormallyOpen),
        ("controllable", Self::Controllable),
        ("exposed", Self::Exposed),
        ("error_factor", Self::ErrorFactor),
        ("data_class", Self::DataClass),
        ("common_cause", Self::CommonCause),
    ];
    /// Those that no node or branch has.
    pub(super) const OF_DEPENDENCE: [(&str, Self); 5] = [
        ("members", Self::Members),
        ("probability", Self::Probability),
        ("hours_per_year", Self::HoursPerYear),
        ("failure_share", Self::FailureShare),
        ("duration", Self::Duration),
    ];
    pub(super) const TRAITS: [Self; 4] = [Self::Exposed, Self::ErrorFactor, Self::DataClass, Self::CommonCause];

    /// Every name, with its attribute.
    pub(super) fn names() -> impl Iterator<Item = (&'static str, Self)> + Clone {
        let operation = Quantity::ALL.map(|quantity| (quantity.name(), Self::Operation(quantity)));
        let electrical = Parameter::ALL.map(|parameter| (parameter.name(), Self::Electrical(parameter)));
        Self::NAMES.iter().copied().chain(operation).chain(electrical)
    }

    /// The attribute of this name, in any case.
    pub(super) fn named(name: &str) -> Option<Self> {
        Self::names().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, attribute)| attribute)
    }

    /// The usual name.
    pub(super) fn name(self) -> &'static str {
        Self::names().chain(Self::OF_DEPENDENCE).find(|&(_, attribute)| attribute == self).map_or("", |(name, _)| name)
    }
}

/// The attribute in a sentence.
impl fmt::Display for Attribute {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&match self {
            Self::Mttf | Self::Mttr => format!("the {}", self.name().to_uppercase()),
            Self::InService | Self::Source | Self::Load | Self::NormallyOpen => format!("`{}`", self.name()),
            Self::Customers | Self::ServiceHours | Self::ForcedOutageHours => {
                format!("the number of {}", self.name().replace('_', " "))
            }
            Self::FromDevice | Self::ToDevice | Self::Controllable | Self::Exposed | Self::HoursPerYear => {
                format!("`{}`", self.name())
            }
            Self::Voltage => "the voltage".to_owned(),
            _ => format!("the {}", self.name().replace('_', " ")),
        })
    }
}

/// The component that messages name, such as `&format_args!("branch {id}")`. It is only written out for a message.
pub(super) type Owner<'a> = &'a dyn fmt::Display;

/// What a file says of one component.
#[derive(Clone, Debug, Default)]
pub(super) struct Values<'a>(Vec<(Attribute, Value<'a>)>);

impl<'a> Values<'a> {
    pub(super) fn with_capacity(attributes: usize) -> Self {
        Self(Vec::with_capacity(attributes))
    }

    /// Replaces any earlier value. A blank one is as if none had been given.
    pub(super) fn set(&mut self, attribute: Attribute, value: Value<'a>) {
        self.0.retain(|&(other, _)| other != attribute);
        if !value.text().is_empty() {
            self.0.push((attribute, value));
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub(super) fn get(&self, attribute: Attribute) -> Option<&Value<'a>> {
        self.0.iter().find(|&&(other, _)| other == attribute).map(|(_, value)| value)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Attribute, &Value<'a>)> {
        self.0.iter().map(|(attribute, value)| (*attribute, value))
    }

    /// The same, free of the file that they were read from.
    pub(super) fn into_owned(self) -> Values<'static> {
        Values(
            self.iter().map(|(attribute, own)| (attribute, Value::new(own.text().to_owned(), own.place()))).collect(),
        )
    }

    /// The attribute's value, if it is given, as one of [`Value`]'s methods reads it.
    #[inline]
    pub(super) fn read<T>(
        &self,
        attribute: Attribute,
        owner: Owner<'_>,
        parse: impl FnOnce(&Value<'a>, &dyn fmt::Display) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(attribute).map(|value| parse(value, &format_args!("{attribute} of {owner}"))).transpose()
    }

    fn text(&self, attribute: Attribute) -> Option<String> {
        self.get(attribute).map(|value| value.text().to_owned())
    }

    /// Sets what is given of a branch's label, failure data, service, rating, length, voltage, kind, circuit, impedance
    /// and operation.
    pub(super) fn apply_to_branch(
        &self,
        branch: &mut Branch,
        owner: Owner<'_>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<()> {
        branch.extra.overlay(|extra| &mut extra.label, self.text(Attribute::Label));
        overlay(&mut branch.circuit, self.get(Attribute::Circuit).map(|circuit| circuit.text().into()));
        branch.extra.overlay(|extra| &mut extra.length_km, self.read(Attribute::Length, owner, Value::amount)?);
        branch.extra.overlay(|extra| &mut extra.voltage_kv, self.voltage(owner)?);
        overlay(&mut branch.failure, self.failure_data(branch.extra.length_km, owner, warnings)?);
        overlay(&mut branch.kind, self.get(Attribute::Kind).and_then(|kind| branch_kind(kind.text())));
        branch.in_service = self.read(Attribute::InService, owner, Value::is_in_service)?.unwrap_or(branch.in_service);
        if let Some(rating) = self.read(Attribute::Capacity, owner, Value::rating)? {
            branch.rating(rating);
        }
        self.apply_electrical(branch, owner, warnings);
        if let Some(traits) = self.traits(owner, warnings)? {
            branch.extra.traits.overlay(traits);
        }
        self.apply_switchgear(branch, owner, warnings)
    }

    /// Sets what is given of a node's label, failure data, service, roles, demand, customers, voltage and coordinates.
    pub(super) fn apply_to_node(
        &self,
        node: &mut Node,
        owner: Owner<'_>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<()> {
        overlay(&mut node.label, self.text(Attribute::Label).filter(|label| *label != node.name));
        node.extra.overlay(|extra| &mut extra.failure, self.failure_data(None, owner, warnings)?);
        node.extra.overlay(|extra| &mut extra.customers, self.read(Attribute::Customers, owner, Value::count)?);
        overlay(&mut node.voltage_kv, self.voltage(owner)?);
        node.extra.overlay(|extra| &mut extra.position, self.coordinates(owner)?);
        self.apply_figures(&mut node.operation, owner, warnings);
        if let Some(traits) = self.traits(owner, warnings)? {
            node.extra.traits.overlay(traits);
        }
        node.in_service = self.read(Attribute::InService, owner, Value::is_in_service)?.unwrap_or(node.in_service);
        node.source = self.read(Attribute::Source, owner, Value::boolean)?.unwrap_or(node.source);
        node.load = self.read(Attribute::Load, owner, Value::boolean)?.unwrap_or(node.load);
        if self.read(Attribute::Demand, owner, Value::number)?.is_some_and(|demand| demand < 0.0) {
            node.demand = None;
            warnings.push(
                Diagnostic::new(Code::Ignored, format!("the demand of {owner} is negative, so it is left out"))
                    .with_help("a negative load is no load point; if it supplies the grid, make it a source")
                    .at(self.get(Attribute::Demand).map(Value::place)),
            );
        } else {
            overlay(&mut node.demand, self.read(Attribute::Demand, owner, Value::megawatts)?);
        }
        Ok(())
    }

    /// Sets what is given of a unit's capacity, kind and failure data.
    pub(super) fn apply_to_unit(
        &self,
        unit: &mut Unit,
        owner: Owner<'_>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<()> {
        unit.capacity = self.read(Attribute::Capacity, owner, Value::megawatts)?.unwrap_or(unit.capacity);
        overlay(&mut unit.kind, self.text(Attribute::Kind));
        overlay(&mut unit.failure, self.failure_data(None, owner, warnings)?);
        if let Some(traits) = self.traits(owner, warnings)? {
            (*unit.traits).overlay(traits);
        }
        Ok(())
    }

    fn voltage(&self, owner: Owner<'_>) -> Result<Option<f64>> {
        Ok(self.read(Attribute::Voltage, owner, Value::amount)?.filter(|&kv| kv > 0.0))
    }

    fn coordinates(&self, owner: Owner<'_>) -> Result<Option<Position>> {
        let longitude = self.read(Attribute::Longitude, owner, |value, subject| value.degrees(360.0, subject))?;
        let latitude = self.read(Attribute::Latitude, owner, |value, subject| value.degrees(90.0, subject))?;
        Ok(longitude.zip(latitude).map(|(longitude, latitude)| Position::Globe { longitude, latitude }))
    }
}

fn overlay<T>(field: &mut Option<T>, given: Option<T>) {
    if given.is_some() {
        *field = given;
    }
}

/// The class that a word names. A breaker, say, is of neither.
pub(super) fn branch_kind(word: &str) -> Option<BranchKind> {
    let word = word.trim();
    let is_among = |words: [&str; 7]| words.iter().any(|known| known.eq_ignore_ascii_case(word));
    if is_among(["line", "lines", "l", "overhead", "overhead line", "ohl", "cable"]) {
        return Some(BranchKind::Line);
    }
    is_among(["transformer", "transformers", "t", "trafo", "xfmr", "tx", "tr"]).then_some(BranchKind::Transformer)
}

/// The warning for capacity that is given as never failing, as wind and solar often are.
pub(super) fn never_failing<'a>(units: impl IntoIterator<Item = &'a Unit>) -> Option<Diagnostic> {
    let perfect: Vec<_> =
        units.into_iter().filter(|unit| unit.never_fails() && unit.capacity > Megawatts::ZERO).collect();
    let total: Megawatts = perfect.iter().map(|unit| unit.capacity).sum();
    let place = perfect.first()?.place.clone();
    let message = format!("{total} MW in {} is given as never failing", counted(perfect.len(), "unit"));
    let warning = Diagnostic::new(Code::NeverFailing, message).at(place);
    let kinds: BTreeSet<&str> = perfect.iter().filter_map(|unit| unit.kind.as_deref()).collect();
    Some(match kinds.first() {
        None => warning
            .with_help("it counts as always there in full; give wind and solar an outage rate, or leave them out"),
        Some(first) => warning.suggesting(first).with_help(format!(
            "it counts as always there in full; a table with the header kind,forced_outage_rate gives a rate to {}, \
             and a rate of 1 leaves a type out, as when its hourly output is taken off the load",
            listed(&kinds, 8)
        )),
    })
}
