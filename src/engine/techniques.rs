//! The parts of the engine that the user lets run.

use gorg_cuts::engine::ProblemData;
use gorg_cuts::{Extension, Family, Problem, Schedule};
use serde_json::{Map, Value};
use tracing::debug;

use crate::model::{Grouping, Technique};

#[derive(Clone)]
pub(crate) struct Techniques<'a> {
    pub families: Vec<Family>,
    pub grouping: Grouping,
    pub without: &'a [Technique],
    /// Values that take the place of the strategy's own, by their names there.
    pub overrides: &'a Map<String, Value>,
}

impl Techniques<'_> {
    pub fn uses(&self, technique: Technique) -> bool {
        !self.without.contains(&technique)
    }

    /// Indexes `data`, with each pair in a group of its own.
    pub(super) fn index(&self, data: ProblemData) -> Problem {
        let mut problem = Problem::new(data);
        if self.uses(Technique::Hierarchy) {
            debug!(technique = %Technique::Hierarchy, "distances come from a contraction hierarchy");
        } else {
            problem.forgo_hierarchy();
        }
        problem
    }

    /// The families, of which none runs on `problem` unless it is valid there.
    pub(super) fn families_for(&self, problem: &Problem) -> Vec<Family> {
        let schedule =
            |family: &Family| if self.may_run(family, problem) { family.schedule() } else { Schedule::Never };
        self.families.iter().map(|family| family.clone().scheduled(schedule(family))).collect()
    }

    fn may_run(&self, family: &Family, problem: &Problem) -> bool {
        (family.allows_closed_stops() || !problem.graph().has_closed_stops())
            && Extension::ALL.iter().all(|&extension| family.supports(extension) || !problem.has(extension))
            && !(self.grouping == Grouping::Groups && family.separator().needs_single_pairs(problem))
    }

    /// The families whose needs shape the relaxations.
    fn counting<'s>(&'s self, problem: &'s Problem) -> impl Iterator<Item = &'s Family> {
        let counts = |family: &&Family| self.grouping == Grouping::AsAll || family.schedule() != Schedule::Never;
        self.families.iter().filter(counts).filter(|family| self.may_run(family, problem))
    }

    pub(super) fn need_single_pairs(&self, problem: &Problem) -> bool {
        self.grouping == Grouping::Pairs
            || self.counting(problem).any(|family| family.separator().needs_single_pairs(problem))
    }

    pub(super) fn need_trees(&self, problem: &Problem) -> bool {
        self.counting(problem).any(Family::uses_trees)
    }

    pub(super) fn need_orientation(&self) -> bool {
        self.families.iter().any(|family| family.needs_orientation() && family.schedule() != Schedule::Never)
    }
}
