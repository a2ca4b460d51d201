//! What DC flow needs of a branch: its reactance, its tap and its phase shift.

use super::{Branch, Network, sparse::Blank};
use crate::base::{Code, Diagnostic, Result};

/// The power on which reactances are per unit.
pub const BASE_MVA: f64 = 100.0;

/// An electrical figure of a branch. Of three windings, the plain ones are those of the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Parameter {
    /// Per unit on 100 MVA.
    Reactance,
    /// At the branch's voltage, or else at that of its first node.
    ReactanceOhm,
    ReactanceOhmPerKm,
    Tap,
    /// Degrees by which the far end, or the star point, lags with no flow.
    PhaseShift,
    ToReactance,
    ThirdReactance,
    ToPhaseShift,
    ThirdPhaseShift,
}

impl Parameter {
    pub const ALL: [Self; 9] = [
        Self::Reactance,
        Self::ReactanceOhm,
        Self::ReactanceOhmPerKm,
        Self::Tap,
        Self::PhaseShift,
        Self::ToReactance,
        Self::ThirdReactance,
        Self::ToPhaseShift,
        Self::ThirdPhaseShift,
    ];
    /// The three forms of one figure, of which the first that is given counts.
    pub const REACTANCES: [Self; 3] = [Self::Reactance, Self::ReactanceOhm, Self::ReactanceOhmPerKm];
    /// The reactance and the shift between each end of a three-winding transformer and its star point.
    const WINDINGS: [[Self; 2]; 3] = [
        [Self::Reactance, Self::PhaseShift],
        [Self::ToReactance, Self::ToPhaseShift],
        [Self::ThirdReactance, Self::ThirdPhaseShift],
    ];

    /// As an attribute.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Reactance => "reactance",
            Self::ReactanceOhm => "reactance_ohm",
            Self::ReactanceOhmPerKm => "reactance_ohm_per_km",
            Self::Tap => "tap",
            Self::PhaseShift => "phase_shift",
            Self::ToReactance => "to_reactance",
            Self::ThirdReactance => "third_reactance",
            Self::ToPhaseShift => "to_phase_shift",
            Self::ThirdPhaseShift => "third_phase_shift",
        }
    }

    /// Whether the figure is as good as none. Case files write a tap of 0 for a line.
    fn is_neutral(self, figure: f64) -> bool {
        match self {
            Self::Tap => figure == 0.0 || figure == 1.0,
            Self::PhaseShift | Self::ToPhaseShift | Self::ThirdPhaseShift => figure == 0.0,
            _ => false,
        }
    }
}

/// What few branches have beside a reactance per unit.
#[derive(Clone, Debug, Default)]
pub struct Electrical {
    /// In the order of [`Parameter::ALL`].
    figures: Vec<(Parameter, f64)>,
    /// Whether its flow is set by its controls, as on an HVDC link, and not by the angles.
    pub is_controllable: bool,
    /// A value that could not be read. It stops only DC flow.
    pub unreadable: Option<Diagnostic>,
}

impl Blank for Electrical {
    const BLANK: &Self = &Self { figures: Vec::new(), is_controllable: false, unreadable: None };
}

/// A branch, or one winding of three, in DC flow: it carries (θ_from − θ_to − `shift`) / `reactance`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Impedance {
    /// Per unit, times the tap.
    pub reactance: f64,
    /// Degrees.
    pub shift: f64,
}

impl Branch {
    /// Gives the branch a reactance for DC flow, per unit on 100 MVA. It may be negative, or 0.
    pub fn reactance(&mut self, per_unit: f64) -> &mut Self {
        self.set_parameter(Parameter::Reactance, per_unit)
    }

    /// Gives a transformer its off-nominal ratio, by which DC flow multiplies its reactance.
    pub fn tap(&mut self, ratio: f64) -> &mut Self {
        self.set_parameter(Parameter::Tap, ratio)
    }

    /// Gives a transformer a fixed phase shift. A positive one lowers the flow from its first node.
    pub fn phase_shift(&mut self, degrees: f64) -> &mut Self {
        self.set_parameter(Parameter::PhaseShift, degrees)
    }

    /// Lets the branch carry any flow within its rating, as an HVDC link does. It needs no reactance.
    pub fn controllable(&mut self) -> &mut Self {
        self.extra.electrical.is_controllable = true;
        self
    }

    pub(crate) fn parameter(&self, parameter: Parameter) -> Option<f64> {
        match parameter {
            Parameter::Reactance => Some(self.reactance).filter(|reactance| !reactance.is_nan()),
            _ => self.extra.electrical.figures.iter().find(|(own, _)| *own == parameter).map(|&(_, figure)| figure),
        }
    }

    /// NaN takes the figure away.
    pub(crate) fn set_parameter(&mut self, parameter: Parameter, figure: f64) -> &mut Self {
        if parameter == Parameter::Reactance {
            self.reactance = figure;
            return self;
        }
        if self.parameter(parameter).is_some() {
            self.extra.electrical.figures.retain(|(own, _)| *own != parameter);
        }
        if !figure.is_nan() && !parameter.is_neutral(figure) {
            let figures = &mut self.extra.electrical.figures;
            figures.reserve_exact(1);
            figures.insert(figures.partition_point(|&(own, _)| (own as u8) < parameter as u8), (parameter, figure));
        }
        self
    }

    /// Sets the figures of a transformer from those between each of its ends and its star point.
    pub(crate) fn set_windings(&mut self, windings: &[Impedance]) {
        if let [from, to] = windings {
            self.reactance(from.reactance + to.reactance).phase_shift(from.shift - to.shift);
            return;
        }
        for (winding, [reactance, shift]) in windings.iter().zip(Parameter::WINDINGS) {
            self.set_parameter(reactance, winding.reactance).set_parameter(shift, winding.shift);
        }
    }

    /// Makes the shift that of the same branch seen from its other end.
    pub(crate) fn reverse_shift(&mut self) {
        if let Some(shift) = self.parameter(Parameter::PhaseShift) {
            self.phase_shift(-shift);
        }
    }
}

/// The reactances to the star point, from those between the windings 1 and 2, 2 and 3, and 3 and 1.
pub fn star([first, second, third]: [f64; 3]) -> [f64; 3] {
    [first + third - second, first + second - third, second + third - first].map(|twice| twice / 2.0)
}

/// Ohms as per unit at this voltage.
pub fn per_unit(ohms: f64, kilovolts: f64) -> f64 {
    ohms * BASE_MVA / (kilovolts * kilovolts)
}

impl Network {
    /// Of the branch, or of its winding at this end. `None` if it is controllable. A switching device
    /// with no reactance has none.
    pub(crate) fn impedance(&self, branch: &Branch, winding: usize) -> Result<Option<Impedance>> {
        let refusal = |code, fault: &str, help: &str| {
            Diagnostic::new(code, format!("branch {} {fault}", branch.id)).with_help(help).at(branch.place.clone())
        };
        if let Some(fault) = &branch.extra.electrical.unreadable {
            return Err(fault.clone().into());
        }
        if branch.extra.electrical.is_controllable {
            return Ok(None);
        }
        let [reactance, shift] = Parameter::WINDINGS[winding].map(|parameter| branch.parameter(parameter));
        let [_, ohms, per_km] = Parameter::REACTANCES.map(|form| branch.parameter(form).filter(|_| winding == 0));
        let reactance = match (reactance, ohms, per_km) {
            (Some(reactance), ..) => reactance,
            (_, None, None) if branch.operation.device.is_some() => 0.0,
            (_, None, None) => {
                let name = Parameter::WINDINGS[winding][0].name();
                let help = "give it per unit on 100 MVA: 0 for a coupler, and controllable=true for an HVDC link. \
                            The transport model needs no reactance";
                return Err(refusal(Code::NoReactance, &format!("has no {name}, which DC flow needs"), help).into());
            }
            _ => {
                let lacks = |what: &str| {
                    let fault = format!("has its reactance in ohms, but no {what}");
                    refusal(Code::NoReactance, &fault, "give that too, or give the reactance per unit on 100 MVA")
                };
                let ohms = ohms.or(per_km.zip(branch.extra.length_km).map(|(ohms, km)| ohms * km));
                let kilovolts = branch.extra.voltage_kv.or(self[branch.from].voltage_kv);
                per_unit(ohms.ok_or_else(|| lacks("length"))?, kilovolts.ok_or_else(|| lacks("voltage_kv"))?)
            }
        };
        let (tap, shift) =
            (branch.parameter(Parameter::Tap).filter(|_| winding == 0).unwrap_or(1.0), shift.unwrap_or(0.0));
        let (fault, help) = match () {
            () if !(1e-3..=1e3).contains(&tap) => {
                (format!("a tap of {tap}"), "give the off-nominal ratio, such as 1.025")
            }
            () if reactance.abs() > 1e9 => (format!("a reactance of {reactance:e}"), "give it per unit on 100 MVA"),
            () if shift.abs() > 720.0 => (format!("a phase shift of {shift}"), "give it in degrees"),
            () => return Ok(Some(Impedance { reactance: reactance * tap, shift })),
        };
        Err(refusal(Code::InvalidValue, &format!("has {fault}, which DC flow cannot use"), help).into())
    }
}
