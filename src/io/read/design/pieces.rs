//! Finds a stored link on a map whose lines are now split at other points.
//!
//! The pieces of a line depend on the places of the demand and on the lines around it, and a design must outlast a change of
//! either.

use std::cell::OnceCell;
use std::collections::HashMap;

use super::given::Given;
use crate::model::{Instance, Link, Position};

/// In metres. Joining moves no end farther.
const MOVED: f64 = 1.0;

pub(super) struct Pieces<'a> {
    instance: &'a Instance,
    /// Per stop, the new links of the map that end there.
    at_stop: OnceCell<HashMap<usize, Vec<usize>>>,
}

impl<'a> Pieces<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self { instance, at_stop: OnceCell::new() }
    }

    pub fn were_needed(&self) -> bool {
        self.at_stop.get().is_some()
    }

    /// The new pieces of one line that lead from one of `ends` to the other, and of several such runs the one that is most
    /// like the `given` link. `whole` competes with them. An existing link needs none.
    pub fn between(&self, ends: [&str; 2], given: &Given<'_>, whole: Option<usize>) -> Option<Vec<usize>> {
        let (links, [start, end]) = (&self.instance.links, [self.place(ends[0])?, self.place(ends[1])?]);
        if given.built == Some(true) {
            return Some(Vec::new());
        }
        let at_stop = self.at_stop.get_or_init(|| {
            let mut at_stop: HashMap<usize, Vec<usize>> = HashMap::new();
            for (index, link) in links.iter().enumerate().filter(|(_, link)| !link.built && link.feature.is_some()) {
                [link.from, link.to].into_iter().for_each(|stop| at_stop.entry(stop).or_default().push(index));
            }
            at_stop
        });
        let first: Vec<usize> = match self.instance.stop_index(ends[0]) {
            Some(stop) => at_stop.get(&stop).cloned().unwrap_or_default(),
            None => (0..links.len()).filter(|&link| !links[link].built && self.passes(&links[link], start)).collect(),
        };
        let last = self.instance.stop_index(ends[1]);
        let has_arrived =
            |link: &Link| last.map_or_else(|| self.passes(link, end), |stop| [link.from, link.to].contains(&stop));
        let run = |first: usize, mut stop: usize| {
            let mut run = vec![first];
            while !has_arrived(&links[run[run.len() - 1]]) {
                let onward: Vec<usize> =
                    at_stop.get(&stop)?.iter().copied().filter(|next| !run.contains(next)).collect();
                // Of a line that is drawn twice, each piece may come from either feature.
                let only = onward.first().filter(|&&next| onward.len() == 1 && links[next].is_piece);
                let next = *onward.iter().find(|&&next| links[next].feature == links[first].feature).or(only)?;
                stop = links[next].from + links[next].to - stop;
                run.push(next);
            }
            Some(run)
        };
        let runs =
            first.iter().flat_map(|&link| [links[link].to, links[link].from].map(|stop| run(link, stop))).flatten();
        let unlikeness = |run: &Vec<usize>| {
            let length: f64 = run.iter().map(|&link| links[link].length).sum();
            let link = &links[run[0]];
            let differs = [(given.id, &link.id), (given.project, &link.project)]
                .map(|(given, own)| given.is_some() && given != own.as_deref());
            (differs, (length - given.length.unwrap_or(0.0)).abs().to_bits())
        };
        whole.map(|link| vec![link]).into_iter().chain(runs).min_by_key(unlikeness)
    }

    /// That of the stop `id`, or the one that its id gives if gorg has made that up.
    fn place(&self, id: &str) -> Option<Position> {
        let in_id = || {
            let (x, y) = id.trim_matches(['(', ')', '\'']).split_once(' ')?;
            Some(Position { x: x.trim_end_matches(',').parse().ok()?, y: y.parse().ok()? })
        };
        self.instance.stop_index(id).map_or_else(in_id, |stop| self.instance.stops[stop].position)
    }

    /// Whether `at` is an end of `link`, or a point of its line that was once a junction.
    fn passes(&self, link: &Link, at: Position) -> bool {
        let ends = [link.from, link.to].into_iter().filter_map(|stop| self.instance.stops[stop].position);
        let is_here =
            |point: Position| self.instance.metric().is_some_and(|metric| metric.short_distance(point, at) <= MOVED);
        ends.chain(link.shape().iter().copied()).any(is_here)
    }
}
