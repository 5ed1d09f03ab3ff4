//! Reads instances and designs, generates instances, and writes results.
//!
//! The functions are methods of what they read or write: [`Instance::read`](crate::Instance::read),
//! [`Instance::write`](crate::Instance::write), [`Design::read_with`](crate::Design::read_with) and
//! [`Solution::write`](crate::Solution::write). Each file is written completely or not at all.
//!
//! ```
//! use gorg::io::{DemandNeed, ReadOptions};
//!
//! let folder = tempfile::tempdir()?;
//! std::fs::write(folder.path().join("links.csv"), "from;to;walk\nMill;Market;2,5\n")?;
//! let mut options = ReadOptions::default();
//! options.columns.push("length=walk".parse()?);
//! options.demand_need = DemandNeed::Optional;
//! assert_eq!(gorg::Instance::read(folder.path(), &options)?.total_cost(), 2.5);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(crate) mod escape;
mod files;
mod foreign;
pub(crate) mod generate;
#[cfg(feature = "gis")]
mod gis;
mod json;
#[cfg(not(feature = "gis"))]
mod no_gis;
mod read;
pub(crate) mod table;
pub(crate) mod text;
#[cfg(feature = "gis")]
mod timetable;
mod write;

pub(crate) use files::extension;
#[cfg(feature = "gis")]
#[doc(hidden)]
pub use gis::host;
pub(crate) use json::{FORMAT, Object, json_text, object, read_json};
pub(crate) use read::design::LinkFinder;
pub(crate) use read::lintim::open_lintim_file;
pub(crate) use read::lintim_config::LOCAL_SETTINGS;
pub use read::locate::instance_files;
pub use read::options::{DemandNeed, LengthFrom, ReadOptions};
pub use table::Decimal;
pub use table::columns::NamedColumn;
pub use text::CodePage;
pub(crate) use write::appraisal::{appraisal_json, no_appraisal_json};
pub use write::atomic::write_text;
pub(crate) use write::atomic::{scratch_beside, write_atomically};
pub(crate) use write::design::{edges_json, push_direction_columns};
pub(crate) use write::frontier::frontier_text;
pub use write::frontier::{frontier_csv, frontier_json, write_frontier_workbook};
pub(crate) use write::geojson::{Geographer, feature_collection};
pub(crate) use write::instance::native_files;
pub use write::overwrite::check_output;
pub(crate) use write::overwrite::{check_new_files, check_replaceable, is_same_file};
pub(crate) use write::provenance::provenance;
pub(crate) use write::quality::NEGLIGIBLE_GAP;
pub(crate) use write::solution::{
    SolutionDetails, SolutionFigures, SolutionFormat, SolutionRecord, evaluation_json, read_progress, solution_json,
    title_and_units, warn_of_no_design, write_solution,
};
pub use write::summary::Summary;
pub(crate) use write::workbook::write_workbook;
pub(crate) use write::{summary, tabular};
#[cfg(not(feature = "gis"))]
use {no_gis as gis, no_gis as timetable};
