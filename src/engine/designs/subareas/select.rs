//! Chooses the subareas of one round. They share no stop, and so no link that may change.

use std::collections::VecDeque;

use gorg_cuts::Problem;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_pcg::Pcg64Mcg;

/// Of the stops that a design merely passes or leaves out, a subarea takes one of these shares. The fewer it takes,
/// the longer are the paths that it moves. Those that the design leaves out are more, and so get the square of it.
const DENSITIES: [f64; 4] = [1.0, 0.4, 0.2, 0.1];
/// Besides the stops with movable links, a subarea has up to this share more from its surroundings.
pub(super) const SURROUNDINGS: f64 = 0.4;

/// The stops between which a subproblem has its links.
pub(super) struct Subarea {
    pub number: u32,
    pub stops: Vec<usize>,
}

pub(super) struct Selector<'a> {
    problem: &'a Problem,
    pub is_movable: &'a [bool],
    pub size: usize,
    /// Per stop, the subarea of this round that it belongs to or lies within.
    pub owner: Vec<Option<u32>>,
    /// The stops with a movable link, in random order. Each is a centre in turn, unless a subarea has covered it.
    centres: Vec<usize>,
    next_centre: usize,
    is_covered: Vec<bool>,
}

impl<'a> Selector<'a> {
    /// A subarea has about `size` stops with movable links.
    pub fn new(problem: &'a Problem, is_movable: &'a [bool], size: usize) -> Self {
        let stops = problem.stop_count();
        let has_movable =
            |&stop: &usize| problem.undirected_graph().arcs(stop).iter().any(|arc| is_movable[arc.link()]);
        let centres: Vec<usize> = (0..stops).filter(has_movable).collect();
        let next_centre = centres.len();
        Self {
            problem,
            is_movable,
            size,
            owner: vec![None; stops],
            centres,
            next_centre,
            is_covered: vec![false; stops],
        }
    }

    pub fn centre_count(&self) -> usize {
        self.centres.len()
    }

    /// Up to `count` subareas, for a `design` without the links that nobody needs.
    pub fn select(&mut self, design: &[bool], count: usize, random: &mut Pcg64Mcg) -> Vec<Subarea> {
        self.owner.fill(None);
        let mut degree = vec![0u32; self.owner.len()];
        for (link, _) in self.problem.links().iter().zip(design).filter(|&(_, &chosen)| chosen) {
            degree[link.from] += 1;
            degree[link.to] += 1;
        }
        let mut subareas = Vec::new();
        for number in 0..count as u32 {
            let Some(centre) = self.centre(random) else { break };
            let mut growth = Growth::new(self, design, &degree, number, centre);
            growth.take_movable(random);
            growth.take_surroundings(random);
            subareas.push(Subarea { number, stops: growth.stops });
        }
        subareas
    }

    fn centre(&mut self, random: &mut Pcg64Mcg) -> Option<usize> {
        for _ in 0..2 * self.centres.len() {
            if self.next_centre == self.centres.len() {
                self.centres.shuffle(random);
                self.next_centre = 0;
                self.is_covered.fill(false);
            }
            let stop = self.centres[self.next_centre];
            self.next_centre += 1;
            if !self.is_covered[stop] && self.owner[stop].is_none() {
                return Some(stop);
            }
        }
        None
    }
}

/// One subarea, as a breadth-first search from its centre collects it.
struct Growth<'s, 'a> {
    selector: &'s mut Selector<'a>,
    design: &'s [bool],
    /// Per stop, in the design.
    degree: &'s [u32],
    number: u32,
    stops: Vec<usize>,
    is_taken: Vec<bool>,
    is_seen: Vec<bool>,
    queue: VecDeque<usize>,
}

impl<'s, 'a> Growth<'s, 'a> {
    fn new(selector: &'s mut Selector<'a>, design: &'s [bool], degree: &'s [u32], number: u32, centre: usize) -> Self {
        let is_taken = vec![false; degree.len()];
        let mut is_seen = is_taken.clone();
        is_seen[centre] = true;
        Self { selector, design, degree, number, stops: Vec::new(), is_taken, is_seen, queue: [centre].into() }
    }

    /// The nearest stop that has not been looked at, and that no other subarea has.
    fn next(&mut self) -> Option<usize> {
        while let Some(stop) = self.queue.pop_front() {
            for head in self.selector.problem.undirected_graph().arcs(stop).iter().map(|arc| arc.head()) {
                if !std::mem::replace(&mut self.is_seen[head], true) {
                    self.queue.push_back(head);
                }
            }
            if self.is_free(stop) {
                return Some(stop);
            }
        }
        None
    }

    fn is_free(&self, stop: usize) -> bool {
        self.selector.owner[stop].is_none_or(|owner| owner == self.number)
    }

    fn take(&mut self, stop: usize) {
        self.selector.owner[stop] = Some(self.number);
        if !std::mem::replace(&mut self.is_taken[stop], true) {
            self.stops.push(stop);
        }
    }

    /// Whether passengers may come onto the design at `stop`, or choose their way there.
    fn is_key(&self, stop: usize) -> bool {
        self.selector.problem.is_terminal(stop) || self.degree[stop] > 2
    }

    fn take_movable(&mut self, random: &mut Pcg64Mcg) {
        let Selector { problem, is_movable, size, .. } = *self.selector;
        // In a directed problem, links move one by one.
        let density = DENSITIES.choose(random).copied().filter(|_| !problem.data().is_directed).unwrap_or(1.0);
        while self.stops.len() < size
            && let Some(stop) = self.next()
        {
            let movable =
                || problem.undirected_graph().arcs(stop).iter().map(|arc| arc.link()).filter(|&link| is_movable[link]);
            self.selector.owner[stop] = Some(self.number);
            self.selector.is_covered[stop] = true;
            let chance = if self.degree[stop] == 0 { density.powi(2) } else { density };
            if movable().next().is_some() && (self.is_key(stop) || random.random_bool(chance)) {
                self.take(stop);
            }
            for bundle in movable().map(|link| problem.bundle(link)).filter(|bundle| bundle.len() > 1) {
                let ends = || bundle.iter().flat_map(|&link| [problem.links()[link].from, problem.links()[link].to]);
                if self.stops.len() + bundle.len() < 2 * size && ends().all(|stop| self.is_free(stop)) {
                    ends().for_each(|stop| self.take(stop));
                }
            }
        }
    }

    /// Passengers choose their way into the subarea before they reach it. So it also gets the nearest junctions of the
    /// ways that lead to it or around it, and half of the stops at which passengers come onto those ways.
    fn take_surroundings(&mut self, random: &mut Pcg64Mcg) {
        let ways = self.degrees_without_dead_ends();
        let size = self.stops.len() + (SURROUNDINGS * self.selector.size as f64) as usize;
        let passed = (0..ways.len()).filter(|&stop| self.selector.owner[stop] == Some(self.number));
        let mut passed = passed.collect::<Vec<usize>>().into_iter();
        while self.stops.len() < size
            && let Some(stop) = passed.next().or_else(|| self.next())
        {
            if ways[stop] > 2 || (ways[stop] == 2 && self.is_key(stop) && random.random()) {
                self.take(stop);
            }
        }
    }

    /// The degrees in the design without the trees that hang from it and hold no stop of the subarea.
    fn degrees_without_dead_ends(&self) -> Vec<u32> {
        let mut degree = self.degree.to_vec();
        let mut leaves: Vec<usize> = (0..degree.len()).filter(|&stop| degree[stop] == 1).collect();
        while let Some(leaf) = leaves.pop() {
            if degree[leaf] == 1 && !self.is_taken[leaf] {
                degree[leaf] = 0;
                let mut arcs = self.selector.problem.undirected_graph().arcs(leaf).iter();
                if let Some(arc) = arcs.find(|arc| self.design[arc.link()] && degree[arc.head()] > 0) {
                    degree[arc.head()] -= 1;
                    leaves.push(arc.head());
                }
            }
        }
        degree
    }
}
