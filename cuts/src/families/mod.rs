//! The built-in families, one file each.

mod arborescence;
mod connectivity;
mod cover;
mod crossing;
mod distance;
mod general;
mod orbweb;
mod partition;
mod path;

use crate::separator::{Family, Schedule};

/// The built-in families on their default schedules, in the order in which they run.
pub fn families() -> Vec<Family> {
    vec![
        Family::new(general::General).scheduled(Schedule::Root),
        Family::new(orbweb::OrbWeb).scheduled(Schedule::Root),
        Family::new(connectivity::Connectivity).defining(),
        Family::new(partition::Partition),
        Family::new(arborescence::Arborescence).orienting(),
        Family::new(path::Path).defining(),
        Family::new(cover::Cover),
        Family::new(distance::Distance::default()).bounding_excess().defining(),
    ]
}
