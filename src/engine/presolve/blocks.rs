//! Dead ends, leaves and bridges: Lemma 7 of the paper as corrected, for any block.
//!
//! Every path between two stops passes the same blocks (biconnected components), entering and leaving each at the
//! same stops. So a pair is the sum of one pair per block, and pairs that agree in a block merge. A block that
//! nobody passes is a dead end and goes. A bridge that somebody passes is built; it then adds a constant, and its
//! ends become one stop.

use gorg_cuts::engine::{FastMap, ProblemData};
use gorg_cuts::{Graph, Link, LinkState, Pair};
use petgraph::unionfind::UnionFind;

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

/// Rewrites the stops, pairs and conditions of `data`, whose links are `links`.
///
/// Returns `None` if two stops that must be connected, or kept close, cannot be.
pub(super) fn decompose(links: &[Link], states: &mut [LinkState], data: &mut ProblemData) -> Option<Decomposition> {
    let allowed = links.iter().enumerate().filter(|&(index, _)| states[index] != LinkState::Excluded);
    let graph = Graph::new(data.stop_count, allowed.map(|(index, link)| (index, link.from, link.to, link.length)));
    let tree = BlockTree::new(&graph, links.len());
    let mut splitter = Splitter { links, tree: &tree, is_passed: vec![false; tree.blocks.len()] };
    splitter.split_pairs(data)?;
    splitter.split_connections(data)?;
    splitter.shorten_detour_limits(data)?;

    let mut contracted = UnionFind::<usize>::new(data.stop_count);
    let mut is_gone = vec![true; links.len()];
    for (index, link) in links.iter().enumerate() {
        let Some(block) = tree.block_of_link[index] else { continue };
        if !splitter.is_passed[block] {
            if states[index] == LinkState::Free {
                states[index] = LinkState::Excluded;
            }
        } else if tree.blocks[block].bridge.is_some() {
            states[index] = LinkState::Built;
            contracted.union(link.from, link.to);
        } else {
            is_gone[index] = false;
        }
    }
    let remaining = links.iter().zip(&is_gone).filter(|&(_, &gone)| !gone).map(|(link, _)| link);
    let stop_of = renumber_stops(data, &contracted.into_labeling(), remaining);
    Some(Decomposition { stop_of, is_gone })
}

/// Splits what the problem asks of two stops into what it asks of each block between them.
struct Splitter<'a> {
    links: &'a [Link],
    tree: &'a BlockTree,
    /// Whether each block lies between two such stops.
    is_passed: Vec<bool>,
}

impl Splitter<'_> {
    fn split_pairs(&mut self, data: &mut ProblemData) -> Option<()> {
        // Pairs within one block are many and stay as they are; only the pieces of the others need merging.
        let mut pieces: FastMap<(usize, usize), f64> = FastMap::default();
        let mut pairs = Vec::with_capacity(data.pairs.len());
        for pair in &data.pairs {
            self.tree.walk(pair.from, pair.to, |block, from, to| {
                self.is_passed[block] = true;
                match self.tree.blocks[block].bridge {
                    Some(link) => data.offset += pair.demand * self.links[link].length,
                    None if ordered(from, to) == ordered(pair.from, pair.to) => pairs.push(*pair),
                    None => *pieces.entry(ordered(from, to)).or_default() += pair.demand,
                }
            })?;
        }
        if !pieces.is_empty() {
            for pair in &mut pairs {
                pair.demand += pieces.remove(&ordered(pair.from, pair.to)).unwrap_or(0.0);
            }
            pairs.extend(pieces.into_iter().map(|((from, to), demand)| Pair::new(from, to, demand)));
        }
        data.pairs = pairs;
        Some(())
    }

    fn split_connections(&mut self, data: &mut ProblemData) -> Option<()> {
        for (from, to) in std::mem::take(&mut data.must_connect) {
            self.tree.walk(from, to, |block, from, to| {
                self.is_passed[block] = true;
                if self.tree.blocks[block].bridge.is_none() {
                    data.must_connect.push(ordered(from, to));
                }
            })?;
        }
        data.must_connect.sort_unstable();
        data.must_connect.dedup();
        Some(())
    }

    /// A limit spans its blocks together, and only loses the length of its bridges.
    fn shorten_detour_limits(&mut self, data: &mut ProblemData) -> Option<()> {
        for detour in &mut data.detours {
            self.tree.walk(detour.from, detour.to, |block, _, _| {
                self.is_passed[block] = true;
                detour.limit -= self.tree.blocks[block].bridge.map_or(0.0, |link| self.links[link].length);
            })?;
            if detour.limit < 0.0 {
                return None;
            }
        }
        Some(())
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
    for pair in &mut data.pairs {
        (pair.from, pair.to) = ordered(stop_of[pair.from], stop_of[pair.to]);
    }
    for ends in &mut data.must_connect {
        *ends = (stop_of[ends.0], stop_of[ends.1]);
    }
    if !data.ring_of.is_empty() {
        data.ring_of = survivors.iter().map(|&stop| data.ring_of[stop]).collect();
    }
    data.stop_count = survivors.len();
    stop_of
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
        let mut lowest = vec![0; stops];
        let mut clock = 0;
        let mut open_links: Vec<(usize, usize)> = Vec::new();
        for root in 0..stops {
            if tree.found_at[root] != 0 {
                continue;
            }
            clock += 1;
            tree.found_at[root] = clock;
            lowest[root] = clock;
            let mut path = vec![(root, None, graph.arcs(root).iter())];
            while let Some((stop, came_by, arcs)) = path.last_mut() {
                let stop = *stop;
                let came_by = *came_by;
                match arcs.next() {
                    Some(arc) if tree.found_at[arc.head()] == 0 => {
                        clock += 1;
                        tree.found_at[arc.head()] = clock;
                        lowest[arc.head()] = clock;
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
