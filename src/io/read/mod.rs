//! Reads instances and designs.
//!
//! Reading has three layers, so that a kind of error is handled once: `io::text` decodes, `io::table` finds dialect,
//! columns and numbers, and `collector` checks stops and limits. One module per format sits on top.

mod collector;
mod coordinates;
mod design;
pub(super) mod folder;
pub(super) mod lintim;
pub(super) mod lintim_config;
pub(super) mod load;
mod lookalikes;
mod native;
pub(super) mod options;
mod tntp;
