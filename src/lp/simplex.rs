//! An LP that is solved again and again from its last basis, and whose results are checked.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;

use highs_sys as ffi;
use highs_sys::HighsInt;

use super::certificate::{dual_bound, proves_infeasible};
use super::epigraph::scale_to_costs;
use super::handle::{Handle, check};
use super::matrix::{Column, LpRow, PackedRows};
use crate::model::Result;

const BASIC: u8 = 1;
const SIMPLEX_INTERRUPT: HighsInt = 1;
/// A solve runs in batches of one iteration per row and column, and this many more for the sake of small LPs.
const EXTRA_ITERATIONS: usize = 500;
/// A solve that takes this many batches is cycling.
const MAX_BATCHES: usize = 30;
const NO_SCALING: i32 = 0;
const EQUILIBRATION: i32 = 2;
const DEVEX: i32 = 1;
const STEEPEST_EDGE: i32 = 2;
/// Steepest edge saves pivots, but each change of rows costs it a solve per row that cannot be interrupted.
const MAX_ROWS_FOR_STEEPEST_EDGE: usize = 3000;

/// Which variables are basic, in HiGHS's codes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Basis {
    columns: Vec<u8>,
    rows: Vec<u8>,
}

impl Basis {
    pub fn has_column(&self, column: usize) -> bool {
        self.columns[column] == BASIC
    }

    pub fn has_row(&self, row: usize) -> bool {
        self.rows[row] == BASIC
    }

    pub fn bytes(&self) -> usize {
        self.columns.len() + self.rows.len()
    }
}

/// How a solve ended. Whatever the status, [`Simplex::bound`] is valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LpStatus {
    Optimal,
    /// The bound reached the cutoff; it is infinite if the LP is infeasible.
    CutOff,
    /// The iterations ran out, or the caller asked to stop.
    Unfinished,
    /// HiGHS gave nothing usable, even from a cold start.
    Failed,
}

type StopTest<'a> = &'a dyn Fn() -> bool;

/// A minimisation LP with finite bounds on all columns.
#[derive(Debug)]
pub(crate) struct Simplex {
    handle: Handle,
    /// The first of the epigraph columns, if the LP has such.
    first_theta: Option<usize>,
    columns: Vec<Column>,
    rows: Vec<LpRow>,
    /// Columns whose new bounds HiGHS has yet to hear of.
    changed: Vec<HighsInt>,
    basis: Option<Basis>,
    values: Vec<f64>,
    duals: Vec<f64>,
    reduced_costs: Vec<f64>,
    bound: f64,
    iterations: u64,
}

impl Simplex {
    pub fn new() -> Result<Self> {
        let mut handle = Handle::new()?;
        handle.set_text(c"presolve", c"off")?;
        handle.set_text(c"solver", c"simplex")?;
        handle.set_int(c"threads", 1)?;
        // Callers scale their rows, which spares scaling and unscaling the matrix on each run.
        handle.set_int(c"simplex_scale_strategy", NO_SCALING)?;
        // Links cost nothing in the objective, and the default does too little against the ties that follow.
        handle.set_real(c"dual_simplex_cost_perturbation_multiplier", 100.0)?;
        Ok(Self {
            handle,
            first_theta: None,
            columns: Vec::new(),
            rows: Vec::new(),
            changed: Vec::new(),
            basis: None,
            values: Vec::new(),
            duals: Vec::new(),
            reduced_costs: Vec::new(),
            bound: f64::NEG_INFINITY,
            iterations: 0,
        })
    }

    /// The same solver, for LPs whose columns from `first_theta` on are epigraph columns.
    pub fn with_thetas(self, first_theta: usize) -> Self {
        Self { first_theta: Some(first_theta), ..self }
    }

    /// Replaces the whole LP.
    pub fn load(&mut self, columns: Vec<Column>, rows: Vec<LpRow>, basis: Option<&Basis>) -> Result<()> {
        self.columns = columns;
        self.rows = rows;
        self.basis = None;
        self.changed.clear();
        self.handle.pass_model(&self.columns, &PackedRows::new(&self.rows))?;
        basis.map_or(Ok(()), |basis| self.set_basis(basis))
    }

    /// Starts the next solve from `basis`, which must be for the present columns and rows.
    pub fn set_basis(&mut self, basis: &Basis) -> Result<()> {
        assert_eq!((basis.columns.len(), basis.rows.len()), (self.columns.len(), self.rows.len()));
        self.send_bounds()?;
        let widen = |codes: &[u8]| codes.iter().map(|&code| HighsInt::from(code)).collect::<Vec<_>>();
        let columns = widen(&basis.columns);
        let rows = widen(&basis.rows);
        self.basis = Some(basis.clone());
        // SAFETY: the lengths were checked above.
        check(unsafe { ffi::Highs_setBasis(self.handle.raw(), columns.as_ptr(), rows.as_ptr()) }, "a basis")
    }

    /// Appends rows, whose slacks become basic.
    pub fn add_rows(&mut self, rows: Vec<LpRow>) -> Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        let packed = PackedRows::new(&rows);
        self.rows.extend(rows);
        if let Some(basis) = &mut self.basis {
            basis.rows.resize(self.rows.len(), BASIC);
        }
        // SAFETY: each array has the length that its count says.
        let code = unsafe {
            ffi::Highs_addRows(
                self.handle.raw(),
                packed.lower.len() as HighsInt,
                packed.lower.as_ptr(),
                packed.upper.as_ptr(),
                packed.index.len() as HighsInt,
                packed.start.as_ptr(),
                packed.index.as_ptr(),
                packed.value.as_ptr(),
            )
        };
        check(code, "new rows")
    }

    /// Deletes the rows not marked in `keep`. The basis survives if their slacks are basic.
    pub fn retain_rows(&mut self, keep: &[bool]) -> Result<()> {
        assert_eq!(keep.len(), self.rows.len());
        if !keep.contains(&false) {
            return Ok(());
        }
        retain_marked(&mut self.rows, keep);
        if let Some(basis) = &mut self.basis {
            retain_marked(&mut basis.rows, keep);
        }
        let mut mask: Vec<HighsInt> = keep.iter().map(|&keep| HighsInt::from(!keep)).collect();
        // SAFETY: the mask has one entry per row that HiGHS holds.
        check(unsafe { ffi::Highs_deleteRowsByMask(self.handle.raw(), mask.as_mut_ptr()) }, "deleting rows")
    }

    /// Takes effect, with all other changes, at the next solve.
    pub fn set_column_bounds(&mut self, index: usize, lower: f64, upper: f64) {
        let column = &mut self.columns[index];
        if (column.lower, column.upper) != (lower, upper) {
            column.lower = lower;
            column.upper = upper;
            self.changed.push(index as HighsInt);
        }
    }

    pub fn set_row_bounds(&mut self, index: usize, lower: f64, upper: f64) -> Result<()> {
        let row = &mut self.rows[index];
        if (row.lower, row.upper) == (lower, upper) {
            return Ok(());
        }
        row.lower = lower;
        row.upper = upper;
        // SAFETY: a live instance; HiGHS checks the index.
        check(unsafe { ffi::Highs_changeRowBounds(self.handle.raw(), index as HighsInt, lower, upper) }, "row bounds")
    }

    /// Runs the dual simplex method until it is optimal, reaches `cutoff`, or has used `iteration_limit`.
    pub fn solve(&mut self, cutoff: f64, iteration_limit: Option<usize>, stop: StopTest<'_>) -> Result<LpStatus> {
        self.send_bounds()?;
        let result = self.attempt(cutoff, iteration_limit, stop)?;
        if result != LpStatus::Failed {
            return Ok(result);
        }
        let columns = std::mem::take(&mut self.columns);
        let rows = std::mem::take(&mut self.rows);
        self.load(columns, rows, None)?;
        self.handle.set_int(c"simplex_scale_strategy", EQUILIBRATION)?;
        let result = self.attempt(cutoff, iteration_limit, stop);
        self.handle.set_int(c"simplex_scale_strategy", NO_SCALING)?;
        result
    }

    /// No point within the bounds and rows has a lower objective.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn duals(&self) -> &[f64] {
        &self.duals
    }

    /// Moving a column off its cheaper bound raises [`Simplex::bound`] at this rate.
    pub fn reduced_costs(&self) -> &[f64] {
        &self.reduced_costs
    }

    pub fn basis(&self) -> Option<&Basis> {
        self.basis.as_ref()
    }

    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    fn attempt(&mut self, cutoff: f64, iteration_limit: Option<usize>, stop: StopTest<'_>) -> Result<LpStatus> {
        self.bound = f64::NEG_INFINITY;
        let limit = iteration_limit.unwrap_or(EXTRA_ITERATIONS + self.rows.len() + self.columns.len());
        self.handle.set_int(c"simplex_iteration_limit", limit.min(i32::MAX as usize) as i32)?;
        self.handle.set_real(c"objective_bound", cutoff)?;
        let pricing = if self.rows.len() <= MAX_ROWS_FOR_STEEPEST_EDGE { STEEPEST_EDGE } else { DEVEX };
        self.handle.set_int(c"simplex_dual_edge_weight_strategy", pricing)?;
        let status = if iteration_limit.is_some() { self.run(stop)? } else { self.run_in_batches(stop)? };
        #[cfg(test)]
        let status = super::faults::distort(status);
        Ok(match status {
            ffi::MODEL_STATUS_INFEASIBLE if self.confirm_infeasible() => {
                self.bound = f64::INFINITY;
                LpStatus::CutOff
            }
            ffi::MODEL_STATUS_REACHED_INTERRUPT => {
                self.read_solution();
                LpStatus::Unfinished
            }
            ffi::MODEL_STATUS_OPTIMAL
            | ffi::MODEL_STATUS_OBJECTIVE_BOUND
            | ffi::MODEL_STATUS_REACHED_ITERATION_LIMIT => {
                if !self.read_solution() {
                    LpStatus::Failed
                } else if self.bound >= cutoff {
                    LpStatus::CutOff
                } else if status == ffi::MODEL_STATUS_OPTIMAL {
                    LpStatus::Optimal
                } else if status == ffi::MODEL_STATUS_OBJECTIVE_BOUND && cutoff.is_finite() {
                    // The duals fall short of what HiGHS claims, so go on to the optimum.
                    self.attempt(f64::INFINITY, iteration_limit, stop)?
                } else if iteration_limit.is_some() {
                    LpStatus::Unfinished
                } else {
                    LpStatus::Failed
                }
            }
            _ => LpStatus::Failed,
        })
    }

    /// HiGHS undoes its perturbation of the costs by the primal method, which can stall for minutes over next to
    /// nothing. A feasible point after a full batch is in that phase, and counts as optimal. Its bound is checked anyway.
    fn run_in_batches(&mut self, stop: StopTest<'_>) -> Result<HighsInt> {
        for _ in 0..MAX_BATCHES {
            match self.run(stop)? {
                ffi::MODEL_STATUS_REACHED_ITERATION_LIMIT
                    if self.handle.count(c"num_primal_infeasibilities") == Some(0) =>
                {
                    return Ok(ffi::MODEL_STATUS_OPTIMAL);
                }
                ffi::MODEL_STATUS_REACHED_ITERATION_LIMIT => {}
                status => return Ok(status),
            }
        }
        Ok(ffi::MODEL_STATUS_REACHED_ITERATION_LIMIT)
    }

    fn run(&mut self, mut stop: StopTest<'_>) -> Result<HighsInt> {
        let highs = self.handle.raw();
        // SAFETY: HiGHS calls `poll` only during a run, which `stop` outlives; each run registers its own.
        unsafe {
            check(ffi::Highs_setCallback(highs, Some(poll), (&raw mut stop).cast()), "a callback")?;
            check(ffi::Highs_startCallback(highs, SIMPLEX_INTERRUPT), "a callback")?;
        }
        let status = self.handle.run();
        self.iterations += self.handle.count(c"simplex_iteration_count").unwrap_or(0);
        Ok(status)
    }

    fn read_solution(&mut self) -> bool {
        self.values.resize(self.columns.len(), 0.0);
        self.duals.resize(self.rows.len(), 0.0);
        let mut columns = vec![0; self.columns.len()];
        let mut rows = vec![0; self.rows.len()];
        let highs = self.handle.raw();
        let values = self.values.as_mut_ptr();
        let duals = self.duals.as_mut_ptr();
        // SAFETY: the buffers have one entry per column or row, and HiGHS skips null ones.
        let (solution, basis) = unsafe {
            (
                ffi::Highs_getSolution(highs, values, null_mut(), null_mut(), duals),
                ffi::Highs_getBasis(highs, columns.as_mut_ptr(), rows.as_mut_ptr()),
            )
        };
        let narrow = |codes: Vec<HighsInt>| codes.into_iter().map(|code| code as u8).collect();
        self.basis = (basis != ffi::STATUS_ERROR).then(|| Basis { columns: narrow(columns), rows: narrow(rows) });
        if solution == ffi::STATUS_ERROR || !self.values.iter().chain(&self.duals).all(|value| value.is_finite()) {
            return false;
        }
        if let Some(first_theta) = self.first_theta {
            scale_to_costs(&self.columns, &self.rows, first_theta, &mut self.duals);
        }
        self.bound = dual_bound(&self.columns, &self.rows, &self.duals, 1.0, &mut self.reduced_costs);
        true
    }

    /// Whether HiGHS's dual ray bears out its claim that the LP is infeasible.
    fn confirm_infeasible(&mut self) -> bool {
        let highs = self.handle.raw();
        let mut has_ray = 0;
        let mut ray = vec![0.0; self.rows.len()];
        // SAFETY: the buffer has one entry per row. Asking without one first keeps HiGHS from solving anew.
        unsafe {
            if ffi::Highs_getDualRay(highs, &raw mut has_ray, null_mut()) != ffi::STATUS_ERROR && has_ray != 0 {
                ffi::Highs_getDualRay(highs, &raw mut has_ray, ray.as_mut_ptr());
            }
        }
        self.basis = None;
        proves_infeasible(&self.columns, &self.rows, &ray)
    }

    fn send_bounds(&mut self) -> Result<()> {
        if self.changed.is_empty() {
            return Ok(());
        }
        let mut set = std::mem::take(&mut self.changed);
        set.sort_unstable();
        set.dedup();
        let bounds = set.iter().map(|&index| (self.columns[index as usize].lower, self.columns[index as usize].upper));
        let (lower, upper): (Vec<f64>, Vec<f64>) = bounds.unzip();
        let highs = self.handle.raw();
        let count = set.len() as HighsInt;
        // SAFETY: three arrays of `count` entries.
        let code =
            unsafe { ffi::Highs_changeColsBoundsBySet(highs, count, set.as_ptr(), lower.as_ptr(), upper.as_ptr()) };
        check(code, "column bounds")
    }
}

/// Keeps the items whose place is marked.
pub(crate) fn retain_marked<T>(items: &mut Vec<T>, keep: &[bool]) {
    let mut marks = keep.iter();
    items.retain(|_| marks.next() == Some(&true));
}

unsafe extern "C" fn poll(
    _kind: c_int,
    _message: *const c_char,
    _report: *const ffi::HighsCallbackDataOut,
    answer: *mut ffi::HighsCallbackDataIn,
    stop: *mut c_void,
) {
    // SAFETY: `stop` is what `Simplex::run` registered, and `answer` is HiGHS's own or null.
    unsafe {
        if let Some(answer) = answer.as_mut() {
            answer.user_interrupt = c_int::from((*stop.cast::<StopTest<'_>>())());
        }
    }
}
