//! Spanners: designs with a bounded detour.

mod exact;
mod extend;
mod greedy;
mod parts;

pub use exact::lightest_spanner;
pub(super) use exact::solve_spanner;
pub use greedy::greedy_solution;
pub use greedy::greedy_spanner;
