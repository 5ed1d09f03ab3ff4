//! How to solve: the problem's side conditions, the limits and the method.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use gorg_cuts::Family;

use crate::{Design, Error, Result};

/// More threads than any machine has cores are a typing error.
const MOST_THREADS: usize = 4096;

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

/// A part of the engine that can be switched off, to measure what it is worth. None changes an optimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Technique {
    /// Theorems 8 and 9, where they apply.
    Theorems,
    /// Shrinking the problem before the search.
    Presolve,
    /// Presolving again once the root has fixed many links.
    Restarts,
    /// Finding symmetries, and searching one design of each orbit.
    Symmetry,
    /// Solving a symmetric root LP on orbits first.
    Folding,
    /// Separating the root at a point that moves slowly.
    Stabilisation,
    /// Keeping cuts that have left the LP.
    CutPool,
    /// Restoring a parent's basis and cuts on a jump in the tree.
    WarmStarts,
    /// Fixing links by their reduced costs.
    ReducedCostFixing,
    /// Fixing links that the budget or connectivity decide.
    Propagation,
    /// Trying branches before choosing one.
    Probing,
    /// Branching on how many links of equal cost are built.
    Tallies,
    /// The LP-free search for the best spanning tree of a small network.
    SubtreeSearch,
    /// All primal heuristics.
    Heuristics,
    /// Simulated annealing.
    LocalSearch,
    /// Searching the links on which the LP and the best design disagree.
    NeighbourhoodSearch,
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
    /// Cut families of your own. They count as part of `default`.
    pub families: Vec<Family>,
    /// Techniques to do without.
    pub without: Vec<Technique>,
    /// A feasible design to start from.
    pub start: Option<Design>,
    /// A feasible design. The solve fails with [`Error::Audit`] at the first step that wrongly excludes it.
    pub audit: Option<Design>,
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
            families: Vec::new(),
            without: Vec::new(),
            start: None,
            audit: None,
        }
    }
}

impl Options {
    pub(crate) fn check(&self) -> Result<()> {
        if !(0.0..=1.0).contains(&self.gap) {
            return Err(Error::invalid(format!(
                "the gap is {}; give a share from 0 to 1, such as 0.01 for 1 %",
                self.gap
            )));
        }
        if let Some(detour) = self.max_detour.filter(|detour| !(detour.is_finite() && *detour >= 1.0)) {
            return Err(Error::invalid(format!("the maximum detour is {detour}; give a finite number of at least 1")));
        }
        match self.threads {
            Some(threads) if !(1..=MOST_THREADS).contains(&threads) => {
                Err(Error::invalid(format!("{threads} threads were asked for; give 1 to {MOST_THREADS}")))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }
}
