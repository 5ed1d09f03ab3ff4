//! Which stops a route leads between, where links are one-way.
//!
//! Most routes of a real network can go by way of one stop in its largest strongly connected component, the *hub*. So two
//! searches from there answer most questions, and only the others take a search from their own first stop.

use std::cell::RefCell;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::graph::{Arc, Graph};

#[derive(Clone, Debug)]
pub struct Reachability {
    graph: Graph,
    /// Per stop.
    leads_to_hub: Vec<bool>,
    is_reached_from_hub: Vec<bool>,
    /// The source of the last search, and per stop whether it was reached.
    last_search: RefCell<Option<(usize, Vec<bool>)>>,
}

impl Reachability {
    pub(crate) fn new(graph: Graph) -> Self {
        let open = (0..graph.stop_count()).filter(|&stop| !graph.is_closed(stop));
        let arcs = open.flat_map(|stop| graph.arcs(stop).iter().map(move |arc| (stop as u32, arc.head() as u32)));
        let largest = kosaraju_scc(&DiGraph::<(), ()>::from_edges(arcs)).into_iter().max_by_key(Vec::len);
        let hub = largest.map(|stops| stops[0].index()).filter(|&hub| !graph.is_closed(hub));
        let [leads_to_hub, is_reached_from_hub] = [Graph::arcs_into, Graph::arcs]
            .map(|arcs| hub.map_or_else(|| vec![false; graph.stop_count()], |hub| reached(&graph, hub, arcs)));
        Self { graph, leads_to_hub, is_reached_from_hub, last_search: RefCell::default() }
    }

    /// Questions with the same `from` are best asked in a row.
    pub(crate) fn leads(&self, from: usize, to: usize) -> bool {
        if self.leads_to_hub[from] && self.is_reached_from_hub[to] {
            return true;
        }
        let mut last_search = self.last_search.borrow_mut();
        last_search.take_if(|(source, _)| *source != from);
        last_search.get_or_insert_with(|| (from, reached(&self.graph, from, Graph::arcs))).1[to]
    }
}

/// Per stop, whether a route along `arcs` leads there from `source`.
fn reached(graph: &Graph, source: usize, arcs: fn(&Graph, usize) -> &[Arc]) -> Vec<bool> {
    let mut is_reached = vec![false; graph.stop_count()];
    is_reached[source] = true;
    let mut open = vec![source];
    while let Some(stop) = open.pop() {
        for head in arcs(graph, stop).iter().map(Arc::head) {
            if !std::mem::replace(&mut is_reached[head], true) && !graph.is_closed(head) {
                open.push(head);
            }
        }
    }
    crate::effort::add(graph.stop_count());
    is_reached
}
