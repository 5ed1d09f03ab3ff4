//! The ways to build and improve a design that the heuristics are made of. They know no search.
//!
//! They add and drop whole bundles, each of which its first link stands for.

mod anneal;
mod forest;
mod greedy;
mod incremental;
mod loads;
mod reverse_delete;
mod rules;
mod subareas;
#[cfg(test)]
mod tests;
mod upgrades;

pub(crate) use anneal::{Annealing, anneal, first_price, first_temperature};
pub(crate) use forest::{cheap_forest, cheapest_is_spanning_tree, spanning_forest};
pub(crate) use incremental::{IncrementalDistances, ScaledProblem};
pub(crate) use loads::{drop_by_loads, drop_within_rules};
pub(crate) use reverse_delete::reverse_delete;
pub(crate) use rules::{keep_rules, worth_by_loads};
pub(crate) use subareas::{SubareaSearch, Subproblem};
pub(crate) use upgrades::choose_upgrades_again;
