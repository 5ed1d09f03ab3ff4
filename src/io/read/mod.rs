//! Reads instances and designs.
//!
//! Reading has three layers, so that a kind of error is handled once: `io::text` decodes, `io::table` finds dialect,
//! columns and numbers, and `collector` checks stops and limits. One module per format sits on top.

pub(super) mod collector;
mod coordinates;
pub(super) mod design;
pub(super) mod direction_columns;
pub(super) mod folder;
pub(super) mod link_columns;
pub(super) mod lintim;
pub(super) mod lintim_config;
mod load;
pub(super) mod locate;
pub(super) mod lookalikes;
mod maps;
mod native;
pub(super) mod options;
pub(super) mod osm_tags;
pub(super) mod places;
mod project_names;
pub(super) mod purpose;
mod tntp;
pub(super) mod units;
pub(super) mod uses;
mod workbook;
