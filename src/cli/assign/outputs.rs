//! The files that `gorg assign` and `gorg lines` write.

use std::path::{Path, PathBuf};

use crate::cli::output::check_output;
use crate::io::{self, SolutionFormat};
use crate::planning::report::{self, Planned};
use crate::planning::{Assignment, data_set};
use crate::{Error, Instance, Result, plot};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
pub(in crate::cli) struct Outputs {
    /// Print one JSON object instead of a summary
    #[arg(long)]
    pub json: bool,
    /// Write a .json, .csv, .geojson or .svg file, or a LinTim data set into a folder; may be repeated
    #[arg(short, long, value_name = "PATH")]
    output: Vec<PathBuf>,
}

enum Kind {
    DataSet,
    Map,
    Table(SolutionFormat),
}

fn kind(path: &Path, instance: &Instance) -> Result<Kind> {
    let is_folder = path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator);
    match path.extension().filter(|_| !is_folder).map(|found| found.to_string_lossy().to_lowercase()).as_deref() {
        None => Ok(Kind::DataSet),
        Some("svg") => Ok(Kind::Map),
        Some("json" | "csv" | "geojson") => SolutionFormat::of(path, instance).map(Kind::Table),
        Some(_) => Err(Error::invalid(format!(
            "cannot write {}: end the name in .json, .csv, .geojson or .svg, or in / for a LinTim data set",
            path.display()
        ))),
    }
}

/// Refuses `files` in a folder that may not exist yet, if one of them cannot be written or is one of `inputs`.
pub(in crate::cli) fn check_new_files(files: &[PathBuf], inputs: &[PathBuf]) -> Result<()> {
    files.iter().try_for_each(|file| {
        // What can be tried without creating anything is the outermost missing part of the path.
        let missing = file.ancestors().take_while(|part| !part.as_os_str().is_empty() && !part.exists()).last();
        check_output(&missing.unwrap_or(file).components().collect::<PathBuf>(), inputs)
    })
}

impl Outputs {
    /// Refuses, before any work, an output that could not be written or that would change one of `inputs`.
    pub fn check(&self, instance: &Instance, inputs: &[PathBuf], with_lines: bool) -> Result<()> {
        self.output.iter().try_for_each(|path| {
            if !matches!(kind(path, instance)?, Kind::DataSet) {
                return check_output(path, inputs);
            }
            check_new_files(&data_set::files(path, with_lines), inputs)?;
            // A folder with a `basis` is read as a data set, so one there would hide the files beside it.
            let holds = |input: &PathBuf| {
                input.canonicalize().ok().is_some_and(|input| input.parent() == path.canonicalize().ok().as_deref())
            };
            match inputs.first().filter(|links| holds(links)) {
                Some(input) => Err(Error::invalid(format!(
                    "a data set in {} would hide the input {}; choose another folder",
                    path.display(),
                    input.display()
                ))),
                None => Ok(()),
            }
        })
    }

    /// Tries every output, so that one failure loses no other. Only JSON can say that there is no plan.
    pub fn write(
        &self,
        instance: &Instance,
        method: &str,
        assignment: &Assignment,
        planned: Option<&Planned<'_>>,
    ) -> Result<()> {
        let write_one = |path: &PathBuf| {
            let text = match kind(path, instance)? {
                Kind::Table(SolutionFormat::Json) => {
                    io::json_text(&report::json(instance, method, assignment, planned))
                }
                _ if planned.is_some_and(|planned| !planned.plan.exists()) => {
                    tracing::warn!("there is no line plan, so {} was not written", path.display());
                    return Ok(());
                }
                Kind::Table(SolutionFormat::Csv) => report::csv(instance, assignment, planned),
                Kind::Table(SolutionFormat::GeoJson) => io::json_text(&report::geojson(instance, assignment, planned)),
                Kind::DataSet => return data_set::write(path, instance, assignment, planned),
                Kind::Map => match planned {
                    Some(planned) => plot::line_map(instance, &planned.drawn(), &instance.name),
                    None => {
                        let loads: Vec<f64> = assignment.links.iter().map(|link| link.load).collect();
                        plot::design_map(instance, &assignment.network, &loads, &instance.name)
                    }
                },
            };
            io::write_atomically(path, |out| out.write_all(text.as_bytes()))
        };
        self.output.iter().map(write_one).collect::<Vec<_>>().into_iter().collect()
    }
}
