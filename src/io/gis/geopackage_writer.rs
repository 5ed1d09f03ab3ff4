//! Writes a GeoPackage of version 1.2, with the layers `links` and `stops` in the instance's own coordinate system.

use std::path::Path;

use rusqlite::types::Value as Sql;
use rusqlite::{Connection, MAIN_DB, params, params_from_iter};
use serde_json::Value;

use super::crs::ToWgs84;
use crate::io::json::Object;
use crate::io::write::atomic::write_atomically;
use crate::model::geography::Crs;
use crate::model::{Error, Instance, Position, Result};

/// The id is "GPKG" as a number.
const SCHEMA: &str = "PRAGMA application_id = 1196444487; PRAGMA user_version = 10200;
    CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY,
        organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
    CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
        description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
        min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
    CREATE TABLE gpkg_geometry_columns (table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name),
        column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
        srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id), z TINYINT NOT NULL, m TINYINT NOT NULL,
        PRIMARY KEY (table_name, column_name));
    INSERT INTO gpkg_spatial_ref_sys VALUES ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
        ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);";

const UNDEFINED_PLANE: i32 = -1;

/// For a system without a code.
const OWN_SYSTEM: i32 = 100_000;

/// A feature's points, of which there are none if it has no place, and its attributes.
type Feature<'a> = (Vec<Position>, &'a Object);

/// `links` are indices with their attributes, and `stops` has those of every stop.
pub(crate) fn write_geopackage(
    path: &Path,
    instance: &Instance,
    links: &[(usize, Object)],
    stops: &[Object],
) -> Result<()> {
    // A system that is known only by its PROJ string has no definition that a GeoPackage takes.
    let conversion = instance.crs.as_ref().filter(|crs| crs.wkt.is_none()).and_then(ToWgs84::new);
    let has_own_degrees = !instance.lon_lat.is_empty() && instance.crs.is_none();
    let is_wgs84 = conversion.is_some() || has_own_degrees || (instance.geographic && instance.crs.is_none());
    let crs = if is_wgs84 { Crs::wgs84() } else { instance.crs.clone().unwrap_or(Crs::PLANE) };
    let place = |stop: usize| if has_own_degrees { instance.lon_lat[stop] } else { instance.stops[stop].position };
    let converted = |points: Option<Vec<Position>>| {
        let convert = |at: Position| conversion.as_ref().map_or(Some(at), |conversion| conversion.convert(at));
        points.and_then(|points| points.into_iter().map(convert).collect()).unwrap_or_default()
    };
    let line = |link: usize| match &instance.links[link] {
        link if has_own_degrees => [link.from, link.to].into_iter().map(place).collect(),
        link => instance.shape_of(link),
    };
    let links: Vec<Feature<'_>> = links.iter().map(|(link, keys)| (converted(line(*link)), keys)).collect();
    let stops: Vec<Feature<'_>> =
        stops.iter().enumerate().map(|(stop, keys)| (converted(place(stop).map(|at| vec![at])), keys)).collect();
    let bytes = database(&crs, &links, &stops)
        .map_err(|error| Error::Output { file: path.into(), source: std::io::Error::other(error) })?;
    write_atomically(path, |out| out.write_all(&bytes))
}

fn database(crs: &Crs, links: &[Feature<'_>], stops: &[Feature<'_>]) -> rusqlite::Result<Vec<u8>> {
    let mut database = Connection::open_in_memory()?;
    database.execute_batch(SCHEMA)?;
    let transaction = database.transaction()?;
    add_system(&transaction, &Crs::wgs84())?;
    let system = add_system(&transaction, crs)?;
    add_layer(&transaction, "links", "LINESTRING", system, links)?;
    add_layer(&transaction, "stops", "POINT", system, stops)?;
    transaction.commit()?;
    Ok(database.serialize(MAIN_DB)?.to_vec())
}

/// Returns its id.
fn add_system(database: &Connection, crs: &Crs) -> rusqlite::Result<i32> {
    let Some(wkt) = &crs.wkt else { return Ok(UNDEFINED_PLANE) };
    let (register, id) = crs.epsg.map_or(("NONE", OWN_SYSTEM), |code| ("EPSG", code.into()));
    let name = wkt.split('"').nth(1).unwrap_or("unnamed");
    database.execute(
        "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?1, ?2, ?3, ?2, ?4, NULL)",
        params![name, id, register, wkt],
    )?;
    Ok(id)
}

fn add_layer(
    database: &Connection,
    name: &str,
    kind: &str,
    system: i32,
    features: &[Feature<'_>],
) -> rusqlite::Result<()> {
    let mut columns = Object::new();
    // Nothing says what type a column without any value has.
    for (key, value) in features.iter().flat_map(|(_, keys)| keys.iter()).filter(|(_, value)| !value.is_null()) {
        let known = columns.entry(key).or_insert(Value::Null);
        if rank(value) > rank(known) {
            *known = value.clone();
        }
    }
    let declare = |(key, value): (&String, &Value)| {
        format!(", \"{}\" {}", key.replace('"', "\"\"").replace('\0', " "), TYPES[rank(value)])
    };
    let declared: String = columns.iter().map(declare).collect();
    database.execute(
        &format!("CREATE TABLE {name} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, geom {kind}{declared})"),
        [],
    )?;
    let extreme = |axis: usize, pick: fn(f64, f64) -> f64| {
        features.iter().flat_map(|feature| &feature.0).map(|at| [at.x, at.y][axis]).reduce(pick)
    };
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, min_x, min_y, max_x, max_y, srs_id) \
         VALUES (?1, 'features', ?1, ?2, ?3, ?4, ?5, ?6)",
        params![name, extreme(0, f64::min), extreme(1, f64::min), extreme(0, f64::max), extreme(1, f64::max), system],
    )?;
    database
        .execute("INSERT INTO gpkg_geometry_columns VALUES (?1, 'geom', ?2, ?3, 0, 0)", params![name, kind, system])?;
    let mut insert =
        database.prepare(&format!("INSERT INTO {name} VALUES (NULL, ?{})", ", ?".repeat(columns.len())))?;
    for (points, keys) in features {
        let values = columns.keys().map(|key| match keys.get(key).unwrap_or(&Value::Null) {
            Value::Null => Sql::Null,
            Value::Bool(flag) => Sql::Integer((*flag).into()),
            Value::Number(number) => {
                number.as_i64().map_or(Sql::Real(number.as_f64().unwrap_or_default()), Sql::Integer)
            }
            Value::String(text) => Sql::Text(text.clone()),
            nested => Sql::Text(nested.to_string()),
        });
        insert.execute(params_from_iter(std::iter::once(geometry(points, system)).chain(values)))?;
    }
    Ok(())
}

/// By the [`rank`] of the most demanding value in a column.
const TYPES: [&str; 5] = ["BLOB", "BOOLEAN", "INTEGER", "REAL", "TEXT"];

fn rank(value: &Value) -> usize {
    match value {
        Value::Null => 0,
        Value::Bool(_) => 1,
        Value::Number(number) => {
            if number.is_i64() {
                2
            } else {
                3
            }
        }
        _ => 4,
    }
}

/// A header without an envelope, and a point or a line in well-known binary. All is little-endian.
fn geometry(points: &[Position], system: i32) -> Sql {
    let mut bytes = [&b"GP\0\x01"[..], &system.to_le_bytes(), &[1]].concat();
    match points.len() {
        0 => return Sql::Null,
        1 => bytes.extend(1u32.to_le_bytes()),
        count => bytes.extend([2, count as u32].into_iter().flat_map(u32::to_le_bytes)),
    }
    bytes.extend(points.iter().flat_map(|at| [at.x, at.y]).flat_map(f64::to_le_bytes));
    Sql::Blob(bytes)
}
