//! The numerical tolerances of the solver, each with its reason. They are relative unless they say otherwise.
//!
//! Thresholds that only tune a technique, such as the least violation worth a cut, stand with that technique.

// What the user is promised.

/// Budgets and stretches hold to this, so that a budget of 0.3 pays for links of 0.1 and 0.2.
pub const FEASIBILITY: f64 = 1e-9;
/// The search never prunes at a smaller gap: long sums of doubles cannot tell such values apart.
pub const MIN_GAP: f64 = 1e-11;
/// A smaller requested gap counts as this. It is [`MIN_GAP`], and as much again for the last evaluation.
pub const MIN_REPORTED_GAP: f64 = 2.0 * MIN_GAP;

// Rounding in double precision.

pub use gorg_graph::tolerance::{SUM, TIE};

/// One objective computed in two ways, such as before and after presolve, agrees to this. More is an error.
pub const OBJECTIVE: f64 = 1e-9;
/// A cutoff lies this far beyond a value that it must not prune, which is ten times the least gap.
pub const CUTOFF_MARGIN: f64 = 1e-10;
/// The rounding error of a dot product, as a share of the sum of its terms' sizes.
pub const DOT_PRODUCT: f64 = 1e-13;
/// Input values this close were meant as equal: they come from one formula, such as the sines of an orb-web.
pub const EQUAL_DATA: f64 = 1e-13;
/// Lengths that a user may have typed with ten digits count as equal when a shape is recognised.
pub const SHAPE: f64 = 1e-9;
/// A spreadsheet may have cut a value that gorg wrote to about seven digits.
pub const SPREADSHEET: f64 = 1e-6;

// The LP. HiGHS meets bounds and rows to an absolute 1e-7.

/// Absolute: an x this close to 0 or 1 is integral, and is not branched on. It is ten times HiGHS's error.
pub const INTEGRALITY: f64 = 1e-6;
/// Absolute: separators take an x this close to 0 or 1 for exactly that. It is below [`INTEGRALITY`], so that they
/// see every link that the search would branch on.
pub const SUPPORT: f64 = 1e-7;
/// Absolute: a count of links this close to a whole number is not branched on, since one child would barely move.
pub const COUNT_INTEGRALITY: f64 = 0.01;
/// Absolute: less flow than this is none. Routing it would take a search and change no cut noticeably.
pub const FLOW: f64 = 1e-6;
/// Absolute, on a scaled row: HiGHS would overlook a smaller violation, and the cut would be found again forever.
pub const ROW_VIOLATION: f64 = 3e-7;
/// A coefficient below this share of its row's scale is moved to the right-hand side. HiGHS would drop it silently.
pub const COEFFICIENT: f64 = 1e-9;
/// In steps of the objective: how far above a multiple of the step a bound must be to count as the next one.
pub const STEP_MARGIN: f64 = 1e-4;

/// The tree relaxation steps in single precision, and seldom closes a smaller gap. The cut LP then takes the node.
pub const SINGLE_GAP: f64 = 3e-6;

// HiGHS's MIP solver, whose own tolerance is an absolute 1e-6.

/// HiGHS is asked for this much less than the user's gap, since the verdict rests on our evaluation and not on its own.
pub const MIP_GAP_MARGIN: f64 = 1e-9;
/// Absolute: the tolerance that HiGHS gets after it has misjudged a design.
pub const MIP_STRICT_FEASIBILITY: f64 = 1e-8;
/// A bound this far above a known design is no rounding, and discredits the run.
pub const MIP_CONTRADICTION: f64 = 1e-7;

// The heuristics, which compute in single precision and only propose designs.

/// Two distances this close may be equal but for the rounding of a few hundred additions.
pub const SINGLE_TIE: f32 = 2e-5;
/// A proposal may exceed a detour limit by this. The exact evaluation has the last word.
pub const SINGLE_DETOUR: f64 = 1e-6;
