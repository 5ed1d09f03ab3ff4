//! Has the linker send HiGHS's count of the cores to the cached one in `src/lp/internals.rs`, for the command and the
//! benches. Any other program links the library without this, and gets HiGHS's own count.

/// The version whose source the symbol was checked against, as the manifest pins it.
const CHECKED_PIN: &str = "\"=1.16.0\"";
const WRAP: &str = "-Wl,--wrap=_ZN5highs8parallel20available_core_countEv";

fn main() {
    println!("cargo::rerun-if-changed=Cargo.toml");
    let is_linux = std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux");
    let is_checked = std::fs::read_to_string("Cargo.toml").is_ok_and(|manifest| manifest.contains(CHECKED_PIN));
    if is_linux && is_checked {
        println!("cargo::rustc-link-arg-bins={WRAP}");
        println!("cargo::rustc-link-arg-benches={WRAP}");
    }
}
