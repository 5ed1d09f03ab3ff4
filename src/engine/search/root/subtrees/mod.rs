//! An LP-free search for the best spanning tree of a small network.
//!
//! A tree's routing cost is the sum, over its links, of the length times the demand across. That demand depends only
//! on which stops lie below the link, so the best subtree on a set of stops does not depend on the rest of the tree,
//! and can be remembered. Every tree has a centroid, below which no subtree has more than half of the stops. The
//! search tries each centroid, and splits off one subtree after another: `shares` lists the candidates, and `solver`
//! evaluates them.
//!
//! Its work grows exponentially with the cutoff. So the cutoff rises in steps (iterative deepening), and each step
//! that finds no tree is a bound.
//!
//! It ignores costs, built links and detour limits. Where designs must be trees, its value is therefore a bound,
//! and its tree is optimal if it is feasible.

mod network;
mod shares;
mod solver;
#[cfg(test)]
mod tests;

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use gorg_cuts::{Problem, tolerance};
use gorg_graph::Graph;
use rayon::iter::{ParallelBridge, ParallelIterator};

use self::network::{MAX_STOPS, Network, members};
use self::shares::Shares;
use self::solver::Solver;
use crate::engine::search::separation::Parallelism;
use crate::model::lock;

/// Relative. Each step takes four or five times the work of the last.
const STEP: f64 = 0.03;
/// A search that needs more work to reach the LP's bound is weaker than the LP.
const MAX_WORK_TO_LP_BOUND: f64 = 3e8;
/// Beyond that it gets twice as much for each such share of gap, since a search tree would grow too.
const GAP_PER_DOUBLING: f64 = 0.01;
/// Some minutes.
const MAX_WORK: f64 = 3e11;
/// With the spare places of the hash table, while it grows.
const BYTES_PER_ENTRY: u64 = 120;

pub(super) struct Request<'a> {
    pub problem: &'a Problem,
    /// The links that a tree may have.
    pub graph: &'a Graph,
    /// Whether to try a centroid with its subtree at a neighbour. Of an orbit of such pairs, one is enough.
    pub is_wanted: &'a dyn Fn(usize, usize) -> bool,
    pub lp_bound: f64,
    pub cutoff: f64,
    pub parallelism: Parallelism,
    /// Is told how many bytes the search holds.
    pub should_give_up: &'a (dyn Fn(u64) -> bool + Sync),
}

pub(super) struct BestTree {
    /// No spanning tree has a lower objective.
    pub bound: f64,
    /// The best one that was found below the cutoff.
    pub design: Option<Vec<bool>>,
}

/// One centroid with one of its neighbours. It keeps its table from step to step, and shares it with no thread.
struct Task<'a> {
    shares: &'a Shares<'a>,
    entry: usize,
    solver: Solver<'a>,
}

/// The best tree so far, as the ends of its links; or the cutoff, and no links.
#[derive(Default)]
struct Best {
    travel: f64,
    links: Vec<(usize, usize)>,
}

/// Returns `None` if the network is too large, or falls apart.
///
/// `between_steps` is told the bound and the work of each step that leaves a gap, and returns the cutoff from then on.
pub(super) fn best_tree(request: &Request<'_>, mut between_steps: impl FnMut(f64, f64) -> f64) -> Option<BestTree> {
    let Request { problem, graph, lp_bound, mut cutoff, should_give_up, .. } = *request;
    let network = network_of(problem, graph)?;
    let (work, work_limit, entries) = (AtomicU64::new(0), AtomicU64::new(0), AtomicU64::new(0));
    let poll = |more_work: f64, more_entries: usize| {
        let add = |sum: &AtomicU64, more: u64| sum.fetch_add(more, Relaxed) + more;
        add(&work, more_work as u64) <= work_limit.load(Relaxed)
            && !should_give_up(add(&entries, more_entries as u64) * BYTES_PER_ENTRY)
    };
    let centroids: Vec<Shares<'_>> =
        members(network.all).map(|root| Shares::new(&network, network.all, root)).collect();
    let mut tasks = Vec::new();
    for shares in &centroids {
        let wanted = members(network.neighbours[shares.root]).filter(|&entry| (request.is_wanted)(shares.root, entry));
        tasks.extend(wanted.map(|entry| Task { shares, entry, solver: Solver::new(&network, &poll) }));
    }
    // Those with the least bound tend to take longest, and to hold the best tree.
    tasks.sort_by(|a, b| a.shares.bound.total_cmp(&b.shares.bound));

    let offset = problem.data().offset;
    let doublings = (cutoff / lp_bound - 1.0) / GAP_PER_DOUBLING;
    let mut allowed = MAX_WORK_TO_LP_BOUND;
    let mut result = BestTree { bound: f64::NEG_INFINITY, design: None };
    for level in levels(lp_bound, cutoff) {
        let (level, work_before) = (level.min(cutoff), work.load(Relaxed));
        work_limit.store(allowed as u64, Relaxed);
        allowed = (MAX_WORK_TO_LP_BOUND * doublings.exp2()).min(MAX_WORK);
        // A little higher, so that the bound still reaches the level after its allowance for rounding.
        let best = search(&mut tasks, level * (1.0 + 2.0 * tolerance::SUM) - offset, request.parallelism);
        result.design = (!best.links.is_empty()).then(|| design_of(problem, graph, &best.links));
        if tasks.iter().any(|task| task.solver.has_given_up) {
            break;
        }
        result.bound = (offset + best.travel) * (1.0 - tolerance::SUM);
        if result.design.is_some() || level >= cutoff {
            break;
        }
        cutoff = between_steps(result.bound, (work.load(Relaxed) - work_before) as f64);
    }
    Some(result)
}

fn network_of(problem: &Problem, graph: &Graph) -> Option<Network> {
    let stops = Some(problem.stop_count()).filter(|stops| (2..=MAX_STOPS).contains(stops))?;
    let links = (0..stops).flat_map(|stop| graph.arcs(stop).iter().map(move |arc| (stop, arc.head(), arc.length())));
    let network = Network::new(stops, links, problem.pairs().iter().map(|pair| (pair.from, pair.to, pair.demand)));
    (network.reach(1, network.all) == network.all).then_some(network)
}

/// The LP's bound, and then steps that end at `cutoff`.
fn levels(lp_bound: f64, cutoff: f64) -> impl Iterator<Item = f64> {
    // Far from the bound, a cutoff says nothing about the optimum.
    let top = cutoff.min(2.0 * lp_bound);
    let steps = std::iter::successors(Some(top), |level| Some(level / (1.0 + STEP)));
    let steps: Vec<f64> = steps.take_while(|&level| level > lp_bound).collect();
    std::iter::once(lp_bound).chain(steps.into_iter().rev())
}

fn search(tasks: &mut [Task<'_>], cutoff: f64, parallelism: Parallelism) -> Best {
    let best = Mutex::new(Best { travel: cutoff, links: Vec::new() });
    let run = |Task { shares, entry, solver }: &mut Task<'_>| {
        let cutoff = lock(&best).travel;
        if shares.bound >= cutoff || !solver.poll() {
            return;
        }
        let found = solver.search(shares, 1 << *entry, cutoff);
        let mut best = lock(&best);
        if let Some(first) = found.first.filter(|_| found.value < best.travel) {
            *best = Best { travel: found.value, links: Vec::new() };
            solver.collect(shares.set, shares.root, first, &mut best.links);
        }
    };
    match parallelism {
        Parallelism::AllThreads => tasks.iter_mut().par_bridge().for_each(run),
        Parallelism::Serial => tasks.iter_mut().for_each(run),
    }
    std::mem::take(&mut lock(&best))
}

/// Takes the shortest link between each two stops of `links`.
fn design_of(problem: &Problem, graph: &Graph, links: &[(usize, usize)]) -> Vec<bool> {
    let mut design = vec![false; problem.links().len()];
    for &(from, to) in links {
        let parallel = graph.arcs(from).iter().filter(|arc| arc.head() == to);
        if let Some(arc) = parallel.min_by(|a, b| a.length().total_cmp(&b.length())) {
            design[arc.link()] = true;
        }
    }
    design
}
