//! Runs the solves behind each figure.

use std::time::Instant;

use tracing::subscriber::{NoSubscriber, with_default};

use super::data::*;
use super::scope::{Scope, Size};
use crate::lab::means::mean;
use crate::model::orbweb::OrbWeb;
use crate::model::{Budget, Design, Error, Instance, Method, Options, Result, Solution, Status};
use crate::planning::{self, AssignOptions, Assignment, PoolOptions, Routing};
use crate::solve::{SymmetryPrice, budget_amount, greedy_spanner, lightest_spanner, solve, solve_without_symmetry};

/// The paper names none for Figure 5, so these are the two that it uses elsewhere, and a loose one.
const STRETCHES: [f64; 3] = [1.25, 1.5, 2.0];
const TIMED_STRETCH: f64 = 1.5;
const LINE_STRETCH: f64 = 1.25;

pub(super) fn orb_web((rings, spokes): Size, costs: &str, demand: &str) -> Result<Instance> {
    Instance::load(&format!("orbweb:{rings}x{spokes}:{costs}:{demand}"))
}

/// One way to assign an instance's demand.
struct Candidate {
    method: &'static str,
    stretch: Option<f64>,
    proved: bool,
    assignment: Assignment,
}

pub(super) struct Runner {
    pub scope: Scope,
    pub limits: Options,
}

impl Runner {
    /// The solves that run under the time limit.
    pub fn solve_count(&self) -> usize {
        let Scope { timed, compared, .. } = self.scope;
        let runtimes = timed.len() * COSTS.len() * (2 + 2 * CUTS.len());
        let structure = compared.len() * COSTS.len() * DEMANDS.len() * STARS.len() * 2;
        let trade_off = compared.len() * DEMANDS.len() * STRETCHES.len() * 2;
        runtimes + structure + trade_off + DEMANDS.len() * (2 + ASSIGNMENTS.len())
    }

    /// Runs `work` without its log. What an interrupt cut short is no measurement, and ends the experiment.
    fn quietly<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let result = with_default(NoSubscriber::default(), work);
        if self.limits.interrupt.is_raised() { Err(Error::Failed("interrupted".into())) } else { result }
    }

    fn solve(&self, instance: &Instance, budget: Budget, options: &Options) -> Result<Solution> {
        self.quietly(|| solve(instance, budget, options))
    }

    fn spanner(&self, instance: &Instance, stretch: f64) -> Result<Solution> {
        self.quietly(|| lightest_spanner(instance, stretch, &self.limits))
    }

    /// Figure 3. The largest webs come last, so that an interrupted run has whole sizes to compare.
    pub fn runtimes(&self, data: &mut Data) -> Result<()> {
        let mut settings = vec![(Method::BranchAndCut, "default")];
        settings.extend([Method::Milp1, Method::Milp2].into_iter().flat_map(|method| CUTS.map(|cuts| (method, cuts))));
        for (size, costs) in self.scope.timed.iter().flat_map(|&size| COSTS.map(|costs| (size, costs))) {
            let instance = orb_web(size, costs, BALANCED)?;
            tracing::info!("Figure 3: {}", instance.name);
            let budget = self.spanner(&instance, TIMED_STRETCH)?.building_cost;
            if budget.is_infinite() {
                continue;
            }
            let runs = settings.iter().map(|&(method, cuts)| self.time(&instance, costs, budget, method, cuts));
            data.runtimes.extend(runs.collect::<Result<Vec<_>>>()?);
        }
        Ok(())
    }

    fn time(
        &self,
        instance: &Instance,
        costs: &'static str,
        budget: f64,
        method: Method,
        cuts: &'static str,
    ) -> Result<Runtime> {
        let options = Options { method, cuts: Some(cuts.to_owned()), threads: Some(1), ..self.limits.clone() };
        let started = Instant::now();
        let (status, routing_cost, lower_bound) = match self.solve(instance, Budget::Amount(budget), &options) {
            Ok(solution) => (solution.status, solution.routing_cost, solution.lower_bound),
            // With sound settings, only the size of a model gets it refused.
            Err(Error::Invalid(reason)) if method != Method::BranchAndCut => {
                tracing::warn!("{method} counts as unproved: {reason}");
                (Status::MemoryLimit, f64::INFINITY, 0.0)
            }
            Err(error) => return Err(error),
        };
        let proved = status == Status::Optimal;
        Ok(Runtime {
            instance: instance.name.clone(),
            costs,
            links: instance.links.len(),
            budget,
            method: method.name(),
            cuts,
            status,
            proved,
            seconds: options.time_limit.filter(|_| !proved).unwrap_or(started.elapsed()).as_secs_f64(),
            routing_cost,
            lower_bound,
        })
    }

    /// Figure 4 and the price of symmetry.
    pub fn structure(&self, data: &mut Data) -> Result<()> {
        for (size, costs) in self.scope.compared.iter().flat_map(|&size| COSTS.map(|costs| (size, costs))) {
            for demand in DEMANDS {
                let instance = orb_web(size, costs, demand)?;
                tracing::info!("Figure 4: {}", instance.name);
                for stars in STARS {
                    self.add_structure(data, &instance, costs, demand, stars)?;
                }
            }
        }
        Ok(())
    }

    fn add_structure(
        &self,
        data: &mut Data,
        instance: &Instance,
        costs: &'static str,
        demand: &'static str,
        stars: f64,
    ) -> Result<()> {
        let web =
            OrbWeb::recognise(instance).ok_or_else(|| Error::Failed(format!("{} is no orb-web", instance.name)))?;
        let budget = budget_amount(instance, Budget::Star(stars), &self.limits)?;
        let symmetric =
            self.solve(instance, Budget::Amount(budget), &Options { symmetric: true, ..self.limits.clone() })?;
        let free =
            self.quietly(|| solve_without_symmetry(instance, Budget::Amount(budget), &symmetric, &self.limits))?;
        let Some(design) = &free.design else { return Ok(()) };
        let share = |links: &[Vec<usize>]| {
            mean(links.iter().flatten().map(|&link| f64::from(design.contains(link)))).unwrap_or(0.0)
        };
        data.structures.push(Structure {
            instance: instance.name.clone(),
            costs,
            demand,
            stars,
            proved: free.status == Status::Optimal,
            gap: free.gap(),
            routing_cost: free.routing_cost,
            spoke_share: share(&web.spoke_links),
            ring_share: share(&web.ring_links),
        });
        if symmetric.design.is_some() {
            let price = SymmetryPrice::new(&symmetric, &free);
            let percent = |ratio: f64| 100.0 * (ratio - 1.0).max(0.0);
            data.symmetry.push(Symmetry {
                instance: instance.name.clone(),
                costs,
                demand,
                stars,
                proved: price.price_is_proved,
                free_routing_cost: price.free_routing_cost,
                symmetric_routing_cost: symmetric.routing_cost,
                price_percent: percent(price.price_of_symmetry),
                price_percent_at_most: percent(symmetric.routing_cost / price.free_lower_bound),
            });
        }
        Ok(())
    }

    /// Figure 5.
    pub fn trade_off(&self, data: &mut Data) -> Result<()> {
        for (size, demand) in self.scope.compared.iter().flat_map(|&size| DEMANDS.map(|demand| (size, demand))) {
            let instance = orb_web(size, EUCLIDEAN, demand)?;
            tracing::info!("Figure 5: {}", instance.name);
            let row = |Candidate { method, stretch, proved, assignment }| TradeOff {
                instance: instance.name.clone(),
                method,
                stretch,
                proved,
                average_detour: assignment.average_detour,
                maximum_detour: assignment.maximum_passenger_detour,
                lightness: assignment.building_cost / instance.mst_cost(),
            };
            data.trade_offs.extend(self.candidates(&instance, &STRETCHES)?.into_iter().map(row));
        }
        Ok(())
    }

    /// Figure 6.
    pub fn line_plans(&self, data: &mut Data) -> Result<()> {
        for demand in DEMANDS {
            let instance = orb_web(self.scope.with_lines, EUCLIDEAN, demand)?;
            tracing::info!("Figure 6: {}", instance.name);
            let row = |Candidate { method, proved, assignment, .. }| {
                let pool = planning::line_pool(&instance, &assignment, &PoolOptions::default())?;
                let plan = self.quietly(|| planning::plan_lines(&instance, &assignment, &pool, None, &self.limits))?;
                Ok(LineCost {
                    instance: instance.name.clone(),
                    demand,
                    method,
                    proved: proved && plan.status == Status::Optimal,
                    average_detour: assignment.average_detour,
                    pool_size: pool.len(),
                    line_cost: plan.cost,
                    line_cost_bound: plan.lower_bound,
                })
            };
            data.line_plans
                .extend(self.candidates(&instance, &[LINE_STRETCH])?.into_iter().map(row).collect::<Result<Vec<_>>>()?);
        }
        Ok(())
    }

    /// The assignments that the paper compares. GORG gets the lightest spanner's cost as its budget.
    fn candidates(&self, instance: &Instance, stretches: &[f64]) -> Result<Vec<Candidate>> {
        let mut candidates = Vec::new();
        let mut add = |method, stretch, proved, routing: Routing<'_>, scaling| {
            let options =
                AssignOptions { scaling, interrupt: self.limits.interrupt.clone(), ..AssignOptions::default() };
            let assignment = self.quietly(|| planning::assign(instance, routing, &options))?;
            candidates.push(Candidate { method, stretch, proved, assignment });
            Ok::<(), Error>(())
        };
        add(SP, None, true, Routing::ShortestPaths, None)?;
        add(REDUCTION, None, true, Routing::Reduction, None)?;
        add(REWARD_50, None, true, Routing::Reward, Some(50.0))?;
        add(REWARD, None, true, Routing::Reward, None)?;
        for &stretch in stretches {
            let mut within = |method, design: &Option<Design>, proved| match design {
                Some(design) => add(method, Some(stretch), proved, Routing::Within(design), None),
                None => Ok(()),
            };
            within(GREEDY, &Some(greedy_spanner(instance, stretch)?), true)?;
            let spanner = self.spanner(instance, stretch)?;
            let is_lightest = spanner.status == Status::Optimal;
            if spanner.design.is_some() {
                within(SPANNER, &spanner.design, is_lightest)?;
                let best = self.solve(instance, Budget::Amount(spanner.building_cost), &self.limits)?;
                within(GORG, &best.design, is_lightest && best.status == Status::Optimal)?;
            }
        }
        Ok(candidates)
    }
}
