//! The safe wrapper over HiGHS, and the only module with `unsafe`.
#![allow(unsafe_code)]

mod certificate;
#[cfg(test)]
pub(crate) mod faults;
mod handle;
pub(crate) mod mip;
mod simplex;
#[cfg(test)]
mod tests;

pub(crate) use certificate::{Column, Row};
pub(crate) use handle::highs_version;
pub(crate) use simplex::{Basis, Simplex, Verdict, retain_marked};
