//! Makes HiGHS fail or lie on demand, to test that the search survives it.

use std::cell::Cell;

use highs_sys as ffi;

thread_local! {
    static BURST: Cell<u32> = const { Cell::new(0) };
    static RUNS: Cell<u32> = const { Cell::new(0) };
}

/// Distorts `burst` runs in a row out of every eight on this thread, until called with 0.
pub(crate) fn inject(burst: u32) {
    BURST.set(burst);
}

pub(super) fn distort(status: ffi::HighsInt) -> ffi::HighsInt {
    const LIES: [ffi::HighsInt; 5] = [
        ffi::MODEL_STATUS_INFEASIBLE,
        ffi::MODEL_STATUS_UNKNOWN,
        ffi::MODEL_STATUS_OBJECTIVE_BOUND,
        ffi::MODEL_STATUS_REACHED_ITERATION_LIMIT,
        ffi::MODEL_STATUS_SOLVE_ERROR,
    ];
    let run = RUNS.replace(RUNS.get() + 1);
    if run % 8 < BURST.get() { LIES[run as usize % LIES.len()] } else { status }
}
