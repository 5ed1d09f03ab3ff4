//! Which of the user's stops and links those of a presolved problem are.

use std::sync::Arc;

/// Empty for a problem that comes from no instance.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ids {
    /// For each stop, its index in the instance.
    stops: Vec<usize>,
    /// The same for each link. A shortcut has none.
    links: Vec<Option<usize>>,
    stop_ids: Arc<[String]>,
    link_ids: Arc<[Option<String>]>,
}

impl Ids {
    /// Those of an instance with these ids, whose problem has its stops, and for each link the one that `links` gives.
    pub fn new(stop_ids: Vec<String>, link_ids: Vec<Option<String>>, links: impl Iterator<Item = usize>) -> Self {
        Self {
            stops: (0..stop_ids.len()).collect(),
            links: links.map(Some).collect(),
            stop_ids: stop_ids.into(),
            link_ids: link_ids.into(),
        }
    }

    /// The index of `stop` in the instance.
    pub fn stop(&self, stop: usize) -> Option<usize> {
        self.stops.get(stop).copied()
    }

    /// The index of `link` in the instance.
    pub fn link(&self, link: usize) -> Option<usize> {
        self.links.get(link).copied().flatten()
    }

    /// What the user calls `stop`.
    pub fn stop_id(&self, stop: usize) -> Option<&str> {
        Some(&self.stop_ids[self.stop(stop)?])
    }

    /// What the user calls `link`.
    pub fn link_id(&self, link: usize) -> Option<&str> {
        self.link_ids[self.link(link)?].as_deref()
    }

    /// For a problem whose stops are now `kept`, by their numbers so far.
    pub fn keep_stops(&mut self, kept: impl IntoIterator<Item = usize>) {
        self.stops = kept.into_iter().map_while(|stop| self.stop(stop)).collect();
    }

    /// The same for links. Those that are new come from none of the instance's.
    pub fn keep_links(&mut self, kept: impl IntoIterator<Item = usize>) {
        if !self.links.is_empty() {
            self.links = kept.into_iter().map(|link| self.link(link)).collect();
        }
    }
}
