//! The table of all heuristics.

use super::heuristic::Heuristic;
use super::{annealing, forests, loads, polishing, reverse_deletion, rins};
use crate::engine::shared::Search;

/// Makes a worker's heuristic; `None` if it does not apply to the problem.
type Constructor = fn(&Search<'_>) -> Option<Box<dyn Heuristic>>;

/// They start in this order, which also breaks the scheduler's ties.
pub(super) const HEURISTICS: [Constructor; 6] =
    [forests::new, reverse_deletion::new, loads::new, polishing::new, rins::new, annealing::new];
