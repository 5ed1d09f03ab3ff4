//! Finds the point of the network that a place belongs to.

use std::borrow::Cow;

use rstar::primitives::Line;
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::super::along::{Along, NEAR};
use super::super::crs::ToWgs84;
use super::super::geometry::length_in_metres;
use crate::io::read::collector::{Checked, Collector};
use crate::model::geography::{Crs, Metric};
use crate::model::numbers::rounded;
use crate::model::option_names::option;
use crate::model::{Instance, Position};

/// The following are in metres. A planned line counts as so much farther from a place that is not on it, or a home beside
/// today's street would make it compulsory.
const PLANNED: f64 = 200.0;
/// The same for a motorway or a tunnel, which thus takes a place only where there is no street around.
const WITHOUT_ACCESS: f64 = 2000.0;
/// A place goes so much farther at most, to get off a stray part of the network.
const OFF_A_STRAY: f64 = 500.0;
/// A place is outside the network if it is farther away than this, and than half of the network's width.
const OUTSIDE: f64 = 2000.0;

/// A point of the network.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::io::gis) enum Spot {
    Stop(usize),
    /// Inside that link.
    OnLink(usize, Along),
}

#[derive(Clone, Copy)]
pub(in crate::io::gis) struct Found {
    pub spot: Spot,
    /// From the place.
    pub distance: f64,
    /// The same with what the kind of line adds.
    pub(super) effort: f64,
}

/// The line of a link, or a stop as a line of no length.
struct Target<'a> {
    number: usize,
    line: Cow<'a, [Position]>,
    metric: Metric,
}

/// Straight distances between these points are in the order of those on the ground.
fn in_space(metric: Metric, at: Position) -> [f64; 3] {
    metric.degrees(at).map_or_else(|| [at.x, at.y, 0.0].map(|value| value * metric.scale(at)[0]), Position::in_space)
}

impl RTreeObject for Target<'_> {
    type Envelope = AABB<[f64; 3]>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_points(&self.line.iter().map(|&at| in_space(self.metric, at)).collect::<Vec<_>>())
    }
}

impl PointDistance for Target<'_> {
    fn distance_2(&self, point: &[f64; 3]) -> f64 {
        let mut last = in_space(self.metric, self.line[0]);
        let to_step = |&at: &Position| {
            let step = Line::new(std::mem::replace(&mut last, in_space(self.metric, at)), last);
            if step.from == step.to { step.from.distance_2(point) } else { step.distance_2(point) }
        };
        self.line[1..].iter().map(to_step).fold(f64::INFINITY, f64::min)
    }
}

/// The targets that are alike in whether they are planned and whether they deny access.
struct Kind<'a> {
    is_planned: bool,
    denies_access: bool,
    tree: RTree<rstar::primitives::CachedEnvelope<Target<'a>>>,
}

pub(in crate::io::gis) struct Finder<'a> {
    pub(super) instance: &'a Instance,
    is_map: bool,
    kinds: Vec<Kind<'a>>,
    metric: Metric,
    has_unit: bool,
    /// From the system of the places and from that of the network, if they differ.
    conversions: Option<[ToWgs84; 2]>,
    width: f64,
}

impl<'a> Finder<'a> {
    /// Without a system `of_places`, they are in that of the network.
    pub fn new(collector: &'a Collector, of_places: Option<&Crs>) -> Checked<Self> {
        let instance = &collector.builder.instance;
        let by_degrees = of_places.is_some() && !instance.lon_lat.is_empty();
        let in_degrees = (by_degrees || instance.geographic || collector.options.lon_lat).then(Crs::wgs84);
        let crs = instance.crs.as_ref().filter(|_| !by_degrees).or(in_degrees.as_ref());
        let metric = crs.map_or(Crs::PLANE.metric, |crs| crs.metric);
        let mut targets = match &collector.denies_access {
            Some(denies_access) => lines(instance, denies_access),
            None => stops(instance, by_degrees),
        };
        targets.retain(|(_, _, line)| line.iter().all(|at| at.is_within_limits()));
        let ends = || targets.iter().flat_map(|(_, _, line)| [line[0], line[line.len() - 1]]);
        let farthest =
            |from: Position| ends().map(|at| (at, metric.short_distance(from, at))).max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((_, width)) = ends().next().and_then(|first| farthest(farthest(first)?.0)) else {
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
        let kind = |[is_planned, denies_access]: [bool; 2]| {
            let own = targets.extract_if(.., |(kind, ..)| *kind == [is_planned, denies_access]);
            let own =
                own.map(|(_, number, line)| rstar::primitives::CachedEnvelope::new(Target { number, line, metric }));
            Kind { is_planned, denies_access, tree: RTree::bulk_load(own.collect()) }
        };
        Ok(Self {
            instance,
            is_map: collector.denies_access.is_some(),
            kinds: [[false, false], [true, false], [false, true], [true, true]].map(kind).into(),
            metric,
            has_unit: crs.is_some(),
            conversions: conversions.map(<[ToWgs84; 2]>::from),
            width,
        })
    }

    /// `place` in the network's system, and where it belongs. An error says why it is outside the network.
    pub fn find(&self, place: Position) -> Checked<(Position, Found)> {
        let converted = match &self.conversions {
            Some([from, to]) => from.convert(place).filter(|&at| at.is_on_earth()).and_then(|at| to.convert_back(at)),
            None => Some(place),
        };
        let is_sound = |at: &Position| at.is_within_limits() && (self.metric != Metric::Degrees || at.is_on_earth());
        let nearest = |at: Position| {
            let on_kind =
                |kind: &Kind<'_>| Some(self.on(kind, kind.tree.nearest_neighbor(in_space(self.metric, at))?, at));
            Some((at, self.kinds.iter().filter_map(on_kind).min_by(|a, b| a.effort.total_cmp(&b.effort))?))
        };
        let name = || format!("the place {}, {}", place.x, place.y);
        let (at, found) = converted
            .filter(is_sound)
            .and_then(nearest)
            .ok_or_else(|| format!("{} lies outside its coordinate system", name()))?;
        // Geocoders write 0, 0 for an address that they do not know.
        let is_placeholder =
            place.x == 0.0 && place.y == 0.0 && (self.conversions.is_some() || self.metric == Metric::Degrees);
        let limit = match self.has_unit {
            true if is_placeholder => OUTSIDE,
            true => OUTSIDE.max(self.width / 2.0),
            false => self.width,
        };
        if found.distance > limit {
            return Err(format!("{} is {} from the network", name(), self.in_words(found.distance)));
        }
        Ok((at, found))
    }

    /// The spots that `at` may go to if `best` is on a stray part, from the nearest. Each link has one.
    pub(super) fn alternatives(&self, at: Position, best: Found) -> Vec<Found> {
        let mut all = Vec::new();
        for kind in &self.kinds {
            let near =
                kind.tree.nearest_neighbor_iter(in_space(self.metric, at)).map(|target| self.on(kind, target, at));
            all.extend(near.take_while(|found| found.effort <= best.effort + OFF_A_STRAY));
        }
        all.sort_by(|a, b| a.effort.total_cmp(&b.effort));
        all
    }

    fn on(&self, kind: &Kind<'_>, Target { number, line, .. }: &Target<'_>, at: Position) -> Found {
        let (along, _) = Along::nearest(line, at, self.metric);
        let distance = length_in_metres(self.metric, &[at, along.on(line)]);
        if !self.is_map {
            return Found { spot: Spot::Stop(*number), distance, effort: distance };
        }
        let link = &self.instance.links[*number];
        let ends = [(link.from, line[0]), (link.to, line[line.len() - 1])];
        let ends = ends.map(|(stop, end)| (stop, self.metric.short_distance(end, along.on(line))));
        let end = ends.into_iter().filter(|&(_, metres)| metres <= NEAR).min_by(|a, b| a.1.total_cmp(&b.1));
        // An existing line wins over a planned one along it.
        let planned = if distance <= NEAR { NEAR } else { PLANNED };
        let effort = distance + f64::from(kind.is_planned) * planned + f64::from(kind.denies_access) * WITHOUT_ACCESS;
        Found { spot: end.map_or(Spot::OnLink(*number, along), |(stop, _)| Spot::Stop(stop)), distance, effort }
    }

    /// Says where places have gone, of which none was farther away than `distance`.
    pub fn report(&self, distance: f64) -> String {
        let target = if self.is_map { "the nearest point of a line" } else { "its nearest stop" };
        format!("went to {target}, which was at most {} away", self.in_words(distance))
    }

    fn in_words(&self, distance: f64) -> String {
        match self.has_unit {
            true if distance >= 1000.0 => format!("{} km", rounded(distance / 1000.0, 3)),
            true => format!("{} m", rounded((distance * 100.0).round() / 100.0, 3)),
            false => rounded(distance, 3),
        }
    }
}

/// Whether it is planned and whether it denies access, its number, and its line.
type Listed<'a> = ([bool; 2], usize, Cow<'a, [Position]>);

fn lines<'a>(instance: &'a Instance, denies_access: &[bool]) -> Vec<Listed<'a>> {
    let links = instance.links.iter().enumerate();
    links
        .filter_map(|(number, link)| {
            Some(([!link.built, denies_access[link.feature? as usize]], number, instance.line_of(link)?))
        })
        .collect()
}

/// Those that are on a link. `by_degrees` takes their longitudes and latitudes in place of their positions.
fn stops(instance: &Instance, by_degrees: bool) -> Vec<Listed<'_>> {
    let mut is_linked = vec![false; instance.stops.len()];
    instance.links.iter().for_each(|link| (is_linked[link.from], is_linked[link.to]) = (true, true));
    let place = |stop: usize| if by_degrees { *instance.lon_lat.get(stop)? } else { instance.stops[stop].position };
    let linked = (0..is_linked.len()).filter(|&stop| is_linked[stop]);
    linked.filter_map(|stop| Some(([false; 2], stop, vec![place(stop)?; 2].into()))).collect()
}
