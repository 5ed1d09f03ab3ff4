//! The search over all centroids, up to a cutoff that rises in steps.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use gorg_cuts::{Problem, tolerance};
use gorg_graph::Graph;
use rayon::iter::{ParallelBridge, ParallelIterator};

use super::network::{MAX_STOPS, Network, members};
use super::shares::Shares;
use super::solver::{Solver, Table};
use crate::engine::footprint;
use crate::model::lock;

/// Relative. Each step takes four or five times the work of the last.
pub(super) const STEP: f64 = 0.03;
/// A search that needs more work to reach the LP's bound is weaker than the LP.
const MAX_WORK_TO_LP_BOUND: f64 = 3e8;
/// Some minutes.
const MAX_WORK: f64 = 3e11;

pub(super) struct Deepening {
    /// The links that a tree may have.
    graph: Graph,
    network: Network,
    /// Each centroid that is tried with one of its neighbours, and what is known from there. No two threads share a table.
    tables: Vec<(usize, usize, Table)>,
    /// The cutoffs that are left, the next one last.
    levels: Vec<f64>,
    /// The work up to which the next step may go, and those after it.
    max_work: [f64; 2],
    pub work: f64,
}

pub(super) struct BestTree {
    /// No spanning tree has a lower objective.
    pub bound: f64,
    /// The best one that was found below the cutoff.
    pub design: Option<Vec<bool>>,
}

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

impl Deepening {
    /// From a known `bound` up to `cutoff`. `is_wanted` says whether to try a centroid with its subtree at a neighbour.
    ///
    /// Returns `None` if the network is too large, or falls apart.
    pub fn new(
        problem: &Problem,
        graph: Graph,
        is_wanted: &dyn Fn(usize, usize) -> bool,
        bound: f64,
        cutoff: f64,
    ) -> Option<Self> {
        let network = network_of(problem, &graph)?;
        let pairs =
            members(network.all).flat_map(|root| members(network.neighbours[root]).map(move |entry| (root, entry)));
        let tables =
            pairs.filter(|&(root, entry)| is_wanted(root, entry)).map(|(root, entry)| (root, entry, Table::default()));
        // Far from the bound, a cutoff says nothing about the optimum.
        let steps = std::iter::successors(Some(cutoff.min(2.0 * bound)), |level| Some(level / (1.0 + STEP)));
        // Beyond the LP's bound, its work may grow by a little more for each step than it is expected to.
        let growth = 8f64.powf((cutoff / bound - 1.0) / STEP);
        Some(Self {
            tables: tables.collect(),
            levels: steps.take_while(|&level| level > bound).chain([bound]).collect(),
            max_work: [MAX_WORK_TO_LP_BOUND, (MAX_WORK_TO_LP_BOUND * growth).min(MAX_WORK)],
            work: 0.0,
            graph,
            network,
        })
    }

    pub fn is_over(&self) -> bool {
        self.levels.is_empty()
    }

    /// Searches up to the next level; `None` if none is left. `should_give_up` is told how many bytes the search holds.
    pub fn step(
        &mut self,
        problem: &Problem,
        cutoff: f64,
        threads: usize,
        should_give_up: &(dyn Fn(u64) -> bool + Sync),
    ) -> Option<BestTree> {
        let level = self.levels.pop()?.min(cutoff);
        let network = &self.network;
        let work = AtomicU64::new(self.work as u64);
        let entries = AtomicU64::new(self.tables.iter().map(|(.., table)| table.len() as u64).sum());
        let max_work = self.max_work[0] as u64;
        let poll = |more_work: f64, more_entries: usize| {
            let add = |sum: &AtomicU64, more: u64| sum.fetch_add(more, Relaxed) + more;
            add(&work, more_work as u64) <= max_work
                && !should_give_up(footprint::subtrees(add(&entries, more_entries as u64)))
        };
        let centroids: Vec<Shares<'_>> =
            members(network.all).map(|root| Shares::new(network, network.all, root)).collect();
        let mut tasks = Vec::new();
        for (root, entry, table) in &mut self.tables {
            tasks.push(Task { shares: &centroids[*root], entry: *entry, solver: Solver::new(network, table, &poll) });
        }
        // Those with the least bound tend to take longest, and to hold the best tree.
        tasks.sort_by(|a, b| a.shares.bound.total_cmp(&b.shares.bound));
        let offset = problem.data().offset;
        // A little higher, so that the bound still reaches the level after its allowance for rounding.
        let best = search(&mut tasks, level * (1.0 + 2.0 * tolerance::SUM) - offset, threads);
        let has_given_up = tasks.iter().any(|task| task.solver.has_given_up);
        (self.work, self.max_work) = (work.load(Relaxed) as f64, [self.max_work[1]; 2]);
        let design = (!best.links.is_empty()).then(|| design_of(problem, &self.graph, &best.links));
        if has_given_up || design.is_some() || level >= cutoff {
            self.levels.clear();
            self.tables.clear();
        }
        let bound = if has_given_up { 0.0 } else { (offset + best.travel) * (1.0 - tolerance::SUM) };
        Some(BestTree { bound, design })
    }
}

pub(super) fn network_of(problem: &Problem, graph: &Graph) -> Option<Network> {
    let stops = Some(problem.stop_count()).filter(|stops| (2..=MAX_STOPS).contains(stops))?;
    let links = (0..stops).flat_map(|stop| graph.arcs(stop).iter().map(move |arc| (stop, arc.head(), arc.length())));
    let network = Network::new(stops, links, problem.pairs().iter().map(|pair| (pair.from, pair.to, pair.demand)));
    (network.reach(1, network.all) == network.all).then_some(network)
}

fn search(tasks: &mut [Task<'_>], cutoff: f64, threads: usize) -> Best {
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
    if threads > 1 {
        tasks.iter_mut().par_bridge().for_each(run)
    } else {
        tasks.iter_mut().for_each(run)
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
