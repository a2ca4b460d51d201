//! The result of a composite study.

use std::fmt;

use serde::{Serialize, Serializer, ser::SerializeMap};

use super::{
    Flow,
    grid::Component,
    loss::{ENERGY, PERIODS, POWER, PROBABILITY},
    outcome::{Expectation, Figures, GENERATION, ISLANDING, LOOP_FLOWS, Problem, RATINGS, SYSTEM},
};
use crate::{
    base::{Certainty, Diagnostic, Estimate, Method, SerializeEstimate, Stop, Warnings},
    model::{ComponentId, ComponentKind, Element, HOURS_PER_YEAR, Megawatts, NodeId, Period, Study},
    stats::ranking::{descending, descending_signed},
};

/// Loss-of-load indices.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Risk {
    /// The probability that some load is shed at the peak.
    pub lolp: Estimate,
    /// The expected demand not served at the peak.
    pub edns_mw: Estimate,
    /// The expected hours with load shed, given hourly loads.
    pub lole_hours: Option<Estimate>,
    /// The expected days with load shed at their peak, given daily peaks.
    pub lole_days: Option<Estimate>,
    /// The expected energy not served, given hourly loads.
    pub eens_mwh: Option<Estimate>,
}

/// The system's risk in three parts, or four under DC flow, which sum to it.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Causes {
    /// What would be lost with every unit and load on one bus.
    pub generation: Risk,
    /// What the network would add to that if no branch had a rating.
    pub islanding: Risk,
    /// What the ratings add, where power may take any route.
    pub ratings: Risk,
    /// Under DC flow: what is added because power divides by the reactances.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loop_flows: Option<Risk>,
}

/// A state at the peak in which ratings make DC flow shed load: one component out, or none.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Contingency {
    /// The component that is out. `None` is the normal state.
    pub id: Option<String>,
    /// Its kind.
    pub kind: Option<ComponentKind>,
    /// Its label, or else where it is.
    pub label: Option<String>,
    /// The least that the whole system must shed.
    pub shed_mw: Megawatts,
    /// What the transport model sheds in the same state.
    pub transport_shed_mw: Megawatts,
    /// The branches that limit it, with the highest price first.
    pub binding: Vec<Binding>,
}

/// A branch that is at its rating, and so keeps load from being served.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Binding {
    /// The branch's id.
    pub id: String,
    /// Its rating, after any scale.
    pub rating_mw: Megawatts,
    /// The most MW that each MW added to its rating can save. Like circuits side by side must be raised together.
    pub shadow_price: f64,
}

/// One load point's part of the risk. A shortfall is shared in proportion to demand, as far as the
/// network allows.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LoadPointRisk {
    /// The node's name.
    pub id: String,
    /// Its label, if it has one.
    pub label: Option<String>,
    /// Its peak.
    pub demand_mw: Megawatts,
    /// Its own indices.
    #[serde(flatten)]
    pub risk: Risk,
}

/// How much one component matters. A derivative by its unavailability q is the figure with the
/// component failed, less that with it perfect.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ComponentRisk {
    pub(crate) component: ComponentId,
    /// The component's id, unique among those of its kind.
    pub id: String,
    /// Branch, node, unit or group.
    pub kind: ComponentKind,
    /// Its label, or else where it is.
    pub label: String,
    /// Its class, its ends and its row in the file.
    pub identity: crate::model::Identity,
    /// Its own unavailability, q.
    pub unavailability: f64,
    /// ∂LOLP/∂q.
    pub birnbaum: Estimate,
    /// ∂EDNS/∂q.
    pub birnbaum_mw: Estimate,
    /// The EDNS that making it perfect would save.
    pub saved_mw: Estimate,
    /// The energy that making it perfect would save: over the hourly loads where they are given,
    /// and otherwise in a year spent at the peak.
    pub saved_mwh: Estimate,
    /// For a branch: the EDNS that one more MW of rating would save.
    pub rating_worth_mw: Option<Estimate>,
    /// For a branch: the energy that one more MW of rating would save, counted as `saved_mwh` is.
    pub rating_worth_mwh: Option<Estimate>,
    /// The system's risk while it is out.
    pub while_out: Risk,
}

/// What components can be ranked by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Ranking {
    /// The MW saved at the peak, were the component perfect
    #[default]
    #[cfg_attr(feature = "cli", value(aliases = ["saved_mw", "criticality", "improvement-potential"]))]
    SavedMw,
    /// The MWh saved, were the component perfect
    #[cfg_attr(feature = "cli", value(alias = "saved_mwh"))]
    SavedMwh,
    /// How much the LOLP depends on the component: ∂LOLP/∂q
    Birnbaum,
    /// How much the EDNS depends on the component: ∂EDNS/∂q
    #[cfg_attr(feature = "cli", value(alias = "birnbaum_mw"))]
    BirnbaumMw,
    /// The MWh that one more MW of a branch's rating would save
    #[cfg_attr(feature = "cli", value(aliases = ["rating_worth", "rating"]))]
    RatingWorth,
}

impl fmt::Display for Ranking {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SavedMw => "the MW saved if perfect",
            Self::SavedMwh => "the MWh saved if perfect",
            Self::Birnbaum => "∂LOLP/∂q",
            Self::BirnbaumMw => "∂EDNS/∂q",
            Self::RatingWorth => "the MWh saved by one more MW of rating",
        })
    }
}

/// The adequacy of generation and network together.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Composite {
    /// The risk of the study's load points together.
    pub system: Risk,
    /// Where the study has common causes or weather: that risk with neither.
    pub if_independent: Option<Risk>,
    /// Where that risk comes from.
    pub causes: Causes,
    /// Those that have a demand, with the most demand not served first.
    pub load_points: Vec<LoadPointRisk>,
    /// Every component, in the order of [`ranking`](Self::ranking).
    pub components: Vec<ComponentRisk>,
    /// Under DC flow: the normal state and the single outages in which a rating binds, the worst first.
    /// An outage is listed only if it sheds more than the normal state.
    pub contingencies: Vec<Contingency>,
    /// The model of power flow.
    pub flow: Flow,
    /// What every rating was multiplied by.
    pub rating_scale: f64,
    /// What the components are ranked by.
    pub ranking: Ranking,
    /// The one kind of component that is listed, if the list was narrowed.
    pub only_kind: Option<&'static str>,
    /// The peak of the study's load points together.
    pub demand: Megawatts,
    /// The peak of all the loads that compete, which is more where the study has targets.
    pub total_demand: Megawatts,
    /// The capacity of all the units.
    pub installed: Megawatts,
    /// How many boxes of states were settled, if the figures come from them.
    pub boxes: Option<u64>,
    /// How many states were drawn, if any figure is sampled.
    pub samples: Option<u64>,
    /// Why the run ended short of the accuracy asked for, if it did.
    pub stopped: Option<Stop>,
    /// What looks wrong, such as load that is shed with everything working.
    pub warnings: Vec<Diagnostic>,
    /// Those of the study and of the loads.
    pub(super) input_warnings: Warnings,
    /// Whether its study has groups, and whether weather.
    pub(crate) dependence: [bool; 2],
    /// The network's title.
    pub(crate) name: String,
    /// The hours or days in the load series.
    pub(crate) periods: Option<(f64, Period)>,
}

impl Risk {
    pub(super) fn new(figures: Figures, period: Option<Period>) -> Self {
        let given = |wanted: Period, index: usize| Some(figures[index]).filter(|_| period == Some(wanted));
        Self {
            lolp: figures[PROBABILITY],
            edns_mw: figures[POWER],
            lole_hours: given(Period::Hour, PERIODS),
            lole_days: given(Period::Day, PERIODS),
            eens_mwh: given(Period::Hour, ENERGY),
        }
    }

    /// LOLP, EDNS, LOLE in hours and in days, and EENS.
    pub(crate) fn indices(self) -> [Option<Estimate>; 5] {
        [Some(self.lolp), Some(self.edns_mw), self.lole_hours, self.lole_days, self.eens_mwh]
    }

    /// The energy over the hourly loads, or with none, in a year spent at the peak.
    pub(crate) fn energy_mwh(&self) -> Estimate {
        self.eens_mwh.unwrap_or(self.edns_mw.scaled(HOURS_PER_YEAR))
    }
}

/// What was found in one state of the weather, which takes this share of the time.
pub(super) struct InWeather {
    pub share: f64,
    pub problem: Problem,
    pub found: Expectation,
}

/// The mean of some figures over the states of the weather.
fn mean(states: &[InWeather], figures: impl Fn(&Problem, &Expectation) -> Figures) -> Figures {
    let add = |sum, state: &InWeather| plus(sum, &figures(&state.problem, &state.found), state.share);
    states.iter().fold([Estimate::exact(0.0); 4], add)
}

impl ComponentRisk {
    fn new(study: &Study, states: &[InWeather], id: ComponentId, period: Option<Period>) -> Self {
        let (component, at) = (study.component(id), id.index());
        let risk = |figures: &dyn Fn(&Problem, &Expectation) -> Figures| Risk::new(mean(states, figures), period);
        let failed = mean(states, |_, found| found.effects[at][found.effects[at].len() - 1]);
        let saved = risk(&|problem, found| mean_effect(&problem.grid.parts[at], &found.effects[at]));
        let is_branch = matches!(component.origin, Element::Branch(_));
        let rating = is_branch.then(|| risk(&|problem, found| found.slots[problem.rating_slot(at)]));
        Self {
            component: id,
            id: component.id.clone(),
            kind: component.kind(),
            label: component.description(study.network()),
            identity: study.identity(component.origin),
            unavailability: study.availability(id).q(),
            birnbaum: failed[PROBABILITY],
            birnbaum_mw: failed[POWER],
            saved_mw: saved.edns_mw,
            saved_mwh: saved.energy_mwh(),
            rating_worth_mw: rating.map(|worth| worth.edns_mw),
            rating_worth_mwh: rating.as_ref().map(Risk::energy_mwh),
            while_out: risk(&|problem, found| {
                while_out(problem, &problem.grid.parts[at], &found.effects[at], found.slots[SYSTEM])
            }),
        }
    }

    /// Its importances, in the order of the fields.
    pub(crate) fn measures(&self) -> [Option<Estimate>; 6] {
        let [a, b, c, d] = [self.birnbaum, self.birnbaum_mw, self.saved_mw, self.saved_mwh].map(Some);
        [a, b, c, d, self.rating_worth_mw, self.rating_worth_mwh]
    }

    /// The figure that a ranking goes by, where the component has it.
    pub fn measure(&self, ranking: Ranking) -> Option<Estimate> {
        match ranking {
            Ranking::SavedMw => Some(self.saved_mw),
            Ranking::SavedMwh => Some(self.saved_mwh),
            Ranking::Birnbaum => Some(self.birnbaum),
            Ranking::BirnbaumMw => Some(self.birnbaum_mw),
            Ranking::RatingWorth => self.rating_worth_mwh,
        }
    }
}

/// `sum` plus `factor` times `figures`.
pub(super) fn plus(sum: Figures, figures: &Figures, factor: f64) -> Figures {
    std::array::from_fn(|at| if factor == 0.0 { sum[at] } else { sum[at].plus(figures[at].scaled(factor)) })
}

/// What the part's failures add to the system's risk.
fn mean_effect(part: &Component, effects: &[Figures]) -> Figures {
    let levels = part.levels[1..].iter().zip(effects);
    levels.fold([Estimate::exact(0.0); 4], |sum, (level, effect)| plus(sum, effect, level.probability))
}

/// The system's risk, plus what wholly failing would add from each of the part's other levels.
fn while_out(problem: &Problem, part: &Component, effects: &[Figures], system: Figures) -> Figures {
    let (failed, derated) = (&effects[effects.len() - 1], &effects[..effects.len() - 1]);
    let not_out: f64 = part.levels[..effects.len()].iter().map(|level| level.probability).sum();
    let levels = part.levels[1..].iter().zip(derated);
    let risk = levels.fold(plus(system, failed, not_out), |sum, (level, effect)| plus(sum, effect, -level.probability));
    let most = problem.range(SYSTEM).1;
    std::array::from_fn(|at| risk[at].within(0.0, most.0[at]))
}

impl Composite {
    pub(super) fn new(study: &Study, states: &[InWeather], periods: Option<(f64, Period)>) -> Self {
        let (problem, found) = (&states[0].problem, || states.iter().map(|state| &state.found));
        let (grid, period) = (&problem.grid, periods.map(|(_, period)| period));
        let risk = |slot: usize| Risk::new(mean(states, |_, found| found.slots[slot]), period);
        let load_point = |(index, &vertex): (usize, &usize)| {
            let node = &study.network()[NodeId::new(vertex)];
            let demand_mw = Megawatts::from_watts(grid.demand[vertex]);
            LoadPointRisk {
                id: node.name.clone(),
                label: node.label.clone(),
                demand_mw,
                risk: risk(problem.load_slot(index)),
            }
        };
        let mut load_points: Vec<LoadPointRisk> = grid.judged.iter().enumerate().map(load_point).collect();
        load_points.sort_by_key(|point| descending(point.risk.edns_mw));
        let mut composite = Self {
            system: risk(SYSTEM),
            if_independent: None,
            causes: Causes {
                generation: risk(GENERATION),
                islanding: risk(ISLANDING),
                ratings: risk(RATINGS),
                loop_flows: problem.dc.as_ref().map(|_| risk(LOOP_FLOWS)),
            },
            load_points,
            components: study.component_ids().map(|id| ComponentRisk::new(study, states, id, period)).collect(),
            contingencies: Vec::new(),
            flow: if problem.dc.is_some() { Flow::Dc } else { Flow::Transport },
            rating_scale: 1.0,
            ranking: Ranking::default(),
            only_kind: None,
            demand: Megawatts::from_watts(grid.judged_demand),
            total_demand: Megawatts::from_watts(grid.total_demand),
            installed: Megawatts::from_watts(grid.installed),
            boxes: found().filter_map(|found| found.boxes).reduce(|a, b| a + b),
            samples: found().filter_map(|found| found.samples).reduce(|a, b| a + b),
            stopped: found().find_map(|found| found.stop),
            warnings: Vec::new(),
            input_warnings: study.all_warnings(),
            dependence: [study.has_groups(), study.has_weather()],
            name: study.network().name.clone(),
            periods,
        };
        composite.rank_by(Ranking::default());
        composite
    }

    /// Sorts the components by `ranking`, then by ∂EDNS/∂q, then in file order.
    pub fn rank_by(&mut self, ranking: Ranking) {
        self.ranking = ranking;
        self.components.sort_by_cached_key(|c| {
            let measure = c.measure(ranking);
            (measure.is_none(), measure.map(descending_signed), descending_signed(c.birnbaum_mw), c.component)
        });
    }

    /// Keeps only the components of one kind, such as `line`. It is an error if there are none.
    pub fn keep_kind(&mut self, kind: &str) -> crate::base::Result<()> {
        self.only_kind =
            Some(crate::model::retain_kind(&mut self.components, |c| [c.identity.class(), c.kind.name()], kind)?);
        Ok(())
    }

    /// How well the system's own figures are known. Each other figure says so for itself.
    pub fn certainty(&self) -> Certainty {
        self.system.lolp.certainty().max(self.system.edns_mw.certainty()).max(self.system.energy_mwh().certainty())
    }

    /// The method that gave the least certain figure. It is [`Method::Exact`] only if all are exact.
    pub fn method(&self) -> Method {
        let Causes { generation, islanding, ratings, loop_flows } = self.causes;
        let risks = [self.system, generation, islanding, ratings].into_iter().chain(loop_flows);
        let risks = risks.chain(self.load_points.iter().map(|point| point.risk)).flat_map(Risk::indices).flatten();
        let importances = self.components.iter().flat_map(ComponentRisk::measures).flatten();
        match risks.chain(importances).map(Estimate::certainty).fold(Certainty::Exact, Ord::max) {
            Certainty::Exact | Certainty::Undefined => Method::Exact,
            Certainty::Bounded => Method::Dotson,
            Certainty::Sampled => Method::MonteCarlo,
        }
    }
}

#[derive(Serialize)]
struct Document<'a> {
    flow: Flow,
    rating_scale: f64,
    method: Method,
    exact: bool,
    converged: bool,
    stopped: Option<Stop>,
    boxes: Option<u64>,
    samples: Option<u64>,
    demand_mw: Megawatts,
    total_demand_mw: Megawatts,
    installed_mw: Megawatts,
    /// What the components' MWh are counted over.
    energy_basis: &'static str,
    warnings: Vec<String>,
    ranked_by: Ranking,
    #[serde(skip_serializing_if = "Option::is_none")]
    only_kind: Option<&'static str>,
    system: Risk,
    #[serde(skip_serializing_if = "Option::is_none")]
    if_independent: Option<Risk>,
    causes: Causes,
    load_points: &'a [LoadPointRisk],
    components: &'a [ComponentRisk],
    #[serde(skip_serializing_if = "Option::is_none")]
    contingencies: Option<&'a [Contingency]>,
}

impl Composite {
    /// What it serialises as, with only the `top` load points, components and contingencies.
    pub(crate) fn document(&self, top: usize) -> impl Serialize {
        Document {
            flow: self.flow,
            rating_scale: self.rating_scale,
            method: self.method(),
            exact: self.method() == Method::Exact,
            converged: self.stopped.is_none(),
            stopped: self.stopped,
            boxes: self.boxes,
            samples: self.samples,
            demand_mw: self.demand,
            total_demand_mw: self.total_demand,
            installed_mw: self.installed,
            energy_basis: if self.system.eens_mwh.is_some() { "hourly_load" } else { "year_at_peak" },
            warnings: self
                .input_warnings
                .sentences()
                .chain(self.warnings.iter().map(|own| own.message().to_owned()))
                .collect(),
            ranked_by: self.ranking,
            only_kind: self.only_kind,
            system: self.system,
            if_independent: self.if_independent,
            causes: self.causes,
            load_points: &self.load_points[..top.min(self.load_points.len())],
            components: &self.components[..top.min(self.components.len())],
            contingencies: (self.flow == Flow::Dc).then(|| &self.contingencies[..top.min(self.contingencies.len())]),
        }
    }
}

/// The JSON of `gridrel composite`.
impl Serialize for Composite {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.document(usize::MAX).serialize(serializer)
    }
}

impl Serialize for Risk {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.estimate_with_ends("lolp", "lolp", self.lolp)?;
        map.estimate_with_ends("edns_mw", "edns", self.edns_mw)?;
        map.estimate("lole_hours", self.lole_hours)?;
        map.estimate("lole_days", self.lole_days)?;
        map.estimate("eens_mwh", self.eens_mwh)?;
        map.end()
    }
}

impl Serialize for ComponentRisk {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("id", &self.id)?;
        map.serialize_entry("kind", &self.kind)?;
        map.serialize_entry("label", &self.label)?;
        self.identity.serialize_into(&mut map)?;
        map.serialize_entry("unavailability", &self.unavailability)?;
        map.estimate("birnbaum", self.birnbaum)?;
        map.estimate("birnbaum_mw", self.birnbaum_mw)?;
        map.estimate("saved_mw", self.saved_mw)?;
        map.estimate("saved_mwh", self.saved_mwh)?;
        map.estimate("rating_worth_mw", self.rating_worth_mw)?;
        map.estimate("rating_worth_mwh", self.rating_worth_mwh)?;
        map.estimate("edns_while_out_mw", self.while_out.edns_mw)?;
        map.end()
    }
}
