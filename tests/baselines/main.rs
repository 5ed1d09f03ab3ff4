//! `gorg export`, `gorg bench` and `gorg cuts ablate`, as a user runs them.

mod bench;
#[path = "../common/mod.rs"]
mod common;
mod export;
