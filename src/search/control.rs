//! The clock and the other limits that all parts of one solve share.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use crate::{Interrupt, Options, Status};

/// The share of the memory limit at which the search turns depth-first, and that at which it stops.
const MEMORY_TIGHT: f64 = 0.7;
const MEMORY_FULL: f64 = 0.92;
const MEMORY_CHECK_MILLISECONDS: u64 = 20;

/// Locks a mutex. A panic elsewhere ends the solve anyway, and must not turn into a second one here.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Debug)]
pub(crate) struct Control {
    start: Instant,
    time_limit: Option<Duration>,
    /// The nanoseconds before the time limit at which to stop.
    kept_back: AtomicU64,
    interrupt: Interrupt,
    memory_limit: Option<u64>,
    next_memory_check: AtomicU64,
    memory_is_tight: AtomicBool,
    memory_is_full: AtomicBool,
}

impl Control {
    /// Starts the clock.
    pub fn new(options: &Options) -> Self {
        Self {
            start: Instant::now(),
            time_limit: options.time_limit,
            kept_back: AtomicU64::new(0),
            interrupt: options.interrupt.clone(),
            memory_limit: options.memory_limit,
            next_memory_check: AtomicU64::new(0),
            memory_is_tight: AtomicBool::new(false),
            memory_is_full: AtomicBool::new(false),
        }
    }

    pub fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.time_limit.map(|limit| limit.saturating_sub(self.start.elapsed()))
    }

    /// Leaves time, though at most half of all, for the work that follows a stop.
    pub fn keep_back(&self, time: Duration) {
        let time = time.min(self.time_limit.unwrap_or_default() / 2);
        self.kept_back.fetch_max(time.as_nanos() as u64, Relaxed);
    }

    /// The limit that has been reached. Once there is one, there always is.
    pub fn reason_to_stop(&self) -> Option<Status> {
        if self.interrupt.is_raised() {
            return Some(Status::Interrupted);
        }
        if self.time_left().is_some_and(|left| left.as_nanos() <= self.kept_back.load(Relaxed).into()) {
            return Some(Status::TimeLimit);
        }
        if self.memory_limit.is_some() {
            let now = self.start.elapsed().as_millis() as u64;
            if now >= self.next_memory_check.load(Relaxed) {
                self.next_memory_check.store(now + MEMORY_CHECK_MILLISECONDS, Relaxed);
                self.reserve(0);
            }
        }
        self.memory_is_full.load(Relaxed).then_some(Status::MemoryLimit)
    }

    pub fn should_stop(&self) -> bool {
        self.reason_to_stop().is_some()
    }

    pub fn memory_is_tight(&self) -> bool {
        self.memory_is_tight.load(Relaxed)
    }

    #[cfg(test)]
    pub fn pretend_memory_is_tight(&self) {
        self.memory_is_tight.store(true, Relaxed);
    }

    /// Counts the limit as reached if `bytes` more would not fit under it.
    pub fn reserve(&self, bytes: u64) {
        if let Some(limit) = self.memory_limit {
            let share = (resident_bytes() + bytes) as f64 / limit as f64;
            self.memory_is_tight.fetch_or(share >= MEMORY_TIGHT, Relaxed);
            self.memory_is_full.fetch_or(share >= MEMORY_FULL, Relaxed);
        }
    }
}

fn resident_bytes() -> u64 {
    let (Ok(pid), Ok(mut system)) = (sysinfo::get_current_pid(), System::new()) else { return 0 };
    let wanted = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, wanted);
    system.process(pid).map_or(0, sysinfo::Process::memory)
}
