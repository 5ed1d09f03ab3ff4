//! Distances from sixteen sources at once, each stop's computed when it is first asked for (lazy RPHAST).

use fearless_simd::Simd;

use super::metric::{Hierarchy, UpwardArcs};
use crate::effort;
use crate::lanes::{LANES, Lanes, Length, lower};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Unreached,
    /// Its label is that of the best upward path.
    Reached,
    /// Its label is its distance.
    Settled,
}

/// A reusable search. It costs time only for the stops asked for, their ancestors and the core.
#[derive(Clone, Debug)]
pub struct HierarchySearch<'a, T> {
    hierarchy: &'a Hierarchy<T>,
    /// The lengths on its way up from the sources, and on its way down.
    up: &'a UpwardArcs<T>,
    down: &'a UpwardArcs<T>,
    /// Per rank.
    pub(super) labels: Vec<Lanes<T>>,
    /// Per rank, and one more for the parent of a root. That one and the core are always settled.
    states: Vec<State>,
    touched: Vec<u32>,
    ancestors: Vec<u32>,
}

impl<'a, T: Length> HierarchySearch<'a, T> {
    /// A search that has yet to start.
    pub fn new(hierarchy: &'a Hierarchy<T>) -> Self {
        let stops = hierarchy.rank.len();
        let mut states = vec![State::Unreached; stops + 1];
        states[hierarchy.first_core..].fill(State::Settled);
        Self {
            hierarchy,
            up: hierarchy.arcs(0),
            down: hierarchy.arcs(1),
            labels: vec![Lanes::default(); stops],
            states,
            touched: Vec::new(),
            ancestors: Vec::new(),
        }
    }

    /// The search against the direction of one-way links, which finds the distances *to* its sources.
    #[must_use]
    pub fn reversed(self) -> Self {
        Self { up: self.down, down: self.up, ..self }
    }

    /// Searches upwards from one source per lane.
    #[inline(always)]
    pub fn start<S: Simd>(&mut self, simd: S, sources: &[usize; LANES]) {
        self.start_from(simd, sources.iter().enumerate().map(|(lane, &source)| (lane, source, T::default())));
    }

    /// The same from any number of `sources`, each with its lane, its stop and the distance at which it begins.
    #[inline(always)]
    pub fn start_from<S: Simd>(&mut self, simd: S, sources: impl Iterator<Item = (usize, usize, T)>) {
        let hierarchy = self.hierarchy;
        effort::add(self.touched.len());
        for rank in self.touched.drain(..) {
            self.states[rank as usize] = State::Unreached;
        }
        self.labels[hierarchy.first_core..].fill(Lanes::splat(T::FAR));
        for (lane, source, distance) in sources {
            let rank = hierarchy.rank[source] as usize;
            self.seed(rank, lane, distance);
            if rank < hierarchy.first_open {
                for &(head, length) in self.up.at(rank) {
                    self.seed(head as usize, lane, distance + length);
                }
            }
        }
        self.touched.sort_unstable();
        for rank in self.touched.iter().map(|&rank| rank as usize).filter(|&rank| rank >= hierarchy.first_open) {
            push_upwards(simd, self.up, &mut self.labels, rank);
        }
        self.search_core(simd);
    }

    /// Lets one lane's search begin at `rank`, at this distance.
    #[inline(always)]
    fn seed(&mut self, rank: usize, lane: usize, distance: T) {
        let mut ancestor = rank;
        while self.states[ancestor] == State::Unreached {
            self.states[ancestor] = State::Reached;
            self.labels[ancestor] = Lanes::splat(T::FAR);
            self.touched.push(ancestor as u32);
            ancestor = self.hierarchy.parent[ancestor] as usize;
        }
        lower(&mut self.labels[rank][lane], distance);
    }

    /// The distance from each lane's source to `stop`, or `T::FAR`.
    #[inline(always)]
    pub fn distances<S: Simd>(&mut self, simd: S, stop: usize) -> &Lanes<T> {
        let rank = self.hierarchy.rank[stop] as usize;
        if rank >= self.hierarchy.first_open {
            self.settle_open(simd, rank);
        } else if self.states[rank] != State::Settled {
            simd.vectorize(
                #[inline(always)]
                || self.settle_closed(simd, rank),
            );
        }
        &self.labels[rank]
    }

    /// A link from a closed source has been seeded, and any other route comes from an open neighbour.
    #[inline(always)]
    fn settle_closed<S: Simd>(&mut self, simd: S, rank: usize) {
        let hierarchy = self.hierarchy;
        self.mark_settled(rank);
        for &(head, length) in self.down.at(rank).iter().filter(|&&(head, _)| head as usize >= hierarchy.first_open) {
            self.settle_open(simd, head as usize);
            self.labels[rank] =
                self.labels[rank].min(simd, self.labels[head as usize].plus(simd, Lanes::splat(length)));
        }
    }

    #[inline(always)]
    fn mark_settled(&mut self, rank: usize) {
        if std::mem::replace(&mut self.states[rank], State::Settled) == State::Unreached {
            self.labels[rank] = Lanes::splat(T::FAR);
            self.touched.push(rank as u32);
        }
    }

    #[inline(always)]
    fn settle_open<S: Simd>(&mut self, simd: S, rank: usize) {
        let hierarchy = self.hierarchy;
        let mut ancestor = rank as u32;
        while self.states[ancestor as usize] != State::Settled {
            self.ancestors.push(ancestor);
            ancestor = hierarchy.parent[ancestor as usize];
        }
        while let Some(rank) = self.ancestors.pop().map(|rank| rank as usize) {
            self.mark_settled(rank);
            self.labels[rank] = pull_downwards(simd, self.down, &self.labels, rank);
        }
    }

    /// The distances to a stop that has been asked for since the start.
    #[inline(always)]
    pub fn settled(&self, stop: usize) -> &Lanes<T> {
        &self.labels[self.hierarchy.rank[stop] as usize]
    }

    /// The ranks below the core that have a label. Right after the start they are in rising order.
    pub(super) fn ranks(&self) -> impl Iterator<Item = usize> + '_ {
        self.touched.iter().map(|&rank| rank as usize)
    }

    /// Bellman–Ford, up and down in turn.
    #[inline(always)]
    fn search_core<S: Simd>(&mut self, simd: S) {
        let hierarchy = self.hierarchy;
        let core = hierarchy.first_core..self.labels.len();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for rank in core.clone() {
                push_upwards(simd, self.up, &mut self.labels, rank);
            }
            for rank in core.clone().rev() {
                let label = pull_downwards(simd, self.down, &self.labels, rank);
                has_changed |= label.any_below(simd, self.labels[rank]);
                self.labels[rank] = label;
            }
        }
    }
}

#[inline(always)]
fn push_upwards<S: Simd, T: Length>(simd: S, arcs: &UpwardArcs<T>, labels: &mut [Lanes<T>], rank: usize) {
    let here = labels[rank];
    for &(head, length) in arcs.at(rank) {
        labels[head as usize] = labels[head as usize].min(simd, here.plus(simd, Lanes::splat(length)));
    }
}

#[inline(always)]
fn pull_downwards<S: Simd, T: Length>(simd: S, arcs: &UpwardArcs<T>, labels: &[Lanes<T>], rank: usize) -> Lanes<T> {
    let mut label = labels[rank];
    for &(head, length) in arcs.at(rank) {
        label = label.min(simd, labels[head as usize].plus(simd, Lanes::splat(length)));
    }
    label
}
