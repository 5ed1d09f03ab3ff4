//! The primal heuristics. They only propose: the search evaluates each design exactly before it counts.

mod forests;
mod greedy;
mod heuristic;
mod loads;
mod reverse_deletion;
mod rins;
mod scheduler;
mod subarea_walk;
mod table;
mod table_rounding;
mod table_walk;

pub(super) use self::scheduler::Scheduler;
