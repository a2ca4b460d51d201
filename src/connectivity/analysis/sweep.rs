//! Reliability and importance as availabilities vary.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::{Analysis, Caveat, Importance, LoadPointIndices, Measure, Variants};
use crate::{
    base::{Code, Diagnostic, Error, Result, Settings, Stop, Warnings},
    model::{Availability, ComponentId, ComponentKind, Network, Study},
};

/// The most values that one range may make.
const MAX_VALUES: usize = 1001;
/// Steps of 1, 2 and 5 over two decades, and the reliabilities for a network with no data to go by.
const FACTORS: [f64; 7] = [0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0];
const RELIABILITIES: &str = "0.999,0.99,0.95:0.7:0.05";

/// What a sweep varies, and over which values.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SweepOptions {
    /// The availabilities to try, in order.
    pub values: Vec<Availability>,
    /// With no `values`, tries from about a tenth of the typical unavailability of what varies to ten times it.
    pub chooses_values: bool,
    /// The one component that varies, or `None` for every branch.
    pub component: Option<String>,
    /// Where every branch varies, the ids of those that stay as they are.
    pub held: Vec<String>,
    /// Scales the failure rates of this class instead: a class of data, a kind such as `line`, or `all`.
    pub class: Option<String>,
    /// The factors on that class's rates. With none, they run from 0.1 to 10.
    pub factors: Vec<f64>,
}

impl SweepOptions {
    /// Lets a network whose branches have no failure data become a study, where the sweep gives
    /// every branch its reliability anyway. Such a branch never fails if it is held.
    pub fn prepare(&self, network: &mut Network) {
        if self.component.is_none() && self.class.is_none() {
            for branch in network.branches_mut() {
                branch.failure.get_or_insert(Availability::PERFECT.into());
            }
        }
    }
}

/// An analysis for each value.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Sweep {
    /// The id of the one component that varies, or `None` for every branch.
    pub component: Option<String>,
    /// The class whose failure rates are scaled, if that is what varies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub class: Option<String>,
    /// Why the last values are missing, if they are.
    pub stopped: Option<Stop>,
    /// In the order of the values.
    pub points: Vec<SweepPoint>,
    /// What the figures assume that a reader might not expect.
    pub notes: Vec<Caveat>,
    warnings: Warnings,
}

/// The analysis at one value.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SweepPoint {
    /// The reliability of what varies, or the factor on the rates of a class.
    pub value: f64,
    /// False where a limit left the system's bounds all but 0 and 1, so that their midpoint means nothing.
    pub solved: bool,
    /// Every load point and every importance.
    #[serde(flatten)]
    pub analysis: Analysis,
}

impl Sweep {
    /// Ranks the components at each value. An unsolved value has no order of its own, and takes
    /// that of the nearest solved one, so that its first rows are not merely those of the file.
    pub fn rank_by(&mut self, measure: Measure) {
        self.points.iter_mut().for_each(|point| point.analysis.rank_by(measure));
        let (solved, unsolved): (Vec<_>, Vec<_>) = self.points.iter_mut().partition(|point| point.solved);
        for SweepPoint { value, analysis, .. } in unsolved {
            let nearest = solved.iter().min_by(|a, b| (a.value - *value).abs().total_cmp(&(b.value - *value).abs()));
            let Some(SweepPoint { analysis: nearest, .. }) = nearest else { return };
            let places: FxHashMap<_, _> = nearest.components.iter().map(|c| c.component).zip(0_usize..).collect();
            analysis.components.sort_by_key(|c| places[&c.component]);
            let places: FxHashMap<_, _> = nearest.load_points.iter().map(|point| point.node).zip(0_usize..).collect();
            analysis.load_points.sort_by_key(|point| places[&point.node]);
        }
    }

    /// Keeps only the components of one kind, such as `line`. It is an error if there are none.
    pub fn keep_kind(&mut self, kind: &str) -> Result<()> {
        self.points.iter_mut().try_for_each(|point| point.analysis.keep_kind(kind))
    }

    /// With only the first load points and components at each value.
    pub(crate) fn truncated(&self, top: usize) -> Self {
        let points = self.points.iter().map(|point| SweepPoint { analysis: point.analysis.truncated(top), ..*point });
        Self {
            component: self.component.clone(),
            class: self.class.clone(),
            points: points.collect(),
            notes: self.notes.clone(),
            warnings: self.warnings.clone(),
            ..*self
        }
    }
}

/// Analyses the study once for each value. The values share a time limit equally, and repair
/// times stay as they are. It is an error if there is no such component.
pub fn sweep(study: &Study, options: &SweepOptions, settings: &Settings) -> Result<Sweep> {
    let component = options.component.as_deref().map(|id| study.find_component(id)).transpose()?;
    // A branch that is out of service in the file is no component, and stays out anyway.
    let is_out = |id: &str| study.network().branch_index(id).is_some() && study.find_component(id).is_err();
    let held = options.held.iter().filter(|id| !is_out(id)).map(|id| study.find_component(id));
    let held = held.collect::<Result<Vec<_>>>()?;
    let varies = |&id: &ComponentId| match component {
        Some(component) => id == component,
        None => study.component(id).kind() == ComponentKind::Branch && !held.contains(&id),
    };
    let mut varied: Vec<ComponentId> = study.component_ids().filter(varies).collect();
    if let Some(class) = &options.class {
        varied = study.components_of_class(class)?;
        varied.retain(|id| !held.contains(id));
    }
    let all_values = values(study, &varied, options)?;
    let bytes_each = 2
        * (study.components().len() * size_of::<Importance>()
            + study.load_points().len() * size_of::<LoadPointIndices>());

    let (control, count) = (&settings.control, all_values.len());
    let component = component.map(|id| study.component(id).reference());
    let mut result = Sweep {
        component,
        class: options.class.clone(),
        stopped: None,
        points: Vec::new(),
        notes: Caveat::of(study),
        warnings: study.all_warnings(),
    };
    let variants = Variants::in_full(study, count, settings);
    for values in all_values.chunks(variants.batch()) {
        let done = result.points.len();
        let is_full = done * bytes_each > control.memory_bytes();
        result.stopped = control.check().err().or(is_full.then_some(Stop::MemoryLimit)).filter(|_| done > 0);
        if result.stopped.is_some() {
            break;
        }
        control.report("sweeping", done as f64 / count as f64);
        let control = control.silent().with_share_of_time(values.len() as f64 / (count - done) as f64);
        let at_value = |value: &Value| match *value {
            Value::Factor(factor) => study.with_rates_times(varied.iter().map(|&id| (id, factor))),
            Value::Reliability(p) if options.component.is_some() => study.with_availabilities([(varied[0], p)]),
            Value::Reliability(p) => study.with_whole_availability(&varied, p, |id| held.contains(&id)),
        };
        let studies: Vec<Study> = values.iter().map(at_value).collect();
        for (value, analysis) in
            values.iter().zip(variants.analyze(&studies, &Settings { control, ..settings.clone() })?)
        {
            let analysis = Analysis { warnings: None, ..analysis };
            let value = match *value {
                Value::Reliability(availability) => availability.p(),
                Value::Factor(factor) => factor,
            };
            result.points.push(SweepPoint { value, solved: analysis.system.is_solved(), analysis });
        }
    }
    result.rank_by(Measure::default());
    Ok(result)
}

#[derive(Clone, Copy)]
enum Value {
    Reliability(Availability),
    Factor(f64),
}

/// Those given, or else those that suit the `varied` components.
fn values(study: &Study, varied: &[ComponentId], options: &SweepOptions) -> Result<Vec<Value>> {
    let refuse = |message: &str, help| Err(Diagnostic::new(Code::InvalidSetting, message).with_help(help).into());
    match (&options.class, &options.factors[..]) {
        (Some(_), _) if options.component.is_some() || !options.values.is_empty() => {
            refuse("a class is varied by factors on its rates", "name no component and no reliabilities beside it")
        }
        (Some(_), factors) if factors.iter().any(|factor| !(0.0..f64::INFINITY).contains(factor)) => {
            refuse("a factor on a failure rate must be 0 or more", "for half the rate, write 0.5")
        }
        (Some(_), []) => Ok(FACTORS.map(Value::Factor).into()),
        (Some(_), factors) => Ok(factors.iter().copied().map(Value::Factor).collect()),
        (None, [_, ..]) => refuse("factors need a class whose rates they scale", "name one, such as line or all"),
        (None, []) if options.values.is_empty() && options.chooses_values => {
            Ok(around(study, varied)?.into_iter().map(Value::Reliability).collect())
        }
        (None, []) => Ok(options.values.iter().copied().map(Value::Reliability).collect()),
    }
}

/// Round reliabilities around the median of these components'.
fn around(study: &Study, components: &[ComponentId]) -> Result<Vec<Availability>> {
    let mut all: Vec<f64> =
        components.iter().map(|&id| study.availability(id).q()).filter(|&q| 0.0 < q && q < 1.0).collect();
    all.sort_by(f64::total_cmp);
    let Some(median) = all.get(all.len() / 2) else { return parse_values(RELIABILITIES) };
    // Steps of 1, 2 and 5 are about thirds of a decade. The last unavailability is at most 0.5.
    let last = ((3.0 * median.log10()).round() as i32 + 3).min(-1);
    let value = |step: i32| format!("{}e{}", [1, 2, 5][step.rem_euclid(3) as usize], step.div_euclid(3));
    (last + 1 - FACTORS.len() as i32..=last).map(|step| Ok(value(step).parse::<Availability>()?.complement())).collect()
}

/// Reads a list of reliabilities and ranges: `0.999,0.99:0.9:0.01`. A range is `FROM:TO:STEP`, or
/// `FROM:TO` in ten steps, and holds both its ends.
pub fn parse_values(text: &str) -> Result<Vec<Availability>> {
    let mut values = Vec::new();
    for item in text.split(',') {
        let numbers = item.split("..").flat_map(|part| part.split(':'));
        let numbers =
            numbers.map(|number| Availability::parse(number, "a value of the sweep")).collect::<Result<Vec<_>>>()?;
        match numbers[..] {
            [one] => values.push(one),
            [from, to] => values.extend(range(item, from, to, (from.p() - to.p()).abs() / 10.0)?),
            [from, to, step] => values.extend(range(item, from, to, step.p())?),
            _ => return Err(bad_range(item, "has too many parts")),
        }
    }
    Ok(values)
}

fn range(text: &str, from: Availability, to: Availability, step: f64) -> Result<Vec<Availability>> {
    if from == to {
        return Ok(vec![from]);
    }
    // A last step that falls short by rounding alone is no step.
    let steps = ((to.p() - from.p()).abs() / step - 1e-6).ceil();
    if steps.is_nan() || steps >= MAX_VALUES as f64 {
        return Err(bad_range(text, &format!("would have more than {MAX_VALUES} values")));
    }
    // Fourteen places drop the error of the sum, and leave the decimal that the user means.
    let value = |at: u32| format!("{:.14}", from.p() + f64::from(at) * step.copysign(to.p() - from.p())).parse();
    [Ok(from)].into_iter().chain((1..steps as u32).map(value)).chain([Ok(to)]).collect()
}

fn bad_range(text: &str, fault: &str) -> Error {
    Diagnostic::new(Code::InvalidSetting, format!("the range {text} {fault}"))
        .with_help("write FROM:TO:STEP, as in 0.9:0.99:0.01")
        .into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reliabilities(text: &str) -> Vec<f64> {
        parse_values(text).unwrap().iter().map(|value| value.p()).collect()
    }

    #[test]
    fn a_range_holds_both_ends_and_the_decimals_between() {
        assert_eq!(reliabilities("99%, 0.7:1:0.1"), [0.99, 0.7, 0.8, 0.9, 1.0]);
        assert_eq!(reliabilities("0.99:0.9:0.04"), [0.99, 0.95, 0.91, 0.9]);
        assert_eq!(reliabilities("0..1"), [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0]);
        assert_eq!(parse_values("0.999999997:0.999999999:1e-9").unwrap()[1].q(), 2e-9);
    }

    #[test]
    fn a_range_without_end_is_refused() {
        for text in ["0:1:0", "0:1:1e-9", "0:1:0.1:0.1", "0.9,", "0.9:99"] {
            assert!(parse_values(text).is_err(), "{text}");
        }
    }
}
