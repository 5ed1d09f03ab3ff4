//! What vehicles are counted on.

use super::assignment::Assignment;
use super::line::Line;
use super::loads::{Step, ends_of};
use crate::model::Instance;

/// A *track* is a link if every line serves both its directions alike, and otherwise one direction of a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tracks {
    Links,
    Steps,
}

impl Tracks {
    pub fn new(instance: &Instance, lines: &[Line]) -> Self {
        if instance.is_directed || !lines.iter().all(Line::returns_the_same_way) { Self::Steps } else { Self::Links }
    }

    pub fn of_step(self, step: Step) -> usize {
        if self == Self::Steps { step as usize } else { step as usize / 2 }
    }

    /// The step along `track`. For a link, it is the one in which that is listed.
    pub fn step(self, track: usize) -> Step {
        (if self == Self::Steps { track } else { 2 * track }) as Step
    }

    /// Each once, as in LinTim, however often a run passes it.
    pub fn of_line(self, instance: &Instance, line: &Line) -> Vec<usize> {
        let mut tracks: Vec<usize> = line.steps(instance).into_iter().map(|step| self.of_step(step)).collect();
        tracks.sort_unstable();
        tracks.dedup();
        tracks
    }

    /// The lower frequency of each track.
    pub fn needs(self, assignment: &Assignment) -> Vec<u64> {
        match self {
            Self::Links => assignment.lower_frequencies(),
            Self::Steps => assignment.links.iter().flat_map(|link| link.lower_frequency_by_direction).collect(),
        }
    }

    pub fn describe(self, instance: &Instance, track: usize) -> String {
        let [from, to] = ends_of(instance, self.step(track)).map(|stop| &instance.stops[stop].id);
        format!("the link from {from} to {to}")
    }
}
