//! The best design so far, and the rule for what it lets the search discard.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use gorg_cuts::engine::ProblemData;

use super::control::lock;
use crate::presolve::steps::objective_step;

/// Sums of doubles cannot tell smaller relative differences apart.
pub(crate) const LEAST_GAP: f64 = 1e-11;

/// A number that is not negative and only falls. Its bits order as it does.
#[derive(Debug)]
struct Falling(AtomicU64);

impl Falling {
    fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }

    fn lower_to(&self, value: f64) {
        self.0.fetch_min(value.max(0.0).abs().to_bits(), Relaxed);
    }
}

#[derive(Debug)]
pub(super) struct Incumbent {
    /// The best design of this problem, with its value. One known elsewhere may be better.
    design: Mutex<Option<(Vec<bool>, f64)>>,
    value: Falling,
    /// The least bound of anything discarded.
    discarded: Falling,
    gap: f64,
    offset: f64,
    step: Option<f64>,
}

impl Incumbent {
    /// `to_beat` is the value of a design known elsewhere, or infinity.
    pub fn new(data: &ProblemData, gap: f64, to_beat: f64) -> Self {
        Self {
            design: Mutex::new(None),
            value: Falling(AtomicU64::new(to_beat.to_bits())),
            discarded: Falling(AtomicU64::new(f64::INFINITY.to_bits())),
            // The margin covers the rounding of the final evaluation on the original instance.
            gap: (gap - LEAST_GAP).max(LEAST_GAP),
            offset: data.offset,
            step: objective_step(data),
        }
    }

    /// For a problem whose LP bounds designs other than its own, which need not keep to its step.
    pub fn ignore_step(&mut self) {
        self.step = None;
    }

    pub fn value(&self) -> f64 {
        self.value.get()
    }

    pub fn best(&self) -> Option<(Vec<bool>, f64)> {
        lock(&self.design).clone()
    }

    pub fn design(&self) -> Option<Vec<bool>> {
        self.best().map(|(design, _)| design)
    }

    /// Takes a feasible design, and says whether it beats all known ones.
    pub fn offer(&self, design: &[bool], value: f64) -> bool {
        let mut held = lock(&self.design);
        let beats = |other: f64| value < other * (1.0 - LEAST_GAP / 10.0);
        if held.as_ref().is_none_or(|&(_, other)| beats(other)) {
            *held = Some((design.to_vec(), value));
        }
        let is_better = beats(self.value());
        if is_better {
            self.value.lower_to(value);
        }
        is_better
    }

    /// Takes note of a design known elsewhere.
    pub fn learn(&self, value: f64) {
        self.value.lower_to(value);
    }

    /// Takes over the bound on what an earlier run or restart has closed.
    pub fn inherit(&self, closed_bound: f64) {
        self.discarded.lower_to(closed_bound);
    }

    /// Raises a bound to the next value that the objective can take.
    pub fn round_up(&self, bound: f64) -> f64 {
        match self.step {
            Some(step) if bound.is_finite() => {
                let steps = ((bound * (1.0 - LEAST_GAP) - self.offset) / step).ceil();
                bound.max(self.offset + steps * step)
            }
            _ => bound,
        }
    }

    /// The least bound that [`Incumbent::discards`], or slightly more.
    pub fn cutoff(&self) -> f64 {
        let needed = self.value() * (1.0 - self.gap);
        match self.step {
            Some(step) if needed.is_finite() => {
                let last_useful = self.offset + (((needed - self.offset) / step).ceil() - 1.0) * step;
                needed.min(last_useful + (1e-4 * step).max(100.0 * LEAST_GAP * needed))
            }
            _ => needed,
        }
    }

    /// Whether designs no better than `bound` can be left unsearched. If so, the bound enters the final one.
    pub fn discards(&self, bound: f64) -> bool {
        let bound = self.round_up(bound);
        let discards = bound >= self.value() * (1.0 - self.gap);
        if discards {
            self.discarded.lower_to(bound);
        }
        discards
    }

    /// A bound on all that has been searched or discarded.
    pub fn closed_bound(&self) -> f64 {
        self.discarded.get().min(self.value())
    }
}
