//! The way between a problem and the smaller one that presolve made of it.

use gorg_cuts::LinkState;
use gorg_cuts::engine::ProblemData;

use super::useless::Substitute;

/// How the links of the smaller problem relate to the original ones.
#[derive(Debug)]
pub(crate) struct Reduction {
    /// The original number of each link of the smaller problem, in rising order. Its shortcuts come after these.
    pub kept: Vec<usize>,
    /// What is decided about each original link.
    pub states: Vec<LinkState>,
    /// The undecided links that another has taken in, each with that link of the smaller problem. In rising order.
    pub(super) merged: Vec<(usize, usize)>,
    /// The number of built links that stand for paths.
    pub(super) shortcuts: usize,
    /// In the order of dropping.
    pub(super) substitutes: Vec<Substitute>,
}

impl Reduction {
    /// The link of the smaller problem that stands for the original `link`.
    pub fn reduced_link(&self, link: usize) -> Option<usize> {
        let merged = || self.merged.binary_search_by_key(&link, |&(link, _)| link).ok().map(|at| self.merged[at].1);
        self.kept.binary_search(&link).ok().or_else(merged)
    }

    /// Each original link that is still there, with the link that stands for it.
    fn remaining(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.kept.iter().copied().zip(0..).chain(self.merged.iter().copied())
    }

    /// The original design that a design of the smaller problem stands for.
    pub fn lift(&self, design: &[bool]) -> Vec<bool> {
        self.lift_values(design, |state| state == LinkState::Built)
    }

    /// For each original link, its entry among the smaller problem's `values`, or the one that its state gives.
    pub fn lift_values<T: Copy>(&self, values: &[T], of_state: impl Fn(LinkState) -> T) -> Vec<T> {
        let mut lifted: Vec<T> = self.states.iter().copied().map(of_state).collect();
        for (link, reduced) in self.remaining() {
            lifted[link] = values[reduced];
        }
        lifted
    }

    /// The point of the smaller problem that is nearest to `x`.
    pub fn project_point(&self, x: &[f64]) -> Vec<f64> {
        self.kept.iter().map(|&link| x[link]).chain(std::iter::repeat_n(1.0, self.shortcuts)).collect()
    }

    /// A design of the smaller problem, no worse than `design` if that agrees with the decisions presolve was given.
    pub fn project(&self, design: &[bool]) -> Vec<bool> {
        let mut design = design.to_vec();
        for Substitute { link, path } in &self.substitutes {
            if design[*link] {
                for &link in path.iter() {
                    design[link] = true;
                }
            }
        }
        let mut projected = vec![true; self.kept.len() + self.shortcuts];
        for (link, reduced) in self.remaining() {
            projected[reduced] &= design[link] || self.states[link] == LinkState::Built;
        }
        projected
    }
}

/// The states that `data` itself dictates.
pub(crate) fn initial_states(data: &ProblemData) -> Vec<LinkState> {
    data.links.iter().map(|link| if link.built { LinkState::Built } else { LinkState::Free }).collect()
}
