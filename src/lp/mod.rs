//! The safe wrapper over HiGHS, and the only module with `unsafe`.
#![allow(unsafe_code)]

mod certificate;
#[cfg(test)]
pub(crate) mod faults;
mod handle;
mod internals;
mod matrix;
mod mip;
mod mip_solver;
mod simplex;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use handle::highs_version;
pub(crate) use internals::Api;
pub(crate) use matrix::{Column, Row};
pub(crate) use mip::Mip;
pub(crate) use mip_solver::MipResult;
pub(crate) use simplex::{Basis, LpStatus, Simplex, retain_marked};
