//! The best design under the opposite decision on one project.

use serde::{Deserialize, Serialize};

use crate::model::{Design, Instance, Status, infinite_as_null};

/// The best design with a project that a solution leaves out, or without one that it builds.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Alternative {
    /// The project's links, as indices into [`Instance::links`]. In an instance without projects, it is one candidate link.
    pub links: Vec<usize>,
    /// Whether they were forced in, and not out.
    pub is_forced_in: bool,
    /// How its search ended.
    pub status: Status,
    /// The best design found.
    pub design: Option<Design>,
    /// That design's [objective value](crate::Solution::value); infinite without one.
    #[serde(with = "infinite_as_null")]
    pub value: f64,
    /// No design with this decision is better.
    #[serde(with = "infinite_as_null")]
    pub lower_bound: f64,
}

impl Instance {
    /// The links of each project, and then each other candidate link alone.
    pub(crate) fn items(&self) -> Vec<Vec<usize>> {
        let is_single = |&link: &usize| !self.links[link].built && self.links[link].project.is_none();
        self.projects().into_iter().chain((0..self.links.len()).filter(is_single).map(|link| vec![link])).collect()
    }
}
