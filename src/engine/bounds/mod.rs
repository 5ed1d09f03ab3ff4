//! The ways to bound a node, behind one trait.
//!
//! Each works in steps. It reads the node, and says what it has found; the node draws the consequences. The search
//! always takes the step of the first in the table that has one, until none has.

mod bounder;
mod certified;
mod converged;
mod dual_ascent;
mod enumeration;
mod family;
mod folded;
mod lp;
mod subtrees;
mod trees;

use std::sync::Arc;

use self::bounder::{Bounder, Lookahead, Trial};
pub(super) use self::converged::converge;
pub(crate) use self::converged::{Converged, LEAST_FLOW, Relaxations};
use super::shared::{ActiveNode, Search, WarmStart};
use crate::model::{Result, Work};

/// Makes a worker's bounder, given what the root starts from or has left. `None` if it does not apply to the problem.
type Constructor = for<'a> fn(&'a Search<'a>, &WarmStart) -> Option<Box<dyn Bounder + 'a>>;

/// Each with its name in messages. The first gives the root a bound at once, before any heuristic runs.
const BOUNDERS: [(&str, Constructor); 6] = [
    ("the dual ascent", dual_ascent::new),
    ("enumeration", enumeration::new),
    ("the folded LP", folded::new),
    ("the tree relaxation", trees::new),
    ("the LP", lp::new),
    ("the subtree search", subtrees::new),
];

/// They take the place of all those in a search with a certificate.
const CERTIFIED: [(&str, Constructor); 1] = [("the certifier", certified::new)];

/// What a step was.
#[derive(Clone, Copy)]
pub(super) struct Step {
    /// Whether its bounder has no further step that pays.
    pub is_last: bool,
}

/// One worker's bounders.
pub(super) struct Bounders<'a> {
    all: Vec<(&'static str, Box<dyn Bounder + 'a>)>,
    /// The one that gave the last point.
    guide: usize,
}

impl<'a> Bounders<'a> {
    pub fn new(search: &'a Search<'a>, root: &WarmStart) -> Self {
        let table = if search.settings.certifier.is_some() { &CERTIFIED[..] } else { &BOUNDERS };
        Self { all: table.iter().filter_map(|&(name, new)| Some((name, new(search, root)?))).collect(), guide: 0 }
    }

    /// See [`Bounder::enter`].
    pub fn enter(&mut self, start: Option<&Arc<WarmStart>>) {
        self.all.iter_mut().for_each(|(_, bounder)| bounder.enter(start));
    }

    /// Takes the next step on `node`, if there is one.
    pub fn step(&mut self, node: &mut ActiveNode<'_>) -> Result<Option<Step>> {
        let leader_suffices = self.have_leader() && !node.is_nearly_closed();
        self.step_among(node, |bounder| !(leader_suffices && bounder.gives_way()))
    }

    /// The same for the bounders that want the root. Says whether there was a step.
    pub fn revisit(&mut self, root: &mut ActiveNode<'_>) -> Result<bool> {
        let work = self.work();
        Ok(self.step_among(root, |bounder| bounder.wants_root(work))?.is_some())
    }

    fn step_among(
        &mut self,
        node: &mut ActiveNode<'_>,
        takes_part: impl Fn(&dyn Bounder) -> bool,
    ) -> Result<Option<Step>> {
        node.work = self.work();
        for (index, (name, bounder)) in self.all.iter_mut().enumerate() {
            if takes_part(&**bounder)
                && let Some(finding) = bounder.step(node)?
            {
                let step = Step { is_last: finding.is_last };
                self.guide = if finding.point.is_some() { index } else { self.guide };
                node.take(finding, name)?;
                return Ok(Some(step));
            }
        }
        Ok(None)
    }

    /// See [`Bounder::wants_root`].
    pub fn want_root(&self) -> bool {
        self.all.iter().any(|(_, bounder)| bounder.wants_root(self.work()))
    }

    /// Whether none will want the root, however much work is spent.
    pub fn are_settled(&self) -> bool {
        self.all.iter().all(|(_, bounder)| !bounder.wants_root(f64::MAX))
    }

    /// See [`Bounder::leads`].
    pub fn have_leader(&self) -> bool {
        self.all.iter().any(|(_, bounder)| bounder.leads())
    }

    /// See [`Bounder::lookahead`].
    pub fn lookahead(&self, levels: f64) -> Lookahead {
        self.all[self.guide].1.lookahead(levels)
    }

    /// See [`Bounder::try_child`].
    pub fn try_child(&mut self, node: &ActiveNode<'_>, child: &ActiveNode<'_>) -> Result<Option<Trial>> {
        self.all[self.guide].1.try_child(node, child)
    }

    pub fn warm_start(&mut self, node: &ActiveNode<'_>) -> Result<WarmStart> {
        let states = self.all.iter_mut().filter_map(|(_, bounder)| bounder.save(node).transpose());
        Ok(WarmStart { domain: node.domain().clone(), states: states.collect::<Result<_>>()? })
    }

    pub fn work(&self) -> f64 {
        self.all.iter().map(|(_, bounder)| bounder.work()).sum()
    }

    pub fn is_out_of_work(&self, limit: f64) -> bool {
        self.work() > limit || self.all.iter().any(|(_, bounder)| bounder.is_out_of_work())
    }

    pub fn cut_families(&self) -> impl Iterator<Item = Work> {
        self.all.iter().flat_map(|(_, bounder)| bounder.cut_families())
    }
}
