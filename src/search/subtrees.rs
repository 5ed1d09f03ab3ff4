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
use gorg_cuts::{DistanceTable, Graph, Problem};

use crate::heuristics::StopTest;

/// A set of stops.
type Set = u64;

/// With more ways than this to cut the network in two, the search would not end in reasonable time.
const MOST_CUTS: usize = 2_500_000;
const MOST_REMEMBERED: usize = 14_000_000;
const MOST_SPLITS: usize = 40_000_000;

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
    should_stop: StopTest<'_>,
) -> Option<BestTree> {
    let stops = problem.stop_count();
    if stops > Set::BITS as usize {
        return None;
    }
    let (network, all) = (Network::new(problem, graph), Set::MAX >> (Set::BITS as usize - stops));
    let mut cuts = 0;
    for root in 0..stops {
        // Each cut is counted once, at the first stop that it separates from stop 0.
        let (first, before) = (1 << root, (1 << root) - 1);
        (root == 0
            || network.each_split(all, 0, first, before, stops, &mut |_| {
                cuts += 1;
                cuts < MOST_CUTS
            }))
        .then_some(())?;
    }
    let mut search =
        Search { network: &network, known: FastMap::default(), splits: 0, should_stop, has_given_up: false };
    let (mut cap, mut bound, mut best) = (cutoff - problem.data().offset, f64::INFINITY, None);
    for &centroid in centroids {
        let value = search.solve(all, centroid, cap);
        bound = bound.min(value);
        if value < cap {
            (cap, best) = (value, Some(centroid));
        }
    }
    let design = best.filter(|_| !search.has_given_up).map(|centroid| {
        let mut design = vec![false; problem.links().len()];
        search.collect(all, centroid, &mut design);
        design
    });
    (!search.has_given_up).then_some(BestTree { bound: (problem.data().offset + bound) * (1.0 - 1e-12), design })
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

struct Network<'a> {
    graph: &'a Graph,
    neighbours: ByBytes<Set>,
    /// Per stop: its demand to a set, and that demand times the distances.
    demand: Vec<ByBytes<f64>>,
    travel: Vec<ByBytes<f64>>,
}

impl<'a> Network<'a> {
    fn new(problem: &Problem, graph: &'a Graph) -> Self {
        let (stops, distances) = (graph.stop_count(), DistanceTable::new(graph));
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

    /// Visits each connected part of `set` that holds `part`, avoids `barred`, has at most `most` stops, and leaves
    /// a connected rest with `root`. Returns false as soon as `visit` does.
    fn each_split(
        &self,
        set: Set,
        root: usize,
        part: Set,
        mut barred: Set,
        most: usize,
        visit: &mut impl FnMut(Set) -> bool,
    ) -> bool {
        // What the part cuts off from the root has to belong to it.
        let part = set & !self.reach(root, set & !part);
        if part & barred != 0 || part.count_ones() as usize > most {
            return true;
        }
        visit(part)
            && members(self.around(part) & set & !part & !barred).all(|stop| {
                let goes_on = self.each_split(set, root, part | 1 << stop, barred, most, visit);
                barred |= 1 << stop;
                goes_on
            })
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
struct Known {
    /// A bound, or the value once there is a choice.
    value: f64,
    /// The first subtree; or, from a root outside, the position of the link among its arcs, plus 1. 0 for none yet.
    choice: Set,
}

struct Search<'a> {
    network: &'a Network<'a>,
    known: FastMap<(Set, u8), Known>,
    splits: usize,
    should_stop: StopTest<'a>,
    has_given_up: bool,
}

impl Search<'_> {
    fn key(set: Set, root: usize) -> (Set, u8) {
        // The map's hash keeps only what the low bits say.
        (set.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32), root as u8)
    }

    fn look_up(&mut self, set: Set, root: usize) -> Known {
        if set == 1 << root {
            return Known { value: 0.0, choice: set };
        }
        if let Some(&known) = self.known.get(&Self::key(set, root)) {
            return known;
        }
        let network = self.network;
        let value = if set >> root & 1 == 1 {
            network.bound(set, root)
        } else {
            let (across, arcs) = (network.demand_across(set), network.graph.arcs(root).iter());
            let entries = arcs.filter(|arc| set >> arc.head() & 1 == 1);
            entries.map(|arc| arc.length() * across + self.look_up(set, arc.head()).value).fold(f64::INFINITY, f64::min)
        };
        *self.known.entry(Self::key(set, root)).or_insert(Known { value, choice: 0 })
    }

    /// The value of the best tree if it is below `cap`, and otherwise a bound of at least `cap`.
    fn solve(&mut self, set: Set, root: usize, cap: f64) -> f64 {
        let known = self.look_up(set, root);
        if known.choice != 0 || known.value >= cap {
            return known.value;
        }
        let network = self.network;
        let (mut best, mut least_dropped) = (Known { value: cap, choice: 0 }, f64::INFINITY);
        let mut consider = |best: &mut Known, value: f64, is_exact: bool, choice: Set| {
            if is_exact && value < best.value {
                *best = Known { value, choice };
            } else {
                least_dropped = least_dropped.min(value);
            }
        };
        if set >> root & 1 == 0 {
            let across = network.demand_across(set);
            for (arc, position) in
                network.graph.arcs(root).iter().zip(1..).filter(|(arc, _)| set >> arc.head() & 1 == 1)
            {
                let (entry, cap) = (arc.length() * across, best.value - arc.length() * across);
                let below = self.solve(set, arc.head(), cap);
                consider(&mut best, entry + below, below < cap, position);
            }
        } else {
            let first = network.around(1 << root) & set;
            let (first, half) = (first & first.wrapping_neg(), network.graph.stop_count() / 2);
            network.each_split(set, root, first, 1 << root, half, &mut |part| {
                let (value, is_exact) = self.split(part, set & !part, root, best.value);
                consider(&mut best, value, is_exact, part);
                self.may_go_on()
            });
        }
        if best.choice == 0 {
            best.value = least_dropped.max(cap);
        }
        self.known.insert(Self::key(set, root), best);
        best.value
    }

    /// The value with `part` as one subtree of `root`, and whether it is exact rather than a bound.
    fn split(&mut self, part: Set, rest: Set, root: usize, cap: f64) -> (f64, bool) {
        let rest_bound = self.look_up(rest, root).value;
        let below = self.solve(part, root, cap - rest_bound);
        if below >= cap - rest_bound {
            return (below + rest_bound, false);
        }
        let others = self.solve(rest, root, cap - below);
        (below + others, others < cap - below)
    }

    fn may_go_on(&mut self) -> bool {
        self.splits += 1;
        if self.splits.is_multiple_of(4096) {
            self.has_given_up |=
                self.splits > MOST_SPLITS || self.known.len() > MOST_REMEMBERED || (self.should_stop)();
        }
        !self.has_given_up
    }

    fn collect(&mut self, set: Set, root: usize, design: &mut [bool]) {
        let choice = self.look_up(set, root).choice;
        if set >> root & 1 == 0 {
            let arc = &self.network.graph.arcs(root)[choice as usize - 1];
            design[arc.link()] = true;
            self.collect(set, arc.head(), design);
        } else if set != 1 << root {
            self.collect(choice, root, design);
            self.collect(set & !choice, root, design);
        }
    }
}
