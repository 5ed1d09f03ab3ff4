//! The paper's flow models on HiGHS's MIP solver: the baseline that the engine is measured against.

mod commodities;
mod export;
mod formulation;
mod inequalities;

mod names;
mod rounds;
mod scaling;
mod size;
#[cfg(test)]
mod tests;

pub(crate) use export::FileFormat;
pub use export::{ExportedModel, export};
pub(super) use rounds::{check_options, solve};
