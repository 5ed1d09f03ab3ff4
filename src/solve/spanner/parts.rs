//! Splits a presolved spanner problem into parts that share no free link, and so can be solved apart.

use gorg_cuts::Link;
use gorg_cuts::engine::{Bundles, FastMap, Goal, ProblemData};
use gorg_graph::{CorridorSearch, DetourLimit};
use petgraph::unionfind::UnionFind;

use crate::model::StopTest;

pub(super) struct Part {
    pub data: ProblemData,
    /// The whole problem's number of each of the part's links.
    pub links: Vec<usize>,
}

/// Each part holds some limits with all links that lie on a path within one of them, and their bundles. A link in no part serves no
/// limit. Smaller parts come first. Returns `None` if stopped.
pub(super) fn split(data: &ProblemData, should_stop: StopTest<'_>) -> Option<Vec<Part>> {
    let graph = data.subgraph(|_| true);
    let bundles = Bundles::new(data);
    let mut corridor = CorridorSearch::new(&graph);
    // Limits and links share one numbering here, the limits first.
    let limits = data.detours.len();
    let mut joined = UnionFind::<usize>::new(limits + data.links.len());
    let mut usable: Vec<Vec<u32>> = Vec::with_capacity(limits);
    for (index, detour) in data.detours.iter().enumerate() {
        if should_stop() {
            return None;
        }
        let links: Vec<usize> = corridor.links(detour).into_iter().flat_map(|link| bundles.of(link)).copied().collect();
        for &link in links.iter().filter(|&&link| !data.links[link].built) {
            joined.union(index, limits + link);
        }
        usable.push(links.into_iter().map(|link| link as u32).collect());
    }
    let part_of = joined.into_labeling();
    let mut order: Vec<usize> = (0..limits).collect();
    order.sort_by_key(|&index| part_of[index]);
    let part = |members: &[usize]| {
        let mut links: Vec<usize> =
            members.iter().flat_map(|&index| &usable[index]).map(|&link| link as usize).collect();
        links.sort_unstable();
        links.dedup();
        extract(data, &bundles, links, members)
    };
    let mut parts: Vec<Part> = order.chunk_by(|&a, &b| part_of[a] == part_of[b]).map(part).collect();
    parts.sort_by_key(|part| part.links.len());
    Some(parts)
}

fn extract(data: &ProblemData, bundles: &Bundles, links: Vec<usize>, limits: &[usize]) -> Part {
    let mut number_of: FastMap<usize, usize> = FastMap::default();
    let mut number = |stop: usize| {
        let next = number_of.len();
        *number_of.entry(stop).or_insert(next)
    };
    let own_links = links.iter().map(|&link| &data.links[link]);
    let own_links = own_links
        .map(|link| Link::new(number(link.from), number(link.to), link.length, link.cost, link.built))
        .collect();
    let detours = limits.iter().map(|&index| &data.detours[index]);
    let detours =
        detours.map(|detour| DetourLimit::new(number(detour.from), number(detour.to), detour.limit)).collect();
    let mut part = ProblemData { detours, ..ProblemData::new(Goal::Building, number_of.len(), own_links) };
    let own_number = |link: &usize| links.partition_point(|other| other < link);
    let own_bundles = links.iter().filter(|&&link| bundles.is_first(link)).map(|&link| bundles.of(link));
    part.bundles =
        own_bundles.filter(|bundle| bundle.len() > 1).map(|bundle| bundle.iter().map(own_number).collect()).collect();
    for (_, &own) in number_of.iter().filter(|&(&stop, _)| data.is_closed(stop)) {
        part.is_closed.resize(part.stop_count, false);
        part.is_closed[own] = true;
    }
    Part { data: part, links }
}
