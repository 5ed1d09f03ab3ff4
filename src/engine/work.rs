//! Work units: a deterministic clock, by which heuristics are scheduled and sub-searches limited.
//!
//! A unit is roughly a nanosecond on a current core. Work is counted and never timed, so that one thread with one seed
//! repeats exactly. Only the ratios matter: a wrong weight shifts time between techniques, and changes no optimum.

use gorg_cuts::Problem;

use crate::lp::ArcCounts;
use crate::model::Control;

/// What one thread does within the time limit. That is given and not measured, so runs still repeat.
pub(super) fn within(control: &Control) -> f64 {
    control.time_limit().map_or(f64::INFINITY, |limit| limit.as_nanos() as f64)
}

/// Passing an LP to HiGHS, which copies and checks each row and factorises the basis.
pub(super) fn lp_load(rows: usize) -> f64 {
    30_000.0 + 600.0 * rows as f64
}

/// What loading takes besides for so many `terms` of cuts. It counts only for those of the dual ascent, which are long.
pub(super) fn lp_terms(terms: usize) -> f64 {
    400.0 * terms as f64
}

/// Solving an LP of `size` rows and columns. HiGHS sets up vectors of that size for each run, and each pivot passes
/// over a part of them.
pub(super) fn lp_solve(size: usize, iterations: u64) -> f64 {
    50_000.0 + 400.0 * size as f64 + iterations as f64 * lp_pivot(size)
}

/// One such pivot.
pub(super) fn lp_pivot(size: usize) -> f64 {
    2000.0 + 25.0 * size as f64
}

/// Solving an LP by the first-order method, whose passes go through so many entries of blocks and of sparse rows.
/// Setting up takes about as long as ten of them.
pub(super) fn first_order_solve([dense, sparse]: [usize; 2], passes: u64) -> f64 {
    (passes + 10) as f64 * (1.2 * dense as f64 + 5.0 * sparse as f64)
}

/// The tree relaxation, which has gone through so many `arcs`.
pub(super) fn trees(arcs: ArcCounts) -> f64 {
    (6 * arcs.in_supports + 8 * arcs.in_trees + 15 * arcs.in_searches) as f64
}

/// A round of separation whose flows have looked at so many arcs. It also takes a few searches per detour limit, and the
/// connectivity families' passes over the links.
pub(super) fn separation(problem: &Problem, arcs_scanned: usize) -> f64 {
    3.0 * arcs_scanned as f64 + (2000 * problem.detour_limits().len() + 200 * problem.links().len()) as f64
}

/// What a round on all groups is expected to take: a flow per pair, whose corridor grows with the network.
pub(super) fn separation_round(problem: &Problem) -> f64 {
    // Where few stops have demand, the pairs of a batch lie farther apart, and their corridor is wider.
    let per_pair = 400.0 + 8.0 * problem.stop_count() as f64 * problem.stops_per_terminal().sqrt();
    problem.pairs().len() as f64 * per_pair + separation(problem, 0)
}

/// With less, RINS does not get through its root. That takes a few rounds on a map that has shrunk to a fraction.
pub(super) fn least_for_rins(problem: &Problem) -> f64 {
    0.4 * separation_round(problem)
}

/// Routing all demand: a search from each stop, which costs more the more targets it has.
pub(super) fn routing(problem: &Problem) -> f64 {
    let stops = problem.stop_count() as f64;
    20.0 * (stops * stops).min(problem.pairs().len() as f64 * stops.sqrt()) + 2000.0 * stops
}

/// The table of all distances in a design, by a run of Dijkstra's algorithm from each stop.
pub(super) fn distance_table(problem: &Problem) -> f64 {
    60.0 * problem.stop_count().pow(2) as f64
}

/// Reverse deletion, which checks the conditions again after each link.
pub(super) fn reverse_delete(problem: &Problem) -> f64 {
    3.0 * separation_round(problem)
}

/// Adding or dropping one link: two rows to find the stops affected, and a part of the table to update.
pub(super) fn table_update(stops: usize) -> f64 {
    800.0 + 25.0 * stops as f64 + 0.15 * stops.pow(2) as f64
}

/// Going through so many `rows` of a table of `stops`, with what it takes to find them.
pub(super) fn table_rows(stops: usize, rows: usize) -> f64 {
    300.0 + rows as f64 * (8.0 + 0.1 * stops as f64)
}

/// One move of a local search over the bundles of `movable`, which updates the table for each link of a bundle.
pub(super) fn local_search_move(problem: &Problem, movable: &[usize]) -> f64 {
    let links: usize = movable.iter().map(|&link| problem.bundle(link).len()).sum();
    table_update(problem.stop_count()) * links as f64 / movable.len() as f64
}

/// Setting up a subproblem on so many `stops`, and the table of its distances: two searches from each. Choosing those
/// stops and lifting the result take some passes over the `whole` problem.
pub(super) fn subproblem(whole: &Problem, stops: usize) -> f64 {
    200.0 * stops.pow(2) as f64 + 30.0 * whole.links().len() as f64
}

/// A cheap forest, whose local search goes through a branch of the tree for each path. In a directed problem it
/// checks all connections for each link.
pub(super) fn cheap_forest(problem: &Problem) -> f64 {
    let links = problem.links().len() as f64;
    if problem.data().is_directed {
        links * (30.0 * links + 2.0 * problem.connections().len() as f64)
    } else {
        200.0 * links.powf(1.5)
    }
}

/// In the subtree search: the first bound of a set of `stops`, which needs all distances within it.
pub(super) fn subtree_bound(stops: usize) -> f64 {
    (300 + stops.pow(3) / 3) as f64
}

/// The shares of such a set, for which each stop also ranks the others.
pub(super) fn subtree_shares(stops: usize) -> f64 {
    subtree_bound(stops) + (2000 + 30 * stops.pow(2)) as f64
}

/// The depths from one link of its root.
pub(super) fn subtree_entry(stops: usize) -> f64 {
    (200 + 2 * stops.pow(2)) as f64
}

/// One branching on a partial subtree that may take `room` more of the `open` stops.
pub(super) fn subtree_branching(open: usize, room: usize) -> f64 {
    (80 + open * (15 + room)) as f64
}

/// A root that ends within this much work needs no designs on its way. Finding one takes a few routings.
pub(super) fn long_root(problem: &Problem) -> f64 {
    (4.0 * routing(problem)).max(1e8)
}

/// The most that one heuristic gets before the first LP, so that a bound comes within a second or so.
pub(super) const MAX_INITIAL_HEURISTIC: f64 = 3e8;
/// A forest whose local search would take longer goes without, since the least budget is wanted at once.
pub(super) const MAX_CHEAP_FOREST: f64 = 2e9;
/// On a map so large that a round on a usual sample would take longer, the samples get smaller.
pub(super) const MAX_ROUND: f64 = 3e10;
