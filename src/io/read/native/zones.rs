//! Finds the stops that the demand means, which may name zones.

use std::collections::{HashMap, HashSet};

use super::three_columns::List;
use crate::io::escape::quoted;
use crate::io::read::collector::{Checked, Collector};
use crate::io::table::columns::{Match, ORIGIN, plain};
use crate::model::{Link, Position};

/// The zones of a list of stops, and the stop that stands for each.
#[derive(Default)]
pub(super) struct Zones {
    is_gmns: bool,
    /// Whether the ids of the demand are zones.
    is_in_use: bool,
    members: HashMap<String, Members>,
    /// The zones that the demand has named so far.
    stop_of: HashMap<String, usize>,
    centroids_added: usize,
    /// The stops whose rows say whether routes may pass.
    marked: HashSet<usize>,
    /// Zones that no stop lies in, and that were taken for the stop with their id.
    without_members: Vec<String>,
}

#[derive(Default)]
struct Members {
    stops: Vec<usize>,
    /// Those of the node type `centroid`.
    centroids: Vec<usize>,
}

impl Members {
    /// The node that is marked as the centroid of `zone`, or its only one, or the one that has its id.
    fn centroid(&self, collector: &Collector, zone: &str) -> Option<usize> {
        match if self.centroids.is_empty() { &self.stops[..] } else { &self.centroids[..] } {
            &[only] => Some(only),
            several => collector.builder.find(zone).filter(|namesake| several.contains(namesake)),
        }
    }
}

/// Whether `heading` is one such as `o_zone_id` or `orig_taz`.
pub(super) fn speaks_of_zones(heading: &str) -> bool {
    ["zone", "taz"].iter().any(|word| plain(heading).contains(word))
}

pub(super) fn speaks_of_stops(heading: &str) -> bool {
    ["node", "stop", "station"].iter().any(|word| plain(heading).contains(word))
}

/// pandas writes a column of whole numbers as 1.0, 2.0 once a cell of it is empty.
fn key(zone: &str) -> &str {
    zone.strip_suffix(".0").unwrap_or(zone)
}

impl Zones {
    pub fn new(is_gmns: bool) -> Self {
        Self { is_gmns, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    pub fn add(&mut self, zone: &str, stop: usize, is_centroid: bool, says_if_routes_pass: bool) {
        self.marked.extend(says_if_routes_pass.then_some(stop));
        let members = self.members.entry(key(zone).to_owned()).or_default();
        members.stops.push(stop);
        if is_centroid {
            members.centroids.push(stop);
        }
    }

    /// The ids that may head the columns of a matrix besides those of stops.
    pub fn matrix_labels(&self) -> impl Iterator<Item = &String> {
        self.members.keys().filter(|_| self.is_gmns)
    }

    /// GMNS has its demand by zone, so a matrix is, unless its `corner` says otherwise.
    pub fn choose_for_matrix(&mut self, corner: &str) {
        self.is_in_use = self.is_gmns && !self.members.is_empty() && !speaks_of_stops(corner);
    }

    /// A list is by zone if its header says so. Outside GMNS, `from_zone` and `origin_zone` name stops, as they do in
    /// stored instances.
    pub fn choose_for_list(&mut self, collector: &mut Collector, list: &List<'_>) {
        let heading = list.heading(list.ends[0]);
        let is_listed = !ORIGIN.claimants(&[heading.to_owned()], &[], Match::Listed).is_empty();
        self.is_in_use = !self.members.is_empty() && speaks_of_zones(heading) && (self.is_gmns || !is_listed);
        let might_be_zones = speaks_of_zones(heading) || (self.is_gmns && !speaks_of_stops(heading));
        let stops = &collector.builder.instance.stops;
        let differs = |(zone, members): (&String, &Members)| members.stops.iter().any(|&stop| stops[stop].id != *zone);
        if !self.is_in_use && might_be_zones && self.members.iter().any(differs) {
            let text = "the ids were read as stops; if they are zones, call the columns o_zone_id and d_zone_id";
            collector.notice_at(list.table.file, &[list.table.header_line], text);
        }
    }

    pub fn knows(&self, collector: &Collector, id: &str) -> bool {
        collector.builder.find(id).is_some() || (self.is_in_use && self.members.contains_key(key(id)))
    }

    /// The stop at which the trips of `id` begin and end.
    pub fn stop(&mut self, collector: &mut Collector, id: &str) -> Checked<usize> {
        if !self.is_in_use {
            return collector.known_stop(id);
        }
        if let Some(&stop) = self.stop_of.get(key(id)) {
            return Ok(stop);
        }
        let members = self.members.get(key(id));
        let stop = match members.map(|members| (members.centroid(collector, key(id)), members)) {
            Some((Some(centroid), _)) => centroid,
            Some((None, members)) if !members.centroids.is_empty() => {
                return Err(format!("the zone {} has several centroids; mark only one node as such", quoted(id)));
            }
            Some((None, members)) => {
                self.centroids_added += 1;
                add_centroid(collector, key(id), &members.stops)?
            }
            None => {
                let file = collector.stops_file.as_deref().unwrap_or_default();
                let unknown = || format!("no node of {file} lies in the zone {}; give one that zone_id", quoted(id));
                let namesake = collector.builder.find(key(id)).ok_or_else(unknown)?;
                self.without_members.push(quoted(id));
                namesake
            }
        };
        self.stop_of.insert(key(id).to_owned(), stop);
        Ok(stop)
    }

    /// Closes the centroid of each zone of several nodes, and says how the zones of the file `demand` became stops.
    pub fn finish(&self, collector: &mut Collector, demand: &str) {
        if !self.is_in_use {
            return;
        }
        for (zone, members) in self.members.iter().filter(|(_, members)| members.stops.len() > 1) {
            if let Some(centroid) = members.centroid(collector, zone).filter(|stop| !self.marked.contains(stop)) {
                collector.builder.instance.stops[centroid].pass_through = collector.options.through_zones;
            }
        }
        let stops = collector.stops_file.clone().unwrap_or_default();
        collector.notice(format!("{demand} is by zone, and {stops} says which nodes lie in each"));
        if self.centroids_added > 0 {
            collector.notice(format!(
                "{} zone(s) have several nodes and no centroid; each got one that joins them all at no length, and that no route passes",
                self.centroids_added
            ));
        }
        if let Some(first) = self.without_members.first() {
            collector.notice(format!(
                "no node lies in {} zone(s) of {demand}, such as {first}; each was taken for the node with the same id",
                self.without_members.len()
            ));
        }
    }
}

/// Adds a closed stop in the middle of `members`, with an existing link to each.
fn add_centroid(collector: &mut Collector, zone: &str, members: &[usize]) -> Checked<usize> {
    let mut id = format!("zone {zone}");
    while collector.builder.find(&id).is_some() {
        id.push('\'');
    }
    let places: Vec<Position> =
        members.iter().filter_map(|&stop| collector.builder.instance.stops[stop].position).collect();
    let mean = |of: fn(&Position) -> f64| places.iter().map(|place| of(place) / places.len() as f64).sum();
    let position = (!places.is_empty()).then(|| Position { x: mean(|at| at.x), y: mean(|at| at.y) });
    let centroid = collector.any_stop(&id)?;
    collector.builder.stop(&id, None, position).close_stop(&id);
    for &member in members {
        collector.link(Link { from: centroid, to: member, built: true, ..Link::of_length(0.0) })?;
    }
    Ok(centroid)
}
