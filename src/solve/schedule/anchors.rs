//! Bounds and first schedules, from short searches of one period at a time.
//!
//! No period of a schedule is better than the best design within its budget, so the periods' bounds add up to one for
//! the whole. A schedule grows from the design of one period, its *anchor*: each later period adds to the one before,
//! and each earlier one chooses from the one after.
//!
//! Where the time does not allow a search for each period, only some get one. Such a period lends its bound to those
//! before it. Going back, the others drop links by their loads; going on, they add nothing.

use std::time::{Duration, Instant};

use gorg_cuts::engine::ProblemData;
use gorg_cuts::{LinkState, Problem};
use tracing::info;

use super::expansion::Terms;
use crate::engine::designs::drop_within_rules;
use crate::engine::presolve::initial_states;
use crate::engine::search::{PrimalSolution, Role, Scope, Settings, Start, minimise};
use crate::model::{Control, Options, Result};
use crate::solve::selection;

/// The search of all periods together does the rest.
const MAX_NODES: u64 = 20;
const LEAST_GAP: f64 = 1e-4;

/// Of the time limit.
const SHARE_OF_TIME: f64 = 0.5;
/// In less time than so many routings take, a search hardly gets past presolve.
const ROUTINGS_PER_SEARCH: u32 = 50;

pub(super) struct Outcome {
    /// The best schedule, on the links of the time-expanded problem.
    pub best: Option<PrimalSolution>,
    pub bound: f64,
    pub nodes: u64,
}

pub(super) struct Anchors<'a> {
    /// At the last budget.
    base: Problem,
    periods: &'a [Terms],
    control: &'a Control,
    options: Options,
    /// Every so many periods get a search, counted from the last.
    stride: usize,
    max_nodes: u64,
    searches_left: usize,
    outcome: Outcome,
}

impl<'a> Anchors<'a> {
    /// `first` is a design within the first budget, and `least` a bound on any design.
    pub fn search(
        base: &ProblemData,
        periods: &'a [Terms],
        first: Option<Vec<bool>>,
        least: f64,
        options: &Options,
        control: &'a Control,
    ) -> Result<Outcome> {
        let before_routing = Instant::now();
        let base = Problem::new(base.clone());
        let first = first.and_then(|design| Some(PrimalSolution { objective: base.evaluate(&design)?, design }));
        let search_time = ROUTINGS_PER_SEARCH * before_routing.elapsed();
        let options = Options { started: Some(Instant::now()), ..options.for_step(SHARE_OF_TIME) };
        let outcome = Outcome { best: None, bound: 0.0, nodes: 0 };
        let (stride, count) = (periods.len(), periods.len());
        let mut anchors = Self { base, periods, control, options, stride, max_nodes: 0, searches_left: 0, outcome };
        anchors.offer(first.clone().map(|first| vec![first; count]));
        // A schedule without any LP comes first, in case time or memory is short.
        anchors.sweep(first.clone(), least)?;
        let time = anchors.options.time_left().unwrap_or(Duration::MAX);
        let fits = |&stride: &usize| search_time * searches(periods, stride) as u32 <= time;
        (anchors.stride, anchors.max_nodes) = ((1..count).find(fits).unwrap_or(count), MAX_NODES);
        anchors.sweep(first, least)?;
        Ok(anchors.outcome)
    }

    fn sweep(&mut self, mut known: Option<PrimalSolution>, least: f64) -> Result<()> {
        let (periods, stride) = (self.periods, self.stride);
        self.searches_left = searches(periods, stride);
        let mut total = 0.0;
        for period in searched(periods, stride) {
            let (best, bound) = self.solve(period, Start { best: known, bound: least, ..Start::default() })?;
            if self.max_nodes > 0 {
                info!(period, bound, "period {} alone: no design is better than {bound:.6}", period + 1);
            }
            let weight: f64 = periods[..=period].iter().rev().take(stride).map(|terms| terms.weight).sum();
            total += if weight > 0.0 { weight * bound } else { 0.0 };
            if let Some(anchor) = best.clone().filter(|_| anchors(periods, stride).contains(&period)) {
                let grown = self.grow(period, anchor)?;
                self.offer(grown);
            }
            known = best;
        }
        self.outcome.bound = self.outcome.bound.max(total);
        Ok(())
    }

    fn offer(&mut self, designs: Option<Vec<PrimalSolution>>) {
        let schedule = designs.map(|designs| PrimalSolution {
            objective: designs.iter().zip(self.periods).map(|(best, terms)| terms.weight * best.objective).sum(),
            design: designs.into_iter().flat_map(|best| best.design).collect(),
        });
        self.outcome.best = PrimalSolution::better(self.outcome.best.take(), schedule);
    }

    /// A design for each period; `None` if an earlier one finds none within the next one's.
    fn grow(&mut self, anchor: usize, design: PrimalSolution) -> Result<Option<Vec<PrimalSolution>>> {
        let stride = self.stride;
        let is_searched = |period: usize| period.abs_diff(anchor).is_multiple_of(stride);
        let mut designs = vec![design; self.periods.len()];
        for period in (0..anchor).rev() {
            let next = &designs[period + 1].design;
            let found = if is_searched(period) {
                let start =
                    Start { scope: self.restricted(next, false), hints: vec![next.clone()], ..Start::default() };
                self.solve(period, start)?.0
            } else {
                self.thinned(period, next.clone())
            };
            let Some(best) = found else { return Ok(None) };
            designs[period] = best;
        }
        for period in anchor + 1..designs.len() {
            let before = designs[period - 1].clone();
            let start = || Start {
                scope: self.restricted(&before.design, true),
                best: Some(before.clone()),
                ..Start::default()
            };
            let found = if is_searched(period) { self.solve(period, start())?.0 } else { None };
            designs[period] = found.unwrap_or(before);
        }
        Ok(Some(designs))
    }

    /// `design`, cut back to the budget of `period`.
    fn thinned(&self, period: usize, design: Vec<bool>) -> Option<PrimalSolution> {
        let (budget, no_bias) = (self.periods[period].budget, vec![0.0; design.len()]);
        let stop = &|| self.control.should_stop();
        let design = drop_within_rules(&self.base, design, budget, &no_bias, 1, stop)?;
        (self.base.data().cost(&design) <= budget && !stop()).then_some(())?;
        Some(PrimalSolution { objective: self.base.evaluate(&design)?, design })
    }

    /// The designs that agree with `design` wherever its flag is `kept`.
    fn restricted(&self, design: &[bool], kept: bool) -> Scope {
        let mut states = initial_states(self.base.data());
        for (state, _) in states.iter_mut().zip(design).filter(|&(_, &flag)| flag == kept) {
            *state = if kept { LinkState::Built } else { LinkState::Excluded };
        }
        Scope::Restricted(states)
    }

    /// The best design that was found, and the bound.
    fn solve(&mut self, period: usize, start: Start) -> Result<(Option<PrimalSolution>, f64)> {
        let control = self.control.for_step(&self.options.for_step(1.0 / self.searches_left as f64));
        self.searches_left -= 1;
        if control.should_stop() || self.control.should_stop() {
            return Ok((start.best, start.bound));
        }
        let settings = Settings {
            gap: self.options.gap.max(LEAST_GAP) / 2.0,
            node_limit: Some(self.options.node_limit.unwrap_or(u64::MAX).min(self.max_nodes)),
            ..selection::settings(&self.options, &control, Role::Auxiliary)?
        };
        let data = ProblemData { budget: self.periods[period].budget, ..self.base.data().clone() };
        let result = minimise(&data, &settings, start)?;
        self.outcome.nodes += result.statistics.nodes;
        Ok((result.best, result.proof.bound()))
    }
}

/// The periods that get a search, in rising order.
fn searched(periods: &[Terms], stride: usize) -> impl Iterator<Item = usize> + Clone + use<> {
    ((periods.len() - 1) % stride..periods.len()).step_by(stride)
}

/// The first, the weightiest and the last of those.
fn anchors(periods: &[Terms], stride: usize) -> Vec<usize> {
    let mut searched = searched(periods, stride);
    let heaviest = searched.clone().max_by(|&a, &b| periods[a].weight.total_cmp(&periods[b].weight));
    let mut anchors: Vec<usize> = [searched.next(), heaviest, searched.last()].into_iter().flatten().collect();
    anchors.dedup();
    anchors
}

fn searches(periods: &[Terms], stride: usize) -> usize {
    let count = searched(periods, stride).count();
    count + (count - 1) * anchors(periods, stride).len()
}
