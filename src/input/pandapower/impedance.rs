//! Each element's reactance, tap and shift, as pandapower's DC power flow has them. The magnetising
//! branch of a transformer, a second tap changer and tables of tap characteristics are left out.

use crate::{
    base::Result,
    input::frame::Row,
    model::{BASE_MVA, Branch, Impedance, per_unit, star},
};

/// `buses` has the voltage at each of the element's ends, and `closed` the ends that the branch has.
/// A figure that the row lacks leaves the branch with no reactance.
pub(super) fn set(branch: &mut Branch, table: &str, row: Row<'_>, buses: &[f64], closed: &[usize]) -> Result<()> {
    let given = |column: &str| row.number_or(column, f64::NAN);
    match table {
        "line" => branch.reactance(per_unit(given("x_ohm_per_km")? * given("length_km")?, buses[0])),
        "impedance" => branch.reactance(given("xft_pu")? * BASE_MVA / given("sn_mva")?),
        "dcline" => branch.controllable(),
        "trafo" => {
            let ((high, lead), (low, lag)) = (side(row, "hv", buses[0])?, side(row, "lv", buses[1])?);
            let reactance = leakage(row, "", given("sn_mva")?)?;
            let shift = row.number_or("shift_degree", 0.0)? + lead - lag;
            branch.reactance(reactance * low * low).tap(high / low).phase_shift(shift)
        }
        "trafo3w" => {
            let windings = windings(row, buses)?;
            branch.set_windings(&closed.iter().map(|&end| windings[end]).collect::<Vec<_>>());
            branch
        }
        _ => branch,
    };
    Ok(())
}

/// A switch's impedance has twice as much resistance as reactance, by pandapower's default.
pub(super) fn set_for_switch(branch: &mut Branch, row: Row<'_>, kilovolts: Option<f64>) -> Result<()> {
    if let Some((ohms, kilovolts)) = row.number("z_ohm")?.filter(|&ohms| ohms > 0.0).zip(kilovolts) {
        branch.reactance(per_unit(ohms / 5_f64.sqrt(), kilovolts));
    }
    Ok(())
}

/// The reactance in a short-circuit voltage, which is in percent on `mva`.
fn leakage(row: Row<'_>, side: &str, mva: f64) -> Result<f64> {
    let whole = row.number_or(&format!("vk{side}_percent"), f64::NAN)?;
    let resistive = row.number_or(&format!("vkr{side}_percent"), 0.0)?;
    Ok((whole * whole - resistive * resistive).sqrt().copysign(whole) / 100.0 * BASE_MVA / mva)
}

/// A winding's voltage over its bus's, and the degrees that its tap changer adds.
fn side(row: Row<'_>, side: &str, bus_kv: f64) -> Result<(f64, f64)> {
    let ratio = row.number_or(&format!("vn_{side}_kv"), bus_kv)? / bus_kv;
    let steps = row.number_or("tap_pos", f64::NAN)? - row.number_or("tap_neutral", f64::NAN)?;
    // From version 3, a tap changer with no type does nothing.
    let kind = row.text("tap_changer_type");
    if row.text("tap_side") != Some(side) || steps.is_nan() || kind.is_none() && row.has("tap_changer_type") {
        return Ok((ratio, 0.0));
    }
    let (rise, degrees) =
        (steps * row.number_or("tap_step_percent", 0.0)? / 100.0, row.number_or("tap_step_degree", 0.0)?);
    if kind == Some("Ideal") || row.flag("tap_phase_shifter", false)? {
        return Ok((ratio, if degrees == 0.0 { 2.0 * (rise / 2.0).asin().to_degrees() } else { steps * degrees }));
    }
    let (across, along) = (rise * degrees.to_radians().sin(), 1.0 + rise * degrees.to_radians().cos());
    Ok((ratio * along.hypot(across), across.atan2(along).to_degrees()))
}

/// The star point is at the voltage of the high-voltage bus.
fn windings(row: Row<'_>, buses: &[f64]) -> Result<Vec<Impedance>> {
    const SIDES: [&str; 3] = ["hv", "mv", "lv"];
    let size = |at: usize| row.number_or(&format!("sn_{}_mva", SIDES[at % 3]), f64::NAN);
    let between = |at: usize| leakage(row, &format!("_{}", SIDES[at]), size(at)?.min(size(at + 1)?));
    let at_star = row.number_or("vn_hv_kv", buses[0])? / buses[0];
    let winding = |((reactance, name), &bus_kv): ((f64, &str), &f64)| {
        let (ratio, lead) = side(row, name, bus_kv)?;
        let lag = row.number_or(&format!("shift_{name}_degree"), 0.0)?;
        Ok(Impedance { reactance: reactance * at_star * ratio, shift: lead - lag })
    };
    star([between(0)?, between(1)?, between(2)?]).into_iter().zip(SIDES).zip(buses).map(winding).collect()
}
