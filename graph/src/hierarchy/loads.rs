//! Passengers on the arcs of a hierarchy. A route has few of those, and each is taken apart only once for all routes.
//!
//! Lengths must be positive whole numbers, so that sums are exact.

use fearless_simd::Simd;

use super::metric::Hierarchy;
use super::search::HierarchySearch;
use crate::graph::Graph;
use crate::grid::Rounding;
use crate::lanes::{LANES, Lanes, Length};
use crate::progress::Phase;

/// Per arc of [`Hierarchy::arcs`], for the way up and the way down.
pub(crate) struct ArcLoads(pub(super) [Vec<f64>; 2]);

impl ArcLoads {
    pub fn none<T: Length>(hierarchy: &Hierarchy<T>) -> Self {
        Self([0, 1].map(|way| vec![0.0; hierarchy.arcs(way).count()]))
    }

    pub fn plus(mut self, other: Self) -> Self {
        self.0.iter_mut().flatten().zip(other.0.iter().flatten()).for_each(|(sum, load)| *sum += load);
        self
    }

    /// Those of the trips from `sources`, each with its destination and demand, in a hierarchy without a core.
    ///
    /// Passengers go back from their destinations: up the arcs by which a search has come down, and then down those by
    /// which it has risen.
    #[inline(always)]
    pub fn of_sources<S: Simd, T: Length, I: Iterator<Item = (usize, f64)>>(
        simd: S,
        hierarchy: &Hierarchy<T>,
        sources: &[usize],
        trips_from: impl Fn(usize) -> I,
        phase: &Phase,
    ) -> Self {
        let Self([mut upwards, mut downwards]) = Self::none(hierarchy);
        let mut search = HierarchySearch::new(hierarchy);
        let mut passengers = vec![Lanes::<f64>::default(); hierarchy.rank.len()];
        for sources in hierarchy.by_nearness(sources).chunks(LANES) {
            phase.advance(sources.len());
            search.start_from(simd, sources.iter().enumerate().map(|(lane, &source)| (lane, source, T::default())));
            let risen: Vec<(usize, Lanes<T>)> = search.ranks().map(|rank| (rank, search.labels[rank])).collect();
            for (lane, &source) in sources.iter().enumerate() {
                for (destination, demand) in trips_from(source) {
                    if search.distances(simd, destination)[lane] < T::FAR {
                        passengers[hierarchy.rank[destination] as usize][lane] += demand;
                    }
                }
            }
            let mut ranks: Vec<usize> = search.ranks().collect();
            ranks.sort_unstable();
            for &rank in &ranks {
                let mut waiting = passengers[rank];
                for (arc, &(head, length)) in hierarchy.arcs(1).numbered(rank) {
                    if !Lanes::default().any_below(simd, waiting) {
                        break;
                    } else if head as usize >= hierarchy.first_open {
                        let arrival = search.labels[head as usize].plus(simd, Lanes::splat(length));
                        let moved = take_where_equal(&mut waiting, &arrival, &search.labels[rank]);
                        add(simd, moved, &mut passengers[head as usize], &mut downwards[arc]);
                    }
                }
                passengers[rank] = waiting;
            }
            // A closed stop comes last, and only as a source.
            for &(rank, label) in risen.iter().rev() {
                let leaves = |lane: usize| rank >= hierarchy.first_open || label[lane] == T::default();
                let label = Lanes::from_fn(|lane| if leaves(lane) { label[lane] } else { T::FAR });
                for (arc, &(head, length)) in hierarchy.arcs(0).numbered(rank) {
                    let arrival = label.plus(simd, Lanes::splat(length));
                    let moved =
                        take_where_equal(&mut passengers[head as usize], &arrival, &search.labels[head as usize]);
                    add(simd, moved, &mut passengers[rank], &mut upwards[arc]);
                }
            }
            risen.iter().for_each(|&(rank, _)| passengers[rank] = Lanes::default());
        }
        Self([upwards, downwards])
    }

    /// The passengers on each link of `graph`: those towards its end of higher number, and those towards the other.
    ///
    /// Each arc hands its load to the link that it is, or to the two lower arcs that it stands for.
    pub fn on_links<T: Length>(
        mut self,
        hierarchy: &Hierarchy<T>,
        graph: &Graph,
        rounding: Rounding,
        link_count: usize,
    ) -> Vec<[f64; 2]> {
        let stops = hierarchy.rank.len();
        let mut stop_of = vec![0; stops];
        hierarchy.rank.iter().enumerate().for_each(|(stop, &rank)| stop_of[rank as usize] = stop);
        let rising_into = hierarchy.arcs(0).by_head(hierarchy.first_open);
        let falling_from = hierarchy.falling.as_ref().map(|arcs| arcs.by_head(hierarchy.first_open));
        let below = [falling_from.as_ref().unwrap_or(&rising_into), &rising_into];
        let mut loads = vec![[0.0; 2]; link_count];
        // Per head of the rank at hand, the length and the load of a shortcut that has yet to be taken apart.
        let mut shortcuts = vec![None; stops];
        for (rank, way) in (0..stops).rev().flat_map(|rank| [(rank, 0), (rank, 1)]) {
            let mut left = 0;
            for (arc, &(head, length)) in hierarchy.arcs(way).numbered(rank).filter(|&(arc, _)| self.0[way][arc] > 0.0)
            {
                let ends = [stop_of[rank], stop_of[head as usize]];
                let (from, to) = (ends[way], ends[1 - way]);
                match graph
                    .arcs(from)
                    .iter()
                    .find(|link| link.head() == to && rounding.positive::<T>(link.length()) == length)
                {
                    Some(link) => loads[link.link()][usize::from(to < from)] += self.0[way][arc],
                    None => {
                        shortcuts[head as usize] = Some((length, self.0[way][arc]));
                        left += 1;
                    }
                }
            }
            for &(middle, near) in below[way].at(rank).iter().rev() {
                if left == 0 {
                    break;
                }
                let first = hierarchy.arcs(1 - way).length(near as usize);
                for (far, &(head, second)) in hierarchy.arcs(way).numbered(middle as usize) {
                    if let Some((_, load)) = shortcuts[head as usize].take_if(|(length, _)| *length == first + second) {
                        self.0[1 - way][near as usize] += load;
                        self.0[way][far] += load;
                        left -= 1;
                    }
                }
            }
        }
        loads
    }
}

/// Takes the `passengers` of the lanes in which `one` and `other` agree.
#[inline(always)]
fn take_where_equal<T: Length>(passengers: &mut Lanes<f64>, one: &Lanes<T>, other: &Lanes<T>) -> Lanes<f64> {
    let mut taken = Lanes::default();
    for lane in 0..LANES {
        taken[lane] = if one[lane] == other[lane] { passengers[lane] } else { 0.0 };
        passengers[lane] -= taken[lane];
    }
    taken
}

#[inline(always)]
fn add<S: Simd>(simd: S, moved: Lanes<f64>, at_stop: &mut Lanes<f64>, on_arc: &mut f64) {
    if Lanes::default().any_below(simd, moved) {
        *at_stop = at_stop.plus(simd, moved);
        *on_arc += moved.0.iter().sum::<f64>();
    }
}
