//! The features of a map in any format, with their attributes as columns.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::crs::parse_crs;
use super::geometry::Geometry;
use crate::io::escape::quoted;
use crate::io::read::collector::Collector;
use crate::io::read::folder::file_name;
use crate::io::table::columns::{Match, NamedColumn, Role};
use crate::io::table::{Cells, Decimal, is_missing, number_in_text, number_text, text_of_cells};
use crate::io::text::TextFile;
use crate::model::geography::{Attribute, Attributes, Crs, Metric};
use crate::model::limits::{MAX_ATTRIBUTES, MAX_LINKS, MAX_NAME_BYTES, at_most};
use crate::model::option_names::{option, option_set_to};
use crate::model::{Error, Result};

/// What a file says of its coordinate system.
#[derive(Clone, Debug, Default)]
pub(super) enum StatedCrs {
    #[default]
    Nothing,
    /// GeoJSON is in WGS 84 unless it says otherwise.
    Implied,
    Text(String),
}

#[derive(Default)]
pub(super) struct Layer {
    pub path: PathBuf,
    /// What the format calls one of them.
    pub kind_of_feature: &'static str,
    pub crs: StatedCrs,
    pub attributes: Attributes,
    /// One for each row of the attributes.
    pub geometries: Vec<Geometry>,
    /// What messages call each feature, if not by its number.
    pub labels: Vec<String>,
    /// What GeoJSON gives each feature beside its attributes. It is often just the number of the row.
    pub feature_ids: Vec<Attribute>,
    /// The columns that need no role: a database's own key, and the ends of the links.
    pub explained: Vec<usize>,
    column_of: HashMap<String, usize>,
}

impl Layer {
    pub fn new(path: &Path, kind_of_feature: &'static str) -> Self {
        Self { path: path.to_owned(), kind_of_feature, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.attributes.rows.len()
    }

    pub fn file_name(&self) -> Cow<'_, str> {
        file_name(&self.path)
    }

    /// The column `name`, which is added if new.
    pub fn column_named(&mut self, name: &str) -> std::result::Result<usize, String> {
        if let Some(&column) = self.column_of.get(name) {
            return Ok(column);
        }
        let columns = &mut self.attributes.columns;
        at_most(columns.len() + 1, MAX_ATTRIBUTES, "attributes")?;
        self.column_of.insert(name.to_owned(), columns.len());
        columns.push(name.to_owned());
        Ok(columns.len() - 1)
    }

    /// Makes a column `name` of the ids of the features, if they all have one and that name is free.
    pub fn adopt_feature_ids(&mut self, name: &str) -> Option<usize> {
        let ids = std::mem::take(&mut self.feature_ids);
        let is_free = !self.attributes.columns.iter().any(|column| column.eq_ignore_ascii_case(name));
        (is_free && !ids.is_empty() && !ids.contains(&Attribute::Missing)).then_some(())?;
        let column = self.column_named(name).ok()?;
        self.attributes.rows.iter_mut().zip(ids).for_each(|(row, id)| set(row, column, id));
        Some(column)
    }

    /// The different values of `column`.
    pub fn distinct(&self, column: usize) -> HashSet<String> {
        let mut values = HashSet::new();
        for feature in (0..self.len()).map(|number| self.feature(number, None)) {
            if !values.contains(&*feature.content(column)) {
                values.insert(feature.content(column).into_owned());
            }
        }
        values
    }

    /// Its attributes as a table, whose second line is the first feature.
    pub fn to_table(&self, decimal: Option<Decimal>) -> Result<TextFile> {
        let columns = || (0..self.attributes.columns.len()).filter(|column| !self.explained.contains(column)).zip(0..);
        let mut cells =
            Vec::from_iter(columns().map(|(column, place)| (0, place, self.attributes.columns[column].clone())));
        for (feature, line) in (0..self.len()).map(|number| self.feature(number, None)).zip(1..) {
            cells.extend(columns().map(|(column, place)| match *feature.value(column) {
                Attribute::Real(number) => (line, place, number_text(number, decimal)),
                _ => (line, place, feature.content(column).into_owned()),
            }));
        }
        text_of_cells(&self.path, &cells)
    }

    pub fn push(&mut self, row: Vec<Attribute>, geometry: Geometry) -> std::result::Result<(), String> {
        at_most(self.len() / 2 + 1, MAX_LINKS, "features")?;
        if let Some(at) = geometry.points().find(|at| !at.is_within_limits()) {
            return Err(format!("the point {}, {} is out of range; repair or remove the geometry", at.x, at.y));
        }
        self.attributes.rows.push(row);
        self.geometries.push(geometry);
        Ok(())
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::in_file(&self.path, message)
    }

    /// `feature` counts from 0, and the message from 1.
    pub fn error_at(&self, feature: usize, message: impl AsRef<str>) -> Error {
        let by_number = || format!("{} {}", self.kind_of_feature, feature + 1);
        self.error(format!("{}: {}", self.labels.get(feature).cloned().unwrap_or_else(by_number), message.as_ref()))
    }

    /// A notice about some `features`, unless there are none. `text` follows their number.
    pub fn notice_at(&self, collector: &mut Collector, features: &[usize], text: &str) {
        if let Some(first) = features.first() {
            let (file, kind, count) = (self.file_name(), self.kind_of_feature, features.len());
            let first = self.labels.get(*first).cloned().unwrap_or_else(|| format!("number {}", first + 1));
            collector.notice(format!("{file}: {count} {kind}(s) {text}; the first is {first}"));
        }
    }

    /// The column that has `role`, if any.
    pub fn column(&self, role: &Role, named: &[NamedColumn], widest: Match) -> Result<Option<usize>> {
        role.column(&self.attributes.columns, named, widest).map_err(|reason| self.error(reason))
    }

    pub fn required_column(&self, role: &Role, named: &[NamedColumn]) -> Result<usize> {
        self.column(role, named, Match::Composed)?
            .ok_or_else(|| self.error(role.missing(&self.attributes.columns, named)))
    }

    pub fn feature(&self, number: usize, decimal: Option<Decimal>) -> Feature<'_> {
        Feature { layer: self, number, decimal }
    }

    /// The system of the coordinates; `None` if there are none. One that is `given` overrides the file's.
    pub fn settle_crs(&self, collector: &mut Collector, given: Option<&str>) -> Result<Option<Crs>> {
        // An area among lines is left out, so it says nothing of their system.
        let has_lines = self.geometries.iter().any(Geometry::has_lines);
        let counted = self.geometries.iter().filter(|geometry| !(has_lines && matches!(geometry, Geometry::Area(..))));
        let mut points = counted.flat_map(Geometry::points).peekable();
        if points.peek().is_none() {
            return Ok(None);
        }
        let off_earth = points.find(|at| !at.is_on_earth());
        let remedy = format!(
            "name the right one, as in {}, or give {} for metres in a local plane",
            option_set_to("crs", "EPSG:25832"),
            option_set_to("crs", "plane")
        );
        let crs = match (given, &self.crs, off_earth) {
            (Some(text), ..) => parse_crs(text).map_err(|reason| Error::invalid(format!("{reason}; {remedy}")))?,
            (None, StatedCrs::Text(text), _) => {
                parse_crs(text).map_err(|reason| self.error(format!("{reason}; {remedy}")))?
            }
            (None, StatedCrs::Implied, _) => Crs::wgs84(),
            (None, StatedCrs::Nothing, None) => {
                let degrees = option_set_to("crs", "EPSG:4326");
                return Err(self.error(format!(
                    "the coordinate system is not stated; give {degrees} for longitude and latitude, or {remedy}"
                )));
            }
            (None, StatedCrs::Nothing, Some(_)) => {
                let (file, option) = (self.file_name(), option("crs"));
                collector.notice(format!(
                    "{file} states no coordinate system, and was read as metres in a plane; {option} names the right one"
                ));
                Crs::PLANE
            }
        };
        match off_earth.filter(|_| crs.metric == Metric::Degrees) {
            Some(at) => Err(self.error(format!(
                "the point {}, {} is no longitude and latitude, so the coordinate system is wrong; {remedy}",
                at.x, at.y
            ))),
            None => Ok(Some(crs)),
        }
    }

    /// The system of a layer that goes with the links; `None` for theirs. That is so if it states none, or none that fits
    /// while the user has named one.
    pub fn own_crs(&self, collector: &mut Collector) -> Result<Option<Crs>> {
        match self.crs {
            StatedCrs::Nothing => Ok(None),
            _ => self
                .settle_crs(collector, None)
                .or_else(|error| collector.options.crs.as_ref().map(|_| None).ok_or(error)),
        }
    }
}

/// Sets a cell of a row that is being read.
pub(super) fn set(row: &mut Vec<Attribute>, column: usize, value: Attribute) {
    if row.len() <= column {
        row.resize(column + 1, Attribute::Missing);
    }
    row[column] = value;
}

impl Attribute {
    pub(super) fn real(value: f64) -> Self {
        if value.is_finite() { Self::Real(value) } else { Self::Missing }
    }

    pub(super) fn of_json(value: Value) -> Self {
        match value {
            Value::Null => Self::Missing,
            Value::Bool(flag) => Self::Flag(flag),
            Value::Number(number) => {
                number.as_i64().map_or(Self::real(number.as_f64().unwrap_or(f64::NAN)), Self::Integer)
            }
            Value::String(text) => Self::text(&text),
            nested => Self::text(&nested.to_string()),
        }
    }

    /// In the form in which names compare equal to those of a table.
    pub(super) fn text(text: &str) -> Self {
        Self::Text(crate::io::text::composed(text).into())
    }
}

/// The attributes of one feature.
pub(super) struct Feature<'a> {
    layer: &'a Layer,
    number: usize,
    decimal: Option<Decimal>,
}

impl Feature<'_> {
    fn value(&self, column: usize) -> &Attribute {
        self.layer.attributes.rows[self.number].get(column).unwrap_or(&Attribute::Missing)
    }

    /// An id or a name that must be there.
    pub fn id(&self, column: usize, what: &str) -> Result<Cow<'_, str>> {
        self.name(Some(column), what)?.ok_or_else(|| self.error(format!("the {what} is missing; fill it in")))
    }
}

impl Cells for Feature<'_> {
    fn error(&self, message: String) -> Error {
        self.layer.error_at(self.number, message)
    }

    /// A whole number has no decimals, even if its column has empty cells and so was saved as one of reals.
    fn content(&self, column: usize) -> Cow<'_, str> {
        match self.value(column) {
            Attribute::Missing => "".into(),
            Attribute::Flag(flag) => flag.to_string().into(),
            Attribute::Integer(number) => number.to_string().into(),
            Attribute::Real(number) => number.to_string().into(),
            Attribute::Text(text) => text.trim().into(),
        }
    }

    fn has(&self, column: usize) -> bool {
        match self.value(column) {
            Attribute::Missing => false,
            Attribute::Text(text) => !is_missing(text.trim()),
            _ => true,
        }
    }

    fn name(&self, column: Option<usize>, what: &str) -> Result<Option<Cow<'_, str>>> {
        match self.filled(column).map(|column| self.content(column)) {
            Some(long) if long.len() > MAX_NAME_BYTES => {
                Err(self
                    .error(format!("the {what} {} is longer than the limit of {MAX_NAME_BYTES} bytes", quoted(&long))))
            }
            name => Ok(name),
        }
    }

    fn number(&self, column: usize, what: &str) -> Result<f64> {
        match *self.value(column) {
            Attribute::Integer(number) => Ok(number as f64),
            Attribute::Real(number) => Ok(number + 0.0),
            _ => number_in_text(&self.content(column), what, self.decimal, || &[], Some(Decimal::Point))
                .map_err(|reason| self.error(reason)),
        }
    }
}
