//! Local search on a network of any size: simulated annealing in one subarea after another.
//!
//! A *subarea* is a set of about a hundred stops. Each trip is cut down to the part of its route between its first and
//! its last stop there, which gives a small problem of the same kind. Passengers can always keep the rest of their
//! route, so what a change saves in that problem, it saves at least in the whole.
//!
//! A trip that takes its fallback plays no part, and one that does not must keep a route.
//!
//! A round routes the demand once, and then changes several subareas side by side. They share one price for the budget,
//! so that money moves to where it saves most, until the last rounds make the design fit.

mod rounds;
mod select;
mod subproblem;
#[cfg(test)]
mod tests;

use gorg_cuts::engine::Row;
use gorg_cuts::{Pair, Problem};
use gorg_graph::Phase;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;

use self::rounds::Rounds;
use self::select::{Selector, Subarea};
pub(crate) use self::subproblem::Subproblem;
use self::subproblem::Whole;
use super::anneal::{Annealing, anneal, anneal_at_price, first_price};
use super::incremental::{IncrementalDistances, ScaledProblem};
use crate::engine::work;
use crate::model::Control;

/// The temperature follows the price only up to this multiple of the first one. Near the least budget, heat would
/// keep the design too dear, and so drive the price, and with it the heat, ever higher.
const MAX_PRICE_FOR_HEAT: f64 = 3.0;

/// One local search.
pub(crate) struct SubareaSearch<'a> {
    pub problem: &'a Problem,
    pub control: &'a Control,
    /// Per link; the same within a bundle, and false if it is built.
    pub is_movable: &'a [bool],
    /// The stops with movable links in a subarea.
    pub size: usize,
    pub threads: usize,
    /// What a unit of cost is worth to passengers. It carries over from one search to the next.
    pub price: &'a mut Option<f64>,
    /// The work units that each thread has spent.
    pub work: &'a mut f64,
}

/// What each subarea of a round is to do.
#[derive(Clone, Copy)]
struct Task {
    work: f64,
    /// Its share of the money that is left; negative if the design is over the budget.
    allowance: f64,
    price: f64,
    must_fit: bool,
    temperature: f64,
}

/// What a walk in a subarea leaves.
struct Change {
    subproblem: Subproblem,
    end: Vec<bool>,
    /// The price that it suggests for the next round.
    price: f64,
    work: f64,
}

impl SubareaSearch<'_> {
    /// The best design within the budget that a walk of about `work` meets. It starts from `design`, which must connect
    /// the demand.
    pub fn run(mut self, mut design: Vec<bool>, work: f64, random: &mut Pcg64Mcg) -> Option<Vec<bool>> {
        let Self { problem, control, is_movable, threads, .. } = self;
        let mut selector = Selector::new(problem, is_movable, self.size);
        let rounds = Rounds::new(problem, &selector, work, threads);
        let phase = Phase::new("local search", rounds.count);
        let (mut best, mut best_objective) = (None, f64::INFINITY);
        let mut in_use = design.clone();
        for round in 0.. {
            let money_left = problem.budget() - problem.data().cost(&design);
            let is_over = rounds.is_over(round, money_left >= 0.0);
            let subareas = selector.select(&in_use, if is_over { 0 } else { rounds.subareas }, random);
            let stops: Vec<&[usize]> = subareas.iter().map(|subarea| &subarea.stops[..]).collect();
            let Some((routed, objective)) = problem.traversals(&design, &stops, threads, &|| control.should_stop())
            else {
                break;
            };
            if money_left >= 0.0 && objective < best_objective && problem.rows().hold(&design) {
                (best, best_objective) = (Some(design.clone()), objective);
            }
            let first_price = first_price(problem, objective);
            let price = self.price.unwrap_or(first_price).max(problem.data().price);
            if is_over || !price.is_normal() {
                break;
            }
            let task = Task {
                work: rounds.walk_work,
                allowance: money_left / subareas.len() as f64,
                price,
                must_fit: rounds.must_fit(round),
                temperature: rounds.temperature(round) * (MAX_PRICE_FOR_HEAT * first_price / price).min(1.0),
            };
            let whole = Whole {
                problem,
                design: &design,
                in_use: &self.in_use(&design, &routed.loads),
                is_movable,
                owner: &selector.owner,
            };
            let changes = self.walk_side_by_side(whole, subareas.iter().zip(&routed.pairs), task, random);
            self.apply(&changes, &mut design);
            in_use = self.in_use(&design, &routed.loads);
            *self.work +=
                (work::routing(problem) + changes.iter().map(|change| change.work).sum::<f64>()) / threads as f64;
            phase.advance(1);
        }
        best
    }

    /// `design` without the built links that have no load, unless stops without demand may need them.
    fn in_use(&self, design: &[bool], loads: &[f64]) -> Vec<bool> {
        let data = self.problem.data();
        let is_idle = |link: usize| data.links[link].built && loads[link] == 0.0 && data.must_connect.is_empty();
        (0..design.len()).map(|link| design[link] && !is_idle(link)).collect()
    }

    /// Each subarea comes with its traversal matrix.
    fn walk_side_by_side<'s>(
        &self,
        whole: Whole<'_>,
        subareas: impl Iterator<Item = (&'s Subarea, &'s Vec<Pair>)>,
        task: Task,
        random: &mut Pcg64Mcg,
    ) -> Vec<Change> {
        let control = self.control;
        let jobs: Vec<_> = subareas.map(|(subarea, pairs)| (subarea, pairs, random.random())).collect();
        let run = |(subarea, pairs, seed): (&Subarea, &Vec<Pair>, u64)| {
            let subproblem = Subproblem::new(whole, subarea, pairs, task.allowance, &|| control.should_stop())?;
            walk(whole.problem, subproblem, task, control, &mut Pcg64Mcg::seed_from_u64(seed))
        };
        if self.threads > 1 {
            jobs.into_par_iter().filter_map(run).collect()
        } else {
            jobs.into_iter().filter_map(run).collect()
        }
    }

    fn apply(&mut self, changes: &[Change], design: &mut Vec<bool>) {
        for change in changes.iter().take_while(|_| !self.control.should_stop()) {
            let changed = change.subproblem.lift(&change.end, design);
            // Two subareas may each have cut the way around that the other relied on, or used up the same slack of a rule.
            let keeps =
                |row: &Row| row.activity(|link| changed[link]) <= row.limit.max(row.activity(|link| design[link]));
            if self.problem.connects(&changed) && self.problem.rows().all().iter().all(keeps) {
                *design = changed;
            }
        }
        let mean_price = (changes.iter().map(|change| change.price.ln()).sum::<f64>() / changes.len() as f64).exp();
        *self.price = Some(mean_price).filter(|price| price.is_normal()).or(*self.price);
    }
}

/// `None` if there is nothing to do, or after a stop.
fn walk(
    whole: &Problem,
    subproblem: Subproblem,
    task: Task,
    control: &Control,
    random: &mut Pcg64Mcg,
) -> Option<Change> {
    let stop = &|| control.should_stop();
    let movable = &subproblem.movable();
    if movable.is_empty() {
        return None;
    }
    let scaled = ScaledProblem::new(&subproblem.problem, control);
    let mut distances = IncrementalDistances::new(&scaled, subproblem.start.clone())?;
    let plan = Annealing { max_work: task.work, temperature: task.temperature, movable };
    let mut price = task.price / scaled.travel_unit;
    let mut fitted = None;
    if task.must_fit {
        fitted = anneal(&mut distances, &plan, price, random, stop);
    } else {
        price = anneal_at_price(&mut distances, &plan, price, random, stop);
    }
    let work = distances.work + work::subproblem(whole, subproblem.problem.stop_count());
    let (end, price) = (fitted.unwrap_or(distances).design().to_vec(), price * scaled.travel_unit);
    (!stop()).then_some(Change { subproblem, end, price, work })
}
