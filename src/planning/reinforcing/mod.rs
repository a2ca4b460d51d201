//! Which new line, device or quicker repair saves most, and the best set within a budget.

mod budget;
mod new_lines;
mod result;
mod savings;
mod site;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashSet;

pub(crate) use self::result::Work;
pub(super) use self::savings::difference;
use self::{budget::Chooser, savings::Appraiser, site::Site};
pub use self::{
    new_lines::NewLines,
    result::{Appraisal, Chosen, Merit, Reinforcement},
};
use super::Judge;
use crate::{
    base::{Code, Diagnostic, Result, Settings},
    composite,
    input::{Candidate, Candidates},
    model::{Availability, Study},
};

/// With a budget, the share of a time limit that goes to the ranking.
const RANKING_SHARE: f64 = 0.6;

/// What is asked of the candidates.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReinforceOptions {
    /// Adds a candidate for every plausible new line.
    pub new_lines: Option<NewLines>,
    /// The availability of those, and of any other new branch that has no failure data.
    pub line_reliability: Option<Availability>,
    /// Also finds the best set that costs no more than this. Where no candidate has a cost, it is their number.
    pub budget: Option<f64>,
}

/// Ranks the candidates by what each saves alone.
///
/// With a budget it also chooses a set, allowing for candidates that overlap or that help only together.
/// A limit or a cancellation is no error: the result then holds the candidates that were examined.
pub fn reinforce(
    study: &Study,
    candidates: &Candidates,
    judge: &Judge,
    options: &ReinforceOptions,
    settings: &Settings,
) -> Result<Reinforcement> {
    settings.check()?;
    let (mut all, mut notes) = (candidates.candidates.clone(), Vec::new());
    if let Some(new_lines) = &options.new_lines {
        let are_ties = matches!(judge, Judge::Interruptions(_)) && study.network().has_switchgear();
        let (mut proposed, assumed) = new_lines.propose(study, options.line_reliability, are_ties)?;
        let mut ids: FxHashSet<String> = all.iter().map(|own| own.id.clone()).collect();
        for candidate in &mut proposed {
            while !ids.insert(candidate.id.clone()) {
                candidate.id += "'";
            }
        }
        all.append(&mut proposed);
        notes = assumed;
    }
    check(&all, options.budget)?;
    if study.network().groups.iter().any(|group| group.is_derived) {
        notes.push("The groups of parallel circuits stay as they are: a new line joins none.".to_owned());
    }
    let site = &Site::new(study, all, options.line_reliability)?;
    let (appraiser, mut warnings) = (&Appraiser { site, judge }, site.warnings.clone());
    let is_monotone = match judge {
        Judge::Connectivity => true,
        Judge::Interruptions(_) => false,
        // A new line may close the first loop, so the grid as it is cannot vouch for DC flow.
        Judge::Composite(own) => {
            composite::outline(study, own, settings)?.is_monotone && own.flow != composite::Flow::Dc
        }
    };
    let base = judge.outline(study, settings)?;
    warnings.extend(base.warnings);
    notes.extend(base.notes);
    warnings.extend(idle(site, judge));

    let share = if options.budget.is_some() { RANKING_SHARE } else { 1.0 };
    let ranking = Settings { control: settings.control.with_share_of_time(share), ..settings.clone() };
    let (savings, _, stop) =
        appraiser.savings((&[], base.figure), &Vec::from_iter(0..site.projects.len()), &ranking)?;
    let appraisal = |&(position, saved): &(usize, crate::base::Estimate)| {
        let (project, value) =
            (&site.projects[position], base.figure.plus(saved.scaled(-1.0)).map(|value| value.max(0.0)));
        let ((label, works), Candidate { id, cost, .. }) = (site.works(project), &project.candidate);
        Appraisal { id: id.clone(), label, value, saved, cost: *cost, position, works }
    };
    let (unexamined, mut stopped) = (site.projects.len() - savings.len(), stop.or(base.stop));
    let mut choose = |budget: f64| {
        let choice = Chooser::new(appraiser, base.figure, budget, is_monotone && only_improve(site), settings)
            .choose(&savings)?;
        let (ids, optimal) =
            (choice.set.iter().map(|&at| site.projects[at].candidate.id.clone()), choice.is_optimal && unexamined == 0);
        let saved = if choice.set.is_empty() { 0.0.into() } else { difference(base.figure, choice.value) };
        stopped = stopped.or(choice.stop);
        Ok::<_, crate::base::Error>(Chosen {
            ids: ids.collect(),
            value: choice.value,
            saved,
            cost: site.cost(&choice.set),
            budget,
            optimal,
        })
    };
    let mut result = Reinforcement {
        objective: judge.objective(),
        base: base.figure,
        candidates: savings.iter().map(appraisal).collect(),
        ranked_by: Merit::Saved,
        chosen: options.budget.map(&mut choose).transpose()?,
        unexamined,
        stopped,
        notes,
        all_warnings: judge.input_warnings(study).and(candidates.warnings()).and(&warnings),
        warnings,
        name: study.network().name.clone(),
    };
    result.rank_by(Merit::Saved);
    Ok(result)
}

fn check(candidates: &[Candidate], budget: Option<f64>) -> Result<()> {
    let unpriced =
        candidates.iter().find(|own| own.cost.is_none()).filter(|_| candidates.iter().any(|own| own.cost.is_some()));
    let refusal = match (budget, unpriced) {
        _ if candidates.is_empty() => {
            Diagnostic::new(Code::Empty, "there are no candidates").with_help("list some, or ask for new lines")
        }
        (Some(budget), _) if budget.is_nan() || budget < 0.0 => {
            Diagnostic::new(Code::InvalidSetting, format!("the budget is {budget}")).with_help("give 0 or more")
        }
        (Some(_), Some(own)) => {
            Diagnostic::new(Code::MissingValue, format!("{} has no cost, so no budget can hold it", own.id))
                .with_help("give every candidate a cost, or give none and let the budget count them")
                .at(own.place.clone())
        }
        _ => return Ok(()),
    };
    Err(refusal.into())
}

/// Whether every project only adds branches or makes failures rarer or shorter.
fn only_improve(site: &Site<'_>) -> bool {
    site.projects.iter().flat_map(|project| &project.candidate.changes).all(|change| change.only_lessens())
}

/// Says that ties save nothing under a model that never closes them.
fn idle(site: &Site<'_>, judge: &Judge) -> Option<Diagnostic> {
    let mut candidates = site.projects.iter().map(|project| &project.candidate);
    let has_switchgear = |own: &&Candidate| {
        own.branches.iter().any(|new| new.branch.is_normally_open())
            || own.changes.iter().any(|change| change.is_of_operation())
    };
    let first = candidates.find(has_switchgear).filter(|_| !matches!(judge, Judge::Interruptions(_)))?;
    let message = format!("{} is about protection or switching, which this model does not see", first.id);
    Some(Diagnostic::new(Code::Ignored, message).with_help("judge it by interruptions").at(first.place.clone()))
}
