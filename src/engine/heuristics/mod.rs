//! The primal heuristics. They only propose: the search evaluates each design exactly before it counts.

mod annealing;
mod forests;
mod given;
mod heuristic;
mod loads;
mod polishing;
mod reverse_deletion;
mod rins;
mod scheduler;
mod table;
mod walk;

pub(super) use self::scheduler::Scheduler;
