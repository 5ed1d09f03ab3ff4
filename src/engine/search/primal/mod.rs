//! Schedules the primal heuristics: which one runs when, and for how many work units.

mod rins;

use gorg_cuts::engine::Goal;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;
use tracing::debug;

use self::rins::rins;
use super::domain::Domain;
use super::shared::{PrimalSolution, Role, Search};
use crate::engine::heuristics::{self, Annealing, IncrementalDistances};
use crate::engine::work;
use crate::model::{Result, Technique};

/// The first temperature of a walk grows with its moves per link, since a short walk cannot recover from a high one.
const TEMPERATURE_PER_SWEEP: f64 = 0.002;
const MIN_TEMPERATURE: f64 = 0.01;
const MAX_TEMPERATURE: f64 = 0.3;
/// Each walk draws its temperature between that and this share of it, since the right one differs between instances.
const TEMPERATURE_SPREAD: f64 = 0.2;
/// More moves per link than this find nothing new.
const MAX_SWEEPS: usize = 2000;
/// Local search moves the links whose x differs from a design by more than this.
const DISAGREEMENT: f64 = 0.01;
/// On a large network, moves are too slow to spend on links that are nearly decided.
const LARGE_DISAGREEMENT: f64 = 0.2;
/// Between the root's rounds, heuristics run again once the work on bounds has grown by this factor.
const GROWTH_BETWEEN_RUNS: f64 = 1.3;
/// How often the demand is routed for a design from loads: from all links, and from a design that is nearly right.
const ROUTINGS_FROM_ALL_LINKS: usize = 8;
const ROUTINGS_TO_REPAIR: usize = 3;

/// The heuristics that take turns in the tree. One that does not apply gives its turn to `NodeRounding`.
#[derive(Clone, Copy)]
enum Turn {
    /// Rounding, with local search over the links that are free at the root.
    RootRounding,
    Rins,
    /// Rounding, with local search over the links that are free at the node.
    NodeRounding,
    LocalSearch,
}

const TURNS: [Turn; 4] = [Turn::RootRounding, Turn::Rins, Turn::NodeRounding, Turn::LocalSearch];

/// What one local search may spend.
#[derive(Clone, Copy)]
struct Allowance {
    /// Work units for each walk.
    work: f64,
    /// Walks side by side, on a thread each.
    walks: usize,
}

impl Allowance {
    fn on_one_thread(work: f64) -> Self {
        Self { work, walks: 1 }
    }

    fn on_all_threads(work: f64, search: &Search<'_>) -> Self {
        Self { work, walks: search.settings.threads }
    }
}

/// One worker's heuristics.
pub(super) struct Primal<'a> {
    search: &'a Search<'a>,
    random: Pcg64Mcg,
    work: f64,
    /// The work on bounds at the last run between rounds.
    last_run_at: f64,
    runs_in_tree: usize,
    failures_in_a_row: u32,
}

impl<'a> Primal<'a> {
    pub fn new(search: &'a Search<'a>, worker: usize) -> Self {
        let random = Pcg64Mcg::seed_from_u64(search.settings.seed ^ (worker as u64) << 48);
        Self { search, random, work: 0.0, last_run_at: 0.0, runs_in_tree: 0, failures_in_a_row: 0 }
    }

    /// The work units spent on heuristics.
    pub fn work(&self) -> f64 {
        self.work
    }

    /// Finds designs before there is an LP. `hints` may be over the budget or under it.
    pub fn at_start(&mut self, hints: &[Vec<bool>]) {
        let search = self.search;
        let problem = search.problem;
        let stop = &|| search.should_stop();
        let origin = vec![0.0; problem.links().len()];
        if problem.data().goal == Goal::Building && problem.detour_limits().is_empty() {
            search.run_heuristic("spanning forest", || Some(heuristics::spanning_forest(problem, &origin)));
        }
        if !search.settings.uses(Technique::Heuristics) || stop() {
            return;
        }
        // The caller of RINS has run these already.
        if search.settings.role == Role::Rins && search.routes_passengers() && search.incumbent.design().is_some() {
            return;
        }
        debug!(technique = %Technique::Heuristics, hints = hints.len(), "initial heuristics");
        if !search.routes_passengers() {
            self.reverse_delete(&origin);
        } else if self.uses_loads() {
            self.construct_from_loads(hints);
        } else {
            self.construct(hints);
            let work = work::separation_round(problem).min(work::MAX_INITIAL_HEURISTIC);
            self.improve_incumbent(&search.global_domain(), Allowance::on_all_threads(work, search));
        }
    }

    /// Finds designs near the stability centre, so that a long root does not keep the user waiting for a good one.
    pub fn between_rounds(&mut self, centre: &[f64], domain: &Domain, bounding_work: f64) {
        let is_due = bounding_work > work::LONG_ROOT.max(GROWTH_BETWEEN_RUNS * self.last_run_at);
        if is_due && self.work < self.share() * bounding_work {
            self.last_run_at = bounding_work;
            // Half of the share, so that the end of the root has some left.
            self.at_root(centre, domain, bounding_work / 2.0);
        }
    }

    /// Finds designs near the root's LP point, with work in proportion to what that point took.
    pub fn at_root(&mut self, x: &[f64], domain: &Domain, bounding_work: f64) {
        if self.search.settings.uses(Technique::Heuristics) {
            let succeeded = self.round(x, domain, Allowance::on_all_threads(self.share() * bounding_work, self.search));
            self.count(succeeded);
        }
    }

    /// A long subtree search finds no design until its last step, and a time limit may come before that.
    pub fn between_subtree_steps(&mut self, domain: &Domain, step_work: f64) {
        if self.search.settings.uses(Technique::Heuristics) && step_work > work::LONG_ROOT {
            self.improve_incumbent(domain, Allowance::on_all_threads(work::HEURISTIC_SHARE * step_work, self.search));
        }
    }

    /// Runs the next heuristic if their share of `bounding_work` allows.
    pub fn at_node(&mut self, x: &[f64], domain: &Domain, root: &Domain, bounding_work: f64) -> Result<()> {
        let search = self.search;
        if !search.settings.uses(Technique::Heuristics)
            || self.work > self.share() * bounding_work
            || search.should_stop()
        {
            return Ok(());
        }
        let allowance = Allowance::on_one_thread(work::HEURISTIC_RUN_SHARE * bounding_work);
        let uses_rins = search.settings.uses(Technique::NeighbourhoodSearch) && search.settings.role != Role::Rins;
        let succeeded = match TURNS[self.runs_in_tree % TURNS.len()] {
            Turn::RootRounding => self.round(x, root, allowance),
            Turn::Rins if uses_rins => {
                let end = rins(search, x, root, work::RINS_RUNS * allowance.work, self.random.random())?;
                self.work += end.work;
                end.found_better
            }
            Turn::LocalSearch if search.routes_passengers() => self.improve_incumbent(root, allowance),
            _ => self.round(x, domain, allowance),
        };
        self.runs_in_tree += 1;
        self.count(succeeded);
        Ok(())
    }

    /// The heuristics' share of the work on bounds. It shrinks while they fail.
    fn share(&self) -> f64 {
        work::MIN_HEURISTIC_SHARE + work::HEURISTIC_SHARE / f64::from(1 + self.failures_in_a_row)
    }

    fn count(&mut self, succeeded: bool) {
        self.failures_in_a_row = if succeeded { 0 } else { self.failures_in_a_row + 1 };
    }

    /// Designs from loads know nothing of detour limits.
    fn uses_loads(&self) -> bool {
        let Search { problem, settings, .. } = self.search;
        let is_large = problem.stop_count() >= settings.thresholds.loads_stops;
        is_large && problem.detour_limits().is_empty() && settings.uses(Technique::Loads)
    }

    /// Cuts all links, and each of `hints`, back to the budget.
    fn construct_from_loads(&self, hints: &[Vec<bool>]) {
        let search = self.search;
        let problem = search.problem;
        let links = problem.links().len();
        debug!(technique = %Technique::Loads, "designs from loads");
        let run = |name: &str, design: Vec<bool>, routings: usize| {
            let no_bias = &vec![0.0; links];
            search.run_heuristic(name, || {
                heuristics::drop_by_loads(problem, design, no_bias, routings, &|| search.should_stop())
            });
        };
        if ROUTINGS_FROM_ALL_LINKS as f64 * work::routing(problem) > work::MAX_INITIAL_HEURISTIC {
            // A rough design first, in case the time is short.
            run("loads", vec![true; links], 1);
        }
        run("loads", vec![true; links], ROUTINGS_FROM_ALL_LINKS);
        for hint in self.usable(hints) {
            run("seed", hint, ROUTINGS_TO_REPAIR);
        }
    }

    /// The construction heuristics, each of whose designs is cut back to the budget and then filled up.
    fn construct(&self, hints: &[Vec<bool>]) {
        let search = self.search;
        let problem = search.problem;
        let links = problem.links().len();
        let stop = &|| search.should_stop();
        let repair = |design: Vec<bool>| {
            let Some(mut distances) = self.distances_of(&design) else { return Some(design) };
            heuristics::greedy_drop(&mut distances, stop);
            heuristics::greedy_add(&mut distances, stop);
            Some(distances.design().to_vec())
        };
        search.run_heuristic("greedy spanner", || repair(heuristics::fitted_spanner(problem, stop)?));
        for hint in self.usable(hints) {
            search.run_heuristic("seed", || repair(hint));
        }
        search.run_heuristic("greedy add", || repair(heuristics::spanning_forest(problem, &vec![0.0; links])));
        if links as f64 * work::local_search_move(problem) < work::MAX_INITIAL_HEURISTIC {
            search.run_heuristic("greedy drop", || repair(vec![true; links]));
        }
    }

    /// Those of `hints` that connect the demand, with their bundles made whole.
    fn usable(&self, hints: &[Vec<bool>]) -> Vec<Vec<bool>> {
        let problem = self.search.problem;
        hints
            .iter()
            .map(|hint| problem.bundles().completed(hint.clone()))
            .filter(|hint| problem.connects(hint))
            .collect()
    }

    /// `None` if the table would be too large; and after a stop, since it takes a search from every stop.
    fn distances_of(&self, design: &[bool]) -> Option<IncrementalDistances<'a>> {
        let search = self.search;
        let fits = search.problem.stop_count() <= search.settings.thresholds.max_table_stops;
        (fits && !search.should_stop()).then(|| IncrementalDistances::new(search.scaled_problem(), design.to_vec()))
    }

    fn reverse_delete(&self, x: &[f64]) -> bool {
        let search = self.search;
        search
            .run_heuristic("thinning", || Some(heuristics::reverse_delete(search.problem, x, &|| search.should_stop())))
    }

    /// Rounds `x`, and improves the result by moving the links on which it, `x` and the best design disagree.
    fn round(&mut self, x: &[f64], domain: &Domain, allowance: Allowance) -> bool {
        let search = self.search;
        let problem = search.problem;
        let stop = &|| search.should_stop();
        if !search.routes_passengers() {
            self.work += work::reverse_delete(problem);
            return self.reverse_delete(x);
        }
        if self.uses_loads() {
            return self.round_by_loads(x, allowance);
        }
        self.work += work::rounding(problem);
        let mut rounded = None;
        let is_better = search.run_heuristic("LP rounding", || {
            let design = if problem.detour_limits().is_empty() {
                heuristics::round(problem, x)
            } else {
                heuristics::reverse_delete(problem, x, stop)
            };
            rounded = self.distances_of(&design);
            let Some(distances) = &mut rounded else { return Some(design) };
            heuristics::greedy_add(distances, stop);
            Some(distances.design().to_vec())
        });
        let Some(distances) = rounded else { return is_better };
        let best = search.incumbent.design();
        let is_movable = |&link: &usize| {
            let disagrees = |design: &[bool]| (x[link] - f64::from(design[link])).abs() > DISAGREEMENT;
            let best_disagrees = domain.is_free(link) && best.as_deref().is_some_and(disagrees);
            !problem.links()[link].built && (disagrees(distances.design()) || best_disagrees)
        };
        let movable: Vec<usize> = (0..x.len()).filter(is_movable).collect();
        self.local_search(distances, &movable, allowance) || is_better
    }

    /// Rounds `x` without a table. Then, if one fits, moves the links on which `x` and the best design disagree.
    fn round_by_loads(&mut self, x: &[f64], allowance: Allowance) -> bool {
        let search = self.search;
        let problem = search.problem;
        self.work += (ROUTINGS_TO_REPAIR + 1) as f64 * work::routing(problem);
        let is_better = search.run_heuristic("LP rounding", || {
            let rounded_up = heuristics::round_up(problem, x);
            heuristics::drop_by_loads(problem, rounded_up, x, ROUTINGS_TO_REPAIR, &|| search.should_stop())
        });
        let Some(distances) = search.incumbent.design().and_then(|design| self.distances_of(&design)) else {
            return is_better;
        };
        self.work += work::distance_table(problem);
        let disagrees = |&link: &usize| (x[link] - f64::from(distances.design()[link])).abs() > LARGE_DISAGREEMENT;
        let movable: Vec<usize> = (0..x.len()).filter(disagrees).collect();
        self.local_search(distances, &movable, allowance) || is_better
    }

    /// Local search from the best design, over the links that `domain` leaves free or has decided the other way.
    fn improve_incumbent(&mut self, domain: &Domain, allowance: Allowance) -> bool {
        let Some(distances) = self.search.incumbent.design().and_then(|design| self.distances_of(&design)) else {
            return false;
        };
        let design = distances.design();
        let is_movable = |&link: &usize| domain.is_free(link) || !domain.allows(link, f64::from(design[link]));
        let movable: Vec<usize> = (0..design.len()).filter(is_movable).collect();
        self.local_search(distances, &movable, allowance)
    }

    fn local_search(&mut self, start: IncrementalDistances<'_>, movable: &[usize], allowance: Allowance) -> bool {
        let search = self.search;
        let movable: &[usize] =
            &movable.iter().copied().filter(|&link| search.problem.bundles().is_first(link)).collect::<Vec<_>>();
        if !search.settings.uses(Technique::LocalSearch) || movable.is_empty() {
            return false;
        }
        let move_work = work::local_search_move(search.problem);
        let moves = ((allowance.work / move_work) as usize).clamp(1, MAX_SWEEPS * movable.len());
        self.work += moves as f64 * move_work;
        debug!(technique = %Technique::LocalSearch, moves, movable = movable.len(), "simulated annealing");
        let temperature =
            (TEMPERATURE_PER_SWEEP * moves as f64 / movable.len() as f64).clamp(MIN_TEMPERATURE, MAX_TEMPERATURE);
        let plan = Annealing { moves, temperature, movable };
        search.run_heuristic("local search", || {
            let starts: Vec<_> =
                std::iter::repeat_n(start, allowance.walks).map(|start| (start, self.random.random())).collect();
            let run = |(start, seed)| walk(search, start, &plan, seed);
            let ends: Vec<_> = if allowance.walks > 1 {
                starts.into_par_iter().map(run).collect()
            } else {
                starts.into_iter().map(run).collect()
            };
            ends.into_iter().reduce(PrimalSolution::better).flatten().map(|best| best.design)
        })
    }
}

/// One walk at up to the temperature of `plan`, and a greedy fill. The objective is on the heuristics' own scale.
fn walk(
    search: &Search<'_>,
    mut start: IncrementalDistances<'_>,
    plan: &Annealing<'_>,
    seed: u64,
) -> Option<PrimalSolution> {
    let stop = &|| search.should_stop();
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let plan = Annealing { temperature: plan.temperature * TEMPERATURE_SPREAD.powf(random.random()), ..*plan };
    let design = heuristics::anneal(&mut start, &plan, &mut random, stop)?;
    if stop() {
        return Some(PrimalSolution { design, objective: f64::INFINITY });
    }
    let mut distances = IncrementalDistances::new(search.scaled_problem(), design);
    heuristics::greedy_add(&mut distances, stop);
    Some(PrimalSolution { design: distances.design().to_vec(), objective: distances.routing_cost() })
}
