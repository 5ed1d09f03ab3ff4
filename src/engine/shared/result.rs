//! What a search returns.

use serde_json::{Map, Value};

use super::incumbent::PrimalSolution;
use super::pseudocosts::Pseudocosts;
use super::snapshot::Snapshot;
use super::start::RootWarmStart;
use crate::model::{BoundsAt, Proof, Work};

pub(crate) struct SearchResult {
    pub best: Option<PrimalSolution>,
    pub proof: Proof,
    pub statistics: Statistics,
    /// The final state, if there is an observer and no limit has ended the search between two runs.
    pub snapshot: Option<Snapshot>,
    /// From a search whose role is that of a frontier's point.
    pub root_warm_start: Option<Box<RootWarmStart>>,
}

#[derive(Default)]
pub(crate) struct Statistics {
    pub root_bound: Option<f64>,
    pub nodes: u64,
    pub progress: Vec<BoundsAt>,
    pub cut_families: Vec<Work>,
    pub heuristics: Vec<Work>,
    /// That of each run.
    pub strategies: Vec<Map<String, Value>>,
    pub work_units: f64,
    /// Whether the tree relaxation bounded the nodes at the end.
    pub trees_lead: bool,
    /// As the last run left them.
    pub pseudocosts: Pseudocosts,
}
