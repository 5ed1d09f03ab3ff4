//! A GeoPackage that is open for writing, and which of its layers are gorg's own.

use std::path::Path;
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension, Result, params};

use super::layer::{Layer, MARK};
use super::sql::{has_table, texts};
use crate::model::Error;
use crate::model::geography::Crs;

/// Version 1.2. The id is "GPKG" as a number.
const HEADER: &str = "PRAGMA application_id = 1196444487; PRAGMA user_version = 10200;
    CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY,
        organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
    CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
        description TEXT DEFAULT '', last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
        min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
    INSERT INTO gpkg_spatial_ref_sys VALUES ('Undefined Cartesian SRS', -1, 'NONE', -1, 'undefined', NULL),
        ('Undefined geographic SRS', 0, 'NONE', 0, 'undefined', NULL);";
/// A package of tiles lacks it.
const GEOMETRY_COLUMNS: &str = "CREATE TABLE IF NOT EXISTS gpkg_geometry_columns (
        table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name),
        column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
        srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id), z TINYINT NOT NULL, m TINYINT NOT NULL,
        PRIMARY KEY (table_name, column_name))";

const UNDEFINED_PLANE: i32 = -1;
/// The ids of systems without a code begin here.
const FIRST_OWN_SYSTEM: i32 = 100_000;
/// Long enough for a GIS to finish drawing or saving.
const WAIT_FOR_LOCK: Duration = Duration::from_secs(2);

/// Why a file takes no layers.
pub(super) enum Obstacle {
    NoGeoPackage,
    /// The name of a layer that would be lost.
    ForeignLayer(String),
    Locked,
    Database(rusqlite::Error),
}

impl From<rusqlite::Error> for Obstacle {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::NotADatabase) => Self::NoGeoPackage,
            Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => Self::Locked,
            _ => Self::Database(error),
        }
    }
}

impl Obstacle {
    pub fn refusal(self, path: &Path) -> Error {
        let reason = match self {
            Self::NoGeoPackage => "it exists and is no GeoPackage; choose another name".to_owned(),
            Self::ForeignLayer(name) => {
                format!("it has a layer '{name}' that gorg did not write; rename that layer, or choose another file")
            }
            Self::Locked => "another program has locked it; save or close it there, or choose another file".to_owned(),
            Self::Database(error) => format!("{error}; choose another file"),
        };
        Error::invalid(format!("cannot write {}: {reason}", path.display()))
    }
}

/// Within a transaction, which dropping it rolls back.
pub(super) struct Package(Connection);

impl Package {
    /// Locks a file that is empty, or is a GeoPackage without another's layer `links` or `stops`.
    pub fn open(path: &Path) -> std::result::Result<Self, Obstacle> {
        // A name that begins with `file:` would be taken for a URI.
        let path = path.canonicalize().ok().filter(|path| path.is_file()).ok_or(Obstacle::NoGeoPackage)?;
        let mut log = path.clone().into_os_string();
        log.push("-wal");
        let database =
            Connection::open_with_flags(&path, OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
        // Locks do not show a user of the log in this process with another copy of SQLite, such as Python's.
        database.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, Path::new(&log).exists())?;
        // Triggers call functions that only a GIS has, and a foreign key could delete the user's rows along with ours.
        database.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_TRIGGER, false)?;
        database.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_FKEY, false)?;
        database.busy_timeout(WAIT_FOR_LOCK)?;
        database.execute_batch("BEGIN EXCLUSIVE")?;
        if !database.prepare("SELECT 1 FROM sqlite_master")?.exists([])? {
            database.execute_batch(HEADER)?;
        } else if !has_table(&database, "gpkg_contents")? || !has_table(&database, "gpkg_spatial_ref_sys")? {
            return Err(Obstacle::NoGeoPackage);
        }
        let package = Self(database);
        package.foreign_layer()?.map_or(Ok(package), |name| Err(Obstacle::ForeignLayer(name)))
    }

    pub fn replace(self, crs: &Crs, layers: &[Layer<'_>]) -> Result<()> {
        self.0.execute_batch(GEOMETRY_COLUMNS)?;
        self.system_id(&Crs::wgs84())?;
        let system = self.system_id(crs)?;
        layers.iter().try_for_each(|layer| layer.replace(&self.0, system))?;
        // The checkpoint is for those who copy the file without its log.
        self.0.execute_batch("COMMIT; PRAGMA wal_checkpoint(PASSIVE)")
    }

    fn foreign_layer(&self) -> Result<Option<String>> {
        let [links, stops] = [self.table("links")?, self.table("stops")?];
        // Release 0.1.0 set no mark. Its links show in their columns, and its stops only in having been made with those.
        let old_links = links.as_ref().filter(|links| !links.is_marked && self.holds_a_design(links));
        let is_old_stops = |stops: &Table| {
            let has_own_columns = stops.attributes == ["id"] || stops.attributes == ["id", "name"];
            stops.is_table
                && has_own_columns
                && old_links.is_some_and(|links| links.has_quoted_name == stops.has_quoted_name)
        };
        let foreign_links = links.as_ref().filter(|links| !links.is_marked && old_links.is_none());
        let foreign_stops = stops.as_ref().filter(|stops| !stops.is_marked && !is_old_stops(stops));
        Ok(foreign_links.or(foreign_stops).map(|table| table.name.clone()))
    }

    fn holds_a_design(&self, links: &Table) -> bool {
        let has_no_row = |query: &str| self.0.prepare(query).and_then(|mut rows| rows.exists([])) == Ok(false);
        let has = |column: &str| links.attributes.iter().any(|attribute| attribute == column);
        let other_rows = if ["from", "to", "length", "cost", "built", "status"].into_iter().all(has) {
            "SELECT 1 FROM links WHERE status IS NOT iif(built, 'existing', 'new')"
        } else if links.attributes.is_empty() {
            "SELECT 1 FROM links"
        } else {
            return false;
        };
        links.is_table && has_no_row(other_rows)
    }

    /// Whatever takes up `name`, which may be a view or an index too.
    fn table(&self, name: &str) -> Result<Option<Table>> {
        let query = "SELECT m.name, m.type = 'table' AND c.description IS ?2, m.sql LIKE 'CREATE TABLE \"%', m.type = 'table' \
            FROM sqlite_master m LEFT JOIN gpkg_contents c ON lower(c.table_name) = ?1 \
            WHERE lower(m.name) = ?1 AND m.type != 'trigger'";
        let attributes = texts(&self.0, "SELECT name FROM pragma_table_info(?1) WHERE cid >= 2", name)?;
        let table = |row: &rusqlite::Row<'_>| {
            Ok(Table {
                name: row.get(0)?,
                is_marked: row.get(1)?,
                has_quoted_name: row.get(2)?,
                is_table: row.get(3)?,
                attributes,
            })
        };
        self.0.query_row(query, [name, MARK], table).optional()
    }

    /// The id under which the package knows `crs`, which is added if need be.
    fn system_id(&self, crs: &Crs) -> Result<i32> {
        let Some(wkt) = &crs.wkt else { return Ok(UNDEFINED_PLANE) };
        let known = "SELECT srs_id FROM gpkg_spatial_ref_sys \
            WHERE upper(organization) = 'EPSG' AND organization_coordsys_id = ?1 OR ?1 IS NULL AND definition = ?2";
        if let Some(id) = self.0.query_row(known, params![crs.epsg, wkt], |row| row.get(0)).optional()? {
            return Ok(id);
        }
        let free = "SELECT coalesce((SELECT ?1 EXCEPT SELECT srs_id FROM gpkg_spatial_ref_sys), max(?2, max(srs_id) + 1)) \
            FROM gpkg_spatial_ref_sys";
        let id: i32 = self.0.query_row(free, params![crs.epsg, FIRST_OWN_SYSTEM], |row| row.get(0))?;
        let (register, code) = crs.epsg.map_or(("NONE", id), |code| ("EPSG", code.into()));
        // An extension adds a column for a newer form of definition, which must not be null.
        let columns = texts(&self.0, "SELECT name FROM pragma_table_info(?1)", "gpkg_spatial_ref_sys")?;
        let is_extended = columns.iter().any(|column| column == "definition_12_063");
        let (column, value) = if is_extended { (", definition_12_063", ", 'undefined'") } else { ("", "") };
        self.0.execute(
            &format!(
                "INSERT INTO gpkg_spatial_ref_sys (srs_name, srs_id, organization, organization_coordsys_id, definition{column}) \
                 VALUES (?, ?, ?, ?, ?{value})"
            ),
            params![wkt.split('"').nth(1).unwrap_or("unnamed"), id, register, code, wkt],
        )?;
        Ok(id)
    }
}

struct Table {
    name: String,
    is_table: bool,
    is_marked: bool,
    /// GDAL quotes it, and gorg does not.
    has_quoted_name: bool,
    /// The columns after the key and the geometry.
    attributes: Vec<String>,
}
