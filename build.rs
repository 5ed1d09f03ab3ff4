//! HiGHS counts the machine's cores before each LP solve, by reading two files per core. Where the linker can, it sends
//! that call to a cached count in `src/lp/handle.rs`.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-link-arg-bins=-Wl,--wrap=_ZN5highs8parallel20available_core_countEv");
    }
}
