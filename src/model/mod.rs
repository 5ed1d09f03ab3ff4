//! What the other modules talk about: the instance, the question that is asked of it, and the answer.

mod answer;
mod error;
pub(crate) mod infinite_as_null;
mod instance;
pub(crate) mod numbers;
pub(crate) mod phrases;
mod question;
#[cfg(test)]
pub(crate) mod trials;

pub use answer::alternative::Alternative;
pub(crate) use answer::appraisal::Ranking;
pub use answer::appraisal::{Appraisal, DetourClass, Investment, TripDetour};
pub use answer::design::Design;
pub use answer::frontier::{Budgets, FrontierPoint};
pub use answer::gains::OriginGain;
pub use answer::measures::Measures;
pub(crate) use answer::measures::ratio;
pub use answer::progress::{BoundsAt, Progress, ProgressCallback};
pub use answer::proof::Status;
pub(crate) use answer::proof::{Limit, Proof, relative_gap};
pub use answer::relaxation::{ArcShare, Relaxation};
pub use answer::schedule::{Period, Schedule};
pub use answer::solution::{Objective, Solution, Work};
#[cfg(feature = "solver")]
pub(crate) use error::notice;
pub use error::{Error, Result};
pub use instance::builder::InstanceBuilder;
pub use instance::fallback::Fallback;
pub use instance::overview::Overview;
pub(crate) use instance::units::Quantity;
pub use instance::units::Units;
pub use instance::{Demand, Instance, Link, Position, Stop};
pub(crate) use instance::{directions, geography, limits, orbweb, renumber, timetable, web_layout};
pub use question::budget::Budget;
pub use question::conditions::Conditions;
pub(crate) use question::conditions::{spendable, unmet_condition};
#[cfg(feature = "solver")]
pub(crate) use question::control::{Control, StopTest, lock};
#[cfg(feature = "solver")]
pub(crate) use question::memory;
pub use question::method::{Grouping, Method, Solver, Technique};
pub(crate) use question::option_names;
pub(crate) use question::options::Process;
pub use question::options::{Interrupt, Options};
pub(crate) use question::request::Request;
pub use question::rule::Rule;
