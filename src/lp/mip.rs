//! A mixed-integer model, for the baselines and line planning.

use std::ops::RangeInclusive;

use super::matrix::{Column, PackedRows};

/// The names of a model's columns and rows.
#[derive(Clone, Debug, Default)]
pub(crate) struct MipNames {
    pub columns: Vec<String>,
    pub rows: Vec<String>,
}

/// A model to minimise.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mip {
    pub columns: Vec<Column>,
    pub rows: PackedRows,
    /// The value of every column in a feasible solution.
    pub start: Option<Vec<f64>>,
    /// How far rows and integers may be off, in place of HiGHS's 1e-6.
    pub tolerance: Option<f64>,
    /// Without these, no name is ever made.
    pub names: Option<MipNames>,
}

impl Mip {
    /// An empty model that keeps names.
    pub fn named() -> Self {
        Self { names: Some(Default::default()), ..Self::default() }
    }

    pub fn add_column(&mut self, column: Column) -> usize {
        self.add_named_column(String::new, column)
    }

    pub fn add_named_column(&mut self, name: impl FnOnce() -> String, column: Column) -> usize {
        if let Some(names) = &mut self.names {
            names.columns.push(name());
        }
        self.columns.push(column);
        self.columns.len() - 1
    }

    /// Keeps the sum of `(column, coefficient)` within `range`. No column may occur twice.
    pub fn add_row(&mut self, range: RangeInclusive<f64>, entries: impl IntoIterator<Item = (usize, f64)>) {
        self.add_named_row(String::new, range, entries);
    }

    pub fn add_named_row(
        &mut self,
        name: impl FnOnce() -> String,
        range: RangeInclusive<f64>,
        entries: impl IntoIterator<Item = (usize, f64)>,
    ) {
        if let Some(names) = &mut self.names {
            names.rows.push(name());
        }
        let checked = entries.into_iter().filter(|&(_, value)| value != 0.0).inspect(|&(column, value)| {
            assert!(column < self.columns.len() && value.is_finite(), "a row holds finite multiples of known columns");
        });
        self.rows.push(range, checked);
    }
}
