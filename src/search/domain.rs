//! Branching decisions, and the bounds that they and their consequences put on a design.

use gorg_cuts::{LinkState, Problem};

use super::symmetry::value_classes;
use crate::presolve::initial_states;

/// What the search branches on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Variable {
    Link(usize),
    /// How many links of a tally are built.
    Tally(usize),
}

/// `variable ≥ value` if `up`, else `variable ≤ value`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Decision {
    pub variable: Variable,
    pub up: bool,
    pub value: u32,
}

impl Decision {
    pub fn link(link: usize, built: bool) -> Self {
        Self { variable: Variable::Link(link), up: built, value: u32::from(built) }
    }

    /// One of the two decisions that cut off the fractional `value`.
    pub fn rounding(variable: Variable, value: f64, up: bool) -> Self {
        Self { variable, up, value: value.floor() as u32 + u32::from(up) }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Domain {
    pub links: Vec<LinkState>,
    /// The least and the most links of each tally.
    pub tallies: Vec<(u32, u32)>,
}

impl Domain {
    pub fn new(problem: &Problem, tallies: &[Vec<usize>]) -> Self {
        Self {
            links: initial_states(problem.data()),
            tallies: tallies.iter().map(|links| (0, links.len() as u32)).collect(),
        }
    }

    /// Returns false if the domain contradicts the decision.
    #[must_use]
    pub fn apply(&mut self, decision: Decision) -> bool {
        match decision.variable {
            Variable::Link(link) => {
                let state = if decision.up { LinkState::Built } else { LinkState::Excluded };
                if self.is_free(link) {
                    self.links[link] = state;
                }
                self.links[link] == state
            }
            Variable::Tally(tally) => {
                let (least, most) = &mut self.tallies[tally];
                if decision.up {
                    *least = decision.value.max(*least);
                } else {
                    *most = decision.value.min(*most);
                }
                least <= most
            }
        }
    }

    pub fn is_free(&self, link: usize) -> bool {
        self.links[link] == LinkState::Free
    }

    pub fn free_links(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.links.len()).filter(|&link| self.is_free(link))
    }

    pub fn allows(&self, link: usize, x: f64) -> bool {
        match self.links[link] {
            LinkState::Free => true,
            LinkState::Built => x > 1.0 - 1e-6,
            LinkState::Excluded => x < 1e-6,
        }
    }
}

/// The sets of links of equal cost, largest first.
///
/// Where the LP spreads the last of the budget over many such links, fixing one moves the rest and not the bound.
/// Branching on how many are built does. Every symmetry maps such a set to itself.
pub(super) fn equal_cost_tallies(problem: &Problem) -> Vec<Vec<usize>> {
    const LEAST_LINKS: usize = 3;
    const MOST_TALLIES: usize = 48;
    let class = value_classes(problem.links().iter().map(|link| link.cost));
    let mut links: Vec<usize> = (0..class.len()).filter(|&link| !problem.links()[link].built).collect();
    links.sort_by_key(|&link| class[link]);
    let mut tallies: Vec<Vec<usize>> = links.chunk_by(|&a, &b| class[a] == class[b]).map(<[usize]>::to_vec).collect();
    tallies.retain(|tally| tally.len() >= LEAST_LINKS && tally.len() < links.len());
    tallies.sort_by_key(|tally| std::cmp::Reverse(tally.len()));
    tallies.truncate(MOST_TALLIES);
    tallies
}
