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

mod assignment;
mod cost_model;
pub(crate) mod data_set;
mod line;
mod loads;
mod pool;
pub(crate) mod read;
mod reduction;
pub(crate) mod report;
mod reward;
#[cfg(test)]
mod tests;
mod tree_paths;

pub use assignment::{AssignOptions, Assignment, LinkLoad, Routing, assign};
pub(crate) use assignment::{loads_within, why_unroutable};
pub(crate) use cost_model::check_limits;
pub use cost_model::{LinePlan, plan_lines};
pub use line::{Line, LineCosts};
pub use pool::{PoolOptions, line_pool};

use crate::{Error, Result};

/// LinTim's upper frequency.
const USUAL_MAX_FREQUENCY: u32 = 20;

fn check_range(what: &str, value: f64, least: f64, most: f64) -> Result<()> {
    if (least..=most).contains(&value) {
        return Ok(());
    }
    let range = if most < 1e9 { format!("from {least} to {most}") } else { format!("of at least {least}") };
    let limit =
        if most.is_finite() && value > most.max(1e9) { format!(" and at most {most:e}") } else { String::new() };
    Err(Error::invalid(format!("{what} is {value}; give a number {range}{limit}")))
}

/// A length over the shortest possible, which is 1 also where both are 0.
fn detour(length: f64, shortest: f64) -> f64 {
    if length == shortest { 1.0 } else { length / shortest }
}
