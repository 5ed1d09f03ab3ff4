//! Checks, audits and measures cut families of your own, in one call.
//!
//! ```
//! # fn run(family: gorg::cuts::Family) -> gorg::Result<()> {
//! let findings = gorg::lab::examine(&[family], "suite.toml", &Default::default())?;
//! println!("{findings}");
//! # Ok(()) }
//! ```

// A suite lists runs, each run leaves a record, and reports are made from records alone.
pub(crate) mod ablation;
mod campaign;
mod examine;
mod interval;
mod machine;
mod means;
mod process;
mod record;
mod report;
mod runs;
mod statistics;
pub(crate) mod study;
mod suite;
#[cfg(test)]
mod tests;

pub(crate) use campaign::Campaign;
pub use examine::{Findings, LabOptions, examine};
pub(crate) use machine::{Host, set_host};
pub(crate) use record::{read_records, record_files};
pub(crate) use report::{Report, comparison, write_report_files};
pub(crate) use statistics::Results;
pub(crate) use suite::Suite;

/// Reads `path` as a suite or, if it ends in `.jsonl`, as records. The fuzz target calls this.
#[doc(hidden)]
pub fn read_benchmark_file(path: &std::path::Path) -> crate::model::Result<()> {
    if crate::io::extension(path) == "jsonl" {
        record::read(path).map(drop)
    } else {
        suite::Suite::read(path).map(drop)
    }
}
