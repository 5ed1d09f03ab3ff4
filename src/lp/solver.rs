//! One LP, held by either of the two methods.

use super::first_order::{FirstOrder, Iterate};
use super::matrix::{Column, LpRow};
use super::simplex::{Basis, Simplex};
use crate::model::Result;

/// What a method goes on from.
#[derive(Clone, Debug)]
pub(crate) enum LpStart {
    Basis(Basis),
    Iterate(Iterate),
}

impl LpStart {
    pub fn bytes(&self) -> usize {
        match self {
            Self::Basis(basis) => basis.bytes(),
            Self::Iterate(iterate) => size_of::<f64>() * (iterate.values.len() + iterate.duals.len()),
        }
    }
}

#[derive(Debug)]
pub(crate) enum Lp {
    Simplex(Simplex),
    FirstOrder(FirstOrder),
}

impl Lp {
    /// Replaces the whole LP. A start of the other method is ignored.
    pub fn load(&mut self, columns: Vec<Column>, rows: Vec<LpRow>, start: Option<&LpStart>) -> Result<()> {
        match (self, start) {
            (Self::Simplex(lp), Some(LpStart::Basis(basis))) => lp.load(columns, rows, Some(basis))?,
            (Self::Simplex(lp), _) => lp.load(columns, rows, None)?,
            (Self::FirstOrder(lp), Some(LpStart::Iterate(iterate))) => lp.load(columns, rows, Some(iterate)),
            (Self::FirstOrder(lp), _) => lp.load(columns, rows, None),
        }
        Ok(())
    }

    pub fn start(&self) -> Option<LpStart> {
        match self {
            Self::Simplex(lp) => lp.basis().cloned().map(LpStart::Basis),
            Self::FirstOrder(lp) => Some(LpStart::Iterate(lp.iterate.clone())),
        }
    }

    /// Returns to an earlier [`Lp::start`], after changes of bounds alone.
    pub fn restore(&mut self, saved: &LpStart) -> Result<()> {
        match (self, saved) {
            (Self::Simplex(lp), LpStart::Basis(basis)) => lp.set_basis(basis)?,
            (Self::FirstOrder(lp), LpStart::Iterate(iterate)) => lp.iterate.clone_from(iterate),
            _ => {}
        }
        Ok(())
    }

    /// Whether deleting `row` leaves the start intact.
    pub fn is_inactive(&self, row: usize) -> bool {
        match self {
            Self::Simplex(lp) => lp.basis().is_some_and(|basis| basis.has_row(row)),
            Self::FirstOrder(lp) => lp.iterate.duals[row] == 0.0,
        }
    }

    pub fn add_rows(&mut self, rows: Vec<LpRow>) -> Result<()> {
        match self {
            Self::Simplex(lp) => lp.add_rows(rows)?,
            Self::FirstOrder(lp) => lp.add_rows(rows),
        }
        Ok(())
    }

    pub fn retain_rows(&mut self, keep: &[bool]) -> Result<()> {
        match self {
            Self::Simplex(lp) => lp.retain_rows(keep)?,
            Self::FirstOrder(lp) => lp.retain_rows(keep),
        }
        Ok(())
    }

    pub fn set_column_bounds(&mut self, index: usize, lower: f64, upper: f64) {
        match self {
            Self::Simplex(lp) => lp.set_column_bounds(index, lower, upper),
            Self::FirstOrder(lp) => lp.columns[index] = Column { lower, upper, ..lp.columns[index] },
        }
    }

    pub fn set_row_bounds(&mut self, index: usize, lower: f64, upper: f64) -> Result<()> {
        match self {
            Self::Simplex(lp) => lp.set_row_bounds(index, lower, upper)?,
            Self::FirstOrder(lp) => {
                lp.rows[index].lower = lower;
                lp.rows[index].upper = upper;
            }
        }
        Ok(())
    }

    /// No point within the bounds and rows has a lower objective.
    pub fn bound(&self) -> f64 {
        match self {
            Self::Simplex(lp) => lp.bound(),
            Self::FirstOrder(lp) => lp.bound,
        }
    }

    pub fn values(&self) -> &[f64] {
        match self {
            Self::Simplex(lp) => lp.values(),
            Self::FirstOrder(lp) => &lp.iterate.values,
        }
    }

    pub fn duals(&self) -> &[f64] {
        match self {
            Self::Simplex(lp) => lp.duals(),
            Self::FirstOrder(lp) => &lp.iterate.duals,
        }
    }

    /// Moving a column off its cheaper bound raises [`Lp::bound`] at this rate.
    pub fn reduced_costs(&self) -> &[f64] {
        match self {
            Self::Simplex(lp) => lp.reduced_costs(),
            Self::FirstOrder(lp) => &lp.reduced_costs,
        }
    }

    /// Pivots, or passes.
    pub fn iterations(&self) -> u64 {
        match self {
            Self::Simplex(lp) => lp.iterations(),
            Self::FirstOrder(lp) => lp.passes,
        }
    }
}
