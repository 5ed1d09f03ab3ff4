//! Splits links where places have gone, so that each place is at a stop.

use std::collections::{BTreeMap, HashMap};

use super::super::along::{Along, NEAR, cut};
use super::super::geometry::length_in_metres;
use super::finder::Spot;
use crate::io::read::collector::{Checked, Collector};
use crate::model::geography::Metric;
use crate::model::numbers::rounded;
use crate::model::{Instance, Link, Position};

/// Places get so many stops of their own, or as many as the map has if that is more. Beyond that, neighbours share one.
const STOPS_FOR_PLACES: usize = 10_000;

/// The stop at each of `spots`, which is added if it lies inside a link.
pub(in crate::io::gis) fn stops_at(collector: &mut Collector, spots: &[Spot]) -> Checked<Vec<usize>> {
    let mut stop_of: Vec<usize> =
        spots.iter().map(|spot| if let Spot::Stop(stop) = spot { *stop } else { 0 }).collect();
    let instance = &collector.builder.instance;
    let (Some(metric), Some(denies_access)) = (instance.metric(), &collector.denies_access) else { return Ok(stop_of) };
    let streets = Streets::new(instance, denies_access, metric, spots);
    let most = STOPS_FOR_PLACES.max(instance.stops.len());
    let count = |spacing: f64| {
        streets.lines.values().flat_map(|line| line.groups(spacing)).filter(|(end, _)| end.is_none()).count()
    };
    let spacing = std::iter::successors(Some(NEAR), |spacing| Some(2.0 * spacing))
        .find(|&spacing| count(spacing) <= most)
        .unwrap_or(NEAR);

    let mut cuts: HashMap<usize, Vec<(Along, usize)>> = HashMap::new();
    let mut new_stops: Vec<Position> = Vec::new();
    for (&link, line) in &streets.lines {
        for (end, points) in line.groups(spacing) {
            let stop = end.unwrap_or(instance.stops.len() + new_stops.len());
            points.iter().for_each(|point| stop_of[point.spot] = stop);
            if end.is_none() {
                let at = points[points.len() / 2].at;
                new_stops.push(at);
                streets.through(link, at).for_each(|(link, along)| cuts.entry(link).or_default().push((along, stop)));
            }
        }
    }
    if spacing > NEAR {
        collector.notice(format!(
            "the places are so many that those within {} m on a line share a stop",
            rounded(spacing, 3)
        ));
    }
    new_stops.into_iter().try_for_each(|at| collector.stop_at(at, metric).map(drop))?;
    split_links(collector, cuts, metric);
    Ok(stop_of)
}

/// A spot on a line.
struct Point {
    spot: usize,
    at: Position,
    /// From the start of the line.
    metres: f64,
}

/// A link with the spots on it, from its start.
struct Occupied {
    ends: [usize; 2],
    metres: f64,
    points: Vec<Point>,
}

impl Occupied {
    /// The points that share a stop, with that stop if it is an end of the link.
    fn groups(&self, spacing: f64) -> impl Iterator<Item = (Option<usize>, &[Point])> {
        let mut rest = &self.points[..];
        std::iter::from_fn(move || {
            let first = rest.first()?.metres;
            let (end, reach) = match first {
                _ if first <= spacing.min(self.metres / 2.0) => (Some(self.ends[0]), spacing.min(self.metres / 2.0)),
                _ if first >= self.metres - spacing => (Some(self.ends[1]), f64::INFINITY),
                _ => (None, first + spacing),
            };
            Some((end, rest.split_off(..rest.partition_point(|point| point.metres <= reach))?))
        })
    }
}

/// A *street* is all the links between two stops that run along each other: both directions, and an upgrade.
struct Streets<'a> {
    instance: &'a Instance,
    denies_access: &'a [bool],
    metric: Metric,
    /// By their lower and higher stop, where a spot lies on one of them.
    parallel: HashMap<[usize; 2], Vec<usize>>,
    /// By the first link of each street.
    lines: BTreeMap<usize, Occupied>,
}

fn ends_of(link: &Link) -> [usize; 2] {
    [link.from.min(link.to), link.from.max(link.to)]
}

impl<'a> Streets<'a> {
    fn new(instance: &'a Instance, denies_access: &'a [bool], metric: Metric, spots: &[Spot]) -> Self {
        let inside = || {
            spots.iter().enumerate().filter_map(|(spot, at)| {
                if let Spot::OnLink(link, along) = *at { Some((spot, link, along)) } else { None }
            })
        };
        let mut parallel: HashMap<_, _> =
            inside().map(|(_, link, _)| (ends_of(&instance.links[link]), Vec::new())).collect();
        for (index, link) in instance.links.iter().enumerate() {
            parallel.entry(ends_of(link)).and_modify(|links| links.push(index));
        }
        let mut streets = Self { instance, denies_access, metric, parallel, lines: BTreeMap::new() };
        let line_of = |link: usize| instance.line_of(&instance.links[link]).unwrap_or_default();
        for (spot, link, along) in inside() {
            let at = along.on(&line_of(link));
            let (link, along) = streets.through(link, at).next().unwrap_or((link, along));
            let (line, Link { from, to, .. }) = (line_of(link), &instance.links[link]);
            let whole = Along { step: line.len() - 2, share: 1.0 };
            let occupied = || Occupied { ends: [*from, *to], metres: whole.metres(&line, metric), points: Vec::new() };
            streets.lines.entry(link).or_insert_with(occupied).points.push(Point {
                spot,
                at,
                metres: along.metres(&line, metric),
            });
        }
        streets.lines.values_mut().for_each(|line| line.points.sort_by(|a, b| a.metres.total_cmp(&b.metres)));
        streets
    }

    /// The links of the street of `link` that pass through `at`. A tunnel below it is another street.
    fn through(&self, link: usize, at: Position) -> impl Iterator<Item = (usize, Along)> {
        let links = &self.instance.links;
        let kind = |link: usize| links[link].feature.map(|feature| self.denies_access[feature as usize]);
        self.parallel[&ends_of(&links[link])].iter().filter(move |&&other| kind(other) == kind(link)).filter_map(
            move |&other| {
                let (along, distance) = Along::nearest(&self.instance.line_of(&links[other])?, at, self.metric);
                (distance <= NEAR).then_some((other, along))
            },
        )
    }
}

/// The pieces of a link share out its lengths, its cost and its resources.
fn split_links(collector: &mut Collector, mut cuts: HashMap<usize, Vec<(Along, usize)>>, metric: Metric) {
    let (instance, named) = (&mut collector.builder.instance, &collector.builder.kept_link_ids);
    let whole = std::mem::take(&mut instance.links);
    let mut links = Vec::with_capacity(whole.len() + cuts.len());
    for (index, mut link) in whole.into_iter().enumerate() {
        let Some((cuts, line)) = cuts.remove(&index).and_then(|cuts| Some((cuts, instance.shape_of(&link)?))) else {
            links.push(link);
            continue;
        };
        let (metres, pieces) = (length_in_metres(metric, &line), cut(&line, [link.from, link.to], cuts));
        // A rule asks whether the link is built, so its pieces must come together.
        if !link.built && !link.is_piece && link.project.is_none() {
            let id = link.ids().find(|id| named.contains(*id)).map(str::to_owned);
            link.project = id;
        }
        link.shape = Vec::new();
        links.extend(pieces.into_iter().map(|(shape, [from, to])| {
            let share = length_in_metres(metric, &shape) / metres;
            Link {
                from,
                to,
                length: share * link.length,
                back_length: link.back_length.map(|length| share * length),
                cost: share * link.cost,
                resources: link.resources().iter().map(|amount| share * amount).collect(),
                shape,
                is_piece: true,
                ..link.clone()
            }
        }));
    }
    instance.links = links;
}
