//! Traversal matrices: the demand within a subarea, if each trip is cut down to the part of its route from the first
//! stop in the subarea to the last.

use crate::lanes::Length;
use crate::loader::{Loader, TreeLink};
use crate::pairs::Pair;
use crate::progress::Phase;
use crate::router::Trips;
use crate::tolerance::SUM;

/// What one routing of the demand finds.
pub struct Traversals {
    /// Per subarea, the pairs with demand. Their stops are numbered by their places in the subarea.
    pub pairs: Vec<Vec<Pair>>,
    /// The passengers on each link.
    pub loads: Vec<f64>,
}

/// A stop of a subarea.
#[derive(Clone, Copy)]
struct Member {
    subarea: u32,
    place: u32,
}

/// A member that the routes of one source pass.
#[derive(Clone, Copy)]
struct Visit {
    member: Member,
    /// The visit before it on its route, in any subarea.
    previous: Option<u32>,
    /// A bit for each subarea on its route so far, by its number modulo 64.
    subareas_passed: u64,
    /// The place at which its route first came into its subarea.
    entry: u32,
    load: f64,
    /// The part of the load that comes to no further stop of its subarea.
    leaving: f64,
}

impl<T: Length> Loader<'_, T> {
    /// Routes `trips` in so many `parts`, side by side if there are several. No stop is in two of the `subareas`.
    ///
    /// Unless it `keeps_directions`, the two directions of a pair add up. Returns `None` if stopped.
    pub fn traversals(
        &self,
        trips: &Trips,
        subareas: &[&[usize]],
        parts: usize,
        keeps_directions: bool,
        should_stop: &(dyn Fn() -> bool + Sync),
    ) -> Option<Traversals> {
        let mut members = vec![None; self.graph.stop_count()];
        for (subarea, stops) in (0..).zip(subareas) {
            for (place, &stop) in (0..).zip(stops.iter()) {
                members[stop] = Some(Member { subarea, place });
            }
        }
        let no_trips = || Counter::new(subareas, &members, self.link_count());
        let count = |sources: &[usize], phase: &Phase| {
            let mut counter = no_trips();
            self.visit_trees(trips, sources, phase, should_stop, |source, tree| counter.add(source, tree));
            counter
        };
        let total = trips.in_so_many_parts(parts, count).into_iter().reduce(Counter::merged).unwrap_or_else(no_trips);
        (!should_stop()).then(|| total.finish(keeps_directions))
    }
}

/// Adds up the routes of some sources.
struct Counter<'a> {
    subareas: &'a [&'a [usize]],
    /// Per stop.
    members: &'a [Option<Member>],
    /// Per subarea, a row for each entry and a column for each exit.
    matrices: Vec<Vec<f64>>,
    loads: Vec<f64>,
    visits: Vec<Visit>,
    /// Per stop of the tree at hand, the last visit on the way to it.
    last_visit: Vec<Option<u32>>,
}

impl<'a> Counter<'a> {
    fn new(subareas: &'a [&'a [usize]], members: &'a [Option<Member>], link_count: usize) -> Self {
        Self {
            subareas,
            members,
            matrices: subareas.iter().map(|stops| vec![0.0; stops.len().pow(2)]).collect(),
            loads: vec![0.0; link_count],
            visits: Vec::new(),
            last_visit: vec![None; members.len()],
        }
    }

    fn add(&mut self, source: usize, tree: &[TreeLink]) {
        self.pass(source, None, 0.0);
        for &TreeLink { stop, parent, link, load } in tree {
            self.loads[link] += load;
            self.pass(stop, self.last_visit[parent], load);
        }
        // What is left of a load by rounding alone must not make a stop one with demand.
        for visit in self.visits.drain(..).filter(|visit| visit.leaving > SUM * visit.load) {
            let subarea = visit.member.subarea as usize;
            let row = visit.entry as usize * self.subareas[subarea].len();
            self.matrices[subarea][row + visit.member.place as usize] += visit.leaving;
        }
    }

    #[inline]
    fn pass(&mut self, stop: usize, previous: Option<u32>, load: f64) {
        self.last_visit[stop] = previous;
        let Some(member) = self.members[stop] else { return };
        let bit = 1 << (member.subarea % u64::BITS);
        let passed = previous.map_or(0, |visit| self.visits[visit as usize].subareas_passed);
        let earlier = std::iter::successors(previous.filter(|_| passed & bit != 0), |&visit| {
            self.visits[visit as usize].previous
        })
        .find(|&visit| self.visits[visit as usize].member.subarea == member.subarea);
        let entry = earlier.map_or(member.place, |visit| {
            self.visits[visit as usize].leaving -= load;
            self.visits[visit as usize].entry
        });
        self.last_visit[stop] = Some(self.visits.len() as u32);
        self.visits.push(Visit { member, previous, subareas_passed: passed | bit, entry, load, leaving: load });
    }

    fn merged(mut self, other: Self) -> Self {
        let sums = self.matrices.iter_mut().flatten().chain(&mut self.loads);
        sums.zip(other.matrices.iter().flatten().chain(&other.loads)).for_each(|(sum, term)| *sum += term);
        self
    }

    fn finish(self, keeps_directions: bool) -> Traversals {
        let pairs_of = |(stops, matrix): (&&[usize], &Vec<f64>)| {
            let size = stops.len();
            let trips = |from: usize, to: usize| matrix[from * size + to];
            let pair = |from: usize, to: usize| {
                Pair::new(from, to, trips(from, to) + if keeps_directions { 0.0 } else { trips(to, from) })
            };
            let pairs = (0..size)
                .flat_map(|from| (if keeps_directions { 0 } else { from }..size).map(move |to| pair(from, to)));
            pairs.filter(|pair| pair.from != pair.to && pair.demand > 0.0).collect()
        };
        Traversals { pairs: self.subareas.iter().zip(&self.matrices).map(pairs_of).collect(), loads: self.loads }
    }
}
