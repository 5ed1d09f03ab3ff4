//! The bytes that the steps take which cannot stop halfway. A search asks for them first, and ends if they do not fit.
//!
//! The factors are rough. A wrong one ends a search too soon or too late, and changes no optimum.

use gorg_cuts::engine::ProblemData;

use crate::lp::ArcCounts;

/// Presolving and indexing `data`, and routing its demand.
pub(crate) fn set_up(data: &ProblemData) -> u64 {
    (170 * data.pairs.len() + 500 * data.links.len()) as u64
}

/// One thread: its HiGHS instance whatever the size, its share of each pair, and the heuristics' tables of so many `cells`.
pub(super) fn worker(data: &ProblemData, cells: usize) -> u64 {
    ((1 << 20) + 64 * data.pairs.len() + 24 * cells) as u64
}

/// An LP of so many `rows` and `terms`, which HiGHS holds several times over.
pub(super) fn lp(rows: usize, terms: usize) -> u64 {
    (1000 * rows + 150 * terms) as u64
}

/// The tree relaxation with so many `arcs`. Each thread has a copy, and so do the root and strong branching.
pub(super) fn trees(arcs: ArcCounts, threads: usize) -> u64 {
    (128 * (2 + threads) * (arcs.in_supports + arcs.in_trees)) as u64
}

/// The subtree search with so many `entries`, and the spare places of its hash tables while they grow.
pub(super) fn subtrees(entries: u64) -> u64 {
    120 * entries
}

/// One cut of so many `terms`.
pub(super) fn cut(terms: usize) -> usize {
    160 + 16 * terms
}
