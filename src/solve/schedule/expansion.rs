//! The time-expanded problem: one copy of the network for each period, tied together by rows.

use gorg_cuts::engine::{Bundles, ProblemData, Row};
use gorg_cuts::{Link, Pair};
use gorg_graph::DetourLimit;

/// What differs between the periods.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    /// Tolerance included.
    pub budget: f64,
    pub weight: f64,
}

/// Link `e` of period `t` is link `t · links + e`, so a design is those of the periods one after the other.
///
/// Demand and costs carry their period's weight. That makes the objective the weighted sum, and lets the heuristics
/// compare links of different periods. The budget is the weighted sum too, which the periods' own rows imply.
pub(super) fn expand(base: &ProblemData, periods: &[Terms]) -> ProblemData {
    let (stops, links) = (base.stop_count, base.links.len());
    let mut data = ProblemData {
        price: base.price,
        is_directed: base.is_directed,
        is_closed: base.is_closed.repeat(periods.len()),
        budget: periods.iter().map(|period| period.weight * period.budget).sum(),
        offset: periods.iter().map(|period| period.weight * base.offset).sum(),
        ids: base.ids.clone(),
        ..ProblemData::new(base.goal, stops * periods.len(), Vec::new())
    };
    data.ids.keep_stops(periods.iter().flat_map(|_| 0..stops));
    data.ids.keep_links(periods.iter().flat_map(|_| 0..links));
    let bundles = Bundles::new(base);
    for (period, &Terms { budget, weight }) in periods.iter().enumerate() {
        let stop = |stop: usize| period * stops + stop;
        let link = |link: usize| period * links + link;
        data.links.extend(base.links.iter().map(|old| {
            Link::new(stop(old.from), stop(old.to), old.length, weight * old.cost, old.built).with_one_way(old.one_way)
        }));
        // The passengers of a period that does not count still need their routes.
        let connections = if weight > 0.0 { base.must_connect.clone() } else { base.connections() };
        data.must_connect.extend(connections.into_iter().map(|(from, to)| (stop(from), stop(to))));
        let pairs = base.pairs.iter().filter(|_| weight > 0.0);
        data.pairs.extend(
            pairs.map(|old| Pair::new(stop(old.from), stop(old.to), weight * old.demand).with_fallback(old.fallback)),
        );
        data.detours.extend(base.detours.iter().map(|old| DetourLimit::new(stop(old.from), stop(old.to), old.limit)));
        data.bundles.extend(base.bundles.iter().map(|bundle| bundle.iter().copied().map(link).collect::<Vec<_>>()));
        data.rows.extend(base.rows.iter().map(|row| row.mapped(|old| Some(link(old)))));

        let costs = base.links.iter().enumerate().filter(|(_, old)| old.cost > 0.0);
        data.rows.push(Row { terms: costs.map(|(index, old)| (link(index), old.cost)).collect(), limit: budget });
        let decisions = bundles.firsts().filter(|&first| period > 0 && !base.links[first].built);
        data.rows
            .extend(decisions.map(|first| Row::at_most(vec![(link(first) - links, 1.0), (link(first), -1.0)], 0.0)));
    }
    data
}
