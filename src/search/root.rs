//! The root node: stabilised cutting, the first designs, and the fixings that all other nodes inherit.

use super::branch::Pseudocosts;
use super::control::lock;
use super::fold::solve_folded;
use super::pool::Pool;
use super::propagate::propagate;
use super::relaxation::WarmStart;
use super::separate::Round;
use super::worker::{Bounding, Penalty, Worker};
use crate::{Result, Technique};

/// What every node may start from.
pub(super) struct Root {
    pub start: WarmStart,
    pub penalties: Vec<Penalty>,
    pub pool: Pool,
}

/// What a search passes on to one with a smaller budget. Its designs are among ours, so cuts that rest on no
/// incumbent hold for them.
pub(crate) struct Lessons {
    /// The links and the number of groups of the presolved problem, which the next must share.
    pub(super) shape: (Vec<usize>, usize),
    start: WarmStart,
    core: Vec<f64>,
    pub(super) pseudocosts: Pseudocosts,
}

/// Called after each round of the root.
pub(super) type RoundHook<'h> = &'h mut dyn FnMut(&Worker<'_>) -> Result<()>;

impl Worker<'_> {
    /// Bounds the root. Replaces `lessons` with its own if the settings ask for them.
    pub(super) fn solve_root(
        &mut self,
        lessons: &mut Option<Lessons>,
        hook: RoundHook<'_>,
    ) -> Result<(Bounding, Vec<Penalty>)> {
        let (search, teaches) = (self.search, self.search.settings.teaches);
        search.log.count_node();
        let (start, mut core) = match lessons.take() {
            Some(lessons) => {
                *lock(&search.pseudocosts) = lessons.pseudocosts;
                (lessons.start, lessons.core)
            }
            None => (WarmStart::cold(self.domain.clone()), vec![1.0; self.domain.links.len()]),
        };
        self.domain = start.domain.clone();
        let mut penalties = Vec::new();
        if search.symmetry.order() > 2 && search.settings.uses(Technique::Folding) && start.cuts().next().is_none() {
            let folded = solve_folded(search, self.parallel)?;
            search.audit_bound(&[], &self.domain, None, folded.bound, "the folded LP")?;
            (self.bound, penalties) = (self.bound.max(folded.bound), folded.penalties);
            search.report(self.bound, "folded LP");
            if let Some(x) = folded.x {
                self.primal.at_root(search, &x, &self.domain, folded.effort * crate::tune("FOLDSA", 4.0));
                let keep = crate::tune("FOLDCORE", 0.05);
                core.iter_mut().zip(x).for_each(|(core, x)| *core = keep * *core + (1.0 - keep) * x);
            }
            if !teaches {
                self.fix_hopeless(&[], &penalties, "the folded LP")?;
            }
        }
        if search.incumbent.discards(self.bound) || !propagate(search, &[], &mut self.domain)? {
            return Ok((Bounding::Closed, penalties));
        }
        self.lp.load(&start, &self.domain)?;
        let mut bounding = self.cut_root(&mut core, !teaches, hook)?;
        if teaches {
            let (start, pseudocosts) = (self.lp.warm_start(&self.domain), Pseudocosts::default());
            *lessons = Some(Lessons { shape: Default::default(), start, core: core.clone(), pseudocosts });
        }
        if let Bounding::Open(round) = bounding {
            let before = search.incumbent.value();
            self.primal.at_root(search, self.lp.x(), &self.domain, self.effort());
            bounding = if teaches || search.incumbent.value() < before {
                self.lp.renew_cuts(round.cuts, crate::tune("ROOTIDLE", 3.0) as u8)?;
                self.cut_root(&mut core, true, hook)?
            } else {
                Bounding::Open(round)
            };
        }
        if let Bounding::Open(_) = bounding {
            penalties.extend(self.penalties());
        }
        Ok((bounding, penalties))
    }

    /// Cuts until the bound stalls.
    ///
    /// The LP's points jump about, and cuts from them say little about where it will end. So distance cuts come from
    /// `core`, which follows those points halfway each round.
    pub(super) fn cut_root(&mut self, core: &mut [f64], may_fix: bool, hook: RoundHook<'_>) -> Result<Bounding> {
        let mut bounds: Vec<f64> = Vec::new();
        let mut is_steady =
            self.search.settings.uses(Technique::Stabilisation) && !self.search.problem.pairs().is_empty();
        loop {
            if let Some(end) = self.solve_lp(&[], may_fix)? {
                return Ok(end);
            }
            hook(self)?;
            bounds.push(self.lp.bound());
            let window = crate::tune("WINDOW", 3.0) as usize;
            let gained =
                bounds.len().checked_sub(window + 1).map_or(f64::INFINITY, |then| self.lp.bound() - bounds[then]);
            let has_stalled = gained <= crate::tune("ROOTSTALL", 0.03) * self.lacking();
            if has_stalled && is_steady {
                is_steady = false;
                bounds.drain(..bounds.len().saturating_sub(window));
            } else if has_stalled && (!self.point_is_whole() || bounds.len() > 200) {
                return Ok(Bounding::Open(Round::default()));
            }
            let step = crate::tune("STEP", 0.5);
            for (link, (core, &x)) in core.iter_mut().zip(self.lp.x()).enumerate() {
                let moved = *core + step * (x - *core);
                *core =
                    if self.domain.is_free(link) && (moved - x).abs() > crate::tune("SNAP", 0.002) { moved } else { x };
            }
            let mut round = self.separate(&[], is_steady.then_some(core))?;
            let is_spent = |round: &Round, lacking: f64| {
                !round.has_link_cuts && round.promise <= crate::tune("ROOTPROMISE", 0.05) * lacking
            };
            if is_steady && is_spent(&round, self.lacking()) {
                let steady_cuts = round.cuts;
                round = self.separate(&[], None)?;
                if round.cuts.is_empty() {
                    round.cuts = steady_cuts;
                }
            }
            if round.cuts.is_empty() || is_spent(&round, self.lacking()) && !self.point_is_whole() {
                return Ok(Bounding::Open(round));
            }
            self.lp.renew_cuts(round.cuts, crate::tune("ROOTIDLE", 3.0) as u8)?;
        }
    }
}
