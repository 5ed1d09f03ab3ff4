//! The threads of a solve.
//!
//! HiGHS fixes its number of threads per calling thread, at the first run there. A host program that uses HiGHS too
//! would therefore break our LPs on its thread, or we its runs. So all LPs are solved on threads that we start, and
//! each is joined before the solve returns.

use std::panic::resume_unwind;
use std::thread::{Builder, Scope, ScopedJoinHandle};

use tracing::{Dispatch, Span, dispatcher};

use crate::model::{Error, Result};

/// As much as a main thread has on Linux.
const STACK_BYTES: usize = 8 << 20;

/// Runs `task` in a pool of `count` new threads, which also serves its parallel iterators.
pub(crate) fn on_own_threads<T: Send>(count: usize, task: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    std::thread::scope(|scope| {
        let mut threads = Vec::new();
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(count)
            .spawn_handler(|thread| {
                threads.push(spawn(scope, || thread.run())?);
                Ok(())
            })
            .build();
        // Dropping the pool tells its threads to end.
        let result = pool.map_err(|error| cannot_start(count, error)).and_then(|pool| pool.install(task));
        threads.into_iter().for_each(join);
        result
    })
}

/// Runs `first` on this thread, and `other` on one new thread for each number from 1 to `count` − 1.
pub(crate) fn side_by_side<T: Send>(
    count: usize,
    first: impl FnOnce() -> Result<T>,
    other: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let other = &other;
    std::thread::scope(|scope| {
        let threads: Vec<_> = (1..count).map(|number| spawn(scope, move || other(number))).collect();
        let mut results = vec![first()];
        for thread in threads {
            results.push(thread.map_err(|error| cannot_start(count, error)).and_then(join));
        }
        results.into_iter().collect()
    })
}

/// Starts a thread that logs to this thread's subscriber, within its span.
fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    task: impl FnOnce() -> T + Send + 'scope,
) -> std::io::Result<ScopedJoinHandle<'scope, T>> {
    let subscriber = dispatcher::get_default(Dispatch::clone);
    let span = Span::current();
    let builder = Builder::new().name("gorg".to_owned()).stack_size(STACK_BYTES);
    builder.spawn_scoped(scope, move || dispatcher::with_default(&subscriber, || span.in_scope(task)))
}

/// Unlike the end of a scope, this also waits for the thread's destructors, which free HiGHS's scheduler.
fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|panic| resume_unwind(panic))
}

fn cannot_start(count: usize, error: impl std::fmt::Display) -> Error {
    Error::Failed(format!("cannot start {count} thread(s): {error}"))
}
