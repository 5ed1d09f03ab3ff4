//! What a search is given, and what it returns.

use gorg_cuts::engine::{Goal, ProblemData};
use gorg_cuts::{Extension, Family, LinkState, Problem, Schedule};
use tracing::debug;

use super::audit::DebugSolution;
use super::incumbent::PrimalSolution;
use super::snapshot::{Observer, Snapshot};
use crate::engine::heuristics::{cheapest_is_spanning_tree, spanning_forest};
use crate::engine::presolve::{Depth, Presolved, Steps, presolve};
use crate::engine::search::relaxation::RootLp;
use crate::engine::thresholds::Thresholds;
use crate::model::{BoundsAt, Control, Grouping, ProgressCallback, Proof, Technique, Work};

/// Rows cost simplex time, and coarse groups cost rounds.
const GROUPS_PER_DECISION: f64 = 2.0;
/// Fewer decisions count as this many, as far as there are links: such an LP is quick anyway.
const MIN_DECISIONS: usize = 200;
/// A cut has more terms on a larger map. With no more groups than this, the cuts stay within a few gigabytes.
const MAX_GROUPS_TIMES_STOPS: f64 = 6e8;
/// Groups come from halving, and so hold about two thirds of the most that they may.
const MAX_OVER_MEAN_GROUP_SIZE: f64 = 1.5;

/// Up to this multiple of a cheap forest's cost, connecting the demand takes enough of the budget for directed cuts to pay.
const TIGHT_BUDGET: f64 = 1.2;

/// What a search is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// The user's own problem. Only this one writes the log.
    Main,
    /// One budget of a frontier. It exports its root cuts for the next, smaller one.
    FrontierPoint,
    /// A side problem, such as the least feasible budget.
    Auxiliary,
    /// The sub-search of RINS. It starts no further one, and skips the costly heuristics.
    Rins,
}

#[derive(Clone)]
pub(crate) struct Settings<'a> {
    pub role: Role,
    pub control: &'a Control,
    pub gap: f64,
    pub families: Vec<Family>,
    pub grouping: Grouping,
    pub without: &'a [Technique],
    pub thresholds: Thresholds,
    pub threads: usize,
    pub seed: u64,
    pub node_limit: Option<u64>,
    /// Stop once a worker has spent this many work units.
    pub work_limit: f64,
    /// Stop at the first design that is this good.
    pub objective_target: Option<f64>,
    pub debug_solution: Option<&'a DebugSolution>,
    pub observer: Option<&'a dyn Observer>,
    pub progress: Option<ProgressCallback>,
}

impl Settings<'_> {
    pub fn uses(&self, technique: Technique) -> bool {
        !self.without.contains(&technique)
    }

    /// The same limits and techniques for a side problem, which nobody watches.
    pub fn auxiliary(&self) -> Self {
        Self {
            role: if self.role == Role::Rins { Role::Rins } else { Role::Auxiliary },
            objective_target: None,
            debug_solution: None,
            observer: None,
            progress: None,
            ..self.clone()
        }
    }

    /// The families, of which none runs on `problem` unless it is valid there.
    pub(crate) fn families_for(&self, problem: &Problem) -> Vec<Family> {
        let schedule =
            |family: &Family| if self.may_run(family, problem) { family.schedule() } else { Schedule::Never };
        self.families.iter().map(|family| family.clone().scheduled(schedule(family))).collect()
    }

    fn may_run(&self, family: &Family, problem: &Problem) -> bool {
        (family.allows_closed_stops() || !problem.graph().has_closed_stops())
            && Extension::ALL.iter().all(|&extension| family.supports(extension) || !problem.has(extension))
            && !(self.grouping == Grouping::Groups && family.separator().needs_single_pairs(problem))
    }

    fn has_single_pairs(&self, problem: &Problem) -> bool {
        let counts = |family: &&Family| self.grouping == Grouping::AsAll || family.schedule() != Schedule::Never;
        let needs_them =
            |family: &Family| self.may_run(family, problem) && family.separator().needs_single_pairs(problem);
        self.grouping == Grouping::Pairs || self.families.iter().filter(counts).any(needs_them)
    }

    /// Where the cheapest design is a minimum spanning tree, or the budget is loose, the larger LP does not pay.
    fn is_worth_orienting(&self, problem: &Problem) -> bool {
        let data = problem.data();
        let is_asked_for = |family: &Family| family.needs_orientation() && family.schedule() != Schedule::Never;
        let is_tight = || {
            let forest = spanning_forest(problem, &vec![0.0; data.links.len()], &|| self.control.should_stop());
            data.budget <= TIGHT_BUDGET * data.cost(&forest)
        };
        self.families.iter().any(is_asked_for)
            && match data.goal {
                Goal::Routing => data.stop_count >= self.thresholds.orientation_stops && is_tight(),
                Goal::Building => data.detours.is_empty() && !cheapest_is_spanning_tree(problem),
            }
    }

    /// Reduces `data` under the decisions in `states`. Returns `None` if no design agrees with them.
    pub(crate) fn presolve(&self, data: &ProblemData, states: &[LinkState], depth: Depth) -> Option<Presolved> {
        let stop = &|| self.control.should_stop();
        let presolved = presolve(data, states, depth, stop)?;
        if presolved.data.stop_count < self.thresholds.shrinking_stops {
            return Some(presolved);
        }
        let steps = Steps {
            confines: self.uses(Technique::Confinement),
            contracts: self.uses(Technique::Contraction),
            merges_chains: self.uses(Technique::Chains),
        };
        Some(presolved.shrunk(depth, steps, stop))
    }

    /// Indexes `data`, and groups its pairs unless they are to stay single.
    pub(crate) fn index_problem(&self, data: ProblemData) -> Problem {
        let mut problem = Problem::new(data);
        if self.uses(Technique::Hierarchy) {
            debug!(technique = %Technique::Hierarchy, "distances come from a contraction hierarchy");
        } else {
            problem.forgo_hierarchy();
        }
        if self.is_worth_orienting(&problem) {
            problem.orient();
        }
        if !self.has_single_pairs(&problem) && !self.control.should_stop() {
            // Where few stops have demand, cuts have more terms, and fewer of them pay.
            let decisions = problem.decision_count() as f64 / problem.stops_per_terminal().sqrt();
            let groups = GROUPS_PER_DECISION * decisions.max(problem.links().len().min(MIN_DECISIONS) as f64);
            let groups = groups.min(MAX_GROUPS_TIMES_STOPS / problem.stop_count() as f64);
            problem.group_pairs((MAX_OVER_MEAN_GROUP_SIZE * problem.pairs().len() as f64 / groups).round());
        }
        problem
    }
}

/// What is known beforehand, on the problem's own links.
#[derive(Default)]
pub(crate) struct Start {
    pub best: Option<PrimalSolution>,
    /// Designs worth repairing.
    pub hints: Vec<Vec<bool>>,
    /// No design is better than this.
    pub bound: f64,
    /// Only designs below this are of interest. It must be positive, since a bound of 0 would reach it.
    pub objective_limit: Option<f64>,
    pub scope: Scope,
}

/// Which designs a search covers.
#[derive(Default)]
pub(crate) enum Scope {
    /// All of them.
    #[default]
    Fresh,
    /// All of them, from the root of a search of the same problem with a budget no smaller.
    WarmRoot(Box<RootWarmStart>),
    /// Those that an earlier search left open.
    Resume(Snapshot),
    /// Those that agree with these states.
    Restricted(Vec<LinkState>),
}

/// What a search passes on to one with a smaller budget. That one's designs are among its own, so cuts that rest on
/// no incumbent hold for them.
pub(crate) struct RootWarmStart {
    pub(crate) signature: LpSignature,
    pub(crate) lp: RootLp,
}

/// All that gives an LP's columns and rows their meaning, but for the budget.
#[derive(PartialEq)]
pub(crate) struct LpSignature {
    /// The links' numbers before presolve.
    original_links: Vec<usize>,
    data: ProblemData,
    groups: Vec<std::ops::Range<usize>>,
    is_oriented: bool,
    cardinality_sets: Vec<Vec<usize>>,
}

impl LpSignature {
    pub fn new(problem: &Problem, original_links: &[usize], cardinality_sets: &[Vec<usize>]) -> Self {
        Self {
            original_links: original_links.to_vec(),
            data: ProblemData { budget: 0.0, ..problem.data().clone() },
            groups: problem.groups().to_vec(),
            is_oriented: problem.orientation().is_some(),
            cardinality_sets: cardinality_sets.to_vec(),
        }
    }
}

pub(crate) struct SearchResult {
    pub best: Option<PrimalSolution>,
    pub proof: Proof,
    pub statistics: Statistics,
    /// The final state, if there is an observer and no limit has ended the search between two runs.
    pub snapshot: Option<Snapshot>,
    /// From a search whose role is [`Role::FrontierPoint`].
    pub root_warm_start: Option<Box<RootWarmStart>>,
}

#[derive(Default)]
pub(crate) struct Statistics {
    pub root_bound: Option<f64>,
    pub nodes: u64,
    pub progress: Vec<BoundsAt>,
    pub cut_families: Vec<Work>,
    pub heuristics: Vec<Work>,
    pub work_units: f64,
}
