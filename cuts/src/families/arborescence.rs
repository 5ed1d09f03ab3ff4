//! Directed cuts: `y(arcs into W) ≥ 1` for a set W that holds a terminal and not the root. See [`Orientation`].
//!
//! Valid since the design's route from the root to that terminal enters W. It passes no closed stop, so the arcs from
//! those do not count. Built links have no y, so none may enter W.
//!
//! Where all stops must be connected, these cuts say as much as all partition inequalities, but each has few terms and
//! a round finds many. Where stops may be left out, they say much more.
//!
//! They hold under every extension. A route along one-way links is a path of the undirected graph too, a pair with a
//! fallback makes no terminal, and a price or a rule makes no further design feasible.

use super::crossing::{MIN_VIOLATION, Residual};
use crate::orientation::Orientation;
use crate::{Cut, Extension, Link, Point, Separator};

/// After a cut, its arcs count as built and the search goes on, for up to so many *nested* cuts around one terminal.
const MAX_NESTED: usize = 8;
/// An LP with θ is solved only roughly, and misses the cuts that it has by nearly this.
const ROUGH_VIOLATION: f64 = 0.03;

#[derive(Clone)]
pub(super) struct Arborescence;

impl Separator for Arborescence {
    fn name(&self) -> &'static str {
        "arborescence"
    }

    fn summary(&self) -> &'static str {
        "directed cuts: a tree within the design leads from one stop to the others"
    }

    fn allows_closed_stops(&self) -> bool {
        true
    }

    fn supports(&self, _: Extension) -> bool {
        true
    }

    /// Each terminal draws one unit from the root, or from the open terminals before it. A violated cut has a first
    /// terminal, whose flow then fails; and with many sources the searches stay short.
    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        let problem = point.problem();
        let Some(&Orientation { root, ref terminals, ref graph, .. }) = problem.orientation() else { return };
        let data = problem.data();
        // The flow runs against the arcs, and its arcs have their numbers with the directions swapped.
        let against = |(index, link): (usize, &Link)| {
            let capacity = |arc: usize| if link.built { 1.0 } else { point.values().arcs[arc] };
            (link.from, link.to, [capacity(2 * index + 1), capacity(2 * index)])
        };
        let mut network = Residual::with_capacities(problem.stop_count(), data.links.iter().enumerate().map(against));
        network.is_closed = (0..data.stop_count).map(|stop| graph.is_closed(stop)).collect();
        let mut is_source = vec![false; problem.stop_count()];
        is_source[root] = true;
        let tolerance = if problem.groups().is_empty() { MIN_VIOLATION } else { ROUGH_VIOLATION };
        for &terminal in terminals.iter().take_while(|_| !point.should_stop()) {
            for _ in 0..MAX_NESTED {
                if network.sends(1.0 - tolerance, terminal, |stop| is_source[stop]) {
                    break;
                }
                let is_passable = |stop: usize| !graph.is_closed(stop) || stop == terminal;
                let mut entering = Vec::new();
                for &stop in network.reached.iter().filter(|&&stop| is_passable(stop)) {
                    let from_outside = graph
                        .arcs(stop)
                        .iter()
                        .filter(|arc| !network.has_reached(arc.head()) && is_passable(arc.head()));
                    entering.extend(from_outside.map(|arc| Orientation::arc(data, arc.link(), arc.head())));
                }
                entering.iter().for_each(|&arc| network.capacity[arc ^ 1] = 1.0);
                cuts.push(Cut::at_least(1.0).arcs(entering.into_iter().map(|arc| (arc, 1.0))));
            }
            is_source[terminal] = !graph.is_closed(terminal);
        }
        point.count_scanned(network.arcs_scanned);
    }
}
