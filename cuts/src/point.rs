//! What a separator is shown.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::problem::Problem;
use crate::tolerance;

/// What a node of the search has decided about a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LinkState {
    /// 0 ≤ x ≤ 1.
    Free,
    /// x = 1.
    Built,
    /// x = 0.
    Excluded,
}

/// How much the distance families may save on their flows. Their cuts are valid either way, and only less violated.
#[derive(Clone, Copy, Debug)]
pub struct FlowEffort<'a> {
    /// The share of a distance that may be lost to rounded lengths.
    pub length_error: f64,
    /// Each augmenting path carries at least this much, whatever its capacity. So a flow needs few paths.
    pub min_augmentation: f64,
    /// A batch whose flows miss no more than this on average within their corridor is not solved again in a wider one.
    pub max_unsent: f64,
    /// The groups to separate, in rising order; `None` for all.
    pub sample: Option<&'a [usize]>,
    /// Whether each flow is confined to the stops near its shortest path.
    pub uses_corridors: bool,
    /// A larger corridor is narrowed, even if its flows then do not fit. Their cuts claim smaller detours, but on a very
    /// large map far more pairs get one.
    pub max_corridor_stops: usize,
    /// Whether each link of a bundle keeps its own price, which a certificate needs.
    pub prices_each_link: bool,
}

impl FlowEffort<'_> {
    /// The most violated cut for every group.
    pub const FULL: Self = Self {
        length_error: 0.0,
        min_augmentation: 2.0 * tolerance::FLOW,
        max_unsent: 0.0,
        sample: None,
        uses_corridors: true,
        max_corridor_stops: usize::MAX,
        prices_each_link: false,
    };
}

/// A value for each variable of the LP.
#[derive(Clone, Copy, Debug)]
pub struct Values<'a> {
    /// Per link.
    pub x: &'a [f64],
    /// Per arc of the problem's [`Orientation`](crate::engine::Orientation); empty if it has none.
    pub arcs: &'a [f64],
    /// Per group.
    pub excess: &'a [f64],
    /// Per stop, the w of its tree by arc. Empty unless a family uses them.
    pub trees: &'a [Vec<f64>],
}

impl<'a> Values<'a> {
    /// Those of an LP without arcs and trees.
    pub fn new(x: &'a [f64], excess: &'a [f64]) -> Self {
        Self { x, arcs: &[], excess, trees: &[] }
    }
}

/// The parts of a [`Point`].
#[derive(Clone, Copy)]
pub struct PointData<'a> {
    /// The problem.
    pub problem: &'a Problem,
    /// The LP's variables.
    pub values: Values<'a>,
    /// The objective there.
    pub value: f64,
    /// The best design so far, with its objective.
    pub incumbent: Option<(&'a [bool], f64)>,
    /// One state per link.
    pub states: &'a [LinkState],
    /// 0 at the root.
    pub depth: usize,
    /// Whether the threads of the current rayon pool are free to help.
    pub parallel: bool,
    /// For the distance families.
    pub effort: FlowEffort<'a>,
    /// The built-in families add the arcs that their searches have looked at, so that the engine knows their work.
    pub arcs_scanned: &'a AtomicUsize,
    /// Whether a limit has been reached.
    pub should_stop: &'a (dyn Fn() -> bool + Sync),
}

/// A solution of the LP at one node of the search. On all but small problems it is only nearly optimal, and no vertex.
#[derive(Clone, Copy)]
pub struct Point<'a>(PointData<'a>);

impl<'a> From<PointData<'a>> for Point<'a> {
    fn from(data: PointData<'a>) -> Self {
        Self(data)
    }
}

impl<'a> Point<'a> {
    /// The graph, the demand and the budget.
    pub fn problem(&self) -> &'a Problem {
        self.0.problem
    }

    /// How much of each link is built, from 0 to 1.
    pub fn x(&self) -> &'a [f64] {
        self.0.values.x
    }

    /// The distance variable θ of each of [`Problem::groups`].
    pub fn excess(&self) -> &'a [f64] {
        self.0.values.excess
    }

    /// The variables w of the tree of `root`, by [arc](Problem::arc). In a design, w is 1 where the shortest route from the root
    /// to the arc's head ends with that arc, and otherwise 0.
    ///
    /// It is empty unless the stop [has a tree](Problem::has_tree) and the family [uses trees](crate::Separator::uses_trees).
    pub fn tree(&self, root: usize) -> &'a [f64] {
        self.0.values.trees.get(root).map_or(&[], Vec::as_slice)
    }

    /// The LP's objective value, in the units of a solution's.
    pub fn value(&self) -> f64 {
        self.0.value
    }

    /// Per link, whether the best design so far has it. A cut must hold for worse designs too.
    pub fn incumbent(&self) -> Option<&'a [bool]> {
        self.0.incumbent.map(|(design, _)| design)
    }

    /// The objective value of that design; infinite without one.
    pub fn incumbent_value(&self) -> f64 {
        self.0.incumbent.map_or(f64::INFINITY, |(_, value)| value)
    }

    /// The node's bounds on each link. A cut that relies on them must be [`crate::Cut::local`].
    pub fn states(&self) -> &'a [LinkState] {
        self.0.states
    }

    /// The node's depth, 0 at the root.
    pub fn depth(&self) -> usize {
        self.0.depth
    }

    /// Whether the solve is out of time. A slow separator should ask now and then, and return early.
    pub fn should_stop(&self) -> bool {
        (self.0.should_stop)()
    }

    pub(crate) fn values(&self) -> Values<'a> {
        self.0.values
    }

    pub(crate) fn count_scanned(&self, arcs: usize) {
        self.0.arcs_scanned.fetch_add(arcs, Relaxed);
    }

    pub(crate) fn effort(&self) -> FlowEffort<'a> {
        self.0.effort
    }

    pub(crate) fn is_parallel(&self) -> bool {
        self.0.parallel
    }
}
