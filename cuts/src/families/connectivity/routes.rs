//! Connectivity cuts where stops are closed.
//!
//! Let a route have to join s and t, and let the set S hold s, and otherwise only open stops other than t. That route
//! leaves S by a link to t or to an open stop, so `x(those links) ≥ 1`. Links to other closed stops do not count.

use petgraph::unionfind::UnionFind;

use crate::families::crossing::{MIN_VIOLATION, Residual};
use crate::tolerance::SUPPORT;
use crate::{Cut, Point};

/// There may be a pair for every two zones. So each end first sends a unit to one open part, the *hub*. If both ends
/// of a pair succeed, no cut between them is violated, since it would part one of them from the hub.
pub(super) fn separate(point: &Point<'_>, cuts: &mut Vec<Cut>) {
    let problem = point.problem();
    let part_of = open_parts(point);
    let hub = hub(point, &part_of);
    let mut network = Residual::new(point, &part_of);
    network.is_closed.clone_from(&problem.data().is_closed);
    let flows = |network: &mut Residual, source: usize, sink: usize| {
        source == sink || network.sends(1.0 - MIN_VIOLATION, source, |part| part == sink)
    };
    let mut reaches_hub: Vec<Option<bool>> = vec![None; part_of.len()];
    let mut has_cut = vec![false; part_of.len()];
    for &(from, to) in problem.connections().iter().take_while(|_| !point.should_stop()) {
        for (source, sink) in [(part_of[from], part_of[to]), (part_of[to], part_of[from])] {
            let is_safe =
                *reaches_hub[source].get_or_insert_with(|| hub.is_some_and(|hub| flows(&mut network, source, hub)));
            if !is_safe && !has_cut[source] && !flows(&mut network, source, sink) {
                has_cut[source] = true;
                cuts.push(leaving_cut(point, &part_of, &network, [source, sink]));
            }
        }
    }
    point.count_scanned(network.arcs_scanned);
}

/// The parts that the fully built links between open stops form.
fn open_parts(point: &Point<'_>) -> Vec<usize> {
    let problem = point.problem();
    let mut parts = UnionFind::new(problem.stop_count());
    for (link, _) in problem.links().iter().zip(point.x()).filter(|&(_, &x)| x >= 1.0 - SUPPORT) {
        if !problem.graph().is_closed(link.from) && !problem.graph().is_closed(link.to) {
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

/// The cut for the set that a failed flow has reached.
fn leaving_cut(point: &Point<'_>, part_of: &[usize], network: &Residual, [source, sink]: [usize; 2]) -> Cut {
    let problem = point.problem();
    let is_usable = |part: usize| !problem.graph().is_closed(part) || part == source || part == sink;
    let leaves = |&index: &usize| {
        let link = &problem.links()[index];
        let [from, to] = [part_of[link.from], part_of[link.to]];
        is_usable(from) && is_usable(to) && network.has_reached(from) != network.has_reached(to)
    };
    Cut::at_least(1.0).links((0..problem.links().len()).filter(leaves).map(|link| (link, 1.0)))
}
