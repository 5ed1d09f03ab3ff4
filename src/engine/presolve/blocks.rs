//! Dead ends, leaves and bridges: Lemma 7 of the paper as corrected, for any block.
//!
//! Every path between two stops passes the same blocks (biconnected components), entering and leaving each at the
//! same stops. So a pair is the sum of one pair per block, and pairs that agree in a block merge. A block that
//! nobody passes is a dead end and goes. A bridge that somebody passes is built; it then adds a constant, and its
//! ends become one stop.
//!
//! Where two blocks meet at a closed stop, no route leads from one to the other. A bridge at a closed stop stays a block,
//! since one stop could not be closed on one side and open on the other. A bundle is built if it has such a needed
//! bridge, goes if all its links are dead ends, and otherwise stays whole.
//!
//! Blocks take no account of directions, and a one-way bridge stays a block. A pair with a fallback needs no bridge and
//! is not split, since its fallback is for the whole trip. A dead end that a rule may need stays.

use gorg_cuts::engine::{Bundles, FastMap, ProblemData};
use gorg_cuts::{Link, LinkState};
use gorg_graph::{BlockTree, Pair};
use petgraph::unionfind::UnionFind;

use super::rows::Locks;

/// What became of the stops and links.
pub(super) struct Decomposition {
    /// Each stop's new number. A stop that is gone is named by nothing that stays, so its number does not matter.
    pub stop_of: Vec<usize>,
    /// Whether each link has left the problem.
    pub is_gone: Vec<bool>,
}

impl Decomposition {
    /// Nothing has changed.
    pub fn identity(data: &ProblemData) -> Self {
        Self { stop_of: (0..data.stop_count).collect(), is_gone: vec![false; data.links.len()] }
    }
}

/// Rewrites the stops, pairs and conditions of `data`, whose links and bundles are those of `whole`.
///
/// Returns `None` if two stops that must be connected, or kept close, cannot be.
pub(super) fn decompose(
    whole: &ProblemData,
    states: &mut [LinkState],
    locks: &Locks,
    data: &mut ProblemData,
) -> Option<Decomposition> {
    let links = &whole.links[..];
    let graph = whole.subgraph(|link| states[link] != LinkState::Excluded);
    let graph = graph.undirected();
    // With one neighbour, a stop lies inside no route whether or not it is closed.
    for (stop, is_closed) in data.is_closed.iter_mut().enumerate() {
        *is_closed &= graph.arcs(stop).windows(2).any(|arcs| arcs[0].head() != arcs[1].head());
    }
    let tree = BlockTree::new(&graph, links.len());
    let unpassed = vec![false; tree.blocks.len()];
    let mut splitter = Splitter {
        whole,
        tree: &tree,
        is_closed: data.is_closed.clone(),
        is_needed: unpassed.clone(),
        is_passed: unpassed,
    };
    let with_fallback: Vec<Pair> = data.pairs.extract_if(.., |pair| pair.fallback.is_finite()).collect();
    splitter.split_pairs(data)?;
    splitter.split_connections(data)?;
    splitter.shorten_detour_limits(data)?;
    splitter.shorten_fallbacks(with_fallback, data);

    let bundles = Bundles::new(whole);
    let mut contracted = UnionFind::<usize>::new(data.stop_count);
    let mut is_gone = vec![true; links.len()];
    for (index, link) in links.iter().enumerate() {
        let Some(block) = tree.block_of_link[index].filter(|&block| splitter.is_passed[block]) else { continue };
        if tree.blocks[block].bridge.is_some() && splitter.is_needed[block] && states[index] == LinkState::Free {
            for &link in bundles.of(index) {
                states[link] = LinkState::Built;
            }
        }
        if splitter.bridge_that_goes(block).is_some() {
            contracted.union(link.from, link.to);
        } else {
            is_gone[index] = false;
        }
    }
    for bundle in bundles.firsts().map(|first| bundles.of(first)) {
        if states[bundle[0]] == LinkState::Free {
            let is_dead_end = bundle.iter().all(|&link| is_gone[link]) && locks.may_drop(bundle[0]);
            for &link in bundle {
                is_gone[link] = is_dead_end;
                states[link] = if is_dead_end { LinkState::Excluded } else { LinkState::Free };
            }
        }
    }
    let remaining = links.iter().zip(&is_gone).filter(|&(_, &gone)| !gone).map(|(link, _)| link);
    let stop_of = renumber_stops(data, &contracted.into_labeling(), remaining);
    Some(Decomposition { stop_of, is_gone })
}

/// Splits what the problem asks of two stops into what it asks of each block between them.
struct Splitter<'a> {
    whole: &'a ProblemData,
    tree: &'a BlockTree,
    is_closed: Vec<bool>,
    /// Whether each block lies between two such stops, and whether between two that need a route.
    is_passed: Vec<bool>,
    is_needed: Vec<bool>,
}

impl Splitter<'_> {
    fn is_closed(&self, stop: usize) -> bool {
        self.is_closed.get(stop) == Some(&true)
    }

    /// The block's only link, if it is two-way, has open ends, and is in every design.
    fn bridge_that_goes(&self, block: usize) -> Option<&Link> {
        let link = &self.whole.links[self.tree.blocks[block].bridge?];
        let is_open = !self.is_closed(link.from) && !self.is_closed(link.to);
        (is_open && !link.one_way && (link.built || self.is_needed[block])).then_some(link)
    }

    /// Calls `pass` with the two stops at which each block between `ends` is crossed, and with its length if it is a
    /// bridge that goes. Returns `None` if no route can join them.
    fn walk(
        &mut self,
        ends: (usize, usize),
        needs_route: bool,
        mut pass: impl FnMut((usize, usize), Option<f64>),
    ) -> Option<()> {
        let mut is_blocked = false;
        self.tree.walk(ends.0, ends.1, |block, from, to| {
            self.is_passed[block] = true;
            self.is_needed[block] |= needs_route;
            is_blocked |= [from, to].into_iter().any(|stop| self.is_closed(stop) && stop != ends.0 && stop != ends.1);
            pass(self.whole.ordered(from, to), self.bridge_that_goes(block).map(|link| link.length));
        })?;
        (!is_blocked).then_some(())
    }

    fn split_pairs(&mut self, data: &mut ProblemData) -> Option<()> {
        // Pairs within one block are many and stay as they are; only the pieces of the others need merging.
        let mut pieces: FastMap<(usize, usize), f64> = FastMap::default();
        let mut pairs = Vec::with_capacity(data.pairs.len());
        for pair in &data.pairs {
            let whole_trip = self.whole.ordered(pair.from, pair.to);
            self.walk(whole_trip, true, |ends, bridge| match bridge {
                Some(length) => data.offset += pair.demand * length,
                None if ends == whole_trip => pairs.push(*pair),
                None => *pieces.entry(ends).or_default() += pair.demand,
            })?;
        }
        if !pieces.is_empty() {
            for pair in &mut pairs {
                pair.demand += pieces.remove(&self.whole.ordered(pair.from, pair.to)).unwrap_or(0.0);
            }
            pairs.extend(pieces.into_iter().map(|((from, to), demand)| Pair::new(from, to, demand)));
        }
        data.pairs = pairs;
        Some(())
    }

    fn split_connections(&mut self, data: &mut ProblemData) -> Option<()> {
        for ends in std::mem::take(&mut data.must_connect) {
            self.walk(ends, true, |piece, bridge| data.must_connect.extend(bridge.is_none().then_some(piece)))?;
        }
        data.must_connect.sort_unstable();
        data.must_connect.dedup();
        Some(())
    }

    /// A limit spans its blocks together, and only loses the length of its bridges.
    fn shorten_detour_limits(&mut self, data: &mut ProblemData) -> Option<()> {
        for detour in &mut data.detours {
            self.walk((detour.from, detour.to), true, |_, bridge| detour.limit -= bridge.unwrap_or(0.0))?;
            if detour.limit < 0.0 {
                return None;
            }
        }
        Some(())
    }

    /// So does a fallback. This comes last, when the bridges that go are known.
    fn shorten_fallbacks(&mut self, pairs: Vec<Pair>, data: &mut ProblemData) {
        for pair in pairs {
            let (mut on_bridges, mut passes_a_block) = (0.0, false);
            let route = self.walk((pair.from, pair.to), false, |_, bridge| {
                on_bridges += bridge.unwrap_or(0.0);
                passes_a_block |= bridge.is_none();
            });
            let settled = if route.is_some() { pair.fallback.min(on_bridges) } else { pair.fallback };
            data.offset += pair.demand * settled;
            if passes_a_block && settled < pair.fallback {
                data.pairs.push(pair.with_fallback(pair.fallback - settled));
            }
        }
    }
}

/// Numbers the contracted stops that still have a link from 0, throughout `data`. Returns each old stop's number.
fn renumber_stops<'a>(
    data: &mut ProblemData,
    contracted: &[usize],
    links: impl Iterator<Item = &'a Link>,
) -> Vec<usize> {
    let mut survivors: Vec<usize> = links.flat_map(|link| [contracted[link.from], contracted[link.to]]).collect();
    survivors.sort_unstable();
    survivors.dedup();
    let stop_of: Vec<usize> = contracted.iter().map(|stop| survivors.binary_search(stop).unwrap_or(0)).collect();

    data.detours.retain(|detour| contracted[detour.from] != contracted[detour.to]);
    for detour in &mut data.detours {
        detour.from = stop_of[detour.from];
        detour.to = stop_of[detour.to];
    }
    let renumbered = |pair: &Pair| {
        let (from, to) = data.ordered(stop_of[pair.from], stop_of[pair.to]);
        pair.with_ends(from, to)
    };
    data.pairs = data.pairs.iter().map(renumbered).collect();
    for ends in &mut data.must_connect {
        *ends = (stop_of[ends.0], stop_of[ends.1]);
    }
    if !data.ring_of.is_empty() {
        data.ring_of = survivors.iter().map(|&stop| data.ring_of[stop]).collect();
    }
    data.is_closed = survivors.iter().map(|&stop| data.is_closed(stop)).collect();
    if !data.is_closed.contains(&true) {
        data.is_closed.clear();
    }
    data.stop_count = survivors.len();
    data.ids.keep_stops(survivors);
    stop_of
}
