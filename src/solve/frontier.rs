//! Routing cost against budget.
//!
//! Budgets are solved from the largest down. Each smaller one inherits the bound, the design and the root's cuts
//! of the last, and needs no search at all if the last design still fits.

use gorg_cuts::TOLERANCE;
use tracing::info;

use super::feasibility::{least_budget, out_of_reach};
use super::pose::{flags_of, pose};
use super::{Job, selection};
use crate::search::{Control, Lessons, Settings, Start};
use crate::special::spendable;
use crate::{Error, Instance, Method, Options, Result, Solution, Status};

/// The budgets of a frontier.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Budgets {
    /// This many, evenly spaced from the least feasible budget to the largest useful one; at least 2.
    Evenly(usize),
    /// Every budget at which the least routing cost falls: the Pareto front.
    Pareto,
}

/// One budget of a frontier.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FrontierPoint {
    /// The budget.
    pub budget: f64,
    /// The best design within it.
    pub solution: Solution,
    /// That design's maximum detour.
    pub maximum_detour: f64,
}

/// The least routing cost at each of `budgets`, in rising order of budget.
///
/// The time and node limits hold for each budget. An interrupt returns the points so far. If no budget would do,
/// the one point returned is infeasible and says why.
pub fn frontier(instance: &Instance, budgets: &Budgets, options: &Options) -> Result<Vec<FrontierPoint>> {
    options.check()?;
    if options.method != Method::BranchAndCut || options.start.is_some() || options.audit.is_some() {
        return Err(Error::invalid("a frontier runs on the branch-and-cut, without a start or an audit"));
    }
    if let Budgets::Evenly(count @ (0 | 1 | 100_001..)) = budgets {
        return Err(Error::invalid(format!("a frontier cannot have {count} points; ask for 2 to 100000")));
    }
    let mut sweep = Sweep { instance, options, cheapest: None, lessons: None, points: Vec::new() };
    if out_of_reach(instance, options).is_some() {
        sweep.solve(instance.total_cost())?;
        return Ok(sweep.points);
    }
    let control = Control::new(options);
    let settings = Settings { gap: 0.0, ..selection::settings(options, &control)? };
    let cheapest = least_budget(&pose(instance, 0.0, options)?, &settings, Start::default())?.best;
    let least = cheapest.as_ref().map_or(instance.total_cost(), |&(_, cost)| cost);
    sweep.cheapest = cheapest.map(|(design, _)| {
        let value = instance.routing_cost(&super::pose::design_of(&design, instance));
        (design, value)
    });
    let most = largest_useful_budget(instance, options)?.max(least);
    match *budgets {
        Budgets::Evenly(count) => {
            let count = if most > spendable(least) { count } else { 1 };
            for step in (0..count).rev().take_while(|_| !options.interrupt.is_raised()) {
                sweep.solve(least + (most - least) * step as f64 / (count - 1).max(1) as f64)?;
            }
        }
        Budgets::Pareto => sweep.descend(most, least)?,
    }
    sweep.points.reverse();
    Ok(sweep.points)
}

/// The cost of a design that meets the conditions and serves everybody as well as all links do.
fn largest_useful_budget(instance: &Instance, options: &Options) -> Result<f64> {
    let control = Control::new(options);
    let mut data = pose(instance, 0.0, options)?;
    let (graph, mut search) = (data.subgraph(|_| true), gorg_cuts::ShortestPaths::new(data.stop_count));
    // A pair is served as soon as the two halves of one of its shortest paths are, if those are pairs too.
    let is_pair = |a: usize, b: usize| {
        instance.demand.binary_search_by_key(&(a.min(b), a.max(b)), |pair| (pair.from, pair.to)).is_ok()
    };
    for pairs in instance.demand.chunk_by(|a, b| a.from == b.from) {
        search.run(&graph, pairs[0].from);
        for pair in pairs {
            let distance = search.distances()[pair.to];
            let is_between = |stop: usize| 0.0 < search.distances()[stop] && search.distances()[stop] < distance;
            if !search
                .path_back(pair.to)
                .any(|(stop, _)| is_between(stop) && is_pair(pair.from, stop) && is_pair(stop, pair.to))
            {
                data.detours.push(gorg_cuts::DetourLimit::new(pair.from, pair.to, distance * (1.0 + 1e-12)));
            }
        }
    }
    let settings = Settings { gap: 0.0, ..selection::settings(options, &control)? };
    Ok(least_budget(&data, &settings, Start::default())?.best.map_or(instance.total_cost(), |(_, cost)| cost))
}

struct Sweep<'a> {
    instance: &'a Instance,
    options: &'a Options,
    /// A design that fits every budget, with its routing cost.
    cheapest: Option<(Vec<bool>, f64)>,
    lessons: Option<Lessons>,
    /// In falling order of budget.
    points: Vec<FrontierPoint>,
}

impl Sweep<'_> {
    fn solve(&mut self, budget: f64) -> Result<()> {
        let (instance, last) = (self.instance, self.points.last().map(|point| &point.solution));
        let control = Control::new(self.options);
        let solution = match last {
            Some(last) if last.status == Status::Optimal && last.building_cost <= spendable(budget) => {
                Solution { budget: Some(budget), seconds: 0.0, nodes: 0, ..last.clone() }
            }
            _ => {
                let start = Start {
                    best: self.cheapest.clone(),
                    hints: last
                        .and_then(|last| last.design.as_ref())
                        .map(|design| flags_of(design, instance))
                        .into_iter()
                        .collect(),
                    bound: last.map_or(0.0, |last| last.lower_bound),
                    lessons: self.lessons.take(),
                    ..Start::default()
                };
                let job = Job {
                    is_verbose: false,
                    teaches: true,
                    start,
                    ..Job::new(instance, budget, self.options, &control)
                };
                let finished = job.run()?;
                self.lessons = finished.lessons;
                finished.solution
            }
        };
        info!(
            "budget {budget:.6}: routing cost {:.6}, {} in {:.3} s",
            solution.routing_cost, solution.status, solution.seconds
        );
        let maximum_detour = solution.design.as_ref().map_or(f64::INFINITY, |design| instance.maximum_detour(design));
        self.points.push(FrontierPoint { budget, solution, maximum_detour });
        Ok(())
    }

    /// Asks again and again for the best design that is cheaper than the last.
    fn descend(&mut self, mut budget: f64, least: f64) -> Result<()> {
        while !self.options.interrupt.is_raised() {
            self.solve(budget)?;
            let Some(mut point) = self.points.pop() else { break };
            let (cost, routing) = (point.solution.building_cost, point.solution.routing_cost);
            while self.points.pop_if(|dearer| routing <= dearer.solution.routing_cost * (1.0 + 1e-12)).is_some() {}
            point.budget = cost.min(budget);
            point.solution.budget = Some(point.budget);
            budget = point.budget * (1.0 - 3.0 * TOLERANCE);
            self.points.push(point);
            if cost == 0.0 || cost.is_infinite() || spendable(budget) < least {
                break;
            }
        }
        Ok(())
    }
}
