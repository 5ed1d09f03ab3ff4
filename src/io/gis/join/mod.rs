//! Finds where lines meet, and splits them there.
//!
//! Lines meet where they share a point to within a centimetre: a vertex of both, or an end of one that lies on the other.
//! Lines that only cross do not meet. `levels` keeps a flyover apart from the street below, and `loose_ends` closes the gaps
//! that a hand leaves in drawing.

mod levels;
mod loose_ends;
mod near;
mod pieces;
mod points;

use rstar::primitives::GeomWithData;

pub(super) use self::levels::Levels;
use self::near::{Ends, NONE, TOLERANCE, for_each_end_near, reach};
pub(super) use self::pieces::Joined;
use self::pieces::Piece;
use self::points::Points;
use super::along::Along;
use super::geometry::{Line, length_in_metres, split_at_antimeridian};
use crate::model::Position;
use crate::model::geography::Metric;

/// Each of `features` is a list of lines. A line is also split at any of `stops` that lies on it.
pub(super) fn join(mut features: Vec<Vec<Line>>, levels: &Levels, stops: &[Position], metric: Metric) -> Joined {
    let reach = reach(&features, metric);
    features.iter_mut().filter(|parts| parts.len() > 1).for_each(|parts| join_parts(parts, metric));
    features.iter_mut().flatten().for_each(|line| split_at_antimeridian(line, metric));
    add_vertices_at_ends(&mut features, levels, stops, metric, reach);

    let vertices = || features.iter().flatten().flatten().chain(stops);
    let mut points = Points::new(metric, reach, vertices().count());
    let numbers: Vec<u32> = vertices().map(|&at| points.add(at)).collect();
    let place_of = { points }.joined.into_labeling();
    let mut places: Vec<u32> = numbers.into_iter().map(|number| place_of[number as usize]).collect();
    let place_count = levels.separate(&features, &mut places, place_of.len());

    let mut joined = split_at_junctions(features, &places, place_count, stops.len());
    loose_ends::attach(&mut joined, levels, metric, reach);
    split_rings(&mut joined);
    for pieces in joined.pieces.chunk_by_mut(|a, b| a.feature == b.feature).filter(|pieces| pieces.len() > 1) {
        pieces.iter_mut().for_each(|piece| piece.share = length_in_metres(metric, &piece.shape));
        let (metres, count) = (pieces.iter().map(|piece| piece.share).sum::<f64>(), pieces.len() as f64);
        pieces.iter_mut().for_each(|piece| piece.share = if metres > 0.0 { piece.share / metres } else { 1.0 / count });
    }
    joined
}

/// `places` are those of all vertices, and then those of the stops.
fn split_at_junctions(features: Vec<Vec<Line>>, places: &[u32], place_count: usize, stop_count: usize) -> Joined {
    let (on_lines, of_stops) = places.split_at(places.len() - stop_count);
    // A place is a junction if a line ends there, or if it is visited twice.
    let mut visits = vec![0u8; place_count];
    let mut rest = on_lines;
    for line in features.iter().flatten() {
        let (own, others) = rest.split_at(line.len());
        let runs = own.chunk_by(|a, b| a == b).map(|run| run[0]);
        runs.chain([own[0], own[own.len() - 1]])
            .for_each(|place| visits[place as usize] = visits[place as usize].saturating_add(1));
        rest = others;
    }
    of_stops.iter().for_each(|&place| visits[place as usize] = visits[place as usize].saturating_mul(2));

    let mut splitter = Splitter {
        visits,
        junction_at: vec![NONE; place_count],
        junctions: Vec::new(),
        pieces: Vec::with_capacity(features.len()),
    };
    let mut rest = on_lines;
    for (feature, lines) in features.into_iter().enumerate() {
        for line in lines {
            let (own, others) = rest.split_at(line.len());
            splitter.split(feature, line, own);
            rest = others;
        }
    }
    let junction = |&place: &u32| Some(splitter.junction_at[place as usize]).filter(|&junction| junction != NONE);
    let junction_of_stop = of_stops.iter().map(|place| junction(place).map(|junction| junction as usize)).collect();
    Joined { junctions: splitter.junctions, pieces: splitter.pieces, junction_of_stop }
}

/// A link has two ends, so a ring becomes three links. Two would be alternatives, of which one is dropped.
fn split_rings(Joined { junctions, pieces, .. }: &mut Joined) {
    let is_ring = |piece: &Piece| piece.ends[0] == piece.ends[1] && piece.shape.len() > 3;
    if pieces.iter().any(is_ring) {
        let split = |piece: Piece| {
            let steps = [1, 2].map(|thirds| thirds * (piece.shape.len() - 1) / 3);
            let junction = |step: usize| {
                junctions.push(piece.shape[step]);
                (Along { step, share: 0.0 }, junctions.len() - 1)
            };
            let cuts = steps.into_iter().filter(|_| is_ring(&piece)).map(junction).collect();
            piece.cut(cuts)
        };
        *pieces = std::mem::take(pieces).into_iter().flat_map(split).collect();
    }
}

/// Makes one line of consecutive parts that touch at their ends.
fn join_parts(parts: &mut Vec<Line>, metric: Metric) {
    let touch = |a: &Position, b: &Position| metric.short_distance(*a, *b) <= TOLERANCE;
    let mut lines: Vec<Line> = Vec::new();
    for mut part in parts.drain(..) {
        if let Some(line) = lines.last_mut() {
            let (start, end) = (line[0], line[line.len() - 1]);
            let fits = |part: &Line| touch(&end, &part[0]) || touch(&start, &part[part.len() - 1]);
            // The first part gives the direction.
            if !fits(&part) && (touch(&end, &part[part.len() - 1]) || touch(&start, &part[0])) {
                part.reverse();
            }
            if touch(&end, &part[0]) {
                line.extend(&part[1..]);
                continue;
            }
            if fits(&part) {
                part.extend(&line[1..]);
                *line = part;
                continue;
            }
        }
        lines.push(part);
    }
    *parts = lines;
}

/// Gives each line a vertex wherever a stop, or the end of a line on its level, lies on it between two of its own.
fn add_vertices_at_ends(
    features: &mut [Vec<Line>],
    levels: &Levels,
    stops: &[Position],
    metric: Metric,
    reach: [f64; 2],
) {
    let ends = (0..).zip(features.iter()).flat_map(|(feature, lines)| {
        let feature = if levels.are_all_one() { NONE } else { feature };
        lines.iter().flat_map(move |line| [(line[0], feature), (line[line.len() - 1], feature)])
    });
    let ends = ends.chain(stops.iter().map(|&at| (at, NONE)));
    let mut ends: Vec<([u64; 2], u32)> =
        ends.map(|(at, feature)| ([at.x.to_bits(), at.y.to_bits()], feature)).collect();
    ends.sort_unstable();
    ends.dedup();
    let ends = Ends::bulk_load(
        ends.into_iter().map(|(bits, feature)| GeomWithData::new(bits.map(f64::from_bits), feature)).collect(),
    );
    let mut found: Vec<(Along, Position)> = Vec::new();
    for (feature, lines) in features.iter_mut().enumerate() {
        for line in lines {
            for_each_end_near(line, &ends, reach, |first, stretch, end, owner| {
                if !stretch.contains(&end) {
                    let (along, distance) = Along::nearest(stretch, end, metric);
                    let is_level = || owner == NONE || levels.agree(feature, owner as usize, end);
                    if distance <= TOLERANCE && 0.0 < along.share && along.share < 1.0 && is_level() {
                        found.push((Along { step: first + along.step, ..along }, end));
                    }
                }
            });
            if !found.is_empty() {
                found.extend(line.iter().enumerate().map(|(step, &at)| (Along { step, share: 0.0 }, at)));
                found.sort_by(|a, b| a.0.step.cmp(&b.0.step).then(a.0.share.total_cmp(&b.0.share)));
                found.dedup();
                *line = found.drain(..).map(|(_, at)| at).collect();
            }
        }
    }
}

struct Splitter {
    /// These two are per place.
    visits: Vec<u8>,
    junction_at: Vec<u32>,
    junctions: Vec<Position>,
    pieces: Vec<Piece>,
}

impl Splitter {
    /// `places` are those of the vertices of `line`. A line that never leaves its place gives no piece.
    fn split(&mut self, feature: usize, mut line: Line, places: &[u32]) {
        let mut start = 0;
        for end in (1..places.len()).filter(|&end| end + 1 == places.len() || places[end + 1] != places[end]) {
            let has_moved = || places[start..end].iter().any(|&place| place != places[end]);
            if self.visits[places[end] as usize] > 1 && has_moved() {
                let ends = [start, end].map(|vertex| self.junction(places[vertex], line[vertex]));
                let shape =
                    if end - start + 1 == line.len() { std::mem::take(&mut line) } else { line[start..=end].to_vec() };
                self.pieces.push(Piece { feature, ends, shape, share: 1.0 });
                start = end;
            }
        }
    }

    fn junction(&mut self, place: u32, at: Position) -> usize {
        if self.junction_at[place as usize] == NONE {
            self.junction_at[place as usize] = self.junctions.len() as u32;
            self.junctions.push(at);
        }
        self.junction_at[place as usize] as usize
    }
}
