//! What a solve finds: a design, its measures and appraisal, and the proof of how good it is.

pub(super) mod alternative;
pub(super) mod appraisal;
pub(super) mod design;
pub(super) mod frontier;
pub(super) mod gains;
pub(super) mod measures;
pub(super) mod progress;
pub(super) mod proof;
pub(super) mod relaxation;
pub(super) mod schedule;
pub(super) mod solution;
mod streets;
mod worth;
