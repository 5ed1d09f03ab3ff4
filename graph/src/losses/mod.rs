//! What passengers lose if some links of a design are dropped, for many such sets in turn.
//!
//! Both methods search only where routes change. One takes a time for each origin and set, and the other for each trip.
//! The second holds only for two-way links, and knows no fallback.

mod replacement;
mod subtrees;

use fearless_simd::{Level, dispatch};

use self::replacement::Replacements;
use self::subtrees::Routes;
use crate::bisection::stop_codes;
use crate::blocks::BlockTree;
use crate::graph::{Arc, Graph};
use crate::grid::Grid;
use crate::hierarchy::{ContractionOrder, Hierarchy, HierarchySearch};
use crate::lanes::LANES;
use crate::pairs::Pair;
use crate::progress::Phase;
use crate::router::{Trips, padded};

/// Replacement paths pay if the trips of an origin are fewer than this share of the single links.
const MAX_TRIPS_PER_LINK: f64 = 0.1;
const SETS_PER_POLL: usize = 64;

/// A design with its demand and the sets of links to drop.
pub struct Losses<'a> {
    graph: &'a Graph,
    link_count: usize,
    sets: &'a [&'a [usize]],
    trips: Trips,
    /// Neighbours in this list lie close together.
    origins: Vec<usize>,
    /// For the sets that are searched again behind, if there are any.
    hierarchy: Option<Hierarchy<f64>>,
    singles: Option<Singles>,
    phase: Phase,
}

/// What the replacement paths of single links need.
struct Singles {
    grid: Grid<f64>,
    lengths: Vec<f64>,
    hierarchy: Hierarchy<f64>,
    is_bridge: Vec<bool>,
}

impl Singles {
    fn new(graph: &Graph, link_count: usize, order: &ContractionOrder) -> Self {
        let grid = Grid::new(graph, link_count);
        let lengths = grid.positive_lengths();
        let mut is_bridge = vec![false; link_count];
        for link in BlockTree::new(graph, link_count).blocks.iter().filter_map(|block| block.bridge) {
            is_bridge[link] = true;
        }
        Self { hierarchy: Hierarchy::new(order, graph, |arc| lengths[arc.link()]), grid, lengths, is_bridge }
    }
}

impl<'a> Losses<'a> {
    /// The links of `graph` have numbers below `link_count`. Pairs that it leaves apart lose nothing.
    pub fn new(graph: &'a Graph, link_count: usize, pairs: &[Pair], sets: &'a [&'a [usize]]) -> Self {
        let trips = Trips::new(graph.stop_count(), pairs.iter().copied());
        let code = stop_codes(graph, pairs);
        let mut origins = trips.sources.clone();
        origins.sort_by_key(|&stop| code[stop]);
        let singles = sets.iter().filter(|set| set.len() == 1).count();
        let has_replacement_paths = !graph.is_directed() && !trips.has_fallbacks();
        let replaces =
            has_replacement_paths && (pairs.len() as f64) < MAX_TRIPS_PER_LINK * singles as f64 * origins.len() as f64;
        let order = ContractionOrder::new(graph);
        Self {
            graph,
            link_count,
            sets,
            trips,
            hierarchy: (!replaces || singles < sets.len()).then(|| Hierarchy::new(&order, graph, Arc::length)),
            singles: replaces.then(|| Singles::new(graph, link_count, &order)),
            phase: Phase::new("working out what each new link is worth", origins.len()),
            origins,
        }
    }

    /// The origins come in so many batches, by which threads can share the work.
    pub fn batch_count(&self) -> usize {
        self.origins.len().div_ceil(LANES)
    }

    /// The origins of one of them.
    pub fn origins_of(&self, batch: usize) -> &[usize] {
        &self.origins[batch * LANES..self.origins.len().min((batch + 1) * LANES)]
    }

    /// For each set, the rise in routing cost if that set alone is dropped. It is infinite if a pair loses its last
    /// route. Only the origins of `batches` count.
    ///
    /// Also returns how many of those were finished before a stop. The losses may then hold a part of the next one's.
    pub fn of_batches(&self, batches: &[usize], should_stop: &dyn Fn() -> bool) -> (Vec<f64>, usize) {
        let is_replaced = |set: &[usize]| self.singles.is_some() && set.len() == 1;
        let mut of_sets = vec![0.0; self.sets.len()];
        let mut of_links = vec![f64::NAN; self.link_count];
        self.sets.iter().filter(|set| is_replaced(set)).for_each(|set| of_links[set[0]] = 0.0);
        let mut behind = (self.hierarchy.as_ref())
            .map(|hierarchy| (HierarchySearch::new(hierarchy), Routes::new(self.graph, self.link_count)));
        let mut around = self.singles.as_ref().map(|singles| {
            let replacements = Replacements::new(self.graph, &singles.grid, &singles.lengths);
            (HierarchySearch::new(&singles.hierarchy), replacements, &singles.is_bridge)
        });
        let mut finished = 0;
        for origins in batches.iter().map(|&batch| self.origins_of(batch)) {
            let outcome = dispatch!(Level::new(), simd => {
                if let Some((search, routes)) = &mut behind {
                    routes.start(simd, search, &self.trips, origins);
                    let mut sums = of_sets.clone();
                    for (index, (set, loss)) in self.sets.iter().zip(&mut sums).enumerate() {
                        if index % SETS_PER_POLL == 0 && should_stop() {
                            return None;
                        } else if *loss < f64::INFINITY && !is_replaced(set) {
                            *loss += routes.loss_without(simd, set);
                        }
                    }
                    of_sets = sums;
                }
                if let Some((search, replacements, is_bridge)) = &mut around {
                    search.start(simd, &padded(origins));
                    for (lane, &origin) in origins.iter().enumerate() {
                        if should_stop() {
                            return None;
                        }
                        replacements.start(origin, lane);
                        for trip in self.trips.from(origin) {
                            replacements.add_trip(simd, search, (trip.to as usize, trip.demand), is_bridge, &mut of_links);
                        }
                    }
                }
                Some(())
            });
            if outcome.is_none() {
                break;
            }
            finished += 1;
            self.phase.advance(origins.len());
        }
        let loss = |(set, of_set): (&&[usize], f64)| if is_replaced(set) { of_links[set[0]] } else { of_set };
        (self.sets.iter().zip(of_sets).map(loss).collect(), finished)
    }
}
