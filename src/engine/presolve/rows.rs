//! What rows say about single links.
//!
//! A row's *least activity* is its left side if each free link takes the side that adds less. A link whose other side
//! would take that beyond the limit is decided. A link is *locked* in a direction if going that way raises some row.

use gorg_cuts::LinkState::{self, Built, Excluded, Free};
use gorg_cuts::engine::{Bundles, ProblemData, Row, Rows};

/// Draws the consequences of the rows, and can take them back.
pub(crate) struct RowPropagation<'a> {
    rows: &'a Rows,
    bundles: &'a Bundles,
    /// The same within each bundle.
    pub states: &'a mut [LinkState],
    /// These two are per row. No free link has a coefficient of greater size than the second.
    least_activity: Vec<f64>,
    largest_free: Vec<f64>,
    /// The first link of each bundle that has been decided here, in that order.
    pub trail: Vec<usize>,
}

impl<'a> RowPropagation<'a> {
    /// `None` if no design agrees with the rows and `states`.
    pub fn new(rows: &'a Rows, bundles: &'a Bundles, states: &'a mut [LinkState]) -> Option<Self> {
        let term = |&(link, a): &(usize, f64)| match states[link] {
            Free => a.min(0.0),
            Built => a,
            Excluded => 0.0,
        };
        let least_activity = rows.all().iter().map(|row| row.terms.iter().map(term).sum()).collect();
        let largest_free = vec![f64::INFINITY; rows.all().len()];
        let mut this = Self { rows, bundles, states, least_activity, largest_free, trail: Vec::new() };
        this.propagate((0..rows.all().len()).collect()).then_some(this)
    }

    /// Decides the free bundle whose first link is `link`. Returns false if that leaves no design.
    pub fn decide(&mut self, link: usize, state: LinkState) -> bool {
        let mut raised = Vec::new();
        self.set(link, state, &mut raised);
        self.propagate(raised)
    }

    /// Takes back all but the first `length` entries of the trail.
    pub fn undo(&mut self, length: usize) {
        for link in self.trail.drain(length..) {
            for &(row, a) in self.rows.column(link) {
                self.least_activity[row] -= rise(a, self.states[link]);
                self.largest_free[row] = self.largest_free[row].max(a.abs());
            }
            self.bundles.of(link).iter().for_each(|&link| self.states[link] = Free);
        }
    }

    fn set(&mut self, link: usize, state: LinkState, raised: &mut Vec<usize>) {
        self.bundles.of(link).iter().for_each(|&link| self.states[link] = state);
        self.trail.push(link);
        for &(row, a) in self.rows.column(link).iter().filter(|&&(_, a)| rise(a, state) > 0.0) {
            self.least_activity[row] += a.abs();
            raised.push(row);
        }
    }

    fn propagate(&mut self, mut raised: Vec<usize>) -> bool {
        while let Some(index) = raised.pop() {
            let row = &self.rows.all()[index];
            let slack = row.limit - self.least_activity[index];
            if slack < 0.0 {
                return false;
            }
            if slack >= self.largest_free[index] {
                continue;
            }
            self.largest_free[index] = 0.0;
            for &(link, a) in &row.terms {
                if self.states[link] == Free && a.abs() > slack {
                    self.set(link, if a > 0.0 { Excluded } else { Built }, &mut raised);
                } else if self.states[link] == Free {
                    self.largest_free[index] = self.largest_free[index].max(a.abs());
                }
            }
        }
        true
    }
}

/// What deciding a link with the coefficient `a` adds to the least activity.
fn rise(a: f64, state: LinkState) -> f64 {
    if state == Built { a.max(0.0) } else { (-a).max(0.0) }
}

/// Which links the rows keep presolve from deciding as it likes.
pub(super) struct Locks(Vec<[bool; 2]>);

impl Locks {
    /// Under the decisions in `states`, and all that follow. A link has the locks of its bundle.
    pub fn new(data: &ProblemData, states: &[LinkState]) -> Self {
        let mut locks = vec![[false; 2]; data.links.len()];
        for &(link, a) in remaining(&data.rows, states).iter().flat_map(|row| &row.terms) {
            locks[link][usize::from(a > 0.0)] = true;
        }
        for bundle in &data.bundles {
            let of_bundle = [0, 1].map(|side| bundle.iter().any(|&link| locks[link][side]));
            bundle.iter().for_each(|&link| locks[link] = of_bundle);
        }
        Self(locks)
    }

    /// Whether a design that keeps the rows still does without `link`.
    pub fn may_drop(&self, link: usize) -> bool {
        !self.0[link][0]
    }

    /// Whether it still does with `link`.
    pub fn may_add(&self, link: usize) -> bool {
        !self.0[link][1]
    }
}

/// Draws the consequences of the rows of `data`. Returns false if no design is left.
pub(super) fn decide(data: &ProblemData, states: &mut [LinkState]) -> bool {
    data.rows.is_empty() || {
        let bundles = Bundles::new(data);
        RowPropagation::new(&Rows::new(&data.rows, &bundles, data.links.len()), &bundles, states).is_some()
    }
}

/// The rows on the links that are free, without those that every design keeps.
pub(super) fn remaining(rows: &[Row], states: &[LinkState]) -> Vec<Row> {
    let on_free_links = |row: &Row| Row {
        limit: row.limit - row.activity(|link| states[link] == Built),
        ..row.mapped(|link| (states[link] == Free).then_some(link))
    };
    let may_break = |row: &Row| row.terms.iter().map(|&(_, a)| a.max(0.0)).sum::<f64>() > row.limit;
    rows.iter().map(on_free_links).filter(may_break).collect()
}
