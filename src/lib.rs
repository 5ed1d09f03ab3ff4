//! An exact solver for public transport network design.

mod bench;
#[doc(hidden)]
pub mod cli;
mod error;
mod generate;
mod io;
mod lp;
mod milp;
mod model;
mod options;
pub mod planning;
mod plot;
mod solution;
mod solve;
mod spanner;
pub mod special;
mod study;

pub use error::{Error, Result};
pub use model::{Budget, Demand, Design, Instance, InstanceBuilder, Link, Measures, Position, Stop};
pub use options::{Interrupt, Method, Options};
pub use solution::{BoundsAt, Objective, Solution, Status, Work};
pub use solve::{FrontierPoint, lightest_spanner, solve};
pub use spanner::greedy::greedy_spanner;
