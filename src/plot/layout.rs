//! Places the stops: by their coordinates, or so that distances on the page follow those in the network.

use std::ops::Range;

use gorg_graph::{Graph, ShortestPaths};

use super::axis::extent;
use crate::model::{Instance, Link, Position};

pub(super) type Place = [f64; 2];

/// Each stop is measured against at most this many others to find the main axes.
const AXIS_PIVOTS: usize = 50;
/// A sweep weighs about this many distances: all of them up to 1000 stops.
const DISTANCES_PER_SWEEP: usize = 1_000_000;
const SWEEPS: usize = 100;
/// These keep divisions finite where two stops coincide, or an axis vanishes.
const MIN_DISTANCE: f64 = 1e-9;
const MIN_NORM: f64 = 1e-100;

/// The stops and the bends of the links in the unit square, with y southwards as on a page.
pub(super) struct Layout {
    /// Those of the stops come first.
    pub places: Vec<Place>,
    /// Per link, the places between its two stops.
    pub bends: Vec<Range<usize>>,
    /// How many of the stops' places were computed.
    pub computed: usize,
    /// The side of the square on the ground, if that is known.
    pub metres: Option<f64>,
}

impl Layout {
    pub fn new(instance: &Instance) -> Self {
        let (mut places, computed) = places(instance);
        let narrowing = narrowing(instance);
        let mut bends = Vec::with_capacity(instance.links.len());
        for link in &instance.links {
            let first = places.len();
            if let [_, inner @ .., _] = link.shape()
                && computed < instance.stops.len()
            {
                places.extend(inner.iter().map(|at| [at.x * narrowing, at.y]));
            }
            bends.push(first..places.len());
        }
        let middle = extent(instance.stops.iter().filter_map(|stop| Some(stop.position?.y)))
            .map(|(south, north)| Position { x: 0.0, y: south.midpoint(north) });
        let metres_per_unit = instance
            .metric()
            .zip(middle)
            .filter(|_| computed < instance.stops.len())
            .map(|(metric, middle)| metric.scale(middle)[1]);
        let (places, side) = in_unit_square(places);
        Self {
            places,
            bends,
            computed,
            metres: metres_per_unit.map(|metres| metres * side).filter(|metres| metres.is_normal()),
        }
    }

    /// The indices of the places along `link`.
    pub fn course(&self, instance: &Instance, link: usize) -> impl Iterator<Item = usize> + use<> {
        let Link { from, to, .. } = instance.links[link];
        std::iter::once(from).chain(self.bends[link].clone()).chain([to])
    }

    /// The same along the shortest link that leads from one stop to the other.
    pub fn between(&self, instance: &Instance, from: usize, to: usize) -> Vec<usize> {
        let links = instance.links_between(from, to).iter().map(|&link| (link, &instance.links[link]));
        let usable = links.filter(|(_, link)| link.from == from || !link.one_way);
        match usable.min_by(|a, b| a.1.length.total_cmp(&b.1.length)) {
            Some((link, own)) => self.along(instance, link, own.from == from),
            None => vec![from, to],
        }
    }

    pub fn along(&self, instance: &Instance, link: usize, is_forwards: bool) -> Vec<usize> {
        let course: Vec<usize> = self.course(instance, link).collect();
        if is_forwards { course } else { course.into_iter().rev().collect() }
    }
}

/// A degree of longitude over one of latitude, in the middle of a geographic network; otherwise 1.
fn narrowing(instance: &Instance) -> f64 {
    let latitudes = instance.stops.iter().filter_map(|stop| Some(stop.position?.y)).filter(|_| instance.geographic);
    extent(latitudes).map_or(1.0, |(south, north)| south.midpoint(north).to_radians().cos())
}

/// The place of each stop, with y northwards, and how many of the places were computed.
fn places(instance: &Instance) -> (Vec<Place>, usize) {
    let given: Vec<Option<Place>> = instance.stops.iter().map(|stop| stop.position.map(|at| [at.x, at.y])).collect();
    let missing = computed_count(instance);
    if missing == given.len() {
        return (computed(instance), missing);
    }
    let narrowing = narrowing(instance);
    (completed(instance, &given).into_iter().map(|[x, y]| [x * narrowing, y]).collect(), missing)
}

/// How many stops are not placed by their own coordinates. That is all of them if too few have any.
pub(super) fn computed_count(instance: &Instance) -> usize {
    let stops = instance.stops.len();
    let mut known = instance.stops.iter().filter_map(|stop| stop.position);
    let missing = stops - known.clone().count();
    let first = known.next();
    // Files that require coordinates often hold the same filler for every stop.
    if 2 * missing > stops || known.all(|place| Some(place) == first) { stops } else { missing }
}

/// `places` in the same proportions, from 0 to at most 1, with y southwards as on a page, and what 1 stands for.
fn in_unit_square(places: Vec<Place>) -> (Vec<Place>, f64) {
    // Halves keep the difference of any two coordinates finite.
    let range = |axis: usize| extent(places.iter().map(|place| place[axis] / 2.0)).unwrap_or_default();
    let (west, east) = range(0);
    let (south, north) = range(1);
    let span = (east - west).max(north - south).max(f64::MIN_POSITIVE);
    (places.into_iter().map(|[x, y]| [(x / 2.0 - west) / span, (north - y / 2.0) / span]).collect(), 2.0 * span)
}

/// The links at lengths within a factor of three of the median, so that none vanishes and none fills the page.
fn evened_graph(instance: &Instance) -> Graph {
    let mut lengths: Vec<f64> = instance.links.iter().map(|link| link.length).filter(|&length| length > 0.0).collect();
    lengths.sort_by(f64::total_cmp);
    let median = lengths.get(lengths.len() / 2).copied().unwrap_or(1.0);
    let links = instance.links.iter().enumerate();
    let evened = links.map(|(index, link)| (index, link.from, link.to, (link.length / median).clamp(1.0 / 3.0, 3.0)));
    Graph::new(instance.stops.len(), evened)
}

/// A direction of its own for each stop, which parts stops that nothing else tells apart.
fn scatter(stop: usize, radius: f64) -> Place {
    const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
    let (sin, cos) = (stop as f64 * GOLDEN_ANGLE).sin_cos();
    [radius * cos, radius * sin]
}

/// Puts each stop without coordinates beside the middle of its neighbours.
fn completed(instance: &Instance, given: &[Option<Place>]) -> Vec<Place> {
    let range = |axis: usize| extent(given.iter().flatten().map(|place| place[axis])).unwrap_or_default();
    let x = range(0);
    let y = range(1);
    let aside = 0.3 * (x.1 - x.0).max(y.1 - y.0) / (given.len() as f64).sqrt();
    let graph = evened_graph(instance);
    let mut places: Vec<Place> = given.iter().map(|place| place.unwrap_or([x.0, y.0])).collect();
    for _ in 0..SWEEPS {
        for stop in (0..given.len()).filter(|&stop| given[stop].is_none()) {
            let arcs = graph.arcs(stop);
            let offset = scatter(stop, aside);
            let middle = |axis: usize| match arcs.len() {
                0 => [x.0, y.0][axis],
                count => arcs.iter().map(|arc| places[arc.head()][axis]).sum::<f64>() / count as f64,
            };
            places[stop] = [middle(0) + offset[0], middle(1) + offset[1]];
        }
    }
    places
}

/// Pivot MDS (Brandes and Pich) for the overall shape, then stress majorisation for the detail.
fn computed(instance: &Instance) -> Vec<Place> {
    let count = instance.stops.len();
    if count < 2 {
        return vec![[0.0; 2]; count];
    }
    let graph = evened_graph(instance);
    let pivots = spread_pivots(&graph, (DISTANCES_PER_SWEEP / count).max(10).min(count));
    let mut places = main_axes(&pivots[..pivots.len().min(AXIS_PIVOTS)]);
    let between = |a: Place, b: Place| ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt();

    let (first, wanted) = &pivots[0];
    let drawn: f64 = places.iter().map(|&place| between(place, places[*first])).sum();
    let scale = if drawn > 0.0 { wanted.iter().sum::<f64>() / drawn } else { 0.0 };
    for (stop, place) in places.iter_mut().enumerate() {
        let offset = scatter(stop, 0.05);
        *place = [scale * place[0] + offset[0], scale * place[1] + offset[1]];
    }

    // A pivot stands for the stops around it that are none.
    let stands_for = count as f64 / pivots.len() as f64;
    for _ in 0..SWEEPS {
        for stop in 0..count {
            let neighbours = graph.arcs(stop).iter().map(|arc| (arc.head(), arc.length(), 1.0));
            let far = pivots
                .iter()
                .map(|(pivot, distances)| (*pivot, distances[stop], stands_for.min(distances[stop].powi(2)).max(1.0)));
            let mut sum = [0.0; 2];
            let mut weights = 0.0;
            for (other, wanted, importance) in neighbours.chain(far).filter(|term| term.0 != stop) {
                let weight = importance / (wanted * wanted);
                let stretch = wanted / between(places[stop], places[other]).max(MIN_DISTANCE);
                for (axis, sum) in sum.iter_mut().enumerate() {
                    *sum += weight * (places[other][axis] + stretch * (places[stop][axis] - places[other][axis]));
                }
                weights += weight;
            }
            places[stop] = sum.map(|sum| sum / weights);
        }
    }
    places
}

/// Stops that lie far from each other, with their distances to all stops. Separate parts lie just out of reach.
fn spread_pivots(graph: &Graph, count: usize) -> Vec<(usize, Vec<f64>)> {
    let mut search = ShortestPaths::new(graph.stop_count());
    let mut nearest = vec![f64::INFINITY; graph.stop_count()];
    let mut pivots: Vec<(usize, Vec<f64>)> = Vec::new();
    for _ in 0..count {
        // Among equally far stops the best linked goes first, so that stops without links do not use up the pivots.
        let farther = |&a: &usize, &b: &usize| {
            nearest[a].total_cmp(&nearest[b]).then(graph.arcs(a).len().cmp(&graph.arcs(b).len()))
        };
        let pivot = (0..nearest.len()).max_by(farther).unwrap_or(0);
        search.run(graph, pivot);
        for (nearest, &distance) in nearest.iter_mut().zip(search.distances()) {
            *nearest = nearest.min(distance);
        }
        pivots.push((pivot, search.distances().to_vec()));
    }
    let finite = pivots.iter().flat_map(|pivot| &pivot.1).filter(|distance| distance.is_finite());
    let apart = finite.fold(0.0, |largest: f64, &distance| largest.max(distance)) + 1.0;
    for distance in pivots.iter_mut().flat_map(|pivot| &mut pivot.1) {
        *distance = distance.min(apart);
    }
    pivots
}

/// Projects the doubly centred squared distances on their two leading singular vectors, found by power iteration.
fn main_axes(pivots: &[(usize, Vec<f64>)]) -> Vec<Place> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let centred = |distances: &[f64]| {
        let mean = dot(distances, distances) / distances.len() as f64;
        distances.iter().map(|distance| distance * distance - mean).collect::<Vec<f64>>()
    };
    let mut rows: Vec<Vec<f64>> = pivots.iter().map(|pivot| centred(&pivot.1)).collect();
    let stops = 0..rows[0].len();
    for stop in stops.clone() {
        let mean = rows.iter().map(|row| row[stop]).sum::<f64>() / rows.len() as f64;
        for row in rows.iter_mut() {
            row[stop] -= mean;
        }
    }
    let products: Vec<Vec<f64>> = rows.iter().map(|a| rows.iter().map(|b| dot(a, b)).collect()).collect();
    let mut axes = [vec![0.0; rows.len()], vec![0.0; rows.len()]];
    for axis in 0..2 {
        let mut vector: Vec<f64> = (0..rows.len()).map(|pivot| scatter(pivot + 1, 1.0)[axis]).collect();
        for _ in 0..SWEEPS {
            vector = products.iter().map(|row| dot(row, &vector)).collect();
            let along_first = dot(&vector, &axes[0]);
            for (value, first) in vector.iter_mut().zip(&axes[0]) {
                *value -= along_first * first;
            }
            let norm = dot(&vector, &vector).sqrt().max(MIN_NORM);
            for value in vector.iter_mut() {
                *value /= norm;
            }
        }
        axes[axis] = vector;
    }
    let project = |stop: usize, axis: &[f64]| rows.iter().zip(axis).map(|(row, weight)| row[stop] * weight).sum();
    stops.map(|stop| [project(stop, &axes[0]), project(stop, &axes[1])]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn least_distance(places: &[Place]) -> f64 {
        let pairs = (0..places.len()).flat_map(|a| (0..a).map(move |b| (places[a], places[b])));
        pairs.map(|(a, b)| (a[0] - b[0]).hypot(a[1] - b[1])).fold(f64::INFINITY, f64::min)
    }

    #[test]
    fn a_grid_without_coordinates_unfolds() {
        let mut builder = Instance::builder();
        for (line, along) in (0..8).flat_map(|line| (0..7).map(move |along| (line, along))) {
            builder.link(8 * line + along, 8 * line + along + 1, 5.0).link(8 * along + line, 8 * along + line + 8, 5.0);
        }
        let (places, computed) = places(&builder.build().unwrap());
        assert_eq!(computed, 64);
        assert!(least_distance(&places) > 0.8);
    }

    #[test]
    fn twins_zero_lengths_and_separate_parts_get_places_of_their_own() {
        let mut builder = Instance::builder();
        builder
            .link("hub", "a", 0.0)
            .link("hub", "b", 0.0)
            .link("hub", "c", 9.0)
            .link("x", "y", 1.0)
            .stop("alone", None, None);
        let (places, _) = places(&builder.build().unwrap());
        assert!(places.iter().flatten().all(|value| value.is_finite()));
        assert!(least_distance(&places) > 0.1);
    }
}
