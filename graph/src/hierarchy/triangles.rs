//! The two passes of a customization over the triangles of an order.
//!
//! The ranks of a supernode share their heads. So the arcs among those are looked up once for all of them, and each
//! rank then goes through plain rows of numbers. Each arc has `WAYS` lengths, of which the last leads back.

use super::order::ContractionOrder;
use crate::lanes::{Length, lower};

/// Gives each arc the length of the shortest path between its ends that passes only stops of lower rank.
#[inline(always)]
pub(super) fn add_shortcuts<T: Length, const WAYS: usize>(order: &ContractionOrder, lengths: &mut [[T; WAYS]]) {
    let mut row = Vec::new();
    for ranks in &order.supernodes {
        let heads = &order.heads[order.arcs(ranks.start)];
        for (place, &head) in heads.iter().enumerate() {
            let beyond = &heads[place + 1..];
            row.clear();
            for rank in ranks.start..ranks.end.min(head as usize) {
                let end = order.arcs(rank).end;
                let near = lengths[end - beyond.len() - 1];
                if exists(near) {
                    row.resize(beyond.len(), [T::FAR; WAYS]);
                    lower_row(&mut row, turned(near), &lengths[end - beyond.len()..end]);
                }
            }
            for (&through, arc) in row.iter().zip(order.arcs_to(head, beyond)) {
                (0..WAYS).for_each(|way| lower(&mut lengths[arc][way], through[way]));
            }
        }
    }
}

/// For each arc, the length of a path between its ends: the shortest, unless that crosses the core.
#[inline(always)]
pub(super) fn distances_along_arcs<T: Length, const WAYS: usize>(
    order: &ContractionOrder,
    lengths: &[[T; WAYS]],
) -> Vec<[T; WAYS]> {
    let mut distances = lengths.to_vec();
    // Between each two heads of a supernode's first rank.
    let mut matrix = Vec::new();
    for ranks in order.supernodes.iter().rev() {
        let heads = &order.heads[order.arcs(ranks.start)];
        let size = heads.len();
        matrix.resize(matrix.len().max(size * size), [T::FAR; WAYS]);
        for place in (0..size).rev() {
            matrix[place * size + place] = [T::FAR; WAYS];
            for (other, arc) in (place + 1..).zip(order.arcs_to(heads[place], &heads[place + 1..])) {
                matrix[place * size + other] = distances[arc];
                matrix[other * size + place] = turned(distances[arc]);
            }
            if place < ranks.len() {
                let arcs = order.arcs(ranks.start + place);
                let row = &mut distances[arcs.clone()];
                for (other, &near) in lengths[arcs].iter().enumerate() {
                    // No shortest path begins with an arc that another path beats.
                    if (0..WAYS).any(|way| near[way] < T::FAR && near[way] <= row[other][way]) {
                        lower_row(row, near, &matrix[(place + other) * size + place..]);
                    }
                }
            }
        }
    }
    distances
}

#[inline(always)]
fn exists<T: Length, const WAYS: usize>(lengths: [T; WAYS]) -> bool {
    lengths.iter().any(|&length| length < T::FAR)
}

#[inline(always)]
fn turned<T: Length, const WAYS: usize>(mut lengths: [T; WAYS]) -> [T; WAYS] {
    lengths.reverse();
    lengths
}

/// Lowers `row` to the paths that begin with the arc `first`, and go on by one of `onward`.
#[inline(always)]
fn lower_row<T: Length, const WAYS: usize>(row: &mut [[T; WAYS]], first: [T; WAYS], onward: &[[T; WAYS]]) {
    for (known, onward) in row.iter_mut().zip(onward) {
        for way in 0..WAYS {
            lower(&mut known[way], first[way] + onward[way]);
        }
    }
}
