//! The stations of all feeds, their platforms, and the names by which users mean them.

use std::collections::HashMap;

use super::feed::{Feed, Transfer};
use crate::io::escape::quoted;
use crate::io::read::collector::{Checked, Collector};
use crate::io::read::folder::file_name;
use crate::io::read::lookalikes::suggestion;
use crate::model::geography::Metric;
use crate::model::phrases::listed;
use crate::model::{Position, Stop};

/// Stops of one name within so many metres are one station, even if no parent station says so.
const SAME_STATION: f64 = 100.0;

/// Where vehicles call.
pub(super) struct Platform {
    pub station: usize,
    pub position: Position,
}

#[derive(Default)]
pub(super) struct Stations {
    pub all: Vec<Stop>,
    pub platforms: Vec<Platform>,
    /// Per feed and stop, if that has a position.
    pub platform_of: Vec<Vec<Option<usize>>>,
    /// From one platform to another.
    pub transfers: HashMap<[usize; 2], Transfer>,
    /// The platforms that each text could mean, as an id, as a code and as a name.
    meanings: [HashMap<String, Vec<usize>>; 3],
}

impl Stations {
    pub fn new(feeds: &[Feed]) -> Self {
        let mut stations = Self::default();
        feeds.iter().for_each(|feed| stations.add_feed(feed));
        stations
    }

    fn add_feed(&mut self, feed: &Feed) {
        let prefix = file_name(&feed.path.with_extension("")).into_owned();
        let mut platform_of = vec![None; feed.stops.len()];
        let mut namesakes: HashMap<&str, Vec<usize>> = HashMap::new();
        let mut order: Vec<usize> = (0..feed.stops.len()).collect();
        order.sort_by_key(|&index| feed.stops[index].parent.is_some());
        for index in order {
            let stop = &feed.stops[index];
            let Some(position) = stop.position else { continue };
            let is_near = |&&other: &&usize| {
                Metric::Degrees.short_distance(self.platforms[other].position, position) <= SAME_STATION
            };
            let namesake = stop.name.as_deref().and_then(|name| namesakes.get(name)?.iter().find(is_near).copied());
            let fellow = stop.parent.and_then(|parent| platform_of[parent]).or(namesake);
            let in_feed = format!("{prefix}:{}", stop.id);
            let id = if self.meanings[0].contains_key(&stop.id) { &in_feed } else { &stop.id };
            let platform =
                self.add(fellow.map(|fellow| self.platforms[fellow].station), id, stop.name.as_deref(), position);
            let texts = [(0, Some(&stop.id)), (0, Some(&in_feed)), (1, stop.code.as_ref())];
            texts.into_iter().for_each(|(kind, text)| self.note(kind, text.map(String::as_str), platform));
            stop.name
                .iter()
                .filter(|_| fellow.is_none())
                .for_each(|name| namesakes.entry(name).or_default().push(platform));
            platform_of[index] = Some(platform);
        }
        // A rule for a station holds for all its platforms, unless they have one of their own.
        let mut children: HashMap<usize, Vec<usize>> = HashMap::new();
        (0..feed.stops.len())
            .for_each(|stop| children.entry(feed.stops[stop].parent.unwrap_or(stop)).or_default().push(stop));
        let meant = |stop: usize| {
            children.get(&stop).cloned().unwrap_or(vec![stop]).into_iter().filter_map(|stop| platform_of[stop])
        };
        let mut rules = feed.transfers.clone();
        rules.sort_by_key(|(ends, _)| ends.iter().filter(|&&stop| feed.stops[stop].parent.is_some()).count());
        for ([from, to], transfer) in rules {
            self.transfers.extend(meant(from).flat_map(|from| meant(to).map(move |to| ([from, to], transfer))));
        }
        self.platform_of.push(platform_of);
    }

    /// Adds a platform to `station`, or to a new one of that `id` and `name`.
    pub fn add(&mut self, station: Option<usize>, id: &str, name: Option<&str>, position: Position) -> usize {
        let station = station.unwrap_or_else(|| {
            self.all.push(Stop {
                name: name.filter(|&name| name != id).map(str::to_owned),
                position: Some(position),
                ..Stop::new(id)
            });
            self.all.len() - 1
        });
        self.platforms.push(Platform { station, position });
        self.note(0, Some(id), self.platforms.len() - 1);
        self.note(2, name, self.platforms.len() - 1);
        self.platforms.len() - 1
    }

    /// Of a station's platforms, the first stands for all.
    fn note(&mut self, kind: usize, text: Option<&str>, platform: usize) {
        let Some(text) = text else { return };
        let meant = self.meanings[kind].entry(text.to_owned()).or_default();
        if !meant.iter().any(|&other| self.platforms[other].station == self.platforms[platform].station) {
            meant.push(platform);
        }
    }

    pub fn has_id(&self, id: &str) -> bool {
        self.meanings[0].contains_key(id)
    }

    /// The platform that has `text` as its id, or else as its code, or else as its name.
    pub fn find(&self, text: &str) -> Checked<usize> {
        match self.meanings.iter().find_map(|meanings| meanings.get(text)).map(Vec::as_slice) {
            Some(&[only]) => Ok(only),
            Some(several) => {
                let ids: Vec<String> = several
                    .iter()
                    .take(10)
                    .map(|&platform| quoted(&self.all[self.platforms[platform].station].id))
                    .collect();
                Err(format!(
                    "the stop {} could be each of {}; give one id, with its feed before it as in FEED:ID if need be",
                    quoted(text),
                    listed(&ids)
                ))
            }
            None => {
                Err(format!("no stop has the id, the code or the name {}{}", quoted(text), suggestion(&self.all, text)))
            }
        }
    }

    /// Makes a stop of each station, so that the demand may name it. Returns the stop of each that is `served`.
    pub fn add_to(&self, collector: &mut Collector, mut served: Vec<usize>) -> Vec<usize> {
        let mut stop_of = vec![usize::MAX; self.all.len()];
        served.sort_unstable();
        served.dedup();
        for station in served {
            stop_of[station] = collector.builder.instance.stops.len();
            collector.builder.instance.stops.push(self.all[station].clone());
        }
        for text in self.meanings.iter().flat_map(HashMap::keys) {
            match self.find(text).map(|platform| stop_of[self.platforms[platform].station]) {
                Ok(usize::MAX) => {
                    let reason = format!(
                        "the stop {} has no service in the chosen hours; choose others, or remove its demand",
                        quoted(text)
                    );
                    collector.refused_ids.insert(text.clone(), reason);
                }
                Ok(stop) => collector.builder.alias(text, stop),
                Err(reason) => _ = collector.refused_ids.insert(text.clone(), reason),
            }
        }
        collector.stops_file = Some("the feeds".to_owned());
        collector.builder.geographic();
        stop_of
    }
}
