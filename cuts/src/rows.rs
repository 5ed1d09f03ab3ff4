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
