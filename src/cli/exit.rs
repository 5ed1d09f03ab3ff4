//! How a command ends.

use crate::model::{Solution, Status};

/// The documented exit codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    Infeasible = 3,
    NoDesign = 4,
}

impl Exit {
    pub fn of(solution: &Solution) -> Self {
        Self::after(solution.status, solution.value())
    }

    /// `value` is that of the best design or line plan, and infinite without one.
    pub fn after(status: Status, value: f64) -> Self {
        match status {
            Status::Infeasible => Self::Infeasible,
            _ if value.is_finite() => Self::Done,
            _ => Self::NoDesign,
        }
    }
}
