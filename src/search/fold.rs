//! Bounds a symmetric problem by an LP of a fraction of its size.
//!
//! The mean of a design's images is constant on each orbit of links and of pairs, has the same objective, and
//! satisfies every cut that all designs do. So the LP with one x per orbit of links, and one pair standing for each
//! orbit of pairs, bounds the whole problem. All images have the same tallies, so it does so below branchings on
//! tallies too, and the top of the tree can be searched folded.

use gorg_cuts::engine::{FastMap, ProblemData};
use gorg_cuts::{Pair, Problem};

use super::Search;
use super::domain::{Decision, Domain, Variable};
use super::driver::index_problem;
use super::log::Log;
use super::primal::Primal;
use super::relaxation::WarmStart;
use super::separate::round_effort;
use super::symmetry::{Permutation, Symmetry};
use super::worker::{Bounding, Penalty, Worker};
use crate::Result;

/// A branching is made if it closes a child, or gains this share of the gap in both.
const LEAST_GAIN: f64 = 0.03;
const MOST_LEAVES: usize = 48;
/// Branching ends once it has cost as much as this many rounds of separation on the whole problem.
const MOST_ROUNDS: f64 = 150.0;
/// The folded LP is cheap, and a good design now may spare the whole LP.
const HEURISTIC_FACTOR: f64 = 2.0;

/// A node of the folded tree.
pub(super) struct Leaf {
    pub decisions: Vec<Decision>,
    pub bound: f64,
    /// The LP's optimum; empty if it did not get that far.
    x: Vec<f64>,
    penalties: Vec<Penalty>,
}

impl Leaf {
    fn domain(&self, search: &Search<'_>) -> Option<Domain> {
        let mut domain = Domain::new(search.problem, &search.tallies);
        self.decisions.iter().all(|&decision| domain.apply(decision)).then_some(domain)
    }
}

/// Splits the problem into leaves that may hold a better design, in rising order of bound.
pub(super) fn search_folded(whole: &mut Worker<'_>) -> Result<Vec<Leaf>> {
    let search = whole.search;
    let settings = search.settings.aside();
    let problem = index_problem(fold(search.problem, &search.symmetry), &settings);
    let log = Log::new(settings.control, false);
    let mut folded = Search::new(&problem, &settings, &log, search.tallies.clone(), search.incumbent.value());
    folded.incumbent.ignore_step();
    let mut worker = Worker::new(&folded, Primal::new(0, 0))?;
    worker.parallel = whole.parallel;
    worker.lp.load(&WarmStart::cold(worker.domain.clone()), &worker.domain)?;
    let everything =
        Leaf { decisions: Vec::new(), bound: whole.bound, x: vec![1.0; problem.links().len()], penalties: Vec::new() };
    let (mut open, mut leaves) = (vec![solve_leaf(search, &mut worker, &everything, None)?], Vec::new());
    let most_effort = worker.effort() + MOST_ROUNDS * round_effort(search.problem);
    let mut rounded_at = 0.0;
    while let Some(leaf) = open.pop() {
        if leaves.is_empty() {
            search.report(leaf.bound, if leaf.decisions.is_empty() { "folded LP" } else { "" });
        }
        // Rounding is tried each time that the effort has doubled.
        if !search.incumbent.discards(leaf.bound) && !leaf.x.is_empty() && worker.effort() >= 2.0 * rounded_at {
            whole.primal.at_root(
                search,
                &leaf.x,
                &whole.domain,
                HEURISTIC_FACTOR * (worker.effort() - rounded_at) / (1 + leaf.decisions.len()) as f64,
            );
            rounded_at = worker.effort();
        }
        if search.incumbent.discards(leaf.bound) {
            continue;
        }
        let may_branch = worker.effort() < most_effort && open.len() + leaves.len() < MOST_LEAVES;
        match if may_branch { best_children(search, &mut worker, &leaf)? } else { None } {
            Some(children) => open.extend(children),
            None => leaves.push(leaf),
        }
        open.sort_by(|a, b| b.bound.total_cmp(&a.bound));
    }
    leaves.retain(|leaf| !search.incumbent.discards(leaf.bound));
    Ok(leaves)
}

fn solve_leaf(search: &Search<'_>, worker: &mut Worker<'_>, parent: &Leaf, decision: Option<Decision>) -> Result<Leaf> {
    let decisions = parent.decisions.iter().copied().chain(decision).collect();
    let mut leaf = Leaf { decisions, bound: f64::INFINITY, x: Vec::new(), penalties: Vec::new() };
    let Some(domain) = leaf.domain(search) else { return Ok(leaf) };
    (worker.domain, worker.bound) = (domain, parent.bound);
    worker.search.incumbent.learn(search.incumbent.value());
    // Fixing would treat an orbit as all or nothing, which holds for the mean of no design.
    let bounding = worker.cut_root(&mut parent.x.clone(), false, &mut |worker, _| {
        search.report(if decision.is_none() { worker.bound } else { 0.0 }, "");
        Ok(())
    })?;
    leaf.bound = worker.bound;
    search.audit_bound(&leaf.decisions, &worker.domain, None, leaf.bound, "the folded LP")?;
    if let Some((design, _)) = worker.search.incumbent.best().filter(|&(_, value)| value < search.incumbent.value()) {
        search.offer(&design, "folded LP");
    }
    if let Bounding::Open(_) = bounding {
        let mut orbit_size = vec![1.0; parent.x.len()];
        for orbit in &worker.search.problem.data().bundles {
            orbit.iter().for_each(|&link| orbit_size[link] = orbit.len() as f64);
        }
        // One link moves its orbit's mean by only its share.
        let base = worker.lp.bound();
        let share =
            |penalty: Penalty| Penalty { bound: base + (penalty.bound - base) / orbit_size[penalty.link], ..penalty };
        leaf.penalties = worker.penalties().into_iter().map(share).collect();
        leaf.x = worker.lp.x().to_vec();
    }
    Ok(leaf)
}

/// Solves both children of each fractional tally, and returns the best two if they gain enough.
fn best_children(search: &Search<'_>, worker: &mut Worker<'_>, leaf: &Leaf) -> Result<Option<[Leaf; 2]>> {
    let (mut best, mut least_gain) = (None, LEAST_GAIN * (search.incumbent.cutoff() - leaf.bound));
    for (tally, links) in search.tallies.iter().enumerate().take_while(|_| !leaf.x.is_empty() && !search.should_stop())
    {
        let count: f64 = links.iter().map(|&link| leaf.x[link]).sum();
        if (count - count.round()).abs() < 0.01 {
            continue;
        }
        let mut child = |up: bool| {
            solve_leaf(search, worker, leaf, Some(Decision::rounding(Variable::Tally(tally), count, up, true)))
        };
        let children = [child(false)?, child(true)?];
        let (lower, higher) = (children[0].bound.min(children[1].bound), children[0].bound.max(children[1].bound));
        if higher >= search.incumbent.cutoff() {
            return Ok(Some(children));
        }
        if lower - leaf.bound > least_gain {
            (best, least_gain) = (Some(children), lower - leaf.bound);
        }
    }
    Ok(best)
}

/// Narrows the tallies of `domain` to what some leaf allows, and returns the penalties that hold in all leaves.
pub(super) fn shared_by(leaves: &[Leaf], search: &Search<'_>, domain: &mut Domain) -> Vec<Penalty> {
    let domains: Vec<Domain> = leaves.iter().filter_map(|leaf| leaf.domain(search)).collect();
    for (tally, range) in domain.tallies.iter_mut().enumerate() {
        let hull = domains.iter().map(|domain| domain.tallies[tally]).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        *range = hull.unwrap_or(*range);
    }
    // The leaves that were discarded count too.
    let mut least = vec![[search.incumbent.closed_bound(); 2]; domain.links.len()];
    for leaf in leaves {
        let mut own = vec![[leaf.bound; 2]; domain.links.len()];
        leaf.penalties
            .iter()
            .for_each(|penalty| own[penalty.link][usize::from(penalty.built)] = penalty.bound.max(leaf.bound));
        least.iter_mut().zip(own).for_each(|(least, own)| *least = [least[0].min(own[0]), least[1].min(own[1])]);
    }
    let penalty =
        |(link, [without, with]): (usize, [f64; 2])| Penalty { link, built: with > without, bound: with.max(without) };
    least.into_iter().enumerate().map(penalty).collect()
}

fn fold(problem: &Problem, symmetry: &Symmetry) -> ProblemData {
    let mut orbits: FastMap<usize, Vec<usize>> = FastMap::default();
    for link in 0..problem.links().len() {
        orbits.entry(symmetry.images(link).fold(link, usize::min)).or_default().push(link);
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
    let mut demand: FastMap<(usize, usize), f64> = FastMap::default();
    for pair in problem.pairs() {
        *demand.entry(least_image(pair.from, pair.to).min(least_image(pair.to, pair.from))).or_default() += pair.demand;
    }
    let data = problem.data();
    ProblemData {
        pairs: demand.into_iter().map(|((from, to), demand)| Pair::new(from, to, demand)).collect(),
        must_connect: (0..stops).filter_map(|stop| Some((stop, problem.community(stop)?))).collect(),
        bundles: orbits.into_values().collect(),
        links: data.links.clone(),
        detours: data.detours.clone(),
        ring_of: data.ring_of.clone(),
        ..*data
    }
}
