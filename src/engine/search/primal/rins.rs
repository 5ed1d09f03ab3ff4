//! Relaxation-induced neighbourhood search (RINS): fixes the links on which the LP's point and the best design agree,
//! and searches the rest.

use gorg_cuts::LinkState;
use tracing::debug;

use super::guide::Guide;
use super::local_search::Allowance;
use crate::engine::search::shared::{Role, Scope, Search, Settings, Start};
use crate::model::{Result, Technique};

/// A link is fixed if its x is this close to the best design.
const AGREEMENT: f64 = 0.1;
/// With more than this share of the free links left, the sub-search is about as hard as the search itself.
const MAX_FREE: f64 = 0.5;
/// The sub-search ends at this share of the gap that is left. Under a wide `--gap` it would otherwise end at once.
const GAP_SHARE: f64 = 0.1;

pub(super) struct RinsEnd {
    pub found_better: bool,
    pub work: f64,
}

pub(super) fn uses_rins(search: &Search<'_>) -> bool {
    search.settings.uses(Technique::NeighbourhoodSearch) && search.settings.role != Role::Rins
}

/// `None` if there is no design yet, or the neighbourhood is too large.
pub(super) fn rins(search: &Search<'_>, guide: Guide<'_>, allowance: Allowance, seed: u64) -> Result<Option<RinsEnd>> {
    let Search { problem, settings, .. } = search;
    let Guide { x, domain, bound } = guide;
    let Some(best) = search.incumbent.best() else { return Ok(None) };
    let state = |link: usize| match best.design[link] {
        true if x[link] > 1.0 - AGREEMENT || problem.links()[link].built => LinkState::Built,
        false if x[link] < AGREEMENT => LinkState::Excluded,
        _ => LinkState::Free,
    };
    let states: Vec<LinkState> = (0..x.len()).map(state).collect();
    let free = states.iter().filter(|&&state| state == LinkState::Free).count();
    if free as f64 > MAX_FREE * domain.free_links().count() as f64 {
        return Ok(None);
    }
    debug!(technique = %Technique::NeighbourhoodSearch, free, "RINS");
    let settings = Settings {
        role: Role::Rins,
        gap: settings.gap.min(GAP_SHARE * (1.0 - bound / best.objective).max(0.0)),
        // A design this good ends the main search.
        objective_target: Some(bound / (1.0 - settings.gap)),
        threads: allowance.threads,
        node_limit: None,
        work_limit: allowance.work,
        seed,
        ..settings.auxiliary()
    };
    let start = Start { best: Some(best), scope: Scope::Restricted(states), ..Start::default() };
    let mut failure = None;
    let mut work = 0.0;
    let found_better = search.run_heuristic("neighbourhood search", || {
        let result = (search.minimise)(problem.data(), &settings, start).map_err(|error| failure = Some(error)).ok()?;
        work = result.statistics.work_units;
        result.best.map(|best| best.design)
    });
    failure.map_or(Ok(Some(RinsEnd { found_better, work })), Err)
}
