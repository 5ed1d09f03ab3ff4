//! Prints text, and the keys of a result as JSON or as aligned lines.

use std::io::{ErrorKind, Write};

use serde_json::Value;

use crate::io::escape::printable;
use crate::io::{self, Object};
use crate::model::numbers::figure;
use crate::model::phrases::listed;
use crate::model::{Error, Result};

/// A summary leaves these out.
const KEYS_FOR_PROGRAMS: [&str; 3] = ["format", "objective", "root_bound"];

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

/// One aligned line for each number, text and flag of `object`, and for its rules.
pub(super) fn summary(object: &Object) -> String {
    let shown =
        object.iter().filter(|(key, _)| !KEYS_FOR_PROGRAMS.contains(&key.as_str())).filter_map(|(key, value)| {
            let text = match (key.as_str(), value) {
                ("objective_value", _) if !object.contains_key("price") => return None,
                (_, Value::String(text)) if !text.is_empty() => printable(text).into_owned(),
                ("rules", Value::Array(rules)) => {
                    printable(&listed(&rules.iter().filter_map(Value::as_str).collect::<Vec<_>>())).into_owned()
                }
                (_, Value::Bool(flag)) => if *flag { "yes" } else { "no" }.to_owned(),
                ("gap", _) => format!("{:.4} %", 100.0 * value.as_f64()?),
                ("seconds", _) => format!("{:.3}", value.as_f64()?),
                ("maximum_detour", Value::Null) if object.get("building_cost")?.is_number() => {
                    "infinite: some stops are not connected".to_owned()
                }
                _ => figure(value.as_f64()?),
            };
            Some((key.replace("built_links", "existing_links").replace('_', " "), text))
        });
    let lines: Vec<(String, String)> = shown.collect();
    let width = lines.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    lines.iter().map(|(label, text)| format!("{label:width$}  {text}\n")).collect()
}

/// Reports the first failure among `results`, all of which are worked out: one output that fails must lose no other.
pub(super) fn try_all(results: impl IntoIterator<Item = Result<()>>) -> Result<()> {
    results.into_iter().collect::<Vec<_>>().into_iter().collect()
}
