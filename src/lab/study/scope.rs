//! How much of the study runs.

use std::time::Duration;

/// Rings and spokes.
pub(super) type Size = (usize, usize);

/// Which orb-webs a study runs on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scope {
    pub(super) name: &'static str,
    /// Of Figure 3.
    pub(super) timed: &'static [Size],
    /// Of Figures 4 and 5, and of the price of symmetry.
    pub(super) compared: &'static [Size],
    /// Of Figure 6.
    pub(super) with_lines: Size,
    pub(super) usual_time_limit: Duration,
}

impl Scope {
    pub const FULL: Self = Self {
        name: "full",
        timed: &[(4, 4), (5, 5), (4, 8), (8, 4), (5, 8), (8, 5), (5, 10), (10, 5), (8, 8), (8, 10), (10, 8), (10, 10)],
        compared: &[(5, 5), (5, 8), (8, 5), (8, 8)],
        with_lines: (8, 8),
        usual_time_limit: Duration::from_secs(10),
    };
    pub const QUICK: Self = Self {
        name: "quick",
        timed: &[(2, 5), (3, 5), (2, 8)],
        compared: &[(2, 8), (3, 5)],
        with_lines: (4, 5),
        usual_time_limit: Duration::from_secs(1),
    };
}
