//! An LP-free search for the best spanning tree of a small network.
//!
//! A tree's routing cost is the sum, over its links, of the length times the demand across. That demand depends only
//! on which stops lie below the link, so the best subtree on a set of stops does not depend on the rest of the tree,
//! and can be remembered. Every tree has a centroid, below which no subtree has more than half of the stops. The
//! search tries each centroid, splits off one subtree after another, and drops a split on its bound.
//!
//! It ignores costs, built links and detour limits. Where designs must be trees, its value is therefore a bound,
//! and its tree is optimal if it is feasible.

use gorg_cuts::engine::FastMap;
use gorg_cuts::{DistanceTable, Graph, Problem, tolerance};

/// A set of stops.
type Set = u64;

/// With more ways than this to cut the network in two, the search would not end in reasonable time.
const MAX_CUTS: usize = 2_500_000;
/// The search gives up after some tens of seconds, or before its table takes a gigabyte.
const MAX_MEMOS: usize = 14_000_000;
const MAX_SPLITS: usize = 40_000_000;

/// With the spare places of the hash table, while it grows.
const BYTES_PER_MEMO: u64 = 75;
const SPLITS_PER_POLL: usize = 4096;

/// Asks whether to give up, now that the search holds this many bytes.
type GiveUpTest<'a> = &'a dyn Fn(u64) -> bool;

pub(super) struct BestTree {
    /// No spanning tree has a lower objective.
    pub bound: f64,
    /// The best one, if it is below the cutoff.
    pub design: Option<Vec<bool>>,
}

/// Searches the spanning trees of `graph` with one of `centroids`. Returns `None` if that is too much work.
pub(super) fn best_tree(
    problem: &Problem,
    graph: &Graph,
    centroids: &[usize],
    cutoff: f64,
    should_give_up: GiveUpTest<'_>,
) -> Option<BestTree> {
    let stops = problem.stop_count();
    if stops > Set::BITS as usize {
        return None;
    }
    let tables = SetTables::new(problem, graph);
    let all = Set::MAX >> (Set::BITS as usize - stops);
    if !tables.has_few_cuts(all) {
        return None;
    }
    let mut solver =
        SubtreeSolver { tables: &tables, memo: FastMap::default(), splits: 0, should_give_up, has_given_up: false };
    let mut cutoff = cutoff - problem.data().offset;
    let mut bound = f64::INFINITY;
    let mut best = None;
    for &centroid in centroids {
        let value = solver.solve(all, centroid, cutoff);
        bound = bound.min(value);
        if value < cutoff {
            cutoff = value;
            best = Some(centroid);
        }
    }
    if solver.has_given_up {
        return None;
    }
    let design = best.map(|centroid| {
        let mut design = vec![false; problem.links().len()];
        solver.collect(all, centroid, &mut design);
        design
    });
    Some(BestTree { bound: (problem.data().offset + bound) * (1.0 - tolerance::SUM), design })
}

fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let stop = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        stop
    })
}

/// A function of sets that adds up over their stops, tabled byte by byte.
struct ByBytes<T>(Vec<[T; 256]>);

impl<T: Copy + Default> ByBytes<T> {
    fn new(stops: usize, of_stop: impl Fn(usize) -> T, join: impl Fn(T, T) -> T) -> Self {
        let table = |first: usize| {
            let mut table = [T::default(); 256];
            for byte in 1..256usize {
                let stop = first + byte.trailing_zeros() as usize;
                table[byte] = if stop < stops { join(table[byte & (byte - 1)], of_stop(stop)) } else { T::default() };
            }
            table
        };
        Self((0..stops).step_by(8).map(table).collect())
    }

    #[inline]
    fn parts(&self, set: Set) -> impl Iterator<Item = T> + '_ {
        self.0.iter().zip(set.to_le_bytes()).map(|(table, byte)| table[usize::from(byte)])
    }
}

struct SetTables<'a> {
    graph: &'a Graph,
    neighbours: ByBytes<Set>,
    /// Per stop: its demand to a set, and that demand times the distances.
    demand: Vec<ByBytes<f64>>,
    travel: Vec<ByBytes<f64>>,
}

impl<'a> SetTables<'a> {
    fn new(problem: &Problem, graph: &'a Graph) -> Self {
        let stops = graph.stop_count();
        let distances = DistanceTable::new(graph);
        let mut demand = vec![vec![0.0; stops]; stops];
        for pair in problem.pairs() {
            (demand[pair.from][pair.to], demand[pair.to][pair.from]) = (pair.demand, pair.demand);
        }
        let sums = |term: &dyn Fn(usize, usize) -> f64| {
            (0..stops).map(|from| ByBytes::new(stops, |to| term(from, to), |a, b| a + b)).collect()
        };
        Self {
            graph,
            neighbours: ByBytes::new(
                stops,
                |stop| graph.arcs(stop).iter().fold(0, |set, arc| set | 1 << arc.head()),
                |a, b| a | b,
            ),
            demand: sums(&|from, to| demand[from][to]),
            travel: sums(&|from, to| {
                if demand[from][to] > 0.0 { demand[from][to] * distances.between(from, to) } else { 0.0 }
            }),
        }
    }

    #[inline]
    fn around(&self, set: Set) -> Set {
        self.neighbours.parts(set).fold(0, |all, part| all | part)
    }

    /// The stops of `within` that `root` reaches without leaving it.
    #[inline]
    fn reach(&self, root: usize, within: Set) -> Set {
        let mut reached = 1 << root;
        loop {
            let more = reached | self.around(reached) & within;
            if more == reached || more == within {
                return more;
            }
            reached = more;
        }
    }

    /// Visits each connected part of `set` that holds `part`, avoids `barred`, has at most `max_stops` stops, and leaves
    /// a connected rest with `root`. Returns false as soon as `visit` does.
    fn each_split(
        &self,
        set: Set,
        root: usize,
        part: Set,
        mut barred: Set,
        max_stops: usize,
        visit: &mut impl FnMut(Set) -> bool,
    ) -> bool {
        // What the part cuts off from the root has to belong to it.
        let part = set & !self.reach(root, set & !part);
        if part & barred != 0 || part.count_ones() as usize > max_stops {
            return true;
        }
        visit(part)
            && members(self.around(part) & set & !part & !barred).all(|stop| {
                let goes_on = self.each_split(set, root, part | 1 << stop, barred, max_stops, visit);
                barred |= 1 << stop;
                goes_on
            })
    }

    /// Whether there are fewer than [`MAX_CUTS`] ways to cut `all` stops into two connected sets.
    fn has_few_cuts(&self, all: Set) -> bool {
        let stops = self.graph.stop_count();
        let mut cuts = 0;
        let mut count = |_| {
            cuts += 1;
            cuts < MAX_CUTS
        };
        // Each cut is counted once, at the first stop that it separates from stop 0.
        (1..stops).all(|first| self.each_split(all, 0, 1 << first, (1 << first) - 1, stops, &mut count))
    }

    fn demand_across(&self, set: Set) -> f64 {
        members(set).map(|stop| self.demand[stop].parts(!set).sum::<f64>()).sum()
    }

    /// Passengers from outside travel at least from `root` within the set, and the others at least as in the graph.
    fn bound(&self, set: Set, root: usize) -> f64 {
        let mut depth = [f64::INFINITY; Set::BITS as usize];
        depth[root] = 0.0;
        let mut changed: Set = 1 << root;
        while changed != 0 {
            for stop in members(std::mem::take(&mut changed)) {
                for arc in self.graph.arcs(stop).iter().filter(|arc| set >> arc.head() & 1 == 1) {
                    if depth[stop] + arc.length() < depth[arc.head()] {
                        depth[arc.head()] = depth[stop] + arc.length();
                        changed |= 1 << arc.head();
                    }
                }
            }
        }
        let share = |stop: usize| {
            depth[stop] * self.demand[stop].parts(!set).sum::<f64>() + self.travel[stop].parts(set).sum::<f64>() / 2.0
        };
        members(set).map(share).sum()
    }
}

/// What is known about the best tree on a set from a root. If the root is not in the set, it has one link to it.
#[derive(Clone, Copy)]
struct Memo {
    /// A bound, or the value once there is a choice.
    value: f64,
    /// The first subtree; or, from a root outside, the position of the link among its arcs, plus 1. 0 for none yet.
    choice: Set,
}

/// The value of a choice, or only a bound on it if that has reached the cutoff.
enum Valuation {
    Exact(f64),
    AtLeast(f64),
}

struct SubtreeSolver<'a> {
    tables: &'a SetTables<'a>,
    memo: FastMap<(Set, u8), Memo>,
    splits: usize,
    should_give_up: GiveUpTest<'a>,
    has_given_up: bool,
}

impl SubtreeSolver<'_> {
    fn key(set: Set, root: usize) -> (Set, u8) {
        // The map's hash mixes weakly, and sets differ in few bits. Multiplying by an odd number scatters them.
        (set.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32), root as u8)
    }

    fn look_up(&mut self, set: Set, root: usize) -> Memo {
        if set == 1 << root {
            return Memo { value: 0.0, choice: set };
        }
        if let Some(&memo) = self.memo.get(&Self::key(set, root)) {
            return memo;
        }
        let tables = self.tables;
        let value = if set >> root & 1 == 1 {
            tables.bound(set, root)
        } else {
            let across = tables.demand_across(set);
            let arcs = tables.graph.arcs(root).iter();
            let entries = arcs.filter(|arc| set >> arc.head() & 1 == 1);
            entries.map(|arc| arc.length() * across + self.look_up(set, arc.head()).value).fold(f64::INFINITY, f64::min)
        };
        *self.memo.entry(Self::key(set, root)).or_insert(Memo { value, choice: 0 })
    }

    /// The value of the best tree if it is below `cutoff`, and otherwise a bound of at least `cutoff`.
    fn solve(&mut self, set: Set, root: usize, cutoff: f64) -> f64 {
        let memo = self.look_up(set, root);
        if memo.choice != 0 || memo.value >= cutoff {
            return memo.value;
        }
        let tables = self.tables;
        let mut best = Memo { value: cutoff, choice: 0 };
        let mut least_dropped = f64::INFINITY;
        let mut consider = |best: &mut Memo, valuation: Valuation, choice: Set| match valuation {
            Valuation::Exact(value) if value < best.value => *best = Memo { value, choice },
            Valuation::Exact(value) | Valuation::AtLeast(value) => least_dropped = least_dropped.min(value),
        };
        if set >> root & 1 == 0 {
            let across = tables.demand_across(set);
            for (arc, position) in tables.graph.arcs(root).iter().zip(1..).filter(|(arc, _)| set >> arc.head() & 1 == 1)
            {
                let entry = arc.length() * across;
                let cutoff = best.value - arc.length() * across;
                let below = self.solve(set, arc.head(), cutoff);
                let valuation =
                    if below < cutoff { Valuation::Exact(entry + below) } else { Valuation::AtLeast(entry + below) };
                consider(&mut best, valuation, position);
            }
        } else {
            let neighbours = tables.around(1 << root) & set;
            let first = neighbours & neighbours.wrapping_neg();
            let half = tables.graph.stop_count() / 2;
            tables.each_split(set, root, first, 1 << root, half, &mut |part| {
                let valuation = self.split(part, set & !part, root, best.value);
                consider(&mut best, valuation, part);
                self.may_go_on()
            });
        }
        if best.choice == 0 {
            best.value = least_dropped.max(cutoff);
        }
        self.memo.insert(Self::key(set, root), best);
        best.value
    }

    /// The value with `part` as one subtree of `root`.
    fn split(&mut self, part: Set, rest: Set, root: usize, cutoff: f64) -> Valuation {
        let rest_bound = self.look_up(rest, root).value;
        let below = self.solve(part, root, cutoff - rest_bound);
        if below >= cutoff - rest_bound {
            return Valuation::AtLeast(below + rest_bound);
        }
        let others = self.solve(rest, root, cutoff - below);
        if others < cutoff - below { Valuation::Exact(below + others) } else { Valuation::AtLeast(below + others) }
    }

    fn may_go_on(&mut self) -> bool {
        self.splits += 1;
        if self.splits.is_multiple_of(SPLITS_PER_POLL) {
            let is_too_large = self.splits > MAX_SPLITS || self.memo.len() > MAX_MEMOS;
            self.has_given_up |= is_too_large || (self.should_give_up)(self.memo.len() as u64 * BYTES_PER_MEMO);
        }
        !self.has_given_up
    }

    fn collect(&mut self, set: Set, root: usize, design: &mut [bool]) {
        let choice = self.look_up(set, root).choice;
        if set >> root & 1 == 0 {
            let arc = &self.tables.graph.arcs(root)[choice as usize - 1];
            design[arc.link()] = true;
            self.collect(set, arc.head(), design);
        } else if set != 1 << root {
            self.collect(choice, root, design);
            self.collect(set & !choice, root, design);
        }
    }
}

#[cfg(test)]
mod tests {
    use gorg_cuts::engine::{Goal, ProblemData};
    use gorg_cuts::{Link, Pair};

    use super::*;
    use crate::engine::presolve::tests::{designs, random_problem};
    use crate::model::trials::Dice;

    #[test]
    fn the_subtree_search_finds_the_best_tree_or_bounds_it() {
        for seed in 0..60 {
            let dice = &mut Dice::new(seed);
            let stops = dice.within(6..=9);
            let link = |link: &Link| Link::new(link.from, link.to, (3.0 * link.length).round(), 1.0, false);
            let links = random_problem(dice, stops, 12).links.iter().map(link).collect();
            let mut data = ProblemData { budget: (stops - 1) as f64, ..ProblemData::new(Goal::Routing, stops, links) };
            for (from, to) in (0..stops).flat_map(|to| (0..to).map(move |from| (from, to))) {
                data.pairs.push(Pair::new(from, to, dice.within(1..=9) as f64));
            }
            let problem = Problem::new(data);
            let optimum = designs(12).filter_map(|design| problem.evaluate(&design)).fold(f64::INFINITY, f64::min);
            let search =
                |cutoff| best_tree(&problem, problem.graph(), &Vec::from_iter(0..stops), cutoff, &|_| false).unwrap();
            for cutoff in [f64::INFINITY, optimum + 0.5] {
                assert_eq!(problem.evaluate(&search(cutoff).design.unwrap()), Some(optimum), "seed {seed}");
            }
            let cut_short = search(optimum - 0.5);
            assert!(cut_short.design.is_none(), "seed {seed}");
            assert!((optimum - 0.501..=optimum).contains(&cut_short.bound), "seed {seed}");
        }
    }
}
