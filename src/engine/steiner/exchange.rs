//! Local search for a cheaper design: takes a part out, and joins what is left by cheaper paths.
//!
//! The part is a bundle, a *key path*, or all key paths at one stop. A key path runs between two *key stops*: terminals,
//! or stops at which the design branches.

use gorg_cuts::{Arc, Problem, ShortestPaths, tolerance};

use crate::model::StopTest;

/// Later passes find next to nothing.
const MAX_PASSES: usize = 4;
/// The search for the smallest of the parts that are left looks at so many stops first, and then at ever more.
const FIRST_REACH: usize = 16;
const GROWTH_OF_REACH: usize = 4;

/// Makes `design` cheaper. It must connect the demand, and still does afterwards. Built links count as links of no cost,
/// which it need not have. Detour limits are ignored.
pub(crate) fn exchange_key_paths(problem: &Problem, design: Vec<bool>, should_stop: StopTest<'_>) -> Vec<bool> {
    let mut exchange = Exchange { problem, design, search: ShortestPaths::new(problem.stop_count()) };
    for _ in 0..MAX_PASSES {
        let mut has_changed = false;
        for stop in (0..problem.stop_count()).take_while(|_| !should_stop()) {
            for arc in problem.graph().arcs(stop) {
                has_changed |= exchange.part_from(stop, arc).is_some_and(|part| exchange.replace(&part, should_stop));
            }
            has_changed |= exchange.part_around(stop).is_some_and(|part| exchange.replace(&part, should_stop));
        }
        if !has_changed {
            break;
        }
    }
    exchange.design
}

struct Exchange<'a> {
    problem: &'a Problem,
    design: Vec<bool>,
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
    fn part_from(&self, stop: usize, arc: &Arc) -> Option<Vec<usize>> {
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
    fn part_around(&self, stop: usize) -> Option<Vec<usize>> {
        let is_optional = !self.problem.is_terminal(stop) && self.arcs(stop).all(|arc| self.is_single(arc.link()));
        (is_optional && self.arcs(stop).count() > 2).then(|| {
            let mut links: Vec<usize> = self.arcs(stop).flat_map(|arc| self.key_path(arc).0).collect();
            links.sort_unstable();
            links.dedup();
            links
        })
    }

    /// Takes `part` out if its ends can be joined again for less. Says whether it did.
    fn replace(&mut self, part: &[usize], should_stop: StopTest<'_>) -> bool {
        let problem = self.problem;
        let links = problem.links();
        let mut money = part.iter().map(|&link| links[link].cost).sum::<f64>() * (1.0 - tolerance::OBJECTIVE);
        if money == 0.0 {
            return false;
        }
        part.iter().for_each(|&link| self.design[link] = false);
        let mut ends: Vec<usize> = part.iter().flat_map(|&link| [links[link].from, links[link].to]).collect();
        ends.sort_unstable();
        ends.dedup();
        ends.retain(|&stop| problem.is_terminal(stop) || self.arcs(stop).next().is_some());
        let mut added = Vec::new();
        let mut is_joined = false;
        // Each path joins two of the parts, unless it ends at a closed stop.
        for _ in (0..=ends.len()).take_while(|_| !should_stop()) {
            let Some(source) = self.end_in_smallest_part(&ends, should_stop) else {
                is_joined = !should_stop();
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
        // With closed stops, joined ends do not yet mean that every pair has its route.
        let is_better =
            is_joined && money > 0.0 && (!problem.graph().has_closed_stops() || problem.connects(&self.design));
        if !is_better {
            added.into_iter().for_each(|link| problem.bundles().set(&mut self.design, link, false));
            part.iter().for_each(|&link| self.design[link] = true);
        }
        is_better
    }

    /// `None` if the design joins all `ends`, or after a stop. The effort follows the smallest part, which is mostly a short branch.
    fn end_in_smallest_part(&mut self, ends: &[usize], should_stop: StopTest<'_>) -> Option<usize> {
        let Self { problem, design, search } = self;
        let within_design = |_, arc: &Arc| if design[arc.link()] { 1.0 } else { f64::INFINITY };
        let mut reach = FIRST_REACH;
        while !ends.is_empty() {
            for &end in ends {
                search.run_within(problem.graph(), end, f64::INFINITY, reach, within_design);
                if should_stop() || ends.iter().all(|&other| search.distances()[other].is_finite()) {
                    return None;
                }
                if search.reached().count() <= reach {
                    return Some(end);
                }
            }
            reach *= GROWTH_OF_REACH;
        }
        None
    }

    /// The cheapest links, for at most `money`, from the part of `source` to an open stop of another part or to a
    /// terminal that stands alone. The last search must have been that of the part.
    fn path_to_another_part(&mut self, source: usize, money: f64) -> Option<Vec<usize>> {
        let Self { problem, design, search } = self;
        let graph = problem.graph();
        let mut part: Vec<usize> = search.reached().collect();
        part.sort_unstable();
        let has_link = |stop: usize| graph.arcs(stop).iter().any(|arc| design[arc.link()]);
        let is_target = |stop: usize| {
            let is_in_design = if has_link(stop) { !graph.is_closed(stop) } else { problem.is_terminal(stop) };
            is_in_design && part.binary_search(&stop).is_err()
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
