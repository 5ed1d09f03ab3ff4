//! Moves places to their nearest stops.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::crs::ToWgs84;
use super::geometry::length_in_metres;
use crate::model::Position;
use crate::model::geography::{Crs, Metric};
use crate::model::numbers::rounded;
use crate::model::option_names::option;

/// If no place is nearer to a stop than this many metres and the network's own width, the two do not belong together.
const FAR_AWAY: f64 = 50_000.0;

pub(super) struct Snapper {
    /// `None` if the stops' unit is unknown.
    metric: Option<Metric>,
    tree: RTree<GeomWithData<[f64; 3], (usize, Position)>>,
    /// From the system of the places and from that of the stops, if they differ.
    conversions: Option<[ToWgs84; 2]>,
    width: f64,
    /// Of the places so far, to their stops.
    least_distance: f64,
    largest_distance: f64,
}

impl Snapper {
    /// `stops` are numbers with their positions in `crs`. Without a system of their own, the places are in that too.
    pub fn new(stops: Vec<(usize, Position)>, crs: Option<&Crs>, of_places: Option<&Crs>) -> Result<Self, String> {
        let Some(&(_, first)) = stops.first() else {
            return Err(
                "the stops have no coordinates to compare these places with; name stops by their ids".to_owned()
            );
        };
        let conversions = match of_places.filter(|&of_places| Some(of_places) != crs) {
            Some(of_places) => Some(ToWgs84::new(of_places).zip(crs.and_then(ToWgs84::new)).ok_or_else(|| {
                let remedy = format!("name that of the network with {}, or give both in the same one", option("crs"));
                format!("these places cannot be converted to the coordinate system of the network; {remedy}")
            })?),
            None => None,
        };
        let metric = crs.map(|crs| crs.metric);
        let in_use = metric.unwrap_or(Crs::PLANE.metric);
        Ok(Self {
            metric,
            width: stops.iter().map(|&(_, at)| in_use.short_distance(first, at)).fold(0.0, f64::max),
            tree: RTree::bulk_load(
                stops.into_iter().map(|stop| GeomWithData::new(in_space(in_use, stop.1), stop)).collect(),
            ),
            conversions: conversions.map(<[ToWgs84; 2]>::from),
            least_distance: f64::INFINITY,
            largest_distance: 0.0,
        })
    }

    /// The number of the stop.
    pub fn nearest(&mut self, place: Position) -> Result<usize, String> {
        let metric = self.metric.unwrap_or(Crs::PLANE.metric);
        let converted = match &self.conversions {
            Some([from, to]) => from.convert(place).filter(|&at| at.is_on_earth()).and_then(|at| to.convert_back(at)),
            None => Some(place),
        };
        let is_sound = |at: &Position| at.is_within_limits() && (metric != Metric::Degrees || at.is_on_earth());
        let found = converted
            .filter(is_sound)
            .and_then(|at| Some((at, self.tree.nearest_neighbor(in_space(metric, at))?.data)));
        let (at, (stop, position)) = found.ok_or_else(|| {
            format!("the place {}, {} lies outside its coordinate system; are x and y swapped?", place.x, place.y)
        })?;
        let distance = length_in_metres(metric, &[at, position]);
        (self.least_distance, self.largest_distance) =
            (self.least_distance.min(distance), self.largest_distance.max(distance));
        Ok(stop)
    }

    /// Says how far the places have moved. It is an error if all of them are far from the network.
    pub fn report(&self) -> Result<String, String> {
        let in_words = |distance: f64| match self.metric {
            Some(_) if distance >= 1000.0 => format!("{} km", rounded(distance / 1000.0, 3)),
            Some(_) => format!("{} m", rounded((distance * 100.0).round() / 100.0, 3)),
            None => rounded(distance, 3),
        };
        if self.least_distance.is_finite() && self.least_distance > FAR_AWAY.max(self.width) {
            return Err(format!(
                "even the nearest place is {} from any stop; check the order of x and y, and the coordinate system",
                in_words(self.least_distance)
            ));
        }
        Ok(format!("each place went to its nearest stop, which was at most {} away", in_words(self.largest_distance)))
    }
}

/// Straight distances between these points are in the order of those on the ground.
fn in_space(metric: Metric, at: Position) -> [f64; 3] {
    metric.degrees(at).map_or([at.x, at.y, 0.0], Position::in_space)
}
