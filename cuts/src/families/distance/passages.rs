//! How much of a path can pass through a stop.
//!
//! Take a set U of stops that holds neither end of a path, and r stops that must be connected to those ends. With all
//! else shrunk to a point, connecting them takes r links at U, and a path through U closes a cycle, which takes one
//! more. So for each stop of U,
//!
//! `(the path passes the stop) ≤ x(links with an end in U) − r`, the *capacity* of U.
//!
//! One-way links count like any other. A pair with a fallback may have ends that nothing must connect, and then there
//! are no passages.
//!
//! Under a tight budget the LP saves a little on each link of a chain and still sends nearly all passengers along
//! it. As capacities on stops, these bounds make it pay for the sum of its savings. They are what an arborescence
//! per source would add, as far as sets near a stop can say it.

use crate::Extension;
use crate::point::Point;
use crate::tolerance::SUPPORT;

/// More than any flow, so that an arc with this capacity gets no price.
const UNCAPACITATED: f64 = 2.0;

const MAX_STOPS: usize = 12;
/// A set must have this much less capacity than a smaller one to be worth its denser cut.
const MIN_GAIN: f64 = 0.01;

/// A set with this much capacity seldom comes back below 1 by growing.
const MAX_CAPACITY: f64 = 3.0;

/// A set around a stop: the first `size` of its passage's `stops`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Level {
    pub passage: usize,
    pub size: usize,
    pub capacity: f64,
}

/// A stop that less than a whole path can pass.
#[derive(Clone, Debug)]
pub(super) struct Passage {
    /// The stop itself, and then those that join its set, in order.
    pub stops: Vec<usize>,
    /// Its level of least capacity.
    pub tightest: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Passages {
    pub all: Vec<Passage>,
    /// Per stop, its passage.
    pub at: Vec<Option<usize>>,
    /// Each passage's levels in a row, growing in size and shrinking in capacity. The first is empty and bounds nothing.
    pub levels: Vec<Level>,
    /// Per stop: for each passage whose sets reach it, the last level that does not.
    pub short_of: Vec<Vec<usize>>,
}

impl Passages {
    pub fn none(point: &Point<'_>) -> Self {
        let stops = point.problem().stop_count();
        Self { at: vec![None; stops], short_of: vec![Vec::new(); stops], ..Self::default() }
    }

    /// Grows a set around each stop, always by the neighbour that adds the least capacity.
    pub fn find(point: &Point<'_>) -> Self {
        let problem = point.problem();
        let x = point.x();
        let graph = problem.undirected_graph();
        let stops = problem.stop_count();
        let mut found = Self::none(point);
        let component = problem.pairs().first().and_then(|pair| problem.community(pair.from));
        let is_outside = |stop: usize| component.is_none() || problem.community(stop) != component;
        let has_end_outside = || problem.pairs().iter().any(|pair| is_outside(pair.from) || is_outside(pair.to));
        if (0..stops).any(|stop| problem.community(stop).is_some() && is_outside(stop))
            || (problem.has(Extension::Fallback) && has_end_outside())
        {
            return found;
        }
        let degree = |stop: usize| graph.arcs(stop).iter().map(|arc| x[arc.link()]).sum::<f64>();
        let alone: Vec<f64> =
            (0..stops).map(|stop| degree(stop) - f64::from(u8::from(problem.community(stop).is_some()))).collect();
        for centre in (0..stops).filter(|&stop| !graph.is_closed(stop)) {
            let first = found.levels.len();
            let level = |size: usize, capacity: f64| Level { passage: found.all.len(), size, capacity };
            let mut levels = vec![level(0, UNCAPACITATED)];
            let mut inside = Vec::new();
            // Each neighbour of the set, with the capacity that it would add.
            let mut frontier = vec![(centre, alone[centre])];
            let mut capacity = 0.0;
            let mut min_capacity = plain_capacity(point, centre);
            while inside.len() < MAX_STOPS && min_capacity > MIN_GAIN && capacity < MAX_CAPACITY {
                let Some(next) = (0..frontier.len()).min_by(|&a, &b| frontier[a].1.total_cmp(&frontier[b].1)) else {
                    break;
                };
                let (stop, added) = frontier.swap_remove(next);
                inside.push(stop);
                capacity += added;
                for arc in
                    graph.arcs(stop).iter().filter(|arc| x[arc.link()] > SUPPORT && !inside.contains(&arc.head()))
                {
                    match frontier.iter_mut().find(|(other, _)| *other == arc.head()) {
                        Some((_, added)) => *added -= x[arc.link()],
                        None => frontier.push((arc.head(), alone[arc.head()] - x[arc.link()])),
                    }
                }
                // With one way in and out, no path passes anyway.
                if capacity < min_capacity - MIN_GAIN && frontier.len() > 1 {
                    min_capacity = capacity;
                    levels.push(level(inside.len(), capacity.max(0.0)));
                }
            }
            let [_, .., tightest] = levels[..] else { continue };
            inside.truncate(tightest.size);
            for (position, &stop) in inside.iter().enumerate() {
                found.short_of[stop].push(first + levels.partition_point(|level| level.size <= position) - 1);
            }
            found.at[centre] = Some(found.all.len());
            found.all.push(Passage { stops: inside, tightest: first + levels.len() - 1 });
            found.levels.extend(levels);
        }
        found
    }
}

/// What the links alone let through a stop: each unit needs two of them.
fn plain_capacity(point: &Point<'_>, stop: usize) -> f64 {
    let values = point.problem().undirected_graph().arcs(stop).iter().map(|arc| point.x()[arc.link()]);
    let (sum, largest) = values.fold((0.0, 0.0f64), |(sum, largest), x| (sum + x, largest.max(x)));
    (sum / 2.0).min(sum - largest).min(1.0)
}
