//! The candidate lines of one spanning tree.

use std::collections::VecDeque;

use gorg_graph::Graph;

/// What makes a path of the tree a candidate.
pub(super) struct Rules<'a> {
    pub terminal: &'a [bool],
    /// A path that has a terminal at an end needs this many links.
    pub min_links: usize,
    /// Whether two leaves are far enough apart for a line between them.
    pub far_apart: &'a dyn Fn(usize, usize) -> bool,
}

/// A path, as its last link and the path before that.
#[derive(Clone, Copy)]
struct Path {
    start: u32,
    end: u32,
    link_count: u32,
    link: u32,
    before: u32,
}

/// Offers each candidate's links to `offer`, short ones first, until that returns false or the time is up.
///
/// Two breadth-first searches take turns. One finds paths from a terminal to a terminal or a leaf, or back, and grows
/// none past the first stop that qualifies it. The other finds paths between leaves. A path counts only from its
/// higher stop to its lower.
pub(super) fn offer_candidates(
    tree: &Graph,
    rules: &Rules<'_>,
    should_stop: impl Fn() -> bool,
    mut offer: impl FnMut(&[usize]) -> bool,
) {
    const TERMINALS: usize = 0;
    let is_leaf = |stop: usize| tree.arcs(stop).len() == 1;
    let is_end = |stop: usize| rules.terminal[stop] || is_leaf(stop);
    let stops = 0..tree.stop_count();
    let alone = |stop| Path { start: stop as u32, end: stop as u32, link_count: 0, link: u32::MAX, before: 0 };
    let mut paths: Vec<Path> = stops.clone().map(alone).collect();
    let mut queues: [VecDeque<usize>; 2] =
        [stops.clone().filter(|&stop| is_end(stop)).collect(), stops.filter(|&stop| is_leaf(stop)).collect()];
    let mut links = Vec::new();
    while queues.iter().any(|queue| !queue.is_empty()) && !should_stop() {
        for (kind, queue) in queues.iter_mut().enumerate() {
            let Some(index) = queue.pop_front() else { continue };
            let path = paths[index];
            let start = path.start as usize;
            let end = path.end as usize;
            let qualifies = if kind == TERMINALS {
                path.link_count as usize >= rules.min_links
                    && is_end(end)
                    && (rules.terminal[start] || rules.terminal[end])
            } else {
                path.link_count > 0 && is_leaf(end) && (rules.far_apart)(start, end)
            };
            if !qualifies {
                for arc in tree.arcs(end).iter().filter(|arc| arc.link() != path.link as usize) {
                    let end = arc.head() as u32;
                    let link = arc.link() as u32;
                    let before = index as u32;
                    queue.push_back(paths.len());
                    paths.push(Path { end, link, before, link_count: path.link_count + 1, ..path });
                }
            } else if start > end {
                let backwards = std::iter::successors(Some(path), |path| Some(paths[path.before as usize]));
                links.clear();
                links.extend(backwards.take(path.link_count as usize).map(|path| path.link as usize));
                if !offer(&links) {
                    return;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_stop_at_the_first_terminal_far_enough_along() {
        let chain = Graph::new(5, (0..4).map(|link| (link, link, link + 1, 1.0)));
        let candidates = |far_apart: bool| {
            let rules =
                Rules { terminal: &[false, true, true, true, false], min_links: 2, far_apart: &|_, _| far_apart };
            let mut found = Vec::new();
            offer_candidates(
                &chain,
                &rules,
                || false,
                |links| {
                    found.push(links.to_vec());
                    true
                },
            );
            found.sort();
            found
        };
        assert_eq!(candidates(false), [vec![0, 1], vec![1, 2], vec![2, 3]]);
        assert_eq!(candidates(true), [vec![0, 1], vec![0, 1, 2, 3], vec![1, 2], vec![2, 3]]);
    }
}
