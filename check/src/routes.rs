//! Shortest routes, and which stops every feasible design connects.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use crate::problem::{Pair, Problem};
use crate::words::{Result, add_product};

/// A problem with the lists that its routes need.
pub struct Network {
    /// What it was made from.
    pub problem: Problem,
    /// Per stop, the arcs that leave it, even against a one-way link.
    arcs: Vec<Vec<usize>>,
    total_length: i128,
    /// Each tree with the other stop of each of its pairs that needs a route.
    partners: HashSet<(usize, usize)>,
    /// Per stop, the first one that a chain of such pairs and of existing links leads to; empty unless routes can be chained.
    communities: Vec<usize>,
}

impl Network {
    /// Fails if the problem is too large.
    pub fn new(problem: Problem) -> Result<Self> {
        problem.check_size()?;
        let mut arcs = vec![Vec::new(); problem.is_closed.len()];
        (0..2 * problem.links.len()).for_each(|arc| arcs[problem.head(arc ^ 1)].push(arc));
        let mut partners = HashSet::new();
        for pair in problem.pairs.iter().filter(|pair| pair.fallback.is_none()) {
            partners.extend(problem.trees(pair).into_iter().zip([pair.stops[1], pair.stops[0]]));
        }
        let can_be_chained = !problem.is_directed && !problem.is_closed.contains(&true);
        let communities = if can_be_chained { communities(&problem) } else { Vec::new() };
        let total_length = problem.links.iter().map(|link| link.length).sum();
        Ok(Self { problem, arcs, total_length, partners, communities })
    }

    /// Whether an arc of `tree` enters `stop` in every feasible design.
    pub(crate) fn must_enter(&self, tree: usize, stop: usize) -> bool {
        let is_chained = self.communities.get(tree).is_some_and(|&community| community == self.communities[stop]);
        stop != tree % self.arcs.len() && (is_chained || self.partners.contains(&(tree, stop)))
    }

    /// Whether routes may take each arc, if the decisions have these `states`.
    pub(crate) fn open_arcs(&self, states: &[Option<bool>]) -> Vec<bool> {
        let arcs = self.problem.links.iter().flat_map(|link| {
            let may_exist = link.decision.is_none_or(|decision| states[decision] != Some(false));
            [may_exist, may_exist && !link.is_one_way]
        });
        arcs.collect()
    }

    /// Per stop, the length of its shortest route to `target`, if it has one.
    pub(crate) fn distances_to(&self, target: usize, is_open: &[bool]) -> Vec<Option<i128>> {
        let backwards = |arc: usize| is_open[arc ^ 1].then(|| self.problem.links[arc / 2].length);
        self.search(target, None, backwards, |_| Some(0))
    }

    /// The least that `pair` pays, if each unit of length costs it `weight` and each arc its toll; `None` if it has no way.
    ///
    /// `to_go` are the [`Network::distances_to`] its destination, and `all_tolls` is the sum of the `tolls`.
    pub(crate) fn trip(
        &self,
        pair: &Pair,
        weight: i128,
        (tolls, all_tolls): (&[i128], i128),
        (is_open, to_go): (&[bool], &[Option<i128>]),
    ) -> Result<Option<i128>> {
        // No sum below is larger than this one.
        let most = 3 * self.total_length + pair.fallback.unwrap_or(0);
        let mut largest = all_tolls;
        add_product(&mut largest, 1, all_tolls)?;
        add_product(&mut largest, weight, most)?;
        let [origin, destination] = pair.stops;
        let least_to_go = |stop: usize| to_go[stop].map(|length| weight * length);
        let cost = |arc: usize| is_open[arc].then(|| weight * self.problem.links[arc / 2].length + tolls[arc]);
        let route = match all_tolls {
            0 => least_to_go(origin),
            _ => self.search(origin, Some(destination), cost, least_to_go)[destination],
        };
        Ok(route.into_iter().chain(pair.fallback.map(|fallback| weight * fallback)).min())
    }

    /// Dijkstra's algorithm from `start`, up to `goal`. It leaves no closed stop but the first.
    ///
    /// It takes first the stop whose distance and `least_to_go` are least, which is A*. That never falls along an arc by
    /// more than the arc's `cost`, so the goal's distance is right once it is taken.
    fn search(
        &self,
        start: usize,
        goal: Option<usize>,
        cost: impl Fn(usize) -> Option<i128>,
        least_to_go: impl Fn(usize) -> Option<i128>,
    ) -> Vec<Option<i128>> {
        let (mut distances, mut is_taken) = (vec![None; self.arcs.len()], vec![false; self.arcs.len()]);
        let mut queue = BinaryHeap::from([Reverse((0, start))]);
        distances[start] = Some(0);
        while let Some(Reverse((_, stop))) = queue.pop().filter(|Reverse((_, stop))| Some(*stop) != goal) {
            let may_leave = stop == start || !self.problem.is_closed[stop];
            let is_new = !std::mem::replace(&mut is_taken[stop], true);
            let Some(here) = distances[stop].filter(|_| may_leave && is_new) else { continue };
            for &arc in &self.arcs[stop] {
                let head = self.problem.head(arc);
                if let (Some(cost), Some(to_go)) = (cost(arc), least_to_go(head))
                    && distances[head].is_none_or(|known| here + cost < known)
                {
                    distances[head] = Some(here + cost);
                    queue.push(Reverse((here + cost + to_go, head)));
                }
            }
        }
        distances
    }
}

fn communities(problem: &Problem) -> Vec<usize> {
    let mut tied = vec![Vec::new(); problem.is_closed.len()];
    let existing = problem.links.iter().filter(|link| link.decision.is_none()).map(|link| link.stops);
    let needed = problem.pairs.iter().filter(|pair| pair.fallback.is_none()).map(|pair| pair.stops);
    for [one, other] in needed.chain(existing) {
        tied[one].push(other);
        tied[other].push(one);
    }
    let mut communities = vec![usize::MAX; tied.len()];
    for first in 0..tied.len() {
        let mut waiting = vec![first];
        while let Some(stop) = waiting.pop() {
            communities[stop] = communities[stop].min(first);
            waiting.append(&mut tied[stop]);
        }
    }
    communities
}
