//! Bounds nodes by the tree relaxation, once that has overtaken the cut LP. `src/lp/trees/mod.rs` says why it is valid.
//!
//! It works in *rounds*: some steps of the first-order method, and then the bound of its duals.

mod diving;
mod progress;
mod race;
mod setup;

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use gorg_cuts::engine::{FlowEffort, Values};
use gorg_cuts::{Cut, Family};
use tracing::debug;

use self::progress::{Progress, STEPS_PER_ROUND};
use self::race::Race;
use self::setup::{begin, restrict};
use super::bounder::{Bounder, Certifiable, Lookahead, Trial};
use super::family::{ActiveFamily, FIRST_ORDER_VIOLATION};
use crate::engine::shared::{ActiveNode, Finding, Penalty, Point, SavedState, Search, WarmStart, is_integral};
use crate::engine::work;
use crate::lp::{TollDuals, TreeIterate, TreeLayout, TreeLp};
use crate::model::{Result, Technique, Work};

/// Strong branching tries one more variable for each level, up to so many, and each once more for so many levels.
const MAX_LOOKAHEAD: f64 = 8.0;

struct SavedTrees {
    layout: Arc<TreeLayout>,
    iterate: Arc<TreeIterate>,
}

impl SavedState for SavedTrees {
    fn bytes(&self) -> usize {
        self.iterate.bytes()
    }
}

pub(super) struct Trees {
    /// `None` before its first turn, and once it has lost the race.
    lp: Option<TreeLp>,
    /// `None` once it has won.
    race: Option<Race>,
    progress: Progress,
    /// The point of the last round, if no further one pays.
    last_point: Option<Vec<f64>>,
    families: Vec<ActiveFamily>,
    work: f64,
}

pub(super) fn new<'a>(search: &'a Search<'a>, root: &WarmStart) -> Option<Box<dyn Bounder + 'a>> {
    let is_on_x = |family: &Family| !(family.bounds_excess() || family.needs_orientation());
    let patience = search.strategy.patience_for_trees?;
    let families = ActiveFamily::all(search).into_iter().filter(|active| is_on_x(&active.family)).collect();
    Some(Box::new(Trees::new(root, patience, families)))
}

impl Bounder for Trees {
    fn enter(&mut self, start: Option<&Arc<WarmStart>>) {
        let Some(lp) = self.lp.as_mut().filter(|_| self.race.is_none()) else { return };
        (self.progress, self.last_point) = (Progress::default(), None);
        match start.map(|start| start.state::<SavedTrees>()) {
            Some(Some(saved)) => lp.load(Arc::clone(&saved.iterate)),
            // A node from before it won. The last node's iterate serves, but its cuts may not hold.
            Some(None) => lp.retain_cuts(|_| false),
            None => {}
        }
    }

    fn wants_root(&self, work_of_all: f64) -> bool {
        self.race.as_ref().is_some_and(|race| race.is_due(work_of_all - self.work))
    }

    fn leads(&self) -> bool {
        self.race.is_none()
    }

    fn step(&mut self, node: &ActiveNode<'_>) -> Result<Option<Finding>> {
        let is_kept = |x: &Vec<f64>| node.domain().contains_rounded(x);
        let has_turn = match &mut self.race {
            Some(race) => node.is_root && race.has_turn(node, self.lp.as_ref(), self.progress.bound(), self.work),
            None => !self.last_point.as_ref().is_some_and(is_kept),
        };
        let mut finding = None;
        if has_turn && let Some(mut lp) = self.lp.take().or_else(|| begin(node)) {
            finding = self.round(&mut lp, node)?;
            self.work += work::trees(std::mem::take(&mut lp.arcs_visited));
            self.lp = Some(lp);
        }
        self.lp = self.lp.take().filter(|_| !self.race.as_ref().is_some_and(Race::is_lost));
        Ok(finding)
    }

    /// A trial proves no bound and takes a good part of a node's time. So it pays only above a large subtree.
    fn lookahead(&self, levels: f64) -> Lookahead {
        let candidates = (levels - 1.0).clamp(0.0, MAX_LOOKAHEAD);
        Lookahead {
            candidates: candidates as usize,
            reliability: (levels / MAX_LOOKAHEAD).max(1.0).floor(),
            skips_nearly_whole: true,
        }
    }

    fn try_child(&mut self, node: &ActiveNode<'_>, child: &ActiveNode<'_>) -> Result<Option<Trial>> {
        let Some(lp) = &mut self.lp else { return Ok(None) };
        let solved = Arc::clone(lp.iterate());
        restrict(lp, child, node.threads);
        lp.run(STEPS_PER_ROUND / 2, &|| node.search.should_stop());
        let trial = Trial { bound: child.bound(), estimate: lp.estimate() };
        lp.load(solved);
        self.work += work::trees(std::mem::take(&mut lp.arcs_visited));
        Ok(Some(trial))
    }

    fn save(&mut self, _: &ActiveNode<'_>) -> Result<Option<Arc<dyn SavedState>>> {
        let saved = |lp: &TreeLp| SavedTrees { layout: Arc::clone(&lp.layout), iterate: Arc::clone(lp.iterate()) };
        Ok(self.lp.as_ref().filter(|_| self.leads()).map(|lp| Arc::new(saved(lp)) as _))
    }

    fn work(&self) -> f64 {
        self.work
    }

    fn cut_families(&self) -> Vec<Work> {
        self.families.iter().map(|active| active.statistics.clone()).collect()
    }
}

impl Certifiable for Trees {
    fn has_begun(&self) -> bool {
        self.lp.is_some()
    }

    fn duals(&mut self, node: &ActiveNode<'_>) -> Option<TollDuals> {
        let lp = self.lp.as_mut()?;
        restrict(lp, node, node.threads);
        lp.duals(&|| node.search.should_stop())
    }
}

impl Trees {
    pub fn new(root: &WarmStart, patience: f64, families: Vec<ActiveFamily>) -> Self {
        let saved = root.state::<SavedTrees>();
        Self {
            lp: saved.map(|saved| TreeLp::new(Arc::clone(&saved.layout), Arc::clone(&saved.iterate))),
            race: saved.is_none().then(|| Race::new(patience)),
            progress: Progress::default(),
            last_point: None,
            families,
            work: 0.0,
        }
    }

    /// `None` after a stop.
    fn round(&mut self, lp: &mut TreeLp, node: &ActiveNode<'_>) -> Result<Option<Finding>> {
        let (search, stop) = (node.search, &|| node.search.should_stop());
        restrict(lp, node, node.threads);
        if let Some(bound) = self.progress.bound() {
            lp.adapt(bound);
        }
        lp.run(STEPS_PER_ROUND, stop);
        let Some(bound) = lp.bound(stop) else { return Ok(None) };
        let (x, estimate) = (lp.x(), lp.estimate().max(bound.value));
        search.log.count_lp(STEPS_PER_ROUND as u64, lp.row_count());
        debug!(technique = %Technique::Trees, bound = bound.value, estimate, "a round of the tree relaxation");
        let penalty = |link: usize| Penalty::of(link, bound.value, bound.reduced_costs[link]);
        let penalties = node.domain().free_links().filter_map(penalty).collect();
        let finding = Finding { bound: bound.value, penalties, ..Finding::default() };
        search.offer_if_nearly_whole(&x);
        self.progress.record(bound.value);
        self.race = self.race.take().and_then(|race| race.after_round(node, &self.progress, self.work));
        if self.race.is_some() {
            return Ok(Some(finding));
        }

        let mut is_last = !self.progress.pays_to_go_on(node, &x, estimate);
        if is_last || self.progress.is_time_to_cut(node) {
            let is_integral = is_integral(&x);
            // An integral point that breaks a cut gives nothing to branch on.
            is_last &= !(self.separate(lp, node, &x, is_integral)? && is_integral);
        }
        let mut point = Point { x, importance: if is_last { lp.importance() } else { Vec::new() }, estimate };
        let dives = search.settings.uses(Technique::Heuristics) && self.progress.takes_dive(node);
        if dives {
            // The other heuristics take it from there, and the next round gives the root its own point again.
            point.x = diving::dive(lp, node)?;
        }
        self.last_point = (is_last && !dives).then(|| point.x.clone());
        Ok(Some(Finding { point: Some(point), is_last: is_last || dives, ..finding }))
    }

    /// Replaces the slack cuts with those on x alone that `x` violates. Says whether any of these is new.
    fn separate(&mut self, lp: &mut TreeLp, node: &ActiveNode<'_>, x: &[f64], is_integral: bool) -> Result<bool> {
        let problem = node.search.problem;
        // There is no θ here. At its limit, it makes no family look for cuts on it.
        let values = Values { x, arcs: &[], excess: &vec![problem.data().longest_trip(); problem.groups().len()] };
        let is_violated = |cut: &Cut| {
            let largest = cut.link_terms().iter().fold(0.0, |largest, (_, a)| a.abs().max(largest));
            cut.excess_terms().is_empty() && cut.shortfall(values) > FIRST_ORDER_VIOLATION * largest
        };
        // At an integral point they all stay, or the same ones might come back for ever.
        lp.retain_cuts(|dual| dual > 0.0 || is_integral);
        let rows = lp.row_count();
        for active in self.families.iter_mut().filter(|active| active.is_due(node, is_integral)) {
            let cuts = active.separate(node, values, FlowEffort::FULL, &AtomicUsize::default())?;
            for cut in cuts.into_iter().filter(is_violated) {
                active.statistics.found += 1;
                active.statistics.used += u64::from(lp.add_cut(&cut));
            }
        }
        self.work += work::separation(problem, 0);
        Ok(lp.row_count() > rows)
    }
}
