//! GeoJSON features, which are always in the longitudes and latitudes of WGS 84.

use serde_json::{Value, json};

use crate::io::gis::ToWgs84;
use crate::io::json::{FORMAT, Object, object};
use crate::model::{Instance, Link, Position};

/// Places the stops and links of an instance on the earth.
pub(crate) struct Geographer<'a> {
    instance: &'a Instance,
    conversion: Option<ToWgs84>,
}

impl<'a> Geographer<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self { instance, conversion: instance.crs.as_ref().and_then(ToWgs84::new) }
    }

    pub fn places_all_stops(&self) -> bool {
        (0..self.instance.stops.len()).all(|stop| self.of_stop(stop).is_some())
    }

    fn converted(&self, at: Position) -> Option<[f64; 2]> {
        let degrees = match &self.conversion {
            Some(conversion) => conversion.convert(at),
            None => Some(at).filter(|_| self.instance.geographic && self.instance.crs.is_none()),
        };
        degrees.filter(|at| at.is_on_earth()).map(|at| [at.x, at.y])
    }

    fn of_stop(&self, stop: usize) -> Option<[f64; 2]> {
        let given = || self.instance.lon_lat.get(stop).copied().flatten().map(|at| [at.x, at.y]);
        self.instance.stops[stop].position.and_then(|at| self.converted(at)).or_else(given)
    }

    /// From its first stop to its second.
    fn of_link(&self, link: &Link) -> Vec<[f64; 2]> {
        let shape: Option<Vec<[f64; 2]>> = link.shape.iter().map(|&at| self.converted(at)).collect();
        let straight = || [link.from, link.to].into_iter().filter_map(|stop| self.of_stop(stop)).collect();
        shape.filter(|shape| !shape.is_empty()).unwrap_or_else(straight)
    }

    /// The feature of a path that leaves the stop `start` along `links`.
    pub fn line_feature(&self, mut start: usize, links: &[usize], properties: Object) -> Value {
        let mut places = Vec::new();
        for link in links.iter().map(|&link| &self.instance.links[link]) {
            let mut shape = self.of_link(link);
            if link.from != start {
                shape.reverse();
            }
            start = if link.from == start { link.to } else { link.from };
            let is_shared = places.last().is_some() && places.last() == shape.first();
            places.extend(shape.into_iter().skip(usize::from(is_shared)));
        }
        match &cut_at_antimeridian(places.into_iter())[..] {
            [whole] => feature("LineString", json!(whole), properties),
            pieces => feature("MultiLineString", json!(pieces), properties),
        }
    }

    pub fn link_feature(&self, link: usize, properties: Object) -> Value {
        self.line_feature(self.instance.links[link].from, &[link], properties)
    }

    pub(super) fn point_feature(&self, stop: usize, properties: Object) -> Value {
        feature("Point", json!(self.of_stop(stop)), properties)
    }
}

/// The pieces of a path on either side of longitude 180, as RFC 7946 asks. Uncut, a map draws it around the world.
fn cut_at_antimeridian(places: impl Iterator<Item = [f64; 2]>) -> Vec<Vec<[f64; 2]>> {
    let mut pieces = Vec::new();
    let mut piece: Vec<[f64; 2]> = Vec::new();
    for [lon, lat] in places {
        if let Some(&[last_lon, last_lat]) = piece.last().filter(|last| (lon - last[0]).abs() > 180.0) {
            let edge = 180f64.copysign(last_lon);
            let (before, after) = (180.0 - last_lon.abs(), 180.0 - lon.abs());
            let crossing =
                if before == 0.0 { last_lat } else { last_lat + (lat - last_lat) * before / (before + after) };
            if before > 0.0 {
                piece.push([edge, crossing]);
            }
            pieces.push(std::mem::take(&mut piece));
            if after > 0.0 || before == 0.0 {
                piece.push([-edge, crossing]);
            }
        }
        piece.push([lon, lat]);
    }
    pieces.push(piece);
    // A stop on the antimeridian leaves a single point on its other side.
    pieces.retain(|piece| piece.len() > 1);
    pieces
}

pub(crate) fn feature_collection(features: impl Iterator<Item = Value>) -> Object {
    object(json!({"type": "FeatureCollection", "format": FORMAT, "features": features.collect::<Value>()}))
}

fn feature(kind: &str, coordinates: Value, properties: Object) -> Value {
    json!({"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties})
}

#[cfg(test)]
mod tests {
    use super::cut_at_antimeridian;

    #[test]
    fn a_path_is_cut_where_it_crosses_the_antimeridian() {
        let cut = |places: &[[f64; 2]]| cut_at_antimeridian(places.iter().copied());
        assert_eq!(cut(&[[-80.0, 0.0], [90.0, 1.0]]), [[[-80.0, 0.0], [90.0, 1.0]]]);
        assert_eq!(cut(&[[179.0, 0.0], [-177.0, 8.0]]), [[[179.0, 0.0], [180.0, 2.0]], [[-180.0, 2.0], [-177.0, 8.0]]]);
        assert_eq!(cut(&[[-179.0, 0.0], [179.0, 2.0], [-179.0, 4.0]]).len(), 3);
        assert_eq!(cut(&[[180.0, 0.0], [-179.0, 1.0]]), [[[-180.0, 0.0], [-179.0, 1.0]]]);
        assert_eq!(cut(&[[179.0, 0.0], [-180.0, 1.0]]), [[[179.0, 0.0], [180.0, 1.0]]]);
        assert_eq!(cut(&[[180.0, 0.0], [-180.0, 1.0]]), [[[-180.0, 0.0], [-180.0, 1.0]]]);
    }
}
