//! Takes out stops that are no terminal, and keeps the routes through them as single links.
//!
//! A route passes such a stop from one neighbour to another, and passes no closed stop at all.
//!
//! - If all its links are built, a built *shortcut* replaces each such passage, unless other built links are as short.
//! - If it has two neighbours, it is part of a *chain*, whose two sides join into one. That needs one decision for
//!   both sides: only one side has an undecided link, or both have one of the same bundle. Or else each side is a
//!   single undecided link. One of those is of no use without the other, so some optimal design has both or neither.
//!
//! One-way links give one-way shortcuts. They form a chain only if all lead through the stop in the same direction.
//!
//! No undecided link is ever copied, since each copy would give the LP capacity of its own.

use gorg_cuts::Link;
use gorg_graph::{Arc, Graph, Phase, ShortestPaths};
use tracing::debug;

use super::map::Map;
use crate::model::{StopTest, Technique};

/// A stop costs a search about as much as this many links.
const LINKS_PER_STOP: usize = 2;
/// A stop with more neighbours would need too many shortcuts.
const MAX_NEIGHBOURS: usize = 8;

/// The search for a way around a stop gives up after so many others. That can only add a needless shortcut.
const MAX_WITNESS_STOPS: usize = 200;

/// Which steps run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Steps {
    pub confines: bool,
    pub contracts: bool,
    pub merges_chains: bool,
}

/// The links from a stop to one neighbour.
struct Side {
    neighbour: usize,
    /// The least length of those that are built: from the neighbour, and to it.
    built_in: f64,
    built_out: f64,
    undecided: Vec<Arc>,
}

impl Side {
    fn built_length(&self) -> f64 {
        self.built_in.min(self.built_out)
    }
}

/// Takes out stops of which no two are neighbours. Returns their number.
pub(super) fn contract_round(map: &mut Map, steps: Steps, should_stop: StopTest<'_>) -> usize {
    let directed = map.graph(|_| true);
    let graph = directed.undirected();
    let mut stops: Vec<usize> =
        (0..graph.stop_count()).filter(|&stop| !map.is_terminal[stop] && !graph.arcs(stop).is_empty()).collect();
    stops.sort_by_key(|&stop| graph.arcs(stop).len());
    let mut round = Round { map, graph: &graph, directed: &directed, search: ShortestPaths::new(graph.stop_count()) };
    let mut must_wait = vec![false; graph.stop_count()];
    let (mut contracted, mut merged) = (0, 0);
    let phase = Phase::new("shrinking the map", stops.len());
    for stop in stops.into_iter().take_while(|_| !should_stop()) {
        phase.advance(1);
        let Some(sides) = round.sides(stop).filter(|_| !must_wait[stop]) else { continue };
        if sides.iter().all(|side| side.undecided.is_empty()) {
            if !(steps.contracts && round.contract(stop, &sides)) {
                continue;
            }
            contracted += 1;
        } else if steps.merges_chains && round.merge_chain(stop, &sides) {
            merged += 1;
        } else {
            continue;
        }
        sides.iter().for_each(|side| must_wait[side.neighbour] = true);
    }
    for (technique, stops) in [(Technique::Contraction, contracted), (Technique::Chains, merged)] {
        if stops > 0 {
            debug!(%technique, stops, "stops are taken out");
        }
    }
    contracted + merged
}

struct Round<'a> {
    map: &'a mut Map,
    /// As at the start of the round. It lacks the new shortcuts, which can only make more of them.
    directed: &'a Graph,
    /// The same with all links two-way.
    graph: &'a Graph,
    search: ShortestPaths,
}

impl Round<'_> {
    /// `None` if `stop` has too many.
    fn sides(&self, stop: usize) -> Option<Vec<Side>> {
        let mut sides: Vec<Side> = Vec::new();
        for arc in self.graph.arcs(stop) {
            let place = sides.iter().position(|side| side.neighbour == arc.head()).unwrap_or(sides.len());
            if place == MAX_NEIGHBOURS {
                return None;
            } else if place == sides.len() {
                sides.push(Side {
                    neighbour: arc.head(),
                    built_in: f64::INFINITY,
                    built_out: f64::INFINITY,
                    undecided: Vec::new(),
                });
            }
            let side = &mut sides[place];
            match self.map.link(arc.link()).filter(|link| link.built) {
                Some(link) => {
                    let from = |end: usize| if link.leaves(end) { link.length } else { f64::INFINITY };
                    side.built_in = side.built_in.min(from(side.neighbour));
                    side.built_out = side.built_out.min(from(stop));
                }
                None => side.undecided.push(*arc),
            }
        }
        Some(sides)
    }

    /// Replaces the built links of `stop` by shortcuts, unless those would be too many. Says whether it did.
    fn contract(&mut self, stop: usize, sides: &[Side]) -> bool {
        let mut shortcuts: Vec<Link> = Vec::new();
        let is_directed = self.directed.is_directed();
        let passable = if self.graph.is_closed(stop) { &[] } else { sides };
        for (place, one) in passable.iter().enumerate().filter(|(_, one)| one.built_in.is_finite()) {
            let later = if is_directed { &passable[place + 1..] } else { &[] };
            let others = || passable[..place].iter().chain(later).filter(|other| other.built_out.is_finite());
            let Some(farthest) = others().map(|other| other.built_out).reduce(f64::max) else { continue };
            let around = |_, arc: &Arc| {
                if arc.head() != stop && self.map.is_built(arc.link()) { arc.length() } else { f64::INFINITY }
            };
            self.search.run_within(self.directed, one.neighbour, one.built_in + farthest, MAX_WITNESS_STOPS, around);
            let passages = others().map(|other| (one.neighbour, other.neighbour, one.built_in + other.built_out));
            for (from, to, length) in passages.filter(|&(_, to, length)| self.search.distances()[to] > length) {
                match shortcuts.iter_mut().find(|back| (back.from, back.to, back.length) == (to, from, length)) {
                    Some(back) => back.one_way = false,
                    None => shortcuts.push(Link::new(from, to, length, 0.0, true).with_one_way(is_directed)),
                }
            }
        }
        if shortcuts.len() > sides.len() + LINKS_PER_STOP {
            return false;
        }
        for arc in self.graph.arcs(stop) {
            if self.map.is_built(arc.link()) {
                self.map.drop_unused(arc.link());
            }
        }
        shortcuts.into_iter().for_each(|shortcut| self.map.add_shortcut(shortcut));
        true
    }

    /// The two sides of `stop`, if all its links are two-way, or all lead from the first side to the second.
    fn in_direction_of_travel<'s>(&self, stop: usize, sides: &'s [Side]) -> Option<[&'s Side; 2]> {
        let [one, other] = sides else { return None };
        let (entering, leaving) = (self.directed.arcs_into(stop), self.directed.arcs(stop));
        let is_two_way = [entering, leaving].iter().all(|arcs| arcs.len() == self.graph.arcs(stop).len());
        let leads_through = |[first, second]: &[&Side; 2]| {
            entering.iter().all(|arc| arc.head() == first.neighbour)
                && leaving.iter().all(|arc| arc.head() == second.neighbour)
        };
        [[one, other], [other, one]].into_iter().find(|order| is_two_way || leads_through(order))
    }

    /// Joins the two sides of `stop`, if one decision covers both. Says whether it did.
    fn merge_chain(&mut self, stop: usize, sides: &[Side]) -> bool {
        let Some([one, other]) = self.in_direction_of_travel(stop, sides) else { return false };
        let (link, merged) = match (&one.undecided[..], &other.undecided[..]) {
            _ if self.graph.is_closed(stop) => return false,
            ([only], []) | ([], [only]) => (only.link(), None),
            ([first], [second]) => (first.link(), Some(second.link())),
            _ => return false,
        };
        let is_bare = one.built_length().is_infinite() && other.built_length().is_infinite();
        let is_one_decision = merged.is_none_or(|merged| match (self.map.bundle(link), self.map.bundle(merged)) {
            (None, None) => is_bare && self.map.may_drop(link) && self.map.may_drop(merged),
            (first, second) => first == second,
        });
        if is_one_decision {
            let least = |side: &Side| side.undecided.iter().map(Arc::length).fold(side.built_length(), f64::min);
            self.contract(stop, sides);
            self.map.extend(link, one.neighbour, other.neighbour, least(one) + least(other));
            if let Some(merged) = merged {
                self.map.merge(merged, link);
            }
        }
        is_one_decision
    }
}
