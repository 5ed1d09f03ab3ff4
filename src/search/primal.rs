//! Decides which heuristic runs when, and for how long.
//!
//! Effort is counted, never timed, so that a run repeats exactly.

use std::time::Instant;

use gorg_cuts::LinkState;
use gorg_cuts::engine::Goal;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;

use super::domain::Domain;
use super::log::add_work;
use super::separate::round_effort;
use super::{Search, Settings, Start, minimise};
use crate::heuristics::{self, Annealing, Network};
use crate::{Result, Technique, Work};

/// Shares of the effort spent on bounds: what the heuristics get at the root and while they succeed, what they get
/// at least, and what one run gets.
const ROOT_SHARE: f64 = 0.25;
const LEAST_SHARE: f64 = 0.04;
const RUN_SHARE: f64 = 0.03;
/// In nanoseconds, roughly. A root that ends sooner than the second needs no designs on its way.
const MOST_FIRST_EFFORT: f64 = 3e8;
const LONG_ROOT: f64 = 1e8;
const HEAT_PER_SWEEP: f64 = 0.002;
const LEAST_HEAT: f64 = 0.01;
const MOST_HEAT: f64 = 0.3;

pub(super) struct Primal {
    random: Pcg64Mcg,
    pub work: Vec<Work>,
    pub effort: f64,
    /// Runs in the tree so far, and since the last success.
    runs: u32,
    failures: u32,
}

impl Primal {
    pub fn new(seed: u64, worker: usize) -> Self {
        let random = Pcg64Mcg::seed_from_u64(seed ^ (worker as u64) << 48);
        Self { random, work: Vec::new(), effort: 0.0, runs: 0, failures: 0 }
    }

    /// Offers a design that the tree itself arrived at.
    pub fn offer_leaf(&mut self, search: &Search<'_>, design: Vec<bool>) {
        self.attempt(search, "tree", |_| Some(design));
    }

    /// Runs one heuristic, and says whether it found a new best design.
    pub fn attempt(
        &mut self,
        search: &Search<'_>,
        name: &str,
        find: impl FnOnce(&mut Self) -> Option<Vec<bool>>,
    ) -> bool {
        let start = Instant::now();
        let offered = find(self).and_then(|design| search.offer(&design, name));
        let (found, used) = (u64::from(offered.is_some()), u64::from(offered == Some(true)));
        add_work(
            &mut self.work,
            &Work { name: name.to_owned(), seconds: start.elapsed().as_secs_f64(), calls: 1, found, used },
        );
        offered == Some(true)
    }

    /// Finds designs before there is an LP. `hints` may be over the budget or under it.
    pub fn at_start(&mut self, search: &Search<'_>, hints: &[Vec<bool>]) {
        let (problem, stop) = (search.problem, &|| search.should_stop());
        let nothing = vec![0.0; problem.links().len()];
        if problem.data().goal == Goal::Building && problem.detour_limits().is_empty() {
            self.attempt(search, "spanning forest", |_| Some(heuristics::spanning_forest(problem, &nothing)));
        }
        if !search.settings.uses(Technique::Heuristics) || stop() {
            return;
        }
        if !search.moves_single_links() {
            self.attempt(search, "thinning", |_| Some(heuristics::thin(problem, &nothing, stop)));
            return;
        }
        if search.settings.is_nested && search.incumbent.design().is_some() {
            return;
        }
        let complete = |design: Vec<bool>| {
            let mut network = (!stop()).then(|| Network::new(search.landscape(), design))?;
            heuristics::greedy_drop(&mut network, stop);
            heuristics::greedy_add(&mut network, stop);
            Some(network.design().to_vec())
        };
        self.attempt(search, "greedy spanner", |_| complete(heuristics::fitted_spanners(problem, stop)?));
        for hint in hints.iter().filter(|hint| problem.connects(hint)) {
            self.attempt(search, "seed", |_| complete(hint.clone()));
        }
        self.attempt(search, "greedy add", |_| complete(heuristics::spanning_forest(problem, &nothing)));
        if nothing.len() as f64 * search.landscape().move_effort() < MOST_FIRST_EFFORT {
            self.attempt(search, "greedy drop", |_| complete(vec![true; nothing.len()]));
        }
        let effort = round_effort(problem).min(MOST_FIRST_EFFORT);
        self.anneal_incumbent(search, &Domain::new(problem, &[]), effort, search.settings.threads);
    }

    /// Finds designs near the root's core point, so that a long root does not keep the user waiting for a good one.
    pub fn between_rounds(&mut self, search: &Search<'_>, core: &[f64], domain: &Domain, search_effort: f64) {
        if search_effort > LONG_ROOT && self.effort < ROOT_SHARE * search_effort {
            self.at_root(search, core, domain, search_effort / 2.0);
        }
    }

    /// Finds designs near the root's LP point, with an effort in proportion to what that point took.
    pub fn at_root(&mut self, search: &Search<'_>, x: &[f64], domain: &Domain, search_effort: f64) {
        if search.settings.uses(Technique::Heuristics) {
            self.round(search, x, domain, ROOT_SHARE * search_effort, search.settings.threads);
        }
    }

    /// Runs the next heuristic if their share of `search_effort` allows. The share shrinks while they fail.
    pub fn at_node(
        &mut self,
        search: &Search<'_>,
        x: &[f64],
        domain: &Domain,
        root: &Domain,
        search_effort: f64,
    ) -> Result<()> {
        let share = LEAST_SHARE + ROOT_SHARE / f64::from(1 + self.failures);
        if !search.settings.uses(Technique::Heuristics) || self.effort > share * search_effort || search.should_stop() {
            return Ok(());
        }
        self.runs += 1;
        let effort = RUN_SHARE * search_effort;
        let may_nest = search.settings.uses(Technique::NeighbourhoodSearch) && !search.settings.is_nested;
        let succeeded = match self.runs % 4 {
            2 if may_nest => self.search_neighbourhood(search, x, root, 3.0 * effort)?,
            0 if search.moves_single_links() => self.anneal_incumbent(search, root, effort, 1),
            1 => self.round(search, x, root, effort, 1),
            _ => self.round(search, x, domain, effort, 1),
        };
        self.failures = if succeeded { 0 } else { self.failures + 1 };
        Ok(())
    }

    /// Rounds `x`, and improves the result by moving the links on which it, `x` and the best design disagree.
    fn round(&mut self, search: &Search<'_>, x: &[f64], domain: &Domain, effort: f64, chains: usize) -> bool {
        let (problem, stop) = (search.problem, &|| search.should_stop());
        self.effort += round_effort(problem) * if search.moves_single_links() { 0.3 } else { 3.0 };
        if !search.moves_single_links() {
            return self.attempt(search, "thinning", |_| Some(heuristics::thin(problem, x, stop)));
        }
        let mut rounded = None;
        let is_better = self.attempt(search, "LP rounding", |_| {
            let has_detours = !problem.detour_limits().is_empty();
            let design = if has_detours { heuristics::thin(problem, x, stop) } else { heuristics::round(problem, x) };
            let network = rounded.insert((!stop()).then(|| Network::new(search.landscape(), design))?);
            heuristics::greedy_add(network, stop);
            Some(network.design().to_vec())
        });
        let (Some(network), best) = (rounded, search.incumbent.design()) else { return false };
        let is_doubtful = |link: usize| {
            let differs = |design: &[bool]| (x[link] - f64::from(u8::from(design[link]))).abs() > 0.01;
            differs(network.design()) || domain.is_free(link) && best.as_deref().is_some_and(differs)
        };
        let movable: Vec<usize> =
            (0..x.len()).filter(|&link| is_doubtful(link) && !problem.links()[link].built).collect();
        self.anneal(search, network, &movable, effort, chains) || is_better
    }

    fn anneal_incumbent(&mut self, search: &Search<'_>, domain: &Domain, effort: f64, chains: usize) -> bool {
        let Some(design) = search.incumbent.design().filter(|_| !search.should_stop()) else { return false };
        let is_movable =
            |&link: &usize| domain.is_free(link) || design[link] != (domain.links[link] == LinkState::Built);
        let movable: Vec<usize> = (0..design.len()).filter(is_movable).collect();
        self.anneal(search, Network::new(search.landscape(), design), &movable, effort, chains)
    }

    /// Runs `chains` walks side by side, each at a heat of its own, since the right one differs between instances.
    fn anneal(
        &mut self,
        search: &Search<'_>,
        network: Network<'_>,
        movable: &[usize],
        effort: f64,
        chains: usize,
    ) -> bool {
        if !search.settings.uses(Technique::LocalSearch) || movable.is_empty() {
            return false;
        }
        let stop = &|| search.should_stop();
        let moves = ((effort / search.landscape().move_effort()) as usize).clamp(1, 2000 * movable.len());
        self.effort += moves as f64 * search.landscape().move_effort();
        // A short walk has no time to recover from much heat.
        let hottest = (HEAT_PER_SWEEP * moves as f64 / movable.len() as f64).clamp(LEAST_HEAT, MOST_HEAT);
        let walk = |(mut network, seed): (Network<'_>, u64)| {
            let mut random = Pcg64Mcg::seed_from_u64(seed);
            let plan = Annealing { moves, heat: hottest * 0.2f64.powf(random.random()), movable };
            let design = heuristics::anneal(&mut network, &plan, &mut random, stop)?;
            if stop() {
                return Some((f64::INFINITY, design));
            }
            let mut network = Network::new(search.landscape(), design);
            heuristics::greedy_add(&mut network, stop);
            Some((network.routing_cost(), network.design().to_vec()))
        };
        self.attempt(search, "local search", |this| {
            let starts: Vec<_> =
                std::iter::repeat_n(network, chains).map(|network| (network, this.random.random())).collect();
            let ends: Vec<_> = if chains > 1 {
                starts.into_par_iter().map(walk).collect()
            } else {
                starts.into_iter().map(walk).collect()
            };
            ends.into_iter().flatten().min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, design)| design)
        })
    }

    /// Fixes the links on which `x` and the best design agree, and searches the rest for a while.
    fn search_neighbourhood(
        &mut self,
        search: &Search<'_>,
        x: &[f64],
        root: &Domain,
        effort_limit: f64,
    ) -> Result<bool> {
        let Some(best) = search.incumbent.best().filter(|_| search.problem.data().bundles.is_empty()) else {
            return Ok(false);
        };
        let state = |(&built, &x): (&bool, &f64)| match built {
            true if x > 0.9 => LinkState::Built,
            false if x < 0.1 => LinkState::Excluded,
            _ => LinkState::Free,
        };
        let mut states: Vec<LinkState> = best.0.iter().zip(x).map(state).collect();
        (0..x.len())
            .filter(|&link| search.problem.links()[link].built)
            .for_each(|link| states[link] = LinkState::Built);
        let free = states.iter().filter(|&&state| state == LinkState::Free).count();
        if 2 * free > root.free_links().count() {
            return Ok(false);
        }
        let settings =
            Settings { node_limit: None, effort_limit, seed: self.random.random(), ..search.settings.nested() };
        let start = Start { states: Some(states), best: Some(best), ..Start::default() };
        let mut failure = None;
        let is_better = self.attempt(search, "neighbourhood search", |this| {
            let outcome =
                minimise(search.problem.data(), &settings, start).map_err(|error| failure = Some(error)).ok()?;
            this.effort += outcome.effort;
            outcome.best.map(|(design, _)| design)
        });
        failure.map_or(Ok(is_better), Err)
    }
}
