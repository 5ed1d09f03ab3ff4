//! Bounds nodes by the tree relaxation, once that has overtaken the cut LP. `src/lp/trees/mod.rs` says why it is valid.
//!
//! It works in *rounds*: some steps of the first-order method, and then the bound of its duals.

mod diving;
mod progress;
mod race;
mod setup;

use std::cmp::Reverse;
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
use crate::engine::shared::{ActiveNode, Finding, Penalty, Point, SavedState, Search, Shown, WarmStart, is_integral};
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
    Some(Box::new(Trees::new(root, search.strategy.patience_for_trees?, families(search))))
}

/// Those that may have cuts on x and w.
pub(super) fn families(search: &Search<'_>) -> Vec<ActiveFamily> {
    let applies = |family: &Family| !(family.bounds_excess() || family.needs_orientation());
    ActiveFamily::all(search).into_iter().filter(|active| applies(&active.family)).collect()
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
        self.progress.record(node, bound.value);
        self.race = self.race.take().and_then(|race| race.after_round(node, &self.progress, self.work));
        if self.race.is_some() {
            return Ok(Some(finding));
        }

        let mut is_last = !self.progress.pays_to_go_on(node, &x, estimate);
        if is_last || self.progress.is_time_to_cut(node) {
            let is_integral = is_integral(&x);
            // An integral point that breaks a cut gives nothing to branch on.
            is_last &= !(self.separate(lp, node, &x, estimate)? && is_integral);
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

    /// Replaces the slack cuts with those on x and w that the point `x` of this `value` violates. Says whether any of these is new.
    fn separate(&mut self, lp: &mut TreeLp, node: &ActiveNode<'_>, x: &[f64], value: f64) -> Result<bool> {
        let (problem, is_integral) = (node.search.problem, is_integral(x));
        let uses_trees = |active: &ActiveFamily| active.family.uses_trees() && active.is_due(node, is_integral);
        let trees = if self.families.iter().any(uses_trees) { lp.trees(problem) } else { Vec::new() };
        // There is no θ here. At its limit, it makes no family look for cuts on it.
        let excess = vec![problem.data().longest_trip(); problem.groups().len()];
        let values = Values { trees: &trees, ..Values::new(x, &excess) };
        let shown = Shown { values, value, effort: FlowEffort::FULL, arcs_scanned: &AtomicUsize::default() };
        let violation = |cut: &Cut| {
            let sizes = cut.link_terms().iter().map(|(_, a)| a).chain(cut.tree_terms().iter().map(|(_, a)| a));
            cut.shortfall(values) / sizes.fold(0.0, |largest, a| a.abs().max(largest))
        };
        // At an integral point they all stay, or the same ones might come back for ever.
        lp.retain_cuts(|dual| dual > 0.0 || is_integral);
        let rows = lp.row_count();
        for active in self.families.iter_mut().filter(|active| active.is_due(node, is_integral)) {
            let mut cuts = active.separate(node, shown)?;
            cuts.retain(|cut| cut.excess_terms().is_empty() && violation(cut) > FIRST_ORDER_VIOLATION);
            active.statistics.found += cuts.len() as u64;
            let (on_x, mut on_w): (Vec<Cut>, Vec<Cut>) = cuts.into_iter().partition(|cut| cut.tree_terms().is_empty());
            active.statistics.used += on_x.iter().filter(|cut| lp.add_cut(cut)).count() as u64;
            if !on_w.is_empty() {
                // With no more rows than pairs in a round, the flows stay the larger part of a step.
                on_w.sort_by_cached_key(|cut| Reverse(violation(cut).to_bits()));
                active.statistics.used += lp.add_tree_cuts(problem, on_w.iter().take(problem.pairs().len())) as u64;
            }
        }
        self.work += work::separation(problem, 0);
        Ok(lp.row_count() > rows)
    }

    /// `None` before its first round.
    pub fn lp(&self) -> Option<&TreeLp> {
        self.lp.as_ref()
    }
}
