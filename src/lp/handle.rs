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

// Public C++ methods that the C API lacks, called by their symbols under the Itanium ABI. highs-sys is pinned for this.
#[cfg(unix)]
unsafe extern "C" {
    /// What `Highs_run` does after validating the whole matrix, which costs more than many warm solves.
    #[link_name = "_ZN5Highs13optimizeModelEv"]
    fn optimise_model(highs: *mut c_void) -> ffi::HighsInt;
    /// Saves and restores the basis with its factorisation and pricing weights.
    #[link_name = "_ZN5Highs10putIterateEv"]
    fn put_iterate(highs: *mut c_void) -> ffi::HighsInt;
    #[link_name = "_ZN5Highs10getIterateEv"]
    fn get_iterate(highs: *mut c_void) -> ffi::HighsInt;
}
#[cfg(not(unix))]
use {ffi::Highs_run as optimise_model, unavailable as get_iterate, unavailable as put_iterate};
#[cfg(not(unix))]
unsafe fn unavailable(_highs: *mut c_void) -> ffi::HighsInt {
    ffi::STATUS_ERROR
}

/// Stands in for HiGHS's own count of the cores; see `build.rs`.
#[cfg(target_os = "linux")]
#[unsafe(export_name = "__wrap__ZN5highs8parallel20available_core_countEv")]
extern "C" fn core_count() -> std::ffi::c_uint {
    static COUNT: std::sync::LazyLock<usize> =
        std::sync::LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    *COUNT as std::ffi::c_uint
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

    /// Solves the LP, and says whether HiGHS got through without an error.
    pub fn optimise(&mut self) -> bool {
        // SAFETY: a live instance, which is the object that the method expects.
        unsafe { optimise_model(self.0) != ffi::STATUS_ERROR }
    }

    /// Saves the simplex method's state, and says whether there was one.
    pub fn save_iterate(&mut self) -> bool {
        // SAFETY: as for `optimise`.
        unsafe { put_iterate(self.0) == ffi::STATUS_OK }
    }

    /// Returns to the saved state, unless the rows have changed since.
    pub fn restore_iterate(&mut self) -> bool {
        // SAFETY: as for `optimise`. HiGHS forgets the state, and refuses, once the matrix changes.
        unsafe { get_iterate(self.0) == ffi::STATUS_OK }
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
