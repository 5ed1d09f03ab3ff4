//! A node of the proof: the designs that keep some rows and agree with some decisions.

use crate::problem::Row;

/// The designs that a part of the proof has yet to rule out.
pub struct Node {
    /// Per decision, whether they all build it; `None` if it is *free*.
    pub states: Vec<Option<bool>>,
    /// Those of the problem, and then one for each split above the node.
    pub rows: Vec<Row>,
    /// Whether none of them is left.
    pub is_empty: bool,
}

impl Node {
    /// Settles each free decision whose other side would break a row, until none is left.
    pub fn propagate(&mut self) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) && !self.is_empty {
            for row in &self.rows {
                let term = |&(decision, a): &(usize, i128)| if self.states[decision].unwrap_or(a < 0) { a } else { 0 };
                let least: i128 = row.terms.iter().map(term).sum();
                self.is_empty |= least > row.limit;
                for &(decision, a) in &row.terms {
                    if self.states[decision].is_none() && least + a.abs() > row.limit {
                        (self.states[decision], has_changed) = (Some(a < 0), true);
                    }
                }
            }
        }
    }
}

impl Row {
    /// One side of a split: at most `count` of the `decisions` are built, or `more` than that.
    pub fn of_split(decisions: &[usize], count: usize, more: bool) -> Self {
        let (a, limit) = if more { (-1, -1 - count as i128) } else { (1, count as i128) };
        Self { terms: decisions.iter().map(|&decision| (decision, a)).collect(), limit }
    }
}
