//! Domain propagation: draws the consequences of a node's decisions without an LP.

use gorg_cuts::LinkState::{self, Built, Excluded, Free};
use gorg_cuts::tolerance;
use gorg_graph::RootedForest;
use tracing::debug;

use super::audit::Reason;
use super::context::Search;
use super::domain::{Decision, Domain};
use crate::engine::presolve::bundles::share_states;
use crate::engine::presolve::rows::RowPropagation;
use crate::model::Technique;

const CYCLES_PER_POLL: usize = 256;

/// Narrows the domain of the node with these decisions, or returns false if it is empty.
type Propagator = fn(&Search<'_>, &[Decision], &mut Domain) -> bool;

pub(super) const PROPAGATORS: [(Reason, Propagator); 5] = [
    (Reason::Symmetry, |search, decisions, domain| search.symmetry.propagate(decisions, domain)),
    (Reason::Bundles, |search, _, domain| share_states(search.problem.data(), &mut domain.links)),
    (Reason::Rules, |Search { problem, .. }, _, domain| {
        RowPropagation::new(problem.rows(), problem.bundles(), &mut domain.links).is_some()
    }),
    (Reason::Cardinality, |search, _, domain| propagate_counts(&search.cardinality_sets, domain)),
    (Reason::Budget, |search, _, domain| {
        !search.settings.uses(Technique::Propagation) || propagate_budget(search, &mut domain.links)
    }),
];

/// A cardinality set that has reached one end of its range has no choice about its free links.
fn propagate_counts(cardinality_sets: &[Vec<usize>], domain: &mut Domain) -> bool {
    for (links, range) in cardinality_sets.iter().zip(&domain.counts) {
        let count = |state| links.iter().filter(|&&link| domain.links[link] == state).count() as u32;
        let built = count(Built);
        let possible = links.len() as u32 - count(Excluded);
        if built > range.max || possible < range.min {
            return false;
        }
        if built == range.max || possible == range.min {
            let forced = if built == range.max { Excluded } else { Built };
            for &link in links {
                if domain.links[link] == Free {
                    domain.links[link] = forced;
                }
            }
        }
    }
    true
}

/// Decides each link for which the other choice cannot be completed within the budget.
///
/// A spanning tree is a lower bound on the cost of completing, since bundles, closed stops, one-way links and rules only
/// ask for more. A price changes no design's feasibility, and a pair with a fallback ties no stops together.
fn propagate_budget(search: &Search<'_>, states: &mut [LinkState]) -> bool {
    let problem = search.problem;
    let links = problem.links();
    let price: Vec<f64> =
        (0..links.len()).map(|link| if states[link] == Free { links[link].cost } else { 0.0 }).collect();
    let spent: f64 = (0..links.len()).filter(|&link| states[link] == Built).map(|link| links[link].cost).sum();
    let left = problem.budget() * (1.0 + tolerance::SUM) - spent;
    for bundle in problem.bundles().firsts().map(|first| problem.bundle(first)) {
        if bundle.iter().map(|&link| price[link]).sum::<f64>() > left {
            for &link in bundle {
                states[link] = if states[link] == Free { Excluded } else { states[link] };
            }
        }
    }
    left >= 0.0 && (!problem.connects_all() || propagate_spanning_tree(search, &price, left, states))
}

/// Where all stops must be connected, the cheapest completion is a minimum spanning tree under `price`. With one more
/// link it saves at most the dearest link on the cycle that closes; without one of its links it must pay for the
/// cheapest link across the gap.
fn propagate_spanning_tree(search: &Search<'_>, price: &[f64], budget_left: f64, states: &mut [LinkState]) -> bool {
    let problem = search.problem;
    let links = problem.links();
    let allowed: Vec<usize> = (0..links.len()).filter(|&link| states[link] != Excluded).collect();
    let tree_links = problem.data().spanning_forest(allowed.iter().copied(), |link| price[link]);
    let slack = tree_links.iter().fold(budget_left, |left, &link| left - price[link]);
    debug!(technique = %Technique::Propagation, slack, "the cheapest completion");
    if slack < 0.0 || tree_links.len() + 1 < problem.stop_count() {
        return false;
    }
    let mut in_tree = vec![false; links.len()];
    for &link in &tree_links {
        in_tree[link] = true;
    }
    let tree = RootedForest::new(problem.undirected_graph(), &in_tree);
    let mut replacement_price = vec![f64::INFINITY; links.len()];
    for (count, link) in (1..).zip(allowed.into_iter().filter(|&link| !in_tree[link])) {
        if count % CYCLES_PER_POLL == 0 && search.should_stop() {
            return true;
        }
        let mut dearest = 0.0f64;
        for replaced in tree.path(links[link].from, links[link].to).map(|step| step.link) {
            dearest = dearest.max(price[replaced]);
            replacement_price[replaced] = replacement_price[replaced].min(price[link]);
        }
        if price[link] - dearest > slack {
            states[link] = Excluded;
        }
    }
    for link in tree_links {
        if replacement_price[link].is_infinite() || replacement_price[link] - price[link] > slack {
            states[link] = Built;
        }
    }
    true
}
