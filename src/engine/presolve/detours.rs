//! Builds the links that a detour limit cannot do without. Every design has them, under any extension.

use gorg_cuts::LinkState;
use gorg_cuts::engine::{Bundles, ProblemData};
use gorg_graph::{DetourLimit, ShortestPaths};

/// Builds each link, or bundle, without which some limit has no route, and returns the limits that the built links
/// do not yet keep; `None` if one cannot be kept at all.
pub(super) fn decide(
    data: &ProblemData,
    states: &mut [LinkState],
    should_stop: &dyn Fn() -> bool,
) -> Option<Vec<DetourLimit>> {
    let graph = data.subgraph(|link| states[link] != LinkState::Excluded);
    let bundles = Bundles::new(data);
    let mut search = ShortestPaths::new(data.stop_count);
    for detour in data.detours.iter().take_while(|_| !should_stop()) {
        if !search.is_within(&graph, detour, |_| true) {
            return None;
        }
        for link in search.path_back(detour.to).map(|(_, link)| link).collect::<Vec<_>>() {
            let bundle = bundles.of(link);
            let is_outside = |other: usize| bundles.of(other)[0] != bundle[0];
            if states[link] == LinkState::Free && !should_stop() && !search.is_within(&graph, detour, is_outside) {
                for &link in bundle {
                    states[link] = LinkState::Built;
                }
            }
        }
    }
    let is_open = |detour: &DetourLimit| {
        should_stop() || !search.is_within(&graph, detour, |link| states[link] == LinkState::Built)
    };
    Some(data.detours.iter().copied().filter(is_open).collect())
}
