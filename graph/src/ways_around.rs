//! Whether a design still has its routes after some links have gone, by searches near those links.

use std::collections::VecDeque;

use crate::effort;
use crate::graph::Graph;
use crate::pairs::DetourLimit;
use crate::paths::ShortestPaths;

/// A path for each detour limit. Each link knows the limits whose path has run over it, so dropping it rechecks only those.
pub struct DetourPaths<'a> {
    graph: &'a Graph,
    detours: &'a [DetourLimit],
    relied_on_by: Vec<Vec<usize>>,
    search: ShortestPaths,
}

impl<'a> DetourPaths<'a> {
    /// `design` has a flag for each link of `graph`. Returns `None` if it breaks a limit, or if stopped.
    pub fn new(
        graph: &'a Graph,
        detours: &'a [DetourLimit],
        design: &[bool],
        should_stop: &dyn Fn() -> bool,
    ) -> Option<Self> {
        let search = ShortestPaths::new(graph.stop_count());
        let mut paths = Self { graph, detours, relied_on_by: vec![Vec::new(); design.len()], search };
        (0..detours.len()).all(|index| !should_stop() && paths.reroute(index, design)).then_some(paths)
    }

    /// Whether `design`, which has just lost `links`, still keeps all limits. After a stop it may say no although it does.
    pub fn hold_without(&mut self, links: &[usize], design: &[bool], should_stop: &dyn Fn() -> bool) -> bool {
        let affected: Vec<usize> = links.iter().flat_map(|&link| &self.relied_on_by[link]).copied().collect();
        affected.into_iter().all(|index| !should_stop() && self.reroute(index, design))
    }

    fn reroute(&mut self, index: usize, design: &[bool]) -> bool {
        let is_kept = self.search.is_within(self.graph, &self.detours[index], |link| design[link]);
        for (_, link) in self.search.path_back(self.detours[index].to) {
            if !self.relied_on_by[link].contains(&index) {
                self.relied_on_by[link].push(index);
            }
        }
        is_kept
    }
}

/// A breadth-first search from both ends in turn. Without a route, it takes the time of the smaller side.
pub struct RouteSearch<'a> {
    graph: &'a Graph,
    /// Per stop, the last search that has reached it from the start, and from the end.
    seen_in: Vec<[u32; 2]>,
    searches: u32,
}

impl<'a> RouteSearch<'a> {
    /// A search in `graph`.
    pub fn new(graph: &'a Graph) -> Self {
        Self { graph, seen_in: vec![[0; 2]; graph.stop_count()], searches: 0 }
    }

    /// Whether the links of `design` hold a route between two different stops.
    pub fn leads(&mut self, from: usize, to: usize, design: &[bool]) -> bool {
        self.searches += 1;
        (self.seen_in[from][0], self.seen_in[to][1]) = (self.searches, self.searches);
        let mut queues = [from, to].map(|stop| VecDeque::from([stop]));
        let mut side = 0;
        while let Some(stop) = queues[side].pop_front() {
            effort::add(1);
            let arcs = if side == 0 { self.graph.arcs(stop) } else { self.graph.arcs_into(stop) };
            for head in arcs.iter().filter(|arc| design[arc.link()]).map(|arc| arc.head()) {
                let seen_in = &mut self.seen_in[head];
                if seen_in[1 - side] == self.searches {
                    return true;
                }
                if !self.graph.is_closed(head) && std::mem::replace(&mut seen_in[side], self.searches) != self.searches
                {
                    queues[side].push_back(head);
                }
            }
            side = 1 - side;
        }
        false
    }
}
