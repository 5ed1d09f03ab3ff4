//! The stops that no route may pass through.

use crate::model::Instance;

impl Instance {
    /// Per stop, whether it is closed; empty if none is. A stop with one neighbour lies inside no route anyway, and
    /// counts as open.
    pub(crate) fn closed_flags(&self) -> &[bool] {
        self.lookup.closed_flags.get_or_init(|| {
            let mut is_closed = vec![false; self.stops.len()];
            let mut neighbour = vec![None; self.stops.len()];
            for (stop, other) in self.links.iter().flat_map(|link| [(link.from, link.to), (link.to, link.from)]) {
                is_closed[stop] |= !self.stops[stop].pass_through && *neighbour[stop].get_or_insert(other) != other;
            }
            if is_closed.contains(&true) { is_closed } else { Vec::new() }
        })
    }

    pub(crate) fn is_closed(&self, stop: usize) -> bool {
        self.closed_flags().get(stop) == Some(&true)
    }

    pub(crate) fn has_closed_stops(&self) -> bool {
        !self.closed_flags().is_empty()
    }

    /// Few pairs of stops, which a design joins exactly if it has a route between every two stops.
    pub(crate) fn pairs_that_connect_all(&self) -> Vec<(usize, usize)> {
        let stops = 0..self.stops.len();
        let pairs: Vec<(usize, usize)> = match stops.clone().find(|&stop| !self.is_closed(stop)) {
            // Routes can be chained at an open stop.
            Some(open) => stops.filter(|&stop| stop != open).map(|stop| (open, stop)).collect(),
            // Each pair needs a link of its own, so one pair more than there are links shows that some is missing.
            None => stops.flat_map(|from| (0..from).map(move |to| (from, to))).take(self.links.len() + 1).collect(),
        };
        let backwards = pairs.iter().filter(|_| self.is_directed).map(|&(from, to)| (to, from));
        pairs.iter().copied().chain(backwards).collect()
    }
}
