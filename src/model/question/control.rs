//! The clock and the other limits that all parts of one solve share.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tracing::warn;

use super::memory::{MIN_CAPACITY_BYTES, bytes_to_answer, capacity_bytes, resident_bytes};
use crate::model::option_names::option;
use crate::model::{Error, Instance, Interrupt, Limit, Options, Process, Result};

/// The share of the memory limit at which the search turns depth-first, and that at which it stops.
const MEMORY_TIGHT: f64 = 0.7;
const MEMORY_FULL: f64 = 0.92;
/// A solve may end a fifth of its time limit late. The work that follows a stop may count on this much of it.
const OVERRUN: f64 = 0.1;
/// Work that is worth finishing goes on for this long after a stop, which is enough for all but large networks.
const MIN_GRACE: Duration = Duration::from_millis(200);
/// A thread fills no more memory than this in a millisecond, so the next look can wait until what is left may be gone.
const BYTES_PER_MILLISECOND: u64 = 4 << 20;
/// A cache, such as the warm starts of open nodes, takes at most one part in so many of the memory.
const CACHE_DIVISOR: u64 = 4;

/// Asks whether a limit has been reached.
pub(crate) type StopTest<'a> = &'a (dyn Fn() -> bool + Sync);

/// Locks a mutex. A panic elsewhere ends the solve anyway, and must not turn into a second one here.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Debug)]
pub(crate) struct Control {
    start: Instant,
    time_limit: Option<Duration>,
    /// How long before the time limit to stop.
    reserved_nanoseconds: AtomicU64,
    poll_limit: Option<u64>,
    polls: AtomicU64,
    interrupt: Interrupt,
    memory_limit: Option<u64>,
    /// What the process held for the host program when the solve began.
    host_bytes: u64,
    threads: u64,
    /// In milliseconds since the start.
    next_memory_check: AtomicU64,
    memory_is_tight: AtomicBool,
    memory_is_full: AtomicBool,
}

impl Control {
    /// Starts the clock.
    pub fn new(options: &Options) -> Self {
        let has_host_data = options.memory_limit.is_some() && options.process == Process::Shared;
        Self {
            start: options.started.unwrap_or_else(Instant::now),
            time_limit: options.time_limit,
            reserved_nanoseconds: AtomicU64::new(options.kept_time.as_nanos() as u64),
            poll_limit: options.poll_limit,
            polls: AtomicU64::new(0),
            interrupt: options.interrupt.clone(),
            memory_limit: options.memory_limit,
            host_bytes: if has_host_data { resident_bytes() } else { 0 },
            threads: options.memory_limit.map_or(1, |_| options.thread_count() as u64),
            next_memory_check: AtomicU64::new(0),
            memory_is_tight: AtomicBool::new(false),
            memory_is_full: AtomicBool::new(false),
        }
    }

    /// The limits of `options` for one step of this solve, whose memory counts from the same start.
    pub fn for_step(&self, options: &Options) -> Self {
        Self { host_bytes: self.host_bytes, ..Self::new(options) }
    }

    pub fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    pub fn time_limit(&self) -> Option<Duration> {
        self.time_limit
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.time_limit.map(|limit| limit.saturating_sub(self.start.elapsed()))
    }

    /// Leaves time, though at most half of all, for the work that follows a stop.
    pub fn reserve_time(&self, time: Duration) {
        let limit = self.time_limit.unwrap_or_default();
        let time = time.saturating_sub(limit.mul_f64(OVERRUN)).min(limit / 2);
        self.reserved_nanoseconds.fetch_max(time.as_nanos() as u64, Relaxed);
    }

    /// For a solve that has only routed the demand so far: warns if that has used up the time.
    pub fn warn_if_limit_is_too_short(&self) {
        if let Some(limit) = self.time_limit.filter(|&limit| self.start.elapsed() >= limit) {
            let seconds = self.seconds();
            warn!(
                "the time limit of {} s is too short to search: reading the instance and routing its demand took {seconds:.3} s",
                limit.as_secs_f64()
            );
        }
    }

    /// The limit that has been reached. Once there is one, there always is.
    pub fn limit_reached(&self) -> Option<Limit> {
        #[cfg(test)]
        crate::model::trials::note_poll();
        if self.interrupt.is_raised() {
            return Some(Limit::Interrupt);
        }
        let reserved = u128::from(self.reserved_nanoseconds.load(Relaxed));
        let is_out_of_time = self.time_left().is_some_and(|left| left.as_nanos() <= reserved);
        let is_out_of_polls = self.poll_limit.is_some_and(|limit| self.polls.fetch_add(1, Relaxed) >= limit);
        if is_out_of_time || is_out_of_polls {
            return Some(Limit::Time);
        }
        if self.memory_limit.is_some() && self.milliseconds() >= self.next_memory_check.load(Relaxed) {
            self.reserve_memory(0);
        }
        self.memory_is_full.load(Relaxed).then_some(Limit::Memory)
    }

    pub fn should_stop(&self) -> bool {
        self.limit_reached().is_some()
    }

    /// When to stop work that begins now, and that finishes a result: once the time is up and it has had half of the
    /// overrun, or soon after an interrupt.
    pub fn grace_period(&self) -> impl Fn() -> bool + Sync + '_ {
        let began = Instant::now();
        move || match self.limit_reached() {
            Some(Limit::Interrupt) => began.elapsed() > MIN_GRACE,
            Some(Limit::Time) => {
                self.time_limit.is_some_and(|limit| began.elapsed() > MIN_GRACE.max(limit.mul_f64(OVERRUN / 2.0)))
            }
            _ => false,
        }
    }

    pub fn memory_is_tight(&self) -> bool {
        self.memory_is_tight.load(Relaxed)
    }

    #[cfg(test)]
    pub fn pretend_memory_is_tight(&self) {
        self.memory_is_tight.store(true, Relaxed);
    }

    /// Counts the limit as reached if `bytes` more would not fit under it.
    pub fn reserve_memory(&self, bytes: u64) {
        if let Some(limit) = self.memory_limit {
            let held = self.held_bytes() + bytes;
            let wait = limit.saturating_sub(held) / (BYTES_PER_MILLISECOND * self.threads);
            self.next_memory_check.store(self.milliseconds() + 1 + wait, Relaxed);
            let share = held as f64 / limit as f64;
            self.memory_is_tight.fetch_or(share >= MEMORY_TIGHT, Relaxed);
            self.memory_is_full.fetch_or(share >= MEMORY_FULL, Relaxed);
        }
    }

    /// Refuses `instance` if even routing its demand and reporting a first design would not fit under the limit.
    pub fn check_room_for(&self, instance: &Instance) -> Result<()> {
        let Some(limit) = self.memory_limit.map(|limit| limit.max(MIN_CAPACITY_BYTES)) else { return Ok(()) };
        let more = bytes_to_answer(instance);
        let needed = self.held_bytes() + more;
        // A search stops soon enough to leave room for a small answer.
        if needed <= limit || (more as f64) < (1.0 - MEMORY_FULL) * limit as f64 {
            return Ok(());
        }
        Err(Error::invalid(format!(
            "{} links and {} pairs with demand take about {} MiB even without a search; raise {}",
            instance.links.len(),
            instance.demand.len(),
            needed.div_ceil(1 << 20),
            option("memory_limit")
        )))
    }

    fn held_bytes(&self) -> u64 {
        resident_bytes().saturating_sub(self.host_bytes)
    }

    fn milliseconds(&self) -> u64 {
        self.start.elapsed().as_millis() as u64
    }

    /// Whether a cache may grow to `bytes` on this machine, within this job's share of it, and under the limit.
    pub fn fits_cache(&self, bytes: u64) -> bool {
        let needed = bytes.saturating_mul(CACHE_DIVISOR);
        needed <= MIN_CAPACITY_BYTES || needed <= capacity_bytes().min(self.memory_limit.unwrap_or(u64::MAX))
    }
}
