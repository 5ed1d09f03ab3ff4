//! Reads a shapefile: geometries in the `.shp`, attributes in the `.dbf`, and the coordinate system in the `.prj`.

use std::fs;
use std::io::{BufReader, Cursor, Read, Seek};
use std::path::Path;

use dbase::encoding::EncodingRs;
use dbase::{FieldError, FieldIterator, FieldValue, ReadableRecord, ReaderBuilder};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use shapefile::record::traits::HasXY;
use shapefile::{Shape, ShapeReader};

use crate::io::gis::geometry::Geometry;
use crate::io::gis::layer::{Layer, StatedCrs};
use crate::io::read::collector::Collector;
use crate::io::read::folder::{file_name, sidecar};
use crate::io::text::check_file_size;
use crate::model::geography::Attribute;
use crate::model::option_names::option;
use crate::model::{Error, Position, Result};

pub(super) fn read(collector: &mut Collector, path: &Path) -> Result<Layer> {
    let mut layer = Layer::new(path, "feature");
    let geometries = geometries(path)?;
    let table = sidecar(path, "dbf").ok_or_else(|| {
        let name = file_name(&path.with_extension("dbf")).into_owned();
        layer.error(format!("{name} is missing; a shapefile is several files, so copy all that have its name"))
    })?;
    let rows = rows(collector, &table, &mut layer)?;
    if rows.len() != geometries.len() {
        let counts = format!("{} geometries, and {} has {} rows", geometries.len(), file_name(&table), rows.len());
        return Err(layer.error(format!("the file has {counts}; save the layer again, as a new file")));
    }
    for (row, geometry) in rows.into_iter().zip(geometries) {
        layer.push(row.0, geometry).map_err(|reason| layer.error_at(layer.len(), reason))?;
    }
    if let Some(file) = sidecar(path, "prj").map(|prj| collector.open(&prj)).transpose()? {
        layer.crs = if file.text.trim().is_empty() { StatedCrs::Nothing } else { StatedCrs::Text(file.text) };
    }
    Ok(layer)
}

fn bytes_of(path: &Path) -> Result<Vec<u8>> {
    check_file_size(path)?;
    fs::read(path).map_err(|error| Error::in_file(path, error.to_string()))
}

fn damaged(path: &Path, error: impl std::fmt::Display) -> Error {
    Error::in_file(path, format!("the shapefile is damaged or cut short ({error}); copy or save it again"))
}

fn geometries(path: &Path) -> Result<Vec<Geometry>> {
    fn position(point: &impl HasXY) -> Position {
        Position { x: point.x(), y: point.y() }
    }
    fn lines<P: HasXY>(parts: &[Vec<P>], height: fn(&P) -> f64) -> Geometry {
        Geometry::of_lines(parts.iter().map(|part| part.iter().map(|point| (position(point), height(point))).collect()))
    }
    let geometry = |shape: Shape| match shape {
        Shape::NullShape => Geometry::Empty,
        Shape::Point(point) => Geometry::Point(position(&point)),
        Shape::PointM(point) => Geometry::Point(position(&point)),
        Shape::PointZ(point) => Geometry::Point(position(&point)),
        Shape::Polyline(line) => lines(line.parts(), |_| f64::NAN),
        Shape::PolylineM(line) => lines(line.parts(), |_| f64::NAN),
        Shape::PolylineZ(line) => lines(line.parts(), |point| point.z),
        _ => Geometry::Other,
    };
    check_file_size(path)?;
    let file = fs::File::open(path).map_err(|error| Error::in_file(path, error.to_string()))?;
    let mut reader = ShapeReader::new(BufReader::new(file)).map_err(|error| damaged(path, error))?;
    reader.iter_shapes().map(|shape| shape.map(geometry).map_err(|error| damaged(path, error))).collect()
}

struct DbfRecord(Vec<Attribute>);

impl ReadableRecord for DbfRecord {
    fn read_using<S: Read + Seek, M: Read + Seek>(
        fields: &mut FieldIterator<'_, S, M>,
    ) -> std::result::Result<Self, FieldError> {
        let attribute = |value: FieldValue| match value {
            FieldValue::Character(Some(text)) | FieldValue::Memo(text) => Attribute::text(&text),
            FieldValue::Numeric(Some(number)) | FieldValue::Currency(number) | FieldValue::Double(number) => {
                Attribute::real(number)
            }
            // By way of its digits, since 0.1 in single precision is not 0.1 in double.
            FieldValue::Float(Some(number)) => Attribute::real(number.to_string().parse().unwrap_or(f64::NAN)),
            FieldValue::Integer(number) => Attribute::Integer(number.into()),
            FieldValue::Logical(Some(flag)) => Attribute::Flag(flag),
            FieldValue::Date(Some(date)) => {
                Attribute::text(&format!("{:04}-{:02}-{:02}", date.year(), date.month(), date.day()))
            }
            _ => Attribute::Missing,
        };
        fields.map(|field| field.map(|field| attribute(field.value))).collect::<std::result::Result<_, _>>().map(Self)
    }
}

fn rows(collector: &mut Collector, path: &Path, layer: &mut Layer) -> Result<Vec<DbfRecord>> {
    let bytes = bytes_of(path)?;
    let encoding = EncodingRs::from(encoding(collector, path, &bytes));
    let reader = ReaderBuilder::new().with_encoding(encoding).build(Cursor::new(bytes));
    let mut reader = reader.map_err(|error| damaged(path, error))?;
    for (index, field) in reader.fields().iter().enumerate() {
        if layer.column_named(field.name()).map_err(|reason| layer.error(reason))? != index {
            return Err(Error::in_file(path, format!("the column '{}' is there twice; rename one", field.name())));
        }
    }
    reader.iter_records_as().map(|row| row.map_err(|error| damaged(path, error))).collect()
}

/// That of the options, or of the `.cpg`. Without either, it is UTF-8 if the rows are valid as that.
fn encoding(collector: &mut Collector, path: &Path, bytes: &[u8]) -> &'static Encoding {
    let label = sidecar(path, "cpg").and_then(|file| fs::read_to_string(file).ok()).unwrap_or_default();
    let label = label.trim().trim_start_matches("ANSI ");
    let spellings =
        [label.to_owned(), format!("windows-{label}"), format!("iso-8859-{}", label.trim_start_matches("8859"))];
    let stated = spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    // Bytes 8 and 9 give the length of the header, which is binary.
    let rows = bytes.get(8..10).and_then(|length| bytes.get(usize::from(u16::from_le_bytes([length[0], length[1]]))..));
    let is_utf8 = || std::str::from_utf8(rows.unwrap_or_default()).is_ok().then_some(UTF_8);
    collector.options.encoding.map(|page| page.0).or(stated).or_else(is_utf8).unwrap_or_else(|| {
        collector.notice(format!(
            "{} is not UTF-8 and was read as Windows-1252; {} names another",
            file_name(path),
            option("encoding")
        ));
        WINDOWS_1252
    })
}
