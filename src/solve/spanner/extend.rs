//! The greedy spanner, Algorithm 1 of the paper.

use gorg_cuts::TOLERANCE;
use gorg_graph::{Arc, Graph, RootedForest, ShortestPaths, minimum_spanning_forest};

use crate::model::StopTest;

/// Marks as `present` each link of `order` in turn whose ends are more than `stretch` times its length apart.
///
/// `present` is indexed by link number, and `order` holds links of `graph`. Whatever the order, no path along its links
/// ends up stretched by more, because none of its links is. Each search stays within that radius. After a stop, each
/// link that would need a search is added.
pub(super) fn extend_to_spanner(
    graph: &Graph,
    order: &[usize],
    present: &mut [bool],
    stretch: f64,
    should_stop: StopTest<'_>,
) {
    let (ends, lengths) = graph.ends_and_lengths(present.len());
    // A link that joins two components is added whatever the stretch, so these are known beforehand. The forest
    // leaves out the closed stops, so that its paths are routes.
    let is_open = |&link: &usize| !graph.is_closed(ends[link].0) && !graph.is_closed(ends[link].1);
    let in_turn = (0..present.len()).filter(|&link| present[link]).chain(order.iter().copied()).filter(is_open);
    let mut in_forest = vec![false; present.len()];
    for link in minimum_spanning_forest(graph.stop_count(), in_turn, |link| ends[link], |_| 0.0) {
        in_forest[link] = true;
    }
    let forest = RootedForest::new(graph, &in_forest);
    let mut search = ShortestPaths::new(graph.stop_count());
    for &link in order {
        let (from, to) = ends[link];
        let reach = stretch * lengths[link] * (1.0 + TOLERANCE);
        present[link] |= in_forest[link];
        // Any other link closes a cycle, so the forest's path between its ends is present by now. At a large stretch,
        // walking that path spares most of the searches, each of which would cover much of the network.
        let is_served = present[link] || (is_open(&link) && is_within(&forest, from, to, reach));
        if !is_served && should_stop() {
            present[link] = true;
        } else if !is_served {
            let weight = |_, arc: &Arc| if present[arc.link()] { arc.length() } else { f64::INFINITY };
            search.run_with(graph, from, Some(to), reach, weight);
            present[link] = search.distances()[to] > reach;
        }
    }
}

fn is_within(forest: &RootedForest, from: usize, to: usize, reach: f64) -> bool {
    let mut length = 0.0;
    forest.path(from, to).all(|step| {
        length += step.length;
        length <= reach
    })
}
