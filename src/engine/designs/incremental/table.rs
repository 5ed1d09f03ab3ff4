//! The table of a design's distances, and how it changes with a two-way link.

use gorg_cuts::engine::{Activities, Row};
use gorg_cuts::tolerance;
use gorg_graph::{ShortestPaths, effort};

use super::kernels::{self, Demand, FAR, Matrix, Repair, WIDTH};
use super::scaled::{ScaledProblem, TOKEN_DEMAND};
use crate::engine::work;

/// A loss above this means that a pair has come apart.
const APART: f32 = FAR * TOKEN_DEMAND / 4.0;

/// Which stops count as using a link.
#[derive(Clone, Copy)]
pub(super) enum Use {
    /// Those that it would bring closer, for adding it.
    Shorter,
    /// Also those for which it ties, for removing it.
    ShorterOrTied,
}

impl Use {
    /// A stop uses a link of `length` if the way over a link of the first value is below its distance times the second.
    pub(super) fn reach_and_factor(self, length: f32) -> (f32, f32) {
        match self {
            Self::Shorter => (length, 1.0),
            // A tie at distance 0 must count as one too.
            Self::ShorterOrTied => (length - f32::MIN_POSITIVE, 1.0 + tolerance::SINGLE_TIE),
        }
    }
}

/// A link as seen from the smaller of its two sides.
struct Crossing {
    near: usize,
    far: usize,
    length: f32,
}

/// A design under change, in which a link comes and goes with its bundle. Gains and losses are in the scaled problem's units.
#[derive(Clone, Debug)]
pub(crate) struct IncrementalDistances<'a> {
    pub scaled: &'a ScaledProblem<'a>,
    chosen: Vec<bool>,
    cost: f64,
    activities: Activities<'a>,
    pub(super) distance: Matrix,
    /// The distances as of the last commit, and what has changed since.
    committed: Matrix,
    pub(super) is_dirty: Vec<bool>,
    dirty_rows: Vec<u32>,
    flipped: Vec<usize>,
    pub(super) near_side: Vec<u32>,
    pub(super) far_side: Vec<u32>,
    pub(super) onward: Matrix,
    repair: Repair,
    /// The work units spent on changes.
    pub work: f64,
}

impl<'a> IncrementalDistances<'a> {
    /// `None` if stopped.
    pub fn new(scaled: &'a ScaledProblem<'a>, design: Vec<bool>) -> Option<Self> {
        let stops = scaled.problem.stop_count();
        let distance = all_distances(scaled, &design)?;
        Some(Self {
            scaled,
            cost: scaled.problem.data().cost(&design),
            activities: Activities::new(scaled.problem.rows(), &design),
            chosen: design,
            committed: distance.clone(),
            distance,
            is_dirty: vec![false; stops],
            dirty_rows: Vec::new(),
            flipped: Vec::new(),
            near_side: Vec::new(),
            far_side: Vec::new(),
            onward: Matrix::new(2, stops, FAR),
            repair: Repair::new(stops),
            work: 0.0,
        })
    }

    pub fn design(&self) -> &[bool] {
        &self.chosen
    }

    pub fn cost(&self) -> f64 {
        self.cost
    }

    pub fn routing_cost(&self) -> f64 {
        let Demand { amounts, fallbacks } = &self.scaled.demand;
        let from = |stop: usize| {
            let fallbacks = fallbacks.iter().flat_map(move |matrix| matrix.values(stop)).chain(std::iter::repeat(FAR));
            let trips = self.distance.values(stop).zip(fallbacks).map(|(distance, fallback)| distance.min(fallback));
            trips.zip(amounts.values(stop)).map(|(trip, amount)| f64::from(trip * amount))
        };
        (0..self.is_dirty.len()).flat_map(from).sum::<f64>() / if self.is_directed() { 1.0 } else { 2.0 }
    }

    fn is_directed(&self) -> bool {
        self.scaled.problem.data().is_directed
    }

    pub fn connects(&self, from: usize, to: usize) -> bool {
        self.distance.get(from, to) < FAR
    }

    pub fn keeps_rows(&self) -> bool {
        self.activities.hold()
    }

    /// A row that is broken, and that a change since the last commit has raised.
    pub fn row_made_worse(&self) -> Option<&'a Row> {
        self.flipped.iter().find_map(|&link| self.activities.broken_by(link, self.chosen[link]))
    }

    /// Whether the changes since the last commit may stay: they keep the detour limits, and make no broken row worse.
    pub fn may_commit(&self) -> bool {
        self.row_made_worse().is_none() && self.keeps_detours()
    }

    fn keeps_detours(&self) -> bool {
        let unit = self.scaled.length_unit / (1.0 + tolerance::SINGLE_DETOUR);
        let detours = self.scaled.problem.detour_limits();
        detours.iter().all(|detour| f64::from(self.distance.get(detour.from, detour.to)) * unit <= detour.limit)
    }

    /// Replaces `path` with the links of a shortest path, or with part of one where zero lengths mislead.
    pub fn shortest_path(&self, mut from: usize, to: usize, path: &mut Vec<usize>) {
        path.clear();
        while from != to && path.len() < self.is_dirty.len() {
            let arcs = self.scaled.problem.graph().arcs(from).iter();
            let ahead = |stop: usize| {
                if self.is_directed() { self.distance.get(stop, to) } else { self.distance.get(to, stop) }
            };
            let onward = |arc: &gorg_cuts::Arc| self.scaled.lengths[arc.link()] + ahead(arc.head());
            let open = arcs.filter(|arc| self.chosen[arc.link()] && path.last() != Some(&arc.link()));
            let Some(arc) = open.min_by(|a, b| onward(a).total_cmp(&onward(b))) else { return };
            path.push(arc.link());
            from = arc.head();
        }
    }

    /// What adding `link` would save.
    ///
    /// For a bundle or in a directed problem, this commits the changes so far.
    pub fn gain(&mut self, link: usize) -> f64 {
        if self.scaled.problem.bundle(link).len() > 1 || self.is_directed() {
            self.commit();
            let gain = self.add(link);
            self.roll_back();
            return gain;
        }
        if let Some(stop) = self.closed_end(link) {
            return -self.reroute_from(stop, link);
        }
        let Crossing { near, far, length } = self.split(link, Use::Shorter);
        f64::from(kernels::saving(
            &self.distance,
            &self.scaled.demand,
            &self.near_side,
            near,
            self.distance.row(far),
            length,
        ))
    }

    /// Adds `link` and returns what that saves.
    pub fn add(&mut self, link: usize) -> f64 {
        self.add_all(self.scaled.problem.bundle(link))
    }

    /// Removes `link` if passengers lose less than `max_loss` and none is cut off. Returns the loss, or if the link
    /// stays a part of it that reaches `max_loss`.
    pub fn remove_if_below(&mut self, link: usize, max_loss: f64) -> f64 {
        let bundle = self.scaled.problem.bundle(link);
        let mut loss = 0.0;
        for (removed, &link) in bundle.iter().enumerate() {
            if removed > 0 && self.scaled.control.should_stop() {
                return f64::INFINITY;
            }
            loss += self.remove_single(link, max_loss - loss);
            if self.chosen[link] {
                self.add_all(&bundle[..removed]);
                return loss.max(max_loss);
            }
        }
        loss.min(max_loss.next_down())
    }

    fn add_all(&mut self, links: &[usize]) -> f64 {
        let control = self.scaled.control;
        let in_time = links.iter().enumerate().take_while(|&(added, _)| added == 0 || !control.should_stop());
        in_time.map(|(_, &link)| self.add_single(link)).sum()
    }

    fn add_single(&mut self, link: usize) -> f64 {
        if self.is_directed() {
            return self.add_arcs(link);
        }
        if let Some(stop) = self.closed_end(link) {
            let gain = -self.reroute_from(stop, link);
            self.adopt_rerouted(stop, link);
            return gain;
        }
        let Crossing { near, far, length } = self.split(link, Use::Shorter);
        let gain =
            kernels::saving(&self.distance, &self.scaled.demand, &self.near_side, near, self.distance.row(far), length);
        self.onward.row_mut(0).copy_from_slice(self.distance.row(far));
        self.onward.row_mut(1).copy_from_slice(self.distance.row(near));
        kernels::shorten(&mut self.distance, &self.near_side, near, self.onward.row(0), length);
        kernels::shorten(&mut self.distance, &self.far_side, far, self.onward.row(1), length);
        self.record(link);
        f64::from(gain)
    }

    fn remove_single(&mut self, link: usize, max_loss: f64) -> f64 {
        if self.is_directed() {
            return self.remove_arcs(link, max_loss);
        }
        if let Some(stop) = self.closed_end(link) {
            let loss = self.reroute_from(stop, link);
            let loss = if loss < f64::from(APART) { loss } else { f64::INFINITY };
            if loss < max_loss {
                self.adopt_rerouted(stop, link);
            }
            return loss;
        }
        self.split(link, Use::ShorterOrTied);
        // A link of next to no length has its own ends on both sides, and no repair of one side will do.
        if self.near_side.iter().any(|stop| self.far_side.binary_search(stop).is_ok()) {
            return self.remove_by_recomputing(link, max_loss);
        }
        self.repair_without(link, max_loss)
    }

    /// Removes `link`, which only the distances between the two sides depend on, if the loss is below `max_loss`.
    pub(super) fn repair_without(&mut self, link: usize, max_loss: f64) -> f64 {
        let (scaled, is_directed) = (self.scaled, self.is_directed());
        self.chosen[link] = false;
        self.repair.stops.clone_from(&self.near_side);
        self.repair.set_columns(&self.far_side);
        let graph = scaled.problem.graph();
        let lengths = &scaled.lengths;
        let loss = kernels::repair(&mut self.repair, &self.distance, &scaled.demand, graph, lengths, &self.chosen);
        self.work += work::table_rows(self.is_dirty.len(), self.repair.relaxations + 3 * self.near_side.len());
        self.chosen[link] = true;
        let loss = if loss < APART { f64::from(loss) } else { f64::INFINITY };
        if loss < max_loss {
            for (place, from) in self.near_side.iter().map(|&stop| stop as usize).enumerate() {
                for to in self.far_side.iter().map(|&stop| stop as usize) {
                    let distance = self.repair.distance(place, to);
                    self.distance.set(from, to, distance);
                    if !is_directed {
                        self.distance.set(to, from, distance);
                    }
                }
            }
            self.record(link);
        }
        loss
    }

    /// Makes the changes so far permanent.
    pub fn commit(&mut self) {
        for stop in self.dirty_rows.drain(..).map(|stop| stop as usize) {
            self.committed.row_mut(stop).copy_from_slice(self.distance.row(stop));
            self.is_dirty[stop] = false;
        }
        self.flipped.clear();
        self.cost = self.scaled.problem.data().cost(&self.chosen);
    }

    /// Undoes the changes since the last commit.
    pub fn roll_back(&mut self) {
        for stop in self.dirty_rows.drain(..).map(|stop| stop as usize) {
            self.distance.row_mut(stop).copy_from_slice(self.committed.row(stop));
            self.is_dirty[stop] = false;
        }
        while let Some(link) = self.flipped.pop() {
            self.flip(link);
        }
    }

    fn closed_end(&self, link: usize) -> Option<usize> {
        let problem = self.scaled.problem;
        [problem.links()[link].from, problem.links()[link].to].into_iter().find(|&stop| problem.graph().is_closed(stop))
    }

    /// Works out the distances from the closed `stop` if its `link` were flipped, and returns the rise in routing cost.
    /// No route between other stops uses that link.
    fn reroute_from(&mut self, stop: usize, link: usize) -> f64 {
        let ScaledProblem { problem, demand, lengths, .. } = self.scaled;
        let graph = problem.graph();
        let arcs = || graph.arcs(stop).iter().filter(|arc| self.chosen[arc.link()] != (arc.link() == link));
        let ways_on = arcs().filter(|arc| !graph.is_closed(arc.head()));
        kernels::best_way_on(
            self.onward.row_mut(0),
            ways_on.map(|arc| (self.distance.row(arc.head()), lengths[arc.link()])),
        );
        for arc in arcs() {
            self.onward.set(0, arc.head(), self.onward.get(0, arc.head()).min(lengths[arc.link()]));
        }
        self.onward.set(0, stop, 0.0);
        f64::from(kernels::rise(self.distance.row(stop), self.onward.row(0), demand.from(stop)))
    }

    /// Flips `link`, with the distances that [`Self::reroute_from`] has just found.
    fn adopt_rerouted(&mut self, stop: usize, link: usize) {
        self.near_side.clear();
        self.near_side.push(stop as u32);
        self.far_side.clear();
        for other in 0..self.is_dirty.len() {
            let distance = self.onward.get(0, other);
            if distance != self.distance.get(stop, other) {
                self.distance.set(stop, other, distance);
                self.distance.set(other, stop, distance);
                self.far_side.push(other as u32);
            }
        }
        self.record(link);
    }

    /// Finds the stops that would cross `link` in each direction.
    fn split(&mut self, link: usize, usage: Use) -> Crossing {
        let ends = &self.scaled.problem.links()[link];
        let length = self.scaled.lengths[link];
        let from = self.distance.row(ends.from);
        let to = self.distance.row(ends.to);
        let (reach, factor) = usage.reach_and_factor(length);
        kernels::side(from, to, reach, factor, &mut self.near_side);
        kernels::side(to, from, reach, factor, &mut self.far_side);
        if self.near_side.len() <= self.far_side.len() {
            return Crossing { near: ends.from, far: ends.to, length };
        }
        std::mem::swap(&mut self.near_side, &mut self.far_side);
        Crossing { near: ends.to, far: ends.from, length }
    }

    fn remove_by_recomputing(&mut self, link: usize, max_loss: f64) -> f64 {
        let before = self.routing_cost();
        self.chosen[link] = false;
        let recomputed = all_distances(self.scaled, &self.chosen);
        self.chosen[link] = true;
        self.work += work::distance_table(self.scaled.problem);
        let Some(recomputed) = recomputed else { return f64::INFINITY };
        let old = std::mem::replace(&mut self.distance, recomputed);
        let loss = self.routing_cost() - before;
        let loss = if loss < f64::from(APART) { loss } else { f64::INFINITY };
        if loss < max_loss {
            self.near_side = (0..self.is_dirty.len() as u32).collect();
            self.record(link);
        } else {
            self.distance = old;
        }
        loss
    }

    /// Flips `link`, and notes that the rows of both sides have changed.
    fn record(&mut self, link: usize) {
        self.mark_sides_as_changed();
        self.record_flip(link);
    }

    pub(super) fn mark_sides_as_changed(&mut self) {
        for &stop in self.near_side.iter().chain(&self.far_side) {
            if !std::mem::replace(&mut self.is_dirty[stop as usize], true) {
                self.dirty_rows.push(stop);
            }
        }
        let rows = self.near_side.len() + self.far_side.len();
        effort::add(rows);
        self.work += work::table_rows(self.is_dirty.len(), 2 * rows);
    }

    pub(super) fn record_flip(&mut self, link: usize) {
        self.flipped.push(link);
        self.flip(link);
    }

    fn flip(&mut self, link: usize) {
        self.chosen[link] ^= true;
        let sign = if self.chosen[link] { 1.0 } else { -1.0 };
        self.cost += sign * self.scaled.problem.links()[link].cost;
        self.activities.flip(link, self.chosen[link]);
    }
}

fn all_distances(scaled: &ScaledProblem<'_>, design: &[bool]) -> Option<Matrix> {
    let stops = scaled.problem.stop_count();
    let graph = scaled.problem.data().subgraph(|link| design[link]);
    let mut search = ShortestPaths::new(stops);
    let mut matrix = Matrix::new(stops, stops, FAR);
    for from in 0..stops {
        if from % WIDTH == 0 && scaled.control.should_stop() {
            return None;
        }
        search.run(&graph, from);
        for to in search.reached() {
            matrix.set(from, to, (search.distances()[to] / scaled.length_unit) as f32);
        }
    }
    Some(matrix)
}
