//! What could be built or improved, and what each does to a network.

use std::fmt::Display;

use super::attributes::{Attribute, Value, Values};
use crate::{
    base::{Code, Diagnostic, Place, Result, wording::did_you_mean},
    model::{Branch, Element, FailureData, HOURS_PER_YEAR, Network, NodeId},
};

/// The names of the two factors, in the order in which a [`Change`] has them.
const FACTORS: [&str; 2] = ["failure_rate_factor", "repair_time_factor"];

/// One investment: new branches, and changes to what is there.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub(crate) id: String,
    pub(crate) label: Option<String>,
    pub(crate) cost: Option<f64>,
    pub(crate) branches: Vec<NewBranch>,
    pub(crate) changes: Vec<Change>,
    pub(crate) place: Option<Place>,
}

#[derive(Clone, Debug)]
pub(crate) struct NewBranch {
    pub ends: Vec<String>,
    /// Its ends are positions in `ends`.
    pub branch: Branch,
}

/// New attributes for one component.
#[derive(Clone, Debug)]
pub(crate) struct Change {
    pub component: String,
    pub(super) values: Values<'static>,
    /// On its failure rate, and on its repair time.
    pub(super) factors: [Option<f64>; 2],
    pub place: Place,
}

impl Candidate {
    /// One that does nothing yet, and has no cost.
    pub fn new(id: &str) -> Self {
        Self { id: id.to_owned(), label: None, cost: None, branches: Vec::new(), changes: Vec::new(), place: None }
    }

    /// Gives it a cost, in any unit that the budget shares.
    #[must_use]
    pub fn cost(self, cost: f64) -> Self {
        Self { cost: Some(cost), ..self }
    }

    /// Adds a two-way branch, whose attributes are named and written as in a network's file.
    pub fn branch(mut self, from: &str, to: &str, attributes: &[(&str, &str)]) -> Result<Self> {
        let mut branch = NewBranch::between(&[from, to]);
        let mut warnings = Vec::new();
        self.values(attributes.iter())?.apply_to_branch(&mut branch.branch, &self.id, &mut warnings)?;
        warnings.into_iter().next().map_or(Ok(()), Err)?;
        self.branches.push(branch);
        Ok(self)
    }

    /// Gives a component these attributes. `repair_time_factor` and `failure_rate_factor` scale its own.
    pub fn change(mut self, component: &str, attributes: &[(&str, &str)]) -> Result<Self> {
        let (place, mut factors) = (self.own_place(), [None; 2]);
        for (factor, name) in factors.iter_mut().zip(FACTORS) {
            let given = attributes.iter().find(|(own, _)| *own == name);
            *factor = given.map(|&(_, text)| Value::new(text, place.clone()).amount(&name)).transpose()?;
        }
        let values = self.values(attributes.iter().filter(|(name, _)| !FACTORS.contains(name)))?;
        self.changes.push(Change { component: component.to_owned(), values, factors, place });
        Ok(self)
    }

    /// What stands for it in results.
    pub fn id(&self) -> &str {
        &self.id
    }

    fn own_place(&self) -> Place {
        Place::named(format!("candidate {}", self.id))
    }

    fn values<'a>(&self, attributes: impl Iterator<Item = &'a (&'a str, &'a str)>) -> Result<Values<'static>> {
        let (mut values, place) = (Values::default(), self.own_place());
        for &(name, text) in attributes {
            let Some(attribute) = Attribute::named(name) else {
                let help = did_you_mean(name, Attribute::names().map(|(name, _)| name).chain(FACTORS));
                let help = help.unwrap_or_else(|| "use the attributes of a network's file".to_owned());
                return Err(place.error(Code::UnknownName, format!("there is no attribute \"{name}\""), help));
            };
            values.set(attribute, Value::new(text.to_owned(), place.clone()));
        }
        Ok(values)
    }
}

impl NewBranch {
    /// With no data, between two or three nodes.
    pub fn between(ends: &[&str]) -> Self {
        let third = (ends.len() > 2).then(|| NodeId::new(2));
        let branch = Branch { third, ..Branch::new(NodeId::new(0), NodeId::new(1)) };
        Self { ends: ends.iter().map(|&end| end.to_owned()).collect(), branch }
    }
}

impl Change {
    /// Whether it changes only how often the component fails, or for how long.
    pub fn is_of_failure_data(&self) -> bool {
        self.values.iter().all(|(attribute, _)| attribute.is_failure_data())
    }

    /// Whether it changes only protection, switching or maintenance.
    pub fn is_of_operation(&self) -> bool {
        let is_operation =
            |attribute| matches!(attribute, Attribute::FromDevice | Attribute::ToDevice | Attribute::Operation(_));
        self.factors == [None; 2] && self.values.iter().all(|(attribute, _)| is_operation(attribute))
    }

    /// Whether it only scales the failure data, and scales nothing up.
    pub fn only_lessens(&self) -> bool {
        self.values.is_empty() && self.factors.iter().flatten().all(|&factor| factor <= 1.0)
    }

    /// `repair time × 0.5`.
    pub fn in_words(&self) -> String {
        let values = self.values.iter().map(|(attribute, value)| format!("{} {}", attribute.name(), value.text()));
        let factors = ["failure rate", "repair time"].into_iter().zip(self.factors);
        let factors = factors.filter_map(|(name, factor)| Some(format!("{name} × {}", factor?)));
        values.map(|words| words.replace('_', " ")).chain(factors).collect::<Vec<_>>().join(", ")
    }

    /// What a row does not say stays as it is: a new repair time keeps the failure rate, and a new rate the time.
    pub fn apply(&self, network: &mut Network, element: Element, warnings: &mut Vec<Diagnostic>) -> Result<()> {
        let owner: &dyn Display = &self.component;
        let values = self.completed(network.failure(element))?;
        match element {
            Element::Branch(index) => values.apply_to_branch(&mut network.branches_mut()[index], owner, warnings)?,
            Element::Node(node) => values.apply_to_node(network.node_mut(node), owner, warnings)?,
            Element::Unit(node, index) => {
                values.apply_to_unit(&mut network.node_mut(node).units[index], owner, warnings)?
            }
            Element::Group(_) => {
                values
                    .failure_data(None, owner, warnings)?
                    .into_iter()
                    .for_each(|own| network.set_failure(element, own));
            }
        }
        if self.factors == [None; 2] {
            return Ok(());
        }
        let Some(own) = network.failure(element) else {
            let message = format!("{owner} has no failure data to scale");
            return Err(self.place.error(Code::MissingValue, message, "give it a failure rate and a repair time"));
        };
        // The odds of being out are the failure rate times the repair time.
        let [rate, time] = self.factors.map(|factor| factor.unwrap_or(1.0));
        let hours = own.repair_hours.map(|hours| hours * time).filter(|hours| hours.is_normal()).or(own.repair_hours);
        network
            .set_failure(element, FailureData::new(own.availability.with_rate_times((rate * time).min(1e300)), hours));
        Ok(())
    }

    /// Its values, with the component's own rate and repair time as defaults.
    fn completed(&self, own: Option<FailureData>) -> Result<Values<'static>> {
        let mut values = self.values.clone();
        let is_given = |test: fn(Attribute) -> bool| self.values.iter().any(|(attribute, _)| test(attribute));
        let own = own.and_then(|own| Some((own.availability, own.repair_hours?)));
        match own.filter(|(availability, _)| availability.p() > 0.0) {
            Some((availability, hours)) if is_given(Attribute::is_failure_data) => {
                let rate = HOURS_PER_YEAR * availability.q() / (availability.p() * hours);
                let defaults = [(Attribute::FailureRate, rate), (Attribute::RepairTime, hours)];
                for (attribute, figure) in defaults.into_iter().filter(|&(at, _)| self.values.get(at).is_none()) {
                    values.set(attribute, Value::new(figure.to_string(), self.place.clone()).inherited(0));
                }
            }
            None if is_given(Attribute::is_repair) && !is_given(|at| at.is_failure_data() && !at.is_repair()) => {
                let message =
                    format!("the failure rate of {} is not known, so a repair time says nothing", self.component);
                return Err(self.place.error(
                    Code::MissingValue,
                    message,
                    "give a failure_rate too, or a repair_time_factor",
                ));
            }
            _ => {}
        }
        Ok(values)
    }
}

/// The candidates of a study, in the order given.
#[derive(Clone, Debug, Default)]
pub struct Candidates {
    pub(crate) candidates: Vec<Candidate>,
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) notes: Vec<String>,
}

impl Candidates {
    /// These candidates.
    pub fn new(candidates: impl IntoIterator<Item = Candidate>) -> Self {
        Self { candidates: candidates.into_iter().collect(), ..Self::default() }
    }

    /// What the reader did that is no fault, such as which columns it used and ignored.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What looked wrong when they were read, though they could be read.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}
