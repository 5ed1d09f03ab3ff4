//! What the bounds, the heuristics and the search have in common: the problem with its incumbent, log and audit, and
//! the node that a worker is on.

mod audit;
mod certifier;
mod context;
pub(crate) mod domain;
mod incumbent;
mod log;
mod node;
mod open_nodes;
mod penalty;
mod point;
mod propagate;
mod pseudocosts;
mod result;
mod settings;
mod showing;
mod snapshot;
mod start;
pub(crate) mod symmetry;
mod warm_start;

pub(crate) use self::audit::{Audit, DebugSolution, Reason, lost_in_presolve};
pub(crate) use self::certifier::{Certifier, Checked, Side};
pub(crate) use self::context::Search;
pub(crate) use self::incumbent::PrimalSolution;
pub(crate) use self::log::{Event, Log};
pub(crate) use self::node::{ActiveNode, Finding};
pub(crate) use self::open_nodes::{Node, NodeSelection, Tree};
pub(crate) use self::penalty::Penalty;
pub(crate) use self::point::{Point, is_fractional, is_integral, is_near};
pub(crate) use self::pseudocosts::{Candidate, Pseudocosts};
pub(crate) use self::result::{SearchResult, Statistics};
pub(crate) use self::settings::{Role, Settings};
pub(crate) use self::showing::Shown;
pub(crate) use self::snapshot::{Branching, Observer, OpenNode, Snapshot};
pub(crate) use self::start::{KeptRoot, LpSignature, RootCache, RootWarmStart, Scope, SolvedRoot, Start};
pub(crate) use self::warm_start::{SavedState, WarmStart};
