//! Small queries, and names in SQL.

use rusqlite::{Connection, Result};

pub(super) fn has_table(database: &Connection, name: &str) -> Result<bool> {
    database.prepare("SELECT 1 FROM sqlite_master WHERE type = 'table' AND lower(name) = lower(?1)")?.exists([name])
}

/// The first column of a `query` with one parameter.
pub(super) fn texts(database: &Connection, query: &str, parameter: &str) -> Result<Vec<String>> {
    database.prepare(query)?.query_map([parameter], |row| row.get(0))?.collect()
}

pub(super) fn identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\"").replace('\0', " "))
}
