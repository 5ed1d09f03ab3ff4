//! Solves LPs and MIPs: the safe wrapper over HiGHS, which has the only `unsafe`, and a first-order method.
#![allow(unsafe_code)]

mod certificate;
mod epigraph;
#[cfg(test)]
pub(crate) mod faults;
mod first_order;
mod handle;
mod matrix;
mod mip;
mod mip_solver;
mod simplex;
mod solver;
#[cfg(test)]
pub(crate) mod tests;
mod tolls;
mod trees;

pub(crate) use first_order::{FirstOrder, Termination};
pub(crate) use handle::highs_version;
pub(crate) use matrix::{Column, LpRow};
pub(crate) use mip::Mip;
pub(crate) use mip_solver::MipResult;
pub(crate) use simplex::{LpStatus, Simplex, retain_marked};
pub(crate) use solver::{Lp, LpStart};
pub(crate) use tolls::{CutDual, Toll, TollDuals};
pub(crate) use trees::{ArcCounts, ArcFlow, Iterate as TreeIterate, Layout as TreeLayout, TreeLp};
