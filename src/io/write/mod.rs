//! Writes instances and results, and puts a design into sentences and tables.

mod alternatives;
pub(super) mod appraisal;
pub(super) mod atomic;
pub(super) mod design;
pub(super) mod frontier;
mod gains;
pub(super) mod geojson;
pub(super) mod instance;
pub(super) mod overwrite;
pub(super) mod provenance;
pub(super) mod quality;
mod schedule;
pub(super) mod solution;
pub(crate) mod summary;
pub(crate) mod tabular;
mod timetable;
mod to_build;
pub(super) mod workbook;
