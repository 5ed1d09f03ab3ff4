//! Names for columns and rows that every solver reads, whatever the stops are called.
//!
//! A name is a prefix and a fixed number of labels, joined by `_`. No label holds that sign, so no two names are equal.

use std::collections::HashMap;

use super::commodities::{Commodity, Kind};
use crate::model::Instance;

const LONGEST_LABEL: usize = 20;

pub(super) struct Names<'a> {
    instance: &'a Instance,
    labels: Vec<String>,
    /// For each link, which of those between its two stops it is, from 1.
    ranks: Vec<usize>,
}

impl<'a> Names<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let labels = (1..).zip(&instance.stops).map(|(number, stop): (usize, _)| {
            let plain: String = stop.id.chars().filter(char::is_ascii_alphanumeric).take(LONGEST_LABEL).collect();
            if plain == stop.id && !plain.is_empty() { plain } else { format!("{plain}.{number}") }
        });
        let mut seen = HashMap::new();
        let ranks = instance.links.iter().map(|link| {
            *seen.entry((link.from.min(link.to), link.from.max(link.to))).and_modify(|rank| *rank += 1).or_insert(1)
        });
        Self { instance, labels: labels.collect(), ranks: ranks.collect() }
    }

    /// The id if it is short and all letters and digits; otherwise those of them, a dot and the stop's number.
    pub fn stop(&self, stop: usize) -> &str {
        &self.labels[stop]
    }

    pub fn link(&self, link: usize) -> String {
        self.arc(link, self.instance.links[link].from)
    }

    /// `link` in the direction that leaves `tail`.
    pub fn arc(&self, link: usize, tail: usize) -> String {
        let head = self.instance.links[link].from + self.instance.links[link].to - tail;
        match self.ranks[link] {
            1 => format!("{}_{}", self.stop(tail), self.stop(head)),
            rank => format!("{}_{}_{rank}", self.stop(tail), self.stop(head)),
        }
    }

    pub fn flow(&self, flow: &Commodity) -> String {
        let source = self.stop(flow.source);
        let sink = self.stop(flow.sinks[0].stop);
        match flow.kind {
            Kind::Pair { earlier: 0 } => format!("y_{source}_{sink}"),
            Kind::Pair { earlier } => format!("y{}_{source}_{sink}", earlier + 1),
            Kind::Source { band: 0 } => format!("y_{source}"),
            Kind::Source { band } => format!("y{}_{source}", band + 1),
            Kind::Connection => format!("c_{source}_{sink}"),
            Kind::Detour { earlier: 0, .. } => format!("d_{source}_{sink}"),
            Kind::Detour { earlier, .. } => format!("d{}_{source}_{sink}", earlier + 1),
        }
    }

    /// One line for each stop whose label is not its id, in printable ASCII.
    pub fn legend(&self) -> impl Iterator<Item = String> {
        let changed = self.labels.iter().zip(&self.instance.stops).filter(|(label, stop)| **label != stop.id);
        changed.map(|(label, stop)| format!("{label} is stop \"{}\"", ascii(&stop.id)))
    }
}

/// `text` escaped, and cut to what fits on a comment line.
pub(super) fn ascii(text: &str) -> String {
    text.escape_default().take(160).collect()
}
