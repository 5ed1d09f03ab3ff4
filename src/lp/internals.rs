//! Two shortcuts past HiGHS's C API. `docs/benchmarks.md` says what each gains.
//!
//! - Strong branching saves and restores the factorisation with two C++ methods that HiGHS marks as internal.
//! - HiGHS counts the machine's cores before each LP solve, by reading two files per core. On Linux, `build.rs` has
//!   the linker send that call to a cached count.
//!
//! Neither changes a result, and both are used only with the version of HiGHS whose source they were checked against.

use std::ffi::c_void;

use highs_sys as ffi;

use super::handle::{Handle, highs_version};

/// `build.rs` names this version too.
pub(super) const CHECKED_VERSION: &str = "1.16.0";

/// How an LP calls HiGHS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Api {
    /// The C API alone, which works everywhere.
    C,
    /// Also the internal methods.
    Internal,
}

impl Api {
    /// [`Api::Internal`] where it is known to work.
    pub fn fastest() -> Self {
        if cfg!(unix) && highs_version() == CHECKED_VERSION { Self::Internal } else { Self::C }
    }
}

// Their symbols under the Itanium ABI, which Unix systems use.
#[cfg(unix)]
unsafe extern "C" {
    #[link_name = "_ZN5Highs10putIterateEv"]
    fn put_iterate(highs: *mut c_void) -> ffi::HighsInt;
    #[link_name = "_ZN5Highs10getIterateEv"]
    fn get_iterate(highs: *mut c_void) -> ffi::HighsInt;
}
#[cfg(not(unix))]
use {unavailable as get_iterate, unavailable as put_iterate};
#[cfg(not(unix))]
unsafe fn unavailable(_highs: *mut c_void) -> ffi::HighsInt {
    ffi::STATUS_ERROR
}

/// Saves the basis with its factorisation and pricing weights, and says whether there was one.
pub(super) fn save_iterate(handle: &mut Handle) -> bool {
    // SAFETY: a live instance, which is the object that the method expects.
    unsafe { put_iterate(handle.raw()) == ffi::STATUS_OK }
}

/// Returns to the saved iterate, and says whether that worked.
///
/// # Safety
/// No row or column may have been added, deleted or reloaded since [`save_iterate`]. HiGHS does not check this: it
/// would take the stale iterate, and index its arrays by it.
pub(super) unsafe fn restore_iterate(handle: &mut Handle) -> bool {
    // SAFETY: a live instance, and the caller vouches for the iterate.
    unsafe { get_iterate(handle.raw()) == ffi::STATUS_OK }
}

/// Stands in for `highs::parallel::available_core_count`, where the linker was told so.
#[cfg(target_os = "linux")]
#[unsafe(export_name = "__wrap__ZN5highs8parallel20available_core_countEv")]
extern "C" fn core_count() -> std::ffi::c_uint {
    static COUNT: std::sync::LazyLock<usize> =
        std::sync::LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    *COUNT as std::ffi::c_uint
}
