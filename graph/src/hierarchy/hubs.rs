//! Routes many pairs that share few sources, by way of their *hubs*.
//!
//! Some shortest path between two stops rises to a common ancestor of theirs, its hub, and then falls. One sweep down
//! the hierarchy gives every stop its upward distances to its own ancestors at sixteen depths. So the number of sweeps
//! follows the height of the hierarchy, and not the number of sources.

use fearless_simd::Simd;

use super::loads::ArcLoads;
use super::metric::Hierarchy;
use crate::effort;
use crate::lanes::{LANES, Lanes, Length};
use crate::progress::Phase;

/// The tree of a hierarchy's parents. Stops go by their ranks in here.
pub(crate) struct Hubs<'a, T> {
    hierarchy: &'a Hierarchy<T>,
    depth: Vec<u32>,
    height: usize,
}

/// A pair of stops, with the best hub so far.
#[derive(Clone, Copy)]
pub(crate) struct Route<T> {
    ends: [u32; 2],
    /// The number of their common ancestors, which have the depths below it.
    common: u32,
    hub_depth: u32,
    /// `T::FAR` without a path.
    pub distance: T,
}

impl<'a, T: Length> Hubs<'a, T> {
    /// `None` if there are closed stops, one-way links or a core, or if searching from the `sources` of the `pairs` is quicker.
    pub fn if_quicker(hierarchy: &'a Hierarchy<T>, sources: usize, pairs: usize) -> Option<Self> {
        let stops = hierarchy.rank.len();
        if hierarchy.first_open > 0 || hierarchy.falling.is_some() || hierarchy.has_core() {
            return None;
        }
        let mut depth = vec![0; stops];
        for rank in (0..stops).rev() {
            depth[rank] = depth.get(hierarchy.parent[rank] as usize).map_or(0, |above| above + 1);
        }
        let height = depth.iter().max().map_or(0, |&deepest| deepest as usize + 1);
        (height * (2 * stops + pairs) < sources * stops).then_some(Self { hierarchy, depth, height })
    }

    /// A shortest route for each pair of stops.
    #[inline(always)]
    pub fn routes<S: Simd>(&self, simd: S, pairs: impl Iterator<Item = (usize, usize)>) -> Vec<Route<T>> {
        let top = self.tops_of_heavy_paths();
        let route = |(from, to): (usize, usize)| {
            let ends = [from, to].map(|stop| self.hierarchy.rank[stop]);
            Route { ends, common: self.common_ancestors(ends, &top), hub_depth: 0, distance: T::FAR }
        };
        let mut routes: Vec<Route<T>> = pairs.map(route).collect();
        let mut open: Vec<u32> = (0..routes.len() as u32).collect();
        let mut sweep = Sweep::new(self);
        let phase = Phase::new("routing the demand", self.height);
        for first_depth in (0..self.height).step_by(LANES) {
            phase.advance(LANES);
            open.retain(|&route| routes[route as usize].common as usize > first_depth);
            sweep.run(simd, first_depth);
            for &route in &open {
                let route = &mut routes[route as usize];
                let through = sweep.labels[route.ends[0] as usize].plus(simd, sweep.labels[route.ends[1] as usize]);
                if through.any_below(simd, Lanes::splat(route.distance)) {
                    for lane in 0..LANES.min(route.common as usize - first_depth) {
                        if through[lane] < route.distance {
                            (route.distance, route.hub_depth) = (through[lane], (first_depth + lane) as u32);
                        }
                    }
                }
            }
        }
        routes
    }

    /// The passengers on each arc if each of `routes` has its `demand`.
    #[inline(always)]
    pub fn loads<S: Simd>(&self, simd: S, routes: &[Route<T>], demand: &[f64]) -> ArcLoads {
        let hierarchy = self.hierarchy;
        let mut by_sweep = vec![Vec::new(); self.height.div_ceil(LANES)];
        for (route, &demand) in routes.iter().zip(demand).filter(|(route, _)| route.distance < T::FAR) {
            by_sweep[route.hub_depth as usize / LANES].push((*route, demand));
        }
        // A route rises from its first end, and falls to its second.
        let mut on_arcs = ArcLoads::none(hierarchy);
        let mut sweep = Sweep::new(self);
        for (number, routes) in by_sweep.iter().enumerate().filter(|(_, routes)| !routes.is_empty()) {
            sweep.run(simd, number * LANES);
            for (route, demand) in routes {
                let distance = |rank: usize| sweep.labels[rank][route.hub_depth as usize % LANES];
                for (direction, &end) in route.ends.iter().enumerate() {
                    let mut rank = end as usize;
                    while let Some((arc, &(head, _))) = (hierarchy.rising.numbered(rank))
                        .find(|&(_, &(head, length))| distance(head as usize) + length == distance(rank))
                    {
                        on_arcs.0[direction][arc] += demand;
                        rank = head as usize;
                    }
                }
            }
        }
        on_arcs
    }

    /// For each stop, where its path upwards first leaves the child with the most descendants.
    fn tops_of_heavy_paths(&self) -> Vec<u32> {
        let parent = &self.hierarchy.parent;
        let mut size = vec![1u32; parent.len() + 1];
        let mut heaviest: Vec<Option<usize>> = vec![None; parent.len() + 1];
        for (rank, above) in parent.iter().map(|&above| above as usize).enumerate() {
            size[above] += size[rank];
            if heaviest[above].is_none_or(|other| size[other] < size[rank]) {
                heaviest[above] = Some(rank);
            }
        }
        let mut top: Vec<u32> = (0..parent.len() as u32).collect();
        for rank in (0..parent.len()).rev() {
            if let Some(child) = heaviest[rank] {
                top[child] = top[rank];
            }
        }
        top
    }

    fn common_ancestors(&self, ends: [u32; 2], top: &[u32]) -> u32 {
        let [mut one, mut other] = ends.map(|rank| rank as usize);
        while top[one] != top[other] {
            if self.depth[top[one] as usize] < self.depth[top[other] as usize] {
                std::mem::swap(&mut one, &mut other);
            }
            one = self.hierarchy.parent[top[one] as usize] as usize;
            if one == top.len() {
                return 0;
            }
        }
        self.depth[one].min(self.depth[other]) + 1
    }
}

/// Each stop's upward distances to its ancestors at sixteen depths in a row.
struct Sweep<'a, T> {
    hubs: &'a Hubs<'a, T>,
    labels: Vec<Lanes<T>>,
    /// The stops that lie deep enough to have such ancestors, in falling order.
    deep: Vec<u32>,
}

impl<'a, T: Length> Sweep<'a, T> {
    fn new(hubs: &'a Hubs<'a, T>) -> Self {
        let stops = hubs.depth.len();
        Self { hubs, labels: vec![Lanes::splat(T::FAR); stops], deep: (0..stops as u32).rev().collect() }
    }

    /// `first_depth` must rise from call to call.
    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, first_depth: usize) {
        let Hubs { hierarchy, depth, .. } = self.hubs;
        for rank in self.deep.extract_if(.., |rank| (depth[*rank as usize] as usize) < first_depth) {
            self.labels[rank as usize] = Lanes::splat(T::FAR);
        }
        effort::add(self.deep.len());
        for rank in self.deep.iter().map(|&rank| rank as usize) {
            let mut label = Lanes::splat(T::FAR);
            for &(head, length) in hierarchy.rising.at(rank) {
                label = label.min(simd, self.labels[head as usize].plus(simd, Lanes::splat(length)));
            }
            self.labels[rank] = label;
            if let Some(to_itself) = self.labels[rank].0.get_mut(depth[rank] as usize - first_depth) {
                *to_itself = T::default();
            }
        }
    }
}
