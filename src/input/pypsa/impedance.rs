//! The reactances of lines and transformers, as PyPSA's linear power flow has them.

use rustc_hash::FxHashMap;

use super::Reader;
use crate::{
    base::{Code, Result},
    input::frame::{Frame, Row},
    model::{BASE_MVA, Branch, per_unit},
};

/// Ohms per km of PyPSA's standard lines of 220 kV and more, which it does not export.
const LINE_TYPES: [(&str, f64); 10] = [
    ("Al/St 240/40 2-bundle 220.0", 0.301),
    ("Al/St 240/40 3-bundle 300.0", 0.265),
    ("Al/St 240/40 4-bundle 380.0", 0.246),
    ("Al/St 490/64 4-bundle 380.0", 0.16),
    ("Al/St 560/50 4-bundle 750.0", 0.276),
    ("HTLS 4-bundle 380.0", 0.26),
    ("490-AL1/64-ST1A 220.0", 0.285),
    ("490-AL1/64-ST1A 380.0", 0.253),
    ("679-AL1/86-ST1A 220.0", 0.275),
    ("679-AL1/86-ST1A 380.0", 0.25),
];

/// Ohms per km by name: the standard types, and the folder's `own`.
pub(super) fn line_types(own: Option<&Frame>) -> FxHashMap<String, f64> {
    let own = own.into_iter().flat_map(Frame::rows);
    let own = own.filter_map(|row| Some((row.key(), row.number("x_per_length").ok()??)));
    LINE_TYPES.into_iter().chain(own).map(|(name, ohms)| (name.to_owned(), ohms)).collect()
}

impl Reader<'_> {
    /// Of each of the row's `circuits`. PyPSA's default of 0 is no reactance.
    pub(super) fn set_impedance(&self, branch: &mut Branch, noun: &str, row: Row<'_>, circuits: usize) -> Result<()> {
        if noun == "link" {
            branch.controllable();
            return Ok(());
        }
        // Between DC buses, resistance takes the place of reactance.
        let is_dc = self.dc_buses.contains(&branch.from);
        let given = row.number(if is_dc { "r" } else { "x" })?.filter(|&given| given != 0.0);
        let of_type = row.text("type").and_then(|name| self.line_types.get(name)).filter(|_| noun == "line" && !is_dc);
        let given = match (of_type, given, row.text("type")) {
            (Some(per_km), ..) => per_km * row.number_or("length", f64::NAN)? / row.number_or("num_parallel", 1.0)?,
            (_, None, Some(name)) => {
                let message = format!("{row} has no reactance but that of its type, {name}, which is not known");
                let help = "run the network's calculate_dependent_values, and export it again";
                return Err(row.place().error(Code::NoReactance, message, help));
            }
            (_, given, _) => given.unwrap_or(f64::NAN),
        } * circuits as f64;
        if noun == "line" {
            branch.reactance(per_unit(given, self.case.network[branch.from].voltage_kv.unwrap_or(1.0)));
            return Ok(());
        }
        let mva = row.number("s_nom")?.filter(|&mva| mva > 0.0 && mva.is_finite()).unwrap_or(f64::NAN);
        branch.reactance(given * BASE_MVA / mva).tap(row.number_or("tap_ratio", 1.0)?);
        branch.phase_shift(row.number_or("phase_shift", 0.0)?);
        Ok(())
    }
}
