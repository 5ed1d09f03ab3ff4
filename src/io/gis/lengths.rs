//! The lengths of a map's lines: those of a column, or measured in its unit.

use super::crs::ToWgs84;
use super::geometry::{Geometry, length_in_metres};
use super::layer::{Feature, Layer};
use crate::io::escape::quoted;
use crate::io::read::collector::Collector;
use crate::io::read::direction_columns::{LengthColumns, Lengths, length_on_the_ground};
use crate::io::read::options::{LengthFrom, ReadOptions};
use crate::io::read::units::{NO_UNIT, Unit};
use crate::io::table::Cells;
use crate::io::table::columns::{LENGTH, Match, TIME, is_time};
use crate::model::geography::{Crs, Metric};
use crate::model::option_names::option;
use crate::model::{Position, Result};

/// So many features, spread over the layer, stand for all where their scale or their unit is asked for.
const SAMPLE: usize = 1000;

/// A plane whose scale is off by more than this share is not measured in.
const DISTORTION: f64 = 0.005;

pub(super) struct Ruler {
    /// With the header of the first.
    columns: Option<(LengthColumns, String)>,
    metric: Option<Metric>,
    /// If lines are measured on the ellipsoid although their coordinates are in a plane.
    to_degrees: Option<ToWgs84>,
    /// `None` if the given lengths show none.
    unit: Option<Unit>,
    /// The features that have no length of their own.
    measured: Vec<usize>,
}

impl Ruler {
    pub fn new(layer: &Layer, crs: Option<&Crs>, options: &ReadOptions) -> Result<Self> {
        let header = &layer.attributes.columns;
        let columns = column_of_lengths(layer, crs.is_some(), options)?.map(|column| {
            Ok((
                LengthColumns::find(header, column, options).map_err(|reason| layer.error(reason))?,
                header[column].clone(),
            ))
        });
        let sample = || layer.geometries.iter().enumerate().step_by(layer.len().div_ceil(SAMPLE).max(1));
        let metric = crs.map(|crs| crs.metric);
        let to_degrees = crs.filter(|crs| matches!(crs.metric, Metric::Plane { .. })).and_then(|crs| {
            let mut points = sample().filter_map(|(_, geometry)| geometry.points().next());
            ToWgs84::rough(crs).filter(|to_degrees| points.any(|&at| is_distorted(crs.metric, to_degrees, at)))
        });
        Ok(Self { columns: columns.transpose()?, metric, to_degrees, unit: Some(Unit::METRE), measured: Vec::new() })
    }

    /// Takes the unit that the given lengths show. `straight` gives the line of a feature that has none of its own.
    pub fn find_unit(
        &mut self,
        layer: &Layer,
        options: &ReadOptions,
        straight: impl Fn(usize) -> Option<[Position; 2]>,
    ) {
        let Some((columns, _)) = self.columns else { return };
        let sample = layer.geometries.iter().enumerate().step_by(layer.len().div_ceil(SAMPLE).max(1));
        let with_both = sample.filter_map(|(number, geometry)| {
            let given = columns.read(&layer.feature(number, options.decimal), "length").ok()?;
            Some((given.values[0], self.metres_of(geometry).or_else(|| self.metres(&straight(number)?))?))
        });
        self.unit = Unit::shown_by(with_both);
    }

    /// `None` if there is no coordinate system to measure in.
    pub fn metres(&self, line: &[Position]) -> Option<f64> {
        let in_degrees =
            self.to_degrees.as_ref().and_then(|to| line.iter().map(|&at| to.convert(at)).collect::<Option<Vec<_>>>());
        Some(in_degrees.map_or(length_in_metres(self.metric?, line), |line| length_in_metres(Metric::Degrees, &line)))
    }

    pub fn used(&self) -> impl Iterator<Item = usize> {
        self.columns.iter().flat_map(|(columns, _)| columns.used())
    }

    pub fn metres_of(&self, geometry: &Geometry) -> Option<f64> {
        let Geometry::Lines(parts, _) = geometry else { return None };
        parts.iter().map(|part| self.metres(part)).sum()
    }

    /// Those of `share` of the feature `number`. `metres` measures that piece.
    pub fn lengths(
        &mut self,
        feature: &Feature<'_>,
        number: usize,
        share: f64,
        metres: impl FnOnce(&Self) -> Option<f64>,
    ) -> Result<Lengths> {
        match &self.columns {
            Some((columns, _)) if columns.are_filled(feature) => {
                return Ok(columns.read(feature, "length")?.times(share));
            }
            Some((_, heading)) if is_time(heading) => {
                return Err(feature.error("the travel time is missing; fill it in".to_owned()));
            }
            _ => {}
        }
        let metres = metres(self).ok_or_else(|| {
            let remedy = match self.columns {
                Some(_) => "fill it in".to_owned(),
                None => {
                    format!("name its column with {}, or the coordinate system with {}", LENGTH.option(), option("crs"))
                }
            };
            feature.error(format!("the length is missing and cannot be measured; {remedy}"))
        })?;
        let unit = self.unit.ok_or_else(|| feature.error(format!("{NO_UNIT}; fill it in")))?;
        self.measured.extend((self.measured.last() != Some(&number)).then_some(number));
        Ok(Lengths::both(metres / unit.metres))
    }

    pub fn report(&self, collector: &mut Collector, layer: &Layer) {
        let unit = self.unit.unwrap_or(Unit::METRE).name;
        match &self.columns {
            Some((_, heading)) => {
                layer.notice_at(
                    collector,
                    &self.measured,
                    &format!("have no {}, and were measured in {unit}", quoted(heading)),
                );
            }
            None => collector.notice(format!(
                "{} has no column of lengths, so its lines were measured in {unit}",
                layer.file_name()
            )),
        }
    }
}

/// One that most lines leave empty is something else, such as OpenStreetMap's tag `distance`, unless the user has named it.
fn column_of_lengths(layer: &Layer, can_measure: bool, options: &ReadOptions) -> Result<Option<usize>> {
    let named = &options.columns;
    if options.length_from == LengthFrom::Time {
        return layer.required_column(&TIME, named).map(Some);
    }
    let mut header = layer.attributes.columns.clone();
    while can_measure && LENGTH.named(named).is_none() {
        let filled = |&column: &usize| {
            let columns = LengthColumns::of(&layer.attributes.columns, column);
            (0..layer.len()).filter(|&row| columns.are_filled(&layer.feature(row, None))).count()
        };
        // A column such as Shape_Length is in the unit of the coordinates, which may be degrees.
        match LENGTH.claimants(&header, named, Match::Listed).iter().find(|column| 2 * filled(column) < layer.len()) {
            Some(&sparse) => header[sparse].clear(),
            None => break,
        }
    }
    let column = LENGTH.column(&header, named, Match::Listed).map_err(|reason| layer.error(reason))?;
    Ok(column.map(|column| if LENGTH.named(named).is_some() { column } else { length_on_the_ground(&header, column) }))
}

fn is_distorted(plane: Metric, to_degrees: &ToWgs84, at: Position) -> bool {
    const STEP: f64 = 100.0;
    // A plane may be true along both axes, and not between them.
    [[STEP, 0.0], [0.0, STEP], [STEP, STEP], [STEP, -STEP]].into_iter().any(|[east, north]| {
        let to = Position { x: at.x + east, y: at.y + north };
        let on_earth = to_degrees.convert(at).zip(to_degrees.convert(to));
        on_earth.is_some_and(|(a, b)| {
            (plane.short_distance(at, to) / Metric::Degrees.short_distance(a, b) - 1.0).abs() > DISTORTION
        })
    })
}
