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
        let mut sink_of = vec![None; part_of.len()];
        let phase = Phase::new("finding connectivity cuts", members.len());
        for terminals in members.chunk_by(|a, b| a.0 == b.0) {
            for (position, &(label, source)) in terminals.iter().enumerate() {
                if point.should_stop() {
                    return;
                }
                if position > 0 && !network.sends(1.0 - MIN_VIOLATION, source, |part| sink_of[part] == Some(label)) {
                    cuts.extend(violated_crossing(point, |stop| usize::from(network.has_reached(part_of[stop]))));
                }
                sink_of[source] = Some(label);
                phase.advance(1);
            }
        }
        point.count_scanned(network.arcs_scanned);
    }
}
