//! The bounds while a solve runs.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::proof::relative_gap;

/// The bounds at one moment of a solve.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BoundsAt {
    /// Since the solve began.
    pub seconds: f64,
    /// No design is better than this.
    pub lower_bound: f64,
    /// The value of the best design so far.
    pub best: Option<f64>,
}

/// The state of a running solve.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Since the solve began.
    pub seconds: f64,
    /// No design is better than this.
    pub lower_bound: f64,
    /// The value of the best design so far.
    pub best: Option<f64>,
    /// Nodes of the search tree that were solved.
    pub nodes: u64,
}

impl Progress {
    /// (best − bound) / best; infinite without a design.
    pub fn gap(&self) -> f64 {
        relative_gap(self.best.unwrap_or(f64::INFINITY), self.lower_bound)
    }

    pub(crate) fn new(bounds: BoundsAt, nodes: u64) -> Self {
        Self { seconds: bounds.seconds, lower_bound: bounds.lower_bound, best: bounds.best, nodes }
    }
}

/// A function that a solve calls for each better design, and about once a second in between.
///
/// It runs on the solve's threads, one call at a time, and the solve waits for it. To end the solve, it can raise a
/// clone of [`crate::Options::interrupt`].
#[derive(Clone)]
pub struct ProgressCallback(Arc<dyn Fn(&Progress) + Send + Sync>);

impl ProgressCallback {
    /// Wraps `callback` for [`crate::Options::progress`].
    pub fn new(callback: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self(Arc::new(callback))
    }

    pub(crate) fn call(&self, progress: Progress) {
        (self.0)(&progress);
    }

    /// The callback for a search that covers part of a problem. `adjust` turns its figures into those of the whole.
    pub(crate) fn adjusted(&self, adjust: impl Fn(Progress) -> Progress + Send + Sync + 'static) -> Self {
        let outer = self.clone();
        Self::new(move |progress| outer.call(adjust(*progress)))
    }
}

impl fmt::Debug for ProgressCallback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ProgressCallback").finish_non_exhaustive()
    }
}
