//! Bounds a symmetric problem by its folded LP, which has a fraction of the size.
//!
//! The mean of a design's images is constant on each orbit of links and of pairs, has the same objective, and
//! satisfies every cut that all designs do. So the LP with one x per orbit of links, and one pair standing for each
//! orbit of pairs, bounds the whole problem. All images have the same cardinalities, so it does so below cardinality
//! branchings too, and the top of the tree can be searched folded.
//!
//! A price and the rules are linear in x, and the pairs of an orbit have one fallback, so it holds with these too.

use gorg_cuts::Problem;
use gorg_cuts::engine::{FastMap, ProblemData};
use gorg_cuts::tolerance::COUNT_INTEGRALITY;
use gorg_graph::Pair;
use petgraph::unionfind::UnionFind;
use tracing::debug;

use super::stabilise::cut_loop;
use crate::engine::search::domain::{CountRange, Decision, Direction, Domain, Variable};
use crate::engine::search::node::{Fixing, NodeSolver, NodeStatus, Penalty};
use crate::engine::search::primal::{Guide, Primal};
use crate::engine::search::relaxation::WarmStart;
use crate::engine::search::shared::{Event, Log, Search};
use crate::engine::search::symmetry::{Permutation, Symmetry};
use crate::engine::work;
use crate::model::{Result, Technique};

/// A branching is made if it prunes a child, or gains this share of the gap in both.
const MIN_GAIN: f64 = 0.03;
/// Branching pays where it ends the solve. At a larger relative gap it seldom does, and takes up to half of the time.
const MAX_GAP_TO_BRANCH: f64 = 0.002;
/// Each leaf that is left must be solved again on the full LP.
const MAX_LEAVES: usize = 48;
/// Branching ends once it has cost as much as this many rounds of separation on the whole problem.
const MAX_ROUNDS: f64 = 150.0;

/// A node of the folded tree.
pub(crate) struct Leaf {
    pub decisions: Vec<Decision>,
    pub bound: f64,
    /// The LP's optimum; empty if it did not get that far.
    x: Vec<f64>,
    penalties: Vec<Penalty>,
}

impl Leaf {
    fn domain(&self, search: &Search<'_>) -> Option<Domain> {
        let mut domain = search.global_domain();
        domain.apply_all(&self.decisions).then_some(domain)
    }
}

/// Splits the problem of `root` into leaves that may hold a better design, in rising order of bound.
pub(crate) fn search_folded(root: &NodeSolver<'_>, primal: &mut Primal<'_>) -> Result<Vec<Leaf>> {
    let search = root.search;
    let settings = search.settings.auxiliary();
    let problem = settings.index_problem(fold(search.problem, &search.symmetry));
    debug!(technique = %Technique::Folding, orbits = problem.data().orbits.len(), pairs = problem.pairs().len(), "folded");
    let log = Log::new(&settings);
    let sets = search.cardinality_sets.clone();
    let mut folded = Search::new(&problem, &settings, &log, sets, search.incumbent.value(), search.minimise);
    folded.incumbent.ignore_step();
    let mut solver = NodeSolver::new(&folded, root.parallelism);
    solver.load(&WarmStart::cold(solver.domain.clone()))?;
    FoldedTree { search, solver }.explore(root, primal)
}

struct FoldedTree<'a, 'f> {
    /// Of the whole problem.
    search: &'a Search<'a>,
    /// Of the folded one.
    solver: NodeSolver<'f>,
}

impl FoldedTree<'_, '_> {
    fn explore(&mut self, root: &NodeSolver<'_>, primal: &mut Primal<'_>) -> Result<Vec<Leaf>> {
        let search = self.search;
        let all_links = vec![1.0; search.problem.links().len()];
        let unsolved = Leaf { decisions: Vec::new(), bound: root.bound(), x: all_links, penalties: Vec::new() };
        let mut open = vec![self.solve_leaf(&unsolved, None)?];
        let mut leaves = Vec::new();
        let work_limit = self.solver.work() + MAX_ROUNDS * work::separation_round(search.problem);
        let mut rounded_at = 0.0;
        while let Some(leaf) = open.pop() {
            if leaves.is_empty() {
                search.report(leaf.bound, if leaf.decisions.is_empty() { Event::FoldedLp } else { Event::Routine });
            }
            let work_has_doubled = self.solver.work() >= 2.0 * rounded_at;
            if !search.incumbent.prunes(leaf.bound) && !leaf.x.is_empty() && work_has_doubled {
                let new_work = work::FOLDED_LP_FACTOR * (self.solver.work() - rounded_at);
                let guide = Guide { x: &leaf.x, domain: &root.domain, bound: leaf.bound };
                primal.at_root(guide, new_work / (1 + leaf.decisions.len()) as f64)?;
                rounded_at = self.solver.work();
            }
            if search.incumbent.prunes(leaf.bound) {
                continue;
            }
            let is_close = search.incumbent.cutoff() - leaf.bound <= MAX_GAP_TO_BRANCH * leaf.bound;
            let may_branch = is_close && self.solver.work() < work_limit && open.len() + leaves.len() < MAX_LEAVES;
            let children = if may_branch { self.best_children(&leaf)? } else { None };
            match children {
                Some(children) => open.extend(children),
                None => leaves.push(leaf),
            }
            open.sort_by(|a, b| b.bound.total_cmp(&a.bound));
        }
        leaves.retain(|leaf| !search.incumbent.prunes(leaf.bound));
        Ok(leaves)
    }

    fn solve_leaf(&mut self, parent: &Leaf, decision: Option<Decision>) -> Result<Leaf> {
        let search = self.search;
        let folded = self.solver.search;
        let decisions = parent.decisions.iter().copied().chain(decision).collect();
        let mut leaf = Leaf { decisions, bound: f64::INFINITY, x: Vec::new(), penalties: Vec::new() };
        let Some(domain) = leaf.domain(search) else { return Ok(leaf) };
        self.solver.enter(domain, parent.bound);
        folded.incumbent.limit_objective(search.incumbent.value());
        // Fixing would treat an orbit as all or nothing, which holds for the mean of no design.
        let status = cut_loop(&mut self.solver, &mut parent.x.clone(), Fixing::Off, &mut |solver, _| {
            // A child's bound does not hold for the whole problem.
            search.report(if decision.is_none() { solver.bound() } else { 0.0 }, Event::Routine);
            Ok(())
        })?;
        leaf.bound = self.solver.bound();
        search.audit_bound(&leaf.decisions, &self.solver.domain, None, leaf.bound, "the folded LP")?;
        if let Some(best) = folded.incumbent.best().filter(|best| best.objective < search.incumbent.value()) {
            search.offer(&best.design, "folded LP");
        }
        if let NodeStatus::Solved(_) = status {
            leaf.penalties = self.penalties_of_single_links();
            leaf.x = self.solver.lp.x().to_vec();
        }
        Ok(leaf)
    }

    /// One link moves the mean of its orbit by only its share, and so earns only that share of the orbit's penalty.
    fn penalties_of_single_links(&self) -> Vec<Penalty> {
        let folded = self.solver.search.problem;
        let mut orbit_size = vec![1.0; folded.links().len()];
        for orbit in &folded.data().orbits {
            for &link in orbit {
                orbit_size[link] = orbit.len() as f64;
            }
        }
        let base = self.solver.lp.bound();
        let share =
            |penalty: Penalty| Penalty { bound: base + (penalty.bound - base) / orbit_size[penalty.link], ..penalty };
        self.solver.penalties().into_iter().map(share).collect()
    }

    /// Full strong branching on the fractional cardinality sets. Returns the best two children if they gain enough.
    fn best_children(&mut self, leaf: &Leaf) -> Result<Option<[Leaf; 2]>> {
        let search = self.search;
        let mut best = None;
        let mut gain_to_beat = MIN_GAIN * (search.incumbent.cutoff() - leaf.bound);
        for (set, links) in search.cardinality_sets.iter().enumerate() {
            if leaf.x.is_empty() || search.should_stop() {
                break;
            }
            let count: f64 = links.iter().map(|&link| leaf.x[link]).sum();
            if (count - count.round()).abs() < COUNT_INTEGRALITY {
                continue;
            }
            let decision =
                |direction| Some(Decision::rounding(Variable::Cardinality(set), count, direction, Direction::Up));
            let down = self.solve_leaf(leaf, decision(Direction::Down))?;
            let up = self.solve_leaf(leaf, decision(Direction::Up))?;
            if down.bound.max(up.bound) >= search.incumbent.cutoff() {
                return Ok(Some([down, up]));
            }
            let gain = down.bound.min(up.bound) - leaf.bound;
            if gain > gain_to_beat {
                best = Some([down, up]);
                gain_to_beat = gain;
            }
        }
        Ok(best)
    }
}

/// Narrows the cardinalities of `domain` to what some leaf allows.
pub(crate) fn narrow_to_leaves(leaves: &[Leaf], search: &Search<'_>, domain: &mut Domain) {
    let domains: Vec<Domain> = leaves.iter().filter_map(|leaf| leaf.domain(search)).collect();
    for (set, range) in domain.counts.iter_mut().enumerate() {
        let ranges = domains.iter().map(|domain| domain.counts[set]);
        *range = ranges.reduce(|a, b| CountRange { min: a.min.min(b.min), max: a.max.max(b.max) }).unwrap_or(*range);
    }
}

/// The penalties that hold in all leaves, those that were pruned included.
pub(crate) fn common_penalties(leaves: &[Leaf], search: &Search<'_>) -> Vec<Penalty> {
    let links = search.problem.links().len();
    let mut common = vec![[search.incumbent.closed_bound(); 2]; links];
    for leaf in leaves {
        let mut own = vec![[leaf.bound; 2]; links];
        for penalty in &leaf.penalties {
            own[penalty.link][penalty.direction.index()] = penalty.bound.max(leaf.bound);
        }
        for (common, own) in common.as_flattened_mut().iter_mut().zip(own.as_flattened()) {
            *common = common.min(*own);
        }
    }
    let larger = |(link, [down, up]): (usize, [f64; 2])| Penalty {
        link,
        direction: Direction::up_if(up > down),
        bound: up.max(down),
    };
    common.into_iter().enumerate().map(larger).collect()
}

/// The problem with one x for each orbit of links, and for each orbit of pairs one pair with all their demand.
///
/// The mean of a design's images is constant on each bundle too, so the orbits that a bundle meets are joined.
fn fold(problem: &Problem, symmetry: &Symmetry) -> ProblemData {
    let mut joined = UnionFind::<usize>::new(problem.links().len());
    for link in 0..problem.links().len() {
        joined.union(link, symmetry.orbit_representative(link));
        joined.union(link, problem.bundle(link)[0]);
    }
    let mut orbits: FastMap<usize, Vec<usize>> = FastMap::default();
    for (link, orbit) in joined.into_labeling().into_iter().enumerate() {
        orbits.entry(orbit).or_default().push(link);
    }
    let stops = problem.stop_count();
    // Taking one end to the first stop of its orbit leaves only the few elements that do so to try on the other.
    let first =
        |stop: usize| symmetry.elements.iter().map(|element| element.stops[stop] as usize).fold(stop, usize::min);
    let first: Vec<usize> = (0..stops).map(first).collect();
    let leading =
        |stop: usize| symmetry.elements.iter().filter(|element| element.stops[stop] as usize == first[stop]).collect();
    let leading: Vec<Vec<&Permutation>> = (0..stops).map(leading).collect();
    let least_image = |from: usize, to: usize| {
        let unmoved = if first[from] == from { to } else { usize::MAX };
        (first[from], leading[from].iter().map(|element| element.stops[to] as usize).fold(unmoved, usize::min))
    };
    let mut merged: FastMap<(usize, usize), Pair> = FastMap::default();
    for pair in problem.pairs() {
        let (from, to) = least_image(pair.from, pair.to).min(least_image(pair.to, pair.from));
        merged.entry((from, to)).or_insert(pair.with_ends(from, to).with_demand(0.0)).demand += pair.demand;
    }
    let data = problem.data();
    ProblemData {
        pairs: merged.into_values().collect(),
        rows: data.rows.clone(),
        must_connect: problem.connections().to_vec(),
        orbits: orbits.into_values().collect(),
        bundles: data.bundles.clone(),
        is_closed: data.is_closed.clone(),
        links: data.links.clone(),
        detours: data.detours.clone(),
        ring_of: data.ring_of.clone(),
        ..*data
    }
}
