//! Every choice that depends on a problem's size or shape. It is made once for each presolved problem.
//!
//! A choice says only what pays. Whatever it is, each part checks for itself where it is valid, so no optimum rests
//! on this file.

use gorg_cuts::Problem;
use gorg_cuts::engine::{Goal, ProblemData};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::designs::{cheapest_is_spanning_tree, spanning_forest};
use super::techniques::Techniques;
use super::work;
use crate::lp::TreeLp;
use crate::model::{StopTest, Technique};

/// The least numbers of stops of a large and of a very large network.
pub(super) const LARGE: usize = 100;
const VERY_LARGE: usize = 300;
/// The most stops for which a table of all distances is kept.
pub(super) const MAX_TABLE_STOPS: usize = 2000;

/// Up to this multiple of a cheap forest's cost, connecting the demand takes enough of the budget for directed cuts to pay.
const TIGHT_BUDGET: f64 = 1.2;
/// From this many pairs on, their flows take far longer than the LP.
const MANY_PAIRS: usize = 2000;
/// More rounds than this to a sweep spend their time on the LP and the other families.
const MAX_ROUNDS_PER_SWEEP: usize = 16;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Strategy {
    /// Whether the LP has arcs that point away from a root. On smaller networks, partition inequalities do.
    pub orientation: bool,
    /// The most pairs of average weight that share one θ; `None` for single pairs.
    pub pairs_per_group: Option<f64>,
    /// A root with this many free links starts on the first-order method; `None` if none does.
    pub first_order_links: Option<usize>,
    /// A node with fewer free links than this goes over to the simplex method.
    pub simplex_links: usize,
    /// Above 1, a round separates a sample of the groups, and so many take the time of one round on all.
    pub rounds_per_sweep: usize,
    /// Whether the samples are smaller than pays, to keep a round short.
    pub small_samples: bool,
    /// Neighbouring groups enter a sample together, until they have this many pairs: their flows share a corridor.
    pub pairs_per_draw: usize,
    /// Whether flows keep to corridors. On a small network, one holds nearly all stops anyway.
    pub corridors: bool,
    /// A corridor with more stops than this is narrowed while flows are rough.
    pub corridor_stops: usize,
    /// Whether the network is so much larger than the decision that branching beats any polishing.
    pub few_decisions: bool,
    /// Whether the root first solves the folded LP.
    pub folding: bool,
    /// The tree relaxation may have a turn once the other bounds have had this share of the work that it is likely to need.
    /// With 0 it takes the place of the cut LP at once, and with `None` never.
    pub patience_for_trees: Option<f64>,
    pub subtree_search: bool,
    /// The most decisions that are enumerated, at the root and below it, where an LP starts warm.
    pub enumerated_decisions: [usize; 2],
    /// Whether designs are built from loads.
    pub loads: bool,
    pub local_search: bool,
    /// Whether that comes before the first LP too.
    pub walks_before_lp: bool,
    /// The length of its first walk.
    pub first_moves_per_decision: usize,
    /// Whether it keeps a table of all distances. Otherwise it works in subareas.
    pub table: bool,
    /// The stops with movable links in a subarea.
    pub subarea_stops: usize,
    /// The most stops of the one subproblem in which projects move.
    pub stops_around_projects: usize,
}

impl Strategy {
    /// For `problem`, whose pairs are still single and whose group of symmetries has that `order`.
    pub fn new(problem: &Problem, order: usize, techniques: &Techniques<'_>, should_stop: StopTest<'_>) -> Self {
        let (data, stops) = (problem.data(), problem.stop_count());
        let few_decisions = stops >= LARGE.max(10 * problem.decision_count());
        let rounds_to_keep_short = (work::separation_round(problem) / work::MAX_ROUND).min(u8::MAX.into()) as usize;
        let is_tight = || {
            let forest = spanning_forest(problem, &vec![0.0; data.links.len()], should_stop);
            data.budget <= TIGHT_BUDGET * data.cost(&forest)
        };
        let subarea_stops = 80;
        let by_size = Self {
            orientation: techniques.need_orientation()
                && match data.goal {
                    Goal::Routing => stops >= VERY_LARGE && is_tight(),
                    Goal::Building => data.detours.is_empty() && !cheapest_is_spanning_tree(problem),
                },
            pairs_per_group: Some(pairs_per_group(problem)),
            first_order_links: Some(20),
            simplex_links: 15,
            rounds_per_sweep: rounds_per_sweep(problem).max(rounds_to_keep_short),
            small_samples: rounds_to_keep_short > MAX_ROUNDS_PER_SWEEP,
            pairs_per_draw: 32,
            corridors: stops >= LARGE,
            corridor_stops: 6000,
            few_decisions,
            // A smaller group would at best halve the LP, which does not pay for solving it twice.
            folding: order >= 3,
            // Existing links carry any flow, so trees add little there, and take fifty times as long.
            patience_for_trees: match techniques.need_trees(problem) {
                true => Some(0.0),
                false => (!few_decisions && !problem.has_network()).then_some(0.3),
            },
            subtree_search: true,
            enumerated_decisions: if stops >= LARGE { [10, 6] } else { [0, 0] },
            loads: true,
            local_search: !few_decisions,
            // Where a network exists, or the LP folds, rounding the first LPs soon does better.
            walks_before_lp: !problem.has_network()
                && order < 3
                && work::routing(problem) < work::MAX_INITIAL_HEURISTIC,
            // On a smaller network the first bound comes too soon for more.
            first_moves_per_decision: if stops >= LARGE { 50 } else { 10 },
            // A network of less than two subareas is better taken whole, which cuts no trip.
            table: stops < 2 * subarea_stops,
            subarea_stops,
            stops_around_projects: 700,
        };
        by_size.overridden(techniques.overrides).within(problem, techniques)
    }

    /// Whether presolve shrinks the map of `data`. A small one gains little, and might lose its symmetry.
    pub fn shrinks(data: &ProblemData, techniques: &Techniques<'_>) -> bool {
        techniques.overrides.get("shrinking").and_then(Value::as_bool).unwrap_or(data.stop_count >= LARGE)
    }

    /// Whether a search of its own, with a presolve and a root, pays for so many `free` links out of those `before`.
    pub fn pays_to_start_anew(free: usize, before: usize) -> bool {
        2 * free < before
    }

    /// Gives `problem` its arcs and its groups.
    pub fn prepare(&self, problem: &mut Problem, should_stop: StopTest<'_>) {
        if self.orientation {
            problem.orient();
        }
        if let Some(size) = self.pairs_per_group.filter(|_| !should_stop()) {
            problem.group_pairs(size);
        }
    }

    /// Each choice by its name.
    pub fn to_table(self) -> Map<String, Value> {
        json!(self).as_object().cloned().unwrap_or_default()
    }

    fn overridden(self, overrides: &Map<String, Value>) -> Self {
        let mut table = self.to_table();
        table.extend(overrides.clone());
        serde_json::from_value(table.into()).unwrap_or(self)
    }

    /// Without what is switched off, or has nothing to work on.
    fn within(self, problem: &Problem, techniques: &Techniques<'_>) -> Self {
        let uses = |technique| techniques.uses(technique);
        let has_pairs = !problem.pairs().is_empty();
        let samples = has_pairs && uses(Technique::Sampling);
        let routes = problem.data().goal == Goal::Routing;
        // Subareas know no detour limits.
        let table = self.table || !problem.detour_limits().is_empty();
        let can_walk = routes && has_pairs && !(table && problem.stop_count() > MAX_TABLE_STOPS);
        Self {
            pairs_per_group: self.pairs_per_group.filter(|_| has_pairs && !techniques.need_single_pairs(problem)),
            first_order_links: self.first_order_links.filter(|_| has_pairs && uses(Technique::FirstOrder)),
            rounds_per_sweep: if samples { self.rounds_per_sweep } else { 1 },
            small_samples: self.small_samples && samples,
            corridors: self.corridors && uses(Technique::Corridors),
            folding: self.folding && uses(Technique::Folding),
            patience_for_trees: self
                .patience_for_trees
                .filter(|_| TreeLp::applies_to(problem) && uses(Technique::Trees)),
            subtree_search: self.subtree_search && problem.forces_tree() && uses(Technique::SubtreeSearch),
            enumerated_decisions: if uses(Technique::Enumeration) { self.enumerated_decisions } else { [0, 0] },
            loads: self.loads && routes && uses(Technique::Loads),
            local_search: self.local_search && can_walk && uses(Technique::LocalSearch),
            table,
            ..self
        }
    }
}

/// Rows cost simplex time, and coarse groups cost rounds. Two groups for each decision balance that.
fn pairs_per_group(problem: &Problem) -> f64 {
    // Where few stops have demand, cuts have more terms, and fewer of them pay.
    let decisions = problem.decision_count() as f64 / problem.stops_per_terminal().sqrt();
    // A small LP is quick anyway.
    let groups = 2.0 * decisions.max(problem.links().len().min(200) as f64);
    // A cut has more terms on a larger map. With no more groups than this, the cuts stay within a few gigabytes.
    let groups = groups.min(6e8 / problem.stop_count() as f64);
    // Groups come from halving, and so hold about two thirds of the most that they may.
    (1.5 * problem.pairs().len() as f64 / groups).round()
}

/// The LP grows with the decisions. The flows grow with the pairs, and with the stops between their ends.
fn rounds_per_sweep(problem: &Problem) -> usize {
    let pairs = problem.pairs().len();
    let flows = (pairs as f64 * problem.stops_per_terminal()) as usize;
    if pairs < MANY_PAIRS {
        1
    } else {
        (flows / problem.decision_count().max(1)).isqrt().clamp(2, MAX_ROUNDS_PER_SWEEP)
    }
}
