//! What an instance from a map knows besides its graph: the meaning of its coordinates, and the attributes of its links.

use std::borrow::Cow;
use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::limits::MAX_VALUE;
use super::{Instance, Link, Position};

/// The ellipsoid of WGS 84: its equatorial radius in metres, and the square of its eccentricity.
const RADIUS: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_141_316;

const DEGREES_PER_GRAD: f64 = 0.9;

/// How coordinates turn into metres on the ground.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Metric {
    Plane {
        metres_per_unit: f64,
    },
    Degrees,
    /// A right angle has 100 of them.
    Grads,
    /// Its units are metres only at the equator.
    WebMercator,
}

impl Metric {
    /// The longitude and latitude of `at`, unless this is a plane.
    pub fn degrees(self, at: Position) -> Option<Position> {
        match self {
            Self::Plane { .. } => None,
            Self::Degrees => Some(at),
            Self::Grads => Some(Position { x: at.x * DEGREES_PER_GRAD, y: at.y * DEGREES_PER_GRAD }),
            Self::WebMercator => {
                Some(Position { x: (at.x / RADIUS).to_degrees(), y: (at.y / RADIUS).sinh().atan().to_degrees() })
            }
        }
    }

    /// The inverse of [`Metric::degrees`].
    pub fn of_degrees(self, at: Position) -> Position {
        match self {
            Self::WebMercator => {
                Position { x: RADIUS * at.x.to_radians(), y: RADIUS * at.y.to_radians().tan().asinh() }
            }
            Self::Grads => Position { x: at.x / DEGREES_PER_GRAD, y: at.y / DEGREES_PER_GRAD },
            _ => at,
        }
    }

    /// How far x goes once around the earth. A plane has no end.
    pub fn circumference(self) -> f64 {
        match self {
            Self::Plane { .. } => f64::INFINITY,
            _ => self.of_degrees(Position { x: 360.0, y: 0.0 }).x,
        }
    }

    /// How much x rises from one point to the other, on the shorter way around the earth.
    pub fn eastwards(self, from: Position, to: Position) -> f64 {
        let across = to.x - from.x;
        let is_too_far = across.abs() > 180.0 && across.abs() > self.circumference() / 2.0;
        if is_too_far { across - self.circumference().copysign(across) } else { across }
    }

    /// The metres in a unit of x and of y, near `at`.
    pub fn scale(self, at: Position) -> [f64; 2] {
        let per_radian = |sin: f64, cos: f64| {
            let curvature = 1.0 - ECCENTRICITY_SQUARED * sin * sin;
            let across = RADIUS / curvature.sqrt();
            [across * cos, across * (1.0 - ECCENTRICITY_SQUARED) / curvature]
        };
        match self {
            Self::Plane { metres_per_unit } => [metres_per_unit; 2],
            Self::Degrees => {
                let (sin, cos) = at.y.to_radians().sin_cos();
                per_radian(sin, cos).map(|metres| metres * PI / 180.0)
            }
            Self::Grads => Self::Degrees
                .scale(Position { y: at.y * DEGREES_PER_GRAD, ..at })
                .map(|metres| metres * DEGREES_PER_GRAD),
            Self::WebMercator => {
                let (sin, cos) = ((at.y / RADIUS).tanh(), 1.0 / (at.y / RADIUS).cosh());
                let [east, north] = per_radian(sin, cos);
                [east / RADIUS, north * cos / RADIUS]
            }
        }
    }

    /// In metres. On the ellipsoid it is exact to a millimetre up to a few kilometres, and rough far beyond that.
    pub fn short_distance(self, from: Position, to: Position) -> f64 {
        let [east, north] = self.scale(Position { x: from.x, y: from.y.midpoint(to.y) });
        ((east * self.eastwards(from, to)).powi(2) + (north * (to.y - from.y)).powi(2)).sqrt()
    }
}

impl Position {
    /// Whether it could be a longitude and a latitude.
    pub(crate) fn is_on_earth(self) -> bool {
        self.x.abs() <= 180.0 && self.y.abs() <= 90.0
    }

    /// The point at `share` of the way to `other`.
    pub(crate) fn towards(self, other: Self, share: f64) -> Self {
        Self { x: self.x + share * (other.x - self.x), y: self.y + share * (other.y - self.y) }
    }

    /// Whether its squares stay finite.
    pub(crate) fn is_within_limits(self) -> bool {
        self.x.abs() <= MAX_VALUE && self.y.abs() <= MAX_VALUE
    }

    /// Of a longitude and a latitude: the point on the ellipsoid, in metres from the earth's centre.
    pub(crate) fn in_space(self) -> [f64; 3] {
        let ((sin_lon, cos_lon), (sin, cos)) = (self.x.to_radians().sin_cos(), self.y.to_radians().sin_cos());
        let across = RADIUS / (1.0 - ECCENTRICITY_SQUARED * sin * sin).sqrt();
        [across * cos * cos_lon, across * cos * sin_lon, across * (1.0 - ECCENTRICITY_SQUARED) * sin]
    }
}

/// A coordinate reference system.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Crs {
    pub metric: Metric,
    pub epsg: Option<u16>,
    /// Its well-known text, if it came as that or has a code.
    pub wkt: Option<String>,
    /// The PROJ string by which it converts to longitude and latitude, if that is known.
    pub proj: Option<String>,
    /// Whether that says how its datum lies to WGS 84. If not, it is off by up to some hundred metres.
    pub has_shift: bool,
}

/// The value of an attribute.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Attribute {
    #[default]
    Missing,
    Flag(bool),
    Integer(i64),
    /// Finite.
    Real(f64),
    Text(Box<str>),
}

/// The attributes of a map's features, which results hand back.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Attributes {
    pub columns: Vec<String>,
    /// A row may end before the columns do.
    pub rows: Vec<Vec<Attribute>>,
}

impl Instance {
    /// `None` if the coordinates have no known unit.
    pub(crate) fn metric(&self) -> Option<Metric> {
        self.crs.as_ref().map(|crs| crs.metric).or(self.geographic.then_some(Metric::Degrees))
    }

    /// Whether its links are the features of a map.
    pub(crate) fn is_map(&self) -> bool {
        self.crs.is_some() && !self.attributes.rows.is_empty()
    }

    /// The points of `link` from its first stop to its second; `None` if these have no position.
    pub(crate) fn shape_of(&self, link: &Link) -> Option<Vec<Position>> {
        self.line_of(link).map(Cow::into_owned)
    }

    /// The same without a copy.
    pub(crate) fn line_of<'a>(&self, link: &'a Link) -> Option<Cow<'a, [Position]>> {
        if link.shape.is_empty() {
            return Some(vec![self.stops[link.from].position?, self.stops[link.to].position?].into());
        }
        Some(link.shape[..].into())
    }

    /// The length of `link` on the ground, for people to read.
    pub(crate) fn metres_of(&self, link: &Link) -> Option<f64> {
        let (metric, shape) = (self.metric()?, self.shape_of(link)?);
        Some(shape.windows(2).map(|ends| metric.short_distance(ends[0], ends[1])).sum())
    }

    pub(crate) fn has_link_names(&self) -> bool {
        self.links.iter().any(|link| link.name.is_some())
    }
}

/// `shape` in the direction from the first of the `ends` to the second. It is empty if it does not lie between them, as
/// when it is in another coordinate system.
pub(crate) fn oriented(mut shape: Vec<Position>, ends: [Option<Position>; 2]) -> Vec<Position> {
    let ([Some(from), Some(to)], &[first, .., last]) = (ends, &shape[..]) else { return Vec::new() };
    let apart = |a: Position, b: Position| (a.x - b.x).hypot(a.y - b.y);
    let (forwards, backwards) = (apart(from, first) + apart(to, last), apart(from, last) + apart(to, first));
    let length: f64 = shape.windows(2).map(|step| apart(step[0], step[1])).sum();
    if backwards < forwards {
        shape.reverse();
    }
    if forwards.min(backwards) <= 2.0 * length.max(apart(from, to)) { shape } else { Vec::new() }
}

/// The point in the middle of `shape`, and the length of the whole in the unit of its coordinates.
pub(super) fn halfway(shape: &[Position]) -> Option<(Position, f64)> {
    let apart = |step: &[Position]| (step[0].x - step[1].x).hypot(step[0].y - step[1].y);
    let length: f64 = shape.windows(2).map(apart).sum();
    let mut left = length / 2.0;
    shape.windows(2).find_map(|step| {
        left -= apart(step);
        (left < 0.0).then(|| (step[1].towards(step[0], -left / apart(step)), length))
    })
}
