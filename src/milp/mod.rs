//! The paper's flow models on HiGHS's MIP solver: the baseline that the engine is measured against.
//!
//! HiGHS works to tolerances. A link of value 1e-6 counts as not built and still carries flow, and the budget may be
//! overdrawn by as much. So each design is evaluated by shortest paths, and one that HiGHS misjudged is excluded
//! before the model is solved again.

mod commodities;
mod export;
mod inequalities;
mod model;
mod names;
mod size;
#[cfg(test)]
mod tests;

use std::time::Instant;

use gorg_cuts::TOLERANCE;
use tracing::{info, warn};

pub(crate) use export::{FileFormat, export};

use crate::lp::highs_version;
use crate::lp::mip::{Mip, MipOutcome};
use crate::solution::relative_gap;
use crate::special::{spendable, unmet_condition};
use crate::{BoundsAt, Design, Error, Instance, Objective, Options, Result, Solution, Status};
use model::{Formulation, scale_into};

/// After so many misjudged designs the best one is returned without a proof.
const MOST_ROUNDS: usize = 100;

/// HiGHS's tolerances are absolute, and negligible against an objective of this size.
const OBJECTIVE_RANGE: [f64; 2] = [1e4, 1e9];

/// Costs are capped at this many times the bound, or their rounding errors would drown the objective. A cap only
/// relaxes the model, and rises with the bound from one round to the next.
const DEAREST_COLUMN: f64 = 1e4;

/// A bound this far above a known design is no rounding, and discredits the run.
const CONTRADICTION: f64 = 1e-7;

/// Solves model (1) or (2), as `options.method` says.
pub(crate) fn solve(instance: &Instance, budget: f64, options: &Options) -> Result<Solution> {
    let started = Instant::now();
    let formulation = Formulation::new(instance, budget, options)?;
    let mut solution = match formulation.evident_infeasibility() {
        Some(reason) => infeasible(instance, reason),
        None => {
            formulation.check_size(size::BYTES_TO_SOLVE)?;
            Rounds::new(&formulation, started)?.run()?
        }
    };
    (solution.budget, solution.seconds) = (Some(budget), started.elapsed().as_secs_f64());
    Ok(solution)
}

fn infeasible(instance: &Instance, reason: String) -> Solution {
    let solution = Solution::new(instance, Objective::RoutingCost, Status::Infeasible, None, f64::INFINITY);
    Solution { explanation: Some(reason), ..solution }
}

/// What the runs of HiGHS have shown so far.
struct Rounds<'a> {
    formulation: &'a Formulation<'a>,
    started: Instant,
    best: Option<(Design, f64)>,
    /// The routing cost of the whole network.
    ideal: f64,
    bound: f64,
    root_bound: Option<f64>,
    nodes: u64,
    progress: Vec<BoundsAt>,
    misjudged: Vec<Design>,
}

impl<'a> Rounds<'a> {
    fn new(formulation: &'a Formulation<'a>, started: Instant) -> Result<Self> {
        let Formulation { instance, budget, options, .. } = *formulation;
        let fault = options.start.as_ref().and_then(|design| match design.fits(instance) {
            true => unmet_condition(instance, design, budget, options),
            false => Some("was made for another instance"),
        });
        if let Some(fault) = fault {
            return Err(Error::invalid(format!("the design to start from {fault}; give a feasible one")));
        }
        let ideal = instance.routing_cost(&Design::complete(instance));
        let mut rounds = Self {
            formulation,
            started,
            best: None,
            ideal,
            bound: ideal,
            root_bound: None,
            nodes: 0,
            progress: Vec::new(),
            misjudged: Vec::new(),
        };
        // The tree is not shown to HiGHS. It is what a run returns that is stopped before it finds better.
        for design in options.start.clone().into_iter().chain([instance.minimum_spanning_tree()]) {
            rounds.offer(design);
        }
        Ok(rounds)
    }

    fn value(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |&(_, value)| value)
    }

    fn offer(&mut self, design: Design) {
        let Formulation { instance, budget, options, .. } = *self.formulation;
        if unmet_condition(instance, &design, budget, options).is_none() {
            let value = instance.routing_cost(&design);
            if value < self.value() {
                self.best = Some((design, value));
            }
        }
    }

    fn run(mut self) -> Result<Solution> {
        let Formulation { instance, budget, .. } = *self.formulation;
        let status = loop {
            let (status, design) = self.run_highs()?;
            if self.bound > self.value() * (1.0 + CONTRADICTION) {
                warn!("HiGHS's bound of {} lies above a known design, so it is discarded", self.bound);
                (self.bound, self.root_bound) = (self.ideal, None);
                self.progress.clear();
                break Status::Feasible;
            }
            match (status, design) {
                _ if self.is_proved() => break Status::Optimal,
                (Status::Optimal, Some(design)) if self.misjudged.len() < MOST_ROUNDS => {
                    info!("HiGHS's tolerances misjudged its design; solving again without it");
                    self.misjudged.push(design);
                }
                (Status::Optimal, _) => break Status::Feasible,
                (status, _) => break status,
            }
        };
        let status = if self.is_proved() { Status::Optimal } else { status };
        if status == Status::Infeasible {
            let reason = format!("no design within the budget of {budget} {}", self.formulation.requirements());
            return Ok(Solution { nodes: self.nodes, ..infeasible(instance, reason) });
        }
        if status == Status::Feasible && self.best.is_none() {
            return Err(Error::Failed("the data are beyond HiGHS's tolerances; use the default method".into()));
        }
        let best = self.best.as_ref().map(|&(_, value)| value);
        let solution =
            Solution::new(instance, Objective::RoutingCost, status, self.best.map(|best| best.0), self.bound);
        let lower_bound = solution.lower_bound;
        self.progress.push(BoundsAt { seconds: self.started.elapsed().as_secs_f64(), lower_bound, best });
        info!("{status} after {} nodes, with the bound {lower_bound}", self.nodes);
        let root_bound = self.root_bound.map(|bound| bound.min(lower_bound));
        Ok(Solution { root_bound, nodes: self.nodes, progress: self.progress, ..solution })
    }

    fn is_proved(&self) -> bool {
        relative_gap(self.value(), self.bound) <= self.formulation.options.gap.max(TOLERANCE)
    }

    fn run_highs(&mut self) -> Result<(Status, Option<Design>)> {
        let Formulation { instance, options, .. } = *self.formulation;
        let is_first = self.misjudged.is_empty();
        let mut mip = self.formulation.build(Mip::default(), options.start.as_ref().filter(|_| is_first));
        let typical = if self.bound > 0.0 { self.bound } else { self.formulation.least_positive_routing_cost() };
        let scale = scale_into(typical, OBJECTIVE_RANGE);
        for column in &mut mip.columns {
            column.cost = column.cost.min(typical * DEAREST_COLUMN) * scale;
        }
        if is_first {
            let size = size::Size::of(&mip);
            info!("{} on HiGHS {}: {size}", self.formulation.title(), highs_version());
        } else {
            mip.tolerance = Some(1e-8);
        }
        for design in &self.misjudged {
            self.exclude(&mut mip, design);
        }
        let began = self.started.elapsed();
        let outcome = mip.solve(&Options {
            time_limit: options.time_limit.map(|limit| limit.saturating_sub(began)),
            node_limit: options.node_limit.map(|limit| limit.saturating_sub(self.nodes)),
            ..options.clone()
        })?;
        let chosen = |values: &Vec<f64>| {
            Design::with_links(instance, (0..instance.links.len()).filter(|&link| values[link] > 0.5))
        };
        let design = outcome.values.as_ref().map(chosen);
        self.take_bounds(&outcome, scale, began.as_secs_f64());
        design.iter().for_each(|design| self.offer(design.clone()));
        Ok((outcome.status, design))
    }

    fn take_bounds(&mut self, outcome: &MipOutcome, scale: f64, began: f64) {
        // HiGHS's bound does not cover the excluded designs, none of which beats the best one.
        let excluded = if self.misjudged.is_empty() { f64::INFINITY } else { self.value() };
        let known = self.bound;
        let valid = |bound: f64| (bound / scale).min(excluded).max(known);
        self.progress.extend(outcome.progress.iter().map(|at| BoundsAt {
            seconds: began + at.seconds,
            lower_bound: valid(at.lower_bound),
            best: at.best.map(|best| (best / scale).min(excluded)),
        }));
        self.bound = valid(outcome.bound);
        self.root_bound = self.root_bound.or(outcome.root_bound.map(valid));
        self.nodes += outcome.nodes;
    }

    /// A design over the budget takes its supersets with it. Any other takes its subsets, which route no better and
    /// connect no more.
    fn exclude(&self, mip: &mut Mip, design: &Design) {
        let Formulation { instance, budget, .. } = *self.formulation;
        if instance.building_cost(design) > spendable(budget) {
            let paid = design.links().filter(|&link| instance.links[link].price() > 0.0);
            mip.add_row(f64::NEG_INFINITY..=paid.clone().count() as f64 - 1.0, paid.map(|link| (link, 1.0)));
        } else {
            let others = (0..instance.links.len()).filter(|&link| !design.contains(link));
            mip.add_row(1.0..=f64::INFINITY, others.map(|link| (link, 1.0)));
        }
    }
}
