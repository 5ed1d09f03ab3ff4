//! The best tree on a set of stops, by splitting off one subtree after another and remembering the results.

use gorg_cuts::engine::FastMap;

use super::network::{Network, Set, members, size};
use super::shares::{Shares, Visitor};
use crate::engine::work;

/// About a millisecond.
const WORK_PER_POLL: f64 = 1e6;

/// Is told the work units and the new entries of the table since the last call, and says whether to go on.
pub(super) type Poll<'a> = &'a (dyn Fn(f64, usize) -> bool + Sync);

/// One subtree of a root.
#[derive(Clone, Copy)]
pub(super) struct Subtree {
    stops: Set,
    /// The stop with the link to the root.
    entry: usize,
}

/// What is known about the best tree on a set from a root.
#[derive(Clone, Copy)]
pub(super) struct Known {
    /// The travel on its links, or only a bound while there is no `first`.
    pub value: f64,
    pub first: Option<Subtree>,
}

/// By set and root.
pub(super) type Table = FastMap<(Set, u8), Known>;

pub(super) struct Solver<'a> {
    network: &'a Network,
    table: &'a mut Table,
    poll: Poll<'a>,
    /// Since the last poll.
    work: f64,
    polled_entries: usize,
    /// From then on, no value is a bound.
    pub has_given_up: bool,
}

impl<'a> Solver<'a> {
    pub fn new(network: &'a Network, table: &'a mut Table, poll: Poll<'a>) -> Self {
        Self { network, polled_entries: table.len(), table, poll, work: 0.0, has_given_up: false }
    }

    fn key(set: Set, root: usize) -> (Set, u8) {
        // The map's hash mixes weakly, and sets differ in few bits. Multiplying by an odd number scatters them.
        (set.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32), root as u8)
    }

    fn look_up(&mut self, set: Set, root: usize) -> Known {
        *self.table.entry(Self::key(set, root)).or_insert_with(|| {
            self.work += work::subtree_bound(size(set));
            Known { value: self.network.least_travel(set, root), first: None }
        })
    }

    /// The value of the best tree if it is below `cutoff`, and otherwise a bound of at least `cutoff`.
    fn solve(&mut self, set: Set, root: usize, cutoff: f64) -> f64 {
        let known = self.look_up(set, root);
        if known.first.is_some() || known.value >= cutoff || set == 1 << root {
            return known.value;
        }
        self.work += work::subtree_shares(size(set));
        let known = self.search(&Shares::new(self.network, set, root), self.network.neighbours[root] & set, cutoff);
        self.table.insert(Self::key(set, root), known);
        known.value
    }

    /// The best tree below `cutoff` in which a subtree at one of `entries` costs less than its share.
    pub fn search(&mut self, shares: &Shares<'_>, entries: Set, cutoff: f64) -> Known {
        if shares.bound >= cutoff {
            return Known { value: shares.bound, first: None };
        }
        self.work += size(entries) as f64 * work::subtree_entry(size(shares.set));
        let best = Known { value: cutoff, first: None };
        let mut split = Split { solver: self, set: shares.set, root: shares.root, best };
        members(entries).for_each(|entry| shares.list(entry, &mut split));
        split.best
    }

    /// Adds the links of the tree on `set` that begins with `first`, each as its two stops.
    pub fn collect(&mut self, set: Set, root: usize, first: Subtree, links: &mut Vec<(usize, usize)>) {
        links.push((root, first.entry));
        for (set, root) in [(first.stops, first.entry), (set & !first.stops, root)] {
            if let Some(next) = self.look_up(set, root).first {
                self.collect(set, root, next, links);
            }
        }
    }

    /// Says whether to go on.
    pub fn poll(&mut self) -> bool {
        let entries = self.table.len() - std::mem::replace(&mut self.polled_entries, self.table.len());
        self.has_given_up |= !(self.poll)(std::mem::take(&mut self.work), entries);
        !self.has_given_up
    }
}

/// The search for the first subtree of one root.
struct Split<'a, 'b> {
    solver: &'b mut Solver<'a>,
    set: Set,
    root: usize,
    /// Its value is the cutoff.
    best: Known,
}

impl Visitor for Split<'_, '_> {
    fn cutoff(&self) -> f64 {
        self.best.value
    }

    fn spend(&mut self, work: f64) -> bool {
        self.solver.work += work;
        !self.solver.has_given_up && (self.solver.work < WORK_PER_POLL || self.solver.poll())
    }

    fn visit(&mut self, subtree: Set, entry: usize, share: f64) {
        let (solver, rest) = (&mut *self.solver, self.set & !subtree);
        let on_link = solver.network.length[self.root][entry] * solver.network.demand_across(subtree);
        if on_link + solver.look_up(subtree, entry).value >= share {
            return;
        }
        let cutoff = share.min(self.best.value - solver.look_up(rest, self.root).value) - on_link;
        let below = solver.solve(subtree, entry, cutoff);
        if below >= cutoff {
            return;
        }
        let cutoff = self.best.value - on_link - below;
        let others = solver.solve(rest, self.root, cutoff);
        if others < cutoff {
            self.best = Known { value: on_link + below + others, first: Some(Subtree { stops: subtree, entry }) };
        }
    }
}
