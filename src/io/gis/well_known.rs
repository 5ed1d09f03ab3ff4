//! Geometries in well-known text and binary, with the curves of SQL/MM and the dialect of PostGIS.
//!
//! The crates for these formats refuse curves, and heights without a `Z`.

use super::geometry::{Geometry, MAX_NESTING, Vertex, in_a_row};
use crate::io::escape::quoted;
use crate::model::Position;

/// What a geometry consists of.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Point,
    Line,
    Arcs,
    Rings,
    /// Other geometries. In text, those that have no name are of this number.
    Members(u32),
}

/// Each type by its number in binary, and by its name in text.
const TYPES: [(u32, &str, Kind); 13] = [
    (1, "POINT", Kind::Point),
    (2, "LINESTRING", Kind::Line),
    (2, "LINEARRING", Kind::Line),
    (3, "POLYGON", Kind::Rings),
    (4, "MULTIPOINT", Kind::Members(1)),
    (5, "MULTILINESTRING", Kind::Members(2)),
    (6, "MULTIPOLYGON", Kind::Members(3)),
    (7, "GEOMETRYCOLLECTION", Kind::Members(0)),
    (8, "CIRCULARSTRING", Kind::Arcs),
    (9, "COMPOUNDCURVE", Kind::Members(2)),
    (10, "CURVEPOLYGON", Kind::Rings),
    (11, "MULTICURVE", Kind::Members(2)),
    (12, "MULTISURFACE", Kind::Members(3)),
];

impl Kind {
    fn of_number(number: u32) -> Option<Self> {
        TYPES.iter().find(|known| known.0 == number).map(|known| known.2)
    }

    fn with_points(self, points: Vec<Vertex>) -> Geometry {
        match self {
            Self::Line => Geometry::of_lines([points]),
            Self::Arcs if points.len() % 2 == 1 => Geometry::of_arcs(&points),
            Self::Arcs => Geometry::of_lines([points]),
            _ => Geometry::of_points(&points.iter().map(|&(at, _)| at).collect::<Vec<_>>()),
        }
    }

    fn with_members(self, members: Vec<Geometry>) -> Geometry {
        if self == Self::Rings { Geometry::of_rings(&members) } else { Geometry::of_members(members.into_iter()) }
    }
}

/// Takes well-known text, or binary in hexadecimal digits, as a database exports it.
pub(super) fn from_text(text: &str) -> Result<Geometry, String> {
    // PostGIS puts the system's code first.
    let plain = text.split_once(';').map_or(text, |(_, rest)| rest).trim();
    let geometry = match hex::decode(plain.trim_start_matches("\\x").trim_start_matches("0x")) {
        Ok(bytes) => from_binary(&bytes),
        Err(_) => {
            let mut reader = Text(plain);
            reader.geometry(0, false, 0).filter(|_| reader.0.is_empty())
        }
    };
    let remedy = "give well-known text such as LINESTRING (0 0, 3 4)";
    geometry.ok_or_else(|| format!("the geometry {} is damaged or nested too deeply; {remedy}", quoted(text)))
}

pub(super) fn from_binary(bytes: &[u8]) -> Option<Geometry> {
    Binary { bytes, is_little_endian: true }.geometry(0)
}

/// The points of a line in well-known text; none if it is empty or no line. Its parts follow one another.
pub(crate) fn line_from_wkt(text: &str) -> Result<Vec<Position>, String> {
    let geometry = from_text(text)?;
    if geometry.points().any(|at| !(at.x.is_finite() && at.y.is_finite())) {
        return Err(format!("the geometry {} has a coordinate that is not finite", quoted(text)));
    }
    Ok(in_a_row(geometry.into_lines()))
}

struct Text<'a>(&'a str);

impl<'a> Text<'a> {
    /// Without a name, it is of the type `implied`.
    fn geometry(&mut self, implied: u32, is_measured: bool, depth: usize) -> Option<Geometry> {
        let words = self.take_while(|letter| letter.is_ascii_alphabetic() || letter.is_whitespace());
        let name = words.split_whitespace().collect::<String>().to_uppercase();
        if name.ends_with("EMPTY") {
            return Some(Geometry::Empty);
        }
        // A third number is the height, unless an M alone says that it is a measure.
        let is_measured = is_measured || (name.ends_with('M') && !name.ends_with("ZM"));
        let kind = match name.trim_end_matches(['Z', 'M']) {
            "" => Kind::of_number(implied)?,
            name => TYPES.iter().find(|known| known.1 == name)?.2,
        };
        // The points of a MULTIPOINT may lack their brackets.
        if implied == 1 && name.is_empty() && !self.0.starts_with('(') {
            return Some(kind.with_points(vec![self.point(is_measured)?]));
        }
        let member = match kind {
            Kind::Rings => 2,
            Kind::Members(member) => member,
            _ => return Some(kind.with_points(self.list(|text| text.point(is_measured))?)),
        };
        let members =
            self.list(|text| (depth < MAX_NESTING).then(|| text.geometry(member, is_measured, depth + 1))?)?;
        Some(kind.with_members(members))
    }

    fn point(&mut self, is_measured: bool) -> Option<Vertex> {
        let mut numbers = self.take_while(|letter| letter != ',' && letter != ')').split_whitespace().map(str::parse);
        let at = Position { x: numbers.next()?.ok()?, y: numbers.next()?.ok()? };
        let height = numbers.next().transpose().ok()?.filter(|_| !is_measured);
        (numbers.count() < 2).then_some((at, height.unwrap_or(f64::NAN)))
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while self.skip(if items.is_empty() { '(' } else { ',' }) {
            items.push(item(self)?);
        }
        (!items.is_empty() && self.skip(')')).then_some(items)
    }

    fn skip(&mut self, sign: char) -> bool {
        self.0.trim_start().strip_prefix(sign).map(|rest| self.0 = rest).is_some()
    }

    fn take_while(&mut self, fits: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.find(|letter| !fits(letter)).unwrap_or(self.0.len()));
        taken
    }
}

struct Binary<'a> {
    bytes: &'a [u8],
    is_little_endian: bool,
}

impl Binary<'_> {
    fn geometry(&mut self, depth: usize) -> Option<Geometry> {
        self.is_little_endian = self.take::<1>()? == [1];
        let code = self.number()?;
        // The thousands say whether there is a height or a measure. In PostGIS the highest bits do, and whether a system follows.
        let (number, thousands) = ((code & 0xffff) % 1000, (code & 0xffff) / 1000);
        let further = [thousands & 1 == 1 || code >> 31 == 1, thousands & 2 == 2 || code >> 30 & 1 == 1];
        if code >> 29 & 1 == 1 {
            self.number()?;
        }
        let kind = Kind::of_number(number).filter(|_| depth <= MAX_NESTING)?;
        let count = if kind == Kind::Point { 1 } else { self.number()? };
        let mut member = || match number {
            // The rings of a plain polygon have no type of their own.
            3 => self.number().and_then(|count| self.points(count, further)).map(|ring| Kind::Line.with_points(ring)),
            _ => self.geometry(depth + 1),
        };
        Some(match kind {
            Kind::Rings | Kind::Members(_) => kind.with_members((0..count).map(|_| member()).collect::<Option<_>>()?),
            _ => kind.with_points(self.points(count, further)?),
        })
    }

    fn points(&mut self, count: u32, [has_height, has_measure]: [bool; 2]) -> Option<Vec<Vertex>> {
        let mut points = Vec::with_capacity((count as usize).min(self.bytes.len() / 16));
        let mut next = |is_given: bool| if is_given { self.take().map(f64::from_le_bytes) } else { Some(f64::NAN) };
        for _ in 0..count {
            points.push((Position { x: next(true)?, y: next(true)? }, next(has_height)?));
            next(has_measure)?;
        }
        Some(points)
    }

    fn number(&mut self) -> Option<u32> {
        self.take().map(u32::from_le_bytes)
    }

    /// The next bytes, the least significant first.
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (&(mut bytes), rest) = self.bytes.split_first_chunk::<N>()?;
        self.bytes = rest;
        if !self.is_little_endian {
            bytes.reverse();
        }
        Some(bytes)
    }
}
