//! Dead ends, leaves and bridges: Lemma 7 of the paper as corrected, for any block.
//!
//! Every path between two stops passes the same blocks (biconnected components), entering and leaving each at the
//! same stops. So a pair is the sum of one pair per block, and pairs that agree in a block merge. A block that
//! nobody passes is a dead end and goes. A bridge that somebody passes is built; it then adds a constant, and its
//! ends become one stop.

use gorg_cuts::engine::{FastMap, ProblemData};
use gorg_cuts::{Graph, Link, LinkState, Pair};
use petgraph::unionfind::UnionFind;

/// Rewrites the stops, pairs and conditions of `data`, whose links are `links`.
///
/// Returns each stop's new number and, per link, whether it has left the problem; `None` if two stops that must be
/// connected cannot be.
pub(super) fn decompose(
    links: &[Link],
    states: &mut [LinkState],
    data: &mut ProblemData,
) -> Option<(Vec<usize>, Vec<bool>)> {
    let allowed = links.iter().enumerate().filter(|&(index, _)| states[index] != LinkState::Excluded);
    let graph = Graph::new(data.stop_count, allowed.map(|(index, link)| (index, link.from, link.to, link.length)));
    let tree = BlockTree::new(&graph, links.len());
    let mut is_passed = vec![false; tree.blocks.len()];

    // Pairs within one block are many and stay as they are; only the pieces of the others need merging.
    let mut pieces: FastMap<(usize, usize), f64> = FastMap::default();
    let mut pairs = Vec::with_capacity(data.pairs.len());
    for pair in &data.pairs {
        tree.walk(pair.from, pair.to, |block, from, to| {
            is_passed[block] = true;
            match tree.blocks[block].bridge {
                Some(link) => data.offset += pair.demand * links[link].length,
                None if ordered(from, to) == ordered(pair.from, pair.to) => pairs.push(*pair),
                None => *pieces.entry(ordered(from, to)).or_default() += pair.demand,
            }
        })?;
    }
    if !pieces.is_empty() {
        pairs.iter_mut().for_each(|pair| pair.demand += pieces.remove(&ordered(pair.from, pair.to)).unwrap_or(0.0));
        pairs.extend(pieces.into_iter().map(|((from, to), demand)| Pair::new(from, to, demand)));
    }
    let mut must_connect = Vec::new();
    for &(from, to) in &data.must_connect {
        tree.walk(from, to, |block, from, to| {
            is_passed[block] = true;
            must_connect.extend(tree.blocks[block].bridge.is_none().then_some(ordered(from, to)));
        })?;
    }
    must_connect.sort_unstable();
    must_connect.dedup();
    for detour in &mut data.detours {
        tree.walk(detour.from, detour.to, |block, _, _| {
            is_passed[block] = true;
            detour.limit -= tree.blocks[block].bridge.map_or(0.0, |link| links[link].length);
        })?;
        if detour.limit < 0.0 {
            return None;
        }
    }

    let mut merged = UnionFind::<usize>::new(data.stop_count);
    let mut is_gone = vec![true; links.len()];
    for (index, link) in links.iter().enumerate() {
        let Some(block) = tree.block_of_link[index] else { continue };
        if !is_passed[block] {
            states[index] = if states[index] == LinkState::Free { LinkState::Excluded } else { states[index] };
        } else if tree.blocks[block].bridge.is_some() {
            states[index] = LinkState::Built;
            merged.union(link.from, link.to);
        } else {
            is_gone[index] = false;
        }
    }
    let remaining = links.iter().zip(&is_gone).filter(|&(_, &gone)| !gone).flat_map(|(link, _)| [link.from, link.to]);
    let merged = merged.into_labeling();
    let mut survivors: Vec<usize> = remaining.map(|stop| merged[stop]).collect();
    survivors.sort_unstable();
    survivors.dedup();
    // A stop that is gone is named by nothing that stays, so its number does not matter.
    let stop_of: Vec<usize> = merged.iter().map(|stop| survivors.binary_search(stop).unwrap_or(0)).collect();

    data.detours.retain(|detour| merged[detour.from] != merged[detour.to]);
    data.detours.iter_mut().for_each(|detour| (detour.from, detour.to) = (stop_of[detour.from], stop_of[detour.to]));
    pairs.iter_mut().for_each(|pair| (pair.from, pair.to) = ordered(stop_of[pair.from], stop_of[pair.to]));
    data.pairs = pairs;
    data.must_connect = must_connect.into_iter().map(|(from, to)| (stop_of[from], stop_of[to])).collect();
    if !data.ring_of.is_empty() {
        data.ring_of = survivors.iter().map(|&stop| data.ring_of[stop]).collect();
    }
    data.stop_count = survivors.len();
    Some((stop_of, is_gone))
}

fn ordered(a: usize, b: usize) -> (usize, usize) {
    (a.min(b), a.max(b))
}

struct Block {
    /// The stop through which the search entered the block.
    top: usize,
    /// Its link, if it has only one.
    bridge: Option<usize>,
}

/// The blocks of a graph, hanging from the roots of a depth-first search.
struct BlockTree {
    blocks: Vec<Block>,
    block_of_link: Vec<Option<usize>>,
    /// The one block that holds a stop other than as its top; none for a root.
    block_above: Vec<Option<usize>>,
    /// When the search found each stop.
    found_at: Vec<usize>,
}

impl BlockTree {
    /// The algorithm of Hopcroft and Tarjan, on a stack of its own, since networks can be deep.
    fn new(graph: &Graph, link_count: usize) -> Self {
        let stops = graph.stop_count();
        let mut tree = Self {
            blocks: Vec::new(),
            block_of_link: vec![None; link_count],
            block_above: vec![None; stops],
            found_at: vec![0; stops],
        };
        let (mut lowest, mut clock) = (vec![0; stops], 0);
        let mut open_links: Vec<(usize, usize)> = Vec::new();
        for root in 0..stops {
            if tree.found_at[root] != 0 {
                continue;
            }
            clock += 1;
            (tree.found_at[root], lowest[root]) = (clock, clock);
            let mut path = vec![(root, None, graph.arcs(root).iter())];
            while let Some((stop, came_by, arcs)) = path.last_mut() {
                let (stop, came_by) = (*stop, *came_by);
                match arcs.next() {
                    Some(arc) if tree.found_at[arc.head()] == 0 => {
                        clock += 1;
                        (tree.found_at[arc.head()], lowest[arc.head()]) = (clock, clock);
                        open_links.push((arc.link(), arc.head()));
                        path.push((arc.head(), Some(arc.link()), graph.arcs(arc.head()).iter()));
                    }
                    Some(arc) if Some(arc.link()) != came_by && tree.found_at[arc.head()] < tree.found_at[stop] => {
                        open_links.push((arc.link(), stop));
                        lowest[stop] = lowest[stop].min(tree.found_at[arc.head()]);
                    }
                    Some(_) => {}
                    None => {
                        path.pop();
                        let (Some(&(parent, ..)), Some(came_by)) = (path.last(), came_by) else { continue };
                        lowest[parent] = lowest[parent].min(lowest[stop]);
                        if lowest[stop] >= tree.found_at[parent] {
                            tree.close_block(parent, came_by, &mut open_links);
                        }
                    }
                }
            }
        }
        tree
    }

    /// Makes a block of the open links from `first_link` on. Each is listed with its end that was found later.
    fn close_block(&mut self, top: usize, first_link: usize, open_links: &mut Vec<(usize, usize)>) {
        let start = open_links.iter().rposition(|&(link, _)| link == first_link).unwrap_or(0);
        let bridge = (start + 1 == open_links.len()).then_some(first_link);
        for (link, stop) in open_links.drain(start..) {
            self.block_of_link[link] = Some(self.blocks.len());
            self.block_above[stop] = Some(self.blocks.len());
        }
        self.blocks.push(Block { top, bridge });
    }

    /// Calls `pass` with each block between two stops and the two stops at which it is crossed.
    /// Returns `None` if no path joins them.
    fn walk(&self, mut from: usize, mut to: usize, mut pass: impl FnMut(usize, usize, usize)) -> Option<()> {
        while from != to {
            // A block closes after all blocks below it, so the one that closed first cannot lie above the other.
            let closed_at = |stop: usize| self.block_above[stop].unwrap_or(usize::MAX);
            if closed_at(from) > closed_at(to) {
                std::mem::swap(&mut from, &mut to);
            }
            let block = self.block_above[from]?;
            let exit = if self.block_above[to] == Some(block) { to } else { self.blocks[block].top };
            pass(block, from, exit);
            from = exit;
        }
        Some(())
    }
}
