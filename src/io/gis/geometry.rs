//! The geometry of a feature, as far as a network needs it, and its length.

use std::f64::consts::TAU;

use geographiclib_rs::{Geodesic, InverseGeodesic};

use crate::model::Position;
use crate::model::geography::Metric;

/// Up to this many metres, the ellipsoid's curvature at the middle of a step gives its length to a hundredth of a millimetre.
const SHORT_STEP: f64 = 1000.0;

/// An arc becomes steps of at most this angle, which makes it shorter by about a hundred-thousandth.
const ARC_STEP: f64 = TAU / 360.0;

/// Collections may lie so deep within each other.
pub(super) const MAX_NESTING: usize = 8;

pub(super) type Line = Vec<Position>;

/// A point with its height, which is NaN if it has none.
pub(super) type Vertex = (Position, f64);

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Geometry {
    #[default]
    Empty,
    Point(Position),
    /// At least one, each of at least two points; and the heights of all their points, unless some has none.
    Lines(Vec<Line>, Vec<f64>),
    /// Its centroid and its size. Of several parts, that is the largest.
    Area(Position, f64),
    /// Several points.
    Other,
}

impl Geometry {
    pub fn of_lines(lines: impl IntoIterator<Item = Vec<Vertex>>) -> Self {
        let mut lines: Vec<Vec<Vertex>> = lines.into_iter().collect();
        lines.retain(|line| line.len() > 1);
        let heights = || lines.iter().flatten().map(|&(_, height)| height);
        let heights = if heights().all(f64::is_finite) { heights().collect() } else { Vec::new() };
        let lines: Vec<Line> = lines.into_iter().map(|line| line.iter().map(|&(at, _)| at).collect()).collect();
        if lines.is_empty() { Self::Empty } else { Self::Lines(lines, heights) }
    }

    /// None if it is no line.
    pub fn into_lines(self) -> Vec<Line> {
        if let Self::Lines(lines, _) = self { lines } else { Vec::new() }
    }

    pub fn has_lines(&self) -> bool {
        matches!(self, Self::Lines(..))
    }

    /// The points of each line with their heights.
    pub fn vertices(&self) -> Vec<Vec<Vertex>> {
        let Self::Lines(lines, heights) = self else { return Vec::new() };
        let mut heights = heights.iter().copied();
        lines.iter().map(|line| line.iter().map(|&at| (at, heights.next().unwrap_or(f64::NAN))).collect()).collect()
    }

    pub fn of_points(points: &[Position]) -> Self {
        match *points {
            [] => Self::Empty,
            // Well-known binary has no other way to say that a point is empty.
            [only] if only.x.is_nan() => Self::Empty,
            [only] => Self::Point(only),
            _ => Self::Other,
        }
    }

    /// The lines of a collection, or else its largest area, or else its only point.
    pub fn of_members(members: impl Iterator<Item = Self>) -> Self {
        let members: Vec<Self> = members.filter(|member| *member != Self::Empty).collect();
        if members.iter().any(Self::has_lines) {
            return Self::of_lines(members.iter().flat_map(Self::vertices));
        }
        let is_one = members.len() == 1;
        let largest = members.into_iter().max_by(|one, other| one.size().total_cmp(&other.size()));
        largest.map_or(Self::Empty, |member| if is_one || member.size() > 0.0 { member } else { Self::Other })
    }

    /// The area within the first of the `rings`, less the others.
    pub fn of_rings(rings: &[Self]) -> Self {
        let Some(&origin) = rings.iter().flat_map(Self::points).next() else { return Self::Empty };
        // The shoelace formula, around a point nearby so that large coordinates lose no digits.
        let mut sums = [0.0; 3];
        for (index, ring) in rings.iter().enumerate() {
            let points: Vec<[f64; 2]> = ring.points().map(|at| [at.x - origin.x, at.y - origin.y]).collect();
            let mut own = [0.0; 3];
            for (&[x, y], &[next_x, next_y]) in points.iter().zip(points.iter().cycle().skip(1)) {
                let twice = x * next_y - next_x * y;
                own = [own[0] + twice, own[1] + twice * (x + next_x), own[2] + twice * (y + next_y)];
            }
            let sign = if index == 0 { own[0].signum() } else { -own[0].signum() };
            sums = [0, 1, 2].map(|part| sums[part] + sign * own[part]);
        }
        let [x, y] = [sums[1], sums[2]].map(|moment| if sums[0] > 0.0 { moment / (3.0 * sums[0]) } else { 0.0 });
        Self::Area(Position { x: origin.x + x, y: origin.y + y }, sums[0].max(0.0) / 2.0)
    }

    /// A line of arcs. Each is given by its start, a point on it and its end, at which the next one starts.
    pub fn of_arcs(points: &[Vertex]) -> Self {
        let mut line = Vec::from_iter(points.first().copied());
        for three in points.windows(3).step_by(2) {
            line.extend(within_arc([0, 1, 2].map(|place| three[place].0)).map(|at| (at, three[1].1)));
            line.push(three[2]);
        }
        Self::of_lines([line])
    }

    /// That of an area, and otherwise 0.
    pub fn size(&self) -> f64 {
        if let Self::Area(_, size) = self { *size } else { 0.0 }
    }

    /// An area has its centroid.
    pub fn points(&self) -> impl Iterator<Item = &Position> {
        let (point, lines) = match self {
            Self::Point(point) | Self::Area(point, _) => (Some(point), &[][..]),
            Self::Lines(lines, _) => (None, &lines[..]),
            _ => (None, &[][..]),
        };
        point.into_iter().chain(lines.iter().flatten())
    }
}

/// Points between the start and the end of an arc. One that ends at its start is a circle, with the second point opposite.
fn within_arc([start, on, end]: [Position; 3]) -> impl Iterator<Item = Position> {
    let [[ax, ay], [bx, by]] = [on, end].map(|at| [at.x - start.x, at.y - start.y]);
    let (turn, a, b) = (2.0 * (ax * by - ay * bx), ax * ax + ay * ay, bx * bx + by * by);
    let [x, y] = if start == end { [ax / 2.0, ay / 2.0] } else { [(by * a - ay * b) / turn, (ax * b - bx * a) / turn] };
    let (radius, first) = (x.hypot(y), (-y).atan2(-x));
    let forwards = if start == end { TAU } else { ((by - y).atan2(bx - x) - first).rem_euclid(TAU) };
    let sweep = if turn >= 0.0 { forwards } else { forwards - TAU };
    // Three points on a straight line have no circle.
    let steps = if radius < 1e6 * a.max(b).sqrt() { (sweep.abs() / ARC_STEP).ceil() as u32 } else { 0 };
    (1..steps).map(move |step| {
        let (sin, cos) = (first + sweep * f64::from(step) / f64::from(steps)).sin_cos();
        Position { x: start.x + x + radius * cos, y: start.y + y + radius * sin }
    })
}

/// Gives a step that crosses the antimeridian a vertex on either side of it. No point between them then lies on the far
/// side of the earth.
pub(super) fn split_at_antimeridian(line: &mut Line, metric: Metric) {
    let half = metric.circumference() / 2.0;
    let crosses = |step: &[Position]| (step[1].x - step[0].x).abs() > half;
    if line.windows(2).any(crosses) {
        let mut split = vec![line[0]];
        for step in line.windows(2) {
            if crosses(step) {
                let (edge, across) = (half.copysign(step[0].x), metric.eastwards(step[0], step[1]));
                let y =
                    step[0].y + if across == 0.0 { 0.0 } else { (step[1].y - step[0].y) * (edge - step[0].x) / across };
                split.extend([edge, -edge].map(|x| Position { x, y }));
            }
            split.push(step[1]);
        }
        split.dedup();
        *line = split;
    }
}

/// One line through all `parts`, each turned so that it starts near the end of the one before.
pub(super) fn in_a_row(parts: Vec<Line>) -> Line {
    // GeoJSON cuts a line in two at the antimeridian.
    let apart =
        |a: &Position, b: &Position| if a.x.abs() == 180.0 && a.x == -b.x { 0.0 } else { a.x - b.x }.hypot(a.y - b.y);
    let mut parts = parts.into_iter();
    let mut line = parts.next().unwrap_or_default();
    for (index, mut part) in parts.enumerate() {
        let reach = |end: &Position| apart(end, &part[0]).min(apart(end, &part[part.len() - 1]));
        if index == 0 && reach(&line[0]) < reach(&line[line.len() - 1]) {
            line.reverse();
        }
        let end = line[line.len() - 1];
        if apart(&end, &part[part.len() - 1]) < apart(&end, &part[0]) {
            part.reverse();
        }
        line.extend(&part[usize::from(part[0] == end)..]);
    }
    line
}

/// On the ellipsoid for degrees and Web Mercator, and otherwise in the plane.
pub(crate) fn length_in_metres(metric: Metric, line: &[Position]) -> f64 {
    let step = |ends: &[Position]| {
        let short = metric.short_distance(ends[0], ends[1]);
        let degrees = (short > SHORT_STEP).then(|| metric.degrees(ends[0]).zip(metric.degrees(ends[1]))).flatten();
        degrees.map_or(short, |(from, to)| Geodesic::wgs84().inverse(from.y, from.x, to.y, to.x))
    };
    line.windows(2).map(step).sum()
}
