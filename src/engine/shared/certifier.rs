//! Whoever writes a certificate of a search. Such a search takes no bound that it has not checked.

use gorg_cuts::LinkState;

use super::domain::{Decision, Direction, Variable};
use crate::lp::TollDuals;
use crate::model::{Result, StopTest};

/// One side of a branching: at most `count` of `links` are built, or else `more`.
pub(crate) struct Side {
    pub links: Vec<usize>,
    pub count: usize,
    pub more: bool,
}

impl Side {
    /// Those that lead from the root to the node with these `decisions`.
    pub fn all(decisions: &[Decision], cardinality_sets: &[Vec<usize>]) -> Vec<Self> {
        let side = |decision: &Decision| {
            let links = match decision.variable {
                Variable::Link(link) => vec![link],
                Variable::Cardinality(set) => cardinality_sets[set].clone(),
            };
            let more = decision.direction == Direction::Up;
            Self { links, count: decision.value as usize - usize::from(more), more }
        };
        decisions.iter().map(side).collect()
    }
}

/// What some duals prove of a node, once they are rounded.
pub(crate) struct Checked {
    /// No design of the node is better than this.
    pub bound: f64,
    /// Free links, each with a state and a bound on the designs in which it has that.
    pub penalties: Vec<(usize, bool, f64)>,
    /// The step of the certificate.
    pub text: Vec<u8>,
    /// `bound` in the certificate's unit; `None` if it is infinite.
    pub whole_bound: Option<i128>,
}

pub(crate) trait Certifier: Sync {
    /// What every value in the certificate is a multiple of.
    fn unit(&self) -> f64;

    /// Rounds `duals` so that they lose about `loss`, and works out what they prove of the node at the end of `path`.
    /// `None` after a stop, or if they are too large.
    fn check(
        &self,
        path: &[Side],
        states: &[LinkState],
        duals: &TollDuals,
        loss: f64,
        should_stop: StopTest<'_>,
    ) -> Option<Checked>;

    /// Takes note that the search relies on the bound of `step`, and whether it `fixes_links` by its penalties.
    fn keep(&self, path: &[Side], step: Checked, fixes_links: bool) -> Result<()>;

    /// Takes note of the branching of which `path` ends in one side.
    fn branch(&self, path: Vec<Side>);
}
