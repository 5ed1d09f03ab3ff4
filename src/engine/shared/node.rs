//! The node that a worker is on. Only here is a node closed or a link fixed.

use gorg_cuts::Cut;
use gorg_cuts::tolerance::{COUNT_INTEGRALITY, SINGLE_GAP};
use tracing::debug;

use super::audit::Reason;
use super::context::Search;
use super::domain::{CountRange, Decision, Domain};
use super::penalty::Penalty;
use super::point::Point;
use super::propagate::PROPAGATORS;
use crate::model::{Result, Technique};

/// What one step of bounding has found out about a node.
#[derive(Default)]
pub(crate) struct Finding {
    /// No design of the node is better than this.
    pub bound: f64,
    /// They take the place of those from the same source, if there are any.
    pub penalties: Vec<Penalty>,
    pub point: Option<Point>,
    /// Cuts that hold for all designs.
    pub cuts: Vec<Cut>,
    /// Whether a further step would not pay, as things stand.
    pub is_last: bool,
}

pub(crate) struct ActiveNode<'a> {
    pub search: &'a Search<'a>,
    /// From the root down.
    pub decisions: Vec<Decision>,
    /// Whether it is the root, and is being bounded as such; and whether that is after a tree search from it.
    pub is_root: bool,
    pub is_revisited: bool,
    /// Those that work on it.
    pub threads: usize,
    /// The work units that its worker has spent on bounds.
    pub work: f64,
    pub point: Option<Point>,
    pub penalties: Vec<(Reason, Vec<Penalty>)>,
    /// For an LP that has yet to be loaded.
    pub cuts: Vec<Cut>,
    domain: Domain,
    bound: f64,
    reason_of_bound: Reason,
    is_closed: bool,
}

impl<'a> ActiveNode<'a> {
    /// A node that has yet to apply its `decisions` to `domain`.
    pub fn new(search: &'a Search<'a>, decisions: Vec<Decision>, domain: Domain, bound: f64) -> Self {
        Self {
            search,
            decisions,
            is_root: false,
            is_revisited: false,
            threads: 1,
            work: 0.0,
            point: None,
            penalties: Vec::new(),
            cuts: Vec::new(),
            domain,
            bound,
            reason_of_bound: Reason::Inherited,
            is_closed: false,
        }
    }

    pub fn root(search: &'a Search<'a>, domain: Domain, bound: f64) -> Self {
        let threads = search.settings.threads;
        Self { is_root: true, threads, ..Self::new(search, Vec::new(), domain, bound) }
    }

    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// No design of the node is better than this.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// Whether it may still hold a design that is worth finding.
    pub fn is_open(&self) -> bool {
        !self.is_closed
    }

    /// Whether its gap is too small for a method in single precision to close.
    pub fn is_nearly_closed(&self) -> bool {
        self.search.incumbent.gap_to_cutoff(self.bound) < SINGLE_GAP * self.bound
    }

    /// The best guess at the optimum of its relaxation.
    pub fn estimate(&self) -> f64 {
        self.point.as_ref().map_or(self.bound, |point| point.estimate)
    }

    /// Whether the point `x` keeps its bounds on links and on cardinality sets.
    pub fn admits(&self, x: &[f64]) -> bool {
        let keeps = |(links, range): (&Vec<usize>, &CountRange)| {
            let count: f64 = links.iter().map(|&link| x[link]).sum();
            (f64::from(range.min) - COUNT_INTEGRALITY..=f64::from(range.max) + COUNT_INTEGRALITY).contains(&count)
        };
        self.domain.contains(x) && self.search.cardinality_sets.iter().zip(&self.domain.counts).all(keeps)
    }

    /// Takes over what the way to bound called `source` has found.
    pub fn take(&mut self, finding: Finding, source: &'static str) -> Result<()> {
        self.raise_bound(finding.bound, Reason::Bound(source))?;
        self.point = finding.point.or(self.point.take());
        self.cuts.extend(finding.cuts);
        if !finding.penalties.is_empty() && self.search.settings.uses(Technique::ReducedCostFixing) {
            self.penalties.retain(|(reason, _)| *reason != Reason::Penalties(source));
            self.penalties.push((Reason::Penalties(source), finding.penalties));
        }
        self.use_incumbent()
    }

    /// Draws the consequences of the best design, which may have improved.
    pub fn use_incumbent(&mut self) -> Result<()> {
        self.close_if_pruned()?;
        let penalties = std::mem::take(&mut self.penalties);
        let has_fixed = self.fix_by_penalties(&penalties);
        self.penalties = penalties;
        if has_fixed? { self.propagate() } else { Ok(()) }
    }

    /// Closes the node if its bound then reaches the cutoff.
    pub fn raise_bound(&mut self, bound: f64, reason: Reason) -> Result<()> {
        if let Some(audit) = self.search.audit.as_ref().filter(|_| self.is_open()) {
            audit.check_narrowing(&self.decisions, (&self.domain, None), bound, reason)?;
        }
        if bound > self.bound {
            (self.bound, self.reason_of_bound) = (bound, reason);
        }
        self.close_if_pruned()
    }

    pub fn close_if_pruned(&mut self) -> Result<()> {
        let is_pruned = self.search.incumbent.prunes(self.bound);
        if is_pruned { self.narrow(self.reason_of_bound, self.bound, |_| false) } else { Ok(()) }
    }

    /// Reduced-cost fixing: a free link whose penalty reaches the cutoff goes the other way. Says whether any did.
    pub fn fix_by_penalties(&mut self, penalties: &[(Reason, Vec<Penalty>)]) -> Result<bool> {
        let incumbent = &self.search.incumbent;
        let cutoff = incumbent.cutoff();
        let mut fixed = 0;
        for (reason, penalties) in penalties {
            for &Penalty { link, direction, bound } in penalties.iter().filter(|penalty| penalty.bound >= cutoff) {
                if self.is_open() && self.domain.is_free(link) && incumbent.prunes(bound) {
                    self.narrow(*reason, bound, |domain| domain.apply(Decision::link(link, direction.opposite())))?;
                    fixed += 1;
                }
            }
        }
        if fixed > 0 {
            debug!(technique = %Technique::ReducedCostFixing, fixed, "links fixed");
        }
        Ok(fixed > 0)
    }

    /// Runs all propagators until none fixes a link.
    pub fn propagate(&mut self) -> Result<()> {
        let search = self.search;
        let decisions = self.decisions.clone();
        let mut free_before = usize::MAX;
        while self.is_open() && self.domain.free_links().count() < free_before {
            free_before = self.domain.free_links().count();
            // A certifier draws the consequences that its checker will, and the links of a bundle are one to that.
            let may_run = |&(reason, _): &(Reason, _)| search.settings.certifier.is_none() || reason == Reason::Bundles;
            for (reason, propagator) in PROPAGATORS.into_iter().filter(may_run) {
                self.narrow(reason, f64::INFINITY, |domain| propagator(search, &decisions, domain))?;
            }
            if self.is_root {
                // The images of the designs that were left out are no better than those.
                let bound = search.incumbent.closed_bound();
                self.narrow(Reason::Symmetry, bound, |domain| search.symmetry.extend_to_orbits(domain))?;
            }
        }
        Ok(())
    }

    /// Leaves out the designs that `step` takes from the domain, or all if it returns false. They are no better than
    /// `bound`, which is infinite if they are infeasible or another node stands for them.
    pub fn narrow(&mut self, reason: Reason, bound: f64, step: impl FnOnce(&mut Domain) -> bool) -> Result<()> {
        if self.is_closed {
            return Ok(());
        }
        let Search { audit, incumbent, .. } = self.search;
        let before = audit.as_ref().filter(|_| reason != Reason::Decision).map(|audit| (audit, self.domain.clone()));
        self.is_closed = !step(&mut self.domain);
        if let Some((audit, before)) = before {
            audit.check_narrowing(&self.decisions, (&before, self.is_open().then_some(&self.domain)), bound, reason)?;
        }
        incumbent.leave_out(bound);
        if self.is_closed {
            self.bound = self.bound.max(bound);
        }
        Ok(())
    }
}
