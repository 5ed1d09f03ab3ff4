//! Finds where lines meet, and splits them there.
//!
//! Lines meet where they share a point to within a centimetre: a vertex of both, or an end of one that lies on the other.
//! Lines that only cross do not meet.

use gorg_cuts::engine::hash64;
use petgraph::unionfind::UnionFind;

use rstar::{AABB, RTree};

use super::geometry::{Line, length_in_metres};
use crate::model::Position;
use crate::model::geography::Metric;

/// In metres, with a margin for the rounding of coordinates that are exactly a centimetre apart.
const TOLERANCE: f64 = 0.010_001;

/// A cell of the grid is so many tolerances wide, so that few points have to look into the cells around them.
const CELL: f64 = 32.0;

/// One search for ends serves so many steps of a line.
const STEPS_PER_SEARCH: usize = 16;

const NONE: u32 = u32::MAX;

/// The part of a feature between two junctions.
pub(super) struct Piece {
    pub feature: usize,
    /// Indices into [`Joined::junctions`].
    pub ends: [usize; 2],
    pub shape: Line,
    pub metres: f64,
    /// Of its feature's length.
    pub share: f64,
}

pub(super) struct Joined {
    pub junctions: Vec<Position>,
    /// In the order of the features.
    pub pieces: Vec<Piece>,
    /// For each of the stops, its junction if it lies on a line.
    pub junction_of_stop: Vec<Option<usize>>,
}

/// Each of `features` is a list of lines. A line is also split at any of `stops` that lies on it.
pub(super) fn join(mut features: Vec<Vec<Line>>, stops: &[Position], metric: Metric) -> Joined {
    let reach = reach(&features, metric);
    features.iter_mut().filter(|parts| parts.len() > 1).for_each(|parts| join_parts(parts, metric));
    add_vertices_at_ends(&mut features, stops, metric, reach);

    let vertices = || features.iter().flatten().flatten().chain(stops);
    let mut points = Points::new(metric, reach, vertices().count());
    let numbers: Vec<u32> = vertices().map(|&at| points.add(at)).collect();
    let place_of = { points }.joined.into_labeling();
    let places: Vec<u32> = numbers.into_iter().map(|number| place_of[number as usize]).collect();
    let (on_lines, of_stops) = places.split_at(places.len() - stops.len());

    // A place is a junction if a line ends there, or if it is visited twice.
    let mut visits = vec![0u8; place_of.len()];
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
        metric,
        visits,
        junction_at: vec![NONE; place_of.len()],
        junctions: Vec::new(),
        pieces: Vec::with_capacity(features.len()),
    };
    let mut rest = on_lines;
    for (feature, lines) in features.into_iter().enumerate() {
        let first = splitter.pieces.len();
        for line in lines {
            let (own, others) = rest.split_at(line.len());
            splitter.split(feature, line, own);
            rest = others;
        }
        let pieces = &mut splitter.pieces[first..];
        let (metres, count) = (pieces.iter().map(|piece| piece.metres).sum::<f64>(), pieces.len() as f64);
        pieces
            .iter_mut()
            .for_each(|piece| piece.share = if metres > 0.0 { piece.metres / metres } else { 1.0 / count });
    }
    let junction = |&place: &u32| Some(splitter.junction_at[place as usize]).filter(|&junction| junction != NONE);
    let junction_of_stop = of_stops.iter().map(|place| junction(place).map(|junction| junction as usize)).collect();
    Joined { junctions: splitter.junctions, pieces: splitter.pieces, junction_of_stop }
}

/// The most that the tolerance comes to in units of x and of y. That is farthest from the equator.
fn reach(features: &[Vec<Line>], metric: Metric) -> [f64; 2] {
    /// At a pole, a degree of longitude has no length.
    const LEAST_SCALE: f64 = 1e-3;
    let y = features.iter().flatten().flatten().map(|at| at.y.abs()).fold(0.0, f64::max);
    let [at_equator, farthest] = [0.0, y].map(|y| metric.scale(Position { x: 0.0, y }));
    [0, 1].map(|axis| TOLERANCE / farthest[axis].clamp(LEAST_SCALE * at_equator[axis], at_equator[axis]))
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

/// Gives each line a vertex wherever a stop, or the end of a line, lies on it between two of its own.
fn add_vertices_at_ends(features: &mut [Vec<Line>], stops: &[Position], metric: Metric, reach: [f64; 2]) {
    let ends = features.iter().flatten().flat_map(|line| [line[0], line[line.len() - 1]]).chain(stops.iter().copied());
    let mut ends: Vec<[u64; 2]> = ends.map(|at| [at.x.to_bits(), at.y.to_bits()]).collect();
    ends.sort_unstable();
    ends.dedup();
    let tree = RTree::bulk_load(ends.into_iter().map(|bits| bits.map(f64::from_bits)).collect());
    let mut found: Vec<(usize, f64, Position)> = Vec::new();
    for line in features.iter_mut().flatten() {
        for first in (0..line.len() - 1).step_by(STEPS_PER_SEARCH) {
            let stretch = &line[first..line.len().min(first + STEPS_PER_SEARCH + 1)];
            let corner = |pick: fn(f64, f64) -> f64, sign: f64| {
                let [x, y] =
                    stretch.iter().fold([stretch[0].x, stretch[0].y], |[x, y], at| [pick(x, at.x), pick(y, at.y)]);
                [x + sign * reach[0], y + sign * reach[1]]
            };
            let near = tree.locate_in_envelope(AABB::from_corners(corner(f64::min, -1.0), corner(f64::max, 1.0)));
            for end in near.map(|end| Position { x: end[0], y: end[1] }).filter(|end| !stretch.contains(end)) {
                let scale = metric.scale(end);
                let on_step =
                    |(step, ends): (usize, &[Position])| Some((first + step, share_along(ends, end, scale)?, end));
                found.extend(stretch.windows(2).enumerate().find_map(on_step));
            }
        }
        if !found.is_empty() {
            found.extend(line.iter().enumerate().map(|(step, &at)| (step, 0.0, at)));
            found.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            *line = found.drain(..).map(|(.., at)| at).collect();
        }
    }
}

/// How far along the step between `ends` the point `at` lies, if it lies on it and at neither end.
fn share_along(ends: &[Position], at: Position, [east, north]: [f64; 2]) -> Option<f64> {
    let metres = |to: Position| [east * (to.x - ends[0].x), north * (to.y - ends[0].y)];
    let (step, point) = (metres(ends[1]), metres(at));
    let length = (step[0] * step[0] + step[1] * step[1]).sqrt();
    let along = (point[0] * step[0] + point[1] * step[1]) / length;
    let aside = (point[0] * step[1] - point[1] * step[0]) / length;
    (aside.abs() <= TOLERANCE && along > 0.0 && along < length).then_some(along / length)
}

/// The distinct points so far in a grid, with those joined that lie within the tolerance of each other.
struct Points {
    metric: Metric,
    reach: [f64; 2],
    /// Each point, with the one before it in its bucket.
    points: Vec<(Position, u32)>,
    /// Several cells may share a bucket. That does no harm, and takes a sixth of the memory of a map with keys.
    last_in_bucket: Vec<u32>,
    joined: UnionFind<u32>,
}

impl Points {
    fn new(metric: Metric, reach: [f64; 2], count: usize) -> Self {
        let last_in_bucket = vec![NONE; count.next_power_of_two()];
        Self { metric, reach, points: Vec::with_capacity(count), last_in_bucket, joined: UnionFind::new(count) }
    }

    /// Round coordinates lie in the middle of a cell.
    fn cell(&self, at: Position, shift: f64) -> [i64; 2] {
        [(at.x, self.reach[0]), (at.y, self.reach[1])]
            .map(|(value, reach)| ((value / reach + shift) / CELL + 0.5).floor() as i64)
    }

    fn bucket(&self, cell: [i64; 2]) -> usize {
        (hash64(&cell) >> 32) as usize & (self.last_in_bucket.len() - 1)
    }

    /// Returns the number of the point.
    fn add(&mut self, at: Position) -> u32 {
        let number = self.points.len() as u32;
        let (low, high) = (self.cell(at, -1.0), self.cell(at, 1.0));
        let mut near = Vec::new();
        for cell in (low[0]..=high[0]).take(2).flat_map(|x| (low[1]..=high[1]).take(2).map(move |y| [x, y])) {
            let mut other = self.last_in_bucket[self.bucket(cell)];
            while let Some(&(position, before)) = self.points.get(other as usize) {
                if position == at {
                    return other;
                }
                if (position.y - at.y).abs() <= self.reach[1] && self.metric.short_distance(position, at) <= TOLERANCE {
                    near.push(other);
                }
                other = before;
            }
        }
        near.into_iter().for_each(|other| _ = self.joined.union(other, number));
        let bucket = self.bucket(self.cell(at, 0.0));
        self.points.push((at, std::mem::replace(&mut self.last_in_bucket[bucket], number)));
        number
    }
}

struct Splitter {
    metric: Metric,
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
                self.pieces.push(Piece {
                    feature,
                    ends,
                    metres: length_in_metres(self.metric, &shape),
                    shape,
                    share: 1.0,
                });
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
