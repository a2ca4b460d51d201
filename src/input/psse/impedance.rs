//! A transformer's reactances, ratios and angles, in whichever units its codes CW and CZ choose.

use super::{COLUMNS, record::Record};
use crate::{
    base::{Code, Result},
    model::{BASE_MVA, Branch, Impedance, star},
};

/// The lines of one transformer.
pub(super) struct Transformer<'a, 'r> {
    pub first: &'r Record<'a>,
    pub impedances: &'r Record<'a>,
    /// Each with the base voltage of its bus, which is NaN where the file has none.
    pub windings: &'r [(Record<'a>, f64)],
    pub system_mva: f64,
}

impl Transformer<'_, '_> {
    /// `in_service` has the windings that the branch joins.
    pub(super) fn describe(&self, branch: &mut Branch, in_service: &[usize]) -> Result<()> {
        let angle = |winding: usize| self.windings[winding].0.number(2, "the phase shift", 0.0);
        if self.windings.len() == 2 {
            let (from, to) = (self.ratio(0)?, self.ratio(1)?);
            branch.reactance(self.reactance(0)? * to * to).tap(from / to).phase_shift(angle(0)?);
            return Ok(());
        }
        let star = star([self.reactance(0)?, self.reactance(1)?, self.reactance(2)?]);
        let winding = |&at: &usize| Ok(Impedance { reactance: star[at] * self.ratio(at)?, shift: angle(at)? });
        branch.set_windings(&in_service.iter().map(winding).collect::<Result<Vec<_>>>()?);
        Ok(())
    }

    fn code(&self, field: usize, name: &str) -> Result<u8> {
        let code = self.first.number(field, name, 1.0)?;
        (1..=3).find(|&known| f64::from(known) == code).ok_or_else(|| {
            let message = format!("{name} is {code}, but must be 1, 2 or 3");
            self.first.field_place(field).error(Code::InvalidValue, message, COLUMNS)
        })
    }

    /// Between this winding and the next.
    fn reactance(&self, pair: usize) -> Result<f64> {
        let given = self.impedances.number(3 * pair + 1, "the reactance", f64::NAN)?;
        let own_mva = || self.impedances.number(3 * pair + 2, "the winding's base", self.system_mva);
        Ok(match self.code(5, "CZ")? {
            1 => given * (BASE_MVA / self.system_mva),
            2 => given * (BASE_MVA / own_mva()?),
            // The load loss in watts, and the size of the impedance.
            _ => {
                let resistance = self.impedances.number(3 * pair, "the load loss", 0.0)? / (1e6 * own_mva()?);
                (given * given - resistance * resistance).sqrt().copysign(given) * (BASE_MVA / own_mva()?)
            }
        })
    }

    /// The winding's voltage over its bus's.
    fn ratio(&self, winding: usize) -> Result<f64> {
        let (record, bus_kv) = &self.windings[winding];
        let given = |default| record.number(0, "the winding's voltage", default);
        let ratio = match (self.code(4, "CW")?, record.number(1, "the nominal voltage", 0.0)?) {
            (2, _) => given(*bus_kv)? / bus_kv,
            (3, nominal) if nominal > 0.0 => given(1.0)? * nominal / bus_kv,
            _ => given(1.0)?,
        };
        if ratio > 0.0 {
            return Ok(ratio);
        }
        let help = "give the winding a voltage above 0, and its bus a base voltage";
        Err(record.field_place(0).error(Code::InvalidValue, "the ratio of this winding is unknown", help))
    }
}
