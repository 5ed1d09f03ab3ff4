//! Reads a shapefile: geometries in the `.shp`, attributes in the `.dbf`, and the coordinate system in the `.prj`.

use std::io::Cursor;
use std::path::Path;

use shapefile::record::traits::HasXY;
use shapefile::{PolygonRing, Shape, ShapeReader};

use super::cut_headers;
use super::dbase::{self, Records};
use crate::io::escape::quoted;
use crate::io::files;
use crate::io::gis::geometry::Geometry;
use crate::io::gis::layer::{Layer, StatedCrs};
use crate::io::read::collector::Collector;
use crate::io::read::folder::{file_name, sidecar};
use crate::model::geography::Attribute;
use crate::model::{Error, Position, Result};

pub(super) fn read(collector: &mut Collector, path: &Path) -> Result<Layer> {
    let mut layer = Layer::new(path, "feature");
    let geometries = geometries(path)?;
    let table = sidecar(path, "dbf").ok_or_else(|| {
        let name = file_name(&path.with_extension("dbf")).into_owned();
        layer.error(format!("{name} is missing; a shapefile is several files, so copy all that have its name"))
    })?;
    let Records { mut columns, rows } = dbase::read(collector, &table)?;
    if rows.len() != geometries.len() {
        let counts = format!("{} geometries, and {} has {} rows", geometries.len(), file_name(&table), rows.len());
        return Err(layer.error(format!("the file has {counts}; save the layer again, as a new file")));
    }
    let has_numbers = |column: usize| {
        rows.iter().flatten().any(|row| matches!(row[column], Attribute::Integer(_) | Attribute::Real(_)))
    };
    cut_headers::restore(&mut columns, collector.options, has_numbers).map_err(|reason| layer.error(reason))?;
    for (index, name) in columns.iter().enumerate() {
        if layer.column_named(name).map_err(|reason| layer.error(reason))? != index {
            return Err(Error::in_file(&table, format!("the column {} is there twice; rename one", quoted(name))));
        }
    }
    for (row, geometry) in rows.into_iter().zip(geometries).filter_map(|(row, geometry)| Some((row?, geometry))) {
        layer.push(row, geometry).map_err(|reason| layer.error_at(layer.len(), reason))?;
    }
    if let Some(file) = sidecar(path, "prj").map(|prj| collector.open(&prj)).transpose()? {
        layer.crs = if file.text.trim().is_empty() { StatedCrs::Nothing } else { StatedCrs::Text(file.text) };
    }
    Ok(layer)
}

/// In the order of the index in the `.shx`, if there is one. A shape that was edited may have moved to the file's end.
fn geometries(path: &Path) -> Result<Vec<Geometry>> {
    let bytes = files::read(path)?;
    let index = sidecar(path, "shx").and_then(|index| files::read(&index).ok());
    let geometries = match index.and_then(|index| ShapeReader::with_shx(Cursor::new(&bytes), &index[..]).ok()) {
        Some(mut reader) => {
            (0..).map_while(|number| reader.read_nth_shape(number)).map(|shape| shape.map(geometry)).collect()
        }
        None => ShapeReader::new(Cursor::new(&bytes))
            .and_then(|mut reader| reader.iter_shapes().map(|shape| shape.map(geometry)).collect()),
    };
    geometries.map_err(|error| {
        Error::in_file(path, format!("the shapefile is damaged or cut short ({error}); copy or save it again"))
    })
}

fn geometry(shape: Shape) -> Geometry {
    match shape {
        Shape::NullShape => Geometry::Empty,
        Shape::Point(point) => Geometry::Point(position(&point)),
        Shape::PointM(point) => Geometry::Point(position(&point)),
        Shape::PointZ(point) => Geometry::Point(position(&point)),
        Shape::Multipoint(points) => several(points.points()),
        Shape::MultipointM(points) => several(points.points()),
        Shape::MultipointZ(points) => several(points.points()),
        Shape::Polyline(line) => lines(line.parts(), |_| f64::NAN),
        Shape::PolylineM(line) => lines(line.parts(), |_| f64::NAN),
        Shape::PolylineZ(line) => lines(line.parts(), |point| point.z),
        Shape::Polygon(polygon) => area(polygon.rings()),
        Shape::PolygonM(polygon) => area(polygon.rings()),
        Shape::PolygonZ(polygon) => area(polygon.rings()),
        Shape::Multipatch(_) => Geometry::Other,
    }
}

fn position(point: &impl HasXY) -> Position {
    Position { x: point.x(), y: point.y() }
}

fn several(points: &[impl HasXY]) -> Geometry {
    Geometry::of_points(&points.iter().map(position).collect::<Vec<_>>())
}

fn lines<P: HasXY>(parts: &[impl AsRef<[P]>], height: fn(&P) -> f64) -> Geometry {
    Geometry::of_lines(
        parts.iter().map(|part| part.as_ref().iter().map(|point| (position(point), height(point))).collect()),
    )
}

/// Each outer ring is followed by its holes.
fn area<P: HasXY>(rings: &[PolygonRing<P>]) -> Geometry {
    let parts = rings.chunk_by(|_, next| matches!(next, PolygonRing::Inner(_)));
    let outline = |ring: &PolygonRing<P>| lines(&[ring.points()], |_| f64::NAN);
    Geometry::of_members(parts.map(|rings| Geometry::of_rings(&rings.iter().map(outline).collect::<Vec<_>>())))
}
