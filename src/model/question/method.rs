//! The solvers, the groupings and the techniques of the engine, by name.

use std::str::FromStr;

use strum::{Display, IntoStaticStr, VariantArray};

use crate::model::{Error, Result};

/// Which solver runs.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    serde::Serialize,
    serde::Deserialize,
    Display,
    IntoStaticStr,
    VariantArray,
)]
#[cfg_attr(feature = "commands", derive(clap::ValueEnum))]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// gorg's own branch-and-cut.
    #[default]
    BranchAndCut,
    /// The paper's model (1), one flow per pair, on a MILP solver.
    Milp1,
    /// The paper's model (2), one flow per source, on a MILP solver.
    Milp2,
    /// The tree formulation, which ties each flow of model (1) to the trees of both its ends, on a MILP solver.
    Milp3,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = Self::VARIANTS;

    /// Its name in text, which [`str::parse`] reads back.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// A MILP solver that runs through its own Python package.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize, Display, IntoStaticStr, VariantArray,
)]
#[cfg_attr(feature = "commands", derive(clap::ValueEnum))]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Solver {
    /// SCIP, from the package pyscipopt.
    Scip,
    /// Gurobi, from the package gurobipy.
    Gurobi,
    /// CPLEX, from the package cplex.
    Cplex,
    /// HiGHS, from the package highspy.
    Highs,
}

/// Whether pairs share the LP's distance variables θ. A θ per pair gives a larger LP, and some cut families need it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Display, IntoStaticStr, VariantArray)]
#[cfg_attr(feature = "commands", derive(clap::ValueEnum))]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Grouping {
    /// Groups, unless a family that runs needs single pairs.
    #[default]
    Auto,
    /// As if all families ran, so that leaving one out changes nothing else.
    AsAll,
    /// Groups. A family that needs single pairs does not run.
    Groups,
    /// Single pairs.
    Pairs,
}

impl Grouping {
    /// Every grouping.
    pub const ALL: &[Self] = Self::VARIANTS;

    /// Its name in text, which [`str::parse`] reads back.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

/// A part of the engine that can be switched off, to measure what it is worth. None changes an optimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, IntoStaticStr, VariantArray)]
#[cfg_attr(feature = "commands", derive(clap::ValueEnum))]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Technique {
    /// Theorems 8 and 9, where they apply.
    Theorems,
    /// Shrinking the problem before the search.
    Presolve,
    /// Presolving again once the root has fixed many links.
    Restarts,
    /// Finding symmetries, and searching one design of each orbit.
    Symmetry,
    /// Solving a symmetric root LP on orbits first.
    Folding,
    /// In-out separation at the root: cutting at a stability centre that follows the LP's point.
    Stabilisation,
    /// Keeping cuts that have left the LP.
    CutPool,
    /// Restoring a parent's basis and cuts on a jump in the tree.
    WarmStarts,
    /// Fixing links by their reduced costs.
    ReducedCostFixing,
    /// Fixing links that the budget or connectivity decide.
    Propagation,
    /// Trying branches before choosing one.
    #[cfg_attr(feature = "commands", value(alias = "probing"))]
    StrongBranching,
    /// Branching on how many links of equal cost are built.
    #[cfg_attr(feature = "commands", value(alias = "tallies"))]
    CardinalitySets,
    /// The LP-free search for the best spanning tree of a small network.
    SubtreeSearch,
    /// All primal heuristics.
    Heuristics,
    /// Simulated annealing.
    LocalSearch,
    /// RINS: searching the links on which the LP and the best design disagree.
    NeighbourhoodSearch,
    /// Solving all but small LPs by gorg's own first-order method, and not by HiGHS's simplex method.
    FirstOrder,
    /// Confining each pair's flow to the stops near its shortest path.
    Corridors,
    /// Rounding flows and lengths while the gap is large.
    InexactFlows,
    /// Separating a part of the pairs in each round, those that gain most more often.
    Sampling,
    /// Finding distances by a contraction hierarchy.
    Hierarchy,
    /// Building designs from the links' loads, and improving them in subareas, on large networks.
    Loads,
    /// Dropping the links that lie on no route which could match or beat today's.
    Confinement,
    /// Replacing the parts of a map that cannot change by shortcuts.
    Contraction,
    /// Merging a chain of links through stops without demand into one.
    Chains,
    /// Evaluating designs directly, without an LP, where few decisions are left on a large network.
    Enumeration,
    /// Bounding what it costs to connect the demand without an LP, and excluding the links that this rules out.
    DualAscent,
    /// The tree relaxation, which takes the place of the cut LP where it gains more for its work.
    Trees,
}

impl Technique {
    /// Every technique.
    pub const ALL: &[Self] = Self::VARIANTS;

    /// Its name in text, which [`str::parse`] reads back.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        named("method", text)
    }
}

impl FromStr for Solver {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        named("solver", text)
    }
}

impl FromStr for Grouping {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        named("grouping", text)
    }
}

/// Stored suites and records have two of them under the names `probing` and `tallies`.
impl FromStr for Technique {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim() {
            "probing" => Ok(Self::StrongBranching),
            "tallies" => Ok(Self::CardinalitySets),
            name => named("technique", name),
        }
    }
}

/// The error lists all names.
fn named<T: VariantArray + Copy + Into<&'static str>>(kind: &str, text: &str) -> Result<T> {
    let names: Vec<&str> = T::VARIANTS.iter().map(|&item| item.into()).collect();
    let found = names.iter().position(|&name| name == text.trim()).map(|index| T::VARIANTS[index]);
    found.ok_or_else(|| Error::invalid(format!("there is no {kind} '{text}'; there are {}", names.join(", "))))
}
