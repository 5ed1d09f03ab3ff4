//! Length-bounded path cuts: `x(C) ≥ 1` for a set of links C that meets every path within a detour limit.
//!
//! Valid since a feasible design holds one such path. The searches pass no closed stop, so only routes count.
//!
//! They hold under every extension. The searches obey one-way links, and a detour limit knows no fallback, price or rule.

use std::borrow::Cow;

use crate::tolerance::SUPPORT;
use crate::{Cut, DetourLimit, Extension, Graph, Point, Separator, ShortestPaths};

const MIN_VIOLATION: f64 = 1e-3;
/// Finding the lightest such set is NP-hard, so one limit gets this many searches. An integral point needs one.
const SEARCHES_PER_LIMIT: usize = 60;

#[derive(Clone)]
pub(super) struct Path;

impl Separator for Path {
    fn name(&self) -> &'static str {
        "path"
    }

    fn summary(&self) -> &'static str {
        "a link of every set that blocks all paths within a detour limit"
    }

    fn allows_closed_stops(&self) -> bool {
        true
    }

    fn supports(&self, _: Extension) -> bool {
        true
    }

    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        let problem = point.problem();
        if problem.detour_limits().is_empty() {
            return;
        }
        let mut blocker = Blocker::new(problem.graph(), point.x());
        for detour in problem.detour_limits().iter().take_while(|_| !point.should_stop()) {
            let blocking = blocker.light_blocking_set(detour, &|| point.should_stop());
            cuts.extend(blocking.map(|links| Cut::at_least(1.0).links(links.into_iter().map(|link| (link, 1.0)))));
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    /// Open if x is positive.
    Untouched,
    /// In the blocking set.
    Closed,
    /// Never to enter it.
    Open,
}

struct Blocker<'a> {
    graph: &'a Graph,
    reversed: Cow<'a, Graph>,
    x: &'a [f64],
    marks: Vec<Mark>,
    to_target: ShortestPaths,
    search: ShortestPaths,
    searches_left: usize,
}

impl<'a> Blocker<'a> {
    fn new(graph: &'a Graph, x: &'a [f64]) -> Self {
        let search = ShortestPaths::new(graph.stop_count());
        Self {
            graph,
            reversed: graph.reversed(),
            x,
            marks: vec![Mark::Untouched; x.len()],
            to_target: search.clone(),
            search,
            searches_left: 0,
        }
    }

    /// A minimal blocking set whose x sums to less than 1. After a stop it need not be minimal.
    fn light_blocking_set(&mut self, detour: &DetourLimit, should_stop: &dyn Fn() -> bool) -> Option<Vec<usize>> {
        if self.search.is_within(self.graph, detour, |link| self.x[link] >= 1.0 - SUPPORT) {
            return None;
        }
        self.to_target.run_with(&self.reversed, detour.to, None, detour.limit, |_, arc| arc.length());
        if self.to_target.distances()[detour.from].is_infinite() {
            return Some(Vec::new());
        }
        self.searches_left = SEARCHES_PER_LIMIT;
        let mut closed = Vec::new();
        if !self.block(detour, 1.0 - MIN_VIOLATION, &mut closed) {
            return None;
        }
        let mut blocking = self.first_closed_links(detour);
        for &link in closed.iter() {
            self.marks[link] = Mark::Untouched;
        }

        // Reopen what the set can do without, the heaviest links first.
        blocking.sort_by(|&a, &b| self.x[b].total_cmp(&self.x[a]).then(a.cmp(&b)));
        blocking.dedup();
        for &link in blocking.iter() {
            self.marks[link] = Mark::Closed;
        }
        blocking.retain(|&link| {
            self.marks[link] = Mark::Untouched;
            let is_needed = should_stop() || self.finds_path(detour, f64::NEG_INFINITY);
            if is_needed {
                self.marks[link] = Mark::Closed;
            }
            is_needed
        });
        for &link in blocking.iter() {
            self.marks[link] = Mark::Untouched;
        }
        Some(blocking)
    }

    /// Closes links of total x below `allowance` until no short path is left, trying each link of one path in turn.
    fn block(&mut self, detour: &DetourLimit, allowance: f64, closed: &mut Vec<usize>) -> bool {
        if self.searches_left == 0 {
            return false;
        }
        self.searches_left -= 1;
        if !self.finds_path(detour, SUPPORT) {
            return true;
        }
        let mut choices: Vec<usize> = self.search.path_back(detour.to).map(|(_, link)| link).collect();
        choices.retain(|&link| self.marks[link] == Mark::Untouched && self.x[link] < allowance);
        choices.sort_by(|&a, &b| self.x[a].total_cmp(&self.x[b]));
        let is_blocked = choices.iter().any(|&link| {
            self.marks[link] = Mark::Closed;
            closed.push(link);
            let is_blocked = self.block(detour, allowance - self.x[link], closed);
            if !is_blocked {
                closed.pop();
                self.marks[link] = Mark::Open;
            }
            is_blocked
        });
        for link in choices {
            if self.marks[link] == Mark::Open {
                self.marks[link] = Mark::Untouched;
            }
        }
        is_blocked
    }

    /// An A* search over the links that are not closed and have x above `min_x`. Its distances are detours.
    fn finds_path(&mut self, detour: &DetourLimit, min_x: f64) -> bool {
        let ahead = self.to_target.distances();
        let slack = detour.limit - ahead[detour.from];
        self.search.run_with(self.graph, detour.from, Some(detour.to), slack, |stop, arc| {
            let is_open = self.marks[arc.link()] != Mark::Closed && self.x[arc.link()] > min_x;
            if is_open { (arc.length() + ahead[arc.head()] - ahead[stop]).max(0.0) } else { f64::INFINITY }
        });
        self.search.distances()[detour.to].is_finite()
    }

    /// After a search that failed: the links at which a short path can first have been stopped.
    fn first_closed_links(&self, detour: &DetourLimit) -> Vec<usize> {
        let ahead = self.to_target.distances();
        let lost = self.search.distances();
        let slack = detour.limit - ahead[detour.from];
        let mut links = Vec::new();
        for stop in self.search.reached() {
            for arc in self.graph.arcs(stop) {
                let is_closed = self.marks[arc.link()] == Mark::Closed || self.x[arc.link()] <= SUPPORT;
                if is_closed && lost[stop] + (arc.length() + ahead[arc.head()] - ahead[stop]).max(0.0) <= slack {
                    links.push(arc.link());
                }
            }
        }
        links
    }
}
