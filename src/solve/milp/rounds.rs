//! Solves a model, and checks the solver's answer.
//!
//! A solver works to tolerances. A link of value 1e-6 counts as not built and still carries flow, and the budget may be
//! overdrawn by as much. So each design is evaluated by shortest paths, and one that it misjudged is excluded by a
//! no-good cut before the model is solved again.

use gorg_cuts::tolerance::{MIP_CONTRADICTION, MIP_STRICT_FEASIBILITY};
use tracing::{info, warn};

use super::formulation::Formulation;
use super::presolved::Reduced;
use super::rival;
use super::scaling::scale_into;
use super::size::{BYTES_TO_SOLVE, Size};
use crate::engine::search::PrimalSolution;
use crate::lp::{Mip, MipResult, highs_version};
use crate::model::numbers::figure;
use crate::model::option_names::option;
use crate::model::{
    BoundsAt, Control, Design, Error, Instance, Limit, Objective, Options, Progress, Proof, Result, Solution,
    spendable, unmet_condition,
};
use crate::solve::feasibility::conflict_of_rules;
use crate::solve::formulate::{primal_solution, routing_problem};
use crate::solve::trim::Trimmer;

/// After so many misjudged designs the best one is returned without a proof.
const MAX_ROUNDS: usize = 100;
/// A solver's tolerances are absolute, and negligible against an objective of this size.
const OBJECTIVE_RANGE: [f64; 2] = [1e4, 1e9];
/// Costs are capped at this many times the bound, or their rounding errors would drown the objective. A cap only
/// relaxes the model, and rises with the bound from one round to the next.
const MAX_COLUMN_COST: f64 = 1e4;

/// Refuses the options that only the branch-and-cut can honour.
pub(in crate::solve) fn check_options(options: &Options) -> Result<()> {
    let given = [
        ("audit", options.audit.is_some()),
        ("without", !options.without.is_empty()),
        ("heuristic", options.heuristic.is_some()),
        ("branching", options.branching.is_some()),
    ];
    match given.into_iter().find(|&(_, is_given)| is_given) {
        Some((field, _)) => Err(Error::invalid(format!(
            "{0} applies to gorg's own search, and not to a MILP model; leave out {1}, or {0}",
            option(field),
            option("method")
        ))),
        None => Ok(()),
    }
}

/// Solves the model that `options.method` names.
pub(in crate::solve) fn solve(
    instance: &Instance,
    budget: f64,
    options: &Options,
    control: &Control,
) -> Result<Solution> {
    let formulation = Formulation::new(instance, budget, options)?;
    if let Some(reason) = formulation.evident_infeasibility(budget) {
        let solution = Solution::infeasible(instance, reason, options);
        return Ok(Solution { seconds: control.seconds(), ..solution.with_budget(budget) });
    }
    let reduced = Reduced::new(instance, budget, options, &|| control.should_stop())?;
    let formulation = formulation.after(reduced.as_ref());
    formulation.check_size(BYTES_TO_SOLVE)?;
    let mut rounds = Rounds::new(instance, budget, options, &formulation, control)?;
    control.warn_if_limit_is_too_short();
    let proof = rounds.run()?;
    Ok(rounds.conclude(proof)?.with_budget(budget))
}

/// What the runs of the solver have shown so far.
struct Rounds<'a> {
    instance: &'a Instance,
    budget: f64,
    options: &'a Options,
    formulation: &'a Formulation<'a>,
    control: &'a Control,
    /// The solver's name and version.
    solver: String,
    /// Seconds for starting Python and handing the model over. They are no part of solving, and do not count.
    overhead: f64,
    best: Option<PrimalSolution>,
    /// The routing cost of the whole network.
    trivial_bound: f64,
    bound: f64,
    root_bound: Option<f64>,
    nodes: u64,
    progress: Vec<BoundsAt>,
    /// Designs of the model's own instance.
    misjudged: Vec<Design>,
}

/// Turns the solver's figures for one round into figures for the whole problem.
#[derive(Clone, Copy)]
struct Unscaling {
    scale: f64,
    known_bound: f64,
    /// The solver's bound does not cover the excluded designs, none of which is better than this.
    excluded_value: f64,
}

impl Unscaling {
    fn value(self, scaled: f64) -> f64 {
        (scaled / self.scale).min(self.excluded_value)
    }

    fn bound(self, scaled: f64) -> f64 {
        self.value(scaled).max(self.known_bound)
    }
}

impl<'a> Rounds<'a> {
    fn new(
        instance: &'a Instance,
        budget: f64,
        options: &'a Options,
        formulation: &'a Formulation<'a>,
        control: &'a Control,
    ) -> Result<Self> {
        if let Some(reason) = options.start.as_ref().and_then(|start| unmet_condition(instance, start, budget, options))
        {
            return Err(Error::invalid(format!("the design to start from {reason}; give a feasible one")));
        }
        let trivial_bound = instance.least_routing_cost();
        let mut rounds = Self {
            instance,
            budget,
            options,
            formulation,
            control,
            solver: options.solver.map_or_else(|| format!("HiGHS {}", highs_version()), |solver| solver.to_string()),
            overhead: 0.0,
            best: None,
            trivial_bound,
            bound: trivial_bound,
            root_bound: None,
            nodes: 0,
            progress: Vec::new(),
            misjudged: Vec::new(),
        };
        // The tree is not shown to the solver. It is what a run returns that is stopped before it finds better.
        for design in options.start.iter().chain([&instance.minimum_spanning_tree().with_whole_projects(instance)]) {
            rounds.offer(design);
        }
        Ok(rounds)
    }

    fn value(&self) -> f64 {
        PrimalSolution::objective_of(self.best.as_ref())
    }

    fn offer(&mut self, design: &Design) {
        let Self { instance, budget, options, .. } = *self;
        if unmet_condition(instance, design, budget, options).is_none() {
            self.best = PrimalSolution::better(self.best.take(), Some(primal_solution(instance, design, options)));
        }
    }

    fn run(&mut self) -> Result<Proof> {
        let Self { options, formulation, .. } = *self;
        loop {
            let mip = match self.build_model() {
                Ok(mip) => mip,
                Err(limit) => return Ok(Proof::Stopped { bound: self.bound, limit }),
            };
            let result = self.run_solver(mip)?;
            let links = formulation.instance.links.len();
            let chosen = result.values.map(|values| Vec::from_iter(values[..links].iter().map(|&value| value > 0.5)));
            let design = chosen.map(|chosen| Design::from_flags(formulation.instance, &chosen));
            if let Some(design) = &design {
                self.offer(&self.lifted(design));
            }
            if self.bound > self.value() * (1.0 + MIP_CONTRADICTION) {
                warn!("the bound of {} from {} lies above a known design, so it is discarded", self.bound, self.solver);
                self.root_bound = None;
                self.progress.clear();
                return Ok(Proof::Stopped { bound: self.trivial_bound, limit: Limit::Request });
            }
            let proof = result.proof.with_bound(self.bound);
            if proof.limit().is_some() || proof.status(self.value(), options.gap).is_proved() {
                return Ok(proof);
            }
            match design.filter(|_| self.misjudged.len() < MAX_ROUNDS) {
                Some(design) => self.misjudged.push(design),
                None => return Ok(Proof::Stopped { bound: self.bound, limit: Limit::Request }),
            }
            info!("the solver's tolerances misjudged its design; solving again without it");
        }
    }

    /// The user's design that a `design` of the model stands for.
    fn lifted(&self, design: &Design) -> Design {
        let lift = |reduced: &Reduced| reduced.lift(self.instance, &design.to_flags(&reduced.instance));
        self.formulation.reduced.map_or_else(|| design.clone(), lift)
    }

    fn seconds(&self) -> f64 {
        self.control.seconds() - self.overhead
    }

    /// Notes the time and the solver.
    fn stamped(&self, mut solution: Solution) -> Solution {
        solution.request.settings.insert("solver_version".to_owned(), self.solver.clone().into());
        Solution { nodes: self.nodes, seconds: self.seconds(), ..solution }
    }

    fn conclude(mut self, proof: Proof) -> Result<Solution> {
        let Self { instance, budget, options, .. } = self;
        if self.best.is_none() && proof == Proof::INFEASIBLE {
            let conflict = if options.rules.is_empty() {
                None
            } else {
                conflict_of_rules(instance, budget, options, self.control)?
            };
            let reason = conflict.unwrap_or_else(|| {
                format!("no design within the budget of {budget} {}", self.formulation.requirements())
            });
            return Ok(self.stamped(Solution::infeasible(instance, reason, options)));
        }
        if self.best.is_none() && proof.limit() == Some(Limit::Request) {
            return Err(Error::Failed("the data are beyond the solver's tolerances; use the default method".into()));
        }
        let data = routing_problem(instance, budget, options)?;
        self.best =
            self.best.take().map(|best| Trimmer::new(instance, &data, options, self.control).trim_solution(best));
        let design = self.best.as_ref().map(|best| Design::from_flags(instance, &best.design));
        let solution = Solution::new(instance, Objective::RoutingCost, design, proof, options);
        let Solution { status, lower_bound, .. } = solution;
        let nodes = self.nodes;
        let end =
            BoundsAt { seconds: self.seconds(), lower_bound, best: self.best.as_ref().map(|best| best.objective) };
        self.progress.push(end);
        if let Some(callback) = &options.progress {
            callback.call(Progress::new(end, nodes));
        }
        info!(%status, nodes, lower_bound, "{status} after {nodes} nodes, with the bound {}", figure(lower_bound));
        let root_bound = self.root_bound.map(|bound| bound.min(lower_bound));
        let progress = std::mem::take(&mut self.progress);
        Ok(self.stamped(Solution { root_bound, progress, ..solution }))
    }

    /// One run, whose bounds are taken over.
    fn run_solver(&mut self, mut mip: Mip) -> Result<MipResult> {
        let options = self.options;
        let typical = if self.bound > 0.0 { self.bound } else { self.formulation.least_positive_value() };
        let unscaling = Unscaling {
            scale: scale_into(typical, OBJECTIVE_RANGE),
            known_bound: self.bound,
            excluded_value: if self.misjudged.is_empty() { f64::INFINITY } else { self.value() },
        };
        for column in &mut mip.columns {
            column.cost = column.cost.min(typical * MAX_COLUMN_COST) * unscaling.scale;
        }
        let earlier_nodes = self.nodes;
        let unscaled = move |at: Progress| Progress {
            lower_bound: unscaling.bound(at.lower_bound),
            best: at.best.map(|best| unscaling.value(best)),
            nodes: earlier_nodes + at.nodes,
            ..at
        };
        let this_round = Options {
            node_limit: options.node_limit.map(|limit| limit.saturating_sub(earlier_nodes)),
            progress: options.progress.as_ref().map(|callback| callback.adjusted(unscaled)),
            ..options.clone()
        };
        let result = match options.solver {
            Some(solver) => {
                let run = rival::solve(solver, mip, &this_round, self.control)?;
                self.overhead += run.overhead;
                self.solver = run.version.unwrap_or_else(|| self.solver.clone());
                run.result
            }
            None => mip.solve(&this_round, self.control)?,
        };
        self.progress.extend(result.progress.iter().map(|at| BoundsAt {
            seconds: at.seconds - self.overhead,
            lower_bound: unscaling.bound(at.lower_bound),
            best: at.best.map(|best| unscaling.value(best)),
        }));
        self.bound = unscaling.bound(result.proof.bound());
        self.root_bound = self.root_bound.or(result.root_bound.map(|bound| unscaling.bound(bound)));
        self.nodes += result.nodes;
        Ok(result)
    }

    /// The model without the misjudged designs, or the limit that was reached while it was built.
    fn build_model(&self) -> std::result::Result<Mip, Limit> {
        let formulation = self.formulation;
        let check = || self.control.limit_reached().map_or(Ok(()), Err);
        if self.misjudged.is_empty() {
            let project = |design: &Design| match formulation.reduced {
                Some(reduced) => reduced.project(self.instance, design),
                None => design.clone(),
            };
            let mip =
                formulation.build_checked(Mip::default(), self.options.start.as_ref().map(project).as_ref(), check)?;
            info!("{} on {}: {}", formulation.title(), self.solver, Size::of(&mip));
            return Ok(mip);
        }
        let mut mip = formulation.build_checked(
            Mip { tolerance: Some(MIP_STRICT_FEASIBILITY), ..Mip::default() },
            None,
            check,
        )?;
        for design in &self.misjudged {
            self.add_no_good_cut(&mut mip, design);
        }
        Ok(mip)
    }

    /// A design over the budget takes its supersets with it. Any other takes its subsets, which route no better and
    /// connect no more, unless a price or a rule may favour them.
    fn add_no_good_cut(&self, mip: &mut Mip, design: &Design) {
        let (instance, options) = (self.formulation.instance, self.options);
        if self.instance.building_cost(&self.lifted(design)) > spendable(self.budget) {
            let paid = design.links().filter(|&link| instance.links[link].price() > 0.0);
            mip.add_row(f64::NEG_INFINITY..=paid.clone().count() as f64 - 1.0, paid.map(|link| (link, 1.0)));
        } else if options.price.is_some() || !options.rules.is_empty() {
            let changes = (0..instance.links.len()).map(|link| (link, if design.contains(link) { -1.0 } else { 1.0 }));
            mip.add_row(1.0 - design.links().count() as f64..=f64::INFINITY, changes);
        } else {
            let others = (0..instance.links.len()).filter(|&link| !design.contains(link));
            mip.add_row(1.0..=f64::INFINITY, others.map(|link| (link, 1.0)));
        }
    }
}
