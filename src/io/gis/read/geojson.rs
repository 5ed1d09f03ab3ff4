//! Reads GeoJSON, with the member `crs` of its first version, which GDAL still writes.
//!
//! Features go straight into the layer, since a tree of the whole file would take many times its size.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use crate::io::gis::geometry::{Geometry, Vertex};
use crate::io::gis::layer::{Layer, StatedCrs, set};
use crate::io::text::TextFile;
use crate::model::geography::Attribute;
use crate::model::{Position, Result};

pub(super) fn read(file: &TextFile) -> Result<Layer> {
    let mut layer = Layer::new(&file.path, "feature");
    layer.crs = StatedCrs::Implied;
    let mut parser = serde_json::Deserializer::from_str(&file.text);
    parser.deserialize_map(Collection(&mut layer)).and_then(|()| parser.end()).map_err(|error| {
        let cause =
            if error.is_eof() { "the GeoJSON is empty or cut short; save it again" } else { "this is no GeoJSON" };
        file.error_at(error.line().max(1), format!("{cause} ({error})"))
    })?;
    Ok(layer)
}

/// A key, which is not copied unless it has escapes.
#[derive(Deserialize)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

struct Collection<'l>(&'l mut Layer);

impl<'de> Visitor<'de> for Collection<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a FeatureCollection")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> std::result::Result<(), A::Error> {
        let mut has_features = false;
        while let Some(Key(key)) = map.next_key()? {
            match &*key {
                "features" => has_features = map.next_value_seed(Features(self.0)).map(|()| true)?,
                "crs" => self.0.crs = stated_crs(&map.next_value()?),
                _ => drop(map.next_value::<IgnoredAny>()?),
            }
        }
        if has_features {
            Ok(())
        } else {
            Err(de::Error::custom("it has no list 'features'; save a FeatureCollection"))
        }
    }
}

fn stated_crs(crs: &Value) -> StatedCrs {
    match (crs, &crs["properties"]["name"], &crs["properties"]["code"]) {
        (Value::Null, ..) => StatedCrs::Implied,
        (Value::String(name), ..) | (_, Value::String(name), _) => StatedCrs::Text(name.clone()),
        (_, _, Value::Number(code)) => StatedCrs::Text(code.to_string()),
        _ => StatedCrs::Text(crs.to_string()),
    }
}

struct Features<'l>(&'l mut Layer);

impl<'de> DeserializeSeed<'de> for Features<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> std::result::Result<(), D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for Features<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list of features")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut features: A) -> std::result::Result<(), A::Error> {
        while let Some(feature) = features.next_element::<Feature<'de>>()? {
            let number = self.0.len() + 1;
            feature.add_to(self.0).map_err(|reason| de::Error::custom(format!("feature {number}: {reason}")))?;
        }
        Ok(())
    }
}

#[derive(Deserialize)]
struct Feature<'a> {
    #[serde(borrow)]
    properties: Option<Properties<'a>>,
    geometry: Option<Shape<'a>>,
}

impl Feature<'_> {
    fn add_to(self, layer: &mut Layer) -> std::result::Result<(), String> {
        let mut row = Vec::with_capacity(layer.attributes.columns.len());
        for (key, value) in self.properties.map(|properties| properties.0).unwrap_or_default() {
            set(&mut row, layer.column_named(&key.0)?, Attribute::of_json(value));
        }
        layer.push(row, self.geometry.map_or(Ok(Geometry::Empty), Shape::geometry)?)
    }
}

/// In the order of the file.
struct Properties<'a>(Vec<(Key<'a>, Value)>);

impl<'de: 'a, 'a> Deserialize<'de> for Properties<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(Properties(Vec::new()))
    }
}

impl<'de: 'a, 'a> Visitor<'de> for Properties<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object of properties")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}

#[derive(Deserialize)]
struct Shape<'a> {
    #[serde(rename = "type")]
    kind: Cow<'a, str>,
    coordinates: Option<Coordinates>,
    #[serde(default)]
    geometries: Vec<Shape<'a>>,
}

impl Shape<'_> {
    fn geometry(self) -> std::result::Result<Geometry, String> {
        let mismatch = || format!("the coordinates are not those of a {}", self.kind);
        Ok(match (&*self.kind, self.coordinates.unwrap_or(Coordinates::Lists(Vec::new()))) {
            ("GeometryCollection", _) => {
                let members: std::result::Result<Vec<_>, _> = self.geometries.into_iter().map(Self::geometry).collect();
                Geometry::of_members(members?.into_iter())
            }
            (_, Coordinates::Lists(lists)) if lists.is_empty() => Geometry::Empty,
            ("Point", Coordinates::Point((point, _))) => Geometry::Point(point),
            ("MultiPoint", Coordinates::Line(points)) => {
                Geometry::of_points(&points.iter().map(|&(at, _)| at).collect::<Vec<_>>())
            }
            ("LineString", Coordinates::Line(line)) => Geometry::of_lines([line]),
            ("MultiLineString", Coordinates::Lists(lists)) => {
                let line = |list: Coordinates| match list {
                    Coordinates::Line(line) => Ok(line),
                    Coordinates::Lists(lists) if lists.is_empty() => Ok(Vec::new()),
                    _ => Err(mismatch()),
                };
                Geometry::of_lines(lists.into_iter().map(line).collect::<std::result::Result<Vec<_>, _>>()?)
            }
            ("Polygon" | "MultiPolygon", _) => Geometry::Other,
            _ => return Err(mismatch()),
        })
    }
}

/// Numbers in lists of any depth. The type may come after them in the file.
enum Coordinates {
    Number(f64),
    Point(Vertex),
    Line(Vec<Vertex>),
    Lists(Vec<Coordinates>),
}

impl<'de> Deserialize<'de> for Coordinates {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(CoordinatesVisitor)
    }
}

struct CoordinatesVisitor;

impl<'de> Visitor<'de> for CoordinatesVisitor {
    type Value = Coordinates;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("coordinates")
    }

    fn visit_f64<E>(self, number: f64) -> std::result::Result<Coordinates, E> {
        Ok(Coordinates::Number(number))
    }

    fn visit_i64<E>(self, number: i64) -> std::result::Result<Coordinates, E> {
        Ok(Coordinates::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> std::result::Result<Coordinates, E> {
        Ok(Coordinates::Number(number as f64))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> std::result::Result<Coordinates, A::Error> {
        let mut list = match items.next_element()? {
            None => return Ok(Coordinates::Lists(Vec::new())),
            Some(Coordinates::Number(x)) => {
                let y = items.next_element()?.ok_or_else(|| de::Error::custom("a point has only one coordinate"))?;
                let height = items.next_element::<Value>()?;
                while height.is_some() && items.next_element::<IgnoredAny>()?.is_some() {}
                let height = height.and_then(|height| height.as_f64()).unwrap_or(f64::NAN);
                return Ok(Coordinates::Point((Position { x, y }, height)));
            }
            Some(Coordinates::Point(point)) => Coordinates::Line(vec![point]),
            Some(other) => Coordinates::Lists(vec![other]),
        };
        while let Some(item) = items.next_element()? {
            match (&mut list, item) {
                (Coordinates::Line(line), Coordinates::Point(point)) => line.push(point),
                (Coordinates::Lists(lists), item) => lists.push(item),
                _ => return Err(de::Error::custom("a line has an entry that is no point")),
            }
        }
        Ok(list)
    }
}
