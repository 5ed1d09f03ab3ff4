//! Lets a program link that wraps HiGHS's count of the cores, as the manual of earlier releases advised.
//!
//! With `-Wl,--wrap=_ZN5highs8parallel20available_core_countEv` the linker demands this symbol. Without it, nothing
//! calls it.

use std::sync::LazyLock;

#[unsafe(export_name = "__wrap__ZN5highs8parallel20available_core_countEv")]
extern "C" fn core_count() -> std::ffi::c_uint {
    // HiGHS asks before each LP, and the system answers by reading files.
    static COUNT: LazyLock<usize> = LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    *COUNT as std::ffi::c_uint
}
