//! The blocks (biconnected components) of a graph, and those that lie between two stops.

use crate::graph::Graph;

/// A largest part of a graph that no single stop separates.
pub struct Block {
    /// The stop through which the search entered the block.
    top: usize,
    /// Its link, if it has only one.
    pub bridge: Option<usize>,
}

/// The blocks of a graph, hanging from the roots of a depth-first search.
pub struct BlockTree {
    /// Each after those that hang below it.
    pub blocks: Vec<Block>,
    /// `None` for a link that the graph lacks.
    pub block_of_link: Vec<Option<usize>>,
    /// The one block that holds a stop other than as its top; none for a root.
    block_above: Vec<Option<usize>>,
    /// When the search found each stop.
    found_at: Vec<usize>,
}

impl BlockTree {
    /// The algorithm of Hopcroft and Tarjan, on a stack of its own, since networks can be deep. `graph` is undirected.
    pub fn new(graph: &Graph, link_count: usize) -> Self {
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

    /// Calls `pass` with each block between two stops and the stops at which it is entered and left.
    /// Returns `None` if no path joins them.
    pub fn walk(&self, mut from: usize, mut to: usize, mut pass: impl FnMut(usize, usize, usize)) -> Option<()> {
        let mut is_turned = false;
        while from != to {
            // A block closes after all blocks below it, so the one that closed first cannot lie above the other.
            let closed_at = |stop: usize| self.block_above[stop].unwrap_or(usize::MAX);
            if closed_at(from) > closed_at(to) {
                std::mem::swap(&mut from, &mut to);
                is_turned = !is_turned;
            }
            let block = self.block_above[from]?;
            let exit = if self.block_above[to] == Some(block) { to } else { self.blocks[block].top };
            if is_turned {
                pass(block, exit, from)
            } else {
                pass(block, from, exit)
            }
            from = exit;
        }
        Some(())
    }
}
