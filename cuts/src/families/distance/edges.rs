//! The links as the flows see them.

use gorg_graph::{Graph, Grid, Length};

use super::flow::Edge;
use crate::Point;

/// Each link of `graph` as an edge of the flows at `point`.
///
/// A fully built link can take a whole flow. So a longer link beside it is of no use, and a shorter one shares an edge
/// with it. Where roads can be upgraded, that halves the edges.
pub(super) fn edges<T: Length>(point: &Point<'_>, graph: &Graph, grid: &Grid<T>) -> Vec<Edge<T>> {
    let negligible = point.effort().min_augmentation as f32 / 2.0;
    let edge = |(&length, &x): (&T, &f64)| Edge { length, capacity: x as f32, overflow_length: T::FAR };
    let mut edges: Vec<Edge<T>> = grid.lengths.iter().zip(point.x()).map(edge).collect();
    // Per neighbour of a stop, the shortest fully built link to it.
    let mut full_link: Vec<Option<usize>> = vec![None; graph.stop_count()];
    let links = point.problem().links();
    // Two-way links are seen from their lower end, and one-way links only beside each other.
    let kinds = if graph.is_directed() { &[false, true][..] } else { &[false] };
    for (stop, &one_way) in (0..graph.stop_count()).flat_map(|stop| kinds.iter().map(move |kind| (stop, kind))) {
        let is_of_kind = |&(head, link): &(usize, usize)| links[link].one_way == one_way && (one_way || head > stop);
        let arcs = || graph.arcs(stop).iter().map(|arc| (arc.head(), arc.link())).filter(is_of_kind);
        for (head, link) in arcs().filter(|&(_, link)| edges[link].capacity >= 1.0) {
            if full_link[head].is_none_or(|full| edges[link].length < edges[full].length) {
                full_link[head] = Some(link);
            }
        }
        for (head, link) in arcs() {
            let Some(full) = full_link[head].filter(|&full| full != link) else { continue };
            if edges[link].length >= edges[full].length {
                edges[link].capacity = 0.0;
            } else if edges[link].capacity > negligible && edges[full].capacity > 0.0 {
                edges[link].overflow_length = edges[full].length;
                edges[full].capacity = 0.0;
            }
        }
        arcs().for_each(|(head, _)| full_link[head] = None);
    }
    edges
}
