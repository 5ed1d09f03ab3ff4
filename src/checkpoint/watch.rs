//! Watches a running search: saves it at intervals, trades designs, and stops it once it can be split.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use tracing::warn;

use super::share::Share;
use crate::Result;
use crate::search::snapshot::{Observer, Snapshot};
use crate::search::{Control, lock};

/// The common folder is listed after this share of the time so far, within these limits in seconds. Better designs
/// come early, and a cluster's file system serves everyone.
const POLL_SHARE: f64 = 0.05;
const POLL_LEAST: f64 = 0.1;
const POLL_MOST: f64 = 30.0;

pub(super) struct Saving<'a> {
    pub every: f64,
    pub save: &'a (dyn Fn(Snapshot) -> Result<()> + Sync),
}

pub(super) struct Watch<'a> {
    control: &'a Control,
    saving: Option<Saving<'a>>,
    /// The open nodes that a split needs.
    wanted: Option<usize>,
    /// The engine's last count of open nodes, which includes those that a better design has since made needless.
    open: AtomicUsize,
    has_enough: AtomicBool,
    chores: Mutex<Chores<'a>>,
}

/// What one worker does for all, and when it is next due.
struct Chores<'a> {
    share: Option<Share<'a>>,
    poll_at: f64,
    saved_at: f64,
    count_at: usize,
}

impl<'a> Watch<'a> {
    pub fn new(
        control: &'a Control,
        saving: Option<Saving<'a>>,
        share: Option<Share<'a>>,
        wanted: Option<usize>,
    ) -> Self {
        let chores = Chores { share, poll_at: 0.0, saved_at: 0.0, count_at: wanted.unwrap_or(0) };
        let (open, has_enough) = Default::default();
        Self { control, saving, wanted, open, has_enough, chores: Mutex::new(chores) }
    }

    /// Hands the final design to the others.
    pub fn publish(&self, design: &[bool], value: f64) {
        if let Some(share) = &mut lock(&self.chores).share {
            share.publish(design, value);
        }
    }

    fn trade(&self, chores: &mut Chores<'_>, best: f64, snapshot: &dyn Fn() -> Snapshot) -> Option<(Vec<bool>, f64)> {
        let now = self.control.seconds();
        let share = chores.share.as_mut().filter(|_| now >= chores.poll_at)?;
        let found = share.collect().filter(|&(_, value)| value < best);
        if let Some((design, value)) = share.wants(best).then(|| snapshot().best).flatten() {
            share.publish(&design, value);
        }
        chores.poll_at = self.control.seconds() + (POLL_SHARE * now).clamp(POLL_LEAST, POLL_MOST);
        found
    }

    fn save(&self, chores: &mut Chores<'_>, snapshot: &dyn Fn() -> Snapshot) {
        let is_due = |saving: &&Saving<'_>| self.control.seconds() >= chores.saved_at + saving.every;
        let Some(saving) = self.saving.as_ref().filter(is_due) else { return };
        // A full disk may have room again next time, and the search is worth more than this one copy of it.
        if let Err(error) = (saving.save)(snapshot()) {
            warn!("{error}; the search goes on, and will try again");
        }
        chores.saved_at = self.control.seconds();
    }

    fn count(&self, chores: &mut Chores<'_>, snapshot: &dyn Fn() -> Snapshot) {
        let open = self.open.load(Relaxed);
        let Some(wanted) = self.wanted.filter(|_| open >= chores.count_at) else { return };
        let lacking = wanted.saturating_sub(snapshot().open.len());
        self.has_enough.fetch_or(lacking == 0, Relaxed);
        chores.count_at = open + lacking;
    }
}

impl Observer for Watch<'_> {
    fn observe(&self, best: f64, snapshot: &dyn Fn() -> Snapshot) -> Result<Option<(Vec<bool>, f64)>> {
        // While one worker writes, the others search on.
        let Ok(mut chores) = self.chores.try_lock() else { return Ok(None) };
        self.save(&mut chores, snapshot);
        self.count(&mut chores, snapshot);
        Ok(self.trade(&mut chores, best, snapshot))
    }

    fn has_enough(&self, open_nodes: usize) -> bool {
        self.open.store(open_nodes, Relaxed);
        self.has_enough.load(Relaxed)
    }
}
