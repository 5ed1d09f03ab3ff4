//! Deals the open nodes of a search out to parts.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::search::Search;

/// More parts than any scheduler takes in one array are a typing error.
pub(crate) const MOST_PARTS: usize = 100_000;

/// Subtrees differ in size by orders of magnitude, so only many of them to a part even out.
pub(super) const NODES_PER_PART: usize = 16;

/// Part `number` of `count`, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub number: usize,
    pub count: usize,
}

impl Shard {
    pub(super) fn is_valid(self) -> bool {
        (1..=self.count).contains(&self.number) && self.count <= MOST_PARTS
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Vec<_> = text.split('/').map(|number| number.trim().parse()).collect();
        match numbers[..] {
            [Ok(number), Ok(count)] if (Self { number, count }).is_valid() => Ok(Self { number, count }),
            _ => Err(format!("give I/N with I from 1 to N and N at most {MOST_PARTS}, as in 2/8")),
        }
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
    pub search: Search,
}

impl Split {
    /// The nodes of the parts that are `chosen`, out of `count`.
    pub fn share_of(&self, count: usize, chosen: impl Fn(usize) -> bool) -> Search {
        self.search.restricted(|place| chosen(owner(place, count)))
    }
}

/// Rising `numbers` as in `1-3,7`, which Slurm's `--array` takes.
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
