//! The search: [`minimise`] presolves, solves the root, restarts if that fixed much, and then lets one worker per
//! thread take nodes from a shared tree. It knows no particular bound and no particular heuristic.

mod branch;
mod cardinality;
mod certified;
mod driver;
mod relax;
mod run;
mod tree;
mod worker;

pub(crate) use self::certified::minimise_certified;
pub(crate) use self::driver::minimise;
pub(crate) use self::relax::relax;
pub(crate) use super::bounds::{Converged, LEAST_FLOW, Relaxations};
pub(crate) use super::shared::{
    Branching, Certifier, Checked, DebugSolution, Event, Log, Observer, OpenNode, PrimalSolution, Pseudocosts, Role,
    RootCache, RootWarmStart, Scope, SearchResult, Settings, Side, Snapshot, Start, Statistics,
};
