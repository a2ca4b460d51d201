//! From a first plan to the best that can be found, with its true figures and a bound.

use std::time::Duration;

use super::{
    model::{Figure, Guide, Model, Question, Stretch},
    problem::{Plan, Problem},
    proof::prove,
    search::{Effort, Search},
    table::Table,
};
use crate::base::{Certainty, Result, Settings, Stop};

/// The shares of the time left that go to the search, and then to the bound. The rest is for the plan's figures.
const SEARCH_SHARE: f64 = 0.7;
const BOUND_SHARE: f64 = 0.4;
/// Those get this long, whatever has stopped the work.
const GRACE: Duration = Duration::from_secs(2);
/// The most times that a guide is mended and the search goes on.
const MAX_ROUNDS: u64 = 8;

pub(super) struct Found<'a> {
    pub plan: Plan,
    pub stretches: Vec<Stretch>,
    pub guide: Box<dyn Guide + 'a>,
    pub figure: Figure,
    pub at_earliest: Figure,
    pub normal: Figure,
    pub lower_bound: f64,
    pub is_optimal: bool,
    pub stop: Option<Stop>,
}

/// `plan` must meet the constraints.
pub(super) fn optimise<'a>(
    problem: &Problem<'_>,
    model: &'a dyn Model,
    plan: Plan,
    settings: &Settings,
) -> Result<Found<'a>> {
    let with_share = |share| Settings { control: settings.control.with_share_of_time(share), ..settings.clone() };
    let (search, all) = (&with_share(SEARCH_SHARE), Vec::from_iter(0..plan.len()));
    let table = Table::list(problem, model, &all, search).map(|table| table.judged(model, search));
    let (plan, guide, proven): (_, Box<dyn Guide>, _) = match table.transpose()?.flatten() {
        Some(mut table) => {
            let plan = Search::new(problem, &mut table, &plan, search.seed)
                .run(Effort::Full, &search.control.staged("searching"));
            let proof = prove(problem, &table, plan, &search.control);
            let proven =
                (table.certainty != Certainty::Sampled).then_some((proof.bound - table.slack, proof.is_complete));
            (Search::new(problem, &mut table, &proof.plan, search.seed).settled(), Box::new(table), proven)
        }
        None => {
            let mut guide = model.guide(search)?;
            (improve(problem, model, &mut *guide, plan, search)?, guide, None)
        }
    };
    let mut stop = search.control.check().err().filter(|_| proven.is_none_or(|(_, is_complete)| !is_complete));

    // A plan that was chosen by sampled figures has been lucky in them, so it is judged by fresh ones.
    let mut last = Settings { seed: settings.seed.wrapping_add(1), ..settings.clone() };
    if settings.control.is_cancelled() || settings.control.time_left().is_some_and(|left| left < GRACE) {
        last.control = settings.control.with_grace(GRACE);
    }
    let stretches = judge(problem, model, &plan, &last)?;
    let figure = total(&stretches);
    let (bound, is_complete) = match proven {
        Some(proven) => proven,
        None => {
            let limited = with_share(BOUND_SHARE);
            let bound = model.lower_bound(figure.risk.value(), &limited)?;
            stop = stop.or(limited.control.check().err());
            (bound, false)
        }
    };
    let normal = model.judge(&[(Vec::new(), std::iter::once(0..problem.slots()).collect())], &last)?[0][0];
    let at_earliest = total(&judge(problem, model, &vec![0; plan.len()], &last)?);
    let stop = stop.or(figure.stop).or(normal.stop).or(at_earliest.stop);
    let is_certain = figure.risk.certainty() != Certainty::Sampled;
    let meets_bound = figure.lost == 0.0 && bound >= figure.risk.upper() * (1.0 - 1e-9);
    let lower_bound = if is_certain { bound.min(figure.risk.lower()) } else { bound }.max(0.0);
    let is_optimal = is_certain && (is_complete || meets_bound);
    Ok(Found { plan, stretches, guide, figure, at_earliest, normal, lower_bound, is_optimal, stop })
}

/// Searches by the guide, judges the plan in truth, and lets the guide learn from that, until it has nothing to learn.
fn improve(
    problem: &Problem<'_>,
    model: &dyn Model,
    guide: &mut dyn Guide,
    mut plan: Plan,
    settings: &Settings,
) -> Result<Plan> {
    let mut best: Option<(Figure, Plan)> = None;
    for round in 0..MAX_ROUNDS {
        let (seed, control) = (settings.seed.wrapping_add(round), settings.control.staged("searching"));
        plan = Search::new(problem, guide, &plan, seed)
            .run(if round == 0 { Effort::Full } else { Effort::Brief }, &control);
        plan = Search::new(problem, guide, &plan, seed).settled();
        if control.check().is_err() {
            break;
        }
        let stretches = judge(problem, model, &plan, settings)?;
        let figure = total(&stretches);
        if control.check().is_err() {
            break;
        }
        if best.as_ref().is_none_or(|(best, _)| figure.cost() < best.cost()) {
            best = Some((figure, plan.clone()));
        }
        if round + 1 == MAX_ROUNDS || !guide.learn(&stretches, settings)? {
            break;
        }
    }
    Ok(best.map_or(plan, |(_, best)| best))
}

fn judge(problem: &Problem<'_>, model: &dyn Model, plan: &[usize], settings: &Settings) -> Result<Vec<Stretch>> {
    let questions: Vec<Question> = problem.stretches(plan).into_iter().map(|(span, out)| (out, vec![span])).collect();
    let figures = model.judge(&questions, settings)?.into_iter().flatten();
    let stretch = |((out, mut spans), figure): (Question, Figure)| Stretch { span: spans.remove(0), out, figure };
    Ok(questions.into_iter().zip(figures).map(stretch).collect())
}

fn total(stretches: &[Stretch]) -> Figure {
    stretches.iter().fold(Figure::NONE, |sum, stretch| sum.plus(stretch.figure))
}
