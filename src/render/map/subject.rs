//! The result that a map shows, by whichever model it was judged.

use super::scales;
use crate::{
    base::Estimate,
    connectivity::analysis::{Analysis, Measure},
    interruptions::{Index, Interruptions},
    model::{ComponentKind, Element, HOURS_PER_YEAR, NodeId, Study},
    render::{
        chart::canvas::typeset,
        number,
        standing::solid,
        views::{analysis::findings::time_unit, interruptions::findings},
        wording::how_sure,
    },
    stats::ranking::clears,
};

#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Connectivity(&'a Analysis, Measure),
    Interruptions(&'a Interruptions),
}

/// How much a branch or a node matters.
#[derive(Clone, Copy)]
pub struct Importance {
    pub figure: Estimate,
    /// How far it is known to be above that of a component that does not matter; 0 where it is undefined.
    pub excess: f64,
    /// Whether anything worth telling is known of the figure.
    pub is_solved: bool,
    /// Whether it is proven that the element's state changes nothing.
    pub has_no_effect: bool,
    /// Whether an option took it out.
    pub is_out: bool,
}

impl Subject<'_> {
    /// Each load point's share of the year without supply.
    pub fn risks(self) -> Vec<(NodeId, Estimate)> {
        match self {
            Self::Connectivity(analysis, _) => {
                analysis.load_points.iter().map(|point| (point.node, point.indices.unreliability)).collect()
            }
            Self::Interruptions(result) => {
                let points = result.load_points.iter();
                points.map(|point| (point.node, point.ranges(None)[1].scaled(1.0 / HOURS_PER_YEAR))).collect()
            }
        }
    }

    /// Of two for one element, the later counts.
    pub fn importances(self, study: &Study) -> Vec<(Element, Importance)> {
        let is_out = |id| study.availability(id).p() == 0.0;
        let share = |figure: Estimate, is_out| Importance {
            figure,
            excess: solid(figure).max(0.0),
            is_solved: figure.is_exact(),
            has_no_effect: figure.upper() == 0.0,
            is_out,
        };
        match self {
            Self::Connectivity(analysis, measure) => (analysis.components.iter())
                .map(|each| {
                    let (is_solved, has_no_effect) = (each.is_solved(), each.birnbaum.upper() == 0.0);
                    let (figure, is_out) = (each.measure(measure), is_out(each.component));
                    let excess = (solid(figure) - scales::floor(measure)).max(0.0);
                    let importance = Importance { figure, excess, is_solved, has_no_effect, is_out };
                    (study.component(each.component).origin, importance)
                })
                .collect(),
            Self::Interruptions(result) => {
                let all = study.component_ids().map(|id| (study.component(id).origin, share(0.0.into(), is_out(id))));
                let failing = result.components.iter();
                all.chain(failing.map(|each| (each.element, share(findings::fraction(result, each), false)))).collect()
            }
        }
    }

    /// The measure whose scale suits the importances. A share of an index is scaled as criticality is.
    pub fn measure(self) -> Measure {
        if let Self::Connectivity(_, measure) = self { measure } else { Measure::Criticality }
    }

    pub fn importance_name(self) -> String {
        match self {
            Self::Connectivity(_, measure) => measure.to_string(),
            Self::Interruptions(result) => format!("share of the {}", result.ranked_by),
        }
    }

    pub fn importance_meaning(self) -> String {
        let Self::Connectivity(_, measure) = self else { return self.importance_name() };
        let meaning = match measure {
            Measure::Criticality => "share of the risk that the line causes",
            Measure::Birnbaum => "unreliability while the line is out, minus unreliability while it works",
            Measure::Raw => "factor on the risk while the line is out",
            Measure::Rrw => "divisor of the risk were the line perfect",
            Measure::ImprovementPotential => "unreliability that a perfect line would remove",
        };
        format!("{measure} ({meaning})")
    }

    pub fn has_ranges(self) -> bool {
        match self {
            Self::Connectivity(analysis, _) => !analysis.exact,
            Self::Interruptions(result) => result.is_rough(),
        }
    }

    /// What the title calls it, with `subject` after its noun.
    pub fn title(self, subject: &str) -> String {
        match self {
            Self::Connectivity(..) => format!("risk {subject}, and the lines that matter"),
            Self::Interruptions(_) => format!("interruptions {subject}"),
        }
    }

    /// The system's figures, and how sure they are.
    pub fn summary(self, has_one_load_point: bool) -> String {
        match self {
            Self::Connectivity(analysis, _) => {
                let system = analysis.system.unreliability;
                let whose = if has_one_load_point { "Without supply" } else { "System:" };
                let certainty = how_sure(analysis.exact, system.certainty());
                let stopped = analysis.stopped.map_or_else(String::new, |stop| format!("; {stop}"));
                if !analysis.system.is_solved() {
                    return format!("The risk was not solved{stopped}.");
                }
                let (factor, unit) = time_unit(system);
                let time = number::plain(scales::hours(system).scaled(factor), 3);
                let [time, chance] = [time, number::scientific(system, 4)].map(|x| typeset(&x));
                format!("{whose} {time} {unit} a year, unreliability {chance} ({certainty}{stopped}).")
            }
            Self::Interruptions(result) => {
                let [saifi, saidi] =
                    [Index::Saifi, Index::Saidi].map(|index| typeset(&number::plain(result.system.range(index), 3)));
                format!("SAIFI {saifi} and SAIDI {saidi} hours a year ({}).", findings::how_sure(result))
            }
        }
    }

    /// The label and the importance of a unit that surely matters more than any line.
    pub fn foremost_unit(self) -> Option<(String, Estimate)> {
        let Self::Connectivity(analysis, measure) = self else { return None };
        let components = analysis.components.iter().filter(|each| each.unavailability < 1.0);
        let size = |figure: Estimate| solid(figure).max(0.0);
        let unit =
            components.clone().rev().max_by(|a, b| size(a.measure(measure)).total_cmp(&size(b.measure(measure))))?;
        let mut lines = components.filter(|each| each.kind == ComponentKind::Branch);
        let is_foremost = lines.all(|line| clears(unit.measure(measure), line.measure(measure)));
        (unit.kind == ComponentKind::Unit && is_foremost).then(|| (unit.label.clone(), unit.measure(measure)))
    }
}
