//! Reads a map's file into layers.

mod geojson;
mod geopackage;
mod graphml;
mod shapefile;

use std::path::Path;

use super::geometry::Geometry;
use super::layer::Layer;
use super::map::{Map, Purpose};
use crate::io::json::{Object, attribute_json};
use crate::io::read::collector::Collector;
use crate::io::read::folder::extension;
use crate::io::read::options::ReadOptions;
use crate::model::Result;

pub(super) fn read(collector: &mut Collector, path: &Path, purpose: Purpose) -> Result<Map> {
    match extension(path).as_str() {
        "gpkg" => geopackage::read(collector, path, purpose),
        "shp" => shapefile::read(collector, path).map(Map::from),
        "graphml" => graphml::read(&collector.open(path)?),
        _ => geojson::read(&collector.open(path)?).map(Map::from),
    }
}

/// Whether the file of a map has a layer of demand too.
pub(crate) fn has_layer_of_demand(path: &Path) -> bool {
    extension(path) == "gpkg" && geopackage::has_demand(path)
}

/// The attributes of each line in the file of a design.
pub(crate) fn read_properties(path: &Path) -> Result<Vec<Object>> {
    let Layer { attributes, geometries, .. } =
        read(&mut Collector::new(&ReadOptions::default()), path, Purpose::Links)?.layer;
    let rows = attributes.rows.iter().zip(geometries).filter(|(_, geometry)| !matches!(geometry, Geometry::Point(_)));
    Ok(rows.map(|(row, _)| attributes.columns.iter().cloned().zip(row.iter().map(attribute_json)).collect()).collect())
}
