//! The best design so far, and the rule for what it lets the search prune.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use gorg_cuts::engine::ProblemData;
use gorg_cuts::tolerance::{MIN_GAP, OBJECTIVE, STEP_MARGIN, SUM};

use crate::engine::presolve::steps::objective_step;
use crate::model::lock;

/// A feasible design with its objective value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PrimalSolution {
    /// One flag per link.
    pub design: Vec<bool>,
    pub objective: f64,
}

impl PrimalSolution {
    /// The better of two solutions, either of which may be missing. A tie goes to `one`.
    pub fn better(one: Option<Self>, other: Option<Self>) -> Option<Self> {
        one.into_iter().chain(other).min_by(|a, b| a.objective.total_cmp(&b.objective))
    }

    /// The objective of a solution that may be missing, which is then infinite.
    pub fn objective_of(solution: Option<&Self>) -> f64 {
        solution.map_or(f64::INFINITY, |solution| solution.objective)
    }
}

/// A number that is not negative and only falls. Its bits order as it does.
#[derive(Debug)]
struct AtomicMinimum(AtomicU64);

impl AtomicMinimum {
    fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }

    fn lower_to(&self, value: f64) {
        self.0.fetch_min(value.max(0.0).abs().to_bits(), Relaxed);
    }
}

#[derive(Debug)]
pub(crate) struct Incumbent {
    /// The best solution of this problem. One known elsewhere may be better.
    solution: Mutex<Option<PrimalSolution>>,
    value: AtomicMinimum,
    /// The least bound of anything pruned.
    pruned: AtomicMinimum,
    gap: f64,
    offset: f64,
    step: Option<f64>,
}

impl Incumbent {
    /// Only designs below `objective_limit` are of interest, as when one of that value is known elsewhere.
    pub fn new(data: &ProblemData, gap: f64, objective_limit: f64) -> Self {
        Self {
            solution: Mutex::new(None),
            value: AtomicMinimum(AtomicU64::new(objective_limit.to_bits())),
            pruned: AtomicMinimum(AtomicU64::new(f64::INFINITY.to_bits())),
            // The margin covers the rounding of the final evaluation on the original instance.
            gap: (gap - MIN_GAP).max(MIN_GAP),
            offset: data.offset,
            step: objective_step(data),
        }
    }

    /// Rounds bounds up to multiples of `step`, in place of the problem's own.
    pub fn set_step(&mut self, step: Option<f64>) {
        self.step = step;
    }

    pub fn value(&self) -> f64 {
        self.value.get()
    }

    pub fn best(&self) -> Option<PrimalSolution> {
        lock(&self.solution).clone()
    }

    pub fn design(&self) -> Option<Vec<bool>> {
        self.best().map(|best| best.design)
    }

    /// Takes a feasible design, and says whether it beats all known ones.
    pub fn offer(&self, design: &[bool], value: f64) -> bool {
        let mut held = lock(&self.solution);
        let beats = |other: f64| value < other * (1.0 - SUM);
        if held.as_ref().is_none_or(|held| beats(held.objective)) {
            *held = Some(PrimalSolution { design: design.to_vec(), objective: value });
        }
        let is_better = beats(self.value());
        if is_better {
            self.value.lower_to(value);
        }
        is_better
    }

    /// Takes note of a design known elsewhere.
    pub fn limit_objective(&self, value: f64) {
        self.value.lower_to(value);
    }

    /// Takes note that designs no better than `bound` are left unsearched, so that it enters the final bound.
    pub fn leave_out(&self, bound: f64) {
        self.pruned.lower_to(self.round_up(bound));
    }

    /// Raises a bound to the next value that the objective can take.
    pub fn round_up(&self, bound: f64) -> f64 {
        match self.step {
            Some(step) if bound.is_finite() => {
                let steps = ((bound * (1.0 - MIN_GAP) - self.offset) / step).ceil();
                bound.max(self.offset + steps * step)
            }
            _ => bound,
        }
    }

    /// The least bound that [`Incumbent::prunes`], or slightly more.
    pub fn cutoff(&self) -> f64 {
        let needed = self.value() * (1.0 - self.gap);
        match self.step {
            Some(step) if needed.is_finite() => {
                let last_useful = self.offset + (((needed - self.offset) / step).ceil() - 1.0) * step;
                needed.min(last_useful + (STEP_MARGIN * step).max(OBJECTIVE * needed))
            }
            _ => needed,
        }
    }

    /// From `bound` to the best design. Without one, that is taken to lie twice as high.
    pub fn gap(&self, bound: f64) -> f64 {
        if self.value().is_finite() { self.value() - bound } else { bound }
    }

    /// The same to the cutoff, which a wide gap in the settings brings nearer.
    pub fn gap_to_cutoff(&self, bound: f64) -> f64 {
        self.gap(bound).min(self.cutoff() - bound)
    }

    /// Whether designs no better than `bound` can be left unsearched.
    pub fn prunes(&self, bound: f64) -> bool {
        self.round_up(bound) >= self.value() * (1.0 - self.gap)
    }

    /// A bound on all that has been searched or pruned.
    pub fn closed_bound(&self) -> f64 {
        self.pruned.get().min(self.value())
    }
}
