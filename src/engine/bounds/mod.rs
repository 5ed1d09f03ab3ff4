//! The ways to bound a node, behind one trait.
//!
//! Each works in steps. It reads the node, and says what it has found; the node draws the consequences. The search
//! always takes the step of the first in the table that has one, until none has.

mod bounder;
mod dual_ascent;
mod enumeration;
mod folded;
mod lp;
mod subtrees;

use std::sync::Arc;

use self::bounder::{Bounder, Trial};
use super::shared::{ActiveNode, Search, WarmStart};
use crate::model::{Result, Work};

/// Makes a worker's bounder, given what the root starts from or has left. `None` if it does not apply to the problem.
type Constructor = for<'a> fn(&'a Search<'a>, &WarmStart) -> Option<Box<dyn Bounder + 'a>>;

/// Each with its name in messages. The first gives the root a bound at once, before any heuristic runs.
const BOUNDERS: [(&str, Constructor); 5] = [
    ("the dual ascent", dual_ascent::new),
    ("enumeration", enumeration::new),
    ("the folded LP", folded::new),
    ("the LP", lp::new),
    ("the subtree search", subtrees::new),
];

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
        Self { all: BOUNDERS.iter().filter_map(|&(name, new)| Some((name, new(search, root)?))).collect(), guide: 0 }
    }

    /// See [`Bounder::enter`].
    pub fn enter(&mut self, start: Option<&Arc<WarmStart>>) {
        self.all.iter_mut().for_each(|(_, bounder)| bounder.enter(start));
    }

    /// Takes the next step on `node`, if there is one.
    pub fn step(&mut self, node: &mut ActiveNode<'_>) -> Result<Option<Step>> {
        for (index, (name, bounder)) in self.all.iter_mut().enumerate() {
            if let Some(finding) = bounder.step(node)? {
                let step = Step { is_last: finding.is_last };
                self.guide = if finding.point.is_some() { index } else { self.guide };
                node.take(finding, name)?;
                return Ok(Some(step));
            }
        }
        Ok(None)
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

    pub fn cut_families(&self) -> impl Iterator<Item = Work> {
        self.all.iter().flat_map(|(_, bounder)| bounder.cut_families())
    }
}
