//! Prints results and writes them to files.

use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::time::Instant;

use serde_json::{Value, json};

use crate::io::text::printable;
use crate::io::{self, Object, SolutionFigures, SolutionFormat, check_output, object};
use crate::model::numbers::figure;
use crate::model::{Design, Error, Instance, Result, Solution, Stop};

/// A longer list of links would push the figures off the screen.
pub(super) const MAX_LINKS_SHOWN: usize = 40;
/// A summary leaves these out.
const KEYS_FOR_PROGRAMS: [&str; 3] = ["format", "objective", "root_bound"];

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

    /// Prints `solution` as a summary or as JSON, and writes it to the output file. `extra` holds further keys.
    ///
    /// The time since `solved_at` counts among its seconds, since the user has waited for that too.
    pub fn report(&self, instance: &Instance, solution: &Solution, solved_at: Instant, extra: Object) -> Result<()> {
        let needs_all_keys = self.json || self.output.is_some();
        let mut keys = if needs_all_keys {
            io::solution_json(instance, solution)
        } else {
            object(json!(SolutionFigures::new(instance, solution)))
        };
        keys["seconds"] = json!(solution.seconds + solved_at.elapsed().as_secs_f64());
        keys.extend(extra);
        let design = solution.design.as_ref();
        // Either may fail, and the other must still save the result of a long solve.
        let written = self.output.as_ref().map_or(Ok(()), |path| io::write_solution(path, instance, design, &keys));
        let links = || design.map_or(String::new(), |design| link_list(instance, design));
        let printed = print(if self.json { io::json_text(&keys) } else { summary(&keys) + &links() });
        written.and(printed)
    }
}

/// Prints `text` and ends its last line. A reader that has left, as `head` does, is no failure.
pub(super) fn print(text: impl AsRef<str>) -> Result<()> {
    let text = text.as_ref();
    let mut out = std::io::stdout().lock();
    let ending = if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
    match write!(out, "{text}{ending}").and_then(|()| out.flush()) {
        Err(source) if source.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Output { file: "standard output".into(), source })
        }
        _ => Ok(()),
    }
}

/// Prints `keys` as JSON or as a [`summary`].
pub(super) fn print_object(keys: &Object, json: bool) -> Result<()> {
    print(if json { io::json_text(keys) } else { summary(keys) })
}

/// One aligned line for each number, text and flag of `object`.
pub(super) fn summary(object: &Object) -> String {
    let shown =
        object.iter().filter(|(key, _)| !KEYS_FOR_PROGRAMS.contains(&key.as_str())).filter_map(|(key, value)| {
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

fn link_list(instance: &Instance, design: &Design) -> String {
    let count = design.links().count();
    let heading = format!("\n{count} of {} links", instance.links.len());
    if count > MAX_LINKS_SHOWN {
        return heading + "; --json or -o FILE lists them\n";
    }
    let stop = |index: usize| match &instance.stops[index] {
        Stop { id, name: Some(name), .. } => format!("{} ({})", printable(name), printable(id)),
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
