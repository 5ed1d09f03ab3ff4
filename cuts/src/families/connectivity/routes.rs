//! Connectivity cuts where stops are closed or links are one-way.
//!
//! Let a route have to join s and t, and let the set S hold s, and otherwise only open stops other than t. That route
//! leaves S by a link to t or to an open stop, so `x(those links) ≥ 1`. Links to other closed stops do not count,
//! and neither do one-way links into S. The same holds from t, against the direction of travel.

use petgraph::unionfind::UnionFind;

use crate::families::crossing::{MIN_VIOLATION, Residual};
use crate::tolerance::SUPPORT;
use crate::{Cut, Link, Point};

/// There may be a pair for every two zones. So each end first sends a unit to one open part, the *hub*. If both ends
/// of a pair succeed, no cut between them is violated, since it would part one of them from the hub.
pub(super) fn separate(point: &Point<'_>, cuts: &mut Vec<Cut>) {
    let problem = point.problem();
    let is_full: Vec<bool> = point.x().iter().map(|&x| x >= 1.0 - SUPPORT).collect();
    if problem.graph().is_directed() && problem.connects(&is_full) {
        return;
    }
    let part_of = open_parts(point);
    let hub = hub(point, &part_of);
    let mut forwards = Flows::new(point, &part_of, false);
    let mut backwards = problem.graph().is_directed().then(|| Flows::new(point, &part_of, true));
    for &(from, to) in problem.connections().iter().take_while(|_| !point.should_stop()) {
        cuts.extend(forwards.violated_cut(part_of[from], part_of[to], hub));
        cuts.extend(backwards.as_mut().unwrap_or(&mut forwards).violated_cut(part_of[to], part_of[from], hub));
    }
    point.count_scanned(forwards.network.arcs_scanned + backwards.map_or(0, |flows| flows.network.arcs_scanned));
}

/// The flows along the direction of travel, or those against it.
struct Flows<'a> {
    point: &'a Point<'a>,
    part_of: &'a [usize],
    is_backwards: bool,
    network: Residual,
    /// These two are per part.
    reaches_hub: Vec<Option<bool>>,
    has_cut: Vec<bool>,
}

impl<'a> Flows<'a> {
    fn new(point: &'a Point<'a>, part_of: &'a [usize], is_backwards: bool) -> Self {
        let problem = point.problem();
        let between_parts = problem.links().iter().zip(point.x()).map(|(link, &x)| {
            let [tail, head] = ends(link, is_backwards).map(|stop| part_of[stop]);
            (tail, head, [x, if link.one_way { 0.0 } else { x }])
        });
        let in_use = between_parts.filter(|&(tail, head, [x, _])| tail != head && x > SUPPORT);
        let mut network = Residual::with_capacities(part_of.len(), in_use);
        network.is_closed.clone_from(&problem.data().is_closed);
        let parts = part_of.len();
        Self { point, part_of, is_backwards, network, reaches_hub: vec![None; parts], has_cut: vec![false; parts] }
    }

    /// A cut between two parts, unless there is one around `source` already.
    fn violated_cut(&mut self, source: usize, sink: usize, hub: Option<usize>) -> Option<Cut> {
        let network = &mut self.network;
        let mut flows = |sink: usize| source == sink || network.sends(1.0 - MIN_VIOLATION, source, |part| part == sink);
        let is_safe = *self.reaches_hub[source].get_or_insert_with(|| hub.is_some_and(&mut flows));
        if is_safe || self.has_cut[source] || flows(sink) {
            return None;
        }
        self.has_cut[source] = true;
        Some(self.leaving_cut(source, sink))
    }

    /// The cut for the set that a failed flow has reached.
    fn leaving_cut(&self, source: usize, sink: usize) -> Cut {
        let problem = self.point.problem();
        let is_usable = |part: usize| !problem.graph().is_closed(part) || part == source || part == sink;
        let leaves = |&index: &usize| {
            let link = &problem.links()[index];
            let [tail, head] = ends(link, self.is_backwards).map(|stop| self.part_of[stop]);
            let [is_inside, ends_inside] = [tail, head].map(|part| self.network.has_reached(part));
            is_usable(tail) && is_usable(head) && is_inside != ends_inside && (is_inside || !link.one_way)
        };
        Cut::at_least(1.0).links((0..problem.links().len()).filter(leaves).map(|link| (link, 1.0)))
    }
}

/// The tail and the head of `link` as a flow sees them.
fn ends(link: &Link, is_backwards: bool) -> [usize; 2] {
    if is_backwards { [link.to, link.from] } else { [link.from, link.to] }
}

/// The parts that the fully built two-way links between open stops form.
fn open_parts(point: &Point<'_>) -> Vec<usize> {
    let problem = point.problem();
    let mut parts = UnionFind::new(problem.stop_count());
    for (link, _) in problem.links().iter().zip(point.x()).filter(|&(_, &x)| x >= 1.0 - SUPPORT) {
        if !link.one_way && !problem.graph().is_closed(link.from) && !problem.graph().is_closed(link.to) {
            parts.union(link.from, link.to);
        }
    }
    parts.into_labeling()
}

/// The open part with the most x at its stops.
fn hub(point: &Point<'_>, part_of: &[usize]) -> Option<usize> {
    let problem = point.problem();
    let mut weight = vec![0.0; part_of.len()];
    for (link, x) in problem.links().iter().zip(point.x()) {
        weight[part_of[link.from]] += x;
        weight[part_of[link.to]] += x;
    }
    let open = (0..part_of.len()).filter(|&part| part_of[part] == part && !problem.graph().is_closed(part));
    open.max_by(|&a, &b| weight[a].total_cmp(&weight[b]))
}
