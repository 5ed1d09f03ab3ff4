//! Counts the steps that the kernels take on each thread, so that a test can measure work without a clock.
//!
//! A step gives one stop a label, in one search or in the vector lanes of several.

use std::cell::Cell;

thread_local! {
    static STEPS: Cell<u64> = const { Cell::new(0) };
}

/// Counts `steps` more on this thread.
#[inline]
pub fn add(steps: usize) {
    STEPS.set(STEPS.get() + steps as u64);
}

/// All steps of this thread so far.
pub fn so_far() -> u64 {
    STEPS.get()
}
