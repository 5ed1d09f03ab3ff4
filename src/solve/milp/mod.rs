//! The flow models on a MILP solver: the baseline that the engine is measured against.

mod commodities;
mod confinement;
mod export;
mod formulation;
mod inequalities;
mod model_file;
mod names;
mod presolved;
mod rival;
mod rounds;
mod scaling;
mod size;
#[cfg(test)]
mod tests;
mod trees;

pub(crate) use export::FileFormat;
pub use export::{ExportedModel, export};
pub(crate) use rival::solver_version;
pub(super) use rounds::{check_options, solve};
