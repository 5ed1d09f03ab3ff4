//! What an instance and a design are, in the user's own ids.

mod budget;
mod builder;
mod design;
mod instance;
pub(crate) mod limits;
mod measures;
pub(crate) mod orbweb;
pub(crate) mod overview;

pub use budget::Budget;
pub use builder::InstanceBuilder;
pub use design::Design;
pub use instance::{Demand, Instance, Link, Position, Stop};
pub use measures::Measures;
pub(crate) use measures::ratio;
