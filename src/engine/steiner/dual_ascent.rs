//! Wong's dual ascent: a bound on what it costs to connect the terminals, and on what each link adds to that.
//!
//! Every design holds an arborescence that enters each set of stops which has a terminal and not the root; see
//! [`Orientation`]. The ascent takes such a set, lowers the cost of all arcs into it until one is free, and adds that
//! amount to the bound. So an arborescence costs at least the bound plus the *reduced costs* that its arcs have left.
//!
//! Routes pass no closed stop, so no arc from one counts. A link counts with its own cost, and its bundle only adds.
//! One-way links count as two-way and rules are ignored, which can only lower the bound. A pair with a fallback makes no
//! terminal, and a price changes no cost.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use gorg_cuts::engine::{Goal, Orientation};
use gorg_cuts::{Arc, Cut, Graph, Problem, ShortestPaths, tolerance};

use crate::model::StopTest;

/// Sets with few arcs raise the bound most. One grows on until it has this many times the arcs of the next.
const SLACK: f64 = 1.25;
/// The sets that are kept as cuts have at most so many arcs for each link.
const CUT_TERMS_PER_LINK: usize = 40;

pub(crate) struct DualAscent<'a> {
    problem: &'a Problem,
    orientation: &'a Orientation,
    /// No design costs less, not counting what presolve has built.
    pub bound: f64,
    /// Per arc.
    reduced_costs: Vec<f64>,
    /// The directed cuts that raised the bound, as far as there was room.
    pub cuts: Vec<Cut>,
    cut_terms: usize,
    /// Per stop, whether it is a terminal that the free arcs have yet to connect.
    is_active: Vec<bool>,
    /// The set at hand: the stops from which free arcs lead to one terminal.
    inside: Vec<usize>,
    is_inside: Vec<bool>,
    /// The arcs into it, each with its tail.
    entering: Vec<(usize, usize)>,
}

impl<'a> DualAscent<'a> {
    /// After a stop the bound is lower, and still valid.
    pub fn run(problem: &'a Problem, orientation: &'a Orientation, should_stop: StopTest<'_>) -> Self {
        let mut this = Self {
            problem,
            orientation,
            bound: 0.0,
            reduced_costs: problem.links().iter().flat_map(|link| [link.cost; 2]).collect(),
            cuts: Vec::new(),
            cut_terms: 0,
            is_active: vec![false; problem.stop_count()],
            inside: Vec::new(),
            is_inside: vec![false; problem.stop_count()],
            entering: Vec::new(),
        };
        orientation.terminals.iter().for_each(|&terminal| this.is_active[terminal] = true);
        let mut queue: BinaryHeap<_> = orientation.terminals.iter().map(|&terminal| Reverse((0, terminal))).collect();
        while let Some(Reverse((_, terminal))) = queue.pop().filter(|_| !should_stop()) {
            let max_arcs = queue.peek().map_or(f64::INFINITY, |&Reverse((arcs, _))| SLACK * arcs as f64);
            this.is_active[terminal] = this.grow(terminal, max_arcs, should_stop);
            if this.is_active[terminal] {
                queue.push(Reverse((this.entering.len(), terminal)));
            }
        }
        this.bound *= 1.0 - tolerance::SUM;
        this
    }

    /// Ascends on the set of `terminal` while it has at most `max_arcs`. Says whether the terminal is still active.
    fn grow(&mut self, terminal: usize, max_arcs: f64, should_stop: StopTest<'_>) -> bool {
        self.inside.drain(..).for_each(|stop| self.is_inside[stop] = false);
        self.entering.clear();
        let mut reached = vec![terminal];
        loop {
            while let Some(stop) = reached.pop() {
                // The sets of another active terminal lie within this one from now on, and have fewer arcs.
                if stop == self.orientation.root || (stop != terminal && self.is_active[stop]) {
                    return false;
                }
                self.take(stop, &mut reached);
            }
            self.entering.retain(|&(_, tail)| !self.is_inside[tail]);
            let costs = self.entering.iter().map(|&(arc, _)| self.reduced_costs[arc]);
            let Some(step) = costs.reduce(f64::min) else { return false };
            if self.entering.len() as f64 > max_arcs || should_stop() {
                return true;
            }
            self.bound += step;
            for &(arc, tail) in &self.entering {
                self.reduced_costs[arc] -= step;
                if self.reduced_costs[arc] == 0.0 {
                    reached.push(tail);
                }
            }
            if self.cut_terms + self.entering.len() <= CUT_TERMS_PER_LINK * self.problem.links().len() {
                self.cut_terms += self.entering.len();
                self.cuts.push(Cut::at_least(1.0).arcs(self.entering.iter().map(|&(arc, _)| (arc, 1.0))));
            }
        }
    }

    /// Adds `stop` to the set, and the tails of its free arcs to `reached`.
    fn take(&mut self, stop: usize, reached: &mut Vec<usize>) {
        if std::mem::replace(&mut self.is_inside[stop], true) {
            return;
        }
        self.inside.push(stop);
        let graph = &self.orientation.graph;
        gorg_graph::effort::add(1);
        for (tail, link) in graph.arcs(stop).iter().map(|arc| (arc.head(), arc.link())) {
            let arc = Orientation::arc(self.problem.data(), link, tail);
            if self.is_inside[tail] || graph.is_closed(tail) {
                continue;
            }
            if self.reduced_costs[arc] == 0.0 {
                reached.push(tail);
            } else {
                self.entering.push((arc, tail));
            }
        }
    }

    /// Per link, 1 if it has a free arc and otherwise 0. Those links connect the terminals, mostly at little cost.
    pub fn free_links(&self) -> Vec<f64> {
        self.reduced_costs.chunks(2).map(|arcs| f64::from(arcs.contains(&0.0))).collect()
    }

    /// For the first link of each bundle, the least cost of a design that has it.
    ///
    /// If the arborescence uses one of its links, it has a path from the root through that link to a terminal, whose
    /// reduced costs come on top of the bound. If not, the bundle's cost does. Where nothing counts but to connect the
    /// terminals cheaply, the design is better without such a bundle, and so is left out here.
    pub fn least_costs_with(&self) -> Vec<(usize, f64)> {
        let (problem, data) = (self.problem, self.problem.data());
        let reduced_cost = |link: usize, tail: usize| self.reduced_costs[Orientation::arc(data, link, tail)];
        let mut from_root = ShortestPaths::new(data.stop_count);
        let forwards = |tail: usize, arc: &Arc| reduced_cost(arc.link(), tail);
        from_root.run_with(&self.orientation.graph, self.orientation.root, None, f64::INFINITY, forwards);
        let to_terminal = self.distances_to_terminals();
        let through = |&link: &usize| {
            let by_way_of =
                |tail: usize, head: usize| from_root.distances()[tail] + reduced_cost(link, tail) + to_terminal[head];
            let (from, to) = (data.links[link].from, data.links[link].to);
            by_way_of(from, to).min(by_way_of(to, from))
        };
        let only_connects = self.is_all_that_counts();
        let least_cost = |first: usize| {
            let if_unused = if only_connects { f64::INFINITY } else { problem.bundles().cost(first) };
            let extra = problem.bundle(first).iter().map(through).fold(if_unused, f64::min);
            (first, self.bound + extra * (1.0 - tolerance::SUM))
        };
        problem.bundles().firsts().filter(|&link| !data.links[link].built).map(least_cost).collect()
    }

    /// Per stop, the least reduced cost of a path to a terminal. It may pass closed stops, which only makes it less.
    fn distances_to_terminals(&self) -> Vec<f64> {
        let data = self.problem.data();
        let sink = data.stop_count;
        let links = data.links.iter().enumerate().map(|(index, link)| (index, link.from, link.to, 0.0));
        let to_sink = self.orientation.terminals.iter().map(|&terminal| (0, sink, terminal, 0.0));
        let backwards = |head: usize, arc: &Arc| {
            if head == sink || arc.head() == sink {
                0.0
            } else {
                self.reduced_costs[Orientation::arc(data, arc.link(), arc.head())]
            }
        };
        let mut search = ShortestPaths::new(sink + 1);
        search.run_with(&Graph::new(sink + 1, links.chain(to_sink)), sink, None, f64::INFINITY, backwards);
        search.distances().to_vec()
    }

    /// Whether the goal is the least cost, and the arborescence with the built links keeps every condition.
    fn is_all_that_counts(&self) -> bool {
        let data = self.problem.data();
        data.goal == Goal::Building
            && data.detours.is_empty()
            && data.rows.is_empty()
            && !self.problem.graph().has_closed_stops()
            && self.orientation.is_complete
    }
}
