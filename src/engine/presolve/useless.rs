//! Decides the links that some optimal design is sure to have or to lack.

use gorg_cuts::LinkState;
use gorg_cuts::engine::{Bundles, ProblemData};
use gorg_graph::{Phase, ShortestPaths};

use super::rows::Locks;

/// A dropped link, and a path that does as well.
#[derive(Debug)]
pub(super) struct Substitute {
    pub link: usize,
    pub path: Vec<usize>,
}

/// Builds what costs nothing, since a link never lengthens a trip, and excludes what the budget cannot pay for.
/// A bundle is judged by its whole cost. A link that could break a rule is not built.
pub(super) fn decide_by_cost(data: &ProblemData, states: &mut [LinkState], locks: &Locks) {
    let bundles = Bundles::new(data);
    for (link, state) in states.iter_mut().enumerate().filter(|(_, state)| **state == LinkState::Free) {
        if bundles.cost(link) == 0.0 && locks.may_add(link) {
            *state = LinkState::Built;
        } else if bundles.cost(link) > data.budget {
            *state = LinkState::Excluded;
        }
    }
}

/// Excludes each link that a path no longer and no dearer can replace.
///
/// Swapping the link for the path lengthens no trip and raises no cost. The path passes no closed stop, so a route
/// stays one. Links go one at a time, so that two cannot each rely on the other. The links of an undecided bundle take
/// no part, since none comes or goes alone. A two-way link needs a path of two-way links, and the swap must break no
/// rule. No pair travels farther, so it holds with fallbacks.
pub(super) fn exclude_replaceable(
    data: &ProblemData,
    states: &mut [LinkState],
    locks: &Locks,
    should_stop: &dyn Fn() -> bool,
) -> Vec<Substitute> {
    let bundles = Bundles::new(data);
    let is_single = |link: usize| bundles.of(link).len() == 1;
    let graph = data.subgraph(|link| {
        states[link] == LinkState::Built || (states[link] == LinkState::Free && is_single(link) && locks.may_add(link))
    });
    let mut search = ShortestPaths::new(data.stop_count);
    let mut substitutes = Vec::new();
    let phase = Phase::new("finding links that a path can replace", data.links.len());
    for (index, link) in data.links.iter().enumerate().take_while(|_| !should_stop()) {
        phase.advance(1);
        if states[index] != LinkState::Free || !is_single(index) || !locks.may_drop(index) {
            continue;
        }
        let price = |link: usize| if states[link] == LinkState::Built { 0.0 } else { data.links[link].cost };
        // If the shortest path is too dear, one over built links may still be short enough.
        for max_price in [link.cost, 0.0] {
            search.run_with(&graph, link.from, Some(link.to), link.length, |_, arc| {
                let leads_back_too = link.one_way || !data.links[arc.link()].one_way;
                let is_open = arc.link() != index && leads_back_too && states[arc.link()] != LinkState::Excluded;
                if is_open && price(arc.link()) <= max_price { arc.length() } else { f64::INFINITY }
            });
            if search.distances()[link.to].is_infinite() {
                break;
            }
            let path: Vec<usize> = search.path_back(link.to).map(|(_, link)| link).collect();
            if path.iter().map(|&link| price(link)).sum::<f64>() <= link.cost {
                substitutes.push(Substitute { link: index, path });
                states[index] = LinkState::Excluded;
                break;
            }
        }
    }
    substitutes
}
