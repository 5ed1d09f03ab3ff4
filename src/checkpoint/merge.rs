//! Puts the parts of a split search together again. This needs no instance.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};
use tracing::info;

use super::digest::Digest;
use super::file::{self, Checkpoint, Head, sealed};
use super::parts::{Split, ranges};
use super::run::CLOSED_TOO_EARLY;
use super::search::Search;
use crate::io::object;
use crate::search::LEAST_GAP;
use crate::solution::relative_gap;
use crate::{Error, Result, Status};

/// What the parts say about the whole problem.
pub(crate) struct Merged {
    pub status: Status,
    pub has_design: bool,
    /// Whether every part is present and finished.
    pub is_complete: bool,
    /// A name for the checkpoint of the remaining work. It differs from split to split, so that it never replaces the
    /// checkpoint that these parts are reading.
    pub default_name: PathBuf,
    solution: Map<String, Value>,
    about_parts: Map<String, Value>,
    head: Head,
    remaining: Search,
}

impl Merged {
    /// The keys of a solution, and those about the parts.
    pub fn json(&self) -> Map<String, Value> {
        self.solution.clone().into_iter().chain(self.about_parts.clone()).collect()
    }

    /// Writes the remaining work as the checkpoint of a whole search.
    pub fn save(&self, path: &Path) -> Result<()> {
        file::write(path, &sealed(self.solution.clone(), &self.head, &self.remaining))
    }
}

/// Merges results and checkpoints of parts. The checkpoint that was split may be among them.
pub(crate) fn merge(paths: &[PathBuf]) -> Result<Merged> {
    let mut pile = Pile::new(paths.first().ok_or_else(|| Error::invalid("name the results of the parts"))?)?;
    paths[1..].iter().try_for_each(|path| pile.add(Checkpoint::read(path)?))?;
    let count = pile.count.ok_or_else(|| {
        Error::in_file(&pile.first, "this is no part of a split search; give the files that --shard wrote")
    })?;
    Ok(pile.merged(count))
}

/// What is kept of a part. Each file also holds the whole split, which is too much to keep for all.
struct Progress {
    search: Search,
    nodes: u64,
    seconds: f64,
}

impl Progress {
    /// Any copy of a part covers all of it, so one is enough: a finished one, or else that of the best bound.
    fn is_ahead_of(&self, other: &Self) -> bool {
        let rank = |copy: &Self| (copy.search.is_finished(), copy.search.bound(), copy.nodes);
        rank(self) > rank(other)
    }
}

/// The files read so far, all of one split.
struct Pile {
    first: PathBuf,
    split: Split,
    count: Option<usize>,
    parts: BTreeMap<usize, Progress>,
    /// The file with the best design.
    best: Checkpoint,
    /// The least gap that any part was asked for.
    gap: Option<f64>,
}

impl Pile {
    fn new(path: &Path) -> Result<Self> {
        let first = Checkpoint::read(path)?;
        let (split, parts) = (first.as_split(), BTreeMap::new());
        let mut pile = Self { first: path.to_owned(), split, count: None, parts, best: first.clone(), gap: None };
        pile.add(first)?;
        Ok(pile)
    }

    fn add(&mut self, file: Checkpoint) -> Result<()> {
        let (first, count) = (self.first.display(), file.head.part.map(|part| part.count).or(file.head.split_into));
        let differences = file.head.problem.differences(&self.best.head.problem).join("; ");
        if !differences.is_empty() {
            return Err(Error::in_file(&file.path, format!("this is of another problem than {first}: {differences}")));
        }
        if *file.whole_search() != self.split.search || count.zip(self.count).is_some_and(|(a, b)| a != b) {
            let reason = format!("this is not of the same split as {first}; merge the parts of one split at a time");
            return Err(Error::in_file(&file.path, reason));
        }
        self.count = self.count.or(count);
        if let Some(part) = file.head.part {
            self.gap = Some(self.gap.unwrap_or(f64::INFINITY).min(file.head.requested_gap));
            let copy =
                Progress { search: file.search.clone(), nodes: file.figures.nodes, seconds: file.figures.seconds };
            if self.parts.get(&part.number).is_none_or(|known| copy.is_ahead_of(known)) {
                self.parts.insert(part.number, copy);
            }
        }
        if file.value() < self.best.value() {
            self.best = file;
        }
        Ok(())
    }

    fn merged(self, count: usize) -> Merged {
        let Self { split, parts, best, .. } = self;
        let missing: Vec<usize> = (1..=count).filter(|number| !parts.contains_key(number)).collect();
        let unfinished: Vec<usize> =
            parts.iter().filter(|(_, part)| !part.search.is_finished()).map(|(&number, _)| number).collect();
        let is_complete = missing.is_empty() && unfinished.is_empty();
        let untouched = split.share_of(count, |number| !parts.contains_key(&number));
        let remaining = Search::union(&parts.values().map(|part| &part.search).chain([&untouched]).collect::<Vec<_>>());
        info!(
            "{} of {count} part(s) finished, {} node(s) open",
            parts.len() - unfinished.len(),
            remaining.open_count()
        );

        let (value, requested_gap) = (best.value(), self.gap.unwrap_or(best.head.requested_gap));
        let bound = remaining.bound().min(value);
        let gap = relative_gap(value, bound);
        let (status, explanation) = match (is_complete, value.is_finite()) {
            (true, true) if gap <= requested_gap.max(2.0 * LEAST_GAP) => (Status::Optimal, None),
            (true, false) if bound.is_infinite() => (Status::Infeasible, Some("no part holds a design".to_owned())),
            (_, has_design) => {
                let explanation =
                    if is_complete { CLOSED_TOO_EARLY.to_owned() } else { lacking(&missing, &unfinished) };
                (if has_design { Status::Feasible } else { Status::Interrupted }, Some(explanation))
            }
        };
        let mut solution = best.solution;
        solution.extend(object([
            ("status", json!(status)),
            ("lower_bound", json!(bound)),
            ("gap", json!(gap)),
            ("seconds", json!(parts.values().fold(split.seconds, |sum, part| sum + part.seconds))),
            ("nodes", json!(parts.values().fold(split.nodes, |sum, part| sum.saturating_add(part.nodes)))),
            ("explanation", json!(explanation)),
        ]));
        let about_parts = object([
            // The parts ran side by side, so there is no one history. Their own results have their statistics.
            ("progress", json!([{ "seconds": solution["seconds"], "lower_bound": bound, "best": value }])),
            ("cut_families", json!([])),
            ("heuristics", json!([])),
            ("parts", json!(count)),
            ("missing_parts", json!(missing)),
            ("unfinished_parts", json!(unfinished)),
            ("split_seconds", json!(split.seconds)),
            ("longest_part_seconds", json!(parts.values().map(|part| part.seconds).fold(0.0, f64::max))),
        ]);
        let digest = Digest::of(&json!([best.head.problem, split.search, count]));
        Merged {
            status,
            has_design: value.is_finite(),
            is_complete,
            default_name: format!("remaining-{}.checkpoint", &digest[..8]).into(),
            solution,
            about_parts,
            head: Head { requested_gap, split_into: None, part: None, split: None, ..best.head },
            remaining,
        }
    }
}

fn lacking(missing: &[usize], unfinished: &[usize]) -> String {
    let lists = [("missing", missing), ("unfinished", unfinished)].into_iter().filter(|(_, list)| !list.is_empty());
    lists.map(|(state, list)| format!("{state} parts: {}", ranges(list))).collect::<Vec<_>>().join("; ")
}
