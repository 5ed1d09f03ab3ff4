//! Runs HiGHS's MIP solver.
//!
//! Each solve gets a fresh thread, because a thread's first run fixes the size of its HiGHS scheduler for good. The
//! caller's thread watches the limits and passes a stop on. HiGHS notices it late at times: it looks at no interrupt
//! within an LP, and at nothing during long stretches of presolve.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use gorg_cuts::tolerance::MIP_GAP_MARGIN;
use highs_sys as ffi;

use super::handle::{Handle, check};
use super::mip::Mip;
use crate::model::{BoundsAt, Control, Error, Interrupt, Limit, Options, Process, Progress, Proof, Result, lock};

/// A process that is about to exit waits this long for HiGHS to notice a limit. Then HiGHS's last report counts.
const GRACE: Duration = Duration::from_millis(500);
const POLL_INTERVAL: Duration = Duration::from_millis(10);
const SECONDS_BETWEEN_CALLBACKS: f64 = 1.0;
/// A higher bound is recorded once the time has grown by this factor.
const RECORD_SPACING: f64 = 1.05;
/// HiGHS recurses in its presolve and sub-MIPs.
const STACK_BYTES: usize = 64 << 20;

/// How a solve ended, on the solver's word and within its tolerances.
#[derive(Clone, Debug)]
pub(crate) struct MipResult {
    /// Its bound is minus infinity before there is one.
    pub proof: Proof,
    /// The best solution found. Integer columns are integral only to a tolerance.
    pub values: Option<Vec<f64>>,
    pub root_bound: Option<f64>,
    pub nodes: u64,
    pub progress: Vec<BoundsAt>,
}

impl MipResult {
    pub fn new(proof: Proof) -> Self {
        Self { proof, values: None, root_bound: None, nodes: 0, progress: Vec::new() }
    }

    pub fn stopped_by(self, limit: Limit) -> Self {
        Self { proof: Proof::Stopped { bound: self.proof.bound(), limit }, ..self }
    }
}

impl Mip {
    /// Solves within the limits of `control`, under the gap, node limit, threads and seed of `options`.
    /// The progress callback hears of the model's own objective. An unbounded model is an error.
    pub fn solve(self, options: &Options, control: &Control) -> Result<MipResult> {
        if self.columns.is_empty() {
            return Ok(self.solve_without_columns());
        }
        let monitor = Arc::new(Monitor::new(control));
        if options.interrupt.is_raised() {
            monitor.stop.raise();
        }
        let (sender, finished) = mpsc::channel();
        let shared = Arc::clone(&monitor);
        let settings = Options { time_limit: control.time_left(), ..options.clone() };
        let builder = std::thread::Builder::new().name("highs-mip".into()).stack_size(STACK_BYTES);
        let thread = builder.spawn(move || {
            let result = self.run(&settings, &shared);
            // SAFETY: the only instance of this thread is gone. The argument has HiGHS wait for its own threads to end.
            unsafe { ffi::Highs_resetGlobalScheduler(1) };
            // Nobody listens if the caller has stopped waiting.
            let _ = sender.send(result);
        });
        let thread = thread.map_err(|error| Error::Failed(format!("cannot start a thread for HiGHS: {error}")))?;
        let result = monitor.wait(&finished, options, control);
        if options.process == Process::Shared {
            // A panic there has already shown as a closed channel.
            let _ = thread.join();
        }
        result
    }

    fn solve_without_columns(&self) -> MipResult {
        if (0..self.rows.row_count()).all(|row| self.rows.range(row).contains(&0.0)) {
            MipResult { values: Some(Vec::new()), ..MipResult::new(Proof::Finished { bound: 0.0 }) }
        } else {
            MipResult::new(Proof::INFEASIBLE)
        }
    }

    fn run(self, options: &Options, monitor: &Monitor) -> Result<MipResult> {
        let mut handle = self.to_handle(options)?;
        let column_count = self.columns.len();
        drop(self);
        if let Some(limit) = options.time_limit {
            handle.set_real(c"time_limit", limit.saturating_sub(monitor.started.elapsed()).as_secs_f64())?;
        }
        // SAFETY: a live instance. `monitor` outlives `handle`, and the callback only shares it.
        unsafe {
            let data = std::ptr::from_ref(monitor).cast_mut().cast();
            check(ffi::Highs_setCallback(handle.raw(), Some(on_event), data), "the callback")?;
            for event in [ffi::kHighsCallbackMipInterrupt, ffi::kHighsCallbackMipImprovingSolution] {
                check(ffi::Highs_startCallback(handle.raw(), event), "the callback")?;
            }
        }
        let model_status = handle.run();
        let reported = lock(&monitor.reported).clone();
        // Callers' objectives are bounded below, which leaves one reading of the second status.
        if [ffi::MODEL_STATUS_INFEASIBLE, ffi::MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE].contains(&model_status) {
            return Ok(MipResult { proof: Proof::INFEASIBLE, values: None, ..reported });
        }
        let limit = limit_of(model_status)?;
        let result = read_result(&handle, column_count, reported)?;
        Ok(match limit {
            Some(limit) => result.stopped_by(limit),
            None => MipResult { proof: Proof::Finished { bound: result.proof.bound() }, ..result },
        })
    }

    fn to_handle(&self, options: &Options) -> Result<Handle> {
        let mut handle = Handle::new()?;
        let clamped = |number: u64| number.min(i32::MAX as u64) as i32;
        handle.set_int(c"threads", clamped(options.thread_count() as u64))?;
        handle.set_int(c"random_seed", (options.seed % i32::MAX as u64) as i32)?;
        handle.set_real(c"mip_rel_gap", (options.gap - MIP_GAP_MARGIN).max(0.0))?;
        handle.set_real(c"mip_abs_gap", 0.0)?;
        if let Some(nodes) = options.node_limit {
            handle.set_int(c"mip_max_nodes", clamped(nodes))?;
        }
        if let Some(tolerance) = self.tolerance {
            handle.set_real(c"mip_feasibility_tolerance", tolerance)?;
        }
        handle.pass_model(&self.columns, &self.rows)?;
        if let Some(start) = &self.start {
            assert_eq!(start.len(), self.columns.len(), "a start has one value a column");
            // SAFETY: a live instance and one value a column.
            let code =
                unsafe { ffi::Highs_setSolution(handle.raw(), start.as_ptr(), null_mut(), null_mut(), null_mut()) };
            check(code, "the start solution")?;
        }
        Ok(handle)
    }
}

/// The limit that a run ended at; `None` if it finished.
fn limit_of(model_status: ffi::HighsInt) -> Result<Option<Limit>> {
    let failure = |what: &str| Err(Error::Failed(format!("HiGHS's MIP solver {what} (model status {model_status})")));
    match model_status {
        ffi::MODEL_STATUS_OPTIMAL => Ok(None),
        ffi::MODEL_STATUS_REACHED_TIME_LIMIT => Ok(Some(Limit::Time)),
        ffi::MODEL_STATUS_REACHED_SOLUTION_LIMIT | ffi::MODEL_STATUS_REACHED_ITERATION_LIMIT => Ok(Some(Limit::Nodes)),
        ffi::MODEL_STATUS_REACHED_MEMORY_LIMIT => Ok(Some(Limit::Memory)),
        ffi::MODEL_STATUS_REACHED_INTERRUPT | ffi::MODEL_STATUS_HIGHS_INTERRUPT => Ok(Some(Limit::Interrupt)),
        ffi::MODEL_STATUS_UNBOUNDED => failure("found the model unbounded"),
        ffi::MODEL_STATUS_UNKNOWN => failure("ran into numerical trouble"),
        _ => failure("failed"),
    }
}

/// Brings what the callbacks have `reported` up to date with HiGHS's final solution, nodes and bound.
fn read_result(handle: &Handle, column_count: usize, mut reported: MipResult) -> Result<MipResult> {
    let highs = handle.raw();
    let mut nodes = 0;
    let mut bound = f64::NEG_INFINITY;
    // SAFETY: a live instance, terminated strings, and a place for each value. A getter with nothing valid to give
    // leaves its target untouched.
    unsafe {
        if handle.count(c"primal_solution_status") == Some(ffi::SOLUTION_STATUS_FEASIBLE as u64) {
            let values = reported.values.insert(vec![0.0; column_count]).as_mut_ptr();
            check(ffi::Highs_getSolution(highs, values, null_mut(), null_mut(), null_mut()), "its solution")?;
        }
        ffi::Highs_getInt64InfoValue(highs, c"mip_node_count".as_ptr(), &raw mut nodes);
        ffi::Highs_getDoubleInfoValue(highs, c"mip_dual_bound".as_ptr(), &raw mut bound);
    }
    reported.nodes = reported.nodes.max(nodes.max(0) as u64);
    if bound.is_finite() {
        reported.proof = reported.proof.with_bound(bound);
        if reported.nodes <= 1 {
            reported.root_bound = Some(bound);
        }
    }
    Ok(reported)
}

/// What HiGHS's thread and the caller's share.
struct Monitor {
    started: Instant,
    /// What the solve's clock showed then.
    seconds_before: f64,
    stop: Interrupt,
    reported: Mutex<MipResult>,
}

impl Monitor {
    fn new(control: &Control) -> Self {
        let nothing = MipResult::new(Proof::Stopped { bound: f64::NEG_INFINITY, limit: Limit::Interrupt });
        Self {
            started: Instant::now(),
            seconds_before: control.seconds(),
            stop: Interrupt::default(),
            reported: Mutex::new(nothing),
        }
    }

    /// Watches the limits until HiGHS has finished.
    fn wait(&self, finished: &Receiver<Result<MipResult>>, options: &Options, control: &Control) -> Result<MipResult> {
        let mut stopped_at: Option<Instant> = None;
        let mut last_call: Option<Progress> = None;
        loop {
            let received = finished.recv_timeout(POLL_INTERVAL);
            let limit = control.limit_reached();
            match (received, limit) {
                // HiGHS knows every stop of ours as an interrupt.
                (Ok(Ok(result)), Some(limit)) if result.proof.limit() == Some(Limit::Interrupt) => {
                    return Ok(result.stopped_by(limit));
                }
                (Ok(result), _) => return result,
                (Err(RecvTimeoutError::Disconnected), _) => return Err(Error::Failed("HiGHS's thread died".into())),
                (Err(RecvTimeoutError::Timeout), Some(limit)) => {
                    self.stop.raise();
                    // Memory would go on growing meanwhile.
                    let is_overdue =
                        limit == Limit::Memory || stopped_at.get_or_insert_with(Instant::now).elapsed() >= GRACE;
                    if is_overdue && options.process == Process::Own {
                        return Ok(lock(&self.reported).clone().stopped_by(limit));
                    }
                }
                (Err(RecvTimeoutError::Timeout), None) => self.call_back(options, control, &mut last_call),
            }
        }
    }

    fn call_back(&self, options: &Options, control: &Control, last_call: &mut Option<Progress>) {
        let Some(callback) = &options.progress else { return };
        let now = {
            let reported = lock(&self.reported);
            let best = reported.progress.last().and_then(|bounds| bounds.best);
            Progress { seconds: control.seconds(), lower_bound: reported.proof.bound(), best, nodes: reported.nodes }
        };
        if last_call.is_none_or(|last| last.best != now.best || now.seconds >= last.seconds + SECONDS_BETWEEN_CALLBACKS)
        {
            *last_call = Some(now);
            callback.call(now);
        }
    }

    fn record(&self, report: &ffi::HighsCallbackDataOut, solution: Option<&[f64]>) {
        let mut reported = lock(&self.reported);
        reported.nodes = reported.nodes.max(report.mip_node_count.max(0) as u64);
        if let Some(values) = solution {
            reported.values = Some(values.to_vec());
        } else if report.mip_dual_bound.is_finite() {
            reported.proof = reported.proof.with_bound(reported.proof.bound().max(report.mip_dual_bound));
            if reported.nodes == 0 {
                reported.root_bound = Some(reported.proof.bound());
            }
        }
        let now = BoundsAt {
            seconds: self.seconds_before + self.started.elapsed().as_secs_f64(),
            lower_bound: reported.proof.bound(),
            best: Some(report.mip_primal_bound).filter(|best| best.is_finite()),
        };
        let is_news = |last: &BoundsAt| {
            last.best != now.best || (last.lower_bound < now.lower_bound && now.seconds > RECORD_SPACING * last.seconds)
        };
        if reported.progress.last().is_none_or(is_news) {
            reported.progress.push(now);
        }
    }
}

unsafe extern "C" fn on_event(
    event: c_int,
    _message: *const c_char,
    report: *const ffi::HighsCallbackDataOut,
    reply: *mut ffi::HighsCallbackDataIn,
    monitor: *mut c_void,
) {
    // SAFETY: `monitor` is the one that `run` registered. The rest is HiGHS's, valid during the call unless null.
    unsafe {
        let monitor = &*monitor.cast::<Monitor>();
        let Some(report) = report.as_ref() else { return };
        if event == ffi::kHighsCallbackMipInterrupt {
            monitor.record(report, None);
            if let Some(reply) = reply.as_mut() {
                reply.user_interrupt = monitor.stop.is_raised().into();
            }
        } else if event == ffi::kHighsCallbackMipImprovingSolution && !report.mip_solution.is_null() {
            let values = std::slice::from_raw_parts(report.mip_solution, report.mip_solution_size as usize);
            monitor.record(report, Some(values));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::matrix::Column;
    use super::*;

    fn solve(mip: Mip, options: Options) -> MipResult {
        mip.solve(&options, &Control::new(&options)).unwrap()
    }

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
            let outcome = solve(cover(11.0), Options { threads: Some(threads), ..Options::default() });
            let values: Vec<f64> = outcome.values.unwrap().iter().map(|value| value.round()).collect();
            assert_eq!((outcome.proof.limit(), values, outcome.proof.bound().round()), (None, vec![2.0, 1.0], 14.0));
        }
    }

    #[test]
    fn infeasible_and_empty_models_have_a_status() {
        let proof = |mip: Mip| solve(mip, Options::default()).proof;
        assert_eq!(proof(cover(25.0)), Proof::INFEASIBLE);
        let mut empty = Mip::default();
        assert_eq!(proof(empty.clone()), Proof::Finished { bound: 0.0 });
        empty.add_row(1.0..=2.0, []);
        assert_eq!(proof(empty), Proof::INFEASIBLE);
    }

    #[test]
    fn a_start_survives_a_time_limit_of_nothing() {
        let mip = Mip { start: Some(vec![3.0, 3.0]), ..cover(11.0) };
        let outcome = solve(mip, Options { time_limit: Some(Duration::ZERO), ..Options::default() });
        assert_eq!((outcome.proof.limit(), outcome.values), (Some(Limit::Time), Some(vec![3.0, 3.0])));
        assert!(outcome.proof.bound() <= 14.0);
    }
}
