//! The reduced problem, the separator trait and the cut families of the gorg solver.
//!
//! A family implements [`Separator`]: given a [`Point`] of the LP, it returns [`Cut`]s that every
//! feasible design satisfies. This crate builds without HiGHS.
//!
//! ```
//! use gorg_cuts::{Cut, Point, Separator};
//!
//! /// A stop with demand needs a link.
//! #[derive(Clone)]
//! struct Degree;
//!
//! impl Separator for Degree {
//!     fn name(&self) -> &'static str {
//!         "degree"
//!     }
//!
//!     fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
//!         let problem = point.problem();
//!         for stop in (0..problem.stop_count()).filter(|&stop| problem.community(stop).is_some()) {
//!             let links = problem.graph().arcs(stop).iter().map(|arc| (arc.link(), 1.0));
//!             let cut = Cut::at_least(1.0).links(links);
//!             if cut.violation(point) > 0.0 {
//!                 cuts.push(cut);
//!             }
//!         }
//!     }
//! }
//! ```

mod bundles;
mod callback;
mod check;
mod cut;
mod data;
mod design_values;
mod extension;
mod families;
mod groups;
mod ids;
mod orientation;
mod point;
mod problem;
mod row;
mod rows;
mod separator;
#[doc(hidden)]
pub mod tolerance;
mod trees;

pub use callback::Callback;
pub use check::{CheckFailure, Checked, Counterexample, check};
pub use cut::Cut;
pub use data::Link;
pub use extension::Extension;
pub use families::families;
pub use gorg_graph::{Arc, DetourLimit, DistanceTable, Graph, Pair, ShortestPaths};
pub use point::{LinkState, Point};
pub use problem::Problem;
pub use separator::{Family, Schedule, Separator};
pub use trees::TreeArc;

/// Budgets and stretches hold to this relative tolerance.
pub const TOLERANCE: f64 = tolerance::FEASIBILITY;

/// What the gorg engine needs besides the public items. It may change in any release.
#[doc(hidden)]
pub mod engine {
    pub use crate::bundles::Bundles;
    pub use crate::check::ever_needs_single_pairs;
    pub use crate::data::{Goal, ProblemData};
    pub use crate::design_values::DesignValues;
    pub use crate::ids::Ids;
    pub use crate::orientation::Orientation;
    pub use crate::point::{FlowEffort, PointData, Values};
    pub use crate::row::Row;
    pub use crate::rows::{Activities, Rows};

    /// The map for the engine's own keys, which need no defence against chosen collisions.
    pub type FastMap<K, V> = fxhash::FxHashMap<K, V>;
    /// The set of such keys.
    pub type FastSet<K> = fxhash::FxHashSet<K>;
    pub use fxhash::hash64;
}
