//! Parallel work whose results keep their order.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use crate::base::{Control, Settings, threads::with_progress};

/// Maps chunks of the items. Each thread takes the first that is left, so a limit cuts off the last.
pub(super) fn in_turn<I: Sync, T: Send>(
    items: &[I],
    size: usize,
    control: &Control,
    stage: &str,
    task: impl Fn(&[I]) -> T + Sync,
) -> Vec<T> {
    let (chunks, next) = (Vec::from_iter(items.chunks(size)), AtomicUsize::new(0));
    let mut done = with_progress(chunks.par_iter(), control, stage, |_| {
        let at = next.fetch_add(1, Relaxed);
        (at, task(chunks[at]))
    });
    done.sort_unstable_by_key(|&(at, _)| at);
    done.into_iter().map(|(_, own)| own).collect()
}

/// Does one stage of several problems side by side. A single one reports its own progress.
pub(super) fn side_by_side<I: IndexedParallelIterator, T: Send>(
    items: I,
    settings: &Settings,
    stage: &str,
    task: impl Fn(I::Item, &Settings) -> T + Sync,
) -> Vec<T> {
    let silent = settings.silent();
    let (outer, inner) = if items.len() == 1 { (&silent, settings) } else { (settings, &silent) };
    with_progress(items, &outer.control, stage, |item| task(item, inner))
}

/// How many tasks to hand to the threads together, where each holds `bytes` until all have ended.
/// Their results are summed in order, so the number changes no figure.
pub(super) fn tasks_at_once(bytes: usize, control: &Control) -> usize {
    let room = (control.memory_bytes() / 32).min(100_000_000);
    (room / bytes.max(1)).clamp(1, 32)
}
