//! A linear condition on the links that are built: a rule of the user's, or a limit on a further resource.

use crate::tolerance;

/// `Σ a·x(link) ≤ limit`.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// Each link with its a.
    pub terms: Vec<(usize, f64)>,
    /// Tolerance included.
    pub limit: f64,
}

impl Row {
    /// The row that holds to the tolerance of a budget, and to what terms of both signs lose in cancelling.
    pub fn at_most(terms: Vec<(usize, f64)>, limit: f64) -> Self {
        let negative: f64 = terms.iter().map(|&(_, a)| (-a).max(0.0)).sum();
        Self { terms, limit: limit + tolerance::FEASIBILITY * limit.abs() + tolerance::SUM * negative }
    }

    /// The left side for the links that are `chosen`.
    pub fn activity(&self, chosen: impl Fn(usize) -> bool) -> f64 {
        self.terms.iter().filter(|&&(link, _)| chosen(link)).map(|&(_, a)| a).sum()
    }

    /// Whether the links that are `chosen` keep the row.
    pub fn holds(&self, chosen: impl Fn(usize) -> bool) -> bool {
        self.activity(chosen) <= self.limit
    }

    /// The same row with each term on the link that `image` gives, if any. Terms on one link add up.
    pub fn mapped(&self, mut image: impl FnMut(usize) -> Option<usize>) -> Self {
        let mut terms: Vec<(usize, f64)> = self.terms.iter().filter_map(|&(link, a)| Some((image(link)?, a))).collect();
        terms.sort_by_key(|&(link, _)| link);
        let sums = terms.chunk_by(|a, b| a.0 == b.0).map(|terms| (terms[0].0, terms.iter().map(|term| term.1).sum()));
        Self { terms: sums.filter(|&(_, a)| a != 0.0).collect(), limit: self.limit }
    }
}
