//! The arguments that say what is logged, printed and written.

use std::path::PathBuf;

#[derive(Debug, clap::Args)]
pub(crate) struct LogArgs {
    /// Log warnings only
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// Log each step of the search too, with its figures
    #[arg(short, long, global = true, conflicts_with = "quiet")]
    pub verbose: bool,
}

#[derive(Debug, clap::Args)]
pub(crate) struct OutputArgs {
    /// Print one JSON object instead of a summary
    #[arg(long, help_heading = "Output")]
    pub json: bool,
    /// Write a report page (.html), the design (.json, .csv, .xlsx, .geojson or .gpkg) or its map (.svg); may be repeated
    #[arg(short, long, value_name = "PATH", help_heading = "Output")]
    pub output: Vec<PathBuf>,
    /// Write each pair's travel today and with the design to this .csv file
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub pairs: Option<PathBuf>,
    /// Also print the status, the bound and other figures, and what each cut family and heuristic did
    #[arg(long, help_heading = "Output")]
    pub statistics: bool,
    /// Do not work out what each new link is worth, which takes minutes at 100,000 stops
    #[arg(long, help_heading = "Output")]
    pub no_losses: bool,
}

impl OutputArgs {
    /// All that are to be written.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.output.iter().chain(&self.pairs)
    }
}
