//! Puts the parts of a split search together again. This needs no instance.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::json;
use tracing::info;

use super::digest::Digest;
use super::file::{self, Checkpoint, Coverage, Header};
use super::fingerprint::{Fingerprint, Numbering};
use super::migration::design_of_earlier_reading;
use super::parts::{Split, ranges};
use super::state::{SearchState, closed_under_larger_gap};
use crate::io::{Object, SolutionRecord, json_text, no_appraisal_json, object};
use crate::model::{Design, Error, Instance, Options, Proof, Result, Status, relative_gap};

/// Merges the checkpoints or the JSON results of parts. The checkpoint that was split may be among them.
///
/// Of several copies of a part, the most advanced counts. Files of different splits are an error.
pub fn merge(paths: &[impl AsRef<Path>]) -> Result<Merged> {
    let (first, others) = paths.split_first().ok_or_else(|| Error::invalid("name the results of the parts"))?;
    let mut parts = Parts::new(Checkpoint::read(first.as_ref())?)?;
    for path in others {
        parts.add(Checkpoint::read(path.as_ref())?)?;
    }
    match parts.count {
        Some(count) => Ok(parts.merged(count)),
        None => {
            Err(Error::in_file(&parts.first, "this is no part of a split search; give the files that the parts wrote"))
        }
    }
}

/// What the parts say about the whole problem.
#[derive(Clone, Debug)]
pub struct Merged {
    solution: SolutionRecord,
    header: Header,
    remaining: SearchState,
    part_count: usize,
    missing: Vec<usize>,
    unfinished: Vec<usize>,
    split_seconds: f64,
    longest_part_seconds: f64,
    /// Differs from split to split.
    digest: String,
}

impl Merged {
    /// `optimal` or `infeasible` only if every part is present and finished, and their bounds prove it.
    pub fn status(&self) -> Status {
        self.solution.figures.status
    }

    /// The routing cost of the best design; infinite without one.
    pub fn routing_cost(&self) -> f64 {
        self.solution.figures.routing_cost
    }

    /// The same with the price of its building cost, if there is one.
    pub fn objective_value(&self) -> f64 {
        self.solution.figures.value()
    }

    /// No design is better than this.
    pub fn lower_bound(&self) -> f64 {
        self.solution.figures.lower_bound
    }

    /// Whether every part is present and finished.
    pub fn is_complete(&self) -> bool {
        self.missing.is_empty() && self.unfinished.is_empty()
    }

    /// The best design, if there is one. It is an error if `instance` is not that of the search.
    pub fn design(&self, instance: &Instance) -> Result<Option<Design>> {
        let numbering = Numbering::new(instance);
        let given = Fingerprint::new(instance, &numbering, self.header.problem.budget, &Options::default())?;
        if let Some(design) =
            design_of_earlier_reading(instance, &given, &self.header.problem, &self.solution.details.edges)
        {
            return Ok(self.header.best_links.as_ref().map(|_| design));
        }
        let differences = self.header.problem.instance_differences(&given);
        if !differences.is_empty() {
            return Err(Error::invalid(format!("the parts are of another problem: {}", differences.join("; "))));
        }
        Ok(self.header.best_links.as_ref().map(|numbers| numbering.design(instance, numbers)))
    }

    /// The text of a JSON solution file, with further keys about the parts.
    pub fn to_json(&self) -> String {
        json_text(&self.keys())
    }

    /// Saves the remaining work as the checkpoint of a whole search, which can be resumed or split again.
    pub fn save_remaining(&self, path: impl AsRef<Path>) -> Result<()> {
        file::write(path.as_ref(), &self.solution, self.header.clone(), &self.remaining)
    }

    /// A name for that checkpoint, which never is that of the one that these parts are reading.
    pub(crate) fn name_for_remaining(&self) -> PathBuf {
        format!("remaining-{}.checkpoint", &self.digest[..8]).into()
    }

    pub(crate) fn keys(&self) -> Object {
        let mut keys = object(json!(self.solution));
        keys.extend(no_appraisal_json());
        keys.extend(object(json!({
            // The parts ran side by side, so there is no one history. Their own results have their statistics.
            "progress": [{"seconds": self.solution.figures.seconds, "lower_bound": self.lower_bound(), "best": self.objective_value()}],
            "primal_dual_integral": null,
            "cut_families": [],
            "heuristics": [],
            "parts": self.part_count,
            "missing_parts": self.missing,
            "unfinished_parts": self.unfinished,
            "split_seconds": self.split_seconds,
            "longest_part_seconds": self.longest_part_seconds,
        })));
        keys
    }

    /// Says which parts are not done, or why finished ones prove nothing.
    fn explanation(&self) -> Option<String> {
        if self.is_complete() {
            return match self.status() {
                Status::Optimal => None,
                Status::Infeasible => Some("no part holds a design".to_owned()),
                _ => Some(closed_under_larger_gap()),
            };
        }
        let lists = [("missing", &self.missing), ("unfinished", &self.unfinished)];
        let lists = lists.iter().filter(|(_, list)| !list.is_empty());
        Some(lists.map(|(state, list)| format!("{state} parts: {}", ranges(list))).collect::<Vec<_>>().join("; "))
    }
}

/// What is kept of a part. Each file also holds the whole split, which is too much to keep for all.
struct Part {
    search: SearchState,
    nodes: u64,
    seconds: f64,
}

impl Part {
    /// Any copy of a part covers all of it, so one is enough: a finished one, or else that of the best bound.
    fn is_ahead_of(&self, other: &Self) -> bool {
        let rank = |copy: &Self| (copy.search.is_finished(), copy.search.bound(), copy.nodes);
        rank(self) > rank(other)
    }
}

/// The files read so far, all of one split.
struct Parts {
    first: PathBuf,
    split: Split,
    count: Option<usize>,
    by_number: BTreeMap<usize, Part>,
    /// The file with the best design.
    best: Checkpoint,
    /// The least gap that any part was asked for.
    requested_gap: Option<f64>,
}

impl Parts {
    fn new(first: Checkpoint) -> Result<Self> {
        let mut parts = Self {
            first: first.path.clone(),
            split: first.as_split(),
            count: None,
            by_number: BTreeMap::new(),
            best: first.clone(),
            requested_gap: None,
        };
        parts.add(first)?;
        Ok(parts)
    }

    fn add(&mut self, file: Checkpoint) -> Result<()> {
        let first = self.first.display();
        if let Some(differences) = file.header.problem.differences(&self.best.header.problem) {
            return Err(Error::in_file(&file.path, format!("this is of another problem than {first}: {differences}")));
        }
        let count = file.header.coverage.part_count();
        let has_other_count = count.zip(self.count).is_some_and(|(its, ours)| its != ours);
        if has_other_count || *file.whole_search() != self.split.search {
            let reason = format!("this is not of the same split as {first}; merge the parts of one split at a time");
            return Err(Error::in_file(&file.path, reason));
        }
        self.count = self.count.or(count);
        if let Some(shard) = file.header.coverage.shard() {
            self.requested_gap = Some(self.requested_gap.unwrap_or(f64::INFINITY).min(file.header.requested_gap));
            let figures = &file.solution.figures;
            let copy = Part { search: file.search.clone(), nodes: figures.nodes, seconds: figures.seconds };
            if self.by_number.get(&shard.number).is_none_or(|known| copy.is_ahead_of(known)) {
                self.by_number.insert(shard.number, copy);
            }
        }
        if file.value() < self.best.value() {
            self.best = file;
        }
        Ok(())
    }

    fn merged(self, count: usize) -> Merged {
        let Self { split, by_number: parts, best, .. } = self;
        let missing: Vec<usize> = (1..=count).filter(|number| !parts.contains_key(number)).collect();
        let unfinished: Vec<usize> =
            parts.iter().filter(|(_, part)| !part.search.is_finished()).map(|(&number, _)| number).collect();
        let of_missing_parts = split.share_of(count, |number| !parts.contains_key(&number));
        let pieces: Vec<&SearchState> = parts.values().map(|part| &part.search).chain([&of_missing_parts]).collect();
        let remaining = SearchState::union(&pieces);
        let finished = parts.len() - unfinished.len();
        let open_nodes = remaining.open_count();
        info!(finished, count, open_nodes, "{finished} of {count} part(s) finished, {open_nodes} node(s) open");

        let value = best.value();
        let requested_gap = self.requested_gap.unwrap_or(best.header.requested_gap);
        let bound = remaining.bound();
        let mut solution = best.solution;
        // Users test the status to learn whether work remains, so nothing is claimed before all parts are in.
        solution.figures.status = if missing.is_empty() && unfinished.is_empty() {
            Proof::Finished { bound }.status(value, requested_gap)
        } else if value.is_finite() {
            Status::Feasible
        } else {
            Status::Interrupted
        };
        solution.figures.lower_bound = bound.min(value);
        solution.figures.gap = relative_gap(value, bound);
        solution.figures.seconds = parts.values().fold(split.seconds, |sum, part| sum + part.seconds);
        solution.figures.nodes = parts.values().fold(split.nodes, |sum, part| sum.saturating_add(part.nodes));
        let mut merged = Merged {
            digest: Digest::of(&json!([best.header.problem, split.search, count])),
            solution,
            header: Header { requested_gap, coverage: Coverage::Whole, ..best.header },
            remaining,
            part_count: count,
            missing,
            unfinished,
            split_seconds: split.seconds,
            longest_part_seconds: parts.values().map(|part| part.seconds).fold(0.0, f64::max),
        };
        merged.solution.figures.explanation = merged.explanation();
        merged
    }
}
