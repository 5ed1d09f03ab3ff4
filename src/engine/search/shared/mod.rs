//! What all threads of a search share: its settings, the incumbent, the open nodes, the log and the audit.

mod audit;
mod context;
mod incumbent;
mod log;
mod open_nodes;
mod pseudocosts;
mod settings;
mod snapshot;

pub(crate) use self::audit::{Audit, DebugSolution, lost_in_presolve};
pub(crate) use self::context::Search;
pub(crate) use self::incumbent::PrimalSolution;
pub(crate) use self::log::{Event, Log};
pub(crate) use self::open_nodes::{Node, NodeSelection, Tree};
pub(crate) use self::pseudocosts::Candidate;
pub(crate) use self::settings::{LpSignature, Role, RootWarmStart, Scope, SearchResult, Settings, Start, Statistics};
pub(crate) use self::snapshot::{Branching, Observer, OpenNode, Snapshot};
