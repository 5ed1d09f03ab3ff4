//! How to solve: the problem's side conditions, the limits and the method.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use gorg_cuts::{Callback, Family};

use crate::model::limits::MAX_VALUE;
use crate::model::option_names::option;
use crate::model::{Design, Error, Grouping, Method, ProgressCallback, Result, Rule, Solver, Technique};

/// More threads than any machine has cores are a typing error.
const MAX_THREADS: usize = 4096;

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

/// Whose process a solve runs in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Process {
    /// Another program's. Its memory is not ours, and no thread may outlive the call.
    Shared,
    /// One that does this solve and then exits. All its memory counts, and it need not wait for HiGHS to notice a stop.
    Own,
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
    /// Minimise the routing cost plus this many times the building cost.
    pub price: Option<f64>,
    /// What a design must build or leave out, and its limits besides the budget.
    pub rules: Vec<Rule>,
    /// The relative gap at which a design counts as optimal; from 0 to 1, by default 1e-6.
    pub gap: f64,
    /// Stop after this wall time.
    pub time_limit: Option<Duration>,
    /// Stop after this many nodes.
    pub node_limit: Option<u64>,
    /// Stop before the solve holds this many bytes, measured as the growth of the process since the solve began.
    pub memory_limit: Option<u64>,
    /// Stops the solve when raised.
    pub interrupt: Interrupt,
    /// The number of threads; by default one per core.
    pub threads: Option<usize>,
    /// One thread with one seed repeats exactly.
    pub seed: u64,
    /// gorg's own search, or a MILP model.
    pub method: Method,
    /// What solves a MILP model, in place of the HiGHS that is built in.
    pub solver: Option<Solver>,
    /// Make the MILP model of what gorg's presolve leaves of the problem.
    pub presolve: bool,
    /// The Python that has the package of [`Options::solver`]; by default the one that `GORG_PYTHON` names, or `python3`.
    pub python: Option<PathBuf>,
    /// For the branch-and-cut, a list of cut families such as `default,-cover,partition:root`. For a MILP, one of `none`,
    /// `general`, `orbweb` and `all`. Both take `default`, which is the default.
    pub cuts: Option<String>,
    /// Cut families of your own. They count as part of `default`.
    pub families: Vec<Family>,
    /// A heuristic of your own, which is called once each node has its bound. It returns the links of a design, by their indices
    /// in the point's problem. Existing links and the rest of each project are added, and a design that is not feasible is ignored.
    pub heuristic: Option<Callback<Vec<usize>>>,
    /// A branching rule of your own. It returns a free link of the point's problem, or leaves the choice to gorg.
    pub branching: Option<Callback<usize>>,
    /// Whether pairs share the distance variables of the branch-and-cut's LP.
    pub grouping: Grouping,
    /// Techniques of the branch-and-cut to do without.
    pub without: Vec<Technique>,
    /// A feasible design to start from.
    pub start: Option<Design>,
    /// A feasible design. The solve fails with [`Error::Audit`] at the first step that wrongly excludes it.
    pub audit: Option<Design>,
    /// Hears of the bounds while the solve runs.
    pub progress: Option<ProgressCallback>,
    /// For tests: the time runs out once the limits have been polled this often, whatever the clock says.
    #[doc(hidden)]
    pub poll_limit: Option<u64>,
    /// For tests: values that take the place of the engine's own choices, by their names in a solution's strategy.
    #[doc(hidden)]
    pub strategy: serde_json::Map<String, serde_json::Value>,
    /// When the time began to count, if that was before the call. The command counts reading the input.
    pub(crate) started: Option<Instant>,
    /// The part of the time limit that the search leaves to what follows it.
    pub(crate) kept_time: Duration,
    pub(crate) process: Process,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            connect_all: false,
            max_detour: None,
            symmetric: false,
            price: None,
            rules: Vec::new(),
            gap: 1e-6,
            time_limit: None,
            node_limit: None,
            memory_limit: None,
            interrupt: Interrupt::default(),
            threads: None,
            seed: 0,
            method: Method::default(),
            solver: None,
            presolve: false,
            python: None,
            cuts: None,
            families: Vec::new(),
            heuristic: None,
            branching: None,
            grouping: Grouping::default(),
            without: Vec::new(),
            start: None,
            audit: None,
            progress: None,
            poll_limit: None,
            strategy: serde_json::Map::new(),
            started: None,
            kept_time: Duration::ZERO,
            process: Process::Shared,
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
        if let Some(price) = self.price.filter(|price| !(0.0..=MAX_VALUE).contains(price)) {
            return Err(Error::invalid(format!("the price is {price}; give a number from 0 to {MAX_VALUE:e}")));
        }
        let for_models = [("solver", self.solver.is_some()), ("presolve", self.presolve)];
        if let Some((field, _)) = for_models.iter().find(|given| given.1 && self.method == Method::BranchAndCut) {
            let (field, method) = (option(field), option("method"));
            return Err(Error::invalid(format!(
                "{field} applies to a MILP model; set {method} to milp1, milp2 or milp3"
            )));
        }
        match self.threads {
            Some(threads) if !(1..=MAX_THREADS).contains(&threads) => {
                Err(Error::invalid(format!("{threads} threads were asked for; give 1 to {MAX_THREADS}")))
            }
            _ => Ok(()),
        }
    }

    /// What is left of the time limit.
    pub(crate) fn time_left(&self) -> Option<Duration> {
        let spent = self.started.map_or(Duration::ZERO, |started| started.elapsed());
        self.time_limit.map(|limit| limit.saturating_sub(spent))
    }

    /// The same options for one of several steps, which may take `share` of the time that is left.
    pub(crate) fn for_step(&self, share: f64) -> Self {
        Self {
            time_limit: self
                .time_left()
                .map(|left| Duration::try_from_secs_f64(share * left.as_secs_f64()).unwrap_or(left)),
            started: None,
            kept_time: self.kept_time.mul_f64(share),
            ..self.clone()
        }
    }

    pub(crate) fn thread_count(&self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }
}
