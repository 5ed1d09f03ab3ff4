//! The ways in which a problem may go beyond two-way links, routes for everyone, and one budget.

use strum::{Display, VariantArray};

/// A cut family runs on a problem with an extension only if it [supports](crate::Separator::supports) it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Extension {
    /// A [`Link`](crate::Link) may be one-way, and a pair leads from its first stop to its second. Distances are then
    /// not symmetric, and the [arcs](crate::Graph::arcs) of a stop are not all its links.
    Directed,
    /// A [`Pair`](crate::Pair) may have a fallback. It then needs no route, and its distance counts only up to that.
    Fallback,
    /// The objective includes the building cost. All designs stay feasible, but a further link may make one worse.
    Price,
    /// Linear rules and limits exclude some designs. A further link may make a design infeasible.
    Rules,
}

impl Extension {
    /// Every extension.
    pub const ALL: &[Self] = Self::VARIANTS;
}
