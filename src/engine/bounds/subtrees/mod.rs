//! An LP-free search for the best spanning tree of a small network.
//!
//! A tree's routing cost is the sum, over its links, of the length times the demand across. That demand depends only
//! on which stops lie below the link, so the best subtree on a set of stops does not depend on the rest of the tree,
//! and can be remembered. Every tree has a centroid, below which no subtree has more than half of the stops. The
//! search tries each centroid, and splits off one subtree after another: `shares` lists the candidates, and `solver`
//! evaluates them.
//!
//! Its work grows exponentially with the cutoff. So the cutoff rises in steps (iterative deepening), and each step
//! that finds no tree is a bound.
//!
//! It ignores costs, built links and detour limits. Where designs must be trees, its value is therefore a bound,
//! and its tree is optimal if it is feasible.

mod deepening;
mod network;
mod shares;
mod solver;
#[cfg(test)]
mod tests;

use gorg_cuts::{Extension, LinkState};
use tracing::debug;

use self::deepening::{Deepening, STEP};
use super::bounder::Bounder;
use crate::engine::shared::{ActiveNode, Finding, Role, Search, WarmStart};
use crate::model::{Result, Technique};

#[derive(Default)]
struct SubtreeSearch {
    has_begun: bool,
    deepening: Option<Deepening>,
}

pub(super) fn new<'a>(search: &'a Search<'a>, _: &WarmStart) -> Option<Box<dyn Bounder + 'a>> {
    let problem = search.problem;
    // Its bounds rest on the triangle inequality, and its best tree would mostly divide a bundle. It knows no extension.
    let is_extended = Extension::ALL.iter().any(|&extension| problem.has(extension));
    let is_plain = !problem.graph().has_closed_stops() && problem.data().bundles.is_empty() && !is_extended;
    let is_valid = problem.forces_tree() && search.routes_passengers() && is_plain;
    let pays = search.strategy.subtree_search && search.settings.role != Role::Rins;
    (is_valid && pays).then(|| Box::new(SubtreeSearch::default()) as _)
}

impl Bounder for SubtreeSearch {
    fn step(&mut self, node: &ActiveNode<'_>) -> Result<Option<Finding>> {
        let search = node.search;
        let cutoff = search.incumbent.cutoff();
        if !node.is_root {
            return Ok(None);
        }
        // Branching closes a gap of less than one step sooner.
        if !std::mem::replace(&mut self.has_begun, true) && cutoff >= (1.0 + STEP) * node.bound() {
            debug!(technique = %Technique::SubtreeSearch, "subtree search");
            let graph = search.problem.data().subgraph(|link| node.domain().links[link] != LinkState::Excluded);
            // The root's domain is symmetric, so one link from a centroid stands for its orbit.
            let leads = |centroid: usize, entry: usize| {
                let image = |stops: &[u32]| (stops[centroid] as usize, stops[entry] as usize);
                search.symmetry.elements.iter().all(|element| image(&element.stops) >= (centroid, entry))
            };
            self.deepening = Deepening::new(search.problem, graph, &leads, node.bound(), cutoff);
        }
        let Some(deepening) = self.deepening.as_mut().filter(|deepening| !deepening.is_over()) else { return Ok(None) };
        let should_give_up = |bytes| search.should_stop() || !search.settings.control.fits_cache(bytes);
        let mut bound = 0.0;
        search.run_heuristic("subtree search", || {
            let best = deepening.step(search.problem, cutoff, node.threads, &should_give_up)?;
            bound = best.bound;
            best.design
        });
        Ok(Some(Finding { bound, ..Finding::default() }))
    }

    fn work(&self) -> f64 {
        self.deepening.as_ref().map_or(0.0, |deepening| deepening.work)
    }
}
