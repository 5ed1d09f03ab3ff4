//! The safe wrapper over HiGHS, and the only module with `unsafe`.
#![allow(unsafe_code)]

mod handle;
pub(crate) mod mip;

pub(crate) use handle::highs_version;
