//! An exact solver for public transport network design.
//!
//! Given stops, candidate links, demand and a budget, [`solve`] finds the design of least total travel and proves it.
//!
//! ```
//! use gorg::{Budget, Instance, Options, Status};
//!
//! let mut town = Instance::builder();
//! town.link("Mill", "Market", 2.5).link("Market", "Church", 2.0).link("Mill", "Church", 3.0);
//! town.demand("Mill", "Church", 10.0).demand("Mill", "Market", 1.0).demand("Market", "Church", 4.0);
//! let solution = gorg::solve(&town.build()?, Budget::Amount(5.0), &Options::default())?;
//! assert_eq!((solution.status, solution.routing_cost), (Status::Optimal, 43.0));
//! # Ok::<(), gorg::Error>(())
//! ```
//!
//! [`Instance::load`] reads files and generator specifications. [`lightest_spanner`] bounds the detour instead of
//! the budget, [`frontier`] sweeps the budget, and [`cuts`] is where a cut family of your own starts.

mod bench;
mod checkpoint;
#[doc(hidden)]
pub mod cli;
mod error;
mod generate;
mod heuristics;
mod io;
#[doc(hidden)]
pub mod kernels;
mod lp;
mod milp;
mod model;
mod options;
pub mod planning;
mod plot;
mod presolve;
mod search;
mod solution;
mod solve;
mod spanner;
pub mod special;
mod study;

pub use error::{Error, Result};
pub use gorg_cuts as cuts;
pub use model::{Budget, Demand, Design, Instance, InstanceBuilder, Link, Measures, Position, Stop};
pub use options::{Interrupt, Method, Options, Technique};
pub use solution::{BoundsAt, Objective, Solution, Status, Work};
pub use solve::frontier::{Budgets, FrontierPoint, frontier};
pub use solve::solve;
pub use spanner::exact::lightest_spanner;
pub use spanner::greedy::greedy_spanner;
