//! Adding and removing a link in a directed problem, whose table is not symmetric.
//!
//! The *near side* of an arc holds the stops whose way to its head takes it, and the *far side* those to which the way
//! from its tail does. Only the distances from the one to the other change.

use super::kernels::{self, FAR};
use super::table::{IncrementalDistances, Use};

impl IncrementalDistances<'_> {
    pub(super) fn add_arcs(&mut self, link: usize) -> f64 {
        let length = self.scaled.lengths[link];
        let mut gain = 0.0;
        for (tail, head) in self.arcs_of(link) {
            self.near_side.clear();
            self.extend_near_side(tail, head, Use::Shorter.reach_and_factor(length));
            if self.scaled.problem.graph().is_closed(head) {
                kernels::best_way_on(self.onward.row_mut(0), std::iter::empty());
                self.onward.set(0, head, 0.0);
            } else {
                self.onward.row_mut(0).copy_from_slice(self.distance.row(head));
            }
            let onward = self.onward.row(0);
            gain += kernels::saving(&self.distance, &self.scaled.demand, &self.near_side, tail, onward, length);
            kernels::shorten(&mut self.distance, &self.near_side, tail, onward, length);
            self.far_side.clear();
            self.mark_sides_as_changed();
        }
        self.record_flip(link);
        f64::from(gain)
    }

    /// The two arcs of a two-way link go at once, with their sides joined.
    pub(super) fn remove_arcs(&mut self, link: usize, max_loss: f64) -> f64 {
        let (reach, factor) = Use::ShorterOrTied.reach_and_factor(self.scaled.lengths[link]);
        self.near_side.clear();
        let mut far_side = Vec::new();
        for (tail, head) in self.arcs_of(link) {
            self.extend_near_side(tail, head, (reach, factor));
            if self.scaled.problem.graph().is_closed(head) {
                far_side.push(head as u32);
            } else {
                kernels::side(self.distance.row(head), self.distance.row(tail), reach, factor, &mut self.far_side);
                far_side.extend(&self.far_side);
            }
        }
        self.far_side = far_side;
        for side in [&mut self.near_side, &mut self.far_side] {
            side.sort_unstable();
            side.dedup();
        }
        self.repair_without(link, max_loss)
    }

    fn arcs_of(&self, link: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        let link = self.scaled.problem.links()[link];
        [(link.from, link.to), (link.to, link.from)].into_iter().filter(move |&(tail, _)| link.leaves(tail))
    }

    fn extend_near_side(&mut self, tail: usize, head: usize, (reach, factor): (f32, f32)) {
        let distance = &self.distance;
        let takes_arc = |&stop: &usize| {
            distance.get(stop, tail) < FAR && distance.get(stop, tail) + reach < distance.get(stop, head) * factor
        };
        let stops = if self.scaled.problem.graph().is_closed(tail) { tail..tail + 1 } else { 0..self.is_dirty.len() };
        self.near_side.extend(stops.filter(takes_arc).map(|stop| stop as u32));
    }
}
