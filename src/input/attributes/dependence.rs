//! Common causes, weather, and what is known of the quality of failure data.

use std::fmt::Display;

use super::{Attribute, Owner, Value, Values};
use crate::{
    base::{Code, Diagnostic, Error, Place, Result},
    model::{Group, HOURS_PER_YEAR, Traits, Weather},
};

/// Ids are parted by `;`, or where there is none, by spaces.
fn ids(value: &Value<'_>) -> Vec<String> {
    let has_semicolon = value.text().contains(';');
    let parts = value.text().split(|c: char| if has_semicolon { c == ';' } else { c.is_whitespace() });
    parts.map(str::trim).filter(|id| !id.is_empty()).map(str::to_owned).collect()
}

fn error_factor(value: &Value<'_>, subject: &dyn Display) -> Result<f64> {
    let help = "it is the rate's 95th percentile over its median; write 1 for a rate that is certain";
    Some(value.number(subject)?)
        .filter(|&factor| factor >= 1.0)
        .ok_or_else(|| value.refusal(subject, "but must be 1 or more", help))
}

impl Values<'_> {
    /// What is given of them, if anything is.
    pub fn traits(&self, owner: Owner<'_>, warnings: &mut Vec<Diagnostic>) -> Result<Option<Traits>> {
        if !self.0.iter().any(|(attribute, _)| Attribute::TRAITS.contains(attribute)) {
            return Ok(None);
        }
        // Files that use so plain a word for something else must still open.
        let exposed = self.read(Attribute::Exposed, owner, Value::boolean);
        Ok(Some(Traits {
            exposed: exposed.inspect_err(|error| warnings.extend(error.diagnostic().cloned())).unwrap_or(None),
            error_factor: self.read(Attribute::ErrorFactor, owner, error_factor)?,
            data_class: self.text(Attribute::DataClass),
            groups: self.get(Attribute::CommonCause).map(ids).unwrap_or_default(),
        }))
    }

    /// The group of this id.
    pub fn group(&self, id: &str, place: Place, warnings: &mut Vec<Diagnostic>) -> Result<Group> {
        let owner = format!("group {id}");
        let Some(failure) = self.failure_data(None, &owner, warnings)? else {
            let help = "give the failure_rate and the repair_time of the event that takes out all its members";
            return Err(place.error(Code::NoGroupData, format!("{owner} has no failure data"), help));
        };
        Ok(Group {
            id: id.to_owned(),
            members: self.get(Attribute::Members).map(ids).unwrap_or_default(),
            failure,
            traits: self.traits(&owner, warnings)?.unwrap_or_default(),
            is_derived: false,
            place: Some(place),
        })
    }

    /// The state of the weather that has this name.
    pub fn weather(&self, id: &str, place: Place) -> Result<Weather> {
        let owner = format!("weather {id}");
        let share =
            |attribute| Ok::<_, Error>(self.read(attribute, &owner, Value::probability)?.map(|share| share.p()));
        let by_hours = self.read(Attribute::HoursPerYear, &owner, Value::amount)?.map(|hours| hours / HOURS_PER_YEAR);
        let lacks = |what: &str, help| place.error(Code::MissingValue, format!("{owner} has no {what}"), help);
        let probability = match (share(Attribute::Probability)?, by_hours) {
            (Some(stated), Some(other)) if (stated - other).abs() > 0.01 * stated => {
                let message = format!("the probability and the hours a year of {owner} disagree");
                return Err(place.error(Code::Contradiction, message, "give only one of them"));
            }
            (stated, other) => stated.or(other),
        };
        Ok(Weather {
            id: id.to_owned(),
            probability: probability
                .ok_or_else(|| lacks("share of the time", "give its probability or hours_per_year"))?,
            failure_share: share(Attribute::FailureShare)?
                .ok_or_else(|| lacks("failure_share", "give the share of all failures that start in it"))?,
            duration_hours: self.read(Attribute::Duration, &owner, Value::hours)?,
            place: Some(place),
        })
    }
}
