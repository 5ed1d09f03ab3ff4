//! Solves the two relaxations of the root to convergence, without a design and without fixing a link.

use std::sync::Arc;

use super::bounder::Bounder;
use super::lp::CutLp;
use super::trees::{self, Trees};
use crate::engine::shared::domain::Direction;
use crate::engine::shared::{ActiveNode, Event, Finding, Search, WarmStart};
use crate::lp::ArcFlow;
use crate::model::{Result, Work};

/// A flow below this is the method's error.
pub(crate) const LEAST_FLOW: f64 = 1e-3;

/// One relaxation at its end.
#[derive(Default)]
pub(crate) struct Converged {
    pub bound: f64,
    /// These two are per link. The reduced costs go with the bound.
    pub x: Vec<f64>,
    pub reduced_costs: Vec<f64>,
}

#[derive(Default)]
pub(crate) struct Relaxations {
    pub cut_lp: Converged,
    /// `None` where it does not apply, or has had no time or memory.
    pub trees: Option<Converged>,
    /// Its flows, and per stop its w by arc, if they were asked for.
    pub flows: Vec<ArcFlow>,
    pub w: Vec<Vec<f64>>,
    pub cut_families: Vec<Work>,
}

pub(in crate::engine) fn converge<'a>(search: &'a Search<'a>, with_routes: bool) -> Result<Relaxations> {
    let start = Arc::new(WarmStart::cold(search.global_domain()));
    let mut root = ActiveNode::root(search, start.domain.clone(), search.problem.least_routing_cost());
    let mut cut_lp = CutLp::new(search, &start);
    cut_lp.enter(Some(&start));
    let mut all = Relaxations { cut_lp: run(&mut cut_lp, &mut root)?, ..Relaxations::default() };
    cut_lp.cut_families().iter().for_each(|work| work.add_to(&mut all.cut_families));
    drop(cut_lp);
    if search.strategy.patience_for_trees.is_some() && root.is_open() && !search.should_stop() {
        let mut trees = Trees::new(&start, 0.0, trees::families(search));
        all.trees = Some(run(&mut trees, &mut root)?).filter(|trees| !trees.x.is_empty());
        trees.cut_families().iter().for_each(|work| work.add_to(&mut all.cut_families));
        if let Some(lp) = trees.lp().filter(|_| with_routes) {
            (all.flows, all.w) = (lp.flows(LEAST_FLOW), lp.trees(search.problem));
        }
    }
    Ok(all)
}

fn run(bounder: &mut dyn Bounder, root: &mut ActiveNode<'_>) -> Result<Converged> {
    let (search, mut best) = (root.search, Converged::default());
    while root.is_open()
        && !search.should_stop()
        && let Some(finding) = bounder.step(root)?
    {
        if finding.bound >= best.bound {
            (best.bound, best.reduced_costs) = (finding.bound, vec![0.0; search.problem.links().len()]);
            for penalty in finding.penalties.iter().filter(|_| finding.bound.is_finite()) {
                let sign = if penalty.direction == Direction::Up { 1.0 } else { -1.0 };
                best.reduced_costs[penalty.link] = sign * (penalty.bound - finding.bound);
            }
        }
        finding.point.iter().for_each(|point| best.x.clone_from(&point.x));
        let is_last = finding.is_last;
        root.take(Finding { penalties: Vec::new(), ..finding }, "the relaxation")?;
        search.report(root.bound(), Event::Routine);
        if is_last {
            break;
        }
    }
    Ok(best)
}
