//! What all JSON files share: the format number, the layout, and the check for a newer format.

use std::path::Path;

use serde_json::{Map, Value, json};

use super::escape::quoted;
use super::text::TextFile;
use crate::model::Result;
use crate::model::geography::Attribute;

/// The `format` of the JSON that this release writes, and the newest that it reads.
pub(crate) const FORMAT: u64 = 1;

/// A JSON object, which keeps the order of its keys.
pub(crate) type Object = Map<String, Value>;

/// The keys of `value`, which is `json!` of a struct or of an object.
pub(crate) fn object(value: Value) -> Object {
    if let Value::Object(object) = value { object } else { Object::new() }
}

/// The keys of `value` that are not null.
pub(super) fn without_nulls(value: Value) -> Object {
    let mut keys = object(value);
    keys.retain(|_, value| !value.is_null());
    keys
}

/// `object` with one key per line, and one line per item of a list of objects.
pub(crate) fn json_text(object: &Object) -> String {
    let entries = object.iter().map(|(key, value)| match value.as_array() {
        Some(items) if items.first().is_some_and(Value::is_object) => {
            let items: Vec<String> = items.iter().map(Value::to_string).collect();
            format!("  {}: [\n    {}\n  ]", json!(key), items.join(",\n    "))
        }
        _ => format!("  {}: {value}", json!(key)),
    });
    format!("{{\n{}\n}}\n", entries.collect::<Vec<_>>().join(",\n"))
}

/// The object in a JSON file of gorg's, unless a later release wrote it in a newer format.
pub(crate) fn read_json(path: &Path) -> Result<Object> {
    parse_json(&TextFile::open(path, None)?)
}

pub(super) fn parse_json(file: &TextFile) -> Result<Object> {
    let object: Object = serde_json::from_str(&file.text).map_err(|error| {
        let cause = if error.is_eof() { "the file is empty or cut short" } else { "this is no JSON object" };
        file.error_at(error.line().max(1), format!("{cause}: {error}"))
    })?;
    match object.get("format") {
        Some(format) if !number_in(format).is_some_and(|number| number <= FORMAT as f64) => Err(file.error(format!(
            "the file has format {}, and this gorg reads formats up to {FORMAT}; use a newer release",
            quoted(&format.to_string())
        ))),
        _ => Ok(object),
    }
}

/// A number, even if a script has turned it into text.
pub(super) fn number_in(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.parse().ok())
}

pub(super) fn attribute_json(attribute: &Attribute) -> Value {
    match attribute {
        Attribute::Missing => Value::Null,
        Attribute::Flag(flag) => json!(flag),
        Attribute::Integer(number) => json!(number),
        Attribute::Real(number) => json!(number),
        Attribute::Text(text) => json!(text),
    }
}
