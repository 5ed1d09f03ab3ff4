//! What a search knows beforehand.

use std::sync::{Arc, Mutex};

use gorg_cuts::engine::ProblemData;
use gorg_cuts::{LinkState, Problem};

use super::audit::Reason;
use super::incumbent::PrimalSolution;
use super::penalty::Penalty;
use super::pseudocosts::Pseudocosts;
use super::snapshot::Snapshot;
use super::warm_start::WarmStart;
use crate::model::lock;

/// What is known beforehand, on the problem's own links.
#[derive(Default)]
pub(crate) struct Start {
    pub best: Option<PrimalSolution>,
    /// Designs worth repairing.
    pub hints: Vec<Vec<bool>>,
    /// No design is better than this.
    pub bound: f64,
    /// Only designs below this are of interest. It must be positive, since a bound of 0 would reach it.
    pub objective_limit: Option<f64>,
    pub scope: Scope,
    /// Those of other searches of the same subtrees, on the links that presolve keeps.
    pub pseudocosts: Pseudocosts,
}

/// Which designs a search covers.
#[derive(Default)]
pub(crate) enum Scope {
    /// All of them.
    #[default]
    Fresh,
    /// All of them, from the root of a search of the same problem with a budget no smaller.
    WarmRoot(Box<RootWarmStart>),
    /// Those that an earlier search left open.
    Resume(Snapshot),
    /// The same, for one of many such searches, which solve their root once between them.
    Subtrees(Snapshot, Arc<RootCache>),
    /// Those that agree with these states.
    Restricted(Vec<LinkState>),
}

/// What a search passes on to one with a smaller budget. That one's designs are among its own, so cuts that rest on
/// no incumbent hold for them.
pub(crate) struct RootWarmStart {
    pub(crate) signature: LpSignature,
    pub(crate) start: WarmStart,
}

/// What every node may start from.
pub(crate) struct SolvedRoot {
    pub start: Arc<WarmStart>,
    pub penalties: Vec<(Reason, Vec<Penalty>)>,
}

/// A root for further searches of the same problem with a design that is no worse.
#[derive(Clone)]
pub(crate) struct KeptRoot {
    pub solved: Arc<SolvedRoot>,
    /// A bound on the designs that its fixings leave out.
    pub closed_bound: f64,
}

#[derive(Default)]
pub(crate) struct RootCache(Mutex<Option<(LpSignature, KeptRoot)>>);

impl RootCache {
    pub fn get(&self, signature: &LpSignature) -> Option<KeptRoot> {
        lock(&self.0).as_ref().filter(|(own, _)| own == signature).map(|(_, root)| root.clone())
    }

    pub fn set(&self, signature: LpSignature, root: KeptRoot) {
        *lock(&self.0) = Some((signature, root));
    }
}

/// All that gives an LP's columns and rows their meaning, but for the budget.
#[derive(PartialEq)]
pub(crate) struct LpSignature {
    /// The links' numbers before presolve.
    original_links: Vec<usize>,
    data: ProblemData,
    groups: Vec<std::ops::Range<usize>>,
    is_oriented: bool,
    cardinality_sets: Vec<Vec<usize>>,
}

impl LpSignature {
    pub fn new(problem: &Problem, original_links: &[usize], cardinality_sets: &[Vec<usize>]) -> Self {
        Self {
            original_links: original_links.to_vec(),
            data: ProblemData { budget: 0.0, ..problem.data().clone() },
            groups: problem.groups().to_vec(),
            is_oriented: problem.orientation().is_some(),
            cardinality_sets: cardinality_sets.to_vec(),
        }
    }
}
