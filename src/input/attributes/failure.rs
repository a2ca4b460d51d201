//! Failure data from whichever forms a component is given: a probability, rates, or both.

use super::{
    Attribute::{
        self, FailureRate, FailureRatePerKm, ForcedOutageHours, Length, Mttf, Mttr, Reliability, RepairRate,
        RepairTime, ServiceHours, Unavailability,
    },
    Owner, Value, Values,
};
use crate::{
    base::{Code, Diagnostic, Error, Result},
    model::{Availability, FailureData, HOURS_PER_YEAR},
};

/// The attributes that say how likely or how frequent failure is, in the order in which they are preferred.
pub const FORMS: [Attribute; 6] = [Reliability, Unavailability, ForcedOutageHours, FailureRate, FailureRatePerKm, Mttf];
const REPAIRS: [Attribute; 3] = [RepairTime, Mttr, RepairRate];

impl Attribute {
    pub(in crate::input) fn is_failure_data(self) -> bool {
        FORMS.contains(&self) || self.is_repair() || self == ServiceHours
    }

    pub(in crate::input) fn is_repair(self) -> bool {
        REPAIRS.contains(&self)
    }
}

impl Values<'_> {
    /// The component's failure data, if it has any.
    ///
    /// Only the forms of the highest rank count. Among them a probability beats rates, which then
    /// supply the repair time; a gap over 10% between two forms gets a warning.
    pub fn failure_data(
        &self,
        length_km: Option<f64>,
        owner: Owner<'_>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Option<FailureData>> {
        if self.top_rank(&FORMS).is_none() && self.top_rank(&REPAIRS).is_none() {
            return Ok(None);
        }
        let mut forms = Forms { values: self, owner, length_km, warnings };
        let repair_hours = forms.repair_hours()?;
        let probability = forms.probability()?;
        let frequency = forms.frequency(repair_hours)?;
        match (probability, frequency) {
            (None, None) => {
                forms.warn_of_lone_repair_time(repair_hours);
                Ok(None)
            }
            (None, Some(frequency)) => forms.rates(frequency, repair_hours).map(Some),
            (Some(availability), frequency) => forms.combine(availability, frequency, repair_hours).map(Some),
        }
    }

    fn top_rank(&self, attributes: &[Attribute]) -> Option<usize> {
        self.0.iter().filter(|(attribute, _)| attributes.contains(attribute)).map(|(_, value)| value.rank).max()
    }
}

/// How often a component fails: an MTTF in hours, or else failures a year, with the attribute that said so.
#[derive(Clone, Copy)]
struct Frequency(Attribute, f64);

impl Frequency {
    fn per_year(self) -> f64 {
        if self.0 == Mttf { HOURS_PER_YEAR / self.1 } else { self.1 }
    }
}

/// The forms in which one component's failure data is given, while they are weighed against each other.
struct Forms<'a> {
    values: &'a Values<'a>,
    owner: Owner<'a>,
    length_km: Option<f64>,
    warnings: &'a mut Vec<Diagnostic>,
}

impl Forms<'_> {
    /// Whether the attribute is given, and none of its rivals outranks it.
    fn counts(&self, attribute: Attribute, rivals: &[Attribute]) -> bool {
        self.values.get(attribute).is_some_and(|value| Some(value.rank) == self.values.top_rank(rivals))
    }

    #[inline]
    fn amount(&self, attribute: Attribute, rivals: &[Attribute]) -> Result<Option<f64>> {
        if self.counts(attribute, rivals) { self.values.read(attribute, self.owner, Value::amount) } else { Ok(None) }
    }

    fn about(&self, code: Code, attribute: Attribute, message: String, help: &str) -> Diagnostic {
        Diagnostic::new(code, message).with_help(help).at(self.values.get(attribute).map(Value::place))
    }

    /// The error for a figure that is given without the one that it needs.
    fn lacks(&self, given: Attribute) -> Error {
        let (code, lacking, help) = match given {
            ForcedOutageHours => (Code::NoServiceHours, "service hours", "give service_hours for the same period"),
            Mttf => (Code::NoMttr, "MTTR", "give mttr, the hours that a repair takes"),
            FailureRatePerKm if self.length_km.is_none() => {
                (Code::NoLength, "length", "give its length in km, or its own failure_rate")
            }
            _ => (Code::NoRepairTime, "repair time", "give repair_time, the hours that a repair takes"),
        };
        self.about(code, given, format!("{} has {given}, but no {lacking}", self.owner), help).into()
    }

    /// The first of several figures for one quantity, with a warning for each that is far from it.
    fn prefer<T: Copy>(&mut self, given: &[Option<(Attribute, T)>], size: impl Fn(Attribute, T) -> f64) -> Option<T> {
        let mut given = given.iter().flatten().copied();
        let (used, figure) = given.next()?;
        for (other, _) in given.filter(|&(other, rival)| far_apart(size(used, figure), size(other, rival))) {
            let message = format!("{used} and {other} of {} disagree by over 10%", self.owner);
            let help = format!("{used} is used; check both, and their units");
            self.warnings.push(self.about(Code::Contradiction, other, message, &help));
        }
        Some(figure)
    }

    fn repair_hours(&mut self) -> Result<Option<f64>> {
        let mut given = [None; REPAIRS.len()];
        for (slot, attribute) in given.iter_mut().zip(REPAIRS) {
            let amount = self.amount(attribute, &REPAIRS)?;
            let hours = if attribute == RepairRate { amount.map(|rate| HOURS_PER_YEAR / rate) } else { amount };
            *slot = hours.filter(|hours| hours.is_finite()).map(|hours| (attribute, hours));
        }
        Ok(self.prefer(&given, |_, hours| hours))
    }

    fn probability(&mut self) -> Result<Option<Availability>> {
        let read = |attribute| match self.counts(attribute, &FORMS) {
            true => self.values.read(attribute, self.owner, Value::probability),
            false => Ok(None),
        };
        let stated = match (read(Reliability)?, read(Unavailability)?.map(Availability::complement)) {
            (Some(up), Some(down)) => Some((Unavailability, self.reconcile(up, down)?)),
            (up, down) => up.map(|up| (Reliability, up)).or(down.map(|down| (Unavailability, down))),
        };
        let recorded = self.recorded_hours()?.map(|availability| (ForcedOutageHours, availability));
        Ok(self.prefer(&[stated, recorded], |_, availability| availability.q()))
    }

    /// A reliability and an unavailability may differ by rounding only. The smaller has the more digits.
    fn reconcile(&self, up: Availability, down: Availability) -> Result<Availability> {
        if (up.q() - down.q()).abs() <= 1e-6 * up.p().min(down.q()) + 1e-15 {
            return Ok(if down.q() <= up.p() { down } else { up });
        }
        let (owner, p, q) = (self.owner, up.p(), down.q());
        let message = format!("{owner} has a reliability of {p} and an unavailability of {q}, which disagree");
        let help = "they must add up to 1; give only one of them";
        Err(self.about(Code::Contradiction, Unavailability, message, help).into())
    }

    /// q = forced outage hours / (service hours + forced outage hours).
    fn recorded_hours(&self) -> Result<Option<Availability>> {
        let Some(down) = self.amount(ForcedOutageHours, &FORMS)? else { return Ok(None) };
        let Some(up) = self.values.read(ServiceHours, self.owner, Value::amount)? else {
            return Err(self.lacks(ForcedOutageHours));
        };
        Ok((up + down).is_normal().then(|| Availability::from_odds(up, down)))
    }

    fn frequency(&mut self, repair_hours: Option<f64>) -> Result<Option<Frequency>> {
        let rate = self.amount(FailureRate, &FORMS)?;
        let by_length = match (self.amount(FailureRatePerKm, &FORMS)?, self.length_km) {
            (Some(per_km), None) if per_km > 0.0 && self.is_only_form(FailureRatePerKm) => {
                return Err(self.lacks(FailureRatePerKm));
            }
            (Some(0.0), _) => Some(0.0),
            (per_km, length) => per_km.zip(length).map(|(per_km, length)| per_km * length),
        };
        // An MTTF and an MTTR that are both zero are how tables say that there are no rates.
        let mttf = self.amount(Mttf, &FORMS)?.filter(|&mttf| mttf > 0.0 || repair_hours.unwrap_or(0.0) > 0.0);
        let given = [(FailureRate, rate), (FailureRatePerKm, by_length), (Mttf, mttf)]
            .map(|(attribute, amount)| amount.map(|amount| (attribute, Frequency(attribute, amount))));
        Ok(self.prefer(&given, |_, frequency| frequency.per_year()))
    }

    fn is_only_form(&self, attribute: Attribute) -> bool {
        FORMS.iter().all(|&other| other == attribute || !self.counts(other, &FORMS))
    }

    fn rates(&self, Frequency(attribute, amount): Frequency, repair_hours: Option<f64>) -> Result<FailureData> {
        let data = match (attribute, repair_hours) {
            (Mttf, Some(hours)) => FailureData::from_mean_times(amount, hours),
            (_, Some(hours)) => FailureData::from_rate(amount, hours),
            (_, None) if amount == 0.0 && attribute != Mttf => Ok(Availability::PERFECT.into()),
            (_, None) => return Err(self.lacks(attribute)),
        };
        data.map_err(|error| match error.diagnostic() {
            Some(fault) => {
                let message = format!("for {}, {}", self.owner, fault.message());
                self.about(fault.code(), attribute, message, fault.help().unwrap_or_default()).into()
            }
            None => error,
        })
    }

    /// A probability, with the repair time that the rates give or imply.
    fn combine(
        &mut self,
        availability: Availability,
        frequency: Option<Frequency>,
        repair_hours: Option<f64>,
    ) -> Result<FailureData> {
        let repair_hours = repair_hours.filter(|&hours| hours > 0.0);
        let Some(frequency) = frequency.filter(|frequency| frequency.0 != Mttf || frequency.1 > 0.0) else {
            return Ok(FailureData::new(availability, repair_hours));
        };
        if repair_hours.is_none() {
            let implied = HOURS_PER_YEAR * availability.q() / (availability.p() * frequency.per_year());
            return Ok(FailureData::new(availability, Some(implied).filter(|hours| hours.is_normal())));
        }
        let rated = self.rates(frequency, repair_hours)?;
        // A repair time or a length of the component's own completes the rates, so they beat an inherited probability.
        let own_length = self.values.top_rank(&[Length]).filter(|_| frequency.0 == FailureRatePerKm);
        if self.values.top_rank(&REPAIRS).max(own_length) > self.values.top_rank(&FORMS) {
            return Ok(rated);
        }
        let (stated, computed) = (availability.q(), rated.availability.q());
        if far_apart(stated, computed) {
            let message =
                format!("{} has an unavailability of {stated:.3e}, but its rates give {computed:.3e}", self.owner);
            let help = "the stated probability is used; check that rates are per year and times in hours";
            self.warnings.push(self.about(Code::Contradiction, frequency.0, message, help));
        }
        Ok(FailureData::new(availability, repair_hours))
    }

    fn warn_of_lone_repair_time(&mut self, repair_hours: Option<f64>) {
        let is_own = |&attribute: &Attribute| self.values.get(attribute).is_some_and(|value| value.rank == usize::MAX);
        if let Some(attribute) = REPAIRS.into_iter().find(is_own).filter(|_| repair_hours > Some(0.0)) {
            let message = format!("{} has {attribute}, but nothing that says how often it fails", self.owner);
            let help = "give failure_rate, mttf or reliability as well";
            self.warnings.push(self.about(Code::MissingValue, attribute, message, help));
        }
    }
}

/// Whether `other` is more than a tenth away from `used`.
fn far_apart(used: f64, other: f64) -> bool {
    (used - other).abs() > 0.1 * used * (1.0 + 1e-9)
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;
    use crate::base::Place;

    /// q, the repair time and the number of warnings, from `name=value` pairs. A leading `^` marks a default.
    fn read(pairs: &str) -> Result<Option<(f64, Option<f64>, usize)>> {
        let mut values = Values::default();
        for (name, text) in pairs.split(' ').filter_map(|pair| pair.split_once('=')) {
            let value = Value::new(text, Place::named("test"));
            let value = if name.starts_with('^') { value.inherited(0) } else { value };
            values.set(Attribute::named(name.trim_start_matches('^')).unwrap(), value);
        }
        let mut warnings = Vec::new();
        let length = values.read(Length, &"", Value::amount)?;
        let data = values.failure_data(length, &"branch 7", &mut warnings)?;
        Ok(data.map(|data| (data.availability.q(), data.repair_hours, warnings.len())))
    }

    #[test]
    fn each_form_and_each_mix_gives_its_closed_form() {
        for (pairs, q, repair_hours, warnings) in [
            ("p=99.9%", 0.001, None, 0),
            ("p=0.99 q=0.010000000000000009", 0.01, None, 0),
            ("failure_rate=2 repair_time=10", 20.0 / 8780.0, Some(10.0), 0),
            ("failure_rate=0", 0.0, None, 0),
            ("failure_rate=1 repair_rate=49", 0.02, Some(8760.0 / 49.0), 0),
            ("failure_rate_per_km=0.05 length=40 repair_time=10", 20.0 / 8780.0, Some(10.0), 0),
            ("mttf=450 mttr=50", 0.1, Some(50.0), 0),
            ("service_hours=7760 forced_outage_hours=240", 0.03, None, 0),
            ("q=0.03 mttf=1460 mttr=45", 0.03, Some(45.0), 0),
            ("q=0.05 mttf=1460 mttr=45", 0.05, Some(45.0), 1),
            ("q=0.1 mttf=450", 0.1, Some(50.0), 0),
            ("q=0.1 mttf=0 mttr=0", 0.1, None, 0),
            ("failure_rate=2 mttf=450 mttr=10", 20.0 / 8780.0, Some(10.0), 1),
            ("^p=0.9 q=0.2", 0.2, None, 0),
            ("^p=0.9 mttf=990 mttr=10", 0.01, Some(10.0), 0),
            ("^failure_rate=2 ^repair_time=10 p=0.9", 0.1, Some(10.0), 0),
            ("^repair_time=99 mttf=990 mttr=10", 0.01, Some(10.0), 0),
            ("^q=0.1 ^mttf=450 ^mttr=50 mttr=150", 0.25, Some(150.0), 0),
        ] {
            let got = read(pairs).unwrap().unwrap();
            assert_relative_eq!(got.0, q, max_relative = 1e-14);
            assert_relative_eq!(got.1.unwrap_or(-1.0), repair_hours.unwrap_or(-1.0), max_relative = 1e-14);
            assert_eq!(got.2, warnings, "{pairs}");
        }
        assert!(read("mttf=0 mttr=0").unwrap().is_none());
    }

    #[test]
    fn half_a_form_or_a_contradiction_is_refused() {
        for (pairs, cause) in [
            ("p=0.99 q=0.02", "which disagree"),
            ("p=0.999999999 q=2e-9", "which disagree"),
            ("p=99", "the reliability of branch 7 is 99"),
            ("failure_rate=2", "no repair time"),
            ("failure_rate=2 repair_time=0", "for branch 7, the repair time is 0"),
            ("failure_rate=-2 repair_time=1", "must be 0 or more"),
            ("failure_rate_per_km=2 repair_time=1", "no length"),
            ("mttf=100", "no MTTR"),
            ("forced_outage_hours=100", "no service hours"),
        ] {
            let message = read(pairs).unwrap_err().to_string();
            assert!(message.contains(cause), "{pairs}: {message}");
        }
    }
}
