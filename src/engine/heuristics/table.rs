//! The table of all heuristics.

use super::heuristic::Heuristic;
use super::{forests, greedy, loads, reverse_deletion, rins, subarea_walk, table_rounding, table_walk};
use crate::engine::shared::Search;

/// Makes a worker's heuristic; `None` if it does not apply to the problem.
type Constructor = fn(&Search<'_>) -> Option<Box<dyn Heuristic>>;

/// They start in this order, which also breaks the scheduler's ties.
pub(super) const HEURISTICS: [Constructor; 8] = [
    forests::new,
    reverse_deletion::new,
    greedy::new,
    loads::new,
    table_rounding::new,
    rins::new,
    subarea_walk::new,
    table_walk::new,
];
