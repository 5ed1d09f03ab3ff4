//! The paper's general inequalities: (3) `x(E) ≥ n − 1`, and (4) a link at every stop.
//!
//! The paper assumes that the demand connects all stops. As instances of [`super::crossing`] they ask only for
//! what the terminal components need: (3) is the partition into single stops, (4) that of one stop against the rest.
//!
//! They hold under every extension, as all of [`super::crossing`] do.

use super::crossing::{MIN_VIOLATION, violated_crossing};
use crate::{Cut, Extension, Point, Separator};

#[derive(Clone)]
pub(super) struct General;

impl Separator for General {
    fn name(&self) -> &'static str {
        "general"
    }

    fn summary(&self) -> &'static str {
        "the paper's (3) and (4): enough links in all, and one at each stop with demand"
    }

    fn allows_closed_stops(&self) -> bool {
        true
    }

    fn supports(&self, _: Extension) -> bool {
        true
    }

    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        let problem = point.problem();
        cuts.extend(violated_crossing(point, |stop| stop));
        for stop in (0..problem.stop_count()).filter(|&stop| problem.community(stop).is_some()) {
            let links = problem.undirected_graph().arcs(stop).iter().map(|arc| arc.link());
            if links.clone().map(|link| point.x()[link]).sum::<f64>() < 1.0 - MIN_VIOLATION {
                cuts.push(Cut::at_least(1.0).links(links.map(|link| (link, 1.0))));
            }
        }
    }
}
