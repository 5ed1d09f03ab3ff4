//! Connectivity cuts: `x(δ(S)) ≥ 1` for a set of stops S that splits a terminal component.
//!
//! Valid since a feasible design has a path from the terminal component's stops in S to those outside.
//!
//! Where stops are closed, a path is not yet a route, and [`routes`] gives the stronger cuts that ask for one.
//!
//! They hold under every extension. One-way links get the stronger cuts of [`routes`] too, a pair with a fallback
//! belongs to no terminal component, and a price or a rule makes no further design feasible.

mod routes;

use gorg_graph::Phase;

use super::crossing::{MIN_VIOLATION, Residual, contract_built_links, violated_crossing};
use crate::tolerance::INTEGRALITY;
use crate::{Cut, Extension, Point, Separator};

#[derive(Clone)]
pub(super) struct Connectivity;

impl Separator for Connectivity {
    fn name(&self) -> &'static str {
        "connectivity"
    }

    fn summary(&self) -> &'static str {
        "a link crosses every cut that separates demand; found by minimum cut"
    }

    fn allows_closed_stops(&self) -> bool {
        true
    }

    fn supports(&self, _: Extension) -> bool {
        true
    }

    /// Each stop sends one unit to the stops of its terminal component that came before it. A violated cut has a
    /// first stop on its far side, whose flow then fails; and with many sinks the searches stay short.
    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        let problem = point.problem();
        // Directed cuts say more, and these are left to tell whether a design connects everything.
        let is_fractional = |&x: &f64| x.min(1.0 - x) > INTEGRALITY;
        let is_oriented = problem.orientation().is_some_and(|tree| tree.is_complete);
        if is_oriented && !problem.groups().is_empty() && point.x().iter().any(is_fractional) {
            return;
        }
        if problem.graph().has_closed_stops() || problem.graph().is_directed() {
            return routes::separate(point, cuts);
        }
        let part_of = contract_built_links(point).into_labeling();
        let mut members: Vec<(usize, usize)> =
            (0..problem.stop_count()).filter_map(|stop| Some((problem.community(stop)?, part_of[stop]))).collect();
        members.sort_unstable();
        members.dedup();
        let mut network = Residual::new(point, &part_of);
        let links_at = links_between_parts(point, &part_of);
        let mut sink_of = vec![None; part_of.len()];
        let phase = Phase::new("finding connectivity cuts", members.len());
        for terminals in members.chunk_by(|a, b| a.0 == b.0) {
            for (position, &(label, source)) in terminals.iter().enumerate() {
                if point.should_stop() {
                    return;
                }
                if position > 0 && !network.sends(1.0 - MIN_VIOLATION, source, |part| sink_of[part] == Some(label)) {
                    if problem.forces_tree() {
                        // That may state it with fewer terms, but passes over all links.
                        cuts.extend(violated_crossing(point, |stop| usize::from(network.has_reached(part_of[stop]))));
                    } else {
                        let at_set = network.reached.iter().flat_map(|&part| &links_at[part]);
                        let leaving = at_set.filter(|&&(other, _)| !network.has_reached(other));
                        cuts.push(Cut::at_least(1.0).links(leaving.map(|&(_, link)| (link, 1.0))));
                    }
                }
                sink_of[source] = Some(label);
                phase.advance(1);
            }
        }
        point.count_scanned(network.arcs_scanned);
    }
}

/// Per part, `(other part, link)` for each link that leaves it, whether in use or not.
fn links_between_parts(point: &Point<'_>, part_of: &[usize]) -> Vec<Vec<(usize, usize)>> {
    let mut links_at = vec![Vec::new(); part_of.len()];
    for (index, link) in point.problem().links().iter().enumerate() {
        let (from, to) = (part_of[link.from], part_of[link.to]);
        if from != to {
            links_at[from].push((to, index));
            links_at[to].push((from, index));
        }
    }
    links_at
}
