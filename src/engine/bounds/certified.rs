//! A relaxation in a search with a certificate. Only what the certifier has worked out again is passed on.

use std::sync::Arc;

use super::bounder::{Bounder, Certifiable, Lookahead, Trial};
use super::{lp, trees};
use crate::engine::shared::domain::Direction;
use crate::engine::shared::{ActiveNode, Certifier, Finding, Penalty, SavedState, Search, Side, WarmStart};
use crate::lp::TollDuals;
use crate::model::{Result, StopTest};

/// Rounding the duals of a node that stays open may lose this share of its gap.
const LOSS: f64 = 0.02;
/// A step takes much room in the file, so it fixes links only if they are at least this share of the free ones.
const MIN_FIXED: f64 = 0.1;

struct Certified<'a> {
    certifier: &'a dyn Certifier,
    /// Where it does not apply, branching goes on until plain shortest routes close each node.
    relaxation: Box<dyn Certifiable + 'a>,
    /// Whether the node has been bounded by those.
    has_plain_bound: bool,
    /// The steps at the root, and how many there were when its bound was last checked.
    root_steps: usize,
    checked_at: usize,
}

pub(super) fn new<'a>(search: &'a Search<'a>, root: &WarmStart) -> Option<Box<dyn Bounder + 'a>> {
    let certifier = search.settings.certifier?;
    let relaxation: Box<dyn Certifiable> = match search.strategy.patience_for_trees {
        Some(_) => Box::new(trees::Trees::new(root, 0.0, Vec::new())),
        None => Box::new(lp::CutLp::new(search, root)),
    };
    Some(Box::new(Certified { certifier, relaxation, has_plain_bound: false, root_steps: 0, checked_at: 1 }))
}

impl Bounder for Certified<'_> {
    fn enter(&mut self, start: Option<&Arc<WarmStart>>) {
        self.has_plain_bound = false;
        self.relaxation.enter(start);
    }

    fn step(&mut self, node: &ActiveNode<'_>) -> Result<Option<Finding>> {
        let (search, incumbent, stop) = (node.search, &node.search.incumbent, &|| node.search.should_stop());
        if node.domain().free_links().next().is_none() {
            return self.settle(node);
        }
        let needs_plain_bound = node.is_root || !self.relaxation.has_begun();
        if needs_plain_bound && !std::mem::replace(&mut self.has_plain_bound, true) {
            // Even a search that was stopped before it began is to have a bound.
            return self.certify(node, &TollDuals::default(), 0.0, &search.settings.control.grace_period());
        }
        let Some(Finding { bound, point, is_last, .. }) = self.relaxation.step(node)? else { return Ok(None) };
        self.root_steps += usize::from(node.is_root);
        // A stop leaves no time to check the root's bound, so that is done each time that its steps have grown by half.
        let is_due = node.is_root && 2 * self.root_steps >= 3 * self.checked_at;
        let mut finding = None;
        if is_last || is_due || incumbent.prunes(bound) {
            self.checked_at = self.root_steps;
            let Some(duals) = self.relaxation.duals(node) else { return Ok(None) };
            let loss = match incumbent.cutoff() {
                cutoff if incumbent.prunes(bound) => bound.min(2.0 * cutoff) - cutoff,
                _ => LOSS * incumbent.gap_to_cutoff(bound).min(bound - search.problem.least_routing_cost()),
            };
            finding = self.certify(node, &duals, loss, stop)?;
        }
        Ok(Some(Finding { point, is_last, ..finding.unwrap_or_default() }))
    }

    fn lookahead(&self, levels: f64) -> Lookahead {
        self.relaxation.lookahead(levels)
    }

    /// What a trial proves is not in the certificate.
    fn try_child(&mut self, node: &ActiveNode<'_>, child: &ActiveNode<'_>) -> Result<Option<Trial>> {
        Ok(self.relaxation.try_child(node, child)?.map(|trial| Trial { bound: child.bound(), ..trial }))
    }

    fn save(&mut self, node: &ActiveNode<'_>) -> Result<Option<Arc<dyn SavedState>>> {
        self.relaxation.save(node)
    }

    fn work(&self) -> f64 {
        self.relaxation.work()
    }
}

impl Certified<'_> {
    /// Closes a node that has one design. Whole numbers may put that a little below its value, and the bound with it.
    fn settle(&self, node: &ActiveNode<'_>) -> Result<Option<Finding>> {
        let search = node.search;
        let design = node.domain().links.iter().map(|&state| state == Direction::Up.link_state()).collect();
        search.run_heuristic("tree", || Some(design));
        let finding = self.certify(node, &TollDuals::default(), 0.0, &search.settings.control.grace_period())?;
        Ok(finding.map(|finding| {
            search.incumbent.leave_out(finding.bound.max(node.bound()));
            Finding { bound: f64::INFINITY, ..Finding::default() }
        }))
    }

    fn certify(
        &self,
        node: &ActiveNode<'_>,
        duals: &TollDuals,
        loss: f64,
        stop: StopTest<'_>,
    ) -> Result<Option<Finding>> {
        let (incumbent, path) = (&node.search.incumbent, Side::all(&node.decisions, &node.search.cardinality_sets));
        let Some(step) = self.certifier.check(&path, &node.domain().links, duals, loss, stop) else { return Ok(None) };
        let penalty = |&(link, is_built, bound): &(usize, bool, f64)| {
            incumbent.prunes(bound).then_some(Penalty { link, direction: Direction::up_if(is_built), bound })
        };
        let (bound, mut penalties) = (step.bound, step.penalties.iter().filter_map(penalty).collect::<Vec<_>>());
        if (penalties.len() as f64) < MIN_FIXED * step.penalties.len() as f64 || incumbent.prunes(bound) {
            penalties.clear();
        }
        if bound > node.bound() || !penalties.is_empty() {
            self.certifier.keep(&path, step, !penalties.is_empty())?;
        }
        Ok(Some(Finding { bound, penalties, ..Finding::default() }))
    }
}
