//! What a list of cuts says about the unreliability, beside the solver's value.

use super::{
    Options,
    family::{Set, Sets},
    union,
};
use crate::{
    base::{Control, Estimate, Result, Settings, threads},
    connectivity::{Solution, elimination, weather},
    graph::Adjacency,
    model::{ComponentId, ComponentKind, Study},
};

/// The steps that all the components' unions share.
const UNION_STEPS: usize = 4_000_000;

#[derive(Clone, Debug)]
pub(crate) struct Quantification {
    /// From the solver, with every unit either wholly available or wholly out, as in the cuts.
    pub unreliability: Estimate,
    /// Σ P(cut). Over every cut, it is an upper bound.
    pub rare_event: f64,
    /// 1 − Π (1 − P(cut)). Over every cut, it is a closer upper bound.
    pub esary_proschan: f64,
    /// For each component of a listed cut, the greatest first: the probability that some minimal
    /// cut that holds it is out, given that supply is lost. Cuts that are not listed count too.
    pub fussell_vesely: Vec<CutMember>,
}

#[derive(Clone, Debug)]
pub(crate) struct CutMember {
    pub component: ComponentId,
    pub id: String,
    pub kind: ComponentKind,
    pub importance: Estimate,
}

/// A cut's probability as a share of the unreliability.
pub(crate) fn share(probability: f64, unreliability: Estimate) -> Estimate {
    Estimate::exact(probability).over(unreliability).within(0.0, 1.0)
}

/// As [`cuts`](super::cuts), with the figures that the `cuts` command gives beside them: the
/// unreliability, its approximations from the cuts, and Fussell-Vesely importances.
///
/// It runs the elimination solver to `tolerance`, as in [`Settings::tolerance`]. That comes first, in
/// at most half of the time, since the search for cuts may take all that is left.
pub fn quantified_cuts(study: &Study, options: &Options, tolerance: f64) -> Result<Sets> {
    study.only_target()?;
    let settings = Settings { tolerance, control: options.control.with_share_of_time(0.5), ..Settings::default() };
    settings.check()?;
    let units = study.component_ids().filter(|&id| study.unit(id).is_some());
    let two_state = study.with_availabilities(units.map(|id| (id, study.availability(id))));
    threads::ensure();
    let solution = weather::solve(&two_state, &settings, elimination::solve)?;
    let mut cuts = super::cuts(study, options)?;
    let any_out = |(share, state): (f64, &Study)| {
        let log_none_out: f64 = cuts.iter().map(|cut| (-union::all_out(state, cut.components())).ln_1p()).sum();
        share * log_none_out.exp_m1().abs()
    };
    let figures = Quantification {
        unreliability: solution.system,
        rare_event: cuts.iter().fold(0.0, |sum, cut| sum + cut.probability()),
        esary_proschan: study.in_each_weather().into_iter().map(any_out).sum(),
        fussell_vesely: fussell_vesely(study, &cuts, &solution, &options.control),
    };
    cuts.figures = Some(figures);
    Ok(cuts)
}

fn fussell_vesely(study: &Study, cuts: &Sets, solution: &Solution, control: &Control) -> Vec<CutMember> {
    let all: Vec<Set<'_>> = cuts.iter().collect();
    let memberships =
        all.iter().zip(0_u32..).flat_map(|(cut, at)| cut.components().iter().map(move |id| (id.index(), at)));
    let holding = Adjacency::new(study.components().len(), memberships);
    let members: Vec<ComponentId> = study.component_ids().filter(|id| !holding[id.index()].is_empty()).collect();
    // Where cuts are missing the figure is bounded anyway, and the first few give its lower end.
    let steps = UNION_STEPS / members.len().max(1) / if cuts.exhaustive { 1 } else { 20 };

    let states = study.in_each_weather();
    let importance = |id: ComponentId| {
        let own: Vec<Set<'_>> = holding[id.index()].iter().map(|&at| all[at as usize]).collect();
        let steps = if control.check().is_ok() { steps } else { 0 };
        let in_state = |&(share, state): &(f64, &Study)| union::probability(state, &own, steps).scaled(share);
        let listed = states.iter().map(in_state).fold(Estimate::exact(0.0), Estimate::plus);
        // Such a cut is out whenever the component is out and critical, and only while both the
        // component and the supply are out.
        let given = solution.components[id.index()];
        let most_q = states.iter().map(|(_, state)| state.availability(id).q()).fold(0.0, f64::max);
        let least = given.improvement.map_or(most_q * given.birnbaum.lower(), Estimate::lower);
        let most = most_q * given.failed.upper();
        let out = match cuts.exhaustive {
            true if listed.is_exact() => listed,
            true => Estimate::bounded(listed.lower().max(least), listed.upper().min(most)),
            false => Estimate::bounded(listed.lower().max(least), most),
        };
        let (component, importance) = (study.component(id), out.over(solution.system).within(0.0, 1.0));
        CutMember { component: id, id: component.id.clone(), kind: component.kind(), importance }
    };
    let mut ranked: Vec<_> = members.into_iter().map(importance).collect();
    ranked.sort_by(|a, b| (b.importance.lower() as f32).total_cmp(&(a.importance.lower() as f32)));
    ranked
}
