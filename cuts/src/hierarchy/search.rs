//! Distances from sixteen sources at once, each stop's computed when it is first asked for (lazy RPHAST).

use fearless_simd::Simd;

use super::Hierarchy;
use crate::lanes::{LANES, Lanes, Length};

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
pub(crate) struct HierarchySearch<'a, T> {
    hierarchy: &'a Hierarchy<T>,
    /// Per rank.
    labels: Vec<Lanes<T>>,
    /// Per rank, and one more for the parent of a root. That one and the core are always settled.
    states: Vec<State>,
    touched: Vec<u32>,
    ancestors: Vec<u32>,
}

impl<'a, T: Length> HierarchySearch<'a, T> {
    pub fn new(hierarchy: &'a Hierarchy<T>) -> Self {
        let stops = hierarchy.rank.len();
        let mut states = vec![State::Unreached; stops + 1];
        states[hierarchy.first_core..].fill(State::Settled);
        Self { hierarchy, labels: vec![Lanes::default(); stops], states, touched: Vec::new(), ancestors: Vec::new() }
    }

    /// Searches upwards from one source per lane.
    #[inline(always)]
    pub fn start<S: Simd>(&mut self, simd: S, sources: &[usize; LANES]) {
        let hierarchy = self.hierarchy;
        for rank in self.touched.drain(..) {
            self.states[rank as usize] = State::Unreached;
        }
        self.labels[hierarchy.first_core..].fill(Lanes::splat(T::FAR));
        for (lane, &source) in sources.iter().enumerate() {
            let mut rank = hierarchy.rank[source] as usize;
            while self.states[rank] == State::Unreached {
                self.states[rank] = State::Reached;
                self.labels[rank] = Lanes::splat(T::FAR);
                self.touched.push(rank as u32);
                rank = hierarchy.parent[rank] as usize;
            }
            self.labels[hierarchy.rank[source] as usize][lane] = T::default();
        }
        self.touched.sort_unstable();
        for &rank in &self.touched {
            push_upwards(simd, hierarchy, &mut self.labels, rank as usize);
        }
        self.search_core(simd);
    }

    /// The distance from each lane's source to `stop`, or `T::FAR`.
    #[inline(always)]
    pub fn distances<S: Simd>(&mut self, simd: S, stop: usize) -> &Lanes<T> {
        let hierarchy = self.hierarchy;
        let mut ancestor = hierarchy.rank[stop];
        while self.states[ancestor as usize] != State::Settled {
            self.ancestors.push(ancestor);
            ancestor = hierarchy.parent[ancestor as usize];
        }
        while let Some(rank) = self.ancestors.pop().map(|rank| rank as usize) {
            if std::mem::replace(&mut self.states[rank], State::Settled) == State::Unreached {
                self.labels[rank] = Lanes::splat(T::FAR);
                self.touched.push(rank as u32);
            }
            self.labels[rank] = pull_downwards(simd, hierarchy, &self.labels, rank);
        }
        self.settled(stop)
    }

    /// The distances to a stop that has been asked for since the start.
    #[inline(always)]
    pub fn settled(&self, stop: usize) -> &Lanes<T> {
        &self.labels[self.hierarchy.rank[stop] as usize]
    }

    /// Bellman–Ford, up and down in turn.
    #[inline(always)]
    fn search_core<S: Simd>(&mut self, simd: S) {
        let hierarchy = self.hierarchy;
        let core = hierarchy.first_core..self.labels.len();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for rank in core.clone() {
                push_upwards(simd, hierarchy, &mut self.labels, rank);
            }
            for rank in core.clone().rev() {
                let label = pull_downwards(simd, hierarchy, &self.labels, rank);
                has_changed |= label.any_below(simd, self.labels[rank]);
                self.labels[rank] = label;
            }
        }
    }
}

#[inline(always)]
fn push_upwards<S: Simd, T: Length>(simd: S, hierarchy: &Hierarchy<T>, labels: &mut [Lanes<T>], rank: usize) {
    let here = labels[rank];
    for &(head, length) in hierarchy.arcs(rank) {
        labels[head as usize] = labels[head as usize].min(simd, here.plus(simd, Lanes::splat(length)));
    }
}

#[inline(always)]
fn pull_downwards<S: Simd, T: Length>(simd: S, hierarchy: &Hierarchy<T>, labels: &[Lanes<T>], rank: usize) -> Lanes<T> {
    let mut label = labels[rank];
    for &(head, length) in hierarchy.arcs(rank) {
        label = label.min(simd, labels[head as usize].plus(simd, Lanes::splat(length)));
    }
    label
}
