//! Many solves of one study.

use rayon::prelude::*;

use crate::{
    base::{Control, Result, Settings, Stop, threads},
    connectivity::analysis::{Analysis, Variants},
    model::Study,
};

/// Solves of a study this small are too short to use several threads each, and hold little memory.
const SMALL_STUDY: usize = 200;
const AT_ONCE: usize = 16;

/// Solves each item in order. At a limit it gives those done so far, which are never none.
pub(super) fn solve_each<I: Sync, T: Send>(
    study: &Study,
    control: &Control,
    stage: &str,
    items: &[I],
    solve: impl Fn(&I) -> Result<T> + Sync,
) -> Result<(Vec<T>, Option<Stop>)> {
    in_turns(at_once(study), control, stage, items, solve)
}

/// Analyses the study that `variant` makes of each item, and `read`s what is wanted from that. A limit
/// acts as in [`solve_each`].
pub(super) fn analyze_each<I: Sync, T: Send>(
    (study, variants): (&Study, &Variants<'_>),
    settings: &Settings,
    stage: &str,
    items: &[I],
    variant: impl Fn(&I) -> Study + Sync,
    read: impl Fn(&I, &Study, Analysis) -> Result<T> + Sync,
) -> Result<(Vec<T>, Option<Stop>)> {
    let solve = |batch: &&[I]| {
        let studies: Vec<Study> = batch.iter().map(&variant).collect();
        let analyses = variants.analyze(&studies, &settings.silent())?;
        batch
            .par_iter()
            .zip(&studies)
            .zip(analyses)
            .map(|((item, study), analysis)| read(item, study, analysis))
            .collect()
    };
    let batches: Vec<&[I]> = items.chunks(variants.batch()).collect();
    let at_once = if variants.batch() > 1 { rayon::current_num_threads() } else { at_once(study) };
    let (done, stop): (Vec<Vec<T>>, _) = in_turns(at_once, &settings.control, stage, &batches, solve)?;
    Ok((done.into_iter().flatten().collect(), stop))
}

fn at_once(study: &Study) -> usize {
    if study.components().len() <= SMALL_STUDY { AT_ONCE } else { 1 }
}

fn in_turns<I: Sync, T: Send>(
    at_once: usize,
    control: &Control,
    stage: &str,
    items: &[I],
    solve: impl Fn(&I) -> Result<T> + Sync,
) -> Result<(Vec<T>, Option<Stop>)> {
    threads::ensure();
    let mut done = Vec::with_capacity(items.len());
    for chunk in items.chunks(at_once) {
        if !done.is_empty()
            && let Err(stop) = control.check()
        {
            return Ok((done, Some(stop)));
        }
        control.report(stage, done.len() as f64 / items.len() as f64);
        // Even a lone item goes to the pool, or each of its parallel steps would have to wake that.
        for outcome in rayon::scope(|_| chunk.par_iter().map(&solve).collect::<Vec<_>>()) {
            done.push(outcome?);
        }
    }
    Ok((done, None))
}
