//! An LP that is solved again and again from its last basis, and whose verdicts are checked.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;

use highs_sys as ffi;
use highs_sys::HighsInt;

use super::certificate::{Column, Row, dual_bound};
use super::handle::{Handle, check};
use crate::Result;

const BASIC: u8 = 1;
const SIMPLEX_INTERRUPT: HighsInt = 1;
/// A solve that takes this many stints, each of about one iteration per row and column, is cycling.
const MOST_STINTS: usize = 30;
const DEVEX: i32 = 1;
const STEEPEST_EDGE: i32 = 2;
/// Steepest edge saves pivots, but each change of rows costs it a solve per row that cannot be interrupted.
const MOST_ROWS_FOR_STEEPEST_EDGE: usize = 3000;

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
}

/// How a solve ended. Whatever the verdict, [`Simplex::bound`] is valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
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
    columns: Vec<Column>,
    rows: Vec<Row>,
    /// Columns whose new bounds HiGHS has yet to hear of.
    changed: Vec<HighsInt>,
    basis: Option<Basis>,
    /// Whether HiGHS holds a saved state for the present rows.
    has_iterate: bool,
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
        handle.set_int(c"simplex_scale_strategy", 0)?;
        // Links cost nothing in the objective, and the default does too little against the ties that follow.
        handle.set_real(c"dual_simplex_cost_perturbation_multiplier", 100.0)?;
        Ok(Self {
            handle,
            columns: Vec::new(),
            rows: Vec::new(),
            changed: Vec::new(),
            basis: None,
            has_iterate: false,
            values: Vec::new(),
            duals: Vec::new(),
            reduced_costs: Vec::new(),
            bound: f64::NEG_INFINITY,
            iterations: 0,
        })
    }

    /// Replaces the whole LP.
    pub fn load(&mut self, columns: Vec<Column>, rows: Vec<Row>, basis: Option<&Basis>) -> Result<()> {
        (self.columns, self.rows, self.basis) = (columns, rows, None);
        self.changed.clear();
        self.has_iterate = false;
        let of_columns = |field: fn(&Column) -> f64| self.columns.iter().map(field).collect::<Vec<f64>>();
        let (cost, lower, upper) = (of_columns(|c| c.cost), of_columns(|c| c.lower), of_columns(|c| c.upper));
        let packed = Packed::new(&self.rows);
        // SAFETY: each array has the length that its count says.
        let code = unsafe {
            ffi::Highs_passLp(
                self.handle.raw(),
                cost.len() as HighsInt,
                packed.lower.len() as HighsInt,
                packed.index.len() as HighsInt,
                ffi::MATRIX_FORMAT_ROW_WISE,
                ffi::OBJECTIVE_SENSE_MINIMIZE,
                0.0,
                cost.as_ptr(),
                lower.as_ptr(),
                upper.as_ptr(),
                packed.lower.as_ptr(),
                packed.upper.as_ptr(),
                packed.start.as_ptr(),
                packed.index.as_ptr(),
                packed.value.as_ptr(),
            )
        };
        check(code, "the LP")?;
        basis.map_or(Ok(()), |basis| self.set_basis(basis))
    }

    pub fn set_basis(&mut self, basis: &Basis) -> Result<()> {
        assert_eq!((basis.columns.len(), basis.rows.len()), (self.columns.len(), self.rows.len()));
        self.send_bounds()?;
        let widen = |codes: &[u8]| codes.iter().map(|&code| HighsInt::from(code)).collect::<Vec<_>>();
        let (columns, rows) = (widen(&basis.columns), widen(&basis.rows));
        self.basis = Some(basis.clone());
        // SAFETY: the lengths were checked above.
        check(unsafe { ffi::Highs_setBasis(self.handle.raw(), columns.as_ptr(), rows.as_ptr()) }, "a basis")
    }

    /// The current basis, for [`Simplex::return_to`] after changes of bounds alone.
    pub fn bookmark(&mut self) -> Option<Basis> {
        self.has_iterate = self.basis.is_some() && self.handle.save_iterate();
        self.basis.clone()
    }

    /// Returns to the last bookmark, without a factorisation where HiGHS allows.
    pub fn return_to(&mut self, bookmark: &Basis) -> Result<()> {
        self.send_bounds()?;
        if self.has_iterate && self.handle.restore_iterate() {
            self.basis = Some(bookmark.clone());
            return Ok(());
        }
        self.has_iterate = false;
        self.set_basis(bookmark)
    }

    /// Appends rows, whose slacks become basic.
    pub fn add_rows(&mut self, rows: Vec<Row>) -> Result<()> {
        if rows.is_empty() {
            return Ok(());
        }
        let packed = Packed::new(&rows);
        self.rows.extend(rows);
        self.has_iterate = false;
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
        self.has_iterate = false;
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
            (column.lower, column.upper) = (lower, upper);
            self.changed.push(index as HighsInt);
        }
    }

    pub fn set_row_bounds(&mut self, index: usize, lower: f64, upper: f64) -> Result<()> {
        let row = &mut self.rows[index];
        if (row.lower, row.upper) == (lower, upper) {
            return Ok(());
        }
        (row.lower, row.upper) = (lower, upper);
        // SAFETY: a live instance; HiGHS checks the index.
        check(unsafe { ffi::Highs_changeRowBounds(self.handle.raw(), index as HighsInt, lower, upper) }, "row bounds")
    }

    /// Runs the dual simplex method until it is optimal, reaches `cutoff`, or has used `iteration_limit`.
    pub fn solve(&mut self, cutoff: f64, iteration_limit: Option<usize>, stop: StopTest<'_>) -> Result<Verdict> {
        self.send_bounds()?;
        let verdict = self.attempt(cutoff, iteration_limit, stop)?;
        if verdict != Verdict::Failed {
            return Ok(verdict);
        }
        let (columns, rows) = (std::mem::take(&mut self.columns), std::mem::take(&mut self.rows));
        self.load(columns, rows, None)?;
        self.handle.set_int(c"simplex_scale_strategy", 2)?;
        let verdict = self.attempt(cutoff, iteration_limit, stop);
        self.handle.set_int(c"simplex_scale_strategy", 0)?;
        verdict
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

    fn attempt(&mut self, cutoff: f64, iteration_limit: Option<usize>, stop: StopTest<'_>) -> Result<Verdict> {
        self.bound = f64::NEG_INFINITY;
        let limit = iteration_limit.unwrap_or(500 + self.rows.len() + self.columns.len());
        self.handle.set_int(c"simplex_iteration_limit", limit.min(i32::MAX as usize) as i32)?;
        self.handle.set_real(c"objective_bound", cutoff)?;
        let pricing = if self.rows.len() <= MOST_ROWS_FOR_STEEPEST_EDGE { STEEPEST_EDGE } else { DEVEX };
        self.handle.set_int(c"simplex_dual_edge_weight_strategy", pricing)?;
        let status = if iteration_limit.is_some() { self.run(stop)? } else { self.run_in_stints(stop)? };
        #[cfg(test)]
        let status = super::faults::distort(status);
        Ok(match status {
            ffi::MODEL_STATUS_INFEASIBLE if self.proves_infeasible() => {
                self.bound = f64::INFINITY;
                Verdict::CutOff
            }
            ffi::MODEL_STATUS_REACHED_INTERRUPT => {
                self.read_solution();
                Verdict::Unfinished
            }
            ffi::MODEL_STATUS_OPTIMAL
            | ffi::MODEL_STATUS_OBJECTIVE_BOUND
            | ffi::MODEL_STATUS_REACHED_ITERATION_LIMIT
                if self.read_solution() =>
            {
                match status {
                    _ if self.bound >= cutoff => Verdict::CutOff,
                    ffi::MODEL_STATUS_OPTIMAL => Verdict::Optimal,
                    // The duals fall short of what HiGHS claims, so go on to the optimum.
                    ffi::MODEL_STATUS_OBJECTIVE_BOUND if cutoff.is_finite() => {
                        return self.attempt(f64::INFINITY, iteration_limit, stop);
                    }
                    _ if iteration_limit.is_some() => Verdict::Unfinished,
                    _ => Verdict::Failed,
                }
            }
            _ => Verdict::Failed,
        })
    }

    /// HiGHS undoes its perturbation of the costs by the primal method, which can stall for minutes over next to
    /// nothing. A feasible point after a whole stint is in that phase, and counts as optimal; its bound is checked anyway.
    fn run_in_stints(&mut self, stop: StopTest<'_>) -> Result<HighsInt> {
        for _ in 0..MOST_STINTS {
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
        if !self.handle.optimise() {
            return Ok(ffi::MODEL_STATUS_SOLVE_ERROR);
        }
        self.iterations += self.handle.count(c"simplex_iteration_count").unwrap_or(0);
        // SAFETY: a live instance.
        Ok(unsafe { ffi::Highs_getModelStatus(highs) })
    }

    fn read_solution(&mut self) -> bool {
        self.values.resize(self.columns.len(), 0.0);
        self.duals.resize(self.rows.len(), 0.0);
        let (mut columns, mut rows) = (vec![0; self.columns.len()], vec![0; self.rows.len()]);
        let (highs, values, duals) = (self.handle.raw(), self.values.as_mut_ptr(), self.duals.as_mut_ptr());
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
        self.bound = dual_bound(&self.columns, &self.rows, &self.duals, 1.0, &mut self.reduced_costs);
        true
    }

    /// Farkas's lemma: multipliers that bound a zero objective above zero.
    fn proves_infeasible(&mut self) -> bool {
        let (highs, mut has_ray, mut ray) = (self.handle.raw(), 0, vec![0.0; self.rows.len()]);
        // SAFETY: the buffer has one entry per row. Asking without one first keeps HiGHS from solving anew.
        unsafe {
            if ffi::Highs_getDualRay(highs, &raw mut has_ray, null_mut()) != ffi::STATUS_ERROR && has_ray != 0 {
                ffi::Highs_getDualRay(highs, &raw mut has_ray, ray.as_mut_ptr());
            }
        }
        self.basis = None;
        self.rows.iter().any(Row::is_void) || dual_bound(&self.columns, &self.rows, &ray, 0.0, &mut Vec::new()) > 0.0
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
        let (highs, count) = (self.handle.raw(), set.len() as HighsInt);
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

/// Rows in compressed form.
struct Packed {
    lower: Vec<f64>,
    upper: Vec<f64>,
    start: Vec<HighsInt>,
    index: Vec<HighsInt>,
    value: Vec<f64>,
}

impl Packed {
    fn new(rows: &[Row]) -> Self {
        let entries = rows.iter().map(|row| row.terms.len()).sum();
        let (mut index, mut value) = (Vec::with_capacity(entries), Vec::with_capacity(entries));
        let mut start = Vec::with_capacity(rows.len());
        for row in rows {
            start.push(index.len() as HighsInt);
            index.extend(row.terms.iter().map(|&(column, _)| column as HighsInt));
            value.extend(row.terms.iter().map(|&(_, coefficient)| coefficient));
        }
        let (lower, upper) = rows.iter().map(|row| (row.lower, row.upper)).unzip();
        Self { lower, upper, start, index, value }
    }
}
