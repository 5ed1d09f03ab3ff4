//! Reads and writes files.
//!
//! Reading has three layers, so that a kind of fault is mended once: [`text`] decodes, [`table`] finds dialect, columns
//! and numbers, and `collector` checks stops and limits. One file per format sits on top.

mod atomic;
mod collector;
mod design;
mod folder;
mod lintim;
mod lintim_config;
mod load;
mod native;
mod solution;
pub(crate) mod table;
pub(crate) mod text;
mod tntp;

pub(crate) use atomic::{check_writable, write_atomically};
pub(crate) use design::{read_design, read_design_with, read_json, read_progress};
pub(crate) use load::{DemandNeed, ReadOptions, input_files};
pub(crate) use native::{native_files, write_native};
pub(crate) use solution::{
    FORMAT, SolutionFormat, edges_json, json_text, object, solution_figures, solution_json, write_solution,
};
