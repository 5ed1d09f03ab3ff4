//! How to solve: the problem's side conditions, the limits and the method.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::Design;

/// Which solver runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// gorg's own branch-and-cut.
    #[default]
    BranchAndCut,
    /// The paper's model (1), one flow per pair, on HiGHS's MIP solver.
    Milp1,
    /// The paper's model (2), one flow per source, on HiGHS's MIP solver.
    Milp2,
}

/// Stops a running solve from another thread or a signal handler. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(pub(crate) Arc<AtomicBool>);

impl Interrupt {
    /// Asks the solve to return its best design now.
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Interrupt::raise`] was called.
    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Settings of a solve. Start from `Options::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Connect every stop, not just the pairs with demand.
    pub connect_all: bool,
    /// No two stops may be farther apart than this many times their distance in the whole network; at least 1.
    pub max_detour: Option<f64>,
    /// Admit only designs that every rotation of the orb-web or parametric city maps to themselves.
    pub symmetric: bool,
    /// The relative gap at which a design counts as optimal; from 0 to 1, by default 1e-6.
    pub gap: f64,
    /// Stop after this wall time.
    pub time_limit: Option<Duration>,
    /// Stop after this many nodes.
    pub node_limit: Option<u64>,
    /// Stop before the process holds this many bytes.
    pub memory_limit: Option<u64>,
    /// Stops the solve when raised.
    pub interrupt: Interrupt,
    /// The number of threads; by default one per core.
    pub threads: Option<usize>,
    /// One thread with one seed repeats exactly.
    pub seed: u64,
    /// The solver to run.
    pub method: Method,
    /// The cut families, as for `--cuts`; by default `default`.
    pub cuts: Option<String>,
    /// A feasible design to start from.
    pub start: Option<Design>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            connect_all: false,
            max_detour: None,
            symmetric: false,
            gap: 1e-6,
            time_limit: None,
            node_limit: None,
            memory_limit: None,
            interrupt: Interrupt::default(),
            threads: None,
            seed: 0,
            method: Method::default(),
            cuts: None,
            start: None,
        }
    }
}

impl Options {
    pub(crate) fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }
}
