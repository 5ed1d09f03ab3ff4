//! A relaxation's solution, and how near it is to a design.

use gorg_cuts::tolerance::INTEGRALITY;

/// An x this near to 0 or 1 agrees with a design. A first-order method comes no closer than its error.
const NEAR: f64 = 0.1;

/// A fractional design, near which good ones are likely to lie.
#[derive(Clone, Debug)]
pub(crate) struct Point {
    /// Per link, from 0 to 1.
    pub x: Vec<f64>,
    /// Per link, in proportion to what branching on it is likely to gain. Empty if nothing is known.
    pub importance: Vec<f64>,
    /// The best guess at the relaxation's optimum, for choices that need no proof.
    pub estimate: f64,
}

/// Whether `x` agrees with a design that has its link `chosen`, or not.
pub(crate) fn is_near(x: f64, chosen: bool) -> bool {
    (x - f64::from(chosen)).abs() <= NEAR
}

/// Whether it agrees with neither.
pub(crate) fn is_fractional(x: f64) -> bool {
    !is_near(x, x > 0.5)
}

/// Whether there is nothing to branch on.
pub(crate) fn is_integral(x: &[f64]) -> bool {
    x.iter().all(|&x| x.min(1.0 - x) <= INTEGRALITY)
}
