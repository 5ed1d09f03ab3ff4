//! Columns and rows, and the compressed form in which HiGHS takes them.

use std::ops::RangeInclusive;

use highs_sys::HighsInt;

/// A variable.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Column {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    pub integer: bool,
}

impl Column {
    pub fn continuous(cost: f64, range: RangeInclusive<f64>) -> Self {
        Self { cost, lower: *range.start(), upper: *range.end(), integer: false }
    }

    pub fn integer(cost: f64, range: RangeInclusive<f64>) -> Self {
        Self { integer: true, ..Self::continuous(cost, range) }
    }
}

/// `lower ≤ Σ coefficient · column ≤ upper`, with no column twice.
#[derive(Clone, Debug)]
pub(crate) struct LpRow {
    pub lower: f64,
    pub upper: f64,
    pub terms: Vec<(u32, f64)>,
}

/// Rows in compressed sparse form. The three arrays of rows have one length, and so have the two of entries.
#[derive(Clone, Debug, Default)]
pub(crate) struct PackedRows {
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    /// Wraps around if there are more entries than HiGHS can index, which is checked before it sees them.
    pub(super) start: Vec<HighsInt>,
    pub(super) index: Vec<HighsInt>,
    pub(super) value: Vec<f64>,
}

impl PackedRows {
    pub(super) fn new(rows: &[LpRow]) -> Self {
        let entries = rows.iter().map(|row| row.terms.len()).sum();
        let mut packed =
            Self { index: Vec::with_capacity(entries), value: Vec::with_capacity(entries), ..Self::default() };
        for row in rows {
            packed.push(row.lower..=row.upper, row.terms.iter().map(|&(column, value)| (column as usize, value)));
        }
        packed
    }

    pub(super) fn push(&mut self, range: RangeInclusive<f64>, entries: impl IntoIterator<Item = (usize, f64)>) {
        self.lower.push(*range.start());
        self.upper.push(*range.end());
        self.start.push(self.value.len() as HighsInt);
        for (column, value) in entries {
            self.index.push(column as HighsInt);
            self.value.push(value);
        }
    }

    pub fn row_count(&self) -> usize {
        self.start.len()
    }

    pub fn entry_count(&self) -> usize {
        self.value.len()
    }

    /// The two sides of a row.
    pub fn range(&self, row: usize) -> RangeInclusive<f64> {
        self.lower[row]..=self.upper[row]
    }

    /// The `(column, coefficient)` of a row.
    pub fn entries(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let end = self.start.get(row + 1).map_or(self.entry_count(), |&end| end as usize);
        (self.start[row] as usize..end).map(|entry| (self.index[entry] as usize, self.value[entry]))
    }
}
