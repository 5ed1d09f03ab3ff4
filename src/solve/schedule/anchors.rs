//! Bounds and first schedules, from short searches of one period at a time.
//!
//! No period of a schedule is better than the best design within its budget, so the periods' bounds add up to one for
//! the whole. A schedule grows from the design of one period, its *anchor*: each later period adds to the one before,
//! and each earlier one chooses from the one after.

use gorg_cuts::LinkState;
use gorg_cuts::engine::ProblemData;
use tracing::info;

use super::expansion::Terms;
use crate::engine::presolve::initial_states;
use crate::engine::search::{PrimalSolution, Role, Scope, Settings, Start, minimise};
use crate::model::{Control, Options, Result};
use crate::solve::selection;

/// The search of all periods together does the rest.
const MAX_NODES: u64 = 20;
const LEAST_GAP: f64 = 1e-4;

/// Of the time limit.
const SHARE_OF_TIME: f64 = 0.5;

pub(super) struct Anchors<'a> {
    base: &'a ProblemData,
    periods: &'a [Terms],
    options: Options,
    searches_left: usize,
    /// The best schedule, on the links of the time-expanded problem.
    pub best: Option<PrimalSolution>,
    pub bound: f64,
    pub nodes: u64,
}

impl<'a> Anchors<'a> {
    /// `first` is a design within the first budget, and `least` a bound on any design.
    pub fn search(
        base: &'a ProblemData,
        periods: &'a [Terms],
        first: Option<PrimalSolution>,
        least: f64,
        options: &Options,
    ) -> Result<Self> {
        let last = periods.len() - 1;
        let heaviest = (0..=last).max_by(|&a, &b| periods[a].weight.total_cmp(&periods[b].weight));
        let is_anchor = |period: usize| [Some(0), heaviest, Some(last)].contains(&Some(period));
        let searches_left = periods.len() + last * (0..=last).filter(|&period| is_anchor(period)).count();
        let options = Options { started: Some(std::time::Instant::now()), ..options.for_step(SHARE_OF_TIME) };
        let mut anchors = Self { base, periods, options, searches_left, best: None, bound: 0.0, nodes: 0 };
        let mut known = first;
        for (period, terms) in periods.iter().enumerate() {
            let (best, bound) = anchors.solve(period, Start { best: known, bound: least, ..Start::default() })?;
            info!(period, bound, "period {} alone: no design is better than {bound:.6}", period + 1);
            anchors.bound += if terms.weight > 0.0 { terms.weight * bound } else { 0.0 };
            if let Some(anchor) = best.clone().filter(|_| is_anchor(period)) {
                let grown = anchors.grow(period, anchor)?;
                anchors.best = PrimalSolution::better(anchors.best.take(), grown);
            }
            known = best;
        }
        Ok(anchors)
    }

    /// `None` if an earlier period finds no design within the next one's.
    fn grow(&mut self, anchor: usize, design: PrimalSolution) -> Result<Option<PrimalSolution>> {
        let mut designs = vec![design; self.periods.len()];
        for period in (0..anchor).rev() {
            let next = &designs[period + 1].design;
            let start = Start { scope: self.restricted(next, false), hints: vec![next.clone()], ..Start::default() };
            let Some(best) = self.solve(period, start)?.0 else { return Ok(None) };
            designs[period] = best;
        }
        for period in anchor + 1..designs.len() {
            let before = designs[period - 1].clone();
            let start =
                Start { scope: self.restricted(&before.design, true), best: Some(before.clone()), ..Start::default() };
            designs[period] = self.solve(period, start)?.0.unwrap_or(before);
        }
        Ok(Some(PrimalSolution {
            objective: designs.iter().zip(self.periods).map(|(best, terms)| terms.weight * best.objective).sum(),
            design: designs.into_iter().flat_map(|best| best.design).collect(),
        }))
    }

    /// The designs that agree with `design` wherever its flag is `kept`.
    fn restricted(&self, design: &[bool], kept: bool) -> Scope {
        let mut states = initial_states(self.base);
        for (state, _) in states.iter_mut().zip(design).filter(|&(_, &flag)| flag == kept) {
            *state = if kept { LinkState::Built } else { LinkState::Excluded };
        }
        Scope::Restricted(states)
    }

    /// The best design that was found, and the bound.
    fn solve(&mut self, period: usize, start: Start) -> Result<(Option<PrimalSolution>, f64)> {
        let control = Control::new(&self.options.for_step(1.0 / self.searches_left as f64));
        self.searches_left -= 1;
        let settings = Settings {
            gap: self.options.gap.max(LEAST_GAP) / 2.0,
            node_limit: Some(self.options.node_limit.unwrap_or(MAX_NODES).min(MAX_NODES)),
            ..selection::settings(&self.options, &control, Role::Auxiliary)?
        };
        let data = ProblemData { budget: self.periods[period].budget, ..self.base.clone() };
        let result = minimise(&data, &settings, start)?;
        self.nodes += result.statistics.nodes;
        Ok((result.best, result.proof.bound()))
    }
}
