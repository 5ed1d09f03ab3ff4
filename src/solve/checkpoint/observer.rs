//! Watches a running search: saves it at intervals, trades designs, and stops it once it can be split.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use tracing::warn;

use super::share::SharedFolder;
use crate::engine::search::{Observer, PrimalSolution, Snapshot};
use crate::model::{Control, Result, lock};

/// The shared folder is listed after this share of the time so far, within these limits. Better designs come early,
/// and a cluster's file system serves everyone.
const POLL_SHARE: f64 = 0.05;
const MIN_POLL_SECONDS: f64 = 0.1;
const MAX_POLL_SECONDS: f64 = 30.0;

pub(super) struct Autosave<'a> {
    pub interval: Duration,
    pub save: Box<dyn Fn(Snapshot) -> Result<()> + Sync + 'a>,
}

pub(super) struct LongRunObserver<'a> {
    control: &'a Control,
    autosave: Option<Autosave<'a>>,
    /// The open nodes that a split needs.
    wanted_nodes: Option<usize>,
    /// Whether they count only once the search is settled.
    waits_to_settle: bool,
    /// The engine's last count of open nodes, which includes those that a better design has since pruned.
    open_nodes: AtomicUsize,
    has_enough: AtomicBool,
    duties: Mutex<Duties<'a>>,
}

/// What one worker does for all, and when it is next due.
struct Duties<'a> {
    folder: Option<SharedFolder<'a>>,
    poll_at_seconds: f64,
    saved_at_seconds: f64,
    recount_at_nodes: usize,
}

impl<'a> LongRunObserver<'a> {
    pub fn new(
        control: &'a Control,
        autosave: Option<Autosave<'a>>,
        folder: Option<SharedFolder<'a>>,
        wanted_nodes: Option<usize>,
    ) -> Self {
        let duties =
            Duties { folder, poll_at_seconds: 0.0, saved_at_seconds: 0.0, recount_at_nodes: wanted_nodes.unwrap_or(0) };
        Self {
            control,
            autosave,
            wanted_nodes,
            waits_to_settle: false,
            open_nodes: AtomicUsize::new(0),
            has_enough: AtomicBool::new(false),
            duties: Mutex::new(duties),
        }
    }

    /// The same for an executor, whose workers will not choose between the relaxations again.
    pub fn once_settled(self) -> Self {
        Self { waits_to_settle: true, ..self }
    }

    /// Whether a split has the open nodes that it needs.
    pub fn has_enough_nodes(&self) -> bool {
        self.has_enough.load(Relaxed)
    }

    /// Hands the final design to the others.
    pub fn publish(&self, solution: &PrimalSolution) {
        if let Some(folder) = &mut lock(&self.duties).folder {
            folder.publish(solution);
        }
    }

    fn trade(&self, duties: &mut Duties<'_>, best: f64, snapshot: &dyn Fn() -> Snapshot) -> Option<PrimalSolution> {
        let now = self.control.seconds();
        let folder = duties.folder.as_mut().filter(|_| now >= duties.poll_at_seconds)?;
        let found = folder.collect().filter(|found| found.objective < best);
        if folder.wants(best)
            && let Some(own) = snapshot().best
        {
            folder.publish(&own);
        }
        duties.poll_at_seconds = self.control.seconds() + (POLL_SHARE * now).clamp(MIN_POLL_SECONDS, MAX_POLL_SECONDS);
        found
    }

    fn save(&self, duties: &mut Duties<'_>, snapshot: &dyn Fn() -> Snapshot) {
        let Some(autosave) = &self.autosave else { return };
        if self.control.seconds() < duties.saved_at_seconds + autosave.interval.as_secs_f64() {
            return;
        }
        // A full disk may have room again next time, and the search is worth more than this one copy of it.
        if let Err(error) = (autosave.save)(snapshot()) {
            warn!("{error}; the search goes on, and will try again");
        }
        duties.saved_at_seconds = self.control.seconds();
    }

    fn count_open_nodes(&self, duties: &mut Duties<'_>, snapshot: &dyn Fn() -> Snapshot) {
        let open = self.open_nodes.load(Relaxed);
        let Some(wanted) = self.wanted_nodes.filter(|_| open >= duties.recount_at_nodes) else { return };
        let missing = wanted.saturating_sub(snapshot().open.len());
        self.has_enough.fetch_or(missing == 0, Relaxed);
        duties.recount_at_nodes = open + missing;
    }
}

impl Observer for LongRunObserver<'_> {
    fn observe(&self, best: f64, snapshot: &dyn Fn() -> Snapshot) -> Option<PrimalSolution> {
        // While one worker writes, the others search on.
        let mut duties = self.duties.try_lock().ok()?;
        self.save(&mut duties, snapshot);
        self.count_open_nodes(&mut duties, snapshot);
        self.trade(&mut duties, best, snapshot)
    }

    fn has_enough(&self, open_nodes: usize, is_settled: bool) -> bool {
        if is_settled || !self.waits_to_settle {
            self.open_nodes.store(open_nodes, Relaxed);
        }
        self.has_enough.load(Relaxed)
    }
}
