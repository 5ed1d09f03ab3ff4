//! From a design to a line plan: passenger assignment, a line pool, and the cost model.
//!
//! ```
//! use gorg::planning::{self, AssignOptions, PoolOptions, Routing};
//!
//! let instance = gorg::Instance::load("orbweb:2x5:euclidean:1,1")?;
//! let design = instance.minimum_spanning_tree();
//! let assignment = planning::assign(&instance, Routing::Within(&design), &AssignOptions::default())?;
//! let pool = planning::line_pool(&instance, &assignment, &PoolOptions::default())?;
//! let plan = planning::plan_lines(&instance, &assignment, &pool, None, &gorg::Options::default())?;
//! assert_eq!(plan.status, gorg::Status::Optimal);
//! # Ok::<(), gorg::Error>(())
//! ```

mod assign_options;
mod assignment;
mod changes;
mod cost_model;
mod data_set;
mod deadline;
mod fleet;
mod line;
mod loads;
mod network;
mod pool;
mod ranges;
mod read;
mod reduction;
mod report;
mod reward;
mod round_trips;
mod steps;
mod summary;
#[cfg(test)]
mod tests;
mod tracks;
mod tree_paths;

pub use assign_options::AssignOptions;
pub use assignment::{Assignment, LinkLoad, Routing, assign};
pub use changes::Changes;
pub use cost_model::{LinePlan, plan_lines};
pub use fleet::FleetOptions;
pub use line::{Line, LineCosts, LinePool, RunningLine};
pub(crate) use network::{Network, NetworkSource};
pub use pool::{PoolOptions, line_pool};
pub use read::read_running_lines;
pub(crate) use read::stated_or_shortest_path_loads;
pub use report::Report;
pub(crate) use report::is_data_set;
pub use steps::assign_and_plan;
