//! Deals the open nodes of a search out to parts.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::state::SearchState;
use crate::model::{Error, Result};

/// More parts than any scheduler takes in one array are a typing error.
pub(crate) const MAX_PARTS: usize = 100_000;

/// Subtrees differ in size by orders of magnitude, so only many of them to a part even out.
pub(super) const NODES_PER_PART: usize = 16;

/// One part of a split search. It is parsed from `I/N`, as in `2/8`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "UncheckedShard")]
pub struct Shard {
    pub(crate) number: usize,
    pub(crate) count: usize,
}

impl Shard {
    /// Part `number` of `count`, counted from 1.
    pub fn new(number: usize, count: usize) -> Result<Self> {
        check_part_count(count)?;
        if !(1..=count).contains(&number) {
            return Err(Error::invalid(format!("there is no part {number} of {count}; count from 1 to {count}")));
        }
        Ok(Self { number, count })
    }
}

pub(super) fn check_part_count(count: usize) -> Result<()> {
    if !(1..=MAX_PARTS).contains(&count) {
        return Err(Error::invalid(format!("a search cannot have {count} parts; give 1 to {MAX_PARTS}")));
    }
    Ok(())
}

#[derive(Deserialize)]
struct UncheckedShard {
    number: usize,
    count: usize,
}

impl TryFrom<UncheckedShard> for Shard {
    type Error = Error;

    fn try_from(shard: UncheckedShard) -> Result<Self> {
        Self::new(shard.number, shard.count)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parse = || {
            let (number, count) = text.split_once('/')?;
            Self::new(number.trim().parse().ok()?, count.trim().parse().ok()?).ok()
        };
        parse()
            .ok_or_else(|| Error::invalid(format!("give I/N with I from 1 to N and N at most {MAX_PARTS}, as in 2/8")))
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "part {} of {}", self.number, self.count)
    }
}

/// The part, from 1, that gets the open node at `place`.
///
/// A low bound promises a large subtree, so nodes go out in the order of their bounds, forwards and backwards in turn.
/// Merging finds the nodes of a missing part by this rule, so it belongs to the file format.
pub(super) fn owner(place: usize, count: usize) -> usize {
    let turn = place % (2 * count);
    1 + turn.min(2 * count - 1 - turn)
}

/// A search at the moment of splitting. Each part carries it, so that any one of them knows what the others hold.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Split {
    /// The work done until then.
    pub nodes: u64,
    pub seconds: f64,
    pub search: SearchState,
}

impl Split {
    /// The nodes of the parts that are `chosen`, out of `count`.
    pub fn share_of(&self, count: usize, chosen: impl Fn(usize) -> bool) -> SearchState {
        self.search.restricted(|place| chosen(owner(place, count)))
    }
}

/// Rising `numbers` as in `1-3,7`, which Slurm takes for a job array.
pub(super) fn ranges(numbers: &[usize]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nodes_go_out_forwards_and_backwards() {
        assert_eq!((0..8).map(|place| owner(place, 3)).collect::<Vec<_>>(), [1, 2, 3, 3, 2, 1, 1, 2]);
        assert!((0..4).all(|place| owner(place, 1) == 1));
    }

    #[test]
    fn runs_become_ranges() {
        assert_eq!(ranges(&[1, 2, 3, 7, 9, 10]), "1-3,7,9-10");
    }
}
