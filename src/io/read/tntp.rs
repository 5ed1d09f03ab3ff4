//! The TNTP format of Transportation Networks for Research: `*_net.tntp`, `*_trips.tntp` and `*_node.tntp`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::collector::{Checked, Collector, Repeats};
use super::folder::{Files, Folder, file_name, prefix_of};
use super::native;
use super::options::LengthFrom;
use crate::io::escape::quoted;
use crate::io::files::extension;
use crate::io::table::out_of_range;
use crate::io::text::TextFile;
use crate::model::directions::Stated;
use crate::model::limits::MAX_VALUE;
use crate::model::option_names::{option, option_set_to};
use crate::model::{Instance, Link, Position, Result};

const NET_WORDS: [&str; 2] = ["net", "network"];
const EXTENSIONS: [&str; 2] = ["tntp", "txt"];
/// Declared totals are rounded, some to six digits.
const TOTAL_TOLERANCE: f64 = 1e-4;

/// The files, if `file` is given or `folder` has a net file.
///
/// Words may follow `net` or `network` in its name, as in `Town_network_2020.tntp`, if the folder has `nothing_else`.
pub(crate) fn locate(folder: &Folder, file: Option<&Path>, nothing_else: bool) -> Result<Option<Files>> {
    const REMEDY: &str = "name the file instead of its folder";
    let net = match file {
        Some(file) => Some(file.to_owned()),
        None => match folder.find("", &["net"], &["tntp"], REMEDY)? {
            None if nothing_else => folder.the_only(net_candidates(folder), REMEDY)?,
            found => found,
        },
    };
    let Some(links) = net else { return Ok(None) };
    let prefix = prefix_of(&links, &["net"]).unwrap_or_default();
    let name = file_name(&links).to_lowercase();
    let mut files = Files::of_links(links);
    let mut companion = |words: &[&str]| -> Result<Option<PathBuf>> {
        let remedy = format!("call the right one {prefix}{}.tntp", words[0]);
        let namesake = split_at_word(&name, &NET_WORDS)
            .and_then(|(before, after)| words.iter().find_map(|word| folder.named(&format!("{before}{word}{after}"))));
        let found = match namesake {
            Some(file) => Some(file),
            None => match folder.find(&prefix, words, &EXTENSIONS, &remedy)? {
                None => folder.the_only(with_word(folder, words), &remedy)?,
                found => found,
            },
        };
        files.pass_over(found.clone(), folder.candidates(&prefix, words, &EXTENSIONS));
        Ok(found)
    };
    let (demand, stops) = (companion(&["trips"])?, companion(&["node", "nodes"])?);
    Ok(Some(Files { demand, stops, ..files }))
}

pub(crate) fn net_candidates(folder: &Folder) -> Vec<PathBuf> {
    with_word(folder, &NET_WORDS)
}

/// The TNTP files that have one of `words` in their name.
fn with_word(folder: &Folder, words: &[&str]) -> Vec<PathBuf> {
    let fits = |name: &str| name.ends_with(".tntp") && split_at_word(name, words).is_some();
    folder.files().filter(|(name, _)| fits(name)).map(|(_, file)| file.clone()).collect()
}

/// What `name` has before and after one of `words`, where no letter touches that word.
fn split_at_word<'a>(name: &'a str, words: &[&str]) -> Option<(&'a str, &'a str)> {
    let splits = words.iter().flat_map(|word| name.rmatch_indices(word));
    splits
        .map(|(at, word)| (&name[..at], &name[at + word.len()..]))
        .find(|(before, after)| !before.ends_with(char::is_alphabetic) && !after.starts_with(char::is_alphabetic))
}

pub(crate) fn read(mut collector: Collector, files: &Files) -> Result<Instance> {
    collector.builder.directed();
    let net = collector.open(&files.links)?;
    let metadata = read_net(&mut collector, &net)?;
    if let Some(path) = &files.stops {
        read_nodes(&mut collector, path)?;
    }
    match &files.demand {
        Some(path) if native::reads(path) || extension(path) == "csv" => native::read_demand(&mut collector, files)?,
        Some(path) => read_trips(&mut collector, path)?,
        None => {}
    }
    if let Some((_, first)) = metadata.number("FIRST THRU NODE")? {
        close_zones(&mut collector, first);
    }
    collector.finish(Repeats::AddUp)
}

/// No route passes through a node below the first thru node, unless the user allows it.
fn close_zones(collector: &mut Collector, first_thru_node: f64) {
    let stops = collector.builder.instance.stops.iter_mut();
    let zones: Vec<_> =
        stops.filter(|stop| stop.id.parse::<f64>().is_ok_and(|number| number < first_thru_node)).collect();
    if zones.is_empty() {
        return;
    }
    let rule = format!("FIRST THRU NODE {first_thru_node} forbids routes through {} zone(s)", zones.len());
    if collector.options.through_zones {
        return collector.notice(format!("{rule}; they are allowed here"));
    }
    for zone in zones {
        zone.pass_through = false;
    }
    collector.notice(format!("{rule}; {} allows them", option("through_zones")));
}

/// The `<KEY> value` lines of a file.
struct Metadata<'a> {
    file: &'a TextFile,
    entries: HashMap<String, (usize, &'a str)>,
}

impl<'a> Metadata<'a> {
    /// Collects the metadata, and calls `visit` with every other line that is not empty or a comment.
    fn read(file: &'a TextFile, mut visit: impl FnMut(&str) -> Checked<()>) -> Result<Self> {
        file.check_line_lengths()?;
        let is_padding = |letter: char| letter.is_whitespace() || matches!(letter, ';' | ',' | '"');
        let mut entries = HashMap::new();
        for (line, text) in file.lines() {
            let text = text.trim_start_matches(is_padding);
            if let Some((key, value)) = text.strip_prefix('<').and_then(|rest| rest.split_once('>')) {
                entries.insert(key.trim().to_uppercase(), (line, value.trim_matches(is_padding)));
            } else if let Some(row) = text.split('~').next().filter(|row| !row.is_empty()) {
                visit(row).map_err(|reason| file.error_at(line, reason))?;
            }
        }
        Ok(Self { file, entries })
    }

    /// The line and the value of `key`.
    fn number(&self, key: &str) -> Result<Option<(usize, f64)>> {
        let parsed = self.entries.get(key).map(|&(line, text)| {
            amount(text, key).map(|value| (line, value)).map_err(|reason| self.file.error_at(line, reason))
        });
        parsed.transpose()
    }
}

/// The values of a row. Two tabs in a row enclose an empty value, which must not shift the later ones.
fn values(row: &str) -> Vec<&str> {
    let row = row.trim_end().trim_end_matches(';').trim_end();
    let by_tabs: Vec<&str> = row.split('\t').map(str::trim).collect();
    let by_blanks: Vec<&str> = row.split_whitespace().collect();
    const NET_COLUMNS: usize = 10;
    if by_tabs.len() == NET_COLUMNS && by_blanks.len() < NET_COLUMNS { by_tabs } else { by_blanks }
}

fn node(text: &str) -> Checked<String> {
    let number =
        text.trim().parse::<u64>().map_err(|_| format!("the node {} is no whole number", quoted(text.trim())))?;
    Ok(number.to_string())
}

fn amount(text: &str, what: &str) -> Checked<f64> {
    let value = text.parse::<f64>().ok().filter(|value| (0.0..=MAX_VALUE).contains(value));
    value.map(f64::abs).ok_or_else(|| out_of_range(what, text) + ", with a decimal point")
}

fn is_origin(row: &str) -> bool {
    row.get(..6).is_some_and(|word| word.eq_ignore_ascii_case("origin"))
}

fn read_net<'a>(collector: &mut Collector, file: &'a TextFile) -> Result<Metadata<'a>> {
    let (column, what, other) = match collector.options.length_from {
        LengthFrom::Length => (3, "length", "time"),
        LengthFrom::Time => (4, "free-flow time", "length"),
    };
    let other = option_set_to("length_from", other);
    collector.notice(format!("lengths are the {what} column of {}; {other} takes the other", file.name()));
    let metadata = Metadata::read(file, |row| {
        if is_origin(row) {
            return Err("this is a trips file, where the net file is expected; are the two swapped?".to_owned());
        }
        let values = values(row);
        if values.len() <= column {
            return Err(format!("the row {} has no {what}; give tail, head, capacity, length and time", quoted(row)));
        }
        let from = collector.any_stop(&node(values[0])?)?;
        let to = collector.any_stop(&node(values[1])?)?;
        let length = amount(values[column], what).map_err(|reason| format!("{reason}, or try {other}"))?;
        collector.row(Link { from, to, ..Link::of_length(length) }, Stated::Nothing)
    })?;
    let found = collector.builder.instance.links.len();
    if found == 0 {
        return Err(file.error("the file lists no link"));
    }
    if let Some((_, declared)) = metadata.number("NUMBER OF LINKS")?.filter(|&(_, declared)| declared != found as f64) {
        collector.notice(format!("{} declares {declared} links but lists {found}; is it complete?", file.name()));
    }
    Ok(metadata)
}

fn read_trips(collector: &mut Collector, path: &Path) -> Result<()> {
    let file = collector.open(path)?;
    let mut origin = None;
    let mut total = 0.0;
    let metadata = Metadata::read(&file, |mut row| {
        if is_origin(row) {
            let rest = row[6..].trim_start();
            let (id, items) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
            origin = Some(node(id)?);
            row = items;
        }
        for item in row.split(';').map(str::trim).filter(|item| !item.is_empty()) {
            let (Some(origin), Some((destination, flow))) =
                (&origin, item.split_once(':').or_else(|| item.split_once(',')))
            else {
                return Err(format!("expected 'Origin N' and then 'destination : flow;', but found {}", quoted(item)));
            };
            let destination = node(destination)?;
            let flow = amount(flow.trim(), "flow")?;
            total += flow;
            if flow > 0.0 {
                collector.trip(collector.known_stop(origin)?, collector.known_stop(&destination)?, flow)?;
            }
        }
        Ok(())
    })?;
    if let Some((_, declared)) = metadata.number("TOTAL OD FLOW")?
        && (declared - total).abs() > TOTAL_TOLERANCE * declared
    {
        collector.notice(format!("{} declares a flow of {declared} but lists {total}; is it complete?", file.name()));
    }
    Ok(())
}

/// Gives the stops their positions. A node without links is no stop.
fn read_nodes(collector: &mut Collector, path: &Path) -> Result<()> {
    let file = collector.open(path)?;
    let mut is_first = true;
    let coordinate = |text: &str| text.parse::<f64>().ok().filter(|value| value.is_finite());
    Metadata::read(&file, |row| {
        if std::mem::take(&mut is_first) && row.starts_with(char::is_alphabetic) {
            return Ok(());
        }
        let placed = match values(row)[..] {
            [id, x, y, ..] => coordinate(x).zip(coordinate(y)).map(|(x, y)| (id, Position { x, y })),
            _ => None,
        };
        let (id, position) = placed.ok_or_else(|| format!("expected a node, x and y, but found {}", quoted(row)))?;
        if let Some(stop) = collector.builder.find(&node(id)?) {
            collector.builder.instance.stops[stop].position = Some(position);
        }
        Ok(())
    })
    .map(drop)
}
