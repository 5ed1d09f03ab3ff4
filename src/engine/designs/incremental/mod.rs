//! A design with all its distances, kept up to date as links come and go.

mod directed;
mod kernels;
mod scaled;
mod table;

pub(crate) use self::scaled::ScaledProblem;
pub(crate) use self::table::IncrementalDistances;
