//! Reads GeoJSON, with the member `crs` of its first version, which GDAL still writes, and with the NaN that Python writes.
//!
//! Features go straight into the layer, since a tree of the whole file would take many times its size.

use jiter::{Jiter, JiterError, Peek};
use serde_json::Value;

use crate::io::escape::quoted;
use crate::io::gis::geometry::{Geometry, MAX_NESTING, Vertex};
use crate::io::gis::layer::{Layer, StatedCrs, set};
use crate::io::text::TextFile;
use crate::model::geography::Attribute;
use crate::model::{Position, Result};

/// A MultiPolygon has so many lists within each other.
const MAX_DEPTH: usize = 4;

enum Fault {
    Json(JiterError),
    Meaning(String),
}

impl From<JiterError> for Fault {
    fn from(error: JiterError) -> Self {
        Self::Json(error)
    }
}

impl From<String> for Fault {
    fn from(reason: String) -> Self {
        Self::Meaning(reason)
    }
}

type Parsed<T> = std::result::Result<T, Fault>;

pub(super) fn read(file: &TextFile) -> Result<Layer> {
    let mut reader = Reader {
        json: Jiter::new(file.text.as_bytes()).with_allow_inf_nan(),
        layer: Layer::new(&file.path, "feature"),
    };
    reader.layer.crs = StatedCrs::Implied;
    let Err(fault) = reader.file() else { return Ok(reader.layer) };
    let (at, reason) = match fault {
        Fault::Json(error) if error.index >= file.text.trim_end().len() => {
            (error.index, "the GeoJSON is empty or cut short; save it again".to_owned())
        }
        Fault::Json(error) => (error.index, format!("this is no GeoJSON ({})", error.error_type)),
        Fault::Meaning(reason) => {
            (reader.json.current_index(), format!("feature {}: {reason}", reader.layer.len() + 1))
        }
    };
    Err(file.error_at(file.line_of(at), reason))
}

struct Reader<'a> {
    json: Jiter<'a>,
    layer: Layer,
}

/// A collection, a feature or a geometry. Its type may come after its other members.
#[derive(Default)]
struct Object {
    kind: String,
    has_features: bool,
    id: Attribute,
    row: Vec<Attribute>,
    /// The geometry of a feature, or those of a collection.
    members: Vec<Geometry>,
    coordinates: Option<Coordinates>,
}

enum Coordinates {
    Point(Vertex),
    Line(Vec<Vertex>),
    Lists(Vec<Coordinates>),
}

impl Reader<'_> {
    fn file(&mut self) -> Parsed<()> {
        let whole = self.object(0)?;
        self.json.finish()?;
        match whole.kind.as_str() {
            _ if whole.has_features => Ok(()),
            "" | "FeatureCollection" | "Topology" => {
                Err("this is no GeoJSON, since it has no list 'features'; save a FeatureCollection".to_owned().into())
            }
            _ => self.add(whole),
        }
    }

    fn add(&mut self, mut feature: Object) -> Parsed<()> {
        let (id, row) = (std::mem::take(&mut feature.id), std::mem::take(&mut feature.row));
        self.layer.feature_ids.push(id);
        Ok(self.layer.push(row, feature.geometry()?)?)
    }

    fn object(&mut self, depth: usize) -> Parsed<Object> {
        if depth > MAX_NESTING + 2 {
            return Err("the geometry is nested too deeply; save it with plain lines".to_owned().into());
        }
        let mut object = Object::default();
        let mut key = self.json.next_object()?;
        while let Some(name) = key {
            let known = ["type", "features", "crs", "id", "properties", "geometry", "geometries", "coordinates"];
            match (known.into_iter().find(|&known| known == name), self.json.peek()?) {
                (_, Peek::Null) => self.json.known_null()?,
                (Some("type"), _) => self.json.next_str()?.clone_into(&mut object.kind),
                (Some("features"), _) if depth == 0 => {
                    object.has_features = true;
                    self.for_each_item(|reader, _| reader.object(1).and_then(|feature| reader.add(feature)))?;
                }
                (Some("crs"), _) if depth == 0 => self.layer.crs = stated_crs(self.raw()?),
                (Some("id"), _) => object.id = self.attribute()?,
                // PHP writes an empty object as a list.
                (Some("properties"), Peek::Object) if !object.has_features && object.kind != "FeatureCollection" => {
                    object.row = self.properties()?;
                }
                (Some("geometry"), _) => object.members = vec![self.object(depth + 1)?.geometry()?],
                (Some("geometries"), _) => self.for_each_item(|reader, _| {
                    object.members.push(reader.object(depth + 1)?.geometry()?);
                    Ok(())
                })?,
                (Some("coordinates"), _) => object.coordinates = Some(self.coordinates(1)?),
                _ => self.json.next_skip()?,
            }
            key = self.json.next_key()?;
        }
        Ok(object)
    }

    fn for_each_item(&mut self, mut visit: impl FnMut(&mut Self, Peek) -> Parsed<()>) -> Parsed<()> {
        let mut item = self.json.next_array()?;
        while let Some(peek) = item {
            visit(self, peek)?;
            item = self.json.array_step()?;
        }
        Ok(())
    }

    fn properties(&mut self) -> Parsed<Vec<Attribute>> {
        let mut row = Vec::with_capacity(self.layer.attributes.columns.len());
        let mut key = self.json.next_object()?;
        while let Some(name) = key {
            let column = self.layer.column_named(name)?;
            set(&mut row, column, self.attribute()?);
            key = self.json.next_key()?;
        }
        Ok(row)
    }

    fn attribute(&mut self) -> Parsed<Attribute> {
        if self.json.peek()? == Peek::String {
            return Ok(Attribute::text(self.json.known_str()?));
        }
        let text = self.raw()?;
        let number = text.parse().map(Attribute::Integer).or_else(|_| text.parse().map(Attribute::real));
        Ok(number
            .unwrap_or_else(|_| serde_json::from_str(text).map_or_else(|_| Attribute::text(text), Attribute::of_json)))
    }

    /// The text of the next value.
    fn raw(&mut self) -> Parsed<&str> {
        let (peek, start) = (self.json.peek()?, self.json.current_index());
        self.json.known_skip(peek)?;
        Ok(std::str::from_utf8(self.json.slice_to_current(start)).unwrap_or_default())
    }

    fn coordinates(&mut self, depth: usize) -> Parsed<Coordinates> {
        let (mut numbers, mut count) = ([f64::NAN; 3], 0);
        let (mut line, mut lists) = (Vec::new(), Vec::new());
        self.for_each_item(|reader, peek| {
            match peek {
                Peek::Array if depth < MAX_DEPTH => match reader.coordinates(depth + 1)? {
                    Coordinates::Point(point) => line.push(point),
                    other => lists.push(other),
                },
                _ if count < 2 || (count == 2 && peek != Peek::Null) => {
                    numbers[count] = reader.json.known_float(peek)?;
                    count += 1;
                }
                _ => reader.json.known_skip(peek)?,
            }
            Ok(())
        })?;
        match (count, line.is_empty(), lists.is_empty()) {
            (0, true, _) => Ok(Coordinates::Lists(lists)),
            (0, false, true) => Ok(Coordinates::Line(line)),
            (2.., true, true) => Ok(Coordinates::Point((Position { x: numbers[0], y: numbers[1] }, numbers[2]))),
            (1, true, true) => Err("a point has only one coordinate".to_owned().into()),
            _ => Err("a line has an entry that is no point".to_owned().into()),
        }
    }
}

impl Object {
    fn geometry(mut self) -> std::result::Result<Geometry, String> {
        match self.coordinates {
            None if self.members.len() == 1 => Ok(self.members.remove(0)),
            None => Ok(Geometry::of_members(self.members.into_iter())),
            Some(coordinates) => coordinates
                .geometry(&self.kind)
                .ok_or_else(|| format!("the coordinates are not those of a {}", quoted(&self.kind))),
        }
    }
}

impl Coordinates {
    fn geometry(self, kind: &str) -> Option<Geometry> {
        let parts =
            |lists: Vec<Self>, kind| lists.into_iter().map(|list| list.geometry(kind)).collect::<Option<Vec<_>>>();
        Some(match (kind, self) {
            (_, Self::Lists(lists)) if lists.is_empty() => Geometry::Empty,
            ("Point", Self::Point((at, _))) => Geometry::of_points(&[at]),
            ("MultiPoint", Self::Line(points)) => {
                Geometry::of_points(&points.iter().map(|&(at, _)| at).collect::<Vec<_>>())
            }
            ("LineString", Self::Line(line)) => Geometry::of_lines([line]),
            ("MultiLineString", Self::Lists(lists)) => Geometry::of_members(parts(lists, "LineString")?.into_iter()),
            ("Polygon", Self::Lists(lists)) => Geometry::of_rings(&parts(lists, "LineString")?),
            ("MultiPolygon", Self::Lists(lists)) => Geometry::of_members(parts(lists, "Polygon")?.into_iter()),
            _ => return None,
        })
    }
}

fn stated_crs(text: &str) -> StatedCrs {
    let crs: Value = serde_json::from_str(text).unwrap_or_default();
    StatedCrs::Text(match (&crs, &crs["properties"]["name"], &crs["properties"]["code"]) {
        (Value::String(name), ..) | (_, Value::String(name), _) => name.clone(),
        (_, _, Value::Number(code)) => code.to_string(),
        _ => text.to_owned(),
    })
}
