//! Owns one HiGHS instance.

use std::ffi::{CStr, c_void};

use highs_sys as ffi;

use super::matrix::{Column, PackedRows};
use crate::model::{Error, Result};

pub(crate) fn highs_version() -> String {
    // SAFETY: these return constants.
    unsafe { format!("{}.{}.{}", ffi::Highs_versionMajor(), ffi::Highs_versionMinor(), ffi::Highs_versionPatch()) }
}

/// Turns HiGHS's return code into a result. Warnings pass, since model statuses carry what they mean.
pub(super) fn check(code: ffi::HighsInt, call: &str) -> Result<()> {
    if code == ffi::STATUS_ERROR { Err(Error::Failed(format!("HiGHS refused {call}"))) } else { Ok(()) }
}

/// A silent HiGHS instance.
#[derive(Debug)]
pub(super) struct Handle(*mut c_void);

// SAFETY: an instance has no ties to the thread that made it; its scheduler is looked up on each run.
unsafe impl Send for Handle {}

impl Handle {
    pub fn new() -> Result<Self> {
        // SAFETY: takes no arguments; the instance is freed in `drop`.
        let mut handle = Self(unsafe { ffi::Highs_create() });
        handle.set_bool(c"output_flag", false)?;
        Ok(handle)
    }

    /// Valid until `self` is dropped.
    pub fn raw(&self) -> *mut c_void {
        self.0
    }

    /// Replaces the model.
    pub fn pass_model(&mut self, columns: &[Column], rows: &PackedRows) -> Result<()> {
        let count = |count: usize| {
            ffi::HighsInt::try_from(count).map_err(|_| Error::invalid("the model is too large for HiGHS's indices"))
        };
        let of_columns = |field: fn(&Column) -> f64| columns.iter().map(field).collect::<Vec<f64>>();
        let cost = of_columns(|column| column.cost);
        let lower = of_columns(|column| column.lower);
        let upper = of_columns(|column| column.upper);
        let kind = |column: &Column| if column.integer { ffi::VAR_TYPE_INTEGER } else { ffi::VAR_TYPE_CONTINUOUS };
        let is_mip = columns.iter().any(|column| column.integer);
        let kinds: Option<Vec<_>> = is_mip.then(|| columns.iter().map(kind).collect());
        // SAFETY: a live instance, and arrays of the stated sizes, which HiGHS copies. An LP has null for its kinds.
        let code = unsafe {
            ffi::Highs_passMip(
                self.0,
                count(columns.len())?,
                count(rows.row_count())?,
                count(rows.entry_count())?,
                ffi::MATRIX_FORMAT_ROW_WISE,
                ffi::OBJECTIVE_SENSE_MINIMIZE,
                0.0,
                cost.as_ptr(),
                lower.as_ptr(),
                upper.as_ptr(),
                rows.lower.as_ptr(),
                rows.upper.as_ptr(),
                rows.start.as_ptr(),
                rows.index.as_ptr(),
                rows.value.as_ptr(),
                kinds.as_ref().map_or(std::ptr::null(), Vec::as_ptr),
            )
        };
        check(code, "the model: a coefficient is out of its range")
    }

    /// Solves the model. Returns its status, or that of a solve error if the run failed before there was one.
    pub fn run(&mut self) -> ffi::HighsInt {
        // SAFETY: a live instance.
        let (code, status) = unsafe { (ffi::Highs_run(self.0), ffi::Highs_getModelStatus(self.0)) };
        let has_failed = code == ffi::STATUS_ERROR && status != ffi::MODEL_STATUS_REACHED_MEMORY_LIMIT;
        if has_failed { ffi::MODEL_STATUS_SOLVE_ERROR } else { status }
    }

    /// A count from the last run, if it has that one.
    pub fn count(&self, name: &CStr) -> Option<u64> {
        let mut value = -1;
        // SAFETY: a live instance, a terminated string and a place for one integer.
        let code = unsafe { ffi::Highs_getIntInfoValue(self.0, name.as_ptr(), &raw mut value) };
        u64::try_from(value).ok().filter(|_| code == ffi::STATUS_OK)
    }

    pub fn set_bool(&mut self, option: &CStr, value: bool) -> Result<()> {
        // SAFETY: a live instance and a terminated string.
        check(
            unsafe { ffi::Highs_setBoolOptionValue(self.0, option.as_ptr(), value.into()) },
            &option.to_string_lossy(),
        )
    }

    pub fn set_int(&mut self, option: &CStr, value: i32) -> Result<()> {
        // SAFETY: a live instance and a terminated string.
        check(unsafe { ffi::Highs_setIntOptionValue(self.0, option.as_ptr(), value) }, &option.to_string_lossy())
    }

    pub fn set_real(&mut self, option: &CStr, value: f64) -> Result<()> {
        // SAFETY: a live instance and a terminated string.
        let code = unsafe { ffi::Highs_setDoubleOptionValue(self.0, option.as_ptr(), value) };
        check(code, &option.to_string_lossy())
    }

    pub fn set_text(&mut self, option: &CStr, value: &CStr) -> Result<()> {
        // SAFETY: a live instance and two terminated strings.
        let code = unsafe { ffi::Highs_setStringOptionValue(self.0, option.as_ptr(), value.as_ptr()) };
        check(code, &option.to_string_lossy())
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: created in `new` and not freed before.
        unsafe { ffi::Highs_destroy(self.0) }
    }
}
