//! The geometry of a feature, as far as a network needs it, and its length.

use geo_traits::{
    CoordTrait, Dimensions, GeometryCollectionTrait, GeometryTrait, GeometryType, LineStringTrait,
    MultiLineStringTrait, MultiPointTrait, PointTrait,
};
use geographiclib_rs::{Geodesic, InverseGeodesic};

use crate::io::escape::quoted;
use crate::model::Position;
use crate::model::geography::Metric;

/// Up to this many metres, the ellipsoid's curvature at the middle of a step gives its length to a hundredth of a millimetre.
const SHORT_STEP: f64 = 1000.0;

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
    /// An area, or several points.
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

    /// The lines of a collection.
    pub fn of_members(members: impl Iterator<Item = Self>) -> Self {
        Self::of_lines(members.flat_map(|member| member.vertices()))
    }

    /// From what the crate for well-known text has parsed.
    fn of(geometry: &impl GeometryTrait<T = f64>) -> Self {
        match geometry.as_type() {
            GeometryType::GeometryCollection(members) => {
                Self::of_members(members.geometries().map(|member| Self::of_simple(&member)))
            }
            _ => Self::of_simple(geometry),
        }
    }

    fn of_simple(geometry: &impl GeometryTrait<T = f64>) -> Self {
        match geometry.as_type() {
            GeometryType::Point(point) => Self::of_points(point.coord().map(position).as_slice()),
            GeometryType::MultiPoint(points) => {
                Self::of_points(&points.points().filter_map(|point| point.coord().map(position)).collect::<Vec<_>>())
            }
            GeometryType::LineString(line) => Self::of_lines([line.coords().map(vertex).collect()]),
            GeometryType::MultiLineString(lines) => {
                Self::of_lines(lines.line_strings().map(|line| line.coords().map(vertex).collect()))
            }
            _ => Self::Other,
        }
    }

    pub fn from_wkt(text: &str) -> Result<Self, String> {
        let refuse =
            |reason: &str| format!("the geometry {} cannot be read: {reason}; give well-known text", quoted(text));
        // PostGIS puts the system's code first.
        let text = text.split_once(';').map_or(text, |(_, rest)| rest).trim();
        let depth = |depth: &mut usize, letter: u8| {
            *depth = (*depth + usize::from(letter == b'(')).saturating_sub(usize::from(letter == b')'));
            Some(*depth)
        };
        if text.bytes().scan(0, depth).any(|depth| depth > MAX_NESTING) {
            return Err(refuse("it is nested too deeply"));
        }
        text.parse::<wkt::Wkt<f64>>().map(|geometry| Self::of(&geometry)).map_err(refuse)
    }

    pub fn points(&self) -> impl Iterator<Item = &Position> {
        let (point, lines) = match self {
            Self::Point(point) => (Some(point), &[][..]),
            Self::Lines(lines, _) => (None, &lines[..]),
            _ => (None, &[][..]),
        };
        point.into_iter().chain(lines.iter().flatten())
    }
}

fn position(coordinate: impl CoordTrait<T = f64>) -> Position {
    Position { x: coordinate.x(), y: coordinate.y() }
}

fn vertex(coordinate: impl CoordTrait<T = f64>) -> Vertex {
    let has_height = matches!(coordinate.dim(), Dimensions::Xyz | Dimensions::Xyzm);
    let height = coordinate.nth(2).filter(|_| has_height).unwrap_or(f64::NAN);
    (position(coordinate), height)
}

/// The points of a line in well-known text; none if it is empty or no line. Its parts follow one another.
pub(crate) fn line_from_wkt(text: &str) -> Result<Vec<Position>, String> {
    let geometry = Geometry::from_wkt(text)?;
    if geometry.points().any(|at| !(at.x.is_finite() && at.y.is_finite())) {
        return Err(format!("the geometry {} has a coordinate that is not finite", quoted(text)));
    }
    Ok(in_a_row(geometry.into_lines()))
}

/// One line through all `parts`, each turned so that it starts near the end of the one before.
pub(super) fn in_a_row(parts: Vec<Line>) -> Line {
    let apart = |a: &Position, b: &Position| (a.x - b.x).hypot(a.y - b.y);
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
