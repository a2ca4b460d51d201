//! The normal state of a study, against which outages are judged.

use std::{borrow::Cow, cmp::Reverse};

use super::{
    Basis, Hanging, Outage, Outages, Overlap, Risk, Verdict,
    exposure::{Effect, Exposure},
    model::{Connectivity, RiskModel, SolvedState, without},
};
use crate::{
    base::{Certainty, Code, Diagnostic, Estimate, Result, Settings, Stop},
    composite,
    connectivity::analysis::analyze,
    model::{ComponentId, LoadSeries, Megawatts, Period, Study},
    stats::ranking::descending,
};

/// How outages are judged.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Judge in MW and MWh not served, with ratings and competing loads.
    pub composite: Option<composite::Options>,
    /// An overlap multiplies the risk when it carries this many times that of its outages'
    /// separate effects. The default is 2.
    pub factor: f64,
    /// The most solves that a list of pairs may take. The default falls as the grid grows.
    pub solves: Option<usize>,
}

impl Options {
    pub(crate) const DEFAULT_FACTOR: f64 = 2.0;
}

impl Default for Options {
    fn default() -> Self {
        Self { composite: None, factor: Self::DEFAULT_FACTOR, solves: None }
    }
}

/// A study solved once in its normal state, ready to judge outages.
pub struct Planner<'a> {
    pub(super) study: Cow<'a, Study>,
    pub(super) model: Box<dyn RiskModel>,
    pub(super) options: Options,
    pub(super) settings: Settings,
    pub(super) normal_state: SolvedState,
    pub(super) normal: Case,
    /// By component: the risk with it alone out.
    pub(super) alone: Vec<Risk>,
    pub(super) exposure: Exposure,
    pub(super) already_cut_off: Vec<usize>,
    pub(super) outline: Option<composite::Outline>,
    /// Whether no outage can lower the risk. In a composite study of some targets one can, by
    /// parting them from a shortage that they would have to share. Under DC flow one can relieve a branch.
    pub(super) is_monotone: bool,
}

/// The facts about one set of outages, before they are put into names and compared.
#[derive(Clone)]
pub(super) struct Case {
    pub out: Vec<ComponentId>,
    pub risk: Risk,
    pub effect: Effect,
    /// In a composite study, what is shed at the peak though nothing else fails.
    pub shed: Option<Megawatts>,
}

impl<'a> Planner<'a> {
    /// Takes one solve, which also gives the risk of every single outage.
    pub fn new(study: &'a Study, options: &Options, settings: &Settings) -> Result<Self> {
        Self::solve(Cow::Borrowed(study), options, settings, true)
    }

    /// The same, for a planner that must outlive the place where its study was made.
    pub fn owning(study: Study, options: &Options, settings: &Settings) -> Result<Self> {
        Self::solve(Cow::Owned(study), options, settings, true)
    }

    /// Only `in_detail` gives the composite risks of single outages, which cost far more than the system's.
    pub(super) fn solve(
        study: Cow<'a, Study>,
        options: &Options,
        settings: &Settings,
        in_detail: bool,
    ) -> Result<Self> {
        if options.factor.is_nan() || options.factor <= 1.0 {
            return Err(Diagnostic::new(
                Code::InvalidSetting,
                format!("the factor is {}, but must be above 1", options.factor),
            )
            .with_help("at 2, an overlap is flagged when it doubles the risk")
            .into());
        }
        settings.check()?;
        let model: Box<dyn RiskModel> = match &options.composite {
            Some(composite) => Box::new(composite.clone()),
            None => Box::new(Connectivity),
        };
        let outline = options.composite.as_ref().map(|own| composite::outline(&study, own, settings)).transpose()?;
        let normal_state = match in_detail {
            true => model.solve_in_detail(&study, analyze(&study, settings)?, settings)?,
            false => model.solve(&study, &[], settings)?,
        };
        let exposure = Exposure::new(&study, &settings.control)?;
        let shed = model.shed(&study, &[Vec::new()])?.map(|shed| shed[0]);
        Ok(Self {
            study,
            model,
            options: options.clone(),
            settings: settings.clone(),
            normal: Case { shed, ..Case::new(Vec::new(), normal_state.risk, Effect::default()) },
            alone: normal_state.with_each_out(),
            is_monotone: outline.as_ref().is_none_or(|outline| outline.is_monotone),
            outline,
            normal_state,
            already_cut_off: exposure.already_cut_off(),
            exposure,
        })
    }

    /// The study whose outages it judges.
    pub fn study(&self) -> &Study {
        &self.study
    }

    /// What looks wrong with the system in its normal state, such as load that is always shed.
    pub fn warnings(&self) -> &[Diagnostic] {
        // A solve in detail also knows which states gave trouble.
        let solved = self.normal_state.composite.as_ref().map(|composite| &composite.warnings);
        solved.or(self.outline.as_ref().map(|outline| &outline.warnings)).map_or(&[], Vec::as_slice)
    }

    /// Every component out on its own, the riskiest first. It takes no further solve.
    pub fn singles(&self) -> Result<Outages> {
        let (cases, stop) = self.single_cases()?;
        Ok(self.rank_singles(&cases, stop))
    }

    /// In the order of the components, but for any that a limit left unexamined.
    pub(super) fn single_cases(&self) -> Result<(Vec<Case>, Option<Stop>)> {
        let (effects, stop) = self.exposure.effects(&self.settings.control);
        let examined = self.study.component_ids().zip(effects).filter_map(|(id, effect)| Some((id, effect?)));
        let mut cases: Vec<_> =
            examined.map(|(id, effect)| Case::new(vec![id], self.alone[id.index()], effect)).collect();
        self.add_shed(&mut cases, &*self.model)?;
        Ok((cases, stop))
    }

    pub(super) fn rank_singles(&self, cases: &[Case], stop: Option<Stop>) -> Outages {
        let identity = |case: &Case| Some(self.study.identity(self.study.component(case.out[0]).origin));
        let outage = |case| Outage { identity: identity(case), ..self.outage(case, &self.normal) };
        let mut outages: Vec<Outage> = cases.iter().map(outage).collect();
        outages.sort_by_cached_key(|outage| riskiest_first(&outage.risk));
        Outages::new(self.basis(&outages, stop), None, outages)
    }

    /// The named components out at the same time and then, if there are several, each alone.
    pub fn together(&self, ids: &[impl AsRef<str>]) -> Result<Outages> {
        let mut out = Vec::new();
        for wanted in ids.iter().map(AsRef::as_ref) {
            let id = self.study.find_component(wanted)?;
            if out.contains(&id) {
                return Err(Diagnostic::new(Code::AmbiguousName, format!("{wanted} is named twice"))
                    .with_help("name each component once")
                    .into());
            }
            out.push(id);
        }
        let mut cases: Vec<Case> = out.iter().map(|&id| self.single_case(id)).collect();
        let mut stop = None;
        if out.len() > 1 {
            let state = self.model.solve(&self.study, &out, &self.settings)?;
            let effect = self.effect_of_many(&out)?;
            cases.insert(0, Case::new(out, state.risk, effect));
            stop = state.stop;
        }
        self.add_shed(&mut cases, &*self.model)?;
        let mut outages: Vec<Outage> = cases.iter().map(|case| self.outage(case, &self.normal)).collect();
        if let [together, parts @ ..] = &cases[..] {
            outages[0].overlap = self.overlap(together, &parts.iter().collect::<Vec<_>>(), &self.normal);
        }
        Ok(Outages::new(self.basis(&outages, stop), None, outages))
    }

    pub(super) fn effect_of_many(&self, out: &[ComponentId]) -> Result<Effect> {
        Ok(self.exposure.effect_of_many(&Exposure::new(&without(&self.study, out), &self.settings.control)?))
    }

    /// One component out, with the load shed left to [`add_shed`](Self::add_shed).
    pub(super) fn single_case(&self, id: ComponentId) -> Case {
        Case::new(vec![id], self.alone[id.index()], self.exposure.effect(id))
    }

    /// In a composite study, finds what each case sheds for certain. One flow each.
    pub(super) fn add_shed(&self, cases: &mut [Case], model: &dyn RiskModel) -> Result<()> {
        let sets: Vec<_> = cases.iter().map(|case| case.out.clone()).collect();
        for (case, shed) in cases.iter_mut().zip(model.shed(&self.study, &sets)?.into_iter().flatten()) {
            case.shed = Some(shed);
        }
        Ok(())
    }

    /// Puts a case into names, with no verdict.
    pub(super) fn outage(&self, case: &Case, normal: &Case) -> Outage {
        let (study, effect) = (self.study(), &case.effect);
        let mut cut_off = [&self.already_cut_off[..], &effect.cut_off].concat();
        cut_off.sort_unstable();
        Outage {
            components: case.out.clone(),
            ids: self.references(&case.out),
            labels: case.out.iter().map(|&id| study.component(id).description(study.network())).collect(),
            identity: None,
            risk: case.risk,
            times_normal: self.times_normal(case, normal),
            disconnects: self.names(&cut_off),
            newly_disconnects: self.names(&effect.cut_off),
            disconnected_demand: effect.cut_off.iter().map(|&point| study.load_points()[point].demand).sum(),
            shed: case.shed,
            hanging: Some(Hanging {
                load_points: self.names(&effect.hanging),
                on: self.references(&effect.hanging_on),
            }),
            overlap: None,
        }
    }

    fn times_normal(&self, case: &Case, normal: &Case) -> Estimate {
        let factor = case.risk.figure().over(normal.risk.figure());
        match case.out[..] {
            [] => Estimate::exact(1.0),
            _ if self.is_monotone => factor.within(1.0, f64::INFINITY),
            _ => factor,
        }
    }

    /// Compares outages `together` with each of them alone, if there are several.
    pub(super) fn overlap(&self, together: &Case, parts: &[&Case], normal: &Case) -> Option<Overlap> {
        if parts.len() < 2 {
            return None;
        }
        let only_together = together.cut_off_only_together(parts);
        let risks: Vec<Risk> = parts.iter().map(|part| part.risk).collect();
        let separate = self.separate(&risks, &normal.risk);
        let times_separate = together.risk.figure().over(separate);
        let verdict = if !only_together.is_empty() {
            Verdict::CutsOff
        } else if sheds_more(together.shed, parts, normal) {
            Verdict::ShedsLoad
        } else {
            self.verdict_on_risk(&together.risk, &risks, &normal.risk)
        };
        Some(Overlap { verdict, times_separate, separate, disconnects: self.names(&only_together) })
    }

    /// The normal risk plus each part's own rise, which is a fall where the part helps.
    fn separate(&self, parts: &[Risk], normal: &Risk) -> Estimate {
        let normals = normal.figure().scaled(1.0 - parts.len() as f64);
        let sum = parts.iter().map(Risk::figure).fold(Estimate::exact(0.0), Estimate::plus).plus(normals);
        let worst = parts.iter().map(|part| part.figure().lower()).fold(0.0, f64::max);
        if self.is_monotone { sum.within(worst, f64::INFINITY) } else { sum.map(|risk| risk.max(0.0)) }
    }

    /// Whether the risk `together` is a multiple of that of its `parts` done separately.
    pub(super) fn verdict_on_risk(&self, together: &Risk, parts: &[Risk], normal: &Risk) -> Verdict {
        // Two outages may help in the same way, and then their falls add up to nearly nothing.
        // Any risk would be a multiple of that, so it must also be one of the safest part's.
        let safest = parts.iter().map(Risk::figure).reduce(Estimate::min).unwrap_or(Estimate::exact(0.0));
        let factor = together.figure().over(self.separate(parts, normal).max(safest));
        if factor.lower() >= self.options.factor {
            Verdict::MultipliesRisk
        } else if factor.upper() >= self.options.factor {
            Verdict::Undecided
        } else {
            Verdict::Clear
        }
    }

    pub(super) fn basis<'o>(&self, outages: impl IntoIterator<Item = &'o Outage>, stop: Option<Stop>) -> Basis {
        let normal = self.normal.risk;
        let risks = outages.into_iter().map(|outage| &outage.risk).chain([&normal]);
        let certainty = risks.map(Risk::certainty).max();
        Basis {
            exact: certainty == Some(Certainty::Exact),
            is_sampled: certainty == Some(Certainty::Sampled),
            is_monotone: self.is_monotone,
            has_targets: self.outline.as_ref().is_some_and(|outline| outline.demand < outline.total_demand),
            flow: self.options.composite.as_ref().map(|own| own.flow),
            rating_scale: self.options.composite.as_ref().map(|own| own.rating_scale),
            method: self.settings.method,
            stopped: stop.or(self.normal_state.stop),
            weighting: self.study.weighting(),
            factor: self.options.factor,
            normal,
            normal_shed: self.normal.shed,
            already_disconnected: self.names(&self.already_cut_off),
            already_hanging: self.names(&self.exposure.already_hanging()),
            warnings: self
                .study
                .all_warnings()
                .and(self.load_series().iter().flat_map(|loads| loads.warnings()))
                .and(self.warnings()),
            load_hours: self.load_series().filter(|loads| loads.period == Period::Hour).map(|loads| loads.periods()),
        }
    }

    pub(super) fn load_series(&self) -> Option<&LoadSeries> {
        self.options.composite.as_ref()?.loads.as_ref()
    }

    pub(super) fn names(&self, points: &[usize]) -> Vec<String> {
        points.iter().map(|&point| self.study.network()[self.study.load_points()[point].node].name.clone()).collect()
    }

    pub(super) fn references<'i>(&self, ids: impl IntoIterator<Item = &'i ComponentId>) -> Vec<String> {
        ids.into_iter().map(|&id| self.study.component(id).reference()).collect()
    }
}

impl Case {
    pub fn new(out: Vec<ComponentId>, risk: Risk, effect: Effect) -> Self {
        Self { out, risk, effect, shed: None }
    }

    pub fn cut_off_only_together(&self, parts: &[&Self]) -> Vec<usize> {
        let is_new = |point: &usize| parts.iter().all(|part| part.effect.cut_off.binary_search(point).is_err());
        self.effect.cut_off.iter().copied().filter(is_new).collect()
    }
}

/// Whether outages that `shed` this much together shed more than their `parts` do one at a time.
pub(super) fn sheds_more(shed: Option<Megawatts>, parts: &[&Case], normal: &Case) -> bool {
    let extra = |shed: Option<Megawatts>| shed.unwrap_or_default() - normal.shed.unwrap_or_default();
    // Under DC flow each shed is rounded to the watt.
    let rounding = Megawatts::from_watts(parts.len() as i64);
    extra(shed) > parts.iter().map(|part| extra(part.shed)).sum::<Megawatts>() + rounding
}

/// A sort key. Bounds may be far apart, and then only the lower one is known to be reached.
pub(super) fn riskiest_first(risk: &Risk) -> Reverse<u64> {
    let figure = risk.figure();
    descending(if figure.certainty() == Certainty::Bounded { Estimate::exact(figure.lower()) } else { figure })
}
