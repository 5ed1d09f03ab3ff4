//! The contract between a cut family and the engine.

use std::fmt;
use std::sync::Arc;

use crate::cut::Cut;
use crate::extension::Extension;
use crate::point::Point;
use crate::problem::Problem;

/// A family of inequalities. The engine times, filters, pools and audits what it yields.
///
/// Each thread gets a fresh clone for each problem, so a separator may keep whatever it has worked out.
pub trait Separator {
    /// Names the family in `--cuts` and in the statistics: lower-case letters, digits and hyphens.
    fn name(&self) -> &'static str;

    /// Appends cuts violated at `point`.
    ///
    /// Each must hold for every feasible design, with θ at the design's true excess; a [`Cut::local`] one only for
    /// those within [`Point::states`].
    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>);

    /// [`Separator::separate`] for a family that can fail, such as one in another language. This is what the engine
    /// calls. An error ends the solve or the check, with its message.
    fn try_separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) -> Result<(), String> {
        self.separate(point, cuts);
        Ok(())
    }

    /// One line for `gorg cuts`.
    fn summary(&self) -> &'static str {
        ""
    }

    /// Whether the family bounds the distances of single pairs. If so, each pair gets a θ of its own:
    /// group `k` is pair `k`. That makes the LP larger.
    fn needs_single_pairs(&self, _problem: &Problem) -> bool {
        false
    }

    /// Whether the family reads [`Point::tree`] and writes [`Cut::trees`]. The tree relaxation then bounds every node, and the
    /// family runs only there. Its cuts must hold however ties between routes are broken, as long as each part of a route is the
    /// route between its ends, in both directions.
    fn uses_trees(&self) -> bool {
        false
    }

    /// Whether the cuts hold where some stop [is closed](crate::Graph::is_closed). Distances then break the triangle
    /// inequality, so a family runs, and is checked, on such problems only if it says so.
    fn allows_closed_stops(&self) -> bool {
        false
    }

    /// Whether the cuts hold on problems with `extension`. A family runs, and is checked, on those only if it says so.
    fn supports(&self, _extension: Extension) -> bool {
        false
    }
}

/// Where in the tree a family runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Schedule {
    /// Nowhere.
    Never,
    /// At the root only.
    Root,
    /// At the root and at every depth that this number divides.
    Every(usize),
}

impl Schedule {
    /// Whether the family runs at `depth`.
    pub fn is_due(self, depth: usize) -> bool {
        match self {
            Self::Never => false,
            Self::Root => depth == 0,
            Self::Every(period) => depth.is_multiple_of(period),
        }
    }
}

/// A separator as the solver holds it: something to make copies from, and a schedule.
#[derive(Clone)]
pub struct Family {
    name: &'static str,
    summary: &'static str,
    schedule: Schedule,
    allows_closed_stops: bool,
    uses_trees: bool,
    extensions: Vec<Extension>,
    defines_problem: bool,
    bounds_excess: bool,
    needs_orientation: bool,
    make: Arc<dyn Fn() -> Box<dyn Separator + Send> + Send + Sync>,
}

impl Family {
    /// A family that runs at every node.
    pub fn new(separator: impl Separator + Clone + Send + Sync + 'static) -> Self {
        Self {
            name: separator.name(),
            summary: separator.summary(),
            schedule: Schedule::Every(1),
            allows_closed_stops: separator.allows_closed_stops(),
            uses_trees: separator.uses_trees(),
            extensions: Extension::ALL.iter().copied().filter(|&extension| separator.supports(extension)).collect(),
            defines_problem: false,
            bounds_excess: false,
            needs_orientation: false,
            make: Arc::new(move || Box::new(separator.clone())),
        }
    }

    /// The same family on another schedule.
    #[must_use]
    pub fn scheduled(self, schedule: Schedule) -> Self {
        Self { schedule, ..self }
    }

    /// See [`Separator::name`].
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// See [`Separator::summary`].
    pub fn summary(&self) -> &'static str {
        self.summary
    }

    /// Where the family runs.
    pub fn schedule(&self) -> Schedule {
        self.schedule
    }

    /// See [`Separator::allows_closed_stops`].
    pub fn allows_closed_stops(&self) -> bool {
        self.allows_closed_stops
    }

    /// See [`Separator::uses_trees`].
    pub fn uses_trees(&self) -> bool {
        self.uses_trees
    }

    /// See [`Separator::supports`].
    pub fn supports(&self, extension: Extension) -> bool {
        self.extensions.contains(&extension)
    }

    /// Whether the LP is not the problem without this family. It then runs at integral points whatever its schedule.
    pub fn defines_problem(&self) -> bool {
        self.defines_problem
    }

    /// A fresh separator.
    pub fn separator(&self) -> Box<dyn Separator + Send> {
        (self.make)()
    }

    /// Whether the family ties θ to x, and so gains from a stabilised point.
    #[doc(hidden)]
    pub fn bounds_excess(&self) -> bool {
        self.bounds_excess
    }

    /// Whether its cuts are on the arcs of an [`Orientation`](crate::engine::Orientation).
    #[doc(hidden)]
    pub fn needs_orientation(&self) -> bool {
        self.needs_orientation
    }

    pub(crate) fn orienting(self) -> Self {
        Self { needs_orientation: true, ..self }
    }

    pub(crate) fn bounding_excess(self) -> Self {
        Self { bounds_excess: true, ..self }
    }

    pub(crate) fn defining(self) -> Self {
        Self { defines_problem: true, ..self }
    }
}

impl fmt::Debug for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Family").field("name", &self.name).field("schedule", &self.schedule).finish_non_exhaustive()
    }
}
