//! Parallel work that still runs where the system lets no thread start.

use std::{
    error::Error,
    sync::{
        OnceLock, RwLock,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
    thread,
};

use rayon::{ThreadPoolBuilder, prelude::*};

use super::Control;

/// The threads that the pool will have. Zero is one for each core.
static PLANNED: AtomicUsize = AtomicUsize::new(0);

/// Has the pool start with this many threads, whenever it is first needed.
#[cfg(feature = "cli")]
pub(crate) fn plan(threads: usize) {
    PLANNED.store(threads, Relaxed);
}

/// Maps items in parallel and in order, and reports the share that is done as this stage's progress.
pub(crate) fn with_progress<I: IndexedParallelIterator, T: Send>(
    items: I,
    control: &Control,
    stage: &str,
    task: impl Fn(I::Item) -> T + Sync,
) -> Vec<T> {
    let (all, done) = (items.len() as f64, AtomicUsize::new(0));
    if all > 0.0 {
        control.report(stage, 0.0);
    }
    let report = |_: &T| control.report(stage, (done.fetch_add(1, Relaxed) + 1) as f64 / all);
    items.with_max_len(1).map(&task).inspect(report).collect()
}

/// Call it before parallel work. Where rayon's pool cannot start, which rayon answers with a
/// panic, the calling thread does the work alone.
pub(crate) fn ensure() {
    static HAS_POOL: OnceLock<bool> = OnceLock::new();
    if rayon::current_thread_index().is_some() {
        return;
    }
    let start = || match ThreadPoolBuilder::new().num_threads(PLANNED.load(Relaxed)).build_global() {
        Ok(()) => true,
        // With no cause from the system, the program has set up the pool itself.
        Err(error) => error.source().is_none(),
    };
    if !HAS_POOL.get_or_init(start) {
        // The thread stays in this pool of one for as long as it lives.
        std::mem::forget(ThreadPoolBuilder::new().num_threads(1).use_current_thread().build());
    }
}

/// Whether this many more threads can run at once. Ask before calling a library that assumes so.
pub(crate) fn can_start(count: usize) -> bool {
    let gate = RwLock::new(());
    thread::scope(|scope| {
        let closed = gate.write();
        let start = |_| thread::Builder::new().spawn_scoped(scope, || drop(gate.read())).ok();
        let started: Vec<_> = (0..count).map_while(start).collect();
        drop(closed);
        started.into_iter().filter_map(|thread| thread.join().ok()).count() == count
    })
}
