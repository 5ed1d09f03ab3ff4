//! Branching decisions, and the bounds that they and their consequences put on a design.

use gorg_cuts::tolerance::INTEGRALITY;
use gorg_cuts::{LinkState, Problem};

use crate::engine::presolve::initial_states;

/// What the search branches on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Variable {
    Link(usize),
    /// How many links of this cardinality set are built.
    Cardinality(usize),
}

/// The side of a branching. Arrays over both hold `Down` first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Down,
    Up,
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::Down, Self::Up];

    pub fn up_if(condition: bool) -> Self {
        if condition { Self::Up } else { Self::Down }
    }

    pub fn opposite(self) -> Self {
        Self::up_if(self == Self::Down)
    }

    pub fn index(self) -> usize {
        self as usize
    }

    /// What a branching in this direction makes of a link.
    pub fn link_state(self) -> LinkState {
        match self {
            Self::Down => LinkState::Excluded,
            Self::Up => LinkState::Built,
        }
    }
}

/// `variable ≥ value` upwards, and `variable ≤ value` downwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Decision {
    pub variable: Variable,
    pub direction: Direction,
    pub value: u32,
    /// On a link: whether this is the branch that the symmetry rule prefers. Of two siblings, one is.
    pub leads: bool,
}

impl Decision {
    pub fn link(link: usize, direction: Direction) -> Self {
        Self::rounding(Variable::Link(link), 0.5, direction, Direction::Up)
    }

    /// One of the two decisions that cut off the fractional `value`, of which the one towards `leading` leads.
    pub fn rounding(variable: Variable, value: f64, direction: Direction, leading: Direction) -> Self {
        let value = value.floor() as u32 + u32::from(direction == Direction::Up);
        Self { variable, direction, value, leads: direction == leading }
    }

    /// Whether a design in which the variable has `value` agrees with the decision.
    pub fn admits(self, value: u32) -> bool {
        match self.direction {
            Direction::Down => value <= self.value,
            Direction::Up => value >= self.value,
        }
    }
}

/// How many links of a cardinality set may be built, both ends included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CountRange {
    pub min: u32,
    pub max: u32,
}

/// The local bounds of a node.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Domain {
    pub links: Vec<LinkState>,
    /// One for each cardinality set.
    pub counts: Vec<CountRange>,
}

impl Domain {
    pub fn new(problem: &Problem, cardinality_sets: &[Vec<usize>]) -> Self {
        Self {
            links: initial_states(problem.data()),
            counts: cardinality_sets.iter().map(|links| CountRange { min: 0, max: links.len() as u32 }).collect(),
        }
    }

    /// Returns false if the domain contradicts the decision.
    #[must_use]
    pub fn apply(&mut self, decision: Decision) -> bool {
        match decision.variable {
            Variable::Link(link) => {
                let state = decision.direction.link_state();
                if self.is_free(link) {
                    self.links[link] = state;
                }
                self.links[link] == state
            }
            Variable::Cardinality(set) => {
                let range = &mut self.counts[set];
                match decision.direction {
                    Direction::Down => range.max = decision.value.min(range.max),
                    Direction::Up => range.min = decision.value.max(range.min),
                }
                range.min <= range.max
            }
        }
    }

    /// Returns false if the domain contradicts one of the decisions.
    #[must_use]
    pub fn apply_all(&mut self, decisions: &[Decision]) -> bool {
        decisions.iter().all(|&decision| self.apply(decision))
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
            LinkState::Built => x > 1.0 - INTEGRALITY,
            LinkState::Excluded => x < INTEGRALITY,
        }
    }

    /// Whether the point `x` keeps the bounds of all links once it is rounded.
    pub fn contains_rounded(&self, x: &[f64]) -> bool {
        x.iter().enumerate().all(|(link, &x)| self.allows(link, x.round()))
    }

    /// Whether the point `x` keeps the bounds of all links.
    pub fn contains(&self, x: &[f64]) -> bool {
        x.iter().enumerate().all(|(link, &x)| self.allows(link, x))
    }
}
