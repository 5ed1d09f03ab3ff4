//! Owns one HiGHS instance.

use std::ffi::{CStr, c_void};

use highs_sys as ffi;

use crate::{Error, Result};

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
