//! Makes stops and links of a map's lines.

use super::geometry::{Geometry, Line, in_a_row, length_in_metres};
use super::join::{Joined, join};
use super::layer::{Feature, Layer, StatedCrs};
use super::map::{Map, Purpose};
use super::read::read;
use super::stops::{add_listed_stops, add_stops_at_junctions, place_stops_by_their_lines};
use crate::io::read::collector::Collector;
use crate::io::read::folder::Files;
use crate::io::read::link_columns::{Course, LinkColumns};
use crate::io::read::options::LengthFrom;
use crate::io::table::Cells;
use crate::io::table::columns::{FROM, LENGTH, Match, TIME, TO, is_time};
use crate::io::text::quoted;
use crate::model::geography::{Crs, Metric};
use crate::model::option_names::option;
use crate::model::{Position, Result};

/// Reads the links of a map, and its stops if it lists any.
pub(crate) fn read_network(collector: &mut Collector, files: &Files) -> Result<()> {
    let Map { mut layer, stops, edges } = read(collector, &files.links, Purpose::Links)?;
    let stops = match (stops, &files.stops) {
        (None, Some(path)) => Some(super::stops::read(collector, path)?),
        (stops, _) => stops,
    };
    let options = collector.options;
    let given = options.crs.as_deref().or(options.lon_lat.then_some("EPSG:4326"));
    let length = match options.length_from {
        LengthFrom::Time => Some(layer.required_column(&TIME, &options.columns)?),
        // A column such as Shape_Length is in the unit of the coordinates, which may be degrees.
        LengthFrom::Length => layer.column(&LENGTH, &options.columns, Match::Listed)?,
    };
    let crs = match &stops {
        // A graph that is no map has coordinates only for drawing it.
        Some(stops) if edges.is_some() && given.is_none() && matches!(stops.crs, StatedCrs::Nothing) => None,
        Some(stops) if edges.is_some() => stops.settle_crs(collector, given)?,
        _ => layer.settle_crs(collector, given)?,
    };
    let header = layer.attributes.columns.clone();
    let mut columns = LinkColumns::find(&header, options).map_err(|reason| layer.error(reason))?;
    columns.begin(collector);
    let geometries = std::mem::take(&mut layer.geometries);
    let length_is_time = length.is_some_and(|column| is_time(&header[column]));
    let mut reader =
        Reader { collector, layer: &layer, columns, length, length_is_time, crs: crs.as_ref(), measured: Vec::new() };
    match (edges, reader.columns_of_ends()?) {
        (Some(edges), _) => reader.read_graph(geometries, stops.as_ref(), &edges)?,
        (None, Some(ends)) => reader.read_by_ids(geometries, stops.as_ref(), ends)?,
        (None, None) => reader.read_by_joining(geometries, stops.as_ref())?,
    }
    reader.finish()?;
    let instance = &mut collector.builder.instance;
    instance.attributes = layer.attributes;
    instance.geographic = crs.as_ref().is_some_and(|crs| crs.metric == Metric::Degrees);
    instance.crs = crs;
    Ok(())
}

struct Reader<'a, 'o> {
    collector: &'a mut Collector<'o>,
    layer: &'a Layer,
    columns: LinkColumns,
    length: Option<usize>,
    /// Metres cannot stand in for that.
    length_is_time: bool,
    crs: Option<&'a Crs>,
    /// The features that have no length of their own.
    measured: Vec<usize>,
}

impl<'a> Reader<'a, '_> {
    fn feature(&self, number: usize) -> Feature<'a> {
        self.layer.feature(number, self.collector.options.decimal)
    }

    fn count(&self) -> usize {
        self.layer.attributes.rows.len()
    }

    /// Columns that are mostly empty are something else, such as OpenStreetMap's tags of those names.
    fn columns_of_ends(&self) -> Result<Option<[usize; 2]>> {
        let named = &self.collector.options.columns;
        if [&FROM, &TO].iter().any(|role| role.named(named).is_some()) {
            return Ok(Some([self.layer.required_column(&FROM, named)?, self.layer.required_column(&TO, named)?]));
        }
        // The two must be a pair, since a lone `source` mostly says where the data come from.
        let header = &self.layer.attributes.columns;
        let is_filled =
            |&column: &usize| 2 * (0..self.count()).filter(|&row| self.feature(row).has(column)).count() > self.count();
        let pairs = [["from", "to"], ["u", "v"], ["source", "target"]];
        let exact = |name: &str| header.iter().position(|column| column.eq_ignore_ascii_case(name));
        let usual = pairs.iter().filter_map(|[from, to]| Some([exact(from)?, exact(to)?]));
        let [from, to] = [&FROM, &TO].map(|role| role.column(header, named, Match::Composed).ok().flatten());
        Ok(usual.chain(from.zip(to).map(<[usize; 2]>::from)).find(|ends| ends.iter().all(is_filled)))
    }

    fn read_graph(
        &mut self,
        geometries: Vec<Geometry>,
        nodes: Option<&Layer>,
        edges: &[([usize; 2], bool)],
    ) -> Result<()> {
        let stop_of = nodes.map(|nodes| add_listed_stops(self.collector, nodes, None)).transpose()?.unwrap_or_default();
        self.collector.builder.directed |= edges.iter().any(|&(_, is_directed)| is_directed);
        if self.collector.options.directed && edges.iter().all(|&(_, is_directed)| !is_directed) {
            self.collector
                .notice(format!("{} is an undirected graph, so all its links are two-way", self.layer.file_name()));
        }
        for (number, (geometry, &(ends, is_directed))) in geometries.into_iter().zip(edges).enumerate() {
            if self.columns.admits(&self.feature(number)) {
                self.add_between_stops(number, ends.map(|node| stop_of[node]), geometry, !is_directed)?;
            }
        }
        Ok(())
    }

    fn read_by_ids(&mut self, geometries: Vec<Geometry>, stops: Option<&Layer>, columns: [usize; 2]) -> Result<()> {
        stops.map(|stops| add_listed_stops(self.collector, stops, self.crs)).transpose()?;
        let (mut links, mut left_out) = (Vec::new(), Vec::new());
        for (number, geometry) in geometries.into_iter().enumerate() {
            let feature = self.feature(number);
            if !matches!(geometry, Geometry::Lines(_)) && !columns.iter().any(|&column| feature.has(column)) {
                left_out.push(number);
            } else if self.columns.admits(&feature) {
                let mut stop = |column: usize| {
                    self.collector.end_of_link(&feature.id(column, "stop")?).map_err(|reason| feature.error(reason))
                };
                links.push((number, [stop(columns[0])?, stop(columns[1])?], geometry));
            }
        }
        self.layer.notice_at(self.collector, &left_out, "are no lines, and were left out");
        let lines = links
            .iter()
            .filter_map(|(_, ends, geometry)| Some((*ends, [*geometry.points().next()?, *geometry.points().last()?])));
        place_stops_by_their_lines(&mut self.collector.builder.instance.stops, lines.collect());
        links.into_iter().try_for_each(|(number, ends, geometry)| self.add_between_stops(number, ends, geometry, false))
    }

    fn read_by_joining(&mut self, geometries: Vec<Geometry>, stops: Option<&Layer>) -> Result<()> {
        let mut left_out = Vec::new();
        let mut lines = Vec::with_capacity(geometries.len());
        for (number, geometry) in geometries.into_iter().enumerate() {
            lines.push(match geometry {
                Geometry::Lines(parts) if self.columns.admits(&self.feature(number)) => parts,
                Geometry::Lines(_) => Vec::new(),
                _ => {
                    left_out.push(number);
                    Vec::new()
                }
            });
        }
        let Some(crs) = self.crs.filter(|_| left_out.len() < lines.len()) else {
            return Err(self.layer.error("the map has no line; give a layer of lines, such as streets"));
        };
        self.layer.notice_at(self.collector, &left_out, "are empty or no lines, and were left out");
        let listed =
            stops.map(|stops| add_listed_stops(self.collector, stops, Some(crs))).transpose()?.unwrap_or_default();
        let position = |&stop: &usize| Some((stop, self.collector.builder.instance.stops[stop].position?));
        let (listed, places): (Vec<usize>, Vec<Position>) = listed.iter().filter_map(position).unzip();
        let Joined { junctions, pieces, junction_of_stop } = join(lines, &places, crs.metric);
        let stop_of = add_stops_at_junctions(self.collector, &junctions, listed.into_iter().zip(junction_of_stop), crs);
        let stop_of = stop_of.map_err(|reason| self.layer.error(reason))?;
        self.collector.builder.instance.links.reserve(pieces.len());
        for piece in pieces {
            let course = Course {
                share: piece.share,
                shape: piece.shape,
                ..Course::between(piece.ends.map(|end| stop_of[end]))
            };
            self.add(piece.feature, course, Some(piece.metres))?;
        }
        Ok(())
    }

    fn add_between_stops(
        &mut self,
        number: usize,
        ends: [usize; 2],
        geometry: Geometry,
        is_two_way: bool,
    ) -> Result<()> {
        let positions = ends.map(|stop| self.collector.builder.instance.stops[stop].position);
        let parts: Vec<Line> = if let Geometry::Lines(parts) = geometry { parts } else { Vec::new() };
        let needs_measuring = self.feature(number).filled(self.length).is_none();
        let metres = self.crs.filter(|_| needs_measuring).and_then(|crs| match parts[..] {
            [] => Some(length_in_metres(crs.metric, &[positions[0]?, positions[1]?])),
            _ => Some(parts.iter().map(|part| length_in_metres(crs.metric, part)).sum()),
        });
        self.add(number, Course { is_two_way, ..Course::between(ends) }.along(in_a_row(parts), positions), metres)
    }

    /// `metres` is the length of `course` on the ground, if that is known.
    fn add(&mut self, number: usize, course: Course, metres: Option<f64>) -> Result<()> {
        let feature = self.feature(number);
        let length = match (feature.filled(self.length), metres) {
            (None, _) if self.length_is_time => {
                return Err(feature.error("the travel time is missing; fill it in".to_owned()));
            }
            (Some(column), _) => course.share * feature.amount(column, "length")?,
            (None, Some(metres)) => {
                self.measured.extend((self.measured.last() != Some(&number)).then_some(number));
                metres
            }
            (None, None) => {
                let remedy = format!(
                    "name its column with {}, or the coordinate system with {}",
                    LENGTH.option(),
                    option("crs")
                );
                return Err(feature.error(format!("the length is missing and cannot be measured; {remedy}")));
            }
        };
        self.columns.add(self.collector, &feature, number, length, Course { feature: Some(number as u32), ..course })
    }

    fn finish(self) -> Result<()> {
        let Self { collector, layer, columns, length, measured, .. } = self;
        let file = layer.file_name();
        match length.map(|column| quoted(&layer.attributes.columns[column])) {
            Some(column) => {
                layer.notice_at(collector, &measured, &format!("have no {column}, and were measured in metres"))
            }
            None => collector.notice(format!("{file} has no column of lengths, so its lines were measured in metres")),
        }
        layer.notice_at(collector, &columns.without_cost, "have an empty cost, and so cost their length");
        columns.finish(collector, &file, &layer.attributes.columns, &file).map_err(|reason| layer.error(reason))
    }
}
