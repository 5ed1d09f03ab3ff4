//! What no node changes: the arcs, the blocks of trees and the batches of pairs, in units that suit single precision.

use std::sync::Arc;

use gorg_cuts::Problem;
use gorg_cuts::engine::Row;
use gorg_graph::{Pair, ShortestPaths, stop_codes};

use super::lanes::{Doubles, LANES, Lanes};

/// Stands for an infinite length, which would turn a product with 0 into NaN.
pub(super) const FAR: f64 = 1e100;

/// A light pair's tolls are higher for each passenger than a heavy one's, so its weight is this power of its demand.
const WEIGHT_EXPONENT: f32 = 0.75;

/// The trees of up to eight neighbouring stops, one in each lane.
#[derive(Default)]
pub(super) struct Block {
    pub roots: Vec<usize>,
    /// Whether they are the trees of routes to the roots, in a directed problem.
    pub is_inbound: bool,
    /// Per stop, the lanes whose tree reaches it in every design.
    pub must_reach: Vec<u8>,
    /// Per stop, its distance to each root if a route may pass it. Empty if the roots are no pair's target.
    pub distances: Vec<Doubles>,
    /// The weight of all pairs that begin or end at each root.
    pub weight: Lanes,
}

/// The pairs from one stop to the roots of one block.
pub(super) struct Batch {
    pub source: usize,
    /// The block and the lane of the source's tree.
    pub source_tree: (usize, usize),
    pub target_block: usize,
    /// What a pair's duals are multiplied by; 0 in a lane without a pair.
    pub weight: Lanes,
    /// Its demand over its weight, by which its lengths are multiplied.
    pub factor: Doubles,
    pub fallback: Doubles,
    /// Per lane, the pair's number in the problem, and whether the source is its second stop.
    pub pairs: [(u32, bool); LANES],
}

impl Batch {
    fn empty(source: usize, source_tree: (usize, usize), target_block: usize) -> Self {
        let (factor, fallback) = (Doubles([1.0; LANES]), Doubles([FAR; LANES]));
        Self {
            source,
            source_tree,
            target_block,
            weight: Lanes::default(),
            factor,
            fallback,
            pairs: Default::default(),
        }
    }
}

/// `Σ a·x(column) ≥ lower`, with no column twice.
#[derive(Debug, PartialEq)]
pub(super) struct DesignRow {
    pub terms: Vec<(usize, f64)>,
    pub lower: f64,
}

/// Link e has the arcs 2e and 2e + 1, of which the first leads from its first end.
pub(crate) struct Layout {
    /// Per arc; that of its reverse is its tail.
    pub(super) heads: Vec<u32>,
    /// Per arc; [`FAR`] against a one-way link.
    pub(super) lengths: Vec<f64>,
    pub(super) is_closed: Vec<bool>,
    /// Per link, the x that it shares with its bundle.
    pub(super) column_of: Vec<usize>,
    /// Per column.
    pub(super) costs: Vec<f64>,
    /// The same without the part that rows ask for anyway. Rents must grow to the rest, so steps are scaled by it.
    pub(super) rented_costs: Vec<f64>,
    pub(super) budget: f64,
    pub(super) rules: Vec<Arc<DesignRow>>,
    pub(super) price: f64,
    pub(super) blocks: Vec<Block>,
    /// Per stop that has one, the block and the lane of the tree of routes from it.
    pub(super) tree_of: Vec<(usize, usize)>,
    pub(super) batches: Vec<Batch>,
    pub(super) has_fallbacks: bool,
    /// Both are powers of two, so scaling is exact.
    pub(super) length_unit: f64,
    pub(super) objective_unit: f64,
    pub(super) offset: f64,
    /// No feasible design has a greater objective.
    pub(super) max_objective: f64,
}

impl Layout {
    /// `None` after a stop.
    pub fn new(problem: &Problem, should_stop: &dyn Fn() -> bool) -> Option<Self> {
        let (data, pairs, bundles) = (problem.data(), problem.pairs(), problem.bundles());
        let demand: f64 = pairs.iter().map(|pair| pair.demand).sum();
        let demand_unit = power_of_two_near(demand / pairs.len() as f64);
        let travel = problem.least_routing_cost() - data.offset;
        let total_cost: f64 = data.links.iter().map(|link| link.cost).sum();
        let length_unit = power_of_two_near((travel + data.price * total_cost / data.links.len() as f64) / demand);
        let firsts: Vec<usize> = bundles.firsts().collect();
        let column = |link: usize| firsts.partition_point(|&first| first < bundles.of(link)[0]);
        let lengths = data.links.iter().flat_map(|link| {
            let length = (link.length / length_unit).min(FAR);
            [length, if link.one_way { FAR } else { length }]
        });
        let mut layout = Self {
            heads: data.links.iter().flat_map(|link| [link.to as u32, link.from as u32]).collect(),
            lengths: lengths.collect(),
            is_closed: (0..data.stop_count).map(|stop| data.is_closed(stop)).collect(),
            column_of: (0..data.links.len()).map(column).collect(),
            costs: firsts.iter().map(|&first| bundles.cost(first)).collect(),
            rented_costs: Vec::new(),
            budget: data.budget,
            rules: Vec::new(),
            price: data.price / (length_unit * demand_unit),
            blocks: Vec::new(),
            tree_of: Vec::new(),
            batches: Vec::new(),
            has_fallbacks: pairs.iter().any(|pair| pair.fallback.is_finite()),
            length_unit,
            objective_unit: length_unit * demand_unit,
            offset: data.offset,
            max_objective: data.offset + demand * data.longest_trip() + data.price * total_cost,
        };
        let rule = |row: &Row| layout.row(row.terms.iter().map(|&(link, a)| (link, -a)), -row.limit).into();
        layout.rules = data.rows.iter().map(rule).collect();
        layout.rented_costs.clone_from(&layout.costs);
        layout.add_pairs(problem, demand_unit);
        layout.add_distances(problem, should_stop).then_some(layout)
    }

    /// From `terms` on links.
    pub(super) fn row(&self, terms: impl Iterator<Item = (usize, f64)>, lower: f64) -> DesignRow {
        let terms = Row { terms: terms.collect(), limit: 0.0 }.mapped(|link| Some(self.column_of[link])).terms;
        DesignRow { terms, lower }
    }

    pub(super) fn arc_count(&self) -> usize {
        self.heads.len()
    }

    pub(super) fn stop_count(&self) -> usize {
        self.is_closed.len()
    }

    /// A stop that must be connected has a link. If all its links cost more than usual, the dual of that row pays
    /// for the cheapest, which would otherwise dwarf all other rents.
    pub fn add_rows_of_dear_stops(&mut self, problem: &Problem) {
        let usual = self.costs.iter().sum::<f64>() / self.column_of.len() as f64;
        for stop in
            (0..self.stop_count()).filter(|&stop| problem.data().price > 0.0 && problem.community(stop).is_some())
        {
            let row = self.row(problem.undirected_graph().arcs(stop).iter().map(|arc| (arc.link(), 1.0)), 1.0);
            let least = row.terms.iter().map(|&(column, a)| self.rented_costs[column] / a).fold(FAR, f64::min);
            if least > usual {
                row.terms.iter().for_each(|&(column, a)| self.rented_costs[column] -= a * least);
                self.rules.push(row.into());
            }
        }
    }

    /// Makes the blocks and the batches.
    fn add_pairs(&mut self, problem: &Problem, demand_unit: f64) {
        let (data, pairs) = (problem.data(), problem.pairs());
        let codes = stop_codes(problem.graph(), pairs);
        let mut partners = vec![0usize; data.stop_count];
        pairs.iter().flat_map(|pair| [pair.from, pair.to]).for_each(|stop| partners[stop] += 1);
        // A pair goes to the end with clearly more partners, whose batches are fuller.
        let rank = |stop: usize| ((pairs.len().min(partners.len()) > 2 * partners[stop]), codes[stop]);
        let ends = |pair: &Pair| match data.is_directed || rank(pair.from) < rank(pair.to) {
            true => (pair.from, pair.to),
            false => (pair.to, pair.from),
        };
        let (sources, targets): (Vec<usize>, Vec<usize>) = pairs.iter().map(ends).unzip();
        // With one-way links, the routes to a stop form another tree than those from it.
        let (source_trees, target_trees) = if data.is_directed {
            (self.add_blocks(sources.clone(), false, &codes), self.add_blocks(targets.clone(), true, &codes))
        } else {
            let trees = self.add_blocks([&sources[..], &targets].concat(), false, &codes);
            (trees.clone(), trees)
        };
        let place = |&pair: &usize| (target_trees[targets[pair]].0, source_trees[sources[pair]]);
        let mut order: Vec<usize> = (0..pairs.len()).collect();
        order.sort_by_cached_key(place);
        for group in order.chunk_by(|a, b| place(a) == place(b)) {
            let (first, (target_block, source_tree)) = (self.batches.len(), place(&group[0]));
            for &index in group {
                let (pair, source, target) = (pairs[index], sources[index], targets[index]);
                let lane = target_trees[target].1;
                // Pairs with different fallbacks may join the same stops.
                let free = (first..self.batches.len()).find(|&batch| self.batches[batch].weight.0[lane] == 0.0);
                let batch = free.unwrap_or_else(|| {
                    self.batches.push(Batch::empty(source, source_tree, target_block));
                    self.batches.len() - 1
                });
                let (batch, demand) = (&mut self.batches[batch], pair.demand / demand_unit);
                let weight = (demand as f32).powf(WEIGHT_EXPONENT).max(f32::EPSILON);
                (batch.weight.0[lane], batch.factor.0[lane]) = (weight, demand / f64::from(weight));
                self.blocks[source_tree.0].weight.0[source_tree.1] += weight;
                self.blocks[target_block].weight.0[lane] += weight;
                batch.pairs[lane] = (index as u32, source != pair.from);
                batch.fallback.0[lane] = (pair.fallback / self.length_unit).min(FAR);
                if pair.fallback.is_infinite() {
                    self.blocks[source_tree.0].must_reach[target] |= 1 << source_tree.1;
                    self.blocks[target_block].must_reach[source] |= 1 << lane;
                }
            }
        }
        self.tree_of = source_trees;
        // Where every path is a route, a tree reaches all stops that a design must connect to its root.
        if !data.is_directed && !problem.graph().has_closed_stops() {
            for Block { roots, must_reach, .. } in &mut self.blocks {
                for (lane, &root) in roots.iter().enumerate().filter(|&(_, &root)| problem.community(root).is_some()) {
                    let is_tied = |&stop: &usize| stop != root && problem.community(stop) == problem.community(root);
                    (0..data.stop_count).filter(is_tied).for_each(|stop| must_reach[stop] |= 1 << lane);
                }
            }
        }
    }

    /// Gives each of `roots` a tree. Returns the block and the lane of each stop's.
    fn add_blocks(&mut self, mut roots: Vec<usize>, is_inbound: bool, codes: &[u64]) -> Vec<(usize, usize)> {
        roots.sort_unstable_by_key(|&stop| (codes[stop], stop));
        roots.dedup();
        let mut trees = vec![(0, 0); codes.len()];
        for roots in roots.chunks(LANES) {
            roots.iter().enumerate().for_each(|(lane, &root)| trees[root] = (self.blocks.len(), lane));
            self.blocks.push(Block {
                roots: roots.to_vec(),
                is_inbound,
                must_reach: vec![0; codes.len()],
                ..Block::default()
            });
        }
        trees
    }

    /// Returns false after a stop.
    fn add_distances(&mut self, problem: &Problem, should_stop: &dyn Fn() -> bool) -> bool {
        let (reversed, mut search) = (problem.graph().reversed(), ShortestPaths::new(self.stop_count()));
        for batches in self.batches.chunk_by(|a, b| a.target_block == b.target_block) {
            if should_stop() {
                return false;
            }
            let Block { roots, distances, .. } = &mut self.blocks[batches[0].target_block];
            *distances = vec![Doubles([FAR; LANES]); self.is_closed.len()];
            for (lane, &root) in roots.iter().enumerate() {
                search.run(&reversed, root);
                for stop in search.reached().filter(|&stop| stop == root || !self.is_closed[stop]) {
                    distances[stop].0[lane] = (search.distances()[stop] / self.length_unit).min(FAR);
                }
            }
        }
        true
    }
}

pub(super) fn power_of_two_near(value: f64) -> f64 {
    if value.is_normal() && value > 0.0 { value.log2().round().exp2() } else { 1.0 }
}
