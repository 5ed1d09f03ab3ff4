//! Branching decisions, and the bounds that they and their consequences put on a design.

use gorg_cuts::{LinkState, Problem};

use super::symmetry::{Symmetry, value_classes};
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
    /// On a link: whether this is the branch that the symmetry rule prefers. Of two siblings, one is.
    pub leads: bool,
}

impl Decision {
    pub fn link(link: usize, built: bool) -> Self {
        Self { variable: Variable::Link(link), up: built, value: u32::from(built), leads: built }
    }

    /// One of the two decisions that cut off the fractional `value`.
    pub fn rounding(variable: Variable, value: f64, up: bool, up_leads: bool) -> Self {
        Self { variable, up, value: value.floor() as u32 + u32::from(up), leads: up == up_leads }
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

/// The sets of links of equal cost and the orbits of links, largest first.
///
/// Where the LP spreads the last of the budget over many such links, fixing one moves the rest and not the bound.
/// Branching on how many are built does. Every symmetry maps such a set to itself.
pub(super) fn find_tallies(problem: &Problem, symmetry: &Symmetry) -> Vec<Vec<usize>> {
    const LEAST_LINKS: usize = 3;
    const MOST_TALLIES: usize = 96;
    let class = value_classes(problem.links().iter().map(|link| link.cost));
    let mut links: Vec<usize> = (0..class.len()).filter(|&link| !problem.links()[link].built).collect();
    let mut sets_by = |key: &dyn Fn(usize) -> usize| {
        links.sort_by_cached_key(|&link| (key(link), link));
        links.chunk_by(|&a, &b| key(a) == key(b)).map(<[usize]>::to_vec).collect::<Vec<_>>()
    };
    let mut tallies = sets_by(&|link| class[link] as usize);

    tallies.extend(sets_by(&|link| symmetry.images(link).fold(link, usize::min)));
    tallies.sort_unstable();
    tallies.dedup();
    tallies.retain(|tally| tally.len() >= LEAST_LINKS && tally.len() < links.len());
    tallies.sort_by_key(|tally| std::cmp::Reverse(tally.len()));
    tallies.truncate(MOST_TALLIES);
    tallies
}
