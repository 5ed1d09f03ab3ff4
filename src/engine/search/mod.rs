//! The search: [`minimise`] presolves, solves the root, restarts if that fixed much, and then lets one worker per
//! thread take nodes from a shared tree.
//!
//! Each part uses only those before it: `domain`, `symmetry`, `relaxation`, `shared`, `separation`, `node`, `primal`,
//! `tree`, `root`, `run` and `driver`.

mod domain;
mod driver;
mod node;
mod primal;
mod relaxation;
mod root;
mod run;
mod separation;
mod shared;
mod symmetry;
mod tree;

pub(crate) use driver::minimise;
pub(crate) use shared::{
    Branching, DebugSolution, Observer, OpenNode, PrimalSolution, Role, RootWarmStart, Scope, SearchResult, Settings,
    Snapshot, Start, Statistics,
};
