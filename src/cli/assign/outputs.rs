//! What `gorg assign` and `gorg lines` print and write.

use std::path::{Path, PathBuf};

use serde_json::json;

use crate::cli::design_output::{appraisal_limits, check_extension, warn_of_estimates};
use crate::cli::exit::Exit;
use crate::cli::output::{print, print_object, summary, try_all};
use crate::io::summary::Summary;
use crate::io::{FORMAT, extension, object, write_text};
use crate::model::{Instance, Options, Result, Status};
use crate::planning::{Report, is_data_set};
use crate::plot;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
pub(in crate::cli) struct Outputs {
    /// Print one JSON object instead of a summary
    #[arg(long)]
    json: bool,
    /// Write a report page (.html), a .json, .csv, .xlsx, .geojson or .svg file, or a LinTim data set into a folder; may be repeated
    #[arg(short, long, value_name = "PATH")]
    output: Vec<PathBuf>,
}

impl Outputs {
    /// Refuses, before any work, an output that could not be written or that would change one of `inputs`.
    pub fn check(&self, instance: &Instance, has_lines: bool, inputs: &[PathBuf]) -> Result<()> {
        for path in &self.output {
            Report::check_output(path, has_lines, inputs)?;
            if !is_data_set(path) {
                check_extension(
                    path,
                    instance,
                    ".html, .json, .csv, .xlsx, .geojson or .svg, or in / for a LinTim data set",
                )?;
            }
        }
        Ok(())
    }

    /// Writes each output, and prints `report` as JSON or as a summary above `table`.
    pub fn report(&self, report: &Report<'_>, table: &str, limits: &Options) -> Result<()> {
        let written = try_all(self.output.iter().map(|path| write(report, path, limits)));
        print(if self.json { report.to_json() } else { summary(&report.keys()) + table }).and(written)
    }

    /// Says why there is no network to carry the demand.
    pub fn report_no_network(
        &self,
        instance: &Instance,
        status: Status,
        explanation: Option<String>,
        notices: Vec<String>,
    ) -> Result<Exit> {
        let notices = [instance.notices(), &notices].concat();
        let keys = json!({"format": FORMAT, "status": status, "explanation": explanation, "notices": notices});
        print_object(&object(keys), self.json)?;
        Ok(Exit::after(status, f64::INFINITY))
    }
}

fn write(report: &Report<'_>, path: &Path, limits: &Options) -> Result<()> {
    if is_data_set(path) || !["svg", "html"].contains(&extension(path).as_str()) {
        return report.write(path);
    }
    if report.warn_if_without_plan(path) {
        return Ok(());
    }
    let Report { instance, assignment, lines, .. } = *report;
    if extension(path) == "html" {
        let appraisal = instance.appraise(&assignment.network, &appraisal_limits(limits))?;
        warn_of_estimates([&appraisal]);
        let network = Summary { instance, design: &assignment.network, appraisal: Some(&appraisal), solution: None };
        return write_text(path, &plot::plan_page(report, network));
    }
    let svg = match lines {
        Some(_) => plot::line_map(instance, &report.running_lines(), instance.title())?,
        None => plot::design_map(instance, &assignment.network, &assignment.loads(), instance.title())?,
    };
    write_text(path, &svg)
}
