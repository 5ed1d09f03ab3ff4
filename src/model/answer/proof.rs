//! The one rule by which a value and a bound become a status.
//!
//! The branch-and-cut, the MILP models, merging and line planning each state what they have proved as a [`Proof`].
//! None of them chooses `optimal` or `infeasible` itself.

use gorg_cuts::tolerance::MIN_REPORTED_GAP;
use serde::{Deserialize, Serialize};

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// The design is within the requested gap of the bound.
    Optimal,
    /// A design without a proof: a heuristic's answer, or one part of a split search.
    Feasible,
    /// The time ran out.
    TimeLimit,
    /// The node limit was reached.
    NodeLimit,
    /// The memory limit was reached.
    MemoryLimit,
    /// Stopped by a signal or an [`crate::Interrupt`].
    Interrupted,
    /// No design meets the conditions.
    Infeasible,
}

/// Why a search ended with designs left to look at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Time,
    Nodes,
    Memory,
    Interrupt,
    /// The caller asked for no more, as when a search has enough open nodes to be split.
    Request,
}

/// What a search has shown about the optimum: it is no lower than `bound`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Proof {
    /// Every design was evaluated or pruned. The bound is infinite if there was none.
    Finished { bound: f64 },
    /// Some designs were neither. This proves nothing beyond the bound.
    Stopped { bound: f64, limit: Limit },
}

impl Proof {
    /// No design exists.
    pub const INFEASIBLE: Self = Self::Finished { bound: f64::INFINITY };

    pub fn bound(self) -> f64 {
        match self {
            Self::Finished { bound } | Self::Stopped { bound, .. } => bound,
        }
    }

    /// The limit that stopped the search, if one did.
    pub fn limit(self) -> Option<Limit> {
        match self {
            Self::Finished { .. } => None,
            Self::Stopped { limit, .. } => Some(limit),
        }
    }

    /// The same search, with another bound that is known to hold.
    pub fn with_bound(self, bound: f64) -> Self {
        match self {
            Self::Finished { .. } => Self::Finished { bound },
            Self::Stopped { limit, .. } => Self::Stopped { bound, limit },
        }
    }

    /// The proof for the sum of two independent objectives. It is finished only if both are.
    pub fn plus(self, other: Self) -> Self {
        let bound = self.bound() + other.bound();
        if self.limit().is_some() { self.with_bound(bound) } else { other.with_bound(bound) }
    }

    /// The status of a solve whose best design has `value`, which is infinite if there is none.
    pub fn status(self, value: f64, requested_gap: f64) -> Status {
        let has_design = value.is_finite();
        if relative_gap(value, self.bound()) <= requested_gap.max(MIN_REPORTED_GAP) {
            return Status::Optimal;
        }
        match self.limit() {
            None if !has_design && self == Self::INFEASIBLE => Status::Infeasible,
            None | Some(Limit::Request) => Status::without_proof(has_design),
            Some(Limit::Time) => Status::TimeLimit,
            Some(Limit::Nodes) => Status::NodeLimit,
            Some(Limit::Memory) => Status::MemoryLimit,
            Some(Limit::Interrupt) => Status::Interrupted,
        }
    }
}

impl Status {
    /// For a run that reached no limit and proves nothing. `feasible` would promise a design.
    pub(crate) fn without_proof(has_design: bool) -> Self {
        if has_design { Self::Feasible } else { Self::NodeLimit }
    }

    /// Whether the problem is settled: `optimal` or `infeasible`.
    pub(crate) fn is_proved(self) -> bool {
        matches!(self, Self::Optimal | Self::Infeasible)
    }
}

/// (value − bound) / value; infinite without a design.
pub(crate) fn relative_gap(value: f64, bound: f64) -> f64 {
    if value.is_infinite() {
        f64::INFINITY
    } else if bound >= value {
        0.0
    } else {
        (value - bound) / value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIMITS: [Limit; 5] = [Limit::Time, Limit::Nodes, Limit::Memory, Limit::Interrupt, Limit::Request];

    #[test]
    fn only_a_finished_search_without_a_design_is_infeasible() {
        assert_eq!(Proof::INFEASIBLE.status(f64::INFINITY, 1.0), Status::Infeasible);
        assert!(!Proof::Finished { bound: 5.0 }.status(f64::INFINITY, 1.0).is_proved());
        for limit in LIMITS {
            let stopped = Proof::Stopped { bound: f64::INFINITY, limit };
            for proof in [stopped, stopped.plus(Proof::INFEASIBLE), Proof::INFEASIBLE.plus(stopped)] {
                assert!(!proof.status(f64::INFINITY, 1.0).is_proved(), "{proof:?}");
            }
        }
    }

    #[test]
    fn optimal_rests_on_the_gap_alone() {
        let stopped = LIMITS.map(|limit| Proof::Stopped { bound: 99.0, limit });
        for proof in stopped.into_iter().chain([Proof::Finished { bound: 99.0 }]) {
            assert_eq!(proof.status(100.0, 0.01), Status::Optimal);
            assert_eq!(proof.status(99.0 + 1e-10, 0.0), Status::Optimal);
            assert!(!proof.status(100.0, 0.0099).is_proved() && !proof.status(99.0 + 1e-8, 0.0).is_proved());
        }
    }
}
