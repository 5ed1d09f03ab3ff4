//! Prints results and writes them to files.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use serde_json::{Map, Value};

use crate::io::text::printable;
use crate::io::{self, SolutionFormat};
use crate::{Design, Error, Instance, Result, Solution};

/// A longer list of links would push the figures off the screen.
const LINKS_SHOWN: usize = 40;

#[derive(Debug, clap::Args)]
pub(super) struct OutputArgs {
    /// Print one JSON object instead of a summary
    #[arg(long, help_heading = "Output")]
    pub json: bool,
    /// Write the solution to a .json, .csv or .geojson file
    #[arg(short, long, value_name = "PATH", help_heading = "Output")]
    pub output: Option<PathBuf>,
}

impl OutputArgs {
    /// Refuses, before any work, an output that could not be written or that is one of `inputs`.
    pub fn check(&self, instance: &Instance, inputs: &[PathBuf]) -> Result<()> {
        let Some(path) = &self.output else { return Ok(()) };
        check_output(path, inputs)?;
        SolutionFormat::of(path, instance).map(drop)
    }
}

/// Prints `text` and ends its last line. A reader that has left, as `head` does, is no failure.
pub(super) fn print(text: impl AsRef<str>) -> Result<()> {
    let (text, mut out) = (text.as_ref(), std::io::stdout().lock());
    let ending = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
    match write!(out, "{text}{ending}").and_then(|()| out.flush()) {
        Err(source) if source.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Output { file: "standard output".into(), source })
        }
        _ => Ok(()),
    }
}

/// Refuses a `path` that cannot be written, or that is one of `inputs` under any name.
pub(super) fn check_output(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    // Comparing opens both files, which would wait forever on a named pipe.
    let is_same = |input: &&PathBuf| input.is_file() && same_file::is_same_file(path, input).unwrap_or(false);
    match inputs.iter().filter(|_| path.is_file()).find(is_same) {
        Some(input) => Err(Error::invalid(format!(
            "writing {} would overwrite the input {}; choose another name",
            path.display(),
            input.display()
        ))),
        None => io::check_writable(path),
    }
}

/// Prints `solution` as a summary or as JSON, and writes it to `output`.
///
/// `extra` holds further keys. The summary shows those that hold a number, a text or a flag.
pub(super) fn report_with(
    instance: &Instance,
    solution: &Solution,
    json: bool,
    output: Option<&Path>,
    extra: Map<String, Value>,
) -> Result<()> {
    let is_needed_whole = json || output.is_some();
    let mut object = if is_needed_whole { io::solution_json } else { io::solution_figures }(instance, solution);
    object.extend(extra);
    let design = solution.design.as_ref();
    // Either may fail, and the other must still save the result of a long solve.
    let written = output.map_or(Ok(()), |path| io::write_solution(path, instance, design, &object));
    let printed = print(if json {
        io::json_text(&object)
    } else {
        object.retain(|key, _| !matches!(key.as_str(), "objective" | "root_bound"));
        summary(&object) + &design.map_or(String::new(), |design| link_list(instance, design))
    });
    written.and(printed)
}

/// Prints `object` as JSON or as a [`summary`].
pub(super) fn print_object(object: &Map<String, Value>, json: bool) -> Result<()> {
    print(if json { io::json_text(object) } else { summary(object) })
}

/// One aligned line for each number, text and flag of `object`.
pub(super) fn summary(object: &Map<String, Value>) -> String {
    let shown = object.iter().filter(|(key, _)| *key != "format").filter_map(|(key, value)| {
        let text = match (key.as_str(), value) {
            (_, Value::String(text)) if !text.is_empty() => printable(text).into_owned(),
            (_, Value::Bool(flag)) => if *flag { "yes" } else { "no" }.to_owned(),
            ("gap", _) => format!("{:.4} %", 100.0 * value.as_f64()?),
            ("seconds", _) => format!("{:.3}", value.as_f64()?),
            ("maximum_detour", Value::Null) if object.get("building_cost")?.is_number() => {
                "infinite: some stops are not connected".to_owned()
            }
            _ => figure(value.as_f64()?),
        };
        Some((key.replace('_', " "), text))
    });
    let lines: Vec<(String, String)> = shown.collect();
    let width = lines.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    lines.iter().map(|(label, text)| format!("{label:width$}  {text}\n")).collect()
}

/// `value` to eleven significant digits, which hides the noise of summing.
pub(super) fn figure(value: f64) -> String {
    let rounded = format!("{value:.10e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-6..1e15).contains(&rounded.abs()) { format!("{rounded}") } else { format!("{rounded:e}") }
}

fn link_list(instance: &Instance, design: &Design) -> String {
    let count = design.links().count();
    let heading = format!("\n{count} of {} links", instance.links.len());
    if count > LINKS_SHOWN {
        return heading + "; --json or -o FILE lists them\n";
    }
    let stop = |index: usize| match &instance.stops[index] {
        crate::Stop { id, name: Some(name), .. } => format!("{} ({})", printable(name), printable(id)),
        unnamed => printable(&unnamed.id).into_owned(),
    };
    let links = design.links().map(|link| &instance.links[link]);
    let rows: Vec<_> = links.map(|link| (format!("{} – {}", stop(link.from), stop(link.to)), link)).collect();
    let width = rows.iter().map(|(ends, _)| ends.chars().count()).max().unwrap_or(0);
    let lines = rows.iter().map(|(ends, link)| {
        let price = if link.built {
            ", built".to_owned()
        } else if link.cost == link.length {
            String::new()
        } else {
            format!(", cost {}", figure(link.cost))
        };
        format!("  {ends:width$}  length {}{price}\n", figure(link.length))
    });
    heading + "\n" + &lines.collect::<String>()
}
