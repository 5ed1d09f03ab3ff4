//! Joins each end that meets nothing to the nearest line within half a metre.

use std::collections::HashMap;

use petgraph::unionfind::UnionFind;
use rstar::primitives::GeomWithData;

use super::super::along::{Along, NEAR};
use super::super::geometry::length_in_metres;
use super::levels::Levels;
use super::near::{Ends, TOLERANCE, for_each_end_near};
use super::pieces::{Joined, Piece};
use crate::model::geography::Metric;

/// A loose end, and a point of a piece near it.
struct Gap {
    end: usize,
    piece: usize,
    along: Along,
    metres: f64,
}

/// `reach` is what [`TOLERANCE`] comes to in the units of x and y.
pub(super) fn attach(joined: &mut Joined, levels: &Levels, metric: Metric, reach: [f64; 2]) {
    let mut gaps = gaps(joined, levels, metric, reach.map(|reach| reach * NEAR / TOLERANCE));
    if gaps.is_empty() {
        return;
    }
    gaps.sort_by(|a, b| a.end.cmp(&b.end).then(a.metres.total_cmp(&b.metres)));
    let Joined { junctions, pieces, junction_of_stop } = joined;
    let mut same = UnionFind::new(junctions.len());
    let mut is_moved = vec![false; junctions.len()];
    let mut cuts: HashMap<usize, Vec<(Along, usize)>> = HashMap::new();
    for gaps in gaps.chunk_by(|a, b| a.end == b.end) {
        // A street may be drawn twice, and then both its lines are as near.
        for &Gap { end, piece, along, .. } in gaps.iter().take_while(|gap| gap.metres <= gaps[0].metres + TOLERANCE) {
            let is_here =
                |&junction: &usize| metric.short_distance(junctions[junction], along.on(&pieces[piece].shape)) <= NEAR;
            let earlier = cuts.get(&piece).into_iter().flatten().map(|&(_, junction)| junction);
            match pieces[piece].ends.into_iter().chain(earlier).find(is_here) {
                Some(junction) => is_moved[end] |= same.union(junction, end),
                None => cuts.entry(piece).or_default().push((along, end)),
            }
        }
    }
    // Of the junctions that have become one, that which has not moved gives the place.
    let mut order: Vec<usize> = (0..junctions.len()).collect();
    order.sort_by_key(|&junction| is_moved[junction]);
    let (mut number, mut places) = (vec![usize::MAX; junctions.len()], Vec::new());
    for junction in order {
        let set = same.find(junction);
        if number[set] == usize::MAX {
            number[set] = places.len();
            places.push(junctions[junction]);
        }
    }
    let renumbered = |junction: usize| number[same.find(junction)];
    let cut = |(index, piece): (usize, Piece)| piece.cut(cuts.remove(&index).unwrap_or_default());
    *pieces = std::mem::take(pieces).into_iter().enumerate().flat_map(cut).collect();
    pieces.iter_mut().for_each(|piece| piece.ends = piece.ends.map(renumbered));
    // An overshoot that is cut off at the line that it has crossed is no street.
    pieces.retain(|piece| piece.ends[0] != piece.ends[1] || length_in_metres(metric, &piece.shape) > 2.0 * NEAR);
    junction_of_stop.iter_mut().flatten().for_each(|junction| *junction = renumbered(*junction));
    *junctions = places;
}

fn gaps(Joined { junctions, pieces, .. }: &Joined, levels: &Levels, metric: Metric, reach: [f64; 2]) -> Vec<Gap> {
    let own_piece = loose_ends(junctions.len(), pieces);
    let loose = own_piece.iter().enumerate().filter(|(_, piece)| piece.is_some());
    let ends = Ends::bulk_load(
        loose.map(|(end, _)| GeomWithData::new([junctions[end].x, junctions[end].y], end as u32)).collect(),
    );
    let mut gaps = Vec::new();
    for (index, piece) in pieces.iter().enumerate() {
        for_each_end_near(&piece.shape, &ends, reach, |first, stretch, at, end| {
            let end = end as usize;
            let Some(own) = own_piece[end].map(|own| &pieces[own]) else { return };
            let is_near = |point: &_| metric.short_distance(*point, at) <= NEAR;
            let is_short = || length_in_metres(metric, &own.shape) <= 2.0 * NEAR;
            let (along, metres) = if piece.ends.contains(&end) {
                // Its own line counts only where that is a ring which was left open.
                let (step, share) = if piece.ends[0] == end { (piece.shape.len() - 2, 1.0) } else { (0, 0.0) };
                let along = Along { step, share };
                (along, metric.short_distance(along.on(&piece.shape), at))
            } else {
                let (along, metres) = Along::nearest(stretch, at, metric);
                (Along { step: first + along.step, ..along }, metres)
            };
            let is_stub = || piece.ends.iter().any(|end| own.ends.contains(end)) && is_short();
            if metres <= NEAR
                && !is_stub()
                && (levels.agree(own.feature, piece.feature, at) || stretch.iter().any(is_near))
            {
                gaps.push(Gap { end, piece: index, along, metres });
            }
        });
    }
    gaps
}

/// Per junction, a piece that ends there if it is loose: if one line ends there, or one that is drawn several times.
fn loose_ends(junctions: usize, pieces: &[Piece]) -> Vec<Option<usize>> {
    let mut first: Vec<Option<(usize, usize)>> = vec![None; junctions];
    let mut is_loose = vec![true; junctions];
    for (index, &Piece { ends: [from, to], .. }) in pieces.iter().enumerate() {
        for (end, other) in [(from, to), (to, from)] {
            is_loose[end] &= first[end].get_or_insert((index, other)).1 == other && end != other;
        }
    }
    first
        .into_iter()
        .zip(is_loose)
        .map(|(first, is_loose)| first.filter(|_| is_loose).map(|(piece, _)| piece))
        .collect()
}
