//! Reads a map's file into layers.

mod cut_headers;
mod dbase;
mod geojson;
mod geopackage;
mod graphml;
mod shapefile;

use std::path::Path;

use super::geometry::Geometry;
use super::layer::Layer;
use super::map::Map;
use crate::io::files::extension;
use crate::io::json::{Object, attribute_json};
use crate::io::read::collector::Collector;
use crate::io::read::options::ReadOptions;
use crate::io::read::purpose::Purpose;
use crate::model::Result;

pub(super) fn read(collector: &mut Collector, path: &Path, purpose: Purpose) -> Result<Map> {
    match extension(path).as_str() {
        "gpkg" => geopackage::read(collector, path, purpose),
        "shp" => shapefile::read(collector, path).map(Map::from),
        "graphml" => graphml::read(&collector.open_in(path, graphml::declared_encoding(path))?),
        _ => geojson::read(&collector.open(path)?).map(Map::from),
    }
}

/// Whether the file of a map has a layer for `purpose` beside that of its links.
pub(crate) fn has_layer(path: &Path, purpose: Purpose) -> bool {
    extension(path) == "gpkg" && geopackage::has_layer(path, purpose)
}

/// The attributes of each line in the file of a design.
pub(crate) fn read_properties(path: &Path) -> Result<Vec<Object>> {
    let Layer { attributes, geometries, .. } =
        read(&mut Collector::new(&ReadOptions::default()), path, Purpose::Links)?.layer;
    let rows = attributes.rows.iter().zip(geometries).filter(|(_, geometry)| !matches!(geometry, Geometry::Point(_)));
    Ok(rows.map(|(row, _)| attributes.columns.iter().cloned().zip(row.iter().map(attribute_json)).collect()).collect())
}
