//! The rows of a problem, indexed by link.

use crate::bundles::Bundles;
use crate::row::Row;

/// Rows with one term for each bundle, on its first link, and the way from a link to its rows.
#[derive(Clone, Debug)]
pub struct Rows {
    rows: Vec<Row>,
    /// Per link, its rows with its coefficients. Empty without rows.
    columns: Vec<Vec<(usize, f64)>>,
}

impl Rows {
    /// Indexes `rows`, which are on `link_count` links.
    pub fn new(rows: &[Row], bundles: &Bundles, link_count: usize) -> Self {
        let rows: Vec<Row> = rows.iter().map(|row| row.mapped(|link| Some(bundles.of(link)[0]))).collect();
        let mut columns = vec![Vec::new(); if rows.is_empty() { 0 } else { link_count }];
        for (index, row) in rows.iter().enumerate() {
            row.terms.iter().for_each(|&(link, a)| columns[link].push((index, a)));
        }
        Self { rows, columns }
    }

    /// All rows.
    pub fn all(&self) -> &[Row] {
        &self.rows
    }

    /// The rows that have a term on `link`, each with that coefficient. Of a bundle, only the first link has any.
    #[inline]
    pub fn column(&self, link: usize) -> &[(usize, f64)] {
        self.columns.get(link).map_or(&[], Vec::as_slice)
    }

    /// Whether `design` keeps all rows.
    pub fn hold(&self, design: &[bool]) -> bool {
        self.rows.iter().all(|row| row.holds(|link| design[link]))
    }
}

/// The left side of each row, for a design under change.
#[derive(Clone, Debug)]
pub struct Activities<'a> {
    rows: &'a Rows,
    values: Vec<f64>,
}

impl<'a> Activities<'a> {
    /// Those of `design`.
    pub fn new(rows: &'a Rows, design: &[bool]) -> Self {
        Self { rows, values: rows.all().iter().map(|row| row.activity(|link| design[link])).collect() }
    }

    /// Whether the design keeps all rows.
    pub fn hold(&self) -> bool {
        self.rows.all().iter().zip(&self.values).all(|(row, &value)| value <= row.limit)
    }

    /// Takes note that `link` has become `chosen`, or has ceased to be.
    #[inline]
    pub fn flip(&mut self, link: usize, chosen: bool) {
        for &(row, a) in self.rows.column(link) {
            self.values[row] += if chosen { a } else { -a };
        }
    }

    /// Whether such a flip would break no row, and make no broken one worse.
    pub fn allows(&self, link: usize, chosen: bool) -> bool {
        let breaks =
            |&(row, a): &(usize, f64)| (a > 0.0) == chosen && self.values[row] + a.abs() > self.rows.all()[row].limit;
        !self.rows.column(link).iter().any(breaks)
    }

    /// Flips `link` if that is allowed, and says whether it did.
    pub fn try_flip(&mut self, link: usize, chosen: bool) -> bool {
        let is_allowed = self.allows(link, chosen);
        if is_allowed {
            self.flip(link, chosen);
        }
        is_allowed
    }

    /// A broken row that `link` adds to by being `chosen`, or by not being so.
    #[inline]
    pub fn broken_by(&self, link: usize, chosen: bool) -> Option<&'a Row> {
        let raised = self.rows.column(link).iter().filter(|&&(_, a)| (a > 0.0) == chosen);
        raised
            .map(|&(row, _)| (&self.rows.all()[row], self.values[row]))
            .find(|&(row, value)| value > row.limit)
            .map(|(row, _)| row)
    }
}
