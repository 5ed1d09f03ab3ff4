//! Reads instances and designs.
//!
//! Reading has three layers, so that a kind of error is handled once: `io::text` decodes, `io::table` finds dialect,
//! columns and numbers, and `collector` checks stops and limits. One module per format sits on top.

pub(super) mod collector;
mod coordinates;
mod design;
pub(super) mod folder;
pub(super) mod link_columns;
pub(super) mod lintim;
pub(super) mod lintim_config;
pub(super) mod load;
mod lookalikes;
mod maps;
mod native;
pub(super) mod options;
pub(super) mod places;
mod tntp;
