//! Lists the sets that could be a subtree of a root, and cost less than their share of a cutoff.
//!
//! Give each stop below the root a share, so that the shares add up to the cutoff. A tree that costs less than the
//! cutoff then has a subtree that costs less than the shares of its stops. That holds for any shares. Those here are
//! in proportion to what each stop costs at least, so that few sets pass.
//!
//! A subtree costs each of its stops its depth times its demand, less a *saving* for each pair within it, which need not
//! go by way of the root. The sets are built by branching on one stop after another. A partial set is dropped if even
//! the best further stops, each with its best partners, leave it above its share.

use gorg_cuts::tolerance;

use super::network::{Distances, MAX_STOPS, Network, PerStop, Set, members, size};
use crate::engine::work;

/// Whoever takes the sets.
pub(super) trait Visitor {
    /// May fall while the sets are listed.
    fn cutoff(&self) -> f64;
    /// Counts work units, and says whether to go on.
    fn spend(&mut self, work: f64) -> bool;
    /// `subtree` hangs from the root by its stop `entry`, and matters only if it costs less than `share`.
    fn visit(&mut self, subtree: Set, entry: usize, share: f64);
}

pub(super) struct Shares<'a> {
    network: &'a Network,
    pub set: Set,
    pub root: usize,
    /// Of a subtree.
    max_stops: usize,
    stops: Vec<Stop>,
    /// The sum of the stops' weights.
    weight: f64,
    /// No tree costs less.
    pub bound: f64,
    /// Covers the rounding of sums in which depths and savings cancel.
    margin: f64,
}

#[derive(Clone)]
struct Stop {
    /// From the root.
    distance: f64,
    /// With all stops.
    demand: f64,
    /// The least demand that leaves its subtree, and so pays for any further depth.
    leaving: f64,
    /// Its share is in proportion to this.
    weight: f64,
    /// The most that it saves with each other stop.
    saving: PerStop<f64>,
    /// Half of those savings, from the largest down. The other half is its partner's.
    ranked: PerStop<f64>,
    /// Its own place in the ranking of each other stop, as a bit.
    rank: PerStop<u64>,
}

impl Stop {
    const BLANK: Self = Self {
        distance: 0.0,
        demand: 0.0,
        leaving: 0.0,
        weight: 0.0,
        saving: [0.0; MAX_STOPS],
        ranked: [0.0; MAX_STOPS],
        rank: [0; MAX_STOPS],
    };
}

/// A set in the making.
#[derive(Clone)]
struct Partial {
    taken: Set,
    /// Neither taken nor ruled out.
    open: Set,
    cost: f64,
    weight: f64,
    /// Bounds on the depths, which rise as stops are ruled out.
    depth: PerStop<f64>,
    /// Of each stop with those taken.
    saving: PerStop<f64>,
    /// For each stop, the places of the open stops in its ranking.
    partners: PerStop<u64>,
}

impl<'a> Shares<'a> {
    /// For the trees on the connected `set` in which no subtree of `root` has more than half of the network's stops.
    pub fn new(network: &'a Network, set: Set, root: usize) -> Self {
        let distances = Distances::within(network, set);
        let below = set & !(1 << root);
        let max_stops = size(network.all) / 2;
        let mut stops = vec![Stop::BLANK; size(network.all)];
        for stop in members(below) {
            let demand = &network.demand[stop];
            let mut partners: Vec<usize> = members(below & !(1 << stop)).collect();
            let most = partners.len().min(max_stops - 1);
            let this = &mut stops[stop];
            this.distance = distances.between(root, stop);
            this.demand = network.demand_leaving(stop, 0);
            this.leaving = network.demand_leaving(stop, below);
            if most < partners.len() {
                partners.select_nth_unstable_by(most, |&a, &b| demand[b].total_cmp(&demand[a]));
                this.leaving += partners[most..].iter().map(|&other| demand[other]).sum::<f64>();
            }
            for &other in &partners {
                let shortcut = this.distance + distances.between(root, other) - distances.between(stop, other);
                this.saving[other] = demand[other] * shortcut.max(0.0);
            }
            partners.sort_unstable_by(|&a, &b| this.saving[b].total_cmp(&this.saving[a]));
            for (place, &other) in partners.iter().enumerate() {
                this.ranked[place] = this.saving[other] / 2.0;
            }
            this.weight = (this.distance * this.demand - this.ranked[..most].iter().sum::<f64>()).max(0.0);
            for (place, &other) in partners.iter().enumerate() {
                stops[other].rank[stop] = 1 << place;
            }
        }
        let margin = tolerance::SUM * stops.iter().map(|stop| stop.distance * stop.demand).sum::<f64>();
        let least_cost: f64 = stops.iter().map(|stop| stop.weight).sum();
        // Where no stop needs to cost anything, but for rounding, all share alike.
        if least_cost <= margin {
            members(below).for_each(|stop| stops[stop].weight = 1.0);
        }
        let weight = stops.iter().map(|stop| stop.weight).sum();
        Self { network, set, root, max_stops, stops, weight, bound: least_cost - margin, margin }
    }

    /// Visits the sets whose link to the root is at `entry`.
    pub fn list(&self, entry: usize, visitor: &mut impl Visitor) {
        let below = self.set & !(1 << self.root);
        let open = self.network.reach(1 << entry, below);
        let mut partial = Partial {
            taken: 0,
            open: below,
            cost: 0.0,
            weight: 0.0,
            depth: self.network.depths(below, entry, self.network.length[self.root][entry]),
            saving: [0.0; MAX_STOPS],
            partners: [(1 << (size(below) - 1)) - 1; MAX_STOPS],
        };
        members(below & !open).for_each(|stop| self.close(&mut partial, stop));
        if let Some(partial) = self.with(&partial, entry) {
            self.branch(partial, entry, visitor);
        }
    }

    fn branch(&self, mut partial: Partial, entry: usize, visitor: &mut impl Visitor) {
        loop {
            let room = (self.max_stops - size(partial.taken)).min(size(partial.open));
            if self.bound >= visitor.cutoff() || !visitor.spend(work::subtree_branching(size(partial.open), room)) {
                return;
            }
            let share_per_weight = visitor.cutoff() / self.weight;
            let share = share_per_weight * partial.weight + self.margin;
            if partial.cost - self.most_gain(&partial, room, share_per_weight) >= share {
                return;
            }
            let next = members(self.network.around(partial.taken) & partial.open).filter(|_| room > 0);
            let Some(stop) = next.reduce(|a, b| if partial.depth[b] < partial.depth[a] { b } else { a }) else {
                return visitor.visit(partial.taken, entry, share);
            };
            if let Some(larger) = self.with(&partial, stop) {
                self.branch(larger, entry, visitor);
            }
            self.rule_out(&mut partial, stop);
        }
    }

    /// By how much up to `room` further stops could cost less than their shares.
    fn most_gain(&self, partial: &Partial, room: usize, share_per_weight: f64) -> f64 {
        if room == 0 {
            return 0.0;
        }
        let mut gains = [0.0; MAX_STOPS];
        let mut count = 0;
        for stop in members(partial.open) {
            let this = &self.stops[stop];
            let mut gain = share_per_weight * this.weight - self.added_cost(partial, stop);
            let mut partners = partial.partners[stop];
            for _ in 1..room {
                gain += this.ranked[partners.trailing_zeros() as usize % MAX_STOPS];
                partners &= partners.wrapping_sub(1);
            }
            gains[count % MAX_STOPS] = gain;
            count += usize::from(gain > 0.0);
        }
        if count > room {
            // The bits of positive numbers are in their order.
            gains[..count].select_nth_unstable_by_key(room, |gain| !gain.to_bits());
        }
        gains[..count.min(room)].iter().sum()
    }

    #[inline]
    fn added_cost(&self, partial: &Partial, stop: usize) -> f64 {
        let this = &self.stops[stop];
        this.distance * this.demand + (partial.depth[stop] - this.distance) * this.leaving - partial.saving[stop]
    }

    /// `partial` with `stop`, and with the stops that it then cuts off from the root, if they are open and fit.
    fn with(&self, partial: &Partial, stop: usize) -> Option<Partial> {
        let rest = self.set & !partial.taken;
        let added = rest & !self.network.reach(1 << self.root, rest & !(1 << stop));
        if added & !partial.open != 0 || size(partial.taken | added) > self.max_stops {
            return None;
        }
        let mut larger = partial.clone();
        larger.taken |= added;
        for stop in members(added) {
            let this = &self.stops[stop];
            larger.cost += self.added_cost(&larger, stop);
            larger.weight += this.weight;
            larger.saving.iter_mut().zip(&this.saving[..self.stops.len()]).for_each(|(sum, saving)| *sum += saving);
            self.close(&mut larger, stop);
        }
        Some(larger)
    }

    /// Keeps `stop` out of the set. Stops behind it lie deeper then, or out of reach.
    fn rule_out(&self, partial: &mut Partial, stop: usize) {
        let network = self.network;
        let reached = network.reach(partial.taken, partial.open & !(1 << stop));
        members(partial.open & !reached).for_each(|lost| self.close(partial, lost));
        // Each depth is raised once at most, which is quick and leaves it a bound.
        let mut unchanged = partial.open;
        let mut pending = network.neighbours[stop] & unchanged;
        while let Some(next) = members(pending).next() {
            pending &= pending - 1;
            let by = |parent: usize| partial.depth[parent] + network.length[next][parent];
            let depth = members(network.neighbours[next] & reached).map(by).fold(f64::INFINITY, f64::min);
            if depth > partial.depth[next] {
                partial.depth[next] = depth;
                unchanged &= !(1 << next);
                pending |= network.neighbours[next] & unchanged;
            }
        }
    }

    /// Notes that `stop` is no longer open.
    #[inline]
    fn close(&self, partial: &mut Partial, stop: usize) {
        partial.open &= !(1 << stop);
        let ranks = &self.stops[stop].rank[..self.stops.len()];
        partial.partners.iter_mut().zip(ranks).for_each(|(partners, rank)| *partners &= !rank);
    }
}
