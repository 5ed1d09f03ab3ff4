//! Mixed-integer models on HiGHS's MIP solver, for the baselines and line planning.
//!
//! Each solve runs on a fresh thread, because a thread's first run fixes the size of its HiGHS scheduler for good.
//! The caller's thread watches the limits: HiGHS looks at none of them during long stretches of presolve, and
//! at no interrupt within an LP.

use std::ffi::{c_char, c_int, c_void};
use std::ops::RangeInclusive;
use std::ptr::null_mut;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use highs_sys as ffi;

use super::handle::{Handle, check};
use crate::search::Control;
use crate::{BoundsAt, Error, Interrupt, Options, Result, Status};

/// HiGHS gets this long to notice a limit. Then it is left to wind down alone, and its last report counts.
const GRACE: Duration = Duration::from_millis(500);
const WATCH_EVERY: Duration = Duration::from_millis(50);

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

/// A model to minimise.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mip {
    pub columns: Vec<Column>,
    pub row_ranges: Vec<RangeInclusive<f64>>,
    /// The value of every column in a feasible solution.
    pub start: Option<Vec<f64>>,
    /// How far rows and integers may be off, in place of HiGHS's 1e-6.
    pub tolerance: Option<f64>,
    /// Those of the columns and of the rows; `None` drops them unmade.
    pub names: Option<(Vec<String>, Vec<String>)>,
    row_starts: Vec<usize>,
    entry_columns: Vec<ffi::HighsInt>,
    entry_values: Vec<f64>,
}

/// How a solve ended. `Optimal` is HiGHS's word, within its tolerances.
#[derive(Clone, Debug)]
pub(crate) struct MipOutcome {
    pub status: Status,
    /// The best solution found. Integer columns are integral only to a tolerance.
    pub values: Option<Vec<f64>>,
    /// Minus infinity before there is one, and infinity for an infeasible model.
    pub bound: f64,
    pub root_bound: Option<f64>,
    pub nodes: u64,
    pub progress: Vec<BoundsAt>,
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
        if let Some((names, _)) = &mut self.names {
            names.push(name());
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
        if let Some((_, names)) = &mut self.names {
            names.push(name());
        }
        self.row_ranges.push(range);
        self.row_starts.push(self.entry_values.len());
        for (column, value) in entries.into_iter().filter(|&(_, value)| value != 0.0) {
            assert!(column < self.columns.len() && value.is_finite(), "a row holds finite multiples of known columns");
            self.entry_columns.push(column as ffi::HighsInt);
            self.entry_values.push(value);
        }
    }

    /// The `(column, coefficient)` of a row.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let end = self.row_starts.get(row + 1).copied().unwrap_or(self.entry_count());
        (self.row_starts[row]..end).map(|entry| (self.entry_columns[entry] as usize, self.entry_values[entry]))
    }

    pub fn entry_count(&self) -> usize {
        self.entry_values.len()
    }

    /// Solves under the gap, limits, interrupt, threads and seed of `options`. An unbounded model is an error.
    pub fn solve(self, options: &Options) -> Result<MipOutcome> {
        let (control, watch) = (Control::new(options), Arc::new(Watch::new()));
        if self.columns.is_empty() {
            let feasible = self.row_ranges.iter().all(|range| range.contains(&0.0));
            let mut outcome = watch.seen().clone();
            (outcome.status, outcome.values, outcome.bound) = if feasible {
                (Status::Optimal, Some(Vec::new()), 0.0)
            } else {
                (Status::Infeasible, None, f64::INFINITY)
            };
            return Ok(outcome);
        }
        if options.interrupt.is_raised() {
            watch.stop.raise();
        }
        let (sender, finished) = mpsc::channel();
        let (shared, settings) = (Arc::clone(&watch), options.clone());
        let worker = (std::thread::Builder::new().name("highs-mip".into()).stack_size(64 << 20))
            .spawn(move || drop(sender.send(self.run(&settings, &shared))))
            .map_err(|error| Error::Failed(format!("cannot start a thread for HiGHS: {error}")))?;
        let mut stopped: Option<(Status, Instant)> = None;
        loop {
            let result = finished.recv_timeout(WATCH_EVERY);
            stopped = stopped.or_else(|| Some((control.reason_to_stop()?, Instant::now())));
            match (result, stopped) {
                (Ok(outcome), _) => {
                    // The result is in hand, so a panic of the worker could no longer spoil it.
                    let _ = worker.join();
                    return outcome.map(|outcome| match (outcome.status, stopped) {
                        (Status::Interrupted, Some((status, _))) => MipOutcome { status, ..outcome },
                        _ => outcome,
                    });
                }
                (Err(RecvTimeoutError::Disconnected), _) => return Err(Error::Failed("HiGHS's thread died".into())),
                (_, Some((status, at))) if at.elapsed() >= GRACE => {
                    return Ok(MipOutcome { status, ..watch.seen().clone() });
                }
                (_, Some(_)) => watch.stop.raise(),
                (_, None) => {}
            }
        }
    }

    fn run(self, options: &Options, watch: &Watch) -> Result<MipOutcome> {
        let mut handle = Handle::new()?;
        let clamped = |number: u64| number.min(i32::MAX as u64) as i32;
        handle.set_int(c"threads", clamped(options.thread_count().max(1) as u64))?;
        handle.set_int(c"random_seed", (options.seed % i32::MAX as u64) as i32)?;
        handle.set_real(c"mip_rel_gap", options.gap)?;
        handle.set_real(c"mip_abs_gap", 0.0)?;
        if let Some(nodes) = options.node_limit {
            handle.set_int(c"mip_max_nodes", clamped(nodes))?;
        }
        if let Some(tolerance) = self.tolerance {
            handle.set_real(c"mip_feasibility_tolerance", tolerance)?;
        }
        self.pass_to(&mut handle)?;
        let (column_count, is_mip) = (self.columns.len(), self.columns.iter().any(|column| column.integer));
        drop(self);
        if let Some(limit) = options.time_limit {
            handle.set_real(c"time_limit", limit.saturating_sub(watch.started.elapsed()).as_secs_f64())?;
        }
        let highs = handle.raw();
        // SAFETY: a live instance. `watch` outlives `handle`, and the callback only shares it.
        let (code, model_status) = unsafe {
            let data = std::ptr::from_ref(watch).cast_mut().cast();
            check(ffi::Highs_setCallback(highs, Some(on_event), data), "the callback")?;
            for event in [ffi::kHighsCallbackMipInterrupt, ffi::kHighsCallbackMipImprovingSolution] {
                check(ffi::Highs_startCallback(highs, event), "the callback")?;
            }
            (ffi::Highs_run(highs), ffi::Highs_getModelStatus(highs))
        };
        let status = status_of(model_status)?;
        if status != Status::MemoryLimit {
            check(code, "to solve the model")?;
        }
        let (mut solution_status, mut nodes, mut bound) = (ffi::SOLUTION_STATUS_NONE, 0, f64::NEG_INFINITY);
        let mut outcome = MipOutcome { status, ..watch.seen().clone() };
        // SAFETY: a live instance, terminated strings, and room for one value a column. A getter with
        // nothing valid to give leaves its target untouched.
        unsafe {
            ffi::Highs_getIntInfoValue(highs, c"primal_solution_status".as_ptr(), &mut solution_status);
            if solution_status == ffi::SOLUTION_STATUS_FEASIBLE {
                let values = outcome.values.insert(vec![0.0; column_count]).as_mut_ptr();
                check(ffi::Highs_getSolution(highs, values, null_mut(), null_mut(), null_mut()), "its solution")?;
            }
            if is_mip {
                ffi::Highs_getInt64InfoValue(highs, c"mip_node_count".as_ptr(), &mut nodes);
                ffi::Highs_getDoubleInfoValue(highs, c"mip_dual_bound".as_ptr(), &mut bound);
            } else if status == Status::Optimal {
                bound = ffi::Highs_getObjectiveValue(highs);
            }
        }
        outcome.nodes = outcome.nodes.max(nodes.max(0) as u64);
        if status == Status::Infeasible {
            (outcome.values, outcome.bound) = (None, f64::INFINITY);
        } else if bound.is_finite() {
            outcome.bound = bound;
            if outcome.nodes <= 1 {
                outcome.root_bound = Some(bound);
            }
        }
        Ok(outcome)
    }

    fn pass_to(&self, handle: &mut Handle) -> Result<()> {
        let count = |count: usize| {
            ffi::HighsInt::try_from(count).map_err(|_| Error::invalid("the model is too large for HiGHS's indices"))
        };
        let of_columns = |field: fn(&Column) -> f64| self.columns.iter().map(field).collect::<Vec<_>>();
        let (cost, lower, upper) = (of_columns(|c| c.cost), of_columns(|c| c.lower), of_columns(|c| c.upper));
        let kind = |column: &Column| if column.integer { ffi::VAR_TYPE_INTEGER } else { ffi::VAR_TYPE_CONTINUOUS };
        let kinds: Vec<_> = self.columns.iter().map(kind).collect();
        let (row_lower, row_upper): (Vec<f64>, Vec<f64>) =
            self.row_ranges.iter().map(|r| r.clone().into_inner()).unzip();
        let starts = self.row_starts.iter().map(|&start| count(start)).collect::<Result<Vec<_>>>()?;
        assert_eq!(starts.len(), row_lower.len(), "rows come from add_row");
        // SAFETY: a live instance, and arrays of the stated sizes, which HiGHS copies.
        let code = unsafe {
            ffi::Highs_passMip(
                handle.raw(),
                count(cost.len())?,
                count(starts.len())?,
                count(self.entry_count())?,
                ffi::MATRIX_FORMAT_ROW_WISE,
                ffi::OBJECTIVE_SENSE_MINIMIZE,
                0.0,
                cost.as_ptr(),
                lower.as_ptr(),
                upper.as_ptr(),
                row_lower.as_ptr(),
                row_upper.as_ptr(),
                starts.as_ptr(),
                self.entry_columns.as_ptr(),
                self.entry_values.as_ptr(),
                kinds.as_ptr(),
            )
        };
        check(code, "the model: a coefficient is out of its range")?;
        let Some(start) = &self.start else { return Ok(()) };
        assert_eq!(start.len(), cost.len(), "a start has one value a column");
        // SAFETY: a live instance and one value a column.
        let code = unsafe { ffi::Highs_setSolution(handle.raw(), start.as_ptr(), null_mut(), null_mut(), null_mut()) };
        check(code, "the start solution")
    }
}

fn status_of(model_status: ffi::HighsInt) -> Result<Status> {
    let failure = |what: &str| Err(Error::Failed(format!("HiGHS's MIP solver {what} (model status {model_status})")));
    match model_status {
        ffi::MODEL_STATUS_OPTIMAL => Ok(Status::Optimal),
        // Callers' objectives are bounded below, which leaves one reading of the second.
        ffi::MODEL_STATUS_INFEASIBLE | ffi::MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE => Ok(Status::Infeasible),
        ffi::MODEL_STATUS_REACHED_TIME_LIMIT => Ok(Status::TimeLimit),
        ffi::MODEL_STATUS_REACHED_SOLUTION_LIMIT | ffi::MODEL_STATUS_REACHED_ITERATION_LIMIT => Ok(Status::NodeLimit),
        ffi::MODEL_STATUS_REACHED_MEMORY_LIMIT => Ok(Status::MemoryLimit),
        ffi::MODEL_STATUS_REACHED_INTERRUPT | ffi::MODEL_STATUS_HIGHS_INTERRUPT => Ok(Status::Interrupted),
        ffi::MODEL_STATUS_UNBOUNDED => failure("found the model unbounded"),
        ffi::MODEL_STATUS_UNKNOWN => failure("ran into numerical trouble"),
        _ => failure("failed"),
    }
}

/// What HiGHS's thread and the caller's share.
struct Watch {
    started: Instant,
    stop: Interrupt,
    seen: Mutex<MipOutcome>,
}

impl Watch {
    fn new() -> Self {
        let nothing = MipOutcome {
            status: Status::Interrupted,
            values: None,
            bound: f64::NEG_INFINITY,
            root_bound: None,
            nodes: 0,
            progress: Vec::new(),
        };
        Self { started: Instant::now(), stop: Interrupt::default(), seen: Mutex::new(nothing) }
    }

    fn seen(&self) -> MutexGuard<'_, MipOutcome> {
        self.seen.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn record(&self, report: &ffi::HighsCallbackDataOut, solution: Option<&[f64]>) {
        /// The bound is noted again once the time has grown by this factor.
        const SPACING: f64 = 1.05;
        let mut seen = self.seen();
        seen.nodes = seen.nodes.max(report.mip_node_count.max(0) as u64);
        if let Some(values) = solution {
            seen.values = Some(values.to_vec());
        } else if report.mip_dual_bound.is_finite() {
            seen.bound = seen.bound.max(report.mip_dual_bound);
            if seen.nodes == 0 {
                seen.root_bound = Some(seen.bound);
            }
        }
        let best = Some(report.mip_primal_bound).filter(|best| best.is_finite());
        let now = BoundsAt { seconds: self.started.elapsed().as_secs_f64(), lower_bound: seen.bound, best };
        let is_news = |last: &BoundsAt| {
            last.best != best || (last.lower_bound < now.lower_bound && now.seconds > SPACING * last.seconds)
        };
        if seen.progress.last().is_none_or(is_news) {
            seen.progress.push(now);
        }
    }
}

unsafe extern "C" fn on_event(
    event: c_int,
    _message: *const c_char,
    report: *const ffi::HighsCallbackDataOut,
    reply: *mut ffi::HighsCallbackDataIn,
    watch: *mut c_void,
) {
    // SAFETY: `watch` is the one that `run` registered. The rest is HiGHS's, valid during the call unless null.
    unsafe {
        let (watch, Some(report)) = (&*watch.cast::<Watch>(), report.as_ref()) else { return };
        if event == ffi::kHighsCallbackMipInterrupt {
            watch.record(report, None);
            if let Some(reply) = reply.as_mut() {
                reply.user_interrupt = watch.stop.is_raised().into();
            }
        } else if event == ffi::kHighsCallbackMipImprovingSolution && !report.mip_solution.is_null() {
            let values = std::slice::from_raw_parts(report.mip_solution, report.mip_solution_size as usize);
            watch.record(report, Some(values));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Covers `need` with items of size 3 and 5 that cost 4 and 6, at most three of each.
    fn cover(need: f64) -> Mip {
        let mut mip = Mip::default();
        let items = [4.0, 6.0].map(|cost| mip.add_column(Column::integer(cost, 0.0..=3.0)));
        mip.add_row(need..=f64::INFINITY, items.into_iter().zip([3.0, 5.0]));
        mip
    }

    #[test]
    fn one_thread_may_solve_with_different_thread_counts() {
        for threads in [1, 2, 1] {
            let outcome = cover(11.0).solve(&Options { threads: Some(threads), ..Options::default() }).unwrap();
            let values: Vec<f64> = outcome.values.unwrap().iter().map(|value| value.round()).collect();
            assert_eq!((outcome.status, values, outcome.bound.round()), (Status::Optimal, vec![2.0, 1.0], 14.0));
        }
    }

    #[test]
    fn infeasible_and_empty_models_have_a_status() {
        let status = |mip: Mip| mip.solve(&Options::default()).unwrap().status;
        assert_eq!(status(cover(25.0)), Status::Infeasible);
        let mut empty = Mip::default();
        assert_eq!(status(empty.clone()), Status::Optimal);
        empty.add_row(1.0..=2.0, []);
        assert_eq!(status(empty), Status::Infeasible);
    }

    #[test]
    fn a_start_survives_a_time_limit_of_nothing() {
        let mip = Mip { start: Some(vec![3.0, 3.0]), ..cover(11.0) };
        let outcome = mip.solve(&Options { time_limit: Some(Duration::ZERO), ..Options::default() }).unwrap();
        assert_eq!((outcome.status, outcome.values), (Status::TimeLimit, Some(vec![3.0, 3.0])));
        assert!(outcome.bound <= 14.0);
    }
}
