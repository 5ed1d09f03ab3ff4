//! Relaxation-induced neighbourhood search (RINS): fixes the links on which the LP's point and the best design agree,
//! and searches the rest.

use std::ops::RangeInclusive;

use gorg_cuts::LinkState;
use rand::RngExt;
use tracing::debug;

use super::heuristic::{Call, Heuristic};
use crate::engine::shared::domain::Direction;
use crate::engine::shared::{PrimalSolution, Role, Scope, Search, Settings, Start};
use crate::engine::strategy::Strategy;
use crate::engine::work;
use crate::model::{Result, Technique};

/// The sub-search ends at this share of the gap that is left. Under a wide `--gap` it would otherwise end at once.
const GAP_SHARE: f64 = 0.1;
/// A link is fixed if its x is this near to the best design. A sub-search that runs out of work makes the next take the
/// next distance, and one that ends the one before.
const AGREEMENTS: [f64; 4] = [0.1, 0.2, 0.4, 0.6];

struct Rins {
    /// Its place in [`AGREEMENTS`].
    level: usize,
}

pub(super) fn new(search: &Search<'_>) -> Option<Box<dyn Heuristic>> {
    is_allowed(search).then(|| Box::new(Rins { level: 0 }) as _)
}

fn is_allowed(search: &Search<'_>) -> bool {
    search.settings.uses(Technique::NeighbourhoodSearch) && search.settings.role != Role::Rins
}

/// Where a network exists, the point is nearly right, and a better design moves a whole route at once. There RINS
/// finds far more than local search, and takes its place.
pub(super) fn replaces_walks(call: &Call<'_, '_>) -> bool {
    let search = call.search;
    is_allowed(search) && search.problem.has_network() && neighbourhood(call, 0).is_some()
}

/// The best design, and the states that the sub-search starts from; `None` if that would be too large.
fn neighbourhood(call: &Call<'_, '_>, level: usize) -> Option<(PrimalSolution, Vec<LinkState>)> {
    let (x, best) = (call.x, call.search.incumbent.best()?);
    let agrees = |link: usize| (x[link] - f64::from(best.design[link])).abs() <= AGREEMENTS[level];
    let state = |link: usize| match agrees(link) || call.search.problem.links()[link].built {
        true => Direction::up_if(best.design[link]).link_state(),
        false => LinkState::Free,
    };
    let states: Vec<LinkState> = (0..x.len()).map(state).collect();
    let free = states.iter().filter(|&&state| state == LinkState::Free).count();
    Strategy::pays_to_start_anew(free, call.common.root.free_links().count()).then_some((best, states))
}

impl Heuristic for Rins {
    /// It has to solve a root before it finds anything.
    fn needs(&self, call: &Call<'_, '_>) -> Option<RangeInclusive<f64>> {
        let least = call.work_to_do_better.max(work::least_for_rins(call.search.problem));
        neighbourhood(call, 0).map(|_| least..=f64::INFINITY)
    }

    fn run(&mut self, call: &mut Call<'_, '_>, work: f64) -> Result<()> {
        let (search, settings, bound) = (call.search, call.search.settings, call.global_bound());
        let Some((best, states)) = neighbourhood(call, self.level) else { return Ok(()) };
        debug!(technique = %Technique::NeighbourhoodSearch, work, "RINS");
        let settings = Settings {
            role: Role::Rins,
            gap: settings.gap.min(GAP_SHARE * (1.0 - bound / best.objective).max(0.0)),
            // A design this good ends the main search.
            objective_target: Some(bound / (1.0 - settings.gap)),
            threads: call.node.threads,
            node_limit: None,
            work_limit: work,
            seed: call.common.random.random(),
            ..settings.auxiliary()
        };
        let start = Start { best: Some(best), scope: Scope::Restricted(states), ..Start::default() };
        let mut outcome = Ok(());
        search.run_heuristic("neighbourhood search", || {
            let result = (search.minimise)(search.problem.data(), &settings, start);
            let result = result.map_err(|error| outcome = Err(error)).ok()?;
            call.common.work += result.statistics.work_units;
            self.level = match result.proof.limit() {
                Some(_) => (self.level + 1).min(AGREEMENTS.len() - 1),
                None => self.level.saturating_sub(1),
            };
            result.best.map(|best| best.design)
        });
        outcome
    }
}
