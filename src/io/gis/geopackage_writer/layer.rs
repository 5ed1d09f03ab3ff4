//! The table of one layer, with all that a GeoPackage keeps about it elsewhere.

use rusqlite::types::Value as Sql;
use rusqlite::{Connection, OptionalExtension, Result, params, params_from_iter};
use serde_json::Value;

use super::sql::{has_table, identifier, texts};
use crate::io::json::Object;
use crate::model::Position;

/// The description of each layer that gorg writes. GDAL copies it with the layer.
pub(super) const MARK: &str = "Written by gorg, which replaces this layer when it writes here again";

/// A feature's points, of which there are none if it has no place, and its attributes.
pub(super) type Feature<'a> = (Vec<Position>, &'a Object);

pub(super) struct Layer<'a> {
    pub name: &'static str,
    /// The type of its geometries.
    pub kind: &'static str,
    pub features: &'a [Feature<'a>],
}

impl Layer<'_> {
    /// Takes the place of the layer of its name, if there is one. That one's spatial index and triggers live on, since a
    /// GIS that has the file open counts on them.
    pub fn replace(&self, database: &Connection, system: i32) -> Result<()> {
        let name = self.name;
        let text = |query: &str| database.query_row(query, [name], |row| row.get::<_, String>(0)).optional();
        let key = text("SELECT name FROM pragma_table_info(?1) WHERE pk = 1")?;
        let shape = text("SELECT column_name FROM gpkg_geometry_columns WHERE lower(table_name) = ?1")?;
        let shape = shape.as_deref().unwrap_or("geom");
        let triggers =
            texts(database, "SELECT sql FROM sqlite_master WHERE type = 'trigger' AND lower(tbl_name) = ?1", name)?;

        database.execute(&format!("DROP TABLE IF EXISTS {name}"), [])?;
        self.create(database, key.as_deref().unwrap_or("fid"), shape, system)?;
        self.register(database, shape, system)?;
        self.fill_spatial_index(database, &format!("rtree_{name}_{shape}"))?;
        self.forget_old_rows(database)?;
        triggers.iter().try_for_each(|trigger| database.execute(trigger, []).map(drop))
    }

    fn create(&self, database: &Connection, key: &str, shape: &str, system: i32) -> Result<()> {
        let Self { name, kind, features } = *self;
        let mut columns = Object::new();
        // Nothing says what type a column without any value has.
        for (key, value) in features.iter().flat_map(|(_, keys)| keys.iter()).filter(|(_, value)| !value.is_null()) {
            let known = columns.entry(key).or_insert(Value::Null);
            if rank(value) > rank(known) {
                *known = value.clone();
            }
        }
        let declared: String =
            columns.iter().map(|(key, value)| format!(", {} {}", identifier(key), TYPES[rank(value)])).collect();
        let [key, shape] = [key, shape].map(identifier);
        database.execute(
            &format!(
                "CREATE TABLE {name} ({key} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {shape} {kind}{declared})"
            ),
            [],
        )?;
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

    fn register(&self, database: &Connection, shape: &str, system: i32) -> Result<()> {
        let Self { name, kind, features } = *self;
        for table in ["gpkg_geometry_columns", "gpkg_contents"] {
            database.execute(&format!("DELETE FROM {table} WHERE lower(table_name) = ?1"), [name])?;
        }
        let sides = bounds(features.iter().flat_map(|feature| &feature.0));
        let [min_x, max_x, min_y, max_y] = sides.map_or([None; 4], |sides| sides.map(Some));
        // No two layers may share an identifier.
        database.execute(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, description, min_x, max_x, min_y, max_y, srs_id) \
             VALUES (?1, 'features', (SELECT ?1 EXCEPT SELECT identifier FROM gpkg_contents), ?2, ?3, ?4, ?5, ?6, ?7)",
            params![name, MARK, min_x, max_x, min_y, max_y, system],
        )?;
        database.execute(
            "INSERT INTO gpkg_geometry_columns (table_name, column_name, geometry_type_name, srs_id, z, m) \
             VALUES (?1, ?2, ?3, ?4, 0, 0)",
            params![name, shape, kind, system],
        )?;
        Ok(())
    }

    fn fill_spatial_index(&self, database: &Connection, index: &str) -> Result<()> {
        if !has_table(database, index)? {
            return Ok(());
        }
        let index = identifier(index);
        database.execute(&format!("DELETE FROM {index}"), [])?;
        let mut insert = database.prepare(&format!("INSERT INTO {index} VALUES (?, ?, ?, ?, ?)"))?;
        for (row, (points, _)) in (1i64..).zip(self.features) {
            if let Some([min_x, max_x, min_y, max_y]) = bounds(points.iter()) {
                insert.execute(params![row, min_x, max_x, min_y, max_y])?;
            }
        }
        Ok(())
    }

    /// What others have noted about the layer as a whole, such as its style, still holds.
    fn forget_old_rows(&self, database: &Connection) -> Result<()> {
        let is_gone = "lower(column_name) NOT IN (SELECT lower(name) FROM pragma_table_info(?1))";
        for (table, is_outdated) in [
            ("gpkg_data_columns", is_gone),
            ("gpkg_extensions", is_gone),
            ("gpkg_metadata_reference", is_gone),
            ("gpkg_metadata_reference", "row_id_value IS NOT NULL"),
        ] {
            if has_table(database, table)? {
                let delete = format!("DELETE FROM {table} WHERE lower(table_name) = ?1 AND {is_outdated}");
                database.execute(&delete, [self.name])?;
            }
        }
        if has_table(database, "gpkg_ogr_contents")? {
            let update = "UPDATE gpkg_ogr_contents SET feature_count = ?2 WHERE lower(table_name) = ?1";
            database.execute(update, params![self.name, self.features.len() as i64])?;
        }
        Ok(())
    }
}

/// The least and the greatest x, and the same of y.
fn bounds<'a>(points: impl Iterator<Item = &'a Position>) -> Option<[f64; 4]> {
    let join = |a: [f64; 4], b: [f64; 4]| [a[0].min(b[0]), a[1].max(b[1]), a[2].min(b[2]), a[3].max(b[3])];
    points.map(|at| [at.x, at.x, at.y, at.y]).reduce(join)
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
