//! An exact solver for public transport network design.
//!
//! Given stops, candidate links, demand and a budget, [`solve()`] finds the design of least total travel and proves it.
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
//! [`Instance::load`] reads files and generator specifications, and [`Instance::appraise`] says what a design gains.
//! [`lightest_spanner`] bounds the detour instead of
//! the budget, [`frontier()`] sweeps the budget, and [`schedule()`] says what to build when.
//! [`relax`] shows the root's relaxation, and [`cuts`] is where a cut family of your own starts.
//!
//! # Features
//!
//! All are on by default. Without any, the crate reads, evaluates and writes instances and designs.
//!
//! | Feature | Adds |
//! |---|---|
//! | `solver` | Solving, [`certificate`], [`checkpoint`] and [`planning`]. It compiles HiGHS. |
//! | `gis` | Reading GeoJSON, GeoPackage, shapefiles, GraphML and GTFS, converting coordinates, and writing GeoPackage. It compiles SQLite. |
//! | `plot` | Maps, charts and report pages in [`plot`] |
//! | `commands` | The laboratory for cut families in [`lab`], [`run_command`], and the three features above |
//! | `cli` | The `gorg` executable, and all other features |

// Helpers that the layers share have no caller where the layers above them are left out.
#![cfg_attr(not(feature = "commands"), allow(dead_code, unused_imports))]

#[cfg(feature = "commands")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "solver")]
mod engine;
#[cfg(feature = "commands")]
mod flags;
pub mod io;
#[cfg(feature = "commands")]
pub mod lab;
#[cfg(feature = "solver")]
mod lp;
mod model;
#[cfg(feature = "solver")]
pub mod planning;
#[cfg(feature = "plot")]
pub mod plot;
#[cfg(feature = "solver")]
mod solve;

#[cfg(feature = "commands")]
pub use cli::run_command;
#[cfg(feature = "commands")]
#[doc(hidden)]
pub use flags::parse_bytes;
pub use gorg_cuts as cuts;
pub use model::{
    Alternative, Appraisal, ArcShare, BoundsAt, Budget, Budgets, Conditions, Demand, Design, DetourClass, Error,
    Fallback, FrontierPoint, Grouping, Instance, InstanceBuilder, Interrupt, Investment, Link, Measures, Method,
    Objective, Options, OriginGain, Overview, Period, Position, Progress, ProgressCallback, Relaxation, Result, Rule,
    Schedule, Solution, Solver, Status, Stop, Technique, TripDetour, Units, Work,
};
pub use petgraph;
#[cfg(feature = "solver")]
#[doc(hidden)]
pub use solve::kernels;
#[cfg(feature = "solver")]
pub use solve::{
    ExportedModel, SymmetryPrice, alternatives, budget_amount, certificate, checkpoint, export, frontier,
    greedy_solution, greedy_spanner, lightest_spanner, price_of_symmetry, relax, relax_with_routes, schedule, solve,
    special,
};
