//! The ways in which a load point is likeliest to lose supply.

use serde::Serialize;

use super::cuts::{CutOrder, CutSearch};
use crate::{
    base::{Control, Stop},
    connectivity::diagram::{Diagram, Scope},
    model::{ComponentId, NodeId, Study},
};

/// The search only adds to another result, so it gets a small part of a second.
const MAX_STEPS: u64 = 30_000_000;

/// A minimal cut. One with no component means that the load point is never supplied.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Cut {
    /// In file order.
    #[serde(skip)]
    pub components: Vec<ComponentId>,
    pub ids: Vec<String>,
    /// That all of them are out.
    pub probability: f64,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct LikeliestCuts {
    /// Likeliest first.
    pub cuts: Vec<Cut>,
    /// No cut that is left out is likelier than this. Zero where none that can happen is left out.
    pub others_below: f64,
    /// Why fewer were found than were asked for, though there may be more.
    pub stopped: Option<Stop>,
}

/// The `how_many` likeliest minimal cuts of `target`, of any order, with units among their
/// members. A cut is made of full outages, so derated states play no part.
pub(crate) fn likeliest_cuts(study: &Study, target: NodeId, how_many: usize, control: &Control) -> LikeliestCuts {
    let diagram = Diagram::new(study, Scope::InService);
    // Under weather each state has an order of its own. The likeliest cut that is left is sought in
    // the state whose remaining cuts could weigh most.
    let start =
        |(share, state)| (share, CutSearch::new(state, &diagram, diagram.goal(study, target), CutOrder::Likeliest));
    let mut searches: Vec<(f64, CutSearch<'_>)> = study.in_each_weather().into_iter().map(start).collect();
    let ceiling = |(share, search): &(f64, CutSearch<'_>)| share * search.ceiling();
    let control = control.silent();
    let budget = super::search_budget(&control, MAX_STEPS);
    let (mut cuts, mut stopped) = (Vec::<Cut>::new(), None);
    loop {
        let rest: f64 = searches.iter().map(ceiling).sum();
        let is_sure = |cut: &&Cut| searches.len() == 1 || cut.probability >= rest * (1.0 - 1e-6);
        if rest == 0.0 || cuts.iter().filter(is_sure).count() >= how_many {
            break;
        }
        let Some((_, search)) = searches.iter_mut().max_by(|a, b| ceiling(a).total_cmp(&ceiling(b))) else { break };
        let Ok(next) = search.next(None, &budget, 0).inspect_err(|&stop| stopped = Some(stop)) else { break };
        let Some(components) = next.filter(|next| cuts.iter().all(|known| known.components != *next)) else { continue };
        cuts.push(Cut {
            ids: components.iter().map(|&id| study.component(id).reference()).collect(),
            probability: super::union::all_out(study, &components),
            components,
        });
    }
    cuts.sort_by(|a, b| b.probability.total_cmp(&a.probability).then_with(|| a.components.cmp(&b.components)));
    let left_out = cuts.drain(how_many.min(cuts.len())..).next().map_or(0.0, |cut| cut.probability);
    let unfound = searches.iter_mut().map(|search| Some(ceiling(search)).filter(|_| !search.1.is_exhausted()));
    LikeliestCuts { cuts, others_below: unfound.flatten().sum::<f64>().max(left_out), stopped }
}
