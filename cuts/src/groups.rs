//! Groups pairs whose two ends lie close together.
//!
//! Such pairs share most of their paths, so one θ for all of them loses little and keeps the LP small.

use std::ops::Range;

use crate::data::Pair;
use crate::paths::DistanceTable;

/// Sorts `pairs` so that groups of at most `size` are ranges, and returns those.
pub(crate) fn group_pairs(
    pairs: &mut Vec<Pair>,
    distances: &DistanceTable,
    stop_count: usize,
    size: usize,
) -> Vec<Range<usize>> {
    let mut code = vec![0u64; stop_count];
    halve(&mut (0..stop_count).collect::<Vec<_>>(), distances, 1 << 62, &mut code);
    let mut keyed: Vec<(u64, Pair)> = pairs
        .drain(..)
        .map(|pair| if code[pair.from] <= code[pair.to] { pair } else { Pair::new(pair.to, pair.from, pair.demand) })
        .map(|pair| (code[pair.from] << 1 | code[pair.to], pair))
        .collect();
    keyed.sort_unstable_by_key(|&(key, _)| key);
    let mut groups = Vec::new();
    split(&keyed, 0..keyed.len(), size, &mut groups);
    pairs.extend(keyed.into_iter().map(|(_, pair)| pair));
    groups
}

/// Halves `stops` along their longest axis, again and again, and spells each stop's way down in every other
/// bit of its code. Two codes then interleave into a key that halves both ends of a pair in turn.
fn halve(stops: &mut [usize], distances: &DistanceTable, bit: u64, code: &mut [u64]) {
    if stops.len() < 2 {
        return;
    }
    let farthest = |from: usize| {
        let row = distances.row(from);
        stops.iter().copied().max_by(|&a, &b| row[a].total_cmp(&row[b])).unwrap_or(from)
    };
    let one_end = farthest(stops[0]);
    let near = distances.row(one_end);
    let far = distances.row(farthest(one_end));
    let along = |stop: usize| near[stop].min(f64::MAX) - far[stop].min(f64::MAX);
    stops.sort_by(|&a, &b| along(a).total_cmp(&along(b)).then(near[a].total_cmp(&near[b])));
    let (low, high) = stops.split_at_mut(stops.len() / 2);
    for &stop in high.iter() {
        code[stop] |= bit;
    }
    halve(low, distances, bit >> 2, code);
    halve(high, distances, bit >> 2, code);
}

fn split(keyed: &[(u64, Pair)], range: Range<usize>, size: usize, groups: &mut Vec<Range<usize>>) {
    let differing = keyed[range.start].0 ^ keyed[range.end - 1].0;
    if range.len() <= size || differing == 0 {
        return groups.push(range);
    }
    let bit = 1 << differing.ilog2();
    let middle = range.start + keyed[range.clone()].partition_point(|&(key, _)| key & bit == 0);
    split(keyed, range.start..middle, size, groups);
    split(keyed, middle..range.end, size, groups);
}
