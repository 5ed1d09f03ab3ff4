//! Reads and writes checkpoints.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::digest::Digest;
use super::fingerprint::Fingerprint;
use super::parts::{MOST_PARTS, Shard, Split};
use super::search::{Search, check_links};
use crate::io::{json_text, read_json, write_atomically};
use crate::{Error, Result};

/// The keys of a solution that a checkpoint keeps, in their order. The statistics of a run are not among them.
const SOLUTION_KEYS: [&str; 19] = [
    "format",
    "instance",
    "status",
    "routing_cost",
    "building_cost",
    "budget",
    "lower_bound",
    "gap",
    "average_detour",
    "maximum_detour",
    "lightness",
    "seconds",
    "nodes",
    "explanation",
    "objective",
    "root_bound",
    "notices",
    "edges",
    "stops",
];

/// Which search a checkpoint is of, and its best design.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Head {
    pub problem: Fingerprint,
    /// The stretch, if the budget is the cost of a spanner.
    pub budget_stretch: Option<f64>,
    /// The `--gap` of the run that wrote the file.
    pub requested_gap: f64,
    pub best_links: Option<Vec<usize>>,
    /// The number of parts, if `--split` wrote the file.
    pub split_into: Option<usize>,
    /// A part has both of these.
    pub part: Option<Shard>,
    pub split: Option<Split>,
}

/// The keys of the solution that resuming and merging compute with.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub(super) struct Figures {
    pub routing_cost: Option<f64>,
    pub root_bound: Option<f64>,
    pub nodes: u64,
    pub seconds: f64,
}

/// A checkpoint, or the result of a part, that has passed every check that needs no instance.
#[derive(Clone, Debug)]
pub(crate) struct Checkpoint {
    pub(super) path: PathBuf,
    pub(super) solution: Map<String, Value>,
    pub(super) figures: Figures,
    pub(super) head: Head,
    pub(super) search: Search,
}

impl Checkpoint {
    pub fn read(path: &Path) -> Result<Self> {
        let mut object = read_json(path)?;
        let checksum = object.remove("checksum");
        if checksum.is_none() && !object.contains_key("open_nodes") {
            let reason = "this is no checkpoint and no result of a part; --checkpoint and --shard write those";
            return Err(Error::in_file(path, reason));
        }
        if checksum.is_none_or(|checksum| checksum["sha256"] != Digest::default().object(&object).hex()) {
            return Err(damaged(path, "its checksum does not match"));
        }
        let parsed = Figures::deserialize(&object)
            .and_then(|figures| Ok((figures, Head::deserialize(&object)?, Search::deserialize(&object)?)));
        let (figures, head, search) = parsed.map_err(|error| damaged(path, &error.to_string()))?;
        let checkpoint = Self { path: path.to_owned(), solution: without_statistics(object), figures, head, search };
        checkpoint.check().map_err(|reason| damaged(path, &reason))?;
        Ok(checkpoint)
    }

    /// The part whose checkpoint this is, if not that of a whole search.
    pub fn part(&self) -> Option<Shard> {
        self.head.part
    }

    /// The value of the best design; infinite without one.
    pub(super) fn value(&self) -> f64 {
        self.figures.routing_cost.unwrap_or(f64::INFINITY)
    }

    /// The search that this is a part of, or else this one.
    pub(super) fn whole_search(&self) -> &Search {
        self.head.split.as_ref().map_or(&self.search, |split| &split.search)
    }

    /// [`Checkpoint::whole_search`] with the work that it took.
    pub(super) fn as_split(&self) -> Split {
        let Figures { nodes, seconds, .. } = self.figures;
        self.head.split.clone().unwrap_or_else(|| Split { nodes, seconds, search: self.search.clone() })
    }

    fn check(&self) -> std::result::Result<(), String> {
        let Head { problem, best_links, split_into, part, split, .. } = &self.head;
        self.search.check(problem.link_count)?;
        split.iter().try_for_each(|split| split.search.check(problem.link_count))?;
        best_links.iter().try_for_each(|links| check_links("best_links", links, problem.link_count))?;
        if best_links.is_some() != self.figures.routing_cost.is_some() {
            Err("it has only one of 'best_links' and 'routing_cost'".into())
        } else if part.is_some() != split.is_some() {
            Err("it has only one of 'part' and 'split'".into())
        } else if part.is_some_and(|part| !part.is_valid())
            || split_into.is_some_and(|count| !(1..=MOST_PARTS).contains(&count))
        {
            Err("the number of a part is out of range".into())
        } else {
            Ok(())
        }
    }
}

pub(super) fn damaged(path: &Path, reason: &str) -> Error {
    Error::in_file(path, format!("the checkpoint is damaged or was edited: {reason}; use another copy, or start again"))
}

pub(super) fn without_statistics(mut solution: Map<String, Value>) -> Map<String, Value> {
    SOLUTION_KEYS.iter().filter_map(|&key| solution.remove_entry(key)).collect()
}

/// `solution` with the keys that make it a checkpoint.
pub(super) fn sealed(mut solution: Map<String, Value>, head: &Head, search: &Search) -> Map<String, Value> {
    for keys in [json!(head), json!(search)] {
        if let Value::Object(keys) = keys {
            solution.extend(keys);
        }
    }
    let checksum = Digest::default().object(&solution).hex();
    solution.insert("checksum".to_owned(), json!({ "sha256": checksum }));
    solution
}

pub(super) fn write(path: &Path, object: &Map<String, Value>) -> Result<()> {
    write_atomically(path, |out| out.write_all(json_text(object).as_bytes()))
}
