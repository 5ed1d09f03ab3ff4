//! Local search for a cheaper design: takes some links out, and joins the parts that are left by cheaper paths.
//!
//! Those links are a bundle, a *key path*, or all key paths at one stop. A key path runs between two *key stops*: terminals,
//! or stops at which the design branches.

use gorg_cuts::{Arc, Problem, ShortestPaths, tolerance};

use crate::model::StopTest;

/// A further pass follows one that has saved this share of the cost.
const MIN_SAVING: f64 = 0.01;

/// Makes `design` cheaper. It must connect the demand, and still does afterwards. Built links count as links of no cost,
/// which it need not have. Detour limits are ignored.
pub(crate) fn exchange_key_paths(problem: &Problem, design: Vec<bool>, should_stop: StopTest<'_>) -> Vec<bool> {
    let stops = problem.stop_count();
    let mut exchange = Exchange { problem, design, part: ShortestPaths::new(stops), search: ShortestPaths::new(stops) };
    loop {
        let cost_before = problem.data().cost(&exchange.design);
        for stop in (0..stops).take_while(|_| !should_stop()) {
            for arc in problem.graph().arcs(stop) {
                if let Some(links) = exchange.links_from(stop, arc) {
                    exchange.replace(&links, should_stop);
                }
            }
            if let Some(links) = exchange.links_around(stop) {
                exchange.replace(&links, should_stop);
            }
        }
        if problem.data().cost(&exchange.design) >= (1.0 - MIN_SAVING) * cost_before {
            return exchange.design;
        }
    }
}

struct Exchange<'a> {
    problem: &'a Problem,
    design: Vec<bool>,
    /// Searches within the design, and for new paths.
    part: ShortestPaths,
    search: ShortestPaths,
}

impl Exchange<'_> {
    fn arcs(&self, stop: usize) -> impl Iterator<Item = &Arc> {
        self.problem.graph().arcs(stop).iter().filter(|arc| self.design[arc.link()])
    }

    fn is_single(&self, link: usize) -> bool {
        self.problem.bundle(link).len() == 1
    }

    /// A bundle's ends count too, so that a key path has single links only.
    fn is_key(&self, stop: usize) -> bool {
        self.problem.is_terminal(stop)
            || self.arcs(stop).count() != 2
            || !self.arcs(stop).all(|arc| self.is_single(arc.link()))
    }

    /// The links of the key path that begins with `first`, and the stop at which it ends.
    fn key_path(&self, first: &Arc) -> (Vec<usize>, usize) {
        let mut path = vec![first.link()];
        let mut arc = first;
        while !self.is_key(arc.head())
            && let Some(onward) = self.arcs(arc.head()).find(|onward| onward.link() != arc.link())
        {
            path.push(onward.link());
            arc = onward;
        }
        (path, arc.head())
    }

    /// The bundle or key path that begins with `arc`. Each is returned from one of its stops only.
    fn links_from(&self, stop: usize, arc: &Arc) -> Option<Vec<usize>> {
        let link = &self.problem.links()[arc.link()];
        if !self.design[arc.link()] || !self.is_key(stop) {
            return None;
        }
        if self.is_single(arc.link()) {
            let (path, end) = self.key_path(arc);
            return (end >= stop).then_some(path);
        }
        (self.problem.bundles().is_first(arc.link()) && link.from == stop)
            .then(|| self.problem.bundle(arc.link()).to_vec())
    }

    /// All key paths at `stop`, if it is a branching that the design could do without.
    fn links_around(&self, stop: usize) -> Option<Vec<usize>> {
        let is_optional = !self.problem.is_terminal(stop) && self.arcs(stop).all(|arc| self.is_single(arc.link()));
        (is_optional && self.arcs(stop).count() > 2).then(|| {
            let mut links: Vec<usize> = self.arcs(stop).flat_map(|arc| self.key_path(arc).0).collect();
            links.sort_unstable();
            links.dedup();
            links
        })
    }

    /// Takes the links `old` out if their ends can be joined again for less.
    fn replace(&mut self, old: &[usize], should_stop: StopTest<'_>) {
        let problem = self.problem;
        let links = problem.links();
        let mut money = old.iter().map(|&link| links[link].cost).sum::<f64>() * (1.0 - tolerance::OBJECTIVE);
        if money == 0.0 {
            return;
        }
        old.iter().for_each(|&link| self.design[link] = false);
        let mut ends: Vec<usize> = old.iter().flat_map(|&link| [links[link].from, links[link].to]).collect();
        ends.sort_unstable();
        ends.dedup();
        ends.retain(|&stop| problem.is_terminal(stop) || self.arcs(stop).next().is_some());
        let mut added = Vec::new();
        // Each path joins two of the parts, unless it ends at a closed stop.
        for _ in 0..=ends.len() {
            let Some(source) = self.end_in_smallest_part(&ends, should_stop) else {
                if money > 0.0 && !should_stop() {
                    return;
                }
                break;
            };
            let Some(path) = self.path_to_another_part(source, money) else { break };
            for link in path {
                if !self.design[link] {
                    money -= problem.bundles().cost(link);
                    problem.bundles().set(&mut self.design, link, true);
                    added.push(link);
                }
            }
        }
        added.into_iter().for_each(|link| problem.bundles().set(&mut self.design, link, false));
        old.iter().for_each(|&link| self.design[link] = true);
    }

    /// `None` if the design has a route between each two `ends`, or after a stop. The effort follows the smallest part,
    /// which is mostly a short branch.
    fn end_in_smallest_part(&mut self, ends: &[usize], should_stop: StopTest<'_>) -> Option<usize> {
        let Self { problem, design, part, .. } = self;
        let within_design = |_, arc: &Arc| if design[arc.link()] { 1.0 } else { f64::INFINITY };
        let mut reach = ends.len().pow(2);
        while !ends.is_empty() {
            for &end in ends {
                part.run_within(problem.graph(), end, f64::INFINITY, reach, within_design);
                // Routes from a closed stop to two others make none between those.
                let joins_others = ends.len() <= 2 || !problem.graph().is_closed(end);
                if should_stop() || (joins_others && ends.iter().all(|&other| part.distances()[other].is_finite())) {
                    return None;
                }
                if part.reached().count() <= reach {
                    return Some(end);
                }
            }
            reach *= 2;
        }
        None
    }

    /// The cheapest links, for at most `money`, from the part of `source` to an open stop of another part or to a
    /// terminal that stands alone. That part must be the last one searched.
    fn path_to_another_part(&mut self, source: usize, money: f64) -> Option<Vec<usize>> {
        let Self { problem, design, part, search } = self;
        let graph = problem.graph();
        let has_link = |stop: usize| graph.arcs(stop).iter().any(|arc| design[arc.link()]);
        let is_target = |stop: usize| {
            part.distances()[stop].is_infinite()
                && if has_link(stop) { !graph.is_closed(stop) } else { problem.is_terminal(stop) }
        };
        let cost = |stop: usize, arc: &Arc| match design[arc.link()] {
            _ if is_target(stop) => f64::INFINITY,
            true => 0.0,
            false => problem.bundles().cost(arc.link()),
        };
        search.run_with(graph, source, None, money, cost);
        let distance = |&stop: &usize| search.distances()[stop];
        let target =
            search.reached().filter(|&stop| is_target(stop)).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        Some(search.path_back(target).map(|(_, link)| link).collect())
    }
}
