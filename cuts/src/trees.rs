//! The variables w of the tree relaxation, as cut families see them.
//!
//! w(root, arc) is 1 if the shortest route from the root to the arc's head ends with that arc. Ties are broken as if each
//! link were longer by a tiny amount of its own, and a cut must hold whatever those amounts are.

use gorg_graph::ShortestPaths;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::orientation::Orientation;
use crate::problem::Problem;

/// Those amounts are about this share of the longest link.
const TIE_BREAK: f64 = 1e-9;

/// The root of a tree, and an [arc](Problem::arc).
pub type TreeArc = (usize, usize);

impl Problem {
    /// The number of the *arc* that runs along `link` from its end `tail`: 2 · `link` from its first end, and one more from
    /// its second.
    pub fn arc(&self, link: usize, tail: usize) -> usize {
        Orientation::arc(self.data(), link, tail)
    }

    /// The stop that `arc` leaves, and the one that it enters.
    pub fn ends_of_arc(&self, arc: usize) -> (usize, usize) {
        let link = &self.links()[arc / 2];
        if arc.is_multiple_of(2) { (link.from, link.to) } else { (link.to, link.from) }
    }

    /// Whether the tree of `root` can hold `arc` in any design.
    #[doc(hidden)]
    pub fn tree_may_hold(&self, (root, arc): TreeArc) -> bool {
        let (tail, head) = self.ends_of_arc(arc);
        head != root && self.links()[arc / 2].leaves(tail) && (tail == root || !self.graph().is_closed(tail))
    }

    /// Per stop, the w of `design` by arc; empty for a stop without a tree. `seed` breaks the ties.
    pub(crate) fn trees_of(&self, design: &[bool], seed: u64) -> Vec<Vec<f64>> {
        let unit = TIE_BREAK * self.links().iter().map(|link| link.length).fold(f64::MIN_POSITIVE.sqrt(), f64::max);
        let random = &mut Pcg64::seed_from_u64(seed);
        let extra: Vec<f64> = design.iter().map(|_| unit * random.random_range(1.0..2.0)).collect();
        let mut search = ShortestPaths::new(self.stop_count());
        let mut tree = |root: usize| {
            search.run_with(self.graph(), root, None, f64::INFINITY, |_, arc| {
                if design[arc.link()] { arc.length() + extra[arc.link()] } else { f64::INFINITY }
            });
            let mut w = vec![0.0; 2 * design.len()];
            for (tail, link) in search.reached().filter_map(|stop| search.path_back(stop).next()) {
                w[self.arc(link, tail)] = 1.0;
            }
            w
        };
        (0..self.stop_count()).map(|stop| if self.has_tree(stop) { tree(stop) } else { Vec::new() }).collect()
    }
}
