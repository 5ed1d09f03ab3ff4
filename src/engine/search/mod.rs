//! The search: [`minimise`] presolves, solves the root, restarts if that fixed much, and then lets one worker per
//! thread take nodes from a shared tree.
//!
//! The files form layers, and none uses one of a later layer:
//!
//! 1. data: `domain`, `symmetry`, `cardinality`, `incumbent`, `pool`, `formulation`, `warm_start`, `relaxation`,
//!    `pseudocosts`, `tree`, `snapshot`, `audit`, `log`, `settings` and the `context` that holds them;
//! 2. steps within a node: `propagate`, `accuracy`, `sampling`, `separate`, `node`, `branch`, `rins`, `primal`,
//!    `stabilise`, `fold` and `subtrees`;
//! 3. phases: `worker`, `root`, `explore`, `run` and `driver`.

mod accuracy;
mod audit;
mod branch;
mod cardinality;
mod context;
mod domain;
mod driver;
mod explore;
mod fold;
mod formulation;
mod incumbent;
mod log;
mod node;
mod pool;
mod primal;
mod propagate;
mod pseudocosts;
mod relaxation;
mod rins;
mod root;
mod run;
mod sampling;
mod separate;
mod settings;
pub(crate) mod snapshot;
mod stabilise;
mod subtrees;
mod symmetry;
mod tree;
mod warm_start;
mod worker;

pub(crate) use audit::DebugSolution;
pub(crate) use driver::minimise;
pub(crate) use incumbent::PrimalSolution;
pub(crate) use settings::{Role, RootWarmStart, Scope, SearchResult, Settings, Start, Statistics};
