//! Tells the user how far a long phase has come.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

/// The first line comes after this long, and each further one once the phase has grown by half, or by this much.
const MIN_MILLISECONDS: u64 = 1000;

/// A loop of known length, which logs its progress if it takes over a second. Threads may share it.
#[derive(Debug)]
pub struct Phase {
    name: &'static str,
    steps: usize,
    done: AtomicUsize,
    started: Instant,
    next_line_at: AtomicU64,
}

impl Phase {
    /// `name` says what is being done, such as "routing the demand".
    pub fn new(name: &'static str, steps: usize) -> Self {
        Self { name, steps, done: 0.into(), started: Instant::now(), next_line_at: MIN_MILLISECONDS.into() }
    }

    /// Counts `steps` as done.
    pub fn advance(&self, steps: usize) {
        let done = self.done.fetch_add(steps, Relaxed) + steps;
        let now = self.started.elapsed().as_millis() as u64;
        let postpone = |due: u64| (now >= due).then(|| now + MIN_MILLISECONDS.max(now / 2));
        if done < self.steps && self.next_line_at.fetch_update(Relaxed, Relaxed, postpone).is_ok() {
            tracing::info!("{}: {} %", self.name, 100 * done / self.steps);
        }
    }
}
