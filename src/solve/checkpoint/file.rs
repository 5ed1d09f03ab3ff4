//! Reads and writes checkpoints.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::json;
use tracing::warn;

use super::digest::Digest;
use super::fingerprint::Fingerprint;
use super::parts::{Shard, Split, check_part_count};
use super::state::{SearchState, check_links};
use crate::io::{Object, SolutionDetails, SolutionFigures, SolutionRecord, json_text, object, read_json, write_text};
use crate::model::{Error, Result};

/// Rises when a release is found to have stored false bounds. A file without the key has revision 0.
const PROOF_REVISION: u32 = 1;

/// Which search a checkpoint is of, and its best design.
#[derive(Clone, Debug)]
pub(super) struct Header {
    pub problem: Fingerprint,
    /// The stretch, if the budget is the cost of a spanner.
    pub budget_stretch: Option<f64>,
    /// The gap that the run which wrote the file was asked for.
    pub requested_gap: f64,
    pub best_links: Option<Vec<usize>>,
    pub coverage: Coverage,
}

/// How much of its problem a search covers.
#[derive(Clone, Debug)]
pub(super) enum Coverage {
    Whole,
    /// All of it, ready to be dealt out to this many parts.
    ToSplit(usize),
    Part {
        shard: Shard,
        split: Split,
    },
}

impl Coverage {
    pub fn shard(&self) -> Option<Shard> {
        if let Self::Part { shard, .. } = self { Some(*shard) } else { None }
    }

    pub fn part_count(&self) -> Option<usize> {
        match self {
            Self::Whole => None,
            Self::ToSplit(count) => Some(*count),
            Self::Part { shard, .. } => Some(shard.count),
        }
    }
}

/// A [`Header`] under the keys of format 1.
#[derive(Serialize, Deserialize)]
struct StoredHeader {
    problem: Fingerprint,
    budget_stretch: Option<f64>,
    requested_gap: f64,
    best_links: Option<Vec<usize>>,
    split_into: Option<usize>,
    part: Option<Shard>,
    split: Option<Split>,
    #[serde(default)]
    proof_revision: u32,
}

impl From<Header> for StoredHeader {
    fn from(header: Header) -> Self {
        let Header { problem, budget_stretch, requested_gap, best_links, coverage } = header;
        let part = coverage.shard();
        let split_into = coverage.part_count().filter(|_| part.is_none());
        let split = if let Coverage::Part { split, .. } = coverage { Some(split) } else { None };
        Self {
            problem,
            budget_stretch,
            requested_gap,
            best_links,
            split_into,
            part,
            split,
            proof_revision: PROOF_REVISION,
        }
    }
}

impl TryFrom<StoredHeader> for Header {
    type Error = String;

    fn try_from(stored: StoredHeader) -> std::result::Result<Self, String> {
        let StoredHeader { problem, budget_stretch, requested_gap, best_links, .. } = stored;
        let coverage = match (stored.split_into, stored.part, stored.split) {
            (None, None, None) => Coverage::Whole,
            (Some(count), None, None) => {
                check_part_count(count).map_err(|error| error.to_string())?;
                Coverage::ToSplit(count)
            }
            (None, Some(shard), Some(split)) => {
                split.search.check(problem.link_count)?;
                Coverage::Part { shard, split }
            }
            _ => return Err("'split_into', 'part' and 'split' do not agree".into()),
        };
        if let Some(links) = &best_links {
            check_links("best_links", links, problem.link_count)?;
        }
        Ok(Self { problem, budget_stretch, requested_gap, best_links, coverage })
    }
}

/// A checkpoint, or the result of a part, that has passed every check that needs no instance.
#[derive(Clone, Debug)]
pub(super) struct Checkpoint {
    pub path: PathBuf,
    pub solution: SolutionRecord,
    pub header: Header,
    pub search: SearchState,
}

impl Checkpoint {
    pub fn read(path: &Path) -> Result<Self> {
        let mut keys = read_json(path)?;
        let checksum = keys.remove("checksum");
        if checksum.is_none() && !keys.contains_key("open_nodes") {
            let reason = "this is no checkpoint and no result of a part; a plain solution holds no search";
            return Err(Error::in_file(path, reason));
        }
        // A fuzzer would never get past the checksum.
        if !cfg!(fuzzing) && checksum.is_none_or(|checksum| checksum["sha256"] != Digest::default().object(&keys).hex())
        {
            return Err(damaged(path, "its checksum does not match"));
        }
        Self::parse(path, &keys).map_err(|reason| damaged(path, &reason))
    }

    fn parse(path: &Path, keys: &Object) -> std::result::Result<Self, String> {
        let reason = |error: serde_json::Error| error.to_string();
        let figures = SolutionFigures::deserialize(keys).map_err(reason)?;
        let details = SolutionDetails::deserialize(keys).map_err(reason)?;
        let stored = StoredHeader::deserialize(keys).map_err(reason)?;
        let search = SearchState::deserialize(keys).map_err(reason)?;
        search.check(stored.problem.link_count)?;
        if stored.best_links.is_some() != figures.routing_cost.is_finite() {
            return Err("it has only one of 'best_links' and 'routing_cost'".into());
        }
        // At a budget of 0, revision 0 took a search that had been stopped for a proof that there is no design.
        let may_hold_false_bounds = stored.proof_revision == 0 && stored.problem.budget == 0.0;
        let solution = SolutionRecord { figures, details };
        let mut checkpoint = Self { path: path.to_owned(), solution, header: stored.try_into()?, search };
        if may_hold_false_bounds {
            warn!(
                "{} is from a release whose bounds at a budget of 0 can be wrong; only its design is kept",
                path.display()
            );
            checkpoint.forget_bounds();
        }
        Ok(checkpoint)
    }

    /// Opens the root again. Every file of a split does the same, so that they still fit together.
    pub fn forget_bounds(&mut self) {
        self.solution.details.root_bound = None;
        self.search = SearchState::fresh();
        if let Coverage::Part { shard, split } = &mut self.header.coverage {
            split.search = SearchState::fresh();
            self.search = split.share_of(shard.count, |number| number == shard.number);
        }
    }

    /// The value of the best design; infinite without one.
    pub fn value(&self) -> f64 {
        self.solution.figures.value()
    }

    /// The search that this is a part of, or else this one.
    pub fn whole_search(&self) -> &SearchState {
        if let Coverage::Part { split, .. } = &self.header.coverage { &split.search } else { &self.search }
    }

    /// [`Checkpoint::whole_search`] with the work that it took.
    pub fn as_split(&self) -> Split {
        if let Coverage::Part { split, .. } = &self.header.coverage {
            return split.clone();
        }
        let SolutionFigures { nodes, seconds, .. } = self.solution.figures;
        Split { nodes, seconds, search: self.search.clone() }
    }
}

pub(super) fn damaged(path: &Path, reason: &str) -> Error {
    Error::in_file(path, format!("the checkpoint is damaged or was edited: {reason}; use another copy, or start again"))
}

/// The keys of a JSON `solution`, with those that make it a checkpoint.
pub(super) fn with_search(mut solution: Object, header: Header, search: &SearchState) -> Object {
    solution.extend(object(json!(StoredHeader::from(header))));
    solution.extend(object(json!(search)));
    let checksum = Digest::default().object(&solution).hex();
    solution.insert("checksum".to_owned(), json!({ "sha256": checksum }));
    solution
}

pub(super) fn write(path: &Path, solution: &SolutionRecord, header: Header, search: &SearchState) -> Result<()> {
    write_text(path, &json_text(&with_search(object(json!(solution)), header, search)))
}
