//! Relaxation-induced neighbourhood search (RINS): fixes the links on which the LP's point and the best design agree,
//! and searches the rest.

use gorg_cuts::LinkState;
use tracing::debug;

use crate::engine::search::domain::Domain;
use crate::engine::search::shared::{Role, Scope, Search, Settings, Start};
use crate::model::{Result, Technique};

/// A link is fixed if its x is this close to the best design.
const AGREEMENT: f64 = 0.1;
/// With more than this share of the root's free links left, the sub-search is about as hard as the search itself.
const MAX_FREE: f64 = 0.5;

#[derive(Default)]
pub(crate) struct RinsEnd {
    pub found_better: bool,
    pub work: f64,
}

/// Searches around `x` within `work_limit`. `root` is the domain of the root.
pub(crate) fn rins(search: &Search<'_>, x: &[f64], root: &Domain, work_limit: f64, seed: u64) -> Result<RinsEnd> {
    let problem = search.problem;
    let Some(best) = search.incumbent.best() else { return Ok(RinsEnd::default()) };
    let state = |link: usize| match best.design[link] {
        true if x[link] > 1.0 - AGREEMENT || problem.links()[link].built => LinkState::Built,
        false if x[link] < AGREEMENT => LinkState::Excluded,
        _ => LinkState::Free,
    };
    let states: Vec<LinkState> = (0..x.len()).map(state).collect();
    let free = states.iter().filter(|&&state| state == LinkState::Free).count();
    if free as f64 > MAX_FREE * root.free_links().count() as f64 {
        return Ok(RinsEnd::default());
    }
    debug!(technique = %Technique::NeighbourhoodSearch, free, "RINS");
    let settings =
        Settings { role: Role::Rins, threads: 1, node_limit: None, work_limit, seed, ..search.settings.auxiliary() };
    let start = Start { best: Some(best), scope: Scope::Restricted(states), ..Start::default() };
    let mut failure = None;
    let mut work = 0.0;
    let found_better = search.run_heuristic("neighbourhood search", || {
        let result = (search.minimise)(problem.data(), &settings, start).map_err(|error| failure = Some(error)).ok()?;
        work = result.statistics.work_units;
        result.best.map(|best| best.design)
    });
    failure.map_or(Ok(RinsEnd { found_better, work }), Err)
}
