//! Reactances, taps and phase shifts.

use super::{Attribute, Owner, Value, Values};
use crate::{
    base::{Diagnostic, Error},
    model::{Branch, Parameter},
};

impl Values<'_> {
    /// Only DC flow uses these, so a value that cannot be read is a warning here, and an error there.
    pub(in crate::input) fn apply_electrical(
        &self,
        branch: &mut Branch,
        owner: Owner<'_>,
        warnings: &mut Vec<Diagnostic>,
    ) {
        if Parameter::REACTANCES.iter().any(|&form| self.get(Attribute::Electrical(form)).is_some()) {
            Parameter::REACTANCES.iter().for_each(|&form| _ = branch.set_parameter(form, f64::NAN));
        }
        for (attribute, _) in &self.0 {
            let read = match *attribute {
                Attribute::Electrical(parameter) => (self.read(*attribute, owner, Value::number))
                    .map(|figure| _ = branch.set_parameter(parameter, figure.unwrap_or(f64::NAN))),
                Attribute::Controllable => self.read(*attribute, owner, Value::boolean).map(|flag| {
                    if flag != Some(branch.extra.electrical.is_controllable) {
                        branch.extra.electrical.is_controllable ^= true;
                    }
                }),
                _ => continue,
            };
            if let Err(Error::Invalid(fault)) = read {
                warnings.push(fault.clone());
                branch.extra.electrical.unreadable.get_or_insert(fault);
            }
        }
    }
}
