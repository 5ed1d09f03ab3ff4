//! Groups pairs whose two ends lie close together.
//!
//! Such pairs share most of their paths, so one θ for all of them loses little and keeps the LP small.

use std::ops::Range;

use gorg_graph::{Graph, Pair, stop_codes};

use crate::data::ProblemData;

/// Pairs in an order in which neighbours have both ends close, and ranges of that order.
pub(crate) struct Grouping {
    /// Each pair, perhaps with its ends swapped, and its old number.
    pub pairs: Vec<(Pair, usize)>,
    pub groups: Vec<Range<usize>>,
}

/// Makes groups of one pair, or of several whose `weights` add up to at most `max_weight`.
pub(crate) fn group_pairs(data: &ProblemData, undirected: &Graph, weights: &[f64], max_weight: f64) -> Grouping {
    let pairs = &data.pairs[..];
    let code = stop_codes(undirected, pairs);
    let oriented = |pair: &Pair| {
        if data.is_directed || code[pair.from] <= code[pair.to] { *pair } else { pair.with_ends(pair.to, pair.from) }
    };
    let key = |pair: Pair| code[pair.from] << 1 | code[pair.to];
    let mut keyed: Vec<(u64, usize)> = pairs.iter().map(oriented).map(key).zip(0..).collect();
    keyed.sort_unstable();
    let mut weight_before = vec![0.0];
    for &(_, pair) in &keyed {
        weight_before.push(weight_before[weight_before.len() - 1] + weights[pair]);
    }
    let mut groups = Vec::new();
    let mut pending = Vec::from_iter(Some(0..keyed.len()));
    while let Some(range) = pending.pop() {
        let differing = keyed[range.start].0 ^ keyed[range.end - 1].0;
        if weight_before[range.end] - weight_before[range.start] <= max_weight || differing == 0 {
            groups.push(range);
        } else {
            let bit = 1 << differing.ilog2();
            let middle = range.start + keyed[range.clone()].partition_point(|&(key, _)| key & bit == 0);
            pending.extend([middle..range.end, range.start..middle]);
        }
    }
    Grouping { pairs: keyed.into_iter().map(|(_, pair)| (oriented(&pairs[pair]), pair)).collect(), groups }
}
