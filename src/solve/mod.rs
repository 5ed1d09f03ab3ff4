//! The entry points. Each formulates a problem, runs a method on it, and evaluates what comes back on the instance.

mod alternatives;
mod budget;
pub mod certificate;
pub mod checkpoint;
mod conclude;
mod feasibility;
mod formulate;
mod frontier;
mod job;
pub mod kernels;
mod least_budget;
mod milp;
mod relax;
mod routing;
mod schedule;
pub(crate) mod selection;
mod spanner;
pub mod special;
#[cfg(test)]
mod tests;
mod trim;

pub use alternatives::alternatives;
pub use budget::budget_amount;
pub use frontier::frontier;
pub(crate) use least_budget::LeastBudget;
pub use milp::{ExportedModel, export};
pub(crate) use milp::{FileFormat, solver_version};
pub use relax::{relax, relax_with_routes};
pub(crate) use routing::solve_without_symmetry;
pub use routing::{SymmetryPrice, price_of_symmetry, solve};
pub use schedule::schedule;
pub use spanner::{greedy_solution, greedy_spanner, lightest_spanner};
