//! Makes stops and links of a map's lines.

use std::collections::HashSet;

use super::geometry::{Geometry, in_a_row, split_at_antimeridian};
use super::join::{Joined, Levels, join};
use super::layer::{Feature, Layer, StatedCrs};
use super::lengths::Ruler;
use super::map::Map;
use super::read::read;
use super::stops::{
    add_listed_stops, add_stops_at_junctions, column_of_ids, connect_to_lines, place_stops_by_their_lines,
};
use crate::io::read::collector::{Checked, Collector};
use crate::io::read::folder::Files;
use crate::io::read::link_columns::{Course, LinkColumns};
use crate::io::read::osm_tags::OsmTags;
use crate::io::read::purpose::Purpose;
use crate::io::read::uses::Groups;
use crate::io::table::Cells;
use crate::io::table::columns::{FROM, Match, NamedColumn, Role, TO};
use crate::model::directions::Listing;
use crate::model::geography::{Attribute, Crs, Metric};
use crate::model::{Position, Result};

/// The link of one feature, between stops that are known by their ids.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub feature: usize,
    pub ends: [usize; 2],
    /// See [`Course::is_undirected`].
    pub is_undirected: bool,
}

/// Reads the links of a map, and its stops if it lists any. `ids_in_demand` settles a doubt about their ids.
pub(crate) fn read_network(
    collector: &mut Collector,
    files: &Files,
    ids_in_demand: &dyn Fn() -> HashSet<String>,
) -> Result<()> {
    let Map { mut layer, stops, edges } = read(collector, &files.links, Purpose::Links)?;
    let stops = match (stops, &files.stops) {
        (None, Some(path)) => Some(super::stops::read(collector, path, Purpose::Stops)?),
        (stops, _) => stops,
    };
    let options = collector.options;
    let given = options.crs.as_deref().or(options.lon_lat.then_some("EPSG:4326"));
    let crs = match &stops {
        // A graph that is no map has coordinates only for drawing it.
        Some(stops) if edges.is_some() && given.is_none() && matches!(stops.crs, StatedCrs::Nothing) => None,
        Some(stops) if edges.is_some() => stops.settle_crs(collector, given)?,
        _ => layer.settle_crs(collector, given)?,
    };
    let of_stops = crs.as_ref().filter(|_| edges.is_none());
    let is_graph = edges.is_some();
    let is_filled =
        |column: usize| 2 * (0..layer.len()).filter(|&row| layer.feature(row, None).has(column)).count() > layer.len();
    let ends = columns_of_ends(&layer.attributes.columns, &options.columns, is_filled)
        .map_err(|reason| layer.error(reason))?;
    let used = || ends.into_iter().flatten().flat_map(|column| layer.distinct(column)).chain(ids_in_demand()).collect();
    let listed = stops.map(|mut stops| {
        let id = column_of_ids(&mut stops, &options.columns, used)?;
        add_listed_stops(collector, &stops, id, of_stops)
    });
    let listed = listed.transpose()?.unwrap_or_default();
    layer.explained.extend(ends.into_iter().flatten());
    if !only_count(&layer.feature_ids) {
        layer.adopt_feature_ids("id");
    }
    let edges = match (edges, ends) {
        (Some(edges), _) => {
            let edge = |(feature, (ends, is_directed)): (usize, ([usize; 2], bool))| Edge {
                feature,
                ends: ends.map(|node| listed[node]),
                is_undirected: !is_directed,
            };
            Some(edges.into_iter().enumerate().map(edge).collect())
        }
        (None, Some(columns)) => Some(edges_by_ids(collector, &layer, columns)?),
        (None, None) => None,
    };
    let is_map = crs.is_some();
    add_links(collector, layer, crs, edges, if is_graph { Listing::EachDirection } else { Listing::Unknown }, is_map)
}

/// Whether `ids` are just the numbers of their rows.
fn only_count(ids: &[Attribute]) -> bool {
    let is =
        |id: &Attribute, number: i64| *id == Attribute::Integer(number) || *id == Attribute::text(&number.to_string());
    [0, 1].into_iter().any(|first| ids.iter().zip(first..).all(|(id, number)| is(id, number)))
}

/// A column that is not mostly filled is something else, such as OpenStreetMap's tag of that name.
pub(super) fn columns_of_ends(
    header: &[String],
    named: &[NamedColumn],
    is_filled: impl Fn(usize) -> bool,
) -> Checked<Option<[usize; 2]>> {
    if [&FROM, &TO].iter().any(|role| role.named(named).is_some()) {
        let required =
            |role: &Role| role.column(header, named, Match::Composed)?.ok_or_else(|| role.missing(header, named));
        return Ok(Some([required(&FROM)?, required(&TO)?]));
    }
    // The two must be a pair, since a lone `source` mostly says where the data come from.
    let pairs = [["from", "to"], ["u", "v"], ["source", "target"]];
    let exact = |name: &str| header.iter().position(|column| column.eq_ignore_ascii_case(name));
    let usual = pairs.iter().filter_map(|[from, to]| Some([exact(from)?, exact(to)?]));
    let [from, to] = [&FROM, &TO].map(|role| role.column(header, named, Match::Composed).ok().flatten());
    Ok(usual.chain(from.zip(to).map(<[usize; 2]>::from)).find(|ends| ends.iter().all(|&column| is_filled(column))))
}

fn edges_by_ids(collector: &mut Collector, layer: &Layer, columns: [usize; 2]) -> Result<Vec<Edge>> {
    let (mut edges, mut left_out) = (Vec::new(), Vec::new());
    for (number, geometry) in layer.geometries.iter().enumerate() {
        let feature = layer.feature(number, None);
        if !geometry.has_lines() && !columns.iter().any(|&column| feature.has(column)) {
            left_out.push(number);
            continue;
        }
        let mut stop =
            |column: usize| collector.end_of_link(&feature.id(column, "stop")?).map_err(|reason| feature.error(reason));
        edges.push(Edge { feature: number, ends: [stop(columns[0])?, stop(columns[1])?], is_undirected: false });
    }
    layer.notice_at(collector, &left_out, "are no lines, and were left out");
    Ok(edges)
}

/// Adds a link for each of `edges`. Without any, the lines of `layer` are joined where they meet, and at the stops so far.
///
/// If it `is_map`, places go to its lines and not to its stops.
pub(super) fn add_links(
    collector: &mut Collector,
    mut layer: Layer,
    crs: Option<Crs>,
    edges: Option<Vec<Edge>>,
    listing: Listing,
    is_map: bool,
) -> Result<()> {
    let (options, header) = (collector.options, layer.attributes.columns.clone());
    let columns = LinkColumns::find(&header, listing, options, &Groups::new(), &|column| layer.distinct(column))
        .map_err(|reason| layer.error(reason))?;
    let mut ruler = Ruler::new(&layer, crs.as_ref(), options)?;
    let stops = &mut collector.builder.instance.stops;
    let line_of = |edge: &Edge| {
        let geometry = &layer.geometries[edge.feature];
        geometry.has_lines().then_some(())?;
        Some((edge.ends, [*geometry.points().next()?, *geometry.points().last()?]))
    };
    if stops.iter().any(|stop| stop.position.is_none()) {
        place_stops_by_their_lines(stops, edges.iter().flatten().filter_map(line_of).collect());
    }
    ruler.find_unit(&layer, options, |feature| {
        let edges = edges.as_ref()?;
        let [from, to] = edges[edges.binary_search_by_key(&feature, |edge| edge.feature).ok()?].ends;
        Some([stops[from].position?, stops[to].position?])
    });
    let (tags, geometries) = (OsmTags::find(&header), std::mem::take(&mut layer.geometries));
    let features = || (0..geometries.len()).map(|number| layer.feature(number, None));
    collector.denies_access = is_map.then(|| features().map(|feature| tags.deny_access(&feature)).collect());
    collector.builder.directions.listing = listing;
    if layer.labels.is_empty() {
        let used: Vec<usize> = columns.used().chain(ruler.used()).chain(tags.used()).collect();
        collector.notice_unused(&layer.file_name(), &header, |column| {
            used.contains(&column) || layer.explained.contains(&column)
        });
    }

    let mut reader = Reader { collector, layer: &layer, columns, ruler };
    let beside = match edges {
        Some(edges) => {
            reader.add_edges(geometries, edges, crs.as_ref().unwrap_or(&Crs::PLANE).metric).map(|()| Vec::new())?
        }
        None => {
            let levels = Levels::new(features().map(|feature| tags.level(&feature)).collect(), &geometries);
            reader.add_joined_lines(geometries, &levels, crs.as_ref())?
        }
    };
    reader.finish()?;
    let instance = &mut collector.builder.instance;
    instance.geographic = crs.as_ref().is_some_and(|crs| crs.metric == Metric::Degrees);
    instance.crs = crs;
    // Where a place can go depends on them.
    collector.settle_directions();
    connect_to_lines(collector, &beside).map_err(|reason| layer.error(reason))?;
    collector.builder.instance.attributes = layer.attributes;
    Ok(())
}

struct Reader<'a, 'o> {
    collector: &'a mut Collector<'o>,
    layer: &'a Layer,
    columns: LinkColumns,
    ruler: Ruler,
}

impl<'a> Reader<'a, '_> {
    fn feature(&self, number: usize) -> Feature<'a> {
        self.layer.feature(number, self.collector.options.decimal)
    }

    fn add_edges(&mut self, mut geometries: Vec<Geometry>, edges: Vec<Edge>, metric: Metric) -> Result<()> {
        let drawn = ["from", "to"].map(|name| self.layer.attributes.columns.iter().position(|column| column == name));
        for Edge { feature: number, mut ends, mut is_undirected } in edges {
            let feature = self.feature(number);
            if !self.columns.admits(&feature) {
                continue;
            }
            // OSMnx keeps the direction of an undirected edge in these attributes.
            let stop = |column| self.collector.builder.find(&feature.content(feature.filled(column)?));
            if is_undirected
                && let [Some(from), Some(to)] = drawn.map(stop)
                && (ends == [from, to] || ends == [to, from])
            {
                (ends, is_undirected) = ([from, to], !self.columns.is_one_way(&feature)?);
            }
            let positions = ends.map(|stop| self.collector.builder.instance.stops[stop].position);
            let geometry = std::mem::take(&mut geometries[number]);
            let metres =
                |ruler: &Ruler| ruler.metres_of(&geometry).or_else(|| ruler.metres(&[positions[0]?, positions[1]?]));
            let lengths = self.ruler.lengths(&feature, number, 1.0, metres)?;
            let course = Course { is_undirected, feature: Some(number as u32), ..Course::between(ends) };
            let mut line = in_a_row(geometry.into_lines());
            split_at_antimeridian(&mut line, metric);
            self.columns.add(self.collector, &feature, number, lengths, course.along(line, positions))?;
        }
        Ok(())
    }

    /// Returns the listed stops that lie beside the lines.
    fn add_joined_lines(
        &mut self,
        geometries: Vec<Geometry>,
        levels: &Levels,
        crs: Option<&Crs>,
    ) -> Result<Vec<usize>> {
        let left_out: Vec<usize> = (0..geometries.len()).filter(|&number| !geometries[number].has_lines()).collect();
        let Some(metric) = crs.filter(|_| left_out.len() < geometries.len()).map(|crs| crs.metric) else {
            return Err(self.layer.error("the map has no line; give a layer of lines, such as streets"));
        };
        self.layer.notice_at(self.collector, &left_out, "are empty or no lines, and were left out");
        let admitted = |(number, geometry): (usize, Geometry)| {
            if geometry.has_lines() && self.columns.admits(&self.feature(number)) {
                geometry.into_lines()
            } else {
                Vec::new()
            }
        };
        let lines = geometries.into_iter().enumerate().map(admitted).collect();
        let stops = self.collector.builder.instance.stops.iter().enumerate();
        let (listed, places): (Vec<usize>, Vec<Position>) =
            stops.filter_map(|(index, stop)| Some((index, stop.position?))).unzip();
        let Joined { junctions, pieces, junction_of_stop } = join(lines, levels, &places, metric);
        let stops =
            add_stops_at_junctions(self.collector, &junctions, listed.into_iter().zip(junction_of_stop), metric);
        let (stop_of, beside) = stops.map_err(|reason| self.layer.error(reason))?;
        self.collector.builder.instance.links.reserve(pieces.len());
        for piece in pieces {
            let feature = self.feature(piece.feature);
            let lengths =
                self.ruler.lengths(&feature, piece.feature, piece.share, |ruler| ruler.metres(&piece.shape))?;
            let course = Course {
                share: piece.share,
                shape: piece.shape,
                feature: Some(piece.feature as u32),
                ..Course::between(piece.ends.map(|end| stop_of[end]))
            };
            self.columns.add(self.collector, &feature, piece.feature, lengths, course)?;
        }
        Ok(beside)
    }

    fn finish(self) -> Result<()> {
        let Self { collector, layer, columns, ruler } = self;
        let file = layer.file_name();
        ruler.report(collector, layer);
        layer.notice_at(collector, &columns.without_cost, "have an empty cost, and so cost their length");
        columns.finish(collector, &file, &layer.attributes.columns, &file).map_err(|reason| layer.error(reason))
    }
}
